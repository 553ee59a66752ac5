//! Attaching images to framebuffer objects (GL 4.6 §9.2.7 and §9.2.8).

use std::ops::Range;

use super::renderbuffer::RenderbufferTarget;
use crate::abi::Subject;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_COLOR_ATTACHMENTS;
use crate::objects::framebuffer::{Attachment, DEPTH, STENCIL};
use crate::objects::object;
use crate::objects::program::LIMITS;
use crate::objects::texture::target::{ImageTarget, TextureTarget};
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

/// The places that an attachment point stands for.
pub fn places(attachment: GLenum) -> GlResult<Range<usize>> {
    match attachment {
        gl::DEPTH_ATTACHMENT => Ok(DEPTH..DEPTH + 1),
        gl::STENCIL_ATTACHMENT => Ok(STENCIL..STENCIL + 1),
        gl::DEPTH_STENCIL_ATTACHMENT => Ok(DEPTH..STENCIL + 1),
        gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => {
            let index = (attachment - gl::COLOR_ATTACHMENT0) as usize;
            ensure!(index < MAX_COLOR_ATTACHMENTS, InvalidOperation, "there is no colour attachment {index}");
            Ok(index..index + 1)
        }
        _ => Err(GlError::bad_enum("attachment", attachment)),
    }
}

fn check_layer(target: TextureTarget, layer: i32) -> GlResult<u32> {
    let layers = if target == TextureTarget::Cube { 6 } else { target.max_size()[target.dimensions() - 1] };
    ensure!((layer as u32) < layers, InvalidValue, "layer ({layer}) is out of range");
    Ok(layer as u32)
}

impl Context {
    fn attach(
        &mut self,
        subject: Subject,
        point: GLenum,
        attachment: impl FnOnce(&Self) -> GlResult<Option<Attachment>>,
    ) -> GlResult {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        ensure!(framebuffer.name != 0, InvalidOperation, "the default framebuffer takes no attachments");
        let attachment = attachment(self)?;
        framebuffer.lock().attachments[places(point)?].fill(attachment);
        self.state.note_framebuffer_changed();
        Ok(())
    }

    /// `choose_layer` checks the texture's target.
    fn attach_texture(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: u32,
        level: i32,
        views: u32,
        choose_layer: impl FnOnce(TextureTarget) -> GlResult<Option<u32>>,
    ) -> GlResult {
        self.attach(subject, point, |context| {
            if name == 0 {
                return Ok(None);
            }
            let texture = object::find(&context.state.shared().textures, name, "texture")?;
            let kind = texture.lock().target;
            let can_attach = !matches!(kind, TextureTarget::Buffer | TextureTarget::External);
            ensure!(can_attach, InvalidOperation, "a buffer texture or an external one cannot be attached");
            let (layer, level) = (choose_layer(kind)?, kind.check_level(level)?);
            ensure!(texture.lock().may_have_level(level), InvalidValue, "the immutable texture has no level {level}");
            Ok(Some(Attachment::Texture { texture, level, layer, views }))
        })
    }

    fn attach_image(
        &mut self,
        subject: Subject,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
        axes: usize,
        slice: i32,
    ) -> GlResult {
        self.attach_texture(subject, point, name, level, 0, |kind| {
            let image = ImageTarget::parse(image, |image| !image.is_proxy)?;
            let suits = image.texture == kind && image.is_single() && !kind.is_array() && kind.axes() == axes;
            ensure!(suits, InvalidOperation, "textarget does not suit the command or the texture");
            Ok(Some(if axes == 3 { check_layer(kind, slice)? } else { image.face() }))
        })
    }

    /// `gl{,Named}FramebufferRenderbuffer`, `glNamedFramebufferRenderbufferEXT`.
    pub fn framebuffer_renderbuffer(
        &mut self,
        subject: Subject,
        point: GLenum,
        _kind: RenderbufferTarget,
        name: u32,
    ) -> GlResult {
        self.attach(subject, point, |context| {
            (name != 0)
                .then(|| {
                    object::find(&context.state.shared().renderbuffers, name, "renderbuffer")
                        .map(Attachment::Renderbuffer)
                })
                .transpose()
        })
    }

    /// `glFramebufferTexture{1,2}D`, `glNamedFramebufferTexture{1,2}DEXT`.
    pub fn framebuffer_texture_image<const N: usize>(
        &mut self,
        subject: Subject,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
    ) -> GlResult {
        self.attach_image(subject, point, image, name, level, N, 0)
    }

    /// `glFramebufferTexture3D`, `glNamedFramebufferTexture3DEXT`.
    pub fn framebuffer_texture_3d(
        &mut self,
        subject: Subject,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
        slice: i32,
    ) -> GlResult {
        self.attach_image(subject, point, image, name, level, 3, slice)
    }

    /// `gl{,Named}FramebufferTextureLayer`, `glNamedFramebufferTextureLayerEXT`.
    pub fn framebuffer_texture_layer(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: u32,
        level: i32,
        layer: i32,
    ) -> GlResult {
        self.attach_texture(subject, point, name, level, 0, |kind| {
            ensure!(kind.has_layers(), InvalidOperation, "the texture has no layers");
            check_layer(kind, layer).map(Some)
        })
    }

    /// `gl{,Named}FramebufferTextureMultiviewOVR`.
    pub fn framebuffer_texture_multiview(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: u32,
        level: i32,
        first: i32,
        views: i32,
    ) -> GlResult {
        self.attach_texture(subject, point, name, level, views as u32, |kind| {
            ensure!(kind == TextureTarget::D2Array, InvalidOperation, "the texture is not a 2D array");
            ensure!((1..=LIMITS.views).contains(&(views as u32)), InvalidValue, "numViews ({views}) is out of range");
            check_layer(kind, first.saturating_add(views - 1))?;
            check_layer(kind, first).map(Some)
        })
    }

    /// `gl{,Named}FramebufferTexture`, `glNamedFramebufferTextureEXT`.
    pub fn framebuffer_texture(&mut self, subject: Subject, point: GLenum, name: u32, level: i32) -> GlResult {
        ensure!(name == 0 || self.is_texture(name), InvalidValue, "{name} is not the name of a texture");
        self.attach_texture(subject, point, name, level, 0, |kind| Ok((!kind.has_layers()).then_some(0)))
    }
}
