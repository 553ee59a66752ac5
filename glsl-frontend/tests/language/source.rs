//! Source text, the preprocessor and the log.

use shader_ir::Stage;

use crate::{assert_refused, compile, fragment, red};

const CLEAN: &str =
    "#version 120\n// note\n#define HALF \\\n 0.5\nvoid main() { gl_FragColor = vec4(HALF + __LINE__); }\n";

#[test]
fn text_as_editors_save_it_compiles_like_clean_text() {
    let variants: [Vec<u8>; 7] = [
        CLEAN.into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("\u{FEFF}{CLEAN}").into(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\0").into(),
        [CLEAN.as_bytes(), b"/* caf\xE9 \xFF */ // \x80"].concat(),
    ];
    for variant in variants {
        assert_eq!(red(&variant), 5.5, "{}", variant.escape_ascii());
    }
}

#[test]
fn wide_text_and_stray_bytes_are_named() {
    assert_refused(fragment(CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), "UTF-16");
    assert_refused(fragment(b"void main() {\xA0}"), "0:1(14): error: unexpected byte 0xA0");
}

#[test]
fn the_log_gives_source_line_and_column() {
    let log = |source| compile(Stage::Fragment, source).log;
    assert_eq!(log("void main() {\n  x = 1;\n}"), "0:2(3): error: `x` is not declared\n");
    assert_eq!(log("#line 10 3\n#error no  way"), "3:11(1): error: #error no way\n");
    assert_eq!(log("#version 330\n#line 10\nint;;)"), "0:10(6): error: syntax error: unexpected `)`\n");
    assert_eq!(log("#extension GL_X_y : enable\n"), "0:1(2): warning: extension `GL_X_y` is not supported\n");
}

#[test]
fn macros_expand_as_in_cpp() {
    let value =
        |directives, expression| red(format!("{directives}\nvoid main() {{ gl_FragColor = vec4({expression}); }}"));
    assert_eq!(value("#define TWICE(x) ((x) * 2)\n#define F TWICE", "F(TWICE(1 + 2))"), 12.0);
    assert_eq!(value("const int a = 1;\n#define a (a + 1)", "a"), 2.0);
    assert_eq!(value("#define JOIN(a, b, c) a ## b ## c", "JOIN(1, , 2)"), 12.0);
    assert_eq!(value("#define SUM(a, b) a + b", "SUM(1,\n#ifdef NO\n2\n#else\n3\n#endif\n)"), 4.0);
    assert_eq!(value("#if defined NO && 1 / 0\n#elif -1 < 0 && 010 == 0x8\n#define V 7\n#endif", "V"), 7.0);
}

#[test]
fn bad_directives_are_refused() {
    for (source, reason) in [
        ("#if 1 / 0\n#endif", "division by zero"),
        ("#if 1\n", "no #endif"),
        ("#define A 1\n#define A 2", "redefined"),
        ("#define GL_MINE", "reserved"),
        ("#define F(a) a\nF(1, 2)", "takes 1 arguments"),
        ("int a;\n#version 120", "must come before"),
        ("#version 125", "not supported"),
        ("#extension GL_X_y : require", "not supported"),
        ("/* open", "no end"),
    ] {
        assert_refused(fragment(source), reason);
    }
}

#[test]
fn leftovers_after_the_end_of_the_text_are_dropped() {
    let text: &[u8] = b"void main() { gl_FragColor = vec4(0.25); }";
    for tail in [&b"\0} older text"[..], b"\xff"] {
        assert_eq!(red([text, tail].concat()), 0.25);
    }
    assert_refused(fragment([b"int a;\0}", text].concat()), "unexpected `}`");
}
