//! Feeds glsl-lang's parser with tokens that know the shader's dialect.
//!
//! The grammar wants type names marked. They are found by what follows them, so scopes are left to the checker: a
//! variable may hide a structure's name, and `S(1)` parses as a call whatever `S` turns out to be. A span's offsets
//! are indices of preprocessed tokens.

mod keywords;
mod literal;

use std::fmt;

use glsl_lang::ast::TranslationUnit;
use glsl_lang::lexer::{HasLexerError, ParseContext, Token};
use glsl_lang::parse::{HasParser, LangParser};
use lalrpop_util::ParseError;
use lang_util::position::LexerPosition;
use lang_util::{FileId, SmolStr, TextSize};
pub use literal::{integer_digits, long_literal};

use crate::extension::Extension;
use crate::language::{Language, NEVER, only_with, since};
use crate::log::{Error, Locate, Result, error, fail, require};
use crate::preprocess::{self, Kind};
use crate::types::builtin_type;

/// The grammar allows `invariant` in few places, so it is passed as a layout qualifier of this name.
pub const INVARIANT_MARKER: &str = "#invariant";
/// The type that is put into `invariant a, b;` and `precise a;`, which name none.
pub const EXISTING_TYPE_MARKER: &str = "#existing";

/// GLSL ES 3.20 §3.8.
const MAX_ES_NAME_LENGTH: usize = 1024;

/// A token for the parser, with the index of the preprocessed token that it came from.
type Indexed = (Token, u32);

pub fn parse(source: &[preprocess::Token], language: &Language) -> Result<TranslationUnit> {
    let mut tokens = Vec::with_capacity(source.len());
    let mut indices = Vec::with_capacity(source.len());
    let joins_words = language.has(only_with(Extension::EXT_gpu_shader4));
    let mut rest = source.iter().zip(0..).peekable();
    while let Some((mut token, index)) = rest.next() {
        // EXT_gpu_shader4 spells `uint` and a fragment shader's `out` in two words each.
        let mut joins =
            |first: &str, second: &str| rest.next_if(|(next, _)| joins_words && token.is(first) && next.is(second));
        let is_unsigned = joins("unsigned", "int").is_some();
        if let Some((out, _)) = joins("varying", "out") {
            token = out;
        }
        tokens.push(if is_unsigned {
            Token::TypeName(SmolStr::new_static("uint"))
        } else {
            classify(token, language).at(token.position)?
        });
        indices.push(index);
    }
    if let Some(word) = misplaced_layout_word(&tokens, language).map(|at| &source[indices[at] as usize]) {
        let error = error!("`{}` is a reserved word in {}", word.text, language.version);
        return Err(Error { position: Some(word.position), ..error });
    }
    mark_type_names(&mut tokens);
    // The grammar's lists would take a leading comma.
    let stray_comma = tokens.windows(2).position(|pair| pair == [Token::LeftParen, Token::Comma]);
    let index = match stray_comma {
        Some(at) => indices[at + 1] as usize,
        None => {
            let mut stream = Stream(insert_markers(tokens, indices).into_iter());
            let parser = <<TranslationUnit as HasParser>::Parser as LangParser>::new();
            match LangParser::parse(&parser, ParseContext::default(), &mut stream) {
                Ok(unit) => return Ok(unit),
                Err(ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token }) => {
                    token.0.offset.into()
                }
                Err(_) => source.len(),
            }
        }
    };
    Err(syntax_error(source, index, language))
}

/// GLSL 1.40 to 4.30 reserve two words that are also layout qualifiers. Gives the first that stands elsewhere.
fn misplaced_layout_word(tokens: &[Token], language: &Language) -> Option<usize> {
    if language.version.es || !(140..=430).contains(&language.version.number) {
        return None;
    }
    // The parentheses that are open in a `layout(…)`.
    let mut depth = 0;
    tokens.iter().enumerate().position(|(at, token)| {
        match token {
            Token::LeftParen if depth > 0 || at > 0 && matches!(tokens[at - 1], Token::Layout) => depth += 1,
            Token::RightParen if depth > 0 => depth -= 1,
            _ => {}
        }
        depth == 0 && matches!(token, Token::Identifier(name) if name == "packed" || name == "row_major")
    })
}

fn syntax_error(source: &[preprocess::Token], index: usize, language: &Language) -> Error {
    let Some(token) = source.get(index) else {
        let position = source.last().map(|token| token.position);
        return Error { position, ..error!("syntax error: the shader ends too early") };
    };
    // A keyword of a later version is the likeliest cause.
    let mut nearby = source[index.saturating_sub(2)..=index].iter();
    let too_new = nearby.find_map(|token| newer_keyword(&token.text, language));
    Error {
        position: Some(token.position),
        ..too_new.unwrap_or_else(|| error!("syntax error: unexpected `{}`", token.text))
    }
}

/// The error for `word`, if it is a keyword that this dialect lacks.
pub fn newer_keyword(word: &str, language: &Language) -> Option<Error> {
    language.need(keywords::keyword(word)?.1, format_args!("`{word}`")).err()
}

