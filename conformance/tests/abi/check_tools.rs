//! The command's and Python's side of check mode. The programs here write the log themselves, as the driver would.

use std::fs;
use std::process::Command;
use std::time::Duration;

use conformance::process::run_with_limit;

use crate::capture::run;
use crate::command::SITE;
use crate::ways_in::scratch;

#[test]
fn run_sums_up_the_reports_of_every_process_and_fails_if_there_are_any() {
    let folder = scratch("check-run");
    let script =
        r#"for line in 'nan\tone' 'error\ttwo\377' 'nan\tthree'; do (printf "$line\n" >> "$FERROGL_CHECK_LOG"); done"#;
    let summary =
        "ferrogl: the check made 3 reports\n     1 error          two\u{fffd}\n     2 nan            first: one\n";
    assert_eq!(run(&folder, &["--check", "sh", "-c", script]), (1, summary.to_owned()));
    assert_eq!(run(&folder, &["--check", "sh", "-c", &format!("{script}; exit 9")]), (9, summary.to_owned()));
    for status in [0, 5] {
        let finished = run(&folder, &["--check", "sh", "-c", &format!("echo $FERROGL_CHECK; exit {status}")]);
        assert_eq!(finished, (status, "1\nferrogl: the check made no report\n".to_owned()));
    }
    assert_eq!(run(&folder, &["--check", "sh", "-c", r#"rm "$FERROGL_CHECK_LOG""#]).0, 1);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
}

#[test]
fn run_takes_only_known_kinds_to_skip() {
    let folder = scratch("check-skip");
    let (status, output) = run(&folder, &["--check", "--skip", "error,feedback-loop", "printenv", "FERROGL_CHECK"]);
    assert!(status == 0 && output.starts_with("-error,-feedback-loop\n"), "{output}");
    let (status, output) = run(&folder, &["--check", "--skip", "errors", "true"]);
    assert!(status == 2 && output.contains("uninitialized"), "{output}");
    assert_eq!(run(&folder, &["--skip", "nan", "true"]).0, 2);
}

/// Debian's Python is the one that has its pytest.
fn python(name: &str, files: &[(&str, &str)], arguments: &[&str]) -> (bool, String) {
    let folder = scratch(name);
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    let mut command = Command::new("/usr/bin/python3");
    command.args(arguments).current_dir(folder).env("PYTHONPATH", &*SITE);
    let finished = run_with_limit(&mut command, Duration::from_secs(60)).unwrap();
    (finished.status.unwrap().success(), finished.output)
}

#[test]
fn activate_turns_checking_on_unless_it_is_too_late() {
    let setting_after = |steps: &str| {
        python(
            "check-activate",
            &[],
            &["-c", &format!("import ferrogl, os; {steps}; print(os.getenv('FERROGL_CHECK'))")],
        )
    };
    assert_eq!(setting_after("ferrogl.activate()").1, "None\n");
    assert_eq!(setting_after("ferrogl.activate(check=True); ferrogl.activate(check=True)").1, "1\n");
    assert_eq!(setting_after("os.environ['FERROGL_CHECK'] = '-nan'; ferrogl.activate(check=True)").1, "-nan\n");
    assert!(setting_after("ferrogl.activate(); ferrogl.activate(check=True)").1.contains("RuntimeError"));
}

const CONFTEST: &str = r#"
import builtins, os, ferrogl
ferrogl.activate()
def report(message):
    if os.getenv("FERROGL_CHECK"):
        with open(os.environ["FERROGL_CHECK_LOG"], "a") as log:
            print("nan", message, sep="\t", file=log)
builtins.report = report
"#;

fn pytest(name: &str, tests: &str, options: &[&str]) -> (bool, String) {
    let arguments = [&["-m", "pytest", "-p", "ferrogl.pytest_plugin", "-rA", "--rootdir=."], options].concat();
    python(name, &[("conftest.py", CONFTEST), ("test_it.py", tests)], &arguments)
}

#[test]
fn pytest_fails_only_the_tests_during_which_there_was_a_report() {
    let tests = "def test_before(): pass\ndef test_faulty(): report('in pixel 3')\n\
                 def test_failing(): report('as well'); 1 / 0\ndef test_after(): pass\n";
    let (has_passed, output) = pytest("check-pytest", tests, &["--ferrogl-check"]);
    assert!(!has_passed && output.contains("2 failed, 2 passed"), "{output}");
    for text in ["FAILED test_it.py::test_faulty", "nan: in pixel 3", "ZeroDivisionError", "nan: as well"] {
        assert!(output.contains(text), "{output}");
    }
    assert!(pytest("check-pytest", tests, &[]).1.contains("1 failed, 3 passed"));
}

#[test]
fn pytest_blames_no_test_for_a_report_from_an_import() {
    let (has_passed, output) = pytest("check-import", "report('early')\ndef test_it(): pass\n", &["--ferrogl-check"]);
    assert!(!has_passed && output.contains("1 passed") && output.contains("nan: early"), "{output}");
}
