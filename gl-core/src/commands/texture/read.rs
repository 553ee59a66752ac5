//! Reading back a texture's images (GL 4.6 §8.11.4).

use texel::Region;

use super::image::natural_size;
use crate::GlResult;
use crate::abi::{Out, Subject};
use crate::commands::Context;
use crate::commands::pixel::pack::{ReadConversion, ReadSource};
use crate::gl::{self, GLenum};
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::texture::image::Place;
use crate::objects::texture::object::Level;
use crate::objects::texture::target::{ImageTarget, TextureTarget};

/// A box of an image, which may take in some of the border.
struct Part {
    target: ImageTarget,
    level: Level,
    origin: [i32; 3],
    pub size: [u32; 3],
}

impl Context {
    /// `None` if the image is not defined.
    fn whole_part(&self, subject: Subject, level: i32) -> GlResult<Option<Part>> {
        let (handle, target) = self.images_to_transfer(subject, None)?;
        let (place, texture) = (Place::new(target, level)?, handle.lock());
        if target.is_single() && texture.level(place.level, target.face()).is_none() {
            return Ok(None);
        }
        let level = texture.images_at(place)?;
        let origin = level.definition.borders(target.texture).map(|border| -(border as i32));
        Ok(Some(Part { target, origin, size: level.definition.size_with_border(target.texture), level }))
    }

    /// `None` if the image is not defined, and the box is as empty.
    fn sub_part(&self, subject: Subject, level: i32, origin: [i32; 3], size: [i32; 3]) -> GlResult<Option<Part>> {
        let (handle, target) = self.images_to_transfer(subject, None)?;
        let (mut place, size, texture) = (Place::new(target, level)?, natural_size(&size)?, handle.lock());
        let mut origin = origin;
        // One face can be read whatever the others are.
        if target.texture == TextureTarget::Cube && size[2] == 1 && (0..6).contains(&origin[2]) {
            place.face = Some(std::mem::take(&mut origin[2]) as u32);
        }
        if target.texture != TextureTarget::Cube && texture.level(place.level, 0).is_none() {
            ensure!(size[0] == 0 && origin == [0; 3], InvalidValue, "level {level} has no texels");
            return Ok(None);
        }
        Ok(Some(Part { target, level: texture.images_at(place)?, origin, size }))
    }

    fn read_part(&mut self, part: Option<Part>, format: GLenum, ty: GLenum, capacity: usize, out: Out<u8>) -> GlResult {
        let client = ClientFormat::new(format, ty)?;
        ensure!(
            client.content != Content::ColorIndex && !client.is_bitmap,
            InvalidEnum,
            "a texture holds no such indices"
        );
        let Some(Part { target, level, origin, size }) = part else { return Ok(()) };
        let (kind, content, stored) = (target.texture, client.content, Content::of_image(level.definition.format));
        let interior = level.definition.interior(kind, origin, size)?;
        let agrees = stored == content || (stored == Content::DepthStencil && !content.is_color());
        ensure!(agrees, InvalidOperation, "an image of {stored:?} cannot be read as {content:?}");
        let mut destination = self.destination(client, size, target.dimensions(), out, capacity)?;
        if kind == TextureTarget::D1Array {
            destination.make_rows_layers();
        }
        let Some(interior) = interior else { return Ok(()) };
        let (region, at) = (kind.image_region(interior.region), kind.image_axes(interior.skipped));
        self.backend.note_image_read(&level.surface, gl::TEXTURE_UPDATE_BARRIER_BIT);
        let source = ReadSource { content, surface: level.raw_surface(region), stencil: None };
        self.pack(&source, region, ReadConversion::default(), &destination, at)
    }

    fn read_blocks(&mut self, part: Option<Part>, capacity: usize, out: Out<u8>) -> GlResult {
        let Some(Part { target, level, origin, size }) = part else {
            bail!(InvalidOperation, "the image is not defined")
        };
        let Some((blocks, codec)) = level.blocks.as_ref().zip(level.definition.format.codec) else {
            bail!(InvalidOperation, "the image is not compressed");
        };
        let region = level
            .definition
            .interior(target.texture, origin, size)?
            .map_or(Region::default(), |interior| interior.region);
        ensure!(level.definition.has_whole_blocks(region), InvalidValue, "the box is not made of whole blocks");
        self.pack_blocks(codec, size, target.dimensions(), out, capacity, &blocks.read(level.in_storage(region))?)
    }

    /// `glGetTexImage`, `glGet{Texture,MultiTex}ImageEXT`.
    pub fn get_tex_image(
        &mut self,
        subject: Subject,
        level: i32,
        format: GLenum,
        ty: GLenum,
        out: Out<u8>,
    ) -> GlResult {
        self.read_part(self.whole_part(subject, level)?, format, ty, usize::MAX, out)
    }

    /// `glGetnTexImage{,ARB}`, `glGetTextureImage`.
    pub fn get_tex_image_bounded(
        &mut self,
        subject: Subject,
        level: i32,
        format: GLenum,
        ty: GLenum,
        capacity: i32,
        out: Out<u8>,
    ) -> GlResult {
        self.read_part(self.whole_part(subject, level)?, format, ty, capacity.max(0) as usize, out)
    }

    /// `glGetTextureSubImage`.
    pub fn get_texture_sub_image(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; 3],
        size: [i32; 3],
        format: GLenum,
        ty: GLenum,
        capacity: i32,
        out: Out<u8>,
    ) -> GlResult {
        self.read_part(self.sub_part(subject, level, origin, size)?, format, ty, capacity.max(0) as usize, out)
    }

    /// `glGetCompressedTexImage`, `glGetCompressed{Texture,MultiTex}ImageEXT`.
    pub fn get_compressed_tex_image(&mut self, subject: Subject, level: i32, out: Out<u8>) -> GlResult {
        self.read_blocks(self.whole_part(subject, level)?, usize::MAX, out)
    }

    /// `glGetnCompressedTexImage{,ARB}`, `glGetCompressedTextureImage`.
    pub fn get_compressed_tex_image_bounded(
        &mut self,
        subject: Subject,
        level: i32,
        capacity: i32,
        out: Out<u8>,
    ) -> GlResult {
        self.read_blocks(self.whole_part(subject, level)?, capacity.max(0) as usize, out)
    }

    /// `glGetCompressedTextureSubImage`.
    pub fn get_compressed_texture_sub_image(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; 3],
        size: [i32; 3],
        capacity: i32,
        out: Out<u8>,
    ) -> GlResult {
        self.read_blocks(self.sub_part(subject, level, origin, size)?, capacity.max(0) as usize, out)
    }
}
