//! Which assembly programs are bound and enabled.

use std::ffi::CString;
use std::sync::Arc;

use arb_frontend::Parameter;
use shader_ir::Stage;

use crate::abi::In;
use crate::error::ensure_memory_to_compile;
use crate::gl::GLenum;
use crate::objects::dirty::Dirty;
use crate::objects::legacy::assembly::{Assembled, AssemblyParameters, AssemblyProgram, ProgramTarget};
use crate::objects::program::stage_code::StageCode;
use crate::objects::texture::TextureUse;
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;
use crate::{GlResult, log, settings};

/// Ample for what assembling a program takes.
const BYTES_FOR_CHARACTER: usize = 256;

/// What a context keeps for each target.
pub struct AssemblyUnit {
    is_enabled: bool,
    pub default: Arc<AssemblyProgram>,
    pub bound: Arc<AssemblyProgram>,
    /// The bound program's, as it was when it was last bound or loaded here.
    pub assembled: Option<Arc<Assembled>>,
    pub environment: AssemblyParameters,
}

impl AssemblyUnit {
    pub fn new(target: ProgramTarget) -> Self {
        let default = AssemblyProgram::new(0, target);
        Self {
            is_enabled: false,
            bound: Arc::clone(&default),
            default,
            assembled: None,
            environment: AssemblyParameters::default(),
        }
    }
}

pub(crate) struct AssemblyUnits {
    units: [AssemblyUnit; 2],
    /// Where the last text to be loaded was refused.
    pub error_position: Option<usize>,
    /// `GL_PROGRAM_ERROR_STRING_ARB`.
    pub error_string: CString,
}

impl Default for AssemblyUnits {
    fn default() -> Self {
        Self {
            units: [ProgramTarget::Vertex, ProgramTarget::Fragment].map(AssemblyUnit::new),
            error_position: None,
            error_string: CString::default(),
        }
    }
}

impl AssemblyUnits {
    pub fn unit(&self, target: ProgramTarget) -> &AssemblyUnit {
        &self.units[usize::from(target == ProgramTarget::Fragment)]
    }

    fn unit_mut(&mut self, target: ProgramTarget) -> &mut AssemblyUnit {
        &mut self.units[usize::from(target == ProgramTarget::Fragment)]
    }

    #[inline]
    fn enabled_unit(&self, stage: Stage) -> Option<&AssemblyUnit> {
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

impl AssemblyUnits {
    /// The words of the stage's `Space::PROGRAM_BANK`.
    pub fn words(&self, stage: Stage) -> Option<Arc<[u32]>> {
        let unit = self.enabled_unit(stage)?;
        let locals = unit.bound.locals.lock();
        let vectors = unit.assembled.as_ref()?.parameters.iter().map(|parameter| match *parameter {
            Parameter::Environment(index) => unit.environment.get(index),
            Parameter::Local(index) => locals.get(index),
            Parameter::Constant(values) => values,
        });
        Some(vectors.flatten().map(f32::to_bits).collect())
    }
}

impl GlState {
    pub(crate) fn bind_assembly_program(&mut self, target: ProgramTarget, name: u32) -> GlResult {
        let (program, unit) = (self.assembly_program(target, name)?, self.assembly.unit_mut(target));
        unit.assembled = program.assembled.lock().clone();
        unit.bound = program;
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    /// The program that a command names, made on first use.
    pub(crate) fn assembly_program(&self, target: ProgramTarget, name: u32) -> GlResult<Arc<AssemblyProgram>> {
        let program = match name {
            0 => Arc::clone(&self.assembly.unit(target).default),
            _ => Arc::clone(
                self.shared
                    .assembly
                    .programs
                    .lock()
                    .get_or_create(name, true, || AssemblyProgram::new(name, target))?,
            ),
        };
        ensure!(program.target == target, InvalidOperation, "program {name} belongs to the other target");
        Ok(program)
    }

    pub(crate) fn load_assembly_program(
        &mut self,
        program: &Arc<AssemblyProgram>,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        let target = program.target;
        ensure!(length >= 0, InvalidValue, "len ({length}) is negative");
        let text = text.bytes(length as usize);
        if settings::get().log_shaders {
            log::log(format_args!("{target:?} program:\n{}", String::from_utf8_lossy(text)));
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
        *program.assembled.lock() =
            Some(Arc::new(Assembled { code, textures: textures.collect(), parameters, counts, text: text.into() }));
        let unit = self.assembly.unit_mut(target);
        if Arc::ptr_eq(&unit.bound, program) {
            unit.assembled.clone_from(&program.assembled.lock());
        }

        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    /// `None` if `capability` is not one of this module's.
    pub(crate) fn assembly_is_enabled(&self, capability: GLenum) -> Option<bool> {
        self.assembly.units.iter().find(|unit| unit.default.target as GLenum == capability).map(|unit| unit.is_enabled)
    }

    /// `None` if `capability` is not one of this module's.
    pub(in crate::state) fn assembly_set_enabled(&mut self, capability: GLenum, enabled: bool) -> Option<()> {
        let unit = self.assembly.units.iter_mut().find(|unit| unit.default.target as GLenum == capability)?;
        if std::mem::replace(&mut unit.is_enabled, enabled) != enabled {
            self.dirty |= Dirty::PROGRAM;
        }
        Some(())
    }

    #[inline]
    pub(crate) fn set_program_environment_parameters(
        &mut self,
        target: ProgramTarget,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.dirty |= Dirty::UNIFORMS;
        self.assembly.unit_mut(target).environment.write(index, count, values)
    }

    pub(crate) fn set_local_parameters(
        &mut self,
        program: &AssemblyProgram,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.dirty |= Dirty::UNIFORMS;
        program.locals.lock().write(index, count, values)
    }
}
