//! Matrix stacks and user clip planes (GL 2.1 §2.11, §2.12).

mod generation;
mod matrix;

pub(crate) use self::generation::{Coordinate, Generation, Generator};
pub(crate) use self::matrix::Matrix;
use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::{MAX_CLIP_PLANES, MAX_TEXTURE_COORDS};
use crate::{Context, Dirty, GlError, GlResult};

/// For every stack.
pub(super) const MAX_STACK_DEPTH: usize = 64;
/// The `GL_MATRIXn_ARB` of assembly programs.
pub(super) const MAX_PROGRAM_MATRICES: usize = 8;

#[derive(Clone)]
pub(crate) struct Stack {
    pub top: Matrix,
    below: Vec<Matrix>,
}

impl Default for Stack {
    fn default() -> Self {
        Self { top: Matrix::IDENTITY, below: Vec::new() }
    }
}

impl Stack {
    pub(super) fn depth(&self) -> usize {
        self.below.len() + 1
    }
}

pub(crate) struct Transform {
    pub(super) mode: GLenum,
    pub modelview: Stack,
    pub projection: Stack,
    pub textures: [Stack; MAX_TEXTURE_COORDS],
    pub programs: [Stack; MAX_PROGRAM_MATRICES],
    /// A bit for each unit whose matrix is not the identity.
    pub transformed_textures: u8,
    /// In eye space.
    pub clip_planes: [[f32; 4]; MAX_CLIP_PLANES],
}

impl Default for Transform {
    fn default() -> Self {
        let (modelview, projection, textures, programs, clip_planes) = Default::default();
        Self { mode: gl::MODELVIEW, modelview, projection, textures, programs, transformed_textures: 0, clip_planes }
    }
}

impl Transform {
    pub fn modelview(&self) -> &Matrix {
        &self.modelview.top
    }
}

fn clip_plane_index(plane: GLenum) -> GlResult<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    if index < MAX_CLIP_PLANES { Ok(index) } else { Err(GlError::bad_enum("plane", plane)) }
}

fn read_matrix<T: Scalar>(values: In<[[T; 4]; 4]>) -> GlResult<Matrix> {
    let columns = values.get(0).ok_or_else(|| gl_error!(InvalidValue, "m is null"))?;
    Ok(Matrix(columns.map(|column| column.map(T::to_f32))))
}

impl Context {
    /// `glMatrixMode`.
    pub fn matrix_mode(&mut self, mode: GLenum) -> GlResult {
        let is_program = (gl::MATRIX0_ARB..gl::MATRIX0_ARB + MAX_PROGRAM_MATRICES as GLenum).contains(&mode);
        ensure!(
            is_program || (gl::MODELVIEW..=gl::TEXTURE).contains(&mode),
            InvalidEnum,
            "mode ({mode:#06x}) is not a matrix"
        );
        self.legacy.transform.mode = mode;
        Ok(())
    }

    pub(super) fn matrix_stack(&self, mode: GLenum) -> GlResult<&Stack> {
        let transform = &self.legacy.transform;
        Ok(match mode {
            gl::MODELVIEW => &transform.modelview,
            gl::PROJECTION => &transform.projection,
            gl::TEXTURE => &transform.textures[self.coordinate_unit()?],
            _ => &transform.programs[(mode - gl::MATRIX0_ARB) as usize],
        })
    }

    fn edit_stack(&mut self, edit: impl FnOnce(&mut Stack) -> GlResult) -> GlResult {
        self.dirty |= Dirty::STATE_CONSTANTS;
        match self.legacy.transform.mode {
            gl::MODELVIEW => edit(&mut self.legacy.transform.modelview),
            gl::PROJECTION => edit(&mut self.legacy.transform.projection),
            gl::TEXTURE => {
                let unit = self.coordinate_unit()?;
                let Transform { textures, transformed_textures: bits, .. } = &mut self.legacy.transform;
                edit(&mut textures[unit])?;
                *bits = *bits & !(1 << unit) | u8::from(textures[unit].top != Matrix::IDENTITY) << unit;
                self.dirty |= Dirty::FIXED_FUNCTION;
                Ok(())
            }
            mode => edit(&mut self.legacy.transform.programs[(mode - gl::MATRIX0_ARB) as usize]),
        }
    }

    fn edit_matrix(&mut self, edit: impl FnOnce(&Matrix) -> Matrix) -> GlResult {
        self.edit_stack(|stack| {
            stack.top = edit(&stack.top);
            Ok(())
        })
    }

