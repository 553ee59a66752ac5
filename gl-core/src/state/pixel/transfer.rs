//! Scaling, biasing and mapping pixels as they are transferred (GL 4.6 compatibility §8.4.3 and §8.4.5).

use crate::abi::Scalar;
use crate::gl::{self, GLenum};
use crate::objects::pixel::format::Content;
use crate::state::GlState;
use crate::{GlError, GlResult};

/// Red, green, blue, alpha and depth.
pub const SCALES: [GLenum; 5] = [gl::RED_SCALE, gl::GREEN_SCALE, gl::BLUE_SCALE, gl::ALPHA_SCALE, gl::DEPTH_SCALE];

pub const BIASES: [GLenum; 5] = [gl::RED_BIAS, gl::GREEN_BIAS, gl::BLUE_BIAS, gl::ALPHA_BIAS, gl::DEPTH_BIAS];
pub const DEPTH: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub scale: [f32; 5],
    pub bias: [f32; 5],
    pub index_shift: i32,
    pub index_offset: i32,
    pub maps_color: bool,
    pub maps_stencil: bool,
    pub zoom: [f32; 2],
}

impl Default for Transfer {
    fn default() -> Self {
        let (scale, bias, zoom) = ([1.0; 5], [0.0; 5], [1.0; 2]);
        Self { scale, bias, index_shift: 0, index_offset: 0, maps_color: false, maps_stencil: false, zoom }
    }
}

impl Transfer {
    /// Whether the settings change pixels of this kind.
    pub fn affects(&self, content: Content) -> bool {
        let scales = |channel: usize| self.scale[channel] != 1.0 || self.bias[channel] != 0.0;
        match content {
            Content::Color => self.maps_color || (0..4).any(scales),
            Content::Integer => false,
            Content::ColorIndex => true,
            Content::Depth => scales(DEPTH),
            Content::Stencil => self.maps_stencil || self.index_shift != 0 || self.index_offset != 0,
            Content::DepthStencil => self.affects(Content::Depth) || self.affects(Content::Stencil),
        }
    }

    pub fn shifted(&self, index: i32) -> i32 {
        let (left, distance) = (self.index_shift >= 0, self.index_shift.unsigned_abs());
        let shifted = if left { index.unbounded_shl(distance) } else { index.unbounded_shr(distance) };
        shifted.wrapping_add(self.index_offset)
    }
}

impl GlState {
    pub(crate) fn set_pixel_transfer<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        let (transfer, number) = (&mut self.transfer, value.to_f64());
        let position = |names: [GLenum; 5]| names.iter().position(|&known| known == name);
        match (name, position(SCALES), position(BIASES)) {
            (_, Some(channel), _) => transfer.scale[channel] = number as f32,
            (_, _, Some(channel)) => transfer.bias[channel] = number as f32,
            (gl::INDEX_SHIFT, ..) => transfer.index_shift = i32::from_f64(number),
            (gl::INDEX_OFFSET, ..) => transfer.index_offset = i32::from_f64(number),
            (gl::MAP_COLOR, ..) => transfer.maps_color = number != 0.0,
            (gl::MAP_STENCIL, ..) => transfer.maps_stencil = number != 0.0,
            _ => return Err(GlError::bad_enum("pname", name)),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn set_pixel_zoom(&mut self, zoom: [f32; 2]) {
        self.transfer.zoom = zoom;
    }
}
