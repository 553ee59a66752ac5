//! Framebuffer configs and visuals (GLX 1.4 §3.3.3, §3.4).

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ptr::null_mut;

use super::display::GlxDisplay;
use super::names::*;
use super::{query, visuals};
use crate::platform::attributes::Rule::{AtLeast, Exact, Ignore, Mask};
use crate::platform::attributes::{self, Attributes, DONT_CARE, Property};
use crate::platform::config::{self, Color, Config, MAX_SIDE};
use crate::platform::locked::Locked;
use crate::platform::store;
use crate::x11::xlib::{self, Display, VisualInfo};
use crate::x11::{Server, Visual};

#[derive(Clone, Copy)]
pub struct FbConfig {
    /// Also the value of its handle.
    pub id: i32,
    pub screen: usize,
    pub visual: Visual,
    pub buffers: Config,
}

/// A config's ID is one more than its screen, above this many bits that hold its place there.
const SCREEN_SHIFT: u32 = 16;

const NO_VISUAL: Visual = Visual { id: 0, depth: 0, is_direct_color: false };

impl FbConfig {
    /// Its bit in `GLX_RENDER_TYPE`, and the render type of its contexts.
    pub fn render_kinds(&self) -> [i32; 2] {
        match self.buffers.color {
            Color::Bytes | Color::Rgb565 | Color::TenBits => [RGBA_BIT, RGBA_TYPE],
            Color::HalfFloats => [RGBA_FLOAT_BIT_ARB, RGBA_FLOAT_TYPE_ARB],
            Color::PackedFloats => [RGBA_UNSIGNED_FLOAT_BIT_EXT, RGBA_UNSIGNED_FLOAT_TYPE_EXT],
        }
    }

    pub fn has_visual(&self) -> bool {
        self.buffers.suits_screens()
    }

    /// Pixels of bytes have the quickest paths.
    fn is_slow(&self) -> bool {
        matches!(self.buffers.color, Color::Rgb565 | Color::TenBits)
    }
}

/// Configs outnumber visuals on most servers, so several may share one.
pub struct ScreenConfigs {
    configs: Vec<FbConfig>,
    /// The config that each visual was last handed out for, which is what the program then means by that visual.
    handed_out: Locked<HashMap<u32, FbConfig>>,
}

impl ScreenConfigs {
    pub fn new(server: &Server, screen: usize) -> Self {
        let mut pairs = visuals::pair_with_configs(server, screen);
        if !pairs.is_empty() {
            pairs.extend(config::offscreen().map(|buffers| (NO_VISUAL, buffers)));
        }
        let first_id = (screen as i32 + 1) << SCREEN_SHIFT;
        let configs = (first_id..).zip(pairs).map(|(id, (visual, buffers))| FbConfig { id, screen, visual, buffers });
        Self { configs: configs.collect(), handed_out: Locked::default() }
    }

    pub fn for_visual(&self, id: u32) -> Option<FbConfig> {
        let handed_out = self.handed_out.with(|configs| configs.get(&id).copied());
        handed_out.or_else(|| self.configs.iter().find(|config| config.has_visual() && config.visual.id == id).copied())
    }

    /// GLX 1.4 table 3.4.
    fn choose(&self, wanted: &Attributes) -> Vec<FbConfig> {
        let mut configs = self.configs.clone();
        match wanted.get(FBCONFIG_ID) {
            None | Some(DONT_CARE) => configs.retain(|config| attributes::matches(PROPERTIES, config, wanted)),
            Some(id) => configs.retain(|config| config.id == id),
        }
        // A size that is asked for sorts largest first, and one that is not sorts smallest first.
        let preferring_more = |name: i32, bits: i32| if wanted.wants(name) { -bits } else { bits };
        let channels = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE].map(|name| wanted.wants(name));
        configs.sort_by_key(|config @ &FbConfig { buffers, visual, .. }| {
            (
                config.is_slow(),
                (Reverse(buffers.wanted_bits(channels)), buffers.pixel_bits()),
                (buffers.double_buffered, buffers.samples),
                (preferring_more(DEPTH_SIZE, buffers.resolved_depth_bits()), buffers.depth_bits),
                (buffers.stencil_bits, buffers.accumulation_bits),
                (visual.is_direct_color, visual.depth, buffers.srgb),
            )
        });
        configs
    }
}

impl GlxDisplay {
    pub fn config(&self, handle: usize) -> Option<FbConfig> {
        let screen = self.shared.screens.get((handle >> SCREEN_SHIFT).checked_sub(1)?)?;
        screen.configs.get(handle % (1 << SCREEN_SHIFT)).copied()
    }

