//! The switches of `glEnable`.

use super::SHADED;
use super::viewports::viewports;
use crate::gl::{self, GLenum};
use crate::limits::MAX_CLIP_PLANES;
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::state::texture::units::Units;
use crate::{GlError, GlResult};

pub fn clip_plane_bit(capability: GLenum) -> Option<u8> {
    let plane = capability.wrapping_sub(gl::CLIP_PLANE0) as usize;
    (plane < MAX_CLIP_PLANES).then(|| 1 << plane)
}

impl GlState {
    /// The capabilities that are one flag each, with what a change marks.
    pub(crate) fn flag(&mut self, capability: GLenum) -> Option<(&mut bool, Dirty)> {
        const PLAIN: Dirty = Dirty::PIPELINE;
        let legacy = self.has_fixed_function();
        let state = &mut self.pipeline;
        Some(match capability {
            gl::DEPTH_TEST => (&mut state.depth.test, PLAIN),
            gl::DEPTH_BOUNDS_TEST_EXT => (&mut state.depth.tests_bounds, PLAIN),
            gl::CULL_FACE => (&mut state.polygon.cull, PLAIN),
            gl::SAMPLE_SHADING => (&mut state.multisample.shading, PLAIN),
            gl::STENCIL_TEST => (&mut state.stencil.test, PLAIN),
            gl::BLEND_ADVANCED_COHERENT_KHR => (&mut state.color.coherent, Dirty::empty()),
            gl::DITHER => (&mut state.color.dither, Dirty::empty()),
            gl::COLOR_LOGIC_OP => (&mut state.color.logic_op, PLAIN),
            gl::FRAMEBUFFER_SRGB => (&mut state.color.srgb, Dirty::FRAMEBUFFER),
            gl::DEPTH_CLAMP => (&mut state.transform.depth_clamp, PLAIN),
            gl::LINE_SMOOTH => (&mut state.line.smooth, PLAIN),
            gl::POLYGON_SMOOTH => (&mut state.polygon.smooth, PLAIN),
            gl::POLYGON_OFFSET_POINT => (&mut state.polygon.offset[0], PLAIN),
            gl::POLYGON_OFFSET_LINE => (&mut state.polygon.offset[1], PLAIN),
            gl::POLYGON_OFFSET_FILL => (&mut state.polygon.offset[2], PLAIN),
            gl::MULTISAMPLE => (&mut state.multisample.enabled, PLAIN),
            gl::SAMPLE_ALPHA_TO_COVERAGE => (&mut state.multisample.alpha_to_coverage, PLAIN),
            gl::SAMPLE_ALPHA_TO_ONE => (&mut state.multisample.alpha_to_one, PLAIN),
            gl::SAMPLE_COVERAGE => (&mut state.multisample.coverage, PLAIN),
            gl::SAMPLE_MASK => (&mut state.multisample.mask, PLAIN),
            gl::PROGRAM_POINT_SIZE => (&mut state.program_point_size, SHADED),
            gl::RASTERIZER_DISCARD => (&mut state.rasterizer_discard, PLAIN),
            gl::TEXTURE_CUBE_MAP_SEAMLESS => (&mut state.seamless_cube_maps, Dirty::TEXTURES),
            gl::PRIMITIVE_RESTART => (&mut self.arrays.restart.enabled, Dirty::empty()),
            gl::PRIMITIVE_RESTART_FIXED_INDEX => (&mut self.arrays.restart.is_fixed, Dirty::empty()),
            gl::DEBUG_OUTPUT => (&mut self.debug.enabled, Dirty::empty()),
            gl::DEBUG_OUTPUT_SYNCHRONOUS => (&mut self.debug.synchronous, Dirty::empty()),
            _ if !legacy => return None,
            gl::INDEX_LOGIC_OP => (&mut state.color.index_logic_op, Dirty::empty()),
            gl::LINE_STIPPLE => (&mut state.line.stipple, PLAIN),
            gl::POLYGON_STIPPLE => (&mut state.polygon.stipple, PLAIN),
            gl::POINT_SMOOTH => (&mut state.point.smooth, PLAIN),
            gl::POINT_SPRITE => (&mut state.point.sprite, SHADED),
            gl::STENCIL_TEST_TWO_SIDE_EXT => (&mut state.stencil.two_side, PLAIN),
            _ => return None,
        })
    }

    pub(crate) fn set_enabled(&mut self, units: Units, capability: GLenum, enabled: bool) -> GlResult {
        if let Some((flag, dirty)) = self.flag(capability) {
            if std::mem::replace(flag, enabled) != enabled {
                self.dirty |= dirty;
            }
        } else if capability == gl::BLEND {
            self.change_outputs(None, |output| output.blend = enabled)?;
        } else if capability == gl::SCISSOR_TEST {
            set_state!(self, scissor.enabled = if enabled { u16::MAX } else { 0 });
        } else if let Some(bit) = clip_plane_bit(capability) {
            let others = self.pipeline.transform.clip_planes & !bit;
            set_state!(self, transform.clip_planes = if enabled { others | bit } else { others }, SHADED);
        } else if !self.has_fixed_function() {
            return Err(GlError::bad_enum("cap", capability));
        } else if self.client_state(self.bound_arrays_at(units.client), capability).is_some() {
            self.set_client_state(self.bound_arrays_at(units.client), capability, enabled)?;
        } else if self.assembly_set_enabled(capability, enabled).is_none() {
            self.legacy_set_enabled(units.texture, capability, enabled)?;
        }
        Ok(())
    }

    pub(crate) fn set_enabled_indexed(&mut self, target: GLenum, index: u32, enabled: bool) -> GlResult {
        match target {
            gl::BLEND => self.change_outputs(Some(index), |output| output.blend = enabled),
            gl::SCISSOR_TEST => {
                let (bit, all) = (1 << viewports(index, 1)?.start, self.pipeline.scissor.enabled);
                set_state!(self, scissor.enabled = if enabled { all | bit } else { all & !bit });
                Ok(())
            }
            _ => self.set_enabled(self.indexed_unit(target, index)?, target, enabled),
        }
    }
}
