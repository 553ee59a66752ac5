//! The built-in inputs, outputs and constants (GLSL 4.60 §7.1 to §7.3).

use lang_util::SmolStr;
use shader_ir::{Interpolation, Slot, Stage, System, attribute};

use super::StateUniform;
use crate::Limits;
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{
    COMPUTE, CONTROL, EVALUATION, FRAGMENT, GEOMETRY, Gate, Language, NEVER, Stages, VERTEX, only_with, since,
};
use crate::log::{Result, error};
use crate::qualifiers::Storage::{In, Out};
use crate::qualifiers::{Key, LayoutQualifiers, Qualifiers, Storage};
use crate::tree::Variable;
use crate::types::{Field, Scalar, Type, UNSIZED, builtin_type};

/// Where a built-in variable's value comes from or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Attribute(u8),
    Varying(Slot),
    /// `gl_in` or `gl_out`, whose members know their slots.
    PerVertex,
    /// For a vector, its first component.
    System(System),
    GlobalInvocationId,
    LocalInvocationIndex,
    LocalGroupSize,
    View,
    LastColors,
    State(StateUniform),
    Constant,
    /// An input that always has this value.
    Fixed(u8),
    /// An output that nothing after the stage needs.
    Hint,
}

const BEFORE_RASTER: Stages = VERTEX | EVALUATION | GEOMETRY;
const SAMPLES: Gate = since(400, 320).or(ARB_sample_shading).or(OES_sample_variables);
const DRAW_PARAMETERS: Gate = only_with(ARB_shader_draw_parameters);
const LAYERED_INPUT: Gate = since(430, 320).or(ARB_fragment_layer_viewport).or(OES_geometry_shader);
const BALLOTS: Gate = only_with(ARB_shader_ballot);
const SECOND_COLORS: Gate = only_with(EXT_blend_func_extended).legacy();
const EARLY_LAYERS: Gate = only_with(ARB_shader_viewport_layer_array);
const DEPTH_FETCH: Gate = only_with(ARM_shader_framebuffer_fetch_depth_stencil);
const STENCIL_EXPORT: Gate = only_with(ARB_shader_stencil_export);

/// The members of `gl_PerVertex`. A type that ends in `[]` is an array that the shader sizes.
const PER_VERTEX: [(&str, &str, Slot, Gate); 11] = [
    ("gl_Position", "vec4", Slot::POSITION, ALWAYS),
    ("gl_PointSize", "float", Slot::POINT_SIZE, ALWAYS),
    ("gl_ClipDistance", "float[]", Slot::CLIP_DISTANCE, CLIP_DISTANCES),
    ("gl_CullDistance", "float[]", Slot::CULL_DISTANCE, CULL_DISTANCES),
    ("gl_ClipVertex", "vec4", Slot::CLIP_VERTEX, FIXED_FUNCTION),
    ("gl_FrontColor", "vec4", Slot::FRONT_COLOR, FIXED_FUNCTION),
    ("gl_BackColor", "vec4", Slot::BACK_COLOR, FIXED_FUNCTION),
    ("gl_FrontSecondaryColor", "vec4", Slot::FRONT_COLOR.offset(4), FIXED_FUNCTION),
    ("gl_BackSecondaryColor", "vec4", Slot::BACK_COLOR.offset(4), FIXED_FUNCTION),
    ("gl_TexCoord", "vec4[]", Slot::TEX_COORD, FIXED_FUNCTION),
    ("gl_FogFragCoord", "float", Slot::FOG_COORD, FIXED_FUNCTION),
];

type Row = (&'static str, &'static str, Stages, Storage, Binding, Gate);

const fn system(name: &'static str, ty: &'static str, stages: Stages, system: System, gate: Gate) -> Row {
    (name, ty, stages, In, Binding::System(system), gate)
}

const fn legacy_attribute(name: &'static str, ty: &'static str, location: u8) -> Row {
    (name, ty, VERTEX, In, Binding::Attribute(location), FIXED_FUNCTION)
}

