//! Extensions beyond OpenGL 4.6.

mod commands;
mod enums;
mod formats;
mod gates;
mod language;
mod registry;

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::{self, COVER, create, texels, texture};

#[test]
fn advanced_blending_takes_only_the_equations_that_the_shader_allows() {
    let context = core_profile::context();
    let fragment = "#version 460
        #extension GL_KHR_blend_equation_advanced : require
        layout(blend_support_multiply) out;
        layout(blend_support_hsl_luminosity) out;
        out vec4 color;
        void main() { color = vec4(0.1, 0.2, 0.3, 0.5); }";
    context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, fragment)], &[]);
    let blend = |equation: u32| unsafe {
        gl::ClearColor(1.0, 0.4, 0.0, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::Enable(gl::BLEND);
        gl::BlendEquation(equation);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        (context.error(), context.pixel(0, 0))
    };
    assert_eq!(blend(gl::MULTIPLY_KHR), (gl::NO_ERROR, [153, 71, 0, 255]));
    // The orange is darkened from a luminosity of 0.536 to 0.362, and mixed half and half with itself.
    assert_eq!(blend(gl::HSL_LUMINOSITY_KHR), (gl::NO_ERROR, [214, 85, 0, 255]));
    assert_eq!(blend(gl::SCREEN_KHR), (gl::INVALID_OPERATION, [255, 102, 0, 255]));
}

#[test]
fn astc_gives_the_error_colour_for_an_illegal_block() {
    let context = core_profile::context();
    let name = texture(gl::TEXTURE_2D, gl::COMPRESSED_RGBA_ASTC_5x4_KHR, [6, 1, 1]);
    // A block of one colour, and one with a reserved mode.
    let blocks = [0xffff_3030_2020_1010_ffff_ffff_ffff_fdfc_u128, 0];
    unsafe {
        gl::CompressedTextureSubImage2D(
            name,
            0,
            0,
            0,
            6,
            1,
            gl::COMPRESSED_RGBA_ASTC_5x4_KHR,
            32,
            blocks.as_ptr().cast(),
        )
    };
    let decoded = texels::<[u8; 4]>(name, gl::RGBA, gl::UNSIGNED_BYTE, 6);
    assert_eq!((&decoded[4..], context.error()), (&[[16, 32, 48, 255], [255, 0, 255, 255]][..], gl::NO_ERROR));
}

#[test]
fn a_register_shader_samples_in_its_second_pass_where_its_first_points() {
    let context = Context::new(4, 4);
    const DOUBLED: u32 = 1;
    let colors = [[10_u8, 20, 30, 255], [100, 50, 0, 255]];
    unsafe {
        gl::MultiTexImage2DEXT(
            gl::TEXTURE1,
            gl::TEXTURE_2D,
            0,
            gl::RGBA8 as i32,
            2,
            1,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            colors.as_ptr().cast(),
        );
        gl::GenerateMultiTexMipmapEXT(gl::TEXTURE1, gl::TEXTURE_2D);
        gl::Enablei(gl::TEXTURE_2D, 1);
        gl::BeginFragmentShaderATI();
        gl::ColorFragmentOp1ATI(gl::MOV_ATI, gl::REG_2_ATI, 0, 0, gl::CON_3_ATI, gl::BLUE, gl::COMP_BIT_ATI);
        gl::SampleMapATI(gl::REG_1_ATI, gl::REG_2_ATI, gl::SWIZZLE_STR_ATI);
        gl::ColorFragmentOp1ATI(gl::MOV_ATI, gl::REG_0_ATI, 0, DOUBLED, gl::REG_1_ATI, 0, 0);
        gl::AlphaFragmentOp1ATI(gl::MOV_ATI, gl::REG_0_ATI, 0, gl::ONE, 0, 0);
        gl::EndFragmentShaderATI();
        gl::Enable(gl::FRAGMENT_SHADER_ATI);
        for (blue, expected) in [(0.25, [200, 100, 0, 255]), (0.75, [20, 40, 60, 255])] {
            gl::SetFragmentShaderConstantATI(gl::CON_3_ATI, [0.0, 0.0, blue, 0.0].as_ptr());
            gl::Rectf(-1.0, -1.0, 1.0, 1.0);
            assert_eq!((context.pixel(1, 1), context.error()), (expected, gl::NO_ERROR));
        }
    }
    assert_eq!(context.integer(gl::ACTIVE_TEXTURE), gl::TEXTURE0 as i32);
}

