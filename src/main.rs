//! The `ferrogl` command.

mod libraries;

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: ferrogl run -- PROGRAM [ARGUMENT...]

Runs a program with FerroGL as its OpenGL driver.

Environment:
  FERROGL_THREADS=N                  the number of threads that draw
  FERROGL_SIMD=avx512|avx2|baseline  the most capable instruction set to use
  FERROGL_DEBUG=errors[,shaders,ir]  print GL errors, shader logs and shader IR";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = env::args_os().skip(1).collect();
    let words: Vec<Option<&str>> = arguments.iter().map(|argument| argument.to_str()).collect();
    match words[..] {
        [Some("run"), Some("--"), _, ..] => return run(&arguments[2], &arguments[3..]),
        [Some("run"), program, ..] if !program.is_some_and(|program| program.starts_with('-')) => {
            return run(&arguments[1], &arguments[2..]);
        }
        [Some("--help" | "-h" | "help")] | [Some("run"), Some("--help" | "-h")] => println!("{USAGE}"),
        [Some("--version" | "-V")] => println!("ferrogl {}", env!("CARGO_PKG_VERSION")),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}

/// Returns only on failure, with the exit codes of `env`.
fn run(program: &OsStr, arguments: &[OsString]) -> ExitCode {
    let folder = match libraries::folder() {
        Ok(folder) => folder,
        Err(error) => {
            eprintln!("ferrogl: {error}");
            return ExitCode::from(125);
        }
    };
    let mut command = Command::new(program);
    prepend(&mut command, "LD_LIBRARY_PATH", &folder);
    // Preloading also wins over a program's own library path. The loader cannot preload from a path with a space.
    if !folder.to_string_lossy().contains(' ') {
        prepend(&mut command, "LD_PRELOAD", &folder.join("libGL.so.1"));
    }
    let error = command.args(arguments).exec();
    eprintln!("ferrogl: cannot run {}: {error}", program.display());
    ExitCode::from(if error.kind() == ErrorKind::NotFound { 127 } else { 126 })
}

fn prepend(command: &mut Command, variable: &str, path: &Path) {
    let mut list = path.as_os_str().to_owned();
    if let Some(rest) = env::var_os(variable).filter(|rest| !rest.is_empty()) {
        list.extend([OsStr::new(":"), &rest]);
    }
    command.env(variable, list);
}
