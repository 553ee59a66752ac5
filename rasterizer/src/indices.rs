//! Reads a draw's indices on the calling thread.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use texel::Memory;

use crate::{Draw, IndexType, Renderer, Vertices};

/// The vertices that a draw reads.
#[derive(Debug, PartialEq, Eq)]
pub struct VertexBounds {
    /// `None` if there are none, or only negative ones.
    pub range: Option<RangeInclusive<u32>>,
    /// Some sums of index and base vertex are negative. They are left out of `range`.
    pub has_negative: bool,
}

#[inline(always)]
fn widen(index: &[u8]) -> u32 {
    let mut word = [0; 4];
    word[..index.len()].copy_from_slice(index);
    u32::from_le_bytes(word)
}

/// The least and greatest of index plus base vertex, in a loop that the compiler vectorises.
fn signed_bounds<const SIZE: usize>(bytes: &[u8], base_vertex: i32) -> (i32, i32) {
    let vertices = bytes.as_chunks::<SIZE>().0.iter().map(|index| (widen(index) as i32).wrapping_add(base_vertex));
    vertices.fold((i32::MAX, i32::MIN), |(min, max), vertex| (min.min(vertex), max.max(vertex)))
}

impl Draw {
    /// The indices that lie inside the buffer.
    #[inline]
    pub(crate) fn index_bytes(&self) -> Option<(&Arc<Memory>, Range<usize>)> {
        let Vertices::Indexed { buffer, offset, ty, .. } = &self.vertices else { return None };
        let start = buffer.len().min(*offset);
        // An index's size is a power of two.
        let room = (buffer.len() - start) & !(ty.size() - 1);
        Some((buffer, start..start + room.min((self.count as usize).saturating_mul(ty.size()))))
    }

    fn vertex_numbers<'a>(&self, indices: &'a [u8]) -> impl Iterator<Item = Option<u32>> + use<'a> {
        let (range, size, base_vertex, restart) = match self.vertices {
            Vertices::Range { first } => (first..first.saturating_add(self.count), 1, 0, None),
            Vertices::Indexed { ty, base_vertex, restart, .. } => (0..0, ty.size(), base_vertex, restart),
        };
        let vertex = move |index: u32| (Some(index) != restart).then(|| index.wrapping_add_signed(base_vertex));
        range.map(Some).chain(indices.chunks_exact(size).map(widen).map(vertex))
    }

    fn vertex_bounds(&self, indices: &[u8]) -> VertexBounds {
        let (min, max) = match self.vertices {
            Vertices::Range { first } => {
                let range = self.count.checked_sub(1).map(|last| first..=first.saturating_add(last));
                return VertexBounds { range, has_negative: false };
            }
            Vertices::Indexed { restart: Some(_), .. } => (-1, -1),
            Vertices::Indexed { ty: IndexType::U8, base_vertex, .. } => signed_bounds::<1>(indices, base_vertex),
            Vertices::Indexed { ty: IndexType::U16, base_vertex, .. } => signed_bounds::<2>(indices, base_vertex),
            Vertices::Indexed { ty: IndexType::U32, base_vertex, .. } => signed_bounds::<4>(indices, base_vertex),
        };
        if min >= 0 {
            return VertexBounds { range: (min <= max).then_some(min as u32..=max as u32), has_negative: false };
        }
        let (mut min, mut max, mut has_negative) = (u32::MAX, 0, false);
        for vertex in self.vertex_numbers(indices).flatten() {
            if (vertex as i32) < 0 {
                has_negative = true;
            } else {
                (min, max) = (min.min(vertex), max.max(vertex));
            }
        }
        VertexBounds { range: (min <= max).then_some(min..=max), has_negative }
    }
}

/// Each waits for queued writes to the indices.
impl Renderer {
    fn with_indices<R>(&mut self, draw: &Draw, read: impl FnOnce(&[u8]) -> R) -> R {
        match draw.index_bytes() {
            Some((buffer, range)) => self.read_buffer(buffer, range, read),
            None => read(&[]),
        }
    }

    pub fn vertex_bounds(&mut self, draw: &Draw) -> VertexBounds {
        self.with_indices(draw, |indices| draw.vertex_bounds(indices))
    }

    /// Adds the vertices at these positions of `draw` to `numbers`, with `None` where the primitive restarts.
    pub fn list_vertices(&mut self, draw: &Draw, positions: Range<u32>, numbers: &mut impl Extend<Option<u32>>) {
        let mut part = Draw { count: positions.end.min(draw.count).saturating_sub(positions.start), ..draw.clone() };
        match &mut part.vertices {
            Vertices::Range { first } => *first = first.saturating_add(positions.start),
            Vertices::Indexed { offset, ty, .. } => {
                *offset = offset.saturating_add(positions.start as usize * ty.size())
            }
        }
        self.with_indices(&part, |indices| numbers.extend(part.vertex_numbers(indices)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bounds(indices: &[u16], count: u32, base_vertex: i32, restart: Option<u32>) -> VertexBounds {
        let buffer = Memory::from_bytes(bytemuck::cast_slice(indices)).unwrap();
        let vertices = Vertices::Indexed { buffer, offset: 0, ty: IndexType::U16, base_vertex, restart };
        let topology = crate::Topology::Points;
        Renderer::default().vertex_bounds(&Draw {
            topology,
            vertices,
            count,
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        })
    }

    #[test]
    fn the_bounds_leave_out_restarts_negative_sums_and_indices_past_the_buffer() {
        let found = |range, has_negative| VertexBounds { range, has_negative };
        assert_eq!(bounds(&[7, 3, 9], 100, 2, None), found(Some(5..=11), false));
        assert_eq!(bounds(&[7, 0xffff, 9], 3, 2, Some(0xffff)), found(Some(9..=11), false));
        assert_eq!(bounds(&[7, 3, 9], 3, -5, None), found(Some(2..=4), true));
        assert_eq!(bounds(&[1], 1, -5, None), found(None, true));
    }
}
