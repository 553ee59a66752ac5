//! Storage that comes with no pixels: immutable, multisampled, or a buffer's (GL 4.6 §8.8, §8.9 and §8.19).

use texel::{Encoding, Kind};

use super::image::{Place, natural_size};
use super::object::Definition;
use super::{Base, ImageTarget, InternalFormat, Texture, TextureTarget};
use crate::buffer::RangeBinding;
use crate::context::object;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_SAMPLES, TEXTURE_BUFFER_OFFSET_ALIGNMENT};
use crate::{Context, Dirty, GlError, GlResult};

/// The number of samples that storage gets when a program asks for `samples`. Zero is no multisampling.
pub(crate) fn sample_count(samples: i32) -> GlResult<u32> {
    ensure!(samples >= 0, InvalidValue, "samples ({samples}) is negative");
    ensure!(samples as u32 <= MAX_SAMPLES, InvalidOperation, "samples ({samples}) is more than {MAX_SAMPLES}");
    Ok(if samples == 0 { 0 } else { (samples as u32).next_power_of_two().max(2) })
}

/// GL 4.6 table 8.16: formats whose texels lie in a buffer just as their names say.
fn suits_buffers(format: &InternalFormat) -> bool {
    #[rustfmt::skip]
    const WIDENED: [GLenum; 14] = [
        gl::ALPHA4, gl::ALPHA12, gl::LUMINANCE4, gl::LUMINANCE12, gl::LUMINANCE4_ALPHA4, gl::LUMINANCE6_ALPHA2,
        gl::LUMINANCE12_ALPHA4, gl::LUMINANCE12_ALPHA12, gl::INTENSITY4, gl::INTENSITY12,
        gl::RGBA2, gl::RGBA4, gl::RGB5_A1, gl::RGBA12,
    ];
    let storage = format.storage;
    let is_plain = storage.encoding == Encoding::Linear && storage.channels.iter().all(|channel| channel.bits % 8 == 0);
    let has_layout = format.base != Base::Rgb || storage.channels[0].bits == 32;
    is_plain
        && has_layout
        && format.is_sized()
        && format.codec.is_none()
        && storage.kind() != Kind::Snorm
        && !WIDENED.contains(&format.name)
}

