//! Running compute shaders (GL 4.6 §19).

use super::indirect::words;
use crate::GlResult;
use crate::commands::Context;
use crate::objects::program::LIMITS;

fn is_within_limits(groups: [u32; 3]) -> bool {
    groups.into_iter().zip(LIMITS.work_group_count).all(|(count, limit)| count <= limit)
}

impl Context {
    fn dispatch(&mut self, groups: [u32; 3], local_size: Option<[u32; 3]>) -> GlResult {
        let program = self.backend.prepare_dispatch(&mut self.state, local_size)?;
        if self.condition_passes() && !groups.contains(&0) {
            let invocations = self.backend.renderer.dispatch(&program, groups);
            self.state.count_compute_invocations(invocations);
        }
        Ok(())
    }

    /// `glDispatchCompute`.
    pub fn dispatch_compute(&mut self, groups: [u32; 3]) -> GlResult {
        ensure!(is_within_limits(groups), InvalidValue, "{groups:?} work groups are too many");
        self.dispatch(groups, None)
    }

    /// `glDispatchComputeGroupSizeARB`.
    pub fn dispatch_compute_with_size(&mut self, x: u32, y: u32, z: u32, size: [u32; 3]) -> GlResult {
        ensure!(is_within_limits([x, y, z]), InvalidValue, "{:?} work groups are too many", [x, y, z]);
        let sides_fit = size.iter().zip(LIMITS.work_group_size).all(|(side, most)| (1..=most).contains(side));
        let fits = sides_fit && size.iter().product::<u32>() <= LIMITS.work_group_invocations;
        ensure!(fits, InvalidValue, "a work group cannot have the size {size:?}");
        self.dispatch([x, y, z], Some(size))
    }

    /// `glDispatchComputeIndirect`. Counts over the limits are no error here, and run nothing.
    pub fn dispatch_compute_indirect(&mut self, offset: isize) -> GlResult {
        ensure!(!self.is_compiling_list(), InvalidOperation, "a display list cannot hold it");
        ensure!(offset >= 0, InvalidValue, "indirect ({offset}) is negative");
        let groups = words(&self.read_arguments(
            self.state.buffers().dispatch_indirect.clone(),
            "dispatch indirect",
            offset,
            12,
        )?);
        self.dispatch(if is_within_limits(groups) { groups } else { [0; 3] }, None)
    }
}
