//! The three front ends, as far as optimised IR.

use glsl_frontend::{Extensions, Limits, LinkOptions, Options, Outcome, Shader};
use shader_ir::Stage;
use spirv_frontend::{Error, Specialization};

/// The compilers turn their own panics into this log.
fn assert_no_panic(log: &str) {
    // A shader can put the same words later in a line, with `#error`.
    let message = |line: &'_ str| line.split_once("error: ").map_or(line, |(_, message)| message).to_owned();
    assert!(!log.lines().any(|line| message(line).starts_with("internal compiler error")), "{log}");
}

fn value_of<T>(outcome: Outcome<T>) -> Option<T> {
    assert_no_panic(&outcome.log);
    assert!(outcome.value.is_some() || outcome.log.contains("error: "), "a failure has no reason");
    outcome.value
}

fn links(shaders: &[Shader]) -> bool {
    let options = LinkOptions { separable: true, ..LinkOptions::default() };
    let program = value_of(glsl_frontend::link(&shaders.iter().collect::<Vec<_>>(), &options, &Limits::DEFAULT));
    program
        .inspect(|program| {
            program.stages.iter().for_each(|stage| assert_eq!(shader_ir::validate(&stage.shader), Ok(())))
        })
        .is_some()
}

/// Each shader follows an `@` and a digit, which gives its stage.
pub fn glsl(input: &[u8]) -> bool {
    let extensions = Extensions::matching(|_| true);
    let options = Options {
        is_checked: false,
        max_version: 460,
        max_es_version: 320,
        compatibility: true,
        extensions,
        limits: Limits::DEFAULT,
        workarounds: Default::default(),
    };
    let compile = |(digit, source): (&u8, &[u8])| {
        value_of(glsl_frontend::compile(Stage::ALL[usize::from(*digit) % Stage::COUNT], source, &options))
    };
    let shaders: Option<Vec<Shader>> =
        input.split(|&byte| byte == b'@').filter_map(<[u8]>::split_first).map(compile).collect();
    shaders.is_some_and(|shaders| links(&shaders))
}

pub fn assembly(input: &[u8]) -> bool {
    let stage = if input.starts_with(b"!!ARBvp") { Stage::Vertex } else { Stage::Fragment };
    arb_frontend::assemble(stage, input)
        .inspect(|program| assert_eq!(shader_ir::validate(&program.shader), Ok(())))
        .is_ok()
}

/// Tries the entry point `main` in every stage.
pub fn spirv(input: &[u8]) -> bool {
    let specialization = Specialization { entry_point: "main".into(), constants: Vec::new() };
    let is_accepted = |&stage: &Stage| match spirv_frontend::compile(stage, input, &specialization, &Limits::DEFAULT) {
        Ok(shader) => links(&[shader]),
        Err(Error::Invalid(reason) | Error::Missing(reason)) => {
            assert_no_panic(reason.trim_start_matches("the module is not valid for OpenGL: "));
            false
        }
    };
    Stage::ALL.into_iter().filter(is_accepted).count() > 0
}
