//! Legacy state that acts on any shader, applied as changes to its IR so that the pipeline need not know of it.

use std::array::from_fn;

use shader_ir::passes::{Rewrite, rewrite};
use shader_ir::{
    Builder, Inst, Interpolation, Op, Shader, Slot, Stage, StateVector, System, Type, Value, Var, attribute,
};

use super::code::load_state;
use super::variant::Purpose;
use crate::draw::shading;
use crate::gl;
use crate::limits::{MAX_CLIP_PLANES, MAX_DRAW_BUFFERS, MAX_TEXTURE_COORDS};
use crate::objects::program::stage_code::StageCode;
use crate::objects::texture::Comparison;
use crate::state::GlState;
use crate::state::pipeline::groups::FillMode;

/// What is done to the stages before the rasterizer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct GeometryAdaptation {
    clip_planes: u8,
    clips_position_directly: bool,
    clamps_colors: bool,
    has_edge_flags: bool,
    /// The view chooses the layer.
    is_multiview: bool,
    /// `IBM_rasterpos_clip`.
    is_unclipped: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentAdaptation {
    pub is_two_sided: bool,
    /// A bit for the primary colour and one for the secondary.
    pub flat_colors: u8,
    /// A bit for each unit whose coordinates a point sprite replaces.
    sprite_coordinates: u8,
    sprite_starts_at_top: bool,
    is_flipped: bool,
    pub has_signed_fog: bool,
    clamps_colors: bool,
    alpha_test: Option<Comparison>,
    /// How many more draw buffers take the first colour.
    pub color_copies: u8,
}

fn writes(shader: &Shader, first: Slot, len: usize) -> bool {
    shader.uses(|op| matches!(op, Op::Output(slot) if slot.within(first, len).is_some()))
}

/// Clamps the floats that are written to these slots.
fn saturate_outputs(shader: Shader, first: Slot, len: usize) -> Shader {
    rewrite(shader, |builder, inst| match inst.op {
        Op::Output(slot) if slot.within(first, len).is_some() && builder.type_of(inst.args[0]) == Type::F32 => {
            let clamped = builder.saturate(inst.args[0]);
            builder.output(slot, clamped);
            Rewrite::Remove
        }
        _ => Rewrite::Keep,
    })
}

fn copy_color(shader: Shader, source: Slot, copies: &[Slot]) -> Shader {
    rewrite(shader, |builder, inst| {
        if let Op::Output(slot) = inst.op
            && let Some(channel) = slot.within(source, 4)
        {
            copies.iter().for_each(|copy| builder.output(copy.offset(channel), inst.args[0]));
        }
        Rewrite::Keep
    })
}

/// Puts the vertex where the sides of the clip volume cannot cull it, and its true x and y in the back colour.
fn center_position(shader: Shader) -> Shader {
    rewrite(shader, |builder, inst| {
        let Op::Output(slot) = inst.op else { return Rewrite::Keep };
        if let Some(axis) = slot.within(Slot::POSITION, 2) {
            let zero = builder.f32(0.0);
            builder.output(slot, zero);
            builder.output(Slot::BACK_COLOR.offset(axis), inst.args[0]);
        } else if slot.within(Slot::BACK_COLOR, 2).is_none() {
            return Rewrite::Keep;
        }
        Rewrite::Remove
    })
}

impl GeometryAdaptation {
    pub fn new(gl_state: &GlState, last: Option<&StageCode>, purpose: Purpose) -> Self {
        let is_multiview = gl_state.framebuffers().target.views > 1;
        if !gl_state.has_fixed_function() {
            return Self { is_multiview, ..Self::default() };
        }
        Self {
            is_multiview,
            is_unclipped: purpose == Purpose::RasterPosition
                && gl_state.legacy().enables.has(gl::RASTER_POSITION_UNCLIPPED_IBM),
            clip_planes: gl_state.pipeline().transform.clip_planes,
            clips_position_directly: last.is_some_and(|code| code.legacy.clips_position_directly),
            clamps_colors: gl_state.clamps(gl_state.pipeline().clamp_vertex_color),
            has_edge_flags: gl_state.pipeline().polygon.mode != [FillMode::Fill; 2],
        }
    }

