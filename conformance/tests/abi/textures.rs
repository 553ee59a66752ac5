//! Texture images, their completeness, and their way in and out of the program's memory.

use std::ptr::{null, null_mut};

use conformance::gl;
use conformance::harness::Context;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn image<T>(target: u32, level: i32, internal: u32, [width, height]: [i32; 2], format: u32, ty: u32, data: &[T]) {
    unsafe { gl::TexImage2D(target, level, internal as i32, width, height, 0, format, ty, data.as_ptr().cast()) };
}

fn solid(target: u32, level: i32, side: i32, color: [u8; 4]) {
    image(target, level, gl::RGBA8, [side; 2], gl::RGBA, gl::UNSIGNED_BYTE, &vec![color; (side * side) as usize]);
}

fn texels<const N: usize>(level: i32) -> [[u8; 4]; N] {
    let mut texels = [[0; 4]; N];
    unsafe { gl::GetTexImage(gl::TEXTURE_2D, level, gl::RGBA, gl::UNSIGNED_BYTE, texels.as_mut_ptr().cast()) };
    texels
}

fn level_parameter(target: u32, name: u32) -> i32 {
    let mut value = -1;
    unsafe { gl::GetTexLevelParameteriv(target, 0, name, &mut value) };
    value
}

/// What a shader's lookup on unit 0 gives.
fn sample(context: &Context, sampler: &str, lookup: &str) -> [u8; 4] {
    let source = format!("uniform {sampler} image; void main() {{ gl_FragColor = {lookup}; }}");
    context.use_program(&[(gl::FRAGMENT_SHADER, &source)], &[]);
    unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
    assert_eq!(context.error(), gl::NO_ERROR);
    context.pixel(0, 0)
}

fn sample_2d(context: &Context) -> [u8; 4] {
    sample(context, "sampler2D", "texture2D(image, vec2(0.5))")
}

#[test]
fn a_texture_is_black_until_its_mipmap_is_complete() {
    let context = Context::new(1, 1);
    solid(gl::TEXTURE_2D, 0, 2, RED);
    assert_eq!(sample_2d(&context), [0, 0, 0, 255]);
    solid(gl::TEXTURE_2D, 1, 1, GREEN);
    assert_eq!(sample_2d(&context), RED);
    unsafe { gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 1) };
    assert_eq!(sample_2d(&context), GREEN);
}

#[test]
fn cube_faces_keep_their_pixels_while_another_face_has_a_different_size() {
    let context = Context::new(1, 1);
    let lookup = || sample(&context, "samplerCube", "textureCube(image, vec3(0.0, -1.0, 0.0))");
    unsafe { gl::TexParameteri(gl::TEXTURE_CUBE_MAP, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32) };
    for face in (0..6).rev() {
        solid(
            gl::TEXTURE_CUBE_MAP_POSITIVE_X + face,
            0,
            if face == 0 { 4 } else { 2 },
            if face == 3 { GREEN } else { RED },
        );
    }
    assert_eq!(lookup(), [0, 0, 0, 255]);
    solid(gl::TEXTURE_CUBE_MAP_POSITIVE_X, 0, 2, RED);
    assert_eq!(lookup(), GREEN);
}

#[test]
fn base_formats_spread_their_channels() {
    let context = Context::new(1, 1);
    let cases = [
        (gl::ALPHA, [0, 0, 0, 40]),
        (gl::LUMINANCE, [10, 10, 10, 255]),
        (gl::LUMINANCE16_ALPHA16, [10, 10, 10, 40]),
        (gl::INTENSITY, [10; 4]),
        (gl::RG, [10, 20, 0, 255]),
        (3, [10, 20, 30, 255]),
    ];
    for (format, color) in cases {
        image(gl::TEXTURE_2D, 0, format, [1, 1], gl::BGRA, gl::UNSIGNED_BYTE, &[30u8, 20, 10, 40]);
        assert_eq!(sample_2d(&context), color, "{format:#x}");
    }
}

