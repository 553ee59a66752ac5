//! The current raster position.

use rasterizer::TracedVertex;

use crate::limits::MAX_TEXTURE_COORDS;
use crate::state::GlState;
use crate::state::shading::traced;

pub const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    pub is_valid: bool,
    /// Window x, y and z, and the clip w.
    pub position: [f32; 4],
    pub distance: f32,
    /// The primary and the secondary.
    pub colors: [[f32; 4]; 2],
    pub coordinates: [[f32; 4]; MAX_TEXTURE_COORDS],
}

impl Default for Raster {
    fn default() -> Self {
        let (colors, coordinates) = ([[1.0; 4], ORIGIN], [ORIGIN; MAX_TEXTURE_COORDS]);
        Self { is_valid: true, position: ORIGIN, distance: 0.0, colors, coordinates }
    }
}

impl From<&TracedVertex> for Raster {
    fn from(vertex: &TracedVertex) -> Self {
        let vector = |first: usize, index: usize| std::array::from_fn(|word| vertex.outputs[first + 4 * index + word]);
        Self {
            is_valid: true,
            position: vertex.position,
            distance: vertex.outputs[traced::FOG_COORD].abs(),
            colors: std::array::from_fn(|index| vector(traced::FRONT_COLOR, index)),
            coordinates: std::array::from_fn(|unit| vector(traced::TEX_COORD, unit)),
        }
    }
}

impl GlState {
    pub(crate) fn move_raster(&mut self, raster: Raster) {
        self.raster = raster;
    }

    pub(crate) fn advance_raster(&mut self, [x, y]: [f32; 2]) {
        if self.raster.is_valid {
            self.raster.position[0] += x;
            self.raster.position[1] += y;
        }
    }
}