#[test]
fn the_older_direct_state_access_makes_objects_and_binds_nothing() {
    let context = Context::new(4, 4);
    unsafe {
        let framebuffer = create(|name| gl::GenFramebuffers(1, name));
        gl::TextureStorage2DEXT(41, gl::TEXTURE_2D, 1, gl::RGBA8, 2, 2);
        gl::NamedFramebufferTexture2DEXT(framebuffer, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, 41, 0);
        assert_eq!(gl::CheckNamedFramebufferStatusEXT(framebuffer, gl::FRAMEBUFFER), gl::FRAMEBUFFER_COMPLETE);
        assert_eq!([gl::TEXTURE_BINDING_2D, gl::FRAMEBUFFER_BINDING].map(|name| context.integer(name)), [0; 2]);
        assert_eq!(context.error(), gl::NO_ERROR);
        gl::TextureParameteriEXT(41, gl::TEXTURE_3D, gl::TEXTURE_MIN_FILTER, gl::LINEAR as i32);
    }
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn the_older_64_bit_integers_take_their_own_uniform_commands() {
    let context = core_profile::context();
    let fragment = "#version 460
        #extension GL_AMD_gpu_shader_int64 : require
        layout(location = 0) uniform i64vec2 given;
        out vec4 color;
        void main() { color = vec4(unpackInt2x32(given.x - given.y), 0, 255) / 255.0; }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, fragment)], &[]);
    let mut stored = [0; 2];
    unsafe {
        gl::Uniform2i64NV(0, 5 << 32, -3);
        gl::GetUniformi64vNV(program, 0, stored.as_mut_ptr());
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
    }
    assert_eq!((stored, context.pixel(0, 0)), ([5 << 32, -3], [3, 5, 0, 255]));
}

#[test]
fn memory_queries_give_what_the_system_has() {
    let context = Context::new(1, 1);
    let total = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) * libc::sysconf(libc::_SC_PAGESIZE) } >> 10;
    assert_eq!(i64::from(context.integer(gl::GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX)), total.min(i32::MAX.into()));
    for name in [gl::GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX, gl::TEXTURE_FREE_MEMORY_ATI] {
        assert!((1..=total).contains(&context.integer(name).into()));
    }
}

#[test]
fn a_window_position_has_a_w_and_exponents_have_their_stated_limit() {
    let context = Context::new(1, 1);
    unsafe { gl::WindowPos4fMESA(-3.0, 9.0, 0.5, 2.0) };
    assert_eq!(context.floats(gl::CURRENT_RASTER_POSITION), [-3.0, 9.0, 0.5, 2.0]);
    let [most] = context.floats(gl::MAX_SPOT_EXPONENT_NV);
    for (exponent, error) in [(most, gl::NO_ERROR), (most + 1.0, gl::INVALID_VALUE)] {
        unsafe { gl::Lightf(gl::LIGHT0, gl::SPOT_EXPONENT, exponent) };
        assert_eq!(context.error(), error);
    }
}

#[test]
fn an_unclipped_raster_position_may_lie_beside_the_viewport() {
    let context = Context::new(8, 4);
    let place = |z: f32| unsafe {
        gl::RasterPos4f(-4.0, 6.0, z, 2.0);
        context.floats(gl::CURRENT_RASTER_POSITION_VALID) == [1.0]
    };
    assert!(!place(0.0));
    unsafe { gl::Enable(gl::RASTER_POSITION_UNCLIPPED_IBM) };
    assert!(place(0.0));
    assert_eq!(context.floats(gl::CURRENT_RASTER_POSITION), [-4.0, 8.0, 0.5, 2.0]);
    assert!(!place(3.0));
}

