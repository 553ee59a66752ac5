//! Rendering contexts (GLX 1.4 §3.3.7, GLX_ARB_create_context).

use super::configs::FbConfig;
use super::display::GlxDisplay;
use super::names::*;
use super::{Error, Request, query, request};
use crate::barrier::guard;
use crate::platform::attributes::{Attributes, DONT_CARE};
use crate::platform::context::{ContextRequest, Profile, RenderContext};
use crate::platform::current::{self, Binding, Names, WindowSystem};
use crate::platform::handles::Handles;
use crate::platform::store;
use crate::x11::xlib::{Display, VisualInfo, Xid};

struct GlxContext {
    context: std::sync::Arc<RenderContext>,
    config: Option<FbConfig>,
    screen: usize,
}

static CONTEXTS: Handles<GlxContext> = Handles::new();

fn create(config: Option<FbConfig>, screen: usize, share: usize, wanted: ContextRequest) -> Result<usize, Error> {
    let share = if share == 0 { None } else { Some(CONTEXTS.get(share).ok_or(Error::GlxContext)?) };
    if share.as_ref().is_some_and(|share| !wanted.can_share_with(&share.context)) {
        return Err(Error::Match);
    }
    let context = RenderContext::new(wanted, share.as_ref().map(|share| &*share.context)).ok_or(Error::GlxFbConfig)?;
    Ok(CONTEXTS.add(GlxContext { context, config, screen }))
}

/// `glXCreateContext`.
pub unsafe extern "C" fn create_context(
    display: *mut Display,
    visual: *const VisualInfo,
    share: usize,
    _direct: i32,
) -> usize {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreateContext, |display| {
            let config = display.config_of_visual(visual).ok_or(Error::Value)?;
            create(Some(config), config.screen, share, ContextRequest::default())
        })
    }
}

/// `glXCreateNewContext`, `glXCreateContextWithConfigSGIX`.
pub unsafe extern "C" fn create_new_context(
    display: *mut Display,
    config: usize,
    kind: i32,
    share: usize,
    _direct: i32,
) -> usize {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreateNewContext, |display| {
            let config = display.config(config).ok_or(Error::GlxFbConfig)?;
            check_render_type(kind, Some(config))?;
            create(Some(config), config.screen, share, ContextRequest::default())
        })
    }
}

/// Every context can draw to floats, so programs that ask for plain RGBA on such a config get it.
fn check_render_type(kind: i32, config: Option<FbConfig>) -> Result<(), Error> {
    const COLOR_INDEX_TYPE: i32 = RGBA_TYPE + 1;
    match kind {
        RGBA_TYPE => Ok(()),
        _ if config.is_some_and(|config| config.render_kinds()[1] == kind) => Ok(()),
        COLOR_INDEX_TYPE | RGBA_FLOAT_TYPE_ARB | RGBA_UNSIGNED_FLOAT_TYPE_EXT => Err(Error::Match),
        _ => Err(Error::Value),
    }
}

/// `glXCreateContextAttribsARB`.
pub unsafe extern "C" fn create_context_with_attributes(
    display: *mut Display,
    config: usize,
    share: usize,
    _direct: i32,
    list: *const i32,
) -> usize {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreateContextAttribs, |display| {
            let attributes = Attributes::read(list, 0);
            let wanted = parse_request(&attributes)?;
            let kind = attributes.get(RENDER_TYPE).filter(|_| config != 0);
            check_render_type(kind.unwrap_or(RGBA_TYPE), display.config(config))?;
            match (display.config(config), attributes.get(SCREEN)) {
                (Some(_), Some(_)) => Err(Error::Value),
                (Some(config), None) => create(Some(config), config.screen, share, wanted),
                (None, _) if config == 0 && attributes.get(RENDER_TYPE).is_some() => Err(Error::Value),
                (None, Some(screen)) if config == 0 && display.screen(screen).is_some() => {
                    create(None, screen as usize, share, wanted)
                }
                (None, _) => Err(if config == 0 { Error::Value } else { Error::GlxFbConfig }),
            }
        })
    }
}

fn parse_request(attributes: &Attributes) -> Result<ContextRequest, Error> {
    const KNOWN: [i32; 9] = [
        CONTEXT_MAJOR_VERSION_ARB,
        CONTEXT_MINOR_VERSION_ARB,
        CONTEXT_FLAGS_ARB,
        CONTEXT_PROFILE_MASK_ARB,
        CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
        CONTEXT_OPENGL_NO_ERROR_ARB,
        CONTEXT_RELEASE_BEHAVIOR_ARB,
        RENDER_TYPE,
        SCREEN,
    ];
    const FLAGS: i32 = CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB | CONTEXT_ROBUST_ACCESS_BIT_ARB;
    let flags = attributes.get(CONTEXT_FLAGS_ARB).unwrap_or(0);
    if !attributes.has_only(&KNOWN) || flags & !FLAGS != 0 {
        return Err(Error::Value);
    }
    let departs = |name: i32, values: [i32; 2]| attributes.is_second_of(name, values).ok_or(Error::Value);
    let wanted = ContextRequest {
        version: [
            attributes.get(CONTEXT_MAJOR_VERSION_ARB).unwrap_or(1),
            attributes.get(CONTEXT_MINOR_VERSION_ARB).unwrap_or(0),
        ],
        profile: match attributes.get(CONTEXT_PROFILE_MASK_ARB) {
            None | Some(CONTEXT_CORE_PROFILE_BIT_ARB) => Profile::Core,
            Some(CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB) => Profile::Compatibility,
            Some(CONTEXT_ES_PROFILE_BIT_EXT) => Profile::Es,
            Some(_) => return Err(Error::GlxProfile),
        },
        forward_compatible: flags & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0,
        debug: flags & CONTEXT_DEBUG_BIT_ARB != 0,
        robust_access: flags & CONTEXT_ROBUST_ACCESS_BIT_ARB != 0,
        lose_context_on_reset: departs(
            CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
            [NO_RESET_NOTIFICATION_ARB, LOSE_CONTEXT_ON_RESET_ARB],
        )?,
        no_error: attributes.wants(CONTEXT_OPENGL_NO_ERROR_ARB),
        flush_on_release: !departs(
            CONTEXT_RELEASE_BEHAVIOR_ARB,
            [CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB, CONTEXT_RELEASE_BEHAVIOR_NONE_ARB],
        )?,
    };
    match wanted.profile {
        Profile::Es if !wanted.has_known_version() => Err(Error::GlxProfile),
        _ if !wanted.is_defined() => Err(Error::Match),
        _ => Ok(wanted),
    }
}

