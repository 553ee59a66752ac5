//! From a subdraw to its primitives, and the list of vertices that they need (GL 4.6 §10.1).

use std::ops::Range;
use std::sync::OnceLock;

use lanes::kernel;
use smallvec::SmallVec;

use lanes::Shared;

use crate::pipeline::Pipeline;
use crate::recording::Subdraw;
use crate::{Draw, IndexType, Topology, Vertices};

/// The size of the table that finds repeated indices. A miss only shades a vertex again.
const CACHE_SIZE: usize = 4096;

/// What only some draws need to know about a primitive.
#[derive(Clone, Copy)]
pub struct Detail {
    pub id: u32,
    /// A bit for each edge of a triangle that is an edge of its polygon, by the corner that it starts at.
    pub edges: u8,
    /// Whether the line stipple starts again here.
    pub is_first: bool,
}

impl Detail {
    /// Of a primitive that stands alone.
    pub const WHOLE: Self = Self { id: 0, edges: 0b111, is_first: true };
}

/// A restart index: its position, and the number of primitives before it.
pub type Restart = (u32, u32);

#[derive(Default)]
pub struct Assembly {
    /// The corners that each primitive has. A geometry shader gets the adjacent vertices too.
    pub size: usize,
    /// The vertices that the subdraw was given, restart indices aside.
    pub submitted: usize,
    /// For each corner of each primitive, a position in the lists below. The provoking vertex is each primitive's
    /// first or last, as the state says.
    pub corners: Vec<u32>,
    /// Empty unless asked for.
    pub details: Vec<Detail>,
    /// The vertices to shade, base vertex included.
    pub vertex_ids: Vec<u32>,
    /// Empty if the subdraw has one instance.
    pub instance_ids: Vec<u32>,
    first_provokes: bool,
    cache: Vec<u32>,
}

impl Topology {
    /// The number of corners of the primitives that it is drawn as.
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines | Self::LineLoop | Self::LineStrip | Self::LinesAdjacency | Self::LineStripAdjacency => 2,
            _ => 3,
        }
    }

    /// The vertices that the first primitive takes, and how many more each later one does.
    pub(crate) fn stride(self) -> (u32, u32) {
        match self {
            Self::Points => (1, 1),
            Self::Lines => (2, 2),
            Self::LineLoop | Self::LineStrip => (2, 1),
            Self::Triangles => (3, 3),
            Self::TriangleStrip | Self::TriangleFan | Self::Polygon => (3, 1),
            Self::Quads | Self::LinesAdjacency => (4, 4),
            Self::QuadStrip => (4, 2),
            Self::LineStripAdjacency => (4, 1),
            Self::TrianglesAdjacency => (6, 6),
            Self::TriangleStripAdjacency => (6, 2),
            Self::Patches(size) => (size.max(1).into(), size.max(1).into()),
        }
    }

    /// The number of primitives in a run of `len` vertices.
    pub(crate) fn primitives(self, len: u32) -> u32 {
        let (first, step) = self.stride();
        len.checked_sub(first).map_or(0, |rest| rest / step + 1 + u32::from(self == Self::LineLoop))
    }

    fn has_adjacency(self) -> bool {
        matches!(
            self,
            Self::LinesAdjacency | Self::LineStripAdjacency | Self::TrianglesAdjacency | Self::TriangleStripAdjacency
        )
    }

    /// Whether edge flags apply.
    pub(crate) fn has_edge_flags(self) -> bool {
        matches!(self, Self::Triangles | Self::Quads | Self::Polygon)
    }
}

/// A draw's indices, before the base vertex is added.
#[derive(Clone, Copy)]
struct Indices<'a> {
    bytes: &'a [Shared<u8>],
    ty: IndexType,
}

