//! glmark2's default scenes.

use anyhow::{Context, Result, ensure};

use super::recordings::Recording;
use super::{Driver, MEMORY, Options, Run, Suite, compare_pictures, number};
use crate::picture::Picture;

pub(super) const SUITE: Suite =
    Suite { name: "glmark2", scenes: || include_str!("glmark2-scenes.txt").lines().collect(), prepare: validate, run };

/// glmark2 knows what most of its scenes should show. For the rest, both drivers replay one recording.
fn validate(scene: &str, drivers: &[Driver; 2], options: &Options) -> Result<()> {
    let validate =
        |driver: &Driver| driver.output(driver.command("glmark2").args(["--off-screen", "--validate", "-b", scene]));
    // It fills Mesa's shader cache, so that no timed run pays for compiling.
    validate(&drivers[1])?;
    let output = validate(&drivers[0])?;
    if output.contains("Validation: Success") {
        return Ok(());
    }
    ensure!(output.contains("Validation: Unknown"), "glmark2 finds FerroGL's picture wrong");

    // The story opens in the dark.
    let recording = match scene.ends_with("speed=duration") {
        true => Recording::of_story(scene, &drivers[1], options)?,
        false => Recording::of(SUITE.name, scene, &drivers[1], options)?,
    };
    let replay = |driver: &Driver| recording.pictures(driver).context(driver.renderer);
    let [ours, theirs] = [replay(&drivers[0])?, replay(&drivers[1])?];
    ensure!(!theirs.iter().all(Picture::is_nearly_blank), "the recording shows too little to compare");
    compare_pictures(scene, [&ours, &theirs], &options.folder)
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
