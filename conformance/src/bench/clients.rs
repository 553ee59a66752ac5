//! Programs on the libraries that people use OpenGL through. Their sources are in `conformance/clients`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::applications::APPLICATIONS;
use super::{Driver, MEMORY, Options, Run, compare_pictures, number, start_drivers};
use crate::picture::Picture;
use crate::process::{XServer, without_network};

enum Kind {
    /// A script that runs with no display, and the variable that picks its way in.
    Python(&'static str, Option<[&'static str; 2]>),
    /// The same in a window, with Qt.
    Qt(&'static str),
    /// A page in headless Chromium.
    Page(&'static str),
    /// A C program in a window, and the pkg-config name of its library.
    C(&'static str),
}

const CLIENTS: [(&str, Kind); 13] = [
    ("moderngl", Kind::Python("moderngl_rings.py", None)),
    ("pyopengl", Kind::Python("pyopengl_terrain.py", Some(["PYOPENGL_PLATFORM", "osmesa"]))),
    ("vtk", Kind::Python("vtk_surfaces.py", Some(["VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow"]))),
    ("vtk-osmesa", Kind::Python("vtk_surfaces.py", Some(["VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow"]))),
    ("vtk-volume", Kind::Python("vtk_volume.py", Some(["VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow"]))),
    ("mujoco", Kind::Python("mujoco_pile.py", Some(["MUJOCO_GL", "egl"]))),
    ("mujoco-osmesa", Kind::Python("mujoco_pile.py", Some(["MUJOCO_GL", "osmesa"]))),
    ("qt-cards", Kind::Qt("qt_cards.py")),
    ("chromium-webgl", Kind::Page("webgl_spheres.html")),
    ("chromium-scrolling", Kind::Page("scrolling.html")),
    ("glfw", Kind::C("glfw3")),
    ("sdl2", Kind::C("sdl2")),
    ("freeglut", Kind::C("glut")),
];

/// Those that the benchmark times.
pub(super) const TIMED: [&str; 6] = ["vtk", "vtk-volume", "mujoco", "qt-cards", "chromium-webgl", "chromium-scrolling"];

/// Whether apitrace can record it, for an emulator to replay.
pub(super) fn is_recordable(name: &str) -> bool {
    !CLIENTS.iter().any(|(known, kind)| *known == name && matches!(kind, Kind::Qt(_) | Kind::Page(_)))
}

pub(super) fn source(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("clients").join(file)
}

/// Builds a C client in `folder`, with these pkg-config packages.
pub(super) fn compile(name: &str, packages: &[&str], folder: &Path) -> Result<PathBuf> {
    let flags =
        Command::new("pkg-config").args(["--cflags", "--libs"]).args(packages).output().context("pkg-config")?;
    ensure!(flags.status.success(), "{}", String::from_utf8_lossy(&flags.stderr));
    let (mut compiler, program) = (Command::new("cc"), folder.join(name));
    compiler.arg(source(&format!("{name}.c"))).arg("-o").arg(&program);
    let status = compiler.args(String::from_utf8(flags.stdout)?.split_whitespace()).arg("-lm").status()?;
    ensure!(status.success(), "the client does not compile");
    Ok(program)
}

pub(super) fn command(name: &str, driver: &Driver, options: &Options) -> Result<Command> {
    match CLIENTS.iter().find(|client| client.0 == name).context("there is no such client")?.1 {
        Kind::Python(script, variable) => {
            let mut command = driver.command(&options.python);
            command.env_remove("DISPLAY").envs(variable.map(|[name, value]| (name, value)));
            command.arg("-B").arg(source(script));
            Ok(command)
        }
        Kind::Qt(script) => {
            let mut command = driver.command(&options.python);
            command
                .envs([("QT_QPA_PLATFORM", "xcb"), ("QSG_INFO", "1"), ("QSG_NO_VSYNC", "1")])
                .arg("-B")
                .arg(source(script));
            Ok(command)
        }
        Kind::Page(page) => {
            let mut command = driver.command("unshare");
            command.env_remove("DISPLAY").env("PAGE", page).args(without_network());
            command.arg(&options.python).arg("-B").arg(source("chromium_frames.py"));
            Ok(command)
        }
        Kind::C(package) => Ok(driver.command(compile(name, &[package, "gl"], driver.home())?)),
    }
}

/// With no seconds, it draws only the first frame.
pub(super) fn run(name: &str, driver: &Driver, options: &Options, seconds: f64) -> Result<Run> {
    let path = driver.home().join("client.ppm");
    let finished = driver.run(command(name, driver, options)?.arg(&path).arg(seconds.to_string()))?;
    let bytes = std::fs::read(&path)?;
    let picture = if bytes.starts_with(b"P6") { Picture::read_pnm(&mut &bytes[..]) } else { Picture::read(&path) }?;
    ensure!(!picture.is_blank(), "the frame is blank");
    let milliseconds = if seconds > 0.0 { number(r"each frame: ([\d.]+)", &finished.output)? } else { 0.0 };
    // A client whose driver is in another process says how large that grew.
    let megabytes = number(r"peak memory: ([\d.]+)", &finished.output).unwrap_or(finished.peak_megabytes);
    Ok(Run { milliseconds, pictures: vec![picture], costs: vec![(MEMORY, megabytes)] })
}

/// Checks that every client draws what it draws on llvmpipe, and leaves FerroGL's pictures in the folder.
pub fn check(ferrogl: &Path, options: &Options) -> Result<()> {
    let (server, filter) = (XServer::start()?, regex_lite::Regex::new(&options.filter)?);
    let drivers = start_drivers(ferrogl, &server, options)?;
    let draw = |name: &str, driver: &Driver| -> Result<Picture> {
        let picture = match APPLICATIONS.iter().find(|application| application.name == name) {
            Some(application) => application.picture(driver, options)?,
            None => run(name, driver, options, 0.0)?.pictures.remove(0),
        };
        ensure!(!picture.is_nearly_blank(), "the picture is blank, or nearly so");
        Ok(picture)
    };
    let check_one = |name: &str| {
        let ours = draw(name, &drivers[0]).context(drivers[0].renderer)?;
        ours.write(&options.folder.join(format!("{name}-ferrogl.png")))?;
        let theirs = draw(name, &drivers[1]).context(drivers[1].renderer)?;
        compare_pictures(name, [&[ours], &[theirs]], &options.folder)
    };
    let names = CLIENTS.iter().map(|client| client.0).chain(APPLICATIONS.iter().map(|application| application.name));
    let names: Vec<&str> = names.filter(|name| filter.is_match(name)).collect();
    ensure!(!names.is_empty(), "no client matches {}", options.filter);
    let mut failed = 0;
    for name in names {
        let result = check_one(name).inspect_err(|_| failed += 1);
        println!("{name:20}{}", result.map_or_else(|error| format!("{error:#}"), |()| "ok".to_owned()));
    }
    ensure!(failed == 0, "{failed} clients failed");
    Ok(())
}
