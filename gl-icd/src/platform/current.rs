//! What is current on this thread.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use super::context::{Claim, RenderContext};
use super::exits;
use super::surface::Surface;
use crate::barrier::guard;
use crate::dispatch::{self, with_context};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindowSystem {
    Glx,
    Egl,
    OsMesa,
    #[cfg(windows)]
    Wgl,
}

/// The handles by which a window system knows what is current.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Names {
    pub system: WindowSystem,
    pub display: usize,
    pub context: usize,
    pub draw: usize,
    pub read: usize,
}

pub struct Binding {
    pub context: Arc<RenderContext>,
    /// For drawing, then for reading.
    pub surfaces: Option<[Arc<Surface>; 2]>,
    pub names: Names,
}

struct Current {
    claim: Claim,
    surfaces: Option<[Arc<Surface>; 2]>,
    names: Names,
}

thread_local! {
    /// It has no destructor, because those run before `atexit` handlers, which may still draw.
    static CURRENT: ManuallyDrop<RefCell<Option<Current>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Releases whatever is current, as a thread ends. It shows nothing, since the program may have disconnected.
pub(super) fn release_any() {
    guard((), || {
        with_context(gl_core::Context::release_for_window_system);
        take_claim();
    });
}

fn unbind() -> Option<Claim> {
    let has_flushed = with_context(gl_core::Context::release_for_window_system) == Some(true);
    // By now the program may have freed an OSMesa buffer.
    if has_flushed && names(WindowSystem::OsMesa).is_none() {
        show_front();
    }
    take_claim()
}

fn take_claim() -> Option<Claim> {
    with_context(|context| context.set_drawables(None, None));
    // SAFETY: null is always allowed.
    unsafe { dispatch::set_context(std::ptr::null_mut()) };
    CURRENT.with(|current| current.take()).map(|current| current.claim)
}

/// Changes nothing, and gives nothing, if the context is current on another thread.
pub fn bind(Binding { context, surfaces, names }: Binding) -> Option<()> {
    let is_ours =
        CURRENT.with(|current| current.borrow().as_ref().is_some_and(|current| current.claim.is_on(&context)));
    let fresh = if is_ours { None } else { Some(Claim::new(&context)?) };
    let old = unbind();
    let mut claim = fresh.or(old)?;

    surfaces.iter().flatten().for_each(|surface| surface.refresh_size());
    let drawable = |index: usize| surfaces.as_ref().map(|pair| pair[index].drawable.clone());
    claim.state().set_drawables(drawable(0), drawable(1));
    // SAFETY: the claim stays in `CURRENT` until `unbind` has cleared the pointer.
    unsafe { dispatch::set_context(claim.state()) };
    CURRENT.with(|current| current.replace(Some(Current { claim, surfaces, names })));
    exits::release_at_thread_exit();
    Some(())
}

pub fn release(system: WindowSystem) {
    if names(system).is_some() {
        unbind();
    }
}

pub fn names(system: WindowSystem) -> Option<Names> {
    CURRENT
        .with(|current| current.borrow().as_ref().map(|current| current.names))
        .filter(|names| names.system == system)
}

pub fn with_draw_surface<T>(body: impl FnOnce(&Surface) -> T) -> Option<T> {
    CURRENT.with(|current| {
        current.borrow().as_ref().and_then(|current| current.surfaces.as_ref()).map(|pair| body(&pair[0]))
    })
}

/// Queues all that this thread has drawn.
pub fn flush() {
    with_context(|context| context.flush_for_window_system(false));
}

pub fn finish() {
    with_context(|context| context.flush_for_window_system(true));
    show_front();
    with_draw_surface(Surface::wait_for_screen);
}

pub fn show_front() {
    with_draw_surface(Surface::show_front);
}

pub fn refresh_size() {
    flush();
    with_draw_surface(Surface::refresh_size);
}

/// The program has set a viewport of this size.
pub fn expect_size(size: [u32; 2]) {
    with_draw_surface(|surface| surface.expect_size(size));
}

/// Takes in what the window system has drawn.
pub fn wait_for_native_drawing() {
    refresh_size();
    with_draw_surface(Surface::reload);
}

/// Copies the attribute groups in `mask`. Nothing if `target` is current anywhere, or `source` on another thread.
pub fn copy_state(source: &Arc<RenderContext>, target: &Arc<RenderContext>, mask: u32) -> Option<()> {
    let mut target = Claim::new(target)?;
    let mut copy = |source: &mut gl_core::Context| target.state().copy_attributes_from(source, mask);
    if CURRENT.with(|current| current.borrow().as_ref().is_some_and(|current| current.claim.is_on(source))) {
        with_context(copy)
    } else {
        Claim::new(source).map(|mut source| copy(source.state()))
    }
}
