//! Runs glmark2 on the driver: in a window if there is a display, and else into a PNG.

use std::process::Command;

use anyhow::Result;

use crate::{dist, packages, workspace};

pub fn run(profile: dist::Profile) -> Result<()> {
    let has_display = std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty());
    packages::install(&[packages::DEMO, if has_display { &[] } else { packages::SCREENSHOT }].concat())?;
    let folder = dist::run(profile, None)?;
    if has_display {
        let scenes = ["jellyfish", "refract", "shadow"].map(|scene| format!("--benchmark={scene}:duration=5"));
        return workspace::run(Command::new("glmark2").arg("--annotate").args(scenes).env("LD_LIBRARY_PATH", folder));
    }
    let mut command = workspace::conformance();
    command.arg("--lib").arg(folder).arg("screenshot");
    workspace::run(command.arg(workspace::target().join("demo.png")).args([
        "glmark2",
        "--annotate",
        "--benchmark=jellyfish",
    ]))
}
