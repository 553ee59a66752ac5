//! The values of the state that shaders read.

use std::array::from_fn;
use std::sync::Arc;

use shader_ir::{LightProperty, MaterialProperty, MatrixName, StateVector};

use crate::state::GlState;
use crate::state::legacy::lighting::Light;
use crate::state::legacy::transform::matrix::Matrix;

/// Vectors mostly come as the columns of one matrix, so the last one that had to be worked out is kept.
pub struct Evaluator<'a> {
    gl_state: &'a GlState,
    view: u32,
    matrix: Option<((MatrixName, bool), Matrix)>,
    normal_matrix: Option<Matrix>,
}

pub fn evaluate(gl_state: &GlState, view: u32, vectors: &[StateVector]) -> Arc<[u32]> {
    let mut evaluator = Evaluator { gl_state, view, matrix: None, normal_matrix: None };
    let mut vector = [0.0; 4];
    // Counting words gives the iterator an exact length, and so the slice one allocation.
    let word = |index: usize| {
        if index.is_multiple_of(4) {
            vector = evaluator.vector(vectors[index / 4]);
        }
        vector[index % 4].to_bits()
    };
    (0..vectors.len() * 4).map(word).collect()
}

fn scalar(value: f32) -> [f32; 4] {
    [value, 0.0, 0.0, 1.0]
}

fn extend([x, y, z]: [f32; 3], w: f32) -> [f32; 4] {
    [x, y, z, w]
}

fn length([x, y, z]: [f32; 3]) -> f32 {
    (x * x + y * y + z * z).sqrt()
}

fn unit_vector(vector: [f32; 3]) -> [f32; 3] {
    vector.map(|part| part / length(vector).max(f32::MIN_POSITIVE))
}

fn light_vector(light: &Light, property: LightProperty) -> [f32; 4] {
    match property {
        LightProperty::Ambient | LightProperty::Diffuse | LightProperty::Specular => light.colors[property as usize],
        LightProperty::Position => light.position,
        LightProperty::HalfVector => {
            let [x, y, z] = unit_vector(from_fn(|axis| light.position[axis]));
            extend(unit_vector([x, y, z + 1.0]), 1.0)
        }
        LightProperty::SpotDirection => {
            extend(light.spot_direction, libm::cos(f64::from(light.spot_cutoff).to_radians()) as f32)
        }
        LightProperty::Attenuation => extend(light.attenuation, light.spot_exponent),
        LightProperty::SpotCutoff => scalar(light.spot_cutoff),
    }
}

impl Evaluator<'_> {
    fn matrix(&mut self, name: MatrixName, inverse: bool) -> &Matrix {
        let transform = &self.gl_state.legacy().transform;
        self.matrix.take_if(|(kept, _)| *kept != (name, inverse));
        let work_out = || {
            let matrix = match name {
                MatrixName::Modelview => transform.modelview.top,
                MatrixName::Projection => transform.projection.top,
                MatrixName::ModelviewProjection => transform.projection.top.times(transform.modelview()),
                MatrixName::Texture(unit) => transform.textures[usize::from(unit)].top,
                MatrixName::Program(index) => transform.programs[usize::from(index)].top,
            };
            ((name, inverse), if inverse { matrix.inverse() } else { matrix })
        };
        &self.matrix.get_or_insert_with(work_out).1
    }

    fn normal_matrix(&mut self) -> &Matrix {
        self.normal_matrix.get_or_insert_with(|| self.gl_state.legacy().transform.modelview().for_normals())
    }

    fn vector(&mut self, vector: StateVector) -> [f32; 4] {
        let gl_state = self.gl_state;
        let (legacy, point) = (gl_state.legacy(), &gl_state.pipeline().point);
        let material = |side: u8, property| gl_state.material_value(side.into(), property);
        match vector {
            StateVector::Matrix { name, inverse, transpose: false, column } => {
                self.matrix(name, inverse).0[usize::from(column)]
            }
            StateVector::Matrix { name, inverse, transpose: true, column } => {
                self.matrix(name, inverse).row(column.into())
            }
            StateVector::NormalMatrix(column) => self.normal_matrix().0[usize::from(column)],
            StateVector::NormalScale => {
                let [x, y, z, _] = self.normal_matrix().0[2];
                scalar(1.0 / length([x, y, z]))
            }
            StateVector::ClipPlane(plane) => legacy.transform.clip_planes[usize::from(plane)],
            StateVector::ProjectedClipPlane(plane) => self
                .matrix(MatrixName::Projection, true)
                .transposed()
                .apply(legacy.transform.clip_planes[usize::from(plane)]),
            StateVector::DepthRange => {
                let [near, far] = gl_state.pipeline().viewport.depth_ranges[0].map(|depth| depth as f32);
                [near, far, far - near, 1.0]
            }
            StateVector::PointSize => [point.size, point.size_range[0], point.size_range[1], point.fade_threshold],
            StateVector::PointAttenuation => extend(point.attenuation, 1.0),
            StateVector::Material { side, property } => material(side, property),
            StateVector::Light { light, property } => {
                light_vector(&legacy.lighting.lights[usize::from(light)], property)
            }
            StateVector::LightProduct { light, side, property } => {
                let (color, material) =
                    (legacy.lighting.lights[usize::from(light)].colors[property as usize], material(side, property));
                extend(from_fn(|channel| color[channel] * material[channel]), material[3])
            }
            StateVector::LightModelAmbient => legacy.lighting.ambient,
            StateVector::SceneColor { side } => {
                let [emission, ambient, diffuse] =
                    [MaterialProperty::Emission, MaterialProperty::Ambient, MaterialProperty::Diffuse]
                        .map(|property| material(side, property));
                extend(
                    from_fn(|channel| emission[channel] + ambient[channel] * legacy.lighting.ambient[channel]),
                    diffuse[3],
                )
            }
            StateVector::RegisterShaderConstant(number) => legacy.fragment_shaders.constants[usize::from(number)],
            StateVector::TextureEnvironmentColor(unit) => {
                gl_state.as_fragment_color(legacy.environments.units[usize::from(unit)].color)
            }
            StateVector::TextureGeneration { unit, coordinate, eye } => {
                legacy.generators[usize::from(unit)][usize::from(coordinate)].plane(coordinate.into(), eye)
            }
            StateVector::FogColor => gl_state.as_fragment_color(legacy.fog.color),
            StateVector::FogParameters => {
                let fog = &legacy.fog;
                [fog.density, fog.start, fog.end, 1.0 / (fog.end - fog.start)]
            }
            StateVector::View => scalar(self.view as f32),
            StateVector::AlphaReference => gl_state.as_fragment_color(scalar(legacy.alpha_test.reference)),
        }
    }
}
