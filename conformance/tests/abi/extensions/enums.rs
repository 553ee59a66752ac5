//! The enums of every listed extension are taken by the kinds of parameter that the registry gives them.

use conformance::gl;

use super::registry::{APIS, Api, Enum};

type Out = *mut i32;
/// A kind of parameter, and a call that passes it an enum.
type Probe = (&'static str, unsafe fn(u32, Out));

/// An enum of several of these kinds must be taken by one, since the registry also files those of targets as queries.
#[rustfmt::skip]
const PROBES: &[Probe] = &[
    ("GetPName", |name, out| unsafe { gl::GetIntegerv(name, out) }),
    ("GetPName", |name, out| unsafe { gl::GetIntegeri_v(name, 0, out) }),
    ("GetPName", |name, out| unsafe { gl::GetProgramivARB(gl::VERTEX_PROGRAM_ARB, name, out) }),
    ("GetPName", |name, out| unsafe { gl::GetProgramivARB(gl::FRAGMENT_PROGRAM_ARB, name, out) }),
    ("GetPName", |name, out| unsafe { gl::GetInternalformativ(gl::TEXTURE_2D, gl::RGBA8, name, 1, out) }),
    ("GetPointervPName", |name, out| unsafe { gl::GetPointerv(name, out.cast()) }),
    ("EnableCap", |name, _| unsafe { _ = gl::IsEnabled(name) }),
    ("HintTarget", |name, _| unsafe { gl::Hint(name, gl::DONT_CARE) }),
    ("PixelStoreParameter", |name, _| unsafe { gl::PixelStorei(name, 1) }),
    ("BufferTargetARB", |name, _| unsafe { gl::BindBuffer(name, 0) }),
    ("BufferPNameARB", |name, out| unsafe { gl::GetBufferParameteriv(gl::ARRAY_BUFFER, name, out) }),
    ("TextureTarget", |name, _| unsafe { gl::BindTexture(name, 0) }),
    ("TextureTarget", |name, out| unsafe { gl::GetTexLevelParameteriv(name, 0, gl::TEXTURE_WIDTH, out) }),
    ("TextureTarget", |name, _| unsafe { gl::BindRenderbuffer(name, gl::NONE) }),
    ("TextureWrapMode", |name, _| unsafe { gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_WRAP_S, name as i32) }),
    ("TextureParameterName", |name, out| unsafe { gl::GetTexParameteriv(gl::TEXTURE_2D, name, out) }),
    ("TextureParameterName", |name, out| unsafe { gl::GetTexLevelParameteriv(gl::TEXTURE_2D, 0, name, out) }),
    ("RenderbufferParameterName", |name, out| unsafe { gl::GetRenderbufferParameteriv(gl::RENDERBUFFER, name, out) }),
    ("FramebufferAttachmentParameterName", |name, out| unsafe {
        gl::GetFramebufferAttachmentParameteriv(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, name, out)
    }),
    ("FramebufferParameterName", |name, out| unsafe { gl::GetFramebufferParameteriv(gl::FRAMEBUFFER, name, out) }),
    ("BlendEquationModeEXT", |name, _| unsafe { gl::BlendEquation(name) }),
    ("BlendingFactor", |name, _| unsafe { gl::BlendFunc(name, gl::ONE) }),
    ("StencilOp", |name, _| unsafe { gl::StencilOp(name, gl::KEEP, gl::KEEP) }),
    ("QueryTarget", |name, out| unsafe { gl::GetQueryiv(name, gl::QUERY_COUNTER_BITS, out) }),
    ("ShaderType", |name, _| unsafe { gl::DeleteShader(gl::CreateShader(name)) }),
    ("VertexAttribPropertyARB", |name, out| unsafe { gl::GetVertexAttribiv(1, name, out) }),
    ("InternalFormatPName", |name, out| unsafe { gl::GetInternalformativ(gl::TEXTURE_2D, gl::RGBA8, name, 1, out) }),
    ("PixelFormat", |name, out| unsafe { gl::ReadPixels(0, 0, 0, 0, name, gl::UNSIGNED_BYTE, out.cast()) }),
    ("PixelFormat", |name, out| unsafe { gl::ReadPixels(0, 0, 0, 0, name, gl::UNSIGNED_INT_24_8, out.cast()) }),
    ("PixelType", |name, out| unsafe { gl::ReadPixels(0, 0, 0, 0, gl::RGBA, name, out.cast()) }),
    ("TextureEnvParameter", |name, out| unsafe { gl::GetTexEnviv(gl::TEXTURE_ENV, name, out) }),
    ("TextureEnvMode", |name, _| unsafe { gl::TexEnvi(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, name as i32) }),
];

