//! Builds a program from expressions, so that code that is generic over [`Arithmetic`] records itself.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use lanes::{Arithmetic, ByteCurve, F32, I32};
use smallvec::SmallVec;

use super::arithmetic::{saturate_to_int, saturate_to_unsigned};
use super::builder::{Builder, fold};
use crate::program::{Address, Binary, Op, Rounding, Shift, Unary, Vector};

/// A vector of words in a program that is being built. Its operators are those of signed integers.
#[derive(Clone, Copy)]
pub enum Int<'a> {
    Constant(u32),
    Vector(&'a RefCell<Builder>, Vector),
}

/// The arithmetic whose values are symbols.
#[derive(Clone, Copy)]
pub struct Recorded<'a>(PhantomData<Int<'a>>);

pub type Float<'a> = F32<Recorded<'a>>;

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

    /// Whether all its lanes are sure to be equal.
    pub fn is_uniform(self) -> bool {
        match self {
            Self::Constant(_) => true,
            Self::Vector(builder, vector) => builder.borrow().program.info(vector).is_uniform,
        }
    }

    /// Whether its program is to be interpreted.
    pub fn is_portable(self) -> bool {
        matches!(self, Self::Vector(builder, _) if builder.borrow().is_portable)
    }

    /// The condition and the two choices, if it is the result of one.
    pub fn as_select(self) -> Option<[Self; 3]> {
        let Self::Vector(builder, vector) = self else { return None };
        let borrowed = builder.borrow();
        let (Op::Select, &[condition, yes, no]) = borrowed.definition(vector)? else { return None };
        Some([condition, yes, no].map(|arg| Self::Vector(builder, arg)))
    }

    pub fn apply<const N: usize>(op: Op, args: [Self; N]) -> Self {
        let builder =
            args.iter().find_map(|arg| if let Self::Vector(builder, _) = arg { Some(*builder) } else { None });
        let Some(builder) = builder else {
            return Self::Constant(fold(
                op,
                &args.iter().filter_map(|arg| arg.as_constant()).collect::<SmallVec<[u32; 3]>>(),
            ));
        };
        let args = args.map(|arg| arg.vector(builder));
        Self::Vector(builder, builder.borrow_mut().compute(op, &args))
    }

    pub fn float(self) -> Float<'a> {
        F32(self)
    }

    pub fn to_float(self) -> Float<'a> {
        self.unary(Unary::ToFloat).float()
    }

    /// For the bits of a float.
    pub fn is_number(self) -> Self {
        self.binary(Binary::FloatEqual, self)
    }

    /// Looks each byte of `self` up in a table of sixteen. See [`Binary::ShuffleBytes`].
    fn look_up_in(self, table: [u8; 16]) -> Self {
        let Self::Vector(builder, _) = self else { unreachable!("only texels are looked up") };
        let words = std::array::from_fn(|word| u32::from_le_bytes(std::array::from_fn(|byte| table[4 * word + byte])));
        let table = builder.borrow_mut().program.at(Address::Quad(words));
        Self::Vector(builder, table).binary(Binary::ShuffleBytes, self)
    }

    /// A curve's value for the low byte of each half, by the steps that define a [`ByteCurve`].
    fn along(self, curve: &'static ByteCurve) -> Self {
        if let Self::Vector(builder, _) = self
            && builder.borrow().is_portable
        {
            builder.borrow_mut().program.curve = Some(curve);
            return Self::apply(Op::AlongCurve, [self]);
        }
        let (parabolas, steps) = ((self >> 4) & 0x000f_000f, (self << 12) & 0xf000_f000_u32.cast_signed());
        let sides = [parabolas | 0x8000_8000_u32.cast_signed(), (parabolas << 8) | 0x0080_0080];
        let [start_low, start_high, slope_low, slope_high, bend] =
            std::array::from_fn(|term| sides[term % 2].look_up_in(curve.terms[term]));
        let rise = |slope: Self| steps.binary(Binary::MulHighHalves, slope);
        // No sum carries out of its half.
        let value = (start_low | start_high) + rise((slope_low | slope_high) + rise(bend + bend));
        let least = rise(Self::Constant(u32::from(curve.least_slope) * 0x1_0001)) + 0x1_0001;
        value.binary(Binary::UnsignedMaxHalves, least).binary(Binary::MulHighHalves, Self::Constant(0x8000_8000))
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
            _ if self.as_constant().is_some() => {
                if self.as_constant() == Some(0) {
                    no
                } else {
                    yes
                }
            }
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

impl From<f32> for Int<'_> {
    fn from(value: f32) -> Self {
        Self::Constant(value.to_bits())
    }
}

