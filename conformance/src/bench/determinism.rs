//! Checks that every scene of the benchmark gives the same bytes, whatever draws it.
//!
//! What glmark2 shows depends on the time, so a few frames of each of its scenes are recorded once and replayed.

use std::fs;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use regex_lite::Regex;

use super::{Driver, SUITES, clients, glmark2, replay, scenes, start_drivers};
use crate::picture::Picture;
use crate::process::XServer;

const LEVELS: [&str; 3] = ["avx512", "avx2", "baseline"];
const THREADS: [&str; 3] = ["2", "1", "7"];

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    bench: super::Options,
    /// Compare with the aarch64 build in this folder, which has `lib`, `conformance` and `root`.
    #[arg(long, value_name = "DIR", hide = true)]
    foreign: Option<PathBuf>,
}

fn glmark2_trace(scene: &str, llvmpipe: &Driver, options: &super::Options) -> Result<PathBuf> {
    let name = scene.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
    let trace = options.folder.canonicalize()?.join(format!("glmark2-{name}.trace"));
    if !trace.exists() {
        let (mut command, partial) = (llvmpipe.command("apitrace"), trace.with_extension("partial"));
        command.args(["trace", "--output"]).arg(&partial).args(["glmark2", "-s", "640x360", "-b"]);
        llvmpipe.output(command.arg(format!("{scene}:nframes=3"))).context("cannot record")?;
        fs::rename(partial, &trace)?;
    }
    Ok(trace)
}

fn replayed_frames(trace: &Path, driver: &Driver) -> Result<Vec<Picture>> {
    let finished = driver.command("glretrace").args(["-b", "-s", "-"]).arg(trace).output()?;
    ensure!(finished.status.success(), "the replay failed: {}", String::from_utf8_lossy(&finished.stderr));
    let (mut stream, mut frames) = (&finished.stdout[..], Vec::new());
    while stream.fill_buf()?.starts_with(b"P6") {
        frames.push(Picture::read_pnm(&mut stream)?);
    }
    Ok(frames)
}

fn pictures(suite: &str, scene: &str, [driver, llvmpipe]: &[Driver; 2], options: &Options) -> Result<Vec<Picture>> {
    if suite == glmark2::SUITE.name {
        replayed_frames(&glmark2_trace(scene, llvmpipe, &options.bench)?, driver)
    } else if suite == scenes::SUITE.name {
        let foreign = options.foreign.as_ref().filter(|_| driver.foreign_root.is_some());
        let runner = foreign.map_or_else(std::env::current_exe, |folder| folder.join("conformance").canonicalize())?;
        let png = driver.home().join("scene.png");
        driver.output(driver.command(runner).args(["scene", scene, "--seconds", "0", "--png"]).arg(&png))?;
        Ok(vec![Picture::read(&png)?])
    } else if clients::TIMED.contains(&scene) {
        Ok(clients::run(scene, driver, &options.bench, 0.0)?.pictures)
    } else if options.foreign.is_some() {
        // Under emulation, a frame of a game takes up to minutes.
        replayed_frames(&replay::one_frame(scene, llvmpipe, &options.bench)?, driver)
    } else {
        Ok(replay::run(scene, driver, &options.bench)?.pictures)
    }
}

fn check_scene(suite: &str, scene: &str, ferrogl: &Path, drivers: &mut [Driver; 2], options: &Options) -> Result<()> {
    if replay::names().any(|name| name == scene) && !options.bench.folder.join(format!("{scene}.trace")).exists() {
        replay::record(scene, drivers, &options.bench)?;
    }
    // With no cap, the driver names the best level that the CPU has.
    let levels = &LEVELS[LEVELS.iter().position(|level| drivers[0].description.contains(level)).unwrap_or(0)..];
    let mut draw = |simd: &'static str, threads: &'static str, foreign: Option<&Path>| -> Result<Vec<u64>> {
        let driver = &mut drivers[0];
        driver.variables = vec![("FERROGL_SIMD", simd), ("FERROGL_THREADS", threads), ("FERROGL_SHADER_BUDGET", "0")];
        driver.folder = Some(foreign.map_or(ferrogl.to_owned(), |folder| folder.join("lib")));
        driver.foreign_root = foreign.map(|folder| folder.join("root"));
        let pictures = pictures(suite, scene, drivers, options)?;
        ensure!(!pictures.iter().all(Picture::is_blank), "nothing was drawn");
        Ok(pictures.iter().map(Picture::hash).collect())
    };
    let expected = draw(levels[0], THREADS[0], None)?;
    if let Some(folder) = &options.foreign {
        ensure!(draw("baseline", THREADS[0], Some(&folder.canonicalize()?))? == expected, "aarch64 differs");
        return Ok(());
    }
    for (simd, threads) in levels.iter().flat_map(|&simd| THREADS.map(|threads| (simd, threads))).skip(1) {
        ensure!(draw(simd, threads, None)? == expected, "{simd} with {threads} threads differs");
    }
    Ok(())
}

pub fn check(ferrogl: &Path, options: &Options) -> Result<()> {
    let (filter, server) = (Regex::new(&options.bench.filter)?, XServer::start()?);
    let mut drivers = start_drivers(ferrogl, &server, &options.bench)?;
    println!("The reference is {}.", drivers[0].description);
    let (mut checked, mut failed) = (0, 0);
    for (suite, scene) in SUITES.iter().flat_map(|suite| (suite.scenes)().into_iter().map(|scene| (suite.name, scene)))
    {
        // The foreign tree has no Python.
        if filter.is_match(&format!("{suite}/{scene}"))
            && !(options.foreign.is_some() && clients::TIMED.contains(&scene))
        {
            let result = check_scene(suite, scene, ferrogl, &mut drivers, options).inspect_err(|_| failed += 1);
            println!("{suite}/{scene}: {}", result.map_or_else(|error| format!("{error:#}"), |()| "same".to_owned()));
            checked += 1;
        }
    }
    ensure!(checked > 0, "no scene matches {}", options.bench.filter);
    ensure!(failed == 0, "{failed} of {checked} scenes failed");
    Ok(())
}
