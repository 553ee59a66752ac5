//! Checks that every scene of the benchmark gives the same bytes, whatever draws it.

mod bochs;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use regex_lite::Regex;

use super::recordings::{REPLAYER, Recording, WITHOUT_DISPLAY};
use super::{Driver, SUITES, clients, glmark2, replay, scenes, start_drivers};
use crate::picture::Picture;
use crate::process::XServer;

const LEVELS: [&str; 3] = ["avx512", "avx2", "baseline"];
const THREADS: [&str; 3] = ["2", "1", "7"];
/// One for each count of threads.
const NATIVE_MODES: [&str; 3] = ["off", "always", "auto"];

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    bench: super::Options,
    /// Compare with the aarch64 build in this folder, which has `lib`, `conformance` and `root`.
    #[arg(long, value_name = "DIR", hide = true)]
    foreign: Option<PathBuf>,
    /// Compare with an emulated CPU that has AVX-512, booted with this Linux kernel.
    #[arg(long, value_name = "FILE", hide = true, conflicts_with = "foreign")]
    kernel: Option<PathBuf>,
}

fn pictures(suite: &str, scene: &str, [driver, llvmpipe]: &[Driver; 2], options: &Options) -> Result<Vec<Picture>> {
    if scenes::are_in(suite) {
        let foreign = options.foreign.as_ref().filter(|_| driver.foreign_root.is_some());
        let runner = foreign.map_or_else(std::env::current_exe, |folder| folder.join("conformance").canonicalize())?;
        let png = driver.home().join("scene.png");
        driver.output(driver.command(runner).args(["scene", scene, "--seconds", "0", "--png"]).arg(&png))?;
        Ok(vec![Picture::read(&png)?])
    } else if suite == glmark2::SUITE.name || options.foreign.is_some() {
        Recording::of(suite, scene, llvmpipe, &options.bench)?.pictures(driver)
    } else if clients::TIMED.contains(&scene) {
        Ok(clients::run(scene, driver, &options.bench, 0.0)?.pictures)
    } else {
        Ok(replay::run(scene, driver, &options.bench)?.pictures)
    }
}

fn check_scene(suite: &str, scene: &str, ferrogl: &Path, drivers: &mut [Driver; 2], options: &Options) -> Result<()> {
    // With no cap, the driver names the best level that the CPU has.
    let levels = &LEVELS[LEVELS.iter().position(|level| drivers[0].description.contains(level)).unwrap_or(0)..];
    let mut draw = |[simd, threads, native]: [&'static str; 3], foreign: Option<&Path>| -> Result<Vec<u64>> {
        let driver = &mut drivers[0];
        driver.variables = vec![("FERROGL_SIMD", simd), ("FERROGL_THREADS", threads), ("FERROGL_SHADER_BUDGET", "0")];
        driver.variables.push(("FERROGL_NATIVE", native));
        driver.folder = Some(foreign.map_or(ferrogl.to_owned(), |folder| folder.join("lib")));
        driver.foreign_root = foreign.map(|folder| folder.join("root"));
        if foreign.is_none() {
            let found = driver.describe()?;
            ensure!(found.contains(&format!("({simd}, {threads} thread")), "{simd} with {threads} threads is {found}");
        }
        let pictures = pictures(suite, scene, drivers, options)?;
        ensure!(!pictures.iter().all(Picture::is_blank), "nothing was drawn");
        Ok(pictures.iter().map(Picture::hash).collect())
    };
    let expected = draw([levels[0], THREADS[0], NATIVE_MODES[0]], None)?;
    if let Some(folder) = &options.foreign {
        ensure!(draw(["baseline", THREADS[0], "auto"], Some(&folder.canonicalize()?))? == expected, "aarch64 differs");
        return Ok(());
    }
    for (&simd, turn) in levels.iter().flat_map(|simd| (0..THREADS.len()).map(move |turn| (simd, turn))).skip(1) {
        let (threads, native) = (THREADS[turn], NATIVE_MODES[turn]);
        let found = draw([simd, threads, native], None)?;
        ensure!(found == expected, "{simd} with {threads} threads and FERROGL_NATIVE={native} differs");
    }
    Ok(())
}

/// A command that prints a hash of each of a scene's pictures.
fn hashing_command(
    suite: &str,
    scene: &str,
    [driver, llvmpipe]: &[Driver; 2],
    options: &Options,
) -> Result<Vec<String>> {
    if scenes::are_in(suite) {
        return Ok([&*std::env::current_exe()?.to_string_lossy(), "scene", scene, "--seconds=0"]
            .map(String::from)
            .into());
    }
    let recording = Recording::of(suite, scene, llvmpipe, &options.bench)?;
    ensure!(!recording.pictures(driver)?.iter().all(Picture::is_blank), "{scene} drew nothing");
    Ok([vec![format!("/usr/bin/{REPLAYER}"), "--snapshot-format=MD5".to_owned()], recording.arguments()].concat())
}

