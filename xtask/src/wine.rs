//! Runs the programs in `conformance/windows` under Wine, and compares their pictures with the Linux build's.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{dist, packages, python, workspace};

const GLFW_WHEEL: &str = "glfw==2.11.1";
const SECONDS_FOR_A_RUN: &str = "120";

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    pub profile: dist::Profile,
    /// How often to load the driver, draw and exit. Every other run unloads it first.
    #[arg(long, default_value_t = 200)]
    pub exits: u32,
}

/// A folder that holds the driver and the programs.
struct Stage(PathBuf);

impl Stage {
    fn compile(&self, compiler: &str, name: &str, output: &str, flags: &[&str]) -> Result<()> {
        let source = workspace::root().join("conformance/windows").join(name).with_extension("c");
        workspace::run(Command::new(compiler).arg(source).arg("-o").arg(self.0.join(output)).args(flags))
    }

    /// What the command prints, with Unix line ends.
    fn output(&self, command: &[&str]) -> Result<String> {
        let mut limited = Command::new("timeout");
        limited.arg(SECONDS_FOR_A_RUN).args(command).current_dir(&self.0);
        limited.env("WINEPREFIX", workspace::target().join("wine")).env("WINEDEBUG", "-all");
        // With no Mono and no Gecko, Wine does not offer to download them.
        limited.env("WINEDLLOVERRIDES", "opengl32=n;mscoree,mshtml=");
        Ok(workspace::output(&mut limited)?.replace('\r', ""))
    }

    fn fill(&self, driver: &Path) -> Result<()> {
        const MINGW: &str = "x86_64-w64-mingw32-gcc";
        fs::create_dir_all(&self.0)?;
        for name in ["opengl32.dll", "osmesa.dll", "client-driver.dll"] {
            fs::copy(driver, self.0.join(name))?;
        }
        self.compile("cc", "osmesa", "reference", &["-ldl"])?;
        self.compile(MINGW, "bcryptprimitives", "bcryptprimitives.dll", &["-shared"])?;
        for name in ["osmesa", "wgl", "icd", "glfw"] {
            self.compile(MINGW, name, &format!("{name}.exe"), &["-lopengl32", "-lgdi32"])?;
        }
        if !self.0.join("glfw3.dll").exists() {
            let mut pip = Command::new(python::install(&["pip"])?.join("pip"));
            pip.args(["install", "--quiet", "--only-binary", ":all:", "--platform", "win_amd64", "--target"]);
            workspace::run(pip.arg(&self.0).arg(GLFW_WHEEL))?;
            for name in ["msvcr120.dll", "glfw3.dll"].into_iter().filter(|name| self.0.join("glfw").join(name).exists())
            {
                fs::copy(self.0.join("glfw").join(name), self.0.join(name))?;
            }
        }
        Ok(())
    }
}

pub fn run(options: &Options) -> Result<()> {
    packages::install(packages::WINE)?;
    let linux = dist::run(options.profile, Some(workspace::target().join("test/lib")))?.join("libOSMesa.so.8");
    let stage = Stage(workspace::target().join("test/windows"));
    stage.fill(&dist::windows::run(options.profile, None)?.join("opengl32.dll"))?;
    let expected = stage.output(&["./reference", &linux.to_string_lossy()])?;
    let check = |command: &[&str]| -> Result<()> {
        let found = stage.output(command)?;
        ensure!(found == expected, "{} gave\n{found}and Linux gave\n{expected}", command.join(" "));
        Ok(())
    };
    // Wine's server keeps the display of its first client, so each one must end before the next display starts.
    for program in ["wgl.exe", "icd.exe client-driver.dll", "glfw.exe"] {
        let script = format!("wine {program} 2>/dev/null; status=$?; wineserver --wait; exit $status");
        check(&["xvfb-run", "--auto-servernum", "sh", "-c", &script])?;
        println!("{program}: the same pictures as on Linux");
    }
    for run in 0..options.exits as usize {
        check(&["wine", "osmesa.exe", "osmesa.dll", "unload"][..3 + run % 2])?;
    }
    println!("osmesa.exe: the same pictures, and {} exits with no hang", options.exits);
    Ok(())
}
