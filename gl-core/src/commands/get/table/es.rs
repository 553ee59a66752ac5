//! What comes from OpenGL ES, and what it answers differently.

use super::Row;
use crate::commands::legacy::es1::palettes::PALETTED_FORMATS;
use crate::gl;
use crate::objects::texture::format::InternalFormat;
use crate::value::Value;

pub(super) const ROWS: &[Row] = rows! { |context, units, name|
    All: PRIMITIVE_BOUNDING_BOX => context.state.pipeline().bounding_box;
    All: MULTISAMPLE_LINE_WIDTH_RANGE => [1.0, rasterizer::MAX_WIDTH];
    All: MULTISAMPLE_LINE_WIDTH_GRANULARITY => 0.125;
    Es: NUM_COMPRESSED_TEXTURE_FORMATS =>
        InternalFormat::compressed().filter(|format| format.is_compressed_in_es()).count();
    Es: COMPRESSED_TEXTURE_FORMATS =>
        Value::list(InternalFormat::compressed().filter(|format| format.is_compressed_in_es()).map(|format| format.name));
    Es: LAYER_PROVOKING_VERTEX | VIEWPORT_INDEX_PROVOKING_VERTEX => gl::LAST_VERTEX_CONVENTION;
    // Timers read the system's clock, which nothing disturbs.
    Es: GPU_DISJOINT_EXT => false;
    Es1: NUM_COMPRESSED_TEXTURE_FORMATS => PALETTED_FORMATS.count();
    Es1: COMPRESSED_TEXTURE_FORMATS => Value::list(PALETTED_FORMATS);
    Es1: MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES =>
        context.matrix_bits(units.texture, gl::MODELVIEW)?;
    Es1: PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES =>
        context.matrix_bits(units.texture, gl::PROJECTION)?;
    Es1: TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => context.matrix_bits(units.texture, gl::TEXTURE)?;
};
