//! The `GLenum` by which reflection names each type (GL 4.6 table 7.3).

use glsl_frontend::{BasicType, Numeric, Opaque, TextureType};
use shader_ir::Type;

use crate::gl::*;
use crate::objects::texture::target::TextureTarget;

/// By columns, then rows, from two each.
const FLOAT_MATRICES: [[GLenum; 3]; 3] = [
    [FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
    [FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
    [FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
];

const DOUBLE_MATRICES: [[GLenum; 3]; 3] = [
    [DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
    [DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
    [DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
];

fn numeric_name(Numeric { scalar, columns, rows }: Numeric) -> GLenum {
    let (column, row) = (usize::from(columns) - 1, usize::from(rows) - 1);
    match scalar {
        Type::F32 if column > 0 => FLOAT_MATRICES[column - 1][row - 1],
        Type::F64 if column > 0 => DOUBLE_MATRICES[column - 1][row - 1],
        Type::F32 => [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4][row],
        Type::F64 => [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4][row],
        Type::Bool => [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4][row],
        Type::I64 => [INT64_ARB, INT64_VEC2_ARB, INT64_VEC3_ARB, INT64_VEC4_ARB][row],
        Type::U64 => {
            [UNSIGNED_INT64_ARB, UNSIGNED_INT64_VEC2_ARB, UNSIGNED_INT64_VEC3_ARB, UNSIGNED_INT64_VEC4_ARB][row]
        }
        Type::I32 => [INT, INT_VEC2, INT_VEC3, INT_VEC4][row],
        Type::U32 => [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4][row],
    }
}

/// The float, signed, unsigned and shadow samplers of a target, and its float image.
#[rustfmt::skip]
fn texture_names(texture: TextureType) -> [GLenum; 5] {
    use TextureTarget::*;
    match TextureTarget::of_type(texture) {
        External => [SAMPLER_EXTERNAL_OES, NONE, NONE, NONE, NONE],
        D1 => [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D, SAMPLER_1D_SHADOW, IMAGE_1D],
        D2 => [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D, SAMPLER_2D_SHADOW, IMAGE_2D],
        D3 => [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D, NONE, IMAGE_3D],
        Cube => [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE, SAMPLER_CUBE_SHADOW, IMAGE_CUBE],
        Rectangle => [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT, SAMPLER_2D_RECT_SHADOW, IMAGE_2D_RECT],
        D1Array => [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY, SAMPLER_1D_ARRAY_SHADOW, IMAGE_1D_ARRAY],
        D2Array => [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY, SAMPLER_2D_ARRAY_SHADOW, IMAGE_2D_ARRAY],
        CubeArray => [
            SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY,
            SAMPLER_CUBE_MAP_ARRAY_SHADOW, IMAGE_CUBE_MAP_ARRAY,
        ],
        Buffer => [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER, NONE, IMAGE_BUFFER],
        Multisample => [
            SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE,
            NONE, IMAGE_2D_MULTISAMPLE,
        ],
        MultisampleArray => [
            SAMPLER_2D_MULTISAMPLE_ARRAY, INT_SAMPLER_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            NONE, IMAGE_2D_MULTISAMPLE_ARRAY,
        ],
    }
}

pub fn type_name(ty: BasicType) -> GLenum {
    let kind =
        |texture: TextureType| usize::from(texture.scalar == Type::I32) + 2 * usize::from(texture.scalar == Type::U32);
    match ty {
        BasicType::Numeric(numeric) => numeric_name(numeric),
        BasicType::Opaque(Opaque::Sampler(texture)) => {
            texture_names(texture)[if texture.shadow { 3 } else { kind(texture) }]
        }
        // The registry lists the float images, then the signed and the unsigned ones in the same order.
        BasicType::Opaque(Opaque::Image(image)) => {
            texture_names(image)[4] + kind(image) as u32 * (INT_IMAGE_1D - IMAGE_1D)
        }
        BasicType::Opaque(Opaque::AtomicCounter) => UNSIGNED_INT_ATOMIC_COUNTER,
    }
}
