//! Runs the control shader over patches, and the evaluation shader over the points that they are divided into.

use lanes::Lanes;
use shader_ir::{Op, Primitive, Slot, Stage, System};
use shader_vm::{Host, NoHost, Register};

use super::assemble::Detail;
use super::domain::Pattern;
use super::emission;
use super::flow::{Flow, LaneWords, Primitives, TimedOut, fill_lanes, spread};
use super::tables::{self, Access, Table, View};
use crate::Statistic;
use crate::program::VertexStage;

/// Points are evaluated once there are this many, so that they stay in the cache on their way to setup.
const POINTS_AT_ONCE: usize = 1536;

#[derive(Default)]
pub struct TessellationScratch {
    control_points: Table,
    patches: Table,
    pattern: Pattern,
    mesh: Mesh,
}

/// Some patches, divided.
#[derive(Default)]
struct Mesh {
    coordinates: [Vec<u32>; 3],
    /// The patch of each point.
    owners: Vec<u32>,
    corners: Vec<u32>,
    details: Vec<Detail>,
    outputs: Table,
}

struct Patches<'a> {
    inputs: View<'a>,
    /// A control shader's.
    outputs: Option<View<'a>>,
    per_patch: View<'a>,
    owners: LaneWords,
}

impl Host for Patches<'_> {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        let (view, first, len) = match (op, &mut self.outputs) {
            (Op::VertexInput { first, len }, _) => (&mut self.inputs, first, len),
            (Op::LoadPatchOutput { first, len } | Op::StorePatchOutput { first, len }, Some(outputs)) => {
                (outputs, first, len)
            }
            _ => return NoHost.execute(op, args, results, registers, active),
        };
        let view = if first >= Slot::TESS_LEVEL_OUTER { &mut self.per_patch } else { view };
        let access = Access { first, len, args, owners: &self.owners, active };
        match results.first() {
            Some(&result) => tables::load(view, &access, result, registers),
            None => tables::store(view, &access, registers),
        }
    }
}

impl Flow<'_, '_> {
    pub fn tessellate(
        &mut self,
        patches: Primitives<'_>,
        vertices: &mut Table,
        scratch: &mut TessellationScratch,
        emission: &mut emission::EmissionScratch,
    ) -> Result<(), TimedOut> {
        let (program, pipeline) = (self.program, self.snapshot.pipeline);
        scratch.patches.reset(&program.patch_slots, patches.len());
        let mut host = Patches {
            inputs: View {
                table: vertices,
                slots: &program.stages[0].outputs,
                corners: Some(patches.corners),
                size: patches.size,
            },
            outputs: None,
            per_patch: View { table: &mut scratch.patches, slots: &program.patch_slots, corners: None, size: 1 },
            owners: LaneWords::default(),
        };
        if let Some(control) = program.stage(Stage::TessControl) {
            let size = control.layout.vertices.max(1) as usize;
            scratch.control_points.reset(&control.outputs, patches.len() * size);
            host.outputs =
                Some(View { table: &mut scratch.control_points, slots: &control.outputs, corners: None, size });
            self.run_control_shader(control, patches, size, &mut host)?;
            host.inputs = host.outputs.take().unwrap_or(host.inputs);
        } else {
            for (column, level) in pipeline.state.patch_levels.into_iter().enumerate() {
                host.per_patch.table.column(column).fill(level.to_bits());
            }
        }

        let Some(stage) = program.stage(Stage::TessEvaluation) else { return Ok(()) };
        let (pattern, mesh, layout) = (&mut scratch.pattern, &mut scratch.mesh, &stage.layout);
        let size = if layout.point_mode { 1 } else { 2 + usize::from(layout.input != Primitive::Lines) };
        let wants_details = self.wants_details || !patches.details.is_empty();
        mesh.clear();
        for patch in 0..patches.len() {
            pattern
                .fill(layout, std::array::from_fn(|level| f32::from_bits(host.per_patch.table.column(level)[patch])));
            mesh.add(pattern, patch as u32);
            if wants_details {
                mesh.details.resize(mesh.corners.len() / size, Detail { id: patches.id(patch), ..Detail::WHOLE });
            }
            if mesh.owners.len() >= POINTS_AT_ONCE || patch + 1 == patches.len() {
                self.evaluate(stage, patches, mesh, &mut host)?;
                let primitives =
                    Primitives { size, corners: &mesh.corners, details: &mesh.details, has_edge_flags: false };
                self.hand_on(stage, primitives, &mut mesh.outputs, emission)?;
                mesh.clear();
            }
        }
        Ok(())
    }

    /// The invocations of a patch are in one batch, so they reach each barrier together.
    fn run_control_shader(
        &mut self,
        stage: &VertexStage,
        patches: Primitives<'_>,
        size: usize,
        host: &mut Patches<'_>,
    ) -> Result<(), TimedOut> {
        self.snapshot.pipeline.count(Statistic::ControlPatches, patches.len());
        let at_once = stage.code.lanes() / size;
        for first in (0..patches.len()).step_by(at_once) {
            let (len, registers) = (at_once.min(patches.len() - first) * size, self.machine.registers(&stage.code));
            fill_lanes(&mut host.owners, len, |lane| (first + lane / size) as u32);
            for &(system, register) in &stage.systems {
                fill_lanes(&mut registers[register..], len, |lane| match system {
                    System::InvocationId => (lane % size) as u32,
                    System::PrimitiveId => patches.id(first + lane / size),
                    System::PatchVertices => patches.size as u32,
                    _ => 0,
                });
            }
            self.shaders.execute(stage, self.machine, len, host)?;
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        stage: &VertexStage,
        patches: Primitives<'_>,
        mesh: &mut Mesh,
        host: &mut Patches<'_>,
    ) -> Result<(), TimedOut> {
        self.snapshot.pipeline.count(Statistic::EvaluationInvocations, mesh.owners.len());
        self.begin(stage, &mut mesh.outputs, mesh.owners.len());
        for (first, owners) in (0..).step_by(stage.code.lanes()).zip(mesh.owners.chunks(stage.code.lanes())) {
            let (len, registers) = (owners.len(), self.machine.registers(&stage.code));
            spread(owners, &mut host.owners);
            for &(system, register) in &stage.systems {
                let target = &mut registers[register..];
                match system {
                    System::TessCoord(axis) => spread(&mesh.coordinates[usize::from(axis)][first..first + len], target),
                    System::PrimitiveId => fill_lanes(target, len, |lane| patches.id(owners[lane] as usize)),
                    System::PatchVertices => fill_lanes(target, len, |_| host.inputs.size as u32),
                    _ => fill_lanes(target, len, |_| 0),
                }
            }
            self.shaders.execute(stage, self.machine, len, host)?;
            self.keep(stage, &mut mesh.outputs, first, len);
        }
        Ok(())
    }
}

impl Mesh {
    fn clear(&mut self) {
        self.coordinates.iter_mut().chain([&mut self.owners, &mut self.corners]).for_each(Vec::clear);
        self.details.clear();
    }

    fn add(&mut self, pattern: &Pattern, patch: u32) {
        let first = self.owners.len();
        self.corners.extend(pattern.corners.iter().map(|corner| corner + first as u32));
        self.coordinates.iter_mut().zip(&pattern.coordinates).for_each(|(all, own)| all.extend_from_slice(own));
        self.owners.resize(first + pattern.len(), patch);
    }
}