impl<'a> From<Float<'a>> for Int<'a> {
    fn from(value: Float<'a>) -> Self {
        value.0
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:ident),*) => {$(
        impl<Other: Into<Self>> $trait<Other> for Int<'_> {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                self.binary(Binary::$op, other)
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Sub, Mul mul Mul, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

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

macro_rules! recorded {
    ($(fn $name:ident($($arg:ident),* $(; $other:ident: $ty:ty)?) = $body:expr;)*) => {$(
        fn $name($($arg: Int<'a>,)* $($other: $ty)?) -> Int<'a> {
            $body
        }
    )*};
    ($($name:ident $op:ident),*) => {
        recorded! { $(fn $name(a, b) = a.binary(Binary::$op, b);)* }
    };
}

impl<'a> Arithmetic for Recorded<'a> {
    type Int = Int<'a>;
    type Float = Int<'a>;
    type Truth = Int<'a>;

    recorded!(int_add Add, int_sub Sub, int_mul Mul, int_and And, int_or Or, int_xor Xor, int_equal Equal);
    recorded!(int_min Min, int_max Max, int_min_unsigned UnsignedMin);
    recorded!(halves_dot DotHalves, halves_multiply_high MulHighHalves);
    recorded!(float_add FloatAdd, float_sub FloatSub, float_mul FloatMul, float_div FloatDiv);
    recorded!(float_min FloatMin, float_max FloatMax);
    recorded!(float_equal FloatEqual, float_less FloatLess, float_less_equal FloatLessEqual);
    recorded!(truth_and And, truth_or Or, truth_xor Xor);
    recorded! {
        fn int_splat(; value: i32) = value.into();
        fn int_shift_left(a; count: u32) = a << count;
        fn int_shift_right(a; count: u32) = a >> count;
        fn int_shift_right_unsigned(a; count: u32) = a.shift_right_unsigned(count);
        fn int_shift_left_by(a, counts) = a.binary(Binary::Shift(Shift::Left), counts);
        fn int_less(a, b) = b.binary(Binary::Greater, a);
        fn int_less_equal(a, b) = !a.binary(Binary::Greater, b);
        fn int_to_float(a) = a.unary(Unary::ToFloat);
        fn int_as_float(a) = a;
        fn half_to_float(bits) = Int::apply(Op::UnpackHalf { is_high: false }, [bits]);
        fn float_splat(; value: f32) = value.into();
        fn float_neg(a) = a ^ i32::MIN;
        fn float_abs(a) = a & i32::MAX;
        fn float_sqrt(a) = a.unary(Unary::Sqrt);
        fn float_floor(a) = a.unary(Unary::Round(Rounding::Down));
        fn float_ceil(a) = a.unary(Unary::Round(Rounding::Up));
        fn float_trunc(a) = a.unary(Unary::Round(Rounding::TowardZero));
        fn float_round_even(a) = a.unary(Unary::Round(Rounding::NearestEven));
        fn float_round_to_int(a) = a.unary(Unary::RoundToInt);
        fn float_trunc_to_int(a) = a.unary(Unary::TruncToInt);
        fn float_saturate_to_int(a) = saturate_to_int(a.float());
        fn float_saturate_to_unsigned(a) = saturate_to_unsigned(a.float());
        fn float_to_half(a) = Int::apply(Op::PackHalf, [a]);
        fn float_bits(a) = a;
        fn truth_splat(; value: bool) = (-i32::from(value)).into();
        fn truth_not(a) = !a;
        fn truth_select(a, yes, no) = a.select(yes, no);
        fn truth_to_int(a) = a;
        fn int_as_truth(a) = a;
    }

    fn int_shuffle_quads<const ORDER: i32>(a: Int<'a>) -> Int<'a> {
        a.unary(Unary::ShuffleQuads(ORDER as u8))
    }

    fn halves_look_up(curve: &'static ByteCurve, words: Int<'a>) -> [I32<Self>; 2] {
        [words, words >> 8].map(|bytes| I32(bytes.along(curve)))
    }

    fn byte_look_up(curve: &'static ByteCurve, bytes: Int<'a>) -> Int<'a> {
        bytes.along(curve) & 0xffff
    }
}
