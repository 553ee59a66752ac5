//! Pixel formats. They are numbered from one, and are the same for every device.

use once_cell::sync::Lazy;
use windows_sys::Win32::Foundation::{ERROR_INVALID_PARAMETER, ERROR_INVALID_PIXEL_FORMAT};
use windows_sys::Win32::Graphics::Gdi::HDC;
use windows_sys::Win32::Graphics::OpenGL::{
    PFD_DEPTH_DONTCARE, PFD_DOUBLEBUFFER, PFD_DOUBLEBUFFER_DONTCARE, PFD_DRAW_TO_BITMAP, PFD_DRAW_TO_WINDOW,
    PFD_SUPPORT_COMPOSITION, PFD_SUPPORT_GDI, PFD_SUPPORT_OPENGL, PFD_SWAP_COPY, PIXELFORMATDESCRIPTOR,
};

use super::names::*;
use super::{Bool, Error, call, succeeds};
use crate::platform::attributes::Rule::{AtLeast, Exact, Ignore};
use crate::platform::attributes::{self, Attributes, DONT_CARE, Property};
use crate::platform::config::{self, Config, MAX_SIDE};
use crate::platform::store;

static FORMATS: Lazy<Vec<Config>> = Lazy::new(|| config::linear_and_srgb().collect());

/// They count as accelerated, since GLFW and others refuse any that are not.
#[rustfmt::skip]
const PROPERTIES: &[Property<Config>] = &[
    Property(NUMBER_PIXEL_FORMATS, Ignore, DONT_CARE, |_| FORMATS.len() as i32),
    Property(DRAW_TO_WINDOW, Exact, DONT_CARE, |_| 1),
    Property(DRAW_TO_PBUFFER, AtLeast, DONT_CARE, |_| 1),
    Property(DRAW_TO_BITMAP, AtLeast, DONT_CARE, |config| (!config.double_buffered).into()),
    Property(SUPPORT_GDI, AtLeast, DONT_CARE, |config| (!config.double_buffered).into()),
    Property(SUPPORT_OPENGL, Exact, DONT_CARE, |_| 1),
    Property(ACCELERATION, Exact, DONT_CARE, |_| FULL_ACCELERATION),
    Property(SWAP_METHOD, Ignore, DONT_CARE, |_| SWAP_COPY),
    Property(DOUBLE_BUFFER, Exact, DONT_CARE, |config| config.double_buffered.into()),
    Property(PIXEL_TYPE, Exact, DONT_CARE, |_| TYPE_RGBA),
    Property(COLOR_BITS, AtLeast, DONT_CARE, |_| 32),
    Property(RED_BITS, AtLeast, DONT_CARE, |_| 8),
    Property(GREEN_BITS, AtLeast, DONT_CARE, |_| 8),
    Property(BLUE_BITS, AtLeast, DONT_CARE, |_| 8),
    Property(ALPHA_BITS, AtLeast, DONT_CARE, |config| config.alpha_bits),
    Property(RED_SHIFT, Ignore, DONT_CARE, |_| 16),
    Property(GREEN_SHIFT, Ignore, DONT_CARE, |_| 8),
    Property(BLUE_SHIFT, Ignore, DONT_CARE, |_| 0),
    Property(ALPHA_SHIFT, Ignore, DONT_CARE, |config| 3 * config.alpha_bits),
    Property(ACCUM_BITS, AtLeast, DONT_CARE, |config| 4 * config.accumulation_bits),
    Property(ACCUM_RED_BITS, AtLeast, DONT_CARE, |config| config.accumulation_bits),
    Property(ACCUM_GREEN_BITS, AtLeast, DONT_CARE, |config| config.accumulation_bits),
    Property(ACCUM_BLUE_BITS, AtLeast, DONT_CARE, |config| config.accumulation_bits),
    Property(ACCUM_ALPHA_BITS, AtLeast, DONT_CARE, |config| config.accumulation_bits),
    Property(DEPTH_BITS, AtLeast, DONT_CARE, |config| config.depth_bits),
    Property(STENCIL_BITS, AtLeast, DONT_CARE, |config| config.stencil_bits),
    Property(SAMPLE_BUFFERS, AtLeast, DONT_CARE, |config| (config.samples > 0).into()),
    Property(SAMPLES, AtLeast, DONT_CARE, |config| config.samples),
    Property(FRAMEBUFFER_SRGB_CAPABLE, AtLeast, DONT_CARE, |config| config.srgb.into()),
    Property(MAX_PBUFFER_WIDTH, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_HEIGHT, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_PIXELS, Ignore, DONT_CARE, |_| MAX_SIDE * MAX_SIDE),
    Property(SHARE_DEPTH, Ignore, DONT_CARE, |_| 1),
    Property(SHARE_STENCIL, Ignore, DONT_CARE, |_| 1),
    Property(SHARE_ACCUM, Ignore, DONT_CARE, |_| 1),
    Property(STEREO, Exact, DONT_CARE, |_| 0),
    Property(AUX_BUFFERS, AtLeast, DONT_CARE, |_| 0),
    Property(NEED_PALETTE, Exact, DONT_CARE, |_| 0),
    Property(NEED_SYSTEM_PALETTE, Exact, DONT_CARE, |_| 0),
    Property(SWAP_LAYER_BUFFERS, Exact, DONT_CARE, |_| 0),
    Property(NUMBER_OVERLAYS, AtLeast, DONT_CARE, |_| 0),
    Property(NUMBER_UNDERLAYS, AtLeast, DONT_CARE, |_| 0),
    Property(TRANSPARENT, Ignore, DONT_CARE, |_| 0),
];