fn hashes(output: &str) -> Vec<&str> {
    let is_hash = |word: &&str| matches!(word.len(), 16 | 32) && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    output.split_whitespace().filter(is_hash).collect()
}

/// Gives a function that waits for the next scene on the emulated CPU, and checks it.
fn start_emulator(
    kernel: &Path,
    ferrogl: &Path,
    scenes: &[(&str, &str)],
    drivers: &[Driver; 2],
    options: &Options,
) -> Result<impl FnMut() -> Result<&'static str> + use<>> {
    let variables =
        [WITHOUT_DISPLAY, ("FERROGL_THREADS", "1"), ("FERROGL_SHADER_BUDGET", "0"), ("FERROGL_NATIVE", "always")];
    let commands = [(scenes::SUITE.name, "tiny-frame")].iter().chain(scenes);
    let commands = commands.map(|(suite, scene)| hashing_command(suite, scene, drivers, options));
    let commands = commands.collect::<Result<Vec<_>>>()?;
    let run_here = |words: &Vec<String>| drivers[0].command(&words[0]).envs(variables).args(&words[1..]).output();
    let expected = commands[1..].iter().map(run_here).collect::<Result<Vec<_>, _>>()?;
    let mut machine = bochs::Machine::start(kernel, ferrogl, &variables, &commands)?;
    let first = machine.next_output()?;
    ensure!(first.contains("FerroGL (avx512"), "the emulated CPU does not run the AVX-512 kernels: {first}");
    let (mut expected, kernel, ferrogl) =
        (expected.into_iter().zip(commands.into_iter().skip(1)), kernel.to_owned(), ferrogl.to_owned());
    Ok(move || {
        let ((expected, command), found) = (expected.next().context("no scene is left")?, machine.next_output()?);
        ensure!(!hashes(&found).is_empty(), "nothing was drawn: {found}");
        if hashes(&found) == hashes(&String::from_utf8(expected.stdout)?) {
            return Ok("same");
        }
        // Bochs 2.7 rounds a tie away from zero when it converts to half floats. It does so at AVX2 too.
        let variables = [&variables[..], &[("FERROGL_SIMD", "avx2")]].concat();
        let emulated = bochs::Machine::start(&kernel, &ferrogl, &variables, &[command])?.next_output()?;
        ensure!(hashes(&found) == hashes(&emulated), "avx512 differs: {found}");
        Ok("same as avx2 under Bochs, where both differ from this CPU")
    })
}

pub fn check(ferrogl: &Path, options: &Options) -> Result<()> {
    let (filter, server) = (Regex::new(&options.bench.filter)?, XServer::start()?);
    let mut drivers = start_drivers(ferrogl, &server, &options.bench)?;
    println!("The reference is {}.", drivers[0].description);
    let scenes = SUITES.iter().flat_map(|suite| (suite.scenes)().into_iter().map(|scene| (suite.name, scene)));
    // The emulated machine has no X server.
    let scenes = scenes
        .filter(|(_, name)| options.kernel.is_none() || !scenes::find(name).is_some_and(|scene| scene.needs_display));
    let is_emulated = options.kernel.is_some() || options.foreign.is_some();
    let scenes = scenes.filter(|(_, name)| !is_emulated || clients::is_recordable(name));
    let scenes: Vec<_> = scenes.filter(|(suite, scene)| filter.is_match(&format!("{suite}/{scene}"))).collect();
    ensure!(!scenes.is_empty(), "no scene matches {}", options.bench.filter);
    for game in replay::names().filter(|game| scenes.iter().any(|(_, scene)| scene == game)) {
        if !options.bench.folder.join(format!("{game}.trace")).exists() {
            replay::record(game, &drivers, &options.bench)?;
        }
    }
    let start = |kernel: &PathBuf| start_emulator(kernel, ferrogl, &scenes, &drivers, options);
    let (mut check_emulated, mut failed) = (options.kernel.as_ref().map(start).transpose()?, 0);
    for (suite, scene) in &scenes {
        let result = match &mut check_emulated {
            Some(check_next) => check_next(),
            None => check_scene(suite, scene, ferrogl, &mut drivers, options).map(|()| "same"),
        };
        failed += u32::from(result.is_err());
        println!("{suite}/{scene}: {}", result.map_or_else(|error| format!("{error:#}"), str::to_owned));
    }
    ensure!(failed == 0, "{failed} of {} scenes failed", scenes.len());
    Ok(())
}
