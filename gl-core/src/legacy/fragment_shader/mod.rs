//! The objects of `ATI_fragment_shader`, a register language that takes the place of the texture environments.

mod definition;

use std::sync::Arc;

pub(crate) use self::definition::{Argument, CONSTANTS, Definition, Operation, REGISTERS, Route};
use crate::context::object::{Handle, Object, Objects};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlResult};

/// `None` until it is defined without error.
type Shader = Option<Arc<Definition>>;
pub(crate) type Shared = Objects<Shader>;

pub(crate) struct State {
    default: Handle<Shader>,
    bound: Handle<Shader>,
    /// What has come since `glBeginFragmentShaderATI`.
    open: Option<Definition>,
    pub constants: [[f32; 4]; CONSTANTS],
}

impl Default for State {
    fn default() -> Self {
        let default = Object::new(0, None);
        Self { bound: Arc::clone(&default), default, open: None, constants: Default::default() }
    }
}

/// The extension's limits.
pub(crate) fn limit(name: GLenum) -> Option<usize> {
    Some(match name {
        gl::NUM_FRAGMENT_REGISTERS_ATI => REGISTERS,
        gl::NUM_FRAGMENT_CONSTANTS_ATI => CONSTANTS,
        gl::NUM_PASSES_ATI => 2,
        gl::NUM_INSTRUCTIONS_PER_PASS_ATI => definition::PAIRS,
        gl::NUM_INSTRUCTIONS_TOTAL_ATI => 2 * definition::PAIRS,
        gl::COLOR_ALPHA_PAIRING_ATI => 1,
        gl::NUM_LOOPBACK_COMPONENTS_ATI | gl::NUM_INPUT_INTERPOLATOR_COMPONENTS_ATI => 3,
        _ => return None,
    })
}

impl Context {
    /// The shader that replaces texturing. Drawing with an invalid one is undefined, and here it is ignored.
    pub(crate) fn register_shader(&self) -> Option<Arc<Definition>> {
        self.legacy.enables.has(gl::FRAGMENT_SHADER_ATI).then(|| self.legacy.fragment_shaders.bound.lock().clone())?
    }

    fn check_no_open_shader(&self) -> GlResult {
        ensure!(self.legacy.fragment_shaders.open.is_none(), InvalidOperation, "a fragment shader is being defined");
        Ok(())
    }

    fn open_shader(&mut self) -> GlResult<&mut Definition> {
        self.legacy
            .fragment_shaders
            .open
            .as_mut()
            .ok_or_else(|| gl_error!(InvalidOperation, "no fragment shader is being defined"))
    }

    /// `glGenFragmentShadersATI`. It gives zero if there is no room, as for more than a million names.
    pub fn gen_fragment_shaders(&mut self, range: u32) -> GlResult<u32> {
        const MOST_AT_ONCE: u32 = 1 << 20;
        ensure!(range > 0, InvalidValue, "range is zero");
        self.check_no_open_shader()?;
        let mut shaders = self.shared.legacy.fragment_shaders.lock();
        let last = shaders.objects().map(|shader| shader.name).max().unwrap_or(0);
        let Some(end) = last.checked_add(range).filter(|_| range <= MOST_AT_ONCE) else { return Ok(0) };
        (last + 1..=end).for_each(|name| shaders.insert(name, Object::new(name, None)));
        Ok(last + 1)
    }

    /// `glBindFragmentShaderATI`.
    pub fn bind_fragment_shader(&mut self, name: u32) -> GlResult {
        self.check_no_open_shader()?;
        let (state, mut shaders) = (&mut self.legacy.fragment_shaders, self.shared.legacy.fragment_shaders.lock());
        state.bound = Arc::clone(if name == 0 {
            &state.default
        } else {
            shaders.get_or_create(name, true, || Object::new(name, None))?
        });
        self.dirty |= Dirty::FIXED_FUNCTION;
        Ok(())
    }

