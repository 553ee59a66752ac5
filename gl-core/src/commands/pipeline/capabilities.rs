//! `glEnable` and its relatives.

use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::state::pipeline::capabilities::clip_plane_bit;
use crate::state::pipeline::viewports::viewports;
use crate::state::texture::units::Units;
use crate::{GlError, GlResult};

impl Context {
    /// `None` if there is no such capability.
    pub(crate) fn capability(&mut self, units: Units, capability: GLenum) -> Option<bool> {
        if let Some((flag, _)) = self.state.flag(capability) {
            Some(*flag)
        } else if capability == gl::BLEND {
            Some(self.state.pipeline().color.outputs[0].blend)
        } else if capability == gl::SCISSOR_TEST {
            Some(self.state.pipeline().scissor.enabled & 1 != 0)
        } else if let Some(bit) = clip_plane_bit(capability) {
            Some(self.state.pipeline().transform.clip_planes & bit != 0)
        } else if self.state.has_fixed_function() {
            self.state
                .client_state(self.state.bound_arrays_at(units.client), capability)
                .or_else(|| self.state.assembly_is_enabled(capability))
                .or_else(|| self.state.legacy_is_enabled(units.texture, capability))
        } else {
            None
        }
    }

    /// `glEnable`.
    pub fn enable(&mut self, cap: GLenum) -> GlResult {
        self.state.set_enabled(self.active_units(), cap, true)
    }

    /// `glDisable`.
    pub fn disable(&mut self, cap: GLenum) -> GlResult {
        self.state.set_enabled(self.active_units(), cap, false)
    }

    /// `glIsEnabled`.
    pub fn is_enabled(&mut self, cap: GLenum) -> GlResult<bool> {
        self.is_enabled_on(self.active_units(), cap)
    }

    fn is_enabled_on(&mut self, units: Units, cap: GLenum) -> GlResult<bool> {
        self.capability(units, cap).ok_or_else(|| GlError::bad_enum("cap", cap))
    }

    /// `glEnablei`.
    pub fn enable_indexed(&mut self, target: GLenum, index: u32) -> GlResult {
        self.state.set_enabled_indexed(target, index, true)
    }

    /// `glDisablei`.
    pub fn disable_indexed(&mut self, target: GLenum, index: u32) -> GlResult {
        self.state.set_enabled_indexed(target, index, false)
    }

    /// `glIsEnabledi`.
    pub fn is_enabled_indexed(&mut self, target: GLenum, index: u32) -> GlResult<bool> {
        match target {
            gl::BLEND => {
                ensure!((index as usize) < MAX_DRAW_BUFFERS, InvalidValue, "there is no draw buffer {index}");
                Ok(self.state.pipeline().color.outputs[index as usize].blend)
            }
            gl::SCISSOR_TEST => Ok(self.state.pipeline().scissor.enabled >> viewports(index, 1)?.start & 1 != 0),
            _ => self.is_enabled_on(self.state.indexed_unit(target, index)?, target),
        }
    }
}
