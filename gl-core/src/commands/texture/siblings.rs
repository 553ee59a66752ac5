//! EGL images: storage that textures and renderbuffers share across share groups (EGL 1.5 §3.9, `OES_EGL_image`).

use texel::Surface;

use super::storage::check_attributes;
use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::{Context, ShareGroup};
use crate::gl::{self, GLenum};
use crate::objects::texture::object::{ImageDefinition, Level, Texture, TextureHandle};
use crate::objects::texture::siblings::{ImageError, images};
use crate::objects::texture::target::TextureTarget;

/// What an image is made from.
#[derive(Clone, Copy, Debug)]
pub enum ImageSource {
    Renderbuffer(u32),
    /// `layer` is a cube map's face or a 3D texture's slice.
    Texture {
        name: u32,
        target: GLenum,
        level: usize,
        layer: u32,
    },
}

/// Keeps an image's handle valid. Its storage lasts for as long as anything uses it.
pub struct ExportedImage(usize);

impl Drop for ExportedImage {
    fn drop(&mut self) {
        images().remove(&self.0);
    }
}

impl ShareGroup {
    pub fn export_image(&self, source: ImageSource, handle: usize) -> Result<ExportedImage, ImageError> {
        let image = match source {
            ImageSource::Renderbuffer(name) => {
                let renderbuffer = self.objects.renderbuffers.lock().get(name).cloned();
                let storage = renderbuffer.and_then(|renderbuffer| renderbuffer.lock().storage.clone());
                let (format, image) = storage.filter(|(_, image)| image.samples() == 1).ok_or(ImageError::BadSource)?;
                Level {
                    definition: ImageDefinition::new(format, image.size()),
                    surface: Surface::new(image),
                    blocks: None,
                }
            }
            ImageSource::Texture { name, target, level, layer } => {
                let texture = self.objects.textures.lock().get(name).cloned();
                let texture = texture.filter(|texture| texture.lock().target as GLenum == target);
                texture.ok_or(ImageError::BadSource)?.lock().export(level, layer)?
            }
        };
        let mut images = images();
        if images.values().any(|other| other.surface == image.surface) {
            return Err(ImageError::AlreadyShared);
        }
        images.insert(handle, image);
        Ok(ExportedImage(handle))
    }
}

fn find_image(handle: usize) -> GlResult<Level> {
    images().get(&handle).cloned().ok_or_else(|| gl_error!(InvalidValue, "{handle:#010x} is not an EGL image"))
}

fn takes_images(target: TextureTarget) -> bool {
    matches!(target, TextureTarget::D2 | TextureTarget::External)
}

impl Context {
    fn import_image(&mut self, handle: &TextureHandle, image: usize, is_immutable: bool) -> GlResult {
        let (image, mut texture) = (find_image(image)?, handle.lock());
        texture.check_mutable()?;
        let target = texture.target;
        ensure!(takes_images(target), InvalidOperation, "an EGL image suits only a 2D or an external texture");
        ensure!(!is_immutable || handle.name != 0, InvalidOperation, "the default texture cannot be immutable");
        texture.take_levels(Texture::new(target));
        texture.install(0, 0, image);
        (texture.immutable_levels, texture.has_siblings) = (is_immutable.then_some(1), true);
        self.state.note_image_defined();
        Ok(())
    }

    /// `glEGLImageTargetTexture2DOES`.
    pub fn egl_image_texture(&mut self, target: GLenum, image: usize) -> GlResult {
        let texture = self.subject_texture(Subject::Target(target), takes_images)?;
        self.import_image(&texture, image, false)
    }

    fn import_storage(&mut self, subject: Subject, image: usize, attributes: In<i32>) -> GlResult {
        check_attributes(attributes, false)?;
        self.import_image(&self.subject_texture(subject, |_| true)?, image, true)
    }

    /// `glEGLImageTargetTexStorageEXT`.
    pub fn egl_image_storage(&mut self, target: GLenum, image: usize, attributes: In<i32>) -> GlResult {
        self.import_storage(Subject::Target(target), image, attributes)
    }

    /// `glEGLImageTargetTextureStorageEXT`.
    pub fn egl_image_named_storage(&mut self, texture: u32, image: usize, attributes: In<i32>) -> GlResult {
        self.import_storage(Subject::Name(texture), image, attributes)
    }

    /// `glEGLImageTargetRenderbufferStorageOES`.
    pub fn egl_image_renderbuffer(&mut self, target: GLenum, image: usize) -> GlResult {
        ensure!(target == gl::RENDERBUFFER, InvalidEnum, "target must be GL_RENDERBUFFER");
        let Level { definition: ImageDefinition { format, .. }, surface, .. } = find_image(image)?;
        let is_whole = surface == Surface::new(surface.image.clone());
        ensure!(
            is_whole && format.is_renderable(),
            InvalidOperation,
            "the image is a layer or a view, or cannot be drawn to"
        );
        let Some(renderbuffer) = &self.state.framebuffers().renderbuffer else {
            bail!(InvalidOperation, "no renderbuffer is bound")
        };
        renderbuffer.lock().storage = Some((format, surface.image));
        self.state.note_framebuffer_changed();
        Ok(())
    }
}
