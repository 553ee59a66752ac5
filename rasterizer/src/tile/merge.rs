//! Settles which samples a shaded batch covers, and writes its colours to them (GL 4.6 §17.3).

use lanes::{Column, F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers, each, kernel};
use shader_vm::Register;
use texel::{Format, with_format};

use super::batch::Batch;
use super::blend::{Colors, blend};
use super::depth::Tester;
use super::planes::Plane;
use super::storage::Tile;
use crate::LogicOp;
use crate::geometry::{Kind, Primitive};
use crate::pipeline::{Pipeline, Target, Tests};

/// Gives the number of samples that passed tests made here.
#[inline]
pub fn run(pipeline: &Pipeline, tile: &mut Tile<'_>, batch: &mut Batch<'_>, registers: &mut [Lanes]) -> u64 {
    let mut storage;
    let mut fades: &mut [Lanes] = &mut [];
    if pipeline.smooths {
        storage = [Lanes::ZERO; MAX_GROUPS];
        fades = &mut storage;
        fade(pipeline, tile.origin(), batch, fades);
    }
    let is_settled = pipeline.tests == Tests::BeforeShading && (pipeline.is_opaque || pipeline.multisample.is_none());
    let passed = if is_settled { 0 } else { settle(pipeline, tile, batch, registers) };
    for target in &pipeline.targets {
        let planes = &mut tile.planes[target.first_plane..];
        match &target.bytes {
            Some(bytes) => bytes.write(batch, &mut planes[..pipeline.samples as usize], registers),
            None => write_any(pipeline, target, batch, fades, planes, registers),
        }
    }
    passed
}

kernel! {
    /// Works out how much of its pixel each fragment of a smooth point or line covers.
    fn fade<S>(pipeline: &Pipeline, origin: [i32; 2], batch: &mut Batch<'_>, fades: &mut [Lanes]) {
        let width = pipeline.state.lines.width;
        for (number, fade) in fades[..batch.len].iter_mut().enumerate() {
            let group = batch.group(number);
            let [along, across] = group.weights(pipeline.sample_points(group.place.pixels::<S>(origin), 0)).linear;
            let [x, y, ..] = group.fields::<S>(Primitive::GRADIENT_WORDS);
            // The line's length, or the point's size.
            let size = (x * x + y * y).sqrt().recip();
            let sides = (F32::splat(width * 0.5 + 0.5) - across.abs() * size).clamp(0.0, width.min(1.0));
            let line = sides * (along.min(F32::splat(1.0) - along) * size + 0.5).saturate();
            let distance = ((along - 0.5) * (along - 0.5) + (across - 0.5) * (across - 0.5)).sqrt();
            let point = ((F32::splat(0.5) - distance) * size + 0.5).saturate();
            let (is_line, is_point) =
                (Primitive::is(group.flags(), Kind::SmoothLine), Primitive::is(group.flags(), Kind::SmoothPoint));
            let share = is_line.select_float(line, is_point.select_float(point, 1.0));
            batch.masks[number] &= share.greater(0.0).bits();
            *fade = share.into();
        }
    }
}

impl Batch<'_> {
    /// The lanes of a group that cover one of several samples.
    #[inline(always)]
    pub fn sample_lanes<S: Isa>(&self, number: usize, sample: usize) -> u16 {
        self.masks[number] & !(self.coverage[number].int::<S>() & (1 << sample)).is_zero().bits()
    }
}

