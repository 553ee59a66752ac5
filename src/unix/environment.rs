//! The variables that make a program pick FerroGL. `activate()` in python/ferrogl sets the same ones.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{Result, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Preloading `libGL.so.1` alone would leave the rest to a program's `RPATH`, which outranks `LD_LIBRARY_PATH`.
const PRELOADED: [&str; 8] = [
    "libGL.so.1",
    "libGLX.so.0",
    "libOpenGL.so.0",
    "libEGL.so.1",
    "libGLESv2.so.2",
    "libGLESv1_CM.so.1",
    "libOSMesa.so.8",
    "libOSMesa.so.6",
];
pub const VENDOR_FILE: &str = "egl_vendor.json";

pub fn variables(folder: &Path) -> Vec<(&'static str, OsString)> {
    let mut variables = vec![
        prepended("LD_LIBRARY_PATH", &[folder.into()]),
        // These reach a program that opens GLVND's libraries by their paths, as conda's Python does.
        ("__GLX_VENDOR_LIBRARY_NAME", "ferrogl".into()),
        ("__EGL_VENDOR_LIBRARY_FILENAMES", folder.join(VENDOR_FILE).into()),
    ];
    // The loader cannot preload from a path with a space.
    if !folder.to_string_lossy().contains(' ') {
        variables.push(prepended("LD_PRELOAD", &PRELOADED.map(|name| folder.join(name).into())));
        // AddressSanitizer refuses to start behind a preloaded library, lest that replace malloc. Ours do not.
        variables.push(prepended("ASAN_OPTIONS", &["verify_asan_link_order=0".into()]));
    }
    // Qt WebEngine takes a renderer that it does not know for a GPU, and would share frames through GBM.
    if env::var_os("QTWEBENGINE_FORCE_USE_GBM").is_none() {
        variables.push(("QTWEBENGINE_FORCE_USE_GBM", "0".into()));
    }
    variables
}

/// A list with colons between its items, in which `first` come before what it has now.
fn prepended(name: &'static str, first: &[OsString]) -> (&'static str, OsString) {
    let present = env::var_os(name).unwrap_or_default();
    let others =
        env::split_paths(&present).map(OsString::from).filter(|item| !item.is_empty() && !first.contains(item));
    (name, first.iter().cloned().chain(others).collect::<Vec<_>>().join(OsStr::new(":")))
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
