//! Builds the fuzz targets with cargo-fuzz, and runs each in turn from its seeds and its corpus.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{packages, workspace};

const TARGETS: [&str; 6] = ["glsl", "assembly", "spirv", "binary", "calls", "tiers"];

#[derive(clap::Args)]
pub struct Options {
    #[arg(value_parser = TARGETS, default_values = TARGETS)]
    targets: Vec<String>,
    /// How long to run each target.
    #[arg(long, default_value_t = 1200)]
    seconds: u32,
    /// The folder that keeps a corpus for each target.
    #[arg(long, value_name = "DIR", default_value = "fuzz/corpus")]
    corpus: PathBuf,
    /// Build with AddressSanitizer, which also finds a stray access that does not crash.
    #[arg(long)]
    sanitize: bool,
}

/// Gives the folder of the targets' programs.
fn build(sanitizes: bool) -> Result<PathBuf> {
    let (tools, folder) = (workspace::target().join("tools"), workspace::target().join("fuzz"));
    if !tools.join("bin/cargo-fuzz").exists() {
        workspace::run(
            workspace::cargo().args(["install", "cargo-fuzz", "--debug", "--locked", "--root"]).arg(&tools),
        )?;
    }
    let mut command = Command::new(tools.join("bin/cargo-fuzz"));
    // One level builds three times as fast, and `tiers` needs one that has native code.
    let level = std::env::var("FERROGL_KERNELS").unwrap_or_else(|_| "avx2".to_owned());
    command.current_dir(workspace::root()).env("FERROGL_KERNELS", level);
    // Sanitizers are not stable yet.
    command.envs(sanitizes.then_some(("RUSTC_BOOTSTRAP", "1")));
    command.args(["fuzz", "build", "--dev", "--features", "libfuzzer", "--codegen-units", "16", "--sanitizer"]);
    workspace::run(command.args([if sanitizes { "address" } else { "none" }, "--target-dir"]).arg(&folder))?;
    Ok(folder.join(format!("{ARCH}-unknown-linux-gnu/debug")))
}

/// Adds the seeds that are made from the fixtures of the C ABI tests.
fn add_fixtures(target: &str, corpus: &Path) -> Result<()> {
    let fixtures = workspace::root().join("conformance/tests/abi/fixtures");
    if target == "binary" {
        fs::copy(fixtures.join("program-v1.bin"), corpus.join("fixture"))?;
    } else if target == "spirv" {
        let mut assembler = Command::new("spirv-as");
        assembler.args(["--target-env", "opengl4.5"]).arg(fixtures.join("collatz.spvasm"));
        workspace::run(assembler.arg("-o").arg(corpus.join("fixture")))?;
    }
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    packages::install(&["g++", "spirv-tools"])?;
    let (programs, sources) = (build(options.sanitize)?, workspace::root().join("fuzz"));
    let mut failed = Vec::new();
    for target in &options.targets {
        let (corpus, artifacts) = (options.corpus.join(target), sources.join("artifacts").join(target));
        [&corpus, &artifacts].into_iter().try_for_each(fs::create_dir_all)?;
        add_fixtures(target, &corpus)?;
        let mut command = Command::new(programs.join(target));
        command
            .arg(format!("-max_total_time={}", options.seconds))
            .arg(format!("-artifact_prefix={}/", artifacts.display()));
        command.args(["-timeout=60", "-rss_limit_mb=2048", "-max_len=8192", "-verbosity=0", "-print_final_stats=1"]);
        // The compiler tries large allocations that it never touches.
        command.arg("-malloc_limit_mb=65536");
        let seeds = Some(sources.join("seeds").join(target)).filter(|folder| folder.exists());
        println!("Fuzzing {target}");
        if workspace::run(command.arg(corpus).args(seeds)).is_err() {
            failed.push(target.as_str());
        }
    }
    ensure!(failed.is_empty(), "fuzz/artifacts has findings for {}", failed.join(", "));
    Ok(())
}
