//! Mesa's options for faulty shaders, under their own variable names.

use conformance::harness::{Context, run_in_child};

use super::link;

const VERTEX: &str = "void main() { gl_Position = vec4(0); }";
const FRAGMENT: &str = "void main() {}";

/// A variable, its value, and a version and two shaders that need it.
#[rustfmt::skip]
const CASES: [[&str; 5]; 7] = [
    ["allow_glsl_120_subset_in_110", "true", "110", "void main() { float a[2] = float[](1, 2); gl_Position = gl_Vertex * a[1]; }", FRAGMENT],
    ["allow_glsl_builtin_variable_redeclaration", "true", "330", "in int gl_VertexID; void main() { gl_Position = vec4(gl_VertexID); }", FRAGMENT],
    ["allow_glsl_cross_stage_interpolation_mismatch", "true", "330", "out vec4 v; void main() { v = vec4(1); }", "flat in vec4 v; out vec4 o; void main() { o = v; }"],
    ["allow_glsl_extension_directive_midshader", "true", "100", VERTEX, "precision lowp float;\n#extension GL_EXT_draw_instanced : enable\nvoid main() {}"],
    ["force_glsl_extensions_warn", "true", "120", VERTEX, "uniform sampler2DArray a; void main() { gl_FragColor = texture2DArray(a, vec3(0)); }"],
    ["force_compat_shaders", "true", "330", "void main() { gl_Position = ftransform(); }", FRAGMENT],
    ["force_glsl_version", "130", "110", VERTEX, "uniform sampler2D a; void main() { gl_FragColor = vec4(tanh(texture(a, vec2(0)).x)); }"],
];

#[test]
#[ignore = "run in a child process"]
fn name_the_cases_that_link() {
    let _context = Context::new(1, 1);
    let linked = CASES.iter().filter(|case| link(case[2], case[3], case[4]).is_ok());
    println!("linked {:?}", linked.map(|case| case[0]).collect::<Vec<_>>());
}

#[test]
fn each_option_lets_its_kind_of_shader_through() {
    let run = |name: &str, value: &str| run_in_child("shaders::options::name_the_cases_that_link", &[(name, value)]);
    for [name, value, ..] in CASES {
        let output = run(name, value);
        assert!(output.contains(&format!("{name:?}")), "{output}");
    }
    assert!(run("force_compat_shaders", "false").contains("linked []"));
    let output = run("force_glsl_version", "135");
    assert!(output.contains("linked []") && output.contains("force_glsl_version=135 is ignored"), "{output}");
}
