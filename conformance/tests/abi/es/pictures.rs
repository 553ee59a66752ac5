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

#[test]
fn a_shader_can_read_the_depth_and_stencil_under_its_fragment() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    let vertex = "#version 300 es\nvoid main() { gl_Position = vec4(0, 0, -0.5, 1); gl_PointSize = 1.0; }";
    let fragment = "#version 300 es
        #extension GL_ARM_shader_framebuffer_fetch_depth_stencil : require
        out highp vec4 color;
        void main() { color = vec4(gl_LastFragDepthARM, float(gl_LastFragStencilARM) / 255.0, 0, 1); }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[]);
    unsafe {
        gl::ClearDepthf(0.8);
        gl::ClearStencil(7);
        gl::Clear(gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
        gl::Enable(gl::DEPTH_TEST);
        gl::DepthFunc(gl::LEQUAL);
        gl::DrawArrays(gl::POINTS, 0, 1);
        assert_eq!(context.pixel(0, 0), [204, 7, 0, 255]);
        // The second point sees the first one's depth.
        gl::Clear(gl::DEPTH_BUFFER_BIT);
        gl::DrawArrays(gl::POINTS, 0, 2);
        assert_eq!(context.pixel(0, 0), [64, 7, 0, 255]);
    }
}

#[test]
fn small_formats_have_only_their_own_precision() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    let cases = [
        (gl::RGB565, [5, 0], [99, 101, 99, 255]),
        (gl::RGBA4, [4, 4], [102; 4]),
        (gl::RGB5_A1, [5, 1], [99, 99, 99, 0]),
    ];
    for (format, bits, rounded) in cases {
        unsafe {
            gl::BindRenderbuffer(gl::RENDERBUFFER, 1);
            gl::RenderbufferStorage(gl::RENDERBUFFER, format, 1, 1);
            gl::BindFramebuffer(gl::FRAMEBUFFER, 1);
            gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, 1);
            gl::ClearColor(0.39, 0.39, 0.39, 0.39);
            gl::Clear(gl::COLOR_BUFFER_BIT);
        }
        assert_eq!(
            ([gl::RED_BITS, gl::ALPHA_BITS].map(|name| context.integer(name)), context.pixel(0, 0)),
            (bits, rounded)
        );
    }
}
