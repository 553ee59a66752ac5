//! Copies between images of different sizes: blits, and the making of mipmaps.

use lanes::{I32, LANES, Lanes, MAX_GROUPS, Registers, each, kernel};
use shader_ir::{Dimension, Lookup, TextureArgs, TextureOp, TextureShape};
use shader_native::Lookups;
use texel::codec::store_pixels;
use texel::{Channel, Conversion, Filter, Format, Region, Sampler, Sampling, Surface, Swizzle, Texture, Wrap};

use super::resolve::Resolver;
use super::write_row;
use crate::Blit;

/// The number of vectors that are filtered at a time.
const GROUPS: usize = 16;

/// Maps the target's pixels along one axis to positions in the source.
#[derive(Clone, Copy)]
struct Axis {
    scale: f64,
    offset: f64,
}

impl Axis {
    fn new(source: [i32; 2], target: [i32; 2]) -> Self {
        let ([from, to], [start, end]) = (source.map(f64::from), target.map(f64::from));
        let scale = (to - from) / (end - start);
        Self { scale, offset: from - start * scale }
    }

    fn at(self, pixel: u32) -> f64 {
        (f64::from(pixel) + 0.5) * self.scale + self.offset
    }
}

pub struct Scaler {
    source: Surface,
    target: Surface,
    region: Region,
    axes: [Axis; 3],
    filter: Filter,
    swizzle: [Swizzle; 4],
    write_mask: [bool; 4],
}

impl Scaler {
    pub fn for_blit(blit: Blit) -> Self {
        let Blit { source, target, source_corners, target_corners, scissor, filter, swizzle, write_mask } = blit;
        let mut region = Region { origin: [0; 3], size: [0, 0, 1] };
        let mut axes = [Axis { scale: 1.0, offset: 0.0 }; 3];
        for axis in 0..2 {
            let [start, end] = target_corners.map(|corner| corner[axis]);
            axes[axis] = Axis::new(source_corners.map(|corner| corner[axis]), [start, end]);
            let first = start.min(end).max(scissor.min[axis]).max(0).cast_unsigned();
            let end = start.max(end).min(scissor.max[axis]).max(0).cast_unsigned().min(target.size()[axis]);
            let has_source = |pixel: &u32| (0.0..f64::from(source.size()[axis])).contains(&axes[axis].at(*pixel));
            if let Some((first, last)) =
                (first..end).find(has_source).zip((first..end).rfind(has_source)).filter(|_| axes[axis].scale != 0.0)
            {
                (region.origin[axis], region.size[axis]) = (first, last + 1 - first);
            }
        }
        let is_scaled = axes.iter().any(|axis| axis.scale.abs() != 1.0) && source.image.samples() == 1;
        Self {
            source,
            target,
            region,
            axes,
            filter: if is_scaled { filter } else { Filter::Nearest },
            swizzle,
            write_mask,
        }
    }

    pub fn for_mipmap(source: &Surface, target: &Surface, volume: bool) -> Self {
        let (from, to) = (source.size(), target.size());
        let scale = |axis: usize| if axis < 2 || volume { f64::from(from[axis]) / f64::from(to[axis]) } else { 1.0 };
        Self {
            source: source.clone(),
            target: target.clone(),
            region: Region { origin: [0; 3], size: to },
            axes: [0, 1, 2].map(|axis| Axis { scale: scale(axis), offset: 0.0 }),
            filter: if source.format.kind().is_integer() { Filter::Nearest } else { Filter::Linear },
            swizzle: Swizzle::IDENTITY,
            write_mask: [true; 4],
        }
    }

    /// The part of the target that is written.
    pub fn region(&self) -> Region {
        self.region
    }

    pub(super) fn run_band(&self, band: Region, lookups: &mut Lookups) {
        self.target.image.memory().forget_summary();
        match self.filter {
            Filter::Nearest => self.pick(band),
            Filter::Linear => self.filter(band, lookups),
        }
    }

    /// From pixels of `format`, through the swizzle, to the target.
    fn conversion(&self, format: Format) -> Conversion {
        let channels =
            self.swizzle.map(|swizzle| format.channels.get(swizzle as usize).copied().unwrap_or(Channel::ABSENT));
        Conversion::new(Format { channels, ..format }, self.target.format, self.write_mask)
    }

