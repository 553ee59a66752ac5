//! The names of the built-in types, and the dialects that have each.

use once_cell::race::OnceBox;
use rustc_hash::FxHashMap;
use shader_ir::{Dimension, TextureShape};

use super::{Numeric, Opaque, Scalar, TextureType, Type};
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{Gate, NEVER, since};

const NUMBERS: [(Scalar, &str, &str, Gate); 7] = [
    (Scalar::F32, "float", "", ALWAYS),
    (Scalar::I32, "int", "i", ALWAYS),
    (Scalar::Bool, "bool", "b", ALWAYS),
    (Scalar::U32, "uint", "u", INTEGERS),
    (Scalar::F64, "double", "d", DOUBLES),
    (Scalar::I64, "int64_t", "i64", LONG_INTEGERS),
    (Scalar::U64, "uint64_t", "u64", LONG_INTEGERS),
];

const DESKTOP_130: Gate = since(130, NEVER).or(EXT_gpu_shader4);
const ARRAY_1D: Gate = DESKTOP_130.or(EXT_texture_array);
const ARRAY_2D: Gate = INTEGERS.or(EXT_texture_array);
const RECTANGLE: Gate = since(140, NEVER).or(ARB_texture_rectangle);
const BUFFER: Gate = since(140, 320).or(EXT_gpu_shader4).or(OES_texture_buffer);
const CUBE_ARRAY: Gate = since(400, 320).or(ARB_texture_cube_map_array).or(OES_texture_cube_map_array);
const MULTISAMPLE: Gate = since(150, 310).or(ARB_texture_multisample);
const MULTISAMPLE_ARRAY: Gate =
    since(150, 320).or(ARB_texture_multisample).or(OES_texture_storage_multisample_2d_array);
const EXTERNAL: Gate = since(NEVER, NEVER).or(OES_EGL_image_external).or(OES_EGL_image_external_essl3);
const DESKTOP_IMAGES: Gate = since(420, NEVER).or(ARB_shader_image_load_store);
const LATE_IMAGES: Gate = since(420, 320).or(ARB_shader_image_load_store);

