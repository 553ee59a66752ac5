//! The linker (GL 4.6 §7.3, §7.4). It merges each stage's shaders, then gives every variable that crosses a stage's
//! boundary its [`Port`].

mod blocks;
mod builtins;
mod capture;
mod declarations;
mod locations;
mod merge;
mod reflection;
mod signatures;
mod slots;
mod subroutines;
mod uniforms;
mod varyings;

pub(crate) use capture::{feedback_alignment, feedback_bytes};
pub(crate) use merge::{Global, MergedStage, check_exclusive_outputs};
use rustc_hash::FxHashMap;
use shader_ir::{Primitive, Slot, Stage};

use crate::check::key_name;
use crate::language::stage_name;
use crate::log::{Log, Result, require};
use crate::qualifiers::{BlockLayout, Key, LayoutQualifiers, Qualifiers, Storage};
use crate::tree::Unit;
use crate::types::Packing;
use crate::{Limits, Program};

/// What the API has set on a program before it is linked.
#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    pub attribute_locations: FxHashMap<String, u32>,
    /// A location and an index for each name.
    pub output_locations: FxHashMap<String, (u32, u32)>,
    pub captures: Vec<String>,
    /// Whether each capture has a buffer of its own.
    pub separate_captures: bool,
    pub separable: bool,
}

/// Where a global variable lives outside its stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Port {
    /// Nowhere: such an input is zero, and such an output is dropped.
    None,
    /// The first word, under `Packing::Attributes`.
    Attribute(u32),
    Slots(Slot, Packing),
    /// The first word in the program's bank.
    Uniform(u32),
    /// The position of its first element among the program's uniform blocks or storage blocks.
    Block(u32),
}

pub(crate) fn link(units: &[&Unit], options: &LinkOptions, limits: &Limits, log: &mut Log) -> Result<Program> {
    if let Some(first) = units.first().map(|unit| unit.language.version) {
        for version in units.iter().map(|unit| unit.language.version) {
            let mixes = version.es == first.es && (!version.es || version == first);
            require!(mixes, "shaders in {first} and {version} cannot be linked together");
        }
    }
    let mut stages = merge_stages(units, limits)?;
    check_stages(&stages, options)?;
    let mut program = assign_ports(&mut stages, options, limits).or_else(|breach| {
        let Ok(lenient) = lenient_stages(units, limits) else { return Err(breach) };
        stages = lenient;
        assign_ports(&mut stages, options, limits).inspect(|_| log.excuse(breach))
    })?;
    program.stages = stages.iter().map(|stage| crate::lower::lower(stage, limits)).collect::<Result<_>>()?;
    Ok(program)
}

fn merge_stages<'a>(units: &[&'a Unit], limits: &Limits) -> Result<Vec<MergedStage<'a>>> {
    let mut stages = Vec::new();
    for stage in Stage::ALL {
        let is_rasterized =
            !units.iter().any(|unit| stage < unit.language.stage && unit.language.stage < Stage::Fragment);
        let units: Vec<&Unit> = units.iter().copied().filter(|unit| unit.language.stage == stage).collect();
        if !units.is_empty() {
            stages.push(MergedStage::new(units, is_rasterized, limits)?);
        }
    }
    Ok(stages)
}

/// The stages for a second try, in which only what survives optimisation counts.
fn lenient_stages<'a>(units: &[&'a Unit], limits: &Limits) -> Result<Vec<MergedStage<'a>>> {
    let mut stages = merge_stages(units, limits)?;
    // Sizes that other stages have a say in must stay open, so they are closed in a copy.
    for (stage, mut probed) in stages.iter_mut().zip(merge_stages(units, limits)?) {
        probed.globals.iter_mut().try_for_each(|global| declarations::close_sizes(&mut global.variable))?;
        for (global, live_len) in stage.globals.iter_mut().zip(crate::lower::live_lens(&probed, limits)?) {
            global.live_len = live_len;
        }
        stage.is_lenient = true;
    }
    Ok(stages)
}

