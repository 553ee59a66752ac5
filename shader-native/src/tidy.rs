//! Removes the instructions that nothing depends on, and the copies of variables that are not needed.

use crate::lifetimes::Lifetimes;
use crate::program::{Op, Program, Vector};

pub fn tidy(program: &mut Program) {
    remove_unused(program);
    forward_copies(program);
}

fn remove_unused(program: &mut Program) {
    let (mut is_used, mut is_kept) = (vec![false; program.vectors.len()], vec![false; program.insts.len()]);
    let mut may_grow = true;
    while std::mem::take(&mut may_grow) {
        for (inst, is_kept) in program.insts.iter().zip(&mut is_kept).rev().filter(|(_, is_kept)| !**is_kept) {
            *is_kept = inst.results.is_empty() || inst.results.iter().any(|result| is_used[result.index()]);
            for &arg in inst.args.iter().filter(|_| *is_kept) {
                // Only a variable can be set by an instruction that this sweep has passed.
                may_grow |=
                    !std::mem::replace(&mut is_used[arg.index()], true) && program.vectors[arg.index()].is_mutable;
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    program.insts.retain(|_| is_kept.next() == Some(true));
}

/// A value that was read from a variable is that variable, as long as it does not change while the value matters.
fn forward_copies(program: &mut Program) {
    let lifetimes = Lifetimes::new(program);
    let (mut names, mut positions): (Vec<_>, _) = ((0..program.vectors.len() as u32).map(Vector).collect(), 0..);
    program.insts.retain_mut(|inst| {
        let position = positions.next().unwrap_or_default();
        inst.args.iter_mut().for_each(|arg| *arg = names[arg.index()]);
        let (Op::Copy, &[source], &[copy]) = (inst.op, &inst.args[..], &inst.results[..]) else { return true };
        let is_needed = program.vectors[copy.index()].is_mutable
            || lifetimes.is_written_between(source, position, lifetimes.last(copy));
        if !is_needed {
            names[copy.index()] = source;
        }
        is_needed
    });
}
