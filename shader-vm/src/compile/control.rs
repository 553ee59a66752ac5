//! Compiles blocks, branches and loops, and the variables that carry values through them.

use shader_ir::{Label, Op, Stmt, Value, Var};

use super::{Compiler, Place};
use crate::code::{Opcode, Operand, ScalarOp, Step};

/// Whether `stmt` has a break that leaves it.
pub fn escapes(stmt: &Stmt) -> bool {
    let (mut inner, mut escapes) = (Vec::new(), false);
    Stmt::walk(std::slice::from_ref(stmt), &mut |stmt| match stmt {
        Stmt::Scope { label, .. } | Stmt::Loop { label, .. } => inner.push(*label),
        Stmt::Break(label) => escapes |= !inner.contains(label),
        _ => {}
    });
    escapes
}

impl<'a> Compiler<'a> {
    pub fn body(&mut self) {
        for stmt in &self.shader.body {
            if self.joins_region(stmt) {
                continue;
            }
            stmt.for_each_inst(|inst| {
                if let Op::Load(var) | Op::Store(var) = inst.op {
                    self.clear_if_new(var);
                }
            });
            self.statement(stmt);
        }
        self.close_region();
    }

    /// Gives a variable its place and its initial zero, if that can be seen.
    pub fn clear_if_new(&mut self, var: Var) {
        if self.vars[var.index()].is_none() && !self.analysis.starts_with_store(var) {
            let (zero, words) = (self.constant(0), self.shader.vars()[var.index()].words());
            let target = self.new_var(var);
            self.copy(Operand::Scalar(zero), target, words);
        }
    }

    pub fn new_var(&mut self, var: Var) -> Operand {
        self.var_depths[var.index()] = self.loop_depth;
        let words = self.shader.vars()[var.index()].words();
        let place = if self.analysis.is_varying_var(var) {
            Operand::Register(self.new_register(words))
        } else {
            Operand::Scalar(self.new_scalar(words))
        };
        *self.vars[var.index()].insert(place)
    }

    pub fn copy(&mut self, source: Operand, target: Operand, words: usize) {
        for word in 0..words {
            match (source.word(word), target.word(word)) {
                (Operand::Scalar(source), Operand::Scalar(result)) => self.scalar_op(ScalarOp::Copy { source, result }),
                (source, target) => self.link(Opcode::Copy, &[source, target]),
            }
        }
    }

    pub fn load_var(&mut self, var: Var, result: Value) {
        let mut place = self.vars[var.index()].expect("a variable is stored or cleared before it is loaded");
        if matches!(place, Operand::Register(_)) {
            self.aliases[var.index()].push(result);
        } else {
            let copy = Operand::Scalar(self.new_scalar(self.words(result)));
            self.copy(place, copy, self.words(result));
            place = copy;
        }
        self.places[result.index()] = Place::At(place);
    }

    /// Moves loaded values that are still needed out of the variable's register, before it changes.
    fn detach_aliases(&mut self, var: Var) {
        for value in std::mem::take(&mut self.aliases[var.index()]) {
            if let (1.., Place::At(shared)) = (self.uses_left[value.index()], self.places[value.index()]) {
                let own = Operand::Register(self.define(value));
                self.copy(shared, own, self.words(value));
            }
        }
    }

    pub fn store_var(&mut self, var: Var, value: Value) {
        let is_first = self.vars[var.index()].is_none();
        let target = self.vars[var.index()].unwrap_or_else(|| self.new_var(var));
        let opcode = if is_first || self.divergence == 0 { Opcode::Store } else { Opcode::StoreActive };
        if matches!(target, Operand::Scalar(_)) {
            let source = self.operand(value);
            self.copy(source, target, self.words(value));
        } else if self.words(value) == 1 {
            self.accumulate(value);
            self.detach_aliases(var);
            self.link(opcode, &[target]);
        } else {
            self.detach_aliases(var);
            let source = self.operand(value);
            for word in 0..2 {
                self.link(Opcode::Load, &[source.word(word)]);
                self.link(opcode, &[target.word(word)]);
            }
        }
    }

