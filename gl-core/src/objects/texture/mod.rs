//! Textures and samplers (GL 4.6 §8).

pub(crate) mod bindless;
pub(crate) mod blocks;
pub(crate) mod classes;
pub(crate) mod es_formats;
pub(crate) mod format;
pub(crate) mod image;
pub(crate) mod object;
pub(crate) mod parameters;
pub(crate) mod sampler;
pub(crate) mod sampling;
pub(crate) mod siblings;
pub(crate) mod support;
pub(crate) mod target;

use texel::{Image, Surface};

use self::object::{ImageDefinition, Level, Texture};
use self::target::TextureTarget;
use super::buffer::MemoryCursor;
use super::object::name_of;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::max_samples;
use crate::value::Value;

gl_enum! {
    pub enum Comparison {
        Never = NEVER, Less = LESS, Equal = EQUAL, LessEqual = LEQUAL,
        Greater = GREATER, NotEqual = NOTEQUAL, GreaterEqual = GEQUAL, Always = ALWAYS,
    }
}

impl Texture {
    /// Gives every face of a level the next part of a memory object.
    pub fn place_level(&mut self, level: usize, definition: ImageDefinition, placement: &mut MemoryCursor) -> GlResult {
        let ImageDefinition { format, samples, .. } = definition;
        // Blocks are decoded once, and so would not follow what others write.
        ensure!(format.codec.is_none(), InvalidOperation, "a compressed texture cannot lie in a memory object");
        let [width, height, layers] = self.target.image_axes(definition.size);
        let size = [width, height, layers * self.target.faces()];
        let len = size.into_iter().chain([samples.max(1), format.storage.bytes.into()]).map(u64::from).product();
        let surface = Surface::new(Image::packed(format.storage, size, samples, placement.take(len)?));
        for face in 0..self.target.faces() {
            self.install(level, face, Level { definition, surface: surface.clone(), blocks: None });
        }
        Ok(())
    }
}

/// What a shader reads at one position of its list of textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureUse {
    pub unit: u8,
    pub target: TextureTarget,
    pub shadow: bool,
    /// Only red is read of a comparison.
    pub is_scalar: bool,
    /// `texelFetch` reads it, which decodes sRGB whatever the sampler says.
    pub is_fetched: bool,
}

impl Texture {
    pub fn buffer_value(&self, name: GLenum) -> Option<Value> {
        let range = self.buffer.as_ref().map(|(_, range)| range.clone()).unwrap_or_default();
        let whole = || range.buffer.as_ref().map_or(0, |buffer| buffer.lock().memory.len());
        Some(match name {
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => name_of(&range.buffer).into(),
            gl::TEXTURE_BUFFER_OFFSET => range.offset.into(),
            gl::TEXTURE_BUFFER_SIZE => range.size.unwrap_or_else(whole).into(),
            _ => return None,
        })
    }
}

/// The number of samples that storage gets when a program asks for `samples`. Zero is no multisampling.
pub(crate) fn sample_count(samples: i32) -> GlResult<u32> {
    ensure!(samples >= 0, InvalidValue, "samples ({samples}) is negative");
    let most = max_samples();
    ensure!(samples as u32 <= most, InvalidOperation, "samples ({samples}) is more than {most}");
    Ok(if samples == 0 { 0 } else { (samples as u32).next_power_of_two().max(2).min(most) })
}

impl TextureTarget {
    /// GL 4.6 table 8.21.
    pub fn can_be_viewed_as(self, view: Self) -> bool {
        use TextureTarget::*;
        match self {
            D1 | D1Array => matches!(view, D1 | D1Array),
            D2 => matches!(view, D2 | D2Array),
            Cube | D2Array | CubeArray => matches!(view, D2 | D2Array | Cube | CubeArray),
            Multisample | MultisampleArray => view.is_multisample(),
            D3 | Rectangle => view == self,
            Buffer | External => false,
        }
    }
}

impl Texture {
    /// The first layer and the number of layers of immutable storage, where a face is a layer and a slice is not.
    pub fn layer_range(&self) -> [u32; 2] {
        match self.level(0, 0).filter(|_| self.immutable_levels.is_some()) {
            Some(_) if self.target == TextureTarget::D3 => [0, 1],
            Some(level) => [level.surface.first_layer, level.surface.layers],
            None => [0; 2],
        }
    }
}
