//! Samplers and images as 64-bit values (`ARB_bindless_texture`).
//!
//! A handle's high word is never zero, and its low word is a slot. A stage that uses handles finds the resident ones in
//! its lists, in the order of their slots, from [`crate::LinkedStage::first_slots`] on.

use shader_ir::{Alu, Value};

use super::home::{Base, Home};
use super::{Lowerer, Operand};
use crate::language::gates;
use crate::types::{Leaf, Opaque, Scalar, Type};

impl Lowerer<'_> {
    fn uses_handles(&self) -> bool {
        self.stage.units.iter().any(|unit| unit.language.has(gates::HANDLES))
    }

    /// Pixel rectangles take the position after the stage's own textures.
    pub(super) fn first_slots(&self) -> Option<[u32; 2]> {
        self.uses_handles().then_some([self.resources.textures.len() as u32 + 1, self.resources.images.len() as u32])
    }

    fn is_position(&mut self, value: Value) -> Value {
        let (high, zero) = (self.builder.alu(Alu::HighWord, &[value]), self.builder.u32(0));
        self.builder.equal(high, zero)
    }

    /// The value of a uniform sampler or image, which stands at `position` unless it has been given a handle.
    pub(super) fn uniform_handle(&mut self, home: &Home, base: Base, leaf: Leaf, position: Value) -> Value {
        let words = [self.builder.bitcast(position, Scalar::U32), self.builder.u32(0)];
        let bound = self.builder.alu_as(Alu::Join, &words, Scalar::U64);
        if !self.uses_handles() {
            return bound;
        }
        let given = self.load_scalar(home, base, leaf, &[]);
        let is_unit = self.is_position(given);
        self.builder.select(is_unit, bound, given)
    }

    /// Turns a built-in function's sampler or image into its position in the stage's list.
    pub(super) fn resolve_handle(&mut self, operand: &mut Operand) {
        if !operand.ty.is_handle() {
            return;
        }
        let mut position = self.builder.alu(Alu::LowWord, &[operand.values[0]]);
        if let Some([texture, image]) = self.first_slots() {
            let first =
                self.builder.u32(if matches!(operand.ty, Type::Opaque(Opaque::Image(_))) { image } else { texture });
            let (is_bound, resident) = (self.is_position(operand.values[0]), self.builder.add(position, first));
            position = self.builder.select(is_bound, position, resident);
        }
        operand.values[0] = self.builder.bitcast(position, Scalar::I32);
    }
}