const fn varying(
    name: &'static str,
    ty: &'static str,
    stages: Stages,
    storage: Storage,
    slot: Slot,
    gate: Gate,
) -> Row {
    (name, ty, stages, storage, Binding::Varying(slot), gate)
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    legacy_attribute("gl_Vertex", "vec4", attribute::POSITION),
    legacy_attribute("gl_Normal", "vec3", attribute::NORMAL),
    legacy_attribute("gl_Color", "vec4", attribute::COLOR),
    legacy_attribute("gl_SecondaryColor", "vec4", attribute::SECONDARY_COLOR),
    legacy_attribute("gl_FogCoord", "float", attribute::FOG_COORD),
    legacy_attribute("gl_MultiTexCoord0", "vec4", attribute::TEX_COORD),
    legacy_attribute("gl_MultiTexCoord1", "vec4", attribute::TEX_COORD + 1),
    legacy_attribute("gl_MultiTexCoord2", "vec4", attribute::TEX_COORD + 2),
    legacy_attribute("gl_MultiTexCoord3", "vec4", attribute::TEX_COORD + 3),
    legacy_attribute("gl_MultiTexCoord4", "vec4", attribute::TEX_COORD + 4),
    legacy_attribute("gl_MultiTexCoord5", "vec4", attribute::TEX_COORD + 5),
    legacy_attribute("gl_MultiTexCoord6", "vec4", attribute::TEX_COORD + 6),
    legacy_attribute("gl_MultiTexCoord7", "vec4", attribute::TEX_COORD + 7),
    // The instancing extensions give `gl_VertexID` too, so that GLSL 1.20 has a way to ask for it.
    system("gl_VertexID", "int", VERTEX, System::VertexId, INTEGERS.or(ARB_draw_instanced).or(EXT_draw_instanced)),
    system("gl_InstanceID", "int", VERTEX, System::InstanceId, since(140, 300).or(EXT_gpu_shader4).or(ARB_draw_instanced).or(EXT_draw_instanced)),
    system("gl_InstanceIDARB", "int", VERTEX, System::InstanceId, only_with(ARB_draw_instanced)),
    system("gl_InstanceIDEXT", "int", VERTEX, System::InstanceId, only_with(EXT_draw_instanced)),
    system("gl_BaseVertex", "int", VERTEX, System::BaseVertex, since(460, NEVER)),
    system("gl_BaseInstance", "int", VERTEX, System::BaseInstance, since(460, NEVER)),
    system("gl_DrawID", "int", VERTEX, System::DrawId, since(460, NEVER)),
    system("gl_BaseVertexARB", "int", VERTEX, System::BaseVertex, DRAW_PARAMETERS),
    system("gl_BaseInstanceARB", "int", VERTEX, System::BaseInstance, DRAW_PARAMETERS),
    system("gl_DrawIDARB", "int", VERTEX, System::DrawId, DRAW_PARAMETERS),

    system("gl_PatchVerticesIn", "int", CONTROL | EVALUATION, System::PatchVertices, ALWAYS),
    system("gl_PrimitiveID", "int", CONTROL | EVALUATION | FRAGMENT, System::PrimitiveId, GEOMETRY_SHADERS.or(EXT_gpu_shader4).or(OES_tessellation_shader)),
    system("gl_InvocationID", "int", CONTROL, System::InvocationId, ALWAYS),
    system("gl_TessCoord", "vec3", EVALUATION, System::TessCoord(0), ALWAYS),
    varying("gl_TessLevelOuter", "float[4]", CONTROL, Out, Slot::TESS_LEVEL_OUTER, ALWAYS),
    varying("gl_TessLevelInner", "float[2]", CONTROL, Out, Slot::TESS_LEVEL_INNER, ALWAYS),
    varying("gl_TessLevelOuter", "float[4]", EVALUATION, In, Slot::TESS_LEVEL_OUTER, ALWAYS),
    varying("gl_TessLevelInner", "float[2]", EVALUATION, In, Slot::TESS_LEVEL_INNER, ALWAYS),
    ("gl_BoundingBox", "vec4[2]", CONTROL, Out, Binding::Hint, since(NEVER, 320).or(ARB_ES3_2_compatibility)),
    ("gl_BoundingBoxEXT", "vec4[2]", CONTROL, Out, Binding::Hint, only_with(EXT_primitive_bounding_box)),
    ("gl_BoundingBoxOES", "vec4[2]", CONTROL, Out, Binding::Hint, only_with(OES_primitive_bounding_box)),

    system("gl_PrimitiveIDIn", "int", GEOMETRY, System::PrimitiveId, ALWAYS),
    system("gl_InvocationID", "int", GEOMETRY, System::InvocationId, GPU_SHADER5.or(OES_geometry_shader)),
    varying("gl_PrimitiveID", "int", GEOMETRY, Out, Slot::PRIMITIVE_ID, ALWAYS),
    varying("gl_Layer", "int", GEOMETRY, Out, Slot::LAYER, ALWAYS),
    varying("gl_Layer", "int", VERTEX | EVALUATION, Out, Slot::LAYER, EARLY_LAYERS.or(AMD_vertex_shader_layer)),
    varying("gl_ViewportIndex", "int", GEOMETRY, Out, Slot::VIEWPORT, VIEWPORTS),
    varying("gl_ViewportIndex", "int", VERTEX | EVALUATION, Out, Slot::VIEWPORT, EARLY_LAYERS.or(AMD_vertex_shader_viewport_index)),

    system("gl_FragCoord", "vec4", FRAGMENT, System::FragCoord(0), ALWAYS),
    system("gl_FrontFacing", "bool", FRAGMENT, System::FrontFacing, ALWAYS),
    system("gl_PointCoord", "vec2", FRAGMENT, System::PointCoord(0), ALWAYS),
    system("gl_SampleID", "int", FRAGMENT, System::SampleId, SAMPLES),
    system("gl_NumSamples", "int", FRAGMENT, System::SampleCount, SAMPLES),
    system("gl_SamplePosition", "vec2", FRAGMENT, System::SamplePosition(0), SAMPLES),
    system("gl_SampleMaskIn", "int[1]", FRAGMENT, System::SampleMaskIn, since(400, 320).or(ARB_gpu_shader5).or(OES_sample_variables)),
    system("gl_HelperInvocation", "bool", FRAGMENT, System::HelperInvocation, since(450, 310).or(ARB_ES3_1_compatibility)),
    varying("gl_Color", "vec4", FRAGMENT, In, Slot::FRONT_COLOR, FIXED_FUNCTION),
    varying("gl_SecondaryColor", "vec4", FRAGMENT, In, Slot::FRONT_COLOR.offset(4), FIXED_FUNCTION),
    varying("gl_TexCoord", "vec4[]", FRAGMENT, In, Slot::TEX_COORD, FIXED_FUNCTION),
    varying("gl_FogFragCoord", "float", FRAGMENT, In, Slot::FOG_COORD, FIXED_FUNCTION),
    varying("gl_ClipDistance", "float[]", FRAGMENT, In, Slot::CLIP_DISTANCE, CLIP_DISTANCES),
    varying("gl_CullDistance", "float[]", FRAGMENT, In, Slot::CULL_DISTANCE, CULL_DISTANCES),
    varying("gl_Layer", "int", FRAGMENT, In, Slot::LAYER, LAYERED_INPUT),
    varying("gl_ViewportIndex", "int", FRAGMENT, In, Slot::VIEWPORT, since(430, NEVER).or(ARB_fragment_layer_viewport).or(OES_viewport_array)),
    varying("gl_FragColor", "vec4", FRAGMENT, Out, Slot::FRAG_COLOR, ALWAYS.deprecated()),
    varying("gl_FragData", "vec4[8]", FRAGMENT, Out, Slot::FRAG_COLOR, ALWAYS.deprecated()),
    varying("gl_SecondaryFragColorEXT", "vec4", FRAGMENT, Out, Slot::FRAG_COLOR_SECOND, SECOND_COLORS),
    varying("gl_SecondaryFragDataEXT", "vec4[1]", FRAGMENT, Out, Slot::FRAG_COLOR_SECOND, SECOND_COLORS),
    ("gl_LastFragData", "vec4[8]", FRAGMENT, In, Binding::LastColors, FETCH.legacy()),
    system("gl_LastFragDepthARM", "float", FRAGMENT, System::LastDepth, DEPTH_FETCH),
    system("gl_LastFragStencilARM", "int", FRAGMENT, System::LastStencil, DEPTH_FETCH),
    varying("gl_FragDepth", "float", FRAGMENT, Out, Slot::FRAG_DEPTH, since(110, 300)),
    varying("gl_FragDepthEXT", "float", FRAGMENT, Out, Slot::FRAG_DEPTH, only_with(EXT_frag_depth)),
    varying("gl_FragStencilRefARB", "int", FRAGMENT, Out, Slot::FRAG_STENCIL, STENCIL_EXPORT),
    varying("gl_FragStencilRefAMD", "int", FRAGMENT, Out, Slot::FRAG_STENCIL, only_with(AMD_shader_stencil_export)),
    varying("gl_SampleMask", "int[1]", FRAGMENT, Out, Slot::SAMPLE_MASK, SAMPLES),

    system("gl_NumWorkGroups", "uvec3", COMPUTE, System::WorkGroupCount(0), ALWAYS),
    system("gl_WorkGroupID", "uvec3", COMPUTE, System::WorkGroupId(0), ALWAYS),
    system("gl_LocalInvocationID", "uvec3", COMPUTE, System::LocalInvocationId(0), ALWAYS),
    ("gl_GlobalInvocationID", "uvec3", COMPUTE, In, Binding::GlobalInvocationId, ALWAYS),
    ("gl_ViewID_OVR", "uint", VERTEX | FRAGMENT, In, Binding::View, only_with(OVR_multiview)),
    ("gl_LocalGroupSizeARB", "uvec3", COMPUTE, In, Binding::LocalGroupSize, only_with(ARB_compute_variable_group_size)),
    ("gl_LocalInvocationIndex", "uint", COMPUTE, In, Binding::LocalInvocationIndex, ALWAYS),

    // Each invocation is a group of its own.
    ("gl_SubGroupSizeARB", "uint", Stages::MAX, In, Binding::Fixed(1), BALLOTS),
    ("gl_SubGroupInvocationARB", "uint", Stages::MAX, In, Binding::Fixed(0), BALLOTS),
    ("gl_SubGroupEqMaskARB", "uint64_t", Stages::MAX, In, Binding::Fixed(1), BALLOTS),
    ("gl_SubGroupGeMaskARB", "uint64_t", Stages::MAX, In, Binding::Fixed(1), BALLOTS),
    ("gl_SubGroupLeMaskARB", "uint64_t", Stages::MAX, In, Binding::Fixed(1), BALLOTS),
    ("gl_SubGroupGtMaskARB", "uint64_t", Stages::MAX, In, Binding::Fixed(0), BALLOTS),
    ("gl_SubGroupLtMaskARB", "uint64_t", Stages::MAX, In, Binding::Fixed(0), BALLOTS),
];

