//! Fills a fragment shader's inputs.

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use shader_ir::{Interpolation, Op, Sampling, System};
use shader_vm::{GroupMasks, Host, NoHost, Register};

use super::depth::depth_at;
use super::fragments::Group;
use crate::geometry::{Kind, Primitive};
use crate::pipeline::Pipeline;
use crate::program::Row;
use crate::samples::sample_position;

/// The two coordinates of points in their triangles.
#[derive(Clone, Copy)]
pub struct Weights<S: Isa> {
    pub linear: [F32<S>; 2],
    perspective: [F32<S>; 2],
    inverse_w: F32<S>,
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
    pub fn weights<S: Isa>(&self, points: [F32<S>; 2]) -> Weights<S> {
        let (origin, gradients) =
            (self.fields::<S>(Primitive::ORIGIN_WORDS), self.fields::<S>(Primitive::GRADIENT_WORDS));
        let [x, y] = each!(axis in 2 => points[axis] - origin[axis]);
        let linear = each!(corner in 2 => x * gradients[2 * corner] + y * gradients[2 * corner + 1]);
        let [first, second, third, _] = self.fields::<S>(Primitive::INVERSE_W_WORDS);
        let inverse_w = first + linear[0] * (second - first) + linear[1] * (third - first);
        let w = inverse_w.recip();
        Weights { linear, perspective: [linear[0] * second * w, linear[1] * third * w], inverse_w }
    }

    #[inline(always)]
    fn sample_ids<S: Isa>(&self) -> I32<S> {
        S::from_quads(each!(quad in 4 => [self.samples[quad].into(); 4]))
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
            let (is_skipped, position) =
                ((chosen & (1 << sample)).is_zero(), sample_position(pipeline.samples, sample));
            offsets = each!(axis in 2 => is_skipped.select_float(offsets[axis], position[axis]));
        }
        offsets
    }

    /// The four words of one row of varyings.
    #[inline(always)]
    fn row<S: Isa>(&self, pipeline: &Pipeline, position: usize, row: &Row, weights: &Weights<S>) -> [F32<S>; 4] {
        macro_rules! corner {
            ($corner:expr) => {
                self.load::<S>(
                    #[inline(always)]
                    |source| source.output.varyings[source.primitive.rows[$corner] as usize + position],
                )
            };
        }
        let weights = match row.interpolation {
            Interpolation::Flat => {
                return corner!(if pipeline.state.first_vertex_provokes { 0 } else { 2 }).spread_quads();
            }
            Interpolation::Linear => weights.linear,
            Interpolation::Perspective => weights.perspective,
        };
        let first = corner!(0);
        let (second, third) = ((corner!(1) - first).spread_quads(), (corner!(2) - first).spread_quads());
        let first = first.spread_quads();
        each!(word in 4 => second[word] * weights[0] + third[word] * weights[1] + first[word])
    }
}

kernel! {
    pub fn run<S>(pipeline: &Pipeline, origin: [i32; 2], groups: &[Group<'_>], coverage: &[Lanes], registers: &mut [Lanes]) {
        let (rows, systems) = (&pipeline.program.rows, &pipeline.program.fragment.systems);
        if rows.is_empty() && systems.is_empty() {
            return;
        }
        for (number, (group, coverage)) in groups.iter().zip(coverage).enumerate() {
            let pixels = group.place.pixels::<S>(origin);
            let offsets = group.offsets(pipeline, Sampling::Center, coverage.int());
            let points = each!(axis in 2 => pixels[axis] + offsets[axis]);
            let centre = group.weights(points);

            for (position, row) in rows.iter().enumerate().filter(|(_, row)| row.targets[0].is_some()) {
                let mut weights = centre;
                if row.sampling == Sampling::Centroid {
                    let offsets = group.offsets(pipeline, row.sampling, coverage.int());
                    weights = group.weights(each!(axis in 2 => pixels[axis] + offsets[axis]));
                }
                let words = group.row(pipeline, position, row, &weights);
                for word in 0..4 {
                    if let Some(target) = row.targets[word] {
                        registers[target + number] = words[word].into();
                    }
                }
            }

            for &(system, target) in systems {
                macro_rules! along {
                    ($pair:expr, $axis:expr) => { if $axis == 0 { $pair[0] } else { $pair[1] }.bits() };
                }
                let value = match system {
                    System::FragCoord(axis @ (0 | 1)) => along!(points, axis),
                    System::FragCoord(2) => group.depth(points).clamp(pipeline.depth_range[0], pipeline.depth_range[1]).bits(),
                    System::FragCoord(_) => centre.inverse_w.bits(),
                    System::FramebufferHeight => F32::splat(pipeline.height as f32).bits(),
                    System::FrontFacing => (group.flags() & Primitive::BACK_FLAG).is_zero().to_int(),
                    System::PointCoord(axis) => along!(centre.linear, axis),
                    System::IsPoint => (Primitive::is(group.flags(), Kind::Point) | Primitive::is(group.flags(), Kind::SmoothPoint)).to_int(),
                    System::PrimitiveId => group.flags().shift_right_unsigned(Primitive::ID_SHIFT),
                    System::SampleId if pipeline.shades_samples() => group.sample_ids(),
                    System::SampleCount => I32::splat(pipeline.samples),
                    System::SamplePosition(axis) => along!(offsets, axis),
                    System::SampleMaskIn if pipeline.multisample.is_some() => coverage.int(),
                    System::SampleMaskIn => Mask::from_bits(group.mask).select(1, 0),
                    System::HelperInvocation => Mask::from_bits(!group.mask).to_int(),
                    _ => I32::default(),
                };
                registers[target + number] = value.into();
            }
        }
    }
}

/// A batch that is being shaded.
pub struct Shading<'a> {
    pub pipeline: &'a Pipeline,
    pub origin: [i32; 2],
    pub groups: &'a [Group<'a>],
}

impl Host for Shading<'_> {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        match self.pipeline.program.probed.iter().find(|&&(probe, _)| probe == op) {
            Some(&(_, word)) => probe(self, word, args, results[0], registers),
            None => NoHost.execute(op, args, results, registers, active),
        }
    }

    fn helpers(&self) -> GroupMasks {
        std::array::from_fn(|number| self.groups.get(number).map_or(0, |group| !group.mask))
    }
}

kernel! {
    /// Interpolates one word at an offset from each pixel's centre, or with one argument at a sample.
    fn probe<S>(shading: &Shading<'_>, word: usize, args: &[Register], result: Register, registers: &mut [Lanes]) {
        let pipeline = shading.pipeline;
        for (number, group) in shading.groups.iter().enumerate() {
            let mut offsets = [F32::<S>::splat(0.5); 2];
            if let &[x, y] = args {
                offsets = [registers[x + number].float() + 0.5, registers[y + number].float() + 0.5];
            } else if pipeline.multisample.is_some() {
                for sample in 0..pipeline.samples {
                    let is_chosen = registers[args[0] + number].int::<S>().equal(I32::splat(sample));
                    offsets = each!(axis in 2 => is_chosen.select_float(sample_position(pipeline.samples, sample)[axis], offsets[axis]));
                }
            }
            let pixels = group.place.pixels::<S>(shading.origin);
            let weights = group.weights(each!(axis in 2 => pixels[axis] + offsets[axis]));
            registers[result + number] = group.row(pipeline, word / 4, &pipeline.program.rows[word / 4], &weights)[word % 4].into();
        }
    }
}
