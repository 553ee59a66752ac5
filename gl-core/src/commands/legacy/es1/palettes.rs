//! `OES_compressed_paletted_texture`. The images are expanded as they arrive.

use std::ops::RangeInclusive;

use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::commands::pixel::unpack::Unpacking;
use crate::gl::{self, GLenum};

/// Each of `ENTRIES` with indices of 4 bits, and then each with 8.
pub const PALETTED_FORMATS: RangeInclusive<GLenum> = gl::PALETTE4_RGB8_OES..=gl::PALETTE8_RGB5_A1_OES;

/// The format, type and size of a palette's entries.
const ENTRIES: [(GLenum, GLenum, usize); 5] = [
    (gl::RGB, gl::UNSIGNED_BYTE, 3),
    (gl::RGBA, gl::UNSIGNED_BYTE, 4),
    (gl::RGB, gl::UNSIGNED_SHORT_5_6_5, 2),
    (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4, 2),
    (gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1, 2),
];

impl Context {
    pub(crate) fn is_paletted(&self, format: GLenum) -> bool {
        self.state.is_es1() && PALETTED_FORMATS.contains(&format)
    }

    /// The data holds a palette and then the indices of levels zero to `-level`.
    pub(crate) fn paletted_tex_image(
        &mut self,
        subject: Subject,
        level: i32,
        name: GLenum,
        size: &[i32],
        border: i32,
        data: In<u8>,
        len: i32,
    ) -> GlResult {
        let &[width @ 0..=i32::MAX, height @ 0..=i32::MAX] = size else {
            bail!(InvalidValue, "{size:?} is not the size of a 2D image")
        };
        let last_level = width.max(height).max(1).ilog2() as i32;
        ensure!((-last_level..=0).contains(&level), InvalidValue, "level ({level}) is not from {} to 0", -last_level);
        ensure!(border == 0, InvalidValue, "border ({border}) is not zero");
        let position = (name - PALETTED_FORMATS.start()) as usize;
        let ((format, ty, entry_size), bits) = (ENTRIES[position % ENTRIES.len()], 4 << (position / ENTRIES.len()));
        let sizes = (0..=-level).map(|level| [width, height].map(|side| (side >> level).max(side.min(1))));
        let texels = |[width, height]: [i32; 2]| width as usize * height as usize;
        let index_bytes = |size: [i32; 2]| texels(size).div_ceil(8 / bits);
        let needed = (entry_size << bits) + sizes.clone().map(index_bytes).sum::<usize>();
        ensure!(usize::try_from(len) == Ok(needed), InvalidValue, "imageSize ({len}) is not {needed}");

        let (palette, mut indices) = data.bytes(needed).split_at_checked(entry_size << bits).unwrap_or_default();
        for (level, size) in (0..).zip(sizes) {
            let index = |at: usize| if bits == 8 { indices[at] } else { indices[at / 2] >> (4 - at % 2 * 4) & 0xf };
            let entry = |at: usize| &palette[usize::from(index(at)) * entry_size..][..entry_size];
            let (mut pixels, count) = (Vec::<u8>::new(), if data.is_null() { 0 } else { texels(size) });
            pixels.try_reserve_exact(count * entry_size)?;
            pixels.extend((0..count).flat_map(entry));
            let pointer = if data.is_null() { data } else { In::of(&pixels) };
            self.define_image(subject, level, format as i32, &size, 0, [format, ty], &Unpacking::tight(pointer))?;
            indices = indices.get(index_bytes(size)..).unwrap_or_default();
        }
        Ok(())
    }
}
