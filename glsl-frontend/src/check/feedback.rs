//! The layout qualifiers of transform feedback (GLSL 4.60 §4.4.2.1).

use super::Checker;
use crate::link::{feedback_alignment, feedback_bytes};
use crate::log::{Result, require};
use crate::qualifiers::{Key, LayoutQualifiers, Storage};
use crate::types::{Field, Type, contents};

pub const FEEDBACK_KEYS: [Key; 3] = [Key::XfbBuffer, Key::XfbOffset, Key::XfbStride];

fn check_offset(ty: &Type, offset: u32) -> Result {
    let alignment = feedback_alignment(ty);
    require!(offset.is_multiple_of(alignment), "`xfb_offset` must be a multiple of {alignment} here");
    require!(!ty.contains(contents::UNSIZED_ARRAY), "an array with no size takes no `xfb_offset`");
    Ok(())
}

impl Checker<'_> {
    /// The buffer that a declaration with this layout belongs to.
    fn feedback_buffer(&self, layout: &LayoutQualifiers) -> u32 {
        let default = || self.default_layouts.get(&Storage::Out)?.get(Key::XfbBuffer);
        layout.get(Key::XfbBuffer).or_else(default).unwrap_or(0)
    }

    /// Moves any stride to the shader's list. Only a declaration with an offset keeps a buffer.
    pub(super) fn settle_feedback(&mut self, ty: &Type, layout: &mut LayoutQualifiers) -> Result {
        if !FEEDBACK_KEYS.iter().any(|&key| layout.has(key)) {
            return Ok(());
        }
        let (buffer, stride) = (self.feedback_buffer(layout), layout.take(Key::XfbStride));
        let alignment = feedback_alignment(ty);
        require!(
            stride.is_none_or(|stride| stride.is_multiple_of(alignment)),
            "`xfb_stride` must be a multiple of {alignment} here"
        );
        let strides = &mut self.unit.feedback_strides;
        let conflicts =
            |&(other, given): &(u32, Option<u32>)| other == buffer && given.zip(stride).is_some_and(|(a, b)| a != b);
        require!(!strides.iter().any(conflicts), "buffer {buffer} already has another `xfb_stride`");
        if !strides.contains(&(buffer, stride)) {
            strides.push((buffer, stride));
        }
        layout.take(Key::XfbBuffer);
        if let Some(offset) = layout.get(Key::XfbOffset) {
            layout.set(Key::XfbBuffer, buffer);
            check_offset(ty, offset)?;
        }
        Ok(())
    }

    /// Hands a block's buffer and offset on to its members.
    pub(super) fn settle_block_feedback(&mut self, block: &mut LayoutQualifiers, fields: &mut [Field]) -> Result {
        let (buffer, mut next) = (self.feedback_buffer(block), block.take(Key::XfbOffset));
        let alignment = fields.iter().map(|field| feedback_alignment(&field.ty)).max().unwrap_or(4);
        for given in [next, block.get(Key::XfbStride)].into_iter().flatten() {
            require!(
                given.is_multiple_of(alignment),
                "the block's `xfb_offset` and `xfb_stride` must be multiples of {alignment}"
            );
        }
        self.settle_feedback(&Type::FLOAT, block)?;
        for Field { name, ty, qualifiers } in fields {
            let layout = &mut qualifiers.layout;
            require!(
                layout.get(Key::XfbBuffer).is_none_or(|own| own == buffer),
                "member `{name}` must be in its block's `xfb_buffer`"
            );
            if let Some(next) = &mut next {
                let offset = layout.get(Key::XfbOffset).unwrap_or(next.next_multiple_of(feedback_alignment(ty)));
                layout.set(Key::XfbOffset, offset);
                *next = offset + feedback_bytes(ty);
                require!(*next <= 4 * self.limits.feedback_components, "member `{name}` lies past the largest stride");
            }
            if FEEDBACK_KEYS.iter().any(|&key| layout.has(key)) {
                layout.set(Key::XfbBuffer, buffer);
                self.settle_feedback(ty, layout)?;
            }
        }
        Ok(())
    }
}
