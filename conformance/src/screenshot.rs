//! Takes a picture of a program that runs on a private X server.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::picture::Picture;
use crate::process::{ProcessGroup, XServer, run_with_limit};

pub const SIZE: [usize; 2] = [800, 600];

pub struct Screenshot {
    /// RGB, top row first.
    pub pixels: Vec<[u8; 3]>,
    /// What the program printed.
    pub output: String,
}

/// An X server that keeps its screen in a file.
struct Screen {
    server: XServer,
    folder: TempDir,
    depth: u32,
}

impl Screen {
    fn start(depth: u32, server_options: &[&str]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let screen = format!("{}x{}x{depth}", SIZE[0], SIZE[1]);
        let options = ["-screen", "0", &screen, "-nocursor", "-fbdir", folder.path().to_str().context("a bad path")?];
        Ok(Self { server: XServer::with_options(&[&options, server_options].concat())?, folder, depth })
    }

    fn pixels(&self) -> Result<Vec<[u8; 3]>> {
        Ok(decode(&fs::read(self.folder.path().join("Xvfb_screen0"))?, self.depth))
    }
}

/// Runs `command` until the screen shows the marker and is at rest. Gives the screen, and what the program printed.
///
/// The marker is a magenta square of 16 pixels a side, which the program draws once all else is ready.
pub fn take_when_marked(command: &mut Command) -> Result<(Picture, String)> {
    const TIME_LIMIT: Duration = Duration::from_secs(180);
    let is_marked = |pixels: &[[u8; 3]]| pixels.iter().filter(|&&pixel| pixel == [255, 0, 255]).count() >= 14 * 14;
    let screen = Screen::start(24, &[])?;
    let program = ProcessGroup::start(command.env("DISPLAY", &screen.server.display))?;
    let (start, mut earlier) = (Instant::now(), Vec::new());
    loop {
        let pixels = screen.pixels()?;
        if pixels == earlier && is_marked(&pixels) {
            return Ok((Picture { width: SIZE[0], pixels }, program.output()));
        }
        ensure!(program.is_running(), "the program stopped early:\n{}", program.output());
        ensure!(start.elapsed() < TIME_LIMIT, "the program never showed its whole picture:\n{}", program.output());
        earlier = pixels;
        std::thread::sleep(Duration::from_millis(500));
    }
}

/// Runs `command` for a few seconds on a screen of this depth, and gives what the screen showed.
pub fn take(command: &mut Command, depth: u32, server_options: &[&str]) -> Result<Screenshot> {
    let screen = Screen::start(depth, server_options)?;
    command.env("DISPLAY", &screen.server.display);
    let (finished, pixels) = std::thread::scope(|scope| {
        let program = scope.spawn(|| run_with_limit(command, Duration::from_secs(4)));
        std::thread::sleep(Duration::from_millis(3500));
        let pixels = screen.pixels();
        (program.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), pixels)
    });
    let finished = finished?;
    ensure!(finished.status.is_none(), "the program stopped early:\n{}", finished.output);
    Ok(Screenshot { pixels: pixels?, output: finished.output })
}

/// The pixels are the tail of Xvfb's window dump, in the machine's byte order.
fn decode(dump: &[u8], depth: u32) -> Vec<[u8; 3]> {
    let size = if depth == 16 { 2 } else { 4 };
    let pixels = dump[dump.len() - SIZE[0] * SIZE[1] * size..].chunks(size);
    let unpack = |pixel: &[u8]| match *pixel {
        [low, high] => [high & 0xf8, (high << 5 | low >> 3) & 0xfc, low << 3],
        _ => [pixel[2], pixel[1], pixel[0]],
    };
    pixels.map(unpack).collect()
}

pub fn run(library_folder: &Path, file: &Path, program: &[String]) -> Result<()> {
    let screenshot =
        take(Command::new(&program[0]).args(&program[1..]).env("LD_LIBRARY_PATH", library_folder), 24, &[])?;
    ensure!(screenshot.pixels.iter().any(|&pixel| pixel != [0; 3]), "nothing was drawn:\n{}", screenshot.output);
    Picture { width: SIZE[0], pixels: screenshot.pixels }.write(file)?;
    println!("{}\nWrote {}", screenshot.output, file.display());
    Ok(())
}
