//! Builds a program from expressions, so that the functions of `lanes::math` record themselves.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Not, Shl, Shr, Sub};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::program::{Address, Binary, Op, Program, Rounding, Shift, Unary, Vector, VectorInfo};

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    /// What has been computed since the last label.
    known: FxHashMap<(Op, SmallVec<[Vector; 4]>), Vector>,
    selects: FxHashMap<Vector, [Vector; 3]>,
}

impl Builder {
    /// A pure operation on vectors that never change.
    pub fn compute(&mut self, op: Op, args: &[Vector]) -> Vector {
        *self.known.entry((op, SmallVec::from_slice(args))).or_insert_with(|| {
            let is_uniform = args.iter().all(|&arg| self.program.info(arg).is_uniform);
            let result = self.program.add_vector(VectorInfo { is_uniform, ..VectorInfo::default() });
            self.program.push(op, args, &[result]);
            self.selects.extend(args.try_into().ok().filter(|_| op == Op::Select).map(|args| (result, args)));
            result
        })
    }

    pub fn control(&mut self, op: Op, args: &[Vector]) {
        if matches!(op, Op::Label(_) | Op::Loop(_)) && !self.known.is_empty() {
            self.known = FxHashMap::default();
        }
        self.program.push(op, args, &[]);
    }
}

/// A vector of words in a program that is being built. Its operators are those of signed integers.
#[derive(Clone, Copy)]
pub enum Int<'a> {
    Constant(u32),
    Vector(&'a RefCell<Builder>, Vector),
}

#[derive(Clone, Copy, Default)]
pub struct Float<'a>(pub Int<'a>);

impl<'a> Int<'a> {
    pub fn vector(self, builder: &RefCell<Builder>) -> Vector {
        match self {
            Self::Constant(bits) => builder.borrow_mut().program.at(Address::Constant(bits)),
            Self::Vector(_, vector) => vector,
        }
    }

    pub fn as_constant(self) -> Option<u32> {
        match self {
            Self::Constant(bits) => Some(bits),
            Self::Vector(builder, vector) => builder.borrow().program.as_constant(vector),
        }
    }

    /// The condition and the two choices, if it is the result of one.
    pub fn as_select(self) -> Option<[Self; 3]> {
        let Self::Vector(builder, vector) = self else { return None };
        builder.borrow().selects.get(&vector).map(|args| args.map(|arg| Self::Vector(builder, arg)))
    }

    pub fn apply<const N: usize>(op: Op, args: [Self; N]) -> Self {
        let builder =
            args.iter().find_map(|arg| if let Self::Vector(builder, _) = arg { Some(*builder) } else { None });
        let builder = builder.expect("an expression has an operand that is no literal");
        let args = args.map(|arg| arg.vector(builder));
        Self::Vector(builder, builder.borrow_mut().compute(op, &args))
    }

    pub fn unary(self, op: Unary) -> Self {
        Self::apply(Op::Unary(op), [self])
    }

    pub fn binary(self, op: Binary, other: impl Into<Self>) -> Self {
        Self::apply(Op::Binary(op), [self, other.into()])
    }

    pub fn shift(self, shift: Shift, count: u32) -> Self {
        if count == 0 { self } else { Self::apply(Op::ShiftBy(shift, count as u8), [self]) }
    }

    pub fn shift_right_unsigned(self, count: u32) -> Self {
        self.shift(Shift::UnsignedRight, count)
    }

    /// For a truth.
    pub fn select(self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        let (yes, no) = (yes.into(), no.into());
        match (yes.as_constant(), no.as_constant()) {
            (_, Some(0)) => self & yes,
            (Some(0), _) => self.binary(Binary::AndNot, no),
            (Some(u32::MAX), _) => self | no,
            _ => Self::apply(Op::Select, [self, yes, no]),
        }
    }

    pub fn equal(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Equal, other)
    }

    pub fn less_equal_unsigned(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::UnsignedMin, other).equal(self)
    }
}

impl Default for Int<'_> {
    fn default() -> Self {
        Self::Constant(0)
    }
}

impl From<i32> for Int<'_> {
    fn from(value: i32) -> Self {
        Self::Constant(value.cast_unsigned())
    }
}

impl From<f32> for Float<'_> {
    fn from(value: f32) -> Self {
        Self(Int::Constant(value.to_bits()))
    }
}

impl<'a> From<Float<'a>> for Int<'a> {
    fn from(value: Float<'a>) -> Self {
        value.0
    }
}

macro_rules! operators {
    ($symbol:ident, $wrap:expr; $($trait:ident $method:ident $op:ident),*) => {$(
        impl<Other: Into<Self>> $trait<Other> for $symbol<'_> {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                let other: Self = other.into();
                $wrap(Int::from(self).binary(Binary::$op, other))
            }
        }
    )*};
}

operators!(Int, std::convert::identity; Add add Add, Sub sub Sub, Mul mul Mul, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);
operators!(Float, Float; Add add FloatAdd, Sub sub FloatSub, Mul mul FloatMul, Div div FloatDiv);

impl Not for Int<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ -1
    }
}

impl Shl<u32> for Int<'_> {
    type Output = Self;

    fn shl(self, count: u32) -> Self {
        self.shift(Shift::Left, count)
    }
}

impl Shr<u32> for Int<'_> {
    type Output = Self;

    fn shr(self, count: u32) -> Self {
        self.shift(Shift::Right, count)
    }
}

impl<'a> Float<'a> {
    /// The result is a truth, or the bits of a float.
    pub fn binary(self, op: Binary, other: impl Into<Self>) -> Int<'a> {
        self.0.binary(op, other.into())
    }

    pub fn is_number(self) -> Int<'a> {
        self.binary(Binary::FloatEqual, self)
    }
}

impl<'a> lanes::Float for Float<'a> {
    type Int = Int<'a>;

    fn abs(self) -> Self {
        Self(self.0 & i32::MAX)
    }

    fn floor(self) -> Self {
        Self(self.0.unary(Unary::Round(Rounding::Down)))
    }

    fn clamp(self, low: f32, high: f32) -> Self {
        Self(Self(self.binary(Binary::FloatMax, low)).binary(Binary::FloatMin, high))
    }

    fn bits(self) -> Int<'a> {
        self.0
    }

    fn round_to_int(self) -> Int<'a> {
        self.0.unary(Unary::RoundToInt)
    }

    fn trunc_to_int(self) -> Int<'a> {
        self.0.unary(Unary::TruncToInt)
    }

    fn if_less(self, limit: f32, yes: Self, no: Self) -> Self {
        Self(self.binary(Binary::FloatLess, limit).select(yes, no))
    }
}

impl<'a> lanes::Integer for Int<'a> {
    type Float = Float<'a>;

    fn as_float(self) -> Float<'a> {
        Float(self)
    }

    fn to_float(self) -> Float<'a> {
        Float(self.unary(Unary::ToFloat))
    }

    fn min(self, limit: i32) -> Self {
        self.binary(Binary::Min, limit)
    }

    fn if_less(self, limit: i32, yes: Self, no: Self) -> Self {
        self.binary(Binary::Greater, limit - 1).select(no, yes)
    }
}
