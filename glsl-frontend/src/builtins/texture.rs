//! The texture functions (GLSL 4.60 §8.9), worked out from the shape of each sampler type.

use shader_ir::{Builder, Dimension, Lookup, TextureArgs, TextureShape, Value};

use super::image::add_image_functions;
use super::signature::parameter;
use super::{Body, Demand, Overload, Table};
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{FRAGMENT, Gate, NEVER, VERTEX, only_with, since};
use crate::lower::{Operand, Scalars};
use crate::qualifiers::Storage;
use crate::types::{Opaque, Scalar, TextureType, Type, shape_name, texture_types};

/// GLSL ES 3.00 dropped `texture2D` and its kin.
const OLD_NAMES_IN_ES: Gate = since(NEVER, NEVER).tolerated_since(NEVER, 300);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Offsets {
    None,
    One,
    Four,
}

/// One form of texture function. Its arguments are the sampler, the coordinates, a reference that is not among them,
/// a level or gradients, offsets, and a bias or a component.
#[derive(Clone, Copy)]
pub struct TextureCall {
    /// `Gather(1)` stands for the forms that take a component.
    lookup: Lookup,
    /// The size of the coordinate vector whose last component divides the others.
    projection: Option<u8>,
    offsets: Offsets,
    /// With `Size`: the number of levels or samples is wanted.
    counts: bool,
}

const fn call(lookup: Lookup) -> TextureCall {
    TextureCall { lookup, projection: None, offsets: Offsets::None, counts: false }
}

fn axes(texture: TextureType) -> u8 {
    texture.shape.dimension.coordinates() as u8
}

/// The coordinates and the layer.
pub(super) fn address_len(texture: TextureType) -> u8 {
    axes(texture) + u8::from(texture.shape.array)
}

pub(super) fn size_type(texture: TextureType) -> Type {
    Type::vector(Scalar::I32, address_len(texture) - u8::from(texture.shape.dimension == Dimension::Cube))
}

fn has_levels(texture: TextureType) -> bool {
    !matches!(texture.shape.dimension, Dimension::Rectangle | Dimension::Buffer | Dimension::Multisample)
}

impl TextureCall {
    fn compares(self, texture: TextureType) -> bool {
        texture.shadow && !matches!(self.lookup, Lookup::Size | Lookup::QueryLevel)
    }

    /// Where the reference stands among the coordinates, if it does.
    fn packed_reference(self, texture: TextureType) -> Option<u8> {
        let fits = self.compares(texture) && !matches!(self.lookup, Lookup::Gather(_)) && address_len(texture) < 4;
        fits.then(|| address_len(texture).max(2))
    }

    fn takes_level(self, texture: TextureType) -> bool {
        match self.lookup {
            Lookup::Level => true,
            Lookup::Fetch => has_levels(texture) || texture.shape.dimension == Dimension::Multisample,
            Lookup::Size => has_levels(texture) && !self.counts,
            _ => false,
        }
    }

    fn overload(self, texture: TextureType, gate: Gate) -> Overload {
        let is_integer = matches!(self.lookup, Lookup::Fetch | Lookup::Size);
        let number = |len: u8| Type::vector(if is_integer { Scalar::I32 } else { Scalar::F32 }, len);
        let packed_reference = self.packed_reference(texture);
        let (mut types, mut demands) = (vec![Type::Opaque(Opaque::Sampler(texture))], Vec::new());
        match self.lookup {
            Lookup::Size => {}
            Lookup::QueryLevel => types.push(number(axes(texture))),
            _ => types
                .push(number(self.projection.or(packed_reference.map(|at| at + 1)).unwrap_or(address_len(texture)))),
        }
        types.extend((self.compares(texture) && packed_reference.is_none()).then_some(Type::FLOAT));
        types.extend(self.takes_level(texture).then(|| number(1)));
        if self.lookup == Lookup::Gradient {
            types.extend([number(axes(texture)), number(axes(texture))]);
        }
        let is_gather = matches!(self.lookup, Lookup::Gather(_));
        let offset = Type::vector(Scalar::I32, axes(texture));
        let mut add = |ty: Type, demand: Demand| {
            demands.push((types.len(), demand));
            types.push(ty);
        };
        match self.offsets {
            Offsets::None => {}
            Offsets::One => add(offset, if is_gather { Demand::GatherOffset } else { Demand::TexelOffset }),
            Offsets::Four => add(Type::Array(offset.into(), 4), Demand::Constant),
        }
        match self.lookup {
            Lookup::Gather(1) => add(Type::INT, Demand::Component),
            Lookup::Bias => types.push(Type::FLOAT),
            _ => {}
        }
        let result = match self.lookup {
            Lookup::Size if self.counts => Type::INT,
            Lookup::Size => size_type(texture),
            Lookup::QueryLevel => number(2),
            _ => Type::vector(texture.scalar, if texture.shadow && !is_gather { 1 } else { 4 }),
        };
        let gate = if matches!(self.lookup, Lookup::Bias | Lookup::QueryLevel) { gate.only_in(FRAGMENT) } else { gate };
        let parameters = types.into_iter().map(|ty| parameter(ty, Storage::In)).collect();
        Overload { parameters, result, gate, demands, body: Body::Texture(self) }
    }