/// `glXDestroyContext`. A context that is current lives on until it is released.
pub unsafe extern "C" fn destroy_context(display: *mut Display, context: usize) {
    let is_harmless = context == 0 || context == get_current_context();
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::DestroyContext, |_| {
            if CONTEXTS.remove(context).is_some() || is_harmless { Ok(()) } else { Err(Error::GlxContext) }
        })
    }
}

/// `glXCopyContext`.
pub unsafe extern "C" fn copy_context(display: *mut Display, source: usize, target: usize, mask: std::ffi::c_ulong) {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CopyContext, |_| {
            let (source, target) = CONTEXTS.get(source).zip(CONTEXTS.get(target)).ok_or(Error::GlxContext)?;
            current::copy_state(&source.context, &target.context, mask as u32).ok_or(Error::Access)
        })
    }
}

/// `glXMakeCurrent`.
pub unsafe extern "C" fn make_current(display: *mut Display, drawable: Xid, context: usize) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe { make_context_current(display, drawable, drawable, context) }
}

/// `glXMakeContextCurrent`, `glXMakeCurrentReadSGI`.
pub unsafe extern "C" fn make_context_current(display: *mut Display, draw: Xid, read: Xid, context: usize) -> i32 {
    if (context, draw, read) == (0, 0, 0) {
        guard((), || current::release(WindowSystem::Glx));
        return 1;
    }
    let names = Names {
        system: WindowSystem::Glx,
        display: display as usize,
        context,
        draw: draw as usize,
        read: read as usize,
    };
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::MakeCurrent, |state| {
            bind(state, names)?;
            for drawable in
                [draw, read].into_iter().filter(|&drawable| drawable != 0 && !state.server.owns(drawable as u32))
            {
                crate::glvnd::glx::claim_drawable(display, drawable as usize);
            }
            Ok(1)
        })
    }
}

fn bind(display: &GlxDisplay, names: Names) -> Result<(), Error> {
    if names.context == 0 || (names.draw == 0) != (names.read == 0) {
        return Err(Error::Match);
    }
    if current::names(WindowSystem::Glx) == Some(names) {
        current::refresh_size();
        return Ok(());
    }
    let context = CONTEXTS.get(names.context).ok_or(Error::GlxContext)?;
    let surface = |id: usize| {
        display
            .drawable_for_binding(id, context.config)
            .map(|drawable| drawable.surface_through(&display.server).clone())
    };
    let surfaces = if names.draw == 0 { None } else { Some([surface(names.draw)?, surface(names.read)?]) };
    current::bind(Binding { context: context.context.clone(), surfaces, names }).ok_or(Error::Access)
}

fn current_name(pick: fn(Names) -> usize) -> usize {
    guard(0, || current::names(WindowSystem::Glx).map_or(0, pick))
}

/// `glXGetCurrentContext`.
pub extern "C" fn get_current_context() -> usize {
    current_name(|names| names.context)
}

/// `glXGetCurrentDisplay{,EXT}`.
pub extern "C" fn get_current_display() -> usize {
    current_name(|names| names.display)
}

/// `glXGetCurrentDrawable`.
pub extern "C" fn get_current_drawable() -> usize {
    current_name(|names| names.draw)
}

/// `glXGetCurrentReadDrawable{,SGI}`.
pub extern "C" fn get_current_read_drawable() -> usize {
    current_name(|names| names.read)
}

/// `glXIsDirect`.
pub extern "C" fn is_direct(_: *mut Display, context: usize) -> i32 {
    CONTEXTS.get(context).is_some().into()
}

/// `glXQueryContext`.
pub unsafe extern "C" fn query_context(display: *mut Display, context: usize, name: i32, value: *mut i32) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        query(display, BAD_CONTEXT, |_| {
            let context = CONTEXTS.get(context)?;
            match name {
                FBCONFIG_ID => store(value, context.config.map_or(0, |config| config.id)),
                VISUAL_ID => store(value, context.config.map_or(0, |config| config.visual.id as i32)),
                RENDER_TYPE => store(value, context.config.map_or(DONT_CARE, |config| config.render_kinds()[1])),
                SCREEN => store(value, context.screen as i32),
                _ => return Some(BAD_ATTRIBUTE),
            }
            Some(0)
        })
    }
}

/// `glXWaitGL`.
pub extern "C" fn wait_gl() {
    guard((), current::finish);
}

/// `glXWaitX`.
pub extern "C" fn wait_x() {
    guard((), current::wait_for_native_drawing);
}
