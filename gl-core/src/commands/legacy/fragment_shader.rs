//! The objects of `ATI_fragment_shader`, a register language that takes the place of the texture environments.

use std::sync::Arc;

use crate::GlResult;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::legacy::fragment_shader::definition::{Operation, RegisterArgument, Route};
use crate::objects::object::Object;

impl Context {
    /// `glGenFragmentShadersATI`. It gives zero if there is no room, as for more than a million names.
    pub fn gen_fragment_shaders(&mut self, range: u32) -> GlResult<u32> {
        const MOST_AT_ONCE: u32 = 1 << 20;
        ensure!(range > 0, InvalidValue, "range is zero");
        self.state.check_no_open_shader()?;
        let mut shaders = self.state.shared().fragment_shaders.lock();
        let last = shaders.objects().map(|shader| shader.name).max().unwrap_or(0);
        let Some(end) = last.checked_add(range).filter(|_| range <= MOST_AT_ONCE) else { return Ok(0) };
        (last + 1..=end).for_each(|name| shaders.insert(name, Object::new(name, None)));
        Ok(last + 1)
    }

    /// `glBindFragmentShaderATI`.
    pub fn bind_fragment_shader(&mut self, name: u32) -> GlResult {
        self.state.check_no_open_shader()?;
        self.state.bind_fragment_shader(name)
    }

    /// `glDeleteFragmentShaderATI`.
    pub fn delete_fragment_shader(&mut self, name: u32) -> GlResult {
        self.state.check_no_open_shader()?;
        let deleted = self.state.shared().fragment_shaders.lock().remove(name);
        let was_bound = deleted.is_some_and(|shader| Arc::ptr_eq(&shader, &self.state.legacy().fragment_shaders.bound));
        if was_bound { self.bind_fragment_shader(0) } else { Ok(()) }
    }

    /// `glBeginFragmentShaderATI`.
    pub fn begin_fragment_shader(&mut self) -> GlResult {
        self.state.check_no_open_shader()?;
        self.state.begin_fragment_shader();
        Ok(())
    }

    /// `glEndFragmentShaderATI`.
    pub fn end_fragment_shader(&mut self) -> GlResult {
        self.state.end_fragment_shader()
    }

    /// `glPassTexCoordATI`.
    pub fn pass_tex_coord(&mut self, target: GLenum, source: GLenum, swizzle: GLenum) -> GlResult {
        self.state.open_shader()?.add_route(target, Route { samples: false, source, swizzle })
    }

    /// `glSampleMapATI`.
    pub fn sample_map(&mut self, target: GLenum, source: GLenum, swizzle: GLenum) -> GlResult {
        self.state.open_shader()?.add_route(target, Route { samples: true, source, swizzle })
    }

    fn fragment_op(&mut self, is_alpha: bool, [op, target, mask, modifier]: [u32; 4], arguments: &[u32]) -> GlResult {
        let argument = |&[source, replicated, modifier]: &[u32; 3]| RegisterArgument { source, replicated, modifier };
        let arguments = arguments.as_chunks().0.iter().map(argument).collect();
        self.state.open_shader()?.add_operation(is_alpha, Operation { op, target, mask, modifier, arguments })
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
        self.state.set_fragment_shader_constant(target, value)
    }
}
