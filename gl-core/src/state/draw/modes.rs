//! Primitive modes, and whether the shaders and transform feedback can take them (GL 4.6 §10.1, §11.3.1 and §13.3.2).

use rasterizer::Topology;
use shader_ir::{Layout, Primitive, Stage};

use crate::GlResult;
use crate::state::GlState;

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

impl GlState {
    #[inline]
    pub(crate) fn check_topology(&self, topology: Topology) -> GlResult {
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
