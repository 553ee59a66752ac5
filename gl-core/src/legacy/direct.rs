//! `EXT_direct_state_access` for fixed function: commands that name their matrix or their texture unit.

use super::texture_environment::EnvironmentTarget;
use super::transform::Coordinate;
use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::{Context, GlResult};

impl Context {
    fn with_matrix_mode(&mut self, mode: GLenum, command: impl FnOnce(&mut Self) -> GlResult) -> GlResult {
        if (gl::TEXTURE0..gl::TEXTURE0 + MAX_TEXTURE_COORDS as GLenum).contains(&mode) {
            return self.with_texture_unit(mode, |context| context.with_matrix_mode(gl::TEXTURE, command));
        }
        let previous = self.legacy.transform.mode;
        self.matrix_mode(mode)?;
        let result = command(self);
        self.legacy.transform.mode = previous;
        result
    }

    fn with_fixed_unit(&mut self, unit: GLenum, command: impl FnOnce(&mut Self) -> GlResult) -> GlResult {
        self.with_texture_unit(unit, command)
    }

    /// `glMatrixPushEXT`.
    pub fn push_named_matrix(&mut self, mode: GLenum) -> GlResult {
        self.with_matrix_mode(mode, Self::push_matrix)
    }

    /// `glMatrixPopEXT`.
    pub fn pop_named_matrix(&mut self, mode: GLenum) -> GlResult {
        self.with_matrix_mode(mode, Self::pop_matrix)
    }

    /// `glMatrixLoadIdentityEXT`.
    pub fn load_named_identity(&mut self, mode: GLenum) -> GlResult {
        self.with_matrix_mode(mode, Self::load_identity)
    }

    /// `glMatrixLoad{f,d}EXT`.
    pub fn load_named_matrix<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.with_matrix_mode(mode, |context| context.load_matrix(values))
    }

    /// `glMatrixLoadTranspose{f,d}EXT`.
    pub fn load_named_transpose<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.with_matrix_mode(mode, |context| context.load_transpose_matrix(values))
    }

    /// `glMatrixMult{f,d}EXT`.
    pub fn mult_named_matrix<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.with_matrix_mode(mode, |context| context.mult_matrix(values))
    }

    /// `glMatrixMultTranspose{f,d}EXT`.
    pub fn mult_named_transpose<T: Scalar>(&mut self, mode: GLenum, values: In<[[T; 4]; 4]>) -> GlResult {
        self.with_matrix_mode(mode, |context| context.mult_transpose_matrix(values))
    }

    /// `glMatrixTranslate{f,d}EXT`.
    pub fn translate_named<T: Scalar>(&mut self, mode: GLenum, offset: [T; 3]) -> GlResult {
        self.with_matrix_mode(mode, |context| context.translate(offset))
    }

    /// `glMatrixScale{f,d}EXT`.
    pub fn scale_named<T: Scalar>(&mut self, mode: GLenum, factors: [T; 3]) -> GlResult {
        self.with_matrix_mode(mode, |context| context.scale(factors))
    }

    /// `glMatrixRotate{f,d}EXT`.
    pub fn rotate_named<T: Scalar>(&mut self, mode: GLenum, degrees: T, axis: [T; 3]) -> GlResult {
        self.with_matrix_mode(mode, |context| context.rotate(degrees, axis))
    }

    /// `glMatrixOrthoEXT`.
    pub fn ortho_named(&mut self, mode: GLenum, bounds: [f64; 6]) -> GlResult {
        self.with_matrix_mode(mode, |context| context.ortho(bounds))
    }

    /// `glMatrixFrustumEXT`.
    pub fn frustum_named(&mut self, mode: GLenum, bounds: [f64; 6]) -> GlResult {
        self.with_matrix_mode(mode, |context| context.frustum(bounds))
    }

    /// `glMultiTexEnv{f,i}EXT`.
    pub fn multi_tex_env<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        value: T,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.tex_env(target, name, value))
    }

    /// `glMultiTexEnv{f,i}vEXT`.
    pub fn multi_tex_env_vector<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        values: In<T>,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.tex_env_vector(target, name, values))
    }

    /// `glGetMultiTexEnv{f,i}vEXT`.
    pub fn get_multi_tex_env<T: Scalar>(
        &mut self,
        unit: GLenum,
        target: EnvironmentTarget,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.get_tex_env(target, name, out))
    }

    /// `glMultiTexGen{f,i,d}EXT`.
    pub fn multi_tex_gen<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        value: T,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.tex_gen(coordinate, name, value))
    }

    /// `glMultiTexGen{f,i,d}vEXT`.
    pub fn multi_tex_gen_vector<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        values: In<T>,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.tex_gen_vector(coordinate, name, values))
    }

    /// `glGetMultiTexGen{f,i,d}vEXT`.
    pub fn get_multi_tex_gen<T: Scalar>(
        &mut self,
        unit: GLenum,
        coordinate: Coordinate,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        self.with_fixed_unit(unit, |context| context.get_tex_gen(coordinate, name, out))
    }
}
