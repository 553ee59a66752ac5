//! Converts floats to integers with saturation. The CPU's own conversion is right but for a NaN or a number of 2³¹ or
//! more, so a row of conversions shares one branch that looks for those.

use smallvec::SmallVec;

use super::Emitter;
use super::assembler::Condition;
use crate::allocate::{Operand, Placed};
use crate::program::{Binary, Label, Op, TWO_TO_31, Unary};

/// The way of the conversions that have such a lane.
pub struct Saturation {
    start: Label,
    resume: Label,
    /// The target, the source and a spare of each.
    conversions: SmallVec<[[u8; 3]; 4]>,
}

/// The conversions that `insts` start with. None reads what another sets, so all can be tested first.
pub fn leading_conversions(insts: &[Placed]) -> SmallVec<[[u8; 3]; 4]> {
    let mut conversions = SmallVec::<[[u8; 3]; 4]>::new();
    for inst in insts {
        let (Op::SaturateToInt, &[Operand::Register(source)], &[target, spare]) =
            (inst.op, &inst.args[..], &inst.results[..])
        else {
            break;
        };
        if conversions.iter().any(|&[earlier, ..]| earlier == source) {
            break;
        }
        conversions.push([target, source, spare]);
    }
    conversions
}

impl Emitter {
    pub(super) fn saturate_to_int(&mut self, conversions: SmallVec<[[u8; 3]; 4]>) {
        let [start, resume] = [(); 2].map(|()| self.assembler.new_labels(1));
        let limit = self.pooled(&[TWO_TO_31.to_bits()]);
        let sources: SmallVec<[u8; 4]> = conversions.iter().map(|&[_, source, _]| source).collect();
        // No source is in the first one's spare: each was set before it, and is needed after it.
        for pair in sources.chunks(2) {
            self.test_not_less(pair, limit, conversions[0][2]);
            self.assembler.jump_if(Condition::NotZero, start);
        }
        conversions.iter().for_each(|&[target, source, _]| self.unary(Unary::TruncToInt, target, source));
        self.assembler.bind(resume);
        self.saturations.push(Saturation { start, resume, conversions });
    }

    /// Such a lane gets the most negative integer, which is the complement of what a large number should give.
    pub(super) fn emit_saturations(&mut self) {
        for Saturation { start, resume, conversions } in std::mem::take(&mut self.saturations) {
            self.assembler.bind(start);
            let limit = self.pooled(&[TWO_TO_31.to_bits()]);
            for [target, source, spare] in conversions {
                self.unary(Unary::TruncToInt, target, source);
                self.copy(spare, limit);
                self.binary(Binary::FloatLessEqual, spare, spare, source);
                self.binary(Binary::Xor, target, target, spare);
                self.binary(Binary::FloatEqual, spare, source, source);
                self.binary(Binary::And, target, target, spare);
            }
            self.assembler.jump(resume);
        }
    }
}
