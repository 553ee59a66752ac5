//! The few conversions that OpenGL ES allows when it reads and copies a framebuffer's pixels.

use texel::{Encoding, Format, Kind};

use crate::GlResult;
use crate::commands::Context;
use crate::gl::*;
use crate::objects::texture::format::{Base, InternalFormat};
use crate::state::framebuffer::FramebufferTarget;

/// ES 3.2 §16.1.2, with the extensions for depth, stencil, BGRA, and signed and 16-bit formats.
fn can_be_read_as(buffer: &InternalFormat, format: GLenum, ty: GLenum) -> bool {
    let (kind, bits) = (buffer.storage.kind(), buffer.storage.channels[0].bits);
    match (format, ty) {
        (STENCIL_INDEX, UNSIGNED_BYTE) => true,
        (DEPTH_COMPONENT, UNSIGNED_SHORT | UNSIGNED_INT | UNSIGNED_INT_24_8) | (DEPTH_STENCIL, UNSIGNED_INT_24_8) => {
            kind == Kind::Unorm
        }
        (DEPTH_COMPONENT | RGBA, FLOAT) | (DEPTH_STENCIL, FLOAT_32_UNSIGNED_INT_24_8_REV) => kind == Kind::Float,
        (RGBA | BGRA, UNSIGNED_BYTE) | (BGRA, UNSIGNED_SHORT_4_4_4_4_REV | UNSIGNED_SHORT_1_5_5_5_REV) => {
            kind == Kind::Unorm
        }
        (RGBA, UNSIGNED_SHORT) => (kind, bits) == (Kind::Unorm, 16),
        (RGBA, BYTE) => (kind, bits) == (Kind::Snorm, 8),
        (RGBA, SHORT) => (kind, bits) == (Kind::Snorm, 16),
        (RGBA_INTEGER, UNSIGNED_INT) => kind == Kind::Uint,
        (RGBA_INTEGER, INT) => kind == Kind::Sint,
        _ => buffer.base.is_color() && buffer.read_format() == [format, ty],
    }
}

/// ES 3.2 §8.6: a copy may drop channels, and may change nothing else but their size.
fn check_copy(buffer: &InternalFormat, image: &InternalFormat) -> GlResult {
    let is_plain_color = image.base.is_color() && image.storage.encoding != Encoding::SharedExponent;
    ensure!(is_plain_color, InvalidOperation, "the format ({:#06x}) cannot be copied to", image.name);
    let has_channels = (0..4).all(|channel| buffer.storage.has(channel) || !image.storage.has(channel));
    ensure!(has_channels, InvalidOperation, "the read buffer lacks one of the image's channels");
    let class = |format: Format| (format.kind(), format.encoding == Encoding::Srgb);
    ensure!(
        class(buffer.storage) == class(image.storage),
        InvalidOperation,
        "the read buffer holds another kind of value"
    );
    Ok(())
}

impl Context {
    /// `None` outside ES, and where there is no such buffer, which has its own error.
    fn es_read_format(&self, base: Base) -> Option<InternalFormat> {
        let planes = self.state.is_es().then(|| self.planes(FramebufferTarget::Read))?.ok()?;
        let plane = match base {
            Base::Depth | Base::DepthStencil => planes.depth.as_ref(),
            Base::Stencil => planes.stencil.as_ref(),
            _ => planes.read_color(),
        };
        Some(plane?.format)
    }

    pub(crate) fn check_es_read(&self, format: GLenum, ty: GLenum) -> GlResult {
        let buffer = self.es_read_format(Base::parse(format, "format").unwrap_or(Base::Rgba));
        let suits = buffer.is_none_or(|buffer| can_be_read_as(&buffer, format, self.state.plain_type(ty)));
        ensure!(suits, InvalidOperation, "ES cannot read this buffer as {format:#06x} and {ty:#06x}");
        Ok(())
    }

    /// With `defines`, the copy gives the image its format.
    pub(crate) fn check_es_copy(&self, image: &InternalFormat, defines: bool) -> GlResult {
        let Some(buffer) = self.es_read_format(image.base) else { return Ok(()) };
        check_copy(&buffer, image)?;
        let mut sizes = buffer.channel_bits().into_iter().zip(image.channel_bits());
        let suits = sizes.all(|(given, own)| if image.is_sized() { own == 0 || given == own } else { given <= 8 });
        ensure!(suits || !defines, InvalidOperation, "the read buffer's channels have other sizes");
        Ok(())
    }
}
