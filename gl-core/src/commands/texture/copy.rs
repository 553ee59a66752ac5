//! Copying from the framebuffer into a texture (GL 4.6 §8.6).

use texel::Region;

use super::image::{natural_size, padded};
use crate::abi::Subject;
use crate::commands::Context;
use crate::commands::pixel::pack::{ReadConversion, ReadSource};
use crate::gl::GLenum;
use crate::objects::framebuffer::copy_surface;
use crate::objects::pixel::format::Content;
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::image::{Interior, Place};
use crate::objects::texture::object::{ImageDefinition, Level, single_layer};
use crate::objects::texture::target::TextureTarget;
use crate::{GlError, GlResult};

impl Context {
    /// The buffer that an image of `format` is copied from, and the framebuffer's size.
    fn copy_source(&mut self, format: &InternalFormat) -> GlResult<(ReadSource, [u32; 3])> {
        ensure!(format.can_be_encoded(), InvalidOperation, "the format takes only compressed data");
        let (source, size) = self.read_source(Content::of_image(format))?;
        let has_same_sign = !format.is_integer() || source.surface.format.kind() == format.storage.kind();
        ensure!(has_same_sign, InvalidOperation, "signed and unsigned integers cannot be copied to each other");
        Ok((source, size))
    }

    /// `corner` is where the box that `interior` belongs to starts in the framebuffer.
    fn copy_into(
        &mut self,
        kind: TextureTarget,
        level: &Level,
        interior: Interior,
        from: (ReadSource, [u32; 3]),
        corner: [i32; 2],
    ) -> GlResult {
        let (source, framebuffer_size) = from;
        let corner = [0, 1].map(|axis| corner[axis].saturating_add_unsigned(interior.skipped[axis]));
        let extent = [0, 1].map(|axis| interior.region.size[axis] as i32);
        let Some((read, skipped)) = ReadSource::clip(framebuffer_size, corner, extent) else { return Ok(()) };
        let origin = std::array::from_fn(|axis| interior.region.origin[axis] + skipped[axis]);
        let written = kind.image_region(Region { origin, size: read.size });
        let target = level.raw_surface(written);
        let transfers = self.state.transfer().affects(source.content);
        if transfers || source.stencil.is_some() || kind == TextureTarget::D1Array {
            let mut pixels =
                self.fetch_converted(&source, read, ReadConversion { transfers, ..ReadConversion::default() })?;
            if kind == TextureTarget::D1Array {
                pixels.make_rows_layers();
            }
            self.backend.renderer.write_image(&target, written, pixels.bytes(), pixels.layout, [true; 4])?;
        } else {
            let flat = |[x, y, _]: [u32; 3]| [x, y];
            let (from, to) =
                ((source.surface, flat(read.origin)), (single_layer(target, written.origin[2]), flat(written.origin)));
            copy_surface(&mut self.backend.renderer, from, to, flat(read.size), [true; 4])?;
        }
        self.recompress(level, interior.region)
    }

    /// `glCopyTexImage{1,2}D`, `glCopy{Texture,MultiTex}Image{1,2}DEXT`.
    pub fn copy_tex_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        internal: GLenum,
        corner: [i32; 2],
        size: [i32; N],
        border: i32,
    ) -> GlResult {
        let (handle, target) = self.images_to_transfer(subject, Some(N))?;
        let (place, size) = (Place::new(target, level)?, natural_size(&size)?);
        let format = self.internal_format(internal).filter(|format| !format.is_component_count());
        let format = format.ok_or_else(|| GlError::bad_enum("internalformat", internal))?;
        let Some(definition) =
            self.check_definition(target, place.level, ImageDefinition::new(format, size), border)?
        else {
            return Ok(());
        };
        self.check_es_copy(format, true)?;
        let source = self.copy_source(format)?;
        let mut texture = handle.lock();
        let level = self.define(&mut texture, place, definition)?;
        if let Some(whole) = definition.whole(target.texture) {
            self.copy_into(target.texture, &level, whole, source, corner)?;
        }
        self.follow_base_level(&mut texture, place)
    }

    fn copy_sub_image(
        &mut self,
        subject: Subject,
        level: i32,
        origin: &[i32],
        corner: [i32; 2],
        size: &[i32],
    ) -> GlResult {
        let (handle, target) = self.images_to_transfer(subject, Some(origin.len()))?;
        let (mut place, mut origin, size) = (Place::new(target, level)?, padded(origin, 0), natural_size(size)?);
        if !target.is_single() {
            ensure!((0..6).contains(&origin[2]), InvalidValue, "a cube map has no face {}", origin[2]);
            place.face = Some(std::mem::take(&mut origin[2]) as u32);
        }
        // The lock is let go, since the framebuffer may have this very texture attached.
        let level = handle.lock().images_at(place)?;
        let interior = level.definition.written_interior(target.texture, origin, size)?;
        self.check_es_copy(level.definition.format, false)?;
        let source = self.copy_source(level.definition.format)?;
        let Some(interior) = interior else { return Ok(()) };
        self.copy_into(target.texture, &level, interior, source, corner)?;
        self.follow_base_level(&mut handle.lock(), place)
    }

    /// `glCopyTex{,ture}SubImage{1,2}D`, `glCopy{Texture,MultiTex}SubImage{1,2}DEXT`.
    pub fn copy_tex_sub_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; N],
        corner: [i32; 2],
        size: [i32; N],
    ) -> GlResult {
        self.copy_sub_image(subject, level, &origin, corner, &size)
    }

    /// `glCopyTex{,ture}SubImage3D`, `glCopy{Texture,MultiTex}SubImage3DEXT`.
    pub fn copy_tex_sub_image_3d(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; 3],
        corner: [i32; 2],
        size: [i32; 2],
    ) -> GlResult {
        self.copy_sub_image(subject, level, &origin, corner, &size)
    }
}
