//! Runs the geometry shader, and puts what its lanes emit back in order (GL 4.6 §11.3).

use lanes::{LANES, Lanes, set_bits};
use shader_ir::{Op, System};
use shader_vm::{GroupMasks, Host, MAX_GROUPS, NoHost, Register};

use super::Words;
use super::assemble::Detail;
use super::flow::{Flow, LaneWords, Primitives, TimedOut, fill_lanes};
use super::project::{Shaded, project};
use super::tables::{self, Access, View};
use crate::pipeline::Pipeline;
use crate::{MAX_STREAMS, Statistic};

/// The vertices that one vector emitted together.
#[derive(Clone, Copy)]
struct Emitted {
    /// The first lane's.
    vertex: u32,
    lanes: u16,
    /// The lanes whose vertex starts a strip.
    starts: u16,
    stream: u8,
}

#[derive(Default)]
pub struct EmissionScratch {
    /// For each vector of the batch.
    emitted: [Vec<Emitted>; MAX_GROUPS],
    corners: Vec<u32>,
    details: Vec<Detail>,
}

struct Emitter<'a> {
    pipeline: &'a Pipeline,
    inputs: &'a View<'a>,
    owners: &'a LaneWords,
    shaded: &'a mut Shaded,
    varyings: &'a mut Vec<Words>,
    emitted: &'a mut [Vec<Emitted>; MAX_GROUPS],
    /// The lanes that have no strip open.
    between_strips: GroupMasks,
    /// A bit for each stream that has been emitted to.
    streams: u8,
}

impl Emitter<'_> {
    /// Those of a vector's `lanes` that have not yet emitted as many vertices as the shader declares.
    fn with_room(&self, group: usize, lanes: u16) -> u16 {
        let (emitted, most) = (&self.emitted[group], self.pipeline.program.last().layout.vertices as usize);
        if emitted.len() < most {
            return lanes;
        }
        let count = |lane: usize| emitted.iter().filter(|vertices| vertices.lanes >> lane & 1 != 0).count();
        set_bits(lanes).filter(|&lane| count(lane) < most).fold(0, |mask, lane| mask | 1 << lane)
    }

    fn emit(&mut self, stream: u8, outputs: &[Register], registers: &[Lanes], active: &[u16]) {
        let (mut emitting, mut vertex) = (GroupMasks::default(), self.shaded.window.len() as u32);
        for (group, &active) in active.iter().enumerate() {
            let lanes = self.with_room(group, active);
            if lanes != 0 {
                self.emitted[group].push(Emitted { vertex, lanes, starts: self.between_strips[group], stream });
                self.between_strips[group] &= !lanes;
                (emitting[group], vertex) = (lanes, vertex + LANES as u32);
            }
        }
        self.streams |= 1 << stream;
        project(self.pipeline, registers, outputs, &emitting[..active.len()], self.shaded, self.varyings);
    }
}

impl Host for Emitter<'_> {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        match op {
            Op::VertexInput { first, len } => tables::load(
                self.inputs,
                &Access { first, len, args, owners: self.owners, active },
                results[0],
                registers,
            ),
            Op::EmitVertex { stream } => self.emit(stream % MAX_STREAMS as u8, args, registers, active),
            Op::EndPrimitive { .. } => {
                self.between_strips.iter_mut().zip(active).for_each(|(lanes, active)| *lanes |= active)
            }
            _ => NoHost.execute(op, args, results, registers, active),
        }
    }
}

impl EmissionScratch {
    /// Lists the primitives of one stream, lane by lane.
    fn assemble(&mut self, stream: u8, size: usize, first_provokes: bool, wants_details: bool) {
        self.corners.clear();
        self.details.clear();
        for (emitted, lane) in self
            .emitted
            .iter()
            .filter(|emitted| !emitted.is_empty())
            .flat_map(|emitted| (0..LANES).map(move |lane| (emitted, lane)))
        {
            let (mut len, mut recent) = (0, [0; 3]);
            for vertices in
                emitted.iter().filter(|vertices| vertices.lanes >> lane & 1 != 0 && vertices.stream == stream)
            {
                len = if vertices.starts >> lane & 1 != 0 { 1 } else { len + 1 };
                let [a, b, c] = [recent[1], recent[2], vertices.vertex + lane as u32];
                recent = [a, b, c];
                match size {
                    _ if len < size => continue,
                    3 if len % 2 == 0 => self.corners.extend(if first_provokes { [a, c, b] } else { [b, a, c] }),
                    3 => self.corners.extend(recent),
                    2 => self.corners.extend([b, c]),
                    _ => self.corners.push(c),
                }
                if wants_details {
                    self.details.push(Detail { is_first: size != 2 || len == 2, ..Detail::WHOLE });
                }
            }
        }
    }
}

impl Flow<'_, '_> {
    pub fn run_geometry_shader(
        &mut self,
        inputs: Primitives<'_>,
        view: &View<'_>,
        scratch: &mut EmissionScratch,
    ) -> Result<(), TimedOut> {
        let (stage, pipeline) = (self.program.last(), self.snapshot.pipeline);
        let (invocations, size) = (stage.layout.invocations.max(1), self.program.corners(self.subdraw.draw.topology));
        let (total, mut owners) = (inputs.len() * invocations as usize, LaneWords::default());
        pipeline.count(Statistic::GeometryInvocations, total);
        for first in (0..total).step_by(stage.code.lanes()) {
            let (len, registers) = (stage.code.lanes().min(total - first), self.machine.registers(&stage.code));
            let owner = |lane: usize| {
                if invocations == 1 { (first + lane) as u32 } else { (first + lane) as u32 / invocations }
            };
            fill_lanes(&mut owners, len, owner);
            for &(system, register) in &stage.systems {
                fill_lanes(&mut registers[register..], len, |lane| match system {
                    System::InvocationId => (first + lane) as u32 % invocations,
                    System::PrimitiveId => inputs.id(owner(lane) as usize),
                    _ => 0,
                });
            }
            self.shaded.begin(self.program, self.varyings);
            scratch.emitted.iter_mut().for_each(Vec::clear);
            let mut emitter = Emitter {
                pipeline,
                inputs: view,
                owners: &owners,
                shaded: self.shaded,
                varyings: self.varyings,
                emitted: &mut scratch.emitted,
                between_strips: [u16::MAX; MAX_GROUPS],
                streams: 1,
            };
            self.shaders.execute(stage, self.machine, len, &mut emitter)?;
            // The first stream goes last, since drawing it may drop the varyings.
            let streams = emitter.streams;
            for stream in (0..MAX_STREAMS as u8).rev().filter(|stream| streams >> stream & 1 != 0) {
                scratch.assemble(stream, size, pipeline.state.first_vertex_provokes, self.wants_details);
                let primitives =
                    Primitives { size, corners: &scratch.corners, details: &scratch.details, has_edge_flags: false };
                pipeline.count(Statistic::GeometryPrimitives, primitives.len());
                (self.consumer)(stream.into(), primitives, self.shaded, self.varyings);
            }
        }
        Ok(())
    }
}
