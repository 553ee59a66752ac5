//! The command on Linux.

mod check;
mod child;
mod environment;
mod info;
mod install;
mod libraries;
mod run;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

const VARIABLES: &str = "\
Environment:
  FERROGL_THREADS=N                  The number of threads that draw
  FERROGL_SIMD=avx512|avx2|baseline  The most capable instruction set to use
  FERROGL_NATIVE=off|auto|always     When shaders are compiled to native code
  FERROGL_MAX_SAMPLES=N              A cap on multisampling
  FERROGL_RENDERER=TEXT              The value of GL_RENDERER
  FERROGL_DEBUG=errors[,shaders,ir]  Log GL errors, the shaders' sources and logs, and their IR
  FERROGL_LOG=FILE                   Log to this file, and not to standard error";

/// A drop-in OpenGL driver that needs no GPU.
#[derive(Parser)]
#[command(name = "ferrogl", version, after_help = VARIABLES)]
enum Action {
    /// Run a program with FerroGL as its OpenGL driver.
    Run(run::Options),
    /// Print the variables that `run` sets, for `eval "$(ferrogl env)"`.
    Env,
    /// Say which driver programs get and why, and draw a test frame.
    Info {
        /// Leave out the report on `ferrogl run`.
        #[arg(long)]
        current: bool,
    },
    /// Install the command, and the driver as a GLVND vendor behind all others.
    Install(Place),
    /// Remove what `install` wrote.
    Uninstall(Place),
}

#[derive(clap::Args)]
struct Place {
    /// The folder that gets `bin`, `lib` and `share`. GLVND looks in /usr by itself.
    #[arg(long, value_name = "DIR")]
    prefix: PathBuf,
    /// Put the prefix under this folder, to build a package or an image.
    #[arg(long, value_name = "DIR")]
    destdir: Option<PathBuf>,
}

pub fn main() -> ExitCode {
    let result = match Action::parse() {
        Action::Run(options) => return options.run(),
        Action::Env => libraries::folder().and_then(|folder| environment::print(&folder)),
        Action::Info { current } => info::report(current),
        Action::Install(place) => place.layout().and_then(|layout| layout.install(&libraries::folder()?)),
        Action::Uninstall(place) => place.layout().and_then(|layout| layout.uninstall()),
    };
    result.map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
}

impl Place {
    fn layout(&self) -> io::Result<install::Layout> {
        install::Layout::new(&self.prefix, self.destdir.as_deref())
    }
}

fn fail(error: &dyn std::fmt::Display, code: u8) -> ExitCode {
    eprintln!("ferrogl: {error}");
    ExitCode::from(code)
}
