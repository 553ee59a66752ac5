//! What a batch keeps of its draws.
//!
//! A setting is copied to the end of a list when it changes, and draws name it by its position. So a draw allocates
//! nothing, and workers change no reference count that the recording thread is using.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use shader_ir::{Space, Stage, System};
use shader_vm::{Bindings, Bound, Code, GroupMasks, Host, Machine, Resources};

use crate::geometry::Restart;
use crate::pipeline::Pipeline;
use crate::settings::{Settings, StageData};
use crate::{Attribute, Draw};

pub const GEOMETRY_STAGES: usize = Stage::Fragment as usize;

/// An empty list that holds a little more than `full` does, since the next batch is seldom just the same.
fn room_for<T>(full: &[T]) -> Vec<T> {
    Vec::with_capacity(full.len() + full.len().div_ceil(8))
}

/// The constants and resources that shaders were given.
#[derive(Default)]
struct StageList {
    words: Vec<u32>,
    resources: Vec<Arc<Resources>>,
    /// Each is a range of the words for every bank, and a position among the resources.
    entries: Vec<([Range<u32>; Space::BANKS], u32)>,
}

impl StageList {
    fn add(&mut self, data: &StageData, code: &Code) -> u32 {
        let banks = std::array::from_fn(|bank| {
            let start = self.words.len() as u32;
            self.words.extend_from_slice(code.used_constants(bank, &data.constants[bank]));
            start..self.words.len() as u32
        });
        if !self.resources.last().is_some_and(|last| Arc::ptr_eq(last, &data.resources)) {
            self.resources.push(Arc::clone(&data.resources));
        }
        self.entries.push((banks, self.resources.len() as u32 - 1));
        self.entries.len() as u32 - 1
    }

    #[inline]
    fn get(&self, position: u32) -> Bindings<'_> {
        let (banks, resources) = &self.entries[position as usize];
        let constants = std::array::from_fn(|bank| &self.words[banks[bank].start as usize..banks[bank].end as usize]);
        Bindings { constants, resources: &self.resources[*resources as usize] }
    }

    fn with_room_of(other: &Self) -> Self {
        Self { words: room_for(&other.words), resources: room_for(&other.resources), entries: room_for(&other.entries) }
    }
}

/// A place in a batch's [`Shadings`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ShadingKey {
    pipeline: u32,
    position: u32,
    /// Unlike the position, it means the same in every batch.
    version: u64,
}

/// All that the tile stage needs of a batch's draws.
#[derive(Default)]
pub struct Shadings {
    pipelines: Vec<Arc<Pipeline>>,
    list: StageList,
    /// The first thread to need a shader's prologue runs it.
    bound: Vec<OnceLock<Bound>>,
}

impl Shadings {
    #[inline]
    pub fn get(&self, key: ShadingKey, viewport: u8) -> Shading<'_> {
        let pipeline = self.pipelines[key.pipeline as usize].for_viewport(viewport);
        Shading { pipeline, shadings: self, position: key.position, version: key.version }
    }
}

/// How one draw's fragments are shaded.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub pipeline: &'a Pipeline,
    shadings: &'a Shadings,
    position: u32,
    version: u64,
}

impl Shading<'_> {
    /// As [`Machine::run`].
    #[inline]
    pub fn run(&self, machine: &mut Machine, active: GroupMasks, host: &mut dyn Host) -> Option<GroupMasks> {
        let (code, bindings) = (&self.pipeline.program.fragment.code, self.shadings.list.get(self.position));
        let bound = self.shadings.bound[self.position as usize].get_or_init(|| code.bind(&bindings));
        machine.run(code, bound, &bindings, active, host)
    }
}

impl PartialEq for Shading<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.pipeline, other.pipeline) && self.version == other.version
    }
}

/// Where in its batch a draw's settings are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Places {
    pub shading: ShadingKey,
    /// For each stage before rasterization that the program has.
    pub stages: [u32; GEOMETRY_STAGES],
    attributes: u32,
}

/// A part of a draw that is small enough for one thread.
pub struct Subdraw {
    pub draw: Draw,
    /// It has the primitives that start at these positions among the draw's vertices.
    pub positions: Range<u32>,
    pub instances: Range<u32>,
    /// The draw's restart indices, which the first of its subdraws to run finds for all.
    pub restarts: Option<Arc<OnceLock<Vec<Restart>>>>,
}

/// A draw's settings, as the geometry stage sees them.
pub struct Snapshot<'a> {
    pub pipeline: &'a Pipeline,
    /// In the order of the program's `attributes`. More may follow.
    pub attributes: &'a [Attribute],
    pub places: Places,
    list: &'a StageList,
}

impl Snapshot<'_> {
    pub fn bindings(&self, stage: Stage) -> Bindings<'_> {
        self.list.get(self.places.stages[stage as usize])
    }
}

