//! Turns arrays whose indices are all constant into variables.

use rustc_hash::FxHashMap;

use super::{Rewrite, rewrite};
use crate::{Op, Shader};

/// For each array, whether it is in use and every index into it is a constant.
pub fn with_constant_indices(shader: &Shader) -> Vec<bool> {
    let mut verdicts = vec![None; shader.arrays.len()];
    shader.for_each_inst(|inst| {
        if let Op::LoadElement(array) | Op::StoreElement(array) = inst.op {
            *verdicts[array.index()].get_or_insert(true) &= shader.constant(inst.args[0]).is_some();
        }
    });
    verdicts.iter().zip(&shader.arrays).map(|(verdict, info)| *verdict == Some(true) && info.table.is_none()).collect()
}

pub fn split(shader: Shader, chosen: &[bool]) -> Shader {
    let (arrays, mut vars) = (shader.arrays.clone(), FxHashMap::default());
    rewrite(shader, |builder, inst| {
        let (Op::LoadElement(array) | Op::StoreElement(array)) = inst.op else { return Rewrite::Keep };
        let Some(index) = builder.as_constant(inst.args[0]).filter(|_| chosen[array.index()]) else {
            return Rewrite::Keep;
        };
        let info = &arrays[array.index()];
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
