//! Writes, blends and reads the colours of targets in any format.
//!
//! [`Merger::changes`] defines what happens to a pixel. A kernel runs it as it stands, until it is hot enough to be
//! compiled for its own format and blend state.

use std::sync::Arc;

use lanes::{Arithmetic, Column, I32, Isa, Lanes, MAX_GROUPS, Registers, each, kernel};
use once_cell::race::OnceBox;
use shader_native::{PixelBatch, PixelFunction, PixelKernel, PixelLayout, Refused, Target};
use shader_vm::{Compile, Hot, Register};
use texel::codec::Pixels;
use texel::{Format, with_format};

use super::batch::{FragmentBatch, for_each_group};
use super::blend::{Colors, blend};
use super::planes::Plane;
use super::storage::Tile;
use crate::{BlendEquation, BlendFactor, BlendOp, LogicOp};

/// Compiling a merger takes about as long as the kernel loses on half as many vectors.
const VECTORS_TO_REPAY: usize = 8192;

/// How a shader's colour goes into one target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merger {
    pub format: Format,
    pub samples: usize,
    /// An absent alpha is one, in both.
    pub sources: [Option<Register>; 4],
    pub seconds: [Option<Register>; 4],
    /// Whether alpha is scaled by the first scratch register.
    pub fades: bool,
    pub blend: Option<[BlendEquation; 2]>,
    pub logic_op: Option<LogicOp>,
    pub written: [u32; 4],
}

/// The mergers that one program has met. Further ones last only as long as their pipelines.
#[derive(Debug, Default)]
pub struct Mergers([OnceBox<Arc<Hot<Merger>>>; 16]);

impl Mergers {
    pub fn find(&self, merger: Merger) -> Arc<Hot<Merger>> {
        let new = || Hot::new(merger, Some(VECTORS_TO_REPAY));
        let mut known = self.0.iter().map(|place| place.get_or_init(|| Box::new(new())));
        let found = known.find(|known| known.source == merger).map_or_else(new, Arc::clone);
        found.prepare();
        found
    }
}

#[inline(always)]
fn combine<S: Arithmetic>(LogicOp(table): LogicOp, source: I32<S>, target: I32<S>) -> I32<S> {
    let [both, source_only, target_only, neither] = each!(bit in 4 => -i32::from(table >> bit & 1));
    source & (target & both | !target & source_only) | !source & (target & target_only | !target & neither)
}

/// The pixels for a colour. A caller that gives constants for the format and the equations gets code for just those.
#[inline(always)]
fn blended<S: Arithmetic>(
    format: &Format,
    equations: &Option<[BlendEquation; 2]>,
    [color, second, constants]: [Pixels<S>; 3],
    old: Pixels<S>,
) -> Pixels<S> {
    let constant = each!(channel in 4 => constants[channel].as_float());
    format.encode(&match equations {
        Some(equations) => blend(equations, &Colors::new(color, second, format.decode(&old), constant, format.kind())),
        None => color,
    })
}

impl PixelFunction for Merger {
    #[inline(always)]
    fn changes<S: Arithmetic>(
        &self,
        register: impl Fn(usize) -> I32<S>,
        constants: Pixels<S>,
        old: Pixels<S>,
    ) -> Pixels<S> {
        let [mut color, second] = each!(which in 2 => each!(channel in 4 => match [self.sources, self.seconds][which][channel] {
            Some(source) => register(source),
            None => I32::splat(if channel == Format::ALPHA { self.format.one() } else { 0 }),
        }));
        if self.fades {
            color[Format::ALPHA] =
                (color[Format::ALPHA].as_float() * register(Registers::SCRATCH[0]).as_float()).bits();
        }
        let pixel = blended(&self.format, &self.blend, [color, second, constants], old);
        each!(word in 4 => {
            let new = if let Some(op) = self.logic_op { combine(op, pixel[word], old[word]) } else { pixel[word] };
            (new ^ old[word]) & I32::splat(self.written[word])
        })
    }
}

impl Compile for Merger {
    type Native = PixelKernel;

    fn compile(&self, target: Target) -> Result<Option<PixelKernel>, Refused> {
        PixelKernel::compile(target, self, PixelLayout { words: self.format.words(), plane_step: self.samples })
            .map(Some)
    }
}