#[test]
fn srgb_is_decoded_by_lookups_and_not_by_read_back() {
    let context = Context::new(1, 1);
    image(gl::TEXTURE_2D, 0, gl::SRGB8_ALPHA8, [1, 1], gl::RGBA, gl::UNSIGNED_BYTE, &[188u8; 4]);
    assert_eq!((sample_2d(&context), texels(0)), ([128, 128, 128, 188], [[188; 4]]));
}

#[test]
fn a_shadow_lookup_compares_depth() {
    let context = Context::new(1, 1);
    image(gl::TEXTURE_2D, 0, gl::DEPTH_COMPONENT24, [1, 1], gl::DEPTH_COMPONENT, gl::FLOAT, &[0.5f32]);
    unsafe { gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE as i32) };
    let lit = |depth: &str| sample(&context, "sampler2DShadow", &format!("shadow2D(image, vec3(0.5, 0.5, {depth}))"));
    assert_eq!([lit("0.4"), lit("0.6")], [[255; 4], [0, 0, 0, 255]]);
}

#[test]
fn unpacking_honours_skips_row_length_and_byte_order() {
    let _context = Context::new(1, 1);
    let mut rows = [[0u16; 4]; 3];
    (rows[1][2], rows[2][2]) = (0xf800u16.swap_bytes(), 0x07e0u16.swap_bytes());
    let settings = [
        (gl::UNPACK_ROW_LENGTH, 3),
        (gl::UNPACK_SKIP_PIXELS, 2),
        (gl::UNPACK_SKIP_ROWS, 1),
        (gl::UNPACK_SWAP_BYTES, 1),
    ];
    settings.into_iter().for_each(|(name, value)| unsafe { gl::PixelStorei(name, value) });
    image(gl::TEXTURE_2D, 0, gl::RGB, [1, 2], gl::RGB, gl::UNSIGNED_SHORT_5_6_5, &rows);
    assert_eq!(texels(0), [RED, GREEN]);
}

#[test]
fn a_border_is_stepped_over() {
    let _context = Context::new(1, 1);
    let mut pixels = [RED; 9];
    pixels[4] = GREEN;
    unsafe {
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            gl::RGBA as i32,
            3,
            3,
            1,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            pixels.as_ptr().cast(),
        );
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, -1, -1, 3, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_ptr().cast());
    }
    assert_eq!([gl::TEXTURE_WIDTH, gl::TEXTURE_BORDER].map(|name| level_parameter(gl::TEXTURE_2D, name)), [3, 1]);
    assert_eq!(texels::<9>(0)[4], GREEN);
}

#[test]
fn a_proxy_reports_what_would_fit_and_raises_no_error() {
    let context = Context::new(1, 1);
    let widths = [64, 1 << 20].map(|side| {
        image::<u8>(gl::PROXY_TEXTURE_2D, 0, gl::RGBA8, [side; 2], gl::RGBA, gl::UNSIGNED_BYTE, &[]);
        level_parameter(gl::PROXY_TEXTURE_2D, gl::TEXTURE_WIDTH)
    });
    assert_eq!((widths, context.error()), ([64, 0], gl::NO_ERROR));
}

#[test]
fn generated_mipmaps_are_averages_and_follow_the_base_level() {
    let _context = Context::new(1, 1);
    image(gl::TEXTURE_2D, 0, gl::RGBA, [2, 1], gl::RGBA, gl::UNSIGNED_BYTE, &[[200u8, 0, 40, 0], [0, 100, 40, 20]]);
    unsafe { gl::GenerateMipmap(gl::TEXTURE_2D) };
    assert_eq!(texels(1), [[100, 50, 40, 10]]);
    unsafe {
        gl::TexParameteri(gl::TEXTURE_2D, gl::GENERATE_MIPMAP, 1);
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 1, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, [0u8; 4].as_ptr().cast());
    }
    assert_eq!(texels(1), [[100, 0, 20, 0]]);
}

