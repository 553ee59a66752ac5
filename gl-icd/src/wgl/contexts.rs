//! Rendering contexts.

use std::sync::Arc;

use parking_lot::Mutex;
use windows_sys::Win32::Foundation::{
    ERROR_BUSY, ERROR_INVALID_HANDLE, ERROR_INVALID_OPERATION, ERROR_INVALID_PARAMETER,
};
use windows_sys::Win32::Graphics::Gdi::HDC;

use super::names::*;
use super::{Bool, Error, call, icd, succeeds, targets, unsupported};
use crate::platform::attributes::Attributes;
use crate::platform::context::{Claim, ContextRequest, Profile, RenderContext};
use crate::platform::current::{self, Binding, Names, WindowSystem};
use crate::platform::handles::Handles;

struct WglContext {
    inner: Arc<RenderContext>,
    /// It has never been current and shares with no other, so that a new context can take its place.
    is_fresh: bool,
}

static CONTEXTS: Handles<Mutex<WglContext>> = Handles::new();

fn find(handle: usize) -> Result<Arc<Mutex<WglContext>>, Error> {
    CONTEXTS.get(handle).ok_or(ERROR_INVALID_HANDLE)
}

/// The context behind a handle, which from now on keeps it.
fn settled(handle: usize) -> Result<Arc<RenderContext>, Error> {
    let context = find(handle)?;
    let mut context = context.lock();
    context.is_fresh = false;
    Ok(Arc::clone(&context.inner))
}

fn new_context(request: ContextRequest, share: Option<usize>) -> Result<WglContext, Error> {
    let share = share.map(settled).transpose()?;
    if share.as_ref().is_some_and(|share| !request.can_share_with(share)) {
        return Err(ERROR_INVALID_OPERATION);
    }
    Ok(WglContext {
        inner: RenderContext::new(request, share.as_deref()).ok_or(INVALID_VERSION)?,
        is_fresh: share.is_none(),
    })
}

#[unsafe(export_name = "wglCreateContext")]
pub extern "system" fn create(dc: HDC) -> usize {
    call("wglCreateContext", || {
        targets::format(dc)?;
        Ok(CONTEXTS.add(new_context(ContextRequest::default(), None)?.into()))
    })
}

#[unsafe(export_name = "wglCreateLayerContext")]
pub extern "system" fn create_for_layer(dc: HDC, layer: i32) -> usize {
    if layer == 0 { create(dc) } else { unsupported::refuse_layers() as usize }
}

fn request(attributes: &Attributes) -> Result<ContextRequest, Error> {
    let flags = attributes.get(CONTEXT_FLAGS).unwrap_or(0);
    let choice = |name: i32, values: [i32; 2]| attributes.is_second_of(name, values).ok_or(ERROR_INVALID_PARAMETER);
    let request = ContextRequest {
        version: [
            attributes.get(CONTEXT_MAJOR_VERSION).unwrap_or(1),
            attributes.get(CONTEXT_MINOR_VERSION).unwrap_or(0),
        ],
        profile: match attributes.get(CONTEXT_PROFILE_MASK).unwrap_or(CONTEXT_CORE_PROFILE_BIT) {
            CONTEXT_CORE_PROFILE_BIT => Profile::Core,
            CONTEXT_COMPATIBILITY_PROFILE_BIT => Profile::Compatibility,
            CONTEXT_ES_PROFILE_BIT => Profile::Es,
            _ => return Err(INVALID_PROFILE),
        },
        forward_compatible: flags & CONTEXT_FORWARD_COMPATIBLE_BIT != 0,
        debug: flags & CONTEXT_DEBUG_BIT != 0,
        robust_access: flags & CONTEXT_ROBUST_ACCESS_BIT != 0,
        lose_context_on_reset: choice(
            CONTEXT_RESET_NOTIFICATION_STRATEGY,
            [NO_RESET_NOTIFICATION, LOSE_CONTEXT_ON_RESET],
        )?,
        no_error: choice(CONTEXT_OPENGL_NO_ERROR, [0, 1])?,
        flush_on_release: !choice(CONTEXT_RELEASE_BEHAVIOR, [CONTEXT_RELEASE_BEHAVIOR_FLUSH, 0])?,
    };
    let known_flags = CONTEXT_DEBUG_BIT | CONTEXT_FORWARD_COMPATIBLE_BIT | CONTEXT_ROBUST_ACCESS_BIT;
    if flags & !known_flags != 0 || attributes.get(CONTEXT_LAYER_PLANE).unwrap_or(0) != 0 {
        return Err(ERROR_INVALID_PARAMETER);
    }
    if request.is_defined() { Ok(request) } else { Err(INVALID_VERSION) }
}