    fn multiply(&mut self, matrix: Matrix) -> GlResult {
        self.edit_matrix(|top| top.times(&matrix))
    }

    fn load(&mut self, matrix: Matrix) -> GlResult {
        self.edit_matrix(|_| matrix)
    }

    /// `glPushMatrix`.
    pub fn push_matrix(&mut self) -> GlResult {
        self.edit_stack(|stack| {
            ensure!(stack.depth() < MAX_STACK_DEPTH, StackOverflow, "the stack holds {MAX_STACK_DEPTH} matrices");
            stack.below.push(stack.top);
            Ok(())
        })
    }

    /// `glPopMatrix`.
    pub fn pop_matrix(&mut self) -> GlResult {
        self.edit_stack(|stack| {
            stack.top = stack.below.pop().ok_or_else(|| gl_error!(StackUnderflow, "no matrix has been pushed"))?;
            Ok(())
        })
    }

    /// `glLoadIdentity`.
    pub fn load_identity(&mut self) -> GlResult {
        self.load(Matrix::IDENTITY)
    }

    /// `glLoadMatrix{f,d}`.
    pub fn load_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(read_matrix(values)?)
    }

    /// `glLoadTransposeMatrix{f,d}`.
    pub fn load_transpose_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.load(read_matrix(values)?.transposed())
    }

    /// `glMultMatrix{f,d}`.
    pub fn mult_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(read_matrix(values)?)
    }

    /// `glMultTransposeMatrix{f,d}`.
    pub fn mult_transpose_matrix<T: Scalar>(&mut self, values: In<[[T; 4]; 4]>) -> GlResult {
        self.multiply(read_matrix(values)?.transposed())
    }

    /// `glTranslate{f,d}`.
    pub fn translate<T: Scalar>(&mut self, offset: [T; 3]) -> GlResult {
        self.multiply(Matrix::translation(offset.map(T::to_f32)))
    }

    /// `glScale{f,d}`.
    pub fn scale<T: Scalar>(&mut self, factors: [T; 3]) -> GlResult {
        self.multiply(Matrix::scaling(factors.map(T::to_f32)))
    }

    /// `glRotate{f,d}`.
    pub fn rotate<T: Scalar>(&mut self, degrees: T, axis: [T; 3]) -> GlResult {
        self.multiply(Matrix::rotation(degrees.to_f64(), axis.map(T::to_f64)))
    }

    /// `glOrtho`.
    pub fn ortho(&mut self, [left, right, bottom, top, near, far]: [f64; 6]) -> GlResult {
        ensure!(left != right && bottom != top && near != far, InvalidValue, "the volume is flat");
        let (width, height, depth) = (right - left, top - bottom, far - near);
        self.multiply(Matrix::from_f64([
            [2.0 / width, 0.0, 0.0, 0.0],
            [0.0, 2.0 / height, 0.0, 0.0],
            [0.0, 0.0, -2.0 / depth, 0.0],
            [-(right + left) / width, -(top + bottom) / height, -(far + near) / depth, 1.0],
        ]))
    }

    /// `glFrustum`.
    pub fn frustum(&mut self, [left, right, bottom, top, near, far]: [f64; 6]) -> GlResult {
        ensure!(left != right && bottom != top && near != far, InvalidValue, "the volume is flat");
        ensure!(near > 0.0 && far > 0.0, InvalidValue, "zNear ({near}) and zFar ({far}) must be positive");
        let (width, height, depth) = (right - left, top - bottom, far - near);
        self.multiply(Matrix::from_f64([
            [2.0 * near / width, 0.0, 0.0, 0.0],
            [0.0, 2.0 * near / height, 0.0, 0.0],
            [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
            [0.0, 0.0, -2.0 * far * near / depth, 0.0],
        ]))
    }

    /// `glClipPlane`.
    pub fn clip_plane(&mut self, plane: GLenum, equation: [f64; 4]) -> GlResult {
        let transform = &mut self.legacy.transform;
        transform.clip_planes[clip_plane_index(plane)?] =
            transform.modelview().apply_to_plane(equation.map(f64::to_f32));
        self.dirty |= Dirty::STATE_CONSTANTS;
        Ok(())
    }

    /// `glGetClipPlane`.
    pub fn get_clip_plane<T: Scalar>(&mut self, plane: GLenum, out: Out<T>) -> GlResult {
        out.fill(self.legacy.transform.clip_planes[clip_plane_index(plane)?].map(|part| T::from_f64(part.into())));
        Ok(())
    }
}
