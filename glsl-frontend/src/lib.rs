//! The GLSL compiler and linker.
//!
//! [`compile`] preprocesses a source (`preprocess`), parses it with glsl-lang (`syntax`) and checks it (`check`) into
//! a typed tree (`tree`). [`link`] joins the trees of each stage, lays out their interfaces (`link`), and inlines
//! `main` into IR (`lower`). Every feature has a gate (`language`) that names the versions and extensions that have
//! it, and no input can exceed the bounds in `bounds`.
//!
//! A compile or a link that breaks a rule is tried once more, with the leniency that programs expect of other drivers.
//! So a valid shader never changes its meaning, and the broken rule becomes the warning.
#![forbid(unsafe_code)]

mod bounds;
mod builtins;
mod check;
mod extension;
mod language;
mod limits;
mod link;
mod log;
mod lower;
mod memory;
mod preprocess;
mod program;
mod qualifiers;
mod syntax;
mod tree;
mod types;
mod workarounds;

pub use extension::Extensions;
use language::{Language, gates};
pub use limits::Limits;
pub use link::LinkOptions;
pub use preprocess::DESKTOP_VERSIONS;
pub use program::*;
use shader_ir::Stage;
pub use types::{BasicType, Numeric, Opaque, TextureType};
pub use workarounds::Workarounds;

/// glsl-lang drops its syntax tree by recursion, which can go one level deeper with each token.
const STACK_BYTES_PER_TOKEN: usize = 256;

/// What a context offers to its shaders.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The newest desktop version, such as 120, or 0 for none.
    pub max_version: u16,
    /// The newest version of GLSL ES, or 0 for none.
    pub max_es_version: u16,
    pub compatibility: bool,
    pub extensions: Extensions,
    pub limits: Limits,
    pub workarounds: Workarounds,
    /// Shaders get code that reports what the language leaves undefined.
    pub is_checked: bool,
}

/// The result of a compile or a link, if it succeeded, and its info log.
pub struct Outcome<T> {
    pub value: Option<T>,
    pub log: String,
}

impl<T> Outcome<T> {
    /// The lines of the log that name a broken rule which was let through.
    pub fn leniencies(&self) -> impl Iterator<Item = &str> {
        self.log.lines().filter_map(|line| line.strip_suffix(log::EXCUSE))
    }

    pub fn ran_out_of_memory(&self) -> bool {
        self.value.is_none() && self.log.trim_end().ends_with(memory::SHORTAGE)
    }
}

/// A shader that has compiled.
pub struct Shader(tree::Unit);

/// Takes the path of an `#include`, and the name of the string to look beside first. Gives a name and its text.
pub type Includer<'a> = dyn FnMut(&str, Option<&str>) -> Option<(String, std::sync::Arc<[u8]>)> + 'a;

pub fn compile(stage: Stage, source: &[u8], options: &Options) -> Outcome<Shader> {
    compile_with_includes(stage, source, options, &mut |_, _| None)
}

pub fn compile_with_includes(
    stage: Stage,
    source: &[u8],
    options: &Options,
    includer: &mut Includer,
) -> Outcome<Shader> {
    let whole = compile_text(stage, source, options, includer);
    // Programs pass the length of a buffer that has leftovers after the text's NUL, or keep the `EOF` of `fgetc`.
    let end = source.iter().position(|byte| matches!(byte, 0 | 0xFF));
    let Some(end) = end.filter(|_| whole.value.is_none()) else { return whole };
    let cut = compile_text(stage, &source[..end], options, includer);
    if cut.value.as_ref().is_none_or(|shader| shader.0.functions.is_empty()) {
        return whole;
    }
    let warning =
        format!("warning: the text is taken to end at byte {end}, which is {:#04X}{}\n", source[end], log::EXCUSE);
    Outcome { log: cut.log + &warning, ..cut }
}

fn compile_text(stage: Stage, source: &[u8], options: &Options, includer: &mut Includer) -> Outcome<Shader> {
    let mut log = log::Log::default();
    let unit = memory::ensure(source.len())
        .and_then(|()| {
            preprocess::preprocess(stage, source, options, &mut |path, beside| includer(path, beside), &mut log)
        })
        .and_then(|source| {
            bounds::on_large_stack(source.tokens.len() * STACK_BYTES_PER_TOKEN, || {
                memory::ensure(source.tokens.len() * memory::BYTES_FOR_PARSED_TOKEN)?;
                let check = |language: Language| {
                    check::check(&syntax::parse(&source.tokens, &language)?, &source, language, &options.limits)
                };
                let offered = options.extensions.of_version(source.language.version);
                check(source.language).or_else(|breach| {
                    if source.language.has(gates::TRANSLATED) {
                        return Err(breach);
                    }
                    check(source.language.lenient(offered)).inspect(|_| log.excuse(breach))
                })
            })
        });
    log.finish(unit.map(Shader))
}

pub fn link(shaders: &[&Shader], options: &LinkOptions, limits: &Limits) -> Outcome<Program> {
    let units: Vec<&tree::Unit> = shaders.iter().map(|shader| &shader.0).collect();
    let mut log = log::Log::default();
    let program = bounds::on_large_stack(0, || link::link(&units, options, limits, &mut log));
    log.finish(program)
}