/// Gives the program, but for its code.
fn assign_ports(stages: &mut [MergedStage], options: &LinkOptions, limits: &Limits) -> Result<Program> {
    let views = stages.iter().find_map(|stage| stage.layout.get(Key::Views));
    let mut program = Program { views, ..Program::default() };
    if stages.iter().any(|stage| stage.layout.has(Key::VariableGroupSize)) {
        program.uniform_words = vec![1; 3];
    }
    uniforms::assign(stages, limits, &mut program)?;
    varyings::assign(stages, options, limits)?;
    capture::resolve(stages, options, limits, &mut program)?;
    for stage in stages.iter_mut() {
        subroutines::assign(stage, limits, &mut program)?;
        match stage.stage {
            Stage::Vertex => locations::assign_attributes(stage, options, limits)?,
            Stage::Fragment => locations::assign_outputs(stage, options, limits)?,
            _ => {}
        }
    }
    if let Some((first, last)) = stages.first().zip(stages.last()) {
        (program.inputs, program.outputs) =
            (reflection::list(first, Storage::In), reflection::list(last, Storage::Out));
        if options.separable && first.version().es {
            program.signatures = Some([signatures::list(first, Storage::In), signatures::list(last, Storage::Out)]);
        }
    }
    Ok(program)
}

fn check_stages(stages: &[MergedStage], options: &LinkOptions) -> Result {
    let has = |wanted: Stage| stages.iter().any(|stage| stage.stage == wanted);
    require!(!has(Stage::Compute) || stages.len() == 1, "a compute shader cannot be linked with other stages");
    for key in [Key::BindlessSampler, Key::BindlessImage] {
        let is_default = |value: u32| stages.iter().any(|stage| stage.layout.get(key) == Some(value));
        require!(!is_default(0) || !is_default(1), "the stages disagree on {}", key_name(key));
    }
    if options.separable || has(Stage::Compute) {
        return Ok(());
    }
    for stage in [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry] {
        require!(!has(stage) || has(Stage::Vertex), "a {} shader needs a vertex shader", stage_name(stage));
    }
    require!(
        !has(Stage::TessControl) || has(Stage::TessEvaluation),
        "a tessellation control shader needs an evaluation shader"
    );
    let is_es = stages.iter().any(|stage| stage.version().es);
    require!(
        !is_es || !has(Stage::TessEvaluation) || has(Stage::TessControl),
        "in GLSL ES, a tessellation evaluation shader needs a control shader"
    );
    require!(
        !is_es || has(Stage::Vertex) && has(Stage::Fragment),
        "a GLSL ES program needs a vertex and a fragment shader"
    );
    Ok(())
}

/// Whether a variable has an outer array dimension with one element for each vertex.
pub(crate) fn is_per_vertex(stage: Stage, qualifiers: &Qualifiers) -> bool {
    let is_arrayed = matches!(
        (stage, qualifiers.storage),
        (Stage::TessControl, Storage::In | Storage::Out) | (Stage::TessEvaluation | Stage::Geometry, Storage::In)
    );
    is_arrayed && !qualifiers.patch
}

/// The size of that dimension, if it is known yet.
pub(crate) fn per_vertex_len(
    stage: Stage,
    storage: Storage,
    layout: &LayoutQualifiers,
    limits: &Limits,
) -> Option<u32> {
    match (stage, storage) {
        (Stage::Geometry, _) => layout.get(Key::InputPrimitive).map(|value| vertex_count(primitive(value))),
        (_, Storage::In) => Some(limits.patch_vertices),
        _ => layout.get(Key::Vertices),
    }
}

/// The primitive that a layout qualifier's value stands for.
pub(crate) fn primitive(value: u32) -> Primitive {
    use Primitive::*;
    let all = [Points, Lines, LinesAdjacency, Triangles, TrianglesAdjacency, Quads];
    all.into_iter().find(|&primitive| primitive as u32 == value).unwrap_or_default()
}

pub(crate) fn vertex_count(primitive: Primitive) -> u32 {
    match primitive {
        Primitive::Points => 1,
        Primitive::Lines => 2,
        Primitive::Triangles => 3,
        Primitive::LinesAdjacency | Primitive::Quads => 4,
        Primitive::TrianglesAdjacency => 6,
    }
}

pub(crate) fn block_packing(block: &Qualifiers) -> Packing {
    if block.layout.get(Key::BlockLayout) == Some(BlockLayout::Std430 as u32) {
        Packing::Std430
    } else {
        Packing::Std140
    }
}
