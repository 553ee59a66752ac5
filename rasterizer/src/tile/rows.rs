//! Copies between an image's rows and a tile's blocks.

use lanes::{I32, Isa, LANES, Lanes, Shared, each, kernel, prefetch};
use texel::Surface;
use texel::codec::{Pixels, load_pixels, store_pixels};

use super::planes::Plane;
use super::storage::Area;
use super::{BLOCKS_ACROSS, TILE};

/// The CPU does not foresee the next rows of a tile by itself.
const ROWS_AHEAD: usize = 12;

/// The rows of one sample of a tile. The pixels between them are those of other tiles, which other threads write.
struct Rows<'a> {
    start: *mut u8,
    pitch: usize,
    len: usize,
    height: usize,
    _surface: &'a Surface,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn of(surface: &'a Surface, area: Area, sample: usize) -> Self {
        let (span, memory) = (area.span(surface, sample), surface.image.memory());
        assert!(span.end <= memory.len(), "a tile is outside its storage");
        let (pitch, len) = (surface.image.row_pitch(), area.size[0] * surface.format.size());
        assert!(len <= pitch, "a tile is wider than its image");
        Self { start: memory.as_ptr().wrapping_add(span.start), pitch, len, height: area.size[1], _surface: surface }
    }

    #[inline(always)]
    fn get(&mut self, y: usize) -> &mut [u8] {
        assert!(y < self.height);
        // SAFETY: the row is inside the storage. The job has claimed the tile, and this is the item that draws it.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(y * self.pitch), self.len) }
    }

    /// For a plain area.
    #[inline(always)]
    fn four_lines(&mut self, y: usize) -> [&mut Line; 4] {
        assert!(y + 4 <= self.height && self.len == size_of::<Line>());
        // SAFETY: as above, and rows do not overlap.
        each!(row in 4 => unsafe { &mut *self.start.add((y + row) * self.pitch).cast() })
    }
}

kernel! {
    pub fn fill_image<S>(surface: &Surface, area: Area, samples: usize, pixel: [u32; 4]) {
        let (size, mut row) = (surface.format.size(), [0; TILE * 16 + 16]);
        for x in 0..if area.is_plain(surface) { 0 } else { area.size[0] } {
            row[x * size..][..16].copy_from_slice(bytemuck::bytes_of(&pixel));
        }
        let (row, line): (_, Line) = (&row[..area.size[0] * size], bytemuck::cast([pixel[0]; TILE]));
        for sample in 0..samples {
            let mut rows = Rows::of(surface, area, sample);
            for y in 0..area.size[1] {
                match area.is_plain(surface) {
                    true => rows.get(y)[..size_of::<Line>()].copy_from_slice(line.as_flattened()),
                    false => rows.get(y).copy_from_slice(row),
                }
            }
        }
    }
}

/// Turns four rows of sixteen words into four blocks that still hold rows, or back.
#[inline(always)]
fn regroup<S: Isa>(vectors: [I32<S>; 4]) -> [I32<S>; 4] {
    let quads = each!(vector in 4 => vectors[vector].to_quads());
    each!(quad in 4 => S::from_quads(each!(vector in 4 => quads[vector][quad])))
}

impl Area {
    /// Whether it is whole rows of blocks with one word for each pixel, as nearly every tile is.
    #[inline(always)]
    fn is_plain(&self, surface: &Surface) -> bool {
        surface.format.size() == 4 && self.size[0] == TILE && self.size[1].is_multiple_of(4)
    }
}

/// One row of a plain area, as four vectors.
type Line = [[u8; 4 * LANES]; 4];

#[inline(always)]
fn prefetch_lines(first: *const u8, pitch: usize, y: usize, height: usize) {
    if y + ROWS_AHEAD < height {
        each!(row in 4 => each!(part in 4 => prefetch(first.wrapping_add((y + ROWS_AHEAD + row) * pitch + part * 4 * LANES))));
    }
}

#[inline(always)]
fn load_plain<S: Isa>(bytes: &[Shared<u8>], pitch: usize, height: usize, plane: &mut Plane) {
    for (blocks, y) in plane.as_chunks_mut::<BLOCKS_ACROSS>().0.iter_mut().zip((0..height).step_by(4)) {
        prefetch_lines(bytes.as_ptr().cast(), pitch, y, height);
        let lines = each!(row in 4 => &bytes[(y + row) * pitch..][..size_of::<Line>()]);
        for (part, targets) in blocks.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let blocks =
                regroup::<S>(each!(row in 4 => I32::from_array(Shared::read(&lines[row][part * 4 * LANES..]))));
            *targets = each!(block in 4 => S::swap_rows_and_quads(blocks[block]).into());
        }
    }
}

