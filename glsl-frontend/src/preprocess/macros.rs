//! Macro definition and expansion, by the rules of C++ (GLSL 4.60 §3.3).

use std::rc::Rc;

use lang_util::SmolStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{Kind, Scanner, Token};
use crate::bounds::{MAX_EXPANSION_WORK, MAX_PREPROCESSOR_NESTING, MAX_TOKENS};
use crate::log::{Locate, Position, Result, error, fail, require};
use crate::memory::{BYTES_FOR_SCANNED_TOKEN, Gauge};

const MAX_PARAMETERS: usize = 256;

struct Macro {
    parameters: Option<Vec<SmolStr>>,
    body: Vec<Token>,
}

impl Macro {
    fn is_same_as(&self, other: &Self) -> bool {
        let spaces = |body: &[Token]| body.iter().skip(1).map(|token| token.follows_space).collect::<Vec<_>>();
        self.parameters == other.parameters
            && self.body.iter().map(|token| &token.text).eq(other.body.iter().map(|token| &token.text))
            && spaces(&self.body) == spaces(&other.body)
    }
}

/// What is left to read, last first.
enum Pending {
    Token(Token),
    EndOf(SmolStr),
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<SmolStr, Rc<Macro>>,
    expanding: FxHashSet<SmolStr>,
    work: usize,
    gauge: Gauge,
    is_es: bool,
}

impl Macros {
    pub fn new(is_es: bool) -> Self {
        Self { is_es, ..Self::default() }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        matches!(name, "__LINE__" | "__FILE__") || self.defined.contains_key(name)
    }

    pub fn predefine(&mut self, name: &'static str, value: u16) {
        let text = if value == 1 { SmolStr::new_static("1") } else { value.to_string().into() };
        let token =
            Token { kind: Kind::Number, text, position: Position::default(), follows_space: true, is_final: false };
        self.defined.insert(SmolStr::new_static(name), Rc::new(Macro { parameters: None, body: vec![token] }));
    }

    /// Takes what follows `#define`.
    pub fn define(&mut self, tokens: &[Token]) -> Result {
        let (name, mut body) = changeable_name(tokens)?;
        let mut parameters = None;
        if body.first().is_some_and(|open| open.is("(") && !open.follows_space) {
            let close = body.iter().position(|token| token.is(")")).ok_or_else(|| error!("`)` is missing"))?;
            parameters = Some(parameter_names(&body[1..close])?);
            body = &body[close + 1..];
        }
        let pastes_at_end = [body.first(), body.last()].into_iter().flatten().any(|token| token.is("##"));
        require!(!self.is_es || !body.iter().any(|token| token.is("##")), "GLSL ES has no `##` operator");
        require!(!pastes_at_end, "`##` cannot stand at either end of a macro");
        require!(!body.iter().any(|token| token.is("#")), "GLSL has no `#` operator");
        let new = Macro { parameters, body: body.to_vec() };
        require!(self.defined.get(name).is_none_or(|old| old.is_same_as(&new)), "macro `{name}` is redefined");
        self.defined.insert(name.clone(), Rc::new(new));
        Ok(())
    }

    /// Takes what follows `#undef`.
    pub fn undefine(&mut self, tokens: &[Token]) -> Result {
        let (name, rest) = match tokens {
            [name, rest @ ..] if name.is("__VERSION__") && !self.is_es => (&name.text, rest),
            _ => changeable_name(tokens)?,
        };
        require!(rest.is_empty(), "#undef takes one name");
        self.defined.remove(name);
        Ok(())
    }

    /// Appends the expansion of `input`. In a condition, `defined` is an operator.
    pub fn expand(&mut self, input: Vec<Token>, in_condition: bool, output: &mut Vec<Token>) -> Result {
        self.expand_nested(input, in_condition, 0, output)
    }

