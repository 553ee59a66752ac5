//! `ARB_vertex_program` and `ARB_fragment_program`: program objects, and the stages that they supply.

mod direct;
mod parameters;
mod queries;

use std::ffi::CString;
use std::sync::Arc;

use arb_frontend::{Counts, Parameter};
use parking_lot::Mutex;
use shader_ir::Stage;

use self::parameters::Parameters;
use crate::abi::{In, Out};
use crate::error::ensure_memory_to_compile;
use crate::gl::GLenum;
use crate::shading::StageCode;
use crate::texture::{TextureTarget, TextureUse};
use crate::{Context, Dirty, GlResult, NameTable, settings};

/// Ample for what assembling a program takes.
const BYTES_FOR_CHARACTER: usize = 256;

gl_enum! {
    pub enum ProgramTarget { Vertex = VERTEX_PROGRAM_ARB, Fragment = FRAGMENT_PROGRAM_ARB }
}

gl_enum! {
    pub enum ProgramFormat { Ascii = PROGRAM_FORMAT_ASCII_ARB }
}

impl ProgramTarget {
    fn stage(self) -> Stage {
        if self == Self::Vertex { Stage::Vertex } else { Stage::Fragment }
    }
}

/// A program text that has been accepted.
pub(crate) struct Assembled {
    pub code: StageCode,
    pub textures: Vec<TextureUse>,
    parameters: Vec<Parameter>,
    counts: Counts,
    text: Box<[u8]>,
}

struct Program {
    name: u32,
    target: ProgramTarget,
    assembled: Mutex<Option<Arc<Assembled>>>,
    locals: Mutex<Parameters>,
}

impl Program {
    fn new(name: u32, target: ProgramTarget) -> Arc<Self> {
        Arc::new(Self { name, target, assembled: Mutex::default(), locals: Mutex::default() })
    }
}

/// What a context keeps for each target.
struct Unit {
    is_enabled: bool,
    default: Arc<Program>,
    bound: Arc<Program>,
    /// The bound program's, as it was when it was last bound or loaded here.
    assembled: Option<Arc<Assembled>>,
    environment: Parameters,
}

impl Unit {
    fn new(target: ProgramTarget) -> Self {
        let default = Program::new(0, target);
        Self {
            is_enabled: false,
            bound: Arc::clone(&default),
            default,
            assembled: None,
            environment: Parameters::default(),
        }
    }
}

pub(crate) struct State {
    units: [Unit; 2],
    /// Where the last text to be loaded was refused.
    error_position: Option<usize>,
    /// `GL_PROGRAM_ERROR_STRING_ARB`.
    pub error_string: CString,
}

impl Default for State {
    fn default() -> Self {
        Self {
            units: [ProgramTarget::Vertex, ProgramTarget::Fragment].map(Unit::new),
            error_position: None,
            error_string: CString::default(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Shared {
    programs: Mutex<NameTable<Arc<Program>>>,
}

impl State {
    fn unit(&self, target: ProgramTarget) -> &Unit {
        &self.units[usize::from(target == ProgramTarget::Fragment)]
    }

    fn unit_mut(&mut self, target: ProgramTarget) -> &mut Unit {
        &mut self.units[usize::from(target == ProgramTarget::Fragment)]
    }

    #[inline]
    fn enabled_unit(&self, stage: Stage) -> Option<&Unit> {
        self.units.iter().find(|unit| unit.is_enabled && unit.default.target.stage() == stage)
    }

    #[inline]
    pub fn assembled(&self, stage: Stage) -> Option<&Assembled> {
        self.enabled_unit(stage)?.assembled.as_deref()
    }

    /// Whether the stage is enabled with no valid program, which makes drawing an error.
    pub fn is_broken(&self, stage: Stage) -> bool {
        self.enabled_unit(stage).is_some_and(|unit| unit.assembled.is_none())
    }
}

impl Context {
    /// `glGenProgramsARB`.
    pub fn generate_assembly_programs(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.assembly.programs.lock().generate(count, names)
    }

    /// `glDeleteProgramsARB`.
    pub fn delete_assembly_programs(&mut self, count: i32, names: In<u32>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        for name in names.iter(count as usize) {
            let removed = self.shared.assembly.programs.lock().remove(name);
            if let Some(program) =
                removed.filter(|program| Arc::ptr_eq(program, &self.assembly.unit(program.target).bound))
            {
                self.bind_assembly_program(program.target, 0)?;
            }
        }
        Ok(())
    }

    /// `glIsProgramARB`.
    pub fn is_assembly_program(&mut self, name: u32) -> bool {
        self.shared.assembly.programs.lock().get(name).is_some()
    }

    /// `glBindProgramARB`.
    pub fn bind_assembly_program(&mut self, target: ProgramTarget, name: u32) -> GlResult {
        let unit = self.assembly.unit_mut(target);
        let program = match name {
            0 => Arc::clone(&unit.default),
            _ => Arc::clone(
                self.shared.assembly.programs.lock().get_or_create(name, true, || Program::new(name, target))?,
            ),
        };
        ensure!(program.target == target, InvalidOperation, "program {name} belongs to the other target");
        unit.assembled = program.assembled.lock().clone();
        unit.bound = program;
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    /// `glProgramStringARB`.
    pub fn program_string(
        &mut self,
        target: ProgramTarget,
        _format: ProgramFormat,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        ensure!(length >= 0, InvalidValue, "len ({length}) is negative");
        let text = text.bytes(length as usize);
        if settings::get().log_shaders {
            settings::log(format_args!("{target:?} program:\n{}", String::from_utf8_lossy(text)));
        }
        ensure_memory_to_compile(text.len(), BYTES_FOR_CHARACTER)?;
        let result = arb_frontend::assemble(target.stage(), text);
        let error = result.as_ref().err();
        self.assembly.error_position = error.map(|error| error.position);
        self.assembly.error_string =
            error.and_then(|error| CString::new(error.message.as_str()).ok()).unwrap_or_default();
        let arb_frontend::Program { shader, parameters, state, textures, broadcasts_color, counts } =
            result.map_err(|error| gl_error!(InvalidOperation, "{}", error.message))?;
        let mut code = StageCode::new(shader, state);
        code.legacy.broadcasts_color = broadcasts_color && target == ProgramTarget::Fragment;
        let textures = textures.into_iter().map(|texture| TextureUse {
            is_scalar: false,
            is_fetched: false,
            unit: texture.unit,
            target: TextureTarget::of_shape(texture.shape),
            shadow: texture.shadow,
        });
        let unit = self.assembly.unit_mut(target);
        unit.assembled =
            Some(Arc::new(Assembled { code, textures: textures.collect(), parameters, counts, text: text.into() }));
        unit.bound.assembled.lock().clone_from(&unit.assembled);
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    /// `None` if `capability` is not one of this module's.
    pub(crate) fn assembly_is_enabled(&self, capability: GLenum) -> Option<bool> {
        self.assembly.units.iter().find(|unit| unit.default.target as GLenum == capability).map(|unit| unit.is_enabled)
    }

    /// `None` if `capability` is not one of this module's.
    pub(crate) fn assembly_set_enabled(&mut self, capability: GLenum, enabled: bool) -> Option<()> {
        let unit = self.assembly.units.iter_mut().find(|unit| unit.default.target as GLenum == capability)?;
        if std::mem::replace(&mut unit.is_enabled, enabled) != enabled {
            self.dirty |= Dirty::PROGRAM;
        }
        Some(())
    }
}
