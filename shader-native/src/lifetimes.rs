//! Where in a program each vector is mentioned, and for how long it matters.

use crate::program::{Op, Program, Vector};

#[derive(Clone, Copy)]
pub struct Mention {
    pub position: u32,
    pub is_read: bool,
    pub is_written: bool,
}

pub struct Lifetimes {
    /// The mentions of all vectors, one vector after another and each in order.
    mentions: Vec<Mention>,
    /// Where each vector's mentions start, and then their end.
    firsts: Vec<u32>,
    /// The first and last position at which each vector matters. What enters a loop matters until its end.
    spans: Vec<[u32; 2]>,
    /// For each loop's label, the position of its `Repeat`.
    pub loop_ends: Vec<u32>,
}

impl Lifetimes {
    pub fn new(program: &Program) -> Self {
        let (mut firsts, mut loop_ends) = (vec![0; program.vectors.len() + 1], vec![0; program.labels as usize]);
        for (position, inst) in (0..).zip(&program.insts) {
            inst.args.iter().chain(&inst.results).for_each(|vector| firsts[vector.index() + 1] += 1);
            if let Op::Repeat(label) = inst.op {
                loop_ends[label.0 as usize] = position;
            }
        }
        (1..firsts.len()).for_each(|vector| firsts[vector] += firsts[vector - 1]);
        let blank = Mention { position: 0, is_read: false, is_written: false };
        let (mut mentions, mut next) = (vec![blank; firsts[firsts.len() - 1] as usize], firsts.clone());
        let mut spans: Vec<_> =
            program.vectors.iter().map(|info| [if info.home.is_some() { 0 } else { u32::MAX }, 0]).collect();
        let mut loops: Vec<[u32; 2]> = Vec::new();
        for (position, inst) in (0..).zip(&program.insts) {
            match inst.op {
                Op::Loop(label) => loops.push([position, loop_ends[label.0 as usize]]),
                Op::Repeat(_) => _ = loops.pop(),
                _ => {}
            }
            for vector in inst.args.iter().chain(&inst.results) {
                let (is_read, is_written) = (inst.args.contains(vector), inst.results.contains(vector));
                mentions[next[vector.index()] as usize] = Mention { position, is_read, is_written };
                next[vector.index()] += 1;
                let [first, last] = &mut spans[vector.index()];
                *first = position.min(*first);
                let entered = loops.iter().find(|[start, _]| *first <= *start);
                *last = entered.map_or(position, |[_, end]| *end).max(*last);
            }
        }
        Self { mentions, firsts, spans, loop_ends }
    }

    pub fn first(&self, vector: Vector) -> u32 {
        self.spans[vector.index()][0]
    }

    pub fn last(&self, vector: Vector) -> u32 {
        self.spans[vector.index()][1]
    }

    /// The mentions that come after `position`.
    pub fn after(&self, vector: Vector, position: u32) -> &[Mention] {
        let all = &self.mentions[self.firsts[vector.index()] as usize..self.firsts[vector.index() + 1] as usize];
        &all[all.partition_point(|mention| mention.position <= position)..]
    }

    /// Whether an instruction strictly between the two positions sets the vector.
    pub fn is_written_between(&self, vector: Vector, start: u32, end: u32) -> bool {
        let mut between = self.after(vector, start).iter().take_while(|mention| mention.position < end);
        between.any(|mention| mention.is_written)
    }
}
