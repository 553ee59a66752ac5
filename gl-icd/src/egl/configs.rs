//! Configs (EGL 1.5 §3.4).

use std::cmp::Reverse;

use super::display::EglDisplay;
use super::names::*;
use super::platforms::Native;
use super::{EglResult, answer, require, succeeds};
use crate::platform::attributes::Rule::{AtLeast, Exact, Ignore, Mask};
use crate::platform::attributes::{self, Attributes, DONT_CARE, Property};
use crate::platform::config::{self, Config, MAX_SIDE};
use crate::platform::store;
use crate::x11::Visual;

#[derive(Clone, Copy)]
pub struct EglConfig {
    /// Also the value of its handle.
    pub id: i32,
    pub buffers: Config,
    visual: Option<Visual>,
    surface_types: i32,
    /// It comes after all others, since a program that takes the first config would not expect a translucent window
    /// or other channels than bytes.
    is_unusual: bool,
}

impl EglDisplay {
    /// EGL has no accumulation buffers, and leaves double buffering to each surface.
    fn configs(&self) -> Vec<EglConfig> {
        let (visuals, native_types) = match self.native() {
            Native::X11(x11) => (x11.visuals.into_iter().map(Some).collect(), WINDOW_BIT | PIXMAP_BIT),
            Native::Wayland(_) => (vec![None], WINDOW_BIT),
            Native::Headless => (vec![None], 0),
        };
        let is_distinct = |buffers: &Config| buffers.double_buffered && buffers.accumulation_bits == 0;
        let mut configs = Vec::new();
        let mut add = |buffers: Config, visual: Option<Visual>, native_types: i32, is_unusual: bool| {
            let (id, surface_types) =
                (configs.len() as i32 + 1, native_types | PBUFFER_BIT | SWAP_BEHAVIOR_PRESERVED_BIT);
            configs.push(EglConfig { id, buffers, visual, surface_types, is_unusual });
        };
        for (place, visual) in visuals.into_iter().enumerate() {
            let is_translucent = place > 0 && visual.is_some_and(|visual| visual.depth == 32);
            for buffers in config::all().filter(is_distinct).filter(|buffers| !is_translucent || buffers.alpha_bits > 0)
            {
                add(buffers, visual, native_types, is_translucent);
            }
        }
        config::offscreen().filter(is_distinct).for_each(|buffers| add(buffers, None, 0, !buffers.is_float()));
        configs
    }

    pub fn config(&self, handle: usize) -> EglResult<EglConfig> {
        self.configs().into_iter().find(|config| config.id as usize == handle).ok_or(BAD_CONFIG)
    }
}

const X11_TRUE_COLOR: i32 = 4;
const X11_DIRECT_COLOR: i32 = 5;
const CLIENT_API_BITS: i32 = OPENGL_BIT | OPENGL_ES_BIT | OPENGL_ES2_BIT | OPENGL_ES3_BIT;

