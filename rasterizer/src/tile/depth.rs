//! The stencil and depth tests (GL 4.6 §17.3.3, §17.3.4).

use lanes::{F32, I32, Isa, Mask};
use texel::Compare;

use super::planes::{Place, Plane};
use crate::pipeline::{Depth, Field, Pipeline};
use crate::{StencilOp, StencilTest};

/// A copy of what the tests need, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub struct Tester<'a> {
    depth: Option<Depth>,
    range: [f32; 2],
    stencil: Option<&'a (Field, [StencilTest; 2])>,
}

#[inline(always)]
fn passes<S: Isa>(compare: Compare, incoming: I32<S>, stored: I32<S>) -> u16 {
    let wanted = |bit: u32| 0u16.wrapping_sub(compare as u16 >> bit & 1);
    let (less, greater) = (incoming.less(stored).bits(), incoming.greater(stored).bits());
    less & wanted(0) | !(less | greater) & wanted(1) | greater & wanted(2)
}

#[inline(always)]
fn apply<S: Isa>(op: StencilOp, value: I32<S>, reference: u8) -> I32<S> {
    match op {
        StencilOp::Keep => value,
        StencilOp::Zero => I32::default(),
        StencilOp::Replace => I32::splat(reference.into()),
        StencilOp::Increment => (value + 1).min(255),
        StencilOp::Decrement => (value - 1).max(0),
        StencilOp::Invert => !value,
        StencilOp::IncrementWrap => value + 1,
        StencilOp::DecrementWrap => value - 1,
    }
}

impl<'a> Tester<'a> {
    pub const OFF: Self = Self { depth: None, range: [0.0, 1.0], stencil: None };

    #[inline(always)]
    pub fn new(pipeline: &'a Pipeline) -> Self {
        Self { depth: pipeline.depth, range: pipeline.depth_range, stencil: pipeline.stencil.as_ref() }
    }

    /// Only the depth test, which then changes nothing.
    #[inline(always)]
    pub fn without_effects(self) -> Self {
        Self { depth: self.depth.map(|depth| Depth { write: false, ..depth }), stencil: None, ..self }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.depth.is_some() || self.stencil.is_some()
    }

    /// Tests one sample of the lanes in `mask`, and gives those that pass. `back` has those of back faces.
    #[inline(always)]
    pub fn test<S: Isa>(
        &self,
        planes: &mut [Plane],
        place: &Place,
        sample: usize,
        z: F32<S>,
        mask: u16,
        back: u16,
    ) -> u16 {
        let Some((field, faces)) = self.stencil else { return self.test_depth(planes, place, sample, z, mask) };
        // Stencil is always the lowest byte of its word.
        let stored = place.load::<S>(&planes[field.plane + sample]) & 255;
        let mut passed = 0;
        for (face, mask) in faces.iter().zip([mask & !back, mask & back]) {
            if mask == 0 {
                continue;
            }
            let read_mask = i32::from(face.read_mask);
            let accepted =
                mask & passes(face.compare, I32::from(i32::from(face.reference) & read_mask), stored & read_mask);
            let visible = self.test_depth(planes, place, sample, z, accepted);
            passed |= visible;
            let mut value = stored;
            for (op, lanes) in
                [(face.fail, mask & !accepted), (face.depth_fail, accepted & !visible), (face.pass, visible)]
            {
                if op != StencilOp::Keep && lanes != 0 {
                    value = Mask::from_bits(lanes).select(apply(op, stored, face.reference), value);
                }
            }
            let plane = &mut planes[field.plane + sample];
            place.store(plane, place.load(plane) ^ (value ^ stored) & i32::from(face.write_mask), mask);
        }
        passed
    }

    #[inline(always)]
    fn test_depth<S: Isa>(&self, planes: &mut [Plane], place: &Place, sample: usize, z: F32<S>, mask: u16) -> u16 {
        let Some(Depth { field, compare, write, scale }) = self.depth else { return mask };
        let (plane, shift) = (&mut planes[field.plane + sample], u32::from(field.channel.offset % 32));
        let z = z.clamp(self.range[0], self.range[1]);
        // Floats that are not negative are ordered as their bits are.
        let incoming = if scale > 0.0 { (z * scale).round_to_int() } else { z.bits() };
        let word = place.load::<S>(plane);
        let stored = word.shift_right_unsigned(shift);
        let passed = mask & passes(compare, incoming, stored);
        if write {
            place.store(plane, word ^ (stored ^ incoming) << shift, passed);
        }
        passed
    }
}
