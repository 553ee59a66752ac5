//! Compressed images are decoded by the part that is read, and may decode to more than any other storage holds.

use conformance::gl;
use conformance::harness::{Context, run_in_child};
use conformance::process::peak_megabytes;

use crate::core_profile::{COVER, context, create, texture};

const DXT1: u32 = gl::COMPRESSED_RGBA_S3TC_DXT1_EXT;
/// Blocks of one colour, each with that colour.
const RED: (u64, [u8; 4]) = (0xf800, [255, 0, 0, 255]);
const GREEN: (u64, [u8; 4]) = (0x07e0, [0, 255, 0, 255]);
const BLUE: (u64, [u8; 4]) = (0x001f, [0, 0, 255, 255]);

fn noise(seed: u64, count: i32) -> Vec<u64> {
    let mix = |value: u64| (value ^ value >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (0..count as u64).map(|index| mix(mix(index + (seed << 32) + 1))).collect()
}

fn upload(name: u32, [x, y, layer]: [i32; 3], [width, height]: [i32; 2], blocks: &[u64]) {
    let (len, data) = (size_of_val(blocks) as i32, blocks.as_ptr().cast());
    unsafe { gl::CompressedTextureSubImage3D(name, 0, x, y, layer, width, height, 1, DXT1, len, data) };
}

fn read(name: u32, level: i32, [x, y, layer]: [i32; 3], [width, height]: [i32; 2]) -> Vec<[u8; 4]> {
    let mut pixels = vec![[0; 4]; (width * height) as usize];
    let (len, out) = (size_of_val(&pixels[..]) as i32, pixels.as_mut_ptr().cast());
    unsafe {
        gl::GetTextureSubImage(name, level, x, y, layer, width, height, 1, gl::RGBA, gl::UNSIGNED_BYTE, len, out)
    };
    pixels
}

/// `lookup` may use the texture `image`, and the pixel's position `at` and `number`.
fn use_lookup(context: &Context, sampler: &str, lookup: &str) {
    let fragment = format!(
        "#version 460
        uniform {sampler} image;
        out vec4 color;
        void main() {{ vec2 at = gl_FragCoord.xy; int number = int(at.x) + 8 * int(at.y); color = {lookup}; }}"
    );
    context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, &fragment)], &[]);
}

fn draw(context: &Context, name: u32) -> Vec<[u8; 4]> {
    unsafe { gl::BindTextureUnit(0, name) };
    unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    assert_eq!(context.error(), gl::NO_ERROR);
    context.pixels()
}

#[test]
fn every_kind_of_lookup_finds_the_texels_of_large_levels() {
    let (context, sizes) = (context(), [[4096, 1536], [2048, 768]]);
    let blocks = sizes.map(|[width, height]| noise(width as u64, width * height / 16));
    let storage = |format| {
        let name = create(|name| unsafe { gl::CreateTextures(gl::TEXTURE_2D, 1, name) });
        unsafe { gl::TextureStorage2D(name, 2, format, sizes[0][0], sizes[0][1]) };
        name
    };
    let compressed = || {
        let name = storage(DXT1);
        for ((level, [width, height]), blocks) in (0..).zip(sizes).zip(&blocks) {
            let (len, data) = (size_of_val(&blocks[..]) as i32, blocks.as_ptr().cast());
            unsafe { gl::CompressedTextureSubImage2D(name, level, 0, 0, width, height, DXT1, len, data) };
        }
        name
    };
    let (source, plain) = (compressed(), storage(gl::RGBA8));
    for (level, size @ [width, height]) in (0..).zip(sizes) {
        let pixels = read(source, level, [0; 3], size);
        let data = pixels.as_ptr().cast();
        unsafe { gl::TextureSubImage2D(plain, level, 0, 0, width, height, gl::RGBA, gl::UNSIGNED_BYTE, data) };
    }
    // Each pixel lies on the line between two rows of blocks, and some between two parts.
    let place = "vec2(at.x / 7.3, (number * 16 + 16) / 1536.0)";
    let cases = [
        (gl::NEAREST, gl::REPEAT, format!("texture(image, {place})")),
        (gl::LINEAR, gl::REPEAT, format!("texture(image, {place})")),
        (gl::LINEAR, gl::MIRRORED_REPEAT, format!("texture(image, -{place})")),
        (gl::LINEAR_MIPMAP_LINEAR, gl::REPEAT, format!("textureLod(image, {place}, 0.5)")),
        (gl::LINEAR_MIPMAP_LINEAR, gl::CLAMP_TO_BORDER, format!("textureLod(image, {place}, number % 3 * 0.5)")),
        (gl::LINEAR, gl::REPEAT, format!("textureGather(image, {place}, 1)")),
        (gl::LINEAR_MIPMAP_LINEAR, gl::REPEAT, "texelFetch(image, ivec2(at.x, number * 20), number % 2)".into()),
        (gl::LINEAR, gl::REPEAT, "texelFetch(image, ivec2(4095, 1535), 0) * at.x / 8".into()),
    ];
    for (minify, wrap, lookup) in cases {
        use_lookup(&context, "sampler2D", &lookup);
        let (fresh, magnify) = (compressed(), if minify == gl::NEAREST { gl::NEAREST } else { gl::LINEAR });
        let [found, expected] = [fresh, plain].map(|name| {
            let filters = [(gl::TEXTURE_MIN_FILTER, minify), (gl::TEXTURE_MAG_FILTER, magnify)];
            for (parameter, value) in
                filters.into_iter().chain([(gl::TEXTURE_WRAP_S, wrap), (gl::TEXTURE_WRAP_T, wrap)])
            {
                unsafe { gl::TextureParameteri(name, parameter, value as i32) };
            }
            draw(&context, name)
        });
        assert!(expected.iter().any(|pixel| *pixel != expected[0]), "{lookup} reads nothing");
        assert_eq!(found, expected, "{lookup}");
        unsafe { gl::DeleteTextures(1, &fresh) };
    }
}