    /// Points the jump at `position` at whatever comes next.
    fn land(&mut self, position: usize) {
        self.close_run();
        let here = self.code.steps.len();
        if let Step::If { target, .. }
        | Step::Else { target, .. }
        | Step::BreakIf { target, .. }
        | Step::JumpIfIdle { target }
        | Step::JumpUnless { target, .. }
        | Step::Jump { target } = &mut self.code.steps[position]
        {
            *target = here;
        }
    }

    fn block(&mut self, block: &'a [Stmt], is_divergent: bool) {
        self.divergence += usize::from(is_divergent);
        let mut exits = Vec::new();
        for (position, stmt) in block.iter().enumerate() {
            if self.joins_region(stmt) {
                continue;
            }
            if let Some((condition, when, label)) = stmt.as_conditional_break() {
                let (condition, mask) = (self.settle(condition), self.mask_of(label));
                exits.push(self.step(Step::BreakIf { condition, when, mask, target: 0 }));
                continue;
            }
            self.statement(stmt);
            if position + 1 < block.len() && !matches!(stmt, Stmt::Inst(_)) && escapes(stmt) {
                exits.push(self.step(Step::JumpIfIdle { target: 0 }));
            }
        }
        self.close_region();
        exits.into_iter().for_each(|exit| self.land(exit));
        self.divergence -= usize::from(is_divergent);
    }

    fn statement(&mut self, stmt: &'a Stmt) {
        let condition = match stmt {
            Stmt::Inst(inst) => return self.instruction(inst),
            Stmt::If { condition, .. } => Some(self.settle(*condition)),
            _ => None,
        };
        stmt.for_each_inst(|inst| {
            if let Op::Store(var) = inst.op {
                self.detach_aliases(var);
            }
        });
        match (stmt, condition) {
            (Stmt::If { accept, reject, .. }, Some(condition)) => self.branch(condition, accept, reject),
            (Stmt::Scope { label, body }, _) => self.labelled(*label, body, false),
            (Stmt::Loop { label, body }, _) => self.labelled(*label, body, true),
            (Stmt::Break(label), _) => _ = self.step(Step::Break { mask: self.mask_of(*label) }),
            _ => {}
        }
    }

    fn mask_of(&self, label: Label) -> usize {
        self.masks.iter().rposition(|owner| *owner == Some(label)).expect("a break is inside its label")
    }

    fn push_mask(&mut self, owner: Option<Label>) -> usize {
        self.masks.push(owner);
        self.code.masks = self.code.masks.max(self.masks.len());
        self.masks.len() - 1
    }

    fn branch(&mut self, condition: Operand, accept: &'a [Stmt], reject: &'a [Stmt]) {
        let mask = self.push_mask(None);
        let (first, second) = match condition {
            Operand::Register(condition) => (Step::If { condition, mask, target: 0 }, Step::Else { mask, target: 0 }),
            Operand::Scalar(condition) => (Step::JumpUnless { condition, target: 0 }, Step::Jump { target: 0 }),
        };
        let is_divergent = matches!(condition, Operand::Register(_));
        let mut jump = self.step(first);
        self.block(accept, is_divergent);
        if !reject.is_empty() {
            // A divergent branch lands on the swap of masks, and a uniform one after the jump.
            self.land(jump);
            let middle = self.step(second);
            if !is_divergent {
                self.land(jump);
            }
            jump = middle;
            self.block(reject, is_divergent);
        }
        self.land(jump);
        if is_divergent {
            self.step(Step::Rejoin { mask });
        }
        self.masks.pop();
    }

    fn labelled(&mut self, label: Label, body: &'a [Stmt], repeats: bool) {
        let mask = self.push_mask(Some(label));
        let start = self.step(Step::Enter { mask }) + 1;
        self.loop_depth += usize::from(repeats);
        self.block(body, self.analysis.is_divergent(label));
        self.loop_depth -= usize::from(repeats);
        if repeats {
            self.step(Step::Repeat { mask, target: start });
        }
        self.step(Step::Rejoin { mask });
        self.masks.pop();
    }
}
