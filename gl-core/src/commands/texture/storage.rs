//! Storage that comes with no pixels: immutable, multisampled, or a buffer's (GL 4.6 §8.8, §8.9 and §8.19).

use super::image::natural_size;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::{TEXTURE_BUFFER_OFFSET_ALIGNMENT, max_samples};
use crate::objects::buffer::MemoryCursor;
use crate::objects::buffer::bindings::RangeBinding;
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::image::Place;
use crate::objects::texture::object::{ImageDefinition, Texture, TextureHandle};
use crate::objects::texture::sample_count;
use crate::objects::texture::target::{ImageTarget, TextureTarget};
use crate::{GlError, GlResult};

/// The only attribute of storage is a compression that the driver may use, and never does.
pub fn check_attributes(list: In<i32>, takes_rates: bool) -> GlResult {
    let word = |position: usize| list.get(position).unwrap_or(0) as GLenum;
    for position in (0..).step_by(2).take_while(|&position| word(position) != gl::NONE) {
        ensure!(word(position) == gl::SURFACE_COMPRESSION_EXT, InvalidValue, "attrib_list has an unknown name");
        let is_known = match word(position + 1) {
            gl::SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT | gl::SURFACE_COMPRESSION_FIXED_RATE_DEFAULT_EXT => true,
            gl::SURFACE_COMPRESSION_FIXED_RATE_1BPC_EXT..=gl::SURFACE_COMPRESSION_FIXED_RATE_12BPC_EXT => takes_rates,
            _ => false,
        };
        ensure!(is_known, InvalidValue, "attrib_list has an unknown compression");
    }
    Ok(())
}

