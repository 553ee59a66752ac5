//! The project's chores: `cargo xtask COMMAND`.

mod aarch64;
mod bochs;
mod checks;
mod codegen;
mod coverage;
mod demo;
mod dist;
mod fuzz;
mod kernels;
mod layers;
mod package;
mod packages;
mod python;
mod wine;
mod workspace;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// FerroGL's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Show a GL program running on FerroGL. With no display, leave a PNG of it.
    Demo(dist::Profile),
    /// Install what the tests need, and run them all.
    Test,
    /// Check formatting, lints, scripts and generated files.
    Lint,
    /// Build the driver and write it under every library name.
    Dist {
        #[command(flatten)]
        profile: dist::Profile,
        /// The folder to write, in place of target/dist/lib.
        #[arg(long, value_name = "DIR")]
        output: Option<PathBuf>,
        /// Build opengl32.dll and ferrogl.exe for Windows instead, in target/dist/windows or windows-x86.
        #[arg(long, value_name = "CPU", num_args = 0..=1, default_missing_value = "x86_64")]
        windows: Option<dist::windows::Cpu>,
    },
    /// Time FerroGL and llvmpipe in turn on the same work.
    Bench(Runner),
    /// Check that common libraries, toolkits and browsers draw what they draw on llvmpipe.
    Clients(Runner),
    /// Check that the benchmark's scenes give the same bytes for every thread count and instruction set.
    Determinism {
        /// Compare an aarch64 build under qemu-user with this one, instead.
        #[arg(long)]
        aarch64: bool,
        /// Compare the AVX-512 kernels under Bochs with this CPU's, instead.
        #[arg(long, conflicts_with = "aarch64")]
        avx512: bool,
        #[command(flatten)]
        runner: Runner,
    },
    /// Check that no kernel of the release build was compiled into a slow form. `bench` does this too.
    Kernels {
        /// Check the libraries in this folder, and build nothing.
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
    /// Run the fuzz targets.
    Fuzz(fuzz::Options),
    /// Run the C ABI tests under valgrind, at the AVX2 level.
    Valgrind {
        /// Run only the tests whose names contain one of these.
        filters: Vec<String>,
    },
    /// Write docs/features.md from what the driver reports.
    Features(Runner),
    /// Build a tarball, two Debian packages and a Python wheel.
    Package(package::Options),
    /// Run Khronos's conformance suite, which you have built, and compare with the expectations.
    Cts(Runner),
    /// Run Debian's piglit and compare with the expectations.
    Piglit(Runner),
    /// Test the Windows build under Wine.
    Wine(wine::Options),
    /// Generate the constants and entry points from the Khronos registry.
    Codegen {
        /// Change nothing, and fail if a generated file is out of date.
        #[arg(long)]
        check: bool,
    },
    /// List the commands that are not built yet, by version.
    Coverage {
        /// Stop at this OpenGL version, and fail if a command is missing.
        #[arg(long, value_name = "VERSION")]
        up_to: Option<String>,
    },
}

/// The arguments of a runner in the conformance crate, which parses them itself. `--dev` may come first.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct Runner {
    #[command(flatten)]
    profile: dist::Profile,
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Runner {
    fn run(&self, name: &str, needed: &[&str], from_pypi: &[&str]) -> Result<()> {
        let mut command = workspace::conformance();
        if !self.arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
            packages::install(needed)?;
            if !from_pypi.is_empty() {
                python::install(from_pypi)?;
            }
            let folder = dist::run(self.profile, None)?;
            if name == "bench" && !self.profile.quick {
                kernels::check(&folder)?;
            }
            command.arg("--lib").arg(folder);
        }
        workspace::run(command.arg(name).args(&self.arguments))
    }
}

fn main() -> Result<()> {
    let clients = [python::CLIENTS, python::TOOLKITS].concat();
    match Chore::parse() {
        Chore::Demo(profile) => demo::run(profile),
        Chore::Test => checks::test(),
        Chore::Lint => checks::lint(),
        Chore::Dist { profile, output, windows } => {
            let folder = match windows {
                Some(cpu) => dist::windows::run(cpu, profile, output),
                None => dist::run(profile, output),
            };
            folder.map(|folder| println!("{}", folder.display()))
        }
        Chore::Bench(runner) => runner.run("bench", &[packages::BENCHMARKS, packages::CLIENTS].concat(), &clients),
        Chore::Clients(runner) => {
            workspace::run(workspace::cargo().args(["build", "--package", "ferrogl"]))?;
            runner.run("clients", packages::CLIENTS, &clients)
        }
        Chore::Determinism { aarch64, avx512, mut runner } => {
            if avx512 {
                runner.arguments.push(format!("--kernel={}", bochs::prepare()?.display()));
            }
            if aarch64 {
                aarch64::test_tiers()?;
                runner.arguments.push(format!("--foreign={}", aarch64::prepare(runner.profile)?.display()));
            }
            runner.run("determinism", &[packages::BENCHMARKS, packages::CLIENTS].concat(), &clients)
        }
        Chore::Kernels { folder } => {
            kernels::check(&folder.map_or_else(|| dist::run(dist::Profile::RELEASE, None), Ok)?)
        }
        Chore::Fuzz(options) => fuzz::run(&options),
        Chore::Valgrind { filters } => checks::valgrind(&filters),
        Chore::Features(runner) => runner.run("features", &["khronos-api"], &[]),
        Chore::Package(options) => package::run(&options),
        Chore::Cts(runner) => runner.run("cts", packages::KHRONOS, &[]),
        Chore::Piglit(runner) => runner.run("piglit", packages::PIGLIT, &[]),
        Chore::Wine(options) => wine::run(&options),
        Chore::Codegen { check } => codegen::run(check),
        Chore::Coverage { up_to } => coverage::run(up_to.as_deref()),
    }
}
