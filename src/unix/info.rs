//! `ferrogl info`: what the loader gives a program, and whether that can draw.

use std::ffi::{CStr, c_char, c_void};
use std::io::{Error, Result};
use std::process::Command;
use std::{env, fs};

use libloading::Library;

use super::{environment, libraries};

/// Each library that programs load, with one of its symbols.
const LIBRARIES: [(&str, &str); 4] = [
    ("libGL.so.1", "glXCreateContext"),
    ("libEGL.so.1", "eglInitialize"),
    ("libGLESv2.so.2", "glClear"),
    ("libOSMesa.so.8", "OSMesaMakeCurrent"),
];
const VARIABLES: [&str; 22] = [
    "LD_PRELOAD",
    "LD_LIBRARY_PATH",
    "__GLX_VENDOR_LIBRARY_NAME",
    "__EGL_VENDOR_LIBRARY_FILENAMES",
    "__EGL_VENDOR_LIBRARY_DIRS",
    "FERROGL_THREADS",
    "LP_NUM_THREADS",
    "FERROGL_SIMD",
    "FERROGL_NATIVE",
    "FERROGL_MAX_SAMPLES",
    "FERROGL_RENDERER",
    "FERROGL_DEBUG",
    "FERROGL_LOG",
    "FERROGL_CHECK",
    "FERROGL_FRAMES",
    "FERROGL_STATS",
    "FERROGL_TRACE",
    "MESA_GL_VERSION_OVERRIDE",
    "MESA_GLES_VERSION_OVERRIDE",
    "MESA_GLSL_VERSION_OVERRIDE",
    "MESA_EXTENSION_OVERRIDE",
    "MESA_EXTENSION_MAX_YEAR",
];

/// Fails if the last environment that it reports on cannot draw.
pub fn report(only_current: bool) -> Result<()> {
    if only_current {
        return report_current();
    }
    let folder = libraries::folder()?;
    println!("FerroGL {} is in {}", env!("CARGO_PKG_VERSION"), folder.display());
    // Each report has a process of its own, since libraries stay loaded and another driver may crash.
    let mut command = Command::new(env::current_exe()?);
    println!("\nWhat programs get here:");
    command.args(["info", "--current"]).status()?;
    println!("\nWhat programs get under `ferrogl run`:");
    let status = command.envs(environment::variables(&folder)).status()?;
    if status.success() { Ok(()) } else { Err(Error::other("FerroGL cannot draw on this machine")) }
}

fn report_current() -> Result<()> {
    for (name, value) in VARIABLES.into_iter().filter_map(|name| Some((name, env::var_os(name)?))) {
        println!("  {name}={}", value.display());
    }
    let mut uses_glvnd = false;
    for (name, symbol) in LIBRARIES {
        let path = locate(name, symbol);
        let is_ours =
            path.as_ref().is_some_and(|path| std::path::Path::new(path).with_file_name("libferrogl.so").exists());
        uses_glvnd |= name == "libEGL.so.1" && path.is_some() && !is_ours;
        println!("  {name:<16}{}{}", path.as_deref().unwrap_or("not found"), if is_ours { " (FerroGL)" } else { "" });
    }
    if uses_glvnd {
        println!("  EGL vendors, in the order tried: {}", egl_vendors().join(", "));
    }
    // SAFETY: the library is EGL.
    let description =
        unsafe { draw_test_frame() }.map_err(|reason| Error::other(format!("no test frame: {reason}")))?;
    println!("  Test frame drawn by {description}");
    Ok(())
}

/// The file that the loader picks for a library's name.
fn locate(name: &str, symbol: &str) -> Option<String> {
    // SAFETY: it is a GL library, which stays loaded, and `dladdr` fills the record when it succeeds.
    unsafe {
        let library = std::mem::ManuallyDrop::new(Library::new(name).ok()?);
        let mut found = std::mem::zeroed();
        let status = libc::dladdr(*library.get::<*const c_void>(symbol.as_bytes()).ok()?, &mut found);
        (status != 0).then(|| CStr::from_ptr(found.dli_fname).to_string_lossy().into_owned())
    }
}

fn egl_vendors() -> Vec<String> {
    if let Ok(files) = env::var("__EGL_VENDOR_LIBRARY_FILENAMES") {
        return files.split(':').map(str::to_owned).collect();
    }
    let folders = env::var("__EGL_VENDOR_LIBRARY_DIRS");
    let sorted = |folder: &str| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut files: Vec<String> = entries.map(|entry| entry.path().display().to_string()).collect();
        files.sort();
        files
    };
    folders
        .as_deref()
        .unwrap_or("/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d")
        .split(':')
        .flat_map(sorted)
        .collect()
}

