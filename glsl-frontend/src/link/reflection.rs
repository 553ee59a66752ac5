//! Lists the inputs of a program's first stage and the outputs of its last (GL 4.6 §7.3.1).

use shader_ir::{Slot, Stage};

use super::uniforms::for_each_named;
use super::{Global, MergedStage, Port, is_per_vertex};
use crate::InterfaceVariable;
use crate::qualifiers::{Key, Storage};
use crate::types::{Leaf, Packing};

/// How a variable with a location is laid out, its first word, and the words in a location.
fn placement(global: &Global) -> Option<(Packing, u32, u32)> {
    match global.port {
        _ if global.variable.builtin.is_some() => None,
        Port::Attribute(word) => Some((Packing::Attributes, word, 8)),
        Port::Slots(first, Packing::Locations) => {
            let starts = [Slot::FRAG_COLOR_SECOND, Slot::FRAG_COLOR, Slot::PATCH, Slot::GENERIC];
            let start = starts.into_iter().find(|&start| start <= first)?;
            Some((Packing::Locations, (first.0 - start.0).into(), 4))
        }
        _ => None,
    }
}

pub fn list(merged: &MergedStage, storage: Storage) -> Vec<InterfaceVariable> {
    let (stage, mut listed) = (merged.stage, Vec::new());
    for global @ Global { variable, .. } in &merged.globals {
        let qualifiers = &variable.qualifiers;
        let is_color = stage == Stage::Fragment && storage == Storage::Out && variable.builtin.is_none();
        if qualifiers.storage != storage || !(global.is_live() || is_color && global.port != Port::None) {
            continue;
        }
        // The dimension of the vertices shows only on a basic type, and that of an array of blocks never does.
        let (name, ty) = match variable.block() {
            Some(_) if variable.name.is_empty() => ("", variable.ty.innermost()),
            Some(block) => (block.name.as_str(), variable.ty.innermost()),
            None if is_per_vertex(stage, qualifiers) && variable.ty.element().basic().is_none() => {
                (variable.name.as_str(), variable.ty.element())
            }
            None => (variable.name.as_str(), &variable.ty),
        };
        let placed = placement(global);
        let (packing, first, _) = placed.unwrap_or((Packing::Words, 0, 4));
        let is_second = matches!(global.port, Port::Slots(slot, _) if is_color && slot >= Slot::FRAG_COLOR_SECOND);
        for_each_named(name.to_owned(), ty, packing, Leaf::default().advanced(first), &mut |name, ty, at| {
            listed.extend(ty.element().basic().map(|basic| InterfaceVariable {
                name,
                ty: basic,
                array_len: ty.array_len(),
                stage,
                location: placed.map(|(.., words)| at.offset / words),
                element_locations: placed.map_or(0, |(.., words)| packing.size(ty.element(), false) / words),
                component: placed.map_or(qualifiers.layout.get(Key::Component).unwrap_or(0), |_| at.offset % 4),
                is_per_patch: qualifiers.patch,
                index: is_second.into(),
            }));
        });
    }
    listed
}
