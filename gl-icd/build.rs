//! Worker threads and thread-exit handlers run the driver's code, so `dlclose` must not unmap it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete,-soname,libferrogl.so");
}
