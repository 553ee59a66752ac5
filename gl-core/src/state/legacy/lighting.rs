//! Lights, materials and the shade model (GL 2.1 §2.14).

use shader_ir::{MaterialProperty as Property, attribute};

use super::immediate::material_slot;
use super::parameters::Parameter;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::state::GlState;
use crate::state::pipeline::groups::Face;

pub(crate) const MAX_LIGHTS: usize = 8;
pub const MAX_EXPONENT: f32 = 128.0;
pub(crate) const NO_SPOT: f32 = 180.0;
/// For each side. Materials are kept with the current vertex attributes, since they too may vary by vertex.
pub(crate) const PROPERTIES: usize = 5;

/// The position of a property among those of the front side and then the back.
pub(crate) const fn material_index(side: usize, property: Property) -> usize {
    side * PROPERTIES + property as usize
}

pub fn properties_named(name: GLenum) -> &'static [Property] {
    match name {
        gl::AMBIENT => &[Property::Ambient],
        gl::DIFFUSE => &[Property::Diffuse],
        gl::SPECULAR => &[Property::Specular],
        gl::EMISSION => &[Property::Emission],
        gl::SHININESS => &[Property::Shininess],
        gl::AMBIENT_AND_DIFFUSE => &[Property::Ambient, Property::Diffuse],
        _ => &[],
    }
}

/// Positions and directions are in eye space.
#[derive(Clone, Copy)]
pub(crate) struct Light {
    /// Ambient, diffuse and specular.
    pub colors: [[f32; 4]; 3],
    pub position: [f32; 4],
    pub spot_direction: [f32; 3],
    pub spot_exponent: f32,
    pub spot_cutoff: f32,
    pub attenuation: [f32; 3],
}

#[derive(Clone, Copy)]
pub(crate) struct Lighting {
    pub lights: [Light; MAX_LIGHTS],
    pub ambient: [f32; 4],
    pub local_viewer: bool,
    pub two_sided: bool,
    pub color_control: GLenum,
    pub shade_model: GLenum,
    pub tracked_face: Face,
    pub tracked_name: GLenum,
    pub color_indexes: [[f32; 3]; 2],
}

impl Default for Lighting {
    fn default() -> Self {
        let black = [0.0, 0.0, 0.0, 1.0];
        let light = |index: usize| Light {
            colors: if index == 0 { [black, [1.0; 4], [1.0; 4]] } else { [black; 3] },
            position: [0.0, 0.0, 1.0, 0.0],
            spot_direction: [0.0, 0.0, -1.0],
            spot_exponent: 0.0,
            spot_cutoff: NO_SPOT,
            attenuation: [1.0, 0.0, 0.0],
        };
        Self {
            lights: std::array::from_fn(light),
            ambient: [0.2, 0.2, 0.2, 1.0],
            local_viewer: false,
            two_sided: false,
            color_control: gl::SINGLE_COLOR,
            shade_model: gl::SMOOTH,
            tracked_face: Face::Both,
            tracked_name: gl::AMBIENT_AND_DIFFUSE,
            color_indexes: [[0.0, 1.0, 1.0]; 2],
        }
    }
}

impl GlState {
    #[inline]
    pub(crate) fn set_shade_model(&mut self, mode: GLenum) {
        if std::mem::replace(&mut self.legacy.lighting.shade_model, mode) != mode {
            self.touch_fixed_function();
        }
    }

    pub(crate) fn set_light(&mut self, index: usize, parameter: Parameter) -> GlResult {
        let modelview = *self.legacy.transform.modelview();
        let light = &mut self.legacy.lighting.lights[index];
        match parameter.name {
            name @ gl::AMBIENT..=gl::SPECULAR => light.colors[(name - gl::AMBIENT) as usize] = parameter.color,
            gl::POSITION => light.position = modelview.apply(parameter.floats),
            gl::SPOT_DIRECTION => {
                let [x, y, z, _] = modelview.apply(parameter.floats);
                light.spot_direction = [x, y, z];
            }
            gl::SPOT_EXPONENT => light.spot_exponent = parameter.within(0.0..=MAX_EXPONENT)?,
            gl::SPOT_CUTOFF if parameter.float() == NO_SPOT => light.spot_cutoff = NO_SPOT,
            gl::SPOT_CUTOFF => light.spot_cutoff = parameter.within(0.0..=90.0)?,
            name @ gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize] =
                    parameter.within(0.0..=f32::INFINITY)?;
            }
            _ => return Err(parameter.unknown()),
        }
        self.touch_fixed_function();
        Ok(())
    }

    pub(crate) fn set_light_model(&mut self, parameter: Parameter) -> GlResult {
        let lighting = &mut self.legacy.lighting;
        match parameter.name {
            gl::LIGHT_MODEL_AMBIENT => lighting.ambient = parameter.color,
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer = parameter.flag(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided = parameter.flag(),
            gl::LIGHT_MODEL_COLOR_CONTROL => {
                lighting.color_control = parameter.one_of(&[gl::SINGLE_COLOR, gl::SEPARATE_SPECULAR_COLOR])?;
            }
            _ => return Err(parameter.unknown()),
        }
        self.touch_fixed_function();
        Ok(())
    }

    pub(crate) fn set_color_material(&mut self, face: Face, name: GLenum) {
        self.settle_color_material();
        (self.legacy.lighting.tracked_face, self.legacy.lighting.tracked_name) = (face, name);
        self.touch_fixed_function();
    }

    /// A bit for each material property that follows the current colour.
    pub(crate) fn tracked_materials(&self) -> u16 {
        if !self.legacy.enables.has(gl::COLOR_MATERIAL) {
            return 0;
        }
        let Lighting { tracked_face, tracked_name, .. } = self.legacy.lighting;
        let front: u16 = properties_named(tracked_name).iter().map(|&property| 1 << material_index(0, property)).sum();
        tracked_face.sides().map(|side| front << (side * PROPERTIES)).sum()
    }

    pub(crate) fn material_value(&self, side: usize, property: Property) -> [f32; 4] {
        let index = material_index(side, property);
        let is_tracked = self.tracked_materials() >> index & 1 != 0;
        self.current_attribute(if is_tracked { attribute::COLOR } else { material_slot(index) }).map(f32::from_bits)
    }

    /// Tracking costs `glColor` nothing: the colour is copied into the material only before tracking changes.
    pub(super) fn settle_color_material(&mut self) {
        let (tracked, color) = (self.tracked_materials(), self.current_attribute(attribute::COLOR));
        for index in (0..2 * PROPERTIES).filter(|index| tracked >> index & 1 != 0) {
            self.legacy.current.0[usize::from(material_slot(index))] = color;
        }
    }

    pub(crate) fn set_color_indexes(&mut self, face: Face, indexes: [f32; 3]) {
        self.legacy.lighting.color_indexes[face.sides()].fill(indexes);
    }
}
