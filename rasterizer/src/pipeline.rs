//! All that follows from a program, a state and a framebuffer together, worked out once.

use std::sync::Arc;

use lanes::{F32, Isa, Registers, each};
use shader_ir::System;
use shader_vm::{Code, Hot, Machine, Register};
use smallvec::SmallVec;
use texel::{Channel, Compare, Encoding, Format, Kind, Surface};

use crate::fault::Faults;
use crate::samples::{MAX_SAMPLES, subpixel_position};
use crate::tile::{ByteTarget, Merger, Stencil, TILE, TileRange};
use crate::{
    DepthTest, Framebuffer, MAX_DIMENSION, MAX_FRAMEBUFFER_SIDE, Multisample, PolygonMode, Program, Rect,
    SUBPIXEL_BITS, State, Statistic, Viewport,
};

/// A surface of a framebuffer. In a tile it has one plane for each word of each sample.
#[derive(Debug)]
pub struct Attachment {
    pub surface: Surface,
    pub first_plane: usize,
}

/// A framebuffer, laid out for tiles.
#[derive(Debug, Default)]
pub struct Layout {
    pub framebuffer: Framebuffer,
    /// The colours in their order, then depth and stencil.
    pub attachments: SmallVec<[Attachment; 2]>,
    pub depth: Option<usize>,
    pub stencil: Option<usize>,
    pub planes: usize,
    /// In one layer.
    pub tiles: usize,
}

impl Layout {
    pub fn new(framebuffer: Framebuffer) -> Self {
        let mut layout = Self::default();
        let samples = framebuffer.samples.max(1) as usize;
        let mut add = |surface: &Surface| {
            layout.attachments.push(Attachment { surface: surface.clone(), first_plane: layout.planes });
            layout.planes += surface.format.words() * samples;
            layout.attachments.len() - 1
        };
        framebuffer.colors.iter().for_each(|(_, surface)| _ = add(surface));
        let depth = framebuffer.depth.as_ref().map(&mut add);
        let stencil =
            if framebuffer.stencil == framebuffer.depth { depth } else { framebuffer.stencil.as_ref().map(add) };
        let tiles = framebuffer.size[..2].iter().map(|&size| (size as usize).div_ceil(TILE)).product();
        Self { framebuffer, depth, stencil, tiles, ..layout }
    }

    pub fn samples(&self) -> u32 {
        self.framebuffer.samples.max(1)
    }

    pub fn bounds(&self) -> Rect {
        Rect { min: [0; 2], max: [self.framebuffer.size[0].cast_signed(), self.framebuffer.size[1].cast_signed()] }
    }

    /// The tiles that a rectangle inside the bounds touches, in every layer.
    pub fn tiles_over(&self, rect: Rect) -> TileRange {
        TileRange::over(rect, self.framebuffer.size[2].max(1))
    }

    fn field(&self, attachment: Option<usize>, channel: usize) -> Option<Field> {
        let Attachment { surface, first_plane } = &self.attachments[attachment?];
        let channel = surface.format.channels[channel];
        let plane = first_plane + usize::from(channel.offset / 32) * self.samples() as usize;
        (channel.bits > 0).then_some(Field { attachment: attachment?, plane, channel })
    }
}

/// Where depth or stencil lies in a tile.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub attachment: usize,
    /// The plane of the first sample.
    pub plane: usize,
    pub channel: Channel,
}

