//! Orders each straight run of a program so that the CPU has something to do while it waits for a result.
//!
//! It keeps the source's order, which needs few registers, and fills each wait with a later instruction while there are
//! registers to spare. Taking the longest chain first was no quicker.
//! Times are in half cycles, which is what one instruction takes to issue.

use smallvec::SmallVec;

use crate::program::{Binary, Inst, Op, Program, Unary, Vector};

/// How far ahead it looks. A value that is older than this counts as spilled.
const WINDOW: usize = 64;

fn latency(op: Op) -> u32 {
    use Binary::*;
    match op {
        Op::Binary(FloatDiv) | Op::Unary(Unary::Sqrt) => 26,
        Op::MulHigh | Op::LoadWords(_) | Op::LoadElement(..) => 20,
        Op::LoadTexels { .. } => 50,
        Op::LoadAxis { .. } | Op::LoadPixels(..) | Op::UnpackHalf { .. } | Op::PackHalf => 20,
        Op::Binary(Mul) => 12,
        Op::Binary(FloatAdd | FloatSub | FloatMul | DotHalves | MulHighHalves) => 7,
        Op::Unary(Unary::Round(_) | Unary::ToFloat | Unary::TruncToInt | Unary::RoundToInt) | Op::SaturateToInt => 8,
        Op::Copy => 0,
        _ => 3,
    }
}

#[derive(Clone, Default)]
struct Node {
    waits_for: u32,
    /// With how long after this one's start each may start.
    followers: SmallVec<[(u32, u32); 2]>,
    ready_at: u32,
    is_done: bool,
}

/// The last instruction to set something, and those that have read it since.
#[derive(Clone, Default)]
struct History {
    writer: Option<u32>,
    readers: SmallVec<[u32; 4]>,
}

struct Scheduler<'a> {
    program: &'a Program,
    /// For each vector, and last for all arrays as one.
    histories: Vec<History>,
    reads_left: Vec<u32>,
    /// Whether each vector counts among the `live`.
    is_counted: Vec<bool>,
    live: usize,
    copies: u32,
    registers: usize,
}

/// For a strip of `copies` vectors, each with so many `registers`.
pub fn schedule(program: &Program, copies: u32, registers: usize) -> Vec<&Inst> {
    let vectors = program.vectors.len();
    let mut reads_left = vec![0; vectors];
    program.insts.iter().flat_map(|inst| &inst.args).for_each(|arg| reads_left[arg.index()] += 1);
    let (histories, is_counted) = (vec![History::default(); vectors + 1], vec![false; vectors]);
    let mut scheduler = Scheduler { program, histories, reads_left, is_counted, live: 0, copies, registers };
    let mut ordered = Vec::with_capacity(program.insts.len());
    for run in program.insts.split_inclusive(|inst| inst.op.is_control()) {
        let (straight, control) = run.split_at(run.len() - usize::from(run[run.len() - 1].op.is_control()));
        scheduler.order(straight, &mut ordered);
        control.iter().for_each(|inst| scheduler.issue(inst, &mut ordered));
    }
    ordered
}

impl<'a> Scheduler<'a> {
    fn dependencies(&mut self, run: &[Inst]) -> Vec<Node> {
        let (mut nodes, arrays) = (vec![Node::default(); run.len()], self.program.vectors.len());
        for (number, inst) in (0..).zip(run) {
            let mut follow = |earlier: u32, delay: u32| {
                if earlier != number {
                    nodes[earlier as usize].followers.push((number, delay));
                    nodes[number as usize].waits_for += 1;
                }
            };
            let reads_arrays = matches!(inst.op, Op::LoadElement(..));
            for read in inst.args.iter().map(|arg| arg.index()).chain(reads_arrays.then_some(arrays)) {
                let history = &mut self.histories[read];
                history.writer.into_iter().for_each(|writer| follow(writer, latency(run[writer as usize].op)));
                if read == arrays || self.program.vectors[read].is_mutable {
                    history.readers.push(number);
                }
            }
            let writes_arrays = matches!(inst.op, Op::StoreElement(..) | Op::ClearArrays(_));
            for written in inst.results.iter().map(|result| result.index()).chain(writes_arrays.then_some(arrays)) {
                let history = &mut self.histories[written];
                history.readers.drain(..).chain(history.writer.replace(number)).for_each(|earlier| follow(earlier, 0));
            }
        }
        let mentioned = run.iter().flat_map(|inst| inst.args.iter().chain(&inst.results)).map(|vector| vector.index());
        mentioned.chain([arrays]).for_each(|index| self.histories[index] = History::default());
        nodes
    }

    /// How many more values would be live after the instruction.
    fn growth(&self, inst: &Inst) -> usize {
        let ends = |arg: &&Vector| self.is_counted[arg.index()] && self.reads_left[arg.index()] == 1;
        let starts = inst.results.iter().filter(|result| !self.is_counted[result.index()]).count();
        starts.saturating_sub(inst.args.iter().filter(ends).count())
    }

    fn count(&mut self, vector: Vector, is_live: bool) {
        let was_live = std::mem::replace(&mut self.is_counted[vector.index()], is_live);
        self.live = self.live + usize::from(is_live) - usize::from(was_live);
    }

    fn issue(&mut self, inst: &'a Inst, ordered: &mut Vec<&'a Inst>) {
        if let Some(old) = ordered.len().checked_sub(WINDOW) {
            ordered[old].results.iter().for_each(|&result| self.count(result, false));
        }
        for &arg in &inst.args {
            self.reads_left[arg.index()] -= 1;
            if self.reads_left[arg.index()] == 0 {
                self.count(arg, false);
            }
        }
        inst.results.iter().for_each(|&result| self.count(result, self.reads_left[result.index()] > 0));
        ordered.push(inst);
    }

    fn order(&mut self, run: &'a [Inst], ordered: &mut Vec<&'a Inst>) {
        let (mut nodes, mut oldest, mut now) = (self.dependencies(run), 0, 0);
        while oldest < run.len() {
            let can_fill = |&number: &usize| {
                let node = &nodes[number];
                let has_room = || self.growth(&run[number]) <= self.registers.saturating_sub(self.live);
                !node.is_done && node.waits_for == 0 && node.ready_at <= now && (number == oldest || has_room())
            };
            let chosen = (oldest..run.len().min(oldest + WINDOW)).find(can_fill).unwrap_or(oldest);
            let start = now.max(nodes[chosen].ready_at);
            now = start + self.copies;
            nodes[chosen].is_done = true;
            for (follower, delay) in std::mem::take(&mut nodes[chosen].followers) {
                let follower = &mut nodes[follower as usize];
                (follower.waits_for, follower.ready_at) =
                    (follower.waits_for - 1, follower.ready_at.max(start + delay));
            }
            self.issue(&run[chosen], ordered);
            oldest += nodes[oldest..].iter().take_while(|node| node.is_done).count();
        }
    }
}