impl Context {
    fn sized_format(&self, name: GLenum) -> GlResult<&'static InternalFormat> {
        let format = self.internal_format(name).filter(|format| format.is_sized() && format.name == name);
        format.ok_or_else(|| GlError::bad_enum("internalformat", name))
    }

    fn make_immutable(&mut self, target: ImageTarget, levels: usize, definition: Definition) -> GlResult {
        let kind = target.texture;
        ensure!(!definition.size.contains(&0), InvalidValue, "the size {:?} is empty", definition.size);
        ensure!(levels <= kind.level_count(definition.size), InvalidOperation, "{levels} levels are too many");
        let at = |level: usize| Definition { size: kind.minified(definition.size, level), ..definition };
        if self.check_definition(target, 0, definition, 0)?.is_none() {
            let proxies = &mut self.textures.proxies;
            let accepted = if proxies.contains_key(&(kind, 0)) { levels } else { 0 };
            proxies.retain(|key, _| key.0 != kind);
            proxies.extend((0..accepted).map(|level| ((kind, level), at(level))));
            return Ok(());
        }
        let handle = self.bound_texture(kind);
        ensure!(handle.name != 0, InvalidOperation, "the default texture cannot be immutable");
        let mut texture = handle.lock();
        texture.check_mutable()?;
        let mut storage = Texture::new(kind);
        (0..levels).try_for_each(|level| storage.ensure_level(level, at(level)))?;
        texture.take_levels(storage);
        texture.immutable_levels = Some(levels);
        self.dirty |= Dirty::TEXTURES | Dirty::FRAMEBUFFER;
        Ok(())
    }

    fn tex_storage(
        &mut self,
        dimensions: usize,
        target: GLenum,
        levels: i32,
        format: GLenum,
        size: [i32; 3],
    ) -> GlResult {
        let target = ImageTarget::parse(target, |ImageTarget { texture, face, .. }| {
            face.is_none()
                && texture.dimensions() == dimensions
                && !texture.is_multisample()
                && texture != TextureTarget::Buffer
        })?;
        let definition = Definition::new(self.sized_format(format)?, natural_size(size)?);
        ensure!(levels >= 1, InvalidValue, "levels ({levels}) is less than one");
        self.make_immutable(target, levels as usize, definition)
    }

    /// `glTexStorage1D`.
    pub fn tex_storage_1d(&mut self, target: GLenum, levels: i32, format: GLenum, width: i32) -> GlResult {
        self.tex_storage(1, target, levels, format, [width, 1, 1])
    }

    /// `glTexStorage2D`.
    pub fn tex_storage_2d(
        &mut self,
        target: GLenum,
        levels: i32,
        format: GLenum,
        [width, height]: [i32; 2],
    ) -> GlResult {
        self.tex_storage(2, target, levels, format, [width, height, 1])
    }

    /// `glTexStorage3D`.
    pub fn tex_storage_3d(&mut self, target: GLenum, levels: i32, format: GLenum, size: [i32; 3]) -> GlResult {
        self.tex_storage(3, target, levels, format, size)
    }

    fn multisample_image(
        &mut self,
        dimensions: usize,
        target: GLenum,
        samples: i32,
        format: GLenum,
        size: [i32; 3],
        fixed_sample_locations: bool,
        is_immutable: bool,
    ) -> GlResult {
        let target = ImageTarget::parse(target, |target| {
            target.texture.is_multisample() && target.texture.dimensions() == dimensions
        })?;
        ensure!(samples >= 1, InvalidValue, "samples ({samples}) is less than one");
        let format = if is_immutable { self.sized_format(format)? } else { self.renderable_format(format)? };
        ensure!(format.is_renderable(), InvalidEnum, "the format cannot be drawn to");
        if target.is_proxy && samples as u32 > MAX_SAMPLES {
            self.textures.proxies.remove(&(target.texture, 0));
            return Ok(());
        }
        let plain = Definition::new(format, natural_size(size)?);
        let definition = Definition { samples: sample_count(samples)?, fixed_sample_locations, ..plain };
        if is_immutable {
            return self.make_immutable(target, 1, definition);
        }
        let Some(definition) = self.check_definition(target, 0, definition, 0)? else { return Ok(()) };
        self.define(&mut self.bound_texture(target.texture).lock(), Place { level: 0, face: 0 }, definition)
    }

    /// `glTexImage2DMultisample`.
    pub fn tex_image_2d_multisample(
        &mut self,
        target: GLenum,
        samples: i32,
        format: GLenum,
        width: i32,
        height: i32,
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(2, target, samples, format, [width, height, 1], fixed, false)
    }

    /// `glTexImage3DMultisample`.
    pub fn tex_image_3d_multisample(
        &mut self,
        target: GLenum,
        samples: i32,
        format: GLenum,
        width: i32,
        height: i32,
        depth: i32,
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(3, target, samples, format, [width, height, depth], fixed, false)
    }

    /// `glTexStorage2DMultisample`.
    pub fn tex_storage_2d_multisample(
        &mut self,
        target: GLenum,
        samples: i32,
        format: GLenum,
        width: i32,
        height: i32,
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(2, target, samples, format, [width, height, 1], fixed, true)
    }

    /// `glTexStorage3DMultisample`.
    pub fn tex_storage_3d_multisample(
        &mut self,
        target: GLenum,
        samples: i32,
        format: GLenum,
        width: i32,
        height: i32,
        depth: i32,
        fixed: bool,
    ) -> GlResult {
        self.multisample_image(3, target, samples, format, [width, height, depth], fixed, true)
    }

    fn attach_buffer(
        &mut self,
        target: TextureTarget,
        format: GLenum,
        name: u32,
        range: Option<[isize; 2]>,
    ) -> GlResult {
        ensure!(target == TextureTarget::Buffer, InvalidEnum, "target must be GL_TEXTURE_BUFFER");
        let format = self.sized_format(format)?;
        ensure!(suits_buffers(format), InvalidEnum, "a buffer texture cannot have this format");
        let buffer = (name != 0).then(|| object::find(&self.shared.buffers, name, "buffer")).transpose()?;
        let mut binding = RangeBinding { buffer, offset: 0, size: None };
        if let Some((buffer, [offset, size])) = binding.buffer.as_ref().zip(range) {
            let range = buffer.lock().range(offset, size)?;
            let is_aligned = range.start.is_multiple_of(TEXTURE_BUFFER_OFFSET_ALIGNMENT);
            ensure!(is_aligned && size > 0, InvalidValue, "offset ({offset}) is not aligned or size is zero");
            (binding.offset, binding.size) = (range.start, Some(range.len()));
        }
        self.bound_texture(target).lock().buffer = Some((format, binding));
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    /// `glTexBuffer`.
    pub fn tex_buffer(&mut self, target: TextureTarget, format: GLenum, buffer: u32) -> GlResult {
        self.attach_buffer(target, format, buffer, None)
    }

    /// `glTexBufferRange`.
    pub fn tex_buffer_range(
        &mut self,
        target: TextureTarget,
        format: GLenum,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> GlResult {
        self.attach_buffer(target, format, buffer, Some([offset, size]))
    }
}