/// A shape, and the gates of its float sampler, integer samplers, shadow sampler and images.
type ShapeRow = (&'static str, Dimension, bool, Gate, Gate, Option<Gate>, Gate);

#[rustfmt::skip]
const SHAPES: [ShapeRow; 11] = [
    ("1D", Dimension::D1, false, DESKTOP, DESKTOP_130, Some(DESKTOP), DESKTOP_IMAGES),
    ("2D", Dimension::D2, false, ALWAYS, INTEGERS, Some(since(110, 300).or(EXT_shadow_samplers)), IMAGES),
    ("3D", Dimension::D3, false, since(110, 300).or(OES_texture_3D), INTEGERS, None, IMAGES),
    ("Cube", Dimension::Cube, false, ALWAYS, INTEGERS, Some(INTEGERS), IMAGES),
    ("2DRect", Dimension::Rectangle, false, RECTANGLE, since(140, NEVER).or(EXT_gpu_shader4), Some(RECTANGLE), DESKTOP_IMAGES),
    ("1DArray", Dimension::D1, true, ARRAY_1D, DESKTOP_130, Some(ARRAY_1D), DESKTOP_IMAGES),
    ("2DArray", Dimension::D2, true, ARRAY_2D, INTEGERS, Some(ARRAY_2D), IMAGES),
    ("CubeArray", Dimension::Cube, true, CUBE_ARRAY, CUBE_ARRAY, Some(CUBE_ARRAY), LATE_IMAGES.or(OES_texture_cube_map_array)),
    ("Buffer", Dimension::Buffer, false, BUFFER, BUFFER, None, LATE_IMAGES.or(OES_texture_buffer)),
    ("2DMS", Dimension::Multisample, false, MULTISAMPLE, MULTISAMPLE, None, DESKTOP_IMAGES),
    ("2DMSArray", Dimension::Multisample, true, MULTISAMPLE_ARRAY, MULTISAMPLE_ARRAY, None, DESKTOP_IMAGES),
];

/// Every sampler and image type.
pub fn texture_types() -> impl Iterator<Item = (Opaque, Gate)> {
    let shape = TextureShape { dimension: Dimension::D2, array: false };
    let external = TextureType { shape, scalar: Scalar::F32, shadow: false, external: true };
    let ordinary = SHAPES.into_iter().flat_map(|(_, dimension, array, float, integer, shadow, image)| {
        let of = move |scalar, shadow| TextureType {
            shape: TextureShape { dimension, array },
            scalar,
            shadow,
            external: false,
        };
        let colors = [(Scalar::F32, float), (Scalar::I32, integer), (Scalar::U32, integer)].into_iter();
        colors
            .flat_map(move |(scalar, gate)| {
                [(Opaque::Sampler(of(scalar, false)), gate), (Opaque::Image(of(scalar, false)), image)]
            })
            .chain(shadow.map(|gate| (Opaque::Sampler(of(Scalar::F32, true)), gate)))
    });
    ordinary.chain([(Opaque::Sampler(external), EXTERNAL)])
}

type Table = FxHashMap<String, (Type, Gate)>;

fn types_by_name() -> Table {
    let mut table = FxHashMap::default();
    for (scalar, _, prefix, gate) in NUMBERS {
        for (columns, rows) in (1..=4).flat_map(|columns| (1..=4).map(move |rows| (columns, rows))) {
            let numeric = Numeric { scalar, columns, rows };
            if columns > 1 && (rows == 1 || !scalar.is_float()) {
                continue;
            }
            table.insert(numeric_name(numeric), (Type::Numeric(numeric), gate));
            if columns > 1 {
                let gate = if scalar == Scalar::F32 { V120 } else { gate };
                table.insert(format!("{prefix}mat{columns}x{rows}"), (Type::Numeric(numeric), gate));
            }
        }
    }
    let counters = (Opaque::AtomicCounter, ATOMIC_COUNTERS);
    table.extend(
        texture_types().chain([counters]).map(|(opaque, gate)| (opaque_name(opaque), (Type::Opaque(opaque), gate))),
    );
    table
}

pub fn builtin_type(name: &str) -> Option<&'static (Type, Gate)> {
    static BY_NAME: OnceBox<Table> = OnceBox::new();
    BY_NAME.get_or_init(|| Box::new(types_by_name())).get(name)
}

fn number_names(scalar: Scalar) -> (&'static str, &'static str) {
    NUMBERS.iter().find(|row| row.0 == scalar).map_or(("?", "?"), |row| (row.1, row.2))
}

pub fn numeric_name(Numeric { scalar, columns, rows }: Numeric) -> String {
    let (name, prefix) = number_names(scalar);
    match (columns, rows) {
        (1, 1) => name.to_owned(),
        (1, _) => format!("{prefix}vec{rows}"),
        _ if columns == rows => format!("{prefix}mat{rows}"),
        _ => format!("{prefix}mat{columns}x{rows}"),
    }
}

/// Such as `2DArray`.
pub fn shape_name(shape: TextureShape) -> &'static str {
    SHAPES.iter().find(|row| (row.1, row.2) == (shape.dimension, shape.array)).map_or("", |row| row.0)
}

pub fn opaque_name(opaque: Opaque) -> String {
    let (kind, TextureType { shape, scalar, shadow, .. }) = match opaque {
        Opaque::Sampler(texture) if texture.external => return "samplerExternalOES".to_owned(),
        Opaque::Sampler(texture) => ("sampler", texture),
        Opaque::Image(texture) => ("image", texture),
        Opaque::AtomicCounter => return "atomic_uint".to_owned(),
    };
    let shape = shape_name(shape);
    format!("{}{kind}{shape}{}", number_names(scalar).1, if shadow { "Shadow" } else { "" })
}
