//! The properties of a texture's images (GL 4.6 §8.11.3).

use texel::Encoding;

use super::format::component_type;
use crate::abi::{Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::texture::format::Component;
use crate::objects::texture::image::Place;
use crate::objects::texture::object::ImageDefinition;
use crate::objects::texture::target::{ImageTarget, TextureTarget};
use crate::value::Value;
use crate::{GlError, GlResult};

/// Each component, with the queries of its size and its type.
const COMPONENTS: [(Component, GLenum, Option<GLenum>); 8] = [
    (Component::Color(0), gl::TEXTURE_RED_SIZE, Some(gl::TEXTURE_RED_TYPE)),
    (Component::Color(1), gl::TEXTURE_GREEN_SIZE, Some(gl::TEXTURE_GREEN_TYPE)),
    (Component::Color(2), gl::TEXTURE_BLUE_SIZE, Some(gl::TEXTURE_BLUE_TYPE)),
    (Component::Color(3), gl::TEXTURE_ALPHA_SIZE, Some(gl::TEXTURE_ALPHA_TYPE)),
    (Component::Luminance, gl::TEXTURE_LUMINANCE_SIZE, Some(gl::TEXTURE_LUMINANCE_TYPE)),
    (Component::Intensity, gl::TEXTURE_INTENSITY_SIZE, Some(gl::TEXTURE_INTENSITY_TYPE)),
    (Component::Depth, gl::TEXTURE_DEPTH_SIZE, Some(gl::TEXTURE_DEPTH_TYPE)),
    (Component::Stencil, gl::TEXTURE_STENCIL_SIZE, None),
];

fn level_value(target: ImageTarget, definition: Option<ImageDefinition>, name: GLenum) -> GlResult<Value> {
    let format = definition.map(|definition| definition.format);
    if let Some(&(component, size, _)) = COMPONENTS.iter().find(|row| row.1 == name || row.2 == Some(name)) {
        let channel = format.and_then(|format| format.channel(component));
        return Ok(channel
            .map_or(0, |channel| if name == size { channel.bits.into() } else { component_type(channel.kind) })
            .into());
    }
    let size = definition.map_or([0; 3], |definition| definition.size_with_border(target.texture));
    Ok(match name {
        gl::TEXTURE_WIDTH => size[0].into(),
        gl::TEXTURE_HEIGHT => size[1].into(),
        gl::TEXTURE_DEPTH => size[2].into(),
        gl::TEXTURE_BORDER => definition.map_or(0, |definition| definition.border).into(),
        gl::TEXTURE_INTERNAL_FORMAT => format.map_or(gl::RGBA, |format| format.name).into(),
        gl::TEXTURE_SAMPLES => definition.map_or(0, |definition| definition.samples).into(),
        gl::TEXTURE_FIXED_SAMPLE_LOCATIONS => {
            definition.is_none_or(|definition| definition.fixed_sample_locations).into()
        }
        gl::TEXTURE_SHARED_SIZE => {
            if format.is_some_and(|format| format.storage.encoding == Encoding::SharedExponent) { 5 } else { 0 }.into()
        }
        gl::TEXTURE_COMPRESSED => format.is_some_and(|format| format.codec.is_some()).into(),
        gl::TEXTURE_COMPRESSED_IMAGE_SIZE => match definition.and_then(|definition| definition.compressed_bytes()) {
            Some(len) if !target.is_proxy => len.into(),
            _ => bail!(InvalidOperation, "the image is not compressed, or is a proxy"),
        },
        _ => return Err(GlError::bad_enum("pname", name)),
    })
}

impl Context {
    /// The `glGet` names of the active unit's buffer texture.
    pub(crate) fn buffer_texture_value(&self, name: GLenum) -> Option<Value> {
        let texture = || self.state.textures().bound(*self.state.active_texture(), TextureTarget::Buffer).lock();
        let initial = if self.state.has_fixed_function() { gl::LUMINANCE8 } else { gl::R8 };
        match name {
            gl::TEXTURE_BUFFER_FORMAT_ARB => {
                Some(texture().buffer.as_ref().map_or(initial, |(format, _)| format.name).into())
            }
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => texture().buffer_value(name),
            _ => None,
        }
    }

    /// `glGetTex{,ture}LevelParameter{f,i}v`, `glGet{Texture,MultiTex}LevelParameter{f,i}vEXT`.
    pub fn get_tex_level_parameter<T: Scalar>(
        &mut self,
        subject: Subject,
        level: i32,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        let (handle, target) =
            self.subject_images(subject, |target| target.is_single() || matches!(subject, Subject::Name(_)))?;
        let place = Place::new(target, level)?;
        let is_legacy = matches!(
            name,
            gl::TEXTURE_BORDER
                | gl::TEXTURE_LUMINANCE_SIZE
                | gl::TEXTURE_INTENSITY_SIZE
                | gl::TEXTURE_LUMINANCE_TYPE
                | gl::TEXTURE_INTENSITY_TYPE
        );
        if is_legacy && !self.state.has_fixed_function() {
            return Err(GlError::bad_enum("pname", name));
        }
        let texture = handle.lock();
        let definition = if target.is_proxy {
            self.proxies.get(&(target.texture, place.level)).copied()
        } else if let Some((format, image)) = texture.buffer_image() {
            Some(ImageDefinition::new(format, image.size()))
        } else {
            texture.level(place.level, target.face()).map(|level| level.definition)
        };
        texture.buffer_value(name).map_or_else(|| level_value(target, definition, name), Ok)?.write(out);
        Ok(())
    }
}
