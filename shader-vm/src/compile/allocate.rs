//! Packs the compiler's registers into as few as possible, so that they stay in the first-level cache.

use lanes::{Lanes, Registers};
use shader_ir::{Op, Slot};

use crate::MAX_GROUPS;
use crate::code::{Register, Step, Tier};

/// Shaders with more registers than this run in half-size batches.
const MOST_REGISTERS_IN_FULL_BATCH: usize = 48;

/// Calls `visit` with each mention of a register, the number of its step, and a time that rises along the code.
fn for_each_mention(code: &mut Tier, mut visit: impl FnMut(&mut Register, usize, usize)) -> Vec<usize> {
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

/// The first and last time at which a register matters.
type Lifetime = Option<(usize, usize)>;

/// Gives the times of the regions too.
fn lifetimes(code: &mut Tier) -> (Vec<Lifetime>, Vec<usize>) {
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
    let regions = code.steps.iter().zip(step_times).filter(|(step, _)| matches!(step, Step::Region(_)));
    (lifetimes, regions.map(|(_, time)| time).collect())
}

/// Where the first tier takes its inputs and leaves its outputs, by the numbers of the registers.
#[derive(Debug)]
pub struct Ports {
    pub groups: usize,
    inputs: Vec<(Op, usize)>,
    outputs: Vec<(Slot, usize)>,
}

impl Ports {
    pub fn of(first: &Tier) -> Self {
        let number = |register: Register| (register - Registers::FIRST) / first.groups;
        let inputs = first.inputs.iter().map(|&(op, register)| (op, number(register))).collect();
        let outputs = first.outputs.iter().map(|&(slot, register)| (slot, number(register))).collect();
        Self { groups: first.groups, inputs, outputs }
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().map(|input| input.1).chain(self.outputs.iter().map(|output| output.1))
    }

    /// Puts the second tier's inputs in their registers, and each output too unless an input is in its way. Gives the
    /// others, each with the number that it must be moved to.
    fn pin(
        &self,
        code: &Tier,
        lifetimes: &[Lifetime],
        regions: &[usize],
        pins: &mut [Option<usize>],
    ) -> Vec<[usize; 2]> {
        let (mut taken_until, mut moves) = (vec![None; self.numbers().max().map_or(0, |last| last + 1)], Vec::new());
        for &(op, register) in &code.inputs {
            let number = self.inputs.iter().find(|input| input.0 == op).expect("both tiers have the same inputs").1;
            (pins[register], taken_until[number]) = (Some(number), lifetimes[register].map(|(_, last)| last));
        }
        for (&(_, register), &(_, number)) in code.outputs.iter().zip(&self.outputs) {
            let first = lifetimes[register].map_or(0, |(first, _)| first);
            match taken_until[number].replace(usize::MAX) {
                Some(usize::MAX) => {}
                // A region can put a result where it took an input.
                Some(last) if last > first || (last == first && !regions.contains(&first)) => {
                    moves.push([register, number])
                }
                _ if pins[register].is_some() => moves.push([register, number]),
                _ => pins[register] = Some(number),
            }
        }
        moves
    }
}

/// Gives the position of each register that the compiler numbered.
pub fn allocate(code: &mut Tier, ports: Option<&Ports>) -> Vec<Register> {
    let ((lifetimes, regions), mut pins) = (lifetimes(code), vec![None; code.registers]);
    let moves = ports.map(|ports| ports.pin(code, &lifetimes, &regions, &mut pins)).unwrap_or_default();
    let mut events = Vec::new();
    for (register, lifetime) in lifetimes.into_iter().enumerate().filter(|&(register, _)| pins[register].is_none()) {
        events
            .extend(lifetime.into_iter().flat_map(|(first, last)| [(first, false, register), (last, true, register)]));
    }
    events.sort_unstable();
    let pinned: Vec<usize> = ports.iter().flat_map(|ports| ports.numbers()).collect();
    let mut count = pinned.iter().max().map_or(0, |last| last + 1);
    let mut free: Vec<usize> = (0..count).filter(|number| !pinned.contains(number)).collect();
    let mut assigned: Vec<usize> = pins.into_iter().map(Option::unwrap_or_default).collect();
    for (_, ends, register) in events {
        if ends {
            free.push(assigned[register]);
        } else {
            assigned[register] = free.pop().unwrap_or(count);
            count = count.max(assigned[register] + 1);
        }
    }

    let is_small = count + code.array_registers <= MOST_REGISTERS_IN_FULL_BATCH;
    let groups = ports.map_or(if is_small { MAX_GROUPS } else { MAX_GROUPS / 2 }, |ports| ports.groups);
    (code.registers, code.groups) = (count, groups);
    let position = |number: usize| Registers::FIRST + number * groups;
    code.moves = moves.into_iter().map(|[register, number]| [position(assigned[register]), position(number)]).collect();
    let place = |register: &mut Register| *register = position(assigned[*register]);
    for_each_mention(code, |register, _, _| place(register));
    code.inputs.iter_mut().for_each(|(_, register)| place(register));
    code.outputs.iter_mut().for_each(|(_, register)| place(register));
    for link in &mut code.links {
        for (operand, is_scalar) in link.operands.iter_mut().zip(link.is_scalar) {
            *operand *= if is_scalar { size_of::<u32>() } else { size_of::<Lanes>() } as u32;
        }
    }
    assigned.into_iter().map(position).collect()
}
