//! Lists the inputs of a program's first stage and the outputs of its last (GL 4.6 §7.3.1).

use shader_ir::{Slot, Stage};

use super::uniforms::for_each_named;
use super::{Global, MergedStage, Port, is_per_vertex};
use crate::InterfaceVariable;
use crate::qualifiers::{Key, Storage};
use crate::types::{Leaf, Packing};

/// Those of the largest patch.
const MOST_VERTICES: u32 = 32;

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
        // The dimension of an array of blocks never shows. That of the vertices does, but takes no locations.
        let (names, ty) = match variable.block() {
            Some(_) if variable.name.is_empty() => (vec![String::new()], variable.ty.innermost()),
            Some(block) => (vec![block.name.to_string()], variable.ty.innermost()),
            None if is_per_vertex(stage, qualifiers) && variable.ty.element().basic().is_none() => {
                let vertices = 0..variable.ty.array_len().unwrap_or(1).clamp(1, MOST_VERTICES);
                (vertices.map(|vertex| format!("{}[{vertex}]", variable.name)).collect(), variable.ty.element())
            }
            None => (vec![variable.name.to_string()], &variable.ty),
        };
        let placed = placement(global);
        let (packing, first, _) = placed.unwrap_or((Packing::Words, 0, 4));
        let is_second = matches!(global.port, Port::Slots(slot, _) if is_color && slot >= Slot::FRAG_COLOR_SECOND);
        for name in names {
            for_each_named(name, ty, packing, Leaf::default().advanced(first), &mut |name, ty, at| {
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
    }
    listed
}
