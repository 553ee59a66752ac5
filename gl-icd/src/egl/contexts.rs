//! Rendering contexts (EGL 1.5 §3.7) and waiting (§3.8).

use std::sync::Arc;

use super::display::{self, EglDisplay};
use super::names::*;
use super::{EglResult, answer, call, require, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::context::{ContextRequest, RenderContext};
use crate::platform::current::{self, Binding, Names, WindowSystem};

pub struct EglContext {
    context: Arc<RenderContext>,
    config_id: i32,
}

/// `eglBindAPI`.
pub extern "C" fn bind_api(api: i32) -> u32 {
    succeeds(|| require(api == OPENGL_API, BAD_PARAMETER))
}

/// `eglQueryAPI`. There is one API, so it is always bound.
pub extern "C" fn query_api() -> i32 {
    call(|| Ok(OPENGL_API))
}

/// `eglCreateContext`.
pub unsafe extern "C" fn create_context(display: usize, config: usize, share: usize, list: *const i32) -> usize {
    call(|| {
        let display = EglDisplay::initialized(display)?;
        let config_id = if config == 0 { 0 } else { display.config(config)?.id };
        let share = if share == 0 { None } else { Some(display.contexts.get(share).ok_or(BAD_CONTEXT)?) };
        // SAFETY: EGL's contract for the list.
        let wanted =
            parse_request(&unsafe { Attributes::read_known(list, NONE, &CONTEXT_ATTRIBUTES) }.ok_or(BAD_ATTRIBUTE)?)?;
        let context = RenderContext::new(wanted, share.as_ref().map(|share| &*share.context)).ok_or(BAD_MATCH)?;
        Ok(display.contexts.add(EglContext { context, config_id }))
    })
}

const CONTEXT_ATTRIBUTES: [i32; 8] = [
    CONTEXT_MAJOR_VERSION,
    CONTEXT_MINOR_VERSION,
    CONTEXT_FLAGS_KHR,
    CONTEXT_OPENGL_PROFILE_MASK,
    CONTEXT_OPENGL_DEBUG,
    CONTEXT_OPENGL_FORWARD_COMPATIBLE,
    CONTEXT_OPENGL_ROBUST_ACCESS,
    CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
];

fn parse_request(attributes: &Attributes) -> EglResult<ContextRequest> {
    const FLAGS: i32 =
        CONTEXT_OPENGL_DEBUG_BIT_KHR | CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR | CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let flags = attributes.get(CONTEXT_FLAGS_KHR).unwrap_or(0);
    require(flags & !FLAGS == 0, BAD_ATTRIBUTE)?;
    let is_set = |name: i32, bit: i32| attributes.wants(name) || flags & bit != 0;

    let wants_resets =
        attributes.get(CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY).is_some_and(|value| value != NO_RESET_NOTIFICATION);
    require(!wants_resets && !is_set(CONTEXT_OPENGL_ROBUST_ACCESS, CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR), BAD_MATCH)?;
    let version =
        [attributes.get(CONTEXT_MAJOR_VERSION).unwrap_or(1), attributes.get(CONTEXT_MINOR_VERSION).unwrap_or(0)];
    let profile = attributes.get(CONTEXT_OPENGL_PROFILE_MASK).unwrap_or(CONTEXT_OPENGL_CORE_PROFILE_BIT);
    let is_one_profile = matches!(profile, CONTEXT_OPENGL_CORE_PROFILE_BIT | CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT);
    let wanted = ContextRequest {
        version,
        core_profile: profile == CONTEXT_OPENGL_CORE_PROFILE_BIT,
        forward_compatible: is_set(CONTEXT_OPENGL_FORWARD_COMPATIBLE, CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR),
        debug: is_set(CONTEXT_OPENGL_DEBUG, CONTEXT_OPENGL_DEBUG_BIT_KHR),
    };
    require(wanted.is_defined() && (is_one_profile || version < [3, 2]), BAD_MATCH)?;
    Ok(wanted)
}

/// `eglDestroyContext`. A context that is current lives on until it is released.
pub extern "C" fn destroy_context(display: usize, context: usize) -> u32 {
    succeeds(|| EglDisplay::initialized(display)?.contexts.remove(context).map(drop).ok_or(BAD_CONTEXT))
}

/// `eglMakeCurrent`.
pub extern "C" fn make_current(display: usize, draw: usize, read: usize, context: usize) -> u32 {
    succeeds(|| {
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
    succeeds(|| {
        current::release(WindowSystem::Egl);
        Ok(())
    })
}

fn current_name(pick: fn(Names) -> usize) -> EglResult<usize> {
    Ok(current::names(WindowSystem::Egl).map_or(0, pick))
}

/// `eglGetCurrentContext`.
pub extern "C" fn get_current_context() -> usize {
    call(|| current_name(|names| names.context))
}

/// `eglGetCurrentDisplay`.
pub extern "C" fn get_current_display() -> usize {
    call(|| current_name(|names| names.display))
}

/// `eglGetCurrentSurface`.
pub extern "C" fn get_current_surface(which: i32) -> usize {
    call(|| match which {
        DRAW => current_name(|names| names.draw),
        READ => current_name(|names| names.read),
        _ => Err(BAD_PARAMETER),
    })
}

/// `eglQueryContext`.
pub unsafe extern "C" fn query_context(display: usize, handle: usize, name: i32, value: *mut i32) -> u32 {
    succeeds(|| {
        let display = EglDisplay::initialized(display)?;
        let context = display.contexts.get(handle).ok_or(BAD_CONTEXT)?;
        let found = match name {
            CONFIG_ID => context.config_id,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_MAJOR_VERSION => context.context.request.version[0],
            RENDER_BUFFER => current::names(WindowSystem::Egl)
                .filter(|names| names.context == handle)
                .and_then(|names| display.surfaces.get(names.draw))
                .map_or(NONE, |surface| surface.render_buffer()),
            _ => return Err(BAD_ATTRIBUTE),
        };
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, found) }
    })
}

/// `eglWaitClient`, `eglWaitGL`.
pub extern "C" fn wait_client() -> u32 {
    succeeds(|| {
        current::finish();
        Ok(())
    })
}

/// `eglWaitNative`.
pub extern "C" fn wait_native(engine: i32) -> u32 {
    succeeds(|| require(engine == CORE_NATIVE_ENGINE, BAD_PARAMETER).map(|()| current::wait_for_native_drawing()))
}
