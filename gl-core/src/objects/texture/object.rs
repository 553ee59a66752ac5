//! A texture object and its images.

use std::sync::Arc;

use texel::{Image, Memory, Region, Surface};

use super::blocks::Blocks;
use super::format::{Base, InternalFormat, without_srgb};
use super::image::Place;
use super::parameters::TextureParameters;
use super::target::TextureTarget;
use crate::GlResult;
use crate::objects::buffer::bindings::RangeBinding;
use crate::objects::freeze::Freeze;
use crate::objects::object::Handle;

pub(crate) type TextureHandle = Handle<Texture>;

/// What a command asked an image to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageDefinition {
    pub format: &'static InternalFormat,
    /// Along the API's axes, without the border.
    pub size: [u32; 3],
    /// Border texels are dropped, and only the size of the border is kept.
    pub border: u32,
    /// Zero unless the texture is multisampled.
    pub samples: u32,
    pub fixed_sample_locations: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub definition: ImageDefinition,
    /// The faces of a cube map that have the same definition share one surface, of six layers.
    pub surface: Surface,
    pub blocks: Option<Arc<Blocks>>,
}

#[derive(Debug)]
pub(crate) struct Texture {
    pub target: TextureTarget,
    /// By level, and within a level by face.
    levels: Vec<Option<Level>>,
    pub parameters: TextureParameters,
    /// The number of levels, if their storage is immutable.
    pub immutable_levels: Option<usize>,
    /// Of a view: which level of the shared storage is its level zero.
    pub first_level: usize,
    /// Of a view: how many levels the shared storage has.
    pub original_levels: Option<usize>,
    /// Some of its storage has been an EGL image's, which a new definition must leave to the others that use it.
    pub has_siblings: bool,
    pub buffer: Option<(&'static InternalFormat, RangeBinding)>,
    /// The last thing that a shader was given, whether it skips sRGB decoding, and its depth mode. Any change drops it.
    pub view: Option<(Arc<texel::Texture>, (bool, Base))>,
    /// While it has a bindless handle, only its texels can change.
    pub handles: Freeze,
}

/// One of the layers of `surface`, or none if it has no such layer.
pub(crate) fn single_layer(surface: Surface, layer: u32) -> Surface {
    Surface {
        first_layer: surface.first_layer.saturating_add(layer),
        layers: u32::from(layer < surface.layers),
        ..surface
    }
}

impl Level {
    /// Where the pixels of `region` are written and read. Compressed ones are decoded by now.
    pub fn settled_surface(&self, region: Region) -> Surface {
        self.surface.image.settle(self.in_storage(region));
        self.surface.clone()
    }

    /// The same, with no sRGB conversion.
    pub fn raw_surface(&self, region: Region) -> Surface {
        Surface { format: without_srgb(self.surface.format), ..self.settled_surface(region) }
    }

    /// `region` among all the layers of the storage, of which this may be a face or a view.
    pub fn in_storage(&self, mut region: Region) -> Region {
        region.origin[2] += self.surface.first_layer;
        region
    }
}

impl ImageDefinition {
    pub fn new(format: &'static InternalFormat, size: [u32; 3]) -> Self {
        Self { format, size, border: 0, samples: 0, fixed_sample_locations: true }
    }

    /// The width of the border along each axis.
    pub fn borders(&self, target: TextureTarget) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < target.axes() { self.border } else { 0 })
    }

    pub fn size_with_border(&self, target: TextureTarget) -> [u32; 3] {
        let borders = self.borders(target);
        std::array::from_fn(|axis| self.size[axis] + 2 * borders[axis])
    }

    pub fn compressed_bytes(&self) -> Option<usize> {
        let [width, height, layers] = self.size;
        self.format.codec.map(|codec| codec.image_bytes([width, height]) * layers as usize)
    }

    /// Whether an image of it could be allocated.
    pub fn fits_in_memory(&self, target: TextureTarget) -> bool {
        let texels: u128 = self.size.into_iter().chain([self.samples.max(1), target.faces()]).map(u128::from).product();
        match self.compressed_bytes() {
            Some(bytes) => {
                texels <= Image::MAX_DECODED_TEXELS as u128 && bytes * target.faces() as usize <= Memory::MAX_BYTES
            }
            None => texels * u128::from(self.format.storage.bytes) <= Memory::MAX_BYTES as u128,
        }
    }
}

impl Texture {
    pub fn new(target: TextureTarget) -> Self {
        let parameters = TextureParameters::new(target);
        Self {
            target,
            levels: Vec::new(),
            parameters,
            immutable_levels: None,
            first_level: 0,
            original_levels: None,
            has_siblings: false,
            buffer: None,
            view: None,
            handles: Freeze::default(),
        }
    }

