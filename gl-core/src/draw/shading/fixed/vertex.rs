//! The fixed vertex stage (GL 2.1 §2.11 to §2.14).

use std::array::from_fn;

use shader_ir::{Alu, MatrixName, Slot, StateVector, attribute};

use super::lighting::LightingKey;
use crate::draw::immediate::batch::Variation;
use crate::draw::shading::code::{Code, Vec3, Vec4, dot, normalize, xyz};
use crate::gl;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::state::GlState;
use crate::state::legacy::fog::FogDistance;
use crate::state::legacy::transform::generation::Generation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NormalLength {
    #[default]
    Kept,
    Rescaled,
    Normalized,
}

/// For each coordinate, zero or one more than a position in `GENERATIONS`. It keeps keys small.
pub type Generations = [u8; 4];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexKey {
    lighting: Option<LightingKey>,
    normal_length: NormalLength,
    generations: [Generations; MAX_TEXTURE_COORDS],
    transformed_textures: u8,
    /// Nothing if the fog coordinate is an attribute.
    fog_distance: Option<FogDistance>,
    reads_fog: bool,
    has_clip_planes: bool,
    attenuates_points: bool,
    has_point_size_array: bool,
}

const GENERATIONS: [Generation; 5] =
    [Generation::Object, Generation::Eye, Generation::Sphere, Generation::Reflection, Generation::Normal];

impl VertexKey {
    /// `reads_fog` says whether anything later may read the fog coordinate.
    pub fn new(gl_state: &GlState, batch: Option<Variation>, reads_fog: bool) -> Self {
        let legacy = gl_state.legacy();
        let generation = |unit: usize, coordinate: usize| {
            let position = GENERATIONS.iter().position(|&mode| mode == legacy.generators[unit][coordinate].mode);
            position
                .filter(|_| legacy.enables.generated(unit) >> coordinate & 1 != 0)
                .map_or(0, |position| position as u8 + 1)
        };
        Self {
            lighting: legacy.enables.has(gl::LIGHTING).then(|| LightingKey::new(gl_state, batch)),
            normal_length: match (legacy.enables.has(gl::NORMALIZE), legacy.enables.has(gl::RESCALE_NORMAL)) {
                (true, _) => NormalLength::Normalized,
                (false, true) => NormalLength::Rescaled,
                (false, false) => NormalLength::Kept,
            },
            generations: from_fn(|unit| {
                if legacy.enables.generated(unit) == 0 {
                    [0; 4]
                } else {
                    from_fn(|coordinate| generation(unit, coordinate))
                }
            }),
            transformed_textures: legacy.transform.transformed_textures,
            fog_distance: (legacy.fog.source == gl::FRAGMENT_DEPTH).then_some(legacy.fog.distance),
            reads_fog,
            has_clip_planes: gl_state.pipeline().transform.clip_planes != 0,
            attenuates_points: gl_state.pipeline().point.attenuation != [1.0, 0.0, 0.0],
            has_point_size_array: gl_state.has_point_size_array(),
        }
    }

    /// Whether fog needs the absolute value of the coordinate. Taking it at the vertices would be wrong for a
    /// primitive that reaches behind the eye, so the vertex stage leaves that to whatever reads it.
    pub fn has_signed_fog(&self) -> bool {
        self.reads_fog && self.fog_distance == Some(FogDistance::AbsolutePlane)
    }

    pub fn sizes_points(&self) -> bool {
        self.attenuates_points || self.has_point_size_array
    }

    /// Whether the unit's q may differ from that of its attribute.
    pub fn changes_q(&self, unit: usize) -> bool {
        self.transformed_textures >> unit & 1 != 0 || self.generations[unit][3] != 0
    }

    /// Whether it makes a secondary colour, if lighting decides that.
    pub fn lights_secondary_color(&self) -> Option<bool> {
        self.lighting.map(|lighting| lighting.separate_specular)
    }

