//! Splits source bytes into lines of preprocessing tokens, without comments and line continuations.

use lang_util::SmolStr;

use crate::bounds::{MAX_TOKEN_LENGTH, MAX_TOKENS};
use crate::log::{Locate, Position, Result, error, require};
use crate::memory::{BYTES_FOR_SCANNED_TOKEN, Gauge};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// An operator, or any other character. Those that GLSL lacks are errors only if they reach the parser.
    Symbol,
    /// A path in `#include` or `#line`, with its quotes or angle brackets.
    Path,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: SmolStr,
    pub position: Position,
    pub follows_space: bool,
    /// Set on a macro's name that came out of its own expansion, and so must stay as it is.
    pub is_final: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// A number that stands in this token's place.
    pub fn replaced_by_number(&self, value: u32) -> Self {
        Self { kind: Kind::Number, text: value.to_string().into(), ..*self }
    }
}

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const LONG_OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=", "%=", "&=",
    "|=", "^=", "##",
];

#[derive(Clone)]
pub struct Scanner<'a> {
    rest: &'a [u8],
    /// Of the next byte. `#line` changes it.
    pub position: Position,
    pub token_count: usize,
    gauge: Gauge,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a [u8]) -> Self {
        let mut scanner = Self {
            rest: source,
            position: Position { source: 0, line: 1, column: 1 },
            token_count: 0,
            gauge: Gauge::default(),
        };
        scanner.skip_continuations();
        scanner
    }

    pub fn is_finished(&self) -> bool {
        self.rest.is_empty()
    }

    /// Appends the tokens of the next line, and moves past its end.
    pub fn read_line(&mut self, tokens: &mut Vec<Token>) -> Result {
        let mut follows_space = true;
        while let Some(byte) = self.peek() {
            let position = self.position;
            if byte == b'\n' || byte == b'\r' {
                self.advance();
                break;
            }
            if self.skip_blank(byte).at(position)? {
                follows_space = true;
                continue;
            }
            let is_path = matches!(&tokens[..], [hash, name, ..] if hash.is("#")
                && (name.is("include") && byte == b'<' || (name.is("include") || name.is("line")) && byte == b'"'));
            let (kind, text) = if is_path { self.read_path(byte) } else { self.read_token(byte) }.at(position)?;
            tokens.push(Token { kind, text, position, follows_space, is_final: false });
            follows_space = false;
        }
        Ok(())
    }

    fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    fn peek_second(&self) -> Option<u8> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.peek()
    }

    fn advance(&mut self) {
        if !self.skip_newline() {
            self.rest = self.rest.get(1..).unwrap_or_default();
            self.position.column = self.position.column.saturating_add(1);
        }
        self.skip_continuations();
    }

    /// GLSL 4.60 §3.1: a carriage return and a line feed together, in either order, end one line.
    fn skip_newline(&mut self) -> bool {
        let ([b'\r', b'\n', rest @ ..] | [b'\n', b'\r', rest @ ..] | [b'\n' | b'\r', rest @ ..]) = self.rest else {
            return false;
        };
        self.rest = rest;
        self.position = Position { line: self.position.line.wrapping_add(1), column: 1, ..self.position };
        true
    }

    fn skip_continuations(&mut self) {
        while let [b'\\', b'\n' | b'\r', ..] = self.rest {
            self.rest = &self.rest[1..];
            self.skip_newline();
        }
    }

    /// Skips one blank or comment. Programs join files into one source, so a byte-order mark or a file's final NUL
    /// can turn up anywhere.
    fn skip_blank(&mut self, byte: u8) -> Result<bool> {
        match byte {
            b' ' | b'\t' | b'\x0B' | b'\x0C' | 0 => self.advance(),
            0xEF if self.rest.starts_with(BYTE_ORDER_MARK) => self.rest = &self.rest[BYTE_ORDER_MARK.len()..],
            b'/' if self.peek_second() == Some(b'/') => {
                while self.peek().is_some_and(|byte| byte != b'\n' && byte != b'\r') {
                    self.advance();
                }
            }
            b'/' if self.peek_second() == Some(b'*') => {
                self.advance();
                self.advance();
                while self.peek().ok_or_else(|| error!("this comment has no end"))? != b'*'
                    || self.peek_second() != Some(b'/')
                {
                    self.advance();
                }
                self.advance();
                self.advance();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn read_token(&mut self, first: u8) -> Result<(Kind, SmolStr)> {
        self.token_count += 1;
        require!(self.token_count <= MAX_TOKENS, "the shader has more than {MAX_TOKENS} tokens");
        self.gauge.admit(self.token_count, BYTES_FOR_SCANNED_TOKEN)?;
        let kind = match first {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => Kind::Name,
            b'0'..=b'9' => Kind::Number,
            b'.' if self.peek_second().is_some_and(|byte| byte.is_ascii_digit()) => Kind::Number,
            _ => return Ok((Kind::Symbol, self.read_symbol(first))),
        };
        let mut text = smallvec::SmallVec::<[u8; 64]>::new();
        while let Some(byte) = self.peek() {
            let is_exponent_sign = matches!(byte, b'+' | b'-')
                && matches!(text.last(), Some(b'e' | b'E'))
                && !matches!(text.get(1), Some(b'x' | b'X'));
            if !(byte.is_ascii_alphanumeric()
                || byte == b'_'
                || kind == Kind::Number && (byte == b'.' || is_exponent_sign))
            {
                break;
            }
            require!(text.len() < MAX_TOKEN_LENGTH, "a name or number is longer than {MAX_TOKEN_LENGTH} characters");
            text.push(byte);
            self.advance();
        }
        Ok((kind, String::from_utf8_lossy(&text).as_ref().into()))
    }

    fn read_path(&mut self, open: u8) -> Result<(Kind, SmolStr)> {
        let close = if open == b'<' { b'>' } else { open };
        let end = self.rest[1..].iter().take(MAX_TOKEN_LENGTH).position(|byte| [close, b'\n', b'\r'].contains(byte));
        let Some(end) = end.filter(|&end| self.rest[end + 1] == close) else { return self.read_token(open) };
        let text = String::from_utf8_lossy(&self.rest[..end + 2]).as_ref().into();
        self.rest = &self.rest[end + 1..];
        self.advance();
        Ok((Kind::Path, text))
    }

    fn read_symbol(&mut self, first: u8) -> SmolStr {
        self.advance();
        if matches!(self.peek(), Some(b'<' | b'>' | b'=' | b'+' | b'-' | b'&' | b'|' | b'^' | b'#')) {
            let ahead = [first, self.peek().unwrap_or(0), self.peek_second().unwrap_or(0)];
            if let Some(operator) = LONG_OPERATORS.iter().find(|operator| ahead.starts_with(operator.as_bytes())) {
                (1..operator.len()).for_each(|_| self.advance());
                return SmolStr::new_static(operator);
            }
        }
        SmolStr::new(char::from(first).encode_utf8(&mut [0; 4]))
    }
}
