//! Generating texture coordinates (GL 2.1 §2.11.4).

use crate::abi::{In, Out, Scalar};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::legacy::parameters::Parameter;
use crate::{Context, GlError, GlResult};

gl_enum! {
    #[derive(Default)]
    pub enum Generation {
        Object = OBJECT_LINEAR,
        #[default]
        Eye = EYE_LINEAR,
        Sphere = SPHERE_MAP, Reflection = REFLECTION_MAP, Normal = NORMAL_MAP,
    }
}

gl_enum! {
    pub enum Coordinate { S = S, T = T, R = R, Q = Q }
}

impl Coordinate {
    fn index(self) -> usize {
        self as usize - Self::S as usize
    }
}

/// How one coordinate of one unit is generated.
#[derive(Clone, Copy, Default)]
pub(crate) struct Generator {
    pub mode: Generation,
    /// The object plane and the eye plane, once they have been set.
    planes: [Option<[f32; 4]>; 2],
}

impl Generator {
    /// `coordinate` is the position of this generator among its unit's four.
    pub fn plane(&self, coordinate: usize, in_eye_space: bool) -> [f32; 4] {
        let initial = || std::array::from_fn(|axis| f32::from(axis == coordinate && axis < 2));
        self.planes[usize::from(in_eye_space)].unwrap_or_else(initial)
    }
}

impl Context {
    /// `glTexGen{f,i,d}`.
    pub fn tex_gen<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, value: T) -> GlResult {
        self.set_generator(coordinate.index(), Parameter::scalar(name, value)?)
    }

    /// `glTexGen{f,i,d}v`.
    pub fn tex_gen_vector<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, values: In<T>) -> GlResult {
        self.set_generator(coordinate.index(), Parameter::vector(name, values)?)
    }

    fn set_generator(&mut self, coordinate: usize, parameter: Parameter) -> GlResult {
        let unit = self.coordinate_unit()?;
        let generator = &mut self.legacy.generators[unit][coordinate];
        match parameter.name {
            gl::TEXTURE_GEN_MODE => {
                let mode = Generation::parse(parameter.symbol(), "param")?;
                let coordinates = match mode {
                    Generation::Sphere => 2,
                    Generation::Reflection | Generation::Normal => 3,
                    Generation::Object | Generation::Eye => 4,
                };
                ensure!(coordinate < coordinates, InvalidEnum, "this mode generates only {coordinates} coordinates");
                generator.mode = mode;
            }
            gl::OBJECT_PLANE => generator.planes[0] = Some(parameter.floats),
            gl::EYE_PLANE => {
                generator.planes[1] = Some(self.legacy.transform.modelview().apply_to_plane(parameter.floats))
            }
            _ => return Err(parameter.unknown()),
        }
        self.touch_fixed_function();
        Ok(())
    }

    /// `glGetTexGen{f,i,d}v`.
    pub fn get_tex_gen<T: Scalar>(&mut self, coordinate: Coordinate, name: GLenum, out: Out<T>) -> GlResult {
        let generator = &self.legacy.generators[self.coordinate_unit()?][coordinate.index()];
        let value: Value = match name {
            gl::TEXTURE_GEN_MODE => (generator.mode as GLenum).into(),
            gl::OBJECT_PLANE | gl::EYE_PLANE => generator.plane(coordinate.index(), name == gl::EYE_PLANE).into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        value.write(out);
        Ok(())
    }
}