    /// With `is_traced`, no fragment stage follows.
    pub fn write(&self, code: &Code, is_traced: bool) {
        let position = code.attribute(attribute::POSITION);
        code.output(Slot::POSITION, &code.transform(MatrixName::ModelviewProjection, position));
        // These two are made only where they are used, so that no draw pays for matrices that it does not need.
        let eye = || code.transform(MatrixName::Modelview, position);
        let normal = || self.eye_normal(code);

        match self.lighting {
            Some(lighting) => lighting.write(code, eye, normal()),
            None => {
                for first in [Slot::FRONT_COLOR, Slot::BACK_COLOR] {
                    code.output(first, &code.attribute(attribute::COLOR));
                    code.output(first.offset(4), &code.attribute(attribute::SECONDARY_COLOR));
                }
            }
        }
        for unit in 0..MAX_TEXTURE_COORDS {
            code.output(Slot::TEX_COORD.offset(unit * 4), &self.coordinates(code, unit, eye, normal));
        }
        let distance = || dot(xyz(eye()), xyz(eye())).apply(Alu::Sqrt);
        if self.reads_fog {
            let coordinate = match self.fog_distance {
                None => code.attribute(attribute::FOG_COORD)[0],
                Some(FogDistance::Radial) => distance(),
                Some(FogDistance::AbsolutePlane) if is_traced => eye()[2].apply(Alu::Abs),
                Some(FogDistance::Plane | FogDistance::AbsolutePlane) => eye()[2],
            };
            code.output(Slot::FOG_COORD, &[coordinate]);
        }
        if self.has_clip_planes {
            code.output(Slot::CLIP_VERTEX, &eye());
        }
        if self.sizes_points() {
            let (distance, [constant, linear, quadratic, _]) = (distance(), code.state(StateVector::PointAttenuation));
            let factor = (constant + distance * (linear + distance * quadratic)).apply(Alu::InverseSqrt);
            let [size, least, greatest, _] = code.state(StateVector::PointSize);
            let size = if self.has_point_size_array { code.attribute(attribute::COLOR_INDEX)[0] } else { size };
            code.output(Slot::POINT_SIZE, &[(size * factor).with(Alu::Max, least).with(Alu::Min, greatest)]);
        }
    }

    fn eye_normal<'a>(&self, code: &'a Code) -> Vec3<'a> {
        let columns: [Vec4; 3] = from_fn(|column| code.state(StateVector::NormalMatrix(column as u8)));
        let normal = from_fn(|row| dot(columns.map(|column| column[row]), xyz(code.attribute(attribute::NORMAL))));
        match self.normal_length {
            NormalLength::Kept => normal,
            NormalLength::Rescaled => normal.map(|part| part * code.state(StateVector::NormalScale)[0]),
            NormalLength::Normalized => normalize(normal),
        }
    }

    fn coordinates<'a>(
        &self,
        code: &'a Code,
        unit: usize,
        eye: impl Fn() -> Vec4<'a>,
        normal: impl Fn() -> Vec3<'a>,
    ) -> Vec4<'a> {
        let reflection = || -> Vec3 {
            let (incident, normal) = (normalize(xyz(eye())), normal());
            let twice = dot(normal, incident) * 2.0;
            from_fn(|axis| incident[axis] - normal[axis] * twice)
        };
        let mut coordinates = code.attribute(attribute::TEX_COORD + unit as u8);
        for (axis, generation) in self.generations[unit].into_iter().enumerate().filter(|entry| entry.1 != 0) {
            let plane = |eye: bool| {
                code.state(StateVector::TextureGeneration { unit: unit as u8, coordinate: axis as u8, eye })
            };
            coordinates[axis] = match GENERATIONS[usize::from(generation) - 1] {
                Generation::Object => dot(plane(false), code.attribute(attribute::POSITION)),
                Generation::Eye => dot(plane(true), eye()),
                Generation::Normal => normal()[axis],
                Generation::Reflection => reflection()[axis],
                Generation::Sphere => {
                    let [x, y, z] = reflection();
                    normalize([x, y, z + 1.0])[axis] * 0.5 + 0.5
                }
            };
        }
        let is_transformed = self.transformed_textures >> unit & 1 != 0;
        if is_transformed { code.transform(MatrixName::Texture(unit as u8), coordinates) } else { coordinates }
    }
}
