//! The formats of every listed extension can be uploaded and sampled, and drawn to where the extension says so.

use conformance::gl;
use conformance::harness::Context;

use super::registry::{Api, Enum};
use crate::core_profile::create;

#[rustfmt::skip]
const CLIENT_FORMATS: [u32; 15] = [
    gl::RGBA, gl::BGRA, gl::RGB, gl::RG, gl::RED, gl::LUMINANCE_ALPHA, gl::LUMINANCE, gl::ALPHA, gl::DEPTH_COMPONENT,
    gl::DEPTH_STENCIL, gl::STENCIL_INDEX, gl::RGBA_INTEGER, gl::RGB_INTEGER, gl::RG_INTEGER, gl::RED_INTEGER,
];
#[rustfmt::skip]
const CLIENT_TYPES: [u32; 9] = [
    gl::UNSIGNED_BYTE, gl::BYTE, gl::UNSIGNED_SHORT, gl::SHORT, gl::HALF_FLOAT, gl::FLOAT, gl::UNSIGNED_INT,
    gl::UNSIGNED_INT_2_10_10_10_REV, gl::UNSIGNED_INT_24_8,
];

/// Texels or blocks, of which some two differ in every format. The last is an ASTC block of one colour.
const PATTERNS: [[u8; 16]; 4] =
    [[0; 16], [0x3c; 16], [0x63; 16], [0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 99, 0, 99, 0, 99, 0, 99]];

/// The extensions whose own sized formats can all be drawn to.
const DRAWN: &str = "ARB_depth_buffer_float ARB_ES2_compatibility ARB_framebuffer_object ARB_texture_float ARB_texture_rg
    ARB_texture_rgb10_a2ui ARB_texture_stencil8 EXT_color_buffer_half_float EXT_framebuffer_object EXT_packed_depth_stencil
    EXT_packed_float EXT_render_snorm EXT_texture_integer EXT_texture_rg OES_depth24 OES_framebuffer_object
    OES_packed_depth_stencil OES_rgb8_rgba8 OES_stencil8 OES_texture_stencil8";
/// What `EXT_color_buffer_float` and `EXT_texture_norm16` let ES draw to.
#[rustfmt::skip]
const DRAWN_IN_ES: [u32; 10] =
    [gl::R16F, gl::RG16F, gl::RGBA16F, gl::R32F, gl::RG32F, gl::RGBA32F, gl::R11F_G11F_B10F, gl::R16, gl::RG16, gl::RGBA16];

/// Binds a buffer, a renderbuffer, and a framebuffer with a texture.
pub fn bind_objects() {
    unsafe {
        gl::BindBuffer(gl::ARRAY_BUFFER, create(|name| gl::GenBuffers(1, name)));
        gl::BindRenderbuffer(gl::RENDERBUFFER, create(|name| gl::GenRenderbuffers(1, name)));
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        let texture = create(|name| gl::GenTextures(1, name));
        gl::BindTexture(gl::TEXTURE_2D, texture);
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA as i32, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, std::ptr::null());
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
    }
}

impl Enum {
    fn is_format(&self, api: Api) -> bool {
        let is_legacy = ["ALPHA", "LUMINANCE", "INTENSITY", "SLUMINANCE", "COMPRESSED_SLUMINANCE"]
            .iter()
            .any(|start| self.name.starts_with(start));
        let is_absent = match (api, self.name) {
            // The first needs `OES_depth32`, and the second is only a format of pixels in ES.
            (Api::Es, name) => matches!(name, "DEPTH_COMPONENT32_OES" | "STENCIL_INDEX_OES"),
            // `EXT_texture_storage` has it only beside ES's BGRA extension.
            (_, name) => name == "BGRA8_EXT",
        };
        self.groups.contains("InternalFormat") && !is_absent && !(is_legacy && api == Api::Core)
    }
}

/// Defines a texel in whichever way the format takes. Gives whether it holds integers.
fn upload(context: &Context, internal: u32, data: &[u8; 16]) -> Option<bool> {
    let takes_block = |len: i32| {
        unsafe { gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, internal, 1, 1, 0, len, data.as_ptr().cast()) };
        context.error() == gl::NO_ERROR
    };
    let takes_pixels = |format: u32, ty: u32| {
        unsafe { gl::TexImage2D(gl::TEXTURE_2D, 0, internal as i32, 1, 1, 0, format, ty, data.as_ptr().cast()) };
        context.error() == gl::NO_ERROR
    };
    if takes_block(8) || takes_block(16) {
        return Some(false);
    }
    let position = CLIENT_FORMATS.iter().position(|&format| CLIENT_TYPES.iter().any(|&ty| takes_pixels(format, ty)))?;
    Some(CLIENT_FORMATS[..=position].contains(&gl::STENCIL_INDEX))
}

