//! The fixed fragment stage: texturing, the colour sum and fog (GL 2.1 §3.8.16 to §3.10).

use std::array::from_fn;
use std::f32::consts::LOG2_E;
use std::sync::Arc;

use shader_ir::{Alu, Dimension, Lookup, Slot, StateVector, TextureArgs, TextureShape, Type, attribute};
use smallvec::SmallVec;

use super::combiners::Combination;
use super::registers;
use super::vertex::VertexKey;
use crate::draw::immediate::batch::Variation;
use crate::draw::shading::code::{Code, Vec4};
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::legacy::fragment_shader::definition::RegisterShader;
use crate::objects::texture::TextureUse;
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;
use crate::state::legacy::fog::FogMode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TexturingUnit {
    texture: TextureUse,
    /// Whether q may be other than 1.
    is_projective: bool,
    combination: Combination,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    /// The units that are enabled and have a complete texture.
    units: SmallVec<[TexturingUnit; 2]>,
    /// It takes the place of the units' combiners and of the colour sum.
    register_shader: Option<Arc<RegisterShader>>,
    adds_secondary_color: bool,
    fog: Option<FogMode>,
    clamps: bool,
}

/// Whether the unit's attribute may have a q other than 1 in the coming draw.
fn attribute_has_q(gl_state: &GlState, batch: Option<Variation>, unit: usize) -> bool {
    let location = attribute::TEX_COORD + unit as u8;
    match batch {
        Some(batch) if batch.coordinates >> unit & 1 != 0 => batch.projective >> unit & 1 != 0,
        None if gl_state.enabled_arrays() >> location & 1 != 0 => gl_state.array_components(location) == 4,
        _ => f32::from_bits(gl_state.current_attribute(location)[3]) != 1.0,
    }
}

impl FragmentKey {
    /// `vertex` is the vertex stage's key, if that is fixed too.
    pub fn new(gl_state: &GlState, batch: Option<Variation>, vertex: Option<&VertexKey>) -> Self {
        let legacy = gl_state.legacy();
        let unit = |unit: usize| {
            let target = legacy.enables.texture(unit)?;
            let facts = gl_state.texture_facts(unit, target)?;
            Some(TexturingUnit {
                texture: TextureUse {
                    is_scalar: false,
                    is_fetched: false,
                    unit: unit as u8,
                    target,
                    shadow: facts.shadow && !legacy.enables.has(gl::FRAGMENT_SHADER_ATI),
                },
                is_projective: vertex
                    .is_none_or(|vertex| vertex.changes_q(unit) || attribute_has_q(gl_state, batch, unit)),
                combination: Combination::new(&legacy.environments.units[unit], facts.base_format),
            })
        };
        let lit = vertex.and_then(VertexKey::lights_secondary_color);
        Self {
            units: (0..MAX_TEXTURE_COORDS).filter_map(unit).collect(),
            register_shader: gl_state.register_shader(),
            adds_secondary_color: lit.unwrap_or_else(|| legacy.enables.has(gl::COLOR_SUM)),
            fog: legacy.enables.has(gl::FOG).then_some(legacy.fog.mode),
            clamps: gl_state.clamps_fragment_colors(),
        }
    }

