//! No change to a module makes the front end panic or run for long.

use std::process::Command;

use glsl_frontend::{Limits, LinkOptions};
use shader_ir::Stage;
use spirv_frontend::{Error, Specialization, compile};

#[test]
fn a_module_with_any_word_changed_compiles_or_gives_a_reason() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../conformance/tests/abi/fixtures/collatz.spvasm");
    let module =
        Command::new("spirv-as").args(["--target-env", "opengl4.5", source, "-o", "-"]).output().unwrap().stdout;
    let specialization = Specialization { entry_point: "count".into(), constants: Vec::new() };
    let (mut accepted, mut refused) = (0, 0);
    for at in (0..module.len()).step_by(4) {
        let word = u32::from_le_bytes(module[at..at + 4].try_into().unwrap());
        for changed in [0, u32::MAX, word.wrapping_add(1), word.wrapping_sub(1), word ^ 1 << 16] {
            let mut damaged = module.clone();
            damaged[at..at + 4].copy_from_slice(&changed.to_le_bytes());
            let log = match compile(Stage::Compute, &damaged, &specialization, &Limits::DEFAULT) {
                Ok(shader) => glsl_frontend::link(&[&shader], &LinkOptions::default(), &Limits::DEFAULT).log,
                Err(Error::Invalid(reason) | Error::Missing(reason)) => reason,
            };
            assert!(!log.contains("internal"), "word {} as {changed:#x}: {log}", at / 4);
            *(if log.is_empty() { &mut accepted } else { &mut refused }) += 1;
        }
    }
    assert!(accepted > 50 && refused > 500, "{accepted} accepted, {refused} refused");
}
