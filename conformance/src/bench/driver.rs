//! Runs programs on one of the two drivers.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::process::{Finished, XServer, run_with_limit};

pub const TIME_LIMIT: Duration = Duration::from_secs(600);

pub struct Driver<'a> {
    pub renderer: &'static str,
    /// Its whole `GL_RENDERER`, which shows the effect of any variables that were passed on.
    pub description: String,
    pub folder: Option<PathBuf>,
    /// Further variables for its programs.
    pub variables: Vec<(&'static str, &'static str)>,
    /// A tree of aarch64 programs and libraries, which are then run under emulation.
    pub foreign_root: Option<PathBuf>,
    server: &'a XServer,
    /// It lasts for the whole benchmark, so that Mesa's shader cache stays warm.
    home: TempDir,
}

impl<'a> Driver<'a> {
    /// With no folder, it is the system's driver.
    pub fn new(renderer: &'static str, folder: Option<PathBuf>, server: &'a XServer) -> Result<Self> {
        let (description, variables, foreign_root) = Default::default();
        let home = tempfile::tempdir()?;
        let mut driver = Self { renderer, description, folder, variables, foreign_root, server, home };
        driver.description = driver.describe()?;
        Ok(driver)
    }

    /// `GL_RENDERER`, under the present variables.
    pub fn describe(&self) -> Result<String> {
        let info = self.output(self.command("glxinfo").arg("-B"))?;
        Ok(info.lines().filter_map(|line| line.strip_prefix("OpenGL renderer string: ")).collect())
    }

    pub fn home(&self) -> &Path {
        self.home.path()
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(&program);
        if let Some(root) = &self.foreign_root {
            command = Command::new("qemu-aarch64");
            command.arg("-L").arg(root).arg(root.join("usr/bin").join(program.as_ref()));
        }
        command.envs(self.variables.iter().copied());
        for name in ["LD_PRELOAD", "LD_LIBRARY_PATH", "WAYLAND_DISPLAY", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
            command.env_remove(name);
        }
        command.env("DISPLAY", &self.server.display).env("HOME", self.home());
        command.env("LIBGL_ALWAYS_SOFTWARE", "1").env("GALLIUM_DRIVER", "llvmpipe");
        command.envs(self.folder.as_ref().map(|folder| ("LD_LIBRARY_PATH", folder)));
        command
    }

    /// What the command prints. It must succeed, and name this renderer.
    pub fn output(&self, command: &mut Command) -> Result<String> {
        Ok(self.run(command)?.output)
    }

    /// As for `output`.
    pub fn run(&self, command: &mut Command) -> Result<Finished> {
        let finished = run_with_limit(command, TIME_LIMIT)?;
        let mut lines = finished.output.lines().filter(|line| !line.is_empty() && !line.starts_with("note: "));
        let last_line = lines.next_back().unwrap_or_default();
        ensure!(finished.status.is_some_and(|status| status.success()), "the program failed: {last_line}");
        ensure!(finished.output.contains(self.renderer), "the program did not report the renderer {}", self.renderer);
        Ok(finished)
    }
}
