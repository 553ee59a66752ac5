//! The tables of `glPixelMap` (GL 4.6 compatibility §8.4.3).

use crate::gl::{self, GLenum};
use crate::state::GlState;

/// In the order of their enums: index to index, stencil to stencil, index to each channel, each channel to itself.
#[derive(Clone, Debug)]
pub(crate) struct Maps([Vec<f32>; 10]);

const STENCIL: usize = 1;
pub const INDEX_TO_COLOR: usize = 2;
pub const COLOR_TO_COLOR: usize = 6;

impl Default for Maps {
    fn default() -> Self {
        Self(std::array::from_fn(|_| vec![0.0]))
    }
}

impl Maps {
    pub fn table(&self, map: usize) -> &[f32] {
        &self.0[map]
    }

    fn at_index(&self, map: usize, index: i32) -> f32 {
        self.0[map][index as usize & (self.0[map].len() - 1)]
    }

    pub fn stencil(&self, index: i32) -> i32 {
        self.at_index(STENCIL, index).round() as i32
    }

    pub fn color_of_index(&self, index: i32) -> [f32; 4] {
        std::array::from_fn(|channel| self.at_index(INDEX_TO_COLOR + channel, index))
    }

    pub fn color(&self, color: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|channel| {
            let table = &self.0[COLOR_TO_COLOR + channel];
            table[(color[channel].clamp(0.0, 1.0) * (table.len() - 1) as f32).round() as usize]
        })
    }

    pub fn size(&self, name: GLenum) -> Option<usize> {
        self.0.get(name.wrapping_sub(gl::PIXEL_MAP_I_TO_I_SIZE) as usize).map(Vec::len)
    }
}

impl GlState {
    pub(crate) fn set_pixel_map(&mut self, map: usize, table: Vec<f32>) {
        self.pixel_maps.0[map] = table;
    }
}
