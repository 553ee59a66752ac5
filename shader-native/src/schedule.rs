//! Orders each straight run of a program so that the CPU has something to do while it waits for a result.
//!
//! It works from the end of a run back, so a value is computed no sooner than its latency asks and takes a register for
//! no longer. Of the instructions near its place in the source's order, it takes the one with the longest chain before it.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::program::{Binary, Inst, Op, Program, Unary};

/// How far from its place in the source's order an instruction may be taken.
const WINDOW: usize = 64;
/// More than CPUs issue, so that a result is there well before it is wanted.
const SLOTS_IN_A_CYCLE: u32 = 6;
/// The share of the registers that it may fill. A few spills cost less than the waits that they hide.
const PRESSURE: f32 = 1.4;

/// In cycles.
fn latency(op: Op) -> u32 {
    use Binary::*;
    match op {
        Op::Binary(FloatDiv) | Op::Unary(Unary::Sqrt) => 12,
        Op::MulHigh | Op::LoadWords(_) | Op::LoadElement(..) => 10,
        Op::LoadTexels { .. } => 25,
        Op::LoadAxis { .. } | Op::LoadPixels(..) | Op::UnpackHalf { .. } | Op::PackHalf => 10,
        Op::Binary(Mul) | Op::MulAdd | Op::SaturateToInt => 4,
        Op::Unary(Unary::Round(_) | Unary::ToFloat | Unary::TruncToInt | Unary::RoundToInt) => 4,
        Op::Binary(FloatMul | DotHalves | MulHighHalves) => 3,
        Op::Copy => 0,
        _ => 2,
    }
}

#[derive(Clone, Default)]
struct Node {
    /// The instructions that must come before it, with how many cycles before. It reads the results of those with any.
    leaders: SmallVec<[(u32, u32); 3]>,
    followers_left: u32,
    /// The cycles of the longest chain that leads to it.
    depth: u32,
    /// How many slots before the end of the run it must start.
    lead: u32,
    /// The registers that its results take from it on, once something after it reads them.
    held: usize,
    is_done: bool,
}

/// The last instruction to set something, and those that have read it since.
#[derive(Clone, Default)]
struct History {
    writer: Option<u32>,
    readers: SmallVec<[u32; 4]>,
}

/// For a strip of `copies` vectors, each with so many `registers`.
pub fn schedule(program: &Program, copies: u32, registers: usize) -> Vec<&Inst> {
    let mut histories = vec![History::default(); program.vectors.len() + 1];
    let mut ordered = Vec::with_capacity(program.insts.len());
    for run in program.insts.split_inclusive(|inst| inst.op.is_control()) {
        let (straight, control) = run.split_at(run.len() - usize::from(run[run.len() - 1].op.is_control()));
        let nodes = dependencies(program, straight, &mut histories);
        ordered.extend(last_to_first(straight, nodes, copies, registers).into_iter().rev().chain(control));
    }
    ordered
}

/// There is a history for each vector, and last one for all memory. They start and end empty.
fn dependencies(program: &Program, run: &[Inst], histories: &mut [History]) -> Vec<Node> {
    let (mut nodes, memory) = (vec![Node::default(); run.len()], program.vectors.len());
    for (number, inst) in (0..).zip(run) {
        let mut follow = |earlier: u32, delay: u32| {
            let is_known = nodes[number as usize].leaders.contains(&(earlier, delay));
            if earlier != number && !is_known {
                nodes[earlier as usize].followers_left += 1;
                let depth = nodes[earlier as usize].depth + delay;
                let node = &mut nodes[number as usize];
                node.leaders.push((earlier, delay));
                node.depth = node.depth.max(depth);
            }
        };
        let reads_memory = matches!(inst.op, Op::LoadElement(..) | Op::LoadTexels { .. } | Op::LoadPixels(..));
        for read in inst.args.iter().map(|arg| arg.index()).chain(reads_memory.then_some(memory)) {
            let history = &mut histories[read];
            let delay = |writer: u32| if read == memory { 0 } else { latency(run[writer as usize].op).max(1) };
            history.writer.into_iter().for_each(|writer| follow(writer, delay(writer)));
            if read == memory || program.vectors[read].is_mutable {
                history.readers.push(number);
            }
        }
        let writes_memory =
            matches!(inst.op, Op::StoreElement(..) | Op::ClearArrays(_) | Op::DecodeLevels(_) | Op::FlipPixels(..));
        for written in inst.results.iter().map(|result| result.index()).chain(writes_memory.then_some(memory)) {
            let history = &mut histories[written];
            history.readers.drain(..).chain(history.writer.replace(number)).for_each(|earlier| follow(earlier, 0));
        }
    }
    let mentioned = run.iter().flat_map(|inst| inst.args.iter().chain(&inst.results)).map(|vector| vector.index());
    mentioned.chain([memory]).for_each(|index| histories[index] = History::default());
    nodes
}

fn last_to_first(run: &[Inst], mut nodes: Vec<Node>, copies: u32, registers: usize) -> Vec<&Inst> {
    let registers = (registers as f32 * PRESSURE) as usize;
    let (mut ordered, mut end, mut now, mut live) = (Vec::with_capacity(run.len()), run.len(), 0, 0);
    while end > 0 {
        let has_room = |node: &Node| {
            let starting =
                node.leaders.iter().filter(|&&(leader, delay)| delay > 0 && nodes[leader as usize].held == 0);
            let taken: usize = starting.map(|&(leader, _)| run[leader as usize].results.len()).sum();
            taken <= node.held || live + taken - node.held <= registers
        };
        let is_open = |&number: &usize| {
            let node = &nodes[number];
            !node.is_done && node.followers_left == 0 && (number == end - 1 || has_room(node))
        };
        let urgency = |&number: &usize| (Reverse(nodes[number].lead.max(now)), nodes[number].depth);
        let chosen = (end.saturating_sub(WINDOW)..end).filter(is_open).max_by_key(urgency).unwrap_or(end - 1);
        now = now.max(nodes[chosen].lead) + copies;
        nodes[chosen].is_done = true;
        live -= nodes[chosen].held;
        for (leader, delay) in std::mem::take(&mut nodes[chosen].leaders) {
            let (results, leader) = (run[leader as usize].results.len(), &mut nodes[leader as usize]);
            leader.followers_left -= 1;
            leader.lead = leader.lead.max(now + delay * SLOTS_IN_A_CYCLE);
            if delay > 0 && leader.held == 0 {
                (leader.held, live) = (results, live + results);
            }
        }
        ordered.push(&run[chosen]);
        end -= nodes[..end].iter().rev().take_while(|node| node.is_done).count();
    }
    ordered
}
