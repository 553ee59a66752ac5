//! Native code gives the interpreter's bits. There is one test, since the instruction set is chosen for the process.

mod comparison;
mod generator;
mod textures;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lanes::Level;

#[test]
fn random_shaders_give_the_same_bits_in_both_tiers() {
    static HAS_PANICKED: AtomicBool = AtomicBool::new(false);
    // The driver outlives a panic in its compiler by staying in the interpreter.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| (HAS_PANICKED.store(true, Relaxed), usual(panic)).1));
    let seeds = std::env::var("FERROGL_TEST_SEEDS").map_or(3000, |text| text.parse().unwrap());
    let mut levels = Level::ALL.map(Level::select).to_vec();
    levels.dedup();
    for level in levels {
        level.select();
        let Some(target) = shader_native::Target::current() else { continue };
        let is_native = |&seed: &u64| {
            let outcome = std::panic::catch_unwind(|| comparison::compare(&mut generator::Choices::new(&[], seed)));
            assert!(!HAS_PANICKED.load(Relaxed), "seed {seed} failed at {level:?}");
            outcome.unwrap()
        };
        let native = (0..seeds).filter(is_native).count() as u64;
        assert!(native * 10 > seeds * 9, "only {native} of {seeds} shaders got native code at {level:?}");
        println!("{native} shaders agree in {target:?}");
    }
}
