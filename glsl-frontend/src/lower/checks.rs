//! Code that reports what the language leaves undefined. Only a checked shader has any.

use rustc_hash::FxHashMap;
use shader_ir::passes::{Rewrite, report_uninitialized, rewrite};
use shader_ir::{Alu, Builder, Op, Shader, Slot, Space, Undefined, Value, Var};

use super::Lowerer;
use super::home::{Base, Home};
use crate::qualifiers::Storage;
use crate::tree::{ExprId, VariableId};
use crate::types::{Leaf, Scalar};

/// Four words for each of the most draw buffers.
const COLOR_WORDS: usize = 4 * 8;

pub struct Checks {
    /// The line of each value that an expression reads.
    reads: FxHashMap<Value, u32>,
    /// The line that last assigned to an output.
    output_line: Var,
}

impl Checks {
    pub fn new(builder: &mut Builder) -> Self {
        Self { reads: FxHashMap::default(), output_line: builder.var(Scalar::U32) }
    }

    /// Adds the checks that need the whole shader.
    pub fn finish(self, shader: Shader) -> Shader {
        let is_fragment = shader.stage == shader_ir::Stage::Fragment;
        rewrite(report_uninitialized(shader, &self.reads), |builder, inst| {
            let is_color = matches!(inst.op, Op::Output(slot) if slot.within(Slot::FRAG_COLOR, COLOR_WORDS).is_some());
            if is_fragment && is_color && builder.type_of(inst.args[0]) == Scalar::F32 {
                let (is_nan, line) = (builder.alu(Alu::NotEqual, &[inst.args[0]; 2]), builder.load(self.output_line));
                let first = builder.u32(1);
                let line = builder.max(line, first);
                builder.report_if(is_nan, Undefined::NanInColor, line);
            }
            Rewrite::Keep
        })
    }
}

impl Lowerer<'_> {
    fn report_if(&mut self, condition: Value, what: Undefined) {
        let line = self.builder.u32(self.line.max(1));
        self.builder.report_if(condition, what, line);
    }

    /// Both are `U32`.
    pub(super) fn check_index(&mut self, index: Value, last: Value) {
        if self.checks.is_some() {
            let is_outside = self.builder.alu(Alu::Less, &[last, index]);
            self.report_if(is_outside, Undefined::IndexOutsideArray);
        }
    }

    /// The first word and the last stand for all between them.
    pub(super) fn check_access(&mut self, home: &Home, base: Base, leaves: &[Leaf]) {
        let (Some(_), &Home::Memory { space: space @ (Space::Uniform | Space::Storage), .. }) = (&self.checks, home)
        else {
            return;
        };
        let first = leaves.iter().map(|leaf| leaf.offset).min();
        let last = leaves.iter().map(|leaf| leaf.offset + 4 * (leaf.scalar.words() as u32 - 1)).max();
        let Some(ends) = first.zip(last) else { return };
        let [[buffer, first], [_, last]] = [ends.0, ends.1].map(|bytes| self.memory_address(home, base, bytes));
        let builder = &mut self.builder;
        let [first, last] = [first, last].map(|offset| builder.bitcast(offset, Scalar::U32));
        let (size, whole_words) = (builder.value(Op::MemorySize(space), &[buffer], Scalar::U32), builder.u32(!3));
        let ends = [builder.and(size, whole_words), builder.max(first, last)];
        let is_outside = builder.alu(Alu::LessEqual, &ends);
        self.report_if(is_outside, Undefined::AccessOutsideBuffer);
    }

    /// Runs `load`, whose loads from variables the source asks for.
    pub(super) fn as_read<R>(&mut self, load: impl FnOnce(&mut Self) -> R) -> R {
        let first = self.builder.value_count();
        let result = load(self);
        if let Some(checks) = &mut self.checks {
            checks.reads.extend(self.builder.values_from(first).map(|value| (value, self.line.max(1))));
        }
        result
    }

    pub(super) fn note_assignment(&mut self, target: ExprId) {
        let is_output =
            |root: VariableId| self.unit()[root].is_global && self.unit()[root].qualifiers.storage == Storage::Out;
        if let Some(checks) = self.checks.as_ref().filter(|_| self.unit().root(target).is_some_and(is_output)) {
            let line = self.builder.u32(self.line);
            self.builder.store(checks.output_line, line);
        }
    }
}
