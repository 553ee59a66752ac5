//! Turns the elements that no computed index can reach into variables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Rewrite, ranges, rewrite};
use crate::{Op, Shader};

/// For each array, the elements that computed indices may reach. Nothing if no other element is in use.
pub fn computed_reaches(shader: &Shader) -> Option<Vec<Range<u64>>> {
    if shader.arrays.iter().all(|info| info.table.is_some()) {
        return None;
    }
    let (ranges, mut reaches, mut fixed) = (ranges(shader), vec![0..0; shader.arrays.len()], Vec::new());
    shader.for_each_inst(|inst| {
        let (Op::LoadElement(array) | Op::StoreElement(array)) = inst.op else { return };
        let ([least, most], reach) = (ranges[inst.args[0].index()].map(u64::from), &mut reaches[array.index()]);
        match shader.constant(inst.args[0]) {
            Some(index) => fixed.push((array, index)),
            None if reach.end == 0 => *reach = least..most + 1,
            None => *reach = reach.start.min(least)..reach.end.max(most + 1),
        }
    });
    fixed.iter().any(|(array, index)| !reaches[array.index()].contains(index)).then_some(reaches)
}

pub fn split(shader: Shader, reaches: &[Range<u64>]) -> Shader {
    let (arrays, mut vars) = (shader.arrays.clone(), FxHashMap::default());
    rewrite(shader, |builder, inst| {
        let (Op::LoadElement(array) | Op::StoreElement(array)) = inst.op else { return Rewrite::Keep };
        let Some(index) = builder.as_constant(inst.args[0]).filter(|index| !reaches[array.index()].contains(index))
        else {
            return Rewrite::Keep;
        };
        let info = &arrays[array.index()];
        if info.table.is_some() {
            return Rewrite::Replace(builder.load_element(array, inst.args[0]));
        }
        let var =
            (index < info.len.into()).then(|| *vars.entry((array, index)).or_insert_with(|| builder.var(info.ty)));
        match (inst.args.get(1), var) {
            (None, Some(var)) => Rewrite::Replace(builder.load(var)),
            (None, None) => Rewrite::Replace(builder.constant(info.ty, 0)),
            (Some(&value), var) => {
                var.into_iter().for_each(|var| builder.store(var, value));
                Rewrite::Remove
            }
        }
    })
}
