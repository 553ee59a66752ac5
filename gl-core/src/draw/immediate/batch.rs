//! Collects the vertices of many `glBegin`/`glEnd` pairs into one buffer and a few draws.

use rasterizer::{Attribute, Draw, IndexType, Topology, Vertices};
use shader_ir::attribute;
use smallvec::SmallVec;
use texel::{Format, Kind, Memory, OutOfMemory};

use super::store::Store;
use super::{material_location, needed_size};
use crate::draw::stream::Stream;
use crate::state::legacy::immediate::{Current, SLOTS, Words};

const RESTART: u32 = u32::MAX;
/// In attributes.
const PREFETCHED_AHEAD: usize = 64;

/// Primitives of one kind that follow each other.
pub struct PrimitiveRun {
    topology: Topology,
    first: u32,
    count: u32,
    /// The largest `u64` over its [`corners`].
    reciprocal: Option<u64>,
    /// Its part of the batch's indices. Only joined strips, fans, loops and polygons need any.
    indices: std::ops::Range<usize>,
}

/// A slot is stored for each vertex only from when it first changes within the batch. The others stay constant.
pub(crate) struct VertexBatch {
    /// How many components of each slot matter. Zero for a slot that is not stored.
    sizes: [u8; SLOTS],
    /// The slots after the position, in the order that a vertex holds them.
    stored: Vec<u8>,
    words: Store,
    vertex_count: u32,
    /// The primitive that is being specified, and its first vertex.
    open: Option<(Topology, u32)>,
    runs: Vec<PrimitiveRun>,
    indices: Vec<u32>,
    /// There was no memory for a vertex, so nothing will be drawn.
    is_cut_short: bool,
}

/// Vertices in a buffer, ready to be drawn any number of times.
pub(crate) struct Geometry {
    pub arrays: SmallVec<[(u8, Attribute); 4]>,
    pub draws: SmallVec<[Draw; 1]>,
    pub variation: Variation,
}

/// What the arrays hold that changes the code of fixed-function shaders.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variation {
    /// A bit for each material property.
    pub materials: u16,
    /// A bit for each unit with texture coordinates.
    pub coordinates: u8,
    /// A bit for each unit whose coordinates have a q.
    pub projective: u8,
}

impl Default for VertexBatch {
    fn default() -> Self {
        let (stored, words, runs, indices) = Default::default();
        Self { sizes: [0; SLOTS], stored, words, vertex_count: 0, open: None, runs, indices, is_cut_short: false }
    }
}

/// For the kinds whose primitives share no vertices, the vertices in each.
fn corners(topology: Topology) -> Option<u32> {
    Some(match topology {
        Topology::Points => 1,
        Topology::Lines => 2,
        Topology::Triangles => 3,
        Topology::Quads | Topology::LinesAdjacency => 4,
        Topology::TrianglesAdjacency => 6,
        Topology::Patches(size) => size.into(),
        _ => return None,
    })
}

/// Whether a run is whole primitives that share no vertices. A division would take longer than the rest of `glEnd`. The
/// product is the fraction of the quotient, in units of 2⁻⁶⁴, and is too small for a remainder only if there is none.
#[inline(always)]
fn is_whole(run: &PrimitiveRun) -> bool {
    run.reciprocal.is_some_and(|reciprocal| u64::from(run.count).wrapping_mul(reciprocal.wrapping_add(1)) <= reciprocal)
}

/// The same words, by way of a vector register. A value that is stored in parts stalls the CPU when the next vertex
/// loads it whole.
#[inline(always)]
pub fn in_one_piece(words: Words) -> Words {
    #[cfg(target_arch = "x86_64")]
    {
        let mut vector: std::arch::x86_64::__m128i = bytemuck::cast(words);
        // SAFETY: there is no instruction.
        unsafe { std::arch::asm!("/* {} */", inout(xmm_reg) vector, options(pure, nomem, nostack, preserves_flags)) };
        bytemuck::cast(vector)
    }
    #[cfg(not(target_arch = "x86_64"))]
    words
}

impl VertexBatch {
    #[inline]
    pub fn open_topology(&self) -> Option<Topology> {
        self.open.map(|open| open.0)
    }

