//! Copies what a draw reads of the arrays that are in the program's own memory, or that it keeps rewriting.
//!
//! The cost follows the vertices that the draw names, however far apart they lie.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lanes::Shared;
use rasterizer::{Attribute, Draw, Vertices};
use smallvec::SmallVec;
use texel::Memory;

use super::Backend;
use super::attributes::{BoundAttributes, decode};
use crate::GlResult;
use crate::abi::In;
use crate::state::GlState;
use crate::state::draw::locations;

/// Up to this many vertices are gathered wherever they lie, since gathered draws have their vertices shaded together.
const FEW_VERTICES: u32 = 64;

/// Picking out one vertex costs about as much as copying this many in a row.
const COPIED_FOR_PICKED: u64 = 16;

type VertexList = SmallVec<[Option<u32>; FEW_VERTICES as usize]>;

/// The part of the program's memory that a draw reads for one location.
struct Span {
    start: In<'static, u8>,
    len: usize,
    location: u8,
}

fn is_sparse(draw: &Draw, vertices: &RangeInclusive<u32>) -> bool {
    u64::from(vertices.end() - vertices.start()) > u64::from(draw.count) * COPIED_FOR_PICKED
}

impl Backend {
    /// False if the draw has no vertices.
    pub(super) fn copy_client_arrays(&mut self, gl_state: &GlState, draw: &mut Draw) -> GlResult<bool> {
        let client = self.validated.attributes.client;
        if draw.count <= FEW_VERTICES && self.gather_vertices(gl_state, draw)? {
            return Ok(true);
        }
        for (location, attribute) in &self.validated.attributes.rewritten {
            self.renderer.set_attribute(*location, attribute.clone());
        }
        if client == 0 {
            return Ok(true);
        }
        let bounds = self.renderer.vertex_bounds(draw);
        let is_sparse = bounds.range.as_ref().is_some_and(|vertices| is_sparse(draw, vertices));
        if is_sparse && draw.count > FEW_VERTICES && self.gather_vertices(gl_state, draw)? {
            return Ok(true);
        }
        if bounds.range.is_none() && !bounds.has_negative {
            return Ok(false);
        }
        let named = if is_sparse { self.named_vertices(draw)? } else { VertexList::new() };
        let mut spans = SmallVec::<[Span; 8]>::new();
        for location in locations(client) {
            let (array, binding) = gl_state.arrays().bound.source(location);
            let elements = match (draw.instances - 1).checked_div(binding.divisor) {
                Some(last) => Some(draw.base_instance..=draw.base_instance.saturating_add(last)),
                None => bounds.range.clone(),
            };
            let Some((first, last)) = elements.map(|elements| elements.into_inner()) else {
                self.renderer.set_attribute(location, Attribute::Constant(decode(array.format.texel, &[])));
                continue;
            };
            let (stride, size) = (binding.stride as usize, array.format.texel.size());
            let len = (last - first) as usize * stride + size;
            ensure!(len <= Memory::MAX_BYTES, OutOfMemory, "the draw spans {len} bytes of a client array");
            let span = Span {
                start: binding.client.skip(first as usize * stride + array.relative_offset as usize),
                len,
                location,
            };
            if is_sparse && binding.divisor == 0 {
                // The gaps are never read, and so take no time.
                let mut copy = self.stream.apart(len)?;
                let bytes = Memory::unshared(&mut copy).expect("it is new");
                for vertex in named.iter().flatten().filter(|vertex| (first..=last).contains(vertex)) {
                    let at = (vertex - first) as usize * stride;
                    bytes[at..at + size].copy_from_slice(span.start.skip(at).bytes(size));
                }
                self.bind_copy(gl_state, location, span.start, (&copy, 0));
            } else {
                spans.push(span);
            }
        }
        self.copy_spans(gl_state, &mut spans, bounds.has_negative).map(|()| true)
    }

    fn named_vertices(&mut self, draw: &Draw) -> GlResult<VertexList> {
        let mut vertices = VertexList::new();
        let is_reserved = vertices.try_reserve(draw.count as usize).is_ok();
        ensure!(is_reserved, OutOfMemory, "there is no memory to list {} vertices", draw.count);
        self.renderer.list_vertices(draw, 0..draw.count, &mut vertices);
        Ok(vertices)
    }

