//! `GLX_EXT_texture_from_pixmap`. Binding copies the pixmap, which the extension allows.

use gl_core::gl;

use super::names::*;
use super::{Error, Request, request};
use crate::platform::attributes::Attributes;
use crate::x11::xlib::{Display, Xid};

/// How a pixmap becomes a texture.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TextureBinding {
    pub format: i32,
    pub target: i32,
    pub has_mipmaps: bool,
}

impl TextureBinding {
    pub fn parse(attributes: &Attributes) -> Result<Self, Error> {
        let format = attributes.get(TEXTURE_FORMAT_EXT).unwrap_or(TEXTURE_FORMAT_NONE_EXT);
        let target = attributes.get(TEXTURE_TARGET_EXT).unwrap_or(TEXTURE_2D_EXT);
        let is_valid = (TEXTURE_FORMAT_NONE_EXT..=TEXTURE_FORMAT_RGBA_EXT).contains(&format)
            && matches!(target, TEXTURE_2D_EXT | TEXTURE_RECTANGLE_EXT);
        let has_mipmaps = attributes.wants(MIPMAP_TEXTURE_EXT);
        if is_valid { Ok(Self { format, target, has_mipmaps }) } else { Err(Error::Value) }
    }
}

/// `glXBindTexImageEXT`.
pub unsafe extern "C" fn bind_image(display: *mut Display, id: Xid, buffer: i32, _: *const i32) {
    // SAFETY: the extension's contract for each argument.
    unsafe {
        request(display, Request::VendorPrivate, |display| {
            let drawable = display.find(id).ok_or(Error::GlxPixmap)?;
            let binding = drawable.texture_binding().ok_or(Error::GlxPixmap)?;
            if buffer != FRONT_LEFT_EXT {
                return Err(Error::Value);
            }
            if binding.format == TEXTURE_FORMAT_NONE_EXT {
                return Err(Error::Match);
            }
            let target = if binding.target == TEXTURE_2D_EXT { gl::TEXTURE_2D } else { gl::TEXTURE_RECTANGLE };
            drawable.surface_through(&display.server).reload();
            drawable.surface.copy_to_texture(target, 0, binding.format == TEXTURE_FORMAT_RGBA_EXT, true);
            Ok(())
        })
    }
}

/// `glXReleaseTexImageEXT`. The texture keeps its copy.
pub unsafe extern "C" fn release_image(display: *mut Display, id: Xid, buffer: i32) {
    // SAFETY: the extension's contract for each argument.
    unsafe {
        request(display, Request::VendorPrivate, |display| {
            display.find(id).and_then(|drawable| drawable.texture_binding()).ok_or(Error::GlxPixmap)?;
            if buffer == FRONT_LEFT_EXT { Ok(()) } else { Err(Error::Value) }
        })
    }
}
