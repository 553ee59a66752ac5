//! Builds for other systems, with rustup's standard library for the target if it can get one, and otherwise with one that
//! Debian's compiler builds from its source.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Profile;
use crate::{packages, workspace};

const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const START_UP_SOURCES: &str = "/usr/lib/rustlib/src/rust/library/rtstartup";

/// The name of one of cargo's variables for a target.
pub fn variable(target: &str, setting: &str) -> String {
    format!("CARGO_TARGET_{}_{setting}", target.replace('-', "_").to_uppercase())
}

fn debian_tool(program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in workspace::cargo().get_envs() {
        command.env_remove(name);
    }
    // Under `cargo run`, these lead to the other compiler.
    command.env_remove("LD_LIBRARY_PATH").envs([("CARGO", DEBIAN_CARGO), ("RUSTC", DEBIAN_RUSTC)]);
    command.current_dir(workspace::root()).env("RUSTC_BOOTSTRAP", "1");
    command
}

/// 32-bit MinGW registers the tables for unwinding through two objects, which cargo does not build. Gives their folder.
fn start_up_objects(target: &str) -> Result<PathBuf> {
    let folder = workspace::target().join("start-up").join(target);
    fs::create_dir_all(&folder)?;
    for name in ["rsbegin", "rsend"] {
        let mut rustc = debian_tool(DEBIAN_RUSTC);
        rustc.args(["--emit=obj", "--cap-lints=allow", "--target", target, &format!("{START_UP_SOURCES}/{name}.rs")]);
        workspace::run(rustc.arg("-o").arg(folder.join(name).with_extension("o")))?;
    }
    Ok(folder)
}

/// A cargo that can build for the target, with no arguments yet.
pub fn cargo(target: &str) -> Result<Command> {
    if workspace::output(Command::new("rustup").args(["target", "add", target])).is_ok() {
        return Ok(workspace::cargo());
    }
    packages::install(packages::RUST_FROM_SOURCE)?;
    let mut cargo = debian_tool(DEBIAN_CARGO);
    cargo.env("CARGO_UNSTABLE_BUILD_STD", "std,panic_unwind");
    if target == "i686-pc-windows-gnu" {
        cargo.env(variable(target, "RUSTFLAGS"), format!("-Lnative={}", start_up_objects(target)?.display()));
    }
    Ok(cargo)
}

/// Runs a cargo from [`cargo`] on these packages, and gives the folder of what it built.
pub fn build(mut cargo: Command, target: &str, profile: Profile, packages: &[&str]) -> Result<PathBuf> {
    // Two compilers that shared a folder would rebuild each other's build scripts.
    let folder = workspace::target().join("cross");
    cargo.args(["build", "--locked", "--target", target, "--target-dir"]).arg(&folder);
    if profile.quick && cargo.get_program() != DEBIAN_CARGO {
        // Even unoptimised, LLVM inlines every vector operation of the kernels, which is most of the build.
        cargo.env(variable(target, "RUSTFLAGS"), "-Cno-prepopulate-passes -Cpasses=name-anon-globals");
    }
    let output = profile.apply(cargo.args(packages.iter().flat_map(|package| ["--package", package])));
    workspace::run(&mut cargo)?;
    Ok(folder.join(target).join(output))
}
