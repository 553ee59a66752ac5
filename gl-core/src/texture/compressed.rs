//! Compressed images (GL 4.6 §8.7). They are sampled from a decoded copy.

use texel::Region;
use texel::compressed::{BLOCK_SIDE, Codec};

use super::image::{Place, natural_size};
use super::object::Definition;
use super::{ImageTarget, InternalFormat, Texture};
use crate::abi::{In, Out};
use crate::gl::GLenum;
use crate::pixel::{Bytes, Pixels};
use crate::{Context, GlError, GlResult};

fn specific_format(name: GLenum) -> GlResult<&'static InternalFormat> {
    InternalFormat::find(name).filter(|format| format.codec.is_some()).ok_or_else(|| GlError::bad_enum("format", name))
}

impl Context {
    /// The blocks of an image of `size`, which `len` must be the length of. Empty for a null pointer.
    fn unpack_blocks(
        &mut self,
        format: &'static InternalFormat,
        size: [u32; 3],
        len: i32,
        data: In<u8>,
    ) -> GlResult<Bytes> {
        let expected = Definition::new(format, size).compressed_bytes().unwrap_or(0);
        ensure!(len as usize == expected, InvalidValue, "imageSize ({len}) is not the image's {expected} bytes");
        self.unpack_bytes(data, expected)
    }

    /// Keeps the blocks of `region`, which is not empty, and writes what they decode to.
    fn store_blocks(&mut self, texture: &Texture, place: Place, region: Region, blocks: &[u8]) -> GlResult {
        let level = texture.defined_level(place.level, place.face)?;
        let (Some(codec), Some(kept)) = (level.definition.format.codec, &level.blocks) else { return Ok(()) };
        let ([x, y, first_layer], [width, height, _]) = (region.origin, region.size);
        let layers = blocks.chunks(codec.image_bytes([width, height]));
        let pixels = Pixels::build(codec.pixel_format(), region.size, |pixels, layout| {
            layers
                .clone()
                .zip(pixels.chunks_mut(layout.layer_pitch))
                .for_each(|(from, to)| codec.decode(from, [width, height], to));
        })?;
        let (surface, region) = texture.raw_surface(level, place.face, region);
        self.renderer.write_image(&surface, region, pixels.bytes(), pixels.layout, [true; 4])?;

        let [full_width, full_height, _] = level.definition.size;
        for (layer, blocks) in (first_layer as usize..).zip(layers) {
            for (y, row) in (y..).step_by(BLOCK_SIDE as usize).zip(blocks.chunks(codec.image_bytes([width, 1]))) {
                let before = codec.image_bytes([full_width, y]) + codec.image_bytes([x, 1]);
                let start = layer * codec.image_bytes([full_width, full_height]) + before;
                kept.write(start..start + row.len(), |target| target.copy_from_slice(row));
            }
        }
        Ok(())
    }

    /// Encodes texels that were written uncompressed, so that sampling and read-back agree with the blocks.
    pub(super) fn recompress(&mut self, texture: &Texture, place: Place, region: Region) -> GlResult {
        let level = texture.defined_level(place.level, place.face)?;
        let Some(codec): Option<Codec> = level.definition.format.codec else { return Ok(()) };
        let (surface, region) = texture.raw_surface(level, place.face, region);
        let pixels = self.fetch(&surface, region, codec.pixel_format())?;
        let [width, height, layers] = region.size;
        let layer_bytes = codec.image_bytes([width, height]);
        let blocks = Bytes::build(layer_bytes * layers as usize, |blocks| {
            let layers = pixels.bytes().chunks(pixels.layout.layer_pitch).zip(blocks.chunks_mut(layer_bytes));
            layers.for_each(|(from, to)| codec.encode(from, [width, height], to));
        })?;
        self.store_blocks(texture, place, region, &blocks)
    }

    fn compressed_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        format: GLenum,
        size: [i32; 3],
        border: i32,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        let (format, place, size) = (specific_format(format)?, Place::new(target, level)?, natural_size(size)?);
        let Some(definition) = self.check_definition(target, place.level, Definition::new(format, size), border)?
        else {
            return Ok(());
        };
        let blocks = self.unpack_blocks(format, size, len, data)?;
        let handle = self.bound_texture(target.texture);
        let mut texture = handle.lock();
        self.define(&mut texture, place, definition)?;
        if !blocks.is_empty() {
            self.store_blocks(&texture, place, Region { origin: [0; 3], size }, &blocks)?;
        }
        self.follow_base_level(&mut texture, place)
    }

    fn compressed_sub_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        origin: [i32; 3],
        size: [i32; 3],
        format: GLenum,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        let (format, place, size) = (specific_format(format)?, Place::new(target, level)?, natural_size(size)?);
        let handle = self.bound_texture(target.texture);
        let mut texture = handle.lock();
        let definition = texture.defined_level(place.level, place.face)?.definition;
        ensure!(definition.format == format, InvalidOperation, "format is not the image's");
        let interior = definition.interior(target.texture, origin, size)?;
        let blocks = self.unpack_blocks(format, size, len, data)?;
        let Some(interior) = interior.filter(|_| !blocks.is_empty()) else { return Ok(()) };
        self.store_blocks(&texture, place, interior.region, &blocks)?;
        self.follow_base_level(&mut texture, place)
    }

    /// `glCompressedTexImage1D`.
    pub fn compressed_tex_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        width: i32,
        border: i32,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_image(ImageTarget::to_define(target, 1)?, level, format, [width, 1, 1], border, len, data)
    }

    /// `glCompressedTexImage2D`.
    pub fn compressed_tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        width: i32,
        height: i32,
        border: i32,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_image(ImageTarget::to_define(target, 2)?, level, format, [width, height, 1], border, len, data)
    }

    /// `glCompressedTexImage3D`.
    pub fn compressed_tex_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        width: i32,
        height: i32,
        depth: i32,
        border: i32,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_image(
            ImageTarget::to_define(target, 3)?,
            level,
            format,
            [width, height, depth],
            border,
            len,
            data,
        )
    }

    /// `glCompressedTexSubImage1D`.
    pub fn compressed_tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        width: i32,
        format: GLenum,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_sub_image(ImageTarget::to_write(target, 1)?, level, [x, 0, 0], [width, 1, 1], format, len, data)
    }

    /// `glCompressedTexSubImage2D`.
    pub fn compressed_tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: GLenum,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        let target = ImageTarget::to_write(target, 2)?;
        self.compressed_sub_image(target, level, [x, y, 0], [width, height, 1], format, len, data)
    }

    /// `glCompressedTexSubImage3D`.
    pub fn compressed_tex_sub_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        y: i32,
        z: i32,
        width: i32,
        height: i32,
        depth: i32,
        format: GLenum,
        len: i32,
        data: In<u8>,
    ) -> GlResult {
        let target = ImageTarget::to_write(target, 3)?;
        self.compressed_sub_image(target, level, [x, y, z], [width, height, depth], format, len, data)
    }

    /// `glGetCompressedTexImage`.
    pub fn get_compressed_tex_image(&mut self, target: GLenum, level: i32, out: Out<u8>) -> GlResult {
        let target = ImageTarget::parse(target, |target| target.holds_pixels() && !target.is_proxy)?;
        let place = Place::new(target, level)?;
        let blocks = self.bound_texture(target.texture).lock().defined_level(place.level, place.face)?.blocks.clone();
        let Some(blocks) = blocks else { bail!(InvalidOperation, "the image is not compressed") };
        self.pack_bytes(out, blocks.bytes())
    }
}
