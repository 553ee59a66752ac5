//! Passing a surface's picture on: to a texture (EGL 1.5 §3.6), or to a window or pixmap (§3.10).

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use gl_core::{Rect, gl};

use super::display::EglDisplay;
use super::names::*;
use super::platforms::Native;
use super::surfaces::{EglSurface, Kind};
use super::{EglResult, require, succeeds};
use crate::platform::current::{self, WindowSystem};
use crate::x11::canvas::Canvas;
use crate::x11::xlib::Xid;

/// A pbuffer that can be a texture, and whether that texture has alpha.
fn texture_surface(display: usize, handle: usize, buffer: i32) -> EglResult<(Arc<EglSurface>, bool)> {
    let surface = EglDisplay::initialized(display)?.surface(handle)?;
    let Kind::Pbuffer { texture_format, .. } = surface.kind else { return Err(BAD_SURFACE) };
    require(texture_format != NO_TEXTURE, BAD_MATCH)?;
    require(buffer == BACK_BUFFER, BAD_PARAMETER)?;
    Ok((surface, texture_format == TEXTURE_RGBA))
}

/// `eglBindTexImage`. The texture gets a copy.
pub extern "C" fn bind_texture_image(display: usize, surface: usize, buffer: i32) -> u32 {
    succeeds(c"eglBindTexImage", surface, || {
        let (surface, has_alpha) = texture_surface(display, surface, buffer)?;
        require(!surface.is_bound_to_texture.load(Relaxed), BAD_ACCESS)?;
        surface.surface.bring_to_front();
        let copied = surface.surface.copy_to_texture(gl::TEXTURE_2D, 0, has_alpha, false);
        surface.is_bound_to_texture.store(copied.is_some(), Relaxed);
        Ok(())
    })
}

/// `eglReleaseTexImage`.
pub extern "C" fn release_texture_image(display: usize, surface: usize, buffer: i32) -> u32 {
    succeeds(c"eglReleaseTexImage", surface, || {
        texture_surface(display, surface, buffer).map(|(surface, _)| surface.is_bound_to_texture.store(false, Relaxed))
    })
}

pub(super) fn current_draw_surface(display: usize, handle: usize) -> EglResult<Arc<EglSurface>> {
    let surface = EglDisplay::initialized(display)?.surface(handle)?;
    require(current::names(WindowSystem::Egl).is_some_and(|names| names.draw == handle), BAD_SURFACE)?;
    Ok(surface)
}

fn swap(surface: &EglSurface, damage: Rect) -> EglResult<()> {
    if matches!(surface.kind, Kind::Window(_)) {
        surface.surface.swap_damaged(damage).ok_or(BAD_NATIVE_WINDOW)?;
    } else {
        surface.surface.swap_unseen();
    }
    surface.frame_progress.store(FrameProgress::Started as u8, Relaxed);
    Ok(())
}

/// `eglSwapBuffers`.
pub extern "C" fn swap_buffers(display: usize, surface: usize) -> u32 {
    succeeds(c"eglSwapBuffers", surface, || swap(&*current_draw_surface(display, surface)?, Rect::EVERYTHING))
}

/// `eglSwapBuffersWithDamage{KHR,EXT}`. The box around the rectangles is sent.
pub unsafe extern "C" fn swap_buffers_with_damage(
    display: usize,
    surface: usize,
    rectangles: *const [i32; 4],
    count: i32,
) -> u32 {
    succeeds(c"eglSwapBuffersWithDamageKHR", surface, || {
        let surface = current_draw_surface(display, surface)?;
        require(count == 0 || (count > 0 && !rectangles.is_null()), BAD_PARAMETER)?;
        // SAFETY: EGL's contract for the pointer.
        let rectangles = (0..count as usize).map(|index| unsafe { rectangles.add(index).read_unaligned() });
        let damage = rectangles.map(|[x, y, width, height]| Rect::new([x, y], [width, height])).reduce(Rect::hull);
        swap(&surface, damage.unwrap_or(Rect::EVERYTHING))
    })
}

/// How far a frame has come towards having a damage region (`EGL_KHR_partial_update`).
#[repr(u8)]
pub(super) enum FrameProgress {
    Started,
    AgeIsKnown,
    RegionIsSet,
}

/// `eglSetDamageRegionKHR`. Tiles that a frame does not draw to are never loaded, so the region has nothing to save.
pub extern "C" fn set_damage_region(display: usize, handle: usize, rectangles: *const i32, count: i32) -> u32 {
    succeeds(c"eglSetDamageRegionKHR", handle, || {
        let surface = EglDisplay::initialized(display)?.surface(handle)?;
        let is_current = current::names(WindowSystem::Egl).is_some_and(|names| names.draw == handle);
        require(is_current && matches!(surface.kind, Kind::Window(_)), BAD_MATCH)?;
        require(surface.swap_behavior.load(Relaxed) == BUFFER_DESTROYED, BAD_MATCH)?;
        require(count == 0 || (count > 0 && !rectangles.is_null()), BAD_PARAMETER)?;
        let [before, after] = [FrameProgress::AgeIsKnown as u8, FrameProgress::RegionIsSet as u8];
        surface.frame_progress.compare_exchange(before, after, Relaxed, Relaxed).map(drop).map_err(|_| BAD_ACCESS)
    })
}

/// `eglCopyBuffers`.
pub extern "C" fn copy_buffers(display: usize, surface: usize, pixmap: Xid) -> u32 {
    succeeds(c"eglCopyBuffers", surface, || {
        let surface = current_draw_surface(display, surface)?;
        let Native::X11(x11) = EglDisplay::initialized(display)?.native() else { return Err(BAD_NATIVE_PIXMAP) };
        let geometry = x11.server.geometry(pixmap as u32).ok_or(BAD_NATIVE_PIXMAP)?;
        require(geometry.size == surface.surface.native_size(), BAD_MATCH)?;
        let mut canvas = Canvas::new(&x11.server, pixmap as u32, geometry.depth, None).ok_or(BAD_MATCH)?;
        surface.surface.copy_to(&mut canvas).ok_or(BAD_NATIVE_PIXMAP)
    })
}

/// `eglSwapInterval`.
pub extern "C" fn swap_interval(display: usize, interval: i32) -> u32 {
    succeeds(c"eglSwapInterval", display, || {
        EglDisplay::initialized(display)?;
        current::names(WindowSystem::Egl).ok_or(BAD_CONTEXT)?;
        current::with_draw_surface(|surface| surface.set_swap_interval(interval.clamp(0, 1) as u32)).ok_or(BAD_SURFACE)
    })
}
