//! Tries each package as a user would, without installing anything on this system.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use super::{Options, Packages, system_check};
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

pub fn expect(what: &str, command: &mut Command, text: &str) -> Result<()> {
    let output = workspace::output(command)?;
    ensure!(output.contains(text), "{what}: the output lacks `{text}`:\n{output}");
    println!("ok: {what}");
    Ok(())
}

/// A Debian system in a folder.
pub struct Tree(pub PathBuf);

impl Tree {
    /// The command finds its own place through /proc, which is mounted for it alone. All that the script starts ends
    /// with it.
    fn shell(&self, namespaces: &[&str], script: &str) -> Command {
        let mut command = Command::new("unshare");
        command.args(namespaces).args(["--pid", "--fork", "--mount-proc", "--root"]).arg(&self.0);
        // As process 1, xvfb-run would never hear that its server is ready.
        command.args(["timeout", "900", "sh", "-ec", script]).env_clear();
        command.envs([("PATH", "/usr/sbin:/usr/bin:/sbin:/bin"), ("DEBIAN_FRONTEND", "noninteractive")]);
        command.envs(env::var_os("http_proxy").map(|proxy| ("http_proxy", proxy)));
        command
    }

    /// Runs a script that needs the network.
    pub fn set_up(&self, script: &str) -> Result<()> {
        workspace::output(&mut self.shell(&[], script)).map(drop)
    }

    /// With no network, it cannot reach the sockets of this system's X servers either.
    pub fn offline(&self, script: &str) -> Command {
        self.shell(&["--net"], script)
    }
}

pub fn run(packages: &Packages, tools: &Path, options: &Options) -> Result<()> {
    packages::install(&["debootstrap", "git", "mesa-utils", "xauth", "xvfb"])?;
    let scratch = env::temp_dir().join(format!("ferrogl-packages-{}", std::process::id()));
    fs::create_dir_all(&scratch)?;
    let result = in_minimal_trees(packages, tools, &scratch)
        .and_then(|()| on_this_system(packages, tools, &scratch))
        .and_then(|()| from_repository(tools, options, &scratch));
    fs::remove_dir_all(scratch)?;
    result
}

fn runs_glxinfo(scratch: &Path, prefix: &str) -> Result<()> {
    let mut command = Command::new("xvfb-run");
    command.arg("-a").arg(scratch.join(prefix).join("bin/ferrogl")).args(["run", "--", "glxinfo", "-B"]);
    command.current_dir(scratch).env("XDG_CACHE_HOME", scratch.join("cache"));
    expect(&format!("glxinfo from {prefix}"), &mut command, "renderer string: FerroGL")
}

/// Builds the last commit as pip and cargo do. The wheel has been installed in `scratch`.
fn from_repository(tools: &Path, options: &Options, scratch: &Path) -> Result<()> {
    const LIST_FILES: &str = "import importlib.metadata as m; d = m.distribution('ferrogl'); \
        print(sorted(str(f) for f in d.files if 'dist-info' not in str(f)), d.version, d.entry_points)";
    let (address, cache) = (format!("file://{}", workspace::root().display()), workspace::target().join("from-git"));
    workspace::run(Command::new(tools.join("python")).args(["-m", "venv"]).arg(scratch.join("pip-git")))?;
    let mut pip = Command::new(scratch.join("pip-git/bin/pip"));
    pip.args(["install", "--no-cache-dir", &format!("git+{address}")]).env("CARGO_TARGET_DIR", &cache);
    if let Some(folder) = &options.lib {
        pip.arg(format!("--config-settings=lib={}", folder.canonicalize()?.display()));
    }
    workspace::output(pip.args(options.profile.dev.then_some("--config-settings=profile=dev")))?;
    runs_glxinfo(scratch, "pip-git")?;
    let python = |prefix: &str, script: &str| {
        let mut command = Command::new(scratch.join(prefix).join("bin/python"));
        command.args(["-c", script]).current_dir(scratch);
        command
    };
    expect("activate() from pip-git", &mut python("pip-git", HEADLESS_FRAME), "drawn by FerroGL")?;
    let released = workspace::output(&mut python("wheel", LIST_FILES))?;
    expect("pip-git has the wheel's files", &mut python("pip-git", LIST_FILES), &released)?;

    if options.lib.is_some() {
        println!("not tried: cargo install, which always builds its own libraries");
        return Ok(());
    }
    let mut cargo = workspace::cargo();
    cargo.args(["install", "--locked", "--git", &address, "ferrogl", "--root"]).arg(scratch.join("cargo-git"));
    workspace::output(cargo.env("CARGO_TARGET_DIR", cache))?;
    runs_glxinfo(scratch, "cargo-git")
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
    ["tarball", "debian/usr", "wheel"].iter().try_for_each(|prefix| runs_glxinfo(scratch, prefix))?;
    let mut example = Command::new(environment.join("bin/python"));
    example.arg(workspace::root().join("examples/dask_frames.py")).args(["frames", "--count", "4"]);
    expect("the Dask example", example.current_dir(scratch), "Wrote 4 frames")?;
    let [first, second] = ["0000.png", "0001.png"].map(|name| fs::read(scratch.join("frames").join(name)));
    ensure!(first? != second?, "the Dask example's frames are all alike");
    Ok(())
}

fn in_minimal_trees(packages: &Packages, tools: &Path, scratch: &Path) -> Result<()> {
    let [bare, system] = ["bare", "system"].map(|name| Tree(scratch.join(name)));
    let mut bootstrap = Command::new("debootstrap");
    workspace::output(bootstrap.args(["--variant=minbase", "bookworm"]).arg(&bare.0).args(apt_mirror()))?;
    fs::write(bare.0.join("etc/dpkg/dpkg.cfg.d/no-sync"), "force-unsafe-io\n")?;
    workspace::run(Command::new("cp").arg("-a").args([&bare.0, &system.0]))?;
    system_check::run(packages, &system)?;
    with_no_other_library(packages, tools, &bare)
}

/// The tree has no Mesa, GLVND or X11.
fn with_no_other_library(packages: &Packages, tools: &Path, tree @ Tree(root): &Tree) -> Result<()> {
    unpack_tarball(packages, &root.join("opt/ferrogl"))?;
    expect("the tarball with no Mesa", &mut tree.offline("/opt/ferrogl/bin/ferrogl info"), "drawn by FerroGL")?;
    fs::copy(&packages.debian, root.join("tmp/ferrogl.deb"))?;
    tree.set_up("apt-get update; apt-get install --yes --no-install-recommends /tmp/ferrogl.deb python3")?;
    expect("the Debian package with no Mesa", &mut tree.offline("ferrogl info"), "drawn by FerroGL")?;
    let mut pip = Command::new(tools.join("pip"));
    workspace::output(
        pip.args(["install", "--target"]).arg(root.join("usr/lib/python3/dist-packages")).arg(&packages.wheel),
    )?;
    fs::write(root.join("tmp/frame.py"), HEADLESS_FRAME)?;
    expect("the wheel with no Mesa", &mut tree.offline("python3 /tmp/frame.py"), "drawn by FerroGL")
}

/// The Debian mirror that this system uses, if it uses one.
fn apt_mirror() -> Option<String> {
    let mut apt = Command::new("apt-get");
    let mirrors =
        workspace::output(apt.args(["indextargets", "--format", "$(REPO_URI)", "Codename: bookworm"])).ok()?;
    mirrors.lines().find(|line| line.starts_with("http")).map(str::to_owned)
}