/// Draws a triangle on the first EGL device, checks it, and gives the renderer and the version.
///
/// # Safety
/// `libEGL.so.1` is an implementation of EGL.
unsafe fn draw_test_frame() -> std::result::Result<String, String> {
    const NONE: i32 = 0x3038;
    const PLATFORM_DEVICE: u32 = 0x313f;
    const OPENGL_API: u32 = 0x30a2;
    /// Red bits, a pbuffer, and OpenGL.
    const CONFIG: [i32; 7] = [0x3024, 8, 0x3033, 1, 0x3040, 8, NONE];
    const SIZE: [i32; 5] = [0x3057, 2, 0x3056, 1, NONE];
    const GL_TRIANGLES: u32 = 0x0004;
    const GL_COLOR_BUFFER_BIT: u32 = 0x4000;
    const GL_RGBA: u32 = 0x1908;
    const GL_UNSIGNED_BYTE: u32 = 0x1401;
    const GL_RENDERER_AND_VERSION: [u32; 2] = [0x1f01, 0x1f02];

    // SAFETY: the types are those of egl.h and gl.h, and each pointer is to a local of the size that the call expects.
    unsafe {
        let library = std::mem::ManuallyDrop::new(Library::new("libEGL.so.1").map_err(|error| error.to_string())?);
        let find = library.get::<unsafe extern "C" fn(*const u8) -> *const c_void>(b"eglGetProcAddress");
        let find = *find.map_err(|error| error.to_string())?;
        macro_rules! call {
            ($name:ident($($argument:expr => $kind:ty),*) -> $result:ty) => {{
                type Function = Option<unsafe extern "C" fn($($kind),*) -> $result>;
                let function = std::mem::transmute::<*const c_void, Function>(find(concat!(stringify!($name), "\0").as_ptr()));
                function.ok_or(concat!("there is no ", stringify!($name)))?($($argument),*)
            }};
        }
        let (mut device, mut config, mut count) = (0, 0, 0);
        call!(eglQueryDevicesEXT(1 => i32, &mut device => *mut usize, &mut count => *mut i32) -> u32);
        let display = call!(eglGetPlatformDisplayEXT(PLATFORM_DEVICE => u32, device => usize, 0 => usize) -> usize);
        if count == 0 || call!(eglInitialize(display => usize, 0 => usize, 0 => usize) -> u32) == 0 {
            return Err("EGL has no working device".to_owned());
        }
        call!(eglBindAPI(OPENGL_API => u32) -> u32);
        call!(eglChooseConfig(
            display => usize, CONFIG.as_ptr() => *const i32, &mut config => *mut usize, 1 => i32, &mut count => *mut i32
        ) -> u32);
        let surface =
            call!(eglCreatePbufferSurface(display => usize, config => usize, SIZE.as_ptr() => *const i32) -> usize);
        let context = call!(eglCreateContext(display => usize, config => usize, 0 => usize, 0 => usize) -> usize);
        call!(eglMakeCurrent(display => usize, surface => usize, surface => usize, context => usize) -> u32);
        if call!(eglGetCurrentContext() -> usize) == 0 {
            return Err("the device gives no OpenGL context".to_owned());
        }
        call!(glClear(GL_COLOR_BUFFER_BIT => u32) -> ());
        call!(glBegin(GL_TRIANGLES => u32) -> ());
        for [x, y] in [[0, -4], [0, 4], [-4, 0]] {
            call!(glVertex2i(x => i32, y => i32) -> ());
        }
        call!(glEnd() -> ());
        let mut pixels = [[1_u8; 4]; 2];
        call!(glReadPixels(
            0 => i32, 0 => i32, 2 => i32, 1 => i32, GL_RGBA => u32, GL_UNSIGNED_BYTE => u32, &mut pixels => *mut [[u8; 4]; 2]
        ) -> ());
        let mut names = Vec::new();
        for name in GL_RENDERER_AND_VERSION {
            let text = call!(glGetString(name => u32) -> *const c_char).as_ref();
            names.extend(text.map(|text| CStr::from_ptr(text).to_string_lossy().into_owned()));
        }
        let description = names.join(", OpenGL ");
        if pixels.map(|pixel| pixel[0]) == [255, 0] {
            Ok(description)
        } else {
            Err(format!("{description} drew it wrongly"))
        }
    }
}
