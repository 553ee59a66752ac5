//! The GLSL compiler and linker.
//!
//! [`compile`] preprocesses a source (`preprocess`), parses it with glsl-lang (`syntax`) and checks it (`check`) into
//! a typed tree (`tree`). [`link`] joins the trees of each stage, lays out their interfaces (`link`), and inlines
//! `main` into IR (`lower`). Every feature has a gate (`language`) that names the versions and extensions that have
//! it, and no input can exceed the bounds in `bounds`.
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

pub use extension::Extensions;
pub use limits::Limits;
pub use link::LinkOptions;
pub use program::*;
use shader_ir::Stage;
pub use types::{BasicType, Numeric, Opaque, TextureType};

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
}

/// The result of a compile or a link, if it succeeded, and its info log.
pub struct Outcome<T> {
    pub value: Option<T>,
    pub log: String,
}

impl<T> Outcome<T> {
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
    let mut log = log::Log::default();
    let unit = memory::ensure(source.len())
        .and_then(|()| {
            preprocess::preprocess(stage, source, options, &mut |path, beside| includer(path, beside), &mut log)
        })
        .and_then(|source| {
            bounds::on_large_stack(source.tokens.len() * STACK_BYTES_PER_TOKEN, || {
                memory::ensure(source.tokens.len() * memory::BYTES_FOR_PARSED_TOKEN)?;
                check::check(&syntax::parse(&source.tokens, &source.language)?, &source, &options.limits)
            })
        });
    log.finish(unit.map(Shader))
}

pub fn link(shaders: &[&Shader], options: &LinkOptions, limits: &Limits) -> Outcome<Program> {
    let units: Vec<&tree::Unit> = shaders.iter().map(|shader| &shader.0).collect();
    log::Log::default().finish(bounds::on_large_stack(0, || link::link(&units, options, limits)))
}
