//! The benchmark's scenes give the same bytes for any thread count, SIMD level and tier. `cargo xtask determinism` tries
//! more of their mixtures, and the other suites.

use std::process::Command;

use conformance::bench::scenes::SCENES;
use conformance::harness::library_folder;

/// The level that the driver must use under a cap, by the kernel's word on the CPU and not by the driver's own.
fn level_under(cap: &str) -> &'static str {
    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let has = |flags: &[&str]| flags.iter().all(|flag| cpu.split_whitespace().any(|word| word == *flag));
    match option_env!("FERROGL_KERNELS") {
        Some(only) if cfg!(target_arch = "x86_64") => only,
        _ if cap == "avx512" && has(&["avx512_vbmi2", "avx512_bitalg", "gfni", "vaes", "sha_ni"]) => "avx512",
        _ if cap != "baseline" && has(&["avx2", "bmi2", "f16c", "fma", "movbe"]) => "avx2",
        _ => "baseline",
    }
}

fn picture_hash(scene: &str, [simd, threads, native]: [&str; 3]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_conformance"));
    command.args(["scene", scene, "--seconds", "0"]).env("LD_LIBRARY_PATH", library_folder());
    command.env("FERROGL_NATIVE", native);
    let output = command.env("FERROGL_SIMD", simd).env("FERROGL_THREADS", threads).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let renderer = format!("renderer: FerroGL ({}, {threads} thread", level_under(simd));
    assert!(output.status.success() && text.contains(&renderer), "{scene} did not run on `{renderer}`:\n{text}");
    text.lines().find(|line| line.starts_with("picture: ")).unwrap().to_owned()
}

#[test]
fn pictures_depend_on_neither_threads_nor_simd_nor_tier() {
    let differs = |scene: &&str| {
        let settings = [["avx512", "1", "always"], ["avx2", "2", "auto"], ["baseline", "7", "off"]];
        let hashes = settings.map(|settings| picture_hash(scene, settings));
        hashes.iter().any(|hash| *hash != hashes[0])
    };
    let differing: Vec<&str> = SCENES.iter().map(|scene| scene.name).filter(differs).collect();
    assert!(differing.is_empty(), "these scenes differ: {differing:?}");
}
