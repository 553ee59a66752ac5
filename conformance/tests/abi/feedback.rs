//! Transform feedback objects and streams, and the queries that watch draws.

use conformance::gl;

use crate::core_profile::{COVER, buffer, contents, context, create, measure, use_recorded_program};

const COUNTING: &str = "#version 460\n out int id; void main() { id = gl_VertexID; gl_Position = vec4(0, 0, 0, 1); }";

const TWO_STREAMS: &str = "#version 460
    layout(points) in;
    layout(points, max_vertices = 3) out;
    in int id[];
    layout(stream = 0) out int once;
    layout(stream = 2) out int twice;
    void main() {
        once = id[0]; EmitStreamVertex(0);
        twice = 10 + id[0]; EmitStreamVertex(2);
        twice = 20 + id[0]; EmitStreamVertex(2);
    }";

#[test]
fn a_paused_object_carries_on_where_it_stopped() {
    let context = context();
    use_recorded_program(&context, &[(gl::VERTEX_SHADER, COUNTING)], &[c"id"]);
    let outputs = [0; 2].map(|_| buffer(&[-1; 4]));
    unsafe {
        let objects = outputs.map(|output| {
            let object = create(|name| gl::CreateTransformFeedbacks(1, name));
            gl::TransformFeedbackBufferBase(object, 0, output);
            object
        });
        for (object, first) in objects.into_iter().zip([5, 50]) {
            gl::BindTransformFeedback(gl::TRANSFORM_FEEDBACK, object);
            gl::BeginTransformFeedback(gl::POINTS);
            gl::DrawArrays(gl::POINTS, first, 2);
            gl::BindTransformFeedback(gl::TRANSFORM_FEEDBACK, 0);
            assert_eq!(context.error(), gl::INVALID_OPERATION);
            gl::PauseTransformFeedback();
            gl::DrawArrays(gl::LINES, 90, 2);
        }
        gl::BindTransformFeedback(gl::TRANSFORM_FEEDBACK, objects[0]);
        gl::ResumeTransformFeedback();
        gl::DrawArrays(gl::POINTS, 9, 1);
        gl::EndTransformFeedback();
        assert_eq!(outputs.map(|output| contents::<i32>(output, 4)), [[5, 6, 9, -1], [50, 51, -1, -1]]);
        assert_eq!(
            measure(gl::PRIMITIVES_GENERATED, 0, || gl::DrawTransformFeedbackInstanced(gl::POINTS, objects[0], 2)),
            6
        );
        assert_eq!(context.error(), gl::NO_ERROR);
        gl::DeleteTransformFeedbacks(1, &objects[1]);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
    }
}

#[test]
fn each_stream_fills_and_overflows_by_itself() {
    let context = context();
    let shaders = [(gl::VERTEX_SHADER, COUNTING), (gl::GEOMETRY_SHADER, TWO_STREAMS)];
    use_recorded_program(&context, &shaders, &[c"once", c"gl_NextBuffer", c"twice"]);
    let outputs = [0; 2].map(|_| buffer(&[-1; 5]));
    let draw = || unsafe {
        gl::BindBuffersBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 2, outputs.as_ptr());
        gl::BeginTransformFeedback(gl::POINTS);
        gl::DrawArrays(gl::POINTS, 0, 3);
        gl::EndTransformFeedback();
    };
    let by_stream = |target: u32| [0, 1, 2].map(|stream| measure(target, stream, draw));
    assert_eq!(by_stream(gl::PRIMITIVES_GENERATED), [3, 0, 6]);
    assert_eq!(by_stream(gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN), [3, 0, 5]);
    assert_eq!(by_stream(gl::TRANSFORM_FEEDBACK_STREAM_OVERFLOW), [0, 0, 1]);
    assert_eq!(outputs.map(|output| contents::<i32>(output, 5)), [[0, 1, 2, -1, -1], [10, 20, 11, 21, 12]]);
    assert_eq!(context.error(), gl::NO_ERROR);
    unsafe { gl::DrawArrays(gl::LINES, 0, 2) };
    assert_eq!(context.error(), gl::INVALID_OPERATION, "the geometry shader takes points");
}

#[test]
fn query_results_reach_buffers_and_conditions() {
    let context = context();
    context.use_program(&[(gl::VERTEX_SHADER, COVER)], &[]);
    let draw = || unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    assert_eq!([gl::VERTICES_SUBMITTED, gl::PRIMITIVES_SUBMITTED].map(|target| measure(target, 0, draw)), [3, 1]);
    unsafe {
        let (query, results) = (create(|name| gl::GenQueries(1, name)), buffer(&[7_u32; 4]));
        gl::BeginQuery(gl::SAMPLES_PASSED, query);
        draw();
        gl::EndQuery(gl::SAMPLES_PASSED);
        gl::GetQueryBufferObjectui64v(query, results, gl::QUERY_RESULT, 4);
        assert_eq!(contents::<u32>(results, 4), [7, 64, 0, 7]);
        for (mode, samples) in [(gl::QUERY_WAIT, 64), (gl::QUERY_WAIT_INVERTED, 0)] {
            gl::BeginConditionalRender(query, mode);
            assert_eq!(measure(gl::SAMPLES_PASSED, 0, draw), samples);
            gl::EndConditionalRender();
        }
        gl::GetQueryBufferObjectui64v(query, results, gl::QUERY_RESULT, 12);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
    }
}
