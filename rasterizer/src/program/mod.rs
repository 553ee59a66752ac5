//! Links shaders to each other and to the fixed stages.

mod cache;
mod stages;

use std::sync::Arc;

use shader_ir::passes::{canonicalize_nans, optimize};
use shader_ir::{Builder, Interpolation, Op, Primitive, Sampling, Shader, Slot, Stage};
use shader_vm::{Code, Register};
use work_queue::stats::Meter;

pub use self::cache::CodeCache;
pub use self::stages::{AttributeUse, Export, MAX_CLIP_DISTANCES, VertexStage, systems};
use self::stages::{Exports, FragmentStage};
use crate::Topology;
use crate::fault::Fuse;
use crate::tile::Mergers;
use shader_ir::link;

/// Four words of a vertex that are interpolated alike.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Among the program's rows.
    pub position: usize,
    pub interpolation: Interpolation,
    pub sampling: Sampling,
    pub sources: [Export; 4],
    /// Where the fragment shader wants each word.
    pub targets: [Option<Register>; 4],
    len: usize,
}

/// Shaders that are linked, optimised and compiled for the interpreter.
#[derive(Debug)]
pub struct Program {
    /// The vertex shader, and those that follow it before rasterization.
    pub(crate) stages: Vec<VertexStage>,
    pub(crate) attributes: Vec<AttributeUse>,
    /// In order, the slots that a patch has one of. The tessellation levels are the first six.
    pub(crate) patch_slots: Vec<Slot>,
    pub(crate) exports: Exports,
    pub(crate) fragment: FragmentStage,
    pub(crate) rows: Vec<Row>,
    /// Whether the fragment shader's inputs have any such.
    /// The position of each kept output among a vertex's words.
    pub(crate) kept: Vec<usize>,
    /// The same for each input that the fragment shader interpolates at places of its own choosing.
    pub(crate) probed: Vec<(Op, usize)>,
    /// Whether `stages` write any memory.
    pub(crate) geometry_writes_memory: bool,
    pub(crate) fuse: Fuse,
    pub meter: Meter,
    pub(crate) mergers: Mergers,
}

impl Program {
    /// Takes at most one shader for each stage but compute. Outputs that no later stage reads are dropped, but for
    /// those in `kept`, which are the last stage's before rasterization. `stores_floats` says whether a colour's bits
    /// may reach its target as they are.
    pub fn link(mut shaders: Vec<Shader>, kept: &[Slot], stores_floats: bool, cache: &CodeCache) -> Arc<Self> {
        for stage in [Stage::Vertex, Stage::Fragment] {
            if shaders.iter().all(|shader| shader.stage != stage) {
                shaders.push(Builder::new(stage).finish());
            }
        }
        shaders.sort_by_key(|shader| shader.stage);
        let fragment = shaders.pop().expect("one was just added");
        let mut before: Vec<_> = shaders.into_iter().map(link::prepare).collect();
        let fragment = link::fit_fragment(&before[before.len() - 1], fragment);
        let (flat, fragment) = (link::flat_inputs(&fragment), canonicalize_nans(fragment, |_| stores_floats));

        let mut wanted = link::inputs(&fragment);
        wanted.extend((0..Slot::CLIP_VERTEX.0).map(Slot).chain([Slot::EDGE_FLAG]).chain(kept.iter().copied()));
        let mut patch_slots: link::Slots = (0..6).map(|level| Slot::TESS_LEVEL_OUTER.offset(level)).collect();
        let mut stages = Vec::<VertexStage>::new();
        while let Some(mut shader) = before.pop() {
            link::drop_outputs(&mut shader, &mut wanted);
            shader =
                canonicalize_nans(shader, |slot| !stages.is_empty() || flat.contains(&slot) || kept.contains(&slot));
            patch_slots.extend(wanted.range(Slot::TESS_LEVEL_OUTER..));
            if stages.is_empty() && shader.stage != Stage::TessControl {
                wanted = link::outputs(&shader);
            }
            if shader.stage == Stage::Geometry {
                shader = link::pass_outputs_to_emits(shader, &Vec::from_iter(wanted.iter().copied()));
            }
            let shader = optimize(shader);
            let inputs = link::inputs(&shader);
            stages.insert(0, VertexStage::new(cache.compile(shader), &wanted));
            wanted = inputs;
        }

        let mut program = Self {
            attributes: AttributeUse::all_in(&stages[0].code),
            patch_slots: patch_slots.into_iter().collect(),
            exports: Exports::new(&stages[stages.len() - 1]),
            fragment: FragmentStage::new(cache.compile(fragment)),
            rows: Vec::new(),
            kept: Vec::new(),
            probed: Vec::new(),
            geometry_writes_memory: stages.iter().any(|stage| stage.code.writes_memory()),
            fuse: Fuse::default(),
            meter: Meter::default(),
            mergers: Mergers::default(),
            stages,
        };
        program.lay_out_rows(kept);
        Arc::new(program)
    }

