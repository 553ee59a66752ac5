//! Transforms, lighting, texturing and fog without shaders, and the state around them.

use conformance::gl;
use conformance::harness::Context;

/// `GL_2D`. The bindings lack the constants that start with a digit.
const FEEDBACK_2D: u32 = 0x0600;

fn fill() {
    unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
}

#[track_caller]
fn assert_near(found: [u8; 4], expected: [u8; 4]) {
    assert!(
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1),
        "{found:?} is not {expected:?}"
    );
}

fn use_texture(format: u32, texels: &[[u8; 4]]) {
    unsafe {
        gl::Enable(gl::TEXTURE_2D);
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MAG_FILTER, gl::NEAREST as i32);
        let width = texels.len() as i32;
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            format as i32,
            width,
            1,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            texels.as_ptr().cast(),
        );
    }
}

#[test]
fn matrices_multiply_on_the_right_and_stacks_have_ends() {
    let context = Context::new(4, 4);
    unsafe {
        gl::Scalef(2.0, 2.0, 2.0);
        gl::PushMatrix();
        gl::Translatef(1.0, 2.0, 3.0);
        assert_eq!(context.floats::<16>(gl::MODELVIEW_MATRIX)[12..], [2.0, 4.0, 6.0, 1.0]);
        gl::PopMatrix();
        gl::PopMatrix();
        assert_eq!(context.error(), gl::STACK_UNDERFLOW);
        (0..context.integer(gl::MAX_MODELVIEW_STACK_DEPTH)).for_each(|_| gl::PushMatrix());
        assert_eq!(context.error(), gl::STACK_OVERFLOW);
        assert_eq!(context.floats::<16>(gl::MODELVIEW_MATRIX)[12..], [0.0, 0.0, 0.0, 1.0]);
    }
}

#[test]
fn a_light_gives_ambient_and_diffuse_terms_and_follows_the_color_material() {
    let context = Context::new(4, 4);
    unsafe {
        gl::Enable(gl::LIGHTING);
        gl::Enable(gl::LIGHT0);
        gl::Normal3f(0.0, 0.866_025_4, 0.5);
        fill();
        // 0.2 * 0.2 + 0.8 * 0.5
        assert_near(context.pixel(1, 1), [112, 112, 112, 255]);
        gl::Enable(gl::COLOR_MATERIAL);
        gl::Color4f(1.0, 0.0, 0.0, 0.2);
        gl::Disable(gl::COLOR_MATERIAL);
        gl::Color3f(0.0, 1.0, 0.0);
        fill();
        assert_near(context.pixel(1, 1), [178, 0, 0, 51]);
    }
}

