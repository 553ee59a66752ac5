//! The less common extensions of GLX and EGL.

use std::ffi::CString;
use std::sync::LazyLock;

use conformance::gl;
use conformance::harness::{Context, run_in_child};
use conformance::process::XServer;
use libloading::Library;

use crate::foreign::{DRIVER, call};

const EGL_NONE: i32 = 0x3038;

static X11: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new("libX11.so.6") }.unwrap());
static X11_XCB: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new("libX11-xcb.so.1") }.unwrap());

/// Runs `test` with a display and an 8 by 8 window on a private server.
fn on_a_desktop(test: impl FnOnce(usize, usize)) {
    // It loads the bindings.
    drop(Context::new(1, 1));
    let server = XServer::start().unwrap();
    let name = CString::new(&*server.display).unwrap();
    let display = call!(X11.XOpenDisplay(name.as_ptr()));
    let window = call!(X11.XCreateSimpleWindow(display, call!(X11.XDefaultRootWindow(display)), 0, 0, 8, 8, 0, 0, 0));
    call!(X11.XMapWindow(display, window));
    call!(X11.XSync(display, 0));
    test(display, window);
    call!(X11.XCloseDisplay(display));
}

fn shown(display: usize, window: usize, x: i32, y: i32) -> usize {
    let image = call!(X11.XGetImage(display, window, x, y, 1, 1, u32::MAX, 2));
    call!(X11.XGetPixel(image, 0, 0)) & 0xff_ffff
}

