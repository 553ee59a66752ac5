//! Worker threads and thread-exit handlers run the driver's code, so `dlclose` must not unmap it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete,-soname,libferrogl.so");
    }
}
