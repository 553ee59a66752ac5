//! A context that at most one thread uses at a time.

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gl_core::{Api, Context, ContextConfig, FileMapper, Host, ShareGroup, reserve};

#[cfg(unix)]
const FILE_MAPPER: Option<FileMapper> = Some(super::mapped_file::map);
#[cfg(not(unix))]
const FILE_MAPPER: Option<FileMapper> = None;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Core,
    Compatibility,
    Es,
}

impl Profile {
    fn api(self) -> Api {
        match self {
            Self::Core => Api::Core,
            Self::Compatibility => Api::Compatibility,
            Self::Es => Api::Es,
        }
    }

    pub fn newest_version(self) -> (u32, u32) {
        self.api().version()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ContextRequest {
    pub version: [i32; 2],
    /// Core and compatibility differ from version 3.2 on.
    pub profile: Profile,
    pub forward_compatible: bool,
    pub debug: bool,
    pub robust_access: bool,
    pub lose_context_on_reset: bool,
    pub no_error: bool,
    pub flush_on_release: bool,
}

impl Default for ContextRequest {
    fn default() -> Self {
        Self {
            version: [1, 0],
            profile: Profile::Compatibility,
            forward_compatible: false,
            debug: false,
            robust_access: false,
            lose_context_on_reset: false,
            no_error: false,
            flush_on_release: true,
        }
    }
}

impl ContextRequest {
    /// Whether there is such a version.
    pub fn has_known_version(&self) -> bool {
        match self.profile {
            Profile::Es => matches!(self.version, [1, 0..=1] | [2, 0] | [3, 0..=2]),
            _ => matches!(self.version, [1, 0..=5] | [2, 0..=1] | [3, 0..=3] | [4, 0..=6]),
        }
    }

    /// Whether there is such a version, and the features asked for go with it and with each other.
    pub fn is_defined(&self) -> bool {
        self.has_known_version()
            && (!self.forward_compatible || self.version[0] >= 3)
            && !(self.no_error && (self.debug || self.robust_access))
    }

    pub fn can_share_with(&self, other: &RenderContext) -> bool {
        (self.no_error, self.lose_context_on_reset) == (other.request.no_error, other.request.lose_context_on_reset)
    }

    fn config(&self) -> ContextConfig {
        ContextConfig {
            api: match self.profile {
                Profile::Es if self.version < [2, 0] => Api::Es1,
                Profile::Es => Api::Es,
                profile if self.version >= [3, 2] => profile.api(),
                _ if self.forward_compatible => Api::Core,
                _ => Api::Compatibility,
            },
            version: (self.version[0] as u32, self.version[1] as u32),
            forward_compatible: self.forward_compatible,
            debug: self.debug,
            robust_access: self.robust_access,
            lose_context_on_reset: self.lose_context_on_reset,
            no_error: self.no_error,
            flush_on_release: self.flush_on_release,
        }
    }
}

pub struct RenderContext {
    pub request: ContextRequest,
    pub shared: Arc<ShareGroup>,
    is_claimed: AtomicBool,
    state: UnsafeCell<Box<Context>>,
}

// SAFETY: `state` is reached only through the one `Claim`.
unsafe impl Sync for RenderContext {}

impl RenderContext {
    /// Nothing if the driver does not offer that version and profile, or memory has run out.
    pub fn new(request: ContextRequest, share: Option<&Self>) -> Option<Arc<Self>> {
        crate::barrier::quieten_panics();
        reserve::set_aside();
        if reserve::is_short() && !reserve::recover() {
            super::log(format_args!("there is no memory for a context"));
            return None;
        }
        let host = Host {
            map_file: FILE_MAPPER,
            measure_memory: cfg!(target_os = "linux").then_some(super::system_memory::measure),
            ..Host::default()
        };
        crate::capture::start();
        let state = Context::new(request.config(), share.map(|share| share.shared.clone()), host)?;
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