impl Field {
    /// Its bits in a pixel.
    pub fn bits(&self) -> u128 {
        u128::from(self.channel.mask()) << self.channel.offset
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Depth {
    pub field: Field,
    pub compare: Compare,
    pub write: bool,
    /// The largest stored value, or zero if it is a float.
    pub scale: f32,
}

/// A colour attachment that is written.
#[derive(Debug)]
pub struct Target {
    pub attachment: usize,
    pub first_plane: usize,
    pub format: Format,
    pub sources: [Option<Register>; 4],
    /// Whether what it held makes no difference.
    is_replaced: bool,
    pub writer: Writer,
}

#[derive(Debug)]
pub enum Writer {
    Bytes(ByteTarget),
    Any(Arc<Hot<Merger>>),
}

/// When depth and stencil are tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tests {
    BeforeShading,
    AfterShading,
    /// After shading, but what fails the depth test before it is sure to fail it then too.
    Both,
}

#[derive(Debug)]
pub struct Pipeline {
    pub program: Arc<Program>,
    pub state: Arc<State>,
    faults: Arc<Faults>,
    pub viewport: Viewport,
    /// For the second viewport and on, if the program chooses between them.
    pub other_viewports: Vec<Pipeline>,
    pub layers: u32,
    /// Whether triangles need their ids or their edges.
    pub needs_details: bool,
    /// The pixels that may be touched.
    pub bounds: Rect,
    /// The part of `bounds` inside the viewport, to which polygons keep.
    pub polygon_bounds: Rect,
    /// Window coordinates in this range need no clipping.
    pub guard_band: [f32; 2],
    /// The tiles that may be touched, through any viewport.
    pub reach: TileRange,
    pub height: u32,
    pub samples: u32,
    /// Where in its pixel each sample's coverage and depth are taken, in subpixels.
    pub sample_positions: [[i32; 2]; MAX_SAMPLES],
    pub sample_mask: u16,
    /// Present if coverage is decided for each sample.
    pub multisample: Option<Multisample>,
    pub depth: Option<Depth>,
    /// As they would be stored.
    pub depth_bounds: Option<[i32; 2]>,
    /// What a fragment's depth is clamped to.
    pub depth_range: [f32; 2],
    /// The smallest step of depth that the buffer resolves, or `None` if that depends on the depth.
    pub depth_unit: Option<f32>,
    pub stencil: Option<(Field, [Stencil; 2])>,
    pub targets: SmallVec<[Target; 1]>,
    pub tests: Tests,
    /// Whether the fragment shader makes any difference.
    pub shades: bool,
    /// Whether a fragment that passes the early tests is sure to replace all the colours of its samples.
    pub is_opaque: bool,
    /// Whether any primitives have their alpha scaled by their coverage, and whether filled polygons do.
    pub smooths: bool,
    pub smooths_polygons: bool,
}

/// Edges that span no more than `MAX_FRAMEBUFFER_SIDE` fit the rasterizer's integers.
fn guard_band([width, height, _]: [u32; 3]) -> [f32; 2] {
    let margin = (MAX_FRAMEBUFFER_SIDE - width.max(height).max(MAX_DIMENSION)) as f32 / 2.0;
    [-margin, MAX_FRAMEBUFFER_SIDE as f32 - margin]
}

impl Pipeline {
    /// `is_polygons` says whether the draw is of triangles, before their polygon mode.
    pub fn new(
        program: Arc<Program>,
        state: Arc<State>,
        layout: &Layout,
        is_polygons: bool,
        faults: &Arc<Faults>,
    ) -> Self {
        let others = state.viewports[1..].iter().filter(|_| program.exports.viewport.is_some());
        let with = |viewport: &Viewport| {
            Self::with_viewport(
                Arc::clone(&program),
                Arc::clone(&state),
                layout,
                is_polygons,
                *viewport,
                Arc::clone(faults),
            )
        };
        let (first, other_viewports) = (with(&state.viewports[0]), others.map(with).collect::<Vec<_>>());
        let reach = other_viewports.iter().fold(first.reach, |reach, other| reach.hull(other.reach));
        Self { other_viewports, reach, ..first }
    }

    #[inline]
    pub fn for_viewport(&self, viewport: u8) -> &Self {
        self.other_viewports.get(usize::from(viewport).wrapping_sub(1)).unwrap_or(self)
    }

    /// Runs one of the program's shaders, unless one has timed out.
    #[inline(always)]
    pub fn guard<T>(&self, run: impl FnOnce() -> Option<T>) -> Option<T> {
        let _run = self.program.meter.start();
        self.program.fuse.guard(&self.faults, run)
    }

    /// The geometry stage runs only once the condition's counter is complete.
    #[inline]
    pub fn meets_condition(&self) -> bool {
        self.state.condition.as_ref().is_none_or(|condition| condition.is_met_by(condition.counter.get()))
    }

    /// Whether `machine` has room for one of the program's shaders. If not, that is a fault.
    #[inline]
    pub fn has_registers(&self, machine: &mut Machine, code: &Code) -> bool {
        self.faults.check_memory(machine.reserve(code))
    }

    /// Whether more geometry may be made. If not, that is a fault.
    #[inline]
    pub fn has_memory(&self) -> bool {
        self.faults.check_memory(!reserve::is_short() || reserve::recover())
    }

    #[inline]
    pub fn count(&self, statistic: Statistic, amount: usize) {
        let counters = self.state.statistics.iter().filter(|(counted, _)| *counted == statistic);
        counters.for_each(|(_, counter)| counter.add(amount as u64));
    }

    #[inline]
    pub fn count_samples(&self, passed: u64) {
        self.state.occlusion.iter().filter(|_| passed > 0).for_each(|counter| counter.add(passed));
    }

    /// Whether shading changes nothing but colours, so that it can be skipped where those are replaced later.
    pub fn may_be_hidden(&self) -> bool {
        self.tests == Tests::BeforeShading && !self.program.fragment.code.writes_memory()
    }

