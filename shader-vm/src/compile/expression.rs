//! Lays trees of arithmetic out along the accumulator.

use shader_ir::{Alu, Derivative, Inst, Op, Shader, Type, Value};

use super::{Compiler, Place};
use crate::code::{Opcode, Operand, Register};

/// Deeper expressions are cut, which bounds both the recursion here and the registers that wait on one tree.
const MAX_DEPTH: u32 = 16;
/// So are those that keep this many registers from other use, as a long sum of lookups would.
const MAX_HELD: u32 = 6;
/// Squaring a register again for each of so many uses costs less than storing the square.
const MAX_SQUARINGS: u32 = 3;

/// How an instruction runs as a link.
#[derive(Clone, Copy)]
pub enum Form {
    /// The bits stay as they are.
    Identity,
    Unary(Opcode),
    /// With the opcode that takes the arguments the other way round, if there is one.
    Binary(Opcode, Option<Opcode>),
    Select,
}

/// A square uses its argument once.
pub fn is_square(shader: &Shader, inst: &Inst) -> bool {
    inst.op == Op::Alu(Alu::Mul) && inst.args[0] == inst.args[1] && shader.type_of(inst.args[0]) == Type::F32
}

fn commutative(opcode: Opcode) -> Form {
    Form::Binary(opcode, Some(opcode))
}

fn float_form(op: Alu) -> Option<Form> {
    Some(match op {
        Alu::Add => commutative(Opcode::Add),
        Alu::Mul => commutative(Opcode::Mul),
        Alu::Equal => commutative(Opcode::Equal),
        Alu::NotEqual => commutative(Opcode::NotEqual),
        Alu::Sub => Form::Binary(Opcode::Sub, Some(Opcode::ReverseSub)),
        Alu::Div => Form::Binary(Opcode::Div, Some(Opcode::ReverseDiv)),
        Alu::Less => Form::Binary(Opcode::Less, Some(Opcode::Greater)),
        Alu::LessEqual => Form::Binary(Opcode::LessEqual, Some(Opcode::GreaterEqual)),
        Alu::Min => Form::Binary(Opcode::Min, None),
        Alu::Max => Form::Binary(Opcode::Max, None),
        Alu::Neg => Form::Unary(Opcode::Neg),
        Alu::Abs => Form::Unary(Opcode::Abs),
        Alu::Floor => Form::Unary(Opcode::Floor),
        Alu::Fract => Form::Unary(Opcode::Fract),
        Alu::Saturate => Form::Unary(Opcode::Saturate),
        Alu::Canonicalize => Form::Unary(Opcode::Canonicalize),
        Alu::Sqrt => Form::Unary(Opcode::Sqrt),
        Alu::InverseSqrt => Form::Unary(Opcode::InverseSqrt),
        _ => return None,
    })
}

fn integer_form(op: Alu, is_signed: bool) -> Option<Form> {
    Some(match op {
        Alu::Add => commutative(Opcode::IntAdd),
        Alu::Mul => commutative(Opcode::IntMul),
        Alu::Equal => commutative(Opcode::IntEqual),
        Alu::NotEqual => commutative(Opcode::IntNotEqual),
        Alu::And => commutative(Opcode::And),
        Alu::Or => commutative(Opcode::Or),
        Alu::Xor => commutative(Opcode::Xor),
        Alu::Sub => Form::Binary(Opcode::IntSub, Some(Opcode::IntReverseSub)),
        Alu::ShiftLeft => Form::Binary(Opcode::ShiftLeft, None),
        Alu::ShiftRight => Form::Binary(if is_signed { Opcode::ShiftRight } else { Opcode::UnsignedShiftRight }, None),
        Alu::Less if !is_signed => Form::Binary(Opcode::UnsignedLess, None),
        Alu::Not => Form::Unary(Opcode::Not),
        Alu::Min => commutative(if is_signed { Opcode::IntMin } else { Opcode::UnsignedMin }),
        Alu::Max if is_signed => commutative(Opcode::IntMax),
        Alu::Less if is_signed => Form::Binary(Opcode::IntLess, Some(Opcode::IntGreater)),
        Alu::LessEqual if is_signed => Form::Binary(Opcode::IntLessEqual, Some(Opcode::IntGreaterEqual)),
        _ => return None,
    })
}

