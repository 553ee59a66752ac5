//! The `ferrogl` command.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

fn main() -> std::process::ExitCode {
    system::main()
}