pub fn config(format: i32) -> Result<Config, Error> {
    FORMATS.get((format as usize).wrapping_sub(1)).copied().ok_or(ERROR_INVALID_PIXEL_FORMAT)
}

fn descriptor(config: Config) -> PIXELFORMATDESCRIPTOR {
    let buffering =
        if config.double_buffered { PFD_DOUBLEBUFFER | PFD_SWAP_COPY } else { PFD_DRAW_TO_BITMAP | PFD_SUPPORT_GDI };
    let (alpha, accumulation) = (config.alpha_bits as u8, config.accumulation_bits as u8);
    PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_SUPPORT_COMPOSITION | buffering,
        cColorBits: 32,
        cRedBits: 8,
        cRedShift: 16,
        cGreenBits: 8,
        cGreenShift: 8,
        cBlueBits: 8,
        cAlphaBits: alpha,
        cAlphaShift: 3 * alpha,
        cAccumBits: 4 * accumulation,
        cAccumRedBits: accumulation,
        cAccumGreenBits: accumulation,
        cAccumBlueBits: accumulation,
        cAccumAlphaBits: accumulation,
        cDepthBits: config.depth_bits as u8,
        cStencilBits: config.stencil_bits as u8,
        ..Default::default()
    }
}

#[unsafe(export_name = "wglDescribePixelFormat")]
pub unsafe extern "system" fn describe(_: HDC, format: i32, len: u32, out: *mut PIXELFORMATDESCRIPTOR) -> i32 {
    call("wglDescribePixelFormat", || {
        if !out.is_null() && len > 0 {
            let (found, len) = (descriptor(config(format)?), (len as usize).min(size_of::<PIXELFORMATDESCRIPTOR>()));
            // SAFETY: the caller has room for `len` bytes.
            unsafe { out.cast::<u8>().copy_from((&raw const found).cast(), len) };
        }
        Ok(FORMATS.len() as i32)
    })
}

