//! Builds `opengl32.dll` and `ferrogl.exe` for Windows, with MinGW as the linker.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use super::{Profile, cross};
use crate::{packages, workspace};

pub const FILES: [&str; 2] = ["opengl32.dll", "ferrogl.exe"];

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum Cpu {
    #[value(name = "x86_64")]
    X86_64,
    X86,
}

impl Cpu {
    pub fn name(self) -> &'static str {
        if self == Self::X86 { "x86" } else { "x86_64" }
    }

    /// How the names of its Rust target and its MinGW tools begin.
    pub fn prefix(self) -> &'static str {
        if self == Self::X86 { "i686" } else { "x86_64" }
    }

    pub fn folder(self) -> &'static str {
        if self == Self::X86 { "windows-x86" } else { "windows" }
    }
}

/// Returns the folder of the files.
pub fn run(cpu: Cpu, profile: Profile, folder: Option<PathBuf>) -> Result<PathBuf> {
    packages::install(&[&format!("gcc-mingw-w64-{}-win32", cpu.prefix().replace('_', "-"))])?;
    let target = format!("{}-pc-windows-gnu", cpu.prefix());
    let mut cargo = cross::cargo(&target)?;
    // A size that a program gives can pass 32 bits. The panic then becomes GL_OUT_OF_MEMORY.
    for package in ["gl-core", "gl-icd"].into_iter().filter(|_| cpu == Cpu::X86) {
        cargo.args(["--config", &format!("profile.release.package.{package}.overflow-checks = true")]);
    }
    let built = cross::build(cargo, &target, profile, &["gl-icd", "ferrogl"])?;
    let folder = folder.unwrap_or_else(|| workspace::target().join("dist").join(cpu.folder()));
    fs::create_dir_all(&folder)?;
    for (source, name) in ["gl_icd.dll", "ferrogl.exe"].into_iter().zip(FILES) {
        fs::copy(built.join(source), folder.join(name))?;
    }
    Ok(folder)
}
