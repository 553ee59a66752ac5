//! Finds the values that are the same for all active lanes, and how each value and variable is used.

use shader_ir::{Inst, Label, Lookup, Op, Shader, Space, Stmt, Value, Var};
use shader_native::Uniformity;

use super::expression::is_square;

/// Where a variable is mentioned. Positions count statements in program order, from one.
#[derive(Clone, Copy, Default)]
struct Mentions {
    first: usize,
    last: usize,
    last_load: usize,
    /// If the first mention is a store, the last position in its block.
    first_store_reaches: usize,
}

impl Mentions {
    /// Whether a store comes before every other mention on every path.
    fn starts_with_store(&self) -> bool {
        self.last <= self.first_store_reaches
    }
}

/// A branch, scope or loop around the statement being looked at.
struct Frame {
    label: Option<Label>,
    is_loop: bool,
    is_divergent: bool,
    start: usize,
    end: usize,
}

pub struct Analysis<'a> {
    shader: &'a Shader,
    varying_values: Vec<bool>,
    varying_vars: Vec<bool>,
    /// Variables that lanes load after sitting out a store.
    divergent_vars: Vec<bool>,
    /// Scopes and loops that lanes leave at different times.
    divergent_labels: Vec<bool>,
    mentions: Vec<Mentions>,
    pub uses: Vec<u32>,
    /// Whether a value is used inside a block nested in its own.
    used_deeper: Vec<bool>,
    depths: Vec<usize>,
    /// The last position of each block, in the order that blocks begin.
    block_ends: Vec<usize>,
    position: usize,
    next_block: usize,
    frames: Vec<Frame>,
    discards: bool,
    /// The prologue tells no reporter of its lookups.
    is_checked: bool,
    changed: bool,
}

impl<'a> Analysis<'a> {
    pub fn new(shader: &'a Shader) -> Self {
        let (values, vars) = (shader.value_count(), shader.vars().len());
        let mut analysis = Self {
            shader,
            varying_values: vec![false; values],
            varying_vars: vec![false; vars],
            divergent_vars: vec![false; vars],
            divergent_labels: vec![false; shader.label_count()],
            mentions: vec![Mentions::default(); vars],
            uses: vec![0; values],
            used_deeper: vec![false; values],
            depths: vec![0; values],
            block_ends: Vec::new(),
            position: 0,
            next_block: 0,
            frames: Vec::new(),
            discards: shader.uses(|op| op == Op::Discard),
            is_checked: shader.uses(|op| op == Op::Locate),
            changed: true,
        };
        analysis.survey(&shader.body, 0);
        while analysis.changed {
            (analysis.changed, analysis.position, analysis.next_block) = (false, 0, 1);
            analysis.propagate(&shader.body);
        }
        analysis
    }

