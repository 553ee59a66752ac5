//! Takes a subdraw through the shaders that come before rasterization.

use lanes::{LANES, Lanes};
use shader_ir::{Stage, System};
use shader_vm::{Bound, Host, MAX_GROUPS, Machine, first_lanes};

use super::assemble::{Assembly, Detail};
use super::project::{Shaded, project};
use super::tables::{Table, View};
use super::{Words, emission, tessellation};
use crate::Statistic;
use crate::program::{Program, VertexStage};
use crate::recording::{GEOMETRY_STAGES, Snapshot, Subdraw};

/// Points, lines or triangles, as positions among vertices that have been shaded.
#[derive(Clone, Copy)]
pub struct Primitives<'a> {
    /// The corners that each has. One that is on its way to a shader may have more than three.
    pub size: usize,
    pub corners: &'a [u32],
    /// Empty where nothing needs them.
    pub details: &'a [Detail],
    pub has_edge_flags: bool,
}

impl Primitives<'_> {
    pub fn len(&self) -> usize {
        self.corners.len() / self.size
    }

    pub fn id(&self, number: usize) -> u32 {
        self.details.get(number).map_or(0, |detail| detail.id)
    }
}

/// Takes the primitives of one stream, with their vertices and the list that their varyings were added to.
pub type Consumer<'a> = dyn FnMut(usize, Primitives<'_>, &mut Shaded, &mut Vec<Words>) + 'a;

/// A shader has used up its budget.
pub struct TimedOut;

#[derive(Default)]
pub struct FlowScratch {
    assembly: Assembly,
    part: Assembly,
    shaded: Shaded,
    vertices: Table,
    /// The vertex and the instance of each lane.
    elements: [LaneWords; 2],
    tessellation: tessellation::TessellationScratch,
    emission: emission::EmissionScratch,
    /// What each stage's prologue last gave, and for which place in the batch.
    bound: [Bound; GEOMETRY_STAGES],
    bound_for: [Option<u32>; GEOMETRY_STAGES],
}

impl FlowScratch {
    pub fn begin_batch(&mut self) {
        self.bound_for = Default::default();
    }
}

pub struct Flow<'a, 'c> {
    pub subdraw: &'a Subdraw,
    pub snapshot: &'a Snapshot<'a>,
    pub shaders: Shaders<'a>,
    pub program: &'a Program,
    pub machine: &'a mut Machine,
    pub shaded: &'a mut Shaded,
    pub varyings: &'a mut Vec<Words>,
    pub consumer: &'a mut Consumer<'c>,
    /// Whether the consumer needs the primitives' details.
    pub wants_details: bool,
}

/// One word for each lane of a batch.
pub type LaneWords = [Lanes; MAX_GROUPS];

/// Copies `words` into vectors, repeating the last one to fill them.
pub fn spread(words: &[u32], vectors: &mut [Lanes]) {
    let vectors = &mut vectors[..words.len().div_ceil(LANES)];
    let (given, rest) = bytemuck::cast_slice_mut::<Lanes, u32>(vectors).split_at_mut(words.len());
    given.copy_from_slice(words);
    rest.fill(words[words.len() - 1]);
}

/// Sets each of `len` lanes from its number.
pub fn fill_lanes(vectors: &mut [Lanes], len: usize, word: impl Fn(usize) -> u32) {
    let words: &mut [u32] = bytemuck::cast_slice_mut(vectors);
    words[..len].iter_mut().enumerate().for_each(|(lane, target)| *target = word(lane));
}