    pub(super) fn lower(self, builder: &mut Builder, operands: &[Operand], result: &Type) -> Scalars {
        let (Type::Opaque(Opaque::Sampler(texture)), Some(result)) = (&operands[0].ty, result.numeric()) else {
            return Scalars::new();
        };
        let (texture, axes) = (*texture, usize::from(axes(*texture)));
        let mut rest = operands[1..].iter().map(|operand| operand.values.as_slice());
        let mut next = |is_present: bool| if is_present { rest.next().unwrap_or_default() } else { &[] };
        let triple = |values: &[Value]| std::array::from_fn(|axis| values.get(axis).copied());

        let mut address = Scalars::from_slice(next(self.lookup != Lookup::Size));
        if let Some(divisor) = self.projection.and_then(|_| address.pop()) {
            address.iter_mut().for_each(|value| *value = builder.div(*value, divisor));
        }
        let mut arguments = TextureArgs::new(operands[0].values[0], &address[..axes.min(address.len())]);
        arguments.layer = address.get(axes).copied().filter(|_| texture.shape.array);
        arguments.reference = match self.packed_reference(texture) {
            Some(at) => Some(address[usize::from(at)]),
            None => next(self.compares(texture)).first().copied(),
        };
        let needs_level = matches!(self.lookup, Lookup::Fetch | Lookup::Size);
        arguments.level =
            next(self.takes_level(texture)).first().copied().or_else(|| needs_level.then(|| builder.i32(0)));
        arguments.gradients = [(); 2].map(|()| triple(next(self.lookup == Lookup::Gradient)));
        let offsets = next(self.offsets != Offsets::None);
        let mut lookup = self.lookup;
        match (lookup, next(true).first()) {
            (Lookup::Gather(_), Some(&component)) => {
                lookup = Lookup::Gather(builder.as_constant(component).unwrap_or(0) as u8)
            }
            (_, bias) => arguments.level = arguments.level.or(bias.copied()),
        }

        let mut sample = |offsets: &[Value]| {
            builder.texture(
                texture.shape,
                lookup,
                &TextureArgs { offsets: triple(offsets), ..arguments },
                result.scalar,
            )
        };
        // Each of four offsets names the texel that a gather gives last.
        match self.offsets {
            Offsets::Four => offsets.chunks(axes).map(|offset| sample(offset)[3]).collect(),
            _ if self.counts => Scalars::from_slice(&sample(offsets)[3..]),
            _ => Scalars::from_slice(&sample(offsets)[..result.components()]),
        }
    }
}

/// The filtered lookups that a sampler type has, without offsets.
fn filtered_calls(texture: TextureType) -> Vec<TextureCall> {
    let TextureType { shape, shadow, .. } = texture;
    let is_cube = shape.dimension == Dimension::Cube;
    if matches!(shape.dimension, Dimension::Buffer | Dimension::Multisample) {
        return Vec::new();
    }
    let lookups = [
        (Lookup::Sample, true),
        (Lookup::Bias, has_levels(texture) && !(shadow && shape.array && shape.dimension != Dimension::D1)),
        (Lookup::Level, has_levels(texture) && !(shadow && address_len(texture) > 2)),
        (Lookup::Gradient, !(shadow && is_cube && shape.array)),
    ];
    let mut projections = vec![None];
    if !is_cube && !shape.array {
        projections.push(Some(4));
        projections.extend((!shadow && axes(texture) < 3).then_some(Some(axes(texture) + 1)));
    }
    let lookups = lookups.into_iter().filter(|row| row.1).map(|row| row.0);
    lookups
        .flat_map(|lookup| projections.iter().map(move |&projection| TextureCall { projection, ..call(lookup) }))
        .collect()
}

impl TextureCall {
    /// What follows `texture` or `texture2D` in its name.
    fn suffix(self) -> String {
        let lookup = match self.lookup {
            Lookup::Level => "Lod",
            Lookup::Gradient => "Grad",
            _ => "",
        };
        [if self.projection.is_some() { "Proj" } else { "" }, lookup].concat()
    }
}

