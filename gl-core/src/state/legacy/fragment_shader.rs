//! Which `ATI_fragment_shader` is bound, and which is being defined.

use std::sync::Arc;

use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::objects::dirty::Dirty;
use crate::objects::legacy::fragment_shader::Shader;
use crate::objects::legacy::fragment_shader::definition::{CONSTANTS, RegisterShader};
use crate::objects::object::{Handle, Object};
use crate::state::GlState;

pub(crate) struct RegisterShaders {
    pub default: Handle<Shader>,
    pub bound: Handle<Shader>,
    /// What has come since `glBeginFragmentShaderATI`.
    open: Option<RegisterShader>,
    pub constants: [[f32; 4]; CONSTANTS],
}

impl Default for RegisterShaders {
    fn default() -> Self {
        let default = Object::new(0, None);
        Self { bound: Arc::clone(&default), default, open: None, constants: Default::default() }
    }
}

impl GlState {
    /// The shader that replaces texturing. Drawing with an invalid one is undefined, and here it is ignored.
    pub(crate) fn register_shader(&self) -> Option<Arc<RegisterShader>> {
        self.legacy.enables.has(gl::FRAGMENT_SHADER_ATI).then(|| self.legacy.fragment_shaders.bound.lock().clone())?
    }

    pub(crate) fn check_no_open_shader(&self) -> GlResult {
        ensure!(self.legacy.fragment_shaders.open.is_none(), InvalidOperation, "a fragment shader is being defined");
        Ok(())
    }

    pub(crate) fn open_shader(&mut self) -> GlResult<&mut RegisterShader> {
        self.legacy
            .fragment_shaders
            .open
            .as_mut()
            .ok_or_else(|| gl_error!(InvalidOperation, "no fragment shader is being defined"))
    }

    pub(crate) fn bind_fragment_shader(&mut self, name: u32) -> GlResult {
        let (state, mut shaders) = (&mut self.legacy.fragment_shaders, self.shared.fragment_shaders.lock());
        state.bound = Arc::clone(if name == 0 {
            &state.default
        } else {
            shaders.get_or_create(name, true, || Object::new(name, None))?
        });
        self.dirty |= Dirty::FIXED_FUNCTION;
        Ok(())
    }

    fn define_fragment_shader(&mut self, shader: Shader) {
        *self.legacy.fragment_shaders.bound.lock() = shader;
        self.dirty |= Dirty::FIXED_FUNCTION;
    }

    pub(crate) fn begin_fragment_shader(&mut self) {
        self.legacy.fragment_shaders.open = Some(RegisterShader::default());
        self.define_fragment_shader(None);
    }

    pub(crate) fn end_fragment_shader(&mut self) -> GlResult {
        let definition = std::mem::take(self.open_shader()?);
        self.legacy.fragment_shaders.open = None;
        definition.check_whole()?;
        self.define_fragment_shader(Some(Arc::new(definition)));
        Ok(())
    }

    pub(crate) fn set_fragment_shader_constant(&mut self, target: GLenum, value: [f32; 4]) -> GlResult {
        let (state, number) = (&mut self.legacy.fragment_shaders, target.wrapping_sub(gl::CON_0_ATI) as usize);
        ensure!(number < CONSTANTS, InvalidEnum, "dst ({target:#06x}) is not a constant");
        match &mut state.open {
            Some(definition) => definition.constants[number] = Some(value.map(f32::to_bits)),
            None => state.constants[number] = value,
        }
        self.dirty |= Dirty::STATE_CONSTANTS;
        Ok(())
    }
}
