//! OSMesa: drawing into the program's own memory.
//!
//! The driver draws into buffers of its own, and copies the picture out at `glFlush` and `glFinish`. It does not do so
//! when another buffer is made current, since programs free the old one first.

mod buffer;
mod names;

use std::sync::Arc;

use gl_core::{DrawableConfig, Format, Kind, PixelLayout, gl};
use parking_lot::Mutex;

use self::buffer::{Buffer, pixel_formats};
use self::names::*;
use crate::barrier::guard;
use crate::dispatch::with_context;
use crate::platform::attributes::Attributes;
use crate::platform::config::Config;
use crate::platform::context::{ContextRequest, Profile, RenderContext};
use crate::platform::current::{self, Binding, Names, WindowSystem};
use crate::platform::handles::Handles;
use crate::platform::surface::Surface;
use crate::platform::{exits, log, store};

const MAX_SIDE: i32 = gl_core::MAX_FRAMEBUFFER_SIDE as i32;

struct OsMesaContext {
    context: Arc<RenderContext>,
    format: i32,
    config: Config,
    buffer: Arc<Mutex<Buffer>>,
    /// Kept for as long as the size and type stay the same, so that depth and stencil outlast a change of buffer.
    surface: Mutex<Option<Arc<Surface>>>,
    /// What `OSMesaGetDepthBuffer` last handed out.
    depths: Mutex<Vec<u8>>,
}

static CONTEXTS: Handles<OsMesaContext> = Handles::new();

fn current_context() -> Option<Arc<OsMesaContext>> {
    CONTEXTS.get(current::names(WindowSystem::OsMesa)?.context)
}

/// Runs a call that returns a `GLboolean`.
fn succeeds(name: &str, body: impl FnOnce() -> Option<()>) -> u8 {
    let result = if exits::is_process_ending() { None } else { guard(None, body) };
    if result.is_none() {
        log(format_args!("{name} failed: an argument is not valid, or the context is current on another thread"));
    }
    result.is_some().into()
}

fn create(attributes: &Attributes, share: usize) -> Option<usize> {
    let format = attributes.get(FORMAT).unwrap_or(RGBA);
    let [depth, stencil, accumulation] =
        [DEPTH_BITS, STENCIL_BITS, ACCUM_BITS].map(|name| attributes.get(name).unwrap_or(0));
    let request = ContextRequest {
        version: [
            attributes.get(CONTEXT_MAJOR_VERSION).unwrap_or(1),
            attributes.get(CONTEXT_MINOR_VERSION).unwrap_or(0),
        ],
        profile: match attributes.get(PROFILE) {
            Some(CORE_PROFILE) => Profile::Core,
            None | Some(COMPAT_PROFILE) => Profile::Compatibility,
            Some(_) => return None,
        },
        ..ContextRequest::default()
    };
    let is_format = format == RGB_565 || pixel_formats(format, gl::UNSIGNED_BYTE).is_some();
    if !is_format || depth.min(stencil).min(accumulation) < 0 || !request.is_defined() {
        return None;
    }
    let config = Config {
        depth_bits: if stencil > 0 || depth > 16 {
            24
        } else if depth > 0 {
            16
        } else {
            0
        },
        stencil_bits: if stencil > 0 { 8 } else { 0 },
        accumulation_bits: if accumulation > 0 { 16 } else { 0 },
        ..Config::default()
    };
    let share = if share == 0 { None } else { Some(CONTEXTS.get(share)?) };
    let context = RenderContext::new(request, share.as_ref().map(|share| &*share.context))?;
    let (buffer, surface, depths) = Default::default();
    Some(CONTEXTS.add(OsMesaContext { context, format, config, buffer, surface, depths }))
}

/// `OSMesaCreateContext`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaCreateContext"))]
pub extern "system" fn create_context(format: i32, share: usize) -> usize {
    create_context_with_sizes(format, 24, 8, 0, share)
}

