//! The benchmark's scenes give the same bytes for any thread count and SIMD level. `cargo xtask determinism` tries
//! every pair of the two, and the other suites.

use std::process::Command;

use conformance::bench::scenes::SCENES;
use conformance::harness::library_folder;

fn picture_hash(scene: &str, simd: &str, threads: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_conformance"));
    command.args(["scene", scene, "--seconds", "0"]).env("LD_LIBRARY_PATH", library_folder());
    let output = command.env("FERROGL_SIMD", simd).env("FERROGL_THREADS", threads).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("renderer: FerroGL"), "{scene}, {simd}, {threads}:\n{text}");
    text.lines().find(|line| line.starts_with("picture: ")).unwrap().to_owned()
}

#[test]
fn pictures_depend_on_neither_threads_nor_simd() {
    let differs = |scene: &&str| {
        let hashes = [("avx512", "1"), ("avx2", "2"), ("baseline", "7")]
            .map(|(simd, threads)| picture_hash(scene, simd, threads));
        hashes.iter().any(|hash| *hash != hashes[0])
    };
    let differing: Vec<&str> = SCENES.iter().map(|scene| scene.name).filter(differs).collect();
    assert!(differing.is_empty(), "these scenes differ: {differing:?}");
}
