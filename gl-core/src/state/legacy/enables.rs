//! The capabilities of fixed function.

use super::coordinate_unit;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::dirty::Dirty;
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;
use crate::{GlError, GlResult};

/// Runs of capabilities: the first, how many there are, and the attribute group that saves them.
const GLOBAL: [(GLenum, u32, u32); 14] = [
    (gl::LIGHT0, 8, gl::LIGHTING_BIT),
    (gl::LIGHTING, 1, gl::LIGHTING_BIT),
    (gl::COLOR_MATERIAL, 1, gl::LIGHTING_BIT),
    (gl::NORMALIZE, 1, gl::TRANSFORM_BIT),
    (gl::RESCALE_NORMAL, 1, gl::TRANSFORM_BIT),
    (gl::RASTER_POSITION_UNCLIPPED_IBM, 1, gl::TRANSFORM_BIT),
    (gl::FOG, 1, gl::FOG_BIT),
    (gl::COLOR_SUM, 1, gl::FOG_BIT),
    (gl::ALPHA_TEST, 1, gl::COLOR_BUFFER_BIT),
    (gl::AUTO_NORMAL, 1, gl::EVAL_BIT),
    (gl::MAP1_COLOR_4, 9, gl::EVAL_BIT),
    (gl::MAP2_COLOR_4, 9, gl::EVAL_BIT),
    (gl::FRAGMENT_SHADER_ATI, 1, gl::ENABLE_BIT),
    (gl::VERTEX_PROGRAM_TWO_SIDE, 1, gl::ENABLE_BIT),
];

/// GL 2.1 §3.8.16: in order of precedence.
const TARGETS: [TextureTarget; 5] =
    [TextureTarget::Cube, TextureTarget::D3, TextureTarget::Rectangle, TextureTarget::D2, TextureTarget::D1];

#[derive(Clone, Copy, Default)]
pub(crate) struct Enables {
    global: u64,
    /// A bit for each of `TARGETS`, and then for each generated coordinate.
    units: [u16; MAX_TEXTURE_COORDS],
}

#[inline]
fn global_bit(capability: GLenum) -> Option<u64> {
    let mut position = 0;
    for (first, count, _) in GLOBAL {
        if (first..first + count).contains(&capability) {
            return Some(1 << (position + capability - first));
        }
        position += count;
    }
    None
}

fn unit_bit(capability: GLenum) -> Option<u16> {
    match capability {
        gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => Some(1 << (TARGETS.len() as u32 + capability - gl::TEXTURE_GEN_S)),
        _ => TARGETS.iter().position(|&target| target as GLenum == capability).map(|position| 1 << position),
    }
}

impl Enables {
    /// For a capability that does not belong to a texture unit.
    #[inline]
    pub fn has(&self, capability: GLenum) -> bool {
        global_bit(capability).is_some_and(|bit| self.global & bit != 0)
    }

    /// A bit for each light.
    pub fn lights(&self) -> u8 {
        self.global as u8
    }

    /// The enabled target that takes precedence.
    #[inline]
    pub fn texture(&self, unit: usize) -> Option<TextureTarget> {
        TARGETS.get(self.units[unit].trailing_zeros() as usize).copied()
    }

    /// A bit for each of the unit's coordinates that is generated.
    #[inline]
    pub fn generated(&self, unit: usize) -> u16 {
        self.units[unit] >> TARGETS.len()
    }

    /// Takes back the capabilities that belong to the attribute groups in `mask`.
    pub fn restore(&mut self, saved: &Self, mask: u32) {
        let groups = GLOBAL.iter().filter(|run| mask & (run.2 | gl::ENABLE_BIT) != 0);
        let bits: u64 = groups.flat_map(|&(first, count, _)| first..first + count).filter_map(global_bit).sum();
        self.global = self.global & !bits | saved.global & bits;
        if mask & (gl::TEXTURE_BIT | gl::ENABLE_BIT) != 0 {
            self.units = saved.units;
        }
    }
}

impl GlState {
    /// `None` if there is no such capability.
    pub(crate) fn legacy_is_enabled(&self, unit: usize, capability: GLenum) -> Option<bool> {
        let enables = self.has_fixed_function().then_some(&self.legacy.enables)?;
        let of_unit = |bit: u16| enables.units.get(unit).is_some_and(|unit| unit & bit != 0);
        global_bit(capability).map(|bit| enables.global & bit != 0).or_else(|| unit_bit(capability).map(of_unit))
    }

    /// The capabilities that no other table knows.
    pub(in crate::state) fn legacy_set_enabled(&mut self, unit: usize, capability: GLenum, enabled: bool) -> GlResult {
        let was_enabled =
            self.legacy_is_enabled(unit, capability).ok_or_else(|| GlError::bad_enum("cap", capability))?;
        if let Some(bit) = unit_bit(capability) {
            let unit = coordinate_unit(unit)?;
            self.legacy.enables.units[unit] ^= if was_enabled == enabled { 0 } else { bit };
        } else if let Some(bit) = global_bit(capability).filter(|_| was_enabled != enabled) {
            self.settle_color_material();
            self.legacy.enables.global ^= bit;
        }
        if was_enabled != enabled {
            self.dirty |= Dirty::FIXED_FUNCTION | Dirty::STATE_CONSTANTS;
        }
        Ok(())
    }
}
