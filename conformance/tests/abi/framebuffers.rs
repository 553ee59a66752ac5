//! Framebuffer objects, clears, blits and occlusion queries.

use conformance::gl;
use conformance::harness::Context;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn bind_new_framebuffer() -> u32 {
    let mut name = 0;
    unsafe {
        gl::GenFramebuffers(1, &mut name);
        gl::BindFramebuffer(gl::FRAMEBUFFER, name);
    }
    name
}

fn attach(point: u32, format: u32, samples: i32, [width, height]: [i32; 2]) -> u32 {
    let mut name = 0;
    unsafe {
        gl::GenRenderbuffers(1, &mut name);
        gl::BindRenderbuffer(gl::RENDERBUFFER, name);
        gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, width, height);
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, name);
    }
    name
}

fn status() -> u32 {
    unsafe { gl::CheckFramebufferStatus(gl::FRAMEBUFFER) }
}

fn clear(color: [u8; 4]) {
    let [red, green, blue, alpha] = color.map(|channel| f32::from(channel) / 255.0);
    unsafe {
        gl::ClearColor(red, green, blue, alpha);
        gl::Clear(gl::COLOR_BUFFER_BIT);
    }
}

#[test]
fn the_status_says_what_is_wrong_and_an_incomplete_framebuffer_is_not_drawn_to() {
    let context = Context::new(1, 1);
    bind_new_framebuffer();
    assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    clear(RED);
    assert_eq!(context.error(), gl::INVALID_FRAMEBUFFER_OPERATION);
    attach(gl::COLOR_ATTACHMENT0, gl::DEPTH_COMPONENT16, 0, [1, 1]);
    assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    attach(gl::COLOR_ATTACHMENT0, gl::RGBA8, 0, [1, 1]);
    let depth = attach(gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 4, [1, 1]);
    assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    unsafe { gl::DeleteRenderbuffers(1, &depth) };
    assert_eq!(status(), gl::FRAMEBUFFER_COMPLETE);
}

#[test]
fn a_clear_obeys_the_scissor_and_the_write_masks() {
    let context = Context::new(2, 1);
    let mut stencil = [0u8; 4];
    clear(RED);
    unsafe {
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(1, -5, 100, 100);
        gl::ColorMask(0, 1, 1, 1);
        clear(BLUE);
        gl::StencilMask(0x0f);
        gl::ClearStencil(0x1a5);
        gl::Clear(gl::STENCIL_BUFFER_BIT);
        gl::ReadPixels(0, 0, 2, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, stencil.as_mut_ptr().cast());
    }
    assert_eq!((context.pixels(), stencil), (vec![RED, [255, 0, 255, 255]], [0, 5, 0, 0]));
}

#[test]
fn each_draw_buffer_gets_its_own_output() {
    let context = Context::new(1, 1);
    bind_new_framebuffer();
    let points = [gl::COLOR_ATTACHMENT3, gl::COLOR_ATTACHMENT0];
    attach(points[0], gl::RGBA16F, 0, [1, 1]);
    attach(points[1], gl::RGB8, 0, [1, 1]);
    let source = "void main() { gl_FragData[0] = vec4(1, 0, 0, 1); gl_FragData[1] = vec4(0, 0, 1, 0); }";
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
    unsafe {
        gl::DrawBuffers(2, points.as_ptr());
        gl::Rectf(-1.0, -1.0, 1.0, 1.0);
    }
    let read = |point: u32| {
        unsafe { gl::ReadBuffer(point) };
        context.pixel(0, 0)
    };
    assert_eq!(points.map(read), [RED, BLUE]);
    unsafe { gl::DrawBuffers(1, &gl::BACK) };
    assert_eq!(context.error(), gl::INVALID_ENUM);
}

#[test]
fn a_blit_scales_and_mirrors() {
    let context = Context::new(4, 1);
    bind_new_framebuffer();
    attach(gl::COLOR_ATTACHMENT0, gl::RGBA8, 0, [2, 1]);
    unsafe {
        gl::DrawPixels(2, 1, gl::RGBA, gl::UNSIGNED_BYTE, [RED, BLUE].as_ptr().cast());
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::BlitFramebuffer(0, 0, 2, 1, 4, 0, 0, 1, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, 0);
    }
    assert_eq!(context.pixels(), [BLUE, BLUE, RED, RED]);
}