/// `OSMesaCreateContextExt`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaCreateContextExt"))]
pub extern "system" fn create_context_with_sizes(
    format: i32,
    depth: i32,
    stencil: i32,
    accumulation: i32,
    share: usize,
) -> usize {
    let attributes = [(FORMAT, format), (DEPTH_BITS, depth), (STENCIL_BITS, stencil), (ACCUM_BITS, accumulation)];
    guard(None, || create(&Attributes(attributes.into()), share)).unwrap_or(0)
}

/// `OSMesaCreateContextAttribs`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaCreateContextAttribs"))]
pub unsafe extern "system" fn create_context_with_attributes(list: *const i32, share: usize) -> usize {
    const KNOWN: [i32; 7] =
        [FORMAT, DEPTH_BITS, STENCIL_BITS, ACCUM_BITS, PROFILE, CONTEXT_MAJOR_VERSION, CONTEXT_MINOR_VERSION];
    // SAFETY: OSMesa's contract for the list.
    guard(None, || create(&unsafe { Attributes::read_known(list, 0, &KNOWN) }.ok()?, share)).unwrap_or(0)
}

/// `OSMesaDestroyContext`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaDestroyContext"))]
pub extern "system" fn destroy_context(context: usize) {
    if exits::is_process_ending() {
        return;
    }
    guard((), || {
        if context == get_current_context() {
            current::release(WindowSystem::OsMesa);
        }
        CONTEXTS.remove(context);
    });
}

/// `OSMesaMakeCurrent`. The buffer's contents become the picture.
#[cfg_attr(windows, unsafe(export_name = "OSMesaMakeCurrent"))]
pub unsafe extern "system" fn make_current(handle: usize, address: usize, ty: u32, width: i32, height: i32) -> u8 {
    succeeds("OSMesaMakeCurrent", || {
        if (handle, address) == (0, 0) {
            current::release(WindowSystem::OsMesa);
            return Some(());
        }
        let is_valid = address != 0 && [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side));
        let state = CONTEXTS.get(handle).filter(|_| is_valid)?;
        let ([format, color], size) = (pixel_formats(state.format, ty)?, [width as u32, height as u32]);
        let names = Names { system: WindowSystem::OsMesa, display: 0, context: handle, draw: address, read: address };
        let (mut kept, old) = (state.surface.lock(), *state.buffer.lock());
        let reusable = kept.clone().filter(|_| (old.ty, old.size) == (ty, size));
        if reusable.is_some() && current::names(WindowSystem::OsMesa) == Some(names) {
            return Some(());
        }
        // Holding the context first keeps this from redirecting another thread's drawing.
        current::bind(Binding { context: state.context.clone(), surfaces: None, names })?;
        *state.buffer.lock() = Buffer { address, ty, format, size, ..old };
        if let Some(surface) = &reusable {
            if address != old.address {
                surface.drawable.take_front_damage();
            }
            surface.reload();
        }
        let config = DrawableConfig { color, ..state.config.into() };
        *kept = reusable.or_else(|| Surface::pixmap(config, size, Box::new(state.buffer.clone())));
        let surface = kept.clone()?;
        current::bind(Binding { context: state.context.clone(), surfaces: Some([surface.clone(), surface]), names })
    })
}

/// `OSMesaGetCurrentContext`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaGetCurrentContext"))]
pub extern "system" fn get_current_context() -> usize {
    guard(None, || current::names(WindowSystem::OsMesa)).map_or(0, |names| names.context)
}

/// `OSMesaPixelStore`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaPixelStore"))]
pub extern "system" fn pixel_store(name: i32, value: i32) {
    succeeds("OSMesaPixelStore", || {
        let state = current_context()?;
        match name {
            ROW_LENGTH => state.buffer.lock().row_length = u32::try_from(value).ok()?,
            Y_UP => state.buffer.lock().is_top_down = value == 0,
            _ => return None,
        }
        current::flush();
        current::with_draw_surface(Surface::reload)
    });
}

