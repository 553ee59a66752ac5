//! Clearing and invalidating a texture's images (GL 4.6 §8.20 and §8.21).

use rasterizer::PixelLayout;
use texel::Region;

use super::image::natural_size;
use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::pixel::pixels::Bytes;
use crate::objects::texture::image::Place;
use crate::objects::texture::object::Level;
use crate::objects::texture::target::TextureTarget;

impl Context {
    /// The images of a level, with a face of a cube map as one each, and the part of each that is in the box.
    fn cleared_parts(
        &self,
        subject: Subject,
        level: i32,
        part: Option<([i32; 3], [i32; 3])>,
    ) -> GlResult<Vec<(Level, Option<Region>)>> {
        let handle = self.subject_texture(subject, |target| target != TextureTarget::Buffer)?;
        let texture = handle.lock();
        let (kind, level) = (texture.target, texture.target.check_level(level)?);
        part.map_or(Ok([0; 3]), |(_, size)| natural_size(&size))?;
        let (mut faces, mut part) = (0..kind.faces(), part);
        if let Some(([_, _, z], [_, _, depth])) = part.as_mut().filter(|_| kind == TextureTarget::Cube) {
            ensure!(*z >= 0 && *depth <= 6 - *z, InvalidOperation, "a cube map has six faces");
            (faces, *z, *depth) = (*z as u32..(*z + *depth) as u32, 0, 1);
        }
        let cleared = |face: u32| {
            let images = texture.images_at(Place { level, face: Some(face) })?;
            let interior = match part {
                None => images.definition.whole(kind),
                Some((origin, size)) => images
                    .definition
                    .interior(kind, origin, natural_size(&size)?)
                    .map_err(|error| gl_error!(InvalidOperation, "{}", error.reason()))?,
            };
            Ok((images, interior.map(|interior| kind.image_region(interior.region))))
        };
        faces.map(cleared).collect()
    }

    fn clear_parts(
        &mut self,
        parts: Vec<(Level, Option<Region>)>,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> GlResult {
        let client = ClientFormat::new(format, ty);
        let content = if format == gl::DEPTH_STENCIL { Content::DepthStencil } else { client.clone()?.content };
        for image in parts.iter().map(|(level, _)| level.definition.format) {
            let is_compressed = image.codec.is_some() || image.is_nominally_compressed;
            ensure!(!is_compressed, InvalidOperation, "a compressed image cannot be cleared");
            ensure!(Content::of_image(image) == content, InvalidOperation, "format does not go with the image's");
        }
        let client = client?;
        for (level, region) in parts {
            let Some(region) = region else { continue };
            let surface = level.raw_surface(region);
            let row = Bytes::repeat(&self.unpack_texel(&client, data, surface.format)?, region.size[0] as usize)?;
            let layout = PixelLayout { format: surface.format, row_pitch: 0, layer_pitch: 0, top_down: false };
            self.backend.renderer.write_image(&surface, region, &row, layout, [true; 4])?;
        }
        Ok(())
    }

    /// `glClearTexImage`.
    pub fn clear_tex_image(
        &mut self,
        subject: Subject,
        level: i32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> GlResult {
        self.clear_parts(self.cleared_parts(subject, level, None)?, format, ty, data)
    }

    /// `glClearTexSubImage`.
    pub fn clear_tex_sub_image(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; 3],
        size: [i32; 3],
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> GlResult {
        self.clear_parts(self.cleared_parts(subject, level, Some((origin, size)))?, format, ty, data)
    }

    /// `glInvalidateTexImage`. The contents stay, which is one of the things that undefined contents may be.
    pub fn invalidate_tex_image(&mut self, name: u32, level: i32) -> GlResult {
        self.state.valued_texture(name)?.lock().target.check_level(level).map(drop)
    }

    /// `glInvalidateTexSubImage`.
    pub fn invalidate_tex_sub_image(&mut self, name: u32, level: i32, origin: [i32; 3], size: [i32; 3]) -> GlResult {
        let handle = self.state.valued_texture(name)?;
        let texture = handle.lock();
        let (level, size) = (texture.target.check_level(level)?, natural_size(&size)?);
        let Ok(images) = texture.images_at(Place { level, face: None }) else { return Ok(()) };
        images.definition.interior(texture.target, origin, size).map(drop)
    }
}
