//! Which configs and visuals there are.

use std::ffi::CStr;

use super::*;

const GLX_ALPHA_SIZE: i32 = 11;
const GLX_DEPTH_SIZE: i32 = 12;
const GLX_VISUAL_ID: i32 = 0x800b;
const DIRECT_COLOR: i32 = 5;

#[repr(C)]
struct VisualInfo {
    visual: usize,
    id: usize,
    screen: i32,
    depth: i32,
    class: i32,
    _colors: [usize; 4],
}

impl Desktop {
    fn visuals(&self) -> &[VisualInfo] {
        let (template, mut count) = ([0_usize; 8], 0_i32);
        let visuals = call!(X11.XGetVisualInfo(self.display, 0, template.as_ptr(), &raw mut count));
        unsafe { std::slice::from_raw_parts(visuals as *const VisualInfo, count as usize) }
    }

    fn attribute(&self, config: usize, name: i32) -> i32 {
        let mut value = -1;
        call!(DRIVER.glXGetFBConfigAttrib(self.display, config, name, &raw mut value));
        value
    }

    fn window_of(&self, visual: &VisualInfo) -> usize {
        const BORDER_AND_COLORMAP: usize = 1 << 3 | 1 << 13;
        let (display, root) = (self.display, call!(X11.XDefaultRootWindow(self.display)));
        let mut attributes = [0_usize; 14];
        attributes[12] = call!(X11.XCreateColormap(display, root, visual.visual, 0));
        type Create =
            unsafe extern "C" fn(usize, usize, i32, i32, u32, u32, u32, i32, u32, usize, usize, &[usize; 14]) -> usize;
        let create = unsafe { X11.get::<Create>(b"XCreateWindow") }.unwrap();
        let window = unsafe {
            create(display, root, 0, 0, 8, 8, 0, visual.depth, 1, visual.visual, BORDER_AND_COLORMAP, &attributes)
        };
        call!(X11.XMapWindow(display, window));
        window
    }

    fn egl_configs(&self, wanted: &[i32]) -> (usize, Vec<usize>) {
        let display = call!(DRIVER.eglGetDisplay(self.display));
        call!(DRIVER.eglInitialize(display, 0, 0));
        let (list, mut configs, mut count) = ([wanted, &[EGL_NONE]].concat(), vec![0; 1000], 0_i32);
        call!(DRIVER.eglChooseConfig(display, list.as_ptr(), configs.as_mut_ptr(), configs.len(), &raw mut count));
        configs.truncate(count as usize);
        (display, configs)
    }
}

#[test]
fn every_visual_has_a_config_whether_or_not_the_server_has_glx() {
    for options in [&[][..], &["-extension", "GLX"]] {
        let desktop = Desktop::on(XServer::with_options(&[&["-screen", "0", "64x64x24"], options].concat()).unwrap());
        let served: Vec<i32> =
            desktop.configs(&[]).iter().map(|&config| desktop.attribute(config, GLX_VISUAL_ID)).collect();
        assert!(desktop.visuals().len() > 1);
        assert!(desktop.visuals().iter().all(|visual| served.contains(&(visual.id as i32))));
    }
}

#[test]
fn a_visual_has_the_buffers_that_the_server_gives_it() {
    // Xvfb's own GLX has each of these, and gives its default visual the first.
    let expected = [[1, 8, 24, 0], [0, 0, 0, 0], [1, 0, 16, 0], [1, 8, 32, 4]];
    let desktop = Desktop::new();
    let describe = |visual: &VisualInfo| {
        [GLX_DOUBLEBUFFER, GLX_ALPHA_SIZE, GLX_DEPTH_SIZE, GLX_SAMPLES].map(|name| {
            let mut value = -1;
            call!(DRIVER.glXGetConfig(desktop.display, &raw const *visual, name, &raw mut value));
            value
        })
    };
    let described: Vec<[i32; 4]> = desktop.visuals().iter().map(describe).collect();
    assert_eq!(described[0], expected[0]);
    assert!(expected.iter().all(|buffers| described.contains(buffers)));
}

