//! What an ES program declares at its two ends, which must match exactly between the programs of a pipeline
//! (ES 3.2 §7.4.1).

use std::hash::{DefaultHasher, Hash, Hasher};

use shader_ir::Interpolation;

use super::{MergedStage, is_per_vertex};
use crate::qualifiers::{Key, Qualifiers, Storage};
use crate::tree::Variable;
use crate::types::Type;

/// A hash of each of the stage's own inputs or outputs. Two ends match if their lists are equal.
pub fn list(stage: &MergedStage, storage: Storage) -> Vec<u64> {
    let describe = |variable @ Variable { ty, qualifiers, .. }: &Variable| {
        let mut hasher = DefaultHasher::new();
        let location = qualifiers.layout.get(Key::Location);
        (location.is_none() || variable.block().is_some()).then(|| variable.link_name()).hash(&mut hasher);
        let ty = if is_per_vertex(stage.stage, qualifiers) { ty.element() } else { ty };
        (ty, qualifiers.patch).hash(&mut hasher);
        hash_qualifiers(ty, qualifiers, &mut hasher);
        hasher.finish()
    };
    let own = stage.variables().filter(|variable| variable.qualifiers.storage == storage && variable.builtin.is_none());
    let mut signatures: Vec<u64> = own.map(describe).collect();
    signatures.sort_unstable();
    signatures
}

fn hash_qualifiers(ty: &Type, qualifiers: &Qualifiers, hasher: &mut DefaultHasher) {
    let interpolation = qualifiers.interpolation.unwrap_or(Interpolation::Perspective);
    (interpolation, qualifiers.precision.map(|precision| precision as u8), qualifiers.layout.get(Key::Location))
        .hash(hasher);
    for field in ty.innermost().as_struct().into_iter().flat_map(|structure| &structure.fields) {
        hash_qualifiers(&field.ty, &field.qualifiers, hasher);
    }
}
