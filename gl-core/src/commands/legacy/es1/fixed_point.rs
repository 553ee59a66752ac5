//! The forms of commands that take or give 16.16 fixed-point numbers (ES 1.1 §2.1.2).

use bytemuck::{Pod, Zeroable};

use crate::GlResult;
use crate::abi::{In, Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::texture::Comparison;
use crate::state::legacy::parameters::parameter_len;
use crate::state::legacy::texture_environment::EnvironmentTarget;
use crate::state::pipeline::groups::Face;

const ONE: f64 = 65536.0;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct Fixed(i32);

impl Scalar for Fixed {
    const IS_FLOAT: bool = true;
    const IS_SIGNED: bool = true;

    fn to_f64(self) -> f64 {
        f64::from(self.0) / ONE
    }

    fn from_f64(value: f64) -> Self {
        Self(i32::from_f64(value * ONE))
    }

    fn normalized(self) -> f32 {
        self.to_f32()
    }

    fn from_normalized(value: f64) -> Self {
        Self::from_f64(value)
    }
}

fn float(raw: i32) -> f32 {
    Fixed(raw).to_f32()
}

/// Whether the values of a fog, texture or environment parameter are numbers. Enums and booleans are not scaled.
fn is_number(name: GLenum) -> bool {
    parameter_len(name) > 1
        || matches!(name, gl::FOG_DENSITY | gl::FOG_START | gl::FOG_END | gl::RGB_SCALE | gl::ALPHA_SCALE)
        || matches!(name, gl::TEXTURE_LOD_BIAS | gl::TEXTURE_MAX_ANISOTROPY)
}

fn parameter(name: GLenum, raw: i32) -> f32 {
    if is_number(name) { float(raw) } else { raw as f32 }
}

impl Context {
    /// `glAlphaFuncx`.
    pub fn alpha_func_fixed(&mut self, function: Comparison, reference: i32) {
        self.alpha_func(function, float(reference));
    }

    /// `glClearColorx`.
    pub fn clear_color_fixed(&mut self, color: [i32; 4]) -> GlResult {
        self.clear_color(color.map(float))
    }

    /// `glClearDepthx`.
    pub fn clear_depth_fixed(&mut self, depth: i32) -> GlResult {
        self.clear_depth(Fixed(depth))
    }

    /// `glDepthRangex`.
    pub fn depth_range_fixed(&mut self, range: [i32; 2]) -> GlResult {
        self.depth_range(range.map(Fixed))
    }

    /// `glLineWidthx`.
    pub fn line_width_fixed(&mut self, width: i32) -> GlResult {
        self.line_width(float(width))
    }

    /// `glPointSizex`.
    pub fn point_size_fixed(&mut self, size: i32) -> GlResult {
        self.point_size(float(size))
    }

    /// `glPolygonOffsetx`.
    pub fn polygon_offset_fixed(&mut self, factor: i32, units: i32) -> GlResult {
        self.polygon_offset(float(factor), float(units))
    }

    /// `glSampleCoveragex`.
    pub fn sample_coverage_fixed(&mut self, value: i32, invert: bool) -> GlResult {
        self.sample_coverage(float(value), invert)
    }

    /// `glColor4x`.
    pub fn color_fixed(&mut self, color: [i32; 4]) {
        self.color(color.map(Fixed));
    }

    /// `glNormal3x`.
    pub fn normal_fixed(&mut self, normal: [i32; 3]) {
        self.normal(normal.map(Fixed));
    }

    /// `glMultiTexCoord4x`.
    pub fn multi_tex_coord_fixed(&mut self, target: GLenum, coordinates: [i32; 4]) -> GlResult {
        self.multi_tex_coord(target, coordinates.map(Fixed))
    }

    /// `glLoadMatrixx`.
    pub fn load_matrix_fixed(&mut self, values: In<i32>) -> GlResult {
        self.load_matrix::<Fixed>(values.cast())
    }

    /// `glMultMatrixx`.
    pub fn mult_matrix_fixed(&mut self, values: In<i32>) -> GlResult {
        self.mult_matrix::<Fixed>(values.cast())
    }

    /// `glTranslatex`.
    pub fn translate_fixed(&mut self, offset: [i32; 3]) -> GlResult {
        self.translate(offset.map(Fixed))
    }

    /// `glScalex`.
    pub fn scale_fixed(&mut self, factors: [i32; 3]) -> GlResult {
        self.scale(factors.map(Fixed))
    }

    /// `glRotatex`.
    pub fn rotate_fixed(&mut self, degrees: i32, axis: [i32; 3]) -> GlResult {
        self.rotate(Fixed(degrees), axis.map(Fixed))
    }

    /// `glOrthox`.
    pub fn ortho_fixed(&mut self, bounds: [i32; 6]) -> GlResult {
        self.ortho_single(bounds.map(float))
    }

    /// `glFrustumx`.
    pub fn frustum_fixed(&mut self, bounds: [i32; 6]) -> GlResult {
        self.frustum_single(bounds.map(float))
    }

    /// `glClipPlanex`.
    pub fn clip_plane_fixed(&mut self, plane: GLenum, equation: [i32; 4]) -> GlResult {
        self.clip_plane_single(plane, equation.map(float))
    }

    /// `glGetClipPlanex`.
    pub fn get_clip_plane_fixed(&mut self, plane: GLenum, out: Out<i32>) -> GlResult {
        self.get_clip_plane::<Fixed>(plane, out.cast())
    }

    /// `glGetFixedv`.
    pub fn get_fixed(&mut self, name: GLenum, out: Out<i32>) -> GlResult {
        self.get::<Fixed>(name, out.cast())
    }

    /// `glLightx`.
    pub fn light_fixed(&mut self, light: GLenum, name: GLenum, value: i32) -> GlResult {
        self.light(light, name, Fixed(value))
    }

    /// `glLightxv`.
    pub fn light_vector_fixed(&mut self, light: GLenum, name: GLenum, values: In<i32>) -> GlResult {
        self.light_vector::<Fixed>(light, name, values.cast())
    }

    /// `glGetLightxv`.
    pub fn get_light_fixed(&mut self, light: GLenum, name: GLenum, out: Out<i32>) -> GlResult {
        self.get_light::<Fixed>(light, name, out.cast())
    }

    /// `glLightModelx`.
    pub fn light_model_fixed(&mut self, name: GLenum, value: i32) -> GlResult {
        self.light_model(name, Fixed(value))
    }

    /// `glLightModelxv`.
    pub fn light_model_vector_fixed(&mut self, name: GLenum, values: In<i32>) -> GlResult {
        self.light_model_vector::<Fixed>(name, values.cast())
    }

    /// `glMaterialx`.
    pub fn material_fixed(&mut self, face: Face, name: GLenum, value: i32) -> GlResult {
        self.material(face, name, Fixed(value))
    }

    /// `glMaterialxv`.
    pub fn material_vector_fixed(&mut self, face: Face, name: GLenum, values: In<i32>) -> GlResult {
        self.material_vector::<Fixed>(face, name, values.cast())
    }

    /// `glGetMaterialxv`.
    pub fn get_material_fixed(&mut self, face: Face, name: GLenum, out: Out<i32>) -> GlResult {
        self.get_material::<Fixed>(face, name, out.cast())
    }

    /// `glPointParameterx`.
    pub fn point_parameter_fixed(&mut self, name: GLenum, value: i32) -> GlResult {
        self.point_parameter(name, Fixed(value))
    }

    /// `glPointParameterxv`.
    pub fn point_parameter_vector_fixed(&mut self, name: GLenum, values: In<i32>) -> GlResult {
        self.point_parameter_vector::<Fixed>(name, values.cast())
    }

    /// `glFogx`.
    pub fn fog_fixed(&mut self, name: GLenum, value: i32) -> GlResult {
        self.fog(name, parameter(name, value))
    }

    /// `glFogxv`.
    pub fn fog_vector_fixed(&mut self, name: GLenum, values: In<i32>) -> GlResult {
        let context = self;
        if is_number(name) {
            context.fog_vector::<Fixed>(name, values.cast())
        } else {
            context.fog_vector(name, values)
        }
    }

    /// `glTexEnvx`.
    pub fn tex_env_fixed(&mut self, target: EnvironmentTarget, name: GLenum, value: i32) -> GlResult {
        self.tex_env(target, name, parameter(name, value))
    }

    /// `glTexEnvxv`.
    pub fn tex_env_vector_fixed(&mut self, target: EnvironmentTarget, name: GLenum, values: In<i32>) -> GlResult {
        let context = self;
        if is_number(name) {
            context.tex_env_vector::<Fixed>(target, name, values.cast())
        } else {
            context.tex_env_vector(target, name, values)
        }
    }

    /// `glGetTexEnvxv`.
    pub fn get_tex_env_fixed(&mut self, target: EnvironmentTarget, name: GLenum, out: Out<i32>) -> GlResult {
        let context = self;
        if is_number(name) {
            context.get_tex_env::<Fixed>(target, name, out.cast())
        } else {
            context.get_tex_env(target, name, out)
        }
    }

    /// `glTexParameterx`.
    pub fn tex_parameter_fixed(&mut self, target: GLenum, name: GLenum, value: i32) -> GlResult {
        self.tex_parameter(Subject::Target(target), name, parameter(name, value))
    }

    /// `glTexParameterxv`.
    pub fn tex_parameter_vector_fixed(&mut self, target: GLenum, name: GLenum, values: In<i32>) -> GlResult {
        let (context, subject) = (self, Subject::Target(target));
        if is_number(name) {
            context.tex_parameter_vector::<Fixed>(subject, name, values.cast())
        } else {
            context.tex_parameter_vector(subject, name, values)
        }
    }

    /// `glGetTexParameterxv`.
    pub fn get_tex_parameter_fixed(&mut self, target: GLenum, name: GLenum, out: Out<i32>) -> GlResult {
        let (context, subject) = (self, Subject::Target(target));
        if is_number(name) {
            context.get_tex_parameter::<Fixed>(subject, name, out.cast())
        } else {
            context.get_tex_parameter(subject, name, out)
        }
    }
}
