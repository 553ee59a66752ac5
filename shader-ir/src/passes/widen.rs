//! Joins the loads of neighbouring words, such as a vector's, into one load with up to four results.

use rustc_hash::FxHashMap;

use crate::{Alu, Block, Op, Shader, Space, Stmt, Value};

/// Each value that is another plus a constant.
type Sums = FxHashMap<Value, (Value, u32)>;

/// Joins the loads whose result `is_wanted`. Each then gives the words at its offset and after it.
pub fn widen_loads(mut shader: Shader, is_wanted: impl Fn(Value) -> bool) -> Shader {
    let mut sums = Sums::default();
    shader.for_each_inst(|inst| {
        if let (Op::Alu(Alu::Add), &[term, other]) = (inst.op, &inst.args[..])
            && let Some(constant) = shader.constant(other)
        {
            let (base, offset) = sums.get(&term).copied().unwrap_or((term, 0));
            sums.insert(inst.results[0], (base, offset.wrapping_add(constant as u32)));
        }
    });
    join(&mut shader.body, &sums, &is_wanted);
    super::dead_code::run(shader)
}

fn join(block: &mut Block, sums: &Sums, is_wanted: &dyn Fn(Value) -> bool) {
    // For each address that would extend a load, where that load is.
    let mut open: FxHashMap<(Space, Value, Value, u32), usize> = FxHashMap::default();
    for mut stmt in std::mem::take(block) {
        match &stmt {
            Stmt::Inst(inst) => match inst.op {
                Op::LoadMemory(space) if is_wanted(inst.results[0]) => {
                    let (base, offset) = sums.get(&inst.args[1]).copied().unwrap_or((inst.args[1], 0));
                    let position = open.remove(&(space, inst.args[0], base, offset)).unwrap_or(block.len());
                    let next = (space, inst.args[0], base, offset.wrapping_add(4));
                    if let Some(Stmt::Inst(earlier)) = block.get_mut(position) {
                        earlier.results.push(inst.results[0]);
                        open.extend((earlier.results.len() < 4).then_some((next, position)));
                        continue;
                    }
                    open.insert(next, position);
                }
                op if op.has_effect() => open.clear(),
                _ => {}
            },
            _ => open.clear(),
        }
        stmt.blocks_mut().for_each(|inner| join(inner, sums, is_wanted));
        block.push(stmt);
    }
}
