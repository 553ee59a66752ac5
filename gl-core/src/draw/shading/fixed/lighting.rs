//! The lighting equation (GL 2.1 §2.14.1).

use std::array::from_fn;

use shader_ir::{Alu, LightProperty, MaterialProperty, Slot, StateVector, attribute};

use crate::draw::immediate::batch::Variation;
use crate::draw::immediate::material_location;
use crate::draw::shading::code::{Code, Float, Vec3, Vec4, dot, normalize, xyz};
use crate::gl;
use crate::state::GlState;
use crate::state::legacy::lighting::{Light, MAX_LIGHTS, NO_SPOT, material_index};

/// The sets of lights and of material properties have a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LightingKey {
    enabled: u8,
    positional: u8,
    attenuated: u8,
    spots: u8,
    /// The lights that can make a highlight on the present materials.
    specular: u8,
    tracked_materials: u16,
    varying_materials: u16,
    local_viewer: bool,
    two_sided: bool,
    pub separate_specular: bool,
}

/// One light as a vertex sees it.
struct Incidence<'a> {
    direction: Vec3<'a>,
    /// Attenuation and the spotlight's cone, if it has either.
    strength: Option<Float<'a>>,
}

impl LightingKey {
    pub fn new(gl_state: &GlState, batch: Option<Variation>) -> Self {
        let (lighting, enabled) = (&gl_state.legacy().lighting, gl_state.legacy().enables.lights());
        let lights = |test: fn(&Light) -> bool| -> u8 {
            let chosen = (0..MAX_LIGHTS).filter(|&light| enabled >> light & 1 != 0 && test(&lighting.lights[light]));
            chosen.map(|light| 1 << light).sum()
        };
        let tracked_materials = gl_state.tracked_materials();
        let varying_materials = batch.map_or(0, |batch| batch.materials);
        let is_shiny = |side: usize| {
            (tracked_materials | varying_materials) >> material_index(side, MaterialProperty::Specular) & 1 != 0
                || gl_state.material_value(side, MaterialProperty::Specular)[..3] != [0.0; 3]
        };
        let has_highlights = is_shiny(0) || (lighting.two_sided && is_shiny(1));
        Self {
            enabled,
            positional: lights(|light| light.position[3] != 0.0),
            attenuated: lights(|light| light.position[3] != 0.0 && light.attenuation != [1.0, 0.0, 0.0]),
            spots: lights(|light| light.spot_cutoff != NO_SPOT),
            specular: if has_highlights { lights(|light| light.colors[2][..3] != [0.0; 3]) } else { 0 },
            tracked_materials,
            varying_materials,
            local_viewer: lighting.local_viewer,
            two_sided: lighting.two_sided,
            separate_specular: lighting.color_control == gl::SEPARATE_SPECULAR_COLOR,
        }
    }

    fn material<'a>(&self, code: &'a Code, side: usize, property: MaterialProperty) -> Vec4<'a> {
        let index = material_index(side, property);
        if self.tracked_materials >> index & 1 != 0 {
            code.attribute(attribute::COLOR)
        } else if self.varying_materials >> index & 1 != 0 {
            code.attribute(material_location(index))
        } else {
            code.state(StateVector::Material { side: side as u8, property })
        }
    }

    fn incidence<'a>(&self, code: &'a Code, light: u8, vertex: impl Fn() -> Vec3<'a>) -> Incidence<'a> {
        let state = |property| code.state(StateVector::Light { light, property });
        let has = |lights: u8| lights >> light & 1 != 0;
        let position = state(LightProperty::Position);
        let offset = if has(self.positional) {
            from_fn(|axis| position[axis] / position[3] - vertex()[axis])
        } else {
            xyz(position)
        };
        let direction = normalize(offset);

        let attenuation = has(self.attenuated).then(|| {
            let (squared, [constant, linear, quadratic, _]) = (dot(offset, offset), state(LightProperty::Attenuation));
            code.constant(1.0) / (constant + linear * squared.apply(Alu::Sqrt) + quadratic * squared)
        });
        let cone = has(self.spots).then(|| {
            let axis = state(LightProperty::SpotDirection);
            let cosine = -dot(direction, normalize(xyz(axis)));
            cosine.with(Alu::Pow, state(LightProperty::Attenuation)[3]).only_if(axis[3], Alu::LessEqual, cosine)
        });
        Incidence { direction, strength: attenuation.into_iter().chain(cone).reduce(|left, right| left * right) }
    }

    pub fn write<'a>(&self, code: &'a Code, eye: impl Fn() -> Vec4<'a>, normal: Vec3<'a>) {
        let vertex = || xyz(eye()).map(|part| part / eye()[3]);
        let zero = code.constant(0.0);
        for side in 0..=usize::from(self.two_sided) {
            let normal = if side == 0 { normal } else { normal.map(|part| -part) };
            let material = |property| self.material(code, side, property);
            // The light of each kind is summed first, and meets the material once.
            let mut sums = [Some(xyz(code.state(StateVector::LightModelAmbient))), None, None];
            for light in (0..MAX_LIGHTS as u8).filter(|light| self.enabled >> light & 1 != 0) {
                let Incidence { direction, strength } = self.incidence(code, light, vertex);
                let mut add = |property: LightProperty, weight: Option<Float<'a>>| {
                    let weight = weight.into_iter().chain(strength).reduce(|left, right| left * right);
                    let color = xyz(code.state(StateVector::Light { light, property }));
                    let term = color.map(|part| weight.map_or(part, |weight| part * weight));
                    let sum = &mut sums[property as usize];
                    *sum = Some(sum.map_or(term, |sum| from_fn(|channel| sum[channel] + term[channel])));
                };
                let facing = dot(normal, direction);
                add(LightProperty::Ambient, None);
                add(LightProperty::Diffuse, Some(facing.at_least_zero()));
                if self.specular >> light & 1 != 0 {
                    let half = if self.local_viewer {
                        let sight = normalize(vertex());
                        from_fn(|axis| direction[axis] - sight[axis])
                    } else {
                        [direction[0], direction[1], direction[2] + 1.0]
                    };
                    let highlight = dot(normal, normalize(half))
                        .at_least_zero()
                        .with(Alu::Pow, material(MaterialProperty::Shininess)[0]);
                    add(LightProperty::Specular, Some(highlight.only_if(zero, Alu::Less, facing)));
                }
            }

            let (mut primary, mut secondary) = (material(MaterialProperty::Emission), [zero; 4]);
            let kinds = [MaterialProperty::Ambient, MaterialProperty::Diffuse, MaterialProperty::Specular];
            for (property, sum) in kinds.into_iter().zip(sums).filter_map(|(property, sum)| Some((property, sum?))) {
                let is_separate = property == MaterialProperty::Specular && self.separate_specular;
                let target = if is_separate { &mut secondary } else { &mut primary };
                (0..3)
                    .for_each(|channel| target[channel] = target[channel] + sum[channel] * material(property)[channel]);
            }
            (primary[3], secondary[3]) = (material(MaterialProperty::Diffuse)[3], code.constant(1.0));
            let first = [Slot::FRONT_COLOR, Slot::BACK_COLOR][side];
            code.output(first, &primary);
            code.output(first.offset(4), &secondary);
        }
    }
}