    /// # Safety
    /// `visual` is null or valid.
    pub unsafe fn config_of_visual(&self, visual: *const VisualInfo) -> Option<FbConfig> {
        // SAFETY: the caller's promise.
        let visual = unsafe { visual.as_ref() }?;
        self.screen(visual.screen)?.for_visual(visual.id as u32)
    }

    /// # Safety
    /// `display` is the open display that `self` belongs to.
    unsafe fn hand_out_visual(&self, display: *mut Display, config: FbConfig) -> Option<*mut VisualInfo> {
        if !config.has_visual() {
            return None;
        }
        self.shared.screens[config.screen].handed_out.with(|configs| configs.insert(config.visual.id, config));
        // SAFETY: the caller's promise.
        Some(unsafe { xlib::get()?.visual_info(display, config.screen, config.visual.id) })
    }
}

const PROPERTIES: &[Property<FbConfig>] = &[
    Property(FBCONFIG_ID, Ignore, DONT_CARE, |config| config.id),
    Property(VISUAL_ID, Ignore, DONT_CARE, |config| config.visual.id as i32),
    Property(SCREEN, Ignore, DONT_CARE, |config| config.screen as i32),
    Property(USE_GL, Ignore, DONT_CARE, |_| 1),
    Property(RGBA, Ignore, DONT_CARE, |_| 1),
    Property(BUFFER_SIZE, AtLeast, 0, |config| config.buffers.pixel_bits()),
    Property(LEVEL, Exact, 0, |_| 0),
    Property(DOUBLEBUFFER, Exact, DONT_CARE, |config| config.buffers.double_buffered.into()),
    Property(STEREO, Exact, 0, |_| 0),
    Property(AUX_BUFFERS, AtLeast, 0, |_| 0),
    Property(RED_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[0]),
    Property(GREEN_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[1]),
    Property(BLUE_SIZE, AtLeast, 0, |config| config.buffers.color_bits()[2]),
    Property(ALPHA_SIZE, AtLeast, 0, |config| config.buffers.alpha_bits),
    Property(DEPTH_SIZE, AtLeast, 0, |config| config.buffers.depth_bits),
    Property(STENCIL_SIZE, AtLeast, 0, |config| config.buffers.stencil_bits),
    Property(ACCUM_RED_SIZE, AtLeast, 0, |config| config.buffers.accumulation_bits),
    Property(ACCUM_GREEN_SIZE, AtLeast, 0, |config| config.buffers.accumulation_bits),
    Property(ACCUM_BLUE_SIZE, AtLeast, 0, |config| config.buffers.accumulation_bits),
    Property(ACCUM_ALPHA_SIZE, AtLeast, 0, |config| config.buffers.accumulation_bits),
    Property(SAMPLE_BUFFERS, AtLeast, 0, |config| (config.buffers.samples > 0).into()),
    Property(SAMPLES, AtLeast, 0, |config| config.buffers.samples),
    Property(FRAMEBUFFER_SRGB_CAPABLE_ARB, AtLeast, 0, |config| config.buffers.srgb.into()),
    Property(BIND_TO_TEXTURE_RGB_EXT, Exact, DONT_CARE, |config| config.has_visual().into()),
    Property(BIND_TO_TEXTURE_RGBA_EXT, Exact, DONT_CARE, |config| (config.buffers.alpha_bits == 8).into()),
    Property(BIND_TO_MIPMAP_TEXTURE_EXT, Exact, DONT_CARE, |_| 0),
    Property(BIND_TO_TEXTURE_TARGETS_EXT, Mask, DONT_CARE, |_| TEXTURE_2D_BIT_EXT | TEXTURE_RECTANGLE_BIT_EXT),
    Property(Y_INVERTED_EXT, Exact, DONT_CARE, |_| 1),
    Property(RENDER_TYPE, Mask, RGBA_BIT, |config| config.render_kinds()[0]),
    Property(DRAWABLE_TYPE, Mask, WINDOW_BIT, |config| {
        if config.has_visual() { WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT } else { PBUFFER_BIT }
    }),
    Property(X_RENDERABLE, Exact, DONT_CARE, |config| config.has_visual().into()),
    Property(X_VISUAL_TYPE, Exact, DONT_CARE, |config| match config.visual.is_direct_color {
        _ if !config.has_visual() => NONE,
        true => DIRECT_COLOR,
        false => TRUE_COLOR,
    }),
    Property(CONFIG_CAVEAT, Exact, DONT_CARE, |config| if config.is_slow() { SLOW_CONFIG } else { NONE }),
    Property(TRANSPARENT_TYPE, Exact, NONE, |_| NONE),
    Property(TRANSPARENT_INDEX_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_RED_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_GREEN_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_BLUE_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(TRANSPARENT_ALPHA_VALUE, Ignore, DONT_CARE, |_| 0),
    Property(MAX_PBUFFER_WIDTH, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_HEIGHT, Ignore, DONT_CARE, |_| MAX_SIDE),
    Property(MAX_PBUFFER_PIXELS, Ignore, DONT_CARE, |_| MAX_SIDE * MAX_SIDE),
    Property(OPTIMAL_PBUFFER_WIDTH_SGIX, Ignore, DONT_CARE, |_| 0),
    Property(OPTIMAL_PBUFFER_HEIGHT_SGIX, Ignore, DONT_CARE, |_| 0),
];

/// An array of handles that the program frees with `XFree`, or null if there are none.
///
/// # Safety
/// `count` is null or valid.
unsafe fn hand_out_list(configs: &[FbConfig], count: *mut i32) -> Option<*mut usize> {
    // SAFETY: the array has room for every config, and `XFree` is `free`.
    unsafe {
        let list = std::ptr::NonNull::new(libc::calloc(configs.len().max(1), size_of::<usize>()).cast::<usize>())?;
        configs.iter().enumerate().for_each(|(index, config)| list.add(index).write(config.id as usize));
        store(count, configs.len() as i32);
        Some(list.as_ptr())
    }
}

/// `glXGetFBConfigs`.
pub unsafe extern "C" fn get_configs(display: *mut Display, screen: i32, count: *mut i32) -> *mut usize {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        store(count, 0);
        query(display, null_mut(), |display| hand_out_list(&display.screen(screen)?.configs, count))
    }
}

