//! Tries `ferrogl-system` in a minimal tree, starting with the steps of the example Dockerfile.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::Packages;
use super::check::{Tree, expect};
use super::formats::MESA_PACKAGES;
use crate::workspace;

const FERROGL: &str = "renderer string: FerroGL";
/// Each script's end kills its server, which leaves its display locked.
const GLXINFO: &str = "xvfb-run -a glxinfo -B";
/// Prints how many different pictures the gears gave.
const GEARS: &str = "FERROGL_FRAMES=/tmp/gears FERROGL_FRAMES_EVERY=20 xvfb-run -a timeout 3 glxgears >&2 || true
    md5sum /tmp/gears/*.png | cut -c-32 | sort -u | wc -l; rm -r /tmp/gears";
const XORG: &str = r#"printf 'Section "Device"\nIdentifier "none"\nDriver "dummy"\nEndSection\n' > /etc/X11/xorg.conf
    xinit /usr/bin/glxinfo -B -- /usr/lib/xorg/Xorg -novtswitch -sharevts"#;

pub fn run(packages: &Packages, tree: &Tree) -> Result<()> {
    let context = packages.debian_system.parent().context("the package is in no folder")?;
    let command = follow_dockerfile(&workspace::root().join("examples/Dockerfile"), context, tree)?;
    expect("the Dockerfile's command", &mut tree.offline(&command), FERROGL)?;
    let installed = installed(tree)?;
    let is_mesa = |name: &&str| name.contains("llvm") || (name.contains("mesa") && !name.starts_with("mesa-utils"));
    let unwanted: Vec<&str> = installed.lines().filter(is_mesa).collect();
    ensure!(unwanted.is_empty() && installed.contains("xvfb"), "apt installed {unwanted:?}");
    let size = megabytes(tree)?;

    let pictures: u32 = workspace::output(&mut tree.offline(GEARS))?.trim().parse()?;
    ensure!(pictures > 1, "glxgears gave {pictures} different pictures");
    println!("ok: glxgears with ferrogl-system");
    let report = workspace::output(&mut tree.offline("ferrogl info --current"))?;
    ensure!(report.contains("drawn by FerroGL"), "a headless EGL program does not draw:\n{report}");
    ensure!(!report.contains("(FerroGL)"), "programs go past GLVND, and so past other vendors:\n{report}");
    println!("ok: headless EGL through GLVND");

    go_back_to_mesa(tree)?;
    println!("The tree takes {size} MB with ferrogl-system, and {} MB with Mesa", megabytes(tree)?);

    fs::copy(&packages.debian_system, tree.0.join("tmp/system.deb"))?;
    let xorg = "--no-install-recommends xserver-xorg-video-dummy xinit";
    tree.set_up(&format!("apt-get update; apt-get install --yes /tmp/system.deb {xorg}"))?;
    expect("Xorg, with ferrogl-system installed over Mesa", &mut tree.offline(XORG), FERROGL)
}

/// Runs the steps as Docker would on a minimal Debian, and gives the image's command.
fn follow_dockerfile(file: &Path, context: &Path, tree: &Tree) -> Result<String> {
    let mut command = None;
    for line in fs::read_to_string(file)?.replace("\\\n", "").lines().filter(|line| !line.starts_with('#')) {
        match line.split_once(' ').unwrap_or_default() {
            ("FROM", "debian:bookworm-slim") => {}
            ("COPY", paths) => {
                let (pattern, folder) = paths.split_once(" /").context("COPY names no folder")?;
                let mut copy = Command::new("sh");
                copy.args(["-c", &format!("cp {pattern} \"$0\"")]).arg(tree.0.join(folder));
                workspace::run(copy.current_dir(context))?;
            }
            ("RUN", script) => tree.set_up(script)?,
            ("CMD", script) => command = Some(script.to_owned()),
            _ => bail!("the check cannot follow `{line}`"),
        }
    }
    command.context("the Dockerfile has no CMD")
}

fn go_back_to_mesa(tree: &Tree) -> Result<()> {
    let mesa = MESA_PACKAGES.join(" ");
    tree.set_up(&format!("apt-get update; apt-get install --yes {mesa}; apt-get clean; rm -r /var/lib/apt/lists/*"))?;
    let left = workspace::output(&mut tree.offline("find /usr -iname '*ferrogl*'"))?;
    ensure!(left.is_empty(), "installing Mesa left\n{left}");
    expect("installing Mesa undoes ferrogl-system", &mut tree.offline(GLXINFO), "renderer string: llvmpipe")
}

fn installed(tree: &Tree) -> Result<String> {
    workspace::output(&mut tree.offline(r"dpkg-query --show --showformat='${Package}\n'"))
}

fn megabytes(tree: &Tree) -> Result<u32> {
    let printed = workspace::output(Command::new("du").args(["--summarize", "--block-size=1MB"]).arg(&tree.0))?;
    Ok(printed.split('\t').next().unwrap_or_default().trim_end_matches("MB").parse()?)
}
