//! Moves pixels between images and the caller's memory, in bands of rows that threads take one at a time.

mod jobs;
mod resolve;
mod scale;

use texel::{Conversion, Region, Surface};

pub use self::jobs::{CopyBytes, Pixels, ReadBack, Upload};
pub use self::scale::Scaler;
use crate::PixelLayout;

/// About how many pixels a band has.
const BAND_PIXELS: u32 = 16 << 10;

/// A region cut into bands.
#[derive(Clone, Copy)]
struct Bands {
    region: Region,
    rows: u32,
    layers: u32,
}

impl Bands {
    /// Each is within one layer.
    fn new(region: Region) -> Self {
        Self { region, rows: (BAND_PIXELS / region.size[0].max(1)).max(1), layers: 1 }
    }

    /// One band.
    fn whole(region: Region) -> Self {
        Self { region, rows: region.size[1].max(1), layers: region.size[2].max(1) }
    }

    fn per_layer(&self) -> u32 {
        if self.region.size[0] == 0 { 0 } else { self.region.size[1].div_ceil(self.rows) }
    }

    fn len(&self) -> usize {
        self.per_layer() as usize * (self.region.size[2] / self.layers) as usize
    }

    fn get(&self, band: usize) -> Region {
        let (Region { origin: [x, y, layer], size: [width, height, _] }, band) = (self.region, band as u32);
        let (row, layer) = (band % self.per_layer() * self.rows, layer + band / self.per_layer());
        Region { origin: [x, y + row, layer], size: [width, self.rows.min(height - row), self.layers] }
    }
}

impl PixelLayout {
    fn layer_span(&self, [width, height, _]: [u32; 3]) -> usize {
        height.saturating_sub(1) as usize * self.row_pitch + width as usize * self.format.size()
    }

    /// The bytes from the first pixel of `region` to the end of its last.
    pub(crate) fn span(&self, region: Region) -> usize {
        region.size[2].saturating_sub(1) as usize * self.layer_pitch + self.layer_span(region.size)
    }

    /// Whether any two of the rows of `region` may share a byte.
    fn overlaps(&self, Region { size: size @ [width, height, layers], .. }: Region) -> bool {
        (height > 1 && self.row_pitch < width as usize * self.format.size())
            || (layers > 1 && self.layer_pitch < self.layer_span(size))
    }

    /// The first pixel of each row of `band`, and where that row lies in a slice that holds `region`.
    fn rows(self, band: Region, region: Region) -> impl Iterator<Item = ([u32; 3], usize)> {
        let Region { origin: [x, bottom, first], size: [_, height, layers] } = band;
        (first..first + layers).flat_map(move |layer| {
            (bottom..bottom + height).map(move |y| {
                let below = y - region.origin[1];
                let row = if self.top_down { region.size[1] - 1 - below } else { below };
                ([x, y, layer], (layer - region.origin[2]) as usize * self.layer_pitch + row as usize * self.row_pitch)
            })
        })
    }
}

/// Converts a row into every sample of the `width` pixels that start at `first`.
fn write_row(target: &Surface, first: [u32; 3], width: u32, conversion: &Conversion, row: &[u8]) {
    for sample in 0..target.image.samples() {
        // SAFETY: the job has claimed the pixels that it writes, and each of its bands has its own.
        conversion.run(row, unsafe { target.row_mut(first, sample, width) });
    }
}
