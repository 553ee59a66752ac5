//! `ferrogl run`. Each option is checked here, and reaches the driver as a variable.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Error, ErrorKind, Result, Write};
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::{self, Command, ExitCode};

use super::child::{self, Scratch};
use super::{check, environment, fail, libraries};

#[derive(clap::Args)]
pub struct Options {
    /// Report what OpenGL leaves undefined or silently ignores, and fail if there is any.
    #[arg(long)]
    check: bool,
    /// Leave these kinds of report out of the check.
    #[arg(long, value_name = "KIND,...", requires = "check", value_delimiter = ',', value_parser = check::KINDS)]
    skip: Vec<String>,
    /// Save each presented frame in this folder, as a PNG.
    #[arg(long, value_name = "DIR")]
    frames: Option<PathBuf>,
    /// Save only the first frame and every Nth after it.
    #[arg(long, value_name = "N", requires = "frames", value_parser = clap::value_parser!(u32).range(1..))]
    every: Option<u32>,
    /// Keep only the last frame of each window.
    #[arg(long, requires = "frames")]
    last: bool,
    /// Write a trace of the driver's work, which Perfetto opens.
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// At the end, print the frame times, the costliest programs and the calls that stalled.
    #[arg(long)]
    stats: bool,
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
}

impl Options {
    /// Its own failures have the exit codes of `env`.
    pub fn run(&self) -> ExitCode {
        let (mut command, scratch) = match self.prepare() {
            Ok(prepared) => prepared,
            Err(error) => return fail(&error, 125),
        };
        let status = match &scratch {
            None => Err(command.exec()),
            Some(scratch) => child::run(&mut command).map(|status| self.sum_up(&scratch.0, status)),
        };
        status.map(ExitCode::from).unwrap_or_else(|error| {
            let code = if error.kind() == ErrorKind::NotFound { 127 } else { 126 };
            fail(&format_args!("cannot run {}: {error}", self.command[0].display()), code)
        })
    }

    /// There is a scratch folder if the program must run as a child.
    fn prepare(&self) -> Result<(Command, Option<Scratch>)> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).envs(environment::variables(&libraries::folder()?));
        if let Some(folder) = &self.frames {
            command.env("FERROGL_FRAMES", checked("save frames in", folder, try_folder)?);
            command.envs(self.every.map(|every| ("FERROGL_FRAMES_EVERY", every.to_string())));
            command.envs(self.last.then_some(("FERROGL_FRAMES_LAST", "1")));
        }
        if let Some(file) = &self.trace {
            command.env("FERROGL_TRACE", checked("write the trace to", file, try_file)?);
        }
        let scratch = (self.stats || self.check).then(Scratch::new).transpose()?;
        if let Some(Scratch(folder)) = &scratch {
            command.envs(self.stats.then(|| ("FERROGL_STATS", folder.join("stats"))));
            if self.check {
                let log = checked("keep the reports in", &folder.join("check"), try_file)?;
                command.env("FERROGL_CHECK", check::setting(&self.skip)).env("FERROGL_CHECK_LOG", log);
            }
        }
        Ok((command, scratch))
    }

    /// Gives the status to exit with.
    fn sum_up(&self, scratch: &Path, status: u8) -> u8 {
        if self.stats {
            _ = std::io::stderr().write_all(gather_stats(&scratch.join("stats")).as_bytes());
        }
        if !self.check {
            return status;
        }
        let failure = match fs::read(scratch.join("check")) {
            Ok(log) => check::summary(&String::from_utf8_lossy(&log)),
            Err(error) => Some(format!("ferrogl: the check's reports are lost: {error}\n")),
        };
        let text = failure.as_deref().unwrap_or("ferrogl: the check made no report\n");
        _ = std::io::stderr().write_all(text.as_bytes());
        status.max(failure.is_some().into())
    }
}

/// Gives the path in full, since the program may change its folder.
fn checked(purpose: &str, path: &Path, try_writing: fn(&Path) -> Result<()>) -> Result<PathBuf> {
    let full = try_writing(path).and_then(|()| path::absolute(path));
    full.map_err(|error| Error::other(format!("cannot {purpose} {}: {error}", path.display())))
}

fn try_folder(folder: &Path) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        return Err(ErrorKind::NotADirectory.into());
    }
    let trial = folder.join(format!(".ferrogl-{}", process::id()));
    fs::create_dir_all(folder).and_then(|()| fs::write(&trial, "")).and_then(|()| fs::remove_file(trial))
}

fn try_file(file: &Path) -> Result<()> {
    // Opening and closing a named pipe would end its reader.
    if file.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return Ok(());
    }
    File::options().append(true).create(true).open(file).map(drop)
}

/// Each process that drew has left a report there.
fn gather_stats(folder: &Path) -> String {
    let mut files: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path()).collect();
    files.retain(|file| file.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    files.sort();
    let reports: String = files.iter().filter_map(|file| fs::read_to_string(file).ok()).collect();
    if reports.is_empty() { "ferrogl: no process left any statistics\n".to_owned() } else { reports }
}
