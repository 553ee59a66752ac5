//! The farthest depth in each block of a tile, which drops hidden blocks before their pixels are found or tested.
//!
//! A test for being nearer only ever brings depths nearer, so the bounds hold however old they are. They are worked out
//! anew only where the depth test has been failing, and so cost nothing in a scene with little to hide.

use lanes::{F32, I32, Isa, Lanes, each, kernel};
use texel::Compare;

use super::depth::depth_at;
use super::planes::Plane;
use super::{BLOCKS, BLOCKS_ACROSS};
use crate::pipeline::{Depth, Pipeline, Tests};

/// Working out the bounds costs about as much as testing a quarter of this many blocks.
const FAILURES_TO_REPAY: usize = 128;
/// Until this many blocks have passed, the old bounds are nearly as good as new ones.
const PASSES_TO_OUTDATE: usize = 32;

/// What a depth is XORed with to give its distance: the number that is less for what the test prefers.
fn reversal(compare: Compare) -> Option<i32> {
    match compare {
        Compare::Less | Compare::LessEqual => Some(0),
        Compare::Greater | Compare::GreaterEqual => Some(-1),
        _ => None,
    }
}

#[derive(Default)]
pub struct CoarseDepth {
    /// The greatest distance in each block, by rows.
    farthest: [Lanes; BLOCKS_ACROSS],
    /// What those were found with, while they hold.
    reversal: Option<i32>,
    passes: usize,
    failures: usize,
}

/// The bounds, for one pipeline that they apply to.
#[derive(Clone, Copy)]
pub struct Occluder<'a> {
    farthest: &'a [Lanes; BLOCKS_ACROSS],
    reversal: i32,
    range: [f32; 2],
    scale: f32,
}

/// Its depth test, if a fragment that fails that has no effect.
fn culling_test(pipeline: &Pipeline) -> Option<(Depth, i32)> {
    let depth = pipeline.depth.filter(|_| pipeline.stencil.is_none() && pipeline.tests != Tests::AfterShading)?;
    Some((depth, reversal(depth.compare)?))
}

impl CoarseDepth {
    pub fn forget(&mut self) {
        (self.reversal, self.passes, self.failures) = (None, 0, 0);
    }

    /// Comes before a pipeline's triangles are drawn.
    #[inline]
    pub fn occluder(&mut self, pipeline: &Pipeline) -> Option<Occluder<'_>> {
        let known = self.reversal?;
        if pipeline.depth.is_some_and(|depth| depth.write && reversal(depth.compare) != Some(known)) {
            self.forget();
        }
        let (Depth { scale, .. }, reversal) = culling_test(pipeline).filter(|test| self.reversal == Some(test.1))?;
        Some(Occluder { farthest: &self.farthest, reversal, range: pipeline.depth_range, scale })
    }

    /// Comes after the depth test, which so many blocks have passed and failed.
    #[inline]
    pub fn note_test(&mut self, pipeline: &Pipeline, planes: &[Plane], [passes, failures]: [usize; 2]) {
        (self.passes, self.failures) = (self.passes + passes, self.failures + failures);
        if self.failures >= FAILURES_TO_REPAY * pipeline.samples as usize
            && let Some((Depth { field, .. }, reversal)) = culling_test(pipeline)
            && (self.reversal != Some(reversal) || self.passes >= PASSES_TO_OUTDATE)
        {
            let planes = &planes[field.plane..][..pipeline.samples as usize];
            find_farthest(planes, u32::from(field.channel.offset % 32), reversal, &mut self.farthest);
            (self.reversal, self.passes, self.failures) = (Some(reversal), 0, 0);
        }
    }
}

impl Occluder<'_> {
    /// The least distance that the depth test can find for a plane in a box of the window. Each step of [`depth_at`] keeps
    /// the order of its arguments, so that is the distance at one of the corners, to the last bit.
    #[inline(always)]
    pub fn nearest<S: Isa>(&self, [min, max]: [[I32<S>; 2]; 2], origin: [F32<S>; 3], slopes: [F32<S>; 2]) -> I32<S> {
        let corner =
            each!(axis in 2 => (slopes[axis].bits() ^ self.reversal).less(0).select(max[axis], min[axis]).to_float());
        let z = depth_at(corner, origin, slopes);
        let clamped = z.clamp(self.range[0], self.range[1]);
        let depth = if self.scale > 0.0 { (clamped * self.scale).round_to_int() } else { clamped.bits() };
        z.equal(z).select(depth ^ self.reversal, i32::MIN)
    }

    #[inline(always)]
    pub fn hides(&self, block: usize, nearest: u32) -> bool {
        let farthest: &[i32; BLOCKS] = bytemuck::cast_ref(self.farthest);
        nearest.cast_signed() > farthest[block % BLOCKS]
    }

    /// A bit for each block of a row.
    #[inline(always)]
    pub fn hides_in_row<S: Isa>(&self, row: usize, nearest: I32<S>) -> u16 {
        nearest.greater(self.farthest[row % BLOCKS_ACROSS].int()).bits()
    }
}

kernel! {
    /// `planes` has one for each sample.
    fn find_farthest<S>(planes: &[Plane], shift: u32, reversal: i32, farthest: &mut [Lanes; BLOCKS_ACROSS]) {
        for (row, farthest) in farthest.iter_mut().enumerate() {
            // Lane `j` of each quad gets the farthest of that quad in the `j`th of four blocks.
            let mut by_quad = [[[0_u32; 4]; 4]; 4];
            for (four, quads) in by_quad.iter_mut().enumerate() {
                let mut blocks = [I32::<S>::from(i32::MIN); 4];
                for plane in planes {
                    blocks = each!(block in 4 => {
                        let depths = plane[row * BLOCKS_ACROSS + 4 * four + block].int::<S>().shift_right_unsigned(shift);
                        blocks[block].max(depths ^ reversal)
                    });
                }
                let [a, b, c, d] = S::transpose_quads(blocks);
                *quads = a.max(b).max(c.max(d)).to_quads();
            }
            let [a, b, c, d] = each!(quad in 4 => S::from_quads(each!(four in 4 => by_quad[four][quad])));
            *farthest = a.max(b).max(c.max(d)).into();
        }
    }
}
