//! `ferrogl run`'s frames, trace and statistics, and the variables behind them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use conformance::harness::library_folder;
use conformance::picture::Picture;
use conformance::process::{XServer, run_with_limit};
use serde_json::Value;

use crate::ways_in::{PREFIX, compile_source, scratch};

static FRAMES: LazyLock<String> = LazyLock::new(|| {
    let folder = format!("-L{}", library_folder().display());
    compile_source("frames.c", "frames", &[&folder, "-lGL"]).display().to_string()
});

/// The status and the output of `ferrogl run`, started in `folder`.
pub fn run(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let server = XServer::with_options(&["-extension", "GLX"]).unwrap();
    let mut command = Command::new(PREFIX.join("bin/ferrogl"));
    command.arg("run").args(arguments).current_dir(folder).env("DISPLAY", &server.display).env("TMPDIR", folder);
    let finished = run_with_limit(&mut command, Duration::from_secs(60)).unwrap();
    (finished.status.expect("it ends").code().unwrap_or(-1), finished.output)
}

#[track_caller]
fn succeed(folder: &Path, arguments: &[&str]) -> String {
    let (status, output) = run(folder, arguments);
    assert_eq!(status, 0, "{output}");
    output
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    files
}

/// Each file's name after the process's id, and the number of the frame that it shows.
fn saved(folder: &Path) -> Vec<String> {
    let describe = |file: &PathBuf| {
        let Picture { width, pixels } = Picture::read(file).unwrap();
        let number = pixels[0][0];
        assert!(width == 301 && pixels == [[[number, 0, 0]; 301 * 100], [[0, 0, 255]; 301 * 100]].concat(), "{file:?}");
        format!("{} {number}", file.file_name().unwrap().to_str().unwrap().split_once('-').unwrap().1)
    };
    files(folder).iter().map(describe).collect()
}

#[test]
fn each_window_system_saves_each_frame_that_it_presents() {
    let folder = scratch("frames-each-way");
    for way in ["glx", "egl-window", "egl-pbuffer", "osmesa"] {
        succeed(&folder, &["--frames", way, "--", &FRAMES, way, "3"]);
        assert_eq!(saved(&folder.join(way)), ["1-000001.png 1", "1-000002.png 2", "1-000003.png 3"], "{way}");
    }
}

#[test]
fn every_and_last_pick_frames_even_from_a_program_that_is_killed() {
    let folder = scratch("frames-picked");
    succeed(&folder, &["--frames", "every", "--every", "3", &FRAMES, "glx", "8"]);
    assert_eq!(saved(&folder.join("every")), ["1-000001.png 1", "1-000004.png 4", "1-000007.png 7"]);
    run(&folder, &["--frames", "last", "--last", &FRAMES, "glx", "-5"]);
    assert_eq!(saved(&folder.join("last")), ["1-last.png 5"]);
}

#[test]
fn the_variables_work_without_the_options_and_bad_values_are_named() {
    let folder = scratch("frames-variables");
    let variables = ["env", "FERROGL_FRAMES=new/out", "FERROGL_FRAMES_EVERY=0", "FERROGL_STATS=1"];
    let output = succeed(&folder, &[&variables[..], &[&FRAMES, "osmesa", "2"]].concat());
    assert!(output.contains("FERROGL_FRAMES_EVERY=0 is ignored") && output.contains("Frames: 2\n"), "{output}");
    assert_eq!(saved(&folder.join("new/out")), ["1-000001.png 1", "1-000002.png 2"]);

    let output = succeed(&folder, &["env", "FERROGL_FRAMES=/dev/null/out", &FRAMES, "osmesa", "2"]);
    assert!(output.contains("FERROGL_FRAMES=/dev/null/out is ignored"), "{output}");
    let output = succeed(&folder, &["env", "FERROGL_FRAMES=/proc", &FRAMES, "osmesa", "2"]);
    assert!(output.contains("-1-000002.png is not saved"), "{output}");
    assert_eq!(succeed(&folder, &[&FRAMES, "osmesa", "2"]), "");
}

#[test]
fn a_bad_option_is_explained_before_the_program_starts() {
    let folder = scratch("bad-options");
    let cases: [(&[&str], i32, &str); 7] = [
        (&["--frames", "/proc"], 125, "cannot save frames in /proc: "),
        (&["--frames", "/dev/null"], 125, "cannot save frames in /dev/null: not a directory"),
        (&["--trace", "absent/trace.json"], 125, "cannot write the trace to absent/trace.json: "),
        (&["--frames", "out", "--every", "0"], 2, "'0' for '--every"),
        (&["--every", "2"], 2, "--frames <DIR>"),
        (&["--last"], 2, "--frames <DIR>"),
        (&["--framez"], 2, "'--framez'"),
    ];
    for (options, expected, message) in cases {
        let (status, output) = run(&folder, &[options, &["--", "touch", "started"]].concat());
        assert!(status == expected && output.contains(message), "{options:?} gave {status}: {output}");
    }
    assert!(files(&folder).is_empty());
    assert_eq!(succeed(&folder, &["echo", "--last", "--stats"]), "--last --stats\n");
}

#[test]
fn a_label_stays_text_in_the_trace() {
    let (folder, label) = (scratch("trace"), "\"}},\n{\"ph\":\"X\\\u{1}\té");
    succeed(&folder, &["--trace", "trace.json", &FRAMES, "egl-pbuffer", "1", label]);
    let text = fs::read_to_string(folder.join("trace.json")).unwrap();
    let events: Vec<Value> = serde_json::from_str(&format!("{}]", text.trim_end().trim_end_matches(','))).unwrap();
    let names: Vec<&str> = events.iter().filter_map(|event| event["args"]["name"].as_str()).collect();
    assert!(names.iter().any(|name| name.ends_with(&format!(" \"{label}\""))), "{names:?}");
    assert!(events.iter().any(|event| event["cat"] == "item" && event["name"] == "tiles"));
}

#[test]
fn statistics_rank_the_programs_and_name_the_call_that_waited() {
    let folder = scratch("stats");
    let output = succeed(&folder, &["--stats", &FRAMES, "glx", "3", "slow\nsky"]);
    let line_after = |title: &str| output.lines().skip_while(|line| !line.contains(title)).nth(1).unwrap_or_default();
    assert!(line_after("Costliest programs").ends_with("\"slow sky\"") && output.contains("\"quick\""), "{output}");
    assert!(line_after("Calls that stalled").contains("glReadPixels"), "{output}");
    assert!(line_after("Frames: 3").contains("median"), "{output}");
    assert!(files(&folder).is_empty());
}

#[test]
fn statistics_outlive_a_program_that_is_killed() {
    let (status, output) = run(&scratch("stats-killed"), &["--stats", &FRAMES, "osmesa", "-10"]);
    let median = output.split_once("median ").and_then(|(_, rest)| rest.split(',').next()?.parse::<f64>().ok());
    // Each frame sleeps for 50 ms.
    assert!(status == 128 + libc::SIGKILL && median.is_some_and(|time| (49.0..5000.0).contains(&time)), "{output}");
}

#[test]
fn a_signal_to_the_command_reaches_its_child() {
    let script = "trap 'exit 7' TERM; sleep 0.5; kill $PPID; while sleep 0.1; do :; done";
    let (status, output) = run(&scratch("stats-signal"), &["--stats", "sh", "-c", script]);
    assert_eq!((status, &*output), (7, "ferrogl: no process left any statistics\n"));
}
