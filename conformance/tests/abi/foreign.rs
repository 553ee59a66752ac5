//! Calls functions that the generated bindings lack.

use std::sync::LazyLock;

use conformance::harness::library_folder;
use libloading::Library;

pub static DRIVER: LazyLock<Library> =
    LazyLock::new(|| unsafe { Library::new(library_folder().join("libGL.so.1")) }.unwrap());

/// Calls a function whose arguments and result all fit in a machine word.
macro_rules! call {
    ($library:ident.$name:ident($($argument:expr),*)) => {{
        let arguments: &[usize] = &[$($argument as usize),*];
        let [a, b, c, d, e, f, g, h, i] = std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
        type Function = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize, usize, usize, usize) -> usize;
        unsafe { $library.get::<Function>(stringify!($name).as_bytes()).unwrap()(a, b, c, d, e, f, g, h, i) }
    }};
}

pub(crate) use call;