    fn lay_out_rows(&mut self, kept: &[Slot]) {
        for (op, register) in self.fragment.code.inputs().to_vec() {
            if let Op::Varying { slot, interpolation, sampling } = op {
                self.add_word(slot, interpolation, sampling, Some(register));
            }
        }
        let mut ops = Vec::new();
        self.fragment.code.shader().for_each_inst(|inst| ops.extend((!inst.args.is_empty()).then_some(inst.op)));
        for op in ops {
            if let Op::Varying { slot, interpolation, .. } = op
                && self.probed.iter().all(|&(known, _)| known != op)
            {
                let word = self.add_word(slot, interpolation, Sampling::Center, None);
                self.probed.push((op, word));
            }
        }
        self.kept =
            kept.iter().map(|&slot| self.add_word(slot, Interpolation::Perspective, Sampling::Center, None)).collect();
    }

    /// Gives the word's position among a vertex's.
    fn add_word(
        &mut self,
        slot: Slot,
        interpolation: Interpolation,
        sampling: Sampling,
        target: Option<Register>,
    ) -> usize {
        let source = self.last().outputs.binary_search(&slot).ok();
        let has_room = |row: &Row| (row.interpolation, row.sampling) == (interpolation, sampling) && row.len < 4;
        let position = self.rows.iter().position(has_room).unwrap_or_else(|| {
            self.rows.push(Row { position: self.rows.len(), interpolation, sampling, ..Row::default() });
            self.rows.len() - 1
        });
        let row = &mut self.rows[position];
        (row.sources[row.len], row.targets[row.len]) = (source, target);
        row.len += 1;
        position * 4 + row.len - 1
    }

    pub(crate) fn stage(&self, stage: Stage) -> Option<&VertexStage> {
        self.stages.iter().find(|other| other.stage == stage)
    }

    pub(crate) fn code(&self, stage: Stage) -> Option<&Code> {
        if stage == Stage::Fragment { Some(&self.fragment.code) } else { self.stage(stage).map(|stage| &*stage.code) }
    }

    /// The last stage before rasterization.
    pub(crate) fn last(&self) -> &VertexStage {
        &self.stages[self.stages.len() - 1]
    }

    /// The number of corners of the primitives that a draw with this topology ends up as.
    pub fn corners(&self, topology: Topology) -> usize {
        let layout = &self.last().layout;
        match (self.last().stage, layout.input, layout.output) {
            (Stage::TessEvaluation, ..) if layout.point_mode => 1,
            (Stage::Geometry, _, Primitive::Points) => 1,
            (Stage::Geometry, _, Primitive::Lines) | (Stage::TessEvaluation, Primitive::Lines, _) => 2,
            (Stage::Geometry | Stage::TessEvaluation, ..) => 3,
            _ => topology.corners(),
        }
    }

    #[inline]
    pub fn reads_constants(&self, stage: Stage, bank: u32) -> bool {
        self.code(stage).is_some_and(|code| code.reads_constants(bank as usize))
    }

    /// A bit for each vertex attribute that is read.
    pub fn attributes(&self) -> u32 {
        self.attributes.iter().fold(0, |mask, used| mask | 1 << used.location)
    }

    /// The optimised IR of each stage, as text.
    pub fn listing(&self) -> String {
        let shaders =
            self.stages.iter().map(|stage| &stage.code).chain([&self.fragment.code]).map(|code| code.shader());
        shaders.map(|shader| format!("{:?} shader:\n{shader}", shader.stage)).collect()
    }
}