/// `glXChooseFBConfig{,SGIX}`.
pub unsafe extern "C" fn choose_config(
    display: *mut Display,
    screen: i32,
    list: *const i32,
    count: *mut i32,
) -> *mut usize {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        store(count, 0);
        query(display, null_mut(), |display| {
            let configs = display.screen(screen)?.choose(&Attributes::read(list, 0));
            if configs.is_empty() { None } else { hand_out_list(&configs, count) }
        })
    }
}

/// `glXChooseVisual`. Its list differs from the others: three attributes are flags with no value.
pub unsafe extern "C" fn choose_visual(display: *mut Display, screen: i32, mut list: *const i32) -> *mut VisualInfo {
    // SAFETY: GLX's contract for each argument. The list is read no further than its terminator.
    unsafe {
        query(display, null_mut(), |state| {
            let mut next = || list.as_ref().copied().inspect(|_| list = list.add(1));
            let mut wanted = Attributes(vec![(DOUBLEBUFFER, 0)]);
            while let Some(name) = next().filter(|&name| name != 0) {
                wanted.0.push((name, if matches!(name, USE_GL | RGBA | DOUBLEBUFFER | STEREO) { 1 } else { next()? }));
            }
            // There are no colour indices, so a list without `GLX_RGBA` gets RGBA too, as it does from llvmpipe.
            state.hand_out_visual(display, *state.screen(screen)?.choose(&wanted).first()?)
        })
    }
}

/// `glXGetVisualFromFBConfig{,SGIX}`.
pub unsafe extern "C" fn get_visual_from_config(display: *mut Display, config: usize) -> *mut VisualInfo {
    // SAFETY: GLX's contract for each argument.
    unsafe { query(display, null_mut(), |state| state.hand_out_visual(display, state.config(config)?)) }
}

/// `glXGetFBConfigFromVisualSGIX`.
pub unsafe extern "C" fn get_config_from_visual(display: *mut Display, visual: *const VisualInfo) -> usize {
    // SAFETY: GLX's contract for each argument.
    unsafe { query(display, 0, |display| Some(display.config_of_visual(visual)?.id as usize)) }
}

/// `glXGetFBConfigAttrib{,SGIX}`.
pub unsafe extern "C" fn get_config_attribute(display: *mut Display, config: usize, name: i32, value: *mut i32) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        query(display, BAD_ATTRIBUTE, |display| {
            store(value, attributes::value(PROPERTIES, &display.config(config)?, name)?);
            Some(0)
        })
    }
}

/// `glXGetConfig`.
pub unsafe extern "C" fn get_visual_attribute(
    display: *mut Display,
    visual: *const VisualInfo,
    name: i32,
    value: *mut i32,
) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        query(display, NO_EXTENSION, |display| {
            let found = match display.config_of_visual(visual) {
                Some(config) => attributes::value(PROPERTIES, &config, name).ok_or(BAD_ATTRIBUTE),
                None if visual.as_ref().is_some_and(|visual| display.screen(visual.screen).is_none()) => {
                    Err(BAD_SCREEN)
                }
                None if name == USE_GL => Ok(0),
                None => Err(BAD_VISUAL),
            };
            Some(found.map(|found| store(value, found)).err().unwrap_or(0))
        })
    }
}
