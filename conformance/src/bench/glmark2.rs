//! glmark2's default scenes.

use anyhow::{Result, ensure};

use super::{Driver, MEMORY, Options, Run, Suite, number};

pub(super) const SUITE: Suite =
    Suite { name: "glmark2", scenes: || include_str!("glmark2-scenes.txt").lines().collect(), prepare: validate, run };

/// glmark2 knows what most of its scenes should show, at its default size.
fn validate(scene: &str, [ferrogl, llvmpipe]: &[Driver; 2], _: &Options) -> Result<()> {
    // It fills Mesa's shader cache, so that no timed run pays for compiling.
    llvmpipe.output(llvmpipe.command("glmark2").args(["--off-screen", "--validate", "-b", scene]))?;
    let output = ferrogl.output(ferrogl.command("glmark2").args(["--off-screen", "--validate", "-b", scene]))?;
    ensure!(!output.contains("Failure"), "glmark2 finds FerroGL's picture wrong");
    Ok(())
}

fn run(scene: &str, driver: &Driver, options: &Options) -> Result<Run> {
    let mut command = driver.command("glmark2");
    command.args(["--off-screen", "-s", "1280x720", "--frame-end", "finish", "-b"]);
    let finished = driver.run(command.arg(format!("{scene}:duration={}", options.seconds)))?;
    // Its frames per second are rounded to a whole number.
    Ok(Run {
        milliseconds: number(r"FrameTime: ([\d.]+) ms", &finished.output)?,
        costs: vec![(MEMORY, finished.peak_megabytes)],
        ..Run::default()
    })
}
