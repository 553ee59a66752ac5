//! What every lookup in a texture would otherwise work out again.

use std::sync::atomic::{AtomicU32, Ordering};

use shader_ir::{Dimension, Lookup, TextureOp};

use super::bilinear::STEPS;
use super::lod::MAX_PROBES;
use super::outputs::Routes;
use super::pending::Pending;
use super::plan::{Plan, SamplingState};
use super::texels::{Descriptor, LevelDescriptor, MAX_LEVELS, Parameter};
use crate::{Encoding, Filter, Format, Kind, Memory, Sampler, Surface, Swizzle, Wrap, convert};

#[derive(Debug)]
pub struct Prepared {
    pub descriptor: Descriptor,
    pub state: SamplingState,
    pub pending: Option<Pending>,
    /// Whether offsets count bytes, and a load may pass the last texel.
    pub loads_plainly: bool,
    /// Each level's steps along x and along y as floats, then as halves its last texel and its first two pitches.
    pub flat_shapes: [[u32; 4]; MAX_LEVELS],
    /// Whether both filters are linear, and the pitches fit in those halves.
    pub is_bilinear: bool,
    /// For kernels whose values go by a pixel's bytes.
    pub byte_routes: Routes,
    /// Whether every position fits in a word with its fraction, as it does in all but a buffer texture.
    can_filter: bool,
    is_square: bool,
}

fn border_texel(format: Format, border: [u32; 4]) -> [u32; 4] {
    let kind = Some(format.kind()).filter(|kind| kind.is_integer()).unwrap_or(Kind::Float);
    let color =
        if format.encoding == Encoding::DepthStencil { format.only(usize::from(!format.has(0))) } else { format };
    let mut texel = [0; 4];
    convert(
        Format::array(kind, 32, &[0, 1, 2, 3]),
        bytemuck::bytes_of(&border),
        color,
        bytemuck::bytes_of_mut(&mut texel),
    );
    texel
}

fn describe(level: &Surface, state: &SamplingState) -> LevelDescriptor {
    let pitches = [level.format.size(), level.image.row_pitch(), level.image.layer_pitch()];
    let steps = (1 << state.fraction_bits()) as f32;
    let axes = std::array::from_fn(|axis| {
        let size = level.size()[axis];
        let [scale, limit] = [size, size - 1].map(|texels| (texels as f32 * steps).to_bits());
        [scale, limit, size - 1, (pitches[axis] >> state.unit_bits) as u32]
    });
    LevelDescriptor { axes, start: level.padded_bytes().as_ptr().cast() }
}

impl Prepared {
    /// An incomplete texture has none.
    pub fn new(levels: &[Surface], swizzle: [Swizzle; 4], sampler: &Sampler) -> Option<Self> {
        let (first, levels) = (levels.first()?, &levels[..levels.len().min(MAX_LEVELS)]);
        let is_readable = |level: &Surface| {
            let has_layers = level.first_layer.saturating_add(level.layers) <= level.image.size()[2];
            !level.size().contains(&0) && has_layers && level.image.format().size() == first.format.size()
        };
        if !levels.iter().all(is_readable) {
            return None;
        }
        let (format, pending) = (first.format, Pending::new(levels));
        let is_far = levels.iter().any(|level| level.span() > Memory::MAX_BYTES);
        let state = SamplingState {
            is_deferred: pending.is_some(),
            unit_bits: if is_far { format.size().ilog2() as u8 } else { 0 },
            ..SamplingState::new(format, swizzle, sampler, levels.len() > 1)
        };
        let described = std::array::from_fn(|number| describe(&levels[number.min(levels.len() - 1)], &state));
        let descriptor = Descriptor { levels: described, parameters: Default::default() };

        let ([width, height, layers], border) = (first.size(), border_texel(format, sampler.border));
        let floats = [
            (Parameter::Size(0), width as f32),
            (Parameter::Size(1), height as f32),
            (Parameter::Size(2), layers as f32),
            (Parameter::LodBias, sampler.lod_bias),
            (Parameter::MinLod, sampler.min_lod),
            (Parameter::MaxLod, sampler.max_lod),
            (Parameter::LastLevel, (levels.len() - 1) as f32),
            (Parameter::LastLayer, (layers - 1) as f32),
            (Parameter::LastCube, (layers / 6).saturating_sub(1) as f32),
            (Parameter::MostProbes, sampler.max_anisotropy.min(MAX_PROBES as f32)),
        ];
        let integers = [
            (Parameter::Levels, levels.len() as u32),
            (Parameter::Samples, first.image.samples()),
            (Parameter::SamplePitch, (first.image.sample_pitch() >> state.unit_bits) as u32),
            (Parameter::Undecoded, pending.as_ref().map_or(0, |pending| pending.levels_at_first)),
        ];
        let floats = floats.into_iter().map(|(parameter, value)| (parameter, value.to_bits()));
        for (parameter, bits) in floats.chain(integers).chain((0..4).map(Parameter::Border).zip(border)) {
            descriptor.parameters[parameter.position()].store(bits, Ordering::Relaxed);
        }

        let loads_plainly = !is_far && levels.iter().all(|level| level.image.memory().is_padded());
        let fits_in_half = |size: u32| i16::try_from(size).is_ok();
        let byte_of = |channel: u8| format.channels[usize::from(channel)].offset / 8;
        Some(Self {
            flat_shapes: described.map(|LevelDescriptor { axes: [x, y, _], .. }| {
                let [across, up] = [x, y].map(|axis| ((axis[2] + 1) as f32 * STEPS).to_bits());
                [across, up, x[2] | y[2] << 16, x[3] | y[3] << 16]
            }),
            is_bilinear: (state.minify, state.magnify) == (Filter::Linear, Filter::Linear)
                && described.iter().all(|level| fits_in_half(level.axes[1][2] + 1) && fits_in_half(level.axes[1][3])),
            byte_routes: Routes::new(state.sources.map(|source| source.map(byte_of))),
            can_filter: levels.iter().all(|level| level.size().iter().all(|&size| size <= 1 << 16)),
            is_square: levels.iter().all(|level| level.size()[0] == level.size()[1]),
            descriptor,
            state,
            pending,
            loads_plainly,
        })
    }

    /// Whether the lookup is safe in it.
    #[inline]
    pub fn suits(&self, op: TextureOp) -> bool {
        let filters = !matches!(op.lookup, Lookup::Fetch | Lookup::Size);
        (self.can_filter || !filters) && (self.is_square || op.shape.dimension != Dimension::Cube)
    }

    /// Whether the lookup filters bytes in a plain 2D texture that repeats or clamps to its edge.
    #[inline]
    pub fn is_plain(&self, op: TextureOp) -> bool {
        let (plan, is_rectangle) = (Plan { op, state: &self.state }, op.shape.dimension == Dimension::Rectangle);
        let wraps_plainly = |wrap: &Wrap| *wrap == Wrap::ClampToEdge || (*wrap == Wrap::Repeat && !is_rectangle);
        let is_flat = (is_rectangle || plan.is(Dimension::D2)) && !op.shape.array && !op.offset;
        is_flat && plan.is_bytes() && self.loads_plainly && self.state.wrap[..2].iter().all(wraps_plainly)
    }

    #[inline(always)]
    pub fn undecoded(&self) -> &AtomicU32 {
        &self.descriptor.parameters[Parameter::Undecoded.position()]
    }

    #[inline(always)]
    pub fn parameter(&self, parameter: Parameter) -> u32 {
        self.descriptor.parameters[parameter.position()].load(Ordering::Relaxed)
    }
}
