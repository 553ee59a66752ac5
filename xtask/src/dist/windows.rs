//! Builds `opengl32.dll` for 64-bit Windows, with MinGW as the linker.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Profile;
use crate::{packages, workspace};

const TARGET: &str = "x86_64-pc-windows-gnu";

/// With rustup's standard library for the target if there is one, and otherwise with one built from Debian's source.
fn cargo() -> Result<Command> {
    let mut cargo = workspace::cargo();
    let installed = workspace::output(Command::new("rustup").args(["target", "list", "--installed"]));
    if installed.is_ok_and(|targets| targets.contains(TARGET)) {
        return Ok(cargo);
    }
    packages::install(packages::RUST_FROM_SOURCE)?;
    let removed: Vec<_> = cargo.get_envs().map(|(name, _)| name.to_owned()).collect();
    cargo = Command::new("/usr/bin/cargo");
    // Under `cargo run`, this path leads to the libraries of the other compiler.
    for name in removed.into_iter().chain(["LD_LIBRARY_PATH".into()]) {
        cargo.env_remove(name);
    }
    cargo
        .current_dir(workspace::root())
        .envs([("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")])
        .arg("-Zbuild-std");
    Ok(cargo)
}

/// Returns the folder of the library.
pub fn run(profile: Profile, folder: Option<PathBuf>) -> Result<PathBuf> {
    packages::install(packages::WINDOWS_LINKER)?;
    // Two compilers that shared a folder would rebuild each other's build scripts.
    let ((name, output), target) = (profile.name_and_folder(), workspace::target().join("windows"));
    let arguments = ["build", "--package", "gl-icd", "--profile", name, "--target", TARGET, "--target-dir"];
    workspace::run(cargo()?.args(arguments).arg(&target))?;
    let folder = folder.unwrap_or_else(|| workspace::target().join("dist/windows"));
    fs::create_dir_all(&folder)?;
    fs::copy(target.join(TARGET).join(output).join("gl_icd.dll"), folder.join("opengl32.dll"))?;
    Ok(folder)
}
