//! GLX and EGL on a private X server. Each test checks what the server itself holds.

mod configs;
mod connections;
mod egl_displays;
mod pictures;

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use conformance::gl;
use conformance::harness::{Context, run_in_child};
use conformance::process::XServer;
use libloading::Library;

use crate::foreign::{DRIVER, call};

const RED: usize = 0xff_0000;
const GREEN: usize = 0x00_ff00;
const GLX_RGBA: i32 = 4;
const GLX_DOUBLEBUFFER: i32 = 5;
const GLX_SAMPLES: i32 = 100_001;
const EGL_NONE: i32 = 0x3038;

static X11: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new("libX11.so.6") }.unwrap());

struct Desktop {
    display: usize,
    window: usize,
    server: XServer,
}

impl Desktop {
    fn new() -> Self {
        Self::on(XServer::start().unwrap())
    }

    fn on(server: XServer) -> Self {
        // It loads the bindings.
        drop(Context::new(1, 1));
        let name = CString::new(&*server.display).unwrap();
        let display = call!(X11.XOpenDisplay(name.as_ptr()));
        let window =
            call!(X11.XCreateSimpleWindow(display, call!(X11.XDefaultRootWindow(display)), 0, 0, 32, 32, 0, 0, 0));
        call!(X11.XMapWindow(display, window));
        Self { display, window, server }
    }

    /// A further connection to the same server.
    fn connect(&self) -> usize {
        let name = CString::new(&*self.server.display).unwrap();
        call!(X11.XOpenDisplay(name.as_ptr()))
    }

    /// In GLX's order.
    fn configs(&self, wanted: &[i32]) -> Vec<usize> {
        let (list, mut count) = ([wanted, &[0]].concat(), 0);
        let configs = call!(DRIVER.glXChooseFBConfig(self.display, 0, list.as_ptr(), &raw mut count));
        (0..count).map(|index: i32| unsafe { *(configs as *const usize).add(index as usize) }).collect()
    }

    fn visual(&self, flags: &[i32]) -> usize {
        let list = [flags, &[0]].concat();
        call!(DRIVER.glXChooseVisual(self.display, 0, list.as_ptr()))
    }

    fn make_current(&self, visual: usize, drawable: usize) {
        let context = call!(DRIVER.glXCreateContext(self.display, visual, 0, 1));
        assert_eq!(call!(DRIVER.glXMakeCurrent(self.display, drawable, context)) as u32, 1);
    }

    fn pixel(&self, drawable: usize, x: i32, y: i32) -> usize {
        let image = call!(X11.XGetImage(self.display, drawable, x, y, 1, 1, u32::MAX, 2));
        call!(X11.XGetPixel(image, 0, 0)) & 0xff_ffff
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        call!(X11.XCloseDisplay(self.display));
    }
}

fn integer(name: u32) -> i32 {
    let mut value = 0;
    unsafe { gl::GetIntegerv(name, &mut value) };
    value
}

fn clear(color: usize) {
    let [red, green] = [color & RED, color & GREEN].map(|channel| f32::from(channel != 0));
    unsafe {
        gl::ClearColor(red, green, 0.0, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
    }
}

#[test]
fn a_swap_shows_the_frame_upright_and_the_buffers_follow_a_resize() {
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_DOUBLEBUFFER]), *window);
    call!(X11.XResizeWindow(*display, *window, 200, 100));
    unsafe { gl::Viewport(0, 0, 200, 100) };
    clear(RED);
    unsafe {
        gl::Color3f(0.0, 1.0, 0.0);
        gl::Rectf(-1.0, 0.0, 1.0, 1.0);
        gl::Finish();
    }
    assert_eq!(desktop.pixel(*window, 199, 0), 0);
    call!(DRIVER.glXSwapBuffers(*display, *window));
    assert_eq!([desktop.pixel(*window, 199, 0), desktop.pixel(*window, 199, 99)], [GREEN, RED]);
}