#[test]
fn a_blit_within_one_image_reads_what_was_there_before() {
    let context = Context::new(256, 256);
    let before: Vec<[u8; 4]> = (0..=u16::MAX).map(|at| [at as u8, (at >> 8) as u8, 0, 255]).collect();
    for [x, y] in [[0, 0], [3, 0], [0, 70], [-5, -1]] {
        unsafe {
            gl::DrawPixels(256, 256, gl::RGBA, gl::UNSIGNED_BYTE, before.as_ptr().cast());
            gl::BlitFramebuffer(0, 0, 256, 256, x, y, 256 + x, 256 + y, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        }
        let moved = |pixel: &[u8; 4]| {
            let from = pixel[0].checked_add_signed(-x as i8).zip(pixel[1].checked_add_signed(-y as i8));
            from.map_or(*pixel, |(column, row)| [column, row, 0, 255])
        };
        assert!(context.pixels().into_iter().eq(before.iter().map(moved)), "by {x}, {y}");
    }
}

#[test]
fn a_blit_resolves_samples_that_cannot_be_read_directly() {
    let context = Context::new(1, 1);
    bind_new_framebuffer();
    attach(gl::COLOR_ATTACHMENT0, gl::RGBA8, 3, [1, 1]);
    assert_eq!(context.integer(gl::SAMPLES), 4);
    unsafe {
        gl::Color4ub(200, 200, 200, 200);
        gl::Rectf(-1.0, -1.0, 0.0, 1.0);
        context.pixel(0, 0);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::BlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, 0);
    }
    assert_eq!(context.pixel(0, 0), [100; 4]);
}

#[test]
fn an_occlusion_query_counts_samples_and_can_decide_later_draws() {
    let context = Context::new(8, 8);
    let count = |query: u32, right: f32| unsafe {
        let mut samples = u32::MAX;
        gl::BeginQuery(gl::SAMPLES_PASSED, query);
        gl::Rectf(-1.0, -1.0, right, 1.0);
        gl::EndQuery(gl::SAMPLES_PASSED);
        gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, &mut samples);
        samples
    };
    unsafe { gl::Enable(gl::DEPTH_TEST) };
    unsafe { gl::Clear(gl::DEPTH_BUFFER_BIT) };
    assert_eq!([count(1, -0.5), count(2, 1.0), count(3, 1.0)], [16, 48, 0]);
    for (query, color) in [(2, RED), (3, BLUE)] {
        unsafe { gl::BeginConditionalRender(query, gl::QUERY_WAIT) };
        clear(color);
        unsafe { gl::EndConditionalRender() };
    }
    assert_eq!(context.pixel(0, 0), RED);
}

#[test]
fn a_fence_is_signalled_once_it_has_been_waited_for() {
    let context = Context::new(256, 256);
    clear(RED);
    unsafe {
        let fence = gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert!([gl::CONDITION_SATISFIED, gl::ALREADY_SIGNALED].contains(&gl::ClientWaitSync(fence, 0, u64::MAX)));
        assert_eq!(gl::ClientWaitSync(fence, 0, 0), gl::ALREADY_SIGNALED);
        gl::DeleteSync(fence);
        assert_eq!((gl::ClientWaitSync(fence, 0, 0), context.error()), (gl::WAIT_FAILED, gl::INVALID_VALUE));
    }
}

#[test]
fn compatibility_contexts_share_framebuffers_and_one_can_be_released_without_a_flush() {
    const RELEASE_BEHAVIOR: i32 = 0x2097;
    let first = Context::with_attributes(1, 1, &[RELEASE_BEHAVIOR, 0]).unwrap();
    let second = first.share();
    unsafe {
        let framebuffer = crate::core_profile::create(|name| gl::GenFramebuffersEXT(1, name));
        gl::BindFramebufferEXT(gl::FRAMEBUFFER, framebuffer);
        gl::NamedRenderbufferStorageEXT(1, gl::RGBA8, 1, 1);
        gl::FramebufferRenderbufferEXT(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, 1);
        first.make_current();
        gl::BindFramebufferEXT(gl::FRAMEBUFFER, framebuffer);
        gl::ClearColor(1.0, 0.0, 0.0, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        second.make_current();
        assert_eq!((second.pixel(0, 0), second.error()), ([0; 4], gl::NO_ERROR));
        first.make_current();
        gl::Finish();
    }
    second.make_current();
    assert_eq!(second.pixel(0, 0), [255, 0, 0, 255]);
}

#[test]
fn desktop_opengl_prefers_to_read_a_window_as_rgba() {
    assert_eq!(Context::new(1, 1).integer(gl::IMPLEMENTATION_COLOR_READ_FORMAT), gl::RGBA as i32);
}

#[test]
fn stencil_is_not_blitted_between_formats_whose_depths_differ() {
    let context = Context::new(1, 1);
    let errors = [gl::DEPTH24_STENCIL8, gl::DEPTH32F_STENCIL8].map(|format| {
        bind_new_framebuffer();
        attach(gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8, 0, [1, 1]);
        let source = context.integer(gl::DRAW_FRAMEBUFFER_BINDING);
        bind_new_framebuffer();
        attach(gl::DEPTH_STENCIL_ATTACHMENT, format, 0, [1, 1]);
        unsafe {
            gl::BindFramebuffer(gl::READ_FRAMEBUFFER, source as u32);
            gl::BlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, gl::STENCIL_BUFFER_BIT, gl::NEAREST);
        }
        context.error()
    });
    assert_eq!(errors, [gl::NO_ERROR, gl::INVALID_OPERATION]);
}
