//! What the attribute stacks keep of the state outside `legacy` (GL 4.6 compatibility §21.6).

use crate::GlResult;
use crate::commands::Context;

pub(crate) const MAX_CLIENT_ATTRIB_STACK_DEPTH: usize = 16;

impl Context {
    /// `glPushClientAttrib`.
    pub fn push_client_attrib(&mut self, mask: u32) -> GlResult {
        ensure!(self.state.client_stack().len() < MAX_CLIENT_ATTRIB_STACK_DEPTH, StackOverflow, "the stack is full");
        self.state.push_client_attrib(mask);
        Ok(())
    }

    /// `glPopClientAttrib`.
    pub fn pop_client_attrib(&mut self) -> GlResult {
        self.state.pop_client_attrib()
    }
}
