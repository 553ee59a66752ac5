//! Converts floats to integers with saturation. The CPU's own conversion is right but for a NaN or a number of 2³¹ or
//! more, so it takes one comparison and a branch where no lane has either.

use super::Emitter;
use super::assembler::Condition;
use crate::program::{Binary, Label, TWO_TO_31, Unary};

/// The way of a conversion with such a lane.
pub struct Saturation {
    start: Label,
    resume: Label,
    /// The target, the source and a spare.
    registers: [u8; 3],
}

impl Emitter {
    pub(super) fn saturate_to_int(&mut self, target: u8, source: u8, spare: u8) {
        let [start, resume] = [(); 2].map(|()| self.assembler.new_labels(1));
        let limit = self.pooled(&[TWO_TO_31.to_bits()]);
        self.unary(Unary::TruncToInt, target, source);
        self.test_not_less(source, limit, spare);
        self.assembler.jump_if(Condition::NotZero, start);
        self.assembler.bind(resume);
        self.saturations.push(Saturation { start, resume, registers: [target, source, spare] });
    }

    /// Such a lane has the most negative integer, which is the complement of what a large number should give.
    pub(super) fn emit_saturations(&mut self) {
        for Saturation { start, resume, registers: [target, source, spare] } in std::mem::take(&mut self.saturations) {
            self.assembler.bind(start);
            let limit = self.pooled(&[TWO_TO_31.to_bits()]);
            self.copy(spare, limit);
            self.binary(Binary::FloatLessEqual, spare, spare, source);
            self.binary(Binary::Xor, target, target, spare);
            self.binary(Binary::FloatEqual, spare, source, source);
            self.binary(Binary::And, target, target, spare);
            self.assembler.jump(resume);
        }
    }
}
