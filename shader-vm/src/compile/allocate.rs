//! Packs the compiler's registers into as few as possible, so that they stay in the first-level cache.

use lanes::{Lanes, Registers};

use crate::MAX_GROUPS;
use crate::code::{Code, Register, Step};

/// Shaders with more registers than this run in half-size batches.
const MOST_REGISTERS_IN_FULL_BATCH: usize = 48;

/// Calls `visit` with each mention of a register, the number of its step, and a time that rises along the code.
fn for_each_mention(code: &mut Code, mut visit: impl FnMut(&mut Register, usize, usize)) -> Vec<usize> {
    let (mut time, mut step_times) = (0, Vec::with_capacity(code.steps.len()));
    for (number, step) in code.steps.iter_mut().enumerate() {
        time += 1;
        step_times.push(time);
        step.for_each_register(&mut |register| visit(register, number, time));
        let Step::Chain(links) = step else { continue };
        for link in &mut code.links[links.clone()] {
            time += 1;
            for position in (0..link.arity.into()).filter(|&position| !link.is_scalar[position]) {
                let mut register = link.operands[position] as usize;
                visit(&mut register, number, time);
                link.operands[position] = register as u32;
            }
        }
    }
    step_times
}

/// The first and last time at which each register matters.
fn lifetimes(code: &mut Code) -> Vec<Option<(usize, usize)>> {
    let step_times = for_each_mention(code, |_, _, _| {});
    let mut loop_ends = vec![None; code.steps.len()];
    for (number, step) in code.steps.iter().enumerate() {
        if let Step::Repeat { target, .. } = step {
            loop_ends[*target] = Some(step_times[number]);
        }
    }
    let mut lifetimes = vec![None; code.registers];
    code.inputs.iter().for_each(|&(_, register)| lifetimes[register] = Some((0, 0)));
    let (mut open_loops, mut next_step): (Vec<(usize, usize)>, usize) = (Vec::new(), 0);
    for_each_mention(code, |register, step, time| {
        open_loops.extend((next_step..=step).filter_map(|start| Some((step_times[start], loop_ends[start]?))));
        next_step = step + 1;
        open_loops.retain(|&(_, end)| end >= time);
        let (first, last) = lifetimes[*register].get_or_insert((time, time));
        // What enters a loop is needed again on the next turn.
        let entered = open_loops.iter().find(|(start, _)| *first < *start);
        *last = entered.map_or(time, |&(_, end)| end).max(*last);
    });
    for &(_, register) in &code.outputs {
        lifetimes[register].get_or_insert((0, 0)).1 = usize::MAX;
    }
    lifetimes
}

pub fn allocate(code: &mut Code) {
    let mut events = Vec::new();
    for (register, lifetime) in lifetimes(code).into_iter().enumerate() {
        events
            .extend(lifetime.into_iter().flat_map(|(first, last)| [(first, false, register), (last, true, register)]));
    }
    events.sort_unstable();
    let (mut assigned, mut free, mut count) = (vec![0; code.registers], Vec::new(), 0);
    for (_, ends, register) in events {
        if ends {
            free.push(assigned[register]);
        } else {
            assigned[register] = free.pop().unwrap_or(count);
            count = count.max(assigned[register] + 1);
        }
    }

    let groups = if count + code.array_registers <= MOST_REGISTERS_IN_FULL_BATCH { MAX_GROUPS } else { MAX_GROUPS / 2 };
    (code.registers, code.groups) = (count, groups);
    let place = |register: &mut Register| *register = Registers::FIRST + assigned[*register] * groups;
    for_each_mention(code, |register, _, _| place(register));
    code.inputs.iter_mut().for_each(|(_, register)| place(register));
    code.outputs.iter_mut().for_each(|(_, register)| place(register));
    for link in &mut code.links {
        for (operand, is_scalar) in link.operands.iter_mut().zip(link.is_scalar) {
            *operand *= if is_scalar { size_of::<u32>() } else { size_of::<Lanes>() } as u32;
        }
    }
}