impl<'a> Compiler<'a> {
    pub fn form(&self, inst: &Inst) -> Option<Form> {
        let (from, to) = (self.shader.type_of(*inst.args.first()?), self.shader.type_of(*inst.results.first()?));
        match (inst.op, from, to) {
            _ if from.words() > 1 || to.words() > 1 => None,
            (Op::Derivative(Derivative::X), ..) => Some(Form::Unary(Opcode::DifferenceX)),
            (Op::Derivative(Derivative::Y), ..) => Some(Form::Unary(Opcode::DifferenceY)),
            _ if is_square(self.shader, inst) => Some(Form::Unary(Opcode::Square)),
            (Op::Alu(Alu::Select), ..) => Some(Form::Select),
            (Op::Alu(Alu::Convert), Type::I32, Type::F32) => Some(Form::Unary(Opcode::IntToFloat)),
            (Op::Alu(Alu::Convert), Type::F32, Type::I32) => Some(Form::Unary(Opcode::FloatToInt)),
            (Op::Alu(Alu::Convert), Type::I32 | Type::U32, Type::I32 | Type::U32) | (Op::Alu(Alu::Bitcast), ..) => {
                Some(Form::Identity)
            }
            (Op::Alu(op), Type::F32, _) => float_form(op),
            (Op::Alu(op), ..) => integer_form(op, from == Type::I32),
            _ => None,
        }
    }

    /// Takes an instruction that has a [`Form`].
    pub fn expression(&mut self, inst: &'a Inst) {
        let depth_of = |arg: &Value| match self.places[arg.index()] {
            Place::Deferred { depth, .. } => depth,
            _ => 0,
        };
        let (result, depth) = (inst.results[0], 1 + inst.args.iter().map(depth_of).max().unwrap_or(0));
        let held_by = |&arg: &Value| match self.places[arg.index()] {
            Place::Deferred { held, .. } => held,
            Place::At(Operand::Register(_)) => u32::from(self.analysis.is_used_once_in_own_block(arg)),
            _ => 0,
        };
        let held = inst.args[usize::from(is_square(self.shader, inst))..].iter().map(held_by).sum();
        self.places[result.index()] = Place::Deferred { inst, depth, held };
        let uses = self.analysis.uses_in_own_block(result);
        if let (true, 1, Some(uses @ 2..=MAX_SQUARINGS)) = (is_square(self.shader, inst), depth, uses) {
            self.uses_left[inst.args[0].index()] += uses - 1;
        } else if depth >= MAX_DEPTH || held >= MAX_HELD || uses != Some(1) {
            self.settle(result);
        }
    }

