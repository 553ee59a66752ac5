//! Names the build of the shader compiler, so that no cached link outlives the code that made it.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::{fs, io};

const COMPILER: [&str; 7] = [
    "../glsl-frontend/src",
    "../spirv-frontend/src",
    "../shader-ir/src",
    "../lanes/src",
    "src/objects/program",
    "src/commands/program",
    "src/limits.rs",
];

fn digest(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        return fs::read(path).map(|bytes| hasher.write(&bytes));
    }
    let mut paths = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| digest(path, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for path in COMPILER {
        println!("cargo::rerun-if-changed={path}");
        digest(Path::new(path), &mut hasher)?;
    }
    println!("cargo::rustc-env=FERROGL_COMPILER_BUILD={:016x}", hasher.finish());
    Ok(())
}