    /// Whether the first of two depth tests waits until just before shading, by when more is drawn that hides fragments.
    #[inline]
    pub fn tests_ahead(&self) -> bool {
        self.tests == Tests::Both && self.samples == 1
    }

    /// Whether early tests can take samples from a fragment that its shader must still see as covered.
    pub fn shows_failed_samples(&self) -> bool {
        let tests_early = self.tests != Tests::AfterShading && (self.depth.is_some() || self.stencil.is_some());
        tests_early
            && self.multisample.is_some()
            && !self.shades_samples()
            && !self.program.fragment.post_depth_coverage
    }

    /// Whether all its fragments just replace their pixels with the same colours.
    pub fn is_solid(&self) -> bool {
        self.is_opaque
            && self.samples == 1
            && self.state.statistics.is_empty()
            && self.program.fragment.code.is_uniform()
    }

    /// Whether a draw can change or count anything at all.
    pub fn has_effect(&self) -> bool {
        let draws = !self.state.discard && (!self.bounds.is_empty() || !self.other_viewports.is_empty());
        draws
            || self.program.geometry_writes_memory
            || !self.state.statistics.is_empty()
            || self.state.feedback.is_some()
    }

    fn with_viewport(
        program: Arc<Program>,
        state: Arc<State>,
        layout: &Layout,
        is_polygons: bool,
        viewport: Viewport,
        faults: Arc<Faults>,
    ) -> Self {
        let fragment = &program.fragment;
        let multisample = state.multisample.filter(|_| layout.samples() > 1);
        let multisample = multisample
            .map(|given| Multisample { shade_samples: given.shade_samples || fragment.needs_samples, ..given });
        let is_filled = is_polygons && state.polygons.mode == [PolygonMode::Fill; 2];
        let smooths_polygons = state.polygons.smooth && is_polygons && multisample.is_none();
        let smooths =
            smooths_polygons || (state.points.smooth || state.lines.smooth) && multisample.is_none() && !is_filled;

        let depth_field = layout.field(layout.depth, 0);
        let scale = depth_field.map_or(16_777_215.0, |field| {
            if field.channel.kind == Kind::Float { 0.0 } else { field.channel.mask() as f32 }
        });
        let stored = |depth: f32| {
            if scale > 0.0 { (depth * scale).round_ties_even() as i32 } else { depth.abs().to_bits().cast_signed() }
        };
        let depth_bounds = depth_field.and(state.depth_bounds).map(|bounds| bounds.map(stored));
        // The bounds are tested with the depth, and so need a test even if that passes everything.
        let test = state.depth.or(depth_bounds.map(|_| DepthTest { compare: Compare::Always, write: false }));
        let depth =
            depth_field.zip(test).map(|(field, test)| Depth { field, compare: test.compare, write: test.write, scale });
        let stencil = layout.field(layout.stencil, 1).zip(state.stencil.map(|faces| faces.map(Stencil::new)));
        let [near, far] = viewport.depth_range;

        let changes_coverage = fragment.discards
            || smooths
            || multisample.is_some_and(|multisample| multisample.alpha_to_coverage || fragment.sample_mask.is_some());
        let only_tests = stencil.is_none() && state.occlusion.is_empty() && depth.is_none_or(|depth| !depth.write);
        let only_gets_stricter =
            depth.is_some_and(|depth| !matches!(depth.compare, Compare::NotEqual | Compare::Always));
        let tests = match fragment.depth {
            Some(_) => Tests::AfterShading,
            None if fragment.stencil.is_some() && stencil.is_some() => Tests::AfterShading,
            None if fragment.reads_last_depth_or_stencil() => Tests::AfterShading,
            None if fragment.early_tests => Tests::BeforeShading,
            // GL 4.6 §14.9: a fragment that fails a late test has still had its effects.
            None if fragment.code.writes_memory() => Tests::AfterShading,
            None if !changes_coverage || only_tests => Tests::BeforeShading,
            None if stencil.is_none() && depth_bounds.is_none() && only_gets_stricter => Tests::Both,
            None => Tests::AfterShading,
        };

        let alpha_to_one = multisample.is_some_and(|multisample| multisample.alpha_to_one);
        let targets = Self::targets(&program, &state, layout, smooths, alpha_to_one);
        let bounds = viewport.scissor.intersect(layout.bounds());
        let edge = |axis: usize, size: f32| (viewport.origin[axis] + size - 0.5).ceil() as i32;
        let inside =
            Rect { min: [edge(0, 0.0), edge(1, 0.0)], max: [edge(0, viewport.size[0]), edge(1, viewport.size[1])] };
        Self {
            faults,
            viewport,
            other_viewports: Vec::new(),
            layers: layout.framebuffer.size[2].max(1),
            needs_details: state.polygons.mode != [PolygonMode::Fill; 2]
                || smooths_polygons
                || fragment.reads(System::PrimitiveId),
            bounds: if state.clipping.crops_points_and_lines { bounds.intersect(inside) } else { bounds },
            polygon_bounds: bounds.intersect(inside),
            guard_band: guard_band(layout.framebuffer.size),
            reach: layout.tiles_over(match (state.discard, is_filled) {
                (true, _) => Rect::default(),
                (_, true) => bounds.intersect(inside),
                _ => bounds,
            }),
            height: layout.framebuffer.size[1],
            samples: layout.samples(),
            sample_positions: std::array::from_fn(|sample| match multisample {
                Some(Multisample { locations: Some(locations), .. }) => {
                    locations[sample].map(|sixteenths| i32::from(sixteenths) << (SUBPIXEL_BITS - 4))
                }
                Some(Multisample { is_mirrored, .. }) => {
                    subpixel_position(layout.samples(), sample as u32, is_mirrored)
                }
                None => subpixel_position(1, 0, false),
            }),
            sample_mask: multisample.map_or(u16::MAX, |multisample| multisample.sample_mask),
            multisample,
            depth,
            depth_bounds,
            depth_range: if state.clipping.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
            // Near one, a float and a 24-bit integer have the same step, and rounding twice could lose a single one.
            // Depths that are one step apart can both be ties, and round to the same.
            depth_unit: (scale > 0.0).then(|| (2.0 / scale).max(f32::EPSILON)),
            stencil,
            shades: !targets.is_empty()
                || fragment.code.writes_memory()
                || !state.statistics.is_empty()
                || tests != Tests::BeforeShading,
            is_opaque: tests == Tests::BeforeShading
                && !changes_coverage
                && !fragment.is_ordered
                && !fragment.code.writes_memory()
                && targets.len() == layout.framebuffer.colors.len()
                && targets.iter().all(|target| target.is_replaced),
            targets,
            tests,
            smooths,
            smooths_polygons,
            program,
            state,
        }
    }

