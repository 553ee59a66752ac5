//! Writes, blends and reads the colours of targets in any format.

use lanes::{Column, I32, Isa, Lanes, MAX_GROUPS, Registers, each, kernel};
use shader_vm::Register;
use texel::{Format, with_format};

use super::batch::Batch;
use super::blend::{Colors, blend};
use super::planes::Plane;
use super::storage::Tile;
use crate::pipeline::{Pipeline, Target};
use crate::{BlendEquation, BlendFactor, BlendOp, LogicOp};

const fn sum_of(source: BlendFactor, target: BlendFactor) -> Option<[BlendEquation; 2]> {
    Some([BlendEquation { op: BlendOp::Add, source, target }; 2])
}

const REPLACE: Option<[BlendEquation; 2]> = None;
const ADD: Option<[BlendEquation; 2]> = sum_of(BlendFactor::One, BlendFactor::One);
const OVER: Option<[BlendEquation; 2]> = sum_of(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
const PREMULTIPLIED_OVER: Option<[BlendEquation; 2]> = sum_of(BlendFactor::One, BlendFactor::OneMinusSourceAlpha);

/// `fades` has what smooth points and lines scale alpha by, and is empty if the draw has none.
pub fn write(
    pipeline: &Pipeline,
    target: &Target,
    batch: &Batch<'_>,
    fades: &[Lanes],
    planes: &mut [Plane],
    registers: &mut [Lanes],
) {
    macro_rules! with {
        ($equations:ident) => {{
            kernel! {
                fn specialised<S>(target: &Target, batch: &Batch<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
                    let sources = Registers::new(registers).sources(target.sources);
                    let has_alpha = target.sources[Format::ALPHA].is_some();
                    with_format!(format = target.format, [RGBA16F, RG11B10F, SRGBA8] => write_plainly::<S>(&format, $equations, (sources, has_alpha), batch, planes))
                }
            }
            specialised(target, batch, planes, registers)
        }};
    }
    let is_whole = target.logic_op.is_none() && target.written == [u32::MAX; 4];
    let is_plain = is_whole && pipeline.samples == 1 && fades.is_empty() && !pipeline.alpha_to_one();
    match target.blend {
        REPLACE if is_plain => with!(REPLACE),
        ADD if is_plain => with!(ADD),
        OVER if is_plain => with!(OVER),
        PREMULTIPLIED_OVER if is_plain => with!(PREMULTIPLIED_OVER),
        _ => write_any(pipeline, target, batch, fades, planes, registers),
    }
}

/// For whole pixels of one sample, and equations that are constants.
#[inline(always)]
fn write_plainly<S: Isa>(
    format: &Format,
    equations: Option<[BlendEquation; 2]>,
    (sources, has_alpha): ([Column<'_>; 4], bool),
    batch: &Batch<'_>,
    planes: &mut [Plane],
) {
    let planes = &mut planes[..format.words()];
    for number in 0..batch.len.min(MAX_GROUPS) {
        let (place, mut color) = (batch.group(number).place, each!(channel in 4 => sources[channel].int::<S>(number)));
        if !has_alpha {
            color[Format::ALPHA] = I32::splat(format.one());
        }
        if let Some(equations) = &equations {
            let old = each!(word in 4 => if word < planes.len() { place.load(&planes[word]) } else { I32::default() });
            color = blend(equations, &Colors::new(color, color, format.decode(&old), [0.0; 4], format.kind()));
        }
        let pixel = format.encode(&color);
        each!(word in 4 => if word < planes.len() { place.store(&mut planes[word], pixel[word], batch.masks[number]) });
    }
}

#[inline(always)]
fn combine<S: Isa>(LogicOp(table): LogicOp, source: I32<S>, target: I32<S>) -> I32<S> {
    let [both, source_only, target_only, neither] = each!(bit in 4 => -i32::from(table >> bit & 1));
    source & (target & both | !target & source_only) | !source & (target & target_only | !target & neither)
}

kernel! {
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
