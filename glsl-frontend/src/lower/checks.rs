//! Code that reports what the language leaves undefined. Only a checked shader has any.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use shader_ir::passes::{Reads, report_uninitialized};
use shader_ir::{Alu, Op, Shader, Slot, Space, Stage, Undefined, Value, Var};

use super::Lowerer;
use super::home::{Base, Home, to_words};
use crate::log::Result;
use crate::qualifiers::Storage;
use crate::types::{Leaf, Scalar, Type};

/// What shared memory starts as. Any rare word will do, since a read that gives it goes on to ask the marks.
const UNWRITTEN: u32 = 0x8e5a_c37b;
/// Each costs a store on every turn.
const MOST_LEFTOVERS: u32 = 64;

#[derive(Default)]
pub struct Checks {
    reads: Reads,
    /// The line that last put a NaN in each output of a fragment shader, by its position among the globals.
    nan_lines: FxHashMap<usize, Var>,
}

impl Checks {
    /// Adds the checks that need the whole shader.
    pub fn finish(self, mut shader: Shader) -> Shader {
        shader.layout.shared_bytes += shared_marks(shader.layout.shared_bytes);
        shader.layout.shared_fill = UNWRITTEN;
        report_uninitialized(shader, &self.reads)
    }
}

/// How far after each word of shared memory its mark lies.
fn shared_marks(shared_bytes: u32) -> u32 {
    shared_bytes.next_multiple_of(4)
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

    /// Where the word is that says whether this one of shared memory has been written.
    fn shared_mark(&mut self, home: &Home, base: Base, leaf: &Leaf) -> [Value; 2] {
        self.memory_address(home, base, leaf.offset + shared_marks(self.resources.shared_bytes))
    }

    fn marks_writes(&self, home: &Home) -> bool {
        self.checks.is_some() && matches!(home, Home::Memory { space: Space::Shared, .. })
    }

    /// `first` is what the first leaf gave. To follow each word, as other variables' are, would cost more than the shader.
    /// So a read is at fault if neither end of it was written, which spares the copy of a half-filled value.
    pub(super) fn check_shared_read(&mut self, home: &Home, base: Base, leaves: &[Leaf], first: Value) -> Result {
        let (true, Some(ends)) = (self.marks_writes(home), leaves.first().zip(leaves.last())) else { return Ok(()) };
        let (word, unwritten) = (to_words(&mut self.builder, first)[0], self.builder.u32(UNWRITTEN));
        let word = self.builder.bitcast(word, Scalar::U32);
        let is_suspect = self.builder.equal(word, unwritten);
        self.branch(is_suspect, |lowerer, is_suspect| {
            if is_suspect {
                let [first, last] = [ends.0, ends.1].map(|leaf| {
                    let address = lowerer.shared_mark(home, base, leaf);
                    let mark = lowerer.builder.value(Op::LoadMemory(Space::Shared), &address, Scalar::U32);
                    lowerer.builder.equal(mark, unwritten)
                });
                let is_unwritten = lowerer.builder.and(first, last);
                lowerer.report_if(is_unwritten, Undefined::Uninitialized);
            }
            Ok(())
        })
    }

    pub(super) fn note_shared_write(&mut self, home: &Home, base: Base, leaves: &[Leaf]) {
        for leaf in if self.marks_writes(home) { leaves } else { &[] } {
            let ([index, offset], written) = (self.shared_mark(home, base, leaf), self.builder.u32(0));
            self.builder.effect(Op::StoreMemory(Space::Shared), &[index, offset, written]);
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
            checks.reads.lines.extend(self.builder.values_from(first).map(|value| (value, self.line.max(1))));
        }
        result
    }

    /// A variable that a loop declares still holds what the last turn left there, which it has no right to.
    pub(super) fn minds_leftovers(&self, ty: &Type) -> bool {
        self.checks.is_some() && self.loop_depth > 0 && ty.scalars() <= MOST_LEFTOVERS
    }

    pub(super) fn note_leftovers(&mut self, home: &Home, ty: &Type) {
        let Some(checks) = &mut self.checks else { return };
        let builder = &mut self.builder;
        match home {
            Home::Vars(vars) => vars.iter().for_each(|&var| {
                let leftover = builder.load(var);
                checks.reads.leftovers.insert(leftover);
                builder.store(var, leftover);
            }),
            &Home::Array(array, _) => {
                for index in 0..ty.scalars() {
                    let index = builder.i32(index as i32);
                    let leftover = builder.load_element(array, index);
                    checks.reads.leftovers.insert(leftover);
                    builder.store_element(array, index, leftover);
                }
            }
            _ => {}
        }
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
