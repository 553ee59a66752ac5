//! Tries each package as a user would, without installing anything on this system.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use super::Packages;
use crate::{packages, workspace};

/// Draws through OSMesa with nothing but Python's standard library.
const HEADLESS_FRAME: &str = "\
import ctypes, ctypes.util, ferrogl
ferrogl.activate()
gl = ctypes.CDLL(ctypes.util.find_library('OSMesa'))
gl.OSMesaCreateContext.restype, gl.glGetString.restype = ctypes.c_void_p, ctypes.c_char_p
pixel = ctypes.create_string_buffer(4)
gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1908, None)), pixel, 0x1401, 1, 1)
gl.glRecti(-1, -1, 1, 1)
gl.glFinish()
assert pixel.raw == bytes([255] * 4)
print('drawn by', gl.glGetString(0x1f01).decode())
";

fn expect(what: &str, command: &mut Command, text: &str) -> Result<()> {
    let output = workspace::output(command)?;
    ensure!(output.contains(text), "{what}: the output lacks `{text}`:\n{output}");
    println!("ok: {what}");
    Ok(())
}

pub fn run(packages: &Packages, tools: &Path) -> Result<()> {
    packages::install(&["debootstrap", "mesa-utils", "xauth", "xvfb"])?;
    let scratch = env::temp_dir().join(format!("ferrogl-packages-{}", std::process::id()));
    fs::create_dir_all(&scratch)?;
    let result = on_this_system(packages, tools, &scratch)
        .and_then(|()| in_minimal_tree(packages, tools, &scratch.join("root")));
    fs::remove_dir_all(scratch)?;
    result
}

fn unpack_tarball(packages: &Packages, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    workspace::run(
        Command::new("tar").args(["--strip-components=1", "-xf"]).arg(&packages.tarball).arg("-C").arg(folder),
    )
}

fn on_this_system(packages: &Packages, tools: &Path, scratch: &Path) -> Result<()> {
    let environment = scratch.join("wheel");
    unpack_tarball(packages, &scratch.join("tarball"))?;
    workspace::run(Command::new("dpkg-deb").arg("--extract").arg(&packages.debian).arg(scratch.join("debian")))?;
    workspace::run(Command::new(tools.join("python")).args(["-m", "venv"]).arg(&environment))?;
    let mut pip = Command::new(environment.join("bin/pip"));
    workspace::output(pip.arg("install").arg(&packages.wheel).args(["dask[distributed]", "moderngl", "pillow"]))?;
    for prefix in ["tarball", "debian/usr", "wheel"] {
        let mut command = Command::new("xvfb-run");
        command.arg("-a").arg(scratch.join(prefix).join("bin/ferrogl")).args(["run", "--", "glxinfo", "-B"]);
        expect(&format!("glxinfo from {prefix}"), command.current_dir(scratch), "renderer string: FerroGL")?;
    }
    let mut example = Command::new(environment.join("bin/python"));
    example.arg(workspace::root().join("examples/dask_frames.py")).args(["frames", "--count", "4"]);
    expect("the Dask example", example.current_dir(scratch), "Wrote 4 frames")?;
    let [first, second] = ["0000.png", "0001.png"].map(|name| fs::read(scratch.join("frames").join(name)));
    ensure!(first? != second?, "the Dask example's frames are all alike");
    Ok(())
}

/// The tree has no Mesa, GLVND or X11.
fn in_minimal_tree(packages: &Packages, tools: &Path, root: &Path) -> Result<()> {
    let mut bootstrap = Command::new("debootstrap");
    workspace::output(
        bootstrap.args(["--variant=minbase", "--include=python3", "bookworm"]).arg(root).args(apt_mirror()),
    )?;
    unpack_tarball(packages, &root.join("opt/ferrogl"))?;
    let mut pip = Command::new(tools.join("pip"));
    workspace::output(
        pip.args(["install", "--target"]).arg(root.join("usr/lib/python3/dist-packages")).arg(&packages.wheel),
    )?;
    // The command finds its own place through /proc, which is mounted for it alone.
    let inside = |words: &[&str]| {
        let mut command = Command::new("unshare");
        command.args(["--pid", "--fork", "--mount-proc", "--root"]).arg(root).args(words);
        command
    };
    expect("the tarball with no Mesa", &mut inside(&["/opt/ferrogl/bin/ferrogl", "info"]), "drawn by FerroGL")?;
    expect("the wheel with no Mesa", &mut inside(&["/usr/bin/python3", "-c", HEADLESS_FRAME]), "drawn by FerroGL")
}

/// The Debian mirror that this system uses, if it uses one.
fn apt_mirror() -> Option<String> {
    let mut apt = Command::new("apt-get");
    let mirrors =
        workspace::output(apt.args(["indextargets", "--format", "$(REPO_URI)", "Codename: bookworm"])).ok()?;
    mirrors.lines().find(|line| line.starts_with("http")).map(str::to_owned)
}
