//! Rendering contexts (EGL 1.5 §3.7) and waiting (§3.8).

use std::cell::Cell;
use std::sync::Arc;

use super::debug::THREAD;
use super::display::{self, EglDisplay};
use super::names::*;
use super::{EglResult, answer, call, is_second_of, require, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::context::{Claim, ContextRequest, Profile, RenderContext};
use crate::platform::current::{self, Binding, Names, WindowSystem};

pub struct EglContext {
    pub context: Arc<RenderContext>,
    config_id: i32,
}

thread_local! {
    static BOUND_API: Cell<i32> = const { Cell::new(OPENGL_ES_API) };
}

pub fn is_offered(api: i32) -> bool {
    matches!(api, OPENGL_API | OPENGL_ES_API)
}

/// `eglBindAPI`.
pub extern "C" fn bind_api(api: i32) -> u32 {
    succeeds(c"eglBindAPI", THREAD, || require(is_offered(api), BAD_PARAMETER).map(|()| BOUND_API.set(api)))
}

/// `eglQueryAPI`.
pub extern "C" fn query_api() -> i32 {
    call(c"eglQueryAPI", THREAD, || Ok(BOUND_API.get()))
}

/// `eglCreateContext`.
pub unsafe extern "C" fn create_context(display: usize, config: usize, share: usize, list: *const i32) -> usize {
    call(c"eglCreateContext", display, || {
        let display = EglDisplay::initialized(display)?;
        let config_id = if config == 0 { 0 } else { display.config(config)?.id };
        let share = if share == 0 { None } else { Some(display.contexts.get(share).ok_or(BAD_CONTEXT)?) };
        let share = share.as_ref().map(|share| &*share.context);
        // SAFETY: EGL's contract for the list.
        let attributes = unsafe { Attributes::read_known(list, NONE, &CONTEXT_ATTRIBUTES) };
        let attributes = attributes.map_err(|name| BAD_ATTRIBUTE.of_attribute(name))?;
        let wanted = parse_request(&attributes, BOUND_API.get() == OPENGL_ES_API)?;
        require(share.is_none_or(|share| wanted.can_share_with(share)), BAD_MATCH)?;
        let context = RenderContext::new(wanted, share).ok_or(BAD_MATCH)?;
        Claim::new(&context).ok_or(BAD_ACCESS)?.state().host_mut().blob_cache = display.blob_cache.get();
        Ok(display.contexts.add(EglContext { context, config_id }))
    })
}

const CONTEXT_ATTRIBUTES: [i32; 12] = [
    CONTEXT_MAJOR_VERSION,
    CONTEXT_MINOR_VERSION,
    CONTEXT_FLAGS_KHR,
    CONTEXT_OPENGL_PROFILE_MASK,
    CONTEXT_OPENGL_DEBUG,
    CONTEXT_OPENGL_FORWARD_COMPATIBLE,
    CONTEXT_OPENGL_ROBUST_ACCESS,
    CONTEXT_OPENGL_ROBUST_ACCESS_EXT,
    CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
    CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
    CONTEXT_OPENGL_NO_ERROR_KHR,
    CONTEXT_RELEASE_BEHAVIOR_KHR,
];

fn parse_request(attributes: &Attributes, is_es: bool) -> EglResult<ContextRequest> {
    const FLAGS: i32 =
        CONTEXT_OPENGL_DEBUG_BIT_KHR | CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR | CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let flags = attributes.get(CONTEXT_FLAGS_KHR).unwrap_or(0);
    // `EGL_KHR_create_context` gives OpenGL ES only the debug flag.
    let allowed = if is_es { CONTEXT_OPENGL_DEBUG_BIT_KHR } else { FLAGS };
    require(flags & !allowed == 0, BAD_ATTRIBUTE.of_value(CONTEXT_FLAGS_KHR, flags))?;
    let is_set = |name: i32, bit: i32| attributes.wants(name) || flags & bit != 0;
    let departs = |name: i32, values: [i32; 2]| is_second_of(attributes, name, values);
    let loses_context = |name: i32| departs(name, [NO_RESET_NOTIFICATION, LOSE_CONTEXT_ON_RESET]);
    let version =
        [attributes.get(CONTEXT_MAJOR_VERSION).unwrap_or(1), attributes.get(CONTEXT_MINOR_VERSION).unwrap_or(0)];
    let wanted = ContextRequest {
        version,
        profile: match attributes.get(CONTEXT_OPENGL_PROFILE_MASK) {
            None if is_es => Profile::Es,
            Some(_) if is_es => return Err(BAD_ATTRIBUTE.of_attribute(CONTEXT_OPENGL_PROFILE_MASK)),
            None | Some(CONTEXT_OPENGL_CORE_PROFILE_BIT) => Profile::Core,
            Some(mask) if mask == CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT || version < [3, 2] => {
                Profile::Compatibility
            }
            Some(mask) => return Err(BAD_MATCH.of_value(CONTEXT_OPENGL_PROFILE_MASK, mask)),
        },
        forward_compatible: is_set(CONTEXT_OPENGL_FORWARD_COMPATIBLE, CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR),
        debug: is_set(CONTEXT_OPENGL_DEBUG, CONTEXT_OPENGL_DEBUG_BIT_KHR),
        robust_access: is_set(CONTEXT_OPENGL_ROBUST_ACCESS, CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR)
            || attributes.wants(CONTEXT_OPENGL_ROBUST_ACCESS_EXT),
        lose_context_on_reset: loses_context(CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY)?
            | loses_context(CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT)?,
        no_error: attributes.wants(CONTEXT_OPENGL_NO_ERROR_KHR),
        flush_on_release: !departs(
            CONTEXT_RELEASE_BEHAVIOR_KHR,
            [CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR, CONTEXT_RELEASE_BEHAVIOR_NONE_KHR],
        )?,
    };
    require(!is_es || !wanted.forward_compatible, BAD_ATTRIBUTE.of_attribute(CONTEXT_OPENGL_FORWARD_COMPATIBLE))?;
    require(wanted.is_defined(), BAD_MATCH)?;
    // EGL 1.5 §3.7.1.1: only a core profile may stand in for version 3.1.
    let becomes_core = wanted.profile == Profile::Core && version == [3, 1];
    Ok(if becomes_core { ContextRequest { version: [3, 2], ..wanted } } else { wanted })
}

/// `eglDestroyContext`. A context that is current lives on until it is released.
pub extern "C" fn destroy_context(display: usize, context: usize) -> u32 {
    succeeds(c"eglDestroyContext", context, || {
        EglDisplay::initialized(display)?.contexts.remove(context).map(drop).ok_or(BAD_CONTEXT)
    })
}

/// `eglMakeCurrent`.
pub extern "C" fn make_current(display: usize, draw: usize, read: usize, context: usize) -> u32 {
    succeeds(c"eglMakeCurrent", context, || {
        if (context, draw, read) == (0, 0, 0) {
            require(display::exists(display), BAD_DISPLAY)?;
            current::release(WindowSystem::Egl);
            return Ok(());
        }
        let names = Names { system: WindowSystem::Egl, display, context, draw, read };
        let display = EglDisplay::initialized(display)?;
        require(context != 0 && (draw == 0) == (read == 0), BAD_MATCH)?;
        let context = display.contexts.get(context).ok_or(BAD_CONTEXT)?.context.clone();
        let surface = |handle: usize| display.surface(handle).map(|surface| surface.surface.clone());
        let surfaces = if draw == 0 { None } else { Some([surface(draw)?, surface(read)?]) };
        current::bind(Binding { context, surfaces, names }).ok_or(BAD_ACCESS)
    })
}

/// `eglReleaseThread`.
pub extern "C" fn release_thread() -> u32 {
    succeeds(c"eglReleaseThread", THREAD, || {
        current::release(WindowSystem::Egl);
        BOUND_API.set(OPENGL_ES_API);
        Ok(())
    })
}

fn current_name(pick: fn(Names) -> usize) -> EglResult<usize> {
    Ok(current::names(WindowSystem::Egl).map_or(0, pick))
}

/// `eglGetCurrentContext`.
pub extern "C" fn get_current_context() -> usize {
    call(c"eglGetCurrentContext", THREAD, || current_name(|names| names.context))
}

/// `eglGetCurrentDisplay`.
pub extern "C" fn get_current_display() -> usize {
    call(c"eglGetCurrentDisplay", THREAD, || current_name(|names| names.display))
}

/// `eglGetCurrentSurface`.
pub extern "C" fn get_current_surface(which: i32) -> usize {
    call(c"eglGetCurrentSurface", THREAD, || match which {
        DRAW => current_name(|names| names.draw),
        READ => current_name(|names| names.read),
        _ => Err(BAD_PARAMETER),
    })
}

/// `eglQueryContext`.
pub unsafe extern "C" fn query_context(display: usize, handle: usize, name: i32, value: *mut i32) -> u32 {
    succeeds(c"eglQueryContext", handle, || {
        let display = EglDisplay::initialized(display)?;
        let context = display.contexts.get(handle).ok_or(BAD_CONTEXT)?;
        let found = match name {
            CONFIG_ID => context.config_id,
            CONTEXT_CLIENT_TYPE if context.context.request.profile == Profile::Es => OPENGL_ES_API,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_MAJOR_VERSION => context.context.request.version[0],
            CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => {
                if context.context.request.lose_context_on_reset {
                    LOSE_CONTEXT_ON_RESET
                } else {
                    NO_RESET_NOTIFICATION
                }
            }
            RENDER_BUFFER => current::names(WindowSystem::Egl)
                .filter(|names| names.context == handle)
                .and_then(|names| display.surfaces.get(names.draw))
                .map_or(NONE, |surface| surface.render_buffer()),
            _ => return Err(BAD_ATTRIBUTE.of_attribute(name)),
        };
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, found) }
    })
}

/// `eglWaitClient`, `eglWaitGL`.
pub extern "C" fn wait_client() -> u32 {
    succeeds(c"eglWaitClient", THREAD, || {
        current::finish();
        Ok(())
    })
}

/// `eglWaitNative`.
pub extern "C" fn wait_native(engine: i32) -> u32 {
    succeeds(c"eglWaitNative", THREAD, || {
        require(engine == CORE_NATIVE_ENGINE, BAD_PARAMETER).map(|()| current::wait_for_native_drawing())
    })
}
