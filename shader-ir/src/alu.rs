//! Operations that compute one scalar from others.

use serde::{Deserialize, Serialize};

/// Arguments and the result all have one type, unless a variant says otherwise. Integers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Alu {
    Add,
    Sub,
    Mul,
    /// An integer divided by zero gives all ones.
    Div,
    /// The integer remainder, with the sign of the dividend. A zero divisor gives all ones.
    Rem,
    /// `if a < b { a } else { b }`, but a NaN gives the other operand, which programs rely on.
    Min,
    /// As `Min`, with `a > b`.
    Max,
    Neg,
    Abs,
    /// The high half of the product of two 32-bit integers.
    MulHigh,

    Floor,
    Ceil,
    Trunc,
    RoundEven,
    /// `a - floor(a)`.
    Fract,
    /// Clamps to 0..=1. A NaN gives 0.
    Saturate,
    Sqrt,
    InverseSqrt,

    // These take `F32` only.
    Exp2,
    Log2,
    /// `exp2(b * log2(|a|))`, and 1 when `b` is 0.
    Pow,
    Sin,
    Cos,

    // These take integers and `Bool`.
    And,
    Or,
    Xor,
    Not,
    /// The count is any 32-bit integer, taken modulo the width.
    ShiftLeft,
    /// Arithmetic for signed types. The count is as for `ShiftLeft`.
    ShiftRight,

    // These take a 32-bit integer and give its type.
    CountOnes,
    LeadingZeros,
    ReverseBits,

    // These give `Bool`. With a NaN, only `NotEqual` is true.
    Equal,
    NotEqual,
    Less,
    LessEqual,

    /// `if a { b } else { c }`, where `a` is `Bool`.
    Select,
    /// Converts a number to the result's numeric type. Floats go to integers toward zero, saturating, with NaN as
    /// zero. Integers go to other integers as Rust's `as` does.
    Convert,
    /// Gives the same bits another type of the same size.
    Bitcast,
    /// `F32` to the bits of the nearest half float, as `U32`.
    PackHalf,
    /// The low 16 bits of a `U32`, as a half float, to `F32`.
    UnpackHalf,
    /// Joins a low and a high `U32` into any 64-bit type.
    Join,
    /// The low word of a 64-bit value, as `U32`.
    LowWord,
    /// The high word of a 64-bit value, as `U32`.
    HighWord,
    /// Turns every NaN into the one with no sign and no payload, and keeps all other bits.
    Canonicalize,
}

impl Alu {
    pub fn arity(self) -> usize {
        use Alu::*;
        match self {
            Select => 3,
            Add | Sub | Mul | Div | Rem | Min | Max | MulHigh | Pow | And | Or | Xor | ShiftLeft | ShiftRight
            | Equal | NotEqual | Less | LessEqual | Join => 2,
            _ => 1,
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual | Self::Less | Self::LessEqual)
    }

    pub fn is_commutative(self) -> bool {
        use Alu::*;
        matches!(self, Add | Mul | MulHigh | And | Or | Xor | Equal | NotEqual)
    }
}
