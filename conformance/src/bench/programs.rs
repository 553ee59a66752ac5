//! The suites that are other people's programs.

use std::process::Command;

use super::{Suite, number};

pub(super) const GLMARK2: Suite = Suite {
    name: "glmark2",
    scenes: || include_str!("glmark2-scenes.txt").lines().map(str::to_owned).collect(),
    command: |scene, seconds| {
        let mut command = Command::new("glmark2");
        command.args(["--off-screen", "-s", "1280x720", "--frame-end", "finish", "-b"]);
        command.arg(format!("{scene}:duration={seconds}"));
        Ok(command)
    },
    // Its frames per second are rounded to a whole number.
    frame_time: |output| number(r"FrameTime: ([\d.]+) ms", output),
};

pub(super) const OPENARENA: Suite = Suite {
    name: "openarena",
    scenes: || vec!["opengl1".to_owned()],
    command: |renderer, _| {
        let mut command = without_network("/usr/games/openarena");
        let settings = [
            ("cl_renderer", renderer),
            ("net_enabled", "0"),
            ("s_initsound", "0"),
            ("r_fullscreen", "0"),
            ("r_mode", "-1"),
            ("r_customwidth", "1280"),
            ("r_customheight", "720"),
            ("timedemo", "1"),
            ("nextdemo", "quit"),
        ];
        command.args(settings.iter().flat_map(|&(name, value)| ["+set", name, value])).args(["+demo", "demo088-test1"]);
        Ok(command)
    },
    frame_time: |output| Some(1000.0 * number(r"frames ([\d.]+) seconds", output)? / number(r"(\d+) frames ", output)?),
};

/// Runs a game in a network namespace of its own, where the system allows one.
fn without_network(program: &str) -> Command {
    let works =
        |flags: &&str| Command::new("unshare").args([flags, "true"]).output().is_ok_and(|done| done.status.success());
    let Some(flags) = ["-n", "-rn"].into_iter().find(works) else { return Command::new(program) };
    let mut command = Command::new("unshare");
    command.args([flags, program]);
    command
}
