//! Loads the built libraries with `dlopen` and makes EGL contexts that need no display.
//!
//! The tests build the driver first, unless `FERROGL_TEST_LIB` names a folder of libraries to use instead.

mod egl;

use std::ffi::CStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

pub use self::egl::Context;
use crate::gl;

static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// It has no effect once a library has been loaded.
pub fn use_library_folder(folder: &Path) {
    FOLDER.get_or_init(|| folder.to_owned());
}

/// The folder of the libraries under test.
pub fn library_folder() -> &'static Path {
    FOLDER.get_or_init(|| {
        std::env::var_os("FERROGL_TEST_LIB").map(PathBuf::from).unwrap_or_else(|| {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/test/lib");
            let status = Command::new(env!("CARGO")).args(["xtask", "dist", "--dev", "--output"]).arg(&folder).status();
            assert!(status.is_ok_and(|status| status.success()), "the driver does not build");
            folder
        })
    })
}

/// Runs the named test of this binary in a new process with these variables set, and gives what it printed.
pub fn run_in_child(test: &str, variables: &[(&str, &str)]) -> String {
    let mut command = Command::new(std::env::current_exe().expect("the test binary has a path"));
    command.args([test, "--exact", "--include-ignored", "--nocapture"]).env("FERROGL_TEST_LIB", library_folder());
    let output = command.envs(variables.iter().copied()).output().expect("the test binary starts");
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("1 passed"), "{test} failed:\n{text}");
    text
}

/// Helpers for what most tests do. Each acts on this thread's current context.
impl Context {
    /// Takes the recorded error.
    pub fn error(&self) -> u32 {
        // SAFETY: the command has no arguments.
        unsafe { gl::GetError() }
    }

    pub fn string(&self, name: u32) -> String {
        // SAFETY: the result is null or a C string.
        unsafe { gl::GetString(name).as_ref().map(|text| CStr::from_ptr(std::ptr::from_ref(text).cast())) }
            .map_or_else(String::new, |text| text.to_string_lossy().into_owned())
    }

    /// The first value of a state variable.
    pub fn integer(&self, name: u32) -> i32 {
        let mut values = [0; 64];
        // SAFETY: no state variable has this many values.
        unsafe { gl::GetIntegerv(name, values.as_mut_ptr()) };
        values[0]
    }

    pub fn floats<const N: usize>(&self, name: u32) -> [f32; N] {
        let mut values = [0.0; 64];
        // SAFETY: no state variable has this many values.
        unsafe { gl::GetFloatv(name, values.as_mut_ptr()) };
        std::array::from_fn(|index| values[index])
    }

    /// The RGBA of one pixel of the read buffer.
    pub fn pixel(&self, x: i32, y: i32) -> [u8; 4] {
        self.read([x, y], [1, 1])[0]
    }

    /// Every pixel of the pbuffer's area of the read buffer, bottom row first.
    pub fn pixels(&self) -> Vec<[u8; 4]> {
        self.read([0, 0], self.size)
    }

    fn read(&self, [x, y]: [i32; 2], [width, height]: [i32; 2]) -> Vec<[u8; 4]> {
        let mut pixels = vec![[0; 4]; (width * height) as usize];
        // SAFETY: the vector holds the rectangle under the default pack state.
        unsafe { gl::ReadPixels(x, y, width, height, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_mut_ptr().cast()) };
        pixels
    }

    /// Compiles, links and uses a program, with `attributes` bound to locations 0, 1 and so on.
    pub fn use_program(&self, shaders: &[(u32, &str)], attributes: &[&CStr]) -> u32 {
        // SAFETY: every pointer is to a local that is as long as the call is told.
        unsafe {
            let program = gl::CreateProgram();
            let (mut log, mut log_len, mut status) = ([0_u8; 4096], 0, 0);
            for &(stage, source) in shaders {
                let shader = gl::CreateShader(stage);
                gl::ShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32));
                gl::CompileShader(shader);
                gl::GetShaderiv(shader, gl::COMPILE_STATUS, &mut status);
                gl::GetShaderInfoLog(shader, log.len() as i32, &mut log_len, log.as_mut_ptr().cast());
                assert!(status != 0, "compiling failed: {}", String::from_utf8_lossy(&log[..log_len as usize]));
                gl::AttachShader(program, shader);
            }
            for (location, name) in (0..).zip(attributes) {
                gl::BindAttribLocation(program, location, name.as_ptr());
            }
            gl::LinkProgram(program);
            gl::GetProgramiv(program, gl::LINK_STATUS, &mut status);
            gl::GetProgramInfoLog(program, log.len() as i32, &mut log_len, log.as_mut_ptr().cast());
            assert!(status != 0, "linking failed: {}", String::from_utf8_lossy(&log[..log_len as usize]));
            gl::UseProgram(program);
            program
        }
    }

    /// Makes a buffer that holds `values`, and leaves it bound to `target`.
    pub fn buffer<T: Copy>(&self, target: u32, values: &[T]) -> u32 {
        let mut name = 0;
        // SAFETY: the size is that of the slice.
        unsafe {
            gl::GenBuffers(1, &mut name);
            gl::BindBuffer(target, name);
            gl::BufferData(target, size_of_val(values) as isize, values.as_ptr().cast(), gl::STATIC_DRAW);
        }
        name
    }
}