/// What only the geometry stage needs of a batch's draws.
#[derive(Default)]
pub struct RecordedDraws {
    subdraws: Vec<Subdraw>,
    /// For each subdraw.
    places: Vec<Places>,
    attributes: Vec<Attribute>,
    list: StageList,
}

impl RecordedDraws {
    /// Each run of subdraws that differ in nothing but their vertices, so that those can be shaded together.
    pub fn runs<'a>(&'a self, shadings: &'a Shadings) -> impl Iterator<Item = (Snapshot<'a>, &'a [Subdraw])> {
        let key = |subdraw: &Subdraw| (subdraw.draw.topology, subdraw.draw.base_instance, subdraw.instances == (0..1));
        let mut next = 0;
        std::iter::from_fn(move || {
            let (first, places) = (next, *self.places.get(next)?);
            let pipeline = &*shadings.pipelines[places.shading.pipeline as usize];
            let (stage, own) = (&pipeline.program.stages[0], key(&self.subdraws[first]));
            next += 1;
            if own.2 && !stage.reads(System::BaseVertex) && !stage.reads(System::DrawId) {
                while self.places.get(next) == Some(&places) && key(&self.subdraws[next]) == own {
                    next += 1;
                }
            }
            let attributes = &self.attributes[places.attributes as usize..];
            Some((Snapshot { pipeline, attributes, places, list: &self.list }, &self.subdraws[first..next]))
        })
    }
}

/// The version of a setting that was last copied, and where to.
#[derive(Clone, Copy, Default)]
struct Copied(Option<(u64, u32)>);

impl Copied {
    #[inline]
    fn position(&mut self, version: u64, copy: impl FnOnce() -> u32) -> u32 {
        match self.0 {
            Some((copied, position)) if copied == version => position,
            _ => self.0.insert((version, copy())).1,
        }
    }
}

/// A batch that is being filled.
#[derive(Default)]
pub struct Recording {
    pub draws: RecordedDraws,
    pub shadings: Shadings,
    stages: [Copied; Stage::COUNT],
    attributes: Copied,
}

impl Recording {
    pub fn of(subdraw: Subdraw, pipeline: &Arc<Pipeline>, settings: &Settings) -> Self {
        let mut recording = Self::default();
        recording.add(subdraw, pipeline, settings);
        recording
    }

    pub fn is_empty(&self) -> bool {
        self.draws.subdraws.is_empty()
    }

    pub fn constant_bytes(&self) -> usize {
        size_of_val(&self.draws.list.words[..]) + size_of_val(&self.shadings.list.words[..])
    }

    pub fn add(&mut self, subdraw: Subdraw, pipeline: &Arc<Pipeline>, settings: &Settings) {
        let (draws, shadings, copied) = (&mut self.draws, &mut self.shadings, &mut self.stages);
        let program = &*pipeline.program;
        if !shadings.pipelines.last().is_some_and(|last| Arc::ptr_eq(last, pipeline)) {
            shadings.pipelines.push(Arc::clone(pipeline));
        }
        let fragment = &settings.stages[Stage::Fragment as usize];
        let position = copied[Stage::Fragment as usize].position(fragment.version(), || {
            shadings.bound.push(OnceLock::new());
            shadings.list.add(fragment, &program.fragment.code)
        });
        let shading =
            ShadingKey { pipeline: shadings.pipelines.len() as u32 - 1, position, version: fragment.version() };

        let mut stages = [0; GEOMETRY_STAGES];
        for stage in &program.stages {
            let (at, data) = (stage.stage as usize, &settings.stages[stage.stage as usize]);
            stages[at] = copied[at].position(data.version(), || draws.list.add(data, &stage.code));
        }
        let attributes = self.attributes.position(settings.attributes.version(), || {
            let first = draws.attributes.len() as u32;
            let used = program.attributes.iter().map(|used| settings.attributes[usize::from(used.location)].clone());
            draws.attributes.extend(used);
            first
        });
        draws.places.push(Places { shading, stages, attributes });
        draws.subdraws.push(subdraw);
    }

    /// Leaves an empty one, with room for as much again.
    pub fn take(&mut self) -> Self {
        let (RecordedDraws { subdraws, places, attributes, list }, shadings) = (&self.draws, &self.shadings);
        let draws = RecordedDraws {
            subdraws: room_for(subdraws),
            places: room_for(places),
            attributes: room_for(attributes),
            list: StageList::with_room_of(list),
        };
        let shadings = Shadings {
            pipelines: room_for(&shadings.pipelines),
            list: StageList::with_room_of(&shadings.list),
            bound: room_for(&shadings.bound),
        };
        std::mem::replace(self, Self { draws, shadings, ..Self::default() })
    }
}
