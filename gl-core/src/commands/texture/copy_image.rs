//! Copying bits between images, with no conversion (GL 4.6 §18.3.2).

use rasterizer::PixelLayout;
use texel::{Format, Kind, Region, Surface};

use super::image::natural_size;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::copy_surface;
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::image::Place;
use crate::objects::texture::object::{ImageDefinition, Level, single_layer};
use crate::objects::texture::target::TextureTarget;
use crate::{GlError, GlResult};

/// A format of `bytes` bytes that conversions leave alone.
fn raw_format(bytes: usize) -> Format {
    Format::array(Kind::Uint, 8 * bytes.min(4) as u8, &[0, 1, 2, 3][..bytes.div_ceil(4)])
}

/// The texels in a block, along each axis. An uncompressed format has blocks of one.
fn block_size(format: &InternalFormat) -> [u32; 3] {
    let [width, height] = format.codec.map_or([1; 2], |codec| codec.block_size());
    [width, height, 1]
}

fn are_compatible(source: &InternalFormat, target: &InternalFormat) -> bool {
    match (source.codec, target.codec) {
        (Some(codec), None) => target.view_class().is_some() && target.in_buffer().size() == codec.block_bytes(),
        (None, Some(_)) => are_compatible(target, source),
        _ => source.shares_bits_with(target),
    }
}

/// The texels of `blocks` blocks at `origin`, where the last ones may be cut short by the image's edge.
fn region_of(level: &Level, origin: [i32; 3], blocks: [u32; 3]) -> GlResult<Region> {
    let (block, whole) = (block_size(level.definition.format), level.surface.size());
    let origin = natural_size(&origin)?;
    let is_aligned = (0..3).all(|axis| origin[axis].is_multiple_of(block[axis]));
    ensure!(is_aligned, InvalidValue, "{origin:?} is not the corner of a block");
    let fits = (0..3).all(|axis| origin[axis] / block[axis] + blocks[axis] <= whole[axis].div_ceil(block[axis]));
    ensure!(fits, InvalidValue, "the box at {origin:?} is not all inside the image");
    let side = |axis: usize| (blocks[axis] * block[axis]).min(whole[axis].saturating_sub(origin[axis]));
    Ok(Region { origin, size: std::array::from_fn(side) })
}

impl Context {
    fn copied_image(&self, name: u32, target: GLenum, level: i32) -> GlResult<Level> {
        // A name that was generated and never bound counts as an object that is not complete.
        let is_reserved = if target == gl::RENDERBUFFER {
            self.state.shared().renderbuffers.lock().is_reserved(name)
        } else {
            TextureTarget::parse(target, "target").is_ok_and(|kind| kind != TextureTarget::Buffer)
                && self.state.shared().textures.lock().is_reserved(name)
        };
        ensure!(!is_reserved, InvalidOperation, "{name} has never been bound");
        if target == gl::RENDERBUFFER {
            let renderbuffer = self.state.shared().renderbuffers.lock().get(name).cloned();
            let Some(renderbuffer) = renderbuffer else {
                bail!(InvalidValue, "{name} is not the name of a renderbuffer")
            };
            ensure!(level == 0, InvalidValue, "a renderbuffer has no level {level}");
            let Some((format, image)) = renderbuffer.lock().storage.clone() else {
                bail!(InvalidOperation, "renderbuffer {name} has no storage");
            };
            return Ok(Level {
                definition: ImageDefinition::new(format, image.size()),
                surface: Surface::new(image),
                blocks: None,
            });
        }
        let kind = TextureTarget::parse(target, "target")?;
        if kind == TextureTarget::Buffer {
            return Err(GlError::bad_enum("target", target));
        }
        let handle = self.state.valued_texture(name)?;
        let texture = handle.lock();
        ensure!(texture.target == kind, InvalidEnum, "texture {name} has another target");
        let level = kind.check_level(level)?;
        ensure!(texture.is_complete_for_copies(), InvalidOperation, "texture {name} is not complete");
        texture.images_at(Place { level, face: None }).map_err(|error| gl_error!(InvalidValue, "{}", error.reason()))
    }

