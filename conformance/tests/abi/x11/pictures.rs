//! The size, the encoding and the samples of what a window shows.

use super::*;

#[test]
fn the_first_frame_after_a_resize_has_the_new_size() {
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    let other = desktop.connect();
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_DOUBLEBUFFER]), *window);
    let frame = |color: usize| {
        clear(color);
        call!(DRIVER.glXSwapBuffers(*display, *window));
    };
    for (side, connection, waits) in [(40, *display, true), (50, *display, false), (60, other, true)] {
        call!(X11.XResizeWindow(connection, *window, side, side));
        if waits {
            call!(X11.XSync(connection, 0));
        }
        frame(GREEN);
        assert_eq!(desktop.pixel(*window, side - 1, side - 1), GREEN, "at {side}");
        frame(RED);
    }
    assert_eq!(call!(X11.XPending(*display)), 0, "the driver's events are its own");
    call!(X11.XCloseDisplay(other));
}

#[test]
fn egl_follows_a_resize_with_no_viewport() {
    let desktop = Desktop::new();
    let (display, surface) = make_egl_current(&desktop);
    clear(RED);
    call!(DRIVER.eglSwapBuffers(display, surface));
    call!(X11.XResizeWindow(desktop.display, desktop.window, 50, 50));
    clear(GREEN);
    call!(DRIVER.eglSwapBuffers(display, surface));
    assert_eq!(desktop.pixel(desktop.window, 49, 49), GREEN);
}

#[test]
fn a_steady_frame_starts_without_waiting_for_the_server() {
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    let other = desktop.connect();
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_DOUBLEBUFFER]), *window);
    clear(RED);
    call!(DRIVER.glXSwapBuffers(*display, *window));
    // The server now answers only the other connection, until the frame has started or is given up on.
    call!(X11.XGrabServer(other));
    call!(X11.XSync(other, 0));
    let (started, start) = std::sync::mpsc::channel();
    let holder = std::thread::spawn(move || {
        let is_in_time = start.recv_timeout(std::time::Duration::from_secs(20)).is_ok();
        call!(X11.XCloseDisplay(other));
        is_in_time
    });
    clear(GREEN);
    _ = started.send(());
    assert!(holder.join().unwrap());
}

#[test]
fn desktop_gl_encodes_srgb_on_any_window_and_es_only_where_asked() {
    const SRGB_CAPABLE: i32 = 0x20b2;
    const ES_3: [i32; 5] = [0x2091, 3, 0x9126, 4, 0];
    for (attributes, asks, enables, green) in
        [(&[0][..], 0, true, 0xbc), (&[0], 1, false, 0x80), (&ES_3, 0, true, 0x80), (&ES_3, 1, true, 0xbc)]
    {
        let desktop @ Desktop { display, window, .. } = &Desktop::new();
        let config = desktop.configs(&[GLX_DOUBLEBUFFER, 1, SRGB_CAPABLE, asks])[0];
        let context = call!(DRIVER.glXCreateContextAttribsARB(*display, config, 0, 1, attributes.as_ptr()));
        call!(DRIVER.glXMakeCurrent(*display, *window, context));
        unsafe {
            if enables {
                gl::Enable(gl::FRAMEBUFFER_SRGB);
            }
            gl::ClearColor(0.0, 0.502, 0.0, 1.0);
            gl::Clear(gl::COLOR_BUFFER_BIT);
        }
        call!(DRIVER.glXSwapBuffers(*display, *window));
        assert_eq!(desktop.pixel(*window, 1, 1), green << 8, "{attributes:?}, asking {asks}");
    }
}

#[test]
fn a_window_has_llvmpipes_sample_positions_and_covers_by_them() {
    let desktop = Desktop::new();
    desktop.make_current(desktop.visual(&[GLX_RGBA, GLX_SAMPLES, 4]), desktop.window);
    let positions = [0, 1, 2, 3].map(|sample| {
        let mut position = [0.0; 2];
        unsafe { gl::GetMultisamplefv(gl::SAMPLE_POSITION, sample, position.as_mut_ptr()) };
        position
    });
    assert_eq!(positions, [[0.375, 0.875], [0.875, 0.625], [0.125, 0.375], [0.625, 0.125]]);
    clear(RED);
    unsafe {
        gl::Ortho(0.0, 32.0, 0.0, 32.0, -1.0, 1.0);
        gl::Color3f(0.0, 1.0, 0.0);
        gl::Rectf(0.25, 0.75, 0.5, 1.0);
        gl::Rectf(1.25, 0.0, 1.5, 0.25);
        gl::Finish();
    }
    assert_eq!([0, 1].map(|x| desktop.pixel(desktop.window, x, 31) & GREEN), [0x4000, 0]);
}
