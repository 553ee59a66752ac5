//! The runners behind `cargo xtask bench`, `clients`, `cts`, `determinism`, `features`, `piglit` and `demo`.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use conformance::{bench, cts, features, piglit, screenshot};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
struct Arguments {
    /// The folder of FerroGL's libraries.
    #[arg(long, default_value = "target/dist/lib")]
    lib: PathBuf,
    #[command(subcommand)]
    runner: Runner,
}

#[derive(Subcommand)]
enum Runner {
    /// Time FerroGL and llvmpipe in turn on the same work.
    Bench(bench::Options),
    /// Check that common libraries, toolkits and browsers draw what they draw on llvmpipe.
    Clients(bench::Options),
    /// Run Khronos's conformance suite and compare with the expectations.
    Cts(cts::Options),
    /// Check that the benchmark's scenes give the same bytes for every thread count and instruction set.
    Determinism(bench::determinism::Options),
    /// Write docs/features.md from what the driver reports.
    Features {
        /// Change nothing, and fail if the page is out of date.
        #[arg(long)]
        check: bool,
    },
    /// Run Debian's piglit and compare with the expectations.
    Piglit(piglit::Options),
    /// Run a program on a private X server for a few seconds, and write a PNG of the screen.
    Screenshot {
        file: PathBuf,
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        program: Vec<String>,
    },
    /// Time the plainest operations on whichever driver the loader finds.
    Basics,
    /// Time the commands that match, each in a loop between draws, on whichever driver the loader finds.
    Commands { filter: String },
    /// Time the lookups and blends that match on whichever driver the loader finds.
    Formats { filter: String },
    /// Time one built-in scene on whichever driver the loader finds.
    Scene(bench::scenes::Options),
}

fn main() -> anyhow::Result<()> {
    let Arguments { lib, runner } = Arguments::parse();
    match runner {
        Runner::Bench(options) => bench::run(&lib.canonicalize()?, &options),
        Runner::Clients(options) => bench::clients::check(&lib.canonicalize()?, &options),
        Runner::Cts(options) => cts::run(&lib.canonicalize()?, &options),
        Runner::Determinism(options) => bench::determinism::check(&lib.canonicalize()?, &options),
        Runner::Features { check } => features::run(&lib.canonicalize()?, check),
        Runner::Piglit(options) => piglit::run(&lib.canonicalize()?, &options),
        Runner::Screenshot { file, program } => screenshot::run(&lib.canonicalize()?, &file, &program),
        Runner::Basics => bench::scenes::basics::run(),
        Runner::Commands { filter } => bench::scenes::commands::run(&filter),
        Runner::Formats { filter } => bench::scenes::formats::run(&filter),
        Runner::Scene(options) => bench::scenes::run(&options),
    }
}
