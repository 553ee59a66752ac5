//! Linked shaders, and all that decides their code.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rasterizer::{CodeCache, Program};
use shader_ir::{Shader, Slot, Stage, StateVector};

use super::adapt::{FragmentAdaptation, GeometryAdaptation};
use super::cache::CacheGenerations;
use super::code::Code;
use super::fixed::fragment::FragmentKey;
use super::fixed::vertex::VertexKey;
use super::pixels::{self, PixelSource};
use crate::draw::description::describe_shaders;
use crate::draw::immediate::batch::Variation;
use crate::error::ensure_memory_to_compile;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::program::stage_code::{BYTES_FOR_VALUE, StageLists};
use crate::state::GlState;
use crate::state::shading::traced;
use crate::{GlResult, gl, log, settings};

pub const DRAWING_STAGES: [Stage; 5] =
    [Stage::Vertex, Stage::TessControl, Stage::TessEvaluation, Stage::Geometry, Stage::Fragment];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Purpose {
    #[default]
    Draw,
    /// The renderer's `trace`, which then gives the outputs that [`traced`] lists.
    Trace,
    /// A trace of the vertex stage alone.
    RasterPosition,
    /// A rectangle of pixels, which skips the geometry stages.
    Pixels(PixelSource),
}

impl Purpose {
    fn is_traced(self) -> bool {
        matches!(self, Self::Trace | Self::RasterPosition)
    }

    fn runs(self, stage: Stage) -> bool {
        match self {
            Self::Draw | Self::Trace => true,
            Self::RasterPosition => matches!(stage, Stage::Vertex | Stage::Fragment),
            Self::Pixels(_) => stage == Stage::Fragment,
        }
    }
}

fn traced_slots() -> Vec<Slot> {
    let runs = [
        (Slot::FRONT_COLOR, traced::BACK_COLOR - traced::FRONT_COLOR),
        (Slot::BACK_COLOR, traced::FOG_COORD - traced::BACK_COLOR),
        (Slot::FOG_COORD, traced::TEX_COORD - traced::FOG_COORD),
        (Slot::TEX_COORD, 4 * MAX_TEXTURE_COORDS),
    ];
    runs.into_iter().flat_map(|(first, len)| (0..len).map(move |word| first.offset(word))).collect()
}

/// Everything that decides the code of a variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VariantKey {
    purpose: Purpose,
    /// The identity of each stage's code, or zero.
    programmed: [u64; DRAWING_STAGES.len()],
    pub fixed_vertex: Option<VertexKey>,
    pub fixed_fragment: Option<FragmentKey>,
    geometry: GeometryAdaptation,
    fragment: FragmentAdaptation,
    stores_floats: bool,
}

impl VariantKey {
    pub fn new(gl_state: &GlState, purpose: Purpose, batch: Option<Variation>) -> Self {
        let has_geometry = purpose.runs(Stage::Vertex);
        let code = |stage: Stage| gl_state.stage_code(stage).filter(|_| purpose.runs(stage));
        let programmed @ [vertex, .., fragment] =
            DRAWING_STAGES.map(|stage| code(stage).map_or(0, |code| code.identity));

        let reads_fog = purpose.is_traced() || fragment != 0 || gl_state.legacy().enables.has(gl::FOG);
        let fixed_vertex = (has_geometry && vertex == 0).then(|| VertexKey::new(gl_state, batch, reads_fog));
        let mut adaptation = FragmentAdaptation::new(gl_state);
        adaptation.flat_colors &= !code(Stage::Fragment).map_or(0, |code| code.legacy.qualified_colors);
        let last_code = DRAWING_STAGES[..Stage::Fragment as usize].iter().rev().find_map(|&stage| code(stage));
        adaptation.is_two_sided &= has_geometry;
        adaptation.has_signed_fog = fixed_vertex.is_some_and(|vertex| vertex.has_signed_fog());
        if code(Stage::Fragment).is_none_or(|code| code.legacy.broadcasts_color) {
            adaptation.color_copies = gl_state.draw_buffer_count().saturating_sub(1) as u8;
        }
        Self {
            purpose,
            programmed,
            fixed_fragment: (fragment == 0).then(|| FragmentKey::new(gl_state, batch, fixed_vertex.as_ref())),
            fixed_vertex,
            geometry: if has_geometry {
                GeometryAdaptation::new(gl_state, last_code, purpose)
            } else {
                GeometryAdaptation::default()
            },
            fragment: adaptation,
            stores_floats: !gl_state.draws_fixed_point(),
        }
    }

