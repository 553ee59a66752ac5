//! Moves arithmetic to where it runs least: out of the loops that do not change it, and into the one branch that needs it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Block, Inst, Op, Shader, Space, Stmt, Value};

pub fn move_code(mut shader: Shader) -> Shader {
    hoist(&mut shader.body);
    sink(&mut shader.body);
    super::checked("motion", shader)
}

fn hoist(block: &mut Block) {
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(hoist);
    if !block.iter().any(|stmt| matches!(stmt, Stmt::Loop { .. })) {
        return;
    }
    for mut stmt in std::mem::take(block) {
        if let Stmt::Loop { body, .. } = &mut stmt {
            let (mut stored, mut changing) = (FxHashSet::default(), FxHashSet::<Value>::default());
            for stmt in &*body {
                stmt.for_each_inst(|inst| stored.extend(if let Op::Store(var) = inst.op { Some(var) } else { None }));
            }
            block.extend(body.extract_if(.., |stmt| {
                let Stmt::Inst(inst) = stmt else { return false };
                let can_move = match inst.op {
                    Op::Load(var) => !stored.contains(&var),
                    op => op.is_input() || matches!(op, Op::Alu(_) | Op::LoadMemory(Space::Constants | Space::Uniform)),
                };
                let is_invariant = can_move && !inst.args.iter().any(|arg| changing.contains(arg));
                changing.extend(inst.results.iter().filter(|_| !is_invariant));
                is_invariant
            }));
        }
        block.push(stmt);
    }
}

/// One side of the branch at a position in the block, or nothing for a use anywhere else.
type Site = Option<(usize, usize)>;

fn sink(block: &mut Block) {
    if block.iter().any(|stmt| matches!(stmt, Stmt::If { .. })) {
        sink_into_branches(block);
    }
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(sink);
}

fn sink_into_branches(block: &mut Block) {
    let (mut sites, mut targets) = (FxHashMap::<Value, Site>::default(), vec![None; block.len()]);
    for (position, stmt) in block.iter().enumerate().rev() {
        if let Stmt::Inst(Inst { op: Op::Alu(_), results, .. }) = stmt {
            targets[position] = sites.get(&results[0]).copied().flatten();
        }
        let mut note = |stmt: &Stmt, site: Site| {
            for &arg in stmt.args() {
                sites.entry(arg).and_modify(|known| *known = known.filter(|_| *known == site)).or_insert(site);
            }
        };
        note(stmt, targets[position]);
        for (side, inner) in stmt.blocks().enumerate() {
            let site = matches!(stmt, Stmt::If { .. }).then_some((position, side));
            Stmt::walk(inner, &mut |stmt| note(stmt, site));
        }
    }
    let mut moved = FxHashMap::<(usize, usize), Block>::default();
    for ((position, mut stmt), target) in std::mem::take(block).into_iter().enumerate().zip(targets) {
        for (side, inner) in stmt.blocks_mut().enumerate() {
            inner.splice(..0, moved.remove(&(position, side)).unwrap_or_default());
        }
        target.map_or(&mut *block, |site| moved.entry(site).or_default()).push(stmt);
    }
}