fn parse_type(text: &str) -> Type {
    let (name, dimension) = text.split_once('[').map_or((text, None), |(name, rest)| (name, Some(rest)));
    let base = builtin_type(name).map_or(Type::Void, |row| row.0.clone());
    match dimension {
        Some(rest) => Type::Array(base.into(), rest.trim_end_matches(']').parse().unwrap_or(UNSIZED)),
        None => base,
    }
}

pub fn is_per_vertex_member(name: &str) -> bool {
    PER_VERTEX.iter().any(|row| row.0 == name)
}

pub fn per_vertex_fields(language: &Language) -> Vec<Field> {
    let field = |&(name, ty, slot, _): &(&'static str, &str, Slot, Gate)| {
        let mut qualifiers = Qualifiers::default();
        qualifiers.layout.set(Key::Slot, slot.0.into());
        Field { name: SmolStr::new_static(name), ty: parse_type(ty), qualifiers }
    };
    PER_VERTEX.iter().filter(|row| language.has(row.3)).map(field).collect()
}

/// The most elements of a built-in array that the shader sizes.
pub fn max_len(name: &str, limits: &Limits) -> Option<u32> {
    match name {
        "gl_TexCoord" => Some(limits.texture_coordinates),
        "gl_ClipDistance" | "gl_CullDistance" => Some(limits.clip_distances),
        _ => None,
    }
}

