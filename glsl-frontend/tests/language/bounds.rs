//! No input overflows a small caller's stack or runs for long.

use std::fmt::Write;

use crate::assert_refused;

fn on_small_stack(source: String) -> Result<glsl_frontend::Program, String> {
    std::thread::Builder::new().stack_size(256 << 10).spawn(|| crate::fragment(source)).unwrap().join().unwrap()
}

fn in_main(body: String) -> String {
    format!("uniform float u; void main() {{ float x = u; {body}; gl_FragColor = vec4(x); }}")
}

/// `first`, then `count` lines in which `NEXT` is the line's number and `LAST` is the one before.
fn ladder(first: &str, line: &str, count: usize) -> String {
    (1..=count).fold(format!("{first}\n"), |mut text, next| {
        writeln!(text, "{}", line.replace("NEXT", &next.to_string()).replace("LAST", &(next - 1).to_string())).unwrap();
        text
    })
}

#[test]
fn large_honest_shaders_compile() {
    for source in [
        in_main(format!("x = x{}", " + u".repeat(4000))),
        in_main(format!("x = {}x{}", "abs(".repeat(4000), ")".repeat(4000))),
        in_main(format!("x = {}x{}", "(".repeat(100_000), ")".repeat(100_000))),
        in_main(ladder("", "if (x < NEXT.0) x = u * NEXT.0; else", 2000)),
        in_main(format!("{}x++", "if (x > 0.0) ".repeat(200))),
        ladder("void f0() {}", "void fNEXT() { fLAST(); }", 4000) + "void main() { f4000(); }",
    ] {
        assert_eq!(on_small_stack(source).err(), None);
    }
}

#[test]
fn runaway_shaders_name_the_bound_that_they_pass() {
    for (source, reason) in [
        (in_main(format!("x = x{}", "+u".repeat(200_000))), "nested more than 4096"),
        (in_main(format!("x = {}x", "- ".repeat(200_000))), "nested more than 4096"),
        (in_main("{".repeat(100_000) + &"}".repeat(100_000)), "nested more than 4096"),
        (format!("void main() {{ {} ", "if (true) ".repeat(100_000) + "; ) }"), "syntax error"),
        (in_main(format!("{}x++", "if (x > 0.0) ".repeat(300))), "nested more than 256"),
        (ladder("#define M0 x", "#define MNEXT MLAST MLAST", 64) + "M64", "macro expansion"),
        (format!("#define F(x) x\n{}{}", "F(".repeat(1000), ")".repeat(1000)), "nested more than 64"),
        (format!("#define F(x) G(x)\n#define G(x) x##x\n{}a{}", "F(".repeat(40), ")".repeat(40)), "longer than"),
        (format!("#if {}1\n#endif", "(".repeat(100_000)), "nested more than 64"),
        (ladder("void f0() {}", "void fNEXT() { fLAST(); fLAST(); }", 64) + "void main() { f64(); }", "too large"),
        (
            ladder("void f0() {}", "void fNEXT() { fLAST(); }", 20_000) + "void main() { f20000(); }",
            "nested more than 8192",
        ),
        (ladder("struct S0 { float a; };", "struct SNEXT { SLAST a, b; };", 30), "more than 67108864 components"),
        (ladder("struct S0 { float a; };", "struct SNEXT { SLAST a; };", 40), "nested more than 32"),
        (in_main("vec4 a[2147483647]".to_owned()), "more than 67108864 components"),
        (in_main("float a[1000000]; x = a[int(u)]".to_owned()), "arrays take more than"),
        ("uniform vec4 u[5000]; void main() { gl_FragColor = u[4999]; }".to_owned(), "20000 uniform components"),
    ] {
        assert_refused(on_small_stack(source), reason);
    }
}
