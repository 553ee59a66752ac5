//! Copying from the framebuffer into a texture (GL 4.6 §8.6).

use texel::{Region, Surface};

use super::image::{Interior, Place, natural_size};
use super::object::Definition;
use super::{ImageTarget, InternalFormat, Texture, TextureTarget};
use crate::framebuffer::copy_surface;
use crate::gl::GLenum;
use crate::pixel::{Content, Conversion, Source};
use crate::{Context, GlError, GlResult};

impl Context {
    /// The buffer that an image of `format` is copied from, and the framebuffer's size.
    fn copy_source(&self, format: &InternalFormat) -> GlResult<(Source, [u32; 3])> {
        let (source, size) = self.read_source(Content::of_image(format))?;
        let has_same_sign = !format.is_integer() || source.surface.format.kind() == format.storage.kind();
        ensure!(has_same_sign, InvalidOperation, "signed and unsigned integers cannot be copied to each other");
        Ok((source, size))
    }

    /// `corner` is where the box that `interior` belongs to starts in the framebuffer.
    fn copy_into(
        &mut self,
        texture: &mut Texture,
        place: Place,
        interior: Interior,
        from: (Source, [u32; 3]),
        corner: [i32; 2],
    ) -> GlResult {
        let (source, framebuffer_size) = from;
        let corner = [0, 1].map(|axis| corner[axis].saturating_add_unsigned(interior.skipped[axis]));
        let extent = [0, 1].map(|axis| interior.region.size[axis] as i32);
        let Some((read, skipped)) = Source::clip(framebuffer_size, corner, extent) else { return Ok(()) };
        let origin = std::array::from_fn(|axis| interior.region.origin[axis] + skipped[axis]);
        let level = texture.defined_level(place.level, place.face)?;
        let (target, written) = texture.raw_surface(level, place.face, Region { origin, size: read.size });

        let transfers = self.transfer.affects(source.content);
        if transfers || source.stencil.is_some() || texture.target == TextureTarget::D1Array {
            let mut pixels = self.fetch_converted(&source, read, Conversion { transfers, ..Conversion::default() })?;
            if texture.target == TextureTarget::D1Array {
                pixels.make_rows_layers();
            }
            self.renderer.write_image(&target, written, pixels.bytes(), pixels.layout, [true; 4])?;
        } else {
            let flat = |[x, y, _]: [u32; 3]| [x, y];
            let layer = Surface { first_layer: target.first_layer + written.origin[2], layers: 1, ..target };
            let (from, to) = ((source.surface, flat(read.origin)), (layer, flat(written.origin)));
            copy_surface(&mut self.renderer, from, to, flat(read.size), [true; 4]);
        }
        self.finish_write(texture, place, interior.region)
    }

    fn copy_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        internal: GLenum,
        corner: [i32; 2],
        size: [i32; 3],
        border: i32,
    ) -> GlResult {
        let (place, size) = (Place::new(target, level)?, natural_size(size)?);
        let format = self.internal_format(internal).filter(|format| !format.is_component_count());
        let format = format.ok_or_else(|| GlError::bad_enum("internalformat", internal))?;
        let Some(definition) = self.check_definition(target, place.level, Definition::new(format, size), border)?
        else {
            return Ok(());
        };
        let source = self.copy_source(format)?;
        let handle = self.bound_texture(target.texture);
        let mut texture = handle.lock();
        self.define(&mut texture, place, definition)?;
        definition
            .whole(target.texture)
            .map_or(Ok(()), |whole| self.copy_into(&mut texture, place, whole, source, corner))
    }

    fn copy_sub_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        origin: [i32; 3],
        corner: [i32; 2],
        size: [i32; 3],
    ) -> GlResult {
        let (place, size) = (Place::new(target, level)?, natural_size(size)?);
        let handle = self.bound_texture(target.texture);
        // The lock is let go, since the framebuffer may have this very texture attached.
        let definition = handle.lock().defined_level(place.level, place.face)?.definition;
        let interior = definition.interior(target.texture, origin, size)?;
        let source = self.copy_source(definition.format)?;
        let mut texture = handle.lock();
        let is_unchanged = texture.defined_level(place.level, place.face)?.definition == definition;
        interior
            .filter(|_| is_unchanged)
            .map_or(Ok(()), |interior| self.copy_into(&mut texture, place, interior, source, corner))
    }

    /// `glCopyTexImage1D`.
    pub fn copy_tex_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        x: i32,
        y: i32,
        width: i32,
        border: i32,
    ) -> GlResult {
        self.copy_image(ImageTarget::to_write(target, 1)?, level, internal, [x, y], [width, 1, 1], border)
    }

    /// `glCopyTexImage2D`.
    pub fn copy_tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        border: i32,
    ) -> GlResult {
        self.copy_image(ImageTarget::to_write(target, 2)?, level, internal, [x, y], [width, height, 1], border)
    }

    /// `glCopyTexSubImage1D`.
    pub fn copy_tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        offset: i32,
        x: i32,
        y: i32,
        width: i32,
    ) -> GlResult {
        self.copy_sub_image(ImageTarget::to_write(target, 1)?, level, [offset, 0, 0], [x, y], [width, 1, 1])
    }

    /// `glCopyTexSubImage2D`.
    pub fn copy_tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        to_x: i32,
        to_y: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> GlResult {
        self.copy_sub_image(ImageTarget::to_write(target, 2)?, level, [to_x, to_y, 0], [x, y], [width, height, 1])
    }

    /// `glCopyTexSubImage3D`.
    pub fn copy_tex_sub_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        to_x: i32,
        to_y: i32,
        to_z: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> GlResult {
        self.copy_sub_image(ImageTarget::to_write(target, 3)?, level, [to_x, to_y, to_z], [x, y], [width, height, 1])
    }
}