fn add_lookups(table: &mut Table, texture: TextureType) {
    let takes_offsets =
        !matches!(texture.shape.dimension, Dimension::Cube | Dimension::Buffer | Dimension::Multisample);
    let is_cube_array = texture.shape == TextureShape { dimension: Dimension::Cube, array: true };
    let basic = if is_cube_array { V130.or(ARB_texture_cube_map_array) } else { V130 };
    let fetches = (!texture.shadow && texture.shape.dimension != Dimension::Cube)
        .then(|| ("texelFetch".to_owned(), call(Lookup::Fetch)));
    for (name, call) in
        filtered_calls(texture).into_iter().map(|call| (format!("texture{}", call.suffix()), call)).chain(fetches)
    {
        table.add(&name, call.overload(texture, basic));
        if takes_offsets {
            let is_late = texture.shadow && address_len(texture) > 2 && call.lookup == Lookup::Sample;
            let gate = if is_late { since(130, NEVER).or(EXT_texture_shadow_lod) } else { V130 };
            table.add(&(name + "Offset"), TextureCall { offsets: Offsets::One, ..call }.overload(texture, gate));
        }
    }
    if texture.shadow && address_len(texture) > 2 {
        let (gate, is_cube) = (only_with(EXT_texture_shadow_lod), texture.shape.dimension == Dimension::Cube);
        let biased = texture.shape.array.then_some(("texture", Lookup::Bias));
        for (name, lookup) in biased.into_iter().chain([("textureLod", Lookup::Level)]) {
            table.add(name, call(lookup).overload(texture, gate));
            if !is_cube {
                table.add(
                    &format!("{name}Offset"),
                    TextureCall { offsets: Offsets::One, ..call(lookup) }.overload(texture, gate),
                );
            }
        }
    }
    table.add("textureSize", call(Lookup::Size).overload(texture, basic));
    let count = TextureCall { counts: true, ..call(Lookup::Size) };
    if has_levels(texture) {
        table.add("textureQueryLevels", count.overload(texture, since(430, NEVER).or(ARB_texture_query_levels)));
        table.add(
            "textureQueryLod",
            call(Lookup::QueryLevel).overload(texture, since(400, NEVER).or(ARB_texture_query_lod)),
        );
        table.add(
            "textureQueryLOD",
            call(Lookup::QueryLevel).overload(texture, only_with(ARB_texture_query_lod).or(EXT_texture_query_lod)),
        );
    } else if texture.shape.dimension == Dimension::Multisample {
        table.add("textureSamples", count.overload(texture, since(450, NEVER).or(ARB_shader_texture_image_samples)));
    }
}

fn add_gathers(table: &mut Table, texture: TextureType) {
    let dimension = texture.shape.dimension;
    if !matches!(dimension, Dimension::D2 | Dimension::Rectangle | Dimension::Cube) {
        return;
    }
    if texture.shape == (TextureShape { dimension: Dimension::D2, array: false }) && !texture.shadow {
        table.add("texture4", call(Lookup::Gather(0)).overload(texture, only_with(AMD_texture_texture4)));
    }
    let forms = [
        ("textureGather", Offsets::None),
        ("textureGatherOffset", Offsets::One),
        ("textureGatherOffsets", Offsets::Four),
    ];
    for (name, offsets) in forms.into_iter().filter(|form| form.1 == Offsets::None || dimension != Dimension::Cube) {
        for component in 0..=u8::from(!texture.shadow) {
            let gate = if offsets == Offsets::Four { GPU_SHADER5 } else { since(400, 310).or(ARB_gpu_shader5) };
            let is_basic =
                component == 0 && !texture.shadow && offsets != Offsets::Four && dimension != Dimension::Rectangle;
            let gate = if is_basic { gate.or(ARB_texture_gather) } else { gate };
            table.add(name, TextureCall { offsets, ..call(Lookup::Gather(component)) }.overload(texture, gate));
        }
    }
}