fn classify(token: &preprocess::Token, language: &Language) -> Result<Token> {
    let text = token.text.as_str();
    match token.kind {
        Kind::Number => literal::number(text, language),
        Kind::Path => fail!("unexpected `{text}`"),
        Kind::Symbol => match keywords::symbol(text) {
            Some(symbol) => Ok(symbol),
            None if text.bytes().all(|byte| byte.is_ascii_graphic()) => fail!("unexpected character `{text}`"),
            None => fail!("unexpected byte {:#04X} outside a comment", text.chars().next().map_or(0, u32::from)),
        },
        Kind::Name => {
            let is_too_long = text.len() > MAX_ES_NAME_LENGTH && language.has(since(NEVER, 300));
            require!(!is_too_long, "a name in GLSL ES has at most {MAX_ES_NAME_LENGTH} characters");
            if let Some((keyword, gate)) = keywords::keyword(text)
                && language.has(gate)
            {
                return Ok(keyword);
            }
            if builtin_type(text).is_some_and(|(_, gate)| language.has(*gate)) {
                return Ok(Token::TypeName(token.text.clone()));
            }
            require!(!keywords::is_reserved(text, language), "`{text}` is a reserved word in {}", language.version);
            Ok(Token::Identifier(token.text.clone()))
        }
    }
}

/// For each token, the index of the first one from there on that is not part of a row of `[…]`.
fn skip_table(tokens: &[Token]) -> Vec<usize> {
    let mut after: Vec<usize> = (0..=tokens.len()).collect();
    let mut closes = Vec::new();
    for (index, token) in tokens.iter().enumerate().rev() {
        match token {
            Token::RightBracket => closes.push(index),
            Token::LeftBracket => after[index] = closes.pop().map_or(index, |close| after[close + 1]),
            _ => {}
        }
    }
    after
}

/// Marks the names in `S x`, `S[2] x`, `S[2](…)`, a global `S;` and the unnamed parameters of `void f(S, in S)`.
fn mark_type_names(tokens: &mut [Token]) {
    let after_brackets = skip_table(tokens);
    // Where the name of a declaration would stand after the latest type.
    let mut declared_name = usize::MAX;
    let (mut depth, mut parameter_depth, mut expects_parameter) = (0_usize, None, false);
    let (mut lists_types, mut open_braces) = (false, 0);
    for index in 0..tokens.len() {
        let next = after_brackets[index + 1];
        lists_types &= tokens[index] != Token::RightParen;
        lists_types |= index > 0 && tokens[index - 1..=index] == [Token::Subroutine, Token::LeftParen];
        match &tokens[index] {
            Token::Identifier(name) => {
                let is_type = match tokens.get(next) {
                    Some(Token::Identifier(_)) => true,
                    Some(Token::LeftParen) => next > index + 1,
                    Some(Token::Semicolon) if open_braces == 0 => index > 0 && tokens[index - 1] == Token::Semicolon,
                    _ => expects_parameter || lists_types,
                };
                if is_type && index != declared_name {
                    tokens[index] = Token::TypeName(name.clone());
                }
            }
            Token::LeftParen => {
                depth += 1;
                if index > 0 && index - 1 == declared_name && matches!(tokens[declared_name], Token::Identifier(_)) {
                    (parameter_depth, expects_parameter) = (Some(depth), true);
                }
            }
            Token::RightParen => {
                parameter_depth = parameter_depth.filter(|&open| open != depth);
                (depth, expects_parameter) = (depth.saturating_sub(1), false);
            }
            Token::LeftBrace => open_braces += 1,
            Token::RightBrace => open_braces -= 1,
            Token::Comma => expects_parameter = parameter_depth == Some(depth),
            _ => {}
        }
        if matches!(tokens[index], Token::TypeName(_) | Token::Void) {
            (declared_name, expects_parameter) = (next, false);
        }
    }
}

fn insert_markers(tokens: Vec<Token>, indices: Vec<u32>) -> Vec<Indexed> {
    let mut output: Vec<Indexed> = Vec::with_capacity(tokens.len());
    let mut tokens = tokens.into_iter().zip(indices).peekable();
    while let Some((token, index)) = tokens.next() {
        let may_redeclare = matches!(token, Token::Invariant | Token::Precise);
        if token == Token::Invariant {
            let marker = Token::Identifier(SmolStr::new_static(INVARIANT_MARKER));
            output.extend([Token::Layout, Token::LeftParen, marker, Token::RightParen].map(|token| (token, index)));
        } else {
            output.push((token, index));
        }
        if may_redeclare && matches!(tokens.peek(), Some((Token::Identifier(_), _))) {
            output.push((Token::TypeName(SmolStr::new_static(EXISTING_TYPE_MARKER)), index));
        }
    }
    output
}

struct Stream(std::vec::IntoIter<Indexed>);

/// Tokens are checked before parsing starts, so the stream cannot fail.
#[derive(Debug)]
enum NoError {}

impl fmt::Display for NoError {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {}
    }
}

impl std::error::Error for NoError {}

impl lang_util::error::LexicalError for NoError {
    fn location(&self) -> (LexerPosition, TextSize) {
        match *self {}
    }
}

impl HasLexerError for Stream {
    type Error = NoError;
}

impl Iterator for Stream {
    type Item = std::result::Result<(LexerPosition, Token, LexerPosition), NoError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (token, index) = self.0.next()?;
        let position = LexerPosition::new(FileId::new(0), index.into());
        Some(Ok((position, token, position)))
    }
}