/// It gives the nearest format, and never none.
#[unsafe(export_name = "wglChoosePixelFormat")]
unsafe extern "system" fn choose(_: HDC, wanted: *const PIXELFORMATDESCRIPTOR) -> i32 {
    call("wglChoosePixelFormat", || {
        // SAFETY: the caller passes null or a descriptor.
        let wanted = unsafe { wanted.as_ref() }.ok_or(ERROR_INVALID_PARAMETER)?;
        let has = |flag: u32| wanted.dwFlags & flag != 0;
        let depth = if has(PFD_DEPTH_DONTCARE) { 0 } else { wanted.cDepthBits.min(32) };
        let distance = |config: &Config| {
            let is_double = if has(PFD_DOUBLEBUFFER_DONTCARE) { config.double_buffered } else { has(PFD_DOUBLEBUFFER) };
            let sizes = [
                (config.depth_bits, depth),
                (config.stencil_bits, wanted.cStencilBits.min(8)),
                (config.alpha_bits, wanted.cAlphaBits.min(8)),
                (config.accumulation_bits, wanted.cAccumBits.min(16)),
            ];
            let spare = sizes.map(|(offered, asked)| offered - i32::from(asked));
            let is_unsuited = config.double_buffered != (is_double && !has(PFD_DRAW_TO_BITMAP));
            (config.samples, is_unsuited, spare.map(|spare| spare < 0), spare)
        };
        (1..)
            .zip(&*FORMATS)
            .min_by_key(|(_, config)| distance(config))
            .map(|found| found.0)
            .ok_or(ERROR_INVALID_PIXEL_FORMAT)
    })
}

/// `wglChoosePixelFormatARB`. The formats that have least beyond what is asked for come first.
pub unsafe extern "system" fn choose_by_attributes(
    _: HDC,
    integers: *const i32,
    floats: *const f32,
    room: u32,
    formats: *mut i32,
    count: *mut u32,
) -> Bool {
    succeeds("wglChoosePixelFormatARB", || {
        // SAFETY: each list is null or ends in zero, which has the same bits as a float.
        let [mut wanted, floats] = [integers, floats.cast()].map(|list| unsafe { Attributes::read(list, 0) });
        let number = |bits: i32| f32::from_bits(bits as u32) as i32;
        wanted.0.extend(floats.0.into_iter().map(|(name, value)| (number(name), number(value))));
        let mut found: Vec<(i32, &Config)> =
            (1..).zip(&*FORMATS).filter(|(_, config)| attributes::matches(PROPERTIES, config, &wanted)).collect();
        found.sort_by_key(|(_, config)| {
            (
                config.samples,
                config.accumulation_bits,
                !config.double_buffered,
                config.stencil_bits,
                config.depth_bits,
                config.alpha_bits,
            )
        });
        found.truncate(if formats.is_null() { usize::MAX } else { room as usize });
        // SAFETY: the caller has room for that many formats, and for the count.
        unsafe {
            found
                .iter()
                .enumerate()
                .filter(|_| !formats.is_null())
                .for_each(|(at, found)| store(formats.add(at), found.0));
            store(count, found.len() as u32);
        }
        Ok(())
    })
}

/// # Safety
/// `names` and `values` are null or have `count` elements.
unsafe fn write_attributes<T>(
    format: i32,
    layer: i32,
    count: u32,
    names: *const i32,
    values: *mut T,
    convert: fn(i32) -> T,
) -> Bool {
    succeeds("wglGetPixelFormatAttrib", || {
        if layer != 0 || names.is_null() || values.is_null() {
            return Err(ERROR_INVALID_PARAMETER);
        }
        for at in 0..count as usize {
            // SAFETY: the caller's promise.
            let value = match unsafe { names.add(at).read() } {
                NUMBER_PIXEL_FORMATS => FORMATS.len() as i32,
                TRANSPARENT_RED_VALUE..=TRANSPARENT_INDEX_VALUE => 0,
                name => attributes::value(PROPERTIES, &config(format)?, name).ok_or(ERROR_INVALID_PARAMETER)?,
            };
            // SAFETY: the caller's promise.
            unsafe { store(values.add(at), convert(value)) };
        }
        Ok(())
    })
}

/// `wglGetPixelFormatAttribivARB`.
pub unsafe extern "system" fn integer_attributes(
    _: HDC,
    format: i32,
    layer: i32,
    count: u32,
    names: *const i32,
    values: *mut i32,
) -> Bool {
    // SAFETY: the caller passes arrays of `count` elements.
    unsafe { write_attributes(format, layer, count, names, values, |value| value) }
}

/// `wglGetPixelFormatAttribfvARB`.
pub unsafe extern "system" fn float_attributes(
    _: HDC,
    format: i32,
    layer: i32,
    count: u32,
    names: *const i32,
    values: *mut f32,
) -> Bool {
    // SAFETY: the caller passes arrays of `count` elements.
    unsafe { write_attributes(format, layer, count, names, values, |value| value as f32) }
}
