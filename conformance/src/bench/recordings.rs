//! Short recordings of the scenes that are other people's programs. An emulator can replay them with no display.

use std::fs;
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{Driver, Options, clients, glmark2, replay};
use crate::picture::Picture;

pub const REPLAYER: &str = "eglretrace";
pub const WITHOUT_DISPLAY: (&str, &str) = ("WAFFLE_PLATFORM", "surfaceless_egl");

pub struct Recording {
    pub trace: PathBuf,
    /// The replayer's option that says when to take pictures, if not at the end of each frame.
    moments: Option<String>,
}

/// Records a program on llvmpipe, unless the file is there.
fn record(name: &str, api: &str, program: &Command, llvmpipe: &Driver, options: &Options) -> Result<PathBuf> {
    let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
    let trace = options.folder.canonicalize()?.join(format!("{name}.trace"));
    if !trace.exists() {
        let (mut command, partial) = (llvmpipe.command("apitrace"), trace.with_extension("partial"));
        command.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command.args(["trace", "--api", api, "--output"]).arg(&partial).arg(program.get_program());
        llvmpipe.output(command.args(program.get_args())).context("cannot record")?;
        fs::rename(partial, &trace)?;
    }
    Ok(trace)
}

pub fn last_drawing_call(trace: &Path) -> Result<String> {
    let mut dump = Command::new("apitrace");
    let calls =
        dump.args(["dump", "--grep", "glBlitFramebuffer|glDraw(Arrays|Range|Elements)|glEnd$"]).arg(trace).output()?;
    let numbers = calls.stdout.lines().filter_map(|line| line.ok()?.split(' ').next()?.parse::<u64>().ok());
    Ok(numbers.max().context("the recording draws nothing")?.to_string())
}

impl Recording {
    /// Three frames of glmark2, since what it shows depends on the time, and one of any other program.
    pub fn of(suite: &str, scene: &str, llvmpipe: &Driver, options: &Options) -> Result<Self> {
        if suite == glmark2::SUITE.name {
            let mut glmark2 = Command::new("glmark2");
            glmark2.args(["-s", "640x360", "-b", &format!("{scene}:nframes=3")]);
            Ok(Self { trace: record(&format!("glmark2-{scene}"), "gl", &glmark2, llvmpipe, options)?, moments: None })
        } else if clients::TIMED.contains(&scene) {
            let mut client = clients::command(scene, llvmpipe, options)?;
            let trace =
                record(scene, "egl", client.arg(llvmpipe.home().join("client.ppm")).arg("0"), llvmpipe, options)?;
            Ok(Self { moments: Some(format!("--snapshot={}", last_drawing_call(&trace)?)), trace })
        } else {
            Ok(Self { trace: replay::one_frame(scene, llvmpipe, options)?, moments: None })
        }
    }

    /// Frames from all through a glmark2 scene that fits its story to its duration.
    pub fn of_story(scene: &str, llvmpipe: &Driver, options: &Options) -> Result<Self> {
        let mut glmark2 = Command::new("glmark2");
        glmark2.args(["-s", "640x360", "-b", &format!("{scene}:duration=3")]);
        let trace = record(&format!("glmark2-{scene}-whole"), "gl", &glmark2, llvmpipe, options)?;
        Ok(Self { trace, moments: Some("--snapshot-interval=8".to_owned()) })
    }

    /// The replayer's arguments, which make it write the pictures to its output.
    pub fn arguments(&self) -> Vec<String> {
        let rest = self.moments.iter().cloned().chain([self.trace.display().to_string()]);
        ["-b", "-s", "-"].map(String::from).into_iter().chain(rest).collect()
    }

    pub fn pictures(&self, driver: &Driver) -> Result<Vec<Picture>> {
        // llvmpipe's quick filtering of bytes would alone put glmark2's terrain past the limits of a comparison.
        let variables = [WITHOUT_DISPLAY, ("GALLIVM_PERF", "no_aos_sampling")];
        let finished = driver.command(REPLAYER).envs(variables).args(self.arguments()).output()?;
        ensure!(finished.status.success(), "the replay failed: {}", String::from_utf8_lossy(&finished.stderr));
        let (mut stream, mut frames) = (&finished.stdout[..], Vec::new());
        while stream.fill_buf()?.starts_with(b"P6") {
            frames.push(Picture::read_pnm(&mut stream)?);
        }
        Ok(frames)
    }
}
