//! A Python environment in `target/python`, for the tools and clients that come from PyPI.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::{packages, workspace};

pub const CLIENTS: &[&str] = &["moderngl~=5.12", "mujoco~=3.3", "numpy", "PyOpenGL~=3.1.9", "vtk~=9.4"];
pub const TOOLKITS: &[&str] = &["PySide6~=6.10"];
pub const LINTS: &[&str] = &["mypy~=2.5.0", "ruff~=0.17.8"];
pub const PACKAGING: &[&str] = &["cargo-zigbuild~=0.20", "wheel", "ziglang~=0.14"];

/// Gives the folder of the environment's programs.
pub fn install(requirements: &[&str]) -> Result<PathBuf> {
    let folder = workspace::target().join("python");
    if !folder.join("bin/pip").exists() {
        packages::install(&["python3-venv"])?;
        workspace::run(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    let mut pip = Command::new(folder.join("bin/pip"));
    workspace::run(pip.args(["install", "--quiet", "--disable-pip-version-check"]).args(requirements))?;
    Ok(folder.join("bin"))
}
