//! Drawing commands (GL 4.6 §10.4).

use rasterizer::{Attribute, Draw};

use crate::{Context, GlResult};

impl Context {
    /// Brings the renderer up to date for `draw`, which reads the bound vertex arrays. False if nothing is to be drawn.
    pub(crate) fn prepare_array_draw(&mut self, _draw: &Draw) -> GlResult<bool> {
        Ok(false)
    }

    /// Brings the renderer up to date for draws that read `arrays`, and current values at every other location.
    pub(crate) fn prepare_draw_from(&mut self, _arrays: &[(u8, Attribute)]) -> GlResult<bool> {
        Ok(false)
    }

    /// A bit for each location whose array is enabled.
    pub(crate) fn enabled_arrays(&self) -> u32 {
        0
    }

    /// Element `index` of the array at `location`, as the bits of four floats, or of integers for an integer array.
    pub(crate) fn array_element(&mut self, _location: u8, _index: u32) -> [u32; 4] {
        [0; 4]
    }
}

/// The vertices of `draw` in order, with `None` where the primitive restarts.
pub(crate) fn vertex_numbers(_draw: &Draw) -> impl Iterator<Item = Option<u32>> + '_ {
    std::iter::empty()
}
