//! Shaders that break a rule and that programs ship all the same.

use std::ffi::CStr;

use conformance::gl;
use conformance::harness::Context;

use super::link;

/// A point on the one pixel, in any version.
const POINT: &str = "void main() { gl_Position = vec4(0, 0, 0, 1); }";
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn drawn(context: &Context) -> [u8; 4] {
    unsafe {
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::DrawArrays(gl::POINTS, 0, 1);
    }
    assert_eq!(context.error(), gl::NO_ERROR);
    context.pixel(0, 0)
}

#[track_caller]
fn assert_warns(result: Result<String, String>, reason: &str) {
    let log = result.unwrap();
    assert!(log.contains("warning") && log.contains(reason) && !log.contains("error"), "{log}");
}

fn location(context: &Context, name: &CStr) -> i32 {
    super::location(context.integer(gl::CURRENT_PROGRAM) as u32, name)
}

fn bind_green_texture(unit: u32) {
    unsafe {
        gl::ActiveTexture(gl::TEXTURE0 + unit);
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA as i32, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, GREEN.as_ptr().cast());
    }
}

/// `text` once for each number below `count`, which stands in for `#`.
fn repeated(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect()
}

#[test]
fn an_input_that_the_stage_before_lacks_is_zero_up_to_glsl_410() {
    let context = Context::new(1, 1);
    let reader = "in vec4 tint; out highp vec4 color; void main() { color = tint + vec4(0, 1, 0, 1); }";
    for version in ["130", "330", "410"] {
        assert_warns(link(version, POINT, reader), "`tint` is an input");
        assert_eq!(drawn(&context), GREEN);
    }
    for version in ["420", "300 es"] {
        assert!(
            link(version, POINT, &reader.replace("in vec4", "in highp vec4"))
                .unwrap_err()
                .contains("`tint` is an input")
        );
    }
    let old = |value: &str| format!("varying vec4 tint; void main() {{ vec4 spare = tint; gl_FragColor = {value}; }}");
    for vertex in [POINT.to_owned(), format!("varying vec4 tint; {POINT}")] {
        assert_warns(link("120", &vertex, &old("vec4(0, 1, 0, 1)")), "`tint`");
        assert_eq!(drawn(&context), GREEN);
        assert!(link("120", &vertex, &old("spare")).is_err());
    }
}

#[test]
fn sloppy_shaders_draw_what_they_mean_and_get_a_warning() {
    let context = Context::new(1, 1);
    bind_green_texture(0);
    let cases = [
        (
            "300 es",
            "uniform sampler2D s;",
            "color = texture2D(s, vec2(0.5)) * texture2DLod(s, vec2(0.5), 0.0);",
            "texture2D",
        ),
        ("300 es", "out lowp vec4 spare;", "color = vec4(0, 1, 0, 1);", "needs a location"),
        ("300 es", "lowp void f() {}", "color = vec4(0, 1, 0, 1);", "`void`"),
        ("330", "struct S { int a; }; struct S { int a; }; S;", "color = vec4(0, S(1).a, 0, 1);", "`S`"),
        ("330", "uniform Block { vec4 a; } Block;", "color = vec4(0, 1, 0, 1);", "`Block`"),
        ("130", "", "color = vec4(0, determinant(mat2(1)), 0, 1);", "determinant"),
        ("130", "uniform sampler2D s;", "color = textureOffset(s, vec2(0.5), ivec2(100));", "offset"),
        ("120", "", "int one = min(1, abs(-2)); gl_FragColor = vec4(0, one, 0, 1);", "`int`"),
        ("110", "", "float[2] a; a[1] = 1.0; gl_FragColor = vec4(0, a[1], 0, 1);", "array size"),
        ("100", "", "gl_FragColor = vec4(0, 1.0f, 0, 1);", "suffix"),
    ];
    for (version, globals, body, reason) in cases {
        let output = if body.contains("gl_FragColor") { "" } else { "out lowp vec4 color;" };
        assert_warns(link(version, POINT, &format!("{output} {globals} void main() {{ {body} }}")), reason);
        assert_eq!(drawn(&context), GREEN, "{body}");
    }
}

#[test]
fn leniency_leaves_the_meaning_of_a_valid_shader_alone() {
    let context = Context::new(1, 1);
    // In GLSL 1.20, `min` gives a float.
    assert_eq!(
        link("120", POINT, "void main() { gl_FragColor = vec4(0, min(1, 2) / 2 * 2, 0, 1); }"),
        Ok(String::new())
    );
    assert_eq!(drawn(&context), GREEN);
    let own = "out lowp vec4 color; lowp vec4 texture2D(int a) { return vec4(0, a, 0, 1); } void main() { color = texture2D(1); }";
    assert_eq!(link("300 es", POINT, own), Ok(String::new()));
    assert_eq!(drawn(&context), GREEN);
}

