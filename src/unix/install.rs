//! Installs the driver under a prefix.
//!
//! The drop-in names go in `lib/ferrogl`, where the loader does not look, so they can never hide a GPU's driver. Only
//! GLVND's vendor names go in `lib`, or in `lib64` on a system that keeps its libraries there.

use std::io::{Error, ErrorKind, Result};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs, path, process};

use super::environment;

const COMMAND: &str = "bin/ferrogl";
const LIBRARIES: &str = "lib/ferrogl";
/// GLVND tries vendors in the order of these files' names. Those of hardware drivers start with 50 or less.
const VENDOR_FILE: &str = "share/glvnd/egl_vendor.d/90_ferrogl.json";
const GLX_VENDOR: &str = "ferrogl/libGLX_ferrogl.so.0";
/// Links and their targets: the vendor's own name, and the one that GLVND falls back to.
const LIB_LINKS: &[[&str; 2]] = &[["lib/libGLX_ferrogl.so.0", GLX_VENDOR], ["lib/libGLX_indirect.so.0", GLX_VENDOR]];
/// The vendor library looks for the driver in `ferrogl` beside the link that it was loaded by.
const LIB64_LINKS: &[[&str; 2]] = &[
    LIB_LINKS[0],
    ["lib64/ferrogl", "../lib/ferrogl"],
    ["lib64/libGLX_ferrogl.so.0", GLX_VENDOR],
    ["lib64/libGLX_indirect.so.0", GLX_VENDOR],
];

pub struct Layout {
    /// Where the files will be when they are used.
    prefix: PathBuf,
    /// Where they are written.
    root: PathBuf,
    uses_lib64: bool,
}

/// Fedora and SUSE do. Debian's `lib64` holds only the loader, and Arch's is a link to `lib`.
fn uses_lib64(system: &Path) -> bool {
    ["usr/lib64", "lib64"]
        .iter()
        .map(|name| system.join(name))
        .any(|folder| !folder.is_symlink() && folder.join("libc.so.6").symlink_metadata().is_ok())
}

fn at(path: &Path) -> impl Fn(Error) -> Error {
    move |error| Error::new(error.kind(), format!("{}: {error}", path.display()))
}

/// Puts what `write` makes in place at once, which leaves the old file whole for the programs that are using it.
fn replace(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let partial = path.with_file_name(format!(".ferrogl-partial-{}", process::id()));
    let result = path.parent().map_or(Ok(()), fs::create_dir_all);
    let result = result.and_then(|()| write(&partial)).and_then(|()| fs::rename(&partial, path));
    result.inspect_err(|_| _ = fs::remove_file(&partial)).map_err(at(path))
}

fn is_part_of_driver(path: &Path) -> bool {
    path.file_name()
        .map(|name| name.to_string_lossy())
        .is_some_and(|name| (name.starts_with("lib") && name.contains(".so")) || name == environment::VENDOR_FILE)
}

fn driver_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).map_err(at(folder))?.map(|entry| Ok(entry?.path()));
    Ok(paths.collect::<Result<Vec<_>>>()?.into_iter().filter(|path| is_part_of_driver(path)).collect())
}

impl Layout {
    pub fn new(prefix: &Path, destination: Option<&Path>) -> Result<Self> {
        let prefix = path::absolute(prefix)?;
        if prefix
            .to_str()
            .is_none_or(|text| text.contains(|letter: char| ":;\"\\".contains(letter) || letter.is_control()))
        {
            return Err(Error::other(format!("the loader and GLVND cannot use the path {}", prefix.display())));
        }
        let root = destination.map_or(prefix.clone(), |root| root.join(prefix.strip_prefix("/").unwrap_or(&prefix)));
        // A destination may be the image of another system, or just a stage for a package of this one.
        let system = destination.filter(|root| root.join("etc/os-release").symlink_metadata().is_ok());
        Ok(Self { prefix, root, uses_lib64: uses_lib64(system.unwrap_or(Path::new("/"))) })
    }

