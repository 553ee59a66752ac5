//! Settles which samples a shaded batch covers, and writes its colours to them (GL 4.6 §17.3).

use lanes::{F32, I32, Isa, Lanes, Mask, Registers, kernel};
use texel::Format;

use super::batch::FragmentBatch;
use super::depth::{self, Tester};
use super::formats;
use super::storage::Tile;
use crate::geometry::{Kind, Primitive};
use crate::pipeline::{Pipeline, Tests, Writer};

/// Gives the number of samples that passed tests made here.
#[inline]
pub fn run(pipeline: &Pipeline, tile: &mut Tile<'_>, batch: &mut FragmentBatch<'_>, registers: &mut [Lanes]) -> u64 {
    if pipeline.smooths {
        fade(pipeline, tile.origin(), batch, &mut registers[Registers::SCRATCH[0]..]);
    }
    let is_settled = pipeline.tests == Tests::BeforeShading && (pipeline.is_opaque || pipeline.multisample.is_none());
    let passed = match pipeline.depth {
        _ if is_settled => 0,
        Some(depth) if pipeline.tests_ahead() => depth::test_late(pipeline, depth, tile, batch),
        _ => settle(pipeline, tile, batch, registers),
    };
    for target in &pipeline.targets {
        let planes = &mut tile.planes[target.first_plane..];
        match &target.writer {
            Writer::Bytes(bytes) => bytes.write(batch, &mut planes[..pipeline.samples as usize], registers),
            Writer::Any(merger) => formats::write(merger, pipeline.state.blend_constant, batch, planes, registers),
        }
    }
    passed
}

/// How much of a pixel a triangle covers, from its two coordinates at the centre and their gradients. The shares on the
/// two sides of an edge add up to one.
#[inline(always)]
fn polygon_share<S: Isa>([second, third]: [F32<S>; 2], [a, b, c, d]: [F32<S>; 4]) -> F32<S> {
    let edges = [(second, [a, b]), (third, [c, d]), (F32::splat(1.0) - second - third, [a + c, b + d])];
    let (mut product, mut most) = (F32::splat(1.0), F32::splat(0.5) / (a * d - b * c).abs());
    for (coordinate, [along_x, along_y]) in edges {
        let height = (along_x * along_x + along_y * along_y).sqrt().recip();
        let inside = (coordinate * height + 0.5).saturate();
        // It covers no more than its area, nor than the strip from this edge to the far corner does.
        (product, most) = (product * inside, most.min(inside - ((coordinate - 1.0) * height + 0.5).saturate()));
    }
    product.min(most)
}

kernel! {
    /// Works out how much of its pixel each fragment of a smooth point, line or polygon covers.
    fn fade<S>(pipeline: &Pipeline, origin: [i32; 2], batch: &mut FragmentBatch<'_>, fades: &mut [Lanes]) {
        let width = pipeline.state.lines.width;
        for (number, fade) in fades[..batch.len].iter_mut().enumerate() {
            let group = batch.group(number);
            let [along, across] = group.weights(pipeline.sample_points(group.place.pixels::<S>(origin), 0)).linear;
            let gradients @ [x, y, ..] = group.fields::<S>(Primitive::GRADIENT_WORDS);
            // The line's length, or the point's size.
            let size = (x * x + y * y).sqrt().recip();
            let sides = (F32::splat(width * 0.5 + 0.5) - across.abs() * size).clamp(0.0, width.min(1.0));
            let line = sides * (along.min(F32::splat(1.0) - along) * size + 0.5).saturate();
            let distance = ((along - 0.5) * (along - 0.5) + (across - 0.5) * (across - 0.5)).sqrt();
            let point = ((F32::splat(0.5) - distance) * size + 0.5).saturate();
            let (is_line, is_point) =
                (Primitive::is(group.flags(), Kind::SmoothLine), Primitive::is(group.flags(), Kind::SmoothPoint));
            let share = is_line.select_float(line, is_point.select_float(point, 1.0));
            let share = match pipeline.smooths_polygons {
                true => Primitive::is(group.flags(), Kind::Polygon).select_float(polygon_share([along, across], gradients), share),
                false => share,
            };
            batch.masks[number] &= share.greater(0.0).bits();
            *fade = share.into();
        }
    }
}

impl FragmentBatch<'_> {
    /// The lanes of a group that cover one of several samples.
    #[inline(always)]
    pub fn sample_lanes<S: Isa>(&self, number: usize, sample: usize) -> u16 {
        self.masks[number] & !(self.coverage[number].int::<S>() & (1 << sample)).is_zero().bits()
    }
}

kernel! {
    /// Applies the shader's changes to coverage, then the tests that had to wait for it.
    fn settle<S>(pipeline: &Pipeline, tile: &mut Tile<'_>, batch: &mut FragmentBatch<'_>, registers: &[Lanes]) -> u64 {
        let (stage, tester, mut passed) = (&pipeline.program.fragment, Tester::new(pipeline), 0);
        for number in 0..batch.len {
            let mut covered = if pipeline.samples == 1 { I32::splat(1) } else { batch.coverage[number].int::<S>() };
            if let Some(multisample) = pipeline.multisample {
                if let Some(register) = stage.sample_mask {
                    covered &= registers[register + number].int();
                }
                if let Some(register) = stage.colors[0][Format::ALPHA].filter(|_| multisample.alpha_to_coverage) {
                    let mut share = registers[register + number].float::<S>().saturate() * pipeline.samples as f32;
                    if multisample.dithers_coverage {
                        let [x, y] = batch.group(number).place.pixels::<S>(tile.origin());
                        share = share + (x.floor() * 0.5 + y.floor() * 0.75).fract() - 0.375;
                    }
                    let count = share.round_to_int();
                    covered &= I32::splat(1).shift_left_by(count) - 1;
                }
            }
            if pipeline.tests != Tests::BeforeShading {
                let group = batch.group(number);
                let (back, mut survivors) =
                    (!(group.flags::<S>() & Primitive::BACK_FLAG).is_zero().bits(), I32::default());
                for sample in 0..pipeline.samples as usize {
                    let z = match stage.depth {
                        Some(register) => registers[register + number].float(),
                        None => group.depth(pipeline.sample_points(group.place.pixels::<S>(tile.origin()), sample)),
                    };
                    let lanes = batch.masks[number] & !(covered & (1 << sample)).is_zero().bits();
                    let exported = stage.stencil.map(
                        #[inline(always)]
                        |register| registers[register + number].int(),
                    );
                    let lanes = tester.test(tile.planes, &group.place, sample, z, lanes, (back, exported));
                    survivors |= Mask::from_bits(lanes).select(1 << sample, 0);
                    passed += u64::from(lanes.count_ones());
                }
                covered = survivors;
            }
            batch.masks[number] &= !covered.is_zero().bits();
            batch.coverage[number] = covered.into();
        }
        passed
    }
}