#[test]
fn a_back_face_takes_the_back_material_with_two_sided_lighting() {
    let context = Context::new(4, 4);
    unsafe {
        gl::Enable(gl::LIGHTING);
        gl::LightModelfv(gl::LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        gl::LightModeli(gl::LIGHT_MODEL_TWO_SIDE, 1);
        gl::Materialfv(gl::BACK, gl::EMISSION, [0.0, 0.0, 1.0, 1.0].as_ptr());
        gl::Rectf(1.0, -1.0, -1.0, 1.0);
    }
    assert_eq!(context.pixel(1, 1), [0, 0, 255, 255]);
}

#[test]
fn texture_environments_depend_on_the_base_format() {
    let context = Context::new(4, 4);
    let cases = [
        (gl::MODULATE, gl::RGBA, [100, 50, 0, 26]),
        (gl::REPLACE, gl::RGB, [200, 100, 0, 128]),
        (gl::REPLACE, gl::ALPHA, [128, 128, 128, 51]),
        (gl::DECAL, gl::RGBA, [142, 122, 102, 128]),
        (gl::ADD, gl::INTENSITY, [255; 4]),
        (gl::BLEND, gl::LUMINANCE, [28, 28, 28, 128]),
    ];
    for (mode, format, expected) in cases {
        use_texture(format, &[[200, 100, 0, 51]]);
        unsafe {
            gl::TexEnvi(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, mode as i32);
            gl::Color4ub(128, 128, 128, 128);
        }
        fill();
        assert_near(context.pixel(1, 1), expected);
    }
}

#[test]
fn coordinates_are_divided_by_q_only_once_it_is_given() {
    let context = Context::new(4, 4);
    use_texture(gl::RGBA, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    for (q, expected) in [(1.0, [0, 255, 0, 255]), (2.0, [255, 0, 0, 255]), (1.0, [0, 255, 0, 255])] {
        unsafe { gl::TexCoord4f(0.75, 0.0, 0.0, q) };
        fill();
        assert_eq!(context.pixel(1, 1), expected);
    }
}

#[test]
fn fog_uses_the_distance_of_each_fragment_even_across_the_eye_plane() {
    let context = Context::new(4, 4);
    unsafe {
        gl::Enable(gl::FOG);
        gl::Fogi(gl::FOG_MODE, gl::LINEAR as i32);
        gl::Begin(gl::QUADS);
        for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
            gl::Vertex3f(x, y, x);
        }
        gl::End();
    }
    assert_near(context.pixel(0, 0), [64, 64, 64, 255]);
    assert_near(context.pixel(2, 0), [191, 191, 191, 255]);
}

#[test]
fn clip_planes_and_the_alpha_test_remove_fragments() {
    let context = Context::new(4, 4);
    unsafe {
        gl::ClipPlane(gl::CLIP_PLANE0, [1.0, 0.0, 0.0, 0.0].as_ptr());
        gl::Enable(gl::CLIP_PLANE0);
        gl::Enable(gl::ALPHA_TEST);
        gl::AlphaFunc(gl::GREATER, 0.5);
        fill();
        gl::Color4f(1.0, 0.0, 0.0, 0.5);
        fill();
    }
    assert_eq!([context.pixel(1, 1), context.pixel(2, 1)], [[0; 4], [255; 4]]);
}

#[test]
fn popping_attributes_restores_only_the_pushed_groups() {
    let context = Context::new(4, 4);
    unsafe {
        gl::PushAttrib(gl::FOG_BIT | gl::CURRENT_BIT);
        gl::Enable(gl::FOG);
        gl::Enable(gl::LIGHTING);
        gl::Fogf(gl::FOG_END, 5.0);
        gl::Color3f(0.0, 0.0, 0.0);
        gl::PopAttrib();
    }
    assert_eq!([gl::FOG, gl::LIGHTING, gl::FOG_END].map(|name| context.integer(name)), [0, 1, 1]);
    assert_eq!(context.floats(gl::CURRENT_COLOR), [1.0; 4]);
}

#[test]
fn selection_reports_the_names_and_depths_of_what_is_not_clipped() {
    let _context = Context::new(4, 4);
    let mut records = [0; 8];
    unsafe {
        gl::SelectBuffer(8, records.as_mut_ptr());
        gl::RenderMode(gl::SELECT);
        gl::PushName(7);
        gl::Rectf(2.0, 2.0, 3.0, 3.0);
        gl::LoadName(8);
        gl::Translatef(0.0, 0.0, 1.0);
        fill();
        assert_eq!(gl::RenderMode(gl::RENDER), 1);
    }
    assert_eq!(records[..4], [1, u32::MAX, u32::MAX, 8]);
}

#[test]
fn feedback_reports_an_evaluated_point_in_window_coordinates() {
    let _context = Context::new(8, 8);
    let mut tokens = [0.0; 8];
    unsafe {
        gl::FeedbackBuffer(8, FEEDBACK_2D, tokens.as_mut_ptr());
        gl::RenderMode(gl::FEEDBACK);
        gl::Map1f(gl::MAP1_VERTEX_3, 0.0, 2.0, 3, 3, [-1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0].as_ptr());
        gl::Enable(gl::MAP1_VERTEX_3);
        gl::Begin(gl::POINTS);
        gl::EvalCoord1f(1.0);
        gl::End();
        assert_eq!(gl::RenderMode(gl::RENDER), 3);
    }
    assert_eq!(tokens[..3], [gl::POINT_TOKEN as f32, 4.0, 6.0]);
}

#[test]
fn a_wide_point_spills_over_the_viewport_only_from_inside_it() {
    let context = Context::new(8, 1);
    let row = |x: f32| unsafe {
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::Begin(gl::POINTS);
        gl::Vertex2f(x, 0.0);
        gl::End();
        Vec::from_iter(context.pixels().iter().map(|pixel| pixel[0] / 255))
    };
    unsafe {
        gl::Viewport(0, 0, 4, 1);
        gl::PointSize(4.0);
    }
    assert_eq!([0.5, 1.5, 2.5].map(row), [[0, 1, 1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0, 0, 0], [0; 8]]);
}
