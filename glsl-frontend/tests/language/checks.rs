//! What each dialect accepts and refuses.

use crate::{assert_refused, fragment};

fn with_version(version: &str, globals: &str, body: &str) -> Result<glsl_frontend::Program, String> {
    fragment(format!("#version {version}\n{globals}\nvoid main() {{ {body} }}"))
}

#[test]
fn a_feature_starts_with_its_version() {
    for (before, since, globals, body) in [
        ("110", "120", "", "float x = 1;"),
        ("110", "120", "", "mat2x3 m;"),
        ("110", "120", "uniform float u = 1.0;", ""),
        ("110", "120", "", "float a[2]; float b[2]; a = b;"),
        ("120", "130", "", "int x = 7 % 2;"),
        ("120", "130", "flat in int i;", "switch (i) { default: break; }"),
        ("120", "130", "uniform sampler2D s;", "texture(s, vec2(0));"),
        ("130", "140", "uniform B { vec4 v; };", ""),
        ("150", "330", "layout(location = 1) out vec4 o;", ""),
        ("330", "400", "", "double d = 1.0lf;"),
        ("410", "420", "", "vec2 v = { 1, 2 };"),
        ("420", "430", "", "int a[2][3];"),
    ] {
        assert!(with_version(before, globals, body).is_err(), "{before}: {globals} {body}");
        assert_eq!(with_version(since, globals, body).err(), None);
    }
}

#[test]
fn the_log_names_the_version_or_extension_that_is_missing() {
    let body = "texture2DLod(s, vec2(0), 0.0);";
    assert!(with_version("120", "uniform sampler2D s;", body).is_err());
    assert!(with_version("120", "#extension GL_ARB_shader_texture_lod : enable\nuniform sampler2D s;", body).is_ok());
    assert_refused(
        with_version("120", "", "int x = 1 << 2;"),
        "`<<` needs GLSL 1.30 or GL_EXT_gpu_shader4, and this shader is GLSL 1.20",
    );
    assert_refused(with_version("120", "flat varying float x;", ""), "`flat` needs GLSL 1.30");
    assert_refused(with_version("330", "", "gl_Color;"), "`gl_Color` is not available in GLSL 3.30");
}

#[test]
fn later_keywords_and_hidden_structures_are_plain_names() {
    let globals = "struct S { float buffer, S; }; float f(S, in S[2]); varying float sample, a, b; invariant a, b;";
    assert_eq!(
        with_version("120", globals, "S layout = S(1.0, 2.0); { float S = layout.S; S++; } S[2] t;").err(),
        None
    );
}

#[test]
fn what_the_spec_forbids_is_refused() {
    for (globals, body, reason) in [
        ("uniform float u;", "u = 1.0;", "uniform `u` cannot be written"),
        ("", "vec2 v; v.xx = v;", "repeats a component"),
        ("", "vec2 v; v.xg;", "not a swizzle"),
        ("", "float a[2]; a[2] = 0.0;", "past the end"),
        ("", "float a[]; int i; a[i] = 0.0;", "needs a constant index"),
        ("", "vec3(1.0, 2.0);", "needs 3 components"),
        ("", "mat2(1) * vec3(1);", "cannot be applied"),
        ("", "if (1) ;", "a condition must be"),
        ("", "int a; int a;", "already declared"),
        ("", "break;", "must be in a loop"),
        ("", "gl_FragColor = vec4(0); gl_FragData[0] = vec4(0);", "only one of"),
        ("void f(float a, int b); void f(int a, float b);", "f(1, 1);", "more than one overload"),
        ("void f(out float x) {}", "f(1.0);", "can be written"),
        ("void f(); void g() { f(); } void f() { g(); }", "", "is recursive"),
        ("void f();", "f();", "has no definition"),
        ("float goto;", "", "reserved word"),
    ] {
        assert_refused(with_version("120", globals, body), reason);
    }
    assert_refused(with_version("100", "", "float x;"), "no default precision");
}

#[test]
fn the_core_profile_drops_deprecated_names_in_420() {
    for text in [
        "varying vec4 v; void main() {}",
        "void main() { gl_FragColor = vec4(0); }",
        "void main() { gl_FragData[0] = vec4(0); }",
        "int n = gl_MaxVaryingFloats; void main() {}",
        "uniform sampler2D s; void main() { texture2DLod(s, vec2(0), 0.0); }",
        "uniform sampler2DShadow s; void main() { shadow2D(s, vec3(0)); }",
    ] {
        let compiles = |version: &str| fragment(format!("#version {version}\n{text}")).is_ok();
        assert_eq!(["410", "420", "420 compatibility"].map(compiles), [true, false, true], "{text}");
    }
}

#[test]
fn leniency_stops_at_what_khronos_requires_to_fail() {
    let long_name = format!("int {};", "a".repeat(1025));
    let cases = [
        ("330", "#define A 1+1\n#define A 1 + 1", "redefined"),
        ("300 es", "#define JOIN(a) a##0", "no `##`"),
        ("300 es", &long_name, "at most 1024"),
        ("330", "struct S { int, a; };", "needs a name"),
        ("330", "layout(packed, row_major) uniform B { mat2 packed; };", "0:2(44): error: `packed` is a reserved"),
        ("430", "float row_major;", "reserved"),
        ("130", "out vec4 gl_FragColor;", "cannot be redeclared"),
        ("310 es", "uniform B { int a; } b[2][2];", "array of arrays of blocks"),
        ("300 es", "void f(lowp sampler2DArrayShadow s) { textureOffset(s, vec4(0), ivec2(0)); }", "textureOffset"),
        ("320 es", "struct S { lowp float a; }; in S s; void f() { interpolateAtCentroid(s.a); }", "member"),
        ("300 es", "uniform B { int a; } B;", "already declared"),
        ("120", "float a[(1, 2)];", "constant"),
        ("320 es", "buffer B { int a; } b[2]; int f(int i) { return b[i].a; }", "array of storage blocks"),
        ("460", "buffer struct { int a; };", "named `struct`"),
    ];
    for (version, globals, reason) in cases {
        assert_refused(fragment(format!("#version {version}\n{globals}\nvoid main() {{}}")), reason);
    }
    assert!(fragment("#version 330\n#undef __VERSION__\n#ifdef __VERSION__\n#error\n#endif\nvoid main() {}").is_ok());
}
