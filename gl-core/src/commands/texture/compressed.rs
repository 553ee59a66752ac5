//! The commands that take compressed images (GL 4.6 §8.7).

use texel::Region;
use texel::compressed::Codec;

use super::image::{natural_size, padded};
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::GLenum;
use crate::objects::pixel::pixels::Bytes;
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::image::Place;
use crate::objects::texture::object::{ImageDefinition, Level};
use crate::objects::texture::target::ImageTarget;
use crate::{GlError, GlResult};

impl Context {
    fn specific_format(&self, name: GLenum) -> GlResult<(&'static InternalFormat, Codec)> {
        let format = self.internal_format(name).and_then(|format| Some((format, format.codec?)));
        format.ok_or_else(|| GlError::bad_enum("format", name))
    }

    /// The blocks of an image of `size`, which `len` must be the length of. Empty for a null pointer.
    fn given_blocks<'a>(
        &mut self,
        codec: Codec,
        target: ImageTarget,
        size: [u32; 3],
        len: i32,
        data: In<'a, u8>,
    ) -> GlResult<Bytes<'a>> {
        let expected = codec.image_bytes([size[0], size[1]]) * size[2] as usize;
        ensure!(len as usize == expected, InvalidValue, "imageSize ({len}) is not the image's {expected} bytes");
        self.unpack_blocks(codec, size, target.dimensions(), data)
    }

    /// Replaces the blocks of `region`, which is not empty.
    pub(super) fn store_blocks(&mut self, level: &Level, region: Region, tight: &[u8]) -> GlResult {
        level
            .blocks
            .as_ref()
            .map_or(Ok(()), |blocks| blocks.write(&mut self.backend.renderer, level.in_storage(region), tight))
    }

    /// Encodes texels that were written uncompressed, so that sampling and read-back agree with the blocks.
    pub(super) fn recompress(&mut self, level: &Level, region: Region) -> GlResult {
        let Some(codec) = level.definition.format.codec else { return Ok(()) };
        let pixels = self.fetch(&level.raw_surface(region), region, codec.pixel_format())?;
        let [width, height, layers] = region.size;
        let layer_bytes = codec.image_bytes([width, height]);
        let blocks = Bytes::build(layer_bytes * layers as usize, |blocks| {
            let layers = pixels.bytes().chunks(pixels.layout.layer_pitch).zip(blocks.chunks_mut(layer_bytes));
            layers.for_each(|(from, to)| codec.encode(from, [width, height], to));
        })?;
        self.store_blocks(level, region, &blocks)
    }

    /// `glCompressedTexImage{1,2,3}D`, `glCompressed{Texture,MultiTex}Image{1,2,3}DEXT`.
    pub fn compressed_tex_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        format: GLenum,
        size: [i32; N],
        border: i32,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        if self.is_paletted(format) {
            return self.paletted_tex_image(subject, level, format, &size, border, data, len);
        }
        let ((handle, target), (format, codec)) = (self.images_to_define(subject, N)?, self.specific_format(format)?);
        let (place, size) = (Place::new(target, level)?, natural_size(&size)?);
        let Some(definition) =
            self.check_definition(target, place.level, ImageDefinition::new(format, size), border)?
        else {
            return Ok(());
        };
        let blocks = self.given_blocks(codec, target, size, len, data)?;
        let mut texture = handle.lock();
        let level = self.define(&mut texture, place, definition)?;
        if !blocks.is_empty() {
            self.store_blocks(&level, Region { origin: [0; 3], size }, &blocks)?;
        }
        self.follow_base_level(&mut texture, place)
    }

    /// `glCompressedTex{,ture}SubImage{1,2,3}D`, `glCompressed{Texture,MultiTex}SubImage{1,2,3}DEXT`.
    pub fn compressed_tex_sub_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; N],
        size: [i32; N],
        format: GLenum,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        let (handle, target) = self.images_to_transfer(subject, Some(N))?;
        let is_plain = self.internal_format(format).is_some_and(|format| format.codec.is_none());
        ensure!(!(is_plain && self.state.is_es()), InvalidOperation, "format is not a compressed image's");
        let (format, codec) = self.specific_format(format)?;
        let (place, size) = (Place::new(target, level)?, natural_size(&size)?);
        let mut texture = handle.lock();
        let level = texture.images_at(place)?;
        ensure!(level.definition.format == format, InvalidOperation, "format is not the image's");
        let interior = level.definition.written_interior(target.texture, padded(&origin, 0), size)?;
        let blocks = self.given_blocks(codec, target, size, len, data)?;
        let Some(interior) = interior.filter(|_| !blocks.is_empty()) else { return Ok(()) };
        self.store_blocks(&level, interior.region, &blocks)?;
        self.follow_base_level(&mut texture, place)
    }
}
