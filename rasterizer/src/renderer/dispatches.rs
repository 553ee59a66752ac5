//! Queues compute work.

use std::sync::{Arc, OnceLock};

use shader_ir::Stage;
use work_queue::{Needs, Timeline};

use super::Renderer;
use super::uses::Uses;
use crate::ComputeProgram;
use crate::compute::Dispatch;
use crate::settings::StageData;

/// A dispatch with no more invocations than this is run by the calling thread, if nothing is in its way.
const TINY_INVOCATIONS: u64 = 256;

impl Renderer {
    /// Runs a grid of work groups, and gives the number of invocations.
    pub fn dispatch(&mut self, program: &Arc<ComputeProgram>, grid: [u32; 3]) -> u64 {
        let (data, mut uses) = (StageData::clone(&self.settings.stages[Stage::Compute as usize]), Uses::default());
        uses.add_resources(&self.settings, Stage::Compute, &program.code);
        let (bound, faults) = (OnceLock::new(), Arc::clone(&self.fault));
        let dispatch = Dispatch { program: Arc::clone(program), data, bound, grid, faults };
        let invocations = dispatch.invocations();
        // An invocation counts as a pixel does, so that the caller gets only a few large dispatches ahead.
        let bytes = uses.new_bytes + invocations.saturating_mul(4).min(Timeline::LEDGER_CAP as u64 / 4) as usize;
        let needs = Needs { uses: &uses.list(), after: &[], bytes, cause: "a dispatch" };
        self.submit(dispatch, needs, invocations <= TINY_INVOCATIONS);
        invocations
    }
}
