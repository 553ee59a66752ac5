//! Gathers what it takes to boot Linux under Bochs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{packages, workspace};

/// Gives a kernel. It is unpacked, since installing it would change how this system boots.
pub fn prepare() -> Result<PathBuf> {
    packages::install(packages::BOCHS)?;
    let folder = workspace::target().join("test/bochs");
    if !folder.join("boot").exists() {
        let needs = workspace::output(Command::new("apt-cache").args(["depends", "linux-image-cloud-amd64"]))?;
        let package = needs.lines().find_map(|line| line.trim().strip_prefix("Depends: "));
        fs::create_dir_all(&folder)?;
        let mut shell = Command::new("sh");
        shell.current_dir(&folder).args(["-c", r#"apt-get -qq download "$0" && dpkg-deb --extract "$0"_*.deb ."#]);
        workspace::run(shell.arg(package.context("apt knows of no kernel")?))?;
    }
    let mut files = fs::read_dir(folder.join("boot"))?.flatten();
    let kernel = files.find(|file| file.file_name().to_string_lossy().starts_with("vmlinuz"));
    Ok(kernel.context("the package has no kernel")?.path())
}
