//! The attributes of surfaces (EGL 1.5 §3.5.6).

use std::sync::atomic::Ordering::Relaxed;

use super::display::EglDisplay;
use super::names::*;
use super::posting::{FrameProgress, current_draw_surface};
use super::surfaces::Kind;
use super::{answer, succeeds};

/// `eglQuerySurface`.
pub unsafe extern "C" fn query_surface(display: usize, handle: usize, name: i32, value: *mut i32) -> u32 {
    const UNKNOWN: i32 = -1;
    succeeds(c"eglQuerySurface", handle, || {
        let surface = EglDisplay::initialized(display)?.surface(handle)?;
        let found = match (name, surface.kind) {
            (WIDTH | HEIGHT, _) => surface.surface.native_size()[usize::from(name == HEIGHT)] as i32,
            (CONFIG_ID, _) => surface.config.id,
            (PRESENT_OPAQUE_EXT, _) => surface.options.is_opaque.ok_or(BAD_ATTRIBUTE.of_attribute(name))?.into(),
            (RENDER_BUFFER, _) if surface.options.wants_single_buffer => SINGLE_BUFFER,
            (RENDER_BUFFER, _) => surface.render_buffer(),
            (SWAP_BEHAVIOR, _) => surface.swap_behavior.load(Relaxed),
            (BUFFER_AGE_EXT, _) => {
                let age = current_draw_surface(display, handle)?.surface.buffer_age();
                surface.frame_progress.fetch_max(FrameProgress::AgeIsKnown as u8, Relaxed);
                age as i32
            }
            (GL_COLORSPACE, _) if surface.surface.drawable.config().srgb => GL_COLORSPACE_SRGB,
            (MULTISAMPLE_RESOLVE, _) => MULTISAMPLE_RESOLVE_DEFAULT,
            (GL_COLORSPACE, _) => GL_COLORSPACE_LINEAR,
            (VG_COLORSPACE, _) => VG_COLORSPACE_SRGB,
            (VG_ALPHA_FORMAT, _) => VG_ALPHA_FORMAT_NONPRE,
            (HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO, _) => UNKNOWN,
            (LARGEST_PBUFFER, Kind::Pbuffer { largest, .. }) => largest.into(),
            (TEXTURE_FORMAT, Kind::Pbuffer { texture_format, .. }) => texture_format,
            (TEXTURE_TARGET, Kind::Pbuffer { texture_format: NO_TEXTURE, .. }) => NO_TEXTURE,
            (TEXTURE_TARGET, Kind::Pbuffer { .. }) => TEXTURE_2D,
            (MIPMAP_TEXTURE, Kind::Pbuffer { has_mipmaps, .. }) => has_mipmaps.into(),
            (MIPMAP_LEVEL, Kind::Pbuffer { .. }) => surface.mipmap_level.load(Relaxed),
            // EGL 1.5 §3.5.6: on other surfaces these succeed and leave the value alone.
            (LARGEST_PBUFFER | TEXTURE_FORMAT | TEXTURE_TARGET | MIPMAP_TEXTURE | MIPMAP_LEVEL, _) => return Ok(()),
            _ => return Err(BAD_ATTRIBUTE.of_attribute(name)),
        };
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, found) }
    })
}

/// `eglSurfaceAttrib`.
pub extern "C" fn surface_attribute(display: usize, surface: usize, name: i32, value: i32) -> u32 {
    succeeds(c"eglSurfaceAttrib", surface, || {
        let surface = EglDisplay::initialized(display)?.surface(surface)?;
        match (name, value) {
            (SWAP_BEHAVIOR, BUFFER_DESTROYED | BUFFER_PRESERVED) => surface.swap_behavior.store(value, Relaxed),
            (MIPMAP_LEVEL, _) => surface.mipmap_level.store(value, Relaxed),
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_BOX) => return Err(BAD_MATCH.of_value(name, value)),
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE, _) => return Err(BAD_PARAMETER.of_value(name, value)),
            _ => return Err(BAD_ATTRIBUTE.of_attribute(name)),
        }
        Ok(())
    })
}
