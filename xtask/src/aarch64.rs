//! Builds the driver for aarch64, and gathers what it takes to run it under qemu-user.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::dist::{self, Profile, cross};
use crate::{packages, workspace};

const TARGET: &str = "aarch64-unknown-linux-gnu";

/// Unpacks Debian's replayer and the libraries that it needs. apt keeps its state in the tree, so the system is untouched.
fn unpack_root(root: &Path) -> Result<()> {
    let partial = root.with_extension("partial");
    let state = partial.join("apt");
    for folder in ["lists/partial", "archives/partial"] {
        fs::create_dir_all(state.join(folder))?;
    }
    fs::write(state.join("status"), "")?;
    let apt = |arguments: &[&str]| {
        let mut command = Command::new("apt-get");
        command.args(["-qq", "-oAPT::Architecture=arm64", "-oAPT::Architectures=arm64"]);
        command.args(["State", "Cache"].map(|name| format!("-oDir::{name}={}", state.display())));
        workspace::run(command.arg(format!("-oDir::State::status={}/status", state.display())).args(arguments))
    };
    apt(&["update"])?;
    apt(&["install", "--yes", "--download-only", "--no-install-recommends", "apitrace", "libx11-xcb1"])?;
    for path in fs::read_dir(state.join("archives"))?.flatten().map(|entry| entry.path()) {
        if path.extension().is_some_and(|extension| extension == "deb") {
            workspace::run(Command::new("dpkg-deb").arg("--extract").arg(path).arg(&partial))?;
        }
    }
    fs::remove_dir_all(state)?;
    Ok(fs::rename(partial, root)?)
}

/// Compares NEON code with the interpreter, bit for bit.
pub fn test_tiers() -> Result<()> {
    packages::install(packages::AARCH64)?;
    let mut cargo = cross::cargo(TARGET)?;
    cargo.env(cross::variable(TARGET, "LINKER"), "aarch64-linux-gnu-gcc");
    cargo.env(cross::variable(TARGET, "RUNNER"), "qemu-aarch64 -L /usr/aarch64-linux-gnu");
    cargo.args(["test", "--locked", "--target", TARGET, "--target-dir"]).arg(workspace::target().join("cross"));
    for (package, test) in [("lanes", "levels"), ("shader-native", "pixels"), ("shader-vm", "tiers")] {
        cargo.args(["--package", package, "--test", test]);
    }
    workspace::run(&mut cargo)
}

/// Gives a folder with the driver in `lib`, the runner `conformance`, and Debian's files in `root`.
pub fn prepare(profile: Profile) -> Result<PathBuf> {
    packages::install(packages::AARCH64)?;
    let mut cargo = cross::cargo(TARGET)?;
    cargo.env(cross::variable(TARGET, "LINKER"), "aarch64-linux-gnu-gcc");
    let built = cross::build(cargo, TARGET, profile, &["gl-icd", "conformance"])?;
    let folder = workspace::target().join("test/aarch64");
    dist::write_libraries(&built.join("libgl_icd.so"), "aarch64", &folder.join("lib"))?;
    fs::copy(built.join("conformance"), folder.join("conformance"))?;
    if !folder.join("root").exists() {
        unpack_root(&folder.join("root"))?;
    }
    Ok(folder)
}
