//! Settles which samples a shaded batch covers, and writes its colours to them (GL 4.6 §17.3).

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use shader_vm::{MAX_GROUPS, Register};
use texel::codec::Pixels;
use texel::{Encoding, Format, with_format};

use super::blend::{AlphaBlend, Colors, blend};
use super::depth::Tester;
use super::fragments::Group;
use super::planes::Plane;
use super::storage::Tile;
use crate::LogicOp;
use crate::geometry::{Kind, Primitive};
use crate::pipeline::{Pipeline, Target, Tests};

/// A batch that has been shaded.
struct Shaded<'a> {
    pipeline: &'a Pipeline,
    groups: &'a [Group<'a>],
    coverage: &'a [Lanes],
    registers: &'a [Lanes],
    /// What smooth points and lines scale alpha by. Empty if the draw has none.
    fades: &'a [Lanes],
}

/// Gives the number of samples that passed tests made here.
pub fn run(
    pipeline: &Pipeline,
    tile: &mut Tile<'_>,
    groups: &mut [Group<'_>],
    coverage: &mut [Lanes],
    registers: &[Lanes],
) -> u64 {
    let mut storage;
    let mut fades: &mut [Lanes] = &mut [];
    if pipeline.smooths {
        storage = [Lanes::ZERO; MAX_GROUPS];
        fades = &mut storage;
        fade(pipeline, tile.origin(), groups, fades);
    }
    let is_settled = pipeline.tests == Tests::BeforeShading && pipeline.samples == 1;
    let passed = if is_settled { 0 } else { settle(pipeline, tile, groups, coverage, registers) };
    let shaded = Shaded { pipeline, groups, coverage, registers, fades };
    for target in &pipeline.targets {
        let is_bytes =
            target.format.is_bytes() && target.format.encoding == Encoding::Linear && target.logic_op.is_none();
        let is_plain =
            is_bytes && !pipeline.smooths && !pipeline.multisample.is_some_and(|multisample| multisample.alpha_to_one);
        match target.blend.map(|equations| AlphaBlend::new(equations, target.format)) {
            None if is_plain => replace_bytes(&shaded, target, tile.planes),
            Some(Some(blend)) if is_plain => blend_bytes(&shaded, target, &blend, tile.planes),
            _ => write_any(&shaded, target, tile.planes),
        }
    }
    passed
}

kernel! {
    /// Works out how much of its pixel each fragment of a smooth point or line covers.
    fn fade<S>(pipeline: &Pipeline, origin: [i32; 2], groups: &mut [Group<'_>], fades: &mut [Lanes]) {
        let width = pipeline.state.lines.width;
        for (group, fade) in groups.iter_mut().zip(fades) {
            let [along, across] = group.weights(pipeline.sample_points(group.place.pixels::<S>(origin), 0)).linear;
            let [x, y, ..] = group.fields::<S>(Primitive::GRADIENT_WORDS);
            // The line's length, or the point's size.
            let size = (x * x + y * y).sqrt().recip();
            let sides = (F32::splat(width * 0.5 + 0.5) - across.abs() * size).clamp(0.0, width.min(1.0));
            let line = sides * (along.min(F32::splat(1.0) - along) * size + 0.5).saturate();
            let distance = ((along - 0.5) * (along - 0.5) + (across - 0.5) * (across - 0.5)).sqrt();
            let point = ((F32::splat(0.5) - distance) * size + 0.5).saturate();
            let (is_line, is_point) = (Primitive::is(group.flags(), Kind::SmoothLine), Primitive::is(group.flags(), Kind::SmoothPoint));
            let share = is_line.select_float(line, is_point.select_float(point, 1.0));
            group.mask &= share.greater(0.0).bits();
            *fade = share.into();
        }
    }
}

#[inline(always)]
fn sample_lanes<S: Isa>(pipeline: &Pipeline, group: &Group<'_>, coverage: I32<S>, sample: usize) -> u16 {
    if pipeline.samples == 1 { group.mask } else { group.mask & !(coverage & (1 << sample)).is_zero().bits() }
}

kernel! {
    /// Applies the shader's changes to coverage, then the tests that had to wait for it.
    fn settle<S>(pipeline: &Pipeline, tile: &mut Tile<'_>, groups: &mut [Group<'_>], coverages: &mut [Lanes], registers: &[Lanes]) -> u64 {
        let (stage, tester, mut passed) = (&pipeline.program.fragment, Tester::new(pipeline), 0);
        for (number, (group, coverage)) in groups.iter_mut().zip(coverages).enumerate() {
            let mut covered = coverage.int::<S>();
            if let Some(multisample) = pipeline.multisample {
                if let Some(register) = stage.sample_mask {
                    covered &= registers[register + number].int();
                }
                if let Some(register) = stage.colors[0][Format::ALPHA].filter(|_| multisample.alpha_to_coverage) {
                    let count = (registers[register + number].float::<S>().saturate() * pipeline.samples as f32).round_to_int();
                    covered &= I32::splat(1).shift_left_by(count) - 1;
                }
            }
            if pipeline.tests != Tests::BeforeShading {
                let back = !(group.flags::<S>() & Primitive::BACK_FLAG).is_zero().bits();
                let mut survivors = I32::default();
                for sample in 0..pipeline.samples as usize {
                    let z = match stage.depth {
                        Some(register) => registers[register + number].float(),
                        None => group.depth(pipeline.sample_points(group.place.pixels::<S>(tile.origin()), sample)),
                    };
                    let lanes = tester.test(tile.planes, &group.place, sample, z, sample_lanes(pipeline, group, covered, sample), back);
                    survivors |= Mask::from_bits(lanes).select(1 << sample, 0);
                    passed += u64::from(lanes.count_ones());
                }
                covered = survivors;
            }
            group.mask &= !covered.is_zero().bits();
            *coverage = covered.into();
        }
        passed
    }
}

impl Shaded<'_> {
    #[inline(always)]
    fn color<S: Isa>(&self, sources: &[Option<Register>; 4], number: usize, one: u32) -> Pixels<S> {
        each!(channel in 4 => match sources[channel] {
            Some(register) => self.registers[register + number].int(),
            None => I32::splat(if channel == Format::ALPHA { one } else { 0 }),
        })
    }

    #[inline(always)]
    fn unit_color<S: Isa>(&self, sources: &[Option<Register>; 4], number: usize) -> [F32<S>; 4] {
        let color = self.color(sources, number, 1.0f32.to_bits());
        each!(channel in 4 => color[channel].as_float().saturate())
    }
}