#[test]
fn a_single_buffered_window_shows_at_a_flush() {
    let desktop = Desktop::new();
    desktop.make_current(desktop.visual(&[GLX_RGBA]), desktop.window);
    clear(GREEN);
    unsafe { gl::Flush() };
    assert_eq!(desktop.pixel(desktop.window, 5, 5), GREEN);
}

#[test]
fn drawing_outlives_a_destroyed_window_and_a_closed_display() {
    let desktop = Desktop::new();
    let display = desktop.display;
    desktop.make_current(desktop.visual(&[GLX_RGBA]), desktop.window);
    call!(X11.XDestroyWindow(display, desktop.window));
    clear(RED);
    call!(DRIVER.glXSwapBuffers(display, desktop.window));
    drop(desktop);
    clear(GREEN);
    let mut pixel = [0_u8; 4];
    unsafe {
        gl::Finish();
        gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixel.as_mut_ptr().cast());
    }
    assert_eq!(pixel, [0, 255, 0, 255]);
}

#[test]
fn a_pixmap_keeps_what_x_drew_and_takes_text_from_an_x_font() {
    let desktop = Desktop::new();
    let display = desktop.display;
    let pixmap = call!(X11.XCreatePixmap(display, desktop.window, 16, 16, 24));
    let pen = call!(X11.XCreateGC(display, pixmap, 0, 0));
    call!(X11.XSetForeground(display, pen, RED));
    call!(X11.XFillRectangle(display, pixmap, pen, 0, 0, 16, 16));
    let visual = desktop.visual(&[GLX_RGBA]);
    desktop.make_current(visual, call!(DRIVER.glXCreateGLXPixmap(display, visual, pixmap)));

    let name: *const c_char = c"fixed".as_ptr();
    call!(DRIVER.glXUseXFont(call!(X11.XLoadFont(display, name)), b'L', 1, 1));
    unsafe {
        gl::Color3f(0.0, 1.0, 0.0);
        gl::WindowPos2i(2, 2);
        gl::CallList(1);
        gl::Finish();
    }
    let inked = |y: i32| (0..16).filter(|&x| desktop.pixel(pixmap, x, y) == GREEN).count();
    assert_eq!((desktop.pixel(pixmap, 15, 15), inked(8), inked(13)), (RED, 1, 5));
}

/// Gives the EGL display and the surface.
fn make_egl_current(desktop: &Desktop) -> (usize, usize) {
    let display = call!(DRIVER.eglGetDisplay(desktop.display));
    assert_eq!(call!(DRIVER.eglInitialize(display, 0, 0)) as u32, 1);
    (display, bind_egl_window(display, desktop.window))
}

/// Gives the surface.
fn bind_egl_window(display: usize, window: usize) -> usize {
    let (mut config, mut count) = (0_usize, 0);
    call!(DRIVER.eglChooseConfig(display, 0, &raw mut config, 1, &raw mut count));
    let surface = call!(DRIVER.eglCreateWindowSurface(display, config, window, 0));
    call!(DRIVER.eglMakeCurrent(display, surface, surface, call!(DRIVER.eglCreateContext(display, config, 0, 0))));
    surface
}

#[test]
fn egl_gives_an_error_for_a_destroyed_window_and_for_a_closed_display() {
    run_in_child("x11::egl_after_x11", &[]);
}

/// Each new display is likely to have the address of the last, and so to be the same display to EGL.
#[test]
#[ignore = "another test could take the address of its closed display"]
fn egl_after_x11() {
    const EGL_BAD_NATIVE_WINDOW: u32 = 0x300b;
    for closes_display in [false, true, false] {
        let mut desktop = Some(Desktop::new());
        let (display, surface) = make_egl_current(desktop.as_ref().unwrap());
        let swap = || {
            clear(RED);
            (call!(DRIVER.eglSwapBuffers(display, surface)) as u32, call!(DRIVER.eglGetError()) as u32)
        };
        assert_eq!(swap().0, 1);
        if let Some(desktop) = &desktop {
            call!(X11.XDestroyWindow(desktop.display, desktop.window));
            call!(X11.XSync(desktop.display, 0));
        }
        desktop.take_if(|_| closes_display);
        assert_eq!(swap(), (0, EGL_BAD_NATIVE_WINDOW));
        call!(DRIVER.eglReleaseThread());
    }
}

