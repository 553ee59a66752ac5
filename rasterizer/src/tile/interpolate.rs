//! Fills a fragment shader's inputs.

use lanes::{Column, F32, I32, Isa, Lanes, Mask, Registers, each, kernel, set_bits};
use shader_ir::{Interpolation, Op, Sampling, System};
use shader_vm::{GroupMasks, Host, NoHost, Register};

use super::batch::{FragmentBatch, Group, for_each_group};
use super::depth::depth_at;
use super::edges::untested_samples;
use crate::geometry::{Kind, Primitive};
use crate::pipeline::Pipeline;
use crate::program::Row;

/// The two coordinates of points in their triangles.
#[derive(Clone, Copy)]
pub struct Weights<S: Isa> {
    pub linear: [F32<S>; 2],
    perspective: [F32<S>; 2],
    inverse_w: F32<S>,
}

/// What the weights in a group's triangles follow from.
#[derive(Clone, Copy)]
struct Basis<S: Isa> {
    origin: [F32<S>; 4],
    gradients: [F32<S>; 4],
    inverse_w: [F32<S>; 4],
}

impl<S: Isa> Basis<S> {
    #[inline(always)]
    fn weights(&self, points: [F32<S>; 2]) -> Weights<S> {
        let ([x, y], [first, second, third, _]) =
            (each!(axis in 2 => points[axis] - self.origin[axis]), self.inverse_w);
        let linear = each!(corner in 2 => x * self.gradients[2 * corner] + y * self.gradients[2 * corner + 1]);
        let inverse_w = first + linear[0] * (second - first) + linear[1] * (third - first);
        let w = inverse_w.recip();
        Weights { linear, perspective: [linear[0] * second * w, linear[1] * third * w], inverse_w }
    }
}

/// Each word of a row: its value at the first corner, and its steps to the other two.
#[derive(Clone, Copy)]
struct Slopes<S: Isa>([[F32<S>; 4]; 3]);

impl<S: Isa> Slopes<S> {
    #[inline(always)]
    fn at(&self, word: usize, weights: [F32<S>; 2]) -> F32<S> {
        self.0[1][word] * weights[0] + self.0[2][word] * weights[1] + self.0[0][word]
    }
}

impl Group<'_> {
    #[inline(always)]
    pub fn flags<S: Isa>(&self) -> I32<S> {
        self.fields(Primitive::ORIGIN_WORDS)[3].bits()
    }

    #[inline(always)]
    pub fn depth<S: Isa>(&self, points: [F32<S>; 2]) -> F32<S> {
        let [x, y, z, _] = self.fields(Primitive::ORIGIN_WORDS);
        depth_at(points, [x, y, z], [self.fields(Primitive::INVERSE_W_WORDS)[3], self.fields(Primitive::ROW_WORDS)[3]])
    }

    #[inline(always)]
    fn basis<S: Isa>(&self) -> Basis<S> {
        let (origin, gradients) = (self.fields(Primitive::ORIGIN_WORDS), self.fields(Primitive::GRADIENT_WORDS));
        Basis { origin, gradients, inverse_w: self.fields(Primitive::INVERSE_W_WORDS) }
    }

    #[inline(always)]
    pub fn weights<S: Isa>(&self, points: [F32<S>; 2]) -> Weights<S> {
        self.basis().weights(points)
    }

    /// Where in its pixel each lane is shaded.
    #[inline(always)]
    fn offsets<S: Isa>(&self, pipeline: &Pipeline, sampling: Sampling, coverage: I32<S>) -> [F32<S>; 2] {
        let mut offsets = [F32::splat(0.5); 2];
        let chosen = match sampling {
            _ if pipeline.shades_samples() => I32::splat(1).shift_left_by(self.sample_ids()),
            Sampling::Centroid if pipeline.multisample.is_some() => {
                coverage.equal((1 << pipeline.samples) - 1).select(0, coverage)
            }
            _ => return offsets,
        };
        for sample in (0..pipeline.samples).rev() {
            let (is_skipped, position) = ((chosen & (1 << sample)).is_zero(), pipeline.sample_position(sample));
            offsets = each!(axis in 2 => is_skipped.select_float(offsets[axis], position[axis]));
        }
        offsets
    }

    /// `row` must be one of the program's.
    #[inline(always)]
    fn corner<S: Isa>(&self, corner: usize, row: &Row) -> F32<S> {
        // SAFETY: a batch's triangles were all drawn with the program that shades it.
        self.load(
            #[inline(always)]
            |source| unsafe { source.varyings(corner, row.position) },
        )
    }

    #[inline(always)]
    fn slopes<S: Isa>(&self, row: &Row) -> Slopes<S> {
        let first = self.corner::<S>(0, row);
        Slopes([
            first.spread_quads(),
            (self.corner(1, row) - first).spread_quads(),
            (self.corner(2, row) - first).spread_quads(),
        ])
    }

    #[inline(always)]
    fn flat<S: Isa>(&self, pipeline: &Pipeline, row: &Row) -> [F32<S>; 4] {
        self.corner::<S>(if pipeline.state.first_vertex_provokes { 0 } else { 2 }, row).spread_quads()
    }

    /// The four words of a row, at these offsets within the pixels.
    #[inline(always)]
    fn row_at<S: Isa>(&self, pipeline: &Pipeline, row: &Row, origin: [i32; 2], offsets: [F32<S>; 2]) -> [F32<S>; 4] {
        let pixels = self.place.pixels::<S>(origin);
        let weights = self.weights(each!(axis in 2 => pixels[axis] + offsets[axis]));
        let weights = match row.interpolation {
            Interpolation::Flat => return self.flat(pipeline, row),
            Interpolation::Linear => weights.linear,
            Interpolation::Perspective => weights.perspective,
        };
        let slopes = self.slopes(row);
        each!(word in 4 => slopes.at(word, weights))
    }
}

