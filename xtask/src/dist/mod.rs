//! Builds the driver and lays it out in `target/dist/lib`.

mod libraries;
pub mod windows;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::workspace;

#[derive(clap::Args, Clone, Copy)]
pub struct Profile {
    /// Use the development profile, which builds sooner and runs slower.
    #[arg(long)]
    pub dev: bool,
}

impl Profile {
    /// Cargo's name for it, and the folder that cargo builds it in.
    pub fn name_and_folder(self) -> (&'static str, &'static str) {
        if self.dev { ("dev", "debug") } else { ("release", "release") }
    }
}

/// Returns the folder of the libraries.
pub fn run(profile: Profile, folder: Option<PathBuf>) -> Result<PathBuf> {
    let (name, output) = profile.name_and_folder();
    workspace::run(workspace::cargo().args(["build", "--package", "gl-icd", "--profile", name]))?;
    let folder = folder.unwrap_or_else(|| workspace::target().join("dist/lib"));
    write_libraries(&workspace::target().join(output).join("libgl_icd.so"), &folder)?;
    Ok(folder)
}

pub fn write_libraries(driver: &Path, folder: &Path) -> Result<()> {
    let exports = std::fs::read_to_string(workspace::root().join("gl-icd/src/generated/exports.txt"))?;
    libraries::write(driver, &exports, std::env::consts::ARCH, folder).context("cannot write the libraries")
}
