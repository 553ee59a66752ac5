//! A compiled pixel function gives the bits of its source. There is one test, since the instruction set is chosen for the
//! process.

use lanes::{Arithmetic, I32, LANES, Lanes, Level, MAX_GROUPS, each, kernel};
use shader_native::{PixelBatch, PixelFunction, PixelKernel, PixelLayout, Target};
use texel::{Format, Kind};

/// Moves each channel part of the way from the old pixel to a register's value.
struct Fade(Format);

impl PixelFunction for Fade {
    #[inline(always)]
    fn changes<S: Arithmetic>(
        &self,
        register: impl Fn(usize) -> I32<S>,
        shares: [I32<S>; 4],
        old: [I32<S>; 4],
    ) -> [I32<S>; 4] {
        let before = self.0.decode(&old);
        let after = each!(channel in 4 => {
            let [from, to] = [before[channel].as_float().clamp(-4.0, 4.0), register(channel * MAX_GROUPS).as_float()];
            from.lerp(to, shares[channel].as_float()).bits()
        });
        let new = self.0.encode(&after);
        each!(word in 4 => new[word] ^ old[word])
    }
}

kernel! {
    fn changes<S>(fade: &Fade, batch: &PixelBatch<'_>, group: usize, old: [Lanes; 4]) -> [Lanes; 4] {
        let shares = each!(channel in 4 => I32::<S>::splat(batch.constants[channel]));
        let old = each!(word in 4 => old[word].int());
        let changes = fade.changes(#[inline(always)] |first| batch.registers[first + group].int(), shares, old);
        each!(word in 4 => changes[word].into())
    }
}

fn compare(target: Target, format: Format, random: &mut impl FnMut() -> u32) {
    let (fade, words) = (Fade(format), format.words());
    let mut unit = || (random() as f32 / u32::MAX as f32 * 1.5 - 0.25).to_bits();
    let registers: Vec<Lanes> = (0..4 * MAX_GROUPS).map(|_| Lanes(std::array::from_fn(|_| unit()))).collect();
    let (constants, blocks) = ([(); 4].map(|()| unit()), 5);
    // Groups overlap, but none has a quad twice.
    let quads = std::array::from_fn(|group| {
        let (first, step) = (random() % 8 * 4, if group < blocks { 1 } else { 1 + random() % 7 });
        [0, 1, 2, 3].map(|quad| first + quad * step)
    });
    let masks = std::array::from_fn(|_| random() as u16);
    let batch = PixelBatch { registers: &registers, constants, quads: &quads, blocks, masks };
    let mut planes: Vec<[Lanes; 256]> =
        (0..2 * words).map(|_| std::array::from_fn(|_| Lanes(std::array::from_fn(|_| random())))).collect();

    let mut expected: Vec<Vec<u32>> = planes.iter().map(|plane| bytemuck::cast_slice(plane).to_vec()).collect();
    for group in 0..MAX_GROUPS {
        let place = |lane: usize| quads[group][lane / 4] as usize * 4 + lane % 4;
        let old = [0, 1, 2, 3].map(|word| Lanes(std::array::from_fn(|lane| expected[word % words * 2][place(lane)])));
        for (word, changed) in changes(&fade, &batch, group, old).iter().enumerate().take(words) {
            for lane in (0..LANES).filter(|lane| masks[group] >> lane & 1 != 0) {
                expected[word * 2][place(lane)] ^= changed.0[lane];
            }
        }
    }
    let kernel = PixelKernel::compile(target, &fade, PixelLayout { words, plane_step: 2 }).ok().unwrap();
    kernel.run(&batch, &mut planes);
    let mut pairs = bytemuck::cast_slice::<Lanes, u32>(planes.as_flattened()).iter().zip(expected.concat());
    let difference = pairs.find(|(found, expected)| *found != expected);
    assert!(difference.is_none(), "{difference:08x?} for {format:?} in {target:?}");
}

#[test]
fn compiled_pixel_functions_give_the_bits_of_their_source() {
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 32) as u32
    };
    let formats = [
        Format::SRGBA8,
        Format::RGB565,
        Format::RGBA16F,
        Format::RGBA32F,
        Format::RG11B10F,
        Format::array(Kind::Snorm, 16, &[0, 1, 2, 3]),
        Format::array(Kind::Float, 16, &[0]),
    ];
    for level in Level::ALL {
        level.select();
        let Some(target) = Target::current() else { continue };
        formats.iter().cycle().take(70).for_each(|&format| compare(target, format, &mut random));
        println!("pixels agree in {target:?}");
    }
}
