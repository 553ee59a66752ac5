#![no_main]

#[path = "../../shader-vm/tests/tiers/comparison.rs"]
mod comparison;
#[path = "../../shader-vm/tests/tiers/generator.rs"]
mod generator;
#[path = "../../shader-vm/tests/tiers/textures.rs"]
mod textures;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert!(
        lanes::Level::Avx512.select() != lanes::Level::Baseline || cfg!(target_arch = "aarch64"),
        "this level has no native code"
    );
    comparison::compare(&mut generator::Choices::new(input, input.len() as u64));
});
