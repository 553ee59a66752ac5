//! Serves the `gl*` names of GLVND's own `libGL.so.1`, which a program may open by its path, as conda's Python does.
//!
//! That library makes contexts current through our `libGLX.so.0`, but its commands jump through a table that
//! `libGLdispatch.so.0` keeps for each thread. GLVND's `libGLX.so.0` would set the table, so ours must, in the way that
//! `GLdispatch.h` describes.

use std::ffi::{c_char, c_int, c_void};

use libloading::os::unix::Library;
use once_cell::race::OnceBox;

use crate::barrier::guard;
use crate::exports::get_proc_address;
use crate::glx::contexts;
use crate::x11::xlib::{Display, Xid};

const ABI_VERSION: c_int = 1;
/// Neither GLVND's GLX nor its EGL, which would take the state for one of their own.
const OWNER: c_int = 2;

/// `__GLdispatchThreadState`.
#[repr(C)]
struct ThreadState {
    owner: c_int,
    on_thread_exit: unsafe extern "C" fn(*mut ThreadState),
    private: *mut c_void,
}

type Lookup = unsafe extern "C" fn(*const c_char, usize) -> *const c_void;

struct Dispatcher {
    thread_state: unsafe extern "C" fn() -> *mut ThreadState,
    make_current: unsafe extern "C" fn(*mut ThreadState, usize, c_int, usize) -> u8,
    lose_current: unsafe extern "C" fn(),
    table: usize,
    vendor: c_int,
}

unsafe extern "C" fn look_up(name: *const c_char, _: usize) -> *const c_void {
    // SAFETY: GLVND passes a C string.
    unsafe { get_proc_address(name) }
}

unsafe extern "C" fn free_state(state: *mut ThreadState) {
    // SAFETY: the state came from a box, and GLVND has let go of it.
    drop(unsafe { Box::from_raw(state) });
}

impl Dispatcher {
    fn load() -> Option<Self> {
        // SAFETY: the library is loaded already and is never closed, and the types are those of this ABI version.
        unsafe {
            let library = Library::open(Some("libGLdispatch.so.0"), libc::RTLD_LAZY | libc::RTLD_NOLOAD).ok()?;
            let library = std::mem::ManuallyDrop::new(library);
            let call = |name: &[u8]| library.get::<unsafe extern "C" fn() -> c_int>(name).ok().map(|number| number());
            call(b"__glDispatchGetABIVersion").filter(|&version| version == ABI_VERSION)?;
            // This use is never ended, so the table outlives an unloading of `libGL.so.1`.
            library.get::<unsafe extern "C" fn()>(b"__glDispatchInit").ok()?();
            let create_table = library.get::<unsafe extern "C" fn(Lookup, usize) -> usize>(b"__glDispatchCreateTable");
            Some(Self {
                thread_state: *library.get(b"__glDispatchGetCurrentThreadState").ok()?,
                make_current: *library.get(b"__glDispatchMakeCurrent").ok()?,
                lose_current: *library.get(b"__glDispatchLoseCurrent").ok()?,
                table: Some(create_table.ok()?(look_up, 0)).filter(|&table| table != 0)?,
                vendor: call(b"__glDispatchNewVendorID")?,
            })
        }
    }

    /// One table serves every context. It is given up with the last, so that GLVND's EGL can have the thread.
    fn follow(&self, has_context: bool) {
        // SAFETY: a state lives until it is lost, and only a thread that has none is given one.
        unsafe {
            let state = (self.thread_state)();
            if has_context && state.is_null() {
                let state = ThreadState { owner: OWNER, on_thread_exit: free_state, private: std::ptr::null_mut() };
                let state = Box::into_raw(Box::new(state));
                if (self.make_current)(state, self.table, self.vendor, 0) == 0 {
                    free_state(state);
                }
            } else if !has_context && state.as_ref().is_some_and(|state| state.owner == OWNER) {
                (self.lose_current)();
                free_state(state);
            }
        }
    }
}

/// `__glXFerroGLMakeCurrent`.
pub unsafe extern "C" fn make_current(display: *mut Display, drawable: Xid, context: usize) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe { make_context_current(display, drawable, drawable, context) }
}

/// `__glXFerroGLMakeContextCurrent`. GLVND's `libGL.so.1` gets it in place of `glXMakeContextCurrent`.
pub unsafe extern "C" fn make_context_current(display: *mut Display, draw: Xid, read: Xid, context: usize) -> i32 {
    static DISPATCHER: OnceBox<Option<Dispatcher>> = OnceBox::new();
    // SAFETY: GLX's contract for each argument.
    let succeeded = unsafe { contexts::make_context_current(display, draw, read, context) };
    guard((), || match DISPATCHER.get_or_init(|| Box::new(Dispatcher::load())) {
        Some(dispatcher) if succeeded != 0 => dispatcher.follow(context != 0),
        Some(_) => {}
        None => crate::platform::log(format_args!("this libGLdispatch.so.0 is unknown, so its commands do nothing")),
    });
    succeeded
}