    /// Packs the draw's vertices side by side in the order that it names them, and makes it a draw of those. It does
    /// nothing, and says so, where a shader or another array could tell.
    fn gather_vertices(&mut self, gl_state: &GlState, draw: &mut Draw) -> GlResult<bool> {
        let BoundAttributes { client, rewritten, .. } = &self.validated.attributes;
        let copied = rewritten.iter().fold(*client, |mask, (location, _)| mask | 1 << location);
        let is_pending = |attribute: &Attribute| matches!(attribute, Attribute::Array { buffer, .. } if self.renderer.is_being_written(buffer));
        if gl_state.enabled_arrays() & self.shading.attributes != copied
            || locations(copied).any(|location| gl_state.arrays().bound.source(location).1.divisor != 0)
            || rewritten.iter().any(|(_, attribute)| is_pending(attribute))
            || self.renderer.reads_vertex_numbers()
        {
            return Ok(false);
        }
        let vertices = self.named_vertices(draw)?;
        if vertices.is_empty() || vertices.iter().any(|vertex| vertex.is_none_or(|vertex| (vertex as i32) < 0)) {
            return Ok(false);
        }
        let (arrays, rewritten) = (&gl_state.arrays().bound, &self.validated.attributes.rewritten);
        let room = |location: u8| arrays.source(location).0.format.texel.size().next_multiple_of(4);
        let stride: usize = locations(copied).map(room).sum();
        let (buffer, start) = self.stream.append(vertices.len().saturating_mul(stride), stride, |packed| {
            let mut field = 0;
            for location in locations(copied) {
                let (array, binding) = arrays.source(location);
                let (elements, size) = (binding.client.skip(array.relative_offset as usize), array.format.texel.size());
                let stored = rewritten.iter().find(|stored| stored.0 == location);
                for (target, &vertex) in packed.chunks_exact_mut(stride).zip(vertices.iter().flatten()) {
                    let (target, at) = (&mut target[field..field + size], vertex as usize * binding.stride as usize);
                    match stored {
                        Some((_, Attribute::Array { buffer, offset, .. })) => {
                            let element = buffer
                                .bytes()
                                .get(at.saturating_add(*offset as usize)..)
                                .and_then(|rest| rest.get(..size));
                            Shared::copy(element.unwrap_or(Shared::of(&[0; 32])), target);
                        }
                        _ => target.copy_from_slice(elements.skip(at).bytes(size)),
                    }
                }
                field += room(location);
            }
        })?;
        // The attributes stay the same from draw to draw, for as long as the stream's chunk does.
        let mut offset = 0;
        for location in locations(copied) {
            let (buffer, format) = (Arc::clone(&buffer), arrays.source(location).0.format.texel);
            self.renderer.set_attribute(
                location,
                Attribute::Array { buffer, offset, stride: stride as u32, format, divisor: 0 },
            );
            offset += room(location) as i64;
        }
        (draw.vertices, draw.count) = (Vertices::Range { first: (start / stride) as u32 }, vertices.len() as u32);
        Ok(true)
    }

    /// Interleaved arrays overlap, and are copied once.
    fn copy_spans(&mut self, gl_state: &GlState, spans: &mut [Span], has_negative: bool) -> GlResult {
        spans.sort_unstable_by_key(|span| span.start.address());
        let mut rest = &*spans;
        while let Some(&Span { start, .. }) = rest.first() {
            let (mut len, mut merged) = (0, 0);
            while let Some(span) = rest.get(merged).filter(|span| span.start.address() - start.address() <= len) {
                len = len.max(span.start.address() - start.address() + span.len);
                merged += 1;
            }
            // In storage of its own, a negative vertex cannot land on the data of another draw.
            let (buffer, copied_at) = match has_negative {
                true => (Memory::from_bytes(start.bytes(len))?, 0),
                false => self.stream.push(start.bytes(len))?,
            };
            rest[..merged].iter().for_each(|span| self.bind_copy(gl_state, span.location, start, (&buffer, copied_at)));
            rest = &rest[merged..];
        }
        Ok(())
    }

    /// The program's memory from `start` on has been copied to an offset in `buffer`.
    fn bind_copy(
        &mut self,
        gl_state: &GlState,
        location: u8,
        start: In<u8>,
        (buffer, copied_at): (&Arc<Memory>, usize),
    ) {
        let (array, binding) = gl_state.arrays().bound.source(location);
        let from_copy = binding.client.address().wrapping_sub(start.address()) as i64;
        let attribute = Attribute::Array {
            buffer: Arc::clone(buffer),
            offset: copied_at as i64 + from_copy + i64::from(array.relative_offset),
            stride: binding.stride,
            format: array.format.texel,
            divisor: binding.divisor,
        };
        self.renderer.set_attribute(location, attribute);
    }
}
