//! Generating texture coordinates (GL 2.1 §2.11.4).

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::legacy::coordinate_unit;
use crate::state::legacy::parameters::Parameter;
use crate::value::Value;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum Coordinate { S = S, T = T, R = R, Q = Q }
}

impl Coordinate {
    pub fn index(self) -> usize {
        self as usize - Self::S as usize
    }
}

impl Context {
    /// `glTexGen{f,i,d}`.
    pub fn tex_gen<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, value: T) -> GlResult {
        self.state.set_generator(*self.state.active_texture(), coordinate.index(), Parameter::scalar(name, value)?)
    }

    /// `glTexGen{f,i,d}v`.
    pub fn tex_gen_vector<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, values: In<T>) -> GlResult {
        self.state.set_generator(*self.state.active_texture(), coordinate.index(), Parameter::vector(name, values)?)
    }

    /// `glGetTexGen{f,i,d}v`.
    pub fn get_tex_gen<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, out: Out<T>) -> GlResult {
        self.write_tex_gen(*self.state.active_texture(), coordinate, name, out)
    }

    pub(crate) fn write_tex_gen<T: Scalar>(
        &self,
        unit: usize,
        coordinate: Coordinate,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        let generator = &self.state.legacy().generators[coordinate_unit(unit)?][coordinate.index()];
        let value: Value = match name {
            gl::TEXTURE_GEN_MODE => (generator.mode as GLenum).into(),
            gl::OBJECT_PLANE | gl::EYE_PLANE => generator.plane(coordinate.index(), name == gl::EYE_PLANE).into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        value.write(out);
        Ok(())
    }
}
