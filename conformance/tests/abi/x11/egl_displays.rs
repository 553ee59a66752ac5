//! Which display EGL gives.

use super::*;

const EGL_SUCCESS: u32 = 0x3000;

fn initializes(display: usize) -> bool {
    call!(DRIVER.eglInitialize(display, 0, 0)) as u32 == 1
}

#[test]
fn each_kind_of_native_display_is_known_and_other_pointers_are_refused() {
    const PLATFORM_X11: i32 = 0x31d5;
    const PLATFORM_DEVICE: i32 = 0x313f;
    let (desktop, mut device, mut count) = (Desktop::new(), 0_usize, 0);
    call!(DRIVER.eglQueryDevicesEXT(1, &raw mut device, &raw mut count));
    for (platform, native) in [(PLATFORM_X11, desktop.display), (PLATFORM_DEVICE, device)] {
        let display = call!(DRIVER.eglGetDisplay(native));
        assert!(display == call!(DRIVER.eglGetPlatformDisplay(platform, native, 0)) && initializes(display));
    }
    let unreadable = unsafe {
        libc::mmap(std::ptr::null_mut(), 4096, libc::PROT_NONE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0)
    };
    let junk = [7_usize; 64];
    for native in [1, usize::MAX, unreadable.addr(), junk.as_ptr().addr()] {
        assert_eq!((call!(DRIVER.eglGetDisplay(native)), call!(DRIVER.eglGetError()) as u32), (0, EGL_SUCCESS));
    }
}

#[test]
fn the_default_display_reads_its_variable_again_after_terminating() {
    run_in_child("x11::egl_displays::moves_between_servers", &[("EGL_PLATFORM", "")]);
}

#[test]
#[ignore = "it sets a variable"]
fn moves_between_servers() {
    let (desktops, mut display) = ([Desktop::new(), Desktop::new()], None);
    for desktop in &desktops {
        call!(X11.XSync(desktop.display, 0));
        unsafe { std::env::set_var("DISPLAY", &desktop.server.display) };
        let display = *display.get_or_insert_with(|| call!(DRIVER.eglGetDisplay(0)));
        assert!(initializes(display));
        let surface = bind_egl_window(display, desktop.window);
        clear(GREEN);
        call!(DRIVER.eglSwapBuffers(display, surface));
        call!(DRIVER.eglWaitClient());
        assert_eq!(desktop.pixel(desktop.window, 1, 1), GREEN);
        call!(DRIVER.eglReleaseThread());
        call!(DRIVER.eglTerminate(display));
    }
    unsafe { std::env::remove_var("DISPLAY") };
    assert!(!initializes(display.unwrap()));
}

#[test]
fn a_swap_with_damage_sends_its_box_and_a_damage_region_follows_its_rules() {
    const BUFFER_AGE: i32 = 0x313d;
    const BAD_ACCESS: u32 = 0x3002;
    let desktop = Desktop::new();
    let (display, surface) = make_egl_current(&desktop);
    let mut height = 0;
    call!(DRIVER.eglQuerySurface(display, surface, 0x3056, &raw mut height));
    let damage = [2, height - 6, 2, 2, 5, height - 4, 1, 3];
    for color in [GREEN, RED] {
        clear(color);
        assert_eq!(call!(DRIVER.eglSwapBuffersWithDamageKHR(display, surface, damage.as_ptr(), 2)) as u32, 1);
    }
    call!(DRIVER.eglWaitClient());
    let found = [[2, 1], [5, 5], [1, 1], [6, 5], [2, 0], [2, 6]].map(|[x, y]| desktop.pixel(desktop.window, x, y));
    assert_eq!(found, [RED, RED, GREEN, GREEN, GREEN, GREEN]);

    let set_region = || {
        call!(DRIVER.eglSetDamageRegionKHR(display, surface, damage.as_ptr(), 1));
        call!(DRIVER.eglGetError()) as u32
    };
    assert_eq!(set_region(), BAD_ACCESS);
    call!(DRIVER.eglQuerySurface(display, surface, BUFFER_AGE, &raw mut height));
    assert_eq!([set_region(), set_region()], [EGL_SUCCESS, BAD_ACCESS]);
    call!(DRIVER.eglReleaseThread());
}