/// The functions that name their sampler's shape, such as `texture2DProj`. Core shaders go on using them.
fn add_legacy_lookups(table: &mut Table, texture: TextureType) {
    let TextureType { shape, shadow, .. } = texture;
    let (shape_name, gate) = match (shape.dimension, shape.array, shadow) {
        (Dimension::D1, false, _) => ("1D", DESKTOP),
        (Dimension::D2, false, _) => ("2D", DESKTOP),
        (Dimension::D3, false, _) => ("3D", DESKTOP.or(OES_texture_3D)),
        (Dimension::Cube, false, false) => ("Cube", DESKTOP),
        (Dimension::Rectangle, ..) => ("2DRect", since(140, NEVER).or(ARB_texture_rectangle)),
        (Dimension::D1, true, _) => ("1DArray", only_with(EXT_texture_array)),
        (Dimension::D2, true, _) => ("2DArray", only_with(EXT_texture_array)),
        _ => return,
    };
    // Those that an extension brought stay.
    let is_deprecated = !shape.array && shape.dimension != Dimension::Rectangle;
    let plain = |gate: Gate| if is_deprecated { gate.deprecated() } else { gate };
    let gate = plain(gate);
    let is_in_es = !shadow && matches!(shape_name, "2D" | "Cube");
    let es_only = since(NEVER, 100).legacy();
    for call in filtered_calls(texture) {
        let name = format!("{}{shape_name}{}", if shadow { "shadow" } else { "texture" }, call.suffix());
        let mut add = |suffix: &str, gate: Gate, components: u8| {
            let result = Type::vector(Scalar::F32, components);
            table.add(&[&name, suffix].concat(), Overload { result, ..call.overload(texture, gate) });
        };
        match call.lookup {
            Lookup::Gradient if shape.array => {}
            Lookup::Gradient => add("ARB", only_with(ARB_shader_texture_lod), 4),
            // Before GLSL 1.30, only vertex shaders choose a level.
            Lookup::Level if !shape.array => {
                add("", gate.only_in(VERTEX), 4);
                add("", plain(since(130, NEVER).or(ARB_shader_texture_lod)).only_in(!VERTEX), 4);
            }
            _ => add("", gate, 4),
        }
        if (is_in_es || shape_name == "3D") && call.lookup != Lookup::Gradient {
            add("", OLD_NAMES_IN_ES, 4);
        }
        match call.lookup {
            Lookup::Sample if shadow && shape_name == "2D" => add("EXT", only_with(EXT_shadow_samplers), 1),
            _ if !is_in_es => {}
            Lookup::Sample | Lookup::Bias => add("", es_only, 4),
            lookup => {
                add("EXT", only_with(EXT_shader_texture_lod), 4);
                if lookup == Lookup::Level {
                    add("", es_only.only_in(VERTEX), 4);
                }
            }
        }
    }
}

/// EXT_gpu_shader4 has GLSL 1.30's functions, under names that give the sampler's shape.
fn add_shader4_functions(table: &mut Table, texture: TextureType) {
    let (gate, shape) = (only_with(EXT_gpu_shader4), shape_name(texture.shape));
    if texture.shape.dimension == Dimension::Multisample || shape == "CubeArray" {
        return;
    }
    let kind = if texture.shadow { "shadow" } else { "texture" };
    let lookups = filtered_calls(texture).into_iter().map(|call| (format!("{kind}{shape}{}", call.suffix()), call));
    let fetch = (!texture.shadow && shape != "Cube").then(|| (format!("texelFetch{shape}"), call(Lookup::Fetch)));
    for (name, call) in lookups.chain(fetch) {
        let result = Type::vector(texture.scalar, 4);
        table.add(&name, Overload { result: result.clone(), ..call.overload(texture, gate) });
        if !matches!(shape, "Cube" | "Buffer") {
            let with_offset = TextureCall { offsets: Offsets::One, ..call }.overload(texture, gate);
            table.add(&(name + "Offset"), Overload { result, ..with_offset });
        }
    }
    table.add(&format!("textureSize{shape}"), call(Lookup::Size).overload(texture, gate));
}

/// An external image has one level, and few functions.
fn add_external_functions(table: &mut Table, texture: TextureType) {
    let (old, new) = (only_with(OES_EGL_image_external).legacy(), only_with(OES_EGL_image_external_essl3));
    for call in filtered_calls(texture).into_iter().filter(|call| matches!(call.lookup, Lookup::Sample | Lookup::Bias))
    {
        table.add(&format!("texture{}", call.suffix()), call.overload(texture, new));
        if call.lookup == Lookup::Sample {
            table.add(&format!("texture2D{}", call.suffix()), call.overload(texture, old));
            table.add(&format!("texture2D{}", call.suffix()), call.overload(texture, OLD_NAMES_IN_ES));
        }
    }
    table.add("textureSize", call(Lookup::Size).overload(texture, new));
    table.add("texelFetch", call(Lookup::Fetch).overload(texture, new));
}

pub(super) fn add_to(table: &mut Table) {
    for (opaque, _) in texture_types() {
        match opaque {
            Opaque::Sampler(texture) if texture.external => add_external_functions(table, texture),
            Opaque::Sampler(texture) => {
                add_lookups(table, texture);
                add_gathers(table, texture);
                add_shader4_functions(table, texture);
                if texture.scalar == Scalar::F32 {
                    add_legacy_lookups(table, texture);
                }
            }
            Opaque::Image(image) => add_image_functions(table, image),
            Opaque::AtomicCounter => {}
        }
    }
}
