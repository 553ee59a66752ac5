//! Integer and floating-point literals (GLSL 4.60 §4.1.3 and §4.1.4).

use glsl_lang::lexer::Token;

use crate::language::{Language, gates, since};
use crate::log::{Result, error, require};
use crate::types::Scalar;

/// The value of decimal, octal or hexadecimal digits. It saturates.
pub fn integer_digits(text: &str) -> Option<u64> {
    wide_digits(text).map(|value| value.try_into().unwrap_or(u64::MAX))
}

fn wide_digits(text: &str) -> Option<u128> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (&text[2..], 16),
        [b'0', ..] => (text, 8),
        _ => (text, 10),
    };
    let mut digits = digits.chars().map(|digit| digit.to_digit(radix));
    digits.try_fold(0_u128, |value, digit| Some(value.saturating_mul(radix.into()).saturating_add(digit?.into())))
}

fn split_long_suffix(text: &str) -> Option<(Scalar, &str)> {
    let unsigned = text.strip_suffix("ul").or(text.strip_suffix("UL")).map(|digits| (Scalar::U64, digits));
    unsigned.or(text.strip_suffix(['l', 'L']).map(|digits| (Scalar::I64, digits)))
}

/// The grammar has no 64-bit integers, so they pass through it as names that start with a digit.
pub fn long_literal(name: &str) -> Option<(Scalar, u64)> {
    split_long_suffix(name).and_then(|(scalar, digits)| Some((scalar, digits.parse().ok()?)))
}

pub fn number(text: &str, language: &Language) -> Result<Token> {
    let malformed = || error!("`{text}` is not a number");
    let is_hexadecimal = matches!(text.as_bytes(), [b'0', b'x' | b'X', ..]);
    if !is_hexadecimal && text.contains(['.', 'e', 'E']) {
        if let Some(digits) = text.strip_suffix("lf").or(text.strip_suffix("LF")) {
            language.need(gates::DOUBLES, "a double-precision literal")?;
            return digits.parse().map(Token::DoubleConstant).map_err(|_| malformed());
        }
        let digits = text.strip_suffix(['f', 'F']);
        if digits.is_some() {
            // GLSL 1.10 has no suffix either, but shaders use it there and other drivers let them.
            language.need(since(110, 300).tolerated_since(110, 100), "the suffix `f`")?;
        }
        return digits.unwrap_or(text).parse().map(Token::FloatConstant).map_err(|_| malformed());
    }
    if let Some((scalar, digits)) = split_long_suffix(text) {
        language.need(gates::LONG_INTEGERS, "a 64-bit literal")?;
        let bits = wide_digits(digits).ok_or_else(malformed)?;
        let bits = u64::try_from(bits).map_err(|_| error!("`{text}` does not fit in 64 bits"))?;
        return Ok(Token::Identifier(format!("{bits}{}", if scalar == Scalar::U64 { "ul" } else { "l" }).into()));
    }
    let unsigned = text.strip_suffix(['u', 'U']);
    let value = integer_digits(unsigned.unwrap_or(text)).ok_or_else(malformed)?;
    // Before GLSL 1.30 an integer that is too large has an undefined value.
    require!(value <= u32::MAX.into() || !language.has(gates::V130), "`{text}` does not fit in 32 bits");
    if unsigned.is_some() {
        language.need(gates::INTEGERS, "an unsigned literal")?;
        return Ok(Token::UIntConstant(value as u32));
    }
    Ok(Token::IntConstant(value as i32))
}
