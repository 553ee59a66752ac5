//! The current raster position (GL 2.1 §2.13).

use rasterizer::{Attribute, Draw, Topology, TracedVertex, Vertices};
use shader_ir::attribute;

use crate::abi::Scalar;
use crate::commands::Context;
use crate::draw::shading::variant::Purpose;
use crate::state::legacy::pixels::{ORIGIN, Raster};
use crate::state::shading::traced;
use crate::{GlResult, gl};

fn completed<T: Scalar, const N: usize>(values: [T; N]) -> [f32; 4] {
    std::array::from_fn(|axis| values.get(axis).map_or(ORIGIN[axis], |value| value.to_f32()))
}

impl Context {
    fn set_raster(&mut self, raster: Raster) {
        self.state.move_raster(raster);
        self.record_hit(raster.position[2]);
    }

    /// An unclipped position is traced at the middle of the viewport.
    fn window_position(&self, vertex: &TracedVertex) -> [f32; 4] {
        let [x, y, z, w] = vertex.position;
        if !self.state.legacy().enables.has(gl::RASTER_POSITION_UNCLIPPED_IBM) {
            return vertex.position;
        }
        let [.., width, height] = self.state.pipeline().viewport.rects[0];
        let height = if self.state.pipeline().transform.clip_origin == gl::UPPER_LEFT { -height } else { height };
        let offset = |axis: usize, size: f32| vertex.outputs[traced::UNCLIPPED + axis] / w * size / 2.0;
        [x + offset(0, width), y + offset(1, height), z, w]
    }

    /// `glRasterPos{2,3,4}{s,i,f,d}{,v}`.
    pub fn raster_pos<T: Scalar, const N: usize>(&mut self, position: [T; N]) -> GlResult {
        let position = Attribute::Constant(completed(position).map(f32::to_bits));
        let point = self
            .backend
            .prepare_draw_from(&mut self.state, &[(attribute::POSITION, position)], Purpose::RasterPosition.into())
            .map(|_| {
                let (topology, vertices, mut first) = (Topology::Points, Vertices::Range { first: 0 }, None);
                let draw = Draw { topology, vertices, count: 1, instances: 1, base_instance: 0, draw_id: 0 };
                self.backend.renderer.trace(draw, |point| _ = first.get_or_insert(point));
                first
            });
        match point?.as_ref().and_then(|point| point.vertices.first()) {
            Some(vertex) => self.set_raster(Raster { position: self.window_position(vertex), ..vertex.into() }),
            None => self.state.move_raster(Raster { is_valid: false, ..*self.state.raster() }),
        }
        Ok(())
    }

    /// `glWindowPos{2,3}{s,i,f,d}{,v}`, `glWindowPos4{s,i,f,d}{,v}MESA`.
    pub fn window_pos<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        let [x, y, z, w] = completed(position);
        let [near, far] = self.state.pipeline().viewport.depth_ranges[0].map(|depth| depth as f32);
        let current = |location: u8| self.state.current_attribute(location).map(f32::from_bits);
        let clamped = |location: u8| current(location).map(|channel| channel.clamp(0.0, 1.0));
        self.set_raster(Raster {
            is_valid: true,
            position: [x, y, near + z.clamp(0.0, 1.0) * (far - near), w],
            distance: if self.state.legacy().fog.source == gl::FOG_COORD {
                current(attribute::FOG_COORD)[0]
            } else {
                0.0
            },
            colors: [attribute::COLOR, attribute::SECONDARY_COLOR].map(clamped),
            coordinates: std::array::from_fn(|unit| current(attribute::TEX_COORD + unit as u8)),
        });
    }
}
