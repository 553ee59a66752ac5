//! Stands in for gl-icd's dispatcher, with no panic barrier, so that a panic reaches the fuzzer.

use std::cell::RefCell;

use gl_core::command::Command;
use gl_core::{Context, ContextConfig, GlResult, Host};

thread_local! {
    static CONTEXT: RefCell<Option<Box<Context>>> = const { RefCell::new(None) };
}

pub fn start_new_context() {
    CONTEXT.set(Context::new(ContextConfig::default(), None, Host::default()));
}

/// # Safety
/// `words` are the command's arguments, and meet the specification's contract.
pub unsafe fn execute(command: &'static Command, words: &[u64]) -> u64 {
    // SAFETY: the caller's promise.
    CONTEXT.with_borrow_mut(|context| context.as_mut().map_or(0, |context| unsafe { context.execute(command, words) }))
}

pub use {execute as execute_and_show, execute as execute_viewport};

pub fn specify_vertex(name: &'static str, _gate: u16, body: impl FnOnce(&mut Context) -> GlResult) {
    CONTEXT.with_borrow_mut(|context| {
        if let Some(context) = context
            && let Err(error) = body(context)
        {
            context.refuse_vertex_command(name, error);
        }
    });
}
