//! One X server and one Wine server for all the runs, since each takes seconds to start.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::workspace;

const SECONDS_FOR_A_RUN: &str = "180";

pub struct Session {
    x_server: Child,
    display: String,
    /// Where the programs are. Wine's prefix is in it too.
    folder: PathBuf,
    /// The stack of each thread that the driver starts, in bytes.
    stack: u32,
}

impl Session {
    pub fn start(folder: &Path, stack: u32) -> Result<Self> {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1024x768x24"]);
        let x_server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().context("cannot start Xvfb")?;
        let mut session = Self { x_server, display: ":".to_owned(), folder: folder.to_owned(), stack };
        let output = session.x_server.stdout.take().context("Xvfb has no output")?;
        BufReader::new(output).read_line(&mut session.display)?;
        ensure!(session.display.pop() == Some('\n'), "Xvfb stopped before it was ready");
        fs::create_dir_all(folder.join("prefix"))?;
        // If this process is killed, the server still ends a minute after its last client.
        session.output(&["wineserver", "--persistent=60"])?;
        Ok(session)
    }

    /// Whether the command succeeded, and what it printed to each stream, with Unix line ends.
    pub fn run(&self, command: &[&str]) -> Result<(bool, [String; 2])> {
        let mut limited = Command::new("timeout");
        limited.arg(SECONDS_FOR_A_RUN).args(command).current_dir(&self.folder).env("DISPLAY", &self.display);
        limited.env("WINEPREFIX", self.folder.join("prefix")).env("WINEDEBUG", "-all");
        limited.env("RUST_MIN_STACK", self.stack.to_string());
        // Without these, Wine offers no download, writes nothing outside its prefix, and waits in no debugger.
        limited.env("WINEDLLOVERRIDES", "opengl32=n;mscoree,mshtml,winemenubuilder.exe,winedbg.exe=");
        // Wine's own processes would hold pipes open.
        let paths = ["output.txt", "errors.txt"].map(|name| self.folder.join(name));
        limited.stdin(Stdio::null()).stdout(File::create(&paths[0])?).stderr(File::create(&paths[1])?);
        let has_succeeded = limited.status().context("cannot start timeout")?.success();
        let take = |path: PathBuf| {
            let bytes = fs::read(&path).unwrap_or_default();
            _ = fs::remove_file(path);
            String::from_utf8_lossy(&bytes).replace('\r', "")
        };
        Ok((has_succeeded, paths.map(take)))
    }

    /// What a command that must succeed prints.
    pub fn output(&self, command: &[&str]) -> Result<String> {
        let (has_succeeded, [output, errors]) = self.run(command)?;
        ensure!(has_succeeded, "{} failed or hung:\n{output}{errors}", command.join(" "));
        Ok(output)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        _ = self.run(&["wineserver", "--kill"]);
        _ = self.run(&["wineserver", "--wait"]);
        // Unlike `Child::kill`, this lets it remove its socket.
        _ = workspace::run(Command::new("sh").args(["-c", &format!("kill {}", self.x_server.id())]));
        _ = self.x_server.wait();
    }
}