impl Indices<'_> {
    #[inline(always)]
    fn get(self, position: u32) -> u32 {
        let bytes = &self.bytes[position as usize * self.ty.size()..];
        match self.ty {
            IndexType::U8 => bytes[0].get().into(),
            IndexType::U16 => Shared::read::<u16>(bytes).into(),
            IndexType::U32 => Shared::read(bytes),
        }
    }

    // GL 4.6 §10.3.6: the restart index is compared before the base vertex is added.
    fn restarts(self, draw: &Draw, restart: u32) -> Vec<Restart> {
        const STRETCH: u32 = 256;
        let (mut restarts, mut start, mut primitives) = (Vec::new(), 0, 0);
        for first in (0..draw.count).step_by(STRETCH as usize) {
            let positions = first..draw.count.min(first.saturating_add(STRETCH));
            if !self.contains(positions.clone(), restart) {
                continue;
            }
            for position in positions.filter(|&position| self.get(position) == restart) {
                primitives += draw.topology.primitives(position - start);
                start = position + 1;
                restarts.push((position, primitives));
            }
        }
        restarts
    }

    /// It has no early exit, so that the compiler makes vectors of it.
    fn contains(self, positions: Range<u32>, index: u32) -> bool {
        fn among<const N: usize>(bytes: &[Shared<u8>], index: [u8; N]) -> bool {
            Shared::cast::<[u8; N]>(bytes).iter().fold(false, |found, other| found | (other.get() == index))
        }
        let bytes = &self.bytes[positions.start as usize * self.ty.size()..positions.end as usize * self.ty.size()];
        match self.ty {
            IndexType::U8 => among(bytes, [index as u8]),
            IndexType::U16 => among(bytes, (index as u16).to_ne_bytes()),
            IndexType::U32 => among(bytes, index.to_ne_bytes()),
        }
    }

    /// Replaces positions with the indices there. With `is_run`, they count up by one.
    fn look_up(self, positions: &mut [u32], is_run: bool) {
        fn with<const N: usize>(
            bytes: &[Shared<u8>],
            positions: &mut [u32],
            is_run: bool,
            index: impl Fn([u8; N]) -> u32,
        ) {
            let indices = Shared::cast::<[u8; N]>(bytes);
            match positions.first() {
                Some(&first) if is_run => positions
                    .iter_mut()
                    .zip(&indices[first as usize..])
                    .for_each(|(target, bytes)| *target = index(bytes.get())),
                _ => positions.iter_mut().for_each(|position| *position = index(indices[*position as usize].get())),
            }
        }
        match self.ty {
            IndexType::U8 => with(self.bytes, positions, is_run, |[byte]| byte.into()),
            IndexType::U16 => with(self.bytes, positions, is_run, |bytes| u16::from_ne_bytes(bytes).into()),
            IndexType::U32 => with(self.bytes, positions, is_run, u32::from_ne_bytes),
        }
    }
}

/// GL 4.6 table 10.1, in the order that a geometry shader takes it. The triangle's own vertices start at `at`.
fn strip_with_adjacency(at: u32, number: u32, is_last: bool) -> [u32; 6] {
    let (before, after) = (if number == 0 { at + 1 } else { at - 2 }, if is_last { at + 5 } else { at + 6 });
    if number % 2 == 1 {
        [at + 2, before, at, at + 3, at + 4, after]
    } else {
        [at, before, at + 2, after, at + 4, at + 3]
    }
}

kernel! {
    fn extremes<S>(ids: &[u32]) -> (u32, u32) {
        let (mut min, mut max) = (u32::MAX, 0);
        for &id in ids {
            (min, max) = (min.min(id), max.max(id));
        }
        (min, max)
    }
}

