//! Immediate mode and display lists.

use conformance::gl;
use conformance::harness::Context;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const UNTOUCHED: [u8; 4] = [0; 4];

/// A row of four pixels, each one unit wide.
fn row() -> Context {
    let context = Context::new(4, 1);
    unsafe { gl::Ortho(0.0, 4.0, 0.0, 1.0, -1.0, 1.0) };
    context
}

fn color(color: [u8; 4]) {
    unsafe { gl::Color4ubv(color.as_ptr()) };
}

fn corners(x: i32) {
    for [right, up] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
        unsafe { gl::Vertex2i(x + right, up) };
    }
}

fn primitive(mode: u32, body: impl FnOnce()) {
    unsafe { gl::Begin(mode) };
    body();
    unsafe { gl::End() };
}

fn compile(name: u32, body: impl FnOnce()) {
    unsafe { gl::NewList(name, gl::COMPILE) };
    body();
    unsafe { gl::EndList() };
}

#[test]
fn batched_primitives_keep_their_own_attributes_and_stay_apart() {
    for mode in [gl::QUADS, gl::POLYGON, gl::TRIANGLE_FAN] {
        let context = row();
        for (x, shade) in [(0, RED), (1, RED), (3, GREEN)] {
            color(shade);
            primitive(mode, || corners(x));
        }
        color(BLUE);
        assert_eq!(context.pixels(), [RED, RED, UNTOUCHED, GREEN]);
    }
}

#[test]
fn the_leftover_vertices_of_one_primitive_do_not_join_the_next() {
    let context = row();
    color(RED);
    primitive(gl::QUADS, || unsafe { gl::Vertex2i(0, 0) });
    primitive(gl::QUADS, || corners(3));
    assert_eq!(context.pixels(), [UNTOUCHED, UNTOUCHED, UNTOUCHED, RED]);
}

