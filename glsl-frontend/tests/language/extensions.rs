//! What the extensions add to the language, and that none of it leaks without them.

use std::sync::Arc;

use glsl_frontend::{Extensions, Limits, Options};
use shader_ir::Stage::{self, Compute, Fragment};

use crate::{assert_refused, build, fragment, red};

fn with(version: &str, extension: &str, text: &str) -> String {
    format!("#version {version}\n#extension GL_{extension} : require\n{text}")
}

#[test]
fn gpu_shader4_spells_integers_in_two_words() {
    let text = "varying out vec4 color; void main() { unsigned int x = 7u; color = vec4(x >> 1u); }";
    assert_eq!(red(with("120", "EXT_gpu_shader4", text)), 3.0);
    assert_refused(fragment(format!("#version 120\n{text}")), "`unsigned` is a reserved word");
}

#[test]
fn integer_functions_saturate_and_round() {
    for (condition, expected) in [
        ("addSaturate(0x7FFFFFF0, 100) == 0x7FFFFFFF && addSaturate(5, -7) == -2", 1.0),
        ("subtractSaturate(3u, 5u) == 0u && subtractSaturate(-2, 0x7FFFFFFF) == int(0x80000000)", 1.0),
        ("average(0xFFFFFFFFu, 0xFFFFFFFCu) == 0xFFFFFFFDu && averageRounded(1, 2) == 2", 1.0),
        ("absoluteDifference(-1, 0x7FFFFFFF) == 0x80000000u && countTrailingZeros(0u) == 32u", 1.0),
        ("multiply32x16(3, 0x1FFFF) != -3", 0.0),
    ] {
        let text = format!("out vec4 color; void main() {{ color = vec4({condition}); }}");
        assert_eq!(red(with("400", "INTEL_shader_integer_functions2", &text)), expected, "{condition}");
    }
}

#[test]
fn an_interlock_stands_once_in_straight_code() {
    let build = |body: &str| {
        let body =
            body.replace("BEGIN", "beginInvocationInterlockARB();").replace("END", "endInvocationInterlockARB();");
        fragment(with("420", "ARB_fragment_shader_interlock", &format!("uniform bool u; void main() {{ {body} }}")))
    };
    assert!(build("BEGIN END").unwrap().stages[0].shader.layout.interlocked);
    assert!(!build("").unwrap().stages[0].shader.layout.interlocked);
    for body in ["END BEGIN", "BEGIN BEGIN END", "BEGIN END END"] {
        assert_refused(build(body), "begin once");
    }
    for body in ["if (u) BEGIN END", "BEGIN if (u) return; END"] {
        assert_refused(build(body), "outside control flow");
    }
}

#[test]
fn a_fetch_needs_the_qualifier_that_its_extension_asks_for() {
    let text = "inout vec4 color; void main() { color *= 0.5; }";
    assert!(fragment(with("130", "EXT_shader_framebuffer_fetch", text)).is_ok());
    assert_refused(fragment(with("130", "EXT_shader_framebuffer_fetch_non_coherent", text)), "without `noncoherent`");
    assert_refused(fragment(format!("#version 460\n{text}")), "`inout` on a global variable");
}

#[test]
fn a_local_size_is_fixed_or_variable_across_a_stage() {
    let variable = with("430", "ARB_compute_variable_group_size", "layout(local_size_variable) in; void main() {}");
    assert_eq!(build(&[(Compute, &variable)]).unwrap().stages[0].shader.layout.local_size, [0; 3]);
    assert_refused(
        build(&[(Compute, &*variable), (Compute, "#version 430\nlayout(local_size_x = 2) in;")]),
        "both fixed",
    );
}

#[test]
fn includes_that_never_end_name_their_bound() {
    let extensions = Extensions::matching(|_| true);
    let options = Options {
        is_checked: false,
        max_version: 460,
        max_es_version: 0,
        compatibility: false,
        extensions,
        limits: Limits::DEFAULT,
        workarounds: Default::default(),
    };
    let log = |stage: Stage, text_of: &dyn Fn(u32) -> String| {
        let mut includer =
            |path: &str, _: Option<&str>| Some((path.to_owned(), Arc::from(text_of(path.parse().ok()?).as_bytes())));
        let source = with("330", "ARB_shading_language_include", "#include <0>\nvoid main() {}");
        glsl_frontend::compile_with_includes(stage, source.as_bytes(), &options, &mut includer).log
    };
    let doubling =
        |last: u32| move |level: u32| format!("#include \"{}\"\n", level + 1).repeat(2 * usize::from(level < last));
    assert_eq!(log(Fragment, &doubling(5)), "");
    assert!(log(Fragment, &doubling(40)).contains("includes more than"));
    assert!(log(Fragment, &|_| "#include <0>".to_owned()).contains("nested more than 64"));
    assert!(log(Fragment, &|_| "#include <absent>".to_owned()).contains("no named string <absent>"));
}