    pub fn install(&self, source: &Path) -> Result<()> {
        for from in driver_files_in(source)? {
            let to = self.root.join(LIBRARIES).join(from.file_name().unwrap_or_default());
            match fs::read_link(&from) {
                Ok(target) => replace(&to, |partial| symlink(target, partial))?,
                Err(_) => replace(&to, |partial| fs::copy(&from, partial).map(drop))?,
            }
        }
        replace(&self.root.join(COMMAND), |partial| fs::copy(env::current_exe()?, partial).map(drop))?;
        for [link, target] in if self.uses_lib64 { LIB64_LINKS } else { LIB_LINKS } {
            let link = self.root.join(link);
            // Another driver may own the fall-back's name.
            if link.symlink_metadata().is_err() {
                replace(&link, |partial| symlink(target, partial))?;
            }
        }
        let library = self.prefix.join(LIBRARIES).join("libEGL_ferrogl.so.0");
        let description =
            format!(r#"{{"file_format_version": "1.0.0", "ICD": {{"library_path": "{}"}}}}"#, library.display());
        replace(&self.root.join(VENDOR_FILE), |partial| fs::write(partial, description + "\n"))?;
        self.explain();
        Ok(())
    }

    fn explain(&self) {
        let prefix = self.prefix.display();
        println!("Installed in {}.\n\nTo run a program on FerroGL:", self.root.display());
        println!("  {prefix}/{COMMAND} run -- PROGRAM\n\nTo choose it through GLVND:");
        println!("  __EGL_VENDOR_LIBRARY_FILENAMES={prefix}/{VENDOR_FILE}");
        let lib = if self.uses_lib64 { "lib64" } else { "lib" };
        let search =
            if self.prefix == Path::new("/usr") { String::new() } else { format!(" LD_LIBRARY_PATH={prefix}/{lib}") };
        println!("  __GLX_VENDOR_LIBRARY_NAME=ferrogl{search}");
    }

    pub fn uninstall(&self) -> Result<()> {
        let folder = self.root.join(LIBRARIES);
        if !folder.is_dir() {
            return Err(Error::other(format!("FerroGL is not installed in {}", self.root.display())));
        }
        let links = LIB_LINKS.iter().chain(LIB64_LINKS).filter_map(|[link, target]| {
            Some(self.root.join(link)).filter(|link| fs::read_link(link).is_ok_and(|found| found == Path::new(target)))
        });
        let files = [VENDOR_FILE, COMMAND].map(|file| self.root.join(file));
        for path in links.chain(files).chain(driver_files_in(&folder)?) {
            match fs::remove_file(&path) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(at(&path)(error)),
                _ => {}
            }
        }
        // It stays if the user has put files of their own there.
        _ = fs::remove_dir(folder);
        println!("Removed from {}.", self.root.display());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uninstalling_removes_what_was_installed_and_nothing_else() {
        let scratch = env::temp_dir().join(format!("ferrogl-install-{}", process::id()));
        let (source, root) = (scratch.join("source"), scratch.join("stage/opt"));
        fs::create_dir_all(&source).unwrap();
        fs::create_dir_all(root.join("lib")).unwrap();
        fs::write(source.join("libGLX_ferrogl.so.0"), "ours").unwrap();
        fs::write(root.join(LIB_LINKS[1][0]), "theirs").unwrap();

        let layout =
            Layout { uses_lib64: false, ..Layout::new("/opt".as_ref(), Some(&scratch.join("stage"))).unwrap() };
        let links = [LIB_LINKS[0][0], LIB_LINKS[1][0]];
        layout.install(&source).unwrap();
        layout.install(&root.join(LIBRARIES)).unwrap();
        assert_eq!(links.map(|link| fs::read_to_string(root.join(link)).unwrap()), ["ours", "theirs"]);
        assert!(
            fs::read_to_string(root.join(VENDOR_FILE)).unwrap().contains("\"/opt/lib/ferrogl/libEGL_ferrogl.so.0\"")
        );

        layout.uninstall().unwrap();
        let left = [COMMAND, LIBRARIES, VENDOR_FILE, links[0], links[1]];
        assert_eq!(left.map(|path| root.join(path).symlink_metadata().is_ok()), [false, false, false, false, true]);
        assert!(layout.uninstall().is_err());
        fs::remove_dir_all(scratch).unwrap();
    }

    #[test]
    fn lib64_counts_only_as_a_folder_of_its_own_that_holds_the_c_library() {
        let system = env::temp_dir().join(format!("ferrogl-lib64-{}", process::id()));
        let [lib, lib64] = ["usr/lib", "usr/lib64"].map(|folder| system.join(folder));
        fs::create_dir_all(&lib).unwrap();
        fs::write(lib.join("libc.so.6"), "").unwrap();
        symlink("lib", &lib64).unwrap();
        assert!(!uses_lib64(&system));
        fs::remove_file(&lib64).and_then(|()| fs::create_dir(&lib64)).unwrap();
        assert!(!uses_lib64(&system));
        fs::write(lib64.join("libc.so.6"), "").unwrap();
        assert!(uses_lib64(&system));
        fs::remove_dir_all(system).unwrap();
    }
}