#[test]
fn egl_draws_to_a_window() {
    let desktop = Desktop::new();
    let (display, surface) = make_egl_current(&desktop);
    clear(GREEN);
    assert_eq!(call!(DRIVER.eglSwapBuffers(display, surface)) as u32, 1);
    assert_eq!(desktop.pixel(desktop.window, 31, 31), GREEN);
}

#[test]
fn a_swap_interval_paces_frames_and_the_back_buffer_ages() {
    const GLX_BACK_BUFFER_AGE: i32 = 0x20f4;
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    call!(DRIVER.glXSwapIntervalEXT(*display, *window, 2));
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_DOUBLEBUFFER]), *window);
    let age = || {
        let mut age = 9;
        call!(DRIVER.glXQueryDrawable(*display, *window, GLX_BACK_BUFFER_AGE, &raw mut age));
        age
    };
    assert_eq!((call!(DRIVER.glXGetSwapIntervalMESA()) as u32, age()), (2, 0));
    let start = std::time::Instant::now();
    (0..4).for_each(|_| _ = call!(DRIVER.glXSwapBuffers(*display, *window)));
    assert!(start.elapsed().as_millis() >= 99);
    assert_eq!(age(), 1);
    call!(X11.XResizeWindow(*display, *window, 50, 50));
    assert_eq!(age(), 0);
}

#[test]
fn a_pixmap_becomes_a_texture_with_its_top_row_first() {
    bind_a_pixmap(&[GLX_RGBA]);
}

/// GTK 3 draws its widgets this way in a window that has a GL area.
#[test]
fn a_pixmap_with_a_back_buffer_becomes_a_texture_of_its_front() {
    bind_a_pixmap(&[GLX_RGBA, GLX_DOUBLEBUFFER]);
}

fn bind_a_pixmap(visual_flags: &[i32]) {
    const GLX_FRONT_LEFT: i32 = 0x20de;
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    let visual = desktop.visual(visual_flags);
    desktop.make_current(visual, *window);
    let pixmap = call!(X11.XCreatePixmap(*display, *window, 1, 2, 24));
    let rgb_texture = [0x20d5, 0x20d9, 0];
    let config = call!(DRIVER.glXGetFBConfigFromVisualSGIX(*display, visual));
    let drawable = call!(DRIVER.glXCreatePixmap(*display, config, pixmap, rgb_texture.as_ptr()));
    let pen = call!(X11.XCreateGC(*display, pixmap, 0, 0));
    for (y, color) in [RED, GREEN].into_iter().enumerate() {
        call!(X11.XSetForeground(*display, pen, color));
        call!(X11.XFillRectangle(*display, pixmap, pen, 0, y, 1, 1));
    }
    call!(DRIVER.glXBindTexImageEXT(*display, drawable, GLX_FRONT_LEFT, 0));
    let mut texels = [[0_u8; 4]; 2];
    unsafe { gl::GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels.as_mut_ptr().cast()) };
    assert_eq!(texels, [[255, 0, 0, 255], [0, 255, 0, 255]]);
}

#[test]
fn a_server_with_no_shared_memory_and_few_colours_shows_the_frame() {
    let desktop = Desktop::on(XServer::with_options(&["-screen", "0", "64x64x16", "-extension", "MIT-SHM"]).unwrap());
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_DOUBLEBUFFER]), desktop.window);
    clear(GREEN);
    call!(DRIVER.glXSwapBuffers(desktop.display, desktop.window));
    assert_eq!(desktop.pixel(desktop.window, 31, 31), 0x07e0);
}
