//! The SPIR-V front end (ARB_gl_spirv).
//!
//! rspirv reads the module, and one entry point of it is written out as GLSL 4.60 with an internal extension for
//! explicit strides. So both languages share one type checker, linker and lowering to IR, and a module that is not
//! valid fails with a log. Names come from locations, bindings and structure, which makes the linker match the stages
//! as SPIR-V asks.

#![forbid(unsafe_code)]

macro_rules! fail {
    ($($reason:tt)+) => { return Err($crate::Error::Invalid(format!($($reason)+))) };
}

macro_rules! require {
    ($condition:expr, $($reason:tt)+) => { if !$condition { fail!($($reason)+) } };
}

mod atomics;
mod builtins;
mod constants;
mod flow;
mod functions;
mod images;
mod interface;
mod module;
mod operations;
mod pointers;
mod templates;
mod types;

use glsl_frontend::{Extensions, Limits, Options, Program, Shader};
use rspirv::spirv::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::Stage;

use self::module::Module;
use self::pointers::Pointer;
use self::types::Type;

/// The extensions of SPIR-V that modules may use.
pub const EXTENSIONS: [&str; 7] = [
    "SPV_KHR_shader_atomic_counter_ops",
    "SPV_KHR_shader_ballot",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_vote",
    "SPV_EXT_shader_stencil_export",
    "SPV_EXT_shader_viewport_index_layer",
];

/// The extensions of GLSL that the translation is written with.
const DIALECT: [&str; 7] = [
    "GL_FERROGL_translated_spirv",
    "GL_ARB_gpu_shader_int64",
    "GL_ARB_shader_ballot",
    "GL_ARB_shader_stencil_export",
    "GL_ARB_shader_viewport_layer_array",
    "GL_EXT_shader_image_load_formatted",
    "GL_EXT_texture_shadow_lod",
];

/// Bytes of GLSL that one entry point may become.
const MAX_TEXT_BYTES: usize = 16 << 20;
const STACK_BYTES: usize = 8 << 20;

#[derive(Debug, PartialEq, Eq)]
pub enum Error {
    /// The module lacks the entry point or a specialization constant that was asked for.
    Missing(String),
    Invalid(String),
}

type Result<T = ()> = std::result::Result<T, Error>;

/// What makes a shader of a module.
#[derive(Clone, Debug)]
pub struct Specialization {
    pub entry_point: String,
    /// Each constant's id and value.
    pub constants: Vec<(u32, u32)>,
}

/// A value, as the GLSL that gives it.
#[derive(Clone)]
struct Value {
    text: String,
    ty: Word,
}

struct Translator<'a> {
    module: &'a Module<'a>,
    types: FxHashMap<Word, Type>,
    values: FxHashMap<Word, Value>,
    /// The scalar constants whose bits are known.
    literals: FxHashMap<Word, u64>,
    pointers: FxHashMap<Word, Pointer>,
    /// The global names that are declared.
    names: FxHashSet<String>,
    /// The global variables and the functions that the entry point reaches.
    reached: FxHashSet<Word>,
    per_vertex: builtins::PerVertex,
    text: String,
}

impl Translator<'_> {
    fn line(&mut self, line: impl AsRef<str>) -> Result {
        self.text.extend([line.as_ref(), "\n"]);
        require!(
            self.text.len() <= MAX_TEXT_BYTES,
            "the entry point is too large: it unfolds past {MAX_TEXT_BYTES} bytes"
        );
        Ok(())
    }
}

/// Whether the bytes start as a module does, in either byte order.
pub fn is_module(binary: &[u8]) -> bool {
    module::words(binary).is_some()
}

fn translate(stage: Stage, binary: &[u8], specialization: &Specialization) -> Result<String> {
    let Some(words) = module::words(binary) else { fail!("this is not a SPIR-V module") };
    module::check_framing(&words)?;
    let syntax =
        rspirv::dr::load_words(words).map_err(|cause| Error::Invalid(format!("the module cannot be read: {cause}")))?;
    let module = Module::new(&syntax, stage, specialization)?;
    let (types, values, literals, pointers, names, per_vertex) = Default::default();
    let (reached, text) = (module.reachable(), "#version 460\n#extension all : warn\n".to_owned());
    let mut translator =
        Translator { module: &module, types, values, literals, pointers, names, reached, per_vertex, text };
    for instruction in &syntax.types_global_values {
        translator.global(instruction)?;
    }
    translator.execution_modes()?;
    translator.functions()?;
    Ok(translator.text)
}

pub fn compile(stage: Stage, binary: &[u8], specialization: &Specialization, limits: &Limits) -> Result<Shader> {
    // The caller's stack may be small.
    let source = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("ferrogl-spirv".into()).stack_size(STACK_BYTES);
        match thread.spawn_scoped(scope, || translate(stage, binary, specialization)).map(|thread| thread.join()) {
            Ok(Ok(source)) => source,
            Ok(Err(_)) => fail!("internal compiler error"),
            Err(cause) => fail!("the compiler could not start its thread: {cause}"),
        }
    })?;
    let extensions = Extensions::matching(|name| DIALECT.contains(&name));
    let options = Options {
        is_checked: false,
        max_version: 460,
        max_es_version: 0,
        compatibility: false,
        extensions,
        limits: *limits,
        workarounds: Default::default(),
    };
    let outcome = glsl_frontend::compile(stage, source.as_bytes(), &options);
    outcome.value.ok_or_else(|| {
        let reason = outcome.log.split_once("error: ").map_or("", |(_, reason)| reason.trim_end());
        Error::Invalid(format!("the module is not valid for OpenGL: {reason}"))
    })
}

/// Drops the names that the translation made up. GL 4.6 §7.3.1.1: resources from SPIR-V have none.
pub fn forget_names(program: &mut Program) {
    let uniforms = program.uniforms.iter_mut().chain(&mut program.buffer_variables).map(|uniform| &mut uniform.name);
    let blocks = program.uniform_blocks.iter_mut().chain(&mut program.storage_blocks).map(|block| &mut block.name);
    let variables = program.inputs.iter_mut().chain(&mut program.outputs).map(|variable| &mut variable.name);
    let captures = program.captures.iter_mut().map(|capture| &mut capture.name);
    uniforms.chain(blocks).chain(variables).chain(captures).for_each(String::clear);
}
