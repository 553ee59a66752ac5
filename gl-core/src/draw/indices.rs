//! Reads a draw's indices on the calling thread.

use std::ops::RangeInclusive;

use rasterizer::{Draw, IndexType, Vertices};
use texel::{Access, Memory};

use crate::Context;

/// The vertices that a draw reads.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Extent {
    /// `None` if there are none, or only negative ones.
    pub range: Option<RangeInclusive<u32>>,
    /// Some sums of index and base vertex are negative. They are left out of `range`.
    pub has_negative: bool,
}

impl Context {
    /// Waits for queued writes to the indices.
    pub(super) fn acquire_indices(&mut self, draw: &Draw) {
        if let Vertices::Indexed { buffer, .. } = &draw.vertices {
            self.renderer.acquire(buffer, Access::Read);
        }
    }
}

/// The indices that lie inside the buffer.
fn index_bytes(buffer: &Memory, offset: usize, ty: IndexType, count: u32) -> &[u8] {
    let bytes = buffer.bytes().get(offset..).unwrap_or_default();
    &bytes[..(bytes.len() / ty.size()).min(count as usize) * ty.size()]
}

#[inline(always)]
fn widen(index: &[u8]) -> u32 {
    let mut word = [0; 4];
    word[..index.len()].copy_from_slice(index);
    u32::from_le_bytes(word)
}

/// The vertices of `draw` in order, with `None` where the primitive restarts.
pub(crate) fn vertex_numbers(draw: &Draw) -> impl Iterator<Item = Option<u32>> + '_ {
    let (range, bytes, size, base_vertex, restart) = match draw.vertices {
        Vertices::Range { first } => (first..first.saturating_add(draw.count), &[][..], 1, 0, None),
        Vertices::Indexed { ref buffer, offset, ty, base_vertex, restart } => {
            (0..0, index_bytes(buffer, offset, ty, draw.count), ty.size(), base_vertex, restart)
        }
    };
    let vertex = move |index: u32| (Some(index) != restart).then(|| index.wrapping_add_signed(base_vertex));
    range.map(Some).chain(bytes.chunks_exact(size).map(widen).map(vertex))
}

/// The least and greatest of index plus base vertex, in a loop that the compiler vectorises.
fn bounds<const SIZE: usize>(bytes: &[u8], base_vertex: i32) -> (i32, i32) {
    let vertices = bytes.as_chunks::<SIZE>().0.iter().map(|index| (widen(index) as i32).wrapping_add(base_vertex));
    vertices.fold((i32::MAX, i32::MIN), |(min, max), vertex| (min.min(vertex), max.max(vertex)))
}

pub(super) fn extent(draw: &Draw) -> Extent {
    let (min, max) = match draw.vertices {
        Vertices::Range { first } => {
            let range = draw.count.checked_sub(1).map(|last| first..=first.saturating_add(last));
            return Extent { range, has_negative: false };
        }
        Vertices::Indexed { restart: Some(_), .. } => (-1, -1),
        Vertices::Indexed { ref buffer, offset, ty, base_vertex, restart: None } => {
            let bytes = index_bytes(buffer, offset, ty, draw.count);
            match ty {
                IndexType::U8 => bounds::<1>(bytes, base_vertex),
                IndexType::U16 => bounds::<2>(bytes, base_vertex),
                IndexType::U32 => bounds::<4>(bytes, base_vertex),
            }
        }
    };
    if min >= 0 {
        return Extent { range: (min <= max).then_some(min as u32..=max as u32), has_negative: false };
    }
    let (mut min, mut max, mut has_negative) = (u32::MAX, 0, false);
    for vertex in vertex_numbers(draw).flatten() {
        if (vertex as i32) < 0 {
            has_negative = true;
        } else {
            (min, max) = (min.min(vertex), max.max(vertex));
        }
    }
    Extent { range: (min <= max).then_some(min..=max), has_negative }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(indices: &[u16], count: u32, base_vertex: i32, restart: Option<u32>) -> Draw {
        let buffer = Memory::from_bytes(bytemuck::cast_slice(indices)).unwrap();
        let vertices = Vertices::Indexed { buffer, offset: 0, ty: IndexType::U16, base_vertex, restart };
        Draw { topology: rasterizer::Topology::Points, vertices, count, instances: 1, base_instance: 0, draw_id: 0 }
    }

    #[test]
    fn the_extent_leaves_out_restarts_negative_sums_and_indices_past_the_buffer() {
        let found = |range, has_negative| Extent { range, has_negative };
        assert_eq!(extent(&draw(&[7, 3, 9], 100, 2, None)), found(Some(5..=11), false));
        assert_eq!(extent(&draw(&[7, 0xffff, 9], 3, 2, Some(0xffff))), found(Some(9..=11), false));
        assert_eq!(extent(&draw(&[7, 3, 9], 3, -5, None)), found(Some(2..=4), true));
        assert_eq!(extent(&draw(&[1], 1, -5, None)), found(None, true));
    }
}
