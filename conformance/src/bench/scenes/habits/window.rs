//! A window on the X server.

use std::ffi::{c_int, c_ulong, c_void};
use std::ptr::null;

use libloading::Library;

use super::super::Frame;
use super::super::kit::{SIZE, SKY, clear};
use super::{PLAIN_UNIFORMS, sprite, sprite_drawer, sprite_program};
use crate::harness::Context;

type Display = *const c_void;

const GLX_RGBA: c_int = 4;
const GLX_DOUBLEBUFFER: c_int = 5;
const GLX_RED_SIZE: c_int = 8;

/// The start of `XVisualInfo`.
#[repr(C)]
struct VisualInfo {
    visual: *const c_void,
    id: c_ulong,
    screen: c_int,
    depth: c_int,
}

/// Calls a C function whose arguments and result have the given types.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $kind:ty),*) -> $result:ty) => {{
        let symbol = $library.get::<unsafe extern "C" fn($($kind),*) -> $result>(stringify!($name).as_bytes());
        symbol.expect("the library exports its functions")($($argument),*)
    }};
}

/// Makes a GLX context current on a new window, and gives a function that swaps its buffers.
fn open_window() -> impl Fn() {
    const COLORMAP_AND_BORDER: c_ulong = 1 << 13 | 1 << 3;
    /// Its place among the words of `XSetWindowAttributes`.
    const COLORMAP: usize = 12;
    // SAFETY: the types are those of Xlib.h and glx.h, and the libraries are never unloaded.
    unsafe {
        let [x11, glx] =
            ["libX11.so.6", "libGL.so.1"].map(|name| &*Box::leak(Box::new(Library::new(name).expect(name))));
        let display = call!(x11, XOpenDisplay(null() => *const c_void) -> Display);
        assert!(!display.is_null(), "the scene needs a display");
        let wanted = [GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, 0];
        let info = call!(glx, glXChooseVisual(display => Display, 0 => c_int, wanted.as_ptr() => *const c_int) -> *const VisualInfo);
        let &VisualInfo { visual, depth, .. } = info.as_ref().expect("there is a double-buffered visual");
        let (root, mut attributes) = (call!(x11, XDefaultRootWindow(display => Display) -> c_ulong), [0; 14]);
        attributes[COLORMAP] = call!(x11, XCreateColormap(display => Display, root => c_ulong, visual => *const c_void, 0 => c_int) -> c_ulong);
        let window = call!(x11, XCreateWindow(
            display => Display, root => c_ulong, 0 => c_int, 0 => c_int, SIZE[0] => c_int, SIZE[1] => c_int, 0 => c_int,
            depth => c_int, 1 => c_int, visual => *const c_void, COLORMAP_AND_BORDER => c_ulong,
            attributes.as_ptr() => *const c_ulong
        ) -> c_ulong);
        call!(x11, XMapRaised(display => Display, window => c_ulong) -> c_int);
        call!(x11, XSync(display => Display, 0 => c_int) -> c_int);
        let context = call!(glx, glXCreateContext(display => Display, info => *const VisualInfo, 0 => usize, 1 => c_int) -> usize);
        assert_eq!(call!(glx, glXMakeCurrent(display => Display, window => c_ulong, context => usize) -> c_int), 1);
        move || call!(glx, glXSwapBuffers(display => Display, window => c_ulong) -> ())
    }
}

/// Eight pictures of 500 sprites are drawn and shown. A ninth is left in the back buffer, to be read.
pub fn swap_loop(context: &Context) -> Frame {
    context.release();
    let swap = open_window();
    let draw = sprite_drawer(&sprite_program(context, PLAIN_UNIFORMS, "tint * (0.5 + 0.5 * at.x)"));
    Box::new(move |frame| {
        for picture in 0..9 {
            clear(SKY);
            for [[x, y, ..], tint] in (0..500).map(|index| sprite(index, frame + picture)) {
                draw([[x, y, 0.05, 0.0], tint]);
            }
            if picture < 8 {
                swap();
            }
        }
    })
}
