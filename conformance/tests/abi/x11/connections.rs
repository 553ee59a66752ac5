//! X errors, and drawables on several connections.

use std::sync::Mutex;

use super::*;

const GLX_WIDTH: i32 = 0x801d;

/// The serial and the code of each X error.
static ERRORS: Mutex<Vec<(usize, u8)>> = Mutex::new(Vec::new());

extern "C" fn note_error(_display: usize, event: &[usize; 5]) -> i32 {
    ERRORS.lock().unwrap().push((event[3], event[4] as u8));
    0
}

fn pbuffer(display: usize, config: usize) -> usize {
    call!(DRIVER.glXCreateGLXPbufferSGIX(display, config, 5, 5, 0))
}

fn width(display: usize, drawable: usize) -> u32 {
    let mut width = 0;
    call!(DRIVER.glXQueryDrawable(display, drawable, GLX_WIDTH, &raw mut width));
    width
}

#[test]
fn an_error_has_the_serial_of_its_call_and_drawables_end_with_their_connection() {
    run_in_child("x11::connections::raises_errors", &[]);
}

#[test]
#[ignore = "the error handler belongs to the process"]
fn raises_errors() {
    const VERSION_4_7: [i32; 5] = [0x2091, 4, 0x2092, 7, 0];
    const BAD_MATCH: u8 = 8;
    let desktop @ Desktop { display, .. } = &Desktop::new();
    let config = desktop.configs(&[])[0];
    call!(X11.XSetErrorHandler(note_error as *const ()));
    for _ in 0..2 {
        let first = call!(X11.XNextRequest(*display));
        call!(DRIVER.glXCreateContextAttribsARB(*display, config, 0, 1, VERSION_4_7.as_ptr()));
        let (serial, code) = ERRORS.lock().unwrap().pop().unwrap();
        assert!((first..call!(X11.XNextRequest(*display))).contains(&serial) && code == BAD_MATCH);
    }

    let other = desktop.connect();
    let drawable = pbuffer(other, config);
    assert_eq!((width(*display, drawable), ERRORS.lock().unwrap().len()), (5, 0));
    call!(X11.XCloseDisplay(other));
    assert_eq!((width(*display, drawable), ERRORS.lock().unwrap().len()), (0, 1));
}

#[test]
fn a_drawable_is_valid_on_any_connection_to_its_server() {
    let desktop @ Desktop { display, window, .. } = &Desktop::new();
    let (other, config) = (desktop.connect(), desktop.configs(&[GLX_DOUBLEBUFFER, 1])[0]);
    let context = call!(DRIVER.glXCreateNewContext(*display, config, 0x8014, 0, 1));
    assert_eq!(call!(DRIVER.glXMakeCurrent(other, pbuffer(*display, config), context)) as u32, 1);
    let drawable = call!(DRIVER.glXCreateWindow(*display, config, *window, 0));
    assert_eq!(call!(DRIVER.glXMakeCurrent(other, drawable, context)) as u32, 1);
    clear(GREEN);
    call!(DRIVER.glXSwapBuffers(other, drawable));
    call!(X11.XCloseDisplay(other));
    assert_eq!(desktop.pixel(*window, 1, 1), GREEN);
    clear(RED);
    call!(DRIVER.glXSwapBuffers(*display, drawable));
    assert_eq!(desktop.pixel(*window, 1, 1), RED);
}

#[test]
fn two_servers_keep_apart_their_drawables_of_the_same_id() {
    let desktops = [Desktop::new(), Desktop::new()];
    assert_eq!(desktops[0].window, desktops[1].window);
    for (desktop, flags) in desktops.iter().zip([&[GLX_RGBA][..], &[GLX_RGBA, GLX_DOUBLEBUFFER]]) {
        desktop.make_current(desktop.visual(flags), desktop.window);
        assert_eq!(integer(gl::DOUBLEBUFFER) == 1, flags.contains(&GLX_DOUBLEBUFFER));
    }
}
