//! Layout qualifiers, and declarations that have nothing else (GLSL 4.60 §4.4).

use glsl_lang::ast::{self, LayoutQualifierSpecData as Spec};
use shader_ir::{Primitive, Spacing, Stage};

use super::Checker;
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{CONTROL, EVALUATION, FRAGMENT, GEOMETRY, Gate, NEVER, VERTEX, only_with, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{BlockLayout, Key, LayoutQualifiers, Qualifiers, Storage};
use crate::tree::ExprKind;
use crate::types::{Scalar, Type};

/// Larger values are cut to this, which is above every limit, and low enough that no sum of offsets overflows.
const MAX_VALUE: u32 = 1 << 26;
/// The same for places in a block, which may be larger than that.
const MAX_BYTE_VALUE: u32 = 1 << 28;

const LOCATIONS: Gate = ATTRIBUTE_LOCATIONS.or(ARB_separate_shader_objects).or(ARB_explicit_uniform_location);
const BINDINGS: Gate = ANY_QUALIFIER_ORDER
    .or(ARB_shader_atomic_counters)
    .or(ARB_shader_storage_buffer_object)
    .or(ARB_shader_image_load_store);
const BLOCKS: Gate = UNIFORM_BLOCKS.or(ARB_shader_storage_buffer_object);
const CONVENTIONS: Gate = since(150, NEVER).or(ARB_fragment_coord_conventions).only_in(FRAGMENT);
const DEPTH: Gate = since(420, NEVER).or(ARB_conservative_depth).or(AMD_conservative_depth).only_in(FRAGMENT);
const FEEDBACK: Gate = ENHANCED_LAYOUTS.only_in(VERTEX | CONTROL | EVALUATION | GEOMETRY);
const BLENDING: Gate = since(NEVER, 320).or(KHR_blend_equation_advanced).only_in(FRAGMENT);
const INTERLOCK: Gate = only_with(ARB_fragment_shader_interlock).only_in(FRAGMENT);
const IN_GEOMETRY: Gate = ALWAYS.only_in(GEOMETRY);
const IN_EVALUATION: Gate = ALWAYS.only_in(EVALUATION);

/// Each name with its key, the value that it stands for unless it takes one, and its gate.
#[rustfmt::skip]
const NAMES: &[(&str, Key, Option<u32>, Gate)] = &[
    ("location", Key::Location, None, LOCATIONS),
    ("component", Key::Component, None, ENHANCED_LAYOUTS),
    ("index", Key::Index, None, since(330, NEVER).or(ARB_explicit_attrib_location).or(ARB_explicit_uniform_location).or(EXT_blend_func_extended)),
    ("xfb_buffer", Key::XfbBuffer, None, FEEDBACK),
    ("xfb_offset", Key::XfbOffset, None, FEEDBACK),
    ("xfb_stride", Key::XfbStride, None, FEEDBACK),
    ("binding", Key::Binding, None, BINDINGS),
    ("offset", Key::Offset, None, ATOMIC_COUNTERS.or(ARB_enhanced_layouts)),
    ("align", Key::Align, None, ENHANCED_LAYOUTS),
    ("array_stride", Key::ArrayStride, None, TRANSLATED),
    ("matrix_stride", Key::MatrixStride, None, TRANSLATED),
    ("shared", Key::BlockLayout, Some(BlockLayout::Shared as u32), BLOCKS),
    ("packed", Key::BlockLayout, Some(BlockLayout::Packed as u32), BLOCKS),
    ("std140", Key::BlockLayout, Some(BlockLayout::Std140 as u32), BLOCKS),
    ("std430", Key::BlockLayout, Some(BlockLayout::Std430 as u32), STORAGE_BLOCKS),
    ("column_major", Key::RowMajor, Some(0), BLOCKS),
    ("row_major", Key::RowMajor, Some(1), BLOCKS),
    ("origin_upper_left", Key::OriginUpperLeft, Some(1), CONVENTIONS),
    ("pixel_center_integer", Key::PixelCenterInteger, Some(1), CONVENTIONS),
    ("depth_any", Key::DepthLayout, Some(0), DEPTH),
    ("depth_greater", Key::DepthLayout, Some(1), DEPTH),
    ("depth_less", Key::DepthLayout, Some(2), DEPTH),
    ("depth_unchanged", Key::DepthLayout, Some(3), DEPTH),
    ("early_fragment_tests", Key::EarlyFragmentTests, Some(1), IMAGES.only_in(FRAGMENT)),
    ("post_depth_coverage", Key::PostDepthCoverage, Some(1), only_with(ARB_post_depth_coverage).only_in(FRAGMENT)),
    ("blend_support_multiply", Key::BlendSupport, Some(1 << 0), BLENDING),
    ("blend_support_screen", Key::BlendSupport, Some(1 << 1), BLENDING),
    ("blend_support_overlay", Key::BlendSupport, Some(1 << 2), BLENDING),
    ("blend_support_darken", Key::BlendSupport, Some(1 << 3), BLENDING),
    ("blend_support_lighten", Key::BlendSupport, Some(1 << 4), BLENDING),
    ("blend_support_colordodge", Key::BlendSupport, Some(1 << 5), BLENDING),
    ("blend_support_colorburn", Key::BlendSupport, Some(1 << 6), BLENDING),
    ("blend_support_hardlight", Key::BlendSupport, Some(1 << 7), BLENDING),
    ("blend_support_softlight", Key::BlendSupport, Some(1 << 8), BLENDING),
    ("blend_support_difference", Key::BlendSupport, Some(1 << 9), BLENDING),
    ("blend_support_exclusion", Key::BlendSupport, Some(1 << 10), BLENDING),
    ("blend_support_hsl_hue", Key::BlendSupport, Some(1 << 11), BLENDING),
    ("blend_support_hsl_saturation", Key::BlendSupport, Some(1 << 12), BLENDING),
    ("blend_support_hsl_color", Key::BlendSupport, Some(1 << 13), BLENDING),
    ("blend_support_hsl_luminosity", Key::BlendSupport, Some(1 << 14), BLENDING),
    ("blend_support_all_equations", Key::BlendSupport, Some(0x7fff), BLENDING),
    ("points", Key::InputPrimitive, Some(Primitive::Points as u32), IN_GEOMETRY),
    ("lines", Key::InputPrimitive, Some(Primitive::Lines as u32), IN_GEOMETRY),
    ("lines_adjacency", Key::InputPrimitive, Some(Primitive::LinesAdjacency as u32), IN_GEOMETRY),
    ("triangles", Key::InputPrimitive, Some(Primitive::Triangles as u32), ALWAYS.only_in(GEOMETRY | EVALUATION)),
    ("triangles_adjacency", Key::InputPrimitive, Some(Primitive::TrianglesAdjacency as u32), IN_GEOMETRY),
    ("quads", Key::InputPrimitive, Some(Primitive::Quads as u32), IN_EVALUATION),
    ("isolines", Key::InputPrimitive, Some(Primitive::Lines as u32), IN_EVALUATION),
    ("line_strip", Key::OutputPrimitive, Some(Primitive::Lines as u32), IN_GEOMETRY),
    ("triangle_strip", Key::OutputPrimitive, Some(Primitive::Triangles as u32), IN_GEOMETRY),
    ("max_vertices", Key::MaxVertices, None, IN_GEOMETRY),
    ("invocations", Key::Invocations, None, GPU_SHADER5.or(OES_geometry_shader).only_in(GEOMETRY)),
    ("stream", Key::Stream, None, WIDE_CONVERSIONS.only_in(GEOMETRY)),
    ("vertices", Key::Vertices, None, ALWAYS.only_in(CONTROL)),
    ("equal_spacing", Key::Spacing, Some(Spacing::Equal as u32), IN_EVALUATION),
    ("fractional_even_spacing", Key::Spacing, Some(Spacing::FractionalEven as u32), IN_EVALUATION),
    ("fractional_odd_spacing", Key::Spacing, Some(Spacing::FractionalOdd as u32), IN_EVALUATION),
    ("ccw", Key::Clockwise, Some(0), IN_EVALUATION),
    ("cw", Key::Clockwise, Some(1), IN_EVALUATION),
    ("point_mode", Key::PointMode, Some(1), IN_EVALUATION),
    ("noncoherent", Key::Noncoherent, Some(1), only_with(EXT_shader_framebuffer_fetch_non_coherent).only_in(FRAGMENT)),
    ("pixel_interlock_ordered", Key::Interlock, Some(0), INTERLOCK),
    ("pixel_interlock_unordered", Key::Interlock, Some(1), INTERLOCK),
    ("sample_interlock_ordered", Key::Interlock, Some(2), INTERLOCK),
    ("sample_interlock_unordered", Key::Interlock, Some(3), INTERLOCK),
    ("bound_sampler", Key::BindlessSampler, Some(0), HANDLES),
    ("bindless_sampler", Key::BindlessSampler, Some(1), HANDLES),
    ("bound_image", Key::BindlessImage, Some(0), HANDLES),
    ("bindless_image", Key::BindlessImage, Some(1), HANDLES),
    ("num_views", Key::Views, None, only_with(OVR_multiview).only_in(VERTEX)),
    ("local_size_variable", Key::VariableGroupSize, Some(1), only_with(ARB_compute_variable_group_size)),
    ("local_size_x", Key::LocalSizeX, None, COMPUTE_SHADERS),
    ("local_size_y", Key::LocalSizeY, None, COMPUTE_SHADERS),
    ("local_size_z", Key::LocalSizeZ, None, COMPUTE_SHADERS),
];

#[rustfmt::skip]
const IMAGE_FORMATS: [&str; 39] = [
    "rgba32f", "rgba16f", "rg32f", "rg16f", "r11f_g11f_b10f", "r32f", "r16f", "rgba16", "rgb10_a2", "rgba8", "rg16",
    "rg8", "r16", "r8", "rgba16_snorm", "rgba8_snorm", "rg16_snorm", "rg8_snorm", "r16_snorm", "r8_snorm", "rgba32i",
    "rgba16i", "rgba8i", "rg32i", "rg16i", "rg8i", "r32i", "r16i", "r8i", "rgba32ui", "rgba16ui", "rgb10_a2ui",
    "rgba8ui", "rg32ui", "rg16ui", "rg8ui", "r32ui", "r16ui", "r8ui",
];

const LOCAL_SIZE: [Key; 3] = [Key::LocalSizeX, Key::LocalSizeY, Key::LocalSizeZ];

/// The type of the texels of the image format with this value.
pub fn format_scalar(format: u32) -> Scalar {
    match IMAGE_FORMATS[format as usize] {
        name if name.ends_with("ui") => Scalar::U32,
        name if name.ends_with('i') => Scalar::I32,
        _ => Scalar::F32,
    }
}

/// GLSL ES has only the formats of four equal channels or one 32-bit channel.
fn format_gate(format: usize) -> Gate {
    let name = IMAGE_FORMATS[format];
    let is_in_es = name.starts_with("r32") || name.starts_with("rgba") && !matches!(name, "rgba16" | "rgba16_snorm");
    if is_in_es { IMAGES } else { since(420, NEVER).or(ARB_shader_image_load_store).or(NV_image_formats) }
}

/// Whether GLSL ES lets an image of this format be both read and written.
pub fn is_single_word(format: u32) -> bool {
    IMAGE_FORMATS[format as usize].starts_with("r32")
}

/// Names a key in a message.
pub fn key_name(key: Key) -> String {
    let names: Vec<&str> = NAMES.iter().filter(|row| row.1 == key).map(|row| row.0).collect();
    if names.is_empty() { "an image format".to_owned() } else { format!("`{}`", names.join("/")) }
}

pub fn allow_only(layout: &LayoutQualifiers, allowed: &[Key], subject: &str) -> Result {
    match layout.iter().find(|(key, _)| !allowed.contains(key)) {
        Some((key, _)) => fail!("{} does not apply to {subject}", key_name(key)),
        None => Ok(()),
    }
}

impl Checker<'_> {
    pub(super) fn read_layout(&mut self, layout: &ast::LayoutQualifier, qualifiers: &mut Qualifiers) -> Result {
        require!(!layout.ids.is_empty(), "a layout qualifier is empty");
        let mut valued = Vec::new();
        for id in &layout.ids {
            let (name, argument) = match &**id {
                Spec::Shared => ("shared", None),
                Spec::Identifier(name, argument) => (name.0.as_str(), argument.as_deref()),
            };
            let is_es = self.is_es();
            let is_named = |known: &str| if is_es { known == name } else { known.eq_ignore_ascii_case(name) };
            let format = || {
                IMAGE_FORMATS
                    .iter()
                    .position(|known| is_named(known))
                    .map(|at| (Key::Format, Some(at as u32), format_gate(at)))
            };
            let row = NAMES.iter().find(|row| is_named(row.0)).map(|row| (row.1, row.2, row.3)).or_else(format);
            let (mut key, fixed, gate) = row.ok_or_else(|| error!("`{name}` is not a layout qualifier"))?;
            self.language.need(gate, format_args!("`{name}`"))?;
            if is_named("points") && qualifiers.storage == Storage::Out {
                key = Key::OutputPrimitive;
            }
            if fixed.is_none() && valued.contains(&key) {
                self.language.need(
                    ANY_QUALIFIER_ORDER.or(ARB_enhanced_layouts).or(ARB_shader_atomic_counters),
                    format_args!("a second `{name}`"),
                )?;
            } else if fixed.is_none() {
                valued.push(key);
            }
            let value = match (fixed, argument) {
                (Some(value), None) => value,
                (None, Some(argument)) => {
                    let most = if matches!(key, Key::Offset | Key::Align) { MAX_BYTE_VALUE } else { MAX_VALUE };
                    self.layout_value(name, argument)?.min(most)
                }
                (Some(_), Some(_)) => fail!("`{name}` takes no value"),
                (None, None) => fail!("`{name}` needs a value"),
            };
            let is_exclusive =
                matches!(key, Key::InputPrimitive | Key::OutputPrimitive | Key::Spacing | Key::Clockwise);
            let conflicts = is_exclusive
                && qualifiers.layout.get(key).is_some_and(|old| {
                    old != value
                        || !self.has(ANY_QUALIFIER_ORDER)
                            && self.stage() == Stage::Geometry
                            && key == Key::InputPrimitive
                });
            require!(!conflicts, "`{name}` conflicts with an earlier layout qualifier");
            qualifiers.layout.set(key, value);
        }
        Ok(())
    }

    fn layout_value(&mut self, name: &str, argument: &ast::Expr) -> Result<u32> {
        if !matches!(**argument, ast::ExprData::IntConst(_) | ast::ExprData::UIntConst(_)) {
            self.language.need(ENHANCED_LAYOUTS, "an expression in a layout qualifier")?;
        }
        let value = self.expression(argument)?;
        match &self.unit[value].kind {
            ExprKind::Constant(bits) if self.unit[value].ty.is_index() => {
                require!(bits[0] as i32 >= 0, "the value of `{name}` is negative");
                Ok(bits[0] as u32)
            }
            _ => fail!("the value of `{name}` must be a constant integer"),
        }
    }

    /// Checks `layout(…) in;` and its kin.
    pub(super) fn default_declaration(&mut self, mut qualifiers: Qualifiers) -> Result {
        use Key::*;
        let storage = qualifiers.storage;
        let mut layout = std::mem::take(&mut qualifiers.layout);
        require!(self.scopes.is_global(), "default qualifiers must be set outside functions");
        require!(
            qualifiers == Qualifiers::of(storage),
            "a declaration with no type takes only a layout and a storage qualifier"
        );
        // ARB_shader_atomic_counters allows a counter's qualifiers with no type, where they have no effect.
        if storage == Storage::Uniform && layout.has(Offset) && self.has(only_with(ARB_shader_atomic_counters)) {
            return allow_only(&layout, &[Binding, Offset], "this declaration");
        }
        let allowed: &[Key] = match (storage, self.stage()) {
            (Storage::Uniform, _) => &[BlockLayout, RowMajor, BindlessSampler, BindlessImage],
            (Storage::Buffer, _) => &[BlockLayout, RowMajor],
            (Storage::In, Stage::Vertex) if !layout.is_empty() => &[Views],
            (Storage::In, Stage::Fragment) => &[EarlyFragmentTests, PostDepthCoverage, Interlock],
            (Storage::In, Stage::Geometry) => &[InputPrimitive, Invocations],
            (Storage::In, Stage::TessEvaluation) => &[InputPrimitive, Spacing, Clockwise, PointMode],
            (Storage::In, Stage::Compute) if layout.has(VariableGroupSize) => &[VariableGroupSize],
            (Storage::In, Stage::Compute) => &LOCAL_SIZE,
            (Storage::Out, Stage::Geometry) => &[OutputPrimitive, MaxVertices, Stream, XfbBuffer, XfbStride],
            (Storage::Out, Stage::Fragment) if !layout.is_empty() => &[BlendSupport],
            (Storage::Out, Stage::TessControl) => &[Vertices, XfbBuffer, XfbStride],
            (Storage::Out, Stage::Vertex | Stage::TessEvaluation) if !layout.is_empty() => &[XfbBuffer, XfbStride],
            _ => fail!("this declaration declares nothing"),
        };
        allow_only(&layout, allowed, "this declaration")?;
        self.check_layout_limits(&layout)?;
        check_block_layout(&layout, storage)?;
        if self.stage() == Stage::Compute && storage == Storage::In && !layout.has(VariableGroupSize) {
            LOCAL_SIZE.iter().for_each(|&key| layout.set(key, layout.get(key).unwrap_or(1)));
        }
        if let Some(buffer) = layout.get(XfbBuffer) {
            self.default_layouts.entry(storage).or_default().set(XfbBuffer, buffer);
        }
        self.settle_feedback(&Type::FLOAT, &mut layout)?;
        let mut of_stage = LayoutQualifiers::default();
        for (key, value) in layout.iter() {
            let is_default = matches!(key, BlockLayout | RowMajor | Stream);
            if is_default { self.default_layouts.entry(storage).or_default() } else { &mut of_stage }.set(key, value);
        }
        let known = self.unit.layout.clone();
        self.unit
            .layout
            .merge(&of_stage)
            .map_err(|key| error!("{} conflicts with an earlier declaration", key_name(key)))?;
        check_group_size(&self.unit.layout)?;
        if self.unit.layout == known { Ok(()) } else { self.size_per_vertex_arrays() }
    }

    pub(super) fn check_layout_limits(&self, layout: &LayoutQualifiers) -> Result {
        let limits = self.limits;
        for (key, value) in layout.iter() {
            let range = match key {
                Key::MaxVertices => 0..=limits.geometry_output_vertices,
                Key::Invocations => 1..=limits.geometry_invocations,
                Key::Stream => 0..=limits.vertex_streams.saturating_sub(1),
                Key::Vertices => 1..=limits.patch_vertices,
                Key::LocalSizeX => 1..=limits.work_group_size[0],
                Key::LocalSizeY => 1..=limits.work_group_size[1],
                Key::LocalSizeZ => 1..=limits.work_group_size[2],
                Key::Views => 1..=limits.views,
                Key::Component => 0..=3,
                Key::XfbBuffer => 0..=limits.feedback_buffers - 1,
                Key::Index => 0..=1,
                _ => continue,
            };
            require!(range.contains(&value), "{} must be from {} to {}", key_name(key), range.start(), range.end());
        }
        let invocations: u64 = LOCAL_SIZE.iter().map(|&key| u64::from(layout.get(key).unwrap_or(1))).product();
        let most = limits.work_group_invocations;
        require!(invocations <= most.into(), "the work group has more than {most} invocations");
        require!(layout.get(Key::Align).is_none_or(u32::is_power_of_two), "`align` must be a power of two");
        Ok(())
    }
}

pub fn check_group_size(layout: &LayoutQualifiers) -> Result {
    require!(
        !layout.has(Key::VariableGroupSize) || !layout.has(Key::LocalSizeX),
        "the local size is both fixed and variable"
    );
    Ok(())
}

pub fn check_block_layout(layout: &LayoutQualifiers, storage: Storage) -> Result {
    let is_std430 = layout.get(Key::BlockLayout) == Some(BlockLayout::Std430 as u32);
    require!(!is_std430 || storage == Storage::Buffer, "`std430` applies only to buffer blocks");
    Ok(())
}
