//! Linking, and what reflection reports.

use glsl_frontend::{LinkOptions, UniformStorage};
use shader_ir::Stage::{Fragment, TessControl, TessEvaluation, Vertex};
use shader_ir::{Slot, StateVector};

use crate::{assert_refused, build, build_with, fragment};

const POSITION: &str = "void main() { gl_Position = vec4(0); }";

#[test]
fn shaders_of_one_stage_share_functions_and_globals() {
    let first = "uniform float u[]; float f(); void main() { gl_FragColor = vec4(f() + u[1]); }";
    let program = build(&[(Fragment, first), (Fragment, "uniform float u[]; float f() { return u[4]; }")]).unwrap();
    assert_eq!(program.uniforms[0].array_len, Some(5));
    assert_refused(build(&[(Fragment, first), (Fragment, "uniform float u[1];")]), "indexed past its size");
    assert_refused(build(&[(Vertex, POSITION), (Vertex, POSITION)]), "defined more than once");
}

#[test]
fn stages_must_agree() {
    let reader = "varying vec2 v; uniform int u; void main() { gl_FragColor = vec4(v, 0, 0); }";
    for (globals, reason) in [
        ("", "no output of the stage before"),
        ("varying vec3 v;", "do not match"),
        ("varying vec2 v;", "does not write it"),
        ("uniform float u;", "declared in different ways"),
    ] {
        assert_refused(build(&[(Vertex, &*format!("{globals} {POSITION}")), (Fragment, reader)]), reason);
    }
}

#[test]
fn a_buffer_member_that_is_sized_at_run_time_is_so_in_every_stage() {
    let link = |vertex: &str, fragment: &str| {
        let stage = |size: &str, main: &str| format!("#version 450\nbuffer B {{ float v[{size}]; }}; {main}");
        let vertex = stage(vertex, "void main() { gl_Position = vec4(v[0]); }");
        build(&[(Vertex, &*vertex), (Fragment, &*stage(fragment, "out vec4 c; void main() { c = vec4(v[0]); }"))])
    };
    assert!(link("", "").is_ok() && link("1", "1").is_ok());
    assert_refused(link("", "1"), "whether its last member has a size");
    assert_refused(link("1", ""), "whether its last member has a size");
}

#[test]
fn only_used_uniforms_are_listed_and_they_start_with_their_initializers() {
    let source = "#version 120
        struct S { bool b; vec2 v[2]; };
        uniform S s[2];
        uniform float unused, first = 2.0;
        void main() { gl_FragColor = vec4(s[1].v[1], first, gl_Fog.end); }";
    let program = fragment(source).unwrap();
    let names: Vec<&str> = program.uniforms.iter().map(|uniform| &*uniform.name).collect();
    assert_eq!(names[..6], ["s[0].b", "s[0].v", "s[1].b", "s[1].v", "first", "gl_Fog.color"]);
    assert_eq!(program.uniforms[3].storage, UniformStorage::Default { word: 6, location: 4 });
    assert_eq!(program.uniform_words[10..], [2.0_f32.to_bits()]);
    assert_eq!(program.stages[0].state, [StateVector::FogParameters]);
}

#[test]
fn block_members_lie_where_std140_puts_them() {
    let source = "#version 140
        struct S { float x; };
        layout(std140) uniform B { float a; vec3 b; float c; float d[2]; layout(row_major) mat2x3 e; S f; bool g; };
        void main() {}";
    let program = fragment(source).unwrap();
    let places = program.uniforms.iter().map(|uniform| match uniform.storage {
        UniformStorage::Block { offset, array_stride, matrix_stride, .. } => [offset, array_stride, matrix_stride],
        other => panic!("{other:?}"),
    });
    let expected = [[0, 0, 0], [16, 0, 0], [28, 0, 0], [32, 16, 0], [64, 0, 16], [112, 0, 0], [128, 0, 0]];
    assert_eq!(places.collect::<Vec<_>>(), expected);
    assert_eq!(program.uniform_blocks[0].bytes, 144);
}

#[test]
fn attributes_avoid_bound_locations_and_gl_vertex() {
    let source =
        "attribute vec4 a, b, idle; attribute mat2 m; void main() { gl_Position = ftransform() + a + b + m[0].x; }";
    let mut options = LinkOptions::default();
    options.attribute_locations.insert("b".to_owned(), 2);
    let attributes = build_with(&[(Vertex, source)], &options).unwrap().inputs;
    let location =
        |name| attributes.iter().find(|attribute| attribute.name == name).map(|attribute| attribute.location);
    assert_eq!(
        ["a", "b", "m", "gl_Vertex", "idle"].map(location),
        [Some(Some(1)), Some(Some(2)), Some(Some(3)), Some(None), None]
    );
}