#[test]
fn the_raster_position_skips_the_geometry_shader() {
    let context = Context::new(8, 4);
    let vertex = "#version 150 compatibility
        void main() { gl_Position = gl_Vertex * vec4(0.5, 0.5, 1, 1); }";
    let geometry = "#version 150 compatibility
        layout(points) in;
        layout(points, max_vertices = 1) out;
        void main() { gl_Position = -gl_in[0].gl_Position; EmitVertex(); }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::GEOMETRY_SHADER, geometry)], &[]);
    unsafe { gl::RasterPos2f(1.0, 1.0) };
    assert_eq!(context.floats(gl::CURRENT_RASTER_POSITION), [6.0, 3.0, 0.5, 1.0]);
}

#[test]
fn es_takes_pixels_with_blue_first() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    unsafe {
        let name = create(|name| gl::GenTextures(1, name));
        gl::BindTexture(gl::TEXTURE_2D, name);
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            gl::RGB as i32,
            1,
            1,
            0,
            gl::BGR,
            gl::UNSIGNED_BYTE,
            [1_u8, 2, 3].as_ptr().cast(),
        );
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, name, 0);
    }
    assert_eq!((context.pixel(0, 0), context.error()), ([3, 2, 1, 255], gl::NO_ERROR));
}

#[test]
fn the_sample_mask_lacks_what_failed_the_depth_test_only_with_post_depth_coverage() {
    let context = core_profile::context();
    let framebuffer = create(|name| unsafe { gl::CreateFramebuffers(1, name) });
    let depth = create(|name| unsafe { gl::CreateRenderbuffers(1, name) });
    let sliver = "#version 460
        void main() { gl_Position = vec4(vec2[](vec2(-1, -0.9), vec2(0.9, -0.6), vec2(-0.7, 1))[gl_VertexID], 0, 1); }";
    let masks = |layout: &str, blocked_samples: u32| unsafe {
        let masks = core_profile::buffer(&[0_u32; 64]);
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, masks);
        gl::Clear(gl::DEPTH_BUFFER_BIT);
        context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, "#version 460\nvoid main() {}")], &[]);
        gl::SampleMaski(0, blocked_samples);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        let source = format!(
            "#version 460
            #extension GL_ARB_post_depth_coverage : require
            layout({layout}) in;
            layout(std430) buffer Masks {{ int masks[]; }};
            void main() {{ masks[8 * int(gl_FragCoord.y) + int(gl_FragCoord.x)] = gl_SampleMaskIn[0]; }}"
        );
        context.use_program(&[(gl::VERTEX_SHADER, sliver), (gl::FRAGMENT_SHADER, &source)], &[]);
        gl::SampleMaski(0, 15);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        core_profile::contents::<u32>(masks, 64)
    };
    unsafe {
        gl::NamedRenderbufferStorageMultisample(depth, 4, gl::DEPTH_COMPONENT24, 8, 8);
        gl::NamedFramebufferRenderbuffer(framebuffer, gl::DEPTH_ATTACHMENT, gl::RENDERBUFFER, depth);
        gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl::Enable(gl::DEPTH_TEST);
        gl::Enable(gl::SAMPLE_MASK);
    }
    let covered = masks("post_depth_coverage", 0);
    let (passed, shaded): (Vec<u32>, Vec<u32>) =
        covered.iter().map(|&mask| (mask & !5, if mask & !5 == 0 { 0 } else { mask })).unzip();
    assert!(covered.contains(&15) && covered.iter().any(|mask| (1..15).contains(mask)));
    assert_eq!((masks("post_depth_coverage", 5), masks("early_fragment_tests", 5)), (passed, shaded));
}
