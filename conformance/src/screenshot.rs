//! Takes a picture of a program that runs on a private X server.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::picture::Picture;
use crate::process::{XServer, run_with_limit};

pub const SIZE: [usize; 2] = [800, 600];

pub struct Screenshot {
    /// RGB, top row first.
    pub pixels: Vec<[u8; 3]>,
    /// What the program printed.
    pub output: String,
}

/// Runs `command` for a few seconds on a screen of this depth, and gives what the screen showed.
pub fn take(command: &mut Command, depth: u32, server_options: &[&str]) -> Result<Screenshot> {
    let folder = tempfile::tempdir()?;
    let screen = format!("{}x{}x{depth}", SIZE[0], SIZE[1]);
    let options = ["-screen", "0", &screen, "-nocursor", "-fbdir", folder.path().to_str().context("a bad path")?];
    let server = XServer::with_options(&[&options, server_options].concat())?;
    let (finished, dump) = std::thread::scope(|scope| {
        let program = scope.spawn(|| run_with_limit(command.env("DISPLAY", &server.display), Duration::from_secs(4)));
        std::thread::sleep(Duration::from_millis(3500));
        let dump = fs::read(folder.path().join("Xvfb_screen0"));
        (program.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), dump)
    });
    let finished = finished?;
    ensure!(finished.status.is_none(), "the program stopped early:\n{}", finished.output);
    Ok(Screenshot { pixels: decode(&dump?, depth), output: finished.output })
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