/// The built-in variable of this name. It is an error if only other dialects have it.
pub fn variable(
    name: &SmolStr,
    language: &Language,
    limits: &Limits,
    layout: &LayoutQualifiers,
) -> Result<Option<Variable>> {
    let new = |ty: Type, storage: Storage, binding: Binding, gate: Gate| {
        language.need(gate, format_args!("`{name}`"))?;
        Ok(Variable { builtin: Some(binding), ..Variable::new(name.clone(), ty, Qualifiers::of(storage), true) })
    };
    let is_in_stage = |stages: Stages| language.has(ALWAYS.only_in(stages));
    let members = PER_VERTEX.iter().map(|&(name, ty, slot, gate)| varying(name, ty, BEFORE_RASTER, Out, slot, gate));
    let mut rows = ROWS.iter().copied().chain(members).filter(|row| row.0 == name);
    if let Some((_, ty, stages, storage, binding, gate)) = rows.clone().find(|row| is_in_stage(row.2)).or(rows.next()) {
        let is_removed = language.version.es && matches!(name.as_str(), "gl_FragColor" | "gl_FragData");
        let gate = match language.stage {
            _ if is_removed => gate.legacy(),
            Stage::Geometry if name == "gl_PointSize" => DESKTOP.or(OES_geometry_point_size),
            Stage::TessEvaluation if name == "gl_PointSize" => DESKTOP.or(OES_tessellation_point_size),
            _ => gate,
        };
        let mut variable = new(parse_type(ty), storage, binding, gate.only_in(stages))?;
        variable.qualifiers.patch = name.starts_with("gl_TessLevel") || binding == Binding::Hint;
        if language.stage == Stage::Fragment && variable.ty == Type::INT {
            variable.qualifiers.interpolation = Some(Interpolation::Flat);
        }
        return Ok(Some(variable));
    }
    if let Some(state) = StateUniform::named(name) {
        return new(state.ty(limits)?, Storage::Uniform, Binding::State(state), state.gate()).map(Some);
    }
    let (scalar, values, gate) = match name.as_str() {
        "gl_in" | "gl_out" => {
            let (storage, stages) =
                if name == "gl_in" { (In, CONTROL | EVALUATION | GEOMETRY) } else { (Out, CONTROL) };
            let block = Type::structure(SmolStr::new_static("gl_PerVertex"), per_vertex_fields(language), true)?;
            return new(Type::array(block, UNSIZED)?, storage, Binding::PerVertex, ALWAYS.only_in(stages)).map(Some);
        }
        "gl_WorkGroupSize" => {
            let size: Option<Vec<u32>> =
                [Key::LocalSizeX, Key::LocalSizeY, Key::LocalSizeZ].map(|key| layout.get(key)).into_iter().collect();
            (
                Scalar::U32,
                size.ok_or_else(|| error!("`{name}` needs an earlier declaration of the local size"))?,
                ALWAYS,
            )
        }
        _ => match limits.constant(name) {
            Some((values, gate)) => (Scalar::I32, values, gate),
            None => return Ok(None),
        },
    };
    let mut constant = new(Type::vector(scalar, values.len() as u8), Storage::Private, Binding::Constant, gate)?;
    constant.qualifiers.is_const = true;
    constant.value = Some(values.into_iter().map(u64::from).collect());
    Ok(Some(constant))
}
