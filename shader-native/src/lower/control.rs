//! Turns branches, scopes and loops into masks and jumps. Code that no lane of the strip wants is jumped over.

use shader_ir::{Stmt, Value};

use super::Lowerer;
use super::symbol::Int;
use crate::program::{Binary, Label, Op, Vector, VectorInfo};

/// A scope or a loop around the statement being lowered.
pub struct Frame {
    label: shader_ir::Label,
    is_loop: bool,
    /// The lanes that have not left it.
    remaining: Vector,
    end: Label,
    /// The lowerer's `splits` directly inside it.
    splits: usize,
}

impl<'a> Lowerer<'a> {
    fn label(&self) -> Label {
        self.builder.borrow_mut().program.label()
    }

    fn mark(&self, op: Op) {
        self.builder.borrow_mut().control(op, &[]);
    }

    fn jump(&self, op: Op, condition: Int<'_>) {
        let condition = condition.vector(self.builder);
        self.builder.borrow_mut().control(op, &[condition]);
    }

    /// Goes to `idle` as soon as no lane is left.
    fn block(&mut self, block: &[Stmt], idle: Label, is_loop_body: bool) {
        for (position, stmt) in block.iter().enumerate() {
            let earlier = self.escapes.len();
            match stmt.as_conditional_break() {
                Some((condition, when, label)) => self.break_if(condition, when, label),
                None => self.statement(stmt),
            }
            let mut left = self.escapes.split_off(earlier);
            left.retain(|&frame| frame < self.frames.len());
            left.sort_unstable();
            left.dedup();
            if left.is_empty() {
                continue;
            }
            // Every way out of a loop is taken from its lanes, which are all active in its own body.
            self.mask = match self.frames.last() {
                Some(frame) if is_loop_body => self.read(frame.remaining),
                _ => left.iter().fold(self.mask, |mask, &frame| mask & self.read(self.frames[frame].remaining)),
            };
            self.escapes.append(&mut left);
            if is_loop_body || position + 1 < block.len() {
                self.jump(Op::JumpIfNone(idle), self.mask);
            }
        }
    }

    pub(super) fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Inst(inst) if inst.results.first().is_some_and(|result| self.region.hoisted.contains(result)) => {}
            Stmt::Inst(inst) => self.instruction(inst),
            Stmt::If { condition, accept, reject } if self.is_varying(*condition) => {
                let condition = self.value(*condition);
                self.masked_block(accept, |mask| mask & condition);
                self.masked_block(reject, |mask| condition.binary(Binary::AndNot, mask));
            }
            Stmt::If { condition, accept, reject } => self.uniform_branch(*condition, accept, reject),
            Stmt::Scope { label, body } => self.labelled(*label, body, false),
            Stmt::Loop { label, body } => self.labelled(*label, body, true),
            Stmt::Break(label) => match self.frame_of(*label) {
                (frame, true) => self.mark(Op::Jump(self.frames[frame].end)),
                (frame, false) => self.leave(frame, self.mask),
            },
        }
    }

    fn masked_block(&mut self, block: &[Stmt], choose: impl FnOnce(Int<'a>) -> Int<'a>) {
        if block.is_empty() {
            return;
        }
        let (outer, end) = (self.mask, self.label());
        self.mask = choose(outer);
        self.jump(Op::JumpIfNone(end), self.mask);
        (self.divergence, self.splits) = (self.divergence + 1, self.splits + 1);
        self.block(block, end, false);
        (self.divergence, self.splits, self.mask) = (self.divergence - 1, self.splits - 1, outer);
        self.mark(Op::Label(end));
    }

    fn uniform_branch(&mut self, condition: Value, accept: &[Stmt], reject: &[Stmt]) {
        let (condition, outer, middle, end) = (self.value(condition), self.mask, self.label(), self.label());
        self.jump(Op::JumpIfNone(middle), condition);
        self.block(accept, end, false);
        if !reject.is_empty() {
            self.mark(Op::Jump(end));
        }
        self.mark(Op::Label(middle));
        self.mask = outer;
        self.block(reject, end, false);
        self.mark(Op::Label(end));
        self.mask = outer;
    }

    /// The position of a label's frame, and whether all the lanes that remain in it are active.
    fn frame_of(&self, label: shader_ir::Label) -> (usize, bool) {
        let frame = self.frames.iter().rposition(|frame| frame.label == label).expect("no break leaves a region");
        (frame, self.frames[frame].splits == self.splits)
    }

    /// Takes `lanes` out of a frame, and out of the loops within it.
    fn leave(&mut self, target: usize, lanes: Int<'a>) {
        for (_, frame) in self.frames[target..].iter().enumerate().filter(|(depth, frame)| *depth == 0 || frame.is_loop)
        {
            self.push(Op::Binary(Binary::AndNot), &[lanes, self.symbol(frame.remaining)], &[frame.remaining]);
        }
        self.escapes.push(target);
    }

    fn break_if(&mut self, condition: Value, when: bool, label: shader_ir::Label) {
        let ((frame, has_all_lanes), truth) = (self.frame_of(label), self.value(condition));
        let Frame { end, remaining, .. } = self.frames[frame];
        match (has_all_lanes, self.is_varying(condition)) {
            (true, false) => self.jump(if when { Op::JumpIfAny(end) } else { Op::JumpIfNone(end) }, truth),
            (true, true) if frame + 1 == self.frames.len() => {
                let op = Op::Binary(if when { Binary::AndNot } else { Binary::And });
                self.push(op, &[truth, self.symbol(remaining)], &[remaining]);
                self.escapes.push(frame);
            }
            _ => self.leave(frame, if when { truth & self.mask } else { truth.binary(Binary::AndNot, self.mask) }),
        }
    }

    fn labelled(&mut self, label: shader_ir::Label, body: &[Stmt], is_loop: bool) {
        let is_divergent = self.source.uniformity.divergent_labels[label.index()];
        let loses_discarded = is_loop && self.source.discards;
        let (outer, start, end) = ((self.mask, self.divergence, self.splits), self.label(), self.label());
        let remaining = self.add_vector(VectorInfo { is_mutable: true, ..VectorInfo::default() });
        self.push(Op::Copy, &[self.mask], &[remaining]);
        self.divergence += usize::from(is_divergent);
        self.splits += usize::from(is_divergent || loses_discarded);
        self.frames.push(Frame { label, is_loop, remaining, end, splits: self.splits });
        if is_loop {
            self.mark(Op::Loop(start));
            self.held.clear();
            self.mask = self.read(remaining);
        }
        self.block(body, end, is_loop);
        if loses_discarded {
            // A discard may be a loop's only way out.
            self.push(Op::Binary(Binary::AndNot), &[self.discarded, self.symbol(remaining)], &[remaining]);
            self.jump(Op::JumpIfNone(end), self.symbol(remaining));
        }
        if is_loop {
            self.mark(Op::Repeat(start));
        }
        self.frames.pop();
        (self.mask, self.divergence, self.splits) = outer;
        self.mark(Op::Label(end));
    }
}
