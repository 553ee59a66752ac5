//! Scaling, biasing and mapping pixels as they are transferred (GL 4.6 compatibility §8.4.3 and §8.4.5).

use crate::GlResult;
use crate::abi::Scalar;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::pixel::transfer::{BIASES, DEPTH, SCALES, Transfer};
use crate::value::Value;

impl Context {
    pub(super) fn transfer_colors(&self, transfer: &Transfer, colors: &mut [[f32; 4]]) {
        let Transfer { scale, bias, maps_color, .. } = *transfer;
        for color in colors {
            *color = std::array::from_fn(|channel| color[channel] * scale[channel] + bias[channel]);
            if maps_color {
                *color = self.state.pixel_maps().color(*color);
            }
        }
    }

    pub(super) fn transfer_color_index(&self, transfer: &Transfer, index: i32) -> [f32; 4] {
        self.state.pixel_maps().color_of_index(transfer.shifted(index))
    }

    pub(super) fn transfer_depth(&self, transfer: &Transfer, depth: f32) -> f32 {
        (depth * transfer.scale[DEPTH] + transfer.bias[DEPTH]).clamp(0.0, 1.0)
    }

    pub(super) fn transfer_stencil(&self, transfer: &Transfer, index: i32) -> i32 {
        let index = transfer.shifted(index);
        if transfer.maps_stencil { self.state.pixel_maps().stencil(index) } else { index }
    }

    /// `glPixelTransfer{f,i}`.
    pub fn pixel_transfer<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        self.state.set_pixel_transfer(name, value)
    }

    /// `glPixelZoom`.
    pub fn pixel_zoom(&mut self, zoom: [f32; 2]) -> GlResult {
        self.state.set_pixel_zoom(zoom);
        Ok(())
    }

    pub(crate) fn pixel_transfer_value(&self, name: GLenum) -> Option<Value> {
        let transfer = self.state.transfer();
        let position = |names: [GLenum; 5]| names.iter().position(|&known| known == name);
        Some(match (name, position(SCALES), position(BIASES)) {
            (_, Some(channel), _) => transfer.scale[channel].into(),
            (_, _, Some(channel)) => transfer.bias[channel].into(),
            (gl::INDEX_SHIFT, ..) => transfer.index_shift.into(),
            (gl::INDEX_OFFSET, ..) => transfer.index_offset.into(),
            (gl::MAP_COLOR, ..) => transfer.maps_color.into(),
            (gl::MAP_STENCIL, ..) => transfer.maps_stencil.into(),
            (gl::ZOOM_X, ..) => transfer.zoom[0].into(),
            (gl::ZOOM_Y, ..) => transfer.zoom[1].into(),
            _ => self.state.pixel_maps().size(name)?.into(),
        })
    }
}
