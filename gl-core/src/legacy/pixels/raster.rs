//! The current raster position (GL 2.1 §2.13).

use rasterizer::{Attribute, Draw, Topology, TracedVertex, Vertices};
use shader_ir::attribute;

use crate::abi::Scalar;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::shading::{Purpose, traced};
use crate::{Context, GlResult};

const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    pub(super) is_valid: bool,
    /// Window x, y and z, and the clip w.
    pub(super) position: [f32; 4],
    pub(super) distance: f32,
    /// The primary and the secondary.
    pub(super) colors: [[f32; 4]; 2],
    pub(super) coordinates: [[f32; 4]; MAX_TEXTURE_COORDS],
}

impl Default for Raster {
    fn default() -> Self {
        let (colors, coordinates) = ([[1.0; 4], ORIGIN], [ORIGIN; MAX_TEXTURE_COORDS]);
        Self { is_valid: true, position: ORIGIN, distance: 0.0, colors, coordinates }
    }
}

impl From<&TracedVertex> for Raster {
    fn from(vertex: &TracedVertex) -> Self {
        let vector = |first: usize, index: usize| std::array::from_fn(|word| vertex.outputs[first + 4 * index + word]);
        Self {
            is_valid: true,
            position: vertex.position,
            distance: vertex.outputs[traced::FOG_COORD].abs(),
            colors: std::array::from_fn(|index| vector(traced::FRONT_COLOR, index)),
            coordinates: std::array::from_fn(|unit| vector(traced::TEX_COORD, unit)),
        }
    }
}

fn completed<T: Scalar, const N: usize>(values: [T; N]) -> [f32; 4] {
    std::array::from_fn(|axis| values.get(axis).map_or(ORIGIN[axis], |value| value.to_f32()))
}

impl Context {
    fn set_raster(&mut self, raster: Raster) {
        self.raster = raster;
        self.record_hit(raster.position[2]);
    }

    /// An unclipped position is traced at the middle of the viewport.
    fn window_position(&self, vertex: &TracedVertex) -> [f32; 4] {
        let [x, y, z, w] = vertex.position;
        if !self.legacy.enables.has(gl::RASTER_POSITION_UNCLIPPED_IBM) {
            return vertex.position;
        }
        let [.., width, height] = self.state.viewport.rects[0];
        let height = if self.state.transform.clip_origin == gl::UPPER_LEFT { -height } else { height };
        let offset = |axis: usize, size: f32| vertex.outputs[traced::UNCLIPPED + axis] / w * size / 2.0;
        [x + offset(0, width), y + offset(1, height), z, w]
    }

    /// `glRasterPos{2,3,4}{s,i,f,d}{,v}`.
    pub fn raster_pos<T: Scalar, const N: usize>(&mut self, position: [T; N]) -> GlResult {
        self.set_purpose(Purpose::RasterPosition);
        let position = Attribute::Constant(completed(position).map(f32::to_bits));
        let point = self.prepare_draw_from(&[(attribute::POSITION, position)]).map(|_| {
            let (topology, vertices, mut first) = (Topology::Points, Vertices::Range { first: 0 }, None);
            let draw = Draw { topology, vertices, count: 1, instances: 1, base_instance: 0, draw_id: 0 };
            self.renderer.trace(draw, |point| _ = first.get_or_insert(point));
            first
        });
        self.set_purpose(Purpose::Draw);
        match point?.as_ref().and_then(|point| point.vertices.first()) {
            Some(vertex) => self.set_raster(Raster { position: self.window_position(vertex), ..vertex.into() }),
            None => self.raster.is_valid = false,
        }
        Ok(())
    }

    /// `glWindowPos{2,3}{s,i,f,d}{,v}`, `glWindowPos4{s,i,f,d}{,v}MESA`.
    pub fn window_pos<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        let [x, y, z, w] = completed(position);
        let [near, far] = self.state.viewport.depth_ranges[0].map(|depth| depth as f32);
        let current = |location: u8| self.current_attribute(location).map(f32::from_bits);
        let clamped = |location: u8| current(location).map(|channel| channel.clamp(0.0, 1.0));
        self.set_raster(Raster {
            is_valid: true,
            position: [x, y, near + z.clamp(0.0, 1.0) * (far - near), w],
            distance: if self.legacy.fog.source == gl::FOG_COORD { current(attribute::FOG_COORD)[0] } else { 0.0 },
            colors: [attribute::COLOR, attribute::SECONDARY_COLOR].map(clamped),
            coordinates: std::array::from_fn(|unit| current(attribute::TEX_COORD + unit as u8)),
        });
    }

    pub(crate) fn raster_value(&self, name: GLenum) -> GlResult<Option<Value>> {
        let raster = &self.raster;
        Ok(Some(match name {
            _ if !self.has_fixed_function() => return Ok(None),
            gl::CURRENT_RASTER_POSITION => raster.position.into(),
            gl::CURRENT_RASTER_POSITION_VALID => raster.is_valid.into(),
            gl::CURRENT_RASTER_DISTANCE => raster.distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(raster.colors[0]),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(raster.colors[1]),
            gl::CURRENT_RASTER_INDEX => 1.into(),
            gl::CURRENT_RASTER_TEXTURE_COORDS => raster.coordinates[self.coordinate_unit()?].into(),
            _ => return Ok(None),
        }))
    }
}
