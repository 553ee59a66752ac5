//! Shaders for rectangles of pixels, whose fragments go through the same fragment stage as any others.
//!
//! The caller gives clip positions at location 0, texel coordinates in its image at location 1, and the raster
//! position's values at the legacy locations. Its image is the texture after the fragment stage's own.

use shader_ir::passes::{Rewrite, rewrite};
use shader_ir::{
    Builder, Dimension, Interpolation, Lookup, Op, Shader, Slot, System, TextureArgs, TextureShape, Type, Value,
    attribute,
};

use super::code::Code;
use crate::limits::MAX_TEXTURE_COORDS;

const IMAGE_LOCATION: u8 = 1;
const IMAGE_COORDINATES: Slot = Slot::GENERIC.offset(Slot::GENERIC_WORDS as usize - 2);

/// What the image gives each fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PixelSource {
    /// The primary colour.
    Color,
    /// Whether it exists: not where red is zero.
    Bitmap,
    /// Its depth, in red.
    Depth,
}

pub fn write_vertex_stage(code: &Code) {
    code.output(Slot::POSITION, &code.attribute(attribute::POSITION));
    code.output(IMAGE_COORDINATES, &code.attribute(IMAGE_LOCATION)[..2]);
    code.output(Slot::FRONT_COLOR, &code.attribute(attribute::COLOR));
    code.output(Slot::FRONT_COLOR.offset(4), &code.attribute(attribute::SECONDARY_COLOR));
    code.output(Slot::FOG_COORD, &code.attribute(attribute::FOG_COORD)[..1]);
    for unit in 0..MAX_TEXTURE_COORDS {
        code.output(Slot::TEX_COORD.offset(unit * 4), &code.attribute(attribute::TEX_COORD + unit as u8));
    }
}

impl PixelSource {
    /// `image` is the position of the image among the fragment stage's textures.
    pub fn apply(self, shader: Shader, image: usize) -> Shader {
        let texel = |builder: &mut Builder| -> [Value; 4] {
            let coordinates = [0, 1].map(|axis| builder.varying(IMAGE_COORDINATES.offset(axis), Interpolation::Linear));
            let mut arguments = TextureArgs::new(builder.u32(image as u32), &coordinates);
            arguments.level = Some(builder.f32(0.0));
            builder.texture(
                TextureShape { dimension: Dimension::Rectangle, array: false },
                Lookup::Level,
                &arguments,
                Type::F32,
            )
        };
        let mut builder = Builder::resume(rewrite(shader, |builder, inst| match (self, inst.op) {
            (Self::Color, Op::Varying { slot, .. }) => slot
                .within(Slot::FRONT_COLOR, 4)
                .map_or(Rewrite::Keep, |channel| Rewrite::Replace(texel(builder)[channel])),
            (Self::Depth, Op::System(System::FragCoord(2))) => Rewrite::Replace(texel(builder)[0]),
            _ => Rewrite::Keep,
        }));
        if self == Self::Bitmap {
            let (bit, zero) = (texel(&mut builder)[0], builder.f32(0.0));
            let is_clear = builder.equal(bit, zero);
            builder.effect(Op::Discard, &[is_clear]);
        }
        let shader = builder.finish();
        if self != Self::Depth || shader.uses(|op| op == Op::Output(Slot::FRAG_DEPTH)) {
            return shader;
        }
        let mut builder = Builder::resume(shader);
        let depth = texel(&mut builder)[0];
        builder.output(Slot::FRAG_DEPTH, depth);
        builder.finish()
    }
}
