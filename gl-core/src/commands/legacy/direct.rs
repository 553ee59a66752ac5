//! `EXT_direct_state_access` for fixed function: commands that name their matrix or their texture unit.

use super::transform::generation::Coordinate;
use super::transform::{frustum_matrix, ortho_matrix, read_matrix};
use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::GLenum;
use crate::state::legacy::parameters::Parameter;
use crate::state::legacy::texture_environment::EnvironmentTarget;
use crate::state::legacy::transform::Stack;
use crate::state::legacy::transform::matrix::Matrix;
use crate::state::texture::subject::unit_number;

impl Context {
    /// `glMatrixPushEXT`.
    pub fn push_named_matrix(&mut self, mode: GLenum) -> GlResult {
        self.state.edit_stack(self.named_stack(mode)?, Stack::push)
    }

    /// `glMatrixPopEXT`.
    pub fn pop_named_matrix(&mut self, mode: GLenum) -> GlResult {
        self.state.edit_stack(self.named_stack(mode)?, Stack::pop)
    }

    /// `glMatrixLoadIdentityEXT`.
    pub fn load_named_identity(&mut self, mode: GLenum) -> GlResult {
        self.load(self.named_stack(mode)?, Matrix::IDENTITY)
    }

    /// `glMatrixLoad{f,d}EXT`.
    pub fn load_named_matrix<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(self.named_stack(mode)?, read_matrix(values)?)
    }

    /// `glMatrixLoadTranspose{f,d}EXT`.
    pub fn load_named_transpose<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(self.named_stack(mode)?, read_matrix(values)?.transposed())
    }

    /// `glMatrixMult{f,d}EXT`.
    pub fn mult_named_matrix<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(self.named_stack(mode)?, read_matrix(values)?)
    }

    /// `glMatrixMultTranspose{f,d}EXT`.
    pub fn mult_named_transpose<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(self.named_stack(mode)?, read_matrix(values)?.transposed())
    }

    /// `glMatrixTranslate{f,d}EXT`.
    pub fn translate_named<T: Scalar>(&mut self, mode: GLenum, offset: [T; 3]) -> GlResult {
        self.multiply(self.named_stack(mode)?, Matrix::translation(offset.map(T::to_f32)))
    }

    /// `glMatrixScale{f,d}EXT`.
    pub fn scale_named<T: Scalar>(&mut self, mode: GLenum, factors: [T; 3]) -> GlResult {
        self.multiply(self.named_stack(mode)?, Matrix::scaling(factors.map(T::to_f32)))
    }

    /// `glMatrixRotate{f,d}EXT`.
    pub fn rotate_named<T: Scalar>(&mut self, mode: GLenum, degrees: T, axis: [T; 3]) -> GlResult {
        self.multiply(self.named_stack(mode)?, Matrix::rotation(degrees.to_f64(), axis.map(T::to_f64)))
    }

    /// `glMatrixOrthoEXT`.
    pub fn ortho_named(&mut self, mode: GLenum, bounds: [f64; 6]) -> GlResult {
        self.multiply(self.named_stack(mode)?, ortho_matrix(bounds)?)
    }

    /// `glMatrixFrustumEXT`.
    pub fn frustum_named(&mut self, mode: GLenum, bounds: [f64; 6]) -> GlResult {
        self.multiply(self.named_stack(mode)?, frustum_matrix(bounds)?)
    }

    /// `glMultiTexEnv{f,i}EXT`.
    pub fn multi_tex_env<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        value: T,
    ) -> GlResult {
        self.state.set_environment(unit_number(unit)?, target, Parameter::scalar(name, value)?)
    }

    /// `glMultiTexEnv{f,i}vEXT`.
    pub fn multi_tex_env_vector<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        values: In<T>,
    ) -> GlResult {
        self.state.set_environment(unit_number(unit)?, target, Parameter::vector(name, values)?)
    }

    /// `glGetMultiTexEnv{f,i}vEXT`.
    pub fn get_multi_tex_env<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        self.write_tex_env(unit_number(unit)?, target, name, out)
    }

    /// `glMultiTexGen{f,i,d}EXT`.
    pub fn multi_tex_gen<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        value: T,
    ) -> GlResult {
        self.state.set_generator(unit_number(unit)?, coordinate.index(), Parameter::scalar(name, value)?)
    }

    /// `glMultiTexGen{f,i,d}vEXT`.
    pub fn multi_tex_gen_vector<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        values: In<T>,
    ) -> GlResult {
        self.state.set_generator(unit_number(unit)?, coordinate.index(), Parameter::vector(name, values)?)
    }

    /// `glGetMultiTexGen{f,i,d}vEXT`.
    pub fn get_multi_tex_gen<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        self.write_tex_gen(unit_number(unit)?, coordinate, name, out)
    }
}
