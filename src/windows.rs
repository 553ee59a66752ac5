//! The command on Windows, which installs the driver for every program.

#[path = "../gl-icd/src/wgl/driver_key.rs"]
mod driver_key;

use std::io::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, path};

use clap::Parser;

/// The system's library loads the driver, so the two cannot have the same name.
const INSTALLED_NAME: &str = "ferrogl.dll";

/// A drop-in OpenGL driver that needs no GPU.
#[derive(Parser)]
#[command(name = "ferrogl", version)]
enum Action {
    /// Install the opengl32.dll beside this command as the driver for displays that have none. Needs an administrator.
    Install(Place),
    /// Remove what `install` wrote.
    Uninstall(Place),
}

#[derive(clap::Args)]
struct Place {
    /// The folder that holds the driver, in place of FerroGL under Program Files.
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
}

impl Place {
    fn folder(self) -> Result<PathBuf> {
        let usual = || Some(Path::new(&env::var_os("ProgramFiles")?).join("FerroGL"));
        path::absolute(self.prefix.or_else(usual).ok_or_else(|| Error::other("name a folder with --prefix"))?)
    }
}

fn at(path: &Path) -> impl Fn(Error) -> Error {
    move |error| Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn install(folder: &Path) -> Result<()> {
    let (source, driver) = (env::current_exe()?.with_file_name("opengl32.dll"), folder.join(INSTALLED_NAME));
    driver_key::names(&driver)?;
    source.metadata().map_err(at(&source))?;
    fs::create_dir_all(folder).map_err(at(folder))?;
    fs::copy(&source, &driver).map_err(at(&driver))?;
    driver_key::write(&driver)?;
    println!("Installed {}.", driver.display());
    Ok(())
}

fn uninstall(folder: &Path) -> Result<()> {
    let driver = folder.join(INSTALLED_NAME);
    // A file that was in use the last time is still there, with no key.
    if !driver.exists() || driver_key::names(&driver).unwrap_or(false) {
        driver_key::remove(&driver)?;
    }
    match fs::remove_file(&driver) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(at(&driver)(error)),
        // The folder stays if the user has put files of their own there.
        _ => _ = fs::remove_dir(folder),
    }
    println!("Removed {}.", driver.display());
    Ok(())
}

pub fn main() -> ExitCode {
    let result = match Action::parse() {
        Action::Install(place) => place.folder().and_then(|folder| install(&folder)),
        Action::Uninstall(place) => place.folder().and_then(|folder| uninstall(&folder)),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    let hint = if error.kind() == ErrorKind::PermissionDenied { " Run this as an administrator." } else { "" };
    eprintln!("ferrogl: {error}{hint}");
    ExitCode::FAILURE
}