    pub fn textures(&self) -> impl Iterator<Item = TextureUse> + '_ {
        self.units.iter().map(|unit| unit.texture)
    }

    /// Whether a draw's choice of arrays could change this key.
    pub fn is_stale(&self, gl_state: &GlState, batch: Option<Variation>, vertex: &VertexKey) -> bool {
        self.units.iter().any(|unit| {
            let number = usize::from(unit.texture.unit);
            unit.is_projective != (vertex.changes_q(number) || attribute_has_q(gl_state, batch, number))
        })
    }

    pub fn write(&self, code: &Code) {
        let color = match &self.register_shader {
            Some(definition) => registers::write(code, definition, |unit, coordinates| {
                let found = self
                    .units
                    .iter()
                    .map(|known| known.texture)
                    .enumerate()
                    .find(|(_, texture)| usize::from(texture.unit) == unit);
                // A unit with no texture reads as an incomplete one does.
                let missing = [0.0, 0.0, 0.0, 1.0].map(|channel| code.constant(channel));
                found.map_or(missing, |(position, texture)| look_up(code, position, texture, coordinates))
            }),
            None => self.combine(code),
        };
        code.output(Slot::FRAG_COLOR, &self.fog.map_or(color, |mode| fog(code, mode, color)));
    }

    fn combine<'a>(&self, code: &'a Code) -> Vec4<'a> {
        let texels: Vec<Vec4> =
            self.units.iter().enumerate().map(|(position, unit)| sample(code, position, unit)).collect();
        let primary = code.varying(Slot::FRONT_COLOR);
        let mut color = primary;
        for (unit, &texel) in self.units.iter().zip(&texels) {
            let source = |source: GLenum| match source {
                gl::TEXTURE => texel,
                gl::PREVIOUS => color,
                gl::PRIMARY_COLOR => primary,
                gl::CONSTANT => code.state(StateVector::TextureEnvironmentColor(unit.texture.unit)),
                gl::ONE => [code.constant(1.0); 4],
                _ => {
                    let other =
                        self.units.iter().position(|other| gl::TEXTURE0 + GLenum::from(other.texture.unit) == source);
                    other.map_or([code.constant(0.0); 4], |position| texels[position])
                }
            };
            color = unit.combination.write(code, self.clamps, source);
        }
        if self.adds_secondary_color {
            let secondary: [_; 3] = code.varying(Slot::FRONT_COLOR.offset(4));
            for (channel, secondary) in color.iter_mut().zip(secondary) {
                *channel = if self.clamps { (*channel + secondary).saturate() } else { *channel + secondary };
            }
        }
        color
    }
}

fn sample<'a>(code: &'a Code, position: usize, unit: &TexturingUnit) -> Vec4<'a> {
    let mut coordinates: Vec4 = code.varying(Slot::TEX_COORD.offset(usize::from(unit.texture.unit) * 4));
    if unit.is_projective && unit.texture.target != TextureTarget::Cube {
        let scale = code.constant(1.0) / coordinates[3];
        coordinates = coordinates.map(|coordinate| coordinate * scale);
    }
    look_up(code, position, unit.texture, coordinates)
}

fn look_up<'a>(code: &'a Code, position: usize, texture: TextureUse, coordinates: Vec4<'a>) -> Vec4<'a> {
    let dimension = match texture.target {
        TextureTarget::D1 => Dimension::D1,
        TextureTarget::D3 => Dimension::D3,
        TextureTarget::Cube => Dimension::Cube,
        TextureTarget::Rectangle => Dimension::Rectangle,
        _ => Dimension::D2,
    };
    let values = coordinates.map(|coordinate| coordinate.value);
    let mut arguments = TextureArgs::new(code.builder().u32(position as u32), &values[..dimension.coordinates()]);
    arguments.reference = texture.shadow.then_some(values[dimension.coordinates().max(2)]);
    let texel = code.builder().texture(TextureShape { dimension, array: false }, Lookup::Sample, &arguments, Type::F32);
    texel.map(|value| code.float(value))
}

fn fog<'a>(code: &'a Code, mode: FogMode, color: Vec4<'a>) -> Vec4<'a> {
    let ([distance], [density, _, end, scale]) =
        (code.varying(Slot::FOG_COORD), code.state(StateVector::FogParameters));
    let clearness = match mode {
        FogMode::Linear => (end - distance) * scale,
        FogMode::Exponential => (density * -LOG2_E * distance).apply(Alu::Exp2),
        FogMode::Squared => (density * density * -LOG2_E * (distance * distance)).apply(Alu::Exp2),
    };
    let (clearness, fog) = (clearness.saturate(), code.state(StateVector::FogColor));
    from_fn(|channel| if channel < 3 { fog[channel].mix(color[channel], clearness) } else { color[3] })
}