#[test]
fn arrays_of_outputs_can_be_written_in_a_loop_in_es() {
    let context = Context::new(1, 1);
    let mask = "out lowp vec4 color; void main() {
        for (int word = 0; word < gl_SampleMask.length(); word++) gl_SampleMask[word] = 1;
        color = vec4(0, 1, 0, 1); }";
    assert_eq!(link("320 es", POINT, mask), Ok(String::new()));
    assert_eq!(drawn(&context), GREEN);
    let extended = format!("#extension GL_OES_sample_variables : require\n{mask}");
    assert_eq!(link("310 es", POINT, &extended), Ok(String::new()));
    let colors = "out lowp vec4 colors[2]; void main() { for (int i = 0; i < 2; i++) colors[i] = vec4(i, 1, 0, 1); }";
    assert_warns(link("300 es", POINT, colors), "variable index");
    assert_eq!(drawn(&context), GREEN);
}

#[test]
fn location_1_is_the_second_blend_source_unless_there_is_an_index_1() {
    let context = Context::new(1, 1);
    unsafe {
        gl::Enable(gl::BLEND);
        gl::BlendFunc(gl::SRC1_COLOR, gl::ZERO);
    }
    let outputs = "layout(location = 0) out vec4 a; layout(location = 1) out vec4 b;";
    link("330", POINT, &format!("{outputs} void main() {{ a = vec4(1); b = vec4(0, 1, 0, 1); }}")).unwrap();
    assert_eq!(drawn(&context), GREEN);
    let both = "layout(location = 0, index = 1) out vec4 c; void main() { a = b = vec4(1); c = vec4(0, 1, 0, 1); }";
    link("330", POINT, &format!("{outputs} {both}")).unwrap();
    assert_eq!(drawn(&context), GREEN);
}

#[test]
fn limits_count_the_uniforms_that_survive_optimisation() {
    let context = Context::new(1, 1);
    bind_green_texture(3);
    let (samplers, sum) = (repeated(40, "uniform sampler2D s#;"), repeated(40, "color += texture(s#, vec2(0));"));
    let shader = |is_live: bool| {
        format!(
            "{samplers} uniform samplerCube sky; out vec4 color;
            void add(bool wanted) {{ if (wanted) {{ {sum} color += texture(sky, vec3(1)); }} }}
            void main() {{ color = texture(s39, vec2(0.5)); add({is_live}); }}"
        )
    };
    assert!(link("330", POINT, &shader(true)).unwrap_err().contains("41 samplers"));
    assert_warns(link("330", POINT, &shader(false)), "41 samplers");
    // The dead samplers all name unit 0, though their types differ.
    unsafe { gl::Uniform1i(location(&context, c"s39"), 3) };
    assert_eq!(drawn(&context), GREEN);

    let array = |bound: &str| {
        format!(
            "uniform vec4 table[5000]; uniform int count; out vec4 color;
            void main() {{ color = vec4(0); for (int i = 0; i < {bound}; i++) color += table[i]; }}"
        )
    };
    assert!(link("330", POINT, &array("count")).unwrap_err().contains("uniform components"));
    assert_warns(link("330", POINT, &array("2")), "uniform components");
    unsafe { gl::Uniform4f(location(&context, c"table[1]"), 0.0, 1.0, 0.0, 1.0) };
    assert_eq!(drawn(&context), GREEN);

    let blocks = |layout: &str| {
        format!("layout({layout}) uniform B {{ vec4 v; }} b[20]; out vec4 color; void main() {{ color = b[1].v; }}")
    };
    assert_warns(link("330", POINT, &blocks("packed")), "20 uniform blocks");
    assert!(link("330", POINT, &blocks("std140")).is_err());
}

#[test]
fn limits_count_the_attributes_and_varyings_that_survive_optimisation() {
    let context = Context::new(1, 1);
    let vertex = |position: &str| {
        let (inputs, outputs) = (repeated(20, "in vec4 a#;"), repeated(40, "out vec4 v#;"));
        let (sum, writes) = (repeated(20, "sum += a#;"), repeated(40, "v# = a19;"));
        format!("{inputs} {outputs} void main() {{ vec4 sum = vec4(0); {sum} {writes} gl_Position = {position}; }}")
    };
    let fragment = |operator: &str| {
        let (inputs, reads) = (repeated(40, "in vec4 v#;"), repeated(40, &format!("color {operator} v#;")));
        format!("{inputs} out vec4 color; void main() {{ {reads} }}")
    };
    assert!(link("330", &vertex("sum"), &fragment("=")).unwrap_err().contains("16 locations"));
    assert!(link("330", &vertex("a19"), &fragment("+=")).unwrap_err().contains("128 components"));
    assert_warns(link("330", &vertex("vec4(0, 0, 0, 1)"), &fragment("=")), "128 components");
    let program = context.integer(gl::CURRENT_PROGRAM) as u32;
    let [dead, live] = [c"a0", c"a19"].map(|name| unsafe { gl::GetAttribLocation(program, name.as_ptr()) });
    assert_eq!(dead, -1);
    unsafe { gl::VertexAttrib4f(live as u32, 0.0, 1.0, 0.0, 1.0) };
    assert_eq!(drawn(&context), GREEN);
}
