//! The lints and the tests.

use std::env::consts::ARCH;
use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::{codegen, coverage, dist, kernels, layers, packages, python, wine, workspace};

/// The seconds and the bytes that each test program may take. The second is a soft limit, which a test may lift.
const CAPS: &str = "timeout --foreground 900 prlimit --data=8589934592:";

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
    layers::check()?;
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

/// `cargo test`, with this command before each test program.
fn tests_under(runner: &str) -> Command {
    let mut cargo = workspace::cargo();
    cargo.args(["test", "--config", &format!("target.'cfg(unix)'.runner = '{runner}'")]);
    cargo
}

/// What the tests do in child processes is not traced.
pub fn valgrind(filters: &[String]) -> Result<()> {
    packages::install(&[packages::TESTS, &["valgrind"]].concat())?;
    let folder = dist::run(dist::Profile::DEV, Some(workspace::target().join("test/lib")))?;
    // Tests run in their package's folder.
    let mut cargo =
        tests_under("valgrind --quiet --error-exitcode=99 --fair-sched=yes --suppressions=expectations/valgrind.supp");
    cargo.env("FERROGL_TEST_LIB", folder).envs([("FERROGL_SIMD", "avx2"), ("FERROGL_SHADER_BUDGET", "0")]);
    workspace::run(cargo.args(["--package", "conformance", "--test", "abi", "--"]).args(filters))
}

pub fn test() -> Result<()> {
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("avx512f") && std::env::var_os("FERROGL_KERNELS").is_none() {
        // SAFETY: no other thread has started. Kernels that cannot run here are a quarter of the build.
        unsafe { std::env::set_var("FERROGL_KERNELS", "baseline,avx2") };
    }
    packages::install(packages::TESTS)?;
    coverage::run(Some("4.6"))?;
    let wine = (ARCH == "x86_64").then_some(&wine::Options::QUICK);
    // Each build leaves a core idle at times, as installing does.
    std::thread::scope(|scope| {
        let windows = scope.spawn(|| wine.map_or(Ok(()), wine::prepare));
        // Built with the tests, the driver's crates get the same features as for them, and so compile only once.
        workspace::run(workspace::cargo().args(["build", "--workspace", "--lib", "--tests"]))?;
        windows.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    let folder = workspace::target().join("test/lib");
    dist::write_libraries(&workspace::target().join("debug/libgl_icd.so"), ARCH, &folder)?;
    kernels::check(&folder)?;
    workspace::run(tests_under(CAPS).arg("--workspace").env("FERROGL_TEST_LIB", &folder))?;
    workspace::run(workspace::conformance().arg("--lib").arg(&folder).args(["features", "--check"]))?;
    workspace::run(workspace::conformance().arg("--lib").arg(&folder).args(["piglit", "--slice"]))?;
    wine.map_or(Ok(()), |options| wine::test(options, &folder))
}
