//! Builds the driver and lays it out in `target/dist/lib`.

mod libraries;

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::workspace;

#[derive(clap::Args, Clone, Copy)]
pub struct Profile {
    /// Use the development profile, which builds sooner and runs slower.
    #[arg(long)]
    pub dev: bool,
}

/// Returns the folder of the libraries.
pub fn run(profile: Profile, folder: Option<PathBuf>) -> Result<PathBuf> {
    let (name, output) = if profile.dev { ("dev", "debug") } else { ("release", "release") };
    workspace::run(workspace::cargo().args(["build", "--package", "gl-icd", "--profile", name]))?;
    let folder = folder.unwrap_or_else(|| workspace::target().join("dist/lib"));
    let driver = workspace::target().join(output).join("libgl_icd.so");
    let exports = std::fs::read_to_string(workspace::root().join("gl-icd/src/generated/exports.txt"))?;
    libraries::write(&driver, &exports, std::env::consts::ARCH, &folder).context("cannot write the libraries")?;
    Ok(folder)
}
