//! What a shader exchanges with the pipeline around it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Stage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl Stage {
    pub const COUNT: usize = 6;
    pub const ALL: [Self; Self::COUNT] =
        [Self::Vertex, Self::TessControl, Self::TessEvaluation, Self::Geometry, Self::Fragment, Self::Compute];
}

/// Vertex attribute locations. Generic attributes come first, and the legacy position is generic attribute 0.
pub mod attribute {
    pub const POSITION: u8 = 0;
    pub const GENERIC_COUNT: u8 = 16;
    pub const NORMAL: u8 = 16;
    pub const COLOR: u8 = 17;
    pub const SECONDARY_COLOR: u8 = 18;
    pub const FOG_COORD: u8 = 19;
    pub const EDGE_FLAG: u8 = 20;
    pub const COLOR_INDEX: u8 = 21;
    /// The first of eight.
    pub const TEX_COORD: u8 = 24;
    pub const COUNT: usize = 32;
}

/// One 32-bit word that a stage writes and the next reads. Stages are matched by slot, and a slot that nothing
/// wrote reads as zero, or as one for the last component of a legacy colour or texture coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slot(pub u16);

impl Slot {
    /// Four words.
    pub const POSITION: Self = Self(0);
    pub const POINT_SIZE: Self = Self(4);
    pub const LAYER: Self = Self(5);
    pub const VIEWPORT: Self = Self(6);
    /// What a geometry shader writes. Every stage reads [`System::PrimitiveId`].
    pub const PRIMITIVE_ID: Self = Self(7);
    /// Eight words.
    pub const CLIP_DISTANCE: Self = Self(8);
    /// Eight words.
    pub const CULL_DISTANCE: Self = Self(16);
    /// Four words. The pipeline ignores it; user clip planes turn it into clip distances.
    pub const CLIP_VERTEX: Self = Self(24);
    pub const FOG_COORD: Self = Self(28);
    /// An `F32` that is zero where the edge that starts at this vertex is hidden.
    pub const EDGE_FLAG: Self = Self(29);
    /// Eight words: the primary colour, then the secondary.
    pub const FRONT_COLOR: Self = Self(32);
    /// Eight words, as `FRONT_COLOR`.
    pub const BACK_COLOR: Self = Self(40);
    /// Eight sets of four words.
    pub const TEX_COORD: Self = Self(48);
    /// `GENERIC_WORDS` words, four to a location.
    pub const GENERIC: Self = Self(80);
    pub const GENERIC_WORDS: u16 = 256;

    /// Four words for each patch.
    pub const TESS_LEVEL_OUTER: Self = Self(336);
    /// Two words for each patch.
    pub const TESS_LEVEL_INNER: Self = Self(340);
    /// 128 words for each patch.
    pub const PATCH: Self = Self(344);

    /// Eight draw buffers of four words.
    pub const FRAG_COLOR: Self = Self(472);
    /// Four words: the second colour of dual-source blending.
    pub const FRAG_COLOR_SECOND: Self = Self(504);
    pub const FRAG_DEPTH: Self = Self(508);
    pub const FRAG_STENCIL: Self = Self(509);
    pub const SAMPLE_MASK: Self = Self(510);
    pub const COUNT: usize = 512;

    pub const fn offset(self, words: usize) -> Self {
        Self(self.0 + words as u16)
    }

    /// The position of this slot among the `len` that start at `first`.
    pub fn within(self, first: Self, len: usize) -> Option<usize> {
        usize::from(self.0).checked_sub(first.0.into()).filter(|&index| index < len)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Interpolation {
    #[default]
    Perspective,
    Linear,
    Flat,
}

/// Where in its pixel a fragment input is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sampling {
    #[default]
    Center,
    Centroid,
    Sample,
    /// At an offset from the centre, given by two `F32` arguments.
    Offset,
    /// At the sample that an `I32` argument names.
    AtSample,
}

/// A value that the pipeline supplies. The number in a variant is a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum System {
    /// Includes the base vertex.
    VertexId,
    /// Does not include the base instance.
    InstanceId,
    BaseVertex,
    BaseInstance,
    DrawId,
    PrimitiveId,
    InvocationId,
    PatchVertices,
    TessCoord(u8),
    /// The origin is at the lower left, and pixel centres are at halves.
    FragCoord(u8),
    FramebufferHeight,
    FrontFacing,
    /// The origin is at the lower left.
    PointCoord(u8),
    /// Whether the fragment comes from a point, which a polygon drawn as points does too.
    IsPoint,
    SampleId,
    SampleCount,
    SamplePosition(u8),
    SampleMaskIn,
    HelperInvocation,
    /// The bits of word `n % 4` of what draw buffer `n / 4` holds before the fragment is written.
    LastColor(u8),
    LocalInvocationId(u8),
    WorkGroupId(u8),
    WorkGroupCount(u8),
    /// What the depth buffer and the stencil buffer hold before the fragment is tested.
    LastDepth,
    LastStencil,
}

impl System {
    pub fn ty(self) -> crate::Type {
        use crate::Type;
        match self {
            Self::TessCoord(_)
            | Self::FragCoord(_)
            | Self::FramebufferHeight
            | Self::LastDepth
            | Self::PointCoord(_)
            | Self::SamplePosition(_) => Type::F32,
            Self::FrontFacing | Self::IsPoint | Self::HelperInvocation => Type::Bool,
            Self::LastColor(_) | Self::LocalInvocationId(_) | Self::WorkGroupId(_) | Self::WorkGroupCount(_) => {
                Type::U32
            }
            _ => Type::I32,
        }
    }
}

/// What a geometry shader takes or emits, or the domain of tessellation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Primitive {
    Points,
    /// Also line strips and isolines.
    Lines,
    LinesAdjacency,
    /// Also triangle strips.
    #[default]
    Triangles,
    TrianglesAdjacency,
    Quads,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Spacing {
    #[default]
    Equal,
    FractionalEven,
    FractionalOdd,
}

/// Settings of a whole shader. Each stage reads only its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Layout {
    pub input: Primitive,
    pub output: Primitive,
    /// The most vertices that a geometry shader emits, or the size of a control shader's output patch.
    pub vertices: u32,
    /// How often a geometry shader runs for each primitive. Zero means once.
    pub invocations: u32,
    pub spacing: Spacing,
    pub clockwise: bool,
    pub point_mode: bool,
    pub early_fragment_tests: bool,
    /// The input sample mask lacks the samples that failed the early tests.
    pub post_depth_coverage: bool,
    /// A fragment's shader starts only once those of the earlier fragments in its pixel have ended.
    pub interlocked: bool,
    /// A bit for each advanced blend equation that a fragment shader allows, in the order of their enums.
    pub blend_support: u16,
    pub local_size: [u32; 3],
    pub shared_bytes: u32,
    /// What each word of shared memory holds when a work group starts.
    pub shared_fill: u32,
}
