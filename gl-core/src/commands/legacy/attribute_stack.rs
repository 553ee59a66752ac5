//! The server attribute stack (GL 2.1 §6.1.15).

use crate::GlResult;
use crate::commands::Context;

pub const MAX_ATTRIB_STACK_DEPTH: usize = 16;

impl Context {
    /// `glPushAttrib`.
    pub fn push_attrib(&mut self, mask: u32) -> GlResult {
        ensure!(
            self.state.legacy().attribute_stack.len() < MAX_ATTRIB_STACK_DEPTH,
            StackOverflow,
            "the stack holds {MAX_ATTRIB_STACK_DEPTH} entries"
        );
        self.state.push_attrib(mask);
        Ok(())
    }

    /// `glPopAttrib`.
    pub fn pop_attrib(&mut self) -> GlResult {
        self.state.pop_attrib()
    }

    /// Takes the attribute groups in `mask` from another context.
    pub fn copy_attributes_from(&mut self, source: &mut Self, mask: u32) {
        source.flush_vertices();
        self.state.restore(source.state.save(mask));
    }
}
