//! Every command of every listed extension is there, and is not refused outright.

use std::ffi::{CStr, CString, c_void};

use conformance::gl;
use conformance::harness::Context;

use super::registry::{APIS, listed};

/// Parts of the names of commands that exist only beside a second extension, and that extension.
const CONDITIONAL: [(&str, &str); 9] = [
    ("dvNV", "GL_NV_depth_buffer_float"),
    ("IndexeddNV", "GL_NV_depth_buffer_float"),
    ("LocalParameterI", "GL_NV_gpu_program4"),
    ("LocalParametersI", "GL_NV_gpu_program4"),
    ("MultisampleCoverageEXT", "GL_NV_framebuffer_multisample_coverage"),
    ("TextureFaceEXT", "GL_NV_geometry_program4"),
    ("glTextureRenderbufferEXT glMultiTexRenderbufferEXT", "GL_NV_explicit_multisample"),
    ("PageCommitmentEXT", "GL_ARB_sparse_texture"),
    ("VertexWeight", "GL_EXT_vertex_weighting"),
];

/// Calls a command with zero for every argument. False if it has no address.
pub fn call_with_zeros(context: &Context, name: &str) -> bool {
    type Word = usize;
    #[rustfmt::skip]
    type Command = unsafe extern "C" fn(
        Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word,
        f64, f64, f64, f64, f64, f64, f64, f64,
    );
    let address = context.function(&CString::new(name).unwrap());
    if !address.is_null() {
        let command = unsafe { std::mem::transmute::<*const c_void, Command>(address) };
        unsafe { command(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0., 0., 0., 0., 0., 0., 0., 0.) };
    }
    !address.is_null()
}

/// The reason, if a command is refused whatever its arguments are.
pub fn refusal(context: &Context, name: &str) -> Option<String> {
    let mut text = [0; 512];
    unsafe {
        gl::Enable(gl::DEBUG_OUTPUT);
        gl::DebugMessageControl(gl::DONT_CARE, gl::DONT_CARE, gl::DONT_CARE, 0, std::ptr::null(), gl::TRUE);
        if !call_with_zeros(context, name) {
            return Some("it has no address".to_owned());
        }
        let none = std::ptr::null_mut();
        while gl::GetDebugMessageLog(1, text.len() as i32, none, none, none, none, none.cast(), text.as_mut_ptr()) > 0 {
            let message = CStr::from_ptr(text.as_ptr()).to_string_lossy();
            if message.contains("has not built") || message.contains("lack it") {
                return Some(message.into_owned());
            }
        }
    }
    None
}

#[test]
fn every_command_of_a_listed_extension_is_served() {
    let mut refused = Vec::new();
    for api in APIS {
        let context = api.context();
        let commands = api.required(&context, "command");
        assert!(commands.len() > 50 && refusal(&context, "glGenPathsNV").is_some());
        let listed = listed(&context);
        let absent = CONDITIONAL.iter().filter(|row| !listed.contains(row.1)).flat_map(|row| row.0.split(' '));
        for (extension, name) in commands.into_iter().filter(|row| !absent.clone().any(|part| row.1.contains(part))) {
            refused.extend(refusal(&context, name).map(|reason| format!("{api:?} {extension} {name}: {reason}")));
        }
    }
    assert!(refused.is_empty(), "{refused:#?}");
}