    fn expand_nested(
        &mut self,
        input: Vec<Token>,
        in_condition: bool,
        depth: usize,
        output: &mut Vec<Token>,
    ) -> Result {
        require!(depth <= MAX_PREPROCESSOR_NESTING, "macro calls are nested more than {MAX_PREPROCESSOR_NESTING} deep");
        let mut pending: Vec<Pending> = input.into_iter().rev().map(Pending::Token).collect();
        while let Some(mut token) = self.next(&mut pending) {
            let position = token.position;
            match token.text.as_str() {
                _ if token.kind != Kind::Name || token.is_final => {}
                "__LINE__" => token = token.replaced_by_number(position.line),
                "__FILE__" => token = token.replaced_by_number(position.source),
                "defined" if in_condition => {
                    token = token.replaced_by_number(self.read_defined(&mut pending).at(position)?.into());
                }
                name => {
                    if let Some(definition) = self.defined.get(name).cloned()
                        && self.call(&token, &definition, in_condition, depth, &mut pending).at(position)?
                    {
                        continue;
                    }
                }
            }
            if output.len() >= MAX_TOKENS {
                return Err(error!("macros expand to more than {MAX_TOKENS} tokens")).at(position);
            }
            output.push(token);
        }
        Ok(())
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::EndOf(name) => _ = self.expanding.remove(&name),
                Pending::Token(mut token) => {
                    token.is_final |= token.kind == Kind::Name && self.expanding.contains(&token.text);
                    return Some(token);
                }
            }
        }
    }

    fn read_defined(&mut self, pending: &mut Vec<Pending>) -> Result<bool> {
        let mut name = self.next(pending);
        if name.as_ref().is_some_and(|token| token.is("(")) {
            name = self.next(pending);
            require!(self.next(pending).is_some_and(|token| token.is(")")), "`)` is missing after `defined`");
        }
        let name = name.filter(|token| token.kind == Kind::Name).ok_or_else(|| error!("`defined` needs a name"))?;
        Ok(self.is_defined(&name.text))
    }

    /// Puts the macro's replacement in front of `pending`. False if it needs arguments and none follow.
    fn call(
        &mut self,
        name: &Token,
        definition: &Macro,
        in_condition: bool,
        depth: usize,
        pending: &mut Vec<Pending>,
    ) -> Result<bool> {
        let mut arguments = Vec::new();
        if let Some(parameters) = &definition.parameters {
            match self.next(pending) {
                Some(open) if open.is("(") => arguments = self.read_arguments(name, parameters.len(), pending)?,
                other => {
                    pending.extend(other.map(Pending::Token));
                    return Ok(false);
                }
            }
        }
        let replacement = self.substitute(name, definition, &arguments, in_condition, depth)?;
        self.expanding.insert(name.text.clone());
        pending.push(Pending::EndOf(name.text.clone()));
        pending.extend(replacement.into_iter().rev().map(Pending::Token));
        Ok(true)
    }

    fn read_arguments(&mut self, name: &Token, count: usize, pending: &mut Vec<Pending>) -> Result<Vec<Vec<Token>>> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let token = self.next(pending).ok_or_else(|| error!("the call of macro `{}` has no `)`", name.text))?;
            self.charge(1)?;
            match token.text.as_str() {
                ")" if open == 0 => break,
                "," if open == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            current.push(token);
        }
        if count > 0 || !current.is_empty() || !arguments.is_empty() {
            arguments.push(current);
        }
        require!(arguments.len() == count, "macro `{}` takes {count} arguments, not {}", name.text, arguments.len());
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[Vec<Token>],
        in_condition: bool,
        depth: usize,
    ) -> Result<Vec<Token>> {
        let body = &definition.body;
        let mut output = Vec::with_capacity(body.len());
        // Where the left operand of a `##` starts. It may be empty.
        let mut operand_start = 0;
        for (index, token) in body.iter().enumerate().filter(|(_, token)| !token.is("##")) {
            let pastes_left = index > 0 && body[index - 1].is("##");
            let pastes_right = body.get(index + 1).is_some_and(|next| next.is("##"));
            let start = output.len();
            match definition.parameters.iter().flatten().position(|parameter| *parameter == token.text) {
                Some(parameter) if pastes_left || pastes_right => output.extend_from_slice(&arguments[parameter]),
                Some(parameter) => {
                    self.charge(arguments[parameter].len())?;
                    self.expand_nested(arguments[parameter].clone(), in_condition, depth + 1, &mut output)?;
                }
                None => output.push(Token { position: name.position, ..token.clone() }),
            }
            self.charge(output.len() - start + 1)?;
            if !pastes_left {
                operand_start = start;
            } else if operand_start < start && start < output.len() {
                let right = output.remove(start);
                output[start - 1] = paste(&output[start - 1], &right)?;
                self.charge(output[start - 1].text.len())?;
            }
        }
        Ok(output)
    }

    fn charge(&mut self, tokens: usize) -> Result {
        self.work += tokens;
        require!(self.work <= MAX_EXPANSION_WORK, "macro expansion copies more than {MAX_EXPANSION_WORK} tokens");
        self.gauge.admit(self.work, BYTES_FOR_SCANNED_TOKEN)
    }
}

fn changeable_name(tokens: &[Token]) -> Result<(&SmolStr, &[Token])> {
    let [Token { kind: Kind::Name, text: name, .. }, rest @ ..] = tokens else { fail!("a macro name is missing") };
    let is_predefined = matches!(name.as_str(), "__LINE__" | "__FILE__" | "__VERSION__" | "defined");
    require!(!is_predefined && !name.starts_with("GL_"), "the macro name `{name}` is reserved");
    Ok((name, rest))
}

fn parameter_names(list: &[Token]) -> Result<Vec<SmolStr>> {
    let mut names = Vec::new();
    for item in list.split(|token| token.is(",")).filter(|_| !list.is_empty()) {
        let [Token { kind: Kind::Name, text, .. }] = item else { fail!("a macro's parameters must be names") };
        require!(!names.contains(text), "macro parameter `{text}` is repeated");
        require!(names.len() < MAX_PARAMETERS, "a macro has more than {MAX_PARAMETERS} parameters");
        names.push(text.clone());
    }
    Ok(names)
}

fn paste(left: &Token, right: &Token) -> Result<Token> {
    let text = format!("{}{}", left.text, right.text);
    let mut tokens = Vec::new();
    Scanner::new(text.as_bytes()).read_line(&mut tokens).map_err(|cause| error!("{}", cause.reason))?;
    match tokens.pop() {
        Some(token) if tokens.is_empty() => Ok(Token { position: left.position, ..token }),
        _ => fail!("pasting `{}` and `{}` does not give a token", left.text, right.text),
    }
}
