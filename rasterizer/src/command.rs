//! The work that a [`Renderer`](crate::Renderer) takes.

use std::sync::Arc;

use texel::{Filter, Format, Memory, Surface};

use crate::{MAX_COLOR_TARGETS, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    /// Of this many vertices each.
    Patches(u8),
}

#[derive(Clone, Debug)]
pub enum Attribute {
    /// The same four words for every vertex.
    Constant([u32; 4]),
    /// As `Constant`, for four 64-bit values.
    WideConstant([u32; 8]),
    /// Element `n` is at `offset + n * stride`. One that is not wholly inside the buffer reads as all-zero bits.
    Array {
        buffer: Arc<Memory>,
        /// Negative where `buffer` is a copy that leaves out the first elements.
        offset: i64,
        stride: u32,
        /// 64-bit unsigned channels reach the shader unconverted, as two words each.
        format: Format,
        /// With zero, `n` is the vertex. Otherwise it is `instance / divisor + base_instance`.
        divisor: u32,
    },
}

impl PartialEq for Attribute {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Constant(own), Self::Constant(other)) => own == other,
            (Self::WideConstant(own), Self::WideConstant(other)) => own == other,
            (
                Self::Array { buffer, offset, stride, format, divisor },
                Self::Array { buffer: same, offset: at, stride: step, format: form, divisor: rate },
            ) => Arc::ptr_eq(buffer, same) && (offset, stride, format, divisor) == (at, step, form, rate),
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexType {
    U8 = 1,
    U16 = 2,
    U32 = 4,
}

impl IndexType {
    pub fn size(self) -> usize {
        self as usize
    }
}

#[derive(Clone, Debug)]
pub enum Vertices {
    /// Consecutive vertices.
    Range { first: u32 },
    /// The vertex is `index + base_vertex`, wrapping in 32 bits. The draw ends where the buffer does.
    Indexed {
        buffer: Arc<Memory>,
        offset: usize,
        ty: IndexType,
        base_vertex: i32,
        /// Compared with each index before `base_vertex` is added.
        restart: Option<u32>,
    },
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub topology: Topology,
    pub vertices: Vertices,
    pub count: u32,
    pub instances: u32,
    pub base_instance: u32,
    pub draw_id: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Clear {
    pub scissor: Rect,
    /// For each fragment colour: four floats' bits, or four integers for an integer format, and a write mask.
    pub colors: [Option<([u32; 4], [bool; 4])>; MAX_COLOR_TARGETS],
    pub depth: Option<f32>,
    /// The value and its write mask.
    pub stencil: Option<(u8, u8)>,
}

/// Copies between the first layers of two surfaces, scaling and converting.
///
/// Several samples resolve to one by their mean, or by the first for depth, stencil and integers. A target pixel
/// whose source lies outside the source surface is left alone.
#[derive(Clone, Debug)]
pub struct Blit {
    pub source: Surface,
    pub target: Surface,
    /// Two opposite corners. The first of `source_corners` maps to the first of `target_corners`.
    pub source_corners: [[i32; 2]; 2],
    pub target_corners: [[i32; 2]; 2],
    pub scissor: Rect,
    pub filter: Filter,
    /// Applied to the source's channels.
    pub swizzle: [texel::Swizzle; 4],
    /// The target's channels that are written: depth and stencil are the first two.
    pub write_mask: [bool; 4],
}

impl Blit {
    /// The source's pixels that may be read. A filter reaches one pixel further than the corners.
    pub(crate) fn source_reach(&self) -> Rect {
        let (Rect { min, max }, [width, height, _]) = (Rect::between(self.source_corners), self.source.size());
        let reach = Rect { min: min.map(|edge| edge.saturating_sub(1)), max: max.map(|edge| edge.saturating_add(1)) };
        let inside = reach.intersect(Rect::new([0; 2], [width.cast_signed(), height.cast_signed()]));
        if inside.is_empty() { Rect::default() } else { inside }
    }

    pub(crate) fn overlaps_itself(&self) -> bool {
        let start = |surface: &Surface| surface.padded_bytes().as_ptr();
        start(&self.source) == start(&self.target)
            && !Rect::between(self.source_corners).intersect(Rect::between(self.target_corners)).is_empty()
    }
}

/// Where the pixels of a box lie in a slice of the caller's.
#[derive(Clone, Copy, Debug)]
pub struct PixelLayout {
    pub format: Format,
    pub row_pitch: usize,
    pub layer_pitch: usize,
    /// The slice holds the top row first.
    pub top_down: bool,
}
