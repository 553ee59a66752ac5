//! Builds the tarball, the Debian packages and the Python wheel in `target/package`.

mod check;
mod formats;
mod system_check;

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::{dist, packages, python, workspace};

/// The oldest C runtime that the packages run on, as the second part of its version.
const GLIBC_MINOR: u32 = 28;
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    profile: dist::Profile,
    /// Then try each package outside the checkout. This needs root, for `chroot`.
    #[arg(long)]
    check: bool,
    /// Build the zip for Windows instead.
    #[arg(long, value_name = "CPU", num_args = 0..=1, default_missing_value = "x86_64", conflicts_with = "check")]
    windows: Option<dist::windows::Cpu>,
    /// The CPU of the Linux packages.
    #[arg(long, value_name = "CPU", default_value = ARCH, value_parser = ["x86_64", "aarch64"])]
    #[arg(conflicts_with_all = ["check", "windows"])]
    arch: String,
    /// Take the libraries from this folder, as `dist` wrote them. The packages then need this system's glibc.
    #[arg(long, value_name = "DIR", conflicts_with_all = ["arch", "windows"])]
    lib: Option<PathBuf>,
    /// For pip: build only a wheel for this system, in this folder, and install nothing.
    #[arg(long, value_name = "DIR", requires = "python", conflicts_with_all = ["arch", "check", "windows"])]
    local_wheel: Option<PathBuf>,
    /// For pip: a Python that has the wheel package.
    #[arg(long, value_name = "FILE", requires = "local_wheel")]
    python: Option<PathBuf>,
}

/// What the packages are made of.
struct Built<'a> {
    arch: &'a str,
    /// Has `bin/ferrogl` and `lib/ferrogl`, which work wherever they are put together.
    tree: PathBuf,
    dri_module: PathBuf,
    glibc_minor: u32,
}

struct Packages {
    tarball: PathBuf,
    debian: PathBuf,
    debian_system: PathBuf,
    wheel: PathBuf,
}

fn windows_zip(cpu: dist::windows::Cpu, profile: dist::Profile) -> Result<PathBuf> {
    packages::install(&["zip"])?;
    let (built, output) = (dist::windows::run(cpu, profile, None)?, workspace::target().join("package"));
    let file = output.join(format!("ferrogl-{VERSION}-windows-{}.zip", cpu.name()));
    fs::create_dir_all(output)?;
    _ = fs::remove_file(&file);
    let mut zip = Command::new("zip");
    zip.current_dir(workspace::root()).args(["--quiet", "--junk-paths"]).arg(&file);
    zip.args(dist::windows::FILES.map(|name| built.join(name)));
    workspace::run(zip.args(formats::LICENCES).arg("docs/windows.md"))?;
    Ok(file)
}

pub fn run(options: &Options) -> Result<()> {
    if let Some(cpu) = options.windows {
        return windows_zip(cpu, options.profile).map(|file| println!("{}", file.display()));
    }
    let output = workspace::target().join("package");
    let scratch = output.join("scratch");
    _ = fs::remove_dir_all(&scratch);
    if let Some((folder, python)) = options.local_wheel.as_ref().zip(options.python.as_ref()) {
        let wheel = formats::wheel(&build(options, None, &scratch)?, python, &scratch.join("wheel"), folder)?;
        println!("{}", wheel.display());
        return Ok(fs::remove_dir_all(scratch)?);
    }
    packages::install(packages::PACKAGING)?;
    let tools = python::install(if options.lib.is_some() { &["wheel"] } else { python::PACKAGING })?;
    let built = build(options, options.lib.is_none().then_some(&tools), &scratch)?;
    let packages = Packages {
        tarball: formats::tarball(&built, &output)?,
        debian: formats::debian(&built, &scratch.join("debian"), &output)?,
        debian_system: formats::debian_system(&built, &scratch.join("debian-system"), &output)?,
        wheel: formats::wheel(&built, &tools.join("python"), &scratch.join("wheel"), &output)?,
    };
    fs::remove_dir_all(scratch)?;
    for file in [&packages.tarball, &packages.debian, &packages.debian_system, &packages.wheel] {
        println!("{}", file.display());
    }
    if options.check { check::run(&packages, &tools, options) } else { Ok(()) }
}

/// A cargo that links against the oldest C runtime, and the folder of its profiles' folders.
fn portable_cargo(arch: &str, zig_tools: &Path) -> Result<(Command, PathBuf)> {
    let target = format!("{arch}-unknown-linux-gnu");
    let search_path = env::var_os("PATH").unwrap_or_default();
    let (mut cargo, target_folder) = match arch == ARCH {
        true => (workspace::cargo(), workspace::target()),
        false => {
            packages::install(&[&format!("gcc-{}-linux-gnu", arch.replace('_', "-")), "qemu-user"])?;
            packages::install(&[&format!("libc6-dev-{}-cross", formats::debian_architecture(arch))])?;
            (dist::cross::cargo(&target)?, workspace::target().join("cross-package"))
        }
    };
    cargo.env("PATH", env::join_paths([zig_tools.to_owned()].into_iter().chain(env::split_paths(&search_path)))?);
    cargo.args(["zigbuild", "--target", &format!("{target}.2.{GLIBC_MINOR}"), "--target-dir"]).arg(&target_folder);
    Ok((cargo, target_folder.join(target)))
}

/// Without `zig_tools`, it builds with this system's linker and C runtime.
fn build<'a>(options: &'a Options, zig_tools: Option<&Path>, scratch: &Path) -> Result<Built<'a>> {
    let (mut cargo, profiles) = match zig_tools {
        Some(tools) => portable_cargo(&options.arch, tools)?,
        None => {
            let mut cargo = workspace::cargo();
            cargo.args(["build", "--target-dir"]).arg(workspace::target());
            (cargo, workspace::target())
        }
    };
    let output = profiles.join(options.profile.apply(&mut cargo));
    cargo.args(["--locked", "--no-default-features", "--package", "ferrogl", "--package", "dri-module"]);
    workspace::run(cargo.args(options.lib.is_none().then_some("--package=gl-icd")))?;

    let (tree, dri_module) = (scratch.join(format!("ferrogl-{VERSION}")), output.join("libswrast_dri.so"));
    let (command, libraries) = (tree.join("bin/ferrogl"), tree.join("lib/ferrogl"));
    ["bin", "lib"].iter().try_for_each(|folder| fs::create_dir_all(tree.join(folder)))?;
    match &options.lib {
        Some(folder) => workspace::run(Command::new("cp").arg("-RH").arg(folder).arg(&libraries))?,
        None => dist::write_libraries(&output.join("libgl_icd.so"), &options.arch, &libraries)?,
    }
    fs::copy(output.join("ferrogl"), &command)?;
    for licence in formats::LICENCES {
        fs::copy(workspace::root().join(licence), tree.join(licence))?;
    }
    let mut glibc_minor = GLIBC_MINOR;
    for file in [&command, &libraries.join("libferrogl.so"), &dri_module] {
        glibc_minor = glibc_minor.max(needed_glibc_minor(file)?);
        ensure!(zig_tools.is_none() || glibc_minor == GLIBC_MINOR, "{} needs glibc 2.{glibc_minor}", file.display());
    }
    Ok(Built { arch: &options.arch, tree, dri_module, glibc_minor })
}

fn needed_glibc_minor(file: &Path) -> Result<u32> {
    let versions = workspace::output(Command::new("readelf").arg("--version-info").arg(file))?;
    let minor = |rest: &str| rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok();
    Ok(versions.split("GLIBC_2.").skip(1).filter_map(minor).max().unwrap_or(0))
}
