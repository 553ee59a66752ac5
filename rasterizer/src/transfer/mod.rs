//! Moves pixels between images and the caller's memory, in bands of rows that threads take one at a time.

mod resolve;
mod scale;

use texel::{Conversion, Region, Surface};

use self::resolve::Resolver;
pub use self::scale::Scaler;
use crate::PixelLayout;

/// About how many pixels a band has.
const BAND_PIXELS: u32 = 16 << 10;

/// A region cut into bands, each within one layer.
#[derive(Clone, Copy)]
pub struct Bands {
    region: Region,
    rows: u32,
}

impl Bands {
    pub fn new(region: Region) -> Self {
        Self { region, rows: (BAND_PIXELS / region.size[0].max(1)).max(1) }
    }

    fn per_layer(&self) -> u32 {
        if self.region.size[0] == 0 { 0 } else { self.region.size[1].div_ceil(self.rows) }
    }

    pub fn len(&self) -> usize {
        self.per_layer() as usize * self.region.size[2] as usize
    }

    pub fn get(&self, band: usize) -> Region {
        let (Region { origin: [x, y, layer], size: [width, height, _] }, band) = (self.region, band as u32);
        let row = band % self.per_layer() * self.rows;
        Region { origin: [x, y + row, layer + band / self.per_layer()], size: [width, self.rows.min(height - row), 1] }
    }
}

impl PixelLayout {
    /// Where the first bytes of `band` lie in a slice that holds `region`.
    pub(crate) fn start_of(&self, band: Region, region: Region) -> usize {
        let below = band.origin[1] - region.origin[1];
        let rows = if self.top_down { region.size[1] - below - band.size[1] } else { below };
        (band.origin[2] - region.origin[2]) as usize * self.layer_pitch + rows as usize * self.row_pitch
    }

    /// The first pixel of each row of `band`, and where that row lies from the band's start.
    fn rows(self, band: Region) -> impl Iterator<Item = ([u32; 3], usize)> {
        let (Region { origin: [x, y, layer], size: [_, height, _] }, pitch) = (band, self.row_pitch);
        (0..height)
            .map(move |row| ([x, y + row, layer], pitch * if self.top_down { height - 1 - row } else { row } as usize))
    }
}

/// Converts a row into every sample of the `width` pixels that start at `first`.
fn write_row(target: &Surface, first: [u32; 3], width: u32, conversion: &Conversion, row: &[u8]) {
    for sample in 0..target.image.samples() {
        let start = target.offset_of(first, sample);
        target
            .image
            .memory()
            .write(start..start + width as usize * target.format.size(), |bytes| conversion.run(row, bytes));
    }
}

/// `pixels` holds all of `region`.
pub fn write(
    target: &Surface,
    band: Region,
    conversion: &Conversion,
    pixels: &[u8],
    layout: PixelLayout,
    region: Region,
) {
    for (first, offset) in layout.rows(band) {
        let row = pixels.get(layout.start_of(band, region) + offset..).unwrap_or_default();
        write_row(target, first, band.size[0], conversion, row);
    }
}

/// `pixels` holds `band` alone.
pub fn read(source: &Surface, band: Region, conversion: &Conversion, pixels: &mut [u8], layout: PixelLayout) {
    let mut resolver = Resolver::default();
    for (first, offset) in layout.rows(band) {
        conversion.run(resolver.row(source, first, band.size[0]), pixels.get_mut(offset..).unwrap_or_default());
    }
}