    #[inline]
    pub fn vertex_count(&self) -> u32 {
        self.vertex_count
    }

    #[inline]
    pub fn begin(&mut self, topology: Topology) {
        self.open = Some((topology, self.vertex_count));
    }

    /// Sets a slot other than the position. Its components from `size` on have their default values.
    #[inline(always)]
    pub fn set(&mut self, current: &mut Current, slot: usize, value: Words, size: u8) {
        if self.sizes[slot] < size && self.vertex_count > 0 {
            return self.set_unstored(&mut current[slot], slot, value, size);
        }
        current[slot] = value;
    }

    /// For a value that the vertices so far may have no room for.
    #[inline(never)]
    fn set_unstored(&mut self, current: &mut Words, slot: usize, value: Words, size: u8) {
        let old_value = std::mem::replace(current, value);
        if old_value != value {
            self.widen(slot, old_value, size);
        }
    }

    #[cold]
    fn widen(&mut self, slot: usize, old_value: Words, size: u8) {
        if self.sizes[slot] == 0 {
            let stride = self.stored.len() + 1;
            if !self.make_room(self.vertex_count as usize) {
                return;
            }
            self.words.len += self.vertex_count as usize;
            let words = self.words.all();
            for vertex in (0..self.vertex_count as usize).rev() {
                words.copy_within(vertex * stride..(vertex + 1) * stride, vertex * (stride + 1));
                words[vertex * (stride + 1) + stride] = old_value;
            }
            self.stored.push(slot as u8);
        }
        self.sizes[slot] = size.max(needed_size(old_value));
    }

    #[cold]
    fn make_room(&mut self, words: usize) -> bool {
        self.is_cut_short = self.is_cut_short || self.words.reserve(words).is_err();
        !self.is_cut_short
    }

    /// Takes a vertex, or an attribute for the next, if the batch has room for it as it is. Says whether it did.
    /// Drawing the batch marks the current values as changed.
    #[inline(always)]
    pub fn take_plainly(&mut self, current: &mut Current, slot: usize, value: Words, size: u8) -> bool {
        if self.sizes[slot] < size {
            return false;
        }
        if slot != usize::from(attribute::POSITION) {
            current[slot] = value;
            return true;
        }
        self.open.is_some() && self.push_vertex(current, value)
    }

    #[inline(always)]
    fn push_vertex(&mut self, current: &Current, position: Words) -> bool {
        let start = self.words.len;
        // A vertex is never larger than that, so one test covers all its stores.
        let Some(room) = self.words.all().get_mut(start..).and_then(<[Words]>::first_chunk_mut::<{ SLOTS + 1 }>) else {
            return false;
        };
        // A worker has read this storage since it was last written, so its lines must come back from another core.
        lanes::prefetch_to_write(room.as_ptr().wrapping_add(PREFETCHED_AHEAD));
        room[0] = position;
        for (target, &slot) in room[1..].iter_mut().zip(&self.stored) {
            *target = current[usize::from(slot).min(SLOTS - 1)];
        }
        self.words.len = start + 1 + self.stored.len();
        self.vertex_count += 1;
        true
    }

    pub fn add_vertex(&mut self, current: &Current, position: Words, size: u8) {
        if self.push_vertex(current, position) || self.make_room(SLOTS + 1) && self.push_vertex(current, position) {
            self.sizes[0] = self.sizes[0].max(size);
        }
    }

    /// The kind of primitive that the batch ends with.
    #[inline(always)]
    pub fn last_topology(&self) -> Option<Topology> {
        self.runs.last().map(|run| run.topology)
    }

    /// Ends the open primitive if it only makes the last run longer. Says whether it did.
    #[inline(always)]
    pub fn extend_last_run(&mut self) -> bool {
        match (self.open, self.runs.last_mut()) {
            (Some((topology, _)), Some(run)) if run.topology == topology && is_whole(run) => {
                (run.count, self.open) = (self.vertex_count - run.first, None);
                true
            }
            _ => false,
        }
    }

    pub fn end(&mut self) {
        if !self.extend_last_run()
            && let Some((topology, first)) = self.open.take()
        {
            self.join_or_start_run(topology, first);
        }
    }

