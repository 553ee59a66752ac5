//! What every lookup in a texture would otherwise work out again.

use super::bilinear::STEPS;
use super::outputs::Routes;
use crate::{Encoding, Filter, Format, Kind, Memory, Reduction, Sampler, Surface, Swizzle, Wrap, convert};

/// Enough for the largest texture.
pub const MAX_LEVELS: usize = 16;

/// A level's first texel. The texture keeps its memory alive.
#[derive(Clone, Copy, Debug)]
pub struct Start(pub *const u8);

// SAFETY: it is only read through, as `Memory::padded_bytes` is.
unsafe impl Send for Start {}
// SAFETY: as above.
unsafe impl Sync for Start {}

#[derive(Clone, Copy, Debug)]
pub struct Prepared {
    pub format: Format,
    /// Whether it is [too large](super::far) for offsets in bytes.
    pub is_far: bool,
    /// Offsets and pitches count units of `1 << unit_bits` bytes: texels if it is far, and else bytes.
    pub unit_bits: u32,
    /// Each level's width, height, row pitch and layer pitch. The last level stands for those after it, here and below.
    pub shapes: [[u32; 4]; MAX_LEVELS],
    /// Each level's steps along x and along y as floats, then as halves its last texel and its first two pitches.
    pub flat_shapes: [[u32; 4]; MAX_LEVELS],
    /// Whether both filters are linear, and the pitches fit in those halves.
    pub is_bilinear: bool,
    pub layers: [u32; MAX_LEVELS],
    pub starts: [Start; MAX_LEVELS],
    /// The border colour, as a texel.
    pub border: [u32; 4],
    /// For each component of a result, the channel that it is, or else its bits.
    pub sources: [Result<u8, u32>; 4],
    /// For kernels whose values are in the order of the channels, and for those that go by a pixel's bytes.
    pub routes: [Routes; 2],
    /// Whether every x fits in a signed half, as it does in all but a buffer texture.
    pub can_filter: bool,
    /// Whether each channel is a byte that runs from 0 to 1.
    pub is_bytes: bool,
    /// Whether a lookup's result depends on how large its pixel is on the texture.
    pub depends_on_scale: bool,
    /// Whether all levels have the same layers.
    pub has_even_layers: bool,
    /// For x and y, whether it repeats or clamps to the edge, in a texture with even layers.
    pub wraps_plainly: [bool; 2],
}

impl Prepared {
    /// An incomplete texture has none.
    pub fn new(levels: &[Surface], swizzle: [Swizzle; 4], sampler: &Sampler) -> Option<Self> {
        let format = levels.first()?.format;
        let is_readable = |level: &Surface| {
            let end = level.first_layer.saturating_add(level.layers);
            !level.size().contains(&0) && end <= level.image.size()[2] && level.image.format().size() == format.size()
        };
        if !levels.iter().all(is_readable) {
            return None;
        }
        let level = |number: usize| &levels[number.min(levels.len() - 1)];
        let is_far = levels.iter().any(|level| level.span() > Memory::MAX_BYTES);
        let unit_bits = if is_far { format.size().ilog2() } else { 0 };
        let shape = |Surface { image, .. }: &Surface| {
            let [row_pitch, layer_pitch] = [image.row_pitch(), image.layer_pitch()].map(|pitch| pitch >> unit_bits);
            [image.size()[0], image.size()[1], row_pitch as u32, layer_pitch as u32]
        };
        let (kind, mut border) = (Some(format.kind()).filter(|kind| kind.is_integer()).unwrap_or(Kind::Float), [0; 4]);
        let plain = Format::array(kind, 32, &[0, 1, 2, 3]);
        convert(
            plain,
            bytemuck::bytes_of(&sampler.border),
            Self::as_color(format),
            bytemuck::bytes_of_mut(&mut border),
        );
        let sources = swizzle.map(|swizzle| match swizzle {
            Swizzle::Zero => Err(0),
            Swizzle::One => Err(format.one()),
            _ if format.has(swizzle as usize) => Ok(swizzle as u8),
            Swizzle::Alpha => Err(format.one()),
            _ => Err(0),
        });
        let has_even_layers = levels.iter().all(|level| level.layers == levels[0].layers);
        Some(Self {
            format,
            is_far,
            unit_bits,
            shapes: std::array::from_fn(|number| shape(level(number))),
            flat_shapes: std::array::from_fn(|number| {
                let [width, height, pitch, _] = shape(level(number));
                let [across, up] = [width, height].map(|size| (size as f32 * STEPS).to_bits());
                [across, up, (width - 1) | (height - 1) << 16, u32::from(format.bytes) | pitch << 16]
            }),
            is_bilinear: (sampler.minify, sampler.magnify) == (Filter::Linear, Filter::Linear)
                && !is_far
                && levels.iter().all(|level| shape(level)[1..3].iter().all(|&size| i16::try_from(size).is_ok())),
            layers: std::array::from_fn(|number| level(number).layers),
            starts: std::array::from_fn(|number| Start(level(number).padded_bytes().as_ptr().cast())),
            border,
            sources,
            routes: [
                Routes::new(sources),
                Routes::new(
                    sources.map(|source| source.map(|channel| format.channels[usize::from(channel)].offset / 8)),
                ),
            ],
            can_filter: levels.iter().all(|level| i16::try_from(level.size()[0]).is_ok()),
            is_bytes: format.is_bytes()
                && sampler.reduction == Reduction::Average
                && match format.encoding {
                    Encoding::Linear => format.bytes.is_power_of_two(),
                    Encoding::Srgb => {
                        format.bytes == 4 && format.channels[..3].iter().all(|channel| channel.offset < 24)
                    }
                    _ => false,
                },
            depends_on_scale: sampler.minify != sampler.magnify || (sampler.mipmap.is_some() && levels.len() > 1),
            has_even_layers,
            wraps_plainly: [0, 1]
                .map(|axis| has_even_layers && matches!(sampler.wrap[axis], Wrap::Repeat | Wrap::ClampToEdge)),
        })
    }

    fn as_color(format: Format) -> Format {
        if format.encoding == Encoding::DepthStencil { format.only(usize::from(!format.has(0))) } else { format }
    }
}