#[test]
fn transform_feedback_finds_outputs_that_no_stage_reads() {
    let source = "#version 150\nout vec2 v[2]; void main() { v[1] = vec2(1); gl_PointSize = 1.0; }";
    let capture = |names: &[&str]| {
        let options =
            LinkOptions { captures: names.iter().map(|&name| name.to_owned()).collect(), ..LinkOptions::default() };
        build_with(&[(Vertex, source)], &options)
    };
    let words = capture(&["v[1]", "gl_SkipComponents1", "gl_PointSize"]).unwrap().feedback_buffers.remove(0).words;
    assert_eq!(words, [Some(Slot::GENERIC.offset(2)), Some(Slot::GENERIC.offset(3)), None, Some(Slot::POINT_SIZE)]);
    assert_refused(capture(&["v", "v[0]"]), "recorded twice");
    assert_refused(capture(&["v[2]"]), "no output");
}

#[test]
fn the_stages_of_an_es_program_match_by_its_own_rules() {
    let pair = |vertex: &str, fragment: &str| {
        let source = |globals: &str| format!("#version 320 es\nprecision highp float; {globals} void main() {{}}");
        build(&[(Vertex, source(vertex)), (Fragment, source(fragment))])
    };
    assert!(pair("uniform B { lowp float a; };", "uniform B { highp float a; };").is_ok());
    assert_refused(pair("uniform struct S { lowp float a; } s;", "uniform struct S { float a; } s;"), "precision");
    assert_refused(pair("uniform B { float a; };", "uniform B { float a; } b;"), "instance name");
    assert_refused(pair("layout(row_major) uniform B { float a; };", "uniform B { float a; };"), "`row_major`");
    assert_refused(pair("buffer B { float a[]; };", "buffer B { float a[1]; };"), "its size");
    assert_refused(pair("flat out float a;", "in float a;"), "interpolation");
    let unused: String = (0..16).map(|number| format!("uniform B{number} {{ float a{number}; }};")).collect();
    assert_refused(pair(&unused, ""), "16 uniform blocks");
}

#[test]
fn tessellation_in_es_needs_both_stages_and_may_pass_nested_types() {
    let source = |globals: &str| format!("#version 320 es\n{globals} void main() {{}}");
    let nested = "struct S { float a[2]; };";
    let mut stages = vec![
        (Vertex, source("")),
        (Fragment, source("")),
        (TessEvaluation, source(&format!("layout(quads) in; {nested} in B {{ S s; }} b[];"))),
    ];
    assert_refused(build(&stages), "needs a control shader");
    stages.push((TessControl, source(&format!("layout(vertices = 1) out; {nested} out B {{ S s; }} b[];"))));
    assert!(build(&stages).is_ok());
    assert_refused(build(&[(TessControl, source(&format!("{nested} patch out S s;")))]), "nested");
}

#[test]
fn an_offset_holds_up_to_the_end_of_the_largest_block() {
    let with_offset = |offset: u32| {
        let block = format!("layout(std430) buffer B {{ layout(offset = {offset}) float last; }};");
        fragment(format!("#version 440\n{block} void main() {{ last = 1.0; }}"))
    };
    let most = glsl_frontend::Limits::DEFAULT.storage_block_bytes;
    assert_eq!(with_offset(most - 4).unwrap().storage_blocks[0].bytes, most);
    assert_refused(with_offset(most - 5), "multiple of 4");
    assert_refused(with_offset(most), "larger than");
}

#[test]
fn a_patch_output_cannot_share_a_location_with_one_for_each_vertex() {
    let with_location = |location: u32| {
        let control = format!(
            "#version 440\nlayout(vertices = 1) out; layout(location = 1) patch out float a;
            layout(location = {location}, component = 3) out float b[]; void main() {{}}"
        );
        let evaluation = "#version 440\nlayout(quads) in; void main() {}".to_owned();
        let vertex = "#version 440\nvoid main() {}".to_owned();
        build(&[(Vertex, vertex), (TessControl, control), (TessEvaluation, evaluation)])
    };
    assert!(with_location(2).is_ok());
    assert_refused(with_location(1), "shares a location");
}

#[test]
fn members_and_vertices_are_listed_at_their_locations() {
    let source = "#version 440
        layout(triangles) in; layout(points, max_vertices = 1) out;
        struct Pair { float a, b; };
        layout(location = 1) in Pair pairs[];
        layout(location = 4) out Block { vec4 first; layout(location = 2) vec4 second; vec4 third; };
        void main() { first = second = third = vec4(pairs[0].a + pairs[2].b); EmitVertex(); }";
    let options = LinkOptions { separable: true, ..LinkOptions::default() };
    let program = build_with(&[(shader_ir::Stage::Geometry, source)], &options).unwrap();
    let all = || program.inputs.iter().chain(&program.outputs);
    let location = |name: &str| all().find(|variable| variable.name == name).and_then(|variable| variable.location);
    assert_eq!(["pairs[0].a", "pairs[2].b", "first", "second", "third"].map(location), [1, 2, 4, 2, 3].map(Some));
}

#[test]
fn only_an_active_array_of_counters_must_fit_in_a_buffer() {
    let with_body = |body: &str| {
        let counters = "layout(binding = 0, offset = 16380) uniform atomic_uint counters[2];";
        fragment(format!("#version 430\n{counters} void main() {{ {body} }}"))
    };
    assert!(with_body("").is_ok());
    assert_refused(with_body("atomicCounterIncrement(counters[1]);"), "largest buffer");
}
