//! Matrix stacks and user clip planes (GL 2.1 §2.11, §2.12).

pub(crate) mod generation;

use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::state::legacy::coordinate_unit;
use crate::state::legacy::transform::matrix::Matrix;
use crate::state::legacy::transform::{Stack, StackName, check_matrix_mode, clip_plane_index};

pub fn read_matrix<T: Scalar>(values: In<[[T; 4]; 4]>) -> GlResult<Matrix> {
    let columns = values.get(0).ok_or_else(|| gl_error!(InvalidValue, "m is null"))?;
    Ok(Matrix(columns.map(|column| column.map(T::to_f32))))
}

pub fn ortho_matrix([left, right, bottom, top, near, far]: [f64; 6]) -> GlResult<Matrix> {
    ensure!(left != right && bottom != top && near != far, InvalidValue, "the volume is flat");
    let (width, height, depth) = (right - left, top - bottom, far - near);
    Ok(Matrix::from_f64([
        [2.0 / width, 0.0, 0.0, 0.0],
        [0.0, 2.0 / height, 0.0, 0.0],
        [0.0, 0.0, -2.0 / depth, 0.0],
        [-(right + left) / width, -(top + bottom) / height, -(far + near) / depth, 1.0],
    ]))
}

pub fn frustum_matrix([left, right, bottom, top, near, far]: [f64; 6]) -> GlResult<Matrix> {
    ensure!(left != right && bottom != top && near != far, InvalidValue, "the volume is flat");
    ensure!(near > 0.0 && far > 0.0, InvalidValue, "zNear ({near}) and zFar ({far}) must be positive");
    let (width, height, depth) = (right - left, top - bottom, far - near);
    Ok(Matrix::from_f64([
        [2.0 * near / width, 0.0, 0.0, 0.0],
        [0.0, 2.0 * near / height, 0.0, 0.0],
        [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
        [0.0, 0.0, -2.0 * far * near / depth, 0.0],
    ]))
}

impl Context {
    /// `glMatrixMode`.
    pub fn matrix_mode(&mut self, mode: GLenum) -> GlResult {
        self.state.set_matrix_mode(mode)
    }

    pub(crate) fn matrix_stack(&self, unit: usize, mode: GLenum) -> GlResult<&Stack> {
        let transform = &self.state.legacy().transform;
        Ok(match mode {
            gl::MODELVIEW => &transform.modelview,
            gl::PROJECTION => &transform.projection,
            gl::TEXTURE => &transform.textures[coordinate_unit(unit)?],
            _ => &transform.programs[(mode - gl::MATRIX0_ARB) as usize],
        })
    }

    #[inline]
    pub(super) fn multiply(&mut self, name: StackName, matrix: Matrix) -> GlResult {
        self.state.edit_stack(name, |stack| {
            stack.top = stack.top.times(&matrix);
            Ok(())
        })
    }

    #[inline]
    pub(crate) fn load(&mut self, name: StackName, matrix: Matrix) -> GlResult {
        self.state.edit_stack(name, |stack| {
            stack.top = matrix;
            Ok(())
        })
    }

    /// `glPushMatrix`.
    pub fn push_matrix(&mut self) -> GlResult {
        self.state.edit_stack(self.active_stack(), Stack::push)
    }

    /// `glPopMatrix`.
    pub fn pop_matrix(&mut self) -> GlResult {
        self.state.edit_stack(self.active_stack(), Stack::pop)
    }

    /// `glLoadIdentity`.
    pub fn load_identity(&mut self) -> GlResult {
        self.load(self.active_stack(), Matrix::IDENTITY)
    }

    /// `glLoadMatrix{f,d}`.
    pub fn load_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(self.active_stack(), read_matrix(values)?)
    }

    /// `glLoadTransposeMatrix{f,d}`.
    pub fn load_transpose_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(self.active_stack(), read_matrix(values)?.transposed())
    }

    /// `glMultMatrix{f,d}`.
    pub fn mult_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(self.active_stack(), read_matrix(values)?)
    }

    /// `glMultTransposeMatrix{f,d}`.
    pub fn mult_transpose_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(self.active_stack(), read_matrix(values)?.transposed())
    }

    /// `glTranslate{f,d}`.
    pub fn translate<T: Scalar>(&mut self, offset: [T; 3]) -> GlResult {
        self.multiply(self.active_stack(), Matrix::translation(offset.map(T::to_f32)))
    }

    /// `glScale{f,d}`.
    pub fn scale<T: Scalar>(&mut self, factors: [T; 3]) -> GlResult {
        self.multiply(self.active_stack(), Matrix::scaling(factors.map(T::to_f32)))
    }

    /// `glRotate{f,d}`.
    pub fn rotate<T: Scalar>(&mut self, degrees: T, axis: [T; 3]) -> GlResult {
        self.multiply(self.active_stack(), Matrix::rotation(degrees.to_f64(), axis.map(T::to_f64)))
    }

    /// `glOrtho`.
    pub fn ortho(&mut self, bounds: [f64; 6]) -> GlResult {
        self.multiply(self.active_stack(), ortho_matrix(bounds)?)
    }

    /// `glFrustum`.
    pub fn frustum(&mut self, bounds: [f64; 6]) -> GlResult {
        self.multiply(self.active_stack(), frustum_matrix(bounds)?)
    }

    /// `glClipPlane`.
    pub fn clip_plane(&mut self, plane: GLenum, equation: [f64; 4]) -> GlResult {
        self.state.set_clip_plane(plane, equation)
    }

    /// `glGetClipPlane`.
    pub fn get_clip_plane<T: Scalar>(&mut self, plane: GLenum, out: Out<T>) -> GlResult {
        out.fill(
            self.state.legacy().transform.clip_planes[clip_plane_index(plane)?].map(|part| T::from_f64(part.into())),
        );
        Ok(())
    }

    #[inline]
    fn active_stack(&self) -> StackName {
        StackName { mode: self.state.legacy().transform.mode, unit: *self.state.active_texture() }
    }

    /// In `EXT_direct_state_access`, a texture unit stands for its matrix.
    pub(super) fn named_stack(&self, mode: GLenum) -> GlResult<StackName> {
        match mode.wrapping_sub(gl::TEXTURE0) as usize {
            unit @ ..MAX_TEXTURE_COORDS => Ok(StackName { mode: gl::TEXTURE, unit }),
            _ => check_matrix_mode(mode).map(|()| StackName { mode, unit: *self.state.active_texture() }),
        }
    }
}
