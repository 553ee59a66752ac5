//! `ARB_bindless_texture`.

use conformance::gl;
use conformance::harness::{Context, run_in_child};
use conformance::process::peak_megabytes;

use crate::core_profile::{self, COVER, buffer, texels, texture};

fn use_fragment(context: &Context, body: &str) -> u32 {
    let fragment = format!("#version 460\n#extension GL_ARB_bindless_texture : require\nout vec4 color;\n{body}");
    context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, &fragment)], &[])
}

fn fill(texture: u32, red: u8) {
    unsafe { gl::ClearTexImage(texture, 0, gl::RGBA, gl::UNSIGNED_BYTE, [red, 0, 0, 255].as_ptr().cast()) };
}

/// A texture of one texel, and its resident handle.
fn resident(red: u8) -> (u32, u64) {
    let name = texture(gl::TEXTURE_2D, gl::RGBA8, [1; 3]);
    fill(name, red);
    let handle = unsafe { gl::GetTextureHandleARB(name) };
    unsafe { gl::MakeTextureHandleResidentARB(handle) };
    (name, handle)
}

/// The red of each pixel in the bottom row.
fn draw(context: &Context) -> Vec<u8> {
    unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    assert_eq!(context.error(), gl::NO_ERROR);
    context.pixels()[..8].iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn each_pixel_takes_its_own_handle_from_a_buffer_and_a_bad_one_reads_black() {
    let context = core_profile::context();
    let [first, second, evicted] = [10, 20, 30].map(resident);
    let cube = texture(gl::TEXTURE_CUBE_MAP, gl::RGBA8, [1; 3]);
    fill(cube, 99);
    use_fragment(
        &context,
        "layout(std430) buffer All { sampler2D all[]; };
        void main() { color = texture(all[int(gl_FragCoord.x)], vec2(0.5)); }",
    );
    unsafe {
        let cube = gl::GetTextureHandleARB(cube);
        gl::MakeTextureHandleResidentARB(cube);
        gl::MakeTextureHandleNonResidentARB(evicted.1);
        let handles = [first.1, second.1, first.1, evicted.1, cube, 0, u64::MAX, second.1];
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, buffer(&handles));
        assert_eq!(draw(&context), [10, 20, 10, 0, 0, 0, 0, 20]);
        fill(first.0, 11);
        assert_eq!(draw(&context), [11, 20, 11, 0, 0, 0, 0, 20]);
        gl::DeleteTextures(1, &second.0);
        assert_eq!(draw(&context)[1], 0);
        // The new handle takes the slot of the one that is gone.
        assert_ne!(resident(40).1, second.1);
        assert_eq!((gl::IsTextureHandleResidentARB(second.1), context.error()), (0, gl::INVALID_OPERATION));
    }
}

#[test]
fn a_bindless_uniform_takes_a_unit_or_a_handle_and_a_handle_freezes_its_texture() {
    let context = core_profile::context();
    let [(bound, _), (frozen, handle)] = [10, 20].map(resident);
    use_fragment(
        &context,
        "layout(location = 0, bindless_sampler) uniform sampler2D either;
        layout(location = 1, binding = 3) uniform sampler2D plain;
        void main() { color = texture(either, vec2(0.5)) + texture(plain, vec2(0.5)); }",
    );
    unsafe {
        gl::BindTextureUnit(3, bound);
        gl::UniformHandleui64ARB(0, handle);
        assert_eq!(draw(&context), [30; 8]);
        gl::Uniform1i(0, 3);
        assert_eq!(draw(&context), [20; 8]);
        gl::UniformHandleui64ARB(1, handle);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::TextureParameteri(frozen, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
    }
}

#[test]
fn an_image_is_made_from_two_words_and_written() {
    let context = core_profile::context();
    let image = texture(gl::TEXTURE_2D, gl::R32UI, [1; 3]);
    use_fragment(
        &context,
        "layout(location = 0) uniform uvec2 words;
        void main() { layout(r32ui) uimage2D count = uimage2D(words); imageAtomicAdd(count, ivec2(0), 1u); }",
    );
    unsafe {
        for filter in [gl::TEXTURE_MIN_FILTER, gl::TEXTURE_MAG_FILTER] {
            gl::TextureParameteri(image, filter, gl::NEAREST as i32);
        }
        let handle = gl::GetImageHandleARB(image, 0, gl::FALSE, 0, gl::R32UI);
        gl::MakeImageHandleResidentARB(handle, gl::READ_WRITE);
        gl::Uniform2ui(0, handle as u32, (handle >> 32) as u32);
    }
    draw(&context);
    assert_eq!(texels::<u32>(image, gl::RED_INTEGER, gl::UNSIGNED_INT, 1), [64]);
}

#[test]
fn draws_in_one_pass_each_see_the_handles_and_texels_of_their_time() {
    let context = core_profile::context();
    let [first, second] = [10, 20].map(resident);
    use_fragment(
        &context,
        "layout(location = 0, bindless_sampler) uniform sampler2D image;
        void main() { color = texture(image, vec2(0.5)); }",
    );
    let draw_column = |x, handle| unsafe {
        gl::Viewport(x, 0, 1, 8);
        gl::UniformHandleui64ARB(0, handle);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
    };
    draw_column(0, first.1);
    draw_column(1, second.1);
    unsafe { gl::MakeTextureHandleNonResidentARB(second.1) };
    draw_column(2, second.1);
    let third = resident(30);
    draw_column(3, third.1);
    fill(third.0, 31);
    draw_column(4, third.1);
    assert_eq!(context.pixels()[..5].iter().map(|pixel| pixel[0]).collect::<Vec<_>>(), [10, 20, 0, 30, 31]);
}

#[test]
fn draws_keep_no_list_of_their_own_of_the_resident_handles() {
    run_in_child("bindless::many_resident_handles", &[]);
}

#[test]
#[ignore = "measures its own process"]
fn many_resident_handles() {
    let context = core_profile::context();
    let handles: Vec<u64> = (0..10_000).map(|number| resident(number as u8).1).collect();
    use_fragment(&context, "uniform One { sampler2D one; }; void main() { color = texture(one, vec2(0.5)); }");
    let (buffers, peak) =
        ([7, 9999].map(|at| buffer(&[handles[at]; 2])), || peak_megabytes(std::process::id()).unwrap());
    let before = peak();
    for round in 0..2000 {
        unsafe { gl::BindBufferBase(gl::UNIFORM_BUFFER, 0, buffers[round % 2]) };
        unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    }
    assert_eq!(draw(&context), [(9999 % 256) as u8; 8]);
    assert!(peak() < before + 20.0, "from {before} to {} MB", peak());
}
