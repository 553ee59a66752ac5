//! Small pictures whose every pixel ES prescribes.

use conformance::gl;
use conformance::harness::Context;

fn use_shaders(context: &Context, vertex: &str, color: &str) {
    let vertex = format!("#version 300 es\nvoid main() {{ {vertex} }}");
    let fragment = format!(
        "#version 300 es\nuniform highp sampler2D image; out highp vec4 color; void main() {{ color = {color}; }}"
    );
    context.use_program(&[(gl::VERTEX_SHADER, &vertex), (gl::FRAGMENT_SHADER, &fragment)], &[]);
}

const COVER: &str = "gl_Position = vec4(ivec2(gl_VertexID & 1, gl_VertexID / 2) * 4 - 1, 0, 1);";

#[test]
fn a_wide_point_beside_the_viewport_shows_inside_it_alone() {
    let context = Context::es(8, 1, [3, 0]).unwrap();
    use_shaders(&context, "gl_Position = vec4(1.5, 0, 0, 1); gl_PointSize = 6.0;", "vec4(1)");
    unsafe {
        gl::Viewport(0, 0, 4, 1);
        gl::DrawArrays(gl::POINTS, 0, 1);
    }
    assert_eq!(Vec::from_iter(context.pixels().iter().map(|pixel| pixel[0])), [0, 0, 255, 255, 0, 0, 0, 0]);
}

#[test]
fn a_wide_line_beside_the_viewport_shows_inside_it_alone() {
    let context = Context::es(8, 1, [3, 0]).unwrap();
    use_shaders(&context, "gl_Position = vec4(1.5, gl_VertexID * 8 - 4, 0, 1);", "vec4(1)");
    unsafe {
        gl::Viewport(0, 0, 4, 1);
        gl::LineWidth(6.0);
        gl::DrawArrays(gl::LINES, 0, 2);
    }
    assert_eq!(Vec::from_iter(context.pixels().iter().map(|pixel| pixel[0])), [0, 0, 255, 255, 0, 0, 0, 0]);
}

#[test]
fn one_unit_of_polygon_offset_always_changes_the_depth() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    use_shaders(&context, COVER, "vec4(1)");
    unsafe {
        gl::BindRenderbuffer(gl::RENDERBUFFER, 1);
        gl::RenderbufferStorage(gl::RENDERBUFFER, gl::DEPTH_COMPONENT16, 1, 1);
        gl::BindFramebuffer(gl::FRAMEBUFFER, 1);
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::DEPTH_ATTACHMENT, gl::RENDERBUFFER, 1);
        gl::DepthFunc(gl::ALWAYS);
        [gl::DEPTH_TEST, gl::POLYGON_OFFSET_FILL].into_iter().for_each(|capability| gl::Enable(capability));
    }
    let depths = [-1.0, 0.0, 1.0].map(|units| unsafe {
        let mut depth = 0_u16;
        gl::PolygonOffset(0.0, units);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        gl::ReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, (&raw mut depth).cast());
        depth
    });
    assert!(depths[0] < depths[1] && depths[1] < depths[2], "{depths:?}");
}

#[test]
fn a_fetch_decodes_srgb_even_where_a_lookup_skips_that() {
    const SRGB_DECODE: [u32; 2] = [0x8a48, 0x8a4a];
    let context = Context::es(1, 1, [3, 0]).unwrap();
    assert_eq!(super::define(&context, gl::SRGB8_ALPHA8, gl::RGBA, gl::UNSIGNED_BYTE, [188; 4]), gl::NO_ERROR);
    unsafe { gl::TexParameteri(gl::TEXTURE_2D, SRGB_DECODE[0], SRGB_DECODE[1] as i32) };
    let reds = ["texture(image, vec2(0.5))", "texelFetch(image, ivec2(0), 0)"].map(|color| {
        use_shaders(&context, COVER, color);
        unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
        context.pixel(0, 0)[0]
    });
    assert_eq!(reds, [188, 128]);
}
