//! How much data lies behind a command's pointer. Arguments that raise an error give none.

use crate::gl::{self, GLenum};
use crate::state::legacy::parameters::{MAX_EVAL_ORDER, map_components, parameter_len};

pub enum Payload {
    /// Bytes in the program's memory.
    Client(usize),
    /// Bytes in the program's memory or the pixel unpack buffer.
    Unpacked(usize),
    /// An image that the pixel storage modes lay out.
    Image { format: GLenum, ty: GLenum, size: [i32; 3], dimensions: usize },
    /// GL 4.6 compatibility §21.4.1: a command on a proxy texture runs at once.
    Proxy,
}

fn count(word: u64) -> usize {
    usize::try_from(word as i32).unwrap_or(0)
}

impl Payload {
    pub fn array(len: u64, element_size: usize) -> Self {
        Self::Client(count(len) * element_size)
    }

    pub fn unpacked_array(len: u64, element_size: usize) -> Self {
        Self::Unpacked(count(len) * element_size)
    }

    pub fn image(format: u64, ty: u64, size: [u64; 3], dimensions: usize) -> Self {
        Self::Image { format: format as GLenum, ty: ty as GLenum, size: size.map(|side| side as i32), dimensions }
    }

    pub fn bitmap(width: u64, height: u64) -> Self {
        Self::image(gl::COLOR_INDEX.into(), gl::BITMAP.into(), [width, height, 1], 2)
    }

    pub fn parameter(name: u64, element_size: usize) -> Self {
        Self::Client(parameter_len(name as GLenum) * element_size)
    }

    pub fn clear_value(buffer: u64) -> Self {
        Self::Client(if buffer as GLenum == gl::COLOR { 16 } else { 4 })
    }

    pub fn list_names(len: u64, ty: u64) -> Self {
        Self::array(len, list_name_size(ty as GLenum).unwrap_or(0))
    }

    /// Takes the stride and the order along each axis.
    pub fn control_points(target: u64, axes: &[(u64, u64)], element_size: usize) -> Self {
        let components = map_components(target as GLenum).unwrap_or(0);
        let is_valid =
            |&(stride, order): &(u64, u64)| count(stride) >= components && (1..=MAX_EVAL_ORDER).contains(&count(order));
        if components == 0 || !axes.iter().all(is_valid) {
            return Self::Client(0);
        }
        let last: usize = axes.iter().map(|&(stride, order)| count(stride) * (count(order) - 1)).sum();
        Self::Client((last + components) * element_size)
    }

    pub fn unless_proxy(self, target: u64) -> Self {
        match target as GLenum {
            gl::PROXY_TEXTURE_1D
            | gl::PROXY_TEXTURE_2D
            | gl::PROXY_TEXTURE_3D
            | gl::PROXY_TEXTURE_CUBE_MAP
            | gl::PROXY_TEXTURE_RECTANGLE
            | gl::PROXY_TEXTURE_1D_ARRAY
            | gl::PROXY_TEXTURE_2D_ARRAY
            | gl::PROXY_TEXTURE_CUBE_MAP_ARRAY => Self::Proxy,
            _ => self,
        }
    }
}

/// The bytes of one name in a call to `glCallLists`.
pub(crate) fn list_name_size(ty: GLenum) -> Option<usize> {
    match ty {
        gl::BYTE | gl::UNSIGNED_BYTE => Some(1),
        gl::SHORT | gl::UNSIGNED_SHORT | gl::_2_BYTES => Some(2),
        gl::_3_BYTES => Some(3),
        gl::INT | gl::UNSIGNED_INT | gl::FLOAT | gl::_4_BYTES => Some(4),
        _ => None,
    }
}
