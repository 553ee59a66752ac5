//! The `ferrogl` command and Python's `activate()`, on programs and systems that are hard to reach.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::ways_in::{LINKED, PREFIX, assert_ferrogl_alone, compile, output, probe, scratch};

/// A folder with the Python package, laid out as in the wheel.
pub static SITE: LazyLock<PathBuf> = LazyLock::new(|| {
    let site = scratch("site");
    output(Command::new("cp").args(["-r", concat!(env!("CARGO_MANIFEST_DIR"), "/../python/ferrogl")]).arg(&site));
    output(Command::new("cp").arg("-r").arg(PREFIX.join("lib")).arg(site.join("ferrogl")));
    site
});

/// What a program prints under `run`, after `env`, and as a child of `activate()`.
fn each_way(program: &[&str], variables: &[(&str, &str)]) -> [String; 3] {
    let command = PREFIX.join("bin/ferrogl").display().to_string();
    let activate = "import ferrogl, subprocess, sys; ferrogl.activate(); subprocess.run(sys.argv[1:], check=True)";
    let launchers: [&[&str]; 3] = [
        &[&command, "run", "--"],
        &["sh", "-c", r#"eval "$("$0" env)" && "$@""#, &command],
        &["python3", "-c", activate],
    ];
    let variables = variables.iter().map(|(name, value)| (*name, value.as_ref()));
    let variables: Vec<_> = variables.chain([("PYTHONPATH", SITE.as_os_str())]).collect();
    launchers.map(|words| probe(Path::new(words[0]), &[&words[1..], program].concat(), &variables))
}

#[test]
fn a_program_built_with_address_sanitizer_runs_clean() {
    let program = compile("sanitized", &["-DLINKED", "-fsanitize=address", "-lGL", "-lEGL"]);
    // The sanitizer reserves terabytes of address space.
    let uncapped = r#"ulimit -S -d "$(ulimit -H -d)" && exec "$0" egl"#;
    for output in each_way(&["sh", "-c", uncapped, program.to_str().unwrap()], &[]) {
        assert_ferrogl_alone(&output);
        assert!(output.contains("libasan"), "{output}");
    }
}

/// As in conda, whose programs have an `RPATH` to a GLVND of its own, and whose Python opens that by its path.
#[test]
fn neither_an_rpath_nor_a_full_path_leads_past_the_driver() {
    let glvnd = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    let program = compile("rpath", &[&format!("-Wl,--disable-new-dtags,-rpath,{glvnd},--no-as-needed"), "-lEGL"]);
    let [egl, glx] = ["libEGL.so.1", "libGLX.so.0"].map(|name| format!("{glvnd}/{name}"));
    for [way, library] in [["egl", "libEGL.so.1"], ["osmesa", "libOSMesa.so.8"], ["egl", &egl], ["glx", &glx]] {
        for output in each_way(&[program.to_str().unwrap(), way, library], &[]) {
            assert_ferrogl_alone(&output);
            assert_eq!(output.contains("libGLdispatch"), library.starts_with('/'), "{output}");
        }
    }
}

#[test]
fn the_commands_of_glvnds_own_libgl_reach_the_driver() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/by_path.py");
    let library = format!("/usr/lib/{}-linux-gnu/libGL.so.1", std::env::consts::ARCH);
    for output in each_way(&["python3", script, &library], &[]) {
        assert_eq!(
            ["renderer: FerroGL", "pixel: 0 255 0"].map(|text| output.matches(text).count()),
            [2, 2],
            "{output}"
        );
    }
}

#[test]
fn the_users_own_settings_stand() {
    let print = ["printenv", "QTWEBENGINE_FORCE_USE_GBM", "ASAN_OPTIONS"];
    assert_eq!(each_way(&print, &[]), ["0\nverify_asan_link_order=0\n"; 3]);
    let own = [("QTWEBENGINE_FORCE_USE_GBM", "1"), ("ASAN_OPTIONS", "exitcode=3:color=never")];
    assert_eq!(each_way(&print, &own), ["1\nverify_asan_link_order=0:exitcode=3:color=never\n"; 3]);
}

#[test]
fn glvnd_finds_the_vendor_in_lib64_on_a_system_that_uses_it() {
    let image = scratch("lib64-system");
    for file in ["etc/os-release", "usr/lib64/libc.so.6"].map(|file| image.join(file)) {
        fs::create_dir_all(file.parent().unwrap()).and_then(|()| fs::write(&file, "")).unwrap();
    }
    symlink("usr/lib64", image.join("lib64")).unwrap();
    let ferrogl = |action: &str| {
        output(Command::new(PREFIX.join("bin/ferrogl")).args([action, "--prefix", "/opt", "--destdir"]).arg(&image))
    };
    assert!(ferrogl("install").contains("LD_LIBRARY_PATH=/opt/lib64\n"));
    let lib64 = image.join("opt/lib64");
    for vendor in ["ferrogl", "indirect"] {
        let variables = [("LD_LIBRARY_PATH", lib64.as_os_str()), ("__GLX_VENDOR_LIBRARY_NAME", vendor.as_ref())];
        assert_ferrogl_alone(&probe(&LINKED, &["glx"], &variables));
    }
    ferrogl("uninstall");
    assert_eq!(output(Command::new("find").arg(image.join("opt")).args(["!", "-type", "d"])), "");
}
