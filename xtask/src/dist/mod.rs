//! Builds the driver and lays it out in `target/dist/lib`.

pub mod cross;
mod libraries;
pub mod windows;

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

#[derive(clap::Args, Clone, Copy)]
pub struct Profile {
    /// Use the development profile, which builds sooner and runs slower.
    #[arg(long)]
    pub dev: bool,
    /// For tests: optimise nothing, and compile for the baseline alone. It is very slow, and needs stacks of 64 MB.
    #[arg(long, conflicts_with = "dev")]
    pub quick: bool,
}

impl Profile {
    pub const RELEASE: Self = Self { dev: false, quick: false };
    pub const DEV: Self = Self { dev: true, quick: false };
    pub const QUICK: Self = Self { dev: false, quick: true };

    /// Makes a build use the profile, and gives the name of the folder that cargo builds it in.
    pub fn apply(self, cargo: &mut Command) -> &'static str {
        let (name, folder) = match self {
            Self { dev: true, .. } => ("dev", "debug"),
            Self { quick: true, .. } => ("quick", "quick"),
            _ => ("release", "release"),
        };
        cargo.args(["--profile", name]).envs(self.quick.then_some(("FERROGL_KERNELS", "baseline")));
        folder
    }
}

/// Returns the folder of the libraries.
pub fn run(profile: Profile, folder: Option<PathBuf>) -> Result<PathBuf> {
    let mut cargo = workspace::cargo();
    let output = profile.apply(cargo.args(["build", "--package", "gl-icd"]));
    workspace::run(&mut cargo)?;
    let folder = folder.unwrap_or_else(|| workspace::target().join("dist/lib"));
    write_libraries(&workspace::target().join(output).join("libgl_icd.so"), ARCH, &folder)?;
    Ok(folder)
}

pub fn write_libraries(driver: &Path, architecture: &str, folder: &Path) -> Result<()> {
    let exports = std::fs::read_to_string(workspace::root().join("gl-icd/src/generated/exports.txt"))?;
    libraries::write(driver, &exports, architecture, folder).context("cannot write the libraries")
}