kernel! {
    /// Applies the shader's changes to coverage, then the tests that had to wait for it.
    fn settle<S>(pipeline: &Pipeline, tile: &mut Tile<'_>, batch: &mut Batch<'_>, registers: &[Lanes]) -> u64 {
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

#[inline(always)]
fn combine<S: Isa>(LogicOp(table): LogicOp, source: I32<S>, target: I32<S>) -> I32<S> {
    let [both, source_only, target_only, neither] = each!(bit in 4 => -i32::from(table >> bit & 1));
    source & (target & both | !target & source_only) | !source & (target & target_only | !target & neither)
}

kernel! {
    /// `fades` has what smooth points and lines scale alpha by, and is empty if the draw has none.
    fn write_any<S>(
        pipeline: &Pipeline,
        target: &Target,
        batch: &Batch<'_>,
        fades: &[Lanes],
        planes: &mut [Plane],
        registers: &mut [Lanes],
    ) {
        let registers = Registers::new(registers);
        with_format!(format = target.format, [RGBA16F, SRGBA8] => write_in::<S>(&format, (pipeline, target), batch, fades, planes, registers))
    }
}

#[inline(always)]
fn write_in<S: Isa>(
    format: &Format,
    (pipeline, target): (&Pipeline, &Target),
    batch: &Batch<'_>,
    fades: &[Lanes],
    planes: &mut [Plane],
    registers: Registers<'_>,
) {
    let (samples, words, kind) = (pipeline.samples as usize, format.words(), format.kind());
    let Target { blend: equations, logic_op, written, .. } = *target;
    let (sources, seconds) =
        (registers.sources(target.sources), registers.sources(pipeline.program.fragment.second_color));
    let has_alpha_one = target.sources[Format::ALPHA].is_none() || (pipeline.alpha_to_one() && !kind.is_integer());
    let reads_target = equations.is_some() || logic_op.is_some() || written != [u32::MAX; 4];
    for number in 0..batch.len.min(MAX_GROUPS) {
        let (place, mut color) = (batch.group(number).place, each!(channel in 4 => sources[channel].int::<S>(number)));
        if has_alpha_one {
            color[Format::ALPHA] = I32::splat(format.one());
        }
        if let Some(fade) = fades.get(number).filter(|_| !kind.is_integer()) {
            color[Format::ALPHA] = (color[Format::ALPHA].as_float() * fade.float()).bits();
        }
        let mut pixel = [I32::default(); 4];
        for sample in 0..samples {
            let old = each!(word in 4 => if reads_target && word < words { place.load(&planes[word * samples + sample]) } else { I32::default() });
            if sample == 0 || reads_target {
                let mut values = color;
                if let Some(equations) = &equations {
                    let mut second = each!(channel in 4 => seconds[channel].int(number));
                    if pipeline.alpha_to_one() {
                        second[Format::ALPHA] = I32::splat(format.one());
                    }
                    values = blend(
                        equations,
                        &Colors::new(color, second, format.decode(&old), pipeline.state.blend_constant, kind),
                    );
                }
                pixel = format.encode(&values);
            }
            let lanes = if samples == 1 { batch.masks[number] } else { batch.sample_lanes::<S>(number, sample) };
            for word in 0..words {
                let new = match logic_op {
                    Some(op) => combine(op, pixel[word], old[word]),
                    None => pixel[word],
                };
                let written = I32::splat(written[word]);
                place.store(&mut planes[word * samples + sample], new & written | old[word] & !written, lanes);
            }
        }
    }
}

kernel! {
    /// Gives a shader what a draw buffer holds. With several samples, it is shading them one by one.
    pub fn fetch_colors<S>(
        tile: &mut Tile<'_>,
        color: usize,
        batch: &Batch<'_>,
        targets: [Option<Register>; 4],
        registers: &mut [Lanes],
    ) {
        let (targets, samples) = (Registers::new(registers).targets(targets), tile.samples());
        let Some((format, planes)) = tile.color(color) else {
            return (0..batch.len).for_each(|number| Column::set_all(&targets, number, [Lanes::ZERO; 4]));
        };
        for number in 0..batch.len {
            let (group, mut words) = (batch.group(number), [I32::<S>::default(); 4]);
            for (plane, words) in planes.chunks(samples).zip(&mut words) {
                for (sample, plane) in plane.iter().enumerate() {
                    *words = group.sample_ids().equal(sample as i32).select(group.place.load(plane), *words);
                }
            }
            Column::set_all(&targets, number, format.decode(&words));
        }
    }
}