/// `OSMesaGetIntegerv`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaGetIntegerv"))]
pub unsafe extern "system" fn get_integer(name: i32, value: *mut i32) {
    succeeds("OSMesaGetIntegerv", || {
        let buffer = || current_context().map(|state| *state.buffer.lock());
        let found = match name {
            MAX_WIDTH | MAX_HEIGHT => MAX_SIDE,
            WIDTH | HEIGHT => buffer()?.size[usize::from(name == HEIGHT)] as i32,
            FORMAT => current_context()?.format,
            TYPE => buffer()?.ty as i32,
            ROW_LENGTH => buffer()?.row_length as i32,
            Y_UP => (!buffer()?.is_top_down).into(),
            _ => return None,
        };
        // SAFETY: OSMesa's contract for the pointer.
        unsafe { store(value, found) };
        Some(())
    });
}

/// Answers a query for a buffer: its size, one more number, and its address. All are zero if there is none.
///
/// # Safety
/// Each pointer is null or valid for a write.
unsafe fn describe(places: [*mut i32; 3], place: *mut usize, found: Option<([u32; 2], i32, usize)>) -> u8 {
    let ([width, height], detail, address) = found.unwrap_or_default();
    // SAFETY: the caller's promise.
    unsafe {
        places.into_iter().zip([width as i32, height as i32, detail]).for_each(|(place, value)| store(place, value));
        store(place, address);
    }
    found.is_some().into()
}

/// `OSMesaGetColorBuffer`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaGetColorBuffer"))]
pub unsafe extern "system" fn get_color_buffer(
    handle: usize,
    width: *mut i32,
    height: *mut i32,
    format: *mut i32,
    address: *mut usize,
) -> u8 {
    let found = guard(None, || {
        let state = CONTEXTS.get(handle)?;
        if handle == get_current_context() {
            current::finish();
        }
        let buffer = *state.buffer.lock();
        (buffer.address != 0).then_some((buffer.size, state.format, buffer.address))
    });
    // SAFETY: OSMesa's contract for each pointer.
    unsafe { describe([width, height, format], address, found) }
}

/// `OSMesaGetDepthBuffer`. It gives a copy, of 16 or 32 bits a value, that lasts until the next call.
#[cfg_attr(windows, unsafe(export_name = "OSMesaGetDepthBuffer"))]
pub unsafe extern "system" fn get_depth_buffer(
    handle: usize,
    width: *mut i32,
    height: *mut i32,
    bytes: *mut i32,
    address: *mut usize,
) -> u8 {
    let found = guard(None, || {
        let state = CONTEXTS.get(handle).filter(|state| state.config.depth_bits > 0)?;
        let (surface, Buffer { size, is_top_down, .. }) = (state.surface.lock().clone()?, *state.buffer.lock());
        let format = Format::array(Kind::Unorm, if state.config.depth_bits == 16 { 16 } else { 32 }, &[Format::RED]);
        let row_pitch = size[0] as usize * format.size();
        let layout =
            PixelLayout { format, row_pitch, layer_pitch: row_pitch * size[1] as usize, top_down: is_top_down };
        let mut depths = state.depths.lock();
        crate::platform::resize(&mut depths, layout.layer_pitch)?;
        current::finish();
        surface.drawable.read_depth(&mut depths, layout);
        Some((size, format.size() as i32, depths.as_ptr() as usize))
    });
    // SAFETY: OSMesa's contract for each pointer.
    unsafe { describe([width, height, bytes], address, found) }
}

/// `OSMesaColorClamp`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaColorClamp"))]
pub extern "system" fn color_clamp(is_enabled: u8) {
    guard(None, || with_context(|context| context.clamp_fragments_for_window_system(is_enabled != 0)));
}

/// `OSMesaPostprocess`. There are no filters, and a filter that is not known is ignored.
#[cfg_attr(windows, unsafe(export_name = "OSMesaPostprocess"))]
pub extern "system" fn postprocess(_context: usize, _filter: usize, _value: u32) {
    log(format_args!("OSMesaPostprocess is ignored, since there are no filters"));
}
