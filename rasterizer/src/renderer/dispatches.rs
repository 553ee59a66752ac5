//! Queues compute work.

use std::sync::{Arc, OnceLock};

use shader_ir::Stage;

use super::Renderer;
use super::leases::Leases;
use crate::ComputeProgram;
use crate::compute::Dispatch;
use crate::queue::Order;
use crate::settings::StageData;

/// A dispatch with no more invocations than this is run by the calling thread, if the queue is empty.
const TINY_INVOCATIONS: u64 = 256;

impl Renderer {
    /// Runs a grid of work groups, after all earlier work and before all later work. It gives the number of
    /// invocations.
    pub fn dispatch(&mut self, program: &Arc<ComputeProgram>, grid: [u32; 3]) -> u64 {
        self.close_pass();
        let data = StageData::clone(&self.settings.stages[Stage::Compute as usize]);
        let mut leases = Leases::default();
        leases.add_resources(&data.resources, &program.code);
        let (bound, faults) = (OnceLock::new(), Arc::clone(&self.fault));
        let dispatch = Dispatch { program: Arc::clone(program), data, bound, grid, faults };
        let (items, invocations) = (dispatch.items(), dispatch.invocations());
        let is_tiny = invocations <= TINY_INVOCATIONS && self.fence.is_done();
        let task = Box::new(move |item, scratch: &mut crate::queue::Scratch| dispatch.run(item, &mut scratch.compute));
        let order = if program.reads_what_it_writes { Order::WritesInTurn } else { Order::WritesBuffers };
        self.submit(items, order, leases.take(), is_tiny, task);
        self.limit_queue();
        invocations
    }
}
