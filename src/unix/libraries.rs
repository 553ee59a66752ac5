//! Finds the driver's libraries, beside the command or by unpacking them into the user's cache on first use.

use std::io::{Error, Result};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

#[allow(dead_code, reason = "only release builds pack any files")]
enum Contents {
    Bytes(&'static [u8]),
    Link(&'static str),
}

include!(concat!(env!("OUT_DIR"), "/packed.rs"));

pub fn folder() -> Result<PathBuf> {
    let folder = match beside_command() {
        Some(folder) => folder,
        None if FILES.is_empty() => {
            return Err(Error::other("the libraries are missing: in a checkout, run `cargo xtask dist`"));
        }
        None => in_cache()?,
    };
    if folder.to_string_lossy().contains([':', ';']) {
        return Err(Error::other(format!("the dynamic loader cannot search {}", folder.display())));
    }
    Ok(folder)
}

/// That of an installation, or of a checkout. A command that holds a driver takes only a copy of its own.
fn beside_command() -> Option<PathBuf> {
    let command = env::current_exe().ok()?;
    let is_own = |folder: &PathBuf| {
        folder.join("libferrogl.so").exists()
            && FILES.iter().all(|(name, contents)| match contents {
                Contents::Bytes(bytes) => fs::read(folder.join(name)).is_ok_and(|found| found == *bytes),
                Contents::Link(_) => folder.join(name).exists(),
            })
    };
    ["../lib/ferrogl", "../dist/lib"]
        .iter()
        .filter_map(|path| command.with_file_name(path).canonicalize().ok())
        .find(is_own)
}

fn in_cache() -> Result<PathBuf> {
    let absolute = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let cache = cache.ok_or_else(|| Error::other("set HOME or XDG_CACHE_HOME, so that the driver can be unpacked"))?;
    let folder = cache.join(format!("ferrogl/{}-{FINGERPRINT:016x}", env!("CARGO_PKG_VERSION")));
    unpack(FILES, &folder).map_err(|error| {
        Error::other(format!("cannot unpack the driver into {} ({error}); XDG_CACHE_HOME moves it", folder.display()))
    })?;
    Ok(folder)
}

/// Writes the files that are missing or cut short. Each appears whole, so several commands may do this at once.
fn unpack(files: &[(&str, Contents)], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let partial = folder.join(format!("partial-{}", process::id()));
    for (name, contents) in files {
        let path = folder.join(name);
        _ = fs::remove_file(&partial);
        match contents {
            Contents::Bytes(bytes) if path.metadata().is_ok_and(|file| file.len() == bytes.len() as u64) => continue,
            Contents::Link(_) if path.is_symlink() => continue,
            Contents::Bytes(bytes) => fs::write(&partial, bytes)?,
            Contents::Link(target) => symlink(target, &partial)?,
        }
        fs::rename(&partial, path)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unpacking_repairs_a_damaged_folder() {
        let folder = env::temp_dir().join(format!("ferrogl-unpack-{}", process::id()));
        let files = [("a", Contents::Link("a.1")), ("a.1", Contents::Bytes(b"whole"))];
        unpack(&files, &folder).unwrap();
        fs::write(folder.join("a.1"), "cut").unwrap();
        unpack(&files, &folder).unwrap();
        assert_eq!(fs::read(folder.join("a")).unwrap(), b"whole");
        fs::remove_dir_all(folder).unwrap();
    }
}
