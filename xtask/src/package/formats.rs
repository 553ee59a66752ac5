//! Wraps the built tree in each kind of package.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{GLIBC_MINOR, VERSION};
use crate::workspace;

pub const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];
const SUMMARY: &str = "A drop-in OpenGL driver that needs no GPU";

/// Links become copies of their files.
fn copy_into(folder: &Path, sources: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    fs::create_dir_all(folder)?;
    workspace::run(Command::new("cp").arg("-RL").args(sources).arg(folder))
}

pub fn debian_architecture(arch: &str) -> &'static str {
    if arch == "aarch64" { "arm64" } else { "amd64" }
}

pub fn tarball(arch: &str, tree: &Path, output: &Path) -> Result<PathBuf> {
    let file = output.join(format!("ferrogl-{VERSION}-linux-{arch}.tar.gz"));
    let mut tar = Command::new("tar");
    tar.args(["--owner=0", "--group=0", "--sort=name", "-czf"]).arg(&file).arg("-C").arg(tree.join(".."));
    workspace::run(tar.args(tree.file_name()))?;
    Ok(file)
}

pub fn debian(arch: &str, tree: &Path, stage: &Path, output: &Path) -> Result<PathBuf> {
    let mut command = Command::new(if arch == ARCH { "env".to_owned() } else { format!("qemu-{arch}") });
    command.env("QEMU_LD_PREFIX", format!("/usr/{arch}-linux-gnu")).arg(tree.join("bin/ferrogl"));
    workspace::output(command.args(["install", "--prefix", "/usr", "--destdir"]).arg(stage))?;
    copy_into(&stage.join("usr/share/doc/ferrogl"), LICENCES.map(|licence| tree.join(licence)))?;
    let architecture = debian_architecture(arch);
    let control = format!(
        "Package: ferrogl\nVersion: {VERSION}\nArchitecture: {architecture}\nMaintainer: The FerroGL contributors\n\
         Section: libs\nPriority: optional\nDepends: libc6 (>= 2.{GLIBC_MINOR})\n\
         Suggests: libegl1, libglx0, libx11-xcb1, libwayland-client0\nDescription: {SUMMARY}\n \
         It registers with GLVND behind every other driver. `ferrogl run` starts a program on it.\n"
    );
    fs::create_dir_all(stage.join("DEBIAN"))?;
    fs::write(stage.join("DEBIAN/control"), control)?;
    let file = output.join(format!("ferrogl_{VERSION}_{architecture}.deb"));
    workspace::output(
        Command::new("dpkg-deb").args(["--root-owner-group", "-Zgzip", "--build"]).arg(stage).arg(&file),
    )?;
    Ok(file)
}

pub fn wheel(arch: &str, tree: &Path, tools: &Path, stage: &Path, output: &Path) -> Result<PathBuf> {
    let sources = ["__init__.py", "__main__.py"].map(|name| workspace::root().join("python/ferrogl").join(name));
    copy_into(&stage.join("ferrogl"), sources.into_iter().chain([tree.join("bin"), tree.join("lib")]))?;
    let (record, tag) =
        (stage.join(format!("ferrogl-{VERSION}.dist-info")), format!("py3-none-manylinux_2_{GLIBC_MINOR}_{arch}"));
    copy_into(&record.join("licenses"), LICENCES.map(|licence| tree.join(licence)))?;
    let metadata = format!(
        "Metadata-Version: 2.4\nName: ferrogl\nVersion: {VERSION}\nSummary: {SUMMARY}\nLicense-Expression: {}\nRequires-Python: >=3.8\n",
        env!("CARGO_PKG_LICENSE")
    );
    fs::write(record.join("METADATA"), metadata)?;
    fs::write(
        record.join("WHEEL"),
        format!("Wheel-Version: 1.0\nGenerator: xtask\nRoot-Is-Purelib: false\nTag: {tag}\n"),
    )?;
    fs::write(record.join("entry_points.txt"), "[console_scripts]\nferrogl = ferrogl.__main__:main\n")?;
    workspace::output(
        Command::new(tools.join("python")).args(["-m", "wheel", "pack", "--dest-dir"]).arg(output).arg(stage),
    )?;
    Ok(output.join(format!("ferrogl-{VERSION}-{tag}.whl")))
}
