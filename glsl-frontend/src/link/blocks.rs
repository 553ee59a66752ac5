//! Lists uniform blocks, storage blocks and atomic counter buffers, with their members (GL 4.6 §7.6.2, §7.7, §7.8).

use std::sync::Arc;

use super::uniforms::{Shared, for_each_named, reflect};
use super::{Port, block_packing};
use crate::log::{Result, require};
use crate::qualifiers::{BlockLayout, Key, Storage};
use crate::tree::Variable;
use crate::types::{Leaf, Packing, Type, contents};
use crate::{Block, Limits, Program, StageSet, Uniform, UniformStorage};

/// Reflection of a storage block stops here, so that a huge array of arrays costs no time.
const MAX_LISTED_MEMBERS: usize = 1 << 16;

fn list_members(one: &Shared, block: u32, list: &mut Vec<Uniform>) {
    let variable @ Variable { qualifiers, .. } = &one.variable;
    let Some(structure) = variable.block() else { return };
    let (packing, start) = (block_packing(qualifiers), Leaf::default().qualified(qualifiers));
    for (index, field) in structure.fields.iter().enumerate() {
        let mut name = if variable.name.is_empty() {
            field.name.to_string()
        } else {
            format!("{}.{}", structure.name, field.name)
        };
        let (mut ty, at, mut top_level) = (&field.ty, packing.field(structure, index, start), [1, 0]);
        // GL 4.6 §7.3.1.1: of a storage block's array of aggregates, only the first element is listed.
        if let Type::Array(element, len) = ty
            && qualifiers.storage == Storage::Buffer
            && element.basic().is_none()
        {
            top_level = [*len, packing.step(ty, at).1];
            (name, ty) = (name + "[0]", element);
        }
        for_each_named(name, ty, packing, at, &mut |name, ty, at| {
            let matrix = ty.element().numeric().filter(|numeric| numeric.is_matrix());
            let storage = UniformStorage::Block {
                block,
                offset: at.offset,
                array_stride: if ty.is_array() { packing.step(ty, at).1 } else { 0 },
                matrix_stride: matrix.map_or(0, |matrix| packing.member_matrix_stride(matrix, at)),
                row_major: matrix.is_some() && at.row_major,
                top_level,
            };
            list.extend(reflect(name, ty, storage, one.active_in).filter(|_| list.len() < MAX_LISTED_MEMBERS));
        });
    }
}

pub fn add_block(one: &Shared, limits: &Limits, program: &mut Program) -> Result<Port> {
    let Variable { ty, qualifiers, .. } = &one.variable;
    // GL 4.6 §7.6: only `packed` blocks lose the members that are not used.
    if one.active_in == StageSet::default()
        && qualifiers.layout.get(Key::BlockLayout) == Some(BlockLayout::Packed as u32)
    {
        return Ok(Port::None);
    }
    let (name, row_major) = (one.variable.link_name(), Leaf::default().qualified(qualifiers).row_major);
    let bytes =
        block_packing(qualifiers).size(ty.innermost(), row_major).checked_next_multiple_of(16).unwrap_or(u32::MAX);
    let (blocks, list, most, most_bytes) = match qualifiers.storage {
        Storage::Uniform => {
            (&mut program.uniform_blocks, &mut program.uniforms, limits.uniform_bindings, limits.uniform_block_bytes)
        }
        _ => (
            &mut program.storage_blocks,
            &mut program.buffer_variables,
            limits.storage_bindings,
            limits.storage_block_bytes,
        ),
    };
    let (block, first_member) = (blocks.len() as u32, list.len() as u32);
    require!(block + ty.instances() <= most, "the program has more than {most} blocks of the kind of `{name}`");
    require!(bytes <= most_bytes, "block `{name}` is larger than {most_bytes} bytes");
    list_members(one, block, list);
    let members: Arc<[u32]> = (first_member..list.len() as u32).collect();
    for (name, index) in element_names(name.to_string(), ty).into_iter().zip(0..) {
        let binding = qualifiers.layout.get(Key::Binding).map_or(0, |first| first + index);
        blocks.push(Block { name, binding, bytes, members: Arc::clone(&members), stages: one.block_active_in(index) });
    }
    Ok(Port::Block(block))
}

fn element_names(name: String, ty: &Type) -> Vec<String> {
    match ty {
        Type::Array(element, len) => {
            (0..*len).flat_map(|index| element_names(format!("{name}[{index}]"), element)).collect()
        }
        _ => vec![name],
    }
}

/// The binding and the offset of an atomic counter.
pub fn counter_place(variable: &Variable) -> Option<(u32, u32)> {
    let layout = &variable.qualifiers.layout;
    layout.get(Key::Binding).zip(layout.get(Key::Offset)).filter(|_| variable.ty.contains(contents::COUNTER))
}

pub fn add_counters(shared: &[Shared], limits: &Limits, program: &mut Program) -> Result {
    let end = |offset: u32, counter: &Variable| offset.saturating_add(counter.ty.instances().saturating_mul(4));
    let mut counters: Vec<_> = shared.iter().filter_map(|one| Some((counter_place(&one.variable)?, one))).collect();
    counters.sort_by_key(|counter| counter.0);
    for (((binding, offset), first), (next, second)) in counters.iter().zip(counters.iter().skip(1)) {
        let (first, second) = (&first.variable, &second.variable);
        require!(
            (*binding, end(*offset, first)) <= *next,
            "atomic counters `{}` and `{}` overlap",
            first.name,
            second.name
        );
    }
    counters.retain(|(_, one)| one.active_in != StageSet::default());
    for run in counters.chunk_by(|a, b| a.0.0 == b.0.0) {
        let (buffer, first_member) = (program.counter_buffers.len() as u32, program.uniforms.len() as u32);
        let (mut bytes, mut stages) = (0, StageSet::default());
        for &((_, offset), Shared { variable, active_in, .. }) in run {
            (bytes, stages.0) = (end(offset, variable), stages.0 | active_in.0);
            require!(
                bytes <= limits.counter_buffer_bytes,
                "atomic counter `{}` ends past the largest buffer",
                variable.name
            );
            for_each_named(
                variable.name.to_string(),
                &variable.ty,
                Packing::Scalars,
                Leaf::default(),
                &mut |name, ty, at| {
                    let storage = UniformStorage::Counter { buffer, offset: offset + 4 * at.offset };
                    program.uniforms.extend(reflect(name, ty, storage, *active_in));
                },
            );
        }
        let members = (first_member..program.uniforms.len() as u32).collect();
        program.counter_buffers.push(Block { name: String::new(), binding: run[0].0.0, bytes, members, stages });
    }
    Ok(())
}
