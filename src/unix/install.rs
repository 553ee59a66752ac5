//! Installs the driver under a prefix.
//!
//! The drop-in names go in `lib/ferrogl`, where the loader does not look, so they can never hide a GPU's driver. Only
//! GLVND's vendor names go in `lib`.

use std::io::{Error, ErrorKind, Result};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs, path, process};

const COMMAND: &str = "bin/ferrogl";
const LIBRARIES: &str = "lib/ferrogl";
/// GLVND tries vendors in the order of these files' names. Those of hardware drivers start with 50 or less.
const VENDOR_FILE: &str = "share/glvnd/egl_vendor.d/90_ferrogl.json";
const GLX_VENDOR: &str = "ferrogl/libGLX_ferrogl.so.0";
/// The vendor's own name, and the one that GLVND falls back to.
const GLX_LINKS: [&str; 2] = ["lib/libGLX_ferrogl.so.0", "lib/libGLX_indirect.so.0"];

pub struct Layout {
    /// Where the files will be when they are used.
    prefix: PathBuf,
    /// Where they are written.
    root: PathBuf,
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

fn is_library(path: &Path) -> bool {
    path.file_name()
        .map(|name| name.to_string_lossy())
        .is_some_and(|name| name.starts_with("lib") && name.contains(".so"))
}

fn libraries_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).map_err(at(folder))?.map(|entry| Ok(entry?.path()));
    Ok(paths.collect::<Result<Vec<_>>>()?.into_iter().filter(|path| is_library(path)).collect())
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
        Ok(Self { prefix, root })
    }

    pub fn install(&self, source: &Path) -> Result<()> {
        for from in libraries_in(source)? {
            let to = self.root.join(LIBRARIES).join(from.file_name().unwrap_or_default());
            match fs::read_link(&from) {
                Ok(target) => replace(&to, |partial| symlink(target, partial))?,
                Err(_) => replace(&to, |partial| fs::copy(&from, partial).map(drop))?,
            }
        }
        replace(&self.root.join(COMMAND), |partial| fs::copy(env::current_exe()?, partial).map(drop))?;
        // Another driver may own the fall-back's name.
        for link in GLX_LINKS.map(|link| self.root.join(link)).iter().filter(|link| link.symlink_metadata().is_err()) {
            symlink(GLX_VENDOR, link).map_err(at(link))?;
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
        let search =
            if self.prefix == Path::new("/usr") { String::new() } else { format!(" LD_LIBRARY_PATH={prefix}/lib") };
        println!("  __GLX_VENDOR_LIBRARY_NAME=ferrogl{search}");
    }

    pub fn uninstall(&self) -> Result<()> {
        let folder = self.root.join(LIBRARIES);
        if !folder.is_dir() {
            return Err(Error::other(format!("FerroGL is not installed in {}", self.root.display())));
        }
        let is_ours = |link: &PathBuf| fs::read_link(link).is_ok_and(|target| target == Path::new(GLX_VENDOR));
        let links = GLX_LINKS.map(|link| self.root.join(link)).into_iter().filter(is_ours);
        let files = [VENDOR_FILE, COMMAND].map(|file| self.root.join(file));
        for path in links.chain(files).chain(libraries_in(&folder)?) {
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
        fs::write(root.join(GLX_LINKS[1]), "theirs").unwrap();

        let layout = Layout::new("/opt".as_ref(), Some(&scratch.join("stage"))).unwrap();
        layout.install(&source).unwrap();
        layout.install(&root.join(LIBRARIES)).unwrap();
        assert_eq!(GLX_LINKS.map(|link| fs::read_to_string(root.join(link)).unwrap()), ["ours", "theirs"]);
        assert!(
            fs::read_to_string(root.join(VENDOR_FILE)).unwrap().contains("\"/opt/lib/ferrogl/libEGL_ferrogl.so.0\"")
        );

        layout.uninstall().unwrap();
        let left = [COMMAND, LIBRARIES, VENDOR_FILE, GLX_LINKS[0], GLX_LINKS[1]];
        assert_eq!(left.map(|path| root.join(path).symlink_metadata().is_ok()), [false, false, false, false, true]);
        assert!(layout.uninstall().is_err());
        fs::remove_dir_all(scratch).unwrap();
    }
}