#[test]
fn every_format_of_a_listed_extension_is_uploaded_and_sampled() {
    let mut faults = Vec::new();
    // The only texture formats of ES 1.1's extensions are its palettes, which have a test of their own.
    for api in [Api::Compatibility, Api::Core, Api::Es] {
        let context = api.context();
        let vertex = "#version 300 es\nvoid main() { gl_Position = vec4(ivec2(gl_VertexID & 1, gl_VertexID / 2) * 4 - 1, 0, 1); }";
        let programs = [("sampler2D", 1), ("usampler2D", 255)].map(|(sampler, scale)| {
            let fragment = format!(
                "#version 300 es\nuniform highp {sampler} image; out highp vec4 color;
                void main() {{ color = abs(vec4(texture(image, vec2(0.5)))) / {scale}.0; }}"
            );
            context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, &fragment)], &[])
        });
        for filter in [gl::TEXTURE_MIN_FILTER, gl::TEXTURE_MAG_FILTER] {
            unsafe { gl::TexParameteri(gl::TEXTURE_2D, filter, gl::NEAREST as i32) };
        }
        let formats: Vec<Enum> = api.enums(&context).into_iter().filter(|item| item.is_format(api)).collect();
        assert!(formats.len() > 80);
        for Enum { extension, name, value, .. } in formats {
            let sampled = PATTERNS.map(|pattern| unsafe {
                gl::UseProgram(programs[usize::from(upload(&context, value, &pattern)?)]);
                gl::DrawArrays(gl::TRIANGLES, 0, 3);
                Some(context.pixel(0, 0))
            });
            if sampled.contains(&None) || sampled.iter().all(|color| *color == sampled[0]) {
                faults.push(format!("{api:?} {extension} {name}: {sampled:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// Whether a renderbuffer of the format completes a framebuffer, and keeps what it is cleared to.
fn is_drawn_to(context: &Context, format: u32) -> bool {
    let renderbuffer = context.integer(gl::RENDERBUFFER_BINDING) as u32;
    let keeps_clears = |&(point, client, ty): &(u32, u32, u32)| unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, renderbuffer);
        let [dark, light] = [0, 1].map(|value: i32| {
            let (floats, integers, mut read) = ([value as f32; 4], [value; 4], [0_u32; 4]);
            match client {
                gl::RGBA => gl::ClearBufferfv(gl::COLOR, 0, floats.as_ptr()),
                gl::RGBA_INTEGER => gl::ClearBufferiv(gl::COLOR, 0, integers.as_ptr()),
                _ => gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, floats[0], value),
            }
            gl::ReadPixels(0, 0, 1, 1, client, ty, read.as_mut_ptr().cast());
            read
        });
        context.error() == gl::NO_ERROR && dark != light
    };
    unsafe { gl::RenderbufferStorage(gl::RENDERBUFFER, format, 1, 1) };
    let uses = [
        (gl::COLOR_ATTACHMENT0, gl::RGBA, gl::FLOAT),
        (gl::COLOR_ATTACHMENT0, gl::RGBA, gl::UNSIGNED_BYTE),
        (gl::COLOR_ATTACHMENT0, gl::RGBA, gl::BYTE),
        (gl::COLOR_ATTACHMENT0, gl::RGBA, gl::SHORT),
        (gl::COLOR_ATTACHMENT0, gl::RGBA_INTEGER, gl::INT),
        (gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT, gl::UNSIGNED_INT),
        (gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT, gl::FLOAT),
        (gl::STENCIL_ATTACHMENT, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE),
    ];
    context.error() == gl::NO_ERROR && uses.iter().any(keeps_clears)
}

#[test]
fn every_format_that_a_listed_extension_makes_renderable_is_drawn_to() {
    let mut faults = Vec::new();
    // ES 1.1 cannot read depth or stencil back.
    for api in [Api::Compatibility, Api::Core, Api::Es] {
        let context = api.context();
        bind_objects();
        let is_due = |item: &Enum| {
            let is_sized = item.name.contains(|letter: char| letter.is_ascii_digit());
            item.is_format(api) && is_sized && DRAWN.split_whitespace().any(|name| name == item.extension)
        };
        let mut formats: Vec<u32> = api.enums(&context).into_iter().filter(is_due).map(|item| item.value).collect();
        formats.extend(DRAWN_IN_ES.iter().filter(|_| api == Api::Es));
        assert!(formats.len() > 5 && !is_drawn_to(&context, gl::RGB9_E5));
        faults.extend(formats.into_iter().filter(|&format| !is_drawn_to(&context, format)).map(|format| (api, format)));
    }
    assert!(faults.is_empty(), "{faults:x?}");
}
