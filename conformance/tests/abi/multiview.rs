//! `OVR_multiview` and `OVR_multiview2`.

use conformance::gl;

use crate::core_profile::{self, COVER, create, texels, texture};
use crate::foreign::{DRIVER, call};

#[test]
fn a_draw_and_a_clear_reach_each_view_and_no_other_layer() {
    let context = core_profile::context();
    let vertex = "#version 460
        #extension GL_OVR_multiview2 : require
        layout(num_views = 2) in;
        flat out uint tens;
        void main() { gl_Position = vec4(float(gl_ViewID_OVR) - 0.5, 0, 0, 1); tens = 10u * (gl_ViewID_OVR + 1u); }";
    let fragment = "#version 460
        #extension GL_OVR_multiview2 : require
        flat in uint tens;
        out uint color;
        void main() { color = tens + gl_ViewID_OVR; }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[]);
    let layers = texture(gl::TEXTURE_2D_ARRAY, gl::R32UI, [2, 1, 4]);
    unsafe {
        gl::DrawArrays(gl::POINTS, 0, 1);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
    }
    let framebuffer = context.integer(gl::FRAMEBUFFER_BINDING);
    call!(DRIVER.glNamedFramebufferTextureMultiviewOVR(framebuffer, gl::COLOR_ATTACHMENT0, layers, 0, 1, 2));
    unsafe {
        gl::Viewport(0, 0, 2, 1);
        gl::ClearBufferuiv(gl::COLOR, 0, [7; 4].as_ptr());
        gl::DrawArrays(gl::POINTS, 0, 1);
        let drawn = texels::<u32>(layers, gl::RED_INTEGER, gl::UNSIGNED_INT, 8);
        assert_eq!((drawn, context.error()), (vec![0, 0, 10, 7, 7, 21, 0, 0], gl::NO_ERROR));

        context.pixel(0, 0);
        assert_eq!(context.error(), gl::INVALID_FRAMEBUFFER_OPERATION);
        context.use_program(&[(gl::VERTEX_SHADER, COVER)], &[]);
        gl::DrawArrays(gl::POINTS, 0, 1);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        let depths = texture(gl::TEXTURE_2D_ARRAY, gl::DEPTH_COMPONENT16, [2, 1, 4]);
        for (first, views, status) in [
            (2, 2, gl::FRAMEBUFFER_COMPLETE),
            (3, 2, gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT),
            (0, 3, gl::FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR),
        ] {
            gl::FramebufferTextureMultiviewOVR(gl::FRAMEBUFFER, gl::DEPTH_ATTACHMENT, depths, 0, first, views);
            assert_eq!(gl::CheckFramebufferStatus(gl::FRAMEBUFFER), status);
        }
    }
}
