//! Makes the paths that meet at a label or a loop's start agree on what the registers hold.

use super::{Allocator, Contents, Operand};
use crate::program::{Label, Op, Vector};

impl Allocator<'_> {
    /// Forgets the vectors that matter no more.
    fn pruned(&self, mut contents: Contents) -> Contents {
        for (register, _) in contents.held().filter(|&(_, vector)| self.lifetimes.last(vector) < self.position) {
            contents.set(register, None, false);
        }
        contents
    }

    /// Emits what turns registers that hold `from` into ones that hold `to`.
    fn convert(&mut self, from: Contents, to: Contents) {
        // Each is a target, a source and the vector.
        let mut moves: Vec<(u8, u8, Vector)> = Vec::new();
        for (source, vector) in from.held() {
            let target = to.find(vector);
            if from.is_dirty(source) && !target.is_some_and(|target| to.is_dirty(target)) {
                self.save(source, vector);
            }
            moves.extend(target.filter(|&target| target != source).map(|target| (target, source, vector)));
        }
        let mut loads: Vec<_> = to.held().filter(|&(_, vector)| from.find(vector).is_none()).collect();
        while !moves.is_empty() {
            let is_source = |register: u8| moves.iter().any(|&(_, source, _)| source == register);
            if let Some(ready) = moves.iter().position(|&(target, ..)| !is_source(target)) {
                let (target, source, _) = moves.swap_remove(ready);
                self.emit(Op::Copy, &[Operand::Register(source)], &[target]);
                continue;
            }
            // Only cycles are left. One is opened through a spare register, or else through memory.
            let is_spare = |&register: &u8| to.vectors[usize::from(register)].is_none() && !is_source(register);
            let (target, source, vector) = moves[0];
            if let Some(spare) = (0..self.file.len as u8).find(is_spare) {
                self.emit(Op::Copy, &[Operand::Register(source)], &[spare]);
                moves[0].1 = spare;
            } else {
                if from.is_dirty(source) {
                    self.save(source, vector);
                }
                moves.swap_remove(0);
                loads.push((target, vector));
            }
        }
        loads.into_iter().for_each(|(target, vector)| self.restore(target, vector));
    }

    /// The path that falls into the label has its way, and each jump that differs takes a detour.
    pub(super) fn arrive(&mut self, label: Label) {
        let arrivals = std::mem::take(&mut self.arrivals[label.0 as usize]);
        if let Some(&(_, first)) = arrivals.first().filter(|_| !self.is_reachable) {
            (self.contents, self.is_reachable) = (first, true);
        }
        self.contents = self.pruned(self.contents);
        for (jump, contents) in arrivals {
            let start = self.allocation.body.len();
            self.convert(self.pruned(contents), self.contents);
            if self.allocation.body.len() == start {
                continue;
            }
            let detour = self.new_label();
            self.emit(Op::Jump(label), &[], &[]);
            self.emit(Op::Label(detour), &[], &[]);
            let body = &mut self.allocation.body;
            body[start..].rotate_right(1);
            self.allocation.detours.extend(body.drain(start..));
            if let Op::Jump(target) | Op::JumpIfNone(target) | Op::JumpIfAny(target) = &mut body[jump].op {
                *target = detour;
            }
        }
        self.emit(Op::Label(label), &[], &[]);
    }

    /// The jump has its way, and what it jumps over becomes a detour.
    pub(super) fn rejoin(&mut self, label: Label) {
        let Some((jump, contents)) = self.arrivals[label.0 as usize].pop() else { return };
        let (rare, usual) = (self.pruned(self.contents), self.pruned(contents));
        self.convert(rare, usual);
        self.emit(Op::Jump(label), &[], &[]);
        let detour = self.new_label();
        self.emit(Op::Label(detour), &[], &[]);
        let body = &mut self.allocation.body;
        body[jump + 1..].rotate_right(1);
        self.allocation.detours.extend(body.drain(jump + 1..));
        body[jump].op = Op::JumpIfAny(detour);
        self.contents = usual;
        self.emit(Op::Label(label), &[], &[]);
    }

    /// A loop starts with only what it changes in registers. All else it reads from memory as it goes.
    pub(super) fn enter_loop(&mut self, label: Label) {
        let (start, end) = (self.position, self.lifetimes.loop_ends[label.0 as usize]);
        let mut carried: Vec<Vector> = Vec::new();
        for inst in &self.program.insts[start as usize..end as usize] {
            let entering = inst.results.iter().filter(|&&result| self.lifetimes.first(result) <= start);
            for &result in entering {
                if carried.len() < self.file.len * 5 / 8 && !carried.contains(&result) {
                    carried.push(result);
                }
            }
        }
        if self.is_reachable {
            self.contents = self.pruned(self.contents);
            let others = self.contents.held().filter(|(_, vector)| !carried.contains(vector));
            others.for_each(|(register, _)| self.evict(register));
            for vector in carried {
                let register = self.load(vector, &mut 0);
                self.contents.set(register, Some(vector), true);
            }
        }
        self.loops.push(self.contents);
        self.emit(Op::Loop(label), &[], &[]);
    }

    pub(super) fn repeat(&mut self, label: Label) {
        let at_start = self.loops.pop().expect("a loop is open");
        if std::mem::replace(&mut self.is_reachable, false) {
            self.convert(self.pruned(self.contents), at_start);
        }
        self.emit(Op::Repeat(label), &[], &[]);
    }
}