/// EGL 1.5 table 3.4.
const PROPERTIES: &[Property<EglConfig>] = &[
    Property(CONFIG_ID, Ignore, DONT_CARE, |config| config.id),
    Property(BUFFER_SIZE, AtLeast, 0, |config| config.buffers.pixel_bits()),
    Property(RED_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[0]),
    Property(GREEN_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[1]),
    Property(BLUE_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[2]),
    Property(LUMINANCE_SIZE, AtLeast, 0, |_| 0),
    Property(ALPHA_SIZE, AtLeast, 0, |config| config.buffers.alpha_bits),
    Property(ALPHA_MASK_SIZE, AtLeast, 0, |_| 0),
    Property(DEPTH_SIZE, AtLeast, 0, |config| config.buffers.depth_bits),
    Property(STENCIL_SIZE, AtLeast, 0, |config| config.buffers.stencil_bits),
    Property(SAMPLE_BUFFERS, AtLeast, 0, |config| (config.buffers.samples > 0).into()),
    Property(SAMPLES, AtLeast, 0, |config| config.buffers.samples),
    Property(BIND_TO_TEXTURE_RGB, Exact, DONT_CARE, |config| config.buffers.suits_screens().into()),
    Property(BIND_TO_TEXTURE_RGBA, Exact, DONT_CARE, |config| (config.buffers.alpha_bits == 8).into()),
    Property(COLOR_COMPONENT_TYPE_EXT, Exact, COLOR_COMPONENT_TYPE_FIXED_EXT, |config| {
        if config.buffers.is_float() { COLOR_COMPONENT_TYPE_FLOAT_EXT } else { COLOR_COMPONENT_TYPE_FIXED_EXT }
    }),
    Property(COLOR_BUFFER_TYPE, Exact, RGB_BUFFER, |_| RGB_BUFFER),
    Property(CONFIG_SELECT_GROUP_EXT, Ignore, 0, |config| config.is_unusual.into()),
    Property(CONFIG_CAVEAT, Exact, DONT_CARE, |_| NONE),
    Property(CONFORMANT, Mask, 0, |_| CLIENT_API_BITS),
    Property(RENDERABLE_TYPE, Mask, OPENGL_ES_BIT, |_| CLIENT_API_BITS),
    Property(LEVEL, Exact, 0, |_| 0),
    Property(MAX_SWAP_INTERVAL, Exact, DONT_CARE, |_| 1),
    Property(MIN_SWAP_INTERVAL, Exact, DONT_CARE, |_| 0),
    Property(NATIVE_RENDERABLE, Exact, DONT_CARE, |_| 1),
    Property(NATIVE_VISUAL_ID, Ignore, DONT_CARE, |config| config.visual.map_or(0, |visual| visual.id as i32)),
    Property(NATIVE_VISUAL_TYPE, Exact, DONT_CARE, |config| {
        config.visual.map_or(NONE, |visual| if visual.is_direct_color { X11_DIRECT_COLOR } else { X11_TRUE_COLOR })
    }),
    Property(SURFACE_TYPE, Mask, WINDOW_BIT, |config| config.surface_types),
    Property(TRANSPARENT_TYPE, Exact, NONE, |_| NONE),
    Property(TRANSPARENT_RED_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_GREEN_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_BLUE_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(MAX_PBUFFER_WIDTH, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_HEIGHT, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_PIXELS, Ignore, DONT_CARE, |_| MAX_SIDE * MAX_SIDE),
];

/// EGL 1.5 §3.4.1.1.
fn can_be_wanted(name: i32, value: i32) -> bool {
    match name {
        _ if value == DONT_CARE => name != LEVEL,
        BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | NATIVE_RENDERABLE => matches!(value, 0 | 1),
        COLOR_BUFFER_TYPE => matches!(value, RGB_BUFFER | LUMINANCE_BUFFER),
        COLOR_COMPONENT_TYPE_EXT => matches!(value, COLOR_COMPONENT_TYPE_FIXED_EXT | COLOR_COMPONENT_TYPE_FLOAT_EXT),
        CONFIG_CAVEAT => matches!(value, NONE | SLOW_CONFIG | NON_CONFORMANT_CONFIG),
        TRANSPARENT_TYPE => matches!(value, NONE | TRANSPARENT_RGB),
        _ => value >= 0 || !PROPERTIES.iter().any(|property| property.0 == name && matches!(property.1, AtLeast)),
    }
}

/// # Safety
/// `list` is null or has room for `capacity` handles, and `count` is null or valid.
unsafe fn hand_out(configs: &[EglConfig], list: *mut usize, capacity: i32, count: *mut i32) -> EglResult<()> {
    let returned = if list.is_null() { configs } else { &configs[..configs.len().min(capacity.max(0) as usize)] };
    // SAFETY: the caller's promise.
    unsafe {
        answer(count, returned.len() as i32)?;
        for (index, config) in returned.iter().enumerate().filter(|_| !list.is_null()) {
            store(list.add(index), config.id as usize);
        }
    }
    Ok(())
}

/// `eglGetConfigs`.
pub unsafe extern "C" fn get_configs(display: usize, list: *mut usize, capacity: i32, count: *mut i32) -> u32 {
    // SAFETY: EGL's contract for each argument.
    succeeds(c"eglGetConfigs", display, || unsafe {
        hand_out(&EglDisplay::initialized(display)?.configs(), list, capacity, count)
    })
}

/// `eglChooseConfig`.
pub unsafe extern "C" fn choose_config(
    display: usize,
    wanted: *const i32,
    list: *mut usize,
    capacity: i32,
    count: *mut i32,
) -> u32 {
    succeeds(c"eglChooseConfig", display, || {
        let mut configs = EglDisplay::initialized(display)?.configs();
        let known: Vec<i32> = PROPERTIES.iter().map(|property| property.0).chain([MATCH_NATIVE_PIXMAP]).collect();
        // SAFETY: EGL's contract for the list.
        let wanted =
            unsafe { Attributes::read_known(wanted, NONE, &known) }.map_err(|name| BAD_ATTRIBUTE.of_attribute(name))?;
        wanted
            .0
            .iter()
            .try_for_each(|&(name, value)| require(can_be_wanted(name, value), BAD_ATTRIBUTE.of_value(name, value)))?;
        match wanted.get(CONFIG_ID) {
            None | Some(DONT_CARE) => configs.retain(|config| attributes::matches(PROPERTIES, config, &wanted)),
            Some(id) => configs.retain(|config| config.id == id),
        }
        configs.sort_by_key(|&EglConfig { buffers, id, is_unusual, .. }| {
            let counted =
                buffers.wanted_bits([RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE].map(|name| wanted.wants(name)));
            (
                is_unusual,
                buffers.is_float(),
                Reverse(counted),
                buffers.pixel_bits(),
                buffers.samples,
                buffers.depth_bits,
                buffers.stencil_bits,
                id,
            )
        });
        // SAFETY: EGL's contract for each argument.
        unsafe { hand_out(&configs, list, capacity, count) }
    })
}

/// `eglGetConfigAttrib`.
pub unsafe extern "C" fn get_config_attribute(display: usize, config: usize, name: i32, value: *mut i32) -> u32 {
    succeeds(c"eglGetConfigAttrib", display, || {
        let config = EglDisplay::initialized(display)?.config(config)?;
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, attributes::value(PROPERTIES, &config, name).ok_or(BAD_ATTRIBUTE.of_attribute(name))?) }
    })
}
