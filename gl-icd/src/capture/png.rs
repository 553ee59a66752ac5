//! Writes 8-bit RGB pictures as PNG.

use std::io::{BufWriter, Result, Write};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The bit depth and colour type, and the only methods of compression and filtering, with no interlacing.
const RGB8: [u8; 5] = [8, 2, 0, 0, 0];
/// Each byte is stored less the one above it.
const UP_FILTER: u8 = 2;
const CHUNK_BYTES: usize = 1 << 16;

fn write_chunk(out: &mut dyn Write, kind: &[u8; 4], data: &[u8]) -> Result<()> {
    let typed = [kind, data].concat();
    out.write_all(&[&(data.len() as u32).to_be_bytes(), &typed[..], &crc32fast::hash(&typed).to_be_bytes()].concat())
}

/// Makes a chunk of image data from each write.
struct ImageData<'a>(&'a mut dyn Write);

impl Write for ImageData<'_> {
    fn write(&mut self, data: &[u8]) -> Result<usize> {
        write_chunk(self.0, b"IDAT", data).map(|()| data.len())
    }

    fn flush(&mut self) -> Result<()> {
        self.0.flush()
    }
}

/// The top row comes first, and neither side is zero.
pub fn write(out: &mut dyn Write, [width, height]: [u32; 2], pixels: &[u8]) -> Result<()> {
    out.write_all(SIGNATURE)?;
    write_chunk(out, b"IHDR", &[&width.to_be_bytes()[..], &height.to_be_bytes(), &RGB8].concat())?;
    let mut compressor = fdeflate::Compressor::new(BufWriter::with_capacity(CHUNK_BYTES, ImageData(out)))?;
    let (zeros, mut filtered) = (vec![0; width as usize * 3], Vec::new());
    let rows = pixels.chunks_exact(zeros.len());
    for (row, above) in rows.clone().zip([&zeros[..]].into_iter().chain(rows)) {
        filtered.clear();
        filtered.push(UP_FILTER);
        filtered.extend(row.iter().zip(above).map(|(byte, above)| byte.wrapping_sub(*above)));
        compressor.write_data(&filtered)?;
    }
    compressor.finish()?.flush()?;
    write_chunk(out, b"IEND", &[])
}
