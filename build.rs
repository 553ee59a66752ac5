//! Packs the driver into the `ferrogl` command, so that `cargo install` gives a working product.
//!
//! Only release builds do. Any other build of the command looks for the libraries beside itself.

#[path = "xtask/src/dist/libraries.rs"]
mod libraries;

use std::env;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Error, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

const MANIFESTS: [&str; 2] = ["Cargo.lock", "Cargo.toml"];

fn variable(name: &str) -> Result<String> {
    env::var(name).map_err(|error| Error::other(format!("{name}: {error}")))
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let output = PathBuf::from(variable("OUT_DIR")?);
    let is_wanted = env::var_os("CARGO_FEATURE_PACKED").is_some() && env::var_os("CLIPPY_ARGS").is_none();
    let is_packed = is_wanted && env::var_os("CARGO_CFG_UNIX").is_some() && variable("PROFILE")? == "release";
    let (files, fingerprint) = if is_packed { pack(&build_driver(&output)?)? } else { (String::new(), 0) };
    let source = format!("const FILES: &[(&str, Contents)] = &[{files}];\nconst FINGERPRINT: u64 = {fingerprint};\n");
    fs::write(output.join("packed.rs"), source)
}

/// Gives the folder of the libraries.
fn build_driver(output: &Path) -> Result<PathBuf> {
    let crates = fs::read_dir(".")?.flatten().map(|entry| entry.path()).filter(|path| path.join("Cargo.toml").exists());
    for path in crates.chain(MANIFESTS.map(PathBuf::from)) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let target = variable("TARGET")?;
    let mut cargo = Command::new(variable("CARGO")?);
    cargo
        .args(["build", "--release", "--package", "gl-icd", "--target", &target, "--target-dir"])
        .arg(output.join("build"));
    if !cargo.status()?.success() {
        return Err(Error::other("the driver does not build"));
    }
    let (driver, folder) = (output.join("build").join(target).join("release/libgl_icd.so"), output.join("lib"));
    let exports = fs::read_to_string("gl-icd/src/generated/exports.txt")?;
    libraries::write(&driver, &exports, &variable("CARGO_CFG_TARGET_ARCH")?, &folder)?;
    Ok(folder)
}

/// The rows of the table of files, and a hash of their contents.
fn pack(folder: &Path) -> Result<(String, u64)> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let (mut rows, mut hasher) = (String::new(), DefaultHasher::new());
    for path in paths {
        fs::read(&path)?.hash(&mut hasher);
        let contents = match fs::read_link(&path) {
            Ok(target) => format!("Contents::Link({target:?})"),
            Err(_) => format!("Contents::Bytes(include_bytes!({path:?}))"),
        };
        rows += &format!("({:?}, {contents}),", path.file_name().unwrap_or_default());
    }
    Ok((rows, hasher.finish()))
}
