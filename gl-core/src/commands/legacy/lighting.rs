//! Lights, materials and the shade model (GL 2.1 §2.14).

use shader_ir::MaterialProperty as Property;

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::legacy::immediate::material_slot;
use crate::state::legacy::lighting::{MAX_EXPONENT, MAX_LIGHTS, material_index, properties_named};
use crate::state::legacy::parameters::Parameter;
use crate::state::pipeline::groups::Face;
use crate::value::Value;
use crate::{GlError, GlResult};

fn light_index(light: GLenum) -> GlResult<usize> {
    Some(light.wrapping_sub(gl::LIGHT0) as usize)
        .filter(|&index| index < MAX_LIGHTS)
        .ok_or_else(|| GlError::bad_enum("light", light))
}

impl Context {
    /// `glShadeModel`.
    pub fn shade_model(&mut self, mode: GLenum) -> GlResult {
        ensure!(matches!(mode, gl::FLAT | gl::SMOOTH), InvalidEnum, "mode ({mode:#06x}) is not a shade model");
        self.state.set_shade_model(mode);
        Ok(())
    }

    /// `glLight{f,i}`.
    pub fn light<T: Scalar>(&mut self, light: GLenum, name: GLenum, value: T) -> GlResult {
        self.state.set_light(light_index(light)?, Parameter::scalar(name, value)?)
    }

    /// `glLight{f,i}v`.
    pub fn light_vector<T: Scalar>(&mut self, light: GLenum, name: GLenum, values: In<T>) -> GlResult {
        self.state.set_light(light_index(light)?, Parameter::vector(name, values)?)
    }

    /// `glGetLight{f,i}v`.
    pub fn get_light<T: Scalar>(&mut self, light: GLenum, name: GLenum, out: Out<T>) -> GlResult {
        let light = &self.state.legacy().lighting.lights[light_index(light)?];
        let value = match name {
            gl::AMBIENT..=gl::SPECULAR => Value::normalized(light.colors[(name - gl::AMBIENT) as usize]),
            gl::POSITION => light.position.into(),
            gl::SPOT_DIRECTION => light.spot_direction.into(),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize].into()
            }
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        value.write(out);
        Ok(())
    }

    /// `glLightModel{f,i}`.
    pub fn light_model<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        self.state.set_light_model(Parameter::scalar(name, value)?)
    }

    /// `glLightModel{f,i}v`.
    pub fn light_model_vector<T: Scalar>(&mut self, name: GLenum, values: In<T>) -> GlResult {
        self.state.set_light_model(Parameter::vector(name, values)?)
    }

    /// `glMaterial{f,i}`.
    pub fn material<T: Scalar>(&mut self, face: Face, name: GLenum, value: T) -> GlResult {
        self.set_material(face, Parameter::scalar(name, value)?)
    }

    /// `glMaterial{f,i}v`.
    pub fn material_vector<T: Scalar>(&mut self, face: Face, name: GLenum, values: In<T>) -> GlResult {
        self.set_material(face, Parameter::vector(name, values)?)
    }

    fn set_material(&mut self, face: Face, parameter: Parameter) -> GlResult {
        let value = match parameter.name {
            gl::SHININESS => [parameter.within(0.0..=MAX_EXPONENT)?, 0.0, 0.0, 1.0],
            gl::COLOR_INDEXES => {
                let [ambient, diffuse, specular, _] = parameter.floats;
                self.state.set_color_indexes(face, [ambient, diffuse, specular]);
                return Ok(());
            }
            name if properties_named(name).is_empty() => return Err(parameter.unknown()),
            _ => parameter.color,
        };
        for side in face.sides() {
            for &property in properties_named(parameter.name) {
                self.specify_material(material_slot(material_index(side, property)), value.map(f32::to_bits));
            }
        }
        Ok(())
    }

    /// `glGetMaterial{f,i}v`.
    pub fn get_material<T: Scalar>(&mut self, face: Face, name: GLenum, out: Out<T>) -> GlResult {
        ensure!(face != Face::Both, InvalidEnum, "face must be one side");
        let side = face.sides().start;
        let value = match properties_named(name) {
            [Property::Shininess] => self.state.material_value(side, Property::Shininess)[0].into(),
            &[property] => Value::normalized(self.state.material_value(side, property)),
            _ if name == gl::COLOR_INDEXES => self.state.legacy().lighting.color_indexes[side].into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        value.write(out);
        Ok(())
    }

    /// `glColorMaterial`.
    pub fn color_material(&mut self, face: Face, name: GLenum) -> GlResult {
        ensure!(
            name != gl::SHININESS && !properties_named(name).is_empty(),
            InvalidEnum,
            "mode ({name:#06x}) is not a colour"
        );
        self.state.set_color_material(face, name);
        Ok(())
    }
}