pub fn write(
    merger: &Arc<Hot<Merger>>,
    constants: [f32; 4],
    batch: &FragmentBatch<'_>,
    planes: &mut [Plane],
    registers: &mut [Lanes],
) {
    let (constants, samples) = (constants.map(f32::to_bits), merger.source.samples);
    let mut quads = [[0; 4]; MAX_GROUPS];
    for_each_group!(batch, |number, group| quads[number] = group.place.quads);
    for sample in 0..samples {
        let masks = if samples == 1 { batch.masks } else { sample_masks(batch, sample) };
        if let Some(kernel) = merger.native() {
            kernel.run(
                &PixelBatch { registers, constants, quads: &quads, blocks: batch.whole, masks },
                &mut planes[sample..],
            );
        } else {
            write_precompiled(&merger.source, &Writing { constants, batch, masks }, &mut planes[sample..], registers);
            merger.count(batch.len);
        }
    }
}

kernel! {
    fn sample_masks<S>(batch: &FragmentBatch<'_>, sample: usize) -> [u16; MAX_GROUPS] {
        each!(number in MAX_GROUPS => batch.sample_lanes::<S>(number, sample))
    }
}

/// The pixels of one sample that a batch writes.
struct Writing<'a> {
    constants: [u32; 4],
    batch: &'a FragmentBatch<'a>,
    masks: [u16; MAX_GROUPS],
}

impl Writing<'_> {
    /// For a merger that writes whole pixels, and blends with its colour alone.
    #[inline(always)]
    fn run_plainly<S: Isa>(
        &self,
        merger: &Merger,
        format: &Format,
        equations: &Option<[BlendEquation; 2]>,
        planes: &mut [Plane],
        registers: &mut [Lanes],
    ) {
        let (sources, words) = (Registers::new(registers).sources(merger.sources), format.words());
        let alpha = I32::splat(if merger.sources[Format::ALPHA].is_none() { format.one() } else { 0 });
        for (number, &mask) in self.masks.iter().enumerate().take(self.batch.len) {
            let (place, mut color) =
                (self.batch.group(number).place, each!(channel in 4 => sources[channel].int::<S>(number)));
            color[Format::ALPHA] |= alpha;
            let is_read = |word: usize| word < words && equations.is_some();
            let old = each!(word in 4 => if is_read(word) { place.load(&planes[word * merger.samples]) } else { I32::default() });
            let pixel = blended(format, equations, [color; 3], old);
            each!(word in 4 => if word < words { place.store(&mut planes[word * merger.samples], pixel[word], mask) });
        }
    }
}

/// The commonest mergers have kernels in which their state is constant, which matters where there is no native code.
fn write_precompiled(merger: &Merger, writing: &Writing<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
    use BlendFactor::{One, OneMinusSourceAlpha, SourceAlpha};
    const fn sum_of(source: BlendFactor, target: BlendFactor) -> Option<[BlendEquation; 2]> {
        Some([BlendEquation { op: BlendOp::Add, source, target }; 2])
    }
    macro_rules! plainly {
        ($($blend:expr),*) => {$(
            if merger.blend == $blend {
                kernel! {
                    fn write_plainly<S>(merger: &Merger, writing: &Writing<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
                        with_format!(format = merger.format, [RGBA16F, RG11B10F, SRGBA8] => writing.run_plainly::<S>(merger, &format, &const { $blend }, planes, registers))
                    }
                }
                return write_plainly(merger, writing, planes, registers);
            }
        )*};
    }
    if merger.logic_op.is_none() && merger.written == [u32::MAX; 4] && !merger.fades {
        plainly!(None, sum_of(One, One), sum_of(SourceAlpha, OneMinusSourceAlpha), sum_of(One, OneMinusSourceAlpha));
    }
    write_any(merger, writing, planes, registers);
}

kernel! {
    fn write_any<S>(merger: &Merger, writing: &Writing<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
        let (registers, words) = (Registers::new(registers), merger.format.words());
        let constants = each!(channel in 4 => I32::<S>::splat(writing.constants[channel]));
        for (number, &mask) in writing.masks.iter().enumerate().take(writing.batch.len) {
            let place = writing.batch.group(number).place;
            let old = each!(word in 4 => if word < words { place.load(&planes[word * merger.samples]) } else { I32::default() });
            let changes = merger.changes(#[inline(always)] |register| registers.column(register).int(number), constants, old);
            each!(word in 4 => if word < words { place.store(&mut planes[word * merger.samples], old[word] ^ changes[word], mask) });
        }
    }
}

kernel! {
    /// Gives a shader what a draw buffer holds. With several samples, it is shading them one by one.
    pub fn fetch<S>(
        tile: &mut Tile<'_>,
        attachment: Option<usize>,
        batch: &FragmentBatch<'_>,
        targets: [Option<Register>; 4],
        registers: &mut [Lanes],
    ) {
        let (targets, samples) = (Registers::new(registers).targets(targets), tile.samples());
        let Some((format, planes)) = attachment.map(|attachment| tile.contents_of(attachment)) else {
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
