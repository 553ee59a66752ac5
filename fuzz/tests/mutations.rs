//! Runs each fuzz target on seeded changes to its seeds. `FERROGL_FUZZ_ROUNDS` makes the runs longer.

use std::process::Command;

struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % end
    }
}

fn rounds() -> u64 {
    std::env::var("FERROGL_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap())
}

fn run(target: fn(&[u8]) -> bool, round: u64, input: &[u8]) -> bool {
    std::panic::catch_unwind(|| target(input))
        .unwrap_or_else(|_| panic!("round {round} failed on {:?}", input.escape_ascii().to_string()))
}

fn mutate(target: fn(&[u8]) -> bool, seed: &[u8]) {
    assert!(target(seed), "the seed is refused");
    let mut accepted = 0;
    for round in 0..rounds() {
        let (mut random, mut input) = (Random(round), seed.to_vec());
        for _ in 0..=random.below(2) {
            let (at, from, len) = (random.below(input.len() - 8), random.below(seed.len() - 8), 1 + random.below(8));
            match random.below(5) {
                0 => input[at] = random.below(256) as u8,
                1 => input[at] = input[at].wrapping_add([1, u8::MAX][random.below(2)]),
                2 => input[at & !3..][..4].copy_from_slice(&seed[from & !3..][..4]),
                3 => drop(input.drain(at..at + len)),
                _ => drop(input.splice(at..at, seed[from..from + len].iter().copied())),
            }
        }
        accepted += u64::from(run(target, round, &input));
    }
    assert!(accepted > 0 && accepted < rounds(), "{accepted} were accepted");
}

#[test]
fn glsl() {
    mutate(ferrogl_fuzz::glsl, include_bytes!("../seeds/glsl/stages.txt"));
}

#[test]
fn assembly() {
    mutate(ferrogl_fuzz::assembly, include_bytes!("../seeds/assembly/vertex.txt"));
    mutate(ferrogl_fuzz::assembly, include_bytes!("../seeds/assembly/fragment.txt"));
}

#[test]
fn spirv() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../conformance/tests/abi/fixtures/collatz.spvasm");
    let module = Command::new("spirv-as").args(["--target-env", "opengl4.5", source, "-o", "-"]).output().unwrap();
    mutate(ferrogl_fuzz::spirv, &module.stdout);
}

#[test]
fn binary() {
    mutate(ferrogl_fuzz::binary, include_bytes!("../../conformance/tests/abi/fixtures/program-v1.bin"));
}

#[test]
fn calls() {
    let is_accepted = |&round: &u64| {
        let mut random = Random(round);
        run(ferrogl_fuzz::calls, round, &(0..1600).map(|_| random.below(256) as u8).collect::<Vec<_>>())
    };
    assert!((0..rounds()).filter(is_accepted).count() as u64 > rounds() / 10);
}
