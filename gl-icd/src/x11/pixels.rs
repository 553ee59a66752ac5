//! The layout of pixels on the X server, for the rare ones that are not 32-bit BGRA.

use x11rb::protocol::xproto::{ImageOrder, Setup};

#[derive(Clone, Copy)]
pub struct PixelLayout {
    /// Red, green and blue.
    masks: [u32; 3],
    bytes: usize,
    row_alignment: usize,
    big_endian: bool,
}

const NATIVE_MASKS: [u32; 3] = [0xff_0000, 0xff00, 0xff];

impl PixelLayout {
    /// That of `visual`, or for a pixmap that of any visual of its depth.
    pub fn find(setup: &Setup, depth: u8, visual: Option<u32>) -> Option<Self> {
        let format = setup.pixmap_formats.iter().find(|format| format.depth == depth && format.bits_per_pixel >= 16)?;
        let groups = setup.roots.iter().flat_map(|screen| &screen.allowed_depths).filter(|group| group.depth == depth);
        let mut visuals = groups.flat_map(|group| &group.visuals).filter(|candidate| candidate.red_mask != 0);
        let visual = visuals.find(|candidate| visual.is_none_or(|id| id == candidate.visual_id))?;
        Some(Self {
            masks: [visual.red_mask, visual.green_mask, visual.blue_mask],
            bytes: usize::from(format.bits_per_pixel / 8),
            row_alignment: usize::from(format.scanline_pad / 8),
            big_endian: setup.image_byte_order == ImageOrder::MSB_FIRST,
        })
    }

    pub fn is_native(&self) -> bool {
        self.masks == NATIVE_MASKS && self.bytes == 4 && !self.big_endian
    }

    pub fn row_bytes(&self, width: usize) -> usize {
        (width * self.bytes).next_multiple_of(self.row_alignment)
    }

    pub fn encode(&self, bgra: &[u32], width: usize) -> Option<Vec<u8>> {
        let mut image = Vec::new();
        crate::platform::resize(&mut image, self.row_bytes(width) * (bgra.len() / width))?;
        for (target, source) in image.chunks_mut(self.row_bytes(width)).zip(bgra.chunks(width)) {
            for (target, &pixel) in target.chunks_mut(self.bytes).zip(source) {
                target.copy_from_slice(&rescale(pixel, NATIVE_MASKS, self.masks).to_le_bytes()[..self.bytes]);
                if self.big_endian {
                    target.reverse();
                }
            }
        }
        Some(image)
    }

    pub fn decode(&self, image: &[u8], width: usize) -> Vec<u32> {
        let pixel = |bytes: &[u8]| {
            let append = |word: u32, &byte: &u8| word << 8 | u32::from(byte);
            let word = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
            rescale(word, self.masks, NATIVE_MASKS) | 0xff00_0000
        };
        image.chunks(self.row_bytes(width)).flat_map(|row| row.chunks(self.bytes).take(width).map(pixel)).collect()
    }
}

fn rescale(pixel: u32, from: [u32; 3], to: [u32; 3]) -> u32 {
    let channel = |(from, to): (u32, u32)| {
        let (old_max, new_max) = (from >> from.trailing_zeros(), to >> to.trailing_zeros());
        ((((pixel & from) >> from.trailing_zeros()) * new_max + old_max / 2) / old_max) << to.trailing_zeros()
    };
    from.into_iter().zip(to).map(channel).sum()
}
