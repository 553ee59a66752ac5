//! Matrix stacks and user clip planes (GL 2.1 §2.11, §2.12).

pub(crate) mod generation;
pub(crate) mod matrix;

use self::matrix::Matrix;
use super::coordinate_unit;
use crate::abi::Scalar;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_CLIP_PLANES, MAX_TEXTURE_COORDS};
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::{GlError, GlResult};

/// For every stack.
pub const MAX_STACK_DEPTH: usize = 64;

/// The `GL_MATRIXn_ARB` of assembly programs.
pub const MAX_PROGRAM_MATRICES: usize = 8;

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

/// One of the matrix stacks. Only `GL_TEXTURE` has one for each unit.
#[derive(Clone, Copy)]
pub(crate) struct StackName {
    pub mode: GLenum,
    pub unit: usize,
}

pub fn check_matrix_mode(mode: GLenum) -> GlResult {
    let is_program = (gl::MATRIX0_ARB..gl::MATRIX0_ARB + MAX_PROGRAM_MATRICES as GLenum).contains(&mode);
    ensure!(
        is_program || (gl::MODELVIEW..=gl::TEXTURE).contains(&mode),
        InvalidEnum,
        "mode ({mode:#06x}) is not a matrix"
    );
    Ok(())
}

impl Stack {
    pub fn push(&mut self) -> GlResult {
        ensure!(self.depth() < MAX_STACK_DEPTH, StackOverflow, "the stack holds {MAX_STACK_DEPTH} matrices");
        self.below.push(self.top);
        Ok(())
    }

    pub fn pop(&mut self) -> GlResult {
        self.top = self.below.pop().ok_or_else(|| gl_error!(StackUnderflow, "no matrix has been pushed"))?;
        Ok(())
    }

    pub fn depth(&self) -> usize {
        self.below.len() + 1
    }
}

pub(crate) struct Matrices {
    pub mode: GLenum,
    pub modelview: Stack,
    pub projection: Stack,
    pub textures: [Stack; MAX_TEXTURE_COORDS],
    pub programs: [Stack; MAX_PROGRAM_MATRICES],
    /// A bit for each unit whose matrix is not the identity.
    pub transformed_textures: u8,
    /// In eye space.
    pub clip_planes: [[f32; 4]; MAX_CLIP_PLANES],
}

impl Default for Matrices {
    fn default() -> Self {
        let (modelview, projection, textures, programs, clip_planes) = Default::default();
        Self { mode: gl::MODELVIEW, modelview, projection, textures, programs, transformed_textures: 0, clip_planes }
    }
}

impl Matrices {
    pub fn modelview(&self) -> &Matrix {
        &self.modelview.top
    }
}

pub fn clip_plane_index(plane: GLenum) -> GlResult<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    if index < MAX_CLIP_PLANES { Ok(index) } else { Err(GlError::bad_enum("plane", plane)) }
}

impl GlState {
    pub(crate) fn set_matrix_mode(&mut self, mode: GLenum) -> GlResult {
        check_matrix_mode(mode)?;
        self.legacy.transform.mode = mode;
        Ok(())
    }

    pub(crate) fn edit_stack(
        &mut self,
        StackName { mode, unit }: StackName,
        edit: impl FnOnce(&mut Stack) -> GlResult,
    ) -> GlResult {
        self.dirty |= Dirty::STATE_CONSTANTS;
        match mode {
            gl::MODELVIEW => edit(&mut self.legacy.transform.modelview),
            gl::PROJECTION => edit(&mut self.legacy.transform.projection),
            gl::TEXTURE => {
                let unit = coordinate_unit(unit)?;
                let Matrices { textures, transformed_textures: bits, .. } = &mut self.legacy.transform;
                edit(&mut textures[unit])?;
                *bits = *bits & !(1 << unit) | u8::from(textures[unit].top != Matrix::IDENTITY) << unit;
                self.dirty |= Dirty::FIXED_FUNCTION;
                Ok(())
            }
            mode => edit(&mut self.legacy.transform.programs[(mode - gl::MATRIX0_ARB) as usize]),
        }
    }

    pub(crate) fn set_clip_plane(&mut self, plane: GLenum, equation: [f64; 4]) -> GlResult {
        let transform = &mut self.legacy.transform;
        transform.clip_planes[clip_plane_index(plane)?] =
            transform.modelview().apply_to_plane(equation.map(f64::to_f32));
        self.dirty |= Dirty::STATE_CONSTANTS;
        Ok(())
    }
}