    fn pick(&self, Region { origin: [x, bottom, layer], size: [width, height, _] }: Region) {
        let (source, target, conversion) = (&self.source, &self.target, self.conversion(self.source.format));
        let [first, last] = [x, x + width - 1].map(|pixel| self.axes[0].at(pixel) as u32);
        let (left, span, size) = (first.min(last), first.abs_diff(last) + 1, source.format.size());
        let is_copied = self.axes[0].scale == 1.0;
        let columns: Vec<usize> = (x..x + width)
            .filter(|_| !is_copied)
            .map(|pixel| (self.axes[0].at(pixel) as u32 - left) as usize)
            .collect();
        let (mut resolver, mut picked) = (Resolver::default(), vec![0; columns.len() * size]);
        let keeps_samples = source.image.samples() == target.image.samples();

        for y in bottom..bottom + height {
            let from = [left, self.axes[1].at(y) as u32, self.axes[2].at(layer) as u32];
            for sample in 0..if keeps_samples { source.image.samples() } else { 1 } {
                let mut row = if keeps_samples {
                    // SAFETY: the job has claimed the pixels that it reads, and writes none of them.
                    unsafe { source.row(from, sample, span) }
                } else {
                    resolver.row(source, from, span)
                };
                if !is_copied {
                    pick_columns(row, &columns, size, &mut picked);
                    row = &picked;
                }
                if keeps_samples {
                    // SAFETY: the job has claimed the pixels that it writes, and each of its bands has its own.
                    conversion.run(row, unsafe { target.row_mut([x, y, layer], sample, width) });
                } else {
                    write_row(target, [x, y, layer], width, &conversion, row);
                }
            }
        }
    }

    fn filter(
        &self,
        Region { origin: [left, bottom, layer], size: [width, height, _] }: Region,
        lookups: &mut Lookups,
    ) {
        let is_volume = self.axes[2].scale != 1.0;
        let level = if is_volume {
            self.source.clone()
        } else {
            Surface { first_layer: self.source.first_layer + layer, layers: 1, ..self.source.clone() }
        };
        let sampler = Sampler {
            magnify: Filter::Linear,
            minify: Filter::Linear,
            wrap: [Wrap::ClampToEdge; 3],
            ..Sampler::default()
        };
        let texture = Texture::new(vec![level], Swizzle::IDENTITY, sampler);
        let shape = TextureShape { dimension: if is_volume { Dimension::D3 } else { Dimension::D2 }, array: false };
        let sampling = Sampling {
            op: TextureOp { shape, lookup: Lookup::Level, shadow: false, offset: false },
            args: TextureArgs::new(0, &[4, 5, 6].map(|register| Registers::FIRST + register * GROUPS)),
            results: [0, 1, 2, 3].map(|register| Some(Registers::FIRST + register * GROUPS)),
        };
        // Going through the target's own format spares a second conversion, unless channels move or stay.
        let is_direct = self.swizzle == Swizzle::IDENTITY && self.write_mask == [true; 4];
        let format = if is_direct { self.target.format } else { Format::RGBA32F };
        let (conversion, mut registers, mut row) = (
            self.conversion(format),
            vec![Lanes::ZERO; Registers::FIRST + 7 * GROUPS + MAX_GROUPS],
            vec![0; GROUPS * LANES * 16],
        );
        let coordinate = |axis: usize, pixel: u32| {
            ((self.axes[axis].at(pixel) / f64::from(self.source.size()[axis])) as f32).to_bits()
        };

        for x in (left..left + width).step_by(GROUPS * LANES) {
            let len = (left + width - x).min((GROUPS * LANES) as u32);
            let groups = (len as usize).div_ceil(LANES);
            let columns: &mut [u32] =
                bytemuck::cast_slice_mut(&mut registers[Registers::FIRST + 4 * GROUPS..][..groups]);
            columns.iter_mut().zip(x..).for_each(|(word, pixel)| *word = coordinate(0, pixel));
            registers[Registers::FIRST + 6 * GROUPS..].fill(Lanes([coordinate(2, layer); LANES]));
            for y in bottom..bottom + height {
                registers[Registers::FIRST + 5 * GROUPS..][..groups].fill(Lanes([coordinate(1, y); LANES]));
                lookups.sample(&texture, &sampling, &mut registers, &[u16::MAX; GROUPS][..groups]);
                encode(&format, &registers[Registers::FIRST..], &mut row[..groups * LANES * format.size()]);
                write_row(&self.target, [x, y, layer], len, &conversion, &row);
            }
        }
    }
}

fn pick_columns(row: &[u8], columns: &[usize], size: usize, picked: &mut [u8]) {
    let mut with = |size: usize| {
        picked
            .chunks_exact_mut(size)
            .zip(columns)
            .for_each(|(pixel, column)| pixel.copy_from_slice(&row[column * size..][..size]));
    };
    if size == 4 { with(4) } else { with(size) }
}

kernel! {
    /// Packs the colours in the first four registers.
    fn encode<S>(format: &Format, registers: &[Lanes], row: &mut [u8]) {
        for (group, target) in row.chunks_mut(LANES * format.size()).enumerate() {
            let values: [I32<S>; 4] = each!(channel in 4 => registers[channel * GROUPS + group].int());
            store_pixels(target, format.size(), &format.encode(&values));
        }
    }
}
