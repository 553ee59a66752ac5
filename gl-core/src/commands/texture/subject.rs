//! Finds the texture that a command works on, whichever way the command names it.

use std::sync::Arc;

use crate::GlResult;
use crate::abi::Subject;
use crate::commands::Context;
use crate::objects::object;
use crate::objects::texture::object::TextureHandle;
use crate::objects::texture::target::{ImageTarget, TextureTarget};
use crate::state::texture::subject::unit_number;

impl Context {
    /// The texture and its target, which `accepts` must agree to. A cube map that is given by name has no face.
    pub(super) fn subject_images(
        &self,
        subject: Subject,
        accepts: impl Fn(ImageTarget) -> bool,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        let (unit, target) = match subject {
            Subject::Bound => bail!(InvalidOperation, "the command names no texture"),
            Subject::Target(target) => (*self.state.active_texture(), target),
            Subject::UnitAt(unit, target) => (unit_number(unit)?, target),
            Subject::AnyNameAt(name, target) => {
                let target = ImageTarget::parse(target, accepts)?;
                ensure!(!target.is_proxy || name == 0, InvalidOperation, "a proxy has no name");
                let texture = self.state.texture_to_bind(target.texture, name)?;
                return Ok((texture.unwrap_or_else(|| self.state.textures().default_texture(target.texture)), target));
            }
            Subject::Name(name) | Subject::AnyName(name) => {
                let texture = object::find(&self.state.shared().textures, name, "texture")?;
                let target = ImageTarget { texture: texture.lock().target, face: None, is_proxy: false };
                ensure!(accepts(target), InvalidOperation, "the command does not take a {:?} texture", target.texture);
                return Ok((texture, target));
            }
        };
        let target = ImageTarget::parse(target, accepts)?;
        self.state.check_target(target.texture)?;
        Ok((Arc::clone(self.state.textures().bound(unit, target.texture)), target))
    }

    /// For a command that works on a texture as a whole.
    pub(super) fn subject_texture(
        &self,
        subject: Subject,
        accepts: impl Fn(TextureTarget) -> bool,
    ) -> GlResult<TextureHandle> {
        let is_whole = |target: ImageTarget| target.face.is_none() && !target.is_proxy && accepts(target.texture);
        Ok(self.subject_images(subject, is_whole)?.0)
    }

    /// For `glTexImage*` and its like.
    pub(super) fn images_to_define(
        &self,
        subject: Subject,
        dimensions: usize,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        self.subject_images(subject, |target| {
            target.holds_pixels() && target.is_single() && target.dimensions() == dimensions
        })
    }

    /// For a command that transfers pixels to or from images that exist. Only a name gives all six faces of a cube.
    pub(super) fn images_to_transfer(
        &self,
        subject: Subject,
        dimensions: Option<usize>,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        self.subject_images(subject, |target| {
            let has_shape = dimensions.is_none_or(|dimensions| dimensions == target.dimensions());
            has_shape
                && target.holds_pixels()
                && !target.is_proxy
                && (target.is_single() || matches!(subject, Subject::Name(_)))
        })
    }
}
