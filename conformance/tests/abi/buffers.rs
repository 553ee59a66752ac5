//! Buffer objects as uniforms and as the target of transform feedback.

use std::ptr::null;

use conformance::gl;
use conformance::harness::Context;

/// Uses a program that records `gl_VertexID` and ten times `gl_InstanceID`, into a buffer of `vertices` pairs.
fn prepare_recording(context: &Context, vertices: usize) {
    let source = "#version 140\nflat out ivec2 ids; void main() { ids = ivec2(gl_VertexID, 10 * gl_InstanceID); }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, source)], &[]);
    unsafe {
        gl::TransformFeedbackVaryings(program, 1, &c"ids".as_ptr(), gl::INTERLEAVED_ATTRIBS);
        gl::LinkProgram(program);
        let buffer = context.buffer(gl::TRANSFORM_FEEDBACK_BUFFER, &vec![[-1; 2]; vertices]);
        gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
        gl::Enable(gl::RASTERIZER_DISCARD);
    }
}

fn recorded(vertices: usize) -> Vec<i32> {
    let mut pairs = vec![[0; 2]; vertices];
    unsafe { gl::GetBufferSubData(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 8 * vertices as isize, pairs.as_mut_ptr().cast()) };
    pairs.into_iter().map(|[vertex, instance]| vertex + instance).collect()
}

#[test]
fn feedback_records_the_primitives_of_a_restarted_indexed_draw_in_every_mode() {
    let cases: [(u32, u32, &[i32]); 7] = [
        (gl::POINTS, gl::POINTS, &[1, 2, 3, 4, 5, 6, 7]),
        (gl::LINES, gl::LINES, &[1, 2, 3, 4, 5, 6]),
        (gl::LINE_STRIP, gl::LINES, &[1, 2, 2, 3, 3, 4, 5, 6, 6, 7]),
        (gl::LINE_LOOP, gl::LINES, &[1, 2, 2, 3, 3, 4, 4, 1, 5, 6, 6, 7, 7, 5]),
        (gl::TRIANGLES, gl::TRIANGLES, &[1, 2, 3, 5, 6, 7]),
        (gl::TRIANGLE_STRIP, gl::TRIANGLES, &[1, 2, 3, 3, 2, 4, 5, 6, 7]),
        (gl::TRIANGLE_FAN, gl::TRIANGLES, &[1, 2, 3, 1, 3, 4, 5, 6, 7]),
    ];
    let context = Context::new(1, 1);
    context.buffer(gl::ELEMENT_ARRAY_BUFFER, &[21u8, 22, 23, 24, 3, 25, 26, 27]);
    for (mode, primitives, first_instance) in cases {
        let expected: Vec<i32> = [0, 10].iter().flat_map(|add| first_instance.iter().map(move |id| id + add)).collect();
        prepare_recording(&context, expected.len());
        unsafe {
            gl::Enable(gl::PRIMITIVE_RESTART);
            gl::PrimitiveRestartIndex(3);
            gl::BeginTransformFeedback(primitives);
            gl::DrawElementsInstancedBaseVertexBaseInstance(mode, 8, gl::UNSIGNED_BYTE, null(), 2, -20, 7);
            gl::EndTransformFeedback();
        }
        assert_eq!((recorded(expected.len()), context.error()), (expected, gl::NO_ERROR), "mode {mode}");
    }
}

#[test]
fn a_long_recording_keeps_its_order_and_stops_at_the_last_whole_primitive() {
    const FITTING: usize = 300_000;
    let context = Context::new(1, 1);
    prepare_recording(&context, FITTING + 2);
    let targets = [gl::PRIMITIVES_GENERATED, gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN];
    let mut counts = [0; 2];
    unsafe {
        targets.into_iter().zip(1..).for_each(|(target, query)| gl::BeginQuery(target, query));
        gl::BeginTransformFeedback(gl::TRIANGLES);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        gl::DrawArrays(gl::TRIANGLES, 3, FITTING as i32 + 30);
        gl::EndTransformFeedback();
        targets.into_iter().for_each(|target| gl::EndQuery(target));
        counts.iter_mut().zip(1..).for_each(|(count, query)| gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, count));
    }
    assert_eq!(counts, [100_011, 100_000]);
    assert!(recorded(FITTING + 2).into_iter().eq((0..FITTING as i32).chain([-2; 2])));
}

#[test]
fn while_feedback_is_active_its_mode_program_and_buffers_are_fixed() {
    let context = Context::new(1, 1);
    prepare_recording(&context, 4);
    let calls: [fn(); 4] = unsafe {
        [
            || gl::DrawArrays(gl::LINES, 0, 2),
            || gl::UseProgram(0),
            || gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 0),
            || gl::BeginTransformFeedback(gl::POINTS),
        ]
    };
    unsafe { gl::BeginTransformFeedback(gl::POINTS) };
    for call in calls {
        call();
        assert_eq!(context.error(), gl::INVALID_OPERATION);
    }
}

#[test]
fn each_draw_sees_the_uniform_buffer_as_it_is_then() {
    let context = Context::new(1, 1);
    let source = "#version 140\nuniform Block { vec4 color; }; out vec4 result; void main() { result = color; }";
    context.use_program(
        &[
            (gl::VERTEX_SHADER, "#version 140\nvoid main() { gl_Position = vec4(0, 0, 0, 1); }"),
            (gl::FRAGMENT_SHADER, source),
        ],
        &[],
    );
    let access = gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
    let red = || {
        unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
        context.pixel(0, 0)[0]
    };
    unsafe {
        gl::BindBufferBase(gl::UNIFORM_BUFFER, 0, 1);
        gl::BufferStorage(gl::UNIFORM_BUFFER, 16, [1f32; 4].as_ptr().cast(), access | gl::DYNAMIC_STORAGE_BIT);
        assert_eq!(red(), 255);
        gl::BufferSubData(gl::UNIFORM_BUFFER, 0, 4, [0.2f32].as_ptr().cast());
        assert_eq!(red(), 51);
        let mapped = gl::MapBufferRange(gl::UNIFORM_BUFFER, 0, 16, access).cast::<f32>();
        for (value, expected) in [(0.4, 102), (0.6, 153)] {
            mapped.write(value);
            assert_eq!(red(), expected);
        }
    }
}
