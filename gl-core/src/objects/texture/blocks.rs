//! The storage of a compressed image: its blocks, and the decoded texels that are sampled.

use std::ops::Range;
use std::sync::Arc;

use lanes::Shared;
use parking_lot::Mutex;
use rasterizer::Renderer;
use texel::compressed::Codec;
use texel::{Image, Memory, Region, Surface};

use super::format::{InternalFormat, without_srgb};
use crate::GlResult;
use crate::objects::pixel::pixels::{Bytes, Pixels};

#[derive(Debug)]
pub(crate) struct Blocks {
    codec: Codec,
    /// In texels, with every layer and face.
    pub size: [u32; 3],
    bytes: Arc<Memory>,
    /// One image for each way in which the texture and its views read the blocks.
    decoded: Mutex<Vec<(Codec, Arc<Image>)>>,
}

/// `region` is in one layer.
fn decode_into(renderer: &mut Renderer, codec: Codec, image: &Arc<Image>, region: Region, tight: &[u8]) -> GlResult {
    let [width, height, _] = region.size;
    let pixels =
        Pixels::build(codec.pixel_format(), region.size, |pixels, _| codec.decode(tight, [width, height], pixels))?;
    let surface = Surface { format: without_srgb(image.format()), ..Surface::new(Arc::clone(image)) };
    Ok(renderer.write_image(&surface, region, pixels.bytes(), pixels.layout, [true; 4])?)
}

impl Blocks {
    pub fn new(codec: Codec, size @ [width, height, layers]: [u32; 3]) -> GlResult<Arc<Self>> {
        let bytes = Memory::new(codec.image_bytes([width, height]) * layers as usize)?;
        Ok(Arc::new(Self { codec, size, bytes, decoded: Mutex::default() }))
    }

    /// Where each row of blocks of `region` is kept.
    fn rows(&self, region: Region) -> impl Iterator<Item = Range<usize>> {
        let ([x, y, layer], [width, height, layers]) = (region.origin, region.size);
        let (bytes, step) = (move |size: [u32; 2]| self.codec.image_bytes(size), self.codec.block_size()[1] as usize);
        (layer..layer + layers).flat_map(move |layer| {
            let start = layer as usize * bytes([self.size[0], self.size[1]]) + bytes([x, 1]);
            let starts = (y..y + height).step_by(step).map(move |y| start + bytes([self.size[0], y]));
            starts.map(move |start| start..start + bytes([width, 1]))
        })
    }

    /// The blocks of `region`, with no gaps between rows.
    pub fn read(&self, region: Region) -> GlResult<Bytes<'static>> {
        let [width, height, layers] = region.size;
        Ok(Bytes::build(self.codec.image_bytes([width, height]) * layers as usize, |tight| {
            let rows = tight.chunks_mut(self.codec.image_bytes([width, 1]).max(1)).zip(self.rows(region));
            rows.for_each(|(row, range)| Shared::copy(&self.bytes.bytes()[range], row));
        })?)
    }

    /// Replaces the blocks of `region`, which is not empty, and what they decode to.
    pub fn write(&self, renderer: &mut Renderer, region: Region, tight: &[u8]) -> GlResult {
        let ([x, y, first], [width, height, layers]) = (region.origin, region.size);
        for (codec, image) in self.decoded.lock().iter() {
            // A queued draw must get the texels of the old blocks.
            let is_in_use = renderer.is_in_use(image.memory());
            for (layer, blocks) in (first..first + layers).zip(tight.chunks(self.codec.image_bytes([width, height]))) {
                let part = Region { origin: [x, y, layer], size: [width, height, 1] };
                if is_in_use || image.has_texels_in(part) {
                    image.settle(part);
                    decode_into(renderer, *codec, image, part, blocks)?;
                }
            }
        }
        for (row, range) in tight.chunks(self.codec.image_bytes([region.size[0], 1])).zip(self.rows(region)) {
            renderer.change_buffer(&self.bytes, range, |kept| kept.copy_from_slice(row));
        }
        Ok(())
    }

    /// The texels that a view in `format` samples.
    pub fn decoded_as(&self, format: &InternalFormat) -> GlResult<Arc<Image>> {
        let (codec, mut decoded) = (format.codec.unwrap_or(self.codec), self.decoded.lock());
        if let Some((_, image)) = decoded.iter().find(|known| known.0 == codec) {
            return Ok(Arc::clone(image));
        }
        let image = Image::of_blocks(format.storage, self.size, codec, Arc::clone(&self.bytes))?;
        decoded.push((codec, Arc::clone(&image)));
        Ok(image)
    }
}
