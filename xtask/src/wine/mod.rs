//! Runs the programs in `conformance/windows` under Wine, and compares their pictures with the Linux build's.

mod session;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use self::session::Session;
use crate::dist::windows::Cpu;
use crate::dist::{self, Profile};
use crate::{packages, python, workspace};

const GLFW_WHEEL: &str = "glfw==2.11.1";
const DRIVER_KEY: &str = r"HKLM\SOFTWARE\Microsoft\Windows NT\CurrentVersion\OpenGLDrivers\MSOGL";

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    profile: Profile,
    /// Which build to test. For x86, Debian's wine32 must be installed.
    #[arg(long, default_value = "x86_64")]
    cpu: Cpu,
    /// How often to load the driver, draw and exit. Every other run unloads it first.
    #[arg(long, default_value_t = 200)]
    exits: usize,
}

impl Options {
    pub const QUICK: Self = Self { profile: Profile::QUICK, cpu: Cpu::X86_64, exits: 4 };

    fn stage(&self) -> PathBuf {
        workspace::target().join("test").join(self.cpu.folder())
    }

    /// Unoptimised kernels have huge frames. Any other build must do with what Windows gives a thread by default.
    fn stack(&self) -> u32 {
        if self.profile.quick { 64 << 20 } else { 1 << 20 }
    }
}

/// Adds the test programs to the folder of the driver.
fn fill(stage: &Path, cpu: Cpu, stack: u32) -> Result<()> {
    let compile = |compiler: &str, name: &str, output: &str, flags: &[&str]| {
        let source = workspace::root().join("conformance/windows").join(name).with_extension("c");
        workspace::run(Command::new(compiler).arg(source).arg("-o").arg(stage.join(output)).args(flags))
    };
    for name in ["osmesa.dll", "client-driver.dll"] {
        _ = fs::remove_file(stage.join(name));
        fs::hard_link(stage.join("opengl32.dll"), stage.join(name))?;
    }
    let mingw = format!("{}-w64-mingw32-gcc", cpu.prefix());
    compile("cc", "osmesa", "reference", &["-ldl"])?;
    compile(&mingw, "bcryptprimitives", "bcryptprimitives.dll", &["-shared", "-Wl,--kill-at"])?;
    // The scenes' own arithmetic must round as it does on Linux, which the x87's does not.
    let flags = ["-msse2", "-mfpmath=sse", &format!("-Wl,--stack,{stack}"), "-lopengl32", "-lgdi32"];
    for name in ["osmesa", "wgl", "icd", "glfw"] {
        compile(&mingw, name, &format!("{name}.exe"), &flags)?;
    }
    if !stage.join("glfw3.dll").exists() {
        let mut pip = Command::new(python::install(&["pip"])?.join("pip"));
        pip.args(["install", "--quiet", "--disable-pip-version-check", "--only-binary", ":all:", "--platform"]);
        pip.args([if cpu == Cpu::X86 { "win32" } else { "win_amd64" }, GLFW_WHEEL, "--target"]);
        workspace::run(pip.arg(stage))?;
        for name in ["msvcr120.dll", "glfw3.dll"].into_iter().filter(|name| stage.join("glfw").join(name).exists()) {
            fs::copy(stage.join("glfw").join(name), stage.join(name))?;
        }
    }
    Ok(())
}

/// `draws` checks the pictures of a command.
fn check_installing(session: &Session, cpu: Cpu, draws: impl Fn(&[&str]) -> Result<()>) -> Result<()> {
    let view = if cpu == Cpu::X86 { "/reg:32" } else { "/reg:64" };
    let has_key = || session.run(&["wine", "reg", "query", DRIVER_KEY, view]).map(|(is_found, _)| is_found);
    let refuses = |arguments: &[&str], reason: &str| -> Result<()> {
        let (has_succeeded, [_, errors]) = session.run(&[&["wine", "ferrogl.exe"], arguments].concat())?;
        ensure!(!has_succeeded && errors.contains(reason), "ferrogl {arguments:?} did not say `{reason}`:\n{errors}");
        Ok(())
    };
    // A run that failed may have left the key.
    session.run(&["wine", "reg", "delete", DRIVER_KEY, "/f", view])?;
    for _ in 0..2 {
        session.output(&["wine", "ferrogl.exe", "install"])?;
    }
    refuses(&["install", "--prefix", "elsewhere"], "another driver is registered")?;
    refuses(&["uninstall", "--prefix", "elsewhere"], "another driver is registered")?;
    draws(&["wine", "icd.exe"])?;
    session.output(&["wine", "ferrogl.exe", "uninstall"])?;
    ensure!(!has_key()?, "ferrogl uninstall left the key");
    refuses(&["uninstall"], "no driver is registered")?;

    session.output(&["wine", "regsvr32", "/s", "client-driver.dll"])?;
    draws(&["wine", "icd.exe"])?;
    session.output(&["wine", "regsvr32", "/s", "/u", "client-driver.dll"])?;
    ensure!(!has_key()?, "regsvr32 /u left the key");
    Ok(())
}

fn check_frames(stage: &Path, draws: impl Fn(&[&str]) -> Result<()>) -> Result<()> {
    let folder = stage.join("frames");
    _ = fs::remove_dir_all(&folder);
    draws(&["env", "FERROGL_FRAMES=frames", "FERROGL_STATS=frames", "wine", "wgl.exe"])?;
    let files = fs::read_dir(&folder)?.map(|file| fs::read(file?.path())).collect::<Result<Vec<_>, _>>()?;
    let has = |start: &[u8]| files.iter().any(|file| file.starts_with(start));
    ensure!(has(b"\x89PNG") && has(b"FerroGL: statistics"), "{} lacks frames or statistics", folder.display());
    Ok(())
}

/// Builds the driver and the programs.
pub fn prepare(options: &Options) -> Result<()> {
    packages::install(packages::WINE)?;
    let stage = dist::windows::run(options.cpu, options.profile, Some(options.stage()))?;
    fill(&stage, options.cpu, options.stack())
}

/// Runs what `prepare` built. `linux` is the folder of the libraries that give the reference.
pub fn test(options @ &Options { cpu, exits, .. }: &Options, linux: &Path) -> Result<()> {
    let session = Session::start(&options.stage(), options.stack())?;
    let expected = session.output(&["./reference", &linux.join("libOSMesa.so.8").to_string_lossy()])?;
    let draws = |command: &[&str]| -> Result<()> {
        let found = session.output(command)?;
        ensure!(found == expected, "{} gave\n{found}and Linux gave\n{expected}", command.join(" "));
        Ok(())
    };
    for program in ["wgl.exe", "glfw.exe"] {
        draws(&["wine", program])?;
        println!("{program}: the same pictures as on Linux");
    }
    check_frames(&options.stage(), draws)?;
    println!("wgl.exe: its frames are saved");
    check_installing(&session, cpu, draws)?;
    println!("icd.exe: the same pictures, after ferrogl install and after regsvr32");
    for run in 0..exits {
        draws(&["wine", "osmesa.exe", "osmesa.dll", "unload"][..3 + run % 2])?;
    }
    println!("osmesa.exe: the same pictures, and {exits} exits with no hang");
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    prepare(options)?;
    test(options, &dist::run(options.profile, Some(workspace::target().join("test/lib")))?)
}