/// A format of plain bytes, in a form that needs no branch.
#[derive(Clone, Copy)]
struct Bytes {
    shifts: [u32; 4],
    /// 255, or zero for a channel that is absent.
    scales: [f32; 4],
    written: u32,
}

impl Bytes {
    fn new(target: &Target) -> Self {
        let channels = target.format.channels;
        Self {
            shifts: channels.map(|channel| channel.offset.into()),
            scales: channels.map(|channel| channel.mask() as f32),
            written: target.written[0],
        }
    }

    /// Takes values from 0 to 255, which are zero for a channel that is absent.
    #[inline(always)]
    fn pack<S: Isa>(&self, values: [F32<S>; 4]) -> I32<S> {
        let [red, green, blue, alpha] = each!(channel in 4 => values[channel].round_to_int() << self.shifts[channel]);
        red | green | blue | alpha
    }

    #[inline(always)]
    fn over<S: Isa>(&self, new: I32<S>, old: I32<S>) -> I32<S> {
        new & I32::splat(self.written) | old & I32::splat(!self.written)
    }
}

kernel! {
    fn replace_bytes<S>(shaded: &Shaded<'_>, target: &Target, planes: &mut [Plane]) {
        let (bytes, sources) = (Bytes::new(target), target.sources);
        let planes = &mut planes[target.first_plane..][..shaded.pipeline.samples as usize];
        for (number, group) in shaded.groups.iter().enumerate() {
            let color = shaded.unit_color::<S>(&sources, number);
            let pixel = bytes.pack(each!(channel in 4 => color[channel] * bytes.scales[channel]));
            for (sample, plane) in planes.iter_mut().enumerate() {
                let pixel = if bytes.written == u32::MAX { pixel } else { bytes.over(pixel, group.place.load(plane)) };
                group.place.store(plane, pixel, sample_lanes(shaded.pipeline, group, shaded.coverage[number].int::<S>(), sample));
            }
        }
    }
}