impl Context {
    fn sized_format(&self, name: GLenum) -> GlResult<&'static InternalFormat> {
        let format = self.internal_format(name).filter(|format| format.is_sized() && format.name == name);
        format.ok_or_else(|| GlError::bad_enum("internalformat", name))
    }

    fn make_immutable(
        &mut self,
        handle: &TextureHandle,
        target: ImageTarget,
        levels: usize,
        definition: ImageDefinition,
        mut placement: Option<MemoryCursor>,
    ) -> GlResult {
        let kind = target.texture;
        ensure!(!definition.size.contains(&0), InvalidValue, "the size {:?} is empty", definition.size);
        ensure!(levels <= kind.level_count(definition.size), InvalidOperation, "{levels} levels are too many");
        let at = |level: usize| ImageDefinition { size: kind.minified(definition.size, level), ..definition };
        if self.check_definition(target, 0, definition, 0)?.is_none() {
            let proxies = &mut self.proxies;
            let accepted = if proxies.contains_key(&(kind, 0)) { levels } else { 0 };
            proxies.retain(|key, _| key.0 != kind);
            proxies.extend((0..accepted).map(|level| ((kind, level), at(level))));
            return Ok(());
        }

        ensure!(handle.name != 0, InvalidOperation, "the default texture cannot be immutable");
        let mut texture = handle.lock();
        texture.check_mutable()?;
        let mut storage = Texture::new(kind);
        (0..levels).try_for_each(|level| match &mut placement {
            Some(placement) => storage.place_level(level, at(level), placement),
            None => storage.ensure_level(level, at(level)),
        })?;
        texture.take_levels(storage);
        texture.immutable_levels = Some(levels);
        self.state.note_image_defined();
        Ok(())
    }

    /// `glTex{,ture}Storage{1,2,3}D`, `glTextureStorage{1,2,3}DEXT`.
    pub fn tex_storage<const N: usize>(
        &mut self,
        subject: Subject,
        levels: i32,
        format: GLenum,
        size: [i32; N],
    ) -> GlResult {
        self.allocate_levels(subject, levels, format, &size, None)
    }

    pub(super) fn allocate_levels(
        &mut self,
        subject: Subject,
        levels: i32,
        format: GLenum,
        size: &[i32],
        placement: Option<MemoryCursor>,
    ) -> GlResult {
        let (handle, target) = self.subject_images(subject, |target| {
            target.face.is_none() && target.texture.dimensions() == size.len() && target.holds_pixels()
        })?;
        let definition = ImageDefinition::new(self.sized_format(format)?, natural_size(size)?);
        ensure!(levels >= 1, InvalidValue, "levels ({levels}) is less than one");
        self.make_immutable(&handle, target, levels as usize, definition, placement)
    }

    /// `glTexStorageAttribs{2,3}DEXT`.
    pub fn tex_storage_with_attributes<const N: usize>(
        &mut self,
        subject: Subject,
        levels: i32,
        format: GLenum,
        size: [i32; N],
        attributes: In<i32>,
    ) -> GlResult {
        check_attributes(attributes, true)?;
        self.tex_storage(subject, levels, format, size)
    }

    pub(super) fn multisample_image(
        &mut self,
        subject: Subject,
        samples: i32,
        format: GLenum,
        size: &[i32],
        fixed_sample_locations: bool,
        is_immutable: bool,
        placement: Option<MemoryCursor>,
    ) -> GlResult {
        let (handle, target) = self
            .subject_images(subject, |target| target.texture.is_multisample() && target.dimensions() == size.len())?;
        ensure!(samples >= 1, InvalidValue, "samples ({samples}) is less than one");
        let format = self.renderable_format(format)?;
        if is_immutable {
            self.sized_format(format.name)?;
        }
        if target.is_proxy && samples as u32 > max_samples() {
            self.proxies.remove(&(target.texture, 0));
            return Ok(());
        }
        let plain = ImageDefinition::new(format, natural_size(size)?);
        let definition = ImageDefinition { samples: sample_count(samples)?, fixed_sample_locations, ..plain };
        if is_immutable {
            return self.make_immutable(&handle, target, 1, definition, placement);
        }
        let Some(definition) = self.check_definition(target, 0, definition, 0)? else { return Ok(()) };
        self.define(&mut handle.lock(), Place { level: 0, face: None }, definition).map(drop)
    }

    /// `glTexImage{2,3}DMultisample`.
    pub fn tex_image_multisample<const N: usize>(
        &mut self,
        subject: Subject,
        samples: i32,
        format: GLenum,
        size: [i32; N],
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(subject, samples, format, &size, fixed, false, None)
    }

    /// `glTex{,ture}Storage{2,3}DMultisample`, `glTextureStorage{2,3}DMultisampleEXT`.
    pub fn tex_storage_multisample<const N: usize>(
        &mut self,
        subject: Subject,
        samples: i32,
        format: GLenum,
        size: [i32; N],
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(subject, samples, format, &size, fixed, true, None)
    }

    pub(crate) fn buffer_format(&self, name: GLenum) -> GlResult<&'static InternalFormat> {
        self.internal_format(name)
            .filter(|format| format.suits_buffers())
            .ok_or_else(|| GlError::bad_enum("internalformat", name))
    }

    fn attach_buffer(&mut self, subject: Subject, format: GLenum, name: u32, range: Option<[isize; 2]>) -> GlResult {
        let texture = self.subject_texture(subject, |target| target == TextureTarget::Buffer)?;
        let format = self.buffer_format(format)?;
        let mut binding = RangeBinding { buffer: self.state.existing_buffer(name)?, offset: 0, size: None };
        if let Some((buffer, [offset, size])) = binding.buffer.as_ref().zip(range) {
            let range = buffer.lock().range(offset, size)?;
            let is_aligned = range.start.is_multiple_of(TEXTURE_BUFFER_OFFSET_ALIGNMENT);
            ensure!(is_aligned && size > 0, InvalidValue, "offset ({offset}) is not aligned or size is zero");
            (binding.offset, binding.size) = (range.start, Some(range.len()));
        }
        texture.lock().check_has_no_handle()?;
        texture.lock().buffer = Some((format, binding));
        self.state.note_sampling_changed();
        Ok(())
    }

    /// `glTex{,ture}Buffer`, `gl{Texture,MultiTex}BufferEXT`.
    pub fn tex_buffer(&mut self, subject: Subject, format: GLenum, buffer: u32) -> GlResult {
        self.attach_buffer(subject, format, buffer, None)
    }

    /// `glTex{,ture}BufferRange`, `glTextureBufferRangeEXT`.
    pub fn tex_buffer_range(&mut self, subject: Subject, format: GLenum, buffer: u32, range: [isize; 2]) -> GlResult {
        self.attach_buffer(subject, format, buffer, Some(range))
    }
}