/// Clears to a colour, and reads back what the buffer holds.
fn clear([red, green, blue]: [f32; 3]) -> [f32; 3] {
    let mut pixel = [0.0; 3];
    unsafe {
        gl::ClearColor(red, green, blue, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::ReadPixels(0, 0, 1, 1, gl::RGB, gl::FLOAT, pixel.as_mut_ptr().cast());
    }
    pixel
}

#[test]
fn a_sub_buffer_copy_shows_only_its_rectangle() {
    const RGBA_DOUBLE_BUFFERED_MULTISAMPLED: [i32; 5] = [4, 5, 100_001, 4, 0];
    on_a_desktop(|display, window| {
        let visual = call!(DRIVER.glXChooseVisual(display, 0, RGBA_DOUBLE_BUFFERED_MULTISAMPLED.as_ptr()));
        call!(DRIVER.glXMakeCurrent(display, window, call!(DRIVER.glXCreateContext(display, visual, 0, 1))));
        clear([1.0, 0.0, 0.0]);
        call!(DRIVER.glXSwapBuffers(display, window));
        clear([0.0, 1.0, 0.0]);
        call!(DRIVER.glXCopySubBufferMESA(display, window, -2_i32, 0, 4, 3));
        let colors = [[1, 5], [2, 5], [1, 4]].map(|[x, y]| shown(display, window, x, y));
        assert_eq!(colors, [0x00_ff00, 0xff_0000, 0xff_0000]);
    });
}

#[test]
fn glx_pbuffers_hold_floats() {
    const DRAWABLE_TYPE: i32 = 0x8010;
    const RENDER_TYPE: i32 = 0x8011;
    const HEIGHT: i32 = 0x801e;
    on_a_desktop(|display, _| {
        for (bit, render_type, held) in [(4, 0x20b9, [4.0, -0.5, 0.25]), (8, 0x20b1, [4.0, 0.0, 0.25])] {
            let (wanted, mut count, mut height) = ([DRAWABLE_TYPE, 4, RENDER_TYPE, bit, 0], 0, 0);
            let configs = call!(DRIVER.glXChooseFBConfig(display, 0, wanted.as_ptr(), &raw mut count));
            let config = unsafe { *(configs as *const usize) };
            assert_eq!(call!(DRIVER.glXGetVisualFromFBConfig(display, config)), 0);
            let pbuffer = call!(DRIVER.glXCreateGLXPbufferSGIX(display, config, 2, 3, 0));
            let context = call!(DRIVER.glXCreateNewContext(display, config, render_type, 0, 1));
            call!(DRIVER.glXMakeCurrent(display, pbuffer, context));
            call!(DRIVER.glXQueryGLXPbufferSGIX(display, pbuffer, HEIGHT, &raw mut height));
            assert_eq!((clear([4.0, -0.5, 0.25]), height), (held, 3));
            call!(DRIVER.glXDestroyGLXPbufferSGIX(display, pbuffer));
        }
    });
}

#[test]
fn an_egl_pbuffer_holds_floats_and_its_context_tells_its_reset_strategy() {
    const FLOATS_WITH_ALPHA_IN_A_PBUFFER: [i32; 7] = [0x3339, 0x333b, 0x3021, 1, 0x3033, 1, EGL_NONE];
    const LOSE_ON_RESET: [i32; 3] = [0x3138, 0x31bf, EGL_NONE];
    let first = Context::new(1, 1);
    let (display, mut config, mut count, mut strategy) = (first.display(), 0_usize, 0, 0);
    call!(DRIVER.eglChooseConfig(display, FLOATS_WITH_ALPHA_IN_A_PBUFFER.as_ptr(), &raw mut config, 1, &raw mut count));
    let size = [0x3057, 1, 0x3056, 1, EGL_NONE];
    let surface = call!(DRIVER.eglCreatePbufferSurface(display, config, size.as_ptr()));
    let context = call!(DRIVER.eglCreateContext(display, config, 0, LOSE_ON_RESET.as_ptr()));
    call!(DRIVER.eglMakeCurrent(display, surface, surface, context));
    call!(DRIVER.eglQueryContext(display, context, LOSE_ON_RESET[0], &raw mut strategy));
    assert_eq!((clear([4.0, -0.5, 0.25]), strategy), ([4.0, -0.5, 0.25], LOSE_ON_RESET[1]));
}

#[test]
fn egl_has_config_groups_no_linear_openvg_surface_and_no_render_node() {
    const SELECT_GROUP: i32 = 0x34c0;
    const RENDER_NODE: i32 = 0x3377;
    let context = Context::new(1, 1);
    let (display, mut config, mut device, mut count, mut group) = (context.display(), 0_usize, 0_usize, 0, 1);
    let error = || call!(DRIVER.eglGetError()) as i32;
    call!(DRIVER.eglGetConfigs(display, &raw mut config, 1, &raw mut count));
    call!(DRIVER.eglGetConfigAttrib(display, config, SELECT_GROUP, &raw mut group));
    assert_eq!(group, 0);
    for linear_or_premultiplied in [[0x3087, 0x308a, EGL_NONE], [0x3088, 0x308c, EGL_NONE]] {
        let surface = call!(DRIVER.eglCreatePbufferSurface(display, config, linear_or_premultiplied.as_ptr()));
        assert_eq!((surface, error()), (0, 0x3009));
    }
    call!(DRIVER.eglQueryDevicesEXT(1, &raw mut device, &raw mut count));
    assert_eq!((call!(DRIVER.eglQueryDeviceStringEXT(device, RENDER_NODE)), error()), (0, 0x3000));
}

#[test]
fn egl_draws_to_a_window_of_an_xcb_connection_on_a_named_device() {
    const PLATFORM_XCB: i32 = 0x31dc;
    on_a_desktop(|x_display, window| {
        let (mut device, mut config, mut count, id) = (0_usize, 0_usize, 0, window as u32);
        call!(DRIVER.eglQueryDevicesEXT(1, &raw mut device, &raw mut count));
        let on = |device: usize| {
            let (connection, list) = (call!(X11_XCB.XGetXCBConnection(x_display)), [0x322c, device, EGL_NONE as usize]);
            call!(DRIVER.eglGetPlatformDisplay(PLATFORM_XCB, connection, list.as_ptr()))
        };
        let display = on(device);
        assert_eq!((on(device + 1), call!(DRIVER.eglInitialize(display, 0, 0)) as u32), (0, 1));
        call!(DRIVER.eglChooseConfig(display, 0, &raw mut config, 1, &raw mut count));
        let surface = call!(DRIVER.eglCreatePlatformWindowSurface(display, config, &raw const id, 0));
        call!(DRIVER.eglMakeCurrent(display, surface, surface, call!(DRIVER.eglCreateContext(display, config, 0, 0))));
        clear([0.0, 1.0, 0.0]);
        call!(DRIVER.eglSwapBuffers(display, surface));
        assert_eq!(shown(x_display, window, 7, 7), 0x00_ff00);
        call!(DRIVER.eglTerminate(display));
    });
}

#[test]
fn a_reusable_sync_releases_a_waiter_when_it_is_signalled() {
    let [signaled, unsignaled, expired, satisfied] = [0x30f2, 0x30f3, 0x30f5, 0x30f6];
    let context = Context::new(1, 1);
    let display = context.display();
    let sync = call!(DRIVER.eglCreateSyncKHR(display, 0x30fa, 0));
    let wait = move |nanoseconds: u64| call!(DRIVER.eglClientWaitSyncKHR(display, sync, 0, nanoseconds)) as i32;
    for _ in 0..2 {
        assert_eq!(wait(1000), expired);
        let waiter = std::thread::spawn(move || wait(u64::MAX));
        call!(DRIVER.eglSignalSyncKHR(display, sync, signaled));
        assert_eq!(waiter.join().unwrap(), satisfied);
        call!(DRIVER.eglSignalSyncKHR(display, sync, unsignaled));
    }
}

#[test]
fn pbuffers_of_other_channels_than_bytes_work_and_sort_last() {
    const IN_A_PBUFFER: [i32; 3] = [0x3033, 1, EGL_NONE];
    const RED_SIZE: i32 = 0x3024;
    let first = Context::new(1, 1);
    let (display, mut configs, mut count) = (first.display(), [0_usize; 200], 0_i32);
    call!(DRIVER.eglChooseConfig(display, IN_A_PBUFFER.as_ptr(), configs.as_mut_ptr(), configs.len(), &raw mut count));
    let red_bits = |config: usize| {
        let mut bits = 0;
        call!(DRIVER.eglGetConfigAttrib(display, config, RED_SIZE, &raw mut bits));
        bits
    };
    assert!(configs[..count as usize].is_sorted_by_key(|&config| red_bits(config) != 8));
    for (bits, held) in [(5, 9.0 / 31.0), (10, 307.0 / 1023.0)] {
        let (config, size) =
            (configs.into_iter().find(|&config| red_bits(config) == bits).unwrap(), [0x3057, 1, 0x3056, 1, EGL_NONE]);
        let surface = call!(DRIVER.eglCreatePbufferSurface(display, config, size.as_ptr()));
        call!(DRIVER.eglMakeCurrent(display, surface, surface, call!(DRIVER.eglCreateContext(display, config, 0, 0))));
        assert!((clear([0.3; 3])[0] - held).abs() < 1e-6);
    }
}

#[test]
fn egl_gives_a_core_context_for_version_3_1_unless_compatibility_is_named() {
    let first = Context::new(1, 1);
    for (profile, expected) in
        [([EGL_NONE; 2], gl::CONTEXT_CORE_PROFILE_BIT), ([0x30fd, 2], gl::CONTEXT_COMPATIBILITY_PROFILE_BIT)]
    {
        let list = [0x3098, 3, 0x30fb, 1, profile[0], profile[1], EGL_NONE];
        let context = call!(DRIVER.eglCreateContext(first.display(), 0, 0, list.as_ptr()));
        call!(DRIVER.eglMakeCurrent(first.display(), 0, 0, context));
        assert_eq!(first.integer(gl::CONTEXT_PROFILE_MASK) as u32, expected);
    }
}

#[test]
fn a_child_can_use_egl_whatever_another_thread_was_doing_at_the_fork() {
    run_in_child("window_extensions::forks_during_egl_calls", &[]);
}

#[test]
#[ignore = "it forks, and leaves a thread running"]
fn forks_during_egl_calls() {
    let context = Context::new(1, 1);
    let (display, sync) = (context.display(), call!(DRIVER.eglCreateSyncKHR(context.display(), 0x30fa, 0)));
    // A look-up would take the loader's lock.
    let signal = unsafe { *DRIVER.get::<extern "C" fn(usize, usize, i32) -> u32>(b"eglSignalSyncKHR").unwrap() };
    let signals = move || signal(display, sync, 0x30f2) == 1;
    std::thread::spawn(move || while signals() {});
    for _ in 0..100 {
        let mut status = -1;
        unsafe {
            let child = libc::fork();
            if child == 0 {
                libc::alarm(20);
                libc::_exit((!signals()).into());
            }
            libc::waitpid(child, &mut status, 0);
        }
        assert_eq!(status, 0);
    }
}
