//! Browsers, toolkits and pipelines. FerroGL is reached through `ferrogl run`, as their users would reach it.
//!
//! Most of them fall back to drawing by themselves when OpenGL fails. So each must name the renderer, and FerroGL's log
//! must hold the application's own shaders, and no GL error.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::clients::{self, source};
use super::{Driver, Options, recordings};
use crate::picture::Picture;
use crate::process::without_network;
use crate::screenshot;

pub(super) struct Application {
    pub name: &'static str,
    draw: fn(&Session) -> Result<Picture>,
    /// Words from the shaders that it draws with.
    shader_words: &'static [&'static str],
}

/// A variable in the fragment shaders of webgl.html.
const PAGE_SHADER: &str = "ringShare";

pub(super) const APPLICATIONS: [Application; 8] = [
    Application { name: "chromium", draw: chromium, shader_words: &[PAGE_SHADER] },
    Application { name: "firefox", draw: firefox, shader_words: &["#version 300 es\n// ", "brush_image"] },
    Application { name: "qt-webengine", draw: qt_webengine, shader_words: &[PAGE_SHADER, "qt_Matrix"] },
    Application { name: "qt-quick", draw: |session| qt(session, "qt_quick.py"), shader_words: &["qt_Matrix"] },
    Application { name: "gtk3", draw: |session| gtk(session, "gtk+-3.0"), shader_words: &["length(place)"] },
    Application {
        name: "gtk4",
        draw: |session| gtk(session, "gtk4"),
        shader_words: &["length(place)", "gskSetOutputColor"],
    },
    Application { name: "gstreamer", draw: gstreamer, shader_words: &["rgb_to_yuv"] },
    Application { name: "apitrace", draw: apitrace, shader_words: &[] },
];

/// One run of an application on one driver.
struct Session<'a> {
    driver: &'a Driver<'a>,
    options: &'a Options,
    /// It starts empty, so that no cache or profile carries over.
    home: &'a Path,
    /// The `ferrogl` command, unless the driver is llvmpipe.
    launcher: Option<PathBuf>,
}

impl Application {
    pub fn picture(&self, driver: &Driver, options: &Options) -> Result<Picture> {
        let home = tempfile::tempdir_in(driver.home())?;
        let libraries = driver.folder.as_deref().filter(|_| driver.renderer == "FerroGL");
        let launcher = libraries.map(|folder| lay_out_command(folder, home.path())).transpose()?;
        let session = Session { driver, options, home: home.path(), launcher };
        let picture = (self.draw)(&session);
        let log = fs::read_to_string(session.log()).unwrap_or_default();
        if session.launcher.is_none() {
            return picture;
        }
        let kept = options.folder.join(format!("{}.log", self.name));
        fs::write(&kept, &log)?;
        picture
            .and_then(|picture| self.check_log(&log).map(|()| picture))
            .with_context(|| format!("see {}", kept.display()))
    }

    fn check_log(&self, log: &str) -> Result<()> {
        let is_error = |line: &&str| line.starts_with("FerroGL: GL_") || line.contains("did not link");
        let error = log.lines().find(is_error);
        ensure!(error.is_none(), "{}", error.unwrap_or_default());
        let missing: Vec<_> = self.shader_words.iter().filter(|words| !log.contains(**words)).collect();
        ensure!(missing.is_empty(), "FerroGL was given no shader with {missing:?}");
        Ok(())
    }
}

/// Puts a copy of the built command where it finds these libraries.
fn lay_out_command(libraries: &Path, prefix: &Path) -> Result<PathBuf> {
    ["bin", "lib"].iter().try_for_each(|folder| fs::create_dir(prefix.join(folder)))?;
    symlink(libraries, prefix.join("lib/ferrogl"))?;
    let (built, command) = (std::env::current_exe()?.with_file_name("ferrogl"), prefix.join("bin/ferrogl"));
    fs::copy(&built, &command).with_context(|| format!("cannot copy {}", built.display()))?;
    Ok(command)
}

impl Session<'_> {
    fn log(&self) -> PathBuf {
        self.home.join("ferrogl.log")
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.driver.command("unshare");
        command.args(without_network()).env("HOME", self.home).env("XDG_RUNTIME_DIR", self.home);
        command.env_remove("XDG_CACHE_HOME").env_remove("DBUS_SESSION_BUS_ADDRESS").env("NO_AT_BRIDGE", "1");
        if let Some(ferrogl) = &self.launcher {
            command.env_remove("LD_LIBRARY_PATH").env("FERROGL_DEBUG", "shaders").env("FERROGL_LOG", self.log());
            command.arg(ferrogl).args(["run", "--"]);
        }
        command.arg(program);
        command
    }

    /// The picture that the command writes to this file.
    fn written(&self, command: &mut Command, file: &Path) -> Result<Picture> {
        self.driver.run(command)?;
        Picture::read(file)
    }

    fn on_screen(&self, command: &mut Command) -> Result<Picture> {
        let (picture, output) = screenshot::take_when_marked(command)?;
        let names_renderer =
            |line: &str| line.to_lowercase().contains("renderer") && line.contains(self.driver.renderer);
        ensure!(output.lines().any(names_renderer), "the program did not report the renderer:\n{output}");
        Ok(picture)
    }
}

