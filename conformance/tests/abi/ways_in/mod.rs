//! Every way that a program reaches the driver, each in a process of its own.

mod wayland;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use conformance::harness::library_folder;
use conformance::process::{XServer, run_with_limit};

const MESA_VENDOR_FILE: &str = "/usr/share/glvnd/egl_vendor.d/50_mesa.json";

pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn output(command: &mut Command) -> String {
    let finished = run_with_limit(command, Duration::from_secs(60)).unwrap();
    assert!(finished.status.is_some_and(|status| status.success()), "{command:?} failed:\n{}", finished.output);
    finished.output
}

pub fn compile(name: &str, options: &[&str]) -> PathBuf {
    compile_source("probe.c", name, options)
}

pub fn compile_source(source: &str, name: &str, options: &[&str]) -> PathBuf {
    let (program, source) =
        (scratch(name).join("probe"), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(source));
    output(Command::new("cc").arg(source).arg("-o").arg(&program).args(options).args(["-lX11", "-ldl"]));
    program
}

static OPENING: LazyLock<PathBuf> = LazyLock::new(|| compile("opening", &[]));
pub static LINKED: LazyLock<PathBuf> = LazyLock::new(|| compile("linked", &["-DLINKED", "-lGL", "-lEGL"]));

/// A prefix that `ferrogl install` has filled with the libraries under test.
pub static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    assert!(Command::new(env!("CARGO")).args(["build", "--quiet", "--package", "ferrogl"]).status().unwrap().success());
    let (source, prefix) = (scratch("source"), scratch("prefix"));
    ["bin", "lib"].iter().for_each(|folder| fs::create_dir(source.join(folder)).unwrap());
    symlink(library_folder(), source.join("lib/ferrogl")).unwrap();
    let built = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug/ferrogl");
    output(Command::new("cp").arg(built).arg(source.join("bin")));
    output(Command::new(source.join("bin/ferrogl")).args(["install", "--prefix"]).arg(&prefix));
    prefix
});

pub fn probe(program: &Path, arguments: &[&str], variables: &[(&str, &OsStr)]) -> String {
    let server = XServer::start().unwrap();
    let mut command = Command::new(program);
    command.args(arguments).env_remove("LD_LIBRARY_PATH").env("DISPLAY", &server.display);
    output(command.envs(variables.iter().copied()))
}

#[track_caller]
pub fn assert_ferrogl_alone(output: &str) {
    assert!(output.contains("renderer: FerroGL") && output.contains("pixel: 0 255 0\n"), "{output}");
    let is_mesa = |line: &&str| {
        let is_system_osmesa = line.contains("libOSMesa") && line.contains("-linux-gnu/");
        is_system_osmesa
            || ["_mesa.so", "libgallium", "libglapi", "_dri.so", "libLLVM"].iter().any(|name| line.contains(name))
    };
    assert_eq!(output.lines().find(is_mesa), None);
    assert!(
        output
            .lines()
            .filter(|line| line.starts_with("extension:"))
            .all(|line| line.to_lowercase().contains("ferrogl")),
        "{output}"
    );
}

#[test]
fn the_library_path_and_a_bare_preload_each_capture_every_name() {
    let preload = library_folder().join("libGL.so.1");
    let opened = [
        ["glx", "libGL.so.1"],
        ["glx", "libGLX.so.0"],
        ["egl", "libEGL.so.1"],
        ["egl", "libEGL.so"],
        ["osmesa", "libOSMesa.so.8"],
        ["osmesa", "libOSMesa.so.6"],
    ];
    for variable in [("LD_LIBRARY_PATH", library_folder().as_os_str()), ("LD_PRELOAD", preload.as_os_str())] {
        ["glx", "egl"].iter().for_each(|way| assert_ferrogl_alone(&probe(&LINKED, &[way], &[variable])));
        opened.iter().for_each(|arguments| assert_ferrogl_alone(&probe(&OPENING, arguments, &[variable])));
    }
}

#[test]
fn a_program_links_against_the_libraries() {
    let folder = library_folder().display();
    let program =
        compile("ours", &["-DLINKED", &format!("-L{folder}"), &format!("-Wl,-rpath,{folder}"), "-lGL", "-lEGL"]);
    ["glx", "egl"].iter().for_each(|way| assert_ferrogl_alone(&probe(&program, &[way], &[])));
}

#[test]
fn the_installed_command_runs_programs_and_describes_the_driver() {
    let (command, linked) = (PREFIX.join("bin/ferrogl"), LINKED.to_str().unwrap());
    assert_ferrogl_alone(&probe(&command, &["run", "--", linked, "glx"], &[]));
    let script = r#"eval "$("$0" env)" && "$1" egl"#;
    assert_ferrogl_alone(&probe(Path::new("sh"), &["-c", script, command.to_str().unwrap(), linked], &[]));
    assert!(probe(&command, &["info"], &[]).contains("Test frame drawn by FerroGL"));
    assert_eq!(Command::new(command).args(["run", "/absent"]).output().unwrap().status.code(), Some(127));
}

