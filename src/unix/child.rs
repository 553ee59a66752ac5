//! Runs a program as a child, for the options that have something to say after it ends.

use std::ffi::{CString, OsString, c_int, c_void};
use std::io::{Error, Result};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::{env, fs, path};

static CHILD: AtomicI32 = AtomicI32::new(0);

extern "C" fn forward(signal: c_int, details: &libc::siginfo_t, _: *mut c_void) {
    // What a terminal sends has reached the child too.
    let (child, is_from_process) = (CHILD.load(Relaxed), details.si_code <= 0);
    if child != 0 && is_from_process {
        // SAFETY: a handler may call it.
        unsafe { libc::kill(child, signal) };
    }
}

/// Gives the status as a shell does. Signals that ask this process to end go to the child instead.
pub fn run(command: &mut Command) -> Result<u8> {
    let mut child = command.spawn()?;
    CHILD.store(child.id().cast_signed(), Relaxed);
    // Set any sooner, the handlers would keep the child from inheriting that a signal is ignored, as under `nohup`.
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
        // SAFETY: all zeros are a valid action, and the handler has the form that `SA_SIGINFO` asks for.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (forward as *const () as usize, libc::SA_SIGINFO);
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
    let status = child.wait();
    CHILD.store(0, Relaxed);
    status.map(|status| status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
}

/// A new folder for what the child leaves, which goes when this is dropped.
pub struct Scratch(pub PathBuf);

impl Scratch {
    pub fn new() -> Result<Self> {
        let pattern = path::absolute(env::temp_dir())?.join("ferrogl-XXXXXX");
        let mut name = CString::new(pattern.into_os_string().into_vec())?.into_bytes_with_nul();
        // SAFETY: the name is a C string, which the call changes in place.
        if unsafe { libc::mkdtemp(name.as_mut_ptr().cast()) }.is_null() {
            let error = Error::last_os_error();
            return Err(Error::other(format!("cannot make a folder in {}: {error}", env::temp_dir().display())));
        }
        name.pop();
        Ok(Self(OsString::from_vec(name).into()))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}