impl Assembly {
    pub fn fill(&mut self, subdraw: &Subdraw, pipeline: &Pipeline, wants_details: bool) {
        self.first_provokes = pipeline.state.first_vertex_provokes;
        self.corners.clear();
        self.details.clear();
        let (topology, program) = (subdraw.draw.topology, &pipeline.program);
        let is_whole =
            matches!(topology, Topology::Patches(_)) || (topology.has_adjacency() && program.stages.len() > 1);
        self.size = if is_whole { topology.stride().0 as usize } else { topology.corners() };
        self.submitted = subdraw.positions.len();
        let base = match &subdraw.draw.vertices {
            Vertices::Range { first } => {
                self.add_run(subdraw, 0..subdraw.draw.count, 0, wants_details);
                self.number_vertices(self.corners.len());
                *first
            }
            Vertices::Indexed { buffer, offset, ty, base_vertex, restart } => {
                let indices = Indices { bytes: buffer.bytes().get(*offset..).unwrap_or_default(), ty: *ty };
                match restart {
                    Some(restart) => self.add_restarted_runs(subdraw, indices, *restart, wants_details),
                    None => self.add_run(subdraw, 0..subdraw.draw.count, 0, wants_details),
                }
                let is_run = self.is_list(topology) && self.is_run();
                indices.look_up(&mut self.corners, is_run);
                self.number_vertices(self.corners.len() / 2 + 16);
                base_vertex.cast_unsigned()
            }
        };
        self.vertex_ids.iter_mut().for_each(|id| *id = id.wrapping_add(base));
        self.submitted *= subdraw.instances.len();
        self.repeat_for(subdraw.instances.clone());
    }

    /// Adds another subdraw's primitives. Both have just their first instance.
    pub fn append(&mut self, other: &Self) {
        let first = self.vertex_ids.len() as u32;
        self.corners.extend(other.corners.iter().map(|corner| corner + first));
        self.details.extend_from_slice(&other.details);
        self.vertex_ids.extend_from_slice(&other.vertex_ids);
        self.submitted += other.submitted;
    }

    /// Whether each primitive is the next few vertices as they come.
    fn is_list(&self, topology: Topology) -> bool {
        topology.stride() == (self.size as u32, self.size as u32)
    }

    /// Whether the corners of a list have no gap.
    fn is_run(&self) -> bool {
        self.corners
            .first()
            .zip(self.corners.last())
            .is_some_and(|(first, last)| (last - first) as usize + 1 == self.corners.len())
    }

    fn add_restarted_runs(&mut self, subdraw: &Subdraw, indices: Indices<'_>, restart: u32, wants_details: bool) {
        let own = OnceLock::new();
        let restarts =
            subdraw.restarts.as_deref().unwrap_or(&own).get_or_init(|| indices.restarts(&subdraw.draw, restart));
        let [first, end] = [subdraw.positions.start, subdraw.positions.end]
            .map(|at| restarts.partition_point(|&(position, _)| position < at));
        self.submitted -= end - first;
        for run in first..=end {
            let (start, first_id) =
                run.checked_sub(1).map_or((0, 0), |before| (restarts[before].0 + 1, restarts[before].1));
            let stop = restarts.get(run).map_or(subdraw.draw.count, |&(position, _)| position);
            self.add_run(subdraw, start..stop, first_id, wants_details);
        }
    }

