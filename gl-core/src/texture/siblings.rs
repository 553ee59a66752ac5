//! EGL images: storage that textures and renderbuffers share across share groups (EGL 1.5 §3.9, `OES_EGL_image`).

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use texel::Surface;

use super::object::{Definition, Level, single_layer};
use super::storage::check_attributes;
use super::{Texture, TextureHandle, TextureTarget};
use crate::abi::{In, Subject};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlResult, ShareGroup};

/// By the handle that the window system gave each.
static IMAGES: Mutex<BTreeMap<usize, Level>> = Mutex::new(BTreeMap::new());

/// The lock is the standard library's, which a forked child can release.
fn images() -> MutexGuard<'static, BTreeMap<usize, Level>> {
    IMAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Every lock that contexts of different share groups can wait for. A fork holds them, so that its child inherits none.
pub struct ProcessLocks {
    _reserve: reserve::Held,
    _images: MutexGuard<'static, BTreeMap<usize, Level>>,
}

impl ProcessLocks {
    /// The thread must not allocate until it has dropped them.
    pub fn take() -> Self {
        Self { _images: images(), _reserve: reserve::hold() }
    }
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageError {
    /// It is not an object of that kind, or is incomplete, multisampled or compressed.
    BadSource,
    NoSuchLevel,
    /// Its storage belongs to an image already.
    AlreadyShared,
}

/// Keeps an image's handle valid. Its storage lasts for as long as anything uses it.
pub struct ExportedImage(usize);

impl Drop for ExportedImage {
    fn drop(&mut self) {
        images().remove(&self.0);
    }
}

impl Texture {
    fn export(&mut self, level: usize, layer: u32) -> Result<Level, ImageError> {
        let missing = if level == 0 { ImageError::BadSource } else { ImageError::NoSuchLevel };
        let found = self.whole_level(level.min(self.target.max_levels())).ok_or(missing)?;
        if layer >= found.surface.layers || found.blocks.is_some() {
            return Err(ImageError::BadSource);
        }
        let [width, height, _] = found.definition.size;
        let definition = Definition::new(found.definition.format, [width, height, 1]);
        let image = Level { definition, surface: single_layer(found.surface.clone(), layer), blocks: None };
        self.has_siblings = true;
        Ok(image)
    }
}

impl ShareGroup {
    pub fn export_image(&self, source: ImageSource, handle: usize) -> Result<ExportedImage, ImageError> {
        let image = match source {
            ImageSource::Renderbuffer(name) => {
                let renderbuffer = self.renderbuffers.lock().get(name).cloned();
                let storage = renderbuffer.and_then(|renderbuffer| renderbuffer.lock().storage.clone());
                let (format, image) = storage.filter(|(_, image)| image.samples() == 1).ok_or(ImageError::BadSource)?;
                Level { definition: Definition::new(format, image.size()), surface: Surface::new(image), blocks: None }
            }
            ImageSource::Texture { name, target, level, layer } => {
                let texture = self.textures.lock().get(name).cloned();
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

fn find(handle: usize) -> GlResult<Level> {
    images().get(&handle).cloned().ok_or_else(|| gl_error!(InvalidValue, "{handle:#010x} is not an EGL image"))
}

fn takes_images(target: TextureTarget) -> bool {
    matches!(target, TextureTarget::D2 | TextureTarget::External)
}

impl Context {
    fn import_image(&mut self, handle: &TextureHandle, image: usize, is_immutable: bool) -> GlResult {
        let (image, mut texture) = (find(image)?, handle.lock());
        texture.check_mutable()?;
        let target = texture.target;
        ensure!(takes_images(target), InvalidOperation, "an EGL image suits only a 2D or an external texture");
        ensure!(!is_immutable || handle.name != 0, InvalidOperation, "the default texture cannot be immutable");
        texture.take_levels(Texture::new(target));
        texture.install(0, 0, image);
        (texture.immutable_levels, texture.has_siblings) = (is_immutable.then_some(1), true);
        self.dirty |= Dirty::TEXTURES | Dirty::FRAMEBUFFER;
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
        let Level { definition: Definition { format, .. }, surface, .. } = find(image)?;
        let is_whole = surface == Surface::new(surface.image.clone());
        ensure!(
            is_whole && format.is_renderable(),
            InvalidOperation,
            "the image is a layer or a view, or cannot be drawn to"
        );
        let Some(renderbuffer) = &self.framebuffers.renderbuffer else {
            bail!(InvalidOperation, "no renderbuffer is bound")
        };
        renderbuffer.lock().storage = Some((format, surface.image));
        self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }
}
