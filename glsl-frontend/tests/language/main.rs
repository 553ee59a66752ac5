//! Tests of the compiler and the linker through their public interface.

mod bounds;
mod checks;
mod evaluation;
mod extensions;
mod linking;
mod source;

use glsl_frontend::{Extensions, Limits, LinkOptions, Options, Outcome, Program, Shader};
use shader_ir::{Op, Slot, Stage};

fn compile(stage: Stage, source: impl AsRef<[u8]>) -> Outcome<Shader> {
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
    glsl_frontend::compile(stage, source.as_ref(), &options)
}

/// The program, or the log of the first step that fails.
fn build_with(sources: &[(Stage, impl AsRef<[u8]>)], options: &LinkOptions) -> Result<Program, String> {
    let compiled = sources.iter().map(|(stage, source)| compile(*stage, source));
    let shaders = compiled.map(|outcome| outcome.value.ok_or(outcome.log)).collect::<Result<Vec<_>, _>>()?;
    let outcome = glsl_frontend::link(&shaders.iter().collect::<Vec<_>>(), options, &Limits::DEFAULT);
    outcome.value.ok_or(outcome.log)
}

fn build(sources: &[(Stage, impl AsRef<[u8]>)]) -> Result<Program, String> {
    build_with(sources, &LinkOptions::default())
}

fn fragment(source: impl AsRef<[u8]>) -> Result<Program, String> {
    build(&[(Stage::Fragment, source)])
}

/// The red that a fragment shader writes, where that is a constant.
fn red(source: impl AsRef<[u8]>) -> f32 {
    let shader = fragment(source).unwrap_or_else(|log| panic!("{log}")).stages.remove(0).shader;
    let (mut stored, mut loaded, mut red) = (Vec::new(), Vec::new(), None);
    let constant =
        |loaded: &[(_, _)], value| shader.constant(value).or_else(|| loaded.iter().find(|entry| entry.0 == value)?.1);
    shader.for_each_inst(|inst| match inst.op {
        Op::Store(var) => stored.push((var, constant(&loaded, inst.args[0]))),
        Op::Load(var) => {
            loaded.push((inst.results[0], stored.iter().rfind(|entry| entry.0 == var).and_then(|entry| entry.1)))
        }
        Op::Output(Slot::FRAG_COLOR) => red = constant(&loaded, inst.args[0]),
        _ => {}
    });
    f32::from_bits(red.expect("red is not a constant") as u32)
}

#[track_caller]
fn assert_refused(result: Result<Program, String>, reason: &str) {
    match result {
        Ok(_) => panic!("accepted, where the log should say: {reason}"),
        Err(log) => assert!(log.contains(reason), "{log}"),
    }
}
