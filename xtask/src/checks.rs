//! What CI runs: the lints, then the tests.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::{codegen, coverage, dist, kernels, packages, python, workspace};

pub fn lint() -> Result<()> {
    packages::install(packages::LINTS)?;
    workspace::run(workspace::cargo().args(["fmt", "--all", "--check"]))?;
    let scripts = fs::read_dir(workspace::root().join(".ci"))?.flatten().map(|entry| entry.path());
    workspace::run(
        Command::new("shellcheck")
            .args(scripts.filter(|path| fs::read(path).is_ok_and(|text| text.starts_with(b"#!")))),
    )?;
    lint_python()?;
    codegen::run(true)?;
    workspace::run(workspace::cargo().args([
        "clippy",
        "--locked",
        "--workspace",
        "--all-targets",
        "--",
        "-D",
        "warnings",
    ]))
}

/// The types of the scripts alone are checked, whichever of the libraries that they use are installed.
fn lint_python() -> Result<()> {
    const FOLDERS: [&str; 3] = ["python", "examples", "conformance/clients"];
    let tools = python::install(python::LINTS)?;
    let tool = |name: &str| {
        let mut command = Command::new(tools.join(name));
        command.current_dir(workspace::root());
        command
    };
    workspace::run(tool("ruff").arg("check").args(FOLDERS))?;
    let options = ["--strict", "--no-site-packages", "--ignore-missing-imports", "--cache-dir=target/mypy"];
    workspace::run(tool("mypy").args(options).args(FOLDERS))
}

pub fn test() -> Result<()> {
    packages::install(packages::TESTS)?;
    coverage::run(Some("4.6"))?;
    // Built with the tests, the driver's crates get the same features as for them, and so compile only once.
    workspace::run(workspace::cargo().args(["build", "--workspace", "--lib", "--tests"]))?;
    let folder = workspace::target().join("test/lib");
    dist::write_libraries(&workspace::target().join("debug/libgl_icd.so"), &folder)?;
    kernels::check(&folder.join("libferrogl.so"))?;
    workspace::run(workspace::cargo().args(["test", "--workspace"]).env("FERROGL_TEST_LIB", &folder))?;
    workspace::run(workspace::conformance().arg("--lib").arg(&folder).args(["features", "--check"]))?;
    workspace::run(workspace::conformance().arg("--lib").arg(folder).args(["piglit", "--slice"]))
}