#[test]
fn a_direct_color_window_tests_32_bits_of_depth() {
    const DIRECT_COLOR_TYPE: [i32; 2] = [0x22, 0x8003];
    let desktop @ Desktop { display, .. } = &Desktop::new();
    assert_eq!(desktop.attribute(desktop.configs(&[GLX_DEPTH_SIZE, 1])[0], GLX_DEPTH_SIZE), 24);
    let config = desktop.configs(&[DIRECT_COLOR_TYPE, [GLX_DEPTH_SIZE, 32], [GLX_DOUBLEBUFFER, 1]].concat())[0];
    let visual = call!(DRIVER.glXGetVisualFromFBConfig(*display, config));
    let info = unsafe { &*(visual as *const VisualInfo) };
    let window = desktop.window_of(info);
    desktop.make_current(visual, window);
    clear(RED);
    unsafe {
        // Only a buffer of more than 24 bits can tell these depths apart.
        gl::ClearDepth(2e-9);
        gl::DepthRange(1e-9, 1e-9);
        gl::Clear(gl::DEPTH_BUFFER_BIT);
        gl::Enable(gl::DEPTH_TEST);
        gl::Color3f(0.0, 1.0, 0.0);
        gl::Recti(-1, -1, 1, 1);
    }
    call!(DRIVER.glXSwapBuffers(*display, window));
    assert_eq!((info.class, integer(gl::DEPTH_BITS), desktop.pixel(window, 1, 1)), (DIRECT_COLOR, 32, GREEN));
}

#[test]
fn egl_has_direct_color_and_last_of_all_translucent_visuals() {
    const WITH_ALPHA_AND_DEEP: [i32; 4] = [0x3021, 8, 0x3025, 32];
    const NATIVE_VISUAL_ID: i32 = 0x302e;
    let desktop = Desktop::new();
    let (display, configs) = desktop.egl_configs(&WITH_ALPHA_AND_DEEP);
    let visual_of = |&config: &usize| {
        let mut id = 0_u32;
        call!(DRIVER.eglGetConfigAttrib(display, config, NATIVE_VISUAL_ID, &raw mut id));
        desktop.visuals().iter().find(|visual| visual.id == id as usize).unwrap()
    };
    let visuals: Vec<&VisualInfo> = configs.iter().map(visual_of).collect();
    assert!(visuals.iter().any(|visual| visual.class == DIRECT_COLOR));
    assert!(visuals.is_sorted_by_key(|visual| visual.depth));

    let place = visuals.iter().position(|visual| visual.depth == 32).unwrap();
    let (window, config) = (desktop.window_of(visuals[place]), configs[place]);
    let surface = call!(DRIVER.eglCreateWindowSurface(display, config, window, 0));
    call!(DRIVER.eglMakeCurrent(display, surface, surface, call!(DRIVER.eglCreateContext(display, config, 0, 0))));
    unsafe {
        gl::ClearColor(0.0, 0.2, 0.0, 0.4);
        gl::Clear(gl::COLOR_BUFFER_BIT);
    }
    call!(DRIVER.eglSwapBuffers(display, surface));
    let image = call!(X11.XGetImage(desktop.display, window, 0, 0, 1, 1, u32::MAX, 2));
    assert_eq!(call!(X11.XGetPixel(image, 0, 0)), 0x6600_3300);
}

#[test]
fn a_cap_on_samples_holds_for_every_config() {
    run_in_child("x11::configs::four_samples_at_most", &[("FERROGL_MAX_SAMPLES", "4")]);
}

#[test]
#[ignore = "it needs a variable"]
fn four_samples_at_most() {
    const EGL_SAMPLES: i32 = 0x3031;
    let desktop = Desktop::new();
    let exist = |samples: i32| {
        [desktop.configs(&[GLX_SAMPLES, samples]), desktop.egl_configs(&[EGL_SAMPLES, samples]).1]
            .map(|configs| !configs.is_empty())
    };
    assert_eq!([exist(4), exist(5)], [[true; 2], [false; 2]]);
}

#[test]
fn glx_names_the_driver_and_its_options() {
    let desktop = Desktop::new();
    let text = |address: usize| unsafe { CStr::from_ptr(address as *const c_char) }.to_str().unwrap();
    let name = call!(DRIVER.glXGetScreenDriver(desktop.display, 0));
    assert_eq!(text(name), "ferrogl");
    assert!(text(call!(DRIVER.glXGetDriverConfig(name))).contains("<driinfo"));
    assert_eq!(call!(DRIVER.glXGetScreenDriver(desktop.display, 9)), 0);
    assert_eq!(call!(DRIVER.glXGetDriverConfig(c"another".as_ptr())), 0);
}
