//! Generating texture coordinates (GL 2.1 §2.11.4).

use crate::state::GlState;
use crate::state::legacy::coordinate_unit;
use crate::state::legacy::parameters::Parameter;
use crate::{GlResult, gl};

gl_enum! {
    #[derive(Default)]
    pub enum Generation {
        Object = OBJECT_LINEAR,
        #[default]
        Eye = EYE_LINEAR,
        Sphere = SPHERE_MAP, Reflection = REFLECTION_MAP, Normal = NORMAL_MAP,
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

impl GlState {
    pub(crate) fn set_generator(&mut self, unit: usize, coordinate: usize, parameter: Parameter) -> GlResult {
        let unit = coordinate_unit(unit)?;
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
}
