//! A context on a pbuffer of EGL's surfaceless platform.

use std::ffi::{CStr, CString, c_char, c_void};
use std::path::Path;
use std::sync::OnceLock;

use libloading::Library;

use crate::gl;

const NONE: i32 = 0x3038;
const PLATFORM_SURFACELESS: u32 = 0x31dd;
const OPENGL_API: u32 = 0x30a2;
const OPENGL_ES_API: u32 = 0x30a0;
const MAJOR_VERSION: i32 = 0x3098;
const MINOR_VERSION: i32 = 0x30fb;
const WIDTH: i32 = 0x3057;
const HEIGHT: i32 = 0x3056;
/// Alpha, depth and stencil sizes, a pbuffer, and OpenGL.
const CONFIG: [i32; 11] = [0x3021, 8, 0x3025, 24, 0x3026, 8, 0x3033, 1, 0x3040, 8, NONE];

struct Egl {
    library: Library,
    display: usize,
    config: usize,
}

/// Calls an EGL function whose arguments and result have the given types.
macro_rules! egl {
    ($library:expr, $name:ident($($argument:expr => $kind:ty),*) -> $result:ty) => {{
        let symbol = $library.get::<unsafe extern "C" fn($($kind),*) -> $result>(stringify!($name).as_bytes());
        symbol.expect("EGL exports its functions")($($argument),*)
    }};
}

impl Egl {
    fn load(path: &Path) -> Self {
        // SAFETY: the types are those of egl.h, and each pointer is to a local of the size that EGL expects.
        unsafe {
            let library = Library::new(path).expect("libEGL.so.1 loads");
            let display =
                egl!(library, eglGetPlatformDisplay(PLATFORM_SURFACELESS => u32, 0 => usize, 0 => usize) -> usize);
            assert_eq!(egl!(library, eglInitialize(display => usize, 0 => usize, 0 => usize) -> u32), 1);
            let (mut config, mut count) = (0, 0);
            egl!(library, eglChooseConfig(
                display => usize, CONFIG.as_ptr() => *const i32, &mut config => *mut usize, 1 => i32, &mut count => *mut i32
            ) -> u32);
            assert_eq!(count, 1, "there is an RGBA config with depth and stencil");
            gl::load_with(|name| {
                let name = CString::new(name).unwrap_or_default();
                egl!(library, eglGetProcAddress(name.as_ptr() => *const c_char) -> *const c_void)
            });
            Self { library, display, config }
        }
    }
}

/// An RGBA8 pbuffer with 24 bits of depth and 8 of stencil, and a context that starts out current on it.
pub struct Context {
    egl: &'static Egl,
    context: usize,
    surface: usize,
    pub size: [i32; 2],
}

static EGL: OnceLock<Egl> = OnceLock::new();

fn under_test() -> &'static Egl {
    EGL.get_or_init(|| Egl::load(&super::library_folder().join("libEGL.so.1")))
}

impl Context {
    pub fn new(width: i32, height: i32) -> Self {
        Self::with_attributes(width, height, &[]).expect("a default context can be made")
    }

    /// Takes `eglCreateContext`'s attributes, with no terminator.
    pub fn with_attributes(width: i32, height: i32, attributes: &[i32]) -> Option<Self> {
        Self::create(under_test(), OPENGL_API, [width, height], attributes, 0)
    }

    /// An OpenGL ES context of at least this version.
    pub fn es(width: i32, height: i32, [major, minor]: [i32; 2]) -> Option<Self> {
        Self::create(under_test(), OPENGL_ES_API, [width, height], &[MAJOR_VERSION, major, MINOR_VERSION, minor], 0)
    }

    /// A new context that shares objects with this one.
    pub fn share(&self) -> Self {
        Self::create(self.egl, OPENGL_API, self.size, &[], self.context).expect("a sharing context can be made")
    }

    /// On whichever driver the dynamic loader finds.
    pub fn of_any_driver(width: i32, height: i32) -> Option<Self> {
        Self::create(EGL.get_or_init(|| Egl::load(Path::new("libEGL.so.1"))), OPENGL_API, [width, height], &[], 0)
    }

    fn create(egl: &'static Egl, api: u32, size: [i32; 2], attributes: &[i32], share: usize) -> Option<Self> {
        let (attributes, sides) = ([attributes, &[NONE]].concat(), [WIDTH, size[0], HEIGHT, size[1], NONE]);
        let Egl { library, display, config } = egl;
        // SAFETY: the types are those of egl.h, and both lists are terminated.
        let (context, surface) = unsafe {
            egl!(library, eglBindAPI(api => u32) -> u32);
            (
                egl!(library, eglCreateContext(*display => usize, *config => usize, share => usize, attributes.as_ptr() => *const i32) -> usize),
                egl!(library, eglCreatePbufferSurface(*display => usize, *config => usize, sides.as_ptr() => *const i32) -> usize),
            )
        };
        Some(Self { egl, context, surface, size }).filter(|created| context != 0 && created.make_current())
    }

    pub fn display(&self) -> usize {
        self.egl.display
    }

    /// What `eglGetProcAddress` gives, for a function that has no binding.
    pub fn function(&self, name: &CStr) -> *const c_void {
        // SAFETY: the types are those of egl.h.
        unsafe { egl!(self.egl.library, eglGetProcAddress(name.as_ptr() => *const c_char) -> *const c_void) }
    }

    /// Fails if the context is current on another thread.
    pub fn make_current(&self) -> bool {
        self.bind(self.surface, self.context)
    }

    /// Leaves this thread with no current context.
    pub fn release(&self) {
        self.bind(0, 0);
    }

    fn bind(&self, surface: usize, context: usize) -> bool {
        let Egl { library, display, .. } = self.egl;
        // SAFETY: the types are those of egl.h.
        unsafe {
            egl!(library, eglMakeCurrent(*display => usize, surface => usize, surface => usize, context => usize) -> u32)
                == 1
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let Egl { library, display, .. } = self.egl;
        // SAFETY: the types are those of egl.h.
        unsafe {
            if egl!(library, eglGetCurrentContext() -> usize) == self.context {
                self.release();
            }
            egl!(library, eglDestroyContext(*display => usize, self.context => usize) -> u32);
            egl!(library, eglDestroySurface(*display => usize, self.surface => usize) -> u32);
        }
    }
}
