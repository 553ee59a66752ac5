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
