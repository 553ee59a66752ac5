//! What decides which samples a primitive reaches: smoothing, depth bounds and sample locations.

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::{COVER, context, create, measure};

const WHITE: &str = "#version 460\nout vec4 color; void main() { color = vec4(1); }";

fn reds_of_row(context: &Context, y: i32) -> Vec<u8> {
    (0..8).map(|x| context.pixel(x, y)[0]).collect()
}

#[test]
fn a_smooth_polygon_has_its_alpha_scaled_by_the_area_that_it_covers() {
    let context = Context::new(8, 8);
    unsafe {
        gl::Ortho(0.0, 8.0, 0.0, 8.0, -1.0, 1.0);
        gl::Enable(gl::POLYGON_SMOOTH);
        gl::Enable(gl::BLEND);
        gl::BlendFunc(gl::SRC_ALPHA, gl::ONE);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::Rectf(1.75, 1.0, 6.5, 7.0);
    }
    // The diagonal between its two triangles crosses these rows, and must not show.
    for y in 2..6 {
        let reds = reds_of_row(&context, y);
        assert!(
            reds.iter().zip([0, 64, 255, 255, 255, 255, 128, 0]).all(|(red, area)| red.abs_diff(area) <= 8),
            "{reds:?}"
        );
    }
}

#[test]
fn depth_bounds_test_the_stored_depth_before_the_stencil_test() {
    let context = context();
    let ramp = "#version 460\nvoid main() { gl_FragDepth = floor(gl_FragCoord.x) / 8.0; }";
    unsafe {
        context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, ramp)], &[]);
        gl::Enable(gl::DEPTH_TEST);
        gl::DepthFunc(gl::ALWAYS);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        gl::Clear(gl::COLOR_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
        gl::Disable(gl::DEPTH_TEST);

        context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, WHITE)], &[]);
        gl::Enable(gl::DEPTH_BOUNDS_TEST_EXT);
        gl::DepthBoundsEXT(0.25, 0.5);
        gl::Enable(gl::STENCIL_TEST);
        gl::StencilOp(gl::INCR, gl::INCR, gl::INCR);
        assert_eq!(measure(gl::SAMPLES_PASSED, 0, || gl::DrawArrays(gl::TRIANGLES, 0, 3)), 3 * 8);
        assert_eq!(reds_of_row(&context, 3), [0, 0, 255, 255, 255, 0, 0, 0]);
        let mut stencil = [9u8; 8];
        gl::ReadPixels(0, 3, 8, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, stencil.as_mut_ptr().cast());
        assert_eq!(stencil, [0, 0, 1, 1, 1, 0, 0, 0]);

        gl::DepthBoundsEXT(0.5, 0.25);
        assert_eq!((context.error(), context.floats(gl::DEPTH_BOUNDS_EXT)), (gl::INVALID_VALUE, [0.25, 0.5]));
    }
}

#[test]
fn samples_lie_where_the_program_puts_them() {
    let context = context();
    let left_half = "#version 460
        void main() { gl_Position = vec4(gl_VertexID == 1 ? -9 : -0.125, gl_VertexID == 2 ? 9 : -1, 0, 1); }";
    context.use_program(&[(gl::VERTEX_SHADER, left_half), (gl::FRAGMENT_SHADER, WHITE)], &[]);
    unsafe {
        let (framebuffer, color) =
            (create(|name| gl::CreateFramebuffers(1, name)), create(|name| gl::CreateRenderbuffers(1, name)));
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, framebuffer);
        assert_eq!(context.integer(gl::PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB), 0);
        gl::NamedRenderbufferStorageMultisample(color, 4, gl::RGBA8, 8, 8);
        gl::NamedFramebufferRenderbuffer(framebuffer, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, color);
        // The edge runs through the middle of the fourth column.
        let edge = || {
            gl::Clear(gl::COLOR_BUFFER_BIT);
            gl::DrawArrays(gl::TRIANGLES, 0, 3);
            gl::BlitNamedFramebuffer(framebuffer, 0, 0, 0, 8, 8, 0, 0, 8, 8, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            context.pixel(3, 2)[0]
        };
        let locations = [[0.125f32, 0.5], [0.25, 0.5], [0.375, -1.0], [0.875, 0.5]];
        gl::FramebufferSampleLocationsfvARB(gl::FRAMEBUFFER, 0, 4, locations.as_ptr().cast());
        assert_eq!(edge(), 128);
        gl::FramebufferParameteri(gl::FRAMEBUFFER, gl::FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB, 1);
        assert_eq!(edge(), 191);

        let mut location = [9.0; 2];
        gl::GetMultisamplefv(gl::PROGRAMMABLE_SAMPLE_LOCATION_ARB, 2, location.as_mut_ptr());
        assert_eq!((location, context.error()), ([0.375, 0.0], gl::NO_ERROR));
        let size = context.integer(gl::PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB) as u32;
        gl::NamedFramebufferSampleLocationsfvARB(framebuffer, size - 1, 2, locations.as_ptr().cast());
        assert_eq!(context.error(), gl::INVALID_VALUE);
    }
}