    /// `glCopyImageSubData`. Each end is a name and a target, a level, and a corner.
    pub fn copy_image_sub_data(
        &mut self,
        source: [u32; 2],
        source_level: i32,
        source_origin: [i32; 3],
        target: [u32; 2],
        target_level: i32,
        target_origin: [i32; 3],
        size: [i32; 3],
    ) -> GlResult {
        let source = self.copied_image(source[0], source[1], source_level)?;
        let target = self.copied_image(target[0], target[1], target_level)?;
        self.copy_bits(source, source_origin, target, target_origin, size)
    }

    /// `glCopyImageSubDataNV`, which takes only one format.
    pub fn copy_image_of_one_format(
        &mut self,
        source: [u32; 2],
        source_level: i32,
        source_origin: [i32; 3],
        target: [u32; 2],
        target_level: i32,
        target_origin: [i32; 3],
        size: [i32; 3],
    ) -> GlResult {
        let source = self.copied_image(source[0], source[1], source_level)?;
        let target = self.copied_image(target[0], target[1], target_level)?;
        ensure!(source.definition.format == target.definition.format, InvalidOperation, "the two formats differ");
        self.copy_bits(source, source_origin, target, target_origin, size)
    }

    fn copy_bits(
        &mut self,
        source: Level,
        source_origin: [i32; 3],
        target: Level,
        target_origin: [i32; 3],
        size: [i32; 3],
    ) -> GlResult {
        let (size, block) = (natural_size(&size)?, block_size(source.definition.format));
        let blocks: [u32; 3] = std::array::from_fn(|axis| size[axis].div_ceil(block[axis]));
        let (from, to) = (region_of(&source, source_origin, blocks)?, region_of(&target, target_origin, blocks)?);
        let is_whole = (0..3).all(|axis| size[axis] == from.size[axis]);
        ensure!(is_whole, InvalidValue, "{size:?} texels are not whole blocks inside the image");
        let suits = are_compatible(source.definition.format, target.definition.format);
        ensure!(suits, InvalidOperation, "the two formats are not compatible");
        let has_same_samples = source.surface.image.samples() == target.surface.image.samples();
        ensure!(has_same_samples, InvalidOperation, "the sample counts differ");
        if size.contains(&0) {
            return Ok(());
        }

        let raw = |level: &Level| Surface { format: raw_format(level.surface.format.size()), ..level.surface.clone() };
        match (&source.blocks, &target.blocks) {
            (Some(kept), Some(_)) => self.store_blocks(&target, to, &kept.read(source.in_storage(from))?)?,
            (None, Some(_)) => {
                let pixels = self.fetch(&raw(&source), from, raw(&source).format)?;
                self.store_blocks(&target, to, pixels.bytes())?;
            }
            (Some(kept), None) => {
                let (surface, bytes) = (raw(&target), kept.read(source.in_storage(from))?);
                let row_pitch = blocks[0] as usize * surface.format.size();
                let layout = PixelLayout {
                    format: surface.format,
                    row_pitch,
                    layer_pitch: row_pitch * blocks[1] as usize,
                    top_down: false,
                };
                self.backend.renderer.write_image(&surface, to, &bytes, layout, [true; 4])?;
            }
            (None, None) => {
                for layer in 0..size[2] {
                    let end = |level: &Level, Region { origin: [x, y, z], .. }: Region| {
                        (single_layer(raw(level), z + layer), [x, y])
                    };
                    copy_surface(
                        &mut self.backend.renderer,
                        end(&source, from),
                        end(&target, to),
                        [size[0], size[1]],
                        [true; 4],
                    )?;
                }
            }
        }
        Ok(())
    }
}
