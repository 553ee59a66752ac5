//! Splits program text into names, numbers and symbols.

use std::fmt::Arguments;

use crate::Error;

pub type Result<T = ()> = std::result::Result<T, Error>;

/// Returns an error at the token that was read last.
macro_rules! fail {
    ($tokens:expr, $($reason:tt)+) => { return Err($tokens.error(format_args!($($reason)+))) };
}

macro_rules! require {
    ($tokens:expr, $condition:expr, $($reason:tt)+) => {
        if !$condition {
            fail!($tokens, $($reason)+)
        }
    };
}

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    source: &'a [u8],
    /// Where the token that was read last starts and ends.
    start: usize,
    end: usize,
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

pub fn is_name(token: &str) -> bool {
    token.bytes().next().is_some_and(|first| is_name_byte(first) && !first.is_ascii_digit())
}

fn is_number(token: &str) -> bool {
    matches!(token.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

impl<'a> Tokens<'a> {
    pub fn after_header(source: &'a [u8], header: &str) -> Result<Self> {
        let start = if source.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let tokens = Self { source, start, end: start + header.len() };
        require!(tokens, source[start..].starts_with(header.as_bytes()), "the program must start with `{header}`");
        Ok(tokens)
    }

    #[cold]
    pub fn error(&self, reason: Arguments<'_>) -> Error {
        let lines = self.source[..self.start].split(|&byte| byte == b'\n');
        let (line, column) = lines.fold((0, 0), |(count, _), line| (count + 1, line.len() + 1));
        Error { position: self.start, message: format!("0:{line}({column}): error: {reason}") }
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.end += self.source[self.end..].iter().take_while(|&&byte| test(byte)).count();
    }

    /// The empty string at the end of the text, and U+FFFD for a byte that is not ASCII.
    pub fn read(&mut self) -> &'a str {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if self.source.get(self.end) != Some(&b'#') {
                break;
            }
            self.skip_while(|byte| byte != b'\n' && byte != b'\r');
        }
        self.start = self.end;
        match self.source[self.start..] {
            [] => {}
            [b'1'..=b'3', b'D', ..] | [b'.', b'.', ..] => self.end += 2,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.skip_number(),
            [first, ..] if is_name_byte(first) => self.skip_while(is_name_byte),
            _ => self.end += 1,
        }
        std::str::from_utf8(&self.source[self.start..self.end]).unwrap_or("\u{FFFD}")
    }

    fn skip_number(&mut self) {
        self.skip_while(|byte| byte.is_ascii_digit());
        // In `0..3` the dots are a range.
        if self.source[self.end..].starts_with(b".") && !self.source[self.end..].starts_with(b"..") {
            self.end += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.source[self.end..] {
            self.end += 2;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
    }

    pub fn peek(mut self) -> &'a str {
        self.read()
    }

    /// Reads `wanted` if it comes next.
    pub fn accept(&mut self, wanted: &str) -> bool {
        let is_next = self.peek() == wanted;
        if is_next {
            self.read();
        }
        is_next
    }

    pub fn expect(&mut self, wanted: &str) -> Result {
        if self.read() == wanted { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    /// The error for a token that was read where `wanted` should stand.
    pub fn unexpected(&self, wanted: &str) -> Error {
        match String::from_utf8_lossy(&self.source[self.start..self.end]) {
            found if found.is_empty() => self.error(format_args!("the program ends where it needs {wanted}")),
            found => self.error(format_args!("expected {wanted}, not `{}`", found.escape_default())),
        }
    }

    /// Reads `.word` if one of `words` comes next, and gives its position among them.
    pub fn accept_member(&mut self, words: &[&str]) -> Option<usize> {
        let mut ahead = *self;
        let word = ahead.accept(".").then(|| ahead.read())?;
        let position = words.iter().position(|&known| known == word)?;
        *self = ahead;
        Some(position)
    }

    pub fn expect_member(&mut self, words: &[&str]) -> Result<usize> {
        self.expect(".")?;
        let word = self.read();
        words
            .iter()
            .position(|&known| known == word)
            .ok_or_else(|| self.unexpected(&format!("one of {}", words.join(", "))))
    }

    /// Reads `.word`.
    pub fn member(&mut self) -> Result<&'a str> {
        self.expect(".").map(|()| self.read())
    }

    pub fn integer_below(&mut self, limit: usize) -> Result<usize> {
        let token = self.read();
        token
            .parse()
            .ok()
            .filter(|&value| value < limit)
            .ok_or_else(|| self.unexpected(&format!("an integer below {limit}")))
    }

    /// Reads `[n]`.
    pub fn index_below(&mut self, limit: usize) -> Result<u8> {
        self.expect("[")?;
        let index = self.integer_below(limit)?;
        self.expect("]").map(|()| index as u8)
    }

    /// Reads `[n]` if it comes next, and gives 0 otherwise.
    pub fn optional_index_below(&mut self, limit: usize) -> Result<u8> {
        if self.peek() == "[" { self.index_below(limit) } else { Ok(0) }
    }

    /// Reads `[n]`, or `[n..m]` if that is allowed.
    pub fn range_below(&mut self, limit: usize, allows_many: bool) -> Result<std::ops::RangeInclusive<usize>> {
        self.expect("[")?;
        let first = self.integer_below(limit)?;
        let last = if allows_many && self.accept("..") { self.integer_below(limit)? } else { first };
        require!(self, first <= last, "the range ends before it starts");
        self.expect("]").map(|()| first..=last)
    }

    /// Reads an optional sign, and tells whether it is a minus.
    pub fn sign(&mut self) -> bool {
        !self.accept("+") && self.accept("-")
    }

    pub fn signed_number(&mut self) -> Result<f32> {
        let (is_negative, token) = (self.sign(), self.read());
        let value: f32 = token.parse().ok().filter(|_| is_number(token)).ok_or_else(|| self.unexpected("a number"))?;
        Ok(if is_negative { -value } else { value })
    }
}
