//! A context that at most one thread uses at a time.

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gl_core::{Api, Context, ContextConfig, ShareGroup};

#[derive(Clone, Copy, Debug)]
pub struct ContextRequest {
    pub version: [i32; 2],
    /// It counts from version 3.2 on.
    pub core_profile: bool,
    pub forward_compatible: bool,
    pub debug: bool,
}

impl Default for ContextRequest {
    fn default() -> Self {
        Self { version: [1, 0], core_profile: false, forward_compatible: false, debug: false }
    }
}

impl ContextRequest {
    /// Whether there is such a version of OpenGL, and it has the features asked for.
    pub fn is_defined(&self) -> bool {
        matches!(self.version, [1, 0..=5] | [2, 0..=1] | [3, 0..=3] | [4, 0..=6])
            && (!self.forward_compatible || self.version[0] >= 3)
    }

    fn config(&self) -> ContextConfig {
        let is_core = if self.version >= [3, 2] { self.core_profile } else { self.forward_compatible };
        ContextConfig {
            api: if is_core { Api::Core } else { Api::Compatibility },
            version: (self.version[0] as u32, self.version[1] as u32),
            forward_compatible: self.forward_compatible,
            debug: self.debug,
            flush_on_release: true,
            ..ContextConfig::default()
        }
    }
}

pub struct RenderContext {
    pub request: ContextRequest,
    shared: Arc<ShareGroup>,
    is_claimed: AtomicBool,
    state: UnsafeCell<Box<Context>>,
}

// SAFETY: `state` is reached only through the one `Claim`.
unsafe impl Sync for RenderContext {}

impl RenderContext {
    /// Nothing if the driver does not offer that version and profile.
    pub fn new(request: ContextRequest, share: Option<&Self>) -> Option<Arc<Self>> {
        let state = Context::new(request.config(), share.map(|share| share.shared.clone()))?;
        Some(Arc::new(Self { request, shared: state.share_group(), is_claimed: false.into(), state: state.into() }))
    }
}

/// The sole right to use a context.
pub struct Claim(Arc<RenderContext>);

impl Claim {
    /// Nothing if the context is in use.
    pub fn new(context: &Arc<RenderContext>) -> Option<Self> {
        (!context.is_claimed.swap(true, Ordering::Acquire)).then(|| Self(context.clone()))
    }

    pub fn is_on(&self, context: &Arc<RenderContext>) -> bool {
        Arc::ptr_eq(&self.0, context)
    }

    pub fn state(&mut self) -> &mut Context {
        // SAFETY: this is the only claim.
        unsafe { &mut *self.0.state.get() }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.is_claimed.store(false, Ordering::Release);
    }
}