/// The subdraws differ in nothing but their vertices.
pub fn run(
    snapshot: &Snapshot<'_>,
    subdraws: &[Subdraw],
    scratch: &mut FlowScratch,
    machine: &mut Machine,
    varyings: &mut Vec<Words>,
    consumer: &mut Consumer<'_>,
) {
    let FlowScratch { shaded, assembly, part, vertices, elements, tessellation, emission, bound, bound_for } = scratch;
    let (subdraw, pipeline, program) = (&subdraws[0], snapshot.pipeline, &*snapshot.pipeline.program);
    for stage in &program.stages {
        if !pipeline.has_registers(machine, &stage.code) {
            return;
        }
        let (at, place) = (stage.stage as usize, snapshot.places.stages[stage.stage as usize]);
        if bound_for[at].replace(place) != Some(place) {
            stage.code.bind_in(&mut bound[at], &snapshot.bindings(stage.stage));
        }
    }
    let wants_details = pipeline.needs_details || program.corners(subdraw.draw.topology) == 2;
    let wants_ids = program.stages[1..].iter().any(|stage| stage.reads(System::PrimitiveId));
    assembly.fill(subdraw, pipeline, wants_details || wants_ids);
    for subdraw in &subdraws[1..] {
        part.fill(subdraw, pipeline, wants_details || wants_ids);
        assembly.append(part);
    }
    let (corners, details, has_edge_flags) =
        (&assembly.corners, &assembly.details, subdraw.draw.topology.has_edge_flags());
    let primitives = Primitives { size: assembly.size, corners, details, has_edge_flags };
    pipeline.count(Statistic::VerticesSubmitted, assembly.submitted);
    pipeline.count(Statistic::PrimitivesSubmitted, primitives.len());

    let shaders = Shaders { snapshot, bound };
    let mut flow = Flow { subdraw, snapshot, shaders, program, machine, shaded, varyings, consumer, wants_details };
    let _ = flow.shade_vertices(assembly, vertices, elements).and_then(|()| {
        match program.stages.get(1).map(|next| next.stage) {
            Some(Stage::TessControl | Stage::TessEvaluation) => {
                flow.tessellate(primitives, vertices, tessellation, emission)
            }
            _ => flow.hand_on(&program.stages[0], primitives, vertices, emission),
        }
    });
}

/// A draw's shaders, with what their prologues gave.
pub struct Shaders<'a> {
    snapshot: &'a Snapshot<'a>,
    bound: &'a [Bound; GEOMETRY_STAGES],
}

impl Shaders<'_> {
    /// Runs the first `len` lanes of a batch whose inputs are in place.
    pub fn execute(
        &self,
        stage: &VertexStage,
        machine: &mut Machine,
        len: usize,
        host: &mut dyn Host,
    ) -> Result<(), TimedOut> {
        let (bound, bindings) = (&self.bound[stage.stage as usize], self.snapshot.bindings(stage.stage));
        let run = || machine.run(&stage.code, bound, &bindings, first_lanes(len), host);
        self.snapshot.pipeline.guard(run).map(|_| ()).ok_or(TimedOut)
    }
}

impl Flow<'_, '_> {
    fn is_last(&self, stage: &VertexStage) -> bool {
        stage.stage == self.program.last().stage
    }

    /// Makes room for the outputs of `len` vertices.
    pub fn begin(&mut self, stage: &VertexStage, table: &mut Table, len: usize) {
        if self.is_last(stage) {
            self.shaded.begin(self.program, self.varyings);
        } else {
            table.reset(&stage.outputs, len);
        }
    }

    /// Keeps the outputs of the batch that has just run, as those of `len` vertices from number `first` on.
    pub fn keep(&mut self, stage: &VertexStage, table: &mut Table, first: usize, len: usize) {
        let (is_last, registers) = (self.is_last(stage), self.machine.registers(&stage.code));
        if is_last {
            let (pipeline, active) = (self.snapshot.pipeline, &first_lanes(len)[..len.div_ceil(LANES)]);
            project(pipeline, registers, &self.program.exports.registers, active, self.shaded, self.varyings);
            self.varyings.truncate(self.shaded.row((first + len) as u32) as usize);
        } else {
            table.keep(stage, registers, first, len);
        }
    }

    /// Gives the primitives that `stage` has shaded to the geometry shader, or else to the consumer.
    pub fn hand_on(
        &mut self,
        stage: &VertexStage,
        primitives: Primitives<'_>,
        table: &mut Table,
        scratch: &mut emission::EmissionScratch,
    ) -> Result<(), TimedOut> {
        if !self.is_last(stage) {
            let view = View { table, slots: &stage.outputs, corners: Some(primitives.corners), size: primitives.size };
            return self.run_geometry_shader(primitives, &view, scratch);
        }
        if primitives.size <= 3 {
            (self.consumer)(0, primitives, self.shaded, self.varyings);
        }
        Ok(())
    }
}