    /// A stage's shader and the state that it reads, before any adaptation.
    fn source(&self, gl_state: &GlState, stage: Stage) -> Option<(Shader, Vec<StateVector>)> {
        if self.programmed[stage as usize] != 0 {
            return gl_state.stage_code(stage).map(|code| (code.shader.clone(), code.state.clone()));
        }
        let code = Code::new(stage);
        match (stage, &self.fixed_vertex, &self.fixed_fragment) {
            (Stage::Vertex, Some(vertex), _) => vertex.write(&code, self.purpose.is_traced()),
            (Stage::Vertex, None, _) => pixels::write_vertex_stage(&code),
            (Stage::Fragment, _, Some(fragment)) => fragment.write(&code),
            _ => return None,
        }
        Some(code.finish())
    }
}

/// What a linked variant keeps, for each value and beside them.
const KEPT_BYTES_FOR_VALUE: usize = 200;

const LEAST_KEPT_BYTES: usize = 4 << 10;

pub struct Variant {
    pub key: VariantKey,
    pub program: Arc<Program>,
    /// What each stage that is present reads of the context's state.
    pub state: Vec<(Stage, Vec<StateVector>)>,
    /// Whether a program reads a material, which may follow the current colour.
    pub reads_materials: bool,
    /// About what it keeps in memory.
    pub bytes: usize,
    pub cache: Weak<Mutex<CacheGenerations>>,
}

impl Variant {
    pub fn link(gl_state: &GlState, key: VariantKey, code: &CodeCache) -> GlResult<Self> {
        let codes = DRAWING_STAGES.iter().filter_map(|&stage| gl_state.stage_code(stage));
        ensure_memory_to_compile(codes.map(|code| code.shader.value_count()).sum(), BYTES_FOR_VALUE)?;
        let sources: Vec<_> = DRAWING_STAGES.iter().filter_map(|&stage| key.source(gl_state, stage)).collect();
        let last_geometry_stage = sources[sources.len() - 2].0.stage;
        let (mut shaders, mut states, mut reads_materials) = (Vec::new(), Vec::new(), false);
        for (mut shader, mut state) in sources {
            let stage = shader.stage;
            reads_materials |= key.programmed[stage as usize] != 0 && state.iter().any(is_from_material);
            if stage == last_geometry_stage {
                shader = key.geometry.apply(shader, &mut state);
            } else if stage == Stage::Fragment {
                if let Purpose::Pixels(source) = key.purpose {
                    shader = source.apply(shader, fragment_texture_count(gl_state, &key));
                }
                shader = key.fragment.apply(shader, &mut state);
            }
            shaders.push(shader);
            states.push((stage, state));
        }
        let kept = match gl_state.stage_code(last_geometry_stage) {
            _ if key.purpose.is_traced() => traced_slots(),
            Some(code) if key.purpose == Purpose::Draw => code.kept.clone(),
            _ => Vec::new(),
        };
        let bytes = LEAST_KEPT_BYTES + shaders.iter().map(Shader::value_count).sum::<usize>() * KEPT_BYTES_FOR_VALUE;
        let program = Program::link(shaders, &kept, key.stores_floats, code);
        program.meter.name(|| describe_shaders(gl_state, &DRAWING_STAGES));
        if settings::get().log_ir {
            log::log(format_args!("the shaders of a draw:\n{}", program.listing()));
        }
        Ok(Self { key, program, state: states, reads_materials, bytes, cache: Weak::new() })
    }
}

fn is_from_material(vector: &StateVector) -> bool {
    matches!(vector, StateVector::Material { .. } | StateVector::LightProduct { .. } | StateVector::SceneColor { .. })
}

fn fragment_texture_count(gl_state: &GlState, key: &VariantKey) -> usize {
    let mut lists = StageLists::default();
    match &key.fixed_fragment {
        Some(fixed) => lists.textures.extend(fixed.textures()),
        None => gl_state.stage_resources(Stage::Fragment, &mut lists),
    }
    lists.textures.len()
}