    #[inline(never)]
    fn join_or_start_run(&mut self, topology: Topology, first: u32) {
        let (count, is_connected) = (self.vertex_count - first, corners(topology).is_none());
        match self.runs.last_mut().filter(|run| run.topology == topology && is_connected) {
            Some(_) if self.indices.try_reserve(self.vertex_count as usize + 1).is_err() => {
                self.is_cut_short = true;
            }
            Some(run) => {
                if run.indices.is_empty() {
                    run.indices.start = self.indices.len();
                    self.indices.extend(run.first..first);
                }
                self.indices.push(RESTART);
                self.indices.extend(first..first + count);
                (run.indices.end, run.count) = (self.indices.len(), run.count + count);
            }
            _ if count > 0 => {
                let reciprocal = corners(topology).and_then(|corners| u64::MAX.checked_div(corners.into()));
                self.runs.push(PrimitiveRun { topology, first, count, reciprocal, indices: 0..0 });
            }
            _ => {}
        }
    }

    /// Takes the finished primitives, and leaves the batch empty. What is drawn only once goes in a stream.
    pub fn seal(&mut self, stream: Option<&mut Stream>) -> Result<Geometry, OutOfMemory> {
        let geometry = if std::mem::take(&mut self.is_cut_short) { Err(OutOfMemory) } else { self.geometry(stream) };
        if geometry.is_err() {
            self.words = Store::default();
        }
        (self.sizes, self.vertex_count) = ([0; SLOTS], 0);
        self.stored.clear();
        self.words.len = 0;
        self.runs.clear();
        self.indices.clear();
        geometry
    }

    fn geometry(&mut self, mut stream: Option<&mut Stream>) -> Result<Geometry, OutOfMemory> {
        // A display list is kept for long, and so gets storage of just its size.
        let (own, len) = (stream.as_ref().and_then(|_| self.words.take_if_large()), self.words.len);
        let mut store = |bytes: &[u8]| match &mut stream {
            Some(stream) => stream.push(bytes),
            None => Ok((Memory::from_bytes(bytes)?, 0)),
        };
        let (buffer, start) =
            own.map_or_else(|| store(bytemuck::cast_slice(&self.words.all()[..len])), |own| Ok((own, 0)))?;
        let indices = (!self.indices.is_empty()).then(|| store(bytemuck::cast_slice(&self.indices))).transpose()?;
        let mut geometry =
            Geometry { arrays: SmallVec::new(), draws: SmallVec::new(), variation: Variation::default() };

        let stride = ((self.stored.len() + 1) * size_of::<Words>()) as u32;
        for (index, &slot) in [attribute::POSITION].iter().chain(&self.stored).enumerate() {
            let size = usize::from(self.sizes[usize::from(slot)]).max(1);
            let mut location = slot;
            if let Some(property) = usize::from(slot).checked_sub(attribute::COUNT) {
                geometry.variation.materials |= 1 << property;
                location = material_location(property);
            } else if let Some(unit) = slot.checked_sub(attribute::TEX_COORD) {
                geometry.variation.coordinates |= 1 << unit;
                geometry.variation.projective |= u8::from(size == 4) << unit;
            }
            let format = Format::array(Kind::Float, 32, &[0, 1, 2, 3][..size]);
            let offset = (start + index * size_of::<Words>()) as i64;
            geometry
                .arrays
                .push((location, Attribute::Array { buffer: buffer.clone(), offset, stride, format, divisor: 0 }));
        }

        for run in &self.runs {
            let (vertices, count) = match indices.clone().filter(|_| !run.indices.is_empty()) {
                None => (Vertices::Range { first: run.first }, run.count),
                Some((buffer, start)) => {
                    let (offset, ty) = (start + run.indices.start * size_of::<u32>(), IndexType::U32);
                    (
                        Vertices::Indexed { buffer, offset, ty, base_vertex: 0, restart: Some(RESTART) },
                        run.indices.len() as u32,
                    )
                }
            };
            geometry.draws.push(Draw {
                topology: run.topology,
                vertices,
                count,
                instances: 1,
                base_instance: 0,
                draw_id: 0,
            });
        }
        Ok(geometry)
    }
}
