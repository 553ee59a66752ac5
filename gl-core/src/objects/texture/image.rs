//! The boxes of a texture's images.

use texel::Region;

use super::object::ImageDefinition;
use super::target::{ImageTarget, TextureTarget};
use crate::GlResult;

/// One level of a texture, or one face of that level.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub level: usize,
    pub face: Option<u32>,
}

impl Place {
    pub fn new(target: ImageTarget, level: i32) -> GlResult<Self> {
        Ok(Self { level: target.texture.check_level(level)?, face: target.face })
    }
}

/// The part of a box that is not border.
#[derive(Clone, Copy, Debug)]
pub struct Interior {
    /// Along the API's axes.
    pub region: Region,
    /// Where it starts in the box.
    pub skipped: [u32; 3],
}

impl ImageDefinition {
    /// Checks that a box is inside the image. `None` if it has no texels but those of the border.
    pub fn interior(&self, target: TextureTarget, origin: [i32; 3], size: [u32; 3]) -> GlResult<Option<Interior>> {
        let mut interior = Interior { region: Region::default(), skipped: [0; 3] };
        for axis in 0..3 {
            let (side, border) = (i64::from(self.size[axis]), i64::from(self.borders(target)[axis]));
            let (start, end) = (i64::from(origin[axis]), i64::from(origin[axis]) + i64::from(size[axis]));
            ensure!(
                start >= -border && end <= side + border,
                InvalidValue,
                "{size:?} texels at {origin:?} are not all inside the image"
            );
            interior.region.origin[axis] = start.max(0) as u32;
            interior.region.size[axis] = (end.min(side) - start.max(0)).max(0) as u32;
            interior.skipped[axis] = (-start).max(0) as u32;
        }
        Ok((!interior.region.size.contains(&0)).then_some(interior))
    }

    pub fn has_whole_blocks(&self, Region { origin, size }: Region) -> bool {
        let block = self.format.codec.map_or([1; 2], |codec| codec.block_size());
        let ends_well =
            |axis: usize| size[axis].is_multiple_of(block[axis]) || origin[axis] + size[axis] == self.size[axis];
        (0..2).all(|axis| origin[axis].is_multiple_of(block[axis]) && ends_well(axis))
    }

    /// The same as `interior`, for a box that is to be written.
    pub fn written_interior(
        &self,
        target: TextureTarget,
        origin: [i32; 3],
        size: [u32; 3],
    ) -> GlResult<Option<Interior>> {
        let interior = self.interior(target, origin, size)?;
        let is_aligned = interior.is_none_or(|interior| self.has_whole_blocks(interior.region));
        ensure!(is_aligned, InvalidOperation, "the box is not made of whole blocks");
        Ok(interior)
    }

    /// The interior of the whole image with its border.
    pub fn whole(&self, target: TextureTarget) -> Option<Interior> {
        let interior = Interior { region: Region { origin: [0; 3], size: self.size }, skipped: self.borders(target) };
        (!self.size.contains(&0)).then_some(interior)
    }
}