/// `wglCreateContextAttribsARB`.
pub unsafe extern "system" fn create_with_attributes(dc: HDC, share: usize, list: *const i32) -> usize {
    #[rustfmt::skip]
    const KNOWN: [i32; 8] = [
        CONTEXT_MAJOR_VERSION, CONTEXT_MINOR_VERSION, CONTEXT_LAYER_PLANE, CONTEXT_FLAGS, CONTEXT_PROFILE_MASK,
        CONTEXT_RESET_NOTIFICATION_STRATEGY, CONTEXT_OPENGL_NO_ERROR, CONTEXT_RELEASE_BEHAVIOR,
    ];
    call("wglCreateContextAttribsARB", || {
        targets::format(dc)?;
        // SAFETY: the list is null or ends in zero.
        let attributes = unsafe { Attributes::read_known(list, 0, &KNOWN) }.or(Err(ERROR_INVALID_PARAMETER))?;
        let context = new_context(request(&attributes)?, (share != 0).then(|| icd::own_handle(share)))?;
        let Some(loader) = icd::loader() else { return Ok(CONTEXTS.add(context.into())) };
        // The program needs a handle that the system's library knows, so that library makes a context to be replaced.
        let handle = loader.create_context(dc);
        *find(icd::own_handle(handle))?.lock() = context;
        Ok(handle)
    })
}

fn names() -> Option<Names> {
    call("a query of the current context", || Ok(current::names(WindowSystem::Wgl)))
}

#[unsafe(export_name = "wglDeleteContext")]
pub extern "system" fn delete(handle: usize) -> Bool {
    succeeds("wglDeleteContext", || {
        if names().is_some_and(|names| names.context == handle) {
            current::release(WindowSystem::Wgl);
        }
        Claim::new(&settled(handle)?).ok_or(ERROR_BUSY)?;
        CONTEXTS.remove(handle);
        Ok(())
    })
}

fn bind(draw: HDC, read: HDC, handle: usize) -> Result<(), Error> {
    let bind = || {
        let surfaces = Some([targets::surface(draw)?, targets::surface(read)?]);
        let names =
            Names { system: WindowSystem::Wgl, display: 0, context: handle, draw: draw as usize, read: read as usize };
        current::bind(Binding { context: settled(handle)?, surfaces, names }).ok_or(ERROR_BUSY)
    };
    // A call that fails leaves no context current.
    let outcome = if handle == 0 { Ok(()) } else { bind() };
    if handle == 0 || outcome.is_err() {
        current::release(WindowSystem::Wgl);
    }
    outcome
}

#[unsafe(export_name = "wglMakeCurrent")]
pub extern "system" fn make_current(dc: HDC, handle: usize) -> Bool {
    succeeds("wglMakeCurrent", || bind(dc, dc, handle))
}

/// `wglMakeContextCurrentARB`.
pub extern "system" fn make_current_with_read(draw: HDC, read: HDC, handle: usize) -> Bool {
    if icd::loader().is_some_and(|loader| !loader.make_current(draw, handle)) {
        return 0;
    }
    succeeds("wglMakeContextCurrentARB", || bind(draw, read, icd::own_handle(handle)))
}

#[unsafe(export_name = "wglGetCurrentContext")]
pub extern "system" fn current_context() -> usize {
    names().map_or(0, |names| names.context)
}

#[unsafe(export_name = "wglGetCurrentDC")]
pub extern "system" fn current_dc() -> usize {
    names().map_or(0, |names| names.draw)
}

/// `wglGetCurrentReadDCARB`.
pub extern "system" fn current_read_dc() -> usize {
    names().map_or(0, |names| names.read)
}

/// A context joins its group when it is made, so whichever of the two is still unused is made again.
#[unsafe(export_name = "wglShareLists")]
pub extern "system" fn share_lists(first: usize, second: usize) -> Bool {
    succeeds("wglShareLists", || {
        let [a, b] = [find(first)?, find(second)?];
        let groups = [&a, &b].map(|context| Arc::as_ptr(&context.lock().inner.shared));
        if groups[0] == groups[1] {
            return Ok(());
        }
        let mut choices = [(b, first), (a, second)].into_iter();
        let (joining, other) = choices.find(|(context, _)| context.lock().is_fresh).ok_or(ERROR_INVALID_OPERATION)?;
        let request = joining.lock().inner.request;
        *joining.lock() = new_context(request, Some(other))?;
        Ok(())
    })
}

#[unsafe(export_name = "wglCopyContext")]
pub extern "system" fn copy(source: usize, target: usize, mask: u32) -> Bool {
    succeeds("wglCopyContext", || current::copy_state(&settled(source)?, &settled(target)?, mask).ok_or(ERROR_BUSY))
}