    /// `shader` is the last stage before the rasterizer.
    pub fn apply(&self, mut shader: Shader, state: &mut Vec<StateVector>) -> Shader {
        if self.clamps_colors {
            shader = saturate_outputs(shader, Slot::FRONT_COLOR, 16);
        }
        if self.clip_planes != 0 && !writes(&shader, Slot::CLIP_DISTANCE, MAX_CLIP_PLANES) {
            shader = self.add_clip_distances(shader, state);
        }
        if self.is_unclipped {
            shader = center_position(shader);
        }
        if self.has_edge_flags && shader.stage == Stage::Vertex {
            let mut builder = Builder::resume(shader);
            let flag = builder.attribute(attribute::EDGE_FLAG, 0, Type::F32);
            builder.output(Slot::EDGE_FLAG, flag);
            shader = builder.finish();
        }
        if self.is_multiview && shader.stage == Stage::Vertex {
            shader.retain(|inst| inst.op != Op::Output(Slot::LAYER));
            let mut builder = Builder::resume(shader);
            let [view, ..] = load_state(&mut builder, state, StateVector::View);
            let layer = builder.convert(view, Type::I32);
            builder.output(Slot::LAYER, layer);
            shader = builder.finish();
        }
        shader
    }

    /// A shader that writes no clip vertex is clipped by its position.
    fn add_clip_distances(&self, shader: Shader, state: &mut Vec<StateVector>) -> Shader {
        let has_clip_vertex = writes(&shader, Slot::CLIP_VERTEX, 4);
        let source = if has_clip_vertex { Slot::CLIP_VERTEX } else { Slot::POSITION };
        let plane_vector = if has_clip_vertex || self.clips_position_directly {
            StateVector::ClipPlane
        } else {
            StateVector::ProjectedClipPlane
        };
        let (stage, mut builder) = (shader.stage, Builder::resume(shader));
        let vertex: [Var; 4] = from_fn(|_| builder.var(Type::F32));
        let mut write_distances = |builder: &mut Builder| {
            let vertex = vertex.map(|var| builder.load(var));
            for plane in (0..MAX_CLIP_PLANES).filter(|plane| self.clip_planes >> plane & 1 != 0) {
                let equation = load_state(builder, state, plane_vector(plane as u8));
                let distance = builder.dot(&equation, &vertex);
                builder.output(Slot::CLIP_DISTANCE.offset(plane), distance);
            }
        };
        let mut builder = Builder::resume(rewrite(builder.finish(), |builder, inst| {
            match inst.op {
                Op::Output(slot) => {
                    slot.within(source, 4).into_iter().for_each(|axis| builder.store(vertex[axis], inst.args[0]))
                }
                Op::EmitVertex { .. } => write_distances(builder),
                _ => {}
            }
            Rewrite::Keep
        }));
        if stage != Stage::Geometry {
            write_distances(&mut builder);
        }
        builder.finish()
    }
}

impl FragmentAdaptation {
    pub fn new(gl_state: &GlState) -> Self {
        let (legacy, point) = (gl_state.legacy(), &gl_state.pipeline().point);
        let sprite_starts_at_top = point.sprite_origin == gl::UPPER_LEFT;
        if !gl_state.has_fixed_function() {
            return Self {
                sprite_starts_at_top,
                is_flipped: gl_state.framebuffers().target.flip.is_on(),
                ..Self::default()
            };
        }
        let tests_alpha = legacy.enables.has(gl::ALPHA_TEST) && legacy.alpha_test.function != Comparison::Always;
        Self {
            is_two_sided: gl_state.colors_are_two_sided(),
            flat_colors: if legacy.lighting.shade_model == gl::FLAT { 0b11 } else { 0 },
            sprite_coordinates: if point.sprite { legacy.environments.sprite_coordinates } else { 0 },
            sprite_starts_at_top,
            // A fixed-point buffer clamps what it is given anyway.
            clamps_colors: gl_state.pipeline().color.clamp_fragment == gl::TRUE
                || ((tests_alpha || gl_state.framebuffers().target.is_signed) && gl_state.clamps_fragment_colors()),
            alpha_test: tests_alpha.then_some(legacy.alpha_test.function),
            ..Self::default()
        }
    }