#[test]
fn compressed_blocks_decode_and_come_back_unchanged() {
    let context = Context::new(1, 1);
    let format = gl::COMPRESSED_RGB_S3TC_DXT1_EXT;
    let (red, green) = ([0x00, 0xf8, 0, 0, 0, 0, 0, 0], [0xff, 0xff, 0xe0, 0x07, 0x55, 0x55, 0x55, 0x55u8]);
    let mut blocks = [[0; 8]; 2];
    unsafe {
        gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, format, 5, 1, 0, 16, [red; 2].as_ptr().cast());
        gl::CompressedTexSubImage2D(gl::TEXTURE_2D, 0, 4, 0, 1, 1, format, 8, green.as_ptr().cast());
        gl::GetCompressedTexImage(gl::TEXTURE_2D, 0, blocks.as_mut_ptr().cast());
        assert_eq!((blocks, texels(0)), ([red, green], [RED, RED, RED, RED, GREEN]));
        gl::CompressedTexSubImage2D(gl::TEXTURE_2D, 0, 1, 0, 4, 1, format, 8, green.as_ptr().cast());
    }
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn blocks_that_were_never_read_still_reach_only_later_draws() {
    let context = Context::new(3, 1);
    let format = gl::COMPRESSED_RGB_S3TC_DXT1_EXT;
    let (red, green) = ([0x00_u8, 0xf8, 0, 0, 0, 0, 0, 0], [0xff, 0xff, 0xe0, 0x07, 0x55, 0x55, 0x55, 0x55u8]);
    unsafe {
        gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, format, 2, 2, 0, 8, red.as_ptr().cast());
        gl::CompressedTexImage2D(gl::TEXTURE_2D, 1, format, 1, 1, 0, 8, green.as_ptr().cast());
        gl::Enable(gl::TEXTURE_2D);
        gl::TexParameterf(gl::TEXTURE_2D, gl::TEXTURE_MIN_LOD, 1.0);
        gl::Rectf(-1.0, -1.0, -0.3, 1.0);
        gl::Finish();
        gl::TexParameterf(gl::TEXTURE_2D, gl::TEXTURE_MIN_LOD, 0.0);
        gl::Rectf(-0.3, -1.0, 0.3, 1.0);
        gl::CompressedTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 2, 2, format, 8, green.as_ptr().cast());
        gl::Rectf(0.3, -1.0, 1.0, 1.0);
    }
    assert_eq!(context.pixels(), [GREEN, RED, GREEN]);
}

#[test]
fn an_upload_does_not_reach_back_into_an_earlier_draw() {
    let context = Context::new(2, 1);
    solid(gl::TEXTURE_2D, 0, 1, RED);
    unsafe {
        gl::Enable(gl::TEXTURE_2D);
        gl::Rectf(-1.0, -1.0, 0.0, 1.0);
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, GREEN.as_ptr().cast());
        gl::Rectf(0.0, -1.0, 1.0, 1.0);
    }
    assert_eq!(context.pixels(), [RED, GREEN]);
}

#[test]
fn pixels_go_from_the_framebuffer_to_a_texture_directly_or_through_a_buffer() {
    let context = Context::new(1, 1);
    solid(gl::TEXTURE_2D, 0, 2, RED);
    let buffer = context.buffer(gl::PIXEL_PACK_BUFFER, &[0u8; 4]);
    unsafe {
        gl::ClearColor(0.0, 1.0, 0.0, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::CopyTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, -1, 0, 2, 2);
        gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, null_mut());
        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
        gl::BindBuffer(gl::PIXEL_UNPACK_BUFFER, buffer);
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 1, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, null());
    }
    assert_eq!(texels(0), [RED, GREEN, GREEN, RED]);
}

#[test]
fn a_sharing_context_sees_a_redefined_texture_and_outlives_its_name() {
    let first = Context::new(1, 1);
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 5) };
    solid(gl::TEXTURE_2D, 0, 1, RED);
    assert_eq!(sample_2d(&first), RED);
    let _second = first.share();
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 5) };
    image(gl::TEXTURE_2D, 0, gl::RGB, [1, 1], gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
    unsafe { gl::DeleteTextures(1, &5) };
    assert!(first.make_current());
    assert_eq!((sample_2d(&first), unsafe { gl::IsTexture(5) }), (GREEN, gl::FALSE));
}
