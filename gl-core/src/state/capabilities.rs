//! `glEnable` and its relatives.

use super::SHADED;
use super::viewports::viewports;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_CLIP_PLANES, MAX_DRAW_BUFFERS};
use crate::{Context, Dirty, GlError, GlResult};

fn clip_plane_bit(capability: GLenum) -> Option<u8> {
    let plane = capability.wrapping_sub(gl::CLIP_PLANE0) as usize;
    (plane < MAX_CLIP_PLANES).then(|| 1 << plane)
}

impl Context {
    /// The capabilities that are one flag each, with what a change marks.
    fn flag(&mut self, capability: GLenum) -> Option<(&mut bool, Dirty)> {
        const PLAIN: Dirty = Dirty::PIPELINE;
        let legacy = self.has_fixed_function();
        let state = &mut self.state;
        Some(match capability {
            gl::DEPTH_TEST => (&mut state.depth.test, PLAIN),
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

    pub(crate) fn set_enabled(&mut self, capability: GLenum, enabled: bool) -> GlResult {
        if let Some((flag, dirty)) = self.flag(capability) {
            if std::mem::replace(flag, enabled) != enabled {
                self.dirty |= dirty;
            }
        } else if capability == gl::BLEND {
            self.change_outputs(None, |output| output.blend = enabled)?;
        } else if capability == gl::SCISSOR_TEST {
            set_state!(self, scissor.enabled = if enabled { u16::MAX } else { 0 });
        } else if let Some(bit) = clip_plane_bit(capability) {
            let others = self.state.transform.clip_planes & !bit;
            set_state!(self, transform.clip_planes = if enabled { others | bit } else { others }, SHADED);
        } else if !self.has_fixed_function() {
            return Err(GlError::bad_enum("cap", capability));
        } else if self.client_state(capability).is_some() {
            self.set_client_state(capability, enabled)?;
        } else if self.assembly_set_enabled(capability, enabled).is_none() {
            self.legacy_set_enabled(capability, enabled)?;
        }
        Ok(())
    }

    /// `None` if there is no such capability.
    pub(crate) fn capability(&mut self, capability: GLenum) -> Option<bool> {
        if let Some((flag, _)) = self.flag(capability) {
            Some(*flag)
        } else if capability == gl::BLEND {
            Some(self.state.color.outputs[0].blend)
        } else if capability == gl::SCISSOR_TEST {
            Some(self.state.scissor.enabled & 1 != 0)
        } else if let Some(bit) = clip_plane_bit(capability) {
            Some(self.state.transform.clip_planes & bit != 0)
        } else if self.has_fixed_function() {
            self.client_state(capability)
                .or_else(|| self.assembly_is_enabled(capability))
                .or_else(|| self.legacy_is_enabled(capability))
        } else {
            None
        }
    }

    /// `glEnable`.
    pub fn enable(&mut self, cap: GLenum) -> GlResult {
        self.set_enabled(cap, true)
    }

    /// `glDisable`.
    pub fn disable(&mut self, cap: GLenum) -> GlResult {
        self.set_enabled(cap, false)
    }

    /// `glIsEnabled`.
    pub fn is_enabled(&mut self, cap: GLenum) -> GlResult<bool> {
        self.capability(cap).ok_or_else(|| GlError::bad_enum("cap", cap))
    }

    fn set_enabled_indexed(&mut self, target: GLenum, index: u32, enabled: bool) -> GlResult {
        match target {
            gl::BLEND => self.change_outputs(Some(index), |output| output.blend = enabled),
            gl::SCISSOR_TEST => {
                let (bit, all) = (1 << viewports(index, 1)?.start, self.state.scissor.enabled);
                set_state!(self, scissor.enabled = if enabled { all | bit } else { all & !bit });
                Ok(())
            }
            _ => self.with_unit_state(target, index, |context| context.set_enabled(target, enabled)),
        }
    }

    /// `glEnablei`.
    pub fn enable_indexed(&mut self, target: GLenum, index: u32) -> GlResult {
        self.set_enabled_indexed(target, index, true)
    }

    /// `glDisablei`.
    pub fn disable_indexed(&mut self, target: GLenum, index: u32) -> GlResult {
        self.set_enabled_indexed(target, index, false)
    }

    /// `glIsEnabledi`.
    pub fn is_enabled_indexed(&mut self, target: GLenum, index: u32) -> GlResult<bool> {
        match target {
            gl::BLEND => {
                ensure!((index as usize) < MAX_DRAW_BUFFERS, InvalidValue, "there is no draw buffer {index}");
                Ok(self.state.color.outputs[index as usize].blend)
            }
            gl::SCISSOR_TEST => Ok(self.state.scissor.enabled >> viewports(index, 1)?.start & 1 != 0),
            _ => self.with_unit_state(target, index, |context| context.is_enabled(target)),
        }
    }
}
