//! Turns early returns and `continue`s into plain branches, which later become selects.

use crate::{Block, Label, Shader, Stmt};

/// Each break that is removed nests what follows it one block deeper.
const MAX_NESTING: usize = 12;

pub fn run(mut shader: Shader) -> Shader {
    visit(&mut shader.body);
    shader
}

fn visit(block: &mut Block) {
    for stmt in block {
        stmt.blocks_mut().for_each(visit);
        if let Stmt::Scope { label, body } = stmt {
            remove_breaks(body, *label, MAX_NESTING);
        }
    }
}

/// Takes a block whose end leads where a break to `label` does.
fn remove_breaks(block: &mut Block, label: Label, nesting: usize) {
    let leaves = |block: &Block| matches!(block.last(), Some(Stmt::Break(target)) if *target == label);
    if leaves(block) {
        block.pop();
    }
    let is_exit = |stmt: &Stmt| matches!(stmt, Stmt::If { .. }) && stmt.blocks().any(leaves);
    let rest = match block.iter().position(is_exit) {
        Some(position) if nesting > 0 => block.split_off(position + 1),
        _ => Vec::new(),
    };
    if let Some(Stmt::If { accept, reject, .. }) = block.last_mut() {
        match (leaves(accept), leaves(reject)) {
            (true, false) => reject.extend(rest),
            (false, true) => accept.extend(rest),
            _ => {}
        }
        remove_breaks(accept, label, nesting.saturating_sub(1));
        remove_breaks(reject, label, nesting.saturating_sub(1));
    }
}
