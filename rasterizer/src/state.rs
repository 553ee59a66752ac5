//! The fixed settings of the pipeline.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;
use texel::{Compare, Surface};

pub const MAX_COLOR_TARGETS: usize = 8;
pub const MAX_VIEWPORTS: usize = 16;
pub const MAX_STREAMS: usize = 4;
/// The largest width or height that leaves the full guard band around a framebuffer.
pub const MAX_DIMENSION: u32 = 16384;
/// The largest width or height of a framebuffer or a viewport.
pub const MAX_FRAMEBUFFER_SIDE: u32 = 2 * MAX_DIMENSION;
pub const SUBPIXEL_BITS: u32 = 8;
/// The largest point size and line width.
pub const MAX_WIDTH: f32 = 256.0;

/// What is drawn to. Every surface is at least `size`, and has `samples` samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Framebuffer {
    /// Width, height and layers.
    pub size: [u32; 3],
    /// 1, 2, 4, 8 or 16.
    pub samples: u32,
    /// Each surface, with the number of the fragment colour that it receives. Several may receive the same one.
    pub colors: SmallVec<[(usize, Surface); 1]>,
    pub depth: Option<Surface>,
    /// The same surface as `depth`, if that is a packed format.
    pub stencil: Option<Surface>,
}

/// The pixels from `min` up to but not including `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Rect {
    pub const EVERYTHING: Self = Self { min: [0; 2], max: [MAX_FRAMEBUFFER_SIDE as i32; 2] };

    /// Its pixels in the first `layers` layers. It has no negative edge.
    pub fn in_layers(self, layers: u32) -> texel::Region {
        let [width, height] = [0, 1].map(|axis| (self.max[axis] - self.min[axis]).max(0).cast_unsigned());
        texel::Region {
            origin: [self.min[0].cast_unsigned(), self.min[1].cast_unsigned(), 0],
            size: [width, height, layers],
        }
    }

    pub fn new(origin: [i32; 2], size: [i32; 2]) -> Self {
        Self { min: origin, max: [origin[0].saturating_add(size[0]), origin[1].saturating_add(size[1])] }
    }

    pub(crate) fn between([a, b]: [[i32; 2]; 2]) -> Self {
        Self { min: [a[0].min(b[0]), a[1].min(b[1])], max: [a[0].max(b[0]), a[1].max(b[1])] }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self {
            min: [self.min[0].max(other.min[0]), self.min[1].max(other.min[1])],
            max: [self.max[0].min(other.max[0]), self.max[1].min(other.max[1])],
        }
    }

    /// The least that holds both.
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self {
                min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
                max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
            },
        }
    }

    pub fn size(self) -> [u32; 2] {
        [0, 1].map(|axis| self.max[axis].max(self.min[axis]).abs_diff(self.min[axis]))
    }

    pub fn is_empty(self) -> bool {
        self.min[0] >= self.max[0] || self.min[1] >= self.max[1]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub origin: [f32; 2],
    pub size: [f32; 2],
    pub depth_range: [f32; 2],
    pub scissor: Rect,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PolygonMode {
    Point,
    Line,
    #[default]
    Fill,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthOffset {
    pub factor: f32,
    pub units: f32,
    /// Zero for no limit.
    pub clamp: f32,
    /// Whether it applies, for each [`PolygonMode`].
    pub enabled: [bool; 3],
}

/// Pairs hold the setting for front faces, then for back faces.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polygons {
    pub front_is_clockwise: bool,
    pub cull: [bool; 2],
    pub mode: [PolygonMode; 2],
    pub offset: DepthOffset,
    pub smooth: bool,
    /// Bit `x % 32` of word `y % 32` lets a pixel through.
    pub stipple: Option<Arc<[u32; 32]>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lines {
    pub width: f32,
    pub smooth: bool,
    /// The pattern, and how many pixels each of its bits covers.
    pub stipple: Option<(u16, u32)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Points {
    pub size: f32,
    /// Take the size from the shader, if it writes one.
    pub size_from_shader: bool,
    pub size_range: [f32; 2],
    pub smooth: bool,
    /// A sprite is a square of its exact size. Other points have a whole size and snap to the pixel grid.
    pub sprite: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clipping {
    /// A bit for each clip distance that applies.
    pub distances: u8,
    /// Clamp depth instead of clipping at the near and far planes.
    pub depth_clamp: bool,
    /// The near plane is at z = 0, not at z = -w.
    pub depth_from_zero: bool,
    /// Negate y before the viewport transform, without changing which way polygons face.
    pub flip_y: bool,
    /// Wide points and lines are all cut at the viewport's edges.
    pub crops_points_and_lines: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthTest {
    pub compare: Compare,
    pub write: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StencilOp {
    #[default]
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilTest {
    pub compare: Compare,
    pub reference: u8,
    pub read_mask: u8,
    pub write_mask: u8,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    TargetColor,
    OneMinusTargetColor,
    TargetAlpha,
    OneMinusTargetAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SecondColor,
    OneMinusSecondColor,
    SecondAlpha,
    OneMinusSecondAlpha,
    SourceAlphaSaturate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendOp {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
    /// For colour and alpha together. It takes no factors.
    Advanced(AdvancedBlend),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdvancedBlend {
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendEquation {
    pub op: BlendOp,
    pub source: BlendFactor,
    pub target: BlendFactor,
}

/// How one fragment colour is merged into its surfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorOutput {
    /// For colour, then for alpha. Integer formats ignore it.
    pub blend: Option<[BlendEquation; 2]>,
    pub write_mask: [bool; 4],
}

/// A bitwise operation as its truth table: bits 0 to 3 are the results for the (source, target) bits (1, 1),
/// (1, 0), (0, 1) and (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogicOp(pub u8);

/// Ignored unless the framebuffer has several samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    pub sample_mask: u16,
    pub alpha_to_coverage: bool,
    /// Round the coverage from alpha differently in neighbouring pixels.
    pub dithers_coverage: bool,
    pub alpha_to_one: bool,
    /// Run the fragment shader for each sample.
    pub shade_samples: bool,
    /// The pattern of samples is upside down.
    pub is_mirrored: bool,
    /// In place of the pattern, in sixteenths of a pixel from its lower left corner. Each is below 16.
    pub locations: Option<[[u8; 2]; crate::MAX_SAMPLES]>,
}

/// A total that queued work adds to. It is complete once the work's fence is.
#[derive(Debug, Default)]
pub struct Counter {
    total: AtomicU64,
    pub(crate) resource: work_queue::Resource,
}

impl Counter {
    pub fn get(&self) -> u64 {
        self.total.load(Ordering::Acquire)
    }

    pub(crate) fn add(&self, amount: u64) {
        self.total.fetch_add(amount, Ordering::AcqRel);
    }
}

/// Draws take effect only if a counter is not zero, or with `is_inverted` only if it is.
#[derive(Clone, Debug)]
pub struct Condition {
    pub counter: Arc<Counter>,
    pub is_inverted: bool,
}

impl Condition {
    pub fn is_met_by(&self, total: u64) -> bool {
        (total != 0) != self.is_inverted
    }
}

/// What a [`Counter`] can count on the way through the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    VerticesSubmitted,
    PrimitivesSubmitted,
    VertexInvocations,
    ControlPatches,
    EvaluationInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClippingInput,
    ClippingOutput,
    FragmentInvocations,
}

#[derive(Clone, Debug)]
pub struct State {
    /// At least one. The first stands for any that are left out.
    pub viewports: SmallVec<[Viewport; 1]>,
    pub clipping: Clipping,
    /// Flat values come from a primitive's first vertex, not its last.
    pub first_vertex_provokes: bool,
    /// Drop every primitive before it is rasterized.
    pub discard: bool,
    pub polygons: Polygons,
    pub lines: Lines,
    pub points: Points,
    /// With `None`, coverage is decided at the pixel's centre for all its samples.
    pub multisample: Option<Multisample>,
    pub depth: Option<DepthTest>,
    /// Where the stored depth is outside these, a sample is dropped before the stencil test.
    pub depth_bounds: Option<[f32; 2]>,
    /// For front faces, then for back faces.
    pub stencil: Option<[StencilTest; 2]>,
    pub outputs: [ColorOutput; MAX_COLOR_TARGETS],
    pub blend_constant: [f32; 4],
    /// Takes the place of blending. Floating-point and sRGB formats just get the colour.
    pub logic_op: Option<LogicOp>,
    /// Each counts the samples that pass every test.
    pub occlusion: SmallVec<[Arc<Counter>; 1]>,
    pub statistics: Vec<(Statistic, Arc<Counter>)>,
    pub condition: Option<Condition>,
    pub feedback: Option<Arc<crate::Feedback>>,
    /// The four outer and two inner tessellation levels, where there is no control shader.
    pub patch_levels: [f32; 6],
}

impl State {
    /// Draws everything as it is, over `viewport`.
    pub fn new(viewport: Viewport) -> Self {
        Self {
            viewports: smallvec::smallvec![viewport],
            clipping: Clipping::default(),
            first_vertex_provokes: false,
            discard: false,
            polygons: Polygons::default(),
            lines: Lines { width: 1.0, ..Lines::default() },
            points: Points { size: 1.0, size_range: [1.0, MAX_WIDTH], ..Points::default() },
            multisample: None,
            depth: None,
            depth_bounds: None,
            stencil: None,
            outputs: [ColorOutput { blend: None, write_mask: [true; 4] }; MAX_COLOR_TARGETS],
            blend_constant: [0.0; 4],
            logic_op: None,
            occlusion: SmallVec::new(),
            statistics: Vec::new(),
            condition: None,
            feedback: None,
            patch_levels: [1.0; 6],
        }
    }
}
