//! What `ARB_bindless_texture` lets samplers and images do.

use super::Checker;
use super::layout::format_scalar;
use crate::language::gates;
use crate::log::{Result, require};
use crate::qualifiers::{Key, Qualifiers};
use crate::tree::ExprId;
use crate::types::{Contents, Opaque, Scalar, Type, contents};

const WORD_PAIR: Type = Type::vector(Scalar::U32, 2);

impl Checker<'_> {
    /// Whether `ty` holds something that only uniforms and `in` parameters can.
    pub(super) fn is_opaque(&self, ty: &Type) -> bool {
        ty.contains(if self.has(gates::HANDLES) { contents::COUNTER } else { contents::OPAQUE })
    }

    /// Whether this constructor turns a handle into a `uvec2`, or makes one.
    pub(super) fn converts_handle(&self, ty: &Type, arguments: &[ExprId]) -> bool {
        let [argument] = *arguments else { return false };
        let given = &self.unit[argument].ty;
        let converts = *ty == WORD_PAIR && given.is_handle() || ty.is_handle() && (*given == WORD_PAIR || given == ty);
        converts && self.has(gates::HANDLES)
    }

    /// Checks the format of an image that is not a plain uniform, and drops it, since the handle decides the format.
    pub(super) fn take_image_format(&self, ty: &Type, qualifiers: &mut Qualifiers) -> Result {
        if let Type::Opaque(Opaque::Image(image)) = ty.innermost()
            && self.has(gates::HANDLES)
            && let Some(format) = qualifiers.layout.take(Key::Format)
        {
            require!(format_scalar(format) == image.scalar, "the format does not fit `{ty}`");
        }
        Ok(())
    }

    /// Takes the keys that say whether a uniform is bindless, and gives those under which it is.
    pub(super) fn take_bindless_keys(&self, ty: &Type, qualifiers: &mut Qualifiers) -> Result<Vec<Key>> {
        const KINDS: [(Key, Contents); 2] =
            [(Key::BindlessSampler, contents::SAMPLER), (Key::BindlessImage, contents::IMAGE)];
        let mut keys = Vec::new();
        for (key, kind) in KINDS {
            let given = qualifiers.layout.take(key);
            require!(given.is_none() || ty.contains(kind), "{} does not apply to `{ty}`", super::key_name(key));
            keys.extend((ty.contains(kind) && given.or(self.unit.layout.get(key)) == Some(1)).then_some(key));
        }
        Ok(keys)
    }
}