#[test]
fn an_upload_reaches_decoded_and_undecoded_rows_but_not_an_earlier_draw() {
    let (context, name) = (context(), texture(gl::TEXTURE_2D_ARRAY, DXT1, [1024, 1024, 2]));
    let fill = |layer, (block, _)| upload(name, [0, 0, layer], [1024; 2], &vec![block; 1 << 16]);
    fill(0, RED);
    fill(1, RED);
    use_lookup(&context, "sampler2DArray", "texelFetch(image, ivec3(number, 0, 0), 0)");
    assert_eq!(draw(&context, name), [RED.1; 64]);
    fill(0, GREEN);
    use_lookup(&context, "sampler2DArray", "texelFetch(image, ivec3(0, number * 16, number % 2), 0)");
    unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    fill(1, BLUE);
    assert_eq!(context.pixels(), [GREEN.1, RED.1].repeat(32));
    assert_eq!(draw(&context, name), [GREEN.1, BLUE.1].repeat(32));
}

#[test]
fn huge_images_take_memory_only_where_they_are_used() {
    for test in ["huge_array", "huge_cube"] {
        run_in_child(&format!("compressed_images::{test}"), &[("FERROGL_THREADS", "3")]);
    }
}

fn peak() -> f64 {
    peak_megabytes(std::process::id()).unwrap()
}

#[test]
#[ignore = "measures its own process"]
fn huge_array() {
    let (context, corner, size) = (context(), 4096 - 64, [64; 2]);
    let before = peak();
    // The huge one's last layer lies past 4 GiB, and its middle one past 2 GiB.
    let [huge, small] = [67, 3].map(|layers| {
        let name = texture(gl::TEXTURE_2D_ARRAY, DXT1, [4096, 4096, layers]);
        unsafe { gl::TextureParameteri(name, gl::TEXTURE_MIN_FILTER, gl::LINEAR as i32) };
        (0..3).for_each(|step| upload(name, [corner, corner, step * (layers / 2)], size, &noise(step as u64, 256)));
        name
    });
    let layer = "number % 3 * (textureSize(image, 0).z / 2)";
    for lookup in [
        format!("texture(image, vec3(1 - at / 601, {layer}))"),
        format!("texture(image, vec3(vec2(1, 0.999 - number / 8000.0), {layer}))"),
        format!("textureGather(image, vec3(1 - at / 601, {layer}), 2)"),
        format!("texelFetch(image, ivec3(4096 - ivec2(at) * 7, {layer}), 0)"),
    ] {
        use_lookup(&context, "sampler2DArray", &lookup);
        let expected = draw(&context, small);
        assert!(expected.iter().any(|pixel| *pixel != expected[0]), "{lookup} reads nothing");
        assert_eq!(draw(&context, huge), expected, "{lookup}");
    }
    assert_eq!(read(huge, 0, [corner, corner, 66], size), read(small, 0, [corner, corner, 2], size));

    upload(huge, [4092, 4092, 66], [4; 2], &[GREEN.0]);
    use_lookup(&context, "sampler2DArray", "texture(image, vec3(vec2(4094.0 / 4096), 66))");
    assert_eq!(draw(&context, huge), [GREEN.1; 64]);
    let (pixels, mut block) = ([BLUE.1; 16], 0_u64);
    unsafe {
        gl::TextureSubImage3D(huge, 0, 0, 8, 65, 4, 4, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_ptr().cast());
        gl::GetCompressedTextureSubImage(huge, 0, 4092, 4092, 66, 4, 4, 1, 8, (&raw mut block).cast());
    }
    assert_eq!((read(huge, 0, [0, 8, 65], [4; 2]), block), (pixels.to_vec(), GREEN.0));
    assert!(peak() < before + 60.0, "from {before} to {} MB", peak());
}

#[test]
#[ignore = "measures its own process"]
fn huge_cube() {
    let (context, side) = (context(), 10240);
    let (before, cube) = (peak(), texture(gl::TEXTURE_CUBE_MAP, DXT1, [side, side, 6]));
    // The right edge of +x meets the left edge of -z.
    upload(cube, [side - 4, side / 2 - 4, 0], [4, 8], &[RED.0; 2]);
    upload(cube, [0, side / 2 - 4, 5], [4, 8], &[BLUE.0; 2]);
    unsafe { gl::Enable(gl::TEXTURE_CUBE_MAP_SEAMLESS) };
    use_lookup(&context, "samplerCube", "texture(image, vec3(1, 0, -1))");
    let [red, green, blue, _] = draw(&context, cube)[0];
    assert!(red.abs_diff(128) < 3 && green == 0 && blue.abs_diff(128) < 3, "{red} {green} {blue}");
    assert!(peak() < before + 60.0, "from {before} to {} MB", peak());
}

#[test]
fn a_border_on_a_compressed_image_is_an_invalid_operation_but_in_es() {
    let error = |context: Context| {
        unsafe { gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, gl::COMPRESSED_RGB8_ETC2, 0, 0, -1, 0, std::ptr::null()) };
        context.error()
    };
    assert_eq!(error(Context::new(1, 1)), gl::INVALID_OPERATION);
    assert_eq!(error(Context::es(1, 1, [3, 0]).unwrap()), gl::INVALID_VALUE);
}
