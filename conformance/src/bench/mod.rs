//! Times FerroGL and llvmpipe on the same work.
//!
//! Machines are noisy, so the two drivers alternate scene by scene for several rounds, and the best round of each
//! is compared. To add a scene, add it to a suite's `scenes`.

pub mod built_in;
mod programs;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use regex_lite::Regex;

use crate::process::{XServer, run_with_limit};

#[derive(clap::Args)]
pub struct Options {
    /// Run only the scenes whose `suite/name` matches this regular expression.
    #[arg(default_value = "")]
    filter: String,
    /// The folder of a Mesa build to compare with, in place of the system's.
    #[arg(long, value_name = "DIR")]
    llvmpipe: Option<PathBuf>,
    /// How often each scene runs on each driver.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The length of one run, for the scenes that have no length of their own.
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
}

/// A program with scenes to time.
struct Suite {
    name: &'static str,
    scenes: fn() -> Vec<String>,
    /// Runs a scene for about this many seconds.
    command: fn(&str, f64) -> Result<Command>,
    /// Reads the milliseconds per frame from the output, which must also name the renderer.
    frame_time: fn(&str) -> Option<f64>,
}

const SUITES: [Suite; 3] = [programs::GLMARK2, built_in::SUITE, programs::OPENARENA];

struct Driver<'a> {
    renderer: &'static str,
    folder: Option<&'a Path>,
}

pub fn run(ferrogl: &Path, options: &Options) -> Result<()> {
    let filter = Regex::new(&options.filter)?;
    let server = XServer::start()?;
    let llvmpipe = options.llvmpipe.as_deref().map(Path::canonicalize).transpose().context("--llvmpipe")?;
    let drivers = [
        Driver { renderer: "FerroGL", folder: Some(ferrogl) },
        Driver { renderer: "llvmpipe", folder: llvmpipe.as_deref() },
    ];

    println!("{:>11} {:>11} {:>6}  scene", "FerroGL ms", "llvmpipe ms", "ratio");
    let (mut tried, mut failed) = (0, 0);
    for suite in &SUITES {
        let mut ratios = Vec::new();
        for scene in (suite.scenes)().iter().filter(|scene| filter.is_match(&format!("{}/{scene}", suite.name))) {
            tried += 1;
            match best_times(suite, scene, &drivers, &server, options) {
                Ok([ours, theirs]) => {
                    println!("{ours:11.3} {theirs:11.3} {:6.2}  {}/{scene}", theirs / ours, suite.name);
                    ratios.push(theirs / ours);
                }
                Err(error) => {
                    println!("{:>30}  {}/{scene}: {error:#}", "failed", suite.name);
                    failed += 1;
                }
            }
        }
        if ratios.len() > 1 {
            let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            let lowest = ratios.iter().copied().fold(f64::INFINITY, f64::min);
            println!("{mean:30.2}  {}: geometric mean of {} scenes, the lowest {lowest:.2}", suite.name, ratios.len());
        }
    }
    ensure!(tried > 0, "no scene matches {}", options.filter);
    ensure!(failed == 0, "{failed} of {tried} scenes failed");
    Ok(())
}

fn best_times(
    suite: &Suite,
    scene: &str,
    drivers: &[Driver; 2],
    server: &XServer,
    options: &Options,
) -> Result<[f64; 2]> {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..options.rounds {
        for (best, driver) in best.iter_mut().zip(drivers) {
            *best = best.min(time(suite, scene, driver, server, options.seconds).context(driver.renderer)?);
        }
    }
    Ok(best)
}

fn time(suite: &Suite, scene: &str, driver: &Driver, server: &XServer, seconds: f64) -> Result<f64> {
    let home = tempfile::tempdir()?;
    let mut command = (suite.command)(scene, seconds)?;
    command
        .env("DISPLAY", &server.display)
        .env("HOME", home.path())
        .env_remove("LD_PRELOAD")
        .env_remove("LD_LIBRARY_PATH");
    command.env("LIBGL_ALWAYS_SOFTWARE", "1").env("GALLIUM_DRIVER", "llvmpipe");
    command.envs(driver.folder.map(|folder| ("LD_LIBRARY_PATH", folder)));
    let output = run_with_limit(&mut command, Duration::from_secs_f64(900.0 + seconds))?.output;
    let last_line = output.lines().last().unwrap_or_default();
    ensure!(output.contains(driver.renderer), "the program did not report this renderer: {last_line}");
    (suite.frame_time)(&output).filter(|time| *time > 0.0).with_context(|| format!("no frame time: {last_line}"))
}

/// The number that the pattern's first group captures.
fn number(pattern: &str, text: &str) -> Option<f64> {
    Regex::new(pattern).ok()?.captures(text)?[1].parse().ok()
}