    /// Adds the positions of those primitives of an unbroken run that start within the subdraw.
    fn add_run(&mut self, subdraw: &Subdraw, run: Range<u32>, first_id: u32, wants_details: bool) {
        let (topology, first_provokes) = (subdraw.draw.topology, self.first_provokes);
        let (step, count) = (topology.stride().1, topology.primitives(run.end - run.start));
        let number_at = |position: u32| position.saturating_sub(run.start).div_ceil(step).min(count);
        let numbers = number_at(subdraw.positions.start)..number_at(subdraw.positions.end);
        if self.is_list(topology) && !wants_details {
            return self.corners.extend(run.start + numbers.start * step..run.start + numbers.end * step);
        }
        let size = self.size;
        for number in numbers {
            let (at, is_last) = (run.start + number * step, number + 1 == count);
            let id = first_id + if topology == Topology::Polygon { 0 } else { number };
            let mut add = |corners: &[u32], edges: u8, is_first: bool| {
                self.corners.extend_from_slice(corners);
                self.details.extend(wants_details.then_some(Detail { id, edges, is_first }));
            };
            let strip = |stride: u32| match (number % 2 == 1, first_provokes) {
                (false, _) => [at, at + stride, at + 2 * stride],
                (true, false) => [at + stride, at, at + 2 * stride],
                (true, true) => [at, at + 2 * stride, at + stride],
            };
            let (opens, closes) = (u8::from(number == 0), u8::from(is_last));
            match topology {
                Topology::TriangleStripAdjacency if size == 6 => {
                    add(&strip_with_adjacency(at, number, is_last), 0, true)
                }
                Topology::Patches(_) => add(&(at..at + step).collect::<SmallVec<[u32; 32]>>(), 0, true),
                _ if size > 3 => add(&[0, 1, 2, 3, 4, 5].map(|corner| at.wrapping_add(corner))[..size], 0, true),
                Topology::Points => add(&[at], 0, true),
                Topology::Lines => add(&[at, at + 1], 0, true),
                Topology::LineLoop if is_last => add(&[at, run.start], 0, false),
                Topology::LineLoop | Topology::LineStrip => add(&[at, at + 1], 0, number == 0),
                Topology::LinesAdjacency => add(&[at + 1, at + 2], 0, true),
                Topology::LineStripAdjacency => add(&[at + 1, at + 2], 0, number == 0),
                Topology::Triangles => add(&[at, at + 1, at + 2], 0b111, true),
                Topology::TrianglesAdjacency => add(&[at, at + 2, at + 4], 0b111, true),
                Topology::TriangleStrip => add(&strip(1), 0b111, true),
                Topology::TriangleStripAdjacency => add(&strip(2), 0b111, true),
                Topology::TriangleFan if first_provokes => add(&[at + 1, at + 2, run.start], 0b111, true),
                Topology::TriangleFan => add(&[run.start, at + 1, at + 2], 0b111, true),
                // A polygon's first vertex provokes under either convention.
                Topology::Polygon if first_provokes => {
                    add(&[run.start, at + 1, at + 2], opens | 0b010 | closes << 2, number == 0)
                }
                Topology::Polygon => add(&[at + 1, at + 2, run.start], 0b001 | closes << 1 | opens << 2, number == 0),
                Topology::Quads | Topology::QuadStrip => {
                    let [a, b, c, d] = match (topology, first_provokes) {
                        (Topology::Quads, _) => [at, at + 1, at + 2, at + 3],
                        (_, true) => [at, at + 1, at + 3, at + 2],
                        (_, false) => [at + 2, at, at + 1, at + 3],
                    };
                    if first_provokes {
                        add(&[a, b, c], 0b011, true);
                        add(&[a, c, d], 0b110, false);
                    } else {
                        add(&[a, b, d], 0b101, true);
                        add(&[b, c, d], 0b011, false);
                    }
                }
            }
        }
    }

    /// Lists the vertices that `corners` names, and makes it name positions in that list. Where they span no more
    /// than `dense` vertices, shading all of those is cheaper than looking for the ones in use.
    fn number_vertices(&mut self, dense: usize) {
        self.vertex_ids.clear();
        let (min, max) = extremes(&self.corners);
        if min <= max && ((max - min) as usize) < dense {
            self.vertex_ids.extend((0..max - min + 1).map(|step| min + step));
            return self.corners.iter_mut().for_each(|id| *id -= min);
        }
        self.cache.resize(CACHE_SIZE, 0);
        for corner in &mut self.corners {
            let entry = &mut self.cache[*corner as usize % CACHE_SIZE];
            if self.vertex_ids.get(*entry as usize) != Some(corner) {
                *entry = self.vertex_ids.len() as u32;
                self.vertex_ids.push(*corner);
            }
            *corner = *entry;
        }
    }

    fn repeat_for(&mut self, instances: Range<u32>) {
        self.instance_ids.clear();
        if instances.len() < 2 {
            return;
        }
        let (vertices, corners, details) = (self.vertex_ids.len(), self.corners.len(), self.details.len());
        for copy in 1..instances.len() {
            self.vertex_ids.extend_from_within(..vertices);
            self.details.extend_from_within(..details);
            self.corners.extend_from_within(..corners);
            self.corners[copy * corners..].iter_mut().for_each(|corner| *corner += (copy * vertices) as u32);
        }
        self.instance_ids.extend(instances.flat_map(|instance| std::iter::repeat_n(instance, vertices)));
    }
}