fn page() -> String {
    format!("file://{}", source("webgl.html").display())
}

/// The sandbox does not start as root, which `unshare -r` also makes one. Only llvmpipe is on the block list.
fn chromium_flags(session: &Session) -> &'static str {
    if session.launcher.is_some() { "--no-sandbox" } else { "--no-sandbox --ignore-gpu-blocklist" }
}

fn chromium(session: &Session) -> Result<Picture> {
    let (mut command, file) = (session.command("chromium"), session.home.join("page.png"));
    command.env_remove("DISPLAY").args(chromium_flags(session).split(' '));
    command.args(["--headless", "--use-angle=gl-egl", "--enable-logging=stderr", "--window-size=800,600"]);
    session.written(command.arg(format!("--screenshot={}", file.display())).arg(page()), &file)
}

fn firefox(session: &Session) -> Result<Picture> {
    let (mut command, profile) = (session.command("firefox-esr"), session.home.join("profile"));
    fs::create_dir(&profile)?;
    fs::copy(source("firefox.js"), profile.join("user.js"))?;
    command.args(["--no-remote", "--width=800", "--height=600", "--profile"]).arg(profile);
    session.on_screen(command.arg(page()))
}

fn python_command(session: &Session, script: &str) -> Command {
    let mut command = session.command(&session.options.python);
    command.arg("-B").arg(source(script)).env("QT_QPA_PLATFORM", "xcb").env("QSG_INFO", "1");
    command
}

fn qt(session: &Session, script: &str) -> Result<Picture> {
    session.on_screen(&mut python_command(session, script))
}

fn qt_webengine(session: &Session) -> Result<Picture> {
    let mut command = python_command(session, "qt_webengine.py");
    command.env("QTWEBENGINE_CHROMIUM_FLAGS", chromium_flags(session)).env_remove("QTWEBENGINE_FORCE_USE_GBM");
    // Off the block list, llvmpipe needs what `ferrogl run` sets.
    session.on_screen(command.envs(session.launcher.is_none().then_some(("QTWEBENGINE_FORCE_USE_GBM", "0"))))
}

fn gtk(session: &Session, package: &str) -> Result<Picture> {
    let program = clients::compile("gtk", &[package, "epoxy"], session.home)?;
    // Left to itself, GTK 4 may draw with Cairo on a renderer that it knows to be software.
    session.on_screen(session.command(program).env("GSK_RENDERER", "gl").env("GTK_A11Y", "none"))
}

fn gstreamer(session: &Session) -> Result<Picture> {
    const PIPELINE: &str = "videotestsrc num-buffers=1 ! video/x-raw,format=RGBA,width=640,height=480 \
        ! glupload ! gltransformation rotation-z=20 ! glcolorconvert ! video/x-raw(memory:GLMemory),format=NV12 \
        ! gldownload ! video/x-raw,format=NV12 ! videoconvert ! video/x-raw,format=RGB ! pngenc ! filesink";
    let (mut command, file) = (session.command("gst-launch-1.0"), session.home.join("frame.png"));
    command.env_remove("DISPLAY").env("GST_DEBUG", "glcontext:4");
    command.envs([("GST_GL_API", "gles2"), ("GST_GL_PLATFORM", "egl"), ("GST_GL_WINDOW", "egl-device")]);
    session.written(command.args(PIPELINE.split_whitespace()).arg(format!("location={}", file.display())), &file)
}

fn apitrace(session: &Session) -> Result<Picture> {
    let (program, trace) = (clients::compile("sdl2", &["sdl2", "gl"], session.home)?, session.home.join("sdl2.trace"));
    let mut recorder = session.command("apitrace");
    recorder.args(["trace", "--output"]).arg(&trace).arg(program).arg(session.home.join("direct.ppm"));
    session.driver.run(&mut recorder).context("cannot record")?;

    // The state that it dumps names the renderer. It asks for every enum that it knows, so its errors are not logged.
    let mut dump = session.command("glretrace");
    dump.env_remove("FERROGL_LOG").env_remove("FERROGL_DEBUG").arg("-D").arg(recordings::last_drawing_call(&trace)?);
    session.driver.run(dump.arg(&trace)).context("cannot replay")?;
    let replay = session.command("glretrace").args(["-s", "-"]).arg(&trace).output()?;
    ensure!(replay.status.success(), "cannot replay: {}", String::from_utf8_lossy(&replay.stderr));
    let mut frames = &replay.stdout[..];
    Picture::read_pnm(&mut frames).and_then(|_empty| Picture::read_pnm(&mut frames))
}
