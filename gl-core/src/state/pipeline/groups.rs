//! The state itself, with its initial values (GL 4.6 compatibility §23).

use std::sync::Arc;

use rasterizer::MAX_WIDTH;

use crate::gl::{self, GLenum};
use crate::limits::{MAX_DRAW_BUFFERS, MAX_VIEWPORTS};
use crate::objects::texture::Comparison;

gl_enum! {
    pub enum Face { Front = FRONT, Back = BACK, Both = FRONT_AND_BACK }
}

gl_enum! {
    pub enum FillMode { Point = POINT, Line = LINE, Fill = FILL }
}

gl_enum! {
    pub enum StencilAction {
        Keep = KEEP, Zero = ZERO, Replace = REPLACE, Increment = INCR, Decrement = DECR, Invert = INVERT,
        IncrementWrap = INCR_WRAP, DecrementWrap = DECR_WRAP,
    }
}

gl_enum! {
    pub enum Factor {
        Zero = ZERO, One = ONE, SourceAlphaSaturate = SRC_ALPHA_SATURATE,
        SourceColor = SRC_COLOR, OneMinusSourceColor = ONE_MINUS_SRC_COLOR,
        SourceAlpha = SRC_ALPHA, OneMinusSourceAlpha = ONE_MINUS_SRC_ALPHA,
        TargetColor = DST_COLOR, OneMinusTargetColor = ONE_MINUS_DST_COLOR,
        TargetAlpha = DST_ALPHA, OneMinusTargetAlpha = ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR, OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR,
        ConstantAlpha = CONSTANT_ALPHA, OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA,
        SecondColor = SRC1_COLOR, OneMinusSecondColor = ONE_MINUS_SRC1_COLOR,
        SecondAlpha = SRC1_ALPHA, OneMinusSecondAlpha = ONE_MINUS_SRC1_ALPHA,
    }
}

gl_enum! {
    pub enum Equation {
        Add = FUNC_ADD, Subtract = FUNC_SUBTRACT, ReverseSubtract = FUNC_REVERSE_SUBTRACT, Min = MIN, Max = MAX,
        Multiply = MULTIPLY, Screen = SCREEN, Overlay = OVERLAY, Darken = DARKEN,
        Lighten = LIGHTEN, ColorDodge = COLORDODGE, ColorBurn = COLORBURN, HardLight = HARDLIGHT,
        SoftLight = SOFTLIGHT, Difference = DIFFERENCE, Exclusion = EXCLUSION, Hue = HSL_HUE,
        Saturation = HSL_SATURATION, Color = HSL_COLOR, Luminosity = HSL_LUMINOSITY,
    }
}

impl Equation {
    pub fn is_advanced(self) -> bool {
        self as GLenum >= gl::MULTIPLY
    }
}

impl StencilFace {
    pub fn may_write(&self) -> bool {
        self.write_mask as u8 != 0 && self.actions != [StencilAction::Keep; 3]
    }
}

impl Face {
    /// The positions that it names in a pair of front and back.
    pub fn sides(self) -> std::ops::Range<usize> {
        match self {
            Self::Front => 0..1,
            Self::Back => 1..2,
            Self::Both => 0..2,
        }
    }
}

