//! Code that reports what the language leaves undefined. Only a checked shader has any.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use shader_ir::passes::report_uninitialized;
use shader_ir::{Alu, Op, Shader, Slot, Space, Stage, Undefined, Value, Var};

use super::Lowerer;
use super::home::{Base, Home};
use crate::qualifiers::Storage;
use crate::types::{Leaf, Scalar};

#[derive(Default)]
pub struct Checks {
    /// The line of each value that an expression reads.
    reads: FxHashMap<Value, u32>,
    /// The line that last put a NaN in each output of a fragment shader, by its position among the globals.
    nan_lines: FxHashMap<usize, Var>,
}

impl Checks {
    /// Adds the checks that need the whole shader.
    pub fn finish(self, shader: Shader) -> Shader {
        report_uninitialized(shader, &self.reads)
    }
}

fn is_same_variable(first: &Home, second: &Home) -> bool {
    match (first, second) {
        (Home::Vars(first), Home::Vars(second)) => Rc::ptr_eq(first, second),
        (Home::Array(first, _), Home::Array(second, _)) => first == second,
        _ => false,
    }
}

impl Lowerer<'_> {
    fn report_if(&mut self, condition: Value, what: Undefined) {
        let line = self.builder.u32(self.line.max(1));
        self.builder.report_if(condition, what, line);
    }

    /// It comes just before a lookup in `texture`, or else a read of an image or a storage buffer.
    pub(super) fn note_location(&mut self, texture: Option<Value>) {
        if self.checks.is_some() {
            let line = self.builder.u32(self.line.max(1));
            self.builder.locate(line, texture);
        }
    }

    /// As [`Self::check_access`], for an access that reads.
    pub(super) fn check_read(&mut self, home: &Home, base: Base, leaves: &[Leaf]) {
        self.check_access(home, base, leaves);
        if matches!(home, Home::Memory { space: Space::Storage, .. }) {
            self.note_location(None);
        }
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

    /// Keeps the line, if a NaN is being stored in an output of a fragment shader.
    pub(super) fn note_store(&mut self, home: &Home, values: &[Value]) {
        let Some(checks) = self.checks.as_mut().filter(|_| self.stage.stage == Stage::Fragment) else { return };
        let position = self.stage.globals.iter().zip(&self.globals).position(|(global, its_home)| {
            global.variable.qualifiers.storage == Storage::Out
                && its_home.as_ref().is_some_and(|its_home| is_same_variable(its_home, home))
        });
        let Some(position) = position else { return };
        let builder = &mut self.builder;
        let kept = *checks.nan_lines.entry(position).or_insert_with(|| builder.var(Scalar::U32));
        let (here, mut line) = (builder.u32(self.line.max(1)), builder.load(kept));
        for &value in values {
            if builder.type_of(value) == Scalar::F32 {
                let is_nan = builder.alu(Alu::NotEqual, &[value; 2]);
                line = builder.select(is_nan, here, line);
            }
        }
        builder.store(kept, line);
    }

    /// `value` leaves the shader in `slot`, from the global at `position`.
    pub(super) fn check_output(&mut self, position: usize, slot: Slot, value: Value) {
        let Some(&kept) = self.checks.as_ref().and_then(|checks| checks.nan_lines.get(&position)) else { return };
        if self.builder.type_of(value) == Scalar::F32 {
            let what = if slot == Slot::FRAG_DEPTH { Undefined::NanInDepth } else { Undefined::NanInColor };
            let (is_nan, line) = (self.builder.alu(Alu::NotEqual, &[value; 2]), self.builder.load(kept));
            self.builder.report_if(is_nan, what, line);
        }
    }
}
