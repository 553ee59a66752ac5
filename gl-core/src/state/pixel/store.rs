//! Where the rows of an image lie in the program's memory (GL 4.6 §8.4.1 and §8.4.4).

use std::ops::Range;

use rasterizer::PixelLayout;
use texel::compressed::Codec;

use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::objects::pixel::format::ClientFormat;
use crate::state::GlState;

/// The settings of `glPixelStore` for one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelStore([u32; NAMES.len()]);

pub const SWAP_BYTES: usize = 0;
pub const LSB_FIRST: usize = 1;
pub const ALIGNMENT: usize = 2;
const ROW_LENGTH: usize = 3;
const IMAGE_HEIGHT: usize = 4;
const SKIP_PIXELS: usize = 5;
const SKIP_ROWS: usize = 6;
const SKIP_IMAGES: usize = 7;
const BLOCK_WIDTH: usize = 8;
const BLOCK_HEIGHT: usize = 9;
const BLOCK_DEPTH: usize = 10;
const BLOCK_BYTES: usize = 11;
pub const INVERT: usize = 12;
/// The name of each setting, for packing and for unpacking.
pub const NAMES: [[GLenum; 2]; 13] = [
    [gl::PACK_SWAP_BYTES, gl::UNPACK_SWAP_BYTES],
    [gl::PACK_LSB_FIRST, gl::UNPACK_LSB_FIRST],
    [gl::PACK_ALIGNMENT, gl::UNPACK_ALIGNMENT],
    [gl::PACK_ROW_LENGTH, gl::UNPACK_ROW_LENGTH],
    [gl::PACK_IMAGE_HEIGHT, gl::UNPACK_IMAGE_HEIGHT],
    [gl::PACK_SKIP_PIXELS, gl::UNPACK_SKIP_PIXELS],
    [gl::PACK_SKIP_ROWS, gl::UNPACK_SKIP_ROWS],
    [gl::PACK_SKIP_IMAGES, gl::UNPACK_SKIP_IMAGES],
    [gl::PACK_COMPRESSED_BLOCK_WIDTH, gl::UNPACK_COMPRESSED_BLOCK_WIDTH],
    [gl::PACK_COMPRESSED_BLOCK_HEIGHT, gl::UNPACK_COMPRESSED_BLOCK_HEIGHT],
    [gl::PACK_COMPRESSED_BLOCK_DEPTH, gl::UNPACK_COMPRESSED_BLOCK_DEPTH],
    [gl::PACK_COMPRESSED_BLOCK_SIZE, gl::UNPACK_COMPRESSED_BLOCK_SIZE],
    [gl::PACK_INVERT_MESA; 2],
];

/// An image's place, in bytes from the program's pointer.
#[derive(Clone, Copy, Debug)]
pub struct ClientLayout {
    pub start: usize,
    pub end: usize,
    pub layout: PixelLayout,
    /// Whether the settings make rows or layers share bytes.
    pub overlaps: bool,
}

/// Where the rows of blocks of a compressed image lie, in bytes from the program's pointer.
pub struct BlockRows {
    pub row_bytes: usize,
    start: usize,
    /// Of the rows in a layer, then of the layers.
    counts: [usize; 2],
    pitches: [usize; 2],
}

impl BlockRows {
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let start =
            |row: usize| self.start + row % self.counts[0] * self.pitches[0] + row / self.counts[0] * self.pitches[1];
        (0..self.counts[0] * self.counts[1]).map(start).map(|start| start..start + self.row_bytes)
    }

    pub fn tight_len(&self) -> usize {
        self.row_bytes * self.counts[0] * self.counts[1]
    }

    pub fn end(&self) -> usize {
        let last = |axis: usize| (self.counts[axis] - 1) * self.pitches[axis];
        if self.tight_len() == 0 { 0 } else { self.start + last(0) + last(1) + self.row_bytes }
    }

    pub fn is_tight(&self) -> bool {
        self.start == 0 && self.pitches == [self.row_bytes, self.row_bytes * self.counts[0]]
    }
}

impl Default for PixelStore {
    fn default() -> Self {
        Self(std::array::from_fn(|setting| if setting == ALIGNMENT { 4 } else { 0 }))
    }
}

impl PixelStore {
    /// The initial settings, with rows padded only to bytes.
    pub fn tight() -> Self {
        Self(std::array::from_fn(|setting| u32::from(setting == ALIGNMENT)))
    }

    pub fn setting(&self, setting: usize) -> u32 {
        self.0[setting]
    }

    pub fn swaps(&self, client: &ClientFormat) -> bool {
        self.0[SWAP_BYTES] != 0 && client.element > 1
    }

