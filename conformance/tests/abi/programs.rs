//! Other people's programs on the driver, each on a private X server.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use conformance::harness::library_folder;
use conformance::process::{XServer, run_with_limit};
use conformance::screenshot;

fn on_driver(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", library_folder());
    command
}

fn output_of(command: &mut Command) -> String {
    let server = XServer::start().unwrap();
    let finished = run_with_limit(command.env("DISPLAY", &server.display), Duration::from_secs(300)).unwrap();
    assert!(finished.status.is_some_and(|status| status.success()), "{}", finished.output);
    finished.output
}

fn gl_symbols(library: &Path) -> BTreeSet<String> {
    let listing =
        Command::new("nm").args(["--dynamic", "--defined-only", "--just-symbols"]).arg(library).output().unwrap();
    String::from_utf8(listing.stdout)
        .unwrap()
        .lines()
        .filter(|name| name.starts_with("gl"))
        .map(str::to_owned)
        .collect()
}

#[test]
fn libgl_exports_every_name_that_the_systems_does() {
    let system = gl_symbols(Path::new(&format!("/usr/lib/{}-linux-gnu/libGL.so.1", std::env::consts::ARCH)));
    let ours = gl_symbols(&library_folder().join("libGL.so.1"));
    assert!(system.len() > 3000);
    assert_eq!(system.difference(&ours).collect::<Vec<_>>(), Vec::<&String>::new());
}

#[test]
fn the_library_path_and_a_bare_preload_both_load_ferrogl_and_no_mesa() {
    for (variable, path) in
        [("LD_LIBRARY_PATH", library_folder().to_owned()), ("LD_PRELOAD", library_folder().join("libGL.so.1"))]
    {
        // The first is linked against libGL, and the second opens it by name.
        for program in [&["glxinfo", "-B"][..], &["glmark2", "--benchmark=clear:nframes=1"]] {
            let output =
                output_of(Command::new(program[0]).args(&program[1..]).env(variable, &path).env("LD_DEBUG", "files"));
            let foreign =
                ["libGLdispatch", "_mesa", "libglapi", "_dri.so"].into_iter().find(|name| output.contains(name));
            assert_eq!((output.contains("FerroGL ("), foreign), (true, None), "{program:?} with {variable}");
        }
    }
}

#[test]
fn a_c_program_links_against_the_libraries() {
    let folder = tempfile::tempdir().unwrap();
    let (source, program) = (folder.path().join("main.c"), folder.path().join("main"));
    let text =
        "int eglGetError(void), glGetError(void); int main(void) { return eglGetError() != 0x3000 || glGetError(); }";
    std::fs::write(&source, text).unwrap();
    let mut compiler = Command::new("cc");
    compiler.arg(source).arg("-o").arg(&program).arg("-L").arg(library_folder()).args(["-lGL", "-lEGL"]);
    assert!(compiler.status().unwrap().success());
    assert!(on_driver(program.to_str().unwrap()).status().unwrap().success());
}

#[test]
fn glxgears_shows_its_three_gears_on_any_server() {
    let servers: [(u32, &[&str]); 3] = [(24, &[]), (24, &["-extension", "GLX", "-extension", "MIT-SHM"]), (16, &[])];
    for (depth, options) in servers {
        let pixels = screenshot::take(&mut on_driver("glxgears"), depth, options).unwrap().pixels;
        for channel in 0..3 {
            let is_of_gear =
                |pixel: &&[u8; 3]| (0..3).all(|other| other == channel || pixel[other] < pixel[channel] / 2);
            assert!(
                pixels.iter().filter(is_of_gear).count() > 3000,
                "channel {channel} at depth {depth} with {options:?}"
            );
        }
    }
}

#[test]
fn glmark2_validates_its_scenes() {
    let output = output_of(on_driver("glmark2").args(["--off-screen", "--validate"]));
    assert_eq!(
        [output.matches("Validation: Success").count(), output.matches("Validation: Failure").count()],
        [27, 0],
        "{output}"
    );
}
