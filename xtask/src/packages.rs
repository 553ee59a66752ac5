//! Installs the Debian packages that a chore needs.

use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

pub const DEMO: &[&str] = &["glmark2-x11", "libx11-xcb1"];
pub const SCREENSHOT: &[&str] = &["xvfb"];
pub const LINTS: &[&str] = &["khronos-api", "shellcheck"];
pub const PIGLIT: &[&str] = &["piglit", "spirv-tools", "xvfb", "libx11-xcb1"];
pub const KHRONOS: &[&str] = &["xvfb", "libx11-xcb1"];
pub const AARCH64: &[&str] = &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"];
#[rustfmt::skip]
pub const BOCHS: &[&str] = &[
    "bochs", "bochs-term", "bochsbios", "vgabios", "isolinux", "syslinux-common", "xorriso", "busybox-static", "cpio",
];
pub const RUST_FROM_SOURCE: &[&str] = &["rustc-web", "cargo-web", "rust-web-src"];
pub const WINE: &[&str] = &["wine", "wine64", "fonts-wine", "xvfb", "xauth", "libgl-dev"];
pub const PACKAGING: &[&str] = &["binutils"];
#[rustfmt::skip]
pub const TESTS: &[&str] = &[
    "khronos-api", "piglit", "spirv-tools", "xvfb", "weston", "binutils", "libx11-xcb1", "libgl-dev", "libegl-dev",
    "libosmesa6-dev", "libwayland-dev", "wayland-protocols", "libgl1-mesa-dri", "mesa-utils", "glmark2-x11", "python3",
    "libgles1", "libgles2", "libopengl0", "python3-pytest",
];
#[rustfmt::skip]
pub const CLIENTS: &[&str] = &[
    "libglfw3-dev", "libsdl2-dev", "freeglut3-dev", "mesa-utils", "xvfb", "libx11-xcb1", "libgl-dev", "libegl-dev",
    "libosmesa6", "libgl1-mesa-dri", "libxrender1", "libgles2", "pkgconf", "apitrace", "chromium", "firefox-esr",
    "libgtk-3-dev", "libgtk-4-dev", "adwaita-icon-theme", "fonts-dejavu-core", "gstreamer1.0-tools", "gstreamer1.0-gl",
    "gstreamer1.0-plugins-base", "gstreamer1.0-plugins-good",
    // What Qt's wheels leave to the system.
    "libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0", "libxcb-xkb1", "libxkbcommon-x11-0",
    "libxkbfile1",
];
pub const BENCHMARKS: &[&str] = &[
    "clang",
    "glmark2-x11",
    "openarena",
    "supertuxkart",
    "apitrace",
    "mesa-utils",
    "xvfb",
    "libx11-xcb1",
    "libgl1",
    "libegl1",
    "libgl1-mesa-dri",
];

/// Uses `sudo` unless it runs as root. On a system without `dpkg`, it only says what is needed.
pub fn install(packages: &[&str]) -> Result<()> {
    let mut missing = Vec::new();
    for &package in packages {
        let Ok(answer) = Command::new("dpkg-query").args(["--show", "--showformat=${Status}", package]).output() else {
            eprintln!("This needs your system's equivalents of Debian's {}.", packages.join(", "));
            return Ok(());
        };
        if !String::from_utf8_lossy(&answer.stdout).contains("ok installed") {
            missing.push(package);
        }
    }
    if missing.is_empty() {
        return Ok(());
    }

    eprintln!("Installing {}", missing.join(", "));
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|answer| answer.stdout.trim_ascii() == b"0");
    let apt = |arguments: &[&str]| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        workspace::run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments))
    };
    apt(&["update"])
        .and_then(|()| apt(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat()))
        .with_context(|| format!("cannot install {}", missing.join(" ")))
}
