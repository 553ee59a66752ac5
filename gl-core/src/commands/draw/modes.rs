//! Primitive modes, and whether the shaders and transform feedback can take them (GL 4.6 §10.1, §11.3.1 and §13.3.2).

use rasterizer::Topology;

use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

/// The topology of any mode but `GL_PATCHES`, which depends on state.
#[inline(always)]
pub(crate) fn plain_topology(mode: GLenum) -> Option<Topology> {
    Some(match mode {
        gl::POINTS => Topology::Points,
        gl::LINES => Topology::Lines,
        gl::LINE_LOOP => Topology::LineLoop,
        gl::LINE_STRIP => Topology::LineStrip,
        gl::TRIANGLES => Topology::Triangles,
        gl::TRIANGLE_STRIP => Topology::TriangleStrip,
        gl::TRIANGLE_FAN => Topology::TriangleFan,
        gl::QUADS => Topology::Quads,
        gl::QUAD_STRIP => Topology::QuadStrip,
        gl::POLYGON => Topology::Polygon,
        gl::LINES_ADJACENCY => Topology::LinesAdjacency,
        gl::LINE_STRIP_ADJACENCY => Topology::LineStripAdjacency,
        gl::TRIANGLES_ADJACENCY => Topology::TrianglesAdjacency,
        gl::TRIANGLE_STRIP_ADJACENCY => Topology::TriangleStripAdjacency,
        _ => return None,
    })
}

impl Context {
    #[inline]
    pub(crate) fn topology(&self, mode: GLenum) -> GlResult<Topology> {
        let topology = match plain_topology(mode) {
            Some(Topology::Quads | Topology::QuadStrip | Topology::Polygon) if !self.state.has_fixed_function() => None,
            None if mode == gl::PATCHES => Some(Topology::Patches(self.state.pipeline().patch_vertices)),
            plain => plain,
        };
        let topology = topology.ok_or_else(|| GlError::bad_enum("mode", mode))?;
        if !self.is_compiling_list() {
            self.state.check_topology(topology)?;
        }
        Ok(topology)
    }
}
