//! Primitive modes, and whether the shaders and transform feedback can take them (GL 4.6 §10.1, §11.3.1 and §13.3.2).

use rasterizer::Topology;
use shader_ir::{Layout, Primitive, Stage};

use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

/// The input of a geometry shader that takes this topology, if one can.
fn geometry_input(topology: Topology) -> Option<Primitive> {
    Some(match topology {
        Topology::Points => Primitive::Points,
        Topology::Lines | Topology::LineLoop | Topology::LineStrip => Primitive::Lines,
        Topology::Triangles | Topology::TriangleStrip | Topology::TriangleFan => Primitive::Triangles,
        Topology::LinesAdjacency | Topology::LineStripAdjacency => Primitive::LinesAdjacency,
        Topology::TrianglesAdjacency | Topology::TriangleStripAdjacency => Primitive::TrianglesAdjacency,
        _ => return None,
    })
}

fn tessellated(evaluation: &Layout) -> Primitive {
    match evaluation.input {
        _ if evaluation.point_mode => Primitive::Points,
        Primitive::Lines => Primitive::Lines,
        _ => Primitive::Triangles,
    }
}

fn corners(primitive: Primitive) -> usize {
    match primitive {
        Primitive::Points => 1,
        Primitive::Lines => 2,
        _ => 3,
    }
}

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
            Some(Topology::Quads | Topology::QuadStrip | Topology::Polygon) if !self.has_fixed_function() => None,
            None if mode == gl::PATCHES => Some(Topology::Patches(self.state.patch_vertices)),
            plain => plain,
        };
        let topology = topology.ok_or_else(|| GlError::bad_enum("mode", mode))?;
        if !self.is_compiling_list() {
            self.check_topology(topology)?;
        }
        Ok(topology)
    }

    #[inline]
    pub(super) fn check_topology(&self, topology: Topology) -> GlResult {
        let layout = |stage: Stage| self.program.executable_for(stage)?.code(stage).map(|code| &code.shader.layout);
        let (evaluation, geometry) = (layout(Stage::TessEvaluation).map(tessellated), layout(Stage::Geometry));
        if matches!(topology, Topology::Patches(_)) {
            ensure!(evaluation.is_some(), InvalidOperation, "patches need a tessellation evaluation shader");
            let has_control = layout(Stage::TessControl).is_some();
            ensure!(has_control || !self.is_es(), InvalidOperation, "patches need a tessellation control shader");
        } else {
            let tessellates = evaluation.is_some() || layout(Stage::TessControl).is_some();
            ensure!(!tessellates, InvalidOperation, "tessellation shaders take only patches");
        }
        if let Some(&Layout { input, .. }) = geometry {
            let suits = evaluation.or(geometry_input(topology)) == Some(input);
            ensure!(suits, InvalidOperation, "the geometry shader takes {input:?}, which mode does not give it");
        }
        if let Some(recorded) = self.recorded_corners() {
            let given = geometry.map(|layout| layout.output).or(evaluation).map_or_else(|| topology.corners(), corners);
            ensure!(
                given == recorded,
                InvalidOperation,
                "these are not the primitives that transform feedback records"
            );
        }
        Ok(())
    }
}