    /// The byte of a bitmap's row that holds pixel `x`, and its bit there.
    pub fn bit_of(&self, x: usize) -> (usize, u8) {
        let position = x + self.0[SKIP_PIXELS] as usize % 8;
        (position / 8, if self.0[LSB_FIRST] != 0 { 1 << (position % 8) } else { 0x80 >> (position % 8) })
    }

    pub fn place(&self, client: &ClientFormat, size: [u32; 3], dimensions: usize) -> GlResult<ClientLayout> {
        let ([width, height, depth], settings) = (size.map(u128::from), self.0.map(u128::from));
        let setting_or =
            |setting: usize, otherwise: u128| if settings[setting] > 0 { settings[setting] } else { otherwise };
        let bits = if client.is_bitmap { 1 } else { u128::from(client.texel.bytes) * 8 };
        let row_pitch = (setting_or(ROW_LENGTH, width) * bits).div_ceil(8).next_multiple_of(settings[ALIGNMENT]);
        let (rows, skipped_layers) =
            if dimensions == 3 { (setting_or(IMAGE_HEIGHT, height), settings[SKIP_IMAGES]) } else { (height, 0) };
        let layer_pitch = rows * row_pitch;

        let skipped_bits = settings[SKIP_PIXELS] * bits;
        let start = skipped_layers * layer_pitch + settings[SKIP_ROWS] * row_pitch + skipped_bits / 8;
        let row_bytes = (skipped_bits % 8 + width * bits).div_ceil(8);
        let (start, end) = match size.contains(&0) {
            true => (0, 0),
            false => (start, start + (depth - 1) * layer_pitch + (height - 1) * row_pitch + row_bytes),
        };
        ensure!(end.max(layer_pitch) <= isize::MAX as u128, OutOfMemory, "the image is larger than any memory");
        let (row_pitch, layer_pitch, overlaps) =
            (row_pitch as usize, layer_pitch as usize, row_pitch < row_bytes || rows < height);
        let layout = PixelLayout { format: client.texel, row_pitch, layer_pitch, top_down: false };
        Ok(ClientLayout { start: start as usize, end: end as usize, layout, overlaps })
    }

    /// Whether `glReadPixels` writes the top row first.
    pub fn inverts(&self) -> bool {
        self.0[INVERT] != 0
    }

    /// GL 4.6 §8.7: the settings of an axis apply to blocks only once the program has described the blocks along it.
    pub fn place_blocks(&self, codec: Codec, size: [u32; 3], dimensions: usize) -> GlResult<BlockRows> {
        let [width, height] = codec.block_size();
        let (block, bytes) = ([width, height, 1], codec.block_bytes() as u128);
        let applies = |axis: usize| {
            axis < dimensions
                && [BLOCK_BYTES, [BLOCK_WIDTH, BLOCK_HEIGHT, BLOCK_DEPTH][axis]].iter().all(|&at| self.0[at] != 0)
        };
        let skips = [0, 1, 2].map(|axis| if applies(axis) { self.0[SKIP_PIXELS + axis] } else { 0 });
        let is_aligned = (0..3).all(|axis| skips[axis].is_multiple_of(block[axis]));
        ensure!(is_aligned, InvalidOperation, "the skipped pixels {skips:?} are not whole blocks");
        let blocks = |axis: usize, texels: u32| u128::from(texels.div_ceil(block[axis]));
        let span = |axis: usize| {
            blocks(axis, Some(self.0[ROW_LENGTH + axis]).filter(|&set| set > 0 && applies(axis)).unwrap_or(size[axis]))
        };
        let pitches = [bytes, span(0) * bytes, span(1) * span(0) * bytes];
        let offset = |texels: [u32; 3]| (0..3).map(|axis| blocks(axis, texels[axis]) * pitches[axis]).sum::<u128>();
        ensure!(offset(skips) + offset(size) <= isize::MAX as u128, OutOfMemory, "the image is larger than any memory");
        Ok(BlockRows {
            row_bytes: (blocks(0, size[0]) * bytes) as usize,
            start: offset(skips) as usize,
            counts: [1, 2].map(|axis| blocks(axis, size[axis]) as usize),
            pitches: [pitches[1] as usize, pitches[2] as usize],
        })
    }

    /// How many bytes, from the pointer on, hold an image of this size. `None` for arguments that raise an error.
    pub fn span(&self, format: GLenum, ty: GLenum, size: [i32; 3], dimensions: usize) -> Option<usize> {
        let size = size.iter().all(|&side| side >= 0).then(|| size.map(|side| side as u32))?;
        Some(self.place(&ClientFormat::new(format, ty).ok()?, size, dimensions).ok()?.end)
    }
}

impl GlState {
    pub(crate) fn set_pixel_store(&mut self, setting: usize, is_pack: bool, value: u32) {
        (if is_pack { &mut self.pack } else { &mut self.unpack }).0[setting] = value;
    }
}
