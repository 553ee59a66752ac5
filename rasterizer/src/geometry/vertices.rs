//! Runs the vertex shader.

use lanes::{LANES, Lanes};
use shader_ir::System;
use shader_vm::NoHost;

use super::assemble::Assembly;
use super::fetch::{Elements, fetch};
use super::flow::{Flow, LaneWords, TimedOut, spread};
use super::tables::Table;
use crate::{Statistic, Vertices};

impl Flow<'_, '_> {
    pub fn shade_vertices(
        &mut self,
        assembly: &Assembly,
        table: &mut Table,
        [vertices, instances]: &mut [LaneWords; 2],
    ) -> Result<(), TimedOut> {
        let (snapshot, draw, stage) = (self.snapshot, &self.subdraw.draw, &self.program.stages[0]);
        snapshot.pipeline.count(Statistic::VertexInvocations, assembly.vertex_ids.len());
        self.begin(stage, table, assembly.vertex_ids.len());
        for (first, ids) in (0..).step_by(stage.code.lanes()).zip(assembly.vertex_ids.chunks(stage.code.lanes())) {
            let groups = ids.len().div_ceil(LANES);
            spread(ids, vertices);
            if assembly.instance_ids.is_empty() {
                instances[..groups].fill(Lanes([self.subdraw.instances.start; LANES]));
            } else {
                spread(&assembly.instance_ids[first..][..ids.len()], instances);
            }
            let elements = Elements {
                vertices: &vertices[..groups],
                instances: &instances[..groups],
                base_instance: draw.base_instance,
            };
            let registers = self.machine.registers(&stage.code);
            for (used, attribute) in self.program.attributes.iter().zip(snapshot.attributes) {
                fetch(attribute, &elements, used, registers);
            }
            for &(system, register) in &stage.systems {
                let target = &mut registers[register..register + groups];
                let constant = |word: u32| Lanes([word; LANES]);
                match (system, &draw.vertices) {
                    (System::VertexId, _) => target.copy_from_slice(elements.vertices),
                    (System::InstanceId, _) => target.copy_from_slice(elements.instances),
                    (System::BaseVertex, Vertices::Indexed { base_vertex, .. }) => {
                        target.fill(constant(base_vertex.cast_unsigned()))
                    }
                    (System::BaseInstance, _) => target.fill(constant(draw.base_instance)),
                    (System::DrawId, _) => target.fill(constant(draw.draw_id)),
                    _ => target.fill(Lanes::ZERO),
                }
            }
            self.shaders.execute(stage, self.machine, ids.len(), &mut NoHost)?;
            self.keep(stage, table, first, ids.len());
        }
        Ok(())
    }
}
