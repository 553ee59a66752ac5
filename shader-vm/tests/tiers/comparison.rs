//! Runs a random shader in both tiers, and compares every bit that a program could see. A fuzz target shares it.

use std::sync::Arc;

use lanes::{FloatMode, LANES};
use shader_ir::Op;
use shader_ir::passes::{canonicalize_nans, optimize};
use shader_vm::{Bindings, Bound, BufferRange, Code, GroupMasks, Machine, NoHost, Resources};
use texel::Memory;

use super::generator::{Choices, UNIFORM_WORDS, generate};
use super::textures;

/// The outputs of each lane that ran and was not discarded.
fn run(code: &Code, bound: &Bound, bindings: &Bindings<'_>, active: GroupMasks, seed: u64) -> Vec<(usize, Vec<u32>)> {
    let (_mode, mut machine) = (FloatMode::enter(), Machine::default());
    // No result may depend on what a register held before.
    machine.registers(code)[lanes::Registers::FIRST..].fill(lanes::Lanes([0xdead_beef; LANES]));
    for &(op, register) in code.inputs() {
        let Op::Varying { slot, .. } = op else { unreachable!("the shaders have no other inputs") };
        let mut choices = Choices::new(&[], seed ^ u64::from(slot.0) << 32);
        // Lanes agree in runs, or count up, as real inputs often do.
        let (run, step, mut word) = (1 << choices.below(6), choices.below(4) as u32 / 3, 0);
        for lane in 0..code.lanes() {
            word = if lane % run == 0 { choices.word() } else { u32::wrapping_add(word, step) };
            machine.registers(code)[register + lane / LANES].0[lane % LANES] = word;
        }
    }
    let discarded = machine.run(code, bound, bindings, active, &mut NoHost).expect("every loop ends");
    let registers = machine.registers(code);
    let outputs =
        |lane: usize| code.outputs().iter().map(|output| registers[output.1 + lane / LANES].0[lane % LANES]).collect();
    let kept =
        (0..code.lanes()).filter(|lane| (active[lane / LANES] & !discarded[lane / LANES]) >> (lane % LANES) & 1 != 0);
    kept.map(|lane| (lane, outputs(lane))).collect()
}

/// Says whether the shader had anything to compile natively.
pub fn compare(choices: &mut Choices<'_>) -> bool {
    let shapes: Vec<_> = (0..choices.below(4)).map(|_| textures::shape(choices)).collect();
    let shader = generate(choices, shapes.clone());
    let shader = canonicalize_nans(if choices.below(2) == 0 { optimize(shader) } else { shader }, |_| true);
    let [constants, words] =
        [UNIFORM_WORDS, choices.below(40)].map(|len| (0..len).map(|_| choices.word()).collect::<Vec<_>>());
    let memory = Memory::from_bytes(bytemuck::cast_slice(&words)).expect("there is memory");
    let buffers = vec![Some(BufferRange { len: memory.len(), memory, offset: 0 })];
    // Each tier has textures of its own, so that each must decode what it reads.
    let texture_seed = choices.word().into();
    let resources = [(); 2].map(|()| {
        let choices = &mut Choices::new(&[], texture_seed);
        let textures = shapes.iter().map(|&shape| Arc::new(textures::texture(shape, choices))).collect();
        Resources {
            textures,
            uniform_buffers: buffers.clone(),
            storage_buffers: buffers.clone(),
            ..Resources::default()
        }
    });
    let [bindings, others] = resources.each_ref().map(|resources| Bindings { constants: [&constants, &[]], resources });

    let (code, mut active) = (Code::compile(shader), GroupMasks::default());
    for mask in &mut active[..1 + choices.below(code.groups())] {
        *mask = [0xffff, 0xffff, 0x0f0f, 0xff00, 0][choices.below(5)];
    }
    active[0] |= 0xf0;
    let bind = || (FloatMode::enter(), code.bind(&bindings)).1;
    let (bound, seed) = (bind(), choices.word().into());
    let interpreted = run(&code, &bound, &bindings, active, seed);
    let is_native = code.compile_natively(others.resources);
    // A draw may go on with the bindings that it had in the interpreter.
    let native = run(&code, &if choices.below(2) == 0 { bound } else { bind() }, &others, active, seed);
    let difference = interpreted.iter().zip(&native).find(|(interpreted, native)| interpreted != native);
    assert!(interpreted == native, "the tiers differ: {difference:08x?}\n{}", code.shader());
    is_native
}