kernel! {
    fn blend_bytes<S>(shaded: &Shaded<'_>, target: &Target, blend: &AlphaBlend, planes: &mut [Plane]) {
        let (bytes, sources, blend) = (Bytes::new(target), target.sources, *blend);
        let planes = &mut planes[target.first_plane..][..shaded.pipeline.samples as usize];
        for (number, group) in shaded.groups.iter().enumerate() {
            let color = shaded.unit_color::<S>(&sources, number);
            for (sample, plane) in planes.iter_mut().enumerate() {
                let old = group.place.load::<S>(plane);
                let below = each!(channel in 4 => (old.shift_right_unsigned(bytes.shifts[channel]) & 255).to_float());
                let blended = blend.apply(color, below);
                let pixel = bytes.over(bytes.pack(each!(channel in 4 => blended[channel].min(bytes.scales[channel]))), old);
                group.place.store(plane, pixel, sample_lanes(shaded.pipeline, group, shaded.coverage[number].int::<S>(), sample));
            }
        }
    }
}

#[inline(always)]
fn combine<S: Isa>(LogicOp(table): LogicOp, source: I32<S>, target: I32<S>) -> I32<S> {
    let [both, source_only, target_only, neither] = each!(bit in 4 => -i32::from(table >> bit & 1));
    source & (target & both | !target & source_only) | !source & (target & target_only | !target & neither)
}

kernel! {
    fn write_any<S>(shaded: &Shaded<'_>, target: &Target, planes: &mut [Plane]) {
        with_format!(format = target.format, [RGBA16F, SRGBA8] => write_in::<S>(&format, shaded, target, planes))
    }
}

#[inline(always)]
fn write_in<S: Isa>(format: &Format, shaded: &Shaded<'_>, target: &Target, planes: &mut [Plane]) {
    let pipeline = shaded.pipeline;
    let (samples, words, one, kind) = (pipeline.samples as usize, format.words(), format.one(), format.kind());
    let has_alpha_one = pipeline.multisample.is_some_and(|multisample| multisample.alpha_to_one) && !kind.is_integer();
    let reads_target = target.blend.is_some() || target.logic_op.is_some() || target.written != [u32::MAX; 4];
    for (number, group) in shaded.groups.iter().enumerate() {
        let mut color = shaded.color::<S>(&target.sources, number, one);
        if has_alpha_one {
            color[Format::ALPHA] = I32::splat(one);
        }
        if let Some(fade) = shaded.fades.get(number).filter(|_| !kind.is_integer()) {
            color[Format::ALPHA] = (color[Format::ALPHA].as_float() * fade.float()).bits();
        }
        let mut pixel = [I32::default(); 4];
        for sample in 0..samples {
            let mut old = [I32::default(); 4];
            for word in 0..if reads_target { words } else { 0 } {
                old[word] = group.place.load(&planes[target.first_plane + word * samples + sample]);
            }
            if sample == 0 || reads_target {
                let mut values = color;
                if let Some(equations) = &target.blend {
                    let mut second = shaded.color(&pipeline.program.fragment.second_color, number, one);
                    if has_alpha_one {
                        second[Format::ALPHA] = I32::splat(one);
                    }
                    let colors = Colors::new(color, second, format.decode(&old), pipeline.state.blend_constant, kind);
                    values = blend(equations, &colors);
                }
                pixel = format.encode(&values);
            }
            let lanes = sample_lanes(pipeline, group, shaded.coverage[number].int::<S>(), sample);
            for word in 0..words {
                let new = match target.logic_op {
                    Some(op) => combine(op, pixel[word], old[word]),
                    None => pixel[word],
                };
                let written = I32::splat(target.written[word]);
                group.place.store(
                    &mut planes[target.first_plane + word * samples + sample],
                    new & written | old[word] & !written,
                    lanes,
                );
            }
        }
    }
}
