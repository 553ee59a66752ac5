//! Measures native code: against the same shader from an optimising compiler, and by the time that compiling takes.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{Driver, Options, number};
use crate::picture::Picture;

const WIDTH: usize = 1280;
/// The scenes whose time goes into their shaders.
const SCENES: [&str; 10] = [
    "noise",
    "path-tracer",
    "light-lists",
    "local-sort",
    "tree-walk",
    "skinning",
    "matrix-product",
    "ray-march",
    "compute-blur",
    "compute-bodies",
];

fn scene(driver: &Driver, name: &str, seconds: f64) -> Result<Command> {
    let mut command = driver.command(std::env::current_exe()?);
    command.args(["scene", name, "--seconds", &seconds.to_string()]);
    command.envs([("FERROGL_THREADS", "1"), ("LP_NUM_THREADS", "0"), ("MESA_SHADER_CACHE_DISABLE", "true")]);
    Ok(command)
}

fn best_of(options: &Options, mut figure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..options.rounds).try_fold(f64::INFINITY, |best, _| figure().map(|figure| figure.min(best)))
}

fn noise([ferrogl, llvmpipe]: &[Driver; 2], options: &Options) -> Result<String> {
    let [source, program, raw, png] =
        ["noise.c", "noise", "noise.raw", "noise.png"].map(|name| ferrogl.home().join(name));
    std::fs::write(&source, include_str!("noise.c"))?;
    let level = if ferrogl.description.contains("avx512") { "-march=x86-64-v4" } else { "-march=x86-64-v3" };
    let mut clang = Command::new("clang");
    clang
        .args(["-O3", level, "-mprefer-vector-width=512", "-ffp-contract=off", "-Wno-psabi", "-o"])
        .args([&program, &source]);
    ensure!(clang.status().context("cannot run clang")?.success(), "clang failed");

    let frame = |output: &str| number(r"each frame: ([\d.]+)", output);
    let time = |driver: &Driver, mode: &str| {
        let mut command = scene(driver, "noise", options.seconds)?;
        frame(&driver.output(command.env("FERROGL_NATIVE", mode).arg("--png").arg(&png))?)
    };
    // They take turns, so that a slow spell of the machine falls on all of them.
    let mut best = [f64::INFINITY; 4];
    for _ in 0..options.rounds {
        let compiled = Command::new(&program).arg(&raw).arg(options.seconds.to_string()).output()?;
        let clang = frame(&String::from_utf8(compiled.stdout)?)?;
        let round = [clang, time(llvmpipe, "")?, time(ferrogl, "off")?, time(ferrogl, "auto")?];
        best = std::array::from_fn(|runner| best[runner].min(round[runner]));
    }
    let [clang, theirs, interpreted, native] = best;
    Picture::from_gl(WIDTH, std::fs::read(raw)?.as_chunks().0).check_against(&Picture::read(&png)?)?;
    let rows = [
        ("clang, two vectors at a time", clang),
        ("FerroGL", native),
        ("FerroGL's interpreter", interpreted),
        ("llvmpipe", theirs),
    ];
    let rows = rows.map(|(name, time)| format!("| {name} | {time:.1} | {:.2} |\n", time / clang));
    Ok(format!("| `noise` on one thread | ms | Over clang's |\n| --- | ---: | ---: |\n{}", rows.concat()))
}

/// FerroGL reports its own time. llvmpipe's is what its first frame takes beyond what it does with a warm shader cache.
fn compile_times([ferrogl, llvmpipe]: &[Driver; 2], options: &Options) -> Result<String> {
    let mut text = "| Compiling the shaders of | FerroGL's native code, ms | llvmpipe, ms | Ratio |\n| --- | ---: | ---: | ---: |\n".to_owned();
    for name in SCENES {
        let ours = best_of(options, || {
            let variables = [("FERROGL_NATIVE", "always"), ("FERROGL_DEBUG", "shaders")];
            let output = ferrogl.output(scene(ferrogl, name, 0.0)?.envs(variables))?;
            let lines = output.lines().filter(|line| line.contains("native code"));
            lines.map(|line| number(r"in ([\d.]+) ms", line)).sum()
        })?;
        let first_frame = |is_cold: &str| {
            let output = llvmpipe.output(scene(llvmpipe, name, 0.0)?.env("MESA_SHADER_CACHE_DISABLE", is_cold))?;
            number(r"first frame: ([\d.]+)", &output)
        };
        first_frame("false")?;
        let theirs = best_of(options, || first_frame("true"))? - best_of(options, || first_frame("false"))?;
        ensure!(ours > 0.0, "{name} got no native code");
        text += &format!("| {name} | {ours:.2} | {theirs:.0} | {:.0} |\n", theirs / ours);
    }
    Ok(text)
}

/// Gives the figures as Markdown.
pub(super) fn measure(drivers: &[Driver; 2], options: &Options) -> Result<String> {
    Ok(format!("{}\n{}", noise(drivers, options)?, compile_times(drivers, options)?))
}
