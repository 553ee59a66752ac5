//! Identities that make one operation cheaper.
//!
//! They are exact but for two liberties that the shading languages allow: the sign of a zero may change, and a
//! product with a constant zero is zero even if the other factor is not finite.

use super::simplify::Simplifier;
use crate::{Alu, Type, Value};

/// Up to this power, repeated squaring costs less than a logarithm and an exponential.
const MAX_WHOLE_POWER: f32 = 256.0;

impl Simplifier<'_> {
    fn is_number(&mut self, value: Value, number: f64) -> bool {
        let ty = self.builder.type_of(value);
        ty != Type::Bool
            && self.builder.as_constant(value).is_some_and(|bits| {
                let constant = self.builder.number(ty, number);
                self.builder.as_constant(constant) == Some(bits)
            })
    }

    fn float_constant(&self, value: Value) -> Option<f32> {
        self.builder
            .as_constant(value)
            .filter(|_| self.builder.type_of(value) == Type::F32)
            .map(|bits| f32::from_bits(bits as u32))
    }

    /// The arguments of `value`, if it is the result of `op`.
    fn made_by(&self, op: Alu, value: Value) -> Option<[Value; 2]> {
        self.definitions.get(&value).filter(|(made_by, _)| *made_by == op).map(|(_, args)| *args)
    }

    /// The two terms of an integer that is a sum with a constant, whatever its signedness was then.
    fn offset_by_constant(&self, value: Value) -> Option<(Value, Value)> {
        let is_word = |&[inner, _]: &[Value; 2]| matches!(self.builder.type_of(inner), Type::I32 | Type::U32);
        let is_converted = matches!(self.builder.type_of(value), Type::I32 | Type::U32);
        let inner = self.made_by(Alu::Bitcast, value).filter(is_word);
        let [base, term] = self.made_by(Alu::Add, inner.filter(|_| is_converted).map_or(value, |[inner, _]| inner))?;
        self.builder.as_constant(term).map(|_| (base, term))
    }

    /// For an unsigned integer of 32 bits.
    fn lacks_top_bit(&self, value: Value) -> bool {
        let constant_of = |op: Alu| self.builder.as_constant(self.made_by(op, value)?[1]);
        constant_of(Alu::ShiftRight).is_some_and(|count| count % 32 > 0)
            || [Alu::And, Alu::Min].into_iter().filter_map(constant_of).any(|most| most < 1 << 31)
    }

    fn whole_power(&mut self, base: Value, power: u32) -> Value {
        let base = if power % 2 == 1 { self.alu(Alu::Abs, &[base], Type::F32) } else { base };
        (0..power.ilog2()).rev().fold(base, |product, bit| {
            let square = self.alu(Alu::Mul, &[product, product], Type::F32);
            if power >> bit & 1 == 1 { self.alu(Alu::Mul, &[square, base], Type::F32) } else { square }
        })
    }

    /// A cheaper value with the same meaning. The constant argument of a commutative operation comes second.
    pub(super) fn identity(&mut self, op: Alu, args: &[Value], ty: Type) -> Option<Value> {
        match (op, args) {
            (Alu::Add | Alu::Sub | Alu::Or | Alu::Xor | Alu::ShiftLeft | Alu::ShiftRight, &[a, b])
                if self.is_number(b, 0.0) =>
            {
                Some(a)
            }
            (Alu::Mul | Alu::Div, &[a, b]) if self.is_number(b, 1.0) => Some(a),
            (Alu::Mul | Alu::And, &[_, b]) if self.is_number(b, 0.0) => Some(b),
            (Alu::And | Alu::Or, &[a, b]) if ty == Type::Bool => {
                self.builder.as_constant(b).map(|bits| if (bits != 0) == (op == Alu::And) { a } else { b })
            }
            (Alu::Mul, &[a, b]) if ty.is_float() && self.is_number(b, -1.0) => Some(self.alu(Alu::Neg, &[a], ty)),
            // Neighbouring cells of a grid then share the product, which costs several sums.
            (Alu::Mul, &[a, b]) if !ty.is_float() && self.builder.as_constant(b).is_some() => {
                let (base, term) = self.offset_by_constant(a)?;
                let [product, offset] = [base, term].map(|factor| {
                    let factor = self.alu(Alu::Bitcast, &[factor], ty);
                    self.alu(op, &[factor, b], ty)
                });
                Some(self.alu(Alu::Add, &[product, offset], ty))
            }
            // CPUs convert only signed integers in one step.
            (Alu::Convert, &[a])
                if ty == Type::F32 && self.builder.type_of(a) == Type::U32 && self.lacks_top_bit(a) =>
            {
                let signed = self.alu(Alu::Bitcast, &[a], Type::I32);
                Some(self.alu(op, &[signed], ty))
            }
            (Alu::Mul, &[a, b]) => {
                let ([a, _], [b, _]) = self.made_by(Alu::Neg, a).zip(self.made_by(Alu::Neg, b))?;
                Some(self.alu(op, &[a, b], ty))
            }
            (Alu::Sub | Alu::Xor, &[a, b]) if a == b && !ty.is_float() => Some(self.builder.constant(ty, 0)),
            (Alu::Sub, &[a, b]) if !ty.is_float() && self.builder.as_constant(b).is_some() => {
                let negated = self.builder.neg(b);
                Some(self.alu(Alu::Add, &[a, negated], ty))
            }
            (Alu::Sub, &[a, b]) => self.made_by(Alu::Neg, b).map(|[b, _]| self.alu(Alu::Add, &[a, b], ty)),
            // Integers wrap, so their sums can be regrouped.
            (Alu::Add, &[a, b]) if !ty.is_float() && self.builder.as_constant(b).is_some() => {
                let [base, earlier] =
                    self.made_by(op, a).filter(|&[_, term]| self.builder.as_constant(term).is_some())?;
                let sum = self.builder.add(earlier, b);
                Some(self.alu(op, &[base, sum], ty))
            }
            (Alu::Div | Alu::Rem, &[a, b]) if ty == Type::U32 => {
                let divisor = self.builder.as_constant(b).filter(|divisor| divisor.is_power_of_two())? as u32;
                let (op, operand) =
                    if op == Alu::Div { (Alu::ShiftRight, divisor.ilog2()) } else { (Alu::And, divisor - 1) };
                let operand = self.builder.u32(operand);
                Some(self.alu(op, &[a, operand], ty))
            }
            (Alu::Convert, &[a])
                if [ty, self.builder.type_of(a)].iter().all(|ty| matches!(ty, Type::I32 | Type::U32)) =>
            {
                Some(self.alu(Alu::Bitcast, &[a], ty))
            }
            (Alu::Bitcast, &[a]) => self.made_by(op, a).map(|[inner, _]| self.alu(op, &[inner], ty)),
            (Alu::Abs, &[a]) if self.made_by(Alu::Neg, a).is_some() && ty.is_float() => {
                self.made_by(Alu::Neg, a).map(|[inner, _]| self.alu(op, &[inner], ty))
            }
            (Alu::Add, &[a, b]) => {
                let (kept, [negated, _]) = [(a, b), (b, a)]
                    .into_iter()
                    .find_map(|(kept, other)| Some((kept, self.made_by(Alu::Neg, other)?)))?;
                Some(self.alu(Alu::Sub, &[kept, negated], ty))
            }
            (Alu::Neg | Alu::Not, &[a]) => self.made_by(op, a).map(|[inner, _]| inner),
            (Alu::Saturate | Alu::Abs | Alu::Floor, &[a]) => self.made_by(op, a).map(|_| a),
            (Alu::Min, &[a, b]) if ty.is_float() && self.is_number(b, 1.0) => {
                let [inner, _] = self.made_by(Alu::Max, a).filter(|&[_, least]| self.is_number(least, 0.0))?;
                Some(self.alu(Alu::Saturate, &[inner], ty))
            }
            (Alu::Div, &[a, b]) => {
                let is_power_of_two =
                    |divisor: &f32| divisor.to_bits() << 9 == 0 && divisor.is_normal() && divisor.recip().is_normal();
                let inverse = self.builder.f32(self.float_constant(b).filter(is_power_of_two)?.recip());
                Some(self.alu(Alu::Mul, &[a, inverse], ty))
            }
            (Alu::Pow, &[a, b]) => {
                let power = self
                    .float_constant(b)
                    .filter(|&power| power == power.trunc() && (1.0..=MAX_WHOLE_POWER).contains(&power))?;
                Some(self.whole_power(a, power as u32))
            }
            (Alu::Select, &[_, a, b]) if a == b => Some(a),
            (Alu::Select, &[condition, a, b]) => {
                self.made_by(Alu::Not, condition).map(|[inner, _]| self.alu(op, &[inner, b, a], ty))
            }
            _ => None,
        }
    }
}
