//! Programs on the libraries that people use OpenGL through. Their sources are in `conformance/clients`.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{Driver, MEMORY, Options, Run, compare_pictures, number, start_drivers};
use crate::picture::Picture;
use crate::process::XServer;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/clients");

enum Kind {
    /// A script that runs with no display, and the variable that picks its way in.
    Python(&'static str, Option<[&'static str; 2]>),
    /// A C program in a window, and the library that it links.
    C(&'static str),
}

const CLIENTS: [(&str, Kind); 9] = [
    ("moderngl", Kind::Python("moderngl_rings.py", None)),
    ("pyopengl", Kind::Python("pyopengl_terrain.py", Some(["PYOPENGL_PLATFORM", "osmesa"]))),
    ("vtk", Kind::Python("vtk_surfaces.py", Some(["VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow"]))),
    ("vtk-osmesa", Kind::Python("vtk_surfaces.py", Some(["VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow"]))),
    ("mujoco", Kind::Python("mujoco_pile.py", Some(["MUJOCO_GL", "egl"]))),
    ("mujoco-osmesa", Kind::Python("mujoco_pile.py", Some(["MUJOCO_GL", "osmesa"]))),
    ("glfw", Kind::C("-lglfw")),
    ("sdl2", Kind::C("-lSDL2")),
    ("freeglut", Kind::C("-lglut")),
];

/// Those that the benchmark times.
pub(super) const TIMED: [&str; 2] = ["vtk", "mujoco"];

pub(super) fn command(name: &str, driver: &Driver, options: &Options) -> Result<Command> {
    match CLIENTS.iter().find(|client| client.0 == name).context("there is no such client")?.1 {
        Kind::Python(script, variable) => {
            let mut command = driver.command(&options.python);
            command.env_remove("DISPLAY").envs(variable.map(|[name, value]| (name, value)));
            command.arg("-B").arg(Path::new(SOURCES).join(script));
            Ok(command)
        }
        Kind::C(library) => {
            let (source, program) = (Path::new(SOURCES).join(format!("{name}.c")), driver.home().join(name));
            let status =
                Command::new("cc").arg(source).arg("-o").arg(&program).args([library, "-lGL", "-lm"]).status()?;
            ensure!(status.success(), "the client does not compile");
            Ok(driver.command(program))
        }
    }
}

/// With no seconds, it draws only the first frame.
pub(super) fn run(name: &str, driver: &Driver, options: &Options, seconds: f64) -> Result<Run> {
    let path = driver.home().join("client.ppm");
    let finished = driver.run(command(name, driver, options)?.arg(&path).arg(seconds.to_string()))?;
    let picture = Picture::read_pnm(&mut BufReader::new(File::open(path)?))?;
    ensure!(!picture.is_blank(), "the frame is blank");
    let milliseconds = if seconds > 0.0 { number(r"each frame: ([\d.]+)", &finished.output)? } else { 0.0 };
    Ok(Run { milliseconds, pictures: vec![picture], costs: vec![(MEMORY, finished.peak_megabytes)] })
}

/// Checks that every client draws what it draws on llvmpipe, and leaves FerroGL's pictures in the folder.
pub fn check(ferrogl: &Path, options: &Options) -> Result<()> {
    let (server, filter) = (XServer::start()?, regex_lite::Regex::new(&options.filter)?);
    let drivers = start_drivers(ferrogl, &server, options)?;
    let check_one = |name: &str| {
        let run = |driver: &Driver| run(name, driver, options, 0.0).context(driver.renderer);
        let runs = [run(&drivers[0])?, run(&drivers[1])?];
        runs[0].pictures[0].write(&options.folder.join(format!("{name}-ferrogl.png")))?;
        compare_pictures(name, [&runs[0].pictures, &runs[1].pictures], &options.folder)
    };
    let names: Vec<&str> = CLIENTS.iter().map(|client| client.0).filter(|name| filter.is_match(name)).collect();
    ensure!(!names.is_empty(), "no client matches {}", options.filter);
    let mut failed = 0;
    for name in names {
        let result = check_one(name).inspect_err(|_| failed += 1);
        println!("{name:16}{}", result.map_or_else(|error| format!("{error:#}"), |()| "ok".to_owned()));
    }
    ensure!(failed == 0, "{failed} clients failed");
    Ok(())
}
