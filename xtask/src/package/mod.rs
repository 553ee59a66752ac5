//! Builds the tarball, the Debian package and the Python wheel in `target/package`.

mod check;
mod formats;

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
}

struct Packages {
    tarball: PathBuf,
    debian: PathBuf,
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
    packages::install(packages::PACKAGING)?;
    let tools = python::install(python::PACKAGING)?;
    let output = workspace::target().join("package");
    let scratch = output.join("scratch");
    _ = fs::remove_dir_all(&scratch);
    let arch = options.arch.as_str();
    let tree = scratch.join(format!("ferrogl-{VERSION}"));
    build_tree(arch, options.profile, &tools, &tree)?;
    let packages = Packages {
        tarball: formats::tarball(arch, &tree, &output)?,
        debian: formats::debian(arch, &tree, &scratch.join("debian"), &output)?,
        wheel: formats::wheel(arch, &tree, &tools, &scratch.join("wheel"), &output)?,
    };
    fs::remove_dir_all(scratch)?;
    println!("{}\n{}\n{}", packages.tarball.display(), packages.debian.display(), packages.wheel.display());
    if options.check { check::run(&packages, &tools) } else { Ok(()) }
}

/// Writes `bin/ferrogl` and `lib/ferrogl`, which work wherever they are put together.
fn build_tree(arch: &str, profile: dist::Profile, tools: &Path, tree: &Path) -> Result<()> {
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
    cargo.env("PATH", env::join_paths([tools.to_owned()].into_iter().chain(env::split_paths(&search_path)))?);
    cargo.args(["zigbuild", "--locked", "--target", &format!("{target}.2.{GLIBC_MINOR}")]);
    let folder = profile.apply(cargo.arg("--target-dir").arg(&target_folder));
    workspace::run(cargo.args(["--no-default-features", "--package", "gl-icd", "--package", "ferrogl"]))?;

    let built = target_folder.join(target).join(folder);
    dist::write_libraries(&built.join("libgl_icd.so"), arch, &tree.join("lib/ferrogl"))?;
    fs::create_dir_all(tree.join("bin"))?;
    fs::copy(built.join("ferrogl"), tree.join("bin/ferrogl"))?;
    for licence in formats::LICENCES {
        fs::copy(workspace::root().join(licence), tree.join(licence))?;
    }
    ["bin/ferrogl", "lib/ferrogl/libferrogl.so"].iter().try_for_each(|file| check_runtime(&tree.join(file)))
}

fn check_runtime(file: &Path) -> Result<()> {
    let versions = workspace::output(Command::new("readelf").arg("--version-info").arg(file))?;
    let minor = |rest: &str| rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok();
    let newest = versions.split("GLIBC_2.").skip(1).filter_map(minor).max().unwrap_or(0);
    ensure!(newest <= GLIBC_MINOR, "{} needs glibc 2.{newest}", file.display());
    Ok(())
}