    fn slot(&self, level: usize, face: u32) -> usize {
        level * self.target.faces() as usize + face as usize
    }

    pub fn level(&self, level: usize, face: u32) -> Option<&Level> {
        self.levels.get(self.slot(level, face))?.as_ref()
    }

    pub fn defined_level(&self, level: usize, face: u32) -> GlResult<&Level> {
        self.level(level, face).ok_or_else(|| gl_error!(InvalidOperation, "level {level} has not been defined"))
    }

    /// A level with all its faces, if they agree and are not empty.
    pub fn whole_level(&self, level: usize) -> Option<&Level> {
        let first = self.level(level, 0).filter(|first| !first.definition.size.contains(&0))?;
        let agrees = |face: u32| self.level(level, face).is_some_and(|other| other.definition == first.definition);
        (1..self.target.faces()).all(agrees).then_some(first)
    }

    /// The image at `place`. With no face, a cube map's six are its layers.
    pub fn images_at(&self, place: Place) -> GlResult<Level> {
        let mut level = self.defined_level(place.level, place.face.unwrap_or(0))?.clone();
        match place.face {
            _ if self.target != TextureTarget::Cube => {}
            Some(face) => level.surface = single_layer(level.surface, face),
            None => {
                ensure!(
                    self.whole_level(place.level).is_some(),
                    InvalidOperation,
                    "the cube map's faces differ or are missing"
                );
                level.definition.size[2] = 6;
            }
        }
        Ok(level)
    }

    /// Storage for a face, which `install` then puts in place. Its contents are unspecified.
    pub fn allocate(&self, level: usize, definition: ImageDefinition) -> GlResult<Level> {
        // New blocks are decoded only once they are read, while those that replace decoded ones must be at once.
        let is_usable = |old: &&Level| {
            old.definition == definition
                && (self.target == TextureTarget::Cube || !(self.has_siblings || old.blocks.is_some()))
        };
        if let Some(old) = (0..self.target.faces()).filter_map(|face| self.level(level, face)).find(is_usable) {
            return Ok(old.clone());
        }
        let [width, height, layers] = self.target.image_axes(definition.size);
        let size = [width, height, layers * self.target.faces()];
        let blocks = definition.format.codec.map(|codec| Blocks::new(codec, size)).transpose()?;
        let image = match &blocks {
            Some(blocks) => blocks.decoded_as(definition.format)?,
            None => Image::new(definition.format.storage, size, definition.samples)?,
        };
        Ok(Level { definition, surface: Surface::new(image), blocks })
    }

    pub fn install(&mut self, level: usize, face: u32, storage: Level) {
        let slot = self.slot(level, face);
        if self.levels.len() <= slot {
            self.levels.resize(slot + 1, None);
        }
        self.levels[slot] = Some(storage);
        self.view = None;
    }

    /// Makes sure that every face of a level has this definition.
    pub fn ensure_level(&mut self, level: usize, definition: ImageDefinition) -> GlResult {
        for face in 0..self.target.faces() {
            if self.level(level, face).is_none_or(|old| old.definition != definition) {
                self.install(level, face, self.allocate(level, definition)?);
            }
        }
        Ok(())
    }

    pub fn take_levels(&mut self, other: Self) {
        (self.levels, self.view) = (other.levels, None);
    }

    pub fn check_mutable(&self) -> GlResult {
        ensure!(self.immutable_levels.is_none(), InvalidOperation, "the texture's storage is immutable");
        self.check_has_no_handle()
    }

    pub fn check_has_no_handle(&self) -> GlResult {
        ensure!(!self.handles.is_held(), InvalidOperation, "the texture has a handle");
        Ok(())
    }

    /// The base level and the maximum level, as GL 4.6 §8.17 clamps them.
    pub fn level_range(&self) -> (usize, usize) {
        let (base, max) = (self.parameters.base_level as usize, self.parameters.max_level as usize);
        match self.immutable_levels {
            Some(count) => (base.min(count - 1), max.clamp(base.min(count - 1), count - 1)),
            None => (base, max),
        }
    }

    /// The levels after the base that a mipmap needs, each with its definition.
    pub fn mipmap_chain(&self, first: ImageDefinition) -> impl Iterator<Item = (usize, ImageDefinition)> + use<> {
        let ((base, max), target) = (self.level_range(), self.target);
        let end = (base + target.level_count(first.size)).min(max + 1).min(target.max_levels());
        (base + 1..end)
            .map(move |level| (level, ImageDefinition { size: target.minified(first.size, level - base), ..first }))
    }
}