    #[inline(always)]
    pub fn shades_samples(&self) -> bool {
        self.multisample.is_some_and(|multisample| multisample.shade_samples)
    }

    /// Where a sample lies in its pixel.
    #[inline(always)]
    pub fn sample_position(&self, sample: u32) -> [f32; 2] {
        each!(axis in 2 => self.sample_positions[sample as usize][axis] as f32 / (1 << SUBPIXEL_BITS) as f32)
    }

    /// Where a sample lies on the window, in the pixels that have these lower left corners.
    #[inline(always)]
    pub fn sample_points<S: Isa>(&self, pixels: [F32<S>; 2], sample: usize) -> [F32<S>; 2] {
        each!(axis in 2 => pixels[axis] + self.sample_position(sample as u32)[axis])
    }

    fn targets(
        program: &Program,
        state: &State,
        layout: &Layout,
        smooths: bool,
        alpha_to_one: bool,
    ) -> SmallVec<[Target; 1]> {
        let colors = layout.framebuffer.colors.iter().zip(&layout.attachments).enumerate();
        let targets = colors.filter_map(|(attachment, (&(color, _), place))| {
            let (format, output, sources) =
                (place.surface.format, state.outputs[color], program.fragment.colors[color]);
            let is_written =
                (0..4).any(|channel| output.write_mask[channel] && format.has(channel)) && sources != [None; 4];
            if !is_written {
                return None;
            }
            let is_integer = format.kind().is_integer();
            let with_alpha = |[red, green, blue, alpha]: [Option<Register>; 4]| {
                [red, green, blue, alpha.filter(|_| !alpha_to_one || is_integer)]
            };
            let merger = Merger {
                format,
                samples: layout.samples() as usize,
                sources: with_alpha(sources),
                seconds: with_alpha(program.fragment.second_color.map(|source| source.or(Some(Registers::ZEROS)))),
                fades: smooths && !is_integer,
                blend: output.blend.filter(|_| state.logic_op.is_none() && !is_integer),
                logic_op: state
                    .logic_op
                    .filter(|_| format.kind() != Kind::Float && format.encoding == Encoding::Linear),
                written: format.written_bits(output.write_mask),
            };
            Some(Target {
                attachment,
                first_plane: place.first_plane,
                format,
                sources,
                is_replaced: merger.blend.is_none() && merger.logic_op.is_none() && merger.written == [u32::MAX; 4],
                writer: ByteTarget::new(&merger)
                    .map_or_else(|| Writer::Any(program.mergers.find(merger)), Writer::Bytes),
            })
        });
        targets.collect()
    }
}
