//! The variables that make the dynamic loader pick FerroGL.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{Result, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub fn variables(folder: &Path) -> Vec<(&'static str, OsString)> {
    let mut variables = vec![prepended("LD_LIBRARY_PATH", folder)];
    // Preloading also wins over a program's own library path. The loader cannot preload from a path with a space.
    if !folder.to_string_lossy().contains(' ') {
        variables.push(prepended("LD_PRELOAD", &folder.join("libGL.so.1")));
    }
    variables
}

fn prepended(name: &'static str, path: &Path) -> (&'static str, OsString) {
    let mut list = path.as_os_str().to_owned();
    for other in env::split_paths(&env::var_os(name).unwrap_or_default()) {
        if other != path && !other.as_os_str().is_empty() {
            list.extend([OsStr::new(":"), other.as_os_str()]);
        }
    }
    (name, list)
}

/// Writes commands for a POSIX shell.
pub fn print(folder: &Path) -> Result<()> {
    let line = |(name, value): (&str, OsString)| [b"export ", name.as_bytes(), b"=", &quoted(&value), b"\n"].concat();
    std::io::stdout().write_all(&variables(folder).into_iter().flat_map(line).collect::<Vec<u8>>())
}

fn quoted(text: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = text.as_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&br"'\''"[..])[..], b"'"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_a_quoted_path_back_unchanged() {
        let path = "/it's a $(path) \\ \"here\"";
        let script = format!("printf %s {}", String::from_utf8(quoted(path.as_ref())).unwrap());
        assert_eq!(std::process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout, path.as_bytes());
    }
}
