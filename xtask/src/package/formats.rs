//! Wraps the built tree in each kind of package.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{Built, VERSION};
use crate::workspace;

pub const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];
pub const MESA_PACKAGES: [&str; 3] = ["libegl-mesa0", "libgl1-mesa-dri", "libglx-mesa0"];
const PYTHON_FILES: [&str; 3] = ["__init__.py", "__main__.py", "pytest_plugin.py"];
const SUMMARY: &str = "A drop-in OpenGL driver that needs no GPU";

/// Links become copies of their files.
fn copy_into(folder: &Path, sources: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    fs::create_dir_all(folder)?;
    workspace::run(Command::new("cp").arg("-RL").args(sources).arg(folder))
}

pub fn debian_architecture(arch: &str) -> &'static str {
    if arch == "aarch64" { "arm64" } else { "amd64" }
}

pub fn tarball(Built { arch, tree, .. }: &Built, output: &Path) -> Result<PathBuf> {
    let file = output.join(format!("ferrogl-{VERSION}-linux-{arch}.tar.gz"));
    let mut tar = Command::new("tar");
    tar.args(["--owner=0", "--group=0", "--sort=name", "-czf"]).arg(&file).arg("-C").arg(tree.join(".."));
    workspace::run(tar.args(tree.file_name()))?;
    Ok(file)
}

/// `fields` are the last of the control file's.
fn debian_package(name: &str, fields: &str, built: &Built, stage: &Path, output: &Path) -> Result<PathBuf> {
    let Built { arch, tree, .. } = built;
    let mut command = Command::new(if *arch == ARCH { "env".to_owned() } else { format!("qemu-{arch}") });
    command.env("QEMU_LD_PREFIX", format!("/usr/{arch}-linux-gnu")).arg(tree.join("bin/ferrogl"));
    workspace::output(command.args(["install", "--prefix", "/usr", "--destdir"]).arg(stage))?;
    copy_into(&stage.join("usr/share/doc").join(name), LICENCES.map(|licence| tree.join(licence)))?;
    let architecture = debian_architecture(arch);
    let control = format!(
        "Package: {name}\nVersion: {VERSION}\nArchitecture: {architecture}\nMaintainer: The FerroGL contributors\n\
         Section: libs\nPriority: optional\n{fields}"
    );
    fs::create_dir_all(stage.join("DEBIAN"))?;
    fs::write(stage.join("DEBIAN/control"), control)?;
    let file = output.join(format!("{name}_{VERSION}_{architecture}.deb"));
    workspace::output(
        Command::new("dpkg-deb").args(["--root-owner-group", "-Zgzip", "--build"]).arg(stage).arg(&file),
    )?;
    Ok(file)
}

pub fn debian(built @ Built { glibc_minor, .. }: &Built, stage: &Path, output: &Path) -> Result<PathBuf> {
    let fields = format!(
        "Depends: libc6 (>= 2.{glibc_minor})\n\
         Suggests: libegl1, libglx0, libx11-xcb1, libwayland-client0\nDescription: {SUMMARY}\n \
         It registers with GLVND behind every other driver. `ferrogl run` starts a program on it.\n"
    );
    debian_package("ferrogl", &fields, built, stage, output)
}

/// The same files and the X server's module, in place of Mesa's packages. The conflicts work both ways, so installing
/// Mesa again removes this one.
pub fn debian_system(built @ Built { arch, glibc_minor, .. }: &Built, stage: &Path, output: &Path) -> Result<PathBuf> {
    /// Debian 12's. Some packages, Xorg's among them, ask for a least version.
    const MESA_VERSION: &str = "22.3.6";
    let modules = stage.join(format!("usr/lib/{arch}-linux-gnu/dri"));
    fs::create_dir_all(&modules)?;
    fs::copy(&built.dri_module, modules.join("swrast_dri.so"))?;
    let provided = MESA_PACKAGES.map(|name| format!("{name} (= {MESA_VERSION})")).join(", ");
    let displaced = MESA_PACKAGES.join(", ");
    let fields = format!(
        "Depends: libc6 (>= 2.{glibc_minor}), libegl1, libgl1, libx11-xcb1, libxcb1\n\
         Provides: ferrogl (= {VERSION}), libegl-vendor, libglx-vendor, {provided}\n\
         Conflicts: ferrogl, {displaced}\nReplaces: ferrogl, {displaced}\n\
         Description: FerroGL as the system's OpenGL driver, in place of Mesa and LLVM\n \
         It is for containers, CI and servers. It displaces Mesa's hardware drivers too,\n \
         so Intel and AMD GPUs, and NVIDIA's under nouveau, lose OpenGL while it is\n \
         installed. Other vendors' drivers still come first. To go back to Mesa, run\n \
         `apt install {}`.\n",
        MESA_PACKAGES.join(" ")
    );
    debian_package("ferrogl-system", &fields, built, stage, output)
}

pub fn wheel(
    Built { arch, tree, glibc_minor, .. }: &Built,
    python: &Path,
    stage: &Path,
    output: &Path,
) -> Result<PathBuf> {
    let sources = PYTHON_FILES.map(|name| workspace::root().join("python/ferrogl").join(name));
    copy_into(&stage.join("ferrogl"), sources.into_iter().chain([tree.join("bin"), tree.join("lib")]))?;
    let (record, tag) =
        (stage.join(format!("ferrogl-{VERSION}.dist-info")), format!("py3-none-manylinux_2_{glibc_minor}_{arch}"));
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
    fs::write(
        record.join("entry_points.txt"),
        "[console_scripts]\nferrogl = ferrogl.__main__:main\n\n[pytest11]\nferrogl = ferrogl.pytest_plugin\n",
    )?;
    workspace::output(Command::new(python).args(["-m", "wheel", "pack", "--dest-dir"]).arg(output).arg(stage))?;
    Ok(output.join(format!("ferrogl-{VERSION}-{tag}.whl")))
}
