//! Evaluates the integer expressions of `#if` and `#line`, after macro expansion.

use super::scan::{Kind, Token};
use crate::bounds::MAX_PREPROCESSOR_NESTING;
use crate::log::{Result, error, fail, require};
use crate::syntax::integer_digits;

/// From the loosest binding to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub struct Evaluator<'a> {
    pub rest: &'a [Token],
    /// GLSL ES makes an undefined name an error. Desktop shaders rely on its being 0, as in C++.
    names_are_errors: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(tokens: &'a [Token], names_are_errors: bool) -> Self {
        Self { rest: tokens, names_are_errors }
    }

    /// Reads one expression.
    pub fn expression(&mut self) -> Result<i64> {
        self.binary(0, true, 0)
    }

    /// `is_live` is false on the side of `&&` or `||` that is not evaluated.
    fn binary(&mut self, min_level: usize, is_live: bool, depth: usize) -> Result<i64> {
        let mut left = self.unary(is_live, depth)?;
        while let [operator, rest @ ..] = self.rest
            && let Some(level) = LEVELS.iter().position(|level| level.contains(&operator.text.as_str()))
            && level >= min_level
        {
            self.rest = rest;
            let is_decided = operator.is("||") && left != 0 || operator.is("&&") && left == 0;
            let right = self.binary(level + 1, is_live && !is_decided, depth + 1)?;
            left = match apply(&operator.text, left, right) {
                None if is_live => fail!("division by zero in a directive"),
                result => result.unwrap_or(0),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, is_live: bool, depth: usize) -> Result<i64> {
        require!(
            depth <= MAX_PREPROCESSOR_NESTING,
            "the expression is nested more than {MAX_PREPROCESSOR_NESTING} deep"
        );
        let [token, rest @ ..] = self.rest else { fail!("the directive's expression is incomplete") };
        self.rest = rest;
        Ok(match (token.kind, token.text.as_str()) {
            (Kind::Number, text) => {
                let value = integer_digits(text.strip_suffix(['u', 'U']).unwrap_or(text));
                value.ok_or_else(|| error!("`{text}` is not an integer"))? as i64
            }
            (Kind::Name, name) if is_live && self.names_are_errors => fail!("macro `{name}` is not defined"),
            (Kind::Name, _) => 0,
            (_, "+") => self.unary(is_live, depth + 1)?,
            (_, "-") => self.unary(is_live, depth + 1)?.wrapping_neg(),
            (_, "~") => !self.unary(is_live, depth + 1)?,
            (_, "!") => (self.unary(is_live, depth + 1)? == 0).into(),
            (_, "(") => {
                let value = self.binary(0, is_live, depth + 1)?;
                require!(self.rest.first().is_some_and(|close| close.is(")")), "`)` is missing in the directive");
                self.rest = &self.rest[1..];
                value
            }
            (_, text) => fail!("unexpected `{text}` in the directive"),
        })
    }
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        _ if right == 0 => return None,
        "/" => left.wrapping_div(right),
        _ => left.wrapping_rem(right),
    })
}