/// Declares a struct together with the initial value of each field.
macro_rules! state_group {
    ($($(#[$meta:meta])* struct $name:ident {
        $($(#[$field_meta:meta])* $field:ident: $ty:ty = $initial:expr),* $(,)?
    })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct $name {
            $($(#[$field_meta])* pub $field: $ty),*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $initial),* }
            }
        }
    )*};
}

state_group! {
    struct Viewport {
        /// The lower left corner, the width and the height.
        rects: [[f32; 4]; MAX_VIEWPORTS] = [[0.0; 4]; MAX_VIEWPORTS],
        depth_ranges: [[f64; 2]; MAX_VIEWPORTS] = [[0.0, 1.0]; MAX_VIEWPORTS],
    }

    struct Scissor {
        /// A bit for each viewport.
        enabled: u16 = 0,
        rects: [[i32; 4]; MAX_VIEWPORTS] = [[0; 4]; MAX_VIEWPORTS],
    }

    struct ClipSettings {
        /// A bit for each enabled clip plane or distance.
        clip_planes: u8 = 0,
        depth_clamp: bool = false,
        clip_origin: GLenum = gl::LOWER_LEFT,
        clip_depth_mode: GLenum = gl::NEGATIVE_ONE_TO_ONE,
    }

    struct Point {
        size: f32 = 1.0,
        smooth: bool = false,
        sprite: bool = false,
        size_range: [f32; 2] = [0.0, MAX_WIDTH],
        fade_threshold: f32 = 1.0,
        attenuation: [f32; 3] = [1.0, 0.0, 0.0],
        sprite_origin: GLenum = gl::UPPER_LEFT,
    }

    struct Line {
        width: f32 = 1.0,
        smooth: bool = false,
        stipple: bool = false,
        stipple_pattern: u16 = u16::MAX,
        stipple_repeat: u32 = 1,
    }

    struct Polygon {
        cull: bool = false,
        cull_face: Face = Face::Back,
        front_face: GLenum = gl::CCW,
        smooth: bool = false,
        stipple: bool = false,
        /// For front faces, then for back faces.
        mode: [FillMode; 2] = [FillMode::Fill; 2],
        /// For points, lines and filled polygons.
        offset: [bool; 3] = [false; 3],
        offset_factor: f32 = 0.0,
        offset_units: f32 = 0.0,
        offset_clamp: f32 = 0.0,
    }

    struct Multisample {
        enabled: bool = true,
        alpha_to_coverage: bool = false,
        alpha_to_one: bool = false,
        dither: GLenum = gl::ALPHA_TO_COVERAGE_DITHER_DEFAULT_NV,
        coverage: bool = false,
        coverage_value: f32 = 1.0,
        coverage_invert: bool = false,
        mask: bool = false,
        mask_value: u32 = u32::MAX,
        shading: bool = false,
        min_shading: f32 = 0.0,
    }

    struct Depth {
        test: bool = false,
        function: Comparison = Comparison::Less,
        write: bool = true,
        clear: f64 = 1.0,
        tests_bounds: bool = false,
        bounds: [f64; 2] = [0.0, 1.0],
    }

    #[derive(Copy)]
    struct StencilFace {
        function: Comparison = Comparison::Always,
        reference: i32 = 0,
        read_mask: u32 = u32::MAX,
        write_mask: u32 = u32::MAX,
        /// On a failed stencil test, on a failed depth test, and on passing both.
        actions: [StencilAction; 3] = [StencilAction::Keep; 3],
    }

    struct Stencil {
        test: bool = false,
        /// Front, back, and the separate back state of `EXT_stencil_two_side`.
        faces: [StencilFace; 3] = Default::default(),
        two_side: bool = false,
        active_face: Face = Face::Front,
        clear: i32 = 0,
    }

    /// How one draw buffer is written. Pairs hold the setting for colour, then for alpha.
    #[derive(Copy)]
    struct Output {
        blend: bool = false,
        source: [Factor; 2] = [Factor::One; 2],
        target: [Factor; 2] = [Factor::Zero; 2],
        equation: [Equation; 2] = [Equation::Add; 2],
        write_mask: [bool; 4] = [true; 4],
    }

    struct Color {
        outputs: [Output; MAX_DRAW_BUFFERS] = Default::default(),
        blend_color: [f32; 4] = [0.0; 4],
        dither: bool = true,
        /// Only queries see it, since blending is always coherent.
        coherent: bool = true,
        logic_op: bool = false,
        index_logic_op: bool = false,
        logic_op_mode: GLenum = gl::COPY,
        srgb: bool = false,
        clear: [f32; 4] = [0.0; 4],
        clear_index: f32 = 0.0,
        index_mask: u32 = u32::MAX,
        clamp_fragment: GLenum = gl::FIXED_ONLY,
        clamp_read: GLenum = gl::FIXED_ONLY,
    }

    struct PipelineSettings {
        viewport: Viewport = Viewport::default(),
        scissor: Scissor = Scissor::default(),
        transform: ClipSettings = ClipSettings::default(),
        point: Point = Point::default(),
        line: Line = Line::default(),
        polygon: Polygon = Polygon::default(),
        /// Bit `x` of word `y` lets a pixel through.
        polygon_stipple: Arc<[u32; 32]> = Arc::new([u32::MAX; 32]),
        multisample: Multisample = Multisample::default(),
        depth: Depth = Depth::default(),
        stencil: Stencil = Stencil::default(),
        color: Color = Color::default(),
        /// In the order of `hints::TARGETS`.
        hints: [GLenum; 8] = [gl::DONT_CARE; 8],
        clear_accumulation: [f32; 4] = [0.0; 4],
        clamp_vertex_color: GLenum = gl::TRUE,
        provoking_vertex: GLenum = gl::LAST_VERTEX_CONVENTION,
        program_point_size: bool = false,
        bounding_box: [f32; 8] = [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        rasterizer_discard: bool = false,
        seamless_cube_maps: bool = false,
        patch_vertices: u8 = 3,
        /// The four outer levels, then the two inner ones.
        patch_levels: [f32; 6] = [1.0; 6],
    }
}