pub fn run(pipeline: &Pipeline, origin: [i32; 2], batch: &FragmentBatch<'_>, registers: &mut [Lanes]) {
    let program = &*pipeline.program;
    if !program.rows.is_empty() {
        fill_common_rows(pipeline, origin, batch, registers);
    }
    if pipeline.multisample.is_some() {
        for row in program.rows.iter().filter(|row| row.targets[0].is_some() && !is_common(pipeline, row)) {
            fill_row(pipeline, origin, batch, row, registers);
        }
    }
    for &(system, target) in &program.fragment.systems {
        fill_system(pipeline, origin, batch, system, &mut registers[target..]);
    }
}

/// Whether a row is flat, or is taken at the pixels' centres.
#[inline(always)]
fn is_common(pipeline: &Pipeline, row: &Row) -> bool {
    let is_centred = pipeline.multisample.is_none() || (row.sampling == Sampling::Center && !pipeline.shades_samples());
    row.interpolation == Interpolation::Flat || is_centred
}

/// Fills the first `N` words of a row.
#[inline(always)]
fn fill_words<S: Isa, const N: usize>(
    batch: &FragmentBatch<'_>,
    run_ends: u32,
    row: &Row,
    weights: &[Column<'_>; 2],
    targets: [Column<'_>; 4],
) {
    macro_rules! fill {
        ($number:ident, $slopes:expr) => {{
            let (slopes, weights) = ($slopes, each!(corner in 2 => weights[corner].float::<S>($number)));
            for word in 0..N {
                targets[word].set($number, slopes.at(word, weights));
            }
        }};
    }
    let mut done = 0;
    for last in set_bits(run_ends) {
        let slopes = batch.group_as(last, true).slopes::<S>(row);
        for number in done..last + 1 {
            fill!(number, &slopes);
        }
        done = last + 1;
    }
    for_each_group!(batch, from done, |number, group| fill!(number, group.slopes::<S>(row)));
}

#[inline(always)]
fn fill_weights<S: Isa>(
    batch: &FragmentBatch<'_>,
    run_ends: u32,
    first: [f32; 2],
    is_linear: bool,
    weights: &[Column<'_>; 2],
) {
    macro_rules! fill {
        ($number:ident, $basis:expr, $has_unit_w:expr, $place:expr) => {{
            let points = $place.points(first);
            // With every w at one, the two kinds have the same bits, and one needs no division.
            let found: [F32<S>; 2] = if is_linear || $has_unit_w { $basis.weights(points).linear } else { $basis.weights(points).perspective };
            each!(corner in 2 => weights[corner].set($number, found[corner]));
        }};
    }
    let mut done = 0;
    for last in set_bits(run_ends) {
        let (basis, has_unit_w) = (batch.group_as(last, true).basis::<S>(), batch.group_as(last, true).has_unit_w());
        for number in done..last + 1 {
            fill!(number, basis, has_unit_w, batch.group_as(number, true).place);
        }
        done = last + 1;
    }
    for_each_group!(batch, from done, |number, group| fill!(number, group.basis(), group.has_unit_w(), group.place));
}

kernel! {
    fn fill_common_rows<S>(pipeline: &Pipeline, origin: [i32; 2], batch: &FragmentBatch<'_>, registers: &mut [Lanes]) {
        let (registers, run_ends) = (Registers::new(registers), batch.run_ends());
        let weights = [registers.column(Registers::SCRATCH[0]), registers.column(Registers::SCRATCH[1])];
        let (first, mut weighted_for) = (each!(axis in 2 => origin[axis] as f32 + 0.5), Interpolation::Flat);
        for row in &pipeline.program.rows {
            if row.targets[0].is_none() || !is_common(pipeline, row) {
                continue;
            }
            if row.interpolation != Interpolation::Flat && row.interpolation != weighted_for {
                weighted_for = row.interpolation;
                fill_weights::<S>(batch, run_ends, first, weighted_for == Interpolation::Linear, &weights);
            }
            let targets = registers.targets(row.targets);
            if row.interpolation == Interpolation::Flat {
                for_each_group!(batch, |number, group| Column::set_all(
                    &targets,
                    number,
                    group.flat::<S>(pipeline, row)
                ));
            } else if row.targets[2].is_none() {
                fill_words::<S, 2>(batch, run_ends, row, &weights, targets);
            } else if row.targets[3].is_none() {
                fill_words::<S, 3>(batch, run_ends, row, &weights, targets);
            } else {
                fill_words::<S, 4>(batch, run_ends, row, &weights, targets);
            }
        }
    }
}

kernel! {
    fn fill_row<S>(pipeline: &Pipeline, origin: [i32; 2], batch: &FragmentBatch<'_>, row: &Row, registers: &mut [Lanes]) {
        let targets = Registers::new(registers).targets(row.targets);
        for number in 0..batch.len {
            let group = batch.group(number);
            let offsets = group.offsets::<S>(pipeline, row.sampling, batch.coverage[number].int());
            Column::set_all(&targets, number, group.row_at(pipeline, row, origin, offsets));
        }
    }
}

kernel! {
    fn fill_system<S>(pipeline: &Pipeline, origin: [i32; 2], batch: &FragmentBatch<'_>, system: System, target: &mut [Lanes]) {
        let target = &mut target[..batch.len];
        if let (System::FragCoord(axis @ (0 | 1)), false) = (system, pipeline.shades_samples()) {
            let first = each!(axis in 2 => origin[axis] as f32 + 0.5);
            return for_each_group!(batch, |number, group| {
                let [x, y] = group.place.points::<S>(first);
                target[number] = if axis == 0 { x } else { y }.into()
            });
        }
        for (number, target) in target.iter_mut().enumerate() {
            let (group, mask, coverage) = (batch.group(number), batch.masks[number], batch.coverage[number].int());
            let (pixels, offsets) =
                (group.place.pixels::<S>(origin), group.offsets(pipeline, Sampling::Center, coverage));
            let points = each!(axis in 2 => pixels[axis] + offsets[axis]);
            macro_rules! along {
                ($pair:expr, $axis:expr) => {
                    if $axis == 0 { $pair[0] } else { $pair[1] }.bits()
                };
            }
            *target = match system {
                System::FragCoord(axis @ (0 | 1)) => along!(points, axis),
                System::FragCoord(2) => {
                    group.depth(points).clamp(pipeline.depth_range[0], pipeline.depth_range[1]).bits()
                }
                System::FragCoord(_) => group.weights(points).inverse_w.bits(),
                System::FramebufferHeight => F32::splat(pipeline.height as f32).bits(),
                System::FrontFacing => (group.flags() & Primitive::BACK_FLAG).is_zero().to_int(),
                System::PointCoord(axis) => along!(group.weights(points).linear, axis),
                System::IsPoint => (Primitive::is(group.flags(), Kind::Point)
                    | Primitive::is(group.flags(), Kind::SmoothPoint))
                .to_int(),
                System::PrimitiveId => group.flags().shift_right_unsigned(Primitive::ID_SHIFT),
                System::SampleId if pipeline.shades_samples() => group.sample_ids(),
                System::SampleCount => I32::splat(pipeline.samples),
                System::SamplePosition(axis) => along!(offsets, axis),
                System::SampleMaskIn if pipeline.shows_failed_samples() => {
                    untested_samples(pipeline, origin, &group, mask).int()
                }
                System::SampleMaskIn if pipeline.multisample.is_some() => coverage,
                System::SampleMaskIn => Mask::from_bits(mask).select(1, 0),
                System::HelperInvocation => Mask::from_bits(!mask).to_int(),
                _ => I32::default(),
            }
            .into();
        }
    }
}

/// Interpolates where a running shader asks.
pub struct Probes<'a> {
    pub pipeline: &'a Pipeline,
    pub origin: [i32; 2],
    pub batch: &'a FragmentBatch<'a>,
}

impl Host for Probes<'_> {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        match self.pipeline.program.probed.iter().find(|&&(probe, _)| probe == op) {
            Some(&(_, word)) => probe(self, word, args, results[0], registers),
            None => NoHost.execute(op, args, results, registers, active),
        }
    }

    fn helpers(&self) -> GroupMasks {
        self.batch.masks.map(|mask| !mask)
    }
}

kernel! {
    /// Interpolates one word at an offset from each pixel's centre, or with one argument at a sample.
    fn probe<S>(probes: &Probes<'_>, word: usize, args: &[Register], result: Register, registers: &mut [Lanes]) {
        let Probes { pipeline, origin, batch } = *probes;
        for number in 0..batch.len {
            let mut offsets = [F32::<S>::splat(0.5); 2];
            if let &[x, y] = args {
                offsets = [registers[x + number].float() + 0.5, registers[y + number].float() + 0.5];
            } else if pipeline.multisample.is_some() {
                for sample in 0..pipeline.samples {
                    let is_chosen = registers[args[0] + number].int::<S>().equal(I32::splat(sample));
                    offsets = each!(axis in 2 => is_chosen.select_float(pipeline.sample_position(sample)[axis], offsets[axis]));
                }
            }
            registers[result + number] =
                batch.group(number).row_at(pipeline, &pipeline.program.rows[word / 4], origin, offsets)[word % 4]
                    .into();
        }
    }
}
