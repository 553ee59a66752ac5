//! Joins the loads of neighbouring words, such as a vector's, into one load with up to four results, and
//! four such stores into one.

use rustc_hash::FxHashMap;

use crate::{Alu, Block, Inst, Op, Shader, Space, Stmt, Value};

/// Each value that is another plus a constant.
type Sums = FxHashMap<Value, (Value, u32)>;

/// A joined load gives the words at its offset and after it, as a joined store writes them.
pub fn widen_accesses(mut shader: Shader) -> Shader {
    let mut sums = Sums::default();
    shader.for_each_inst(|inst| {
        if let (Op::Alu(Alu::Add), &[term, other]) = (inst.op, &inst.args[..])
            && let Some(constant) = shader.constant(other)
        {
            let (base, offset) = sums.get(&term).copied().unwrap_or((term, 0));
            sums.insert(inst.results[0], (base, offset.wrapping_add(constant as u32)));
        }
    });
    let mut has_any = false;
    shader.for_each_inst(|inst| {
        has_any |= matches!(inst.op, Op::LoadMemory(_) | Op::StoreMemory(_)) && sums.contains_key(&inst.args[1]);
    });
    if !has_any {
        return shader;
    }
    join(&mut shader.body, &sums);
    join_stores(&mut shader.body, &sums);
    super::dead_code::run(shader)
}

fn join(block: &mut Block, sums: &Sums) {
    // For each address that would extend a load, where that load is.
    let mut open: FxHashMap<(Space, Value, Value, u32), usize> = FxHashMap::default();
    for mut stmt in std::mem::take(block) {
        match &stmt {
            Stmt::Inst(inst) => match inst.op {
                Op::LoadMemory(space) => {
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
        stmt.blocks_mut().for_each(|inner| join(inner, sums));
        block.push(stmt);
    }
}

/// The joined store takes the place of the last, where all its words are known.
fn join_stores(block: &mut Block, sums: &Sums) {
    // The stores since anything else used memory, and the address that would extend them.
    let (mut run, mut next, mut is_dropped) = (Vec::new(), None, vec![false; block.len()]);
    for (position, statement) in block.iter_mut().enumerate() {
        statement.blocks_mut().for_each(|inner| join_stores(inner, sums));
        match &*statement {
            Stmt::Inst(inst @ Inst { op: Op::StoreMemory(space), args, .. }) => {
                let (base, offset) = sums.get(&args[1]).copied().unwrap_or((args[1], 0));
                if next.replace((*space, args[0], base, offset.wrapping_add(4)))
                    != Some((*space, args[0], base, offset))
                {
                    run.clear();
                }
                run.push((position, inst.clone()));
            }
            Stmt::Inst(inst) if inst.op.is_pure() => {}
            _ => next = None,
        }
        if run.len() == 4 {
            let mut joined = run[0].1.clone();
            joined.args.extend(run[1..].iter().map(|(_, store)| store.args[2]));
            run.drain(..).for_each(|(earlier, _)| is_dropped[earlier] = earlier != position);
            *statement = Stmt::Inst(joined);
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    block.retain(|_| is_dropped.next() == Some(false));
}
