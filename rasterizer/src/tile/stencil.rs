//! The stencil operations (GL 4.6 §17.3.3), in a form that needs no branch.

use lanes::{I32, Isa, Mask};
use texel::Compare;

use super::depth::Window;
use crate::{StencilOp, StencilTest};

/// The test for one face.
#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    window: Window,
    reference: i32,
    read_mask: i32,
    pub write_mask: i32,
    /// For a failed stencil test, a failed depth test and a pass. The four bytes are the bits that are kept, those
    /// taken from the reference, those that are flipped, and a signed step, doubled, plus one if it saturates.
    operations: [i32; 3],
    /// Whether every value passes.
    pub is_always: bool,
}

fn encode(operation: StencilOp) -> i32 {
    i32::from_le_bytes(match operation {
        StencilOp::Keep => [255, 0, 0, 0],
        StencilOp::Zero => [0, 0, 0, 0],
        StencilOp::Replace => [0, 255, 0, 0],
        StencilOp::Invert => [255, 0, 255, 0],
        StencilOp::Increment => [255, 0, 0, 3],
        StencilOp::Decrement => [255, 0, 0, (-1i8).cast_unsigned()],
        StencilOp::IncrementWrap => [255, 0, 0, 2],
        StencilOp::DecrementWrap => [255, 0, 0, (-2i8).cast_unsigned()],
    })
}

impl Stencil {
    pub fn new(test: StencilTest) -> Self {
        let operations = [test.fail, test.depth_fail, test.pass];
        Self {
            window: Window::new(test.compare),
            reference: test.reference.into(),
            read_mask: test.read_mask.into(),
            write_mask: if operations == [StencilOp::Keep; 3] { 0 } else { test.write_mask.into() },
            is_always: test.compare == Compare::Always,
            operations: operations.map(encode),
        }
    }

    /// `exported` is the shader's own reference.
    #[inline(always)]
    pub fn reference<S: Isa>(&self, exported: Option<I32<S>>) -> I32<S> {
        exported.unwrap_or(self.reference.into()) & 255
    }

    #[inline(always)]
    pub fn passes<S: Isa>(&self, reference: I32<S>, stored: I32<S>) -> Mask<S> {
        self.window.passes(reference & self.read_mask, stored & self.read_mask)
    }

    /// The new value, in the lowest byte.
    #[inline(always)]
    pub fn update<S: Isa>(&self, reference: I32<S>, stored: I32<S>, accepted: Mask<S>, visible: Mask<S>) -> I32<S> {
        let [fail, depth_fail, pass] = self.operations;
        apply(visible.select(pass, accepted.select(depth_fail, fail)), reference, stored)
    }

    /// As `update`, where there is no depth test. It is nearly always one operation for all lanes, whose parts are then
    /// worked out once.
    #[inline(always)]
    pub fn update_alone<S: Isa>(&self, stored: I32<S>, accepted: Mask<S>) -> I32<S> {
        let [fail, _, pass] = self.operations;
        if !self.is_always && fail != pass {
            return apply(accepted.select(pass, fail), self.reference.into(), stored);
        }
        let value = (stored & pass ^ ((self.reference & pass >> 8 ^ pass >> 16) & 255)) + (pass >> 25);
        if pass & 1 << 24 == 0 { value } else { value.max(0).min(255) }
    }
}

#[inline(always)]
fn apply<S: Isa>(operation: I32<S>, reference: I32<S>, stored: I32<S>) -> I32<S> {
    let value = (((stored & operation | reference & operation >> 8) ^ operation >> 16) & 255) + (operation >> 25);
    (operation & 1 << 24).is_zero().select(value, value.max(0).min(255))
}