#[inline(always)]
fn store_plain<S: Isa>(rows: &mut Rows<'_>, plane: &Plane) {
    for (blocks, y) in plane.as_chunks::<BLOCKS_ACROSS>().0.iter().zip((0..rows.height).step_by(4)) {
        prefetch_lines(rows.start, rows.pitch, y, rows.height);
        let lines = rows.four_lines(y);
        for (part, blocks) in blocks.as_chunks::<4>().0.iter().enumerate() {
            let vectors = regroup(each!(block in 4 => S::swap_rows_and_quads(blocks[block].int::<S>())));
            each!(row in 4 => lines[row][part] = bytemuck::cast(vectors[row].to_array()));
        }
    }
}

/// Runs `$body` with `$size` as a constant where it is a power of two, so that a row's pixels move with no call.
macro_rules! with_size {
    ($size:ident = $value:expr, $body:block) => {
        with_size!($size = $value, $body, 1 2 4 8 16)
    };
    ($size:ident = $value:expr, $body:block, $($known:literal)*) => {
        match $value {
            $($known => {
                let $size: usize = $known;
                $body
            })*
            $size => $body,
        }
    };
}

kernel! {
    pub fn load<S>(surface: &Surface, area: Area, samples: usize, planes: &mut [Plane]) {
        let ([width, height], pitch) = (area.size, surface.image.row_pitch());
        for sample in 0..samples {
            let bytes = &surface.image.memory().padded_bytes()[area.span(surface, sample).start..];
            if area.is_plain(surface) {
                load_plain::<S>(bytes, pitch, height, &mut planes[sample]);
                continue;
            }
            with_size!(size = surface.format.size(), {
                for y in (0..height).step_by(4) {
                    for x in (0..width).step_by(LANES) {
                        each!(row in 4 => prefetch(bytes.as_ptr().wrapping_add((y + row + ROWS_AHEAD).min(height - 1) * pitch + x * size)));
                        let rows: [Pixels<S>; 4] = each!(row in 4 => load_pixels(&bytes[(y + row).min(height - 1) * pitch + x * size..], size));
                        for word in 0..size.div_ceil(4) {
                            let blocks = regroup(each!(row in 4 => rows[row][word]));
                            let targets = &mut planes[word * samples + sample][y / 4 * BLOCKS_ACROSS + x / 4..][..4];
                            for (target, block) in targets.iter_mut().zip(blocks) {
                                *target = S::swap_rows_and_quads(block).into();
                            }
                        }
                    }
                }
            });
        }
    }
}

kernel! {
    /// Stores as much of four rows of sixteen pixels as the tile has from `corner` on.
    fn store_edge<S>(rows: &mut Rows<'_>, corner: [usize; 2], size: usize, pixels: &[[Lanes; 4]; 4]) {
        let bytes = corner[0] * size..rows.len.min((corner[0] + LANES) * size);
        for (y, words) in (corner[1]..rows.height).zip(pixels) {
            store_pixels(&mut rows.get(y)[bytes.clone()], size, &each!(word in 4 => words[word].int::<S>()));
        }
    }
}

kernel! {
    pub fn store<S>(surface: &Surface, area: Area, samples: usize, planes: &[Plane]) {
        let ([width, height], pitch) = (area.size, surface.image.row_pitch());
        for sample in 0..samples {
            let mut rows = Rows::of(surface, area, sample);
            if area.is_plain(surface) {
                store_plain::<S>(&mut rows, &planes[sample]);
                continue;
            }
            with_size!(size = surface.format.size(), {
                for y in (0..height).step_by(4) {
                    for x in (0..width).step_by(LANES) {
                        each!(row in 4 => prefetch(rows.start.wrapping_add((y + row + ROWS_AHEAD).min(height - 1) * pitch + x * size)));
                        let words = each!(word in 4 => if word < size.div_ceil(4) {
                            let blocks = &planes[word * samples + sample][y / 4 * BLOCKS_ACROSS + x / 4..][..4];
                            regroup(each!(block in 4 => S::swap_rows_and_quads(blocks[block].int::<S>())))
                        } else {
                            [I32::default(); 4]
                        });
                        if x + LANES <= width && y + 4 <= height {
                            each!(row in 4 => {
                                let target = &mut rows.get(y + row)[x * size..][..LANES * size];
                                store_pixels(target, size, &each!(word in 4 => words[word][row]));
                            });
                        } else {
                            let pixels = each!(row in 4 => each!(word in 4 => Lanes::from(words[word][row])));
                            store_edge(&mut rows, [x, y], size, &pixels);
                        }
                    }
                }
            })
        }
    }
}