    pub fn apply(&self, shader: Shader, state: &mut Vec<StateVector>) -> Shader {
        let mut shader =
            rewrite(shader, |builder, inst| self.input(builder, inst).map_or(Rewrite::Keep, Rewrite::Replace));
        if self.is_flipped {
            shader = shading::hide_flip(shader);
        }
        if self.clamps_colors {
            shader = saturate_outputs(shader, Slot::FRAG_COLOR, 4 * MAX_DRAW_BUFFERS);
        }
        // Some engines put the second blend source at location 1, and not at index 1. A copy costs no instruction.
        let second = Slot::FRAG_COLOR.offset(4);
        if writes(&shader, second, 4) && !writes(&shader, Slot::FRAG_COLOR_SECOND, 4) {
            shader = copy_color(shader, second, &[Slot::FRAG_COLOR_SECOND]);
        }
        if self.color_copies > 0 {
            let buffers: Vec<Slot> =
                (1..=usize::from(self.color_copies)).map(|buffer| Slot::FRAG_COLOR.offset(4 * buffer)).collect();
            shader = copy_color(shader, Slot::FRAG_COLOR, &buffers);
        }
        match self.alpha_test {
            Some(function) => add_alpha_test(shader, state, function),
            None => shader,
        }
    }

    fn point_coordinate(&self, builder: &mut Builder, axis: usize) -> Value {
        let coordinate =
            if axis < 2 { builder.system(System::PointCoord(axis as u8)) } else { builder.f32(axis as f32 - 2.0) };
        let one = builder.f32(1.0);
        if axis == 1 && self.sprite_starts_at_top { builder.sub(one, coordinate) } else { coordinate }
    }

    /// What an instruction that reads an input gives instead.
    fn input(&self, builder: &mut Builder, inst: &Inst) -> Option<Value> {
        let (slot, interpolation, sampling) = match inst.op {
            Op::System(System::PointCoord(axis)) => return Some(self.point_coordinate(builder, axis.into())),
            Op::Varying { slot, interpolation, sampling } => (slot, interpolation, sampling),
            _ => return None,
        };
        let color = slot.within(Slot::FRONT_COLOR, 8);
        let interpolation = if color.is_some_and(|word| self.flat_colors >> (word / 4) & 1 != 0) {
            Interpolation::Flat
        } else {
            interpolation
        };
        let read = |builder: &mut Builder, slot: Slot| {
            builder.value(Op::Varying { slot, interpolation, sampling }, &inst.args, Type::F32)
        };
        if let Some(word) = color {
            let front = read(builder, slot);
            if !self.is_two_sided {
                return Some(front);
            }
            let (is_front, back) = (builder.system(System::FrontFacing), read(builder, Slot::BACK_COLOR.offset(word)));
            return Some(builder.select(is_front, front, back));
        }
        if slot == Slot::FOG_COORD && self.has_signed_fog {
            let signed = read(builder, slot);
            return Some(builder.abs(signed));
        }
        let word = slot
            .within(Slot::TEX_COORD, 4 * MAX_TEXTURE_COORDS)
            .filter(|word| self.sprite_coordinates >> (word / 4) & 1 != 0)?;
        let (is_point, replaced, kept) =
            (builder.system(System::IsPoint), self.point_coordinate(builder, word % 4), read(builder, slot));
        Some(builder.select(is_point, replaced, kept))
    }
}

fn add_alpha_test(shader: Shader, state: &mut Vec<StateVector>, function: Comparison) -> Shader {
    let mut alpha = None;
    shader.for_each_inst(|inst| {
        alpha = alpha.or((inst.op == Op::Output(Slot::FRAG_COLOR.offset(3))).then(|| inst.args[0]))
    });
    let mut builder = Builder::resume(shader);
    let alpha = alpha.unwrap_or_else(|| builder.f32(1.0));
    // GL 3.0 4.1.4: integer colours are not tested.
    if builder.type_of(alpha) == Type::F32 {
        let [reference, ..] = load_state(&mut builder, state, StateVector::AlphaReference);
        let fails = match function {
            Comparison::Never | Comparison::Always => builder.bool(function == Comparison::Never),
            Comparison::Less => builder.less_equal(reference, alpha),
            Comparison::LessEqual => builder.less(reference, alpha),
            Comparison::Greater => builder.less_equal(alpha, reference),
            Comparison::GreaterEqual => builder.less(alpha, reference),
            Comparison::Equal => builder.not_equal(alpha, reference),
            Comparison::NotEqual => builder.equal(alpha, reference),
        };
        builder.effect(Op::Discard, &[fails]);
    }
    builder.finish()
}
