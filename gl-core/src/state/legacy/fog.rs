//! Fog (GL 2.1 §3.10).

use super::parameters::Parameter;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::state::GlState;

gl_enum! {
    pub enum FogMode { Linear = LINEAR, Exponential = EXP, Squared = EXP2 }
}

gl_enum! {
    /// `NV_fog_distance`.
    pub enum FogDistance { Radial = EYE_RADIAL_NV, Plane = EYE_PLANE, AbsolutePlane = EYE_PLANE_ABSOLUTE_NV }
}

#[derive(Clone, Copy)]
pub(crate) struct Fog {
    pub mode: FogMode,
    pub color: [f32; 4],
    pub density: f32,
    pub start: f32,
    pub end: f32,
    pub index: f32,
    /// `GL_FRAGMENT_DEPTH` or `GL_FOG_COORD`.
    pub source: GLenum,
    pub distance: FogDistance,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            mode: FogMode::Exponential,
            color: [0.0; 4],
            density: 1.0,
            start: 0.0,
            end: 1.0,
            index: 0.0,
            source: gl::FRAGMENT_DEPTH,
            distance: FogDistance::AbsolutePlane,
        }
    }
}

impl GlState {
    pub(crate) fn set_fog(&mut self, parameter: Parameter) -> GlResult {
        let fog = &mut self.legacy.fog;
        match parameter.name {
            gl::FOG_MODE => fog.mode = FogMode::parse(parameter.symbol(), "param")?,
            gl::FOG_COLOR => fog.color = parameter.color,
            gl::FOG_DENSITY => fog.density = parameter.within(0.0..=f32::INFINITY)?,
            gl::FOG_START => fog.start = parameter.float(),
            gl::FOG_END => fog.end = parameter.float(),
            gl::FOG_INDEX => fog.index = parameter.float(),
            gl::FOG_COORD_SRC => fog.source = parameter.one_of(&[gl::FRAGMENT_DEPTH, gl::FOG_COORD])?,
            gl::FOG_DISTANCE_MODE_NV => fog.distance = FogDistance::parse(parameter.symbol(), "param")?,
            _ => return Err(parameter.unknown()),
        }
        self.touch_fixed_function();
        Ok(())
    }
}