impl Enum {
    /// The registry gives many limits and bindings no group.
    fn is_of(&self, kind: &str) -> bool {
        let is_state = self.name.starts_with("MAX_") || self.name.contains("_BINDING");
        self.groups.contains(kind) || kind == "GetPName" && is_state && self.groups.is_empty()
    }

    fn is_exempt(&self, api: Api) -> bool {
        match self.name {
            // It needs `ARB_vertex_blend`.
            "WEIGHT_ARRAY_BUFFER_BINDING_ARB" => true,
            // Fixed function's meanings are gone from these APIs.
            "MAX_TEXTURE_COORDS_ARB" | "VERTEX_ARRAY" | "VERTEX_ARRAY_KHR" => api != Api::Compatibility,
            // The registry files it under `glGet`, but it belongs to a program.
            name => name == "PROGRAM_BINARY_RETRIEVABLE_HINT",
        }
    }
}

#[test]
fn every_enum_of_a_listed_extension_is_taken() {
    let mut refused = Vec::new();
    for api in APIS {
        let context = api.context();
        super::formats::bind_objects();
        let (mut out, mut tried) = ([0_u64; 256], 0);
        for item in api.enums(&context).iter().filter(|item| !item.is_exempt(api)) {
            let takes = |probe: &Probe| {
                unsafe { probe.1(item.value, out.as_mut_ptr().cast()) };
                let error = context.error();
                // Other errors come from the arguments beside it, but any query can be made to succeed.
                error == gl::NO_ERROR || error != gl::INVALID_ENUM && probe.0 != "GetPName"
            };
            let verdicts: Vec<bool> = PROBES.iter().filter(|probe| item.is_of(probe.0)).map(takes).collect();
            tried += usize::from(!verdicts.is_empty());
            if !verdicts.is_empty() && !verdicts.contains(&true) {
                refused.push(format!("{api:?} {} {}", item.extension, item.name));
            }
        }
        assert!(tried > 30, "{api:?}");
    }
    assert!(refused.is_empty(), "{refused:#?}");
}

#[test]
fn old_extensions_report_what_they_were_given() {
    use crate::foreign::{DRIVER, call};
    let context = Api::Compatibility.context();
    call!(DRIVER.glColorPointerEXT(4, gl::FLOAT, 0, 7, 0));
    let [vertex_count, color_count] = [0x807d, 0x8084];
    assert_eq!([context.integer(vertex_count), context.integer(color_count)], [0, 7]);
    let mut matrix = [0.0; 16];
    unsafe {
        gl::MatrixTranslatefEXT(gl::MATRIX2_ARB, 5.0, 0.0, 0.0);
        gl::GetFloatIndexedvEXT(gl::TRANSPOSE_PROGRAM_MATRIX_EXT, 2, matrix.as_mut_ptr());
    }
    assert_eq!((&matrix[..4], context.error()), (&[1.0, 0.0, 0.0, 5.0][..], gl::NO_ERROR));
    let source = "#version 400\nuniform double x; void main() { gl_FragColor = vec4(x); }";
    let (program, mut value) = (context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]), 0.0);
    unsafe {
        gl::ProgramUniform1dEXT(program, 0, 0.1);
        gl::GetUniformdv(program, 0, &mut value);
    }
    assert_eq!(value, 0.1);
}
