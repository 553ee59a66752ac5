//! The images of pixel rectangles, as textures. Small bitmaps share one, so that a line of text is one run of draws.

use std::sync::Arc;

use shader_ir::{Dimension, TextureShape};
use texel::{Format, Image, Kind, OutOfMemory, Sampler, Surface, Swizzle, Texture, Wrap};

use crate::objects::pixel::pixels::{Bytes, Pixels};

const SIDE: u32 = 256;
const LARGEST_SHARED: u32 = 64;
pub const COVERAGE: Format = Format::array(Kind::Unorm, 8, &[Format::RED]);

/// A rectangle of a texture.
pub struct Sprite {
    pub texture: Arc<Texture>,
    pub origin: [u32; 2],
    pub size: [u32; 3],
}

impl From<Surface> for Sprite {
    fn from(image: Surface) -> Self {
        let (size, sampler) = (image.size(), Sampler { wrap: [Wrap::ClampToEdge; 3], ..Sampler::default() });
        let shape = TextureShape { dimension: Dimension::Rectangle, array: false };
        Self {
            texture: Arc::new(Texture::new(vec![image], Swizzle::IDENTITY, sampler).only_as(shape)),
            origin: [0; 2],
            size,
        }
    }
}

/// Filled shelf by shelf, and replaced when it is full. Queued work only reads what is filled, so a write never waits.
#[derive(Default)]
pub(crate) struct BitmapAtlas {
    texture: Option<Arc<Texture>>,
    next: [u32; 2],
    shelf_height: u32,
}

impl BitmapAtlas {
    /// `bits` has a byte for each pixel. Nothing if it is too large to share.
    pub fn add(&mut self, bits: &Pixels<Bytes>) -> Result<Option<Sprite>, OutOfMemory> {
        let [width, height, _] = bits.size;
        if width.max(height) > LARGEST_SHARED {
            return Ok(None);
        }
        if self.next[0] + width > SIDE {
            self.next = [0, self.next[1] + std::mem::take(&mut self.shelf_height)];
        }
        let texture = match self.texture.clone().filter(|_| self.next[1] + height <= SIDE) {
            Some(texture) => texture,
            None => {
                let texture = Sprite::from(Surface::new(Image::new(COVERAGE, [SIDE, SIDE, 1], 1)?)).texture;
                *self = Self { texture: Some(Arc::clone(&texture)), ..Self::default() };
                texture
            }
        };
        let origin @ [x, bottom] = self.next;
        for (y, row) in (bottom..).zip(bits.rows()) {
            // SAFETY: no draw has been given these texels, and the program has no name for the image.
            unsafe { texture.levels()[0].row_mut([x, y, 0], 0, width) }.copy_from_slice(row);
        }
        (self.next[0], self.shelf_height) = (x + width, self.shelf_height.max(height));
        Ok(Some(Sprite { texture, origin, size: bits.size }))
    }
}
