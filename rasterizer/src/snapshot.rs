//! What a recorded draw keeps. Draws share whatever did not change between them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use shader_ir::{Stage, System};
use shader_vm::{Bindings, Bound, Code};
use texel::{Access, Memory};

use crate::geometry::Restart;
use crate::pipeline::Pipeline;
use crate::{Attribute, Draw};

/// One stage's bindings, for one program.
pub struct StageData {
    pub bindings: Bindings,
    bound: OnceLock<Bound>,
}

impl StageData {
    pub fn new(bindings: Bindings) -> Self {
        Self { bindings, bound: OnceLock::new() }
    }

    /// The first thread to need the shader's prologue runs it, so that the recording thread need not.
    pub fn bound(&self, code: &Code) -> &Bound {
        self.bound.get_or_init(|| code.bind(&self.bindings))
    }

    /// All the storage that `code` can use through it, and how.
    pub fn memories(&self, code: &Code) -> impl Iterator<Item = (&Arc<Memory>, Access)> {
        let (resources, access) =
            (&self.bindings.resources, if code.writes_memory() { Access::Write } else { Access::Read });
        resources
            .readable()
            .map(|memory| (memory, Access::Read))
            .chain(resources.writable().map(move |memory| (memory, access)))
    }
}

#[derive(Clone)]
pub struct Snapshot {
    pub pipeline: Arc<Pipeline>,
    /// For each stage before rasterization that the program has.
    pub geometry: [Option<Arc<StageData>>; Stage::Fragment as usize],
    pub fragment: Arc<StageData>,
    /// In the order of the program's `attributes`.
    pub attributes: Arc<[Attribute]>,
}

impl Snapshot {
    pub fn data(&self, stage: Stage) -> &StageData {
        self.geometry[stage as usize].as_deref().expect("a snapshot has data for each of its program's stages")
    }
}

/// All that the tile stage needs of a draw.
pub struct Shading {
    pub pipeline: Arc<Pipeline>,
    pub data: Arc<StageData>,
}

impl Shading {
    #[inline]
    pub fn is(&self, pipeline: &Arc<Pipeline>, data: &Arc<StageData>) -> bool {
        Arc::ptr_eq(&self.pipeline, pipeline) && Arc::ptr_eq(&self.data, data)
    }
}

impl PartialEq for Shading {
    fn eq(&self, other: &Self) -> bool {
        self.is(&other.pipeline, &other.data)
    }
}

/// A part of a draw that is small enough for one thread.
pub struct Piece {
    pub snapshot: Arc<Snapshot>,
    pub draw: Draw,
    /// It has the primitives that start at these positions among the draw's vertices.
    pub positions: Range<u32>,
    pub instances: Range<u32>,
    /// The draw's restart indices, which the first of its pieces to run finds for all.
    pub restarts: Option<Arc<OnceLock<Vec<Restart>>>>,
}

impl Piece {
    /// Whether the two differ in nothing but their vertices, so that those can be shaded together.
    pub fn goes_with(&self, other: &Self) -> bool {
        let key = |piece: &Self| (piece.draw.topology, piece.draw.base_instance, piece.instances == (0..1));
        let stage = &self.snapshot.pipeline.program.stages[0];
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
            && key(self) == key(other)
            && key(self).2
            && !(stage.reads(System::BaseVertex) || stage.reads(System::DrawId))
    }
}
