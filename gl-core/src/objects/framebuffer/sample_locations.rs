//! Where a framebuffer's samples lie, if the program chooses (`ARB_sample_locations`).

use rasterizer::MAX_SAMPLES;

/// Locations are whole sixteenths of a pixel.
pub const SUBPIXEL_BITS: u32 = 4;

/// In sixteenths, from the lower left corner of a stored pixel.
pub type SamplePattern = [[u8; 2]; MAX_SAMPLES];

#[derive(Clone, Debug)]
pub struct SampleLocations {
    pub are_programmable: bool,
    /// The grid is of one pixel, so only queries see this.
    pub vary_by_pixel: bool,
    pub table: [[f32; 2]; MAX_SAMPLES],
}

impl Default for SampleLocations {
    fn default() -> Self {
        Self { are_programmable: false, vary_by_pixel: false, table: [[0.5; 2]; MAX_SAMPLES] }
    }
}

impl SampleLocations {
    pub fn pattern(&self, is_flipped: bool) -> Option<SamplePattern> {
        const STEPS: f32 = (1 << SUBPIXEL_BITS) as f32;
        let snap = |fraction: f32| (fraction * STEPS).round().min(STEPS - 1.0) as u8;
        self.are_programmable.then(|| self.table.map(|[x, y]| [snap(x), snap(if is_flipped { 1.0 - y } else { y })]))
    }
}
