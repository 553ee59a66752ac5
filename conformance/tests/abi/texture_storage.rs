//! Immutable textures by name: views, copies, clears, layers and samples.

use conformance::gl;

use crate::core_profile::{COVER, context, create, texels, texture};

#[test]
fn a_view_shares_some_layers_in_another_format() {
    let context = context();
    let cube = texture(gl::TEXTURE_CUBE_MAP, gl::R32F, [1, 1, 6]);
    unsafe {
        gl::TextureSubImage3D(
            cube,
            0,
            0,
            0,
            0,
            1,
            1,
            6,
            gl::RED,
            gl::FLOAT,
            [0.0_f32, 1.0, 2.0, 3.0, 4.0, 5.0].as_ptr().cast(),
        );
        let view = create(|name| gl::GenTextures(1, name));
        gl::TextureView(view, gl::TEXTURE_2D_ARRAY, cube, gl::RG16F, 0, 1, 4, 9);
        gl::TextureView(create(|name| gl::GenTextures(1, name)), gl::TEXTURE_2D, cube, gl::R16F, 0, 1, 0, 1);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        assert_eq!(texels::<f32>(view, gl::RG, gl::HALF_FLOAT, 2), [4.0, 5.0]);
        gl::ClearTexSubImage(view, 0, 0, 0, 1, 1, 1, 1, gl::RG, gl::HALF_FLOAT, [8.0_f32].as_ptr().cast());
    }
    assert_eq!(texels::<f32>(cube, gl::RED, gl::FLOAT, 6), [0.0, 1.0, 2.0, 3.0, 4.0, 8.0]);
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
fn blocks_copy_to_texels_and_every_view_decodes_them_its_own_way() {
    let context = context();
    let (plain, packed) =
        (texture(gl::TEXTURE_2D, gl::RG32UI, [2, 1, 1]), texture(gl::TEXTURE_2D, gl::COMPRESSED_RED_RGTC1, [8, 4, 1]));
    // Each block is all its first endpoint.
    let blocks = [0x10_u64, 0xf0];
    unsafe {
        let signed = create(|name| gl::GenTextures(1, name));
        gl::TextureView(signed, gl::TEXTURE_2D, packed, gl::COMPRESSED_SIGNED_RED_RGTC1, 0, 1, 0, 1);
        gl::TextureSubImage2D(plain, 0, 0, 0, 2, 1, gl::RG_INTEGER, gl::UNSIGNED_INT, blocks.as_ptr().cast());
        gl::CopyImageSubData(plain, gl::TEXTURE_2D, 0, 0, 0, 0, packed, gl::TEXTURE_2D, 0, 0, 0, 0, 2, 1, 1);
        assert_eq!(texels::<u8>(packed, gl::RED, gl::UNSIGNED_BYTE, 32)[3..5], [16, 240]);
        assert_eq!(texels::<i8>(signed, gl::RED, gl::BYTE, 32)[3..5], [16, -16]);
        let mut block = 0_u64;
        gl::GetCompressedTextureSubImage(packed, 0, 4, 0, 0, 4, 4, 1, 8, (&raw mut block).cast());
        assert_eq!((block, context.error()), (0xf0, gl::NO_ERROR));
        gl::CopyImageSubData(packed, gl::TEXTURE_2D, 0, 2, 0, 0, plain, gl::TEXTURE_2D, 0, 0, 0, 0, 4, 4, 1);
        assert_eq!(context.error(), gl::INVALID_VALUE);
    }
}

#[test]
fn a_bounded_read_that_does_not_fit_writes_nothing() {
    let context = context();
    let name = texture(gl::TEXTURE_2D, gl::RGBA8, [2, 2, 1]);
    let mut bytes = [7_u8; 16];
    unsafe { gl::GetTextureImage(name, 0, gl::RGBA, gl::UNSIGNED_BYTE, 15, bytes.as_mut_ptr().cast()) };
    assert_eq!((bytes, context.error()), ([7; 16], gl::INVALID_OPERATION));
}

#[test]
fn a_geometry_shader_picks_the_layer_and_the_viewport() {
    let context = context();
    let geometry = "#version 460
        layout(triangles, invocations = 2) in;
        layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int i = 0; i < 3; i++) {
                gl_Layer = 2 * gl_InvocationID;
                gl_ViewportIndex = gl_InvocationID;
                gl_Position = gl_in[i].gl_Position;
                EmitVertex();
            }
        }";
    let fragment = "#version 460\n out int color; void main() { color = 10 + gl_Layer; }";
    context.use_program(
        &[(gl::VERTEX_SHADER, COVER), (gl::GEOMETRY_SHADER, geometry), (gl::FRAGMENT_SHADER, fragment)],
        &[],
    );
    let layers = texture(gl::TEXTURE_2D_ARRAY, gl::R32I, [2, 1, 3]);
    unsafe {
        let framebuffer = create(|name| gl::CreateFramebuffers(1, name));
        gl::NamedFramebufferTexture(framebuffer, gl::COLOR_ATTACHMENT0, layers, 0);
        gl::ClearNamedFramebufferiv(framebuffer, gl::COLOR, 0, [-1; 4].as_ptr());
        assert_eq!(context.integer(gl::DRAW_FRAMEBUFFER_BINDING), 0);
        gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl::ViewportArrayv(0, 2, [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0].as_ptr());
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
    }
    assert_eq!(texels::<i32>(layers, gl::RED_INTEGER, gl::INT, 6), [10, -1, -1, -1, -1, 12]);
}

#[test]
fn every_listed_sample_count_can_be_drawn_to_and_resolved() {
    let context = context();
    let fragment = "#version 460\n out vec4 color; void main() { color = vec4(gl_SampleID & 1, 1, 0, 1); }";
    context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, fragment)], &[]);
    let mut counts = [0; 5];
    unsafe { gl::GetInternalformativ(gl::TEXTURE_2D_MULTISAMPLE, gl::RGBA16F, gl::SAMPLES, 5, counts.as_mut_ptr()) };
    assert_eq!(counts, [16, 8, 4, 2, 0]);
    for &samples in &counts[..4] {
        unsafe {
            let name = create(|name| gl::CreateTextures(gl::TEXTURE_2D_MULTISAMPLE, 1, name));
            gl::TextureStorage2DMultisample(name, samples, gl::RGBA16F, 8, 8, gl::TRUE);
            let framebuffer = create(|name| gl::CreateFramebuffers(1, name));
            gl::NamedFramebufferTexture(framebuffer, gl::COLOR_ATTACHMENT0, name, 0);
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, framebuffer);
            gl::DrawArrays(gl::TRIANGLES, 0, 3);
            gl::BlitNamedFramebuffer(framebuffer, 0, 0, 0, 8, 8, 0, 0, 8, 8, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        }
        assert_eq!((context.pixel(3, 3), context.error()), ([128, 255, 0, 255], gl::NO_ERROR), "{samples} samples");
    }
}

#[test]
fn bgra_stands_for_rgba_as_the_format_of_a_mutable_image() {
    let context = context();
    let name = create(|name| unsafe { gl::GenTextures(1, name) });
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, name);
        gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::BGRA, 1, 1);
        assert_eq!(context.error(), gl::INVALID_ENUM);
        let pixel = [1_u8, 2, 3, 4];
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::BGRA as i32, 1, 1, 0, gl::BGRA, gl::UNSIGNED_BYTE, pixel.as_ptr().cast());
    }
    assert_eq!(texels::<u8>(name, gl::RGBA, gl::UNSIGNED_BYTE, 4), [3, 2, 1, 4]);
}
