//! What a draw asks of the state, and the errors that it raises.

pub(crate) mod modes;
pub(crate) mod pipeline;

use shader_ir::Stage;

use super::GlState;
use crate::GlResult;
use crate::objects::dirty::Dirty;

/// The positions of the set bits.
pub fn locations(mut mask: u32) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let location = (mask != 0).then(|| mask.trailing_zeros() as u8);
        mask &= mask.wrapping_sub(1);
        location
    })
}

impl GlState {
    /// A bit for each location whose array is enabled.
    pub(crate) fn enabled_arrays(&self) -> u32 {
        self.arrays.bound.enabled_locations()
    }

    /// How many components the array at an enabled location has.
    pub(crate) fn array_components(&self, location: u8) -> usize {
        self.arrays.bound.source(location).0.format.size.min(4) as usize
    }

    pub(crate) fn check_unmapped(&self, mask: u32) -> GlResult {
        for buffer in locations(mask).filter_map(|location| self.arrays.bound.source(location).1.buffer.as_ref()) {
            let mut buffer = buffer.lock();
            buffer.users |= Dirty::ARRAYS;
            buffer.check_unmapped()?;
        }
        Ok(())
    }

    pub(crate) fn check_views(&self) -> GlResult {
        let (views, program) = (self.framebuffers.target.views, &self.program);
        if let Some(executable) = program.executable_for(Stage::Vertex) {
            let declared = executable.interface.views.unwrap_or(1);
            ensure!(declared == views.max(1), InvalidOperation, "the framebuffer does not have {declared} views");
        }
        let has = |stage: Stage| program.executable_for(stage).is_some();
        let amplifies = views > 0 && [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].into_iter().any(has);
        ensure!(!amplifies, InvalidOperation, "multiview allows no tessellation and no geometry shader");
        Ok(())
    }
}