#[test]
fn other_commands_fail_inside_a_primitive() {
    let context = row();
    primitive(gl::POINTS, || unsafe { gl::Enable(gl::FOG) });
    assert_eq!([context.error(), context.integer(gl::FOG) as u32], [gl::INVALID_OPERATION, 0]);
    unsafe { gl::End() };
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn a_material_may_change_inside_a_primitive_and_inside_a_list() {
    let context = row();
    let draw = |first: i32| {
        primitive(gl::QUADS, || {
            for (x, emission) in [(first, [1.0, 0.0, 0.0, 1.0]), (first + 1, [0.0, 1.0, 0.0, 1.0])] {
                unsafe { gl::Materialfv(gl::FRONT, gl::EMISSION, emission.as_ptr()) };
                corners(x);
            }
        });
    };
    unsafe {
        gl::Enable(gl::LIGHTING);
        gl::LightModelfv(gl::LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        draw(0);
        compile(1, || draw(2));
        gl::CallList(1);
    }
    assert_eq!(context.pixels(), [RED, GREEN, RED, GREEN]);
}

#[test]
fn a_list_takes_the_current_color_until_it_sets_its_own_and_leaves_that_current() {
    let context = row();
    compile(1, || {
        primitive(gl::QUADS, || corners(0));
        primitive(gl::QUADS, || {
            corners(1);
            color(GREEN);
            corners(2);
        });
        color(BLUE);
        primitive(gl::QUADS, || corners(3));
    });
    assert_eq!((context.pixels(), context.floats(gl::CURRENT_COLOR)), (vec![UNTOUCHED; 4], [1.0; 4]));
    color(RED);
    unsafe { gl::CallList(1) };
    assert_eq!(
        (context.pixels(), context.floats(gl::CURRENT_COLOR)),
        (vec![RED, RED, GREEN, BLUE], [0.0, 0.0, 1.0, 1.0])
    );
}

#[test]
fn a_list_copies_what_its_commands_point_to() {
    let context = row();
    let (mut positions, mut fog) = ([[1_i16, 0], [2, 0], [2, 1], [1, 1]], [0.25_f32; 4]);
    unsafe {
        gl::EnableClientState(gl::VERTEX_ARRAY);
        gl::VertexPointer(2, gl::SHORT, 0, positions.as_ptr().cast());
        compile(1, || {
            gl::Fogfv(gl::FOG_COLOR, fog.as_ptr());
            gl::DrawArrays(gl::QUADS, 0, 4);
        });
        std::hint::black_box((&mut positions, &mut fog)).0.fill([0; 2]);
        std::hint::black_box(&mut fog).fill(0.0);
        color(RED);
        gl::CallList(1);
    }
    assert_eq!(
        (context.pixels(), context.floats(gl::FOG_COLOR)),
        (vec![UNTOUCHED, RED, UNTOUCHED, UNTOUCHED], [0.25; 4])
    );
}

#[test]
fn errors_wait_until_the_list_runs() {
    let context = row();
    let bad_commands: [fn(); 2] = [|| unsafe { gl::Begin(0xffff) }, || unsafe { gl::ShadeModel(0) }];
    for command in bad_commands {
        compile(1, command);
        assert_eq!(context.error(), gl::NO_ERROR);
        unsafe { gl::CallList(1) };
        assert_eq!(context.error(), gl::INVALID_ENUM);
    }
}

#[test]
fn a_list_that_calls_itself_stops_at_the_nesting_limit() {
    let context = Context::new(4, 1);
    unsafe {
        compile(1, || {
            gl::Translatef(1.0, 0.0, 0.0);
            gl::CallList(1);
        });
        gl::CallList(1);
    }
    assert_eq!(context.floats::<16>(gl::MODELVIEW_MATRIX)[12], context.integer(gl::MAX_LIST_NESTING) as f32);
}

#[test]
fn list_names_are_contiguous_and_shared() {
    let context = row();
    compile(u32::MAX, || {});
    compile(2, || {});
    let _other = context.share();
    unsafe {
        assert_eq!(gl::GenLists(3), 3);
        gl::DeleteLists(4, i32::MAX);
        assert_eq!([2, 3, 4, u32::MAX].map(|name| gl::IsList(name)), [1, 1, 0, 1]);
    }
}

#[test]
fn a_vertex_shader_sees_a_material_only_after_the_primitive_that_sets_it() {
    let context = row();
    let shader = "void main() { gl_FrontColor = gl_FrontMaterial.emission; gl_Position = ftransform(); }";
    context.use_program(&[(gl::VERTEX_SHADER, shader)], &[]);
    let emit = |color: [u8; 4]| unsafe {
        gl::Materialfv(gl::FRONT, gl::EMISSION, color.map(|channel| f32::from(channel) / 255.0).as_ptr());
    };
    emit(RED);
    primitive(gl::QUADS, || {
        emit(GREEN);
        corners(0);
    });
    unsafe { gl::NewList(1, gl::COMPILE) };
    primitive(gl::QUADS, || {
        emit(BLUE);
        corners(1);
    });
    primitive(gl::QUADS, || corners(2));
    unsafe {
        gl::EndList();
        gl::CallList(1);
    }
    assert_eq!(context.pixels(), [RED, GREEN, BLUE, UNTOUCHED]);
}

#[test]
fn patches_in_a_list_take_the_size_that_is_set_when_it_runs() {
    let context = row();
    let vertex = "#version 400 compatibility\nvoid main() { gl_Position = ftransform(); }";
    let evaluation = "#version 400 compatibility
        layout(quads) in;
        void main() {
            gl_Position = vec4(mix(gl_in[0].gl_Position.xy, gl_in[2].gl_Position.xy, gl_TessCoord.xy), 0.0, 1.0);
            gl_FrontColor = vec4(0.0, 1.0, 0.0, 1.0);
        }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::TESS_EVALUATION_SHADER, evaluation)], &[]);
    unsafe { gl::NewList(1, gl::COMPILE) };
    primitive(gl::PATCHES, || [0, 2].into_iter().for_each(corners));
    unsafe {
        gl::EndList();
        gl::PatchParameteri(gl::PATCH_VERTICES, 4);
        gl::CallList(1);
    }
    assert_eq!(context.pixels(), [GREEN, UNTOUCHED, GREEN, UNTOUCHED]);
}