    fn deferred(&self, value: Value) -> Option<&'a Inst> {
        match self.places[value.index()] {
            Place::Deferred { inst, .. } => Some(inst),
            _ => None,
        }
    }

    /// Where `value` is, after computing it if that was put off. This does not count as a use.
    pub fn settle(&mut self, value: Value) -> Operand {
        match self.places[value.index()] {
            Place::At(operand) => operand,
            Place::Nowhere => Operand::Scalar(self.constant(self.shader.constant(value).unwrap_or(0))),
            Place::Deferred { inst, .. } => {
                self.compute(inst);
                let place = Operand::Register(self.define(value));
                self.link(Opcode::Store, &[place]);
                self.accumulator = Some(value);
                place
            }
        }
    }

    pub fn operand(&mut self, value: Value) -> Operand {
        self.uses_left[value.index()] = self.uses_left[value.index()].saturating_sub(1);
        self.settle(value)
    }

    /// As [`Self::operand`], but a scalar is spread over a register.
    pub fn register(&mut self, value: Value) -> Register {
        match self.operand(value) {
            Operand::Register(register) => register,
            scalar => {
                let register = self.new_register(1);
                self.copy(scalar, Operand::Register(register), 1);
                register
            }
        }
    }

    /// Puts `value` in the accumulator.
    pub fn accumulate(&mut self, value: Value) {
        if let Some(inst) = self.deferred(value) {
            return self.compute(inst);
        }
        let operand = self.operand(value);
        if self.accumulator != Some(value) {
            self.link(Opcode::Load, &[operand]);
            self.accumulator = Some(value);
        }
    }

    /// How much is saved by having `value` in the accumulator rather than as an operand.
    fn preference(&self, value: Value) -> u32 {
        match self.places[value.index()] {
            Place::Deferred { depth, .. } => 1 + depth,
            _ => u32::from(self.accumulator == Some(value)),
        }
    }

    /// The factors of a product that is still to be computed, with the better one for the accumulator first.
    fn factors(&self, value: Value) -> Option<[Value; 2]> {
        let inst = self.deferred(value).filter(|inst| inst.op == Op::Alu(Alu::Mul))?;
        let (a, b) = (inst.args[0], inst.args[1]);
        if a == b && self.deferred(a).is_some() {
            return None;
        }
        Some(if self.preference(b) > self.preference(a) { [b, a] } else { [a, b] })
    }

    fn apply<const N: usize>(&mut self, opcode: Opcode, first: Value, rest: [Value; N]) {
        let mut operands = rest.map(|value| self.operand(value));
        if matches!((opcode, &operands[..]), (Opcode::AddMul | Opcode::SubMul, [Operand::Scalar(_), _])) {
            operands.reverse();
        }
        self.accumulate(first);
        self.link(opcode, &operands);
    }

    fn compute(&mut self, inst: &'a Inst) {
        let args = &inst.args;
        match self.form(inst) {
            Some(Form::Unary(opcode)) => self.apply(opcode, args[0], []),
            Some(Form::Select) => self.apply(Opcode::Select, args[0], [args[1], args[2]]),
            Some(Form::Binary(opcode, reverse)) => self.compute_binary(opcode, reverse, args[0], args[1]),
            Some(Form::Identity) | None => self.accumulate(args[0]),
        }
    }

    fn compute_binary(&mut self, opcode: Opcode, reverse: Option<Opcode>, a: Value, b: Value) {
        let constant = self.shader.constant(b).map(|bits| bits as u32);
        let is_number = constant.is_some_and(|bits| !f32::from_bits(bits).is_nan());
        let product = match opcode {
            Opcode::Min if is_number => return self.apply(Opcode::MinWithNumber, a, [b]),
            Opcode::Max if is_number => return self.apply(Opcode::MaxWithNumber, a, [b]),
            Opcode::IntMul if constant.is_some_and(u32::is_power_of_two) => {
                let count = Operand::Scalar(self.constant(constant.map_or(0, u32::trailing_zeros).into()));
                self.accumulate(a);
                return self.link(Opcode::ShiftLeft, &[count]);
            }
            Opcode::Add => self.factors(b).map(|factors| (a, factors)).or_else(|| Some((b, self.factors(a)?))),
            Opcode::Sub => {
                self.factors(b).filter(|&[x, _]| self.preference(x) <= self.preference(a)).map(|factors| (a, factors))
            }
            _ => None,
        };
        if let Some((_, [x, _])) = product.filter(|(_, [x, y])| x == y) {
            // A square was counted as one use.
            self.uses_left[x.index()] += 1;
        }
        match (product, reverse) {
            (Some((term, factors)), _) if opcode == Opcode::Sub => self.apply(Opcode::SubMul, term, factors),
            (Some((term, [x, y])), _) if self.preference(x) > self.preference(term) => {
                self.apply(Opcode::MulAdd, x, [y, term])
            }
            (Some((term, factors)), _) => self.apply(Opcode::AddMul, term, factors),
            (None, Some(reverse)) if self.preference(b) > self.preference(a) => self.apply(reverse, b, [a]),
            (None, _) => self.apply(opcode, a, [b]),
        }
    }
}