#[test]
fn glvnd_takes_the_glx_vendor_when_it_is_chosen_or_no_other_loads() {
    let libraries = PREFIX.join("lib");
    let path = ("LD_LIBRARY_PATH", libraries.as_os_str());
    assert_ferrogl_alone(&probe(&LINKED, &["glx"], &[path, ("__GLX_VENDOR_LIBRARY_NAME", "ferrogl".as_ref())]));
    assert!(probe(&LINKED, &["glx"], &[path]).contains("renderer: llvmpipe"));

    let without_mesa = scratch("without-mesa");
    fs::write(without_mesa.join("libGLX_mesa.so.0"), "").unwrap();
    let path = std::env::join_paths([without_mesa, libraries]).unwrap();
    assert_ferrogl_alone(&probe(&LINKED, &["glx"], &[("LD_LIBRARY_PATH", &path)]));
}

#[test]
fn glvnd_takes_the_egl_vendor_when_it_is_chosen_or_no_other_loads() {
    let (ours, vendors) = (PREFIX.join("share/glvnd/egl_vendor.d/90_ferrogl.json"), scratch("vendors"));
    assert_ferrogl_alone(&probe(&LINKED, &["egl"], &[("__EGL_VENDOR_LIBRARY_FILENAMES", ours.as_os_str())]));

    let with_vendors = || probe(&LINKED, &["egl"], &[("__EGL_VENDOR_LIBRARY_DIRS", vendors.as_os_str())]);
    fs::copy(&ours, vendors.join(ours.file_name().unwrap())).unwrap();
    let absent = r#"{"file_format_version": "1.0.0", "ICD": {"library_path": "libEGL_absent.so.0"}}"#;
    fs::write(vendors.join("10_absent.json"), absent).unwrap();
    assert_ferrogl_alone(&with_vendors());
    fs::copy(MESA_VENDOR_FILE, vendors.join("50_mesa.json")).unwrap();
    assert!(with_vendors().contains("renderer: llvmpipe"));
}

fn exports(library: &Path) -> String {
    output(Command::new("nm").args(["--dynamic", "--defined-only", "--format=just-symbols"]).arg(library))
}

fn system_library(name: &str) -> PathBuf {
    output(Command::new("cc").arg(format!("-print-file-name={name}"))).trim().into()
}

#[test]
fn each_library_exports_all_that_glvnds_does() {
    const LINKER_MARKS: [&str; 9] =
        ["__bss_start", "__bss_start__", "__bss_end__", "_bss_end__", "__end__", "_edata", "_end", "_init", "_fini"];
    for name in ["libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so.1", "libGLESv2.so.2", "libGLESv1_CM.so.1"] {
        let [ours, theirs] = [library_folder().join(name), system_library(name)].map(|library| exports(&library));
        let ours: std::collections::HashSet<&str> = ours.lines().chain(LINKER_MARKS).collect();
        assert!(theirs.lines().count() > 30);
        assert_eq!(theirs.lines().find(|symbol| !ours.contains(symbol)), None, "in {name}");
    }
}

/// A program that opens the system's `libGL.so.1` by its path still gets our `libGLX.so.0` under it.
#[test]
fn glvnds_libgl_works_through_our_libglx() {
    let library = system_library("libGL.so.1");
    let path = ("LD_LIBRARY_PATH", library_folder().as_os_str());
    assert_ferrogl_alone(&probe(&OPENING, &["glx", library.to_str().unwrap()], &[path]));
}

#[test]
fn the_libraries_need_only_the_c_runtime_and_export_only_the_api() {
    let files = fs::read_dir(library_folder()).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| !file.is_symlink() && file.extension() != Some("json".as_ref())) {
        let dynamic = output(Command::new("readelf").arg("--dynamic").arg(&file));
        for needed in
            dynamic.lines().filter(|line| line.contains("(NEEDED)")).filter_map(|line| line.split(['[', ']']).nth(1))
        {
            let is_runtime = ["libc.", "libm.", "libdl.", "libpthread.", "libgcc_s.", "ld-linux"]
                .iter()
                .any(|name| needed.starts_with(name));
            assert!(is_runtime || library_folder().join(needed).exists(), "{file:?} needs {needed}");
        }
        let is_api = |name: &str| {
            ["gl", "egl", "OSMesa", "__glx_Main", "__glX", "__GLXGL", "__egl_Main", "ferrogl_entry_points"]
                .iter()
                .any(|start| name.starts_with(start))
        };
        assert_eq!(exports(&file).lines().find(|name| !is_api(name)), None, "in {file:?}");
    }
}