    pub fn uniformity(&self) -> Uniformity<'_> {
        let Self { varying_values, varying_vars, divergent_vars, divergent_labels, .. } = self;
        Uniformity { varying_values, varying_vars, divergent_vars, divergent_labels }
    }

    pub fn is_varying(&self, value: Value) -> bool {
        self.varying_values[value.index()]
    }

    pub fn is_varying_var(&self, var: Var) -> bool {
        self.varying_vars[var.index()]
    }

    pub fn is_divergent(&self, label: Label) -> bool {
        self.divergent_labels[label.index()]
    }

    /// Whether the variable's initial zero can never be seen.
    pub fn starts_with_store(&self, var: Var) -> bool {
        self.mentions[var.index()].starts_with_store()
    }

    pub fn is_used_once_in_own_block(&self, value: Value) -> bool {
        self.uses_in_own_block(value) == Some(1)
    }

    /// The number of its uses, if none is in a nested block.
    pub fn uses_in_own_block(&self, value: Value) -> Option<u32> {
        (!self.used_deeper[value.index()]).then(|| self.uses[value.index()])
    }

    fn note_use(&mut self, value: Value, depth: usize) {
        self.uses[value.index()] += 1;
        self.used_deeper[value.index()] |= self.depths[value.index()] != depth;
    }

    fn survey(&mut self, block: &[Stmt], depth: usize) {
        let number = self.block_ends.len();
        self.block_ends.push(0);
        let mut first_stored = Vec::new();
        for stmt in block {
            self.position += 1;
            match stmt {
                Stmt::Inst(inst) => {
                    let repeats = usize::from(is_square(self.shader, inst));
                    inst.args[repeats..].iter().for_each(|&arg| self.note_use(arg, depth));
                    inst.results.iter().for_each(|result| self.depths[result.index()] = depth);
                    if let Op::Load(var) | Op::Store(var) = inst.op {
                        let mentions = &mut self.mentions[var.index()];
                        if mentions.first == 0 {
                            mentions.first = self.position;
                            first_stored.extend((inst.op == Op::Store(var)).then_some(var));
                        }
                        mentions.last = self.position;
                        if inst.op == Op::Load(var) {
                            mentions.last_load = self.position;
                        }
                    }
                }
                Stmt::If { condition, .. } => self.note_use(*condition, depth),
                _ => {}
            }
            stmt.blocks().for_each(|inner| self.survey(inner, depth + 1));
        }
        self.block_ends[number] = self.position;
        for var in first_stored {
            self.mentions[var.index()].first_store_reaches = self.position;
        }
    }

    fn propagate(&mut self, block: &[Stmt]) {
        for stmt in block {
            self.position += 1;
            let (label, is_divergent) = match stmt {
                Stmt::Inst(inst) => {
                    self.propagate_inst(inst);
                    continue;
                }
                Stmt::Break(label) => {
                    // Discarded lanes leave a loop by themselves, and so may miss a break that passes it.
                    let mut inside = self.frames.iter().rev().take_while(|frame| frame.label != Some(*label));
                    if inside.any(|frame| frame.is_divergent || (frame.is_loop && self.discards)) {
                        self.changed |= !std::mem::replace(&mut self.divergent_labels[label.index()], true);
                    }
                    continue;
                }
                Stmt::If { condition, .. } => (None, self.is_varying(*condition)),
                Stmt::Scope { label, .. } | Stmt::Loop { label, .. } => (Some(*label), self.is_divergent(*label)),
            };
            for inner in stmt.blocks() {
                let (is_loop, end) = (matches!(stmt, Stmt::Loop { .. }), self.block_ends[self.next_block]);
                self.next_block += 1;
                self.frames.push(Frame { label, is_loop, is_divergent, start: self.position, end });
                self.propagate(inner);
                self.frames.pop();
            }
        }
    }

    /// Whether lanes that skip a store here can later load the variable beside lanes that did not.
    fn store_diverges(&self, var: Var) -> bool {
        let Some(innermost) = self.frames.iter().rposition(|frame| frame.is_divergent) else { return false };
        let mentions = &self.mentions[var.index()];
        let born = if mentions.starts_with_store() { mentions.first } else { 0 };
        mentions.last_load > self.frames[innermost].end
            || self.frames[..innermost].iter().any(|frame| frame.is_loop && born <= frame.start)
    }

    fn propagate_inst(&mut self, inst: &Inst) {
        let has_varying_arg = inst.args.iter().any(|&arg| self.is_varying(arg));
        let is_varying = match inst.op {
            Op::Store(var) => {
                self.divergent_vars[var.index()] |= self.store_diverges(var);
                if has_varying_arg || self.divergent_vars[var.index()] {
                    self.changed |= !std::mem::replace(&mut self.varying_vars[var.index()], true);
                }
                return;
            }
            Op::Load(var) => self.is_varying_var(var),
            Op::LoadElement(array) => has_varying_arg || self.shader.arrays()[array.index()].table.is_none(),
            Op::Alu(_) | Op::LoadMemory(Space::Constants | Space::Uniform) | Op::MemorySize(_) => has_varying_arg,
            Op::Texture(op) if op.lookup == Lookup::Size => has_varying_arg,
            Op::Texture(op) if op.lookup == Lookup::Fetch => has_varying_arg || self.is_checked,
            _ => true,
        };
        inst.results.iter().for_each(|result| self.varying_values[result.index()] = is_varying);
    }
}