    /// `glDeleteFragmentShaderATI`.
    pub fn delete_fragment_shader(&mut self, name: u32) -> GlResult {
        self.check_no_open_shader()?;
        let deleted = self.shared.legacy.fragment_shaders.lock().remove(name);
        let was_bound = deleted.is_some_and(|shader| Arc::ptr_eq(&shader, &self.legacy.fragment_shaders.bound));
        if was_bound { self.bind_fragment_shader(0) } else { Ok(()) }
    }

    fn define_fragment_shader(&mut self, shader: Shader) {
        *self.legacy.fragment_shaders.bound.lock() = shader;
        self.dirty |= Dirty::FIXED_FUNCTION;
    }

    /// `glBeginFragmentShaderATI`.
    pub fn begin_fragment_shader(&mut self) -> GlResult {
        self.check_no_open_shader()?;
        self.legacy.fragment_shaders.open = Some(Definition::default());
        self.define_fragment_shader(None);
        Ok(())
    }

    /// `glEndFragmentShaderATI`.
    pub fn end_fragment_shader(&mut self) -> GlResult {
        let definition = std::mem::take(self.open_shader()?);
        self.legacy.fragment_shaders.open = None;
        definition.check_whole()?;
        self.define_fragment_shader(Some(Arc::new(definition)));
        Ok(())
    }

    /// `glPassTexCoordATI`.
    pub fn pass_tex_coord(&mut self, target: GLenum, source: GLenum, swizzle: GLenum) -> GlResult {
        self.open_shader()?.add_route(target, Route { samples: false, source, swizzle })
    }

    /// `glSampleMapATI`.
    pub fn sample_map(&mut self, target: GLenum, source: GLenum, swizzle: GLenum) -> GlResult {
        self.open_shader()?.add_route(target, Route { samples: true, source, swizzle })
    }

    fn fragment_op(&mut self, is_alpha: bool, [op, target, mask, modifier]: [u32; 4], arguments: &[u32]) -> GlResult {
        let argument = |&[source, replicated, modifier]: &[u32; 3]| Argument { source, replicated, modifier };
        let arguments = arguments.as_chunks().0.iter().map(argument).collect();
        self.open_shader()?.add_operation(is_alpha, Operation { op, target, mask, modifier, arguments })
    }

    /// `glColorFragmentOp1ATI`.
    pub fn color_fragment_op_1(&mut self, head: [u32; 4], arguments: [u32; 3]) -> GlResult {
        self.fragment_op(false, head, &arguments)
    }

    /// `glColorFragmentOp2ATI`.
    pub fn color_fragment_op_2(&mut self, head: [u32; 4], arguments: [u32; 6]) -> GlResult {
        self.fragment_op(false, head, &arguments)
    }

    /// `glColorFragmentOp3ATI`.
    pub fn color_fragment_op_3(&mut self, head: [u32; 4], arguments: [u32; 9]) -> GlResult {
        self.fragment_op(false, head, &arguments)
    }

    /// `glAlphaFragmentOp1ATI`.
    pub fn alpha_fragment_op_1(&mut self, op: GLenum, target: GLenum, modifier: u32, arguments: [u32; 3]) -> GlResult {
        self.fragment_op(true, [op, target, gl::NONE, modifier], &arguments)
    }

    /// `glAlphaFragmentOp2ATI`.
    pub fn alpha_fragment_op_2(&mut self, op: GLenum, target: GLenum, modifier: u32, arguments: [u32; 6]) -> GlResult {
        self.fragment_op(true, [op, target, gl::NONE, modifier], &arguments)
    }

    /// `glAlphaFragmentOp3ATI`.
    pub fn alpha_fragment_op_3(&mut self, op: GLenum, target: GLenum, modifier: u32, arguments: [u32; 9]) -> GlResult {
        self.fragment_op(true, [op, target, gl::NONE, modifier], &arguments)
    }

    /// `glSetFragmentShaderConstantATI`. Inside a definition, it sets the constant for that shader alone.
    pub fn set_fragment_shader_constant(&mut self, target: GLenum, value: [f32; 4]) -> GlResult {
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
