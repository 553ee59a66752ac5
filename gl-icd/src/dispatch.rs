//! Takes a GL call to this thread's context, behind the panic barrier. With no context, a call does nothing.

use gl_core::command::{Command, Word};
use gl_core::{Context, ErrorCode, GlError, GlResult};

use crate::barrier::guard;
use crate::context_slot;
use crate::platform::{self, current};

/// # Safety
/// `context` is null, or stays alive and unused by other threads until this is next called.
pub unsafe fn set_context(context: *mut Context) {
    context_slot::set(context);
}

#[inline(always)]
pub fn with_context<T>(body: impl FnOnce(&mut Context) -> T) -> Option<T> {
    // SAFETY: `set_context`'s contract, and no caller nests these calls.
    unsafe { context_slot::get().as_mut() }.map(body)
}

/// # Safety
/// `words` are the command's arguments, and meet the specification's contract.
#[inline(never)]
pub unsafe fn execute(command: &'static Command, words: &[u64]) -> u64 {
    let _call = work_queue::stats::Call::enter(command.name);
    let result = with_context(|context| {
        // SAFETY: the caller's promise.
        guard(None, || Some(unsafe { context.execute(command, words) })).or_else(|| {
            report_panic(context, command.name);
            None
        })
    });
    run_callbacks();
    result.flatten().unwrap_or(command.failure)
}

#[inline(always)]
fn run_callbacks() {
    if with_context(|context| context.has_callbacks()) == Some(true) {
        link_through_cache();
        deliver_messages();
    }
}

/// The cache's callbacks may call GL, so they run between two borrows of the context.
#[cold]
fn link_through_cache() {
    let Some(link) = with_context(Context::take_cached_link).flatten() else { return };
    let linked = guard(None, || Some(link.run()));
    with_context(|context| {
        if guard(None, || linked.map(|linked| context.finish_cached_link(linked))).is_none() {
            report_panic(context, "a link");
        }
    });
}

#[cold]
fn deliver_messages() {
    if let Some(callback) = with_context(Context::take_debug_messages).flatten() {
        // SAFETY: the program gave the function to `glDebugMessageCallback`, and the context's borrow has ended.
        unsafe { callback.deliver() };
    }
}

/// For the commands after which drawing to the front buffer must be visible.
///
/// # Safety
/// As for [`execute`].
pub unsafe fn execute_and_show(command: &'static Command, words: &[u64]) -> u64 {
    // SAFETY: the caller's promise.
    let result = unsafe { execute(command, words) };
    guard((), current::show_front);
    result
}

/// X tells only the program about a resize, and the program then sets the viewport.
///
/// # Safety
/// As for [`execute`].
pub unsafe fn execute_viewport(command: &'static Command, words: &[u64]) -> u64 {
    guard((), || current::expect_size([words[2], words[3]].map(u32::from_word)));
    // SAFETY: the caller's promise.
    unsafe { execute(command, words) }
}

/// The short path of `glVertex` and its kin, which need no flush and compile themselves into display lists.
#[inline(always)]
pub fn specify_vertex(name: &'static str, gate: u16, body: impl FnOnce(&mut Context) -> GlResult) {
    let outcome =
        with_context(|context| guard(None, || Some(context.check_offered(gate).and_then(|()| body(context)))));
    match outcome {
        None | Some(Some(Ok(()))) => {}
        Some(failure) => report_failure(name, failure),
    }
}

#[cold]
fn report_failure(name: &'static str, failure: Option<GlResult>) {
    with_context(|context| match failure {
        Some(Err(error)) => guard((), || context.refuse_vertex_command(name, error)),
        _ => report_panic(context, name),
    });
    deliver_messages();
}

#[cold]
fn report_panic(context: &mut Context, name: &str) {
    let error = GlError::new(ErrorCode::OutOfMemory, format_args!("the command failed inside the driver"));
    guard((), || context.record_error(name, error));
}

pub fn refuse_unbuilt(name: &str) {
    let error = GlError::new(ErrorCode::InvalidOperation, format_args!("FerroGL has not built this command"));
    guard((), || {
        if name.starts_with("glX") || with_context(|context| context.record_error(name, error)).is_none() {
            platform::log(format_args!("{name} is not built"));
        }
    });
    deliver_messages();
}
