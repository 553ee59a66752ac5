//! The compiler's own bounds, which keep any input from exhausting the stack, memory or time.
//! docs/shaders.md lists them for users.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::log::{Result, error};
use crate::memory::SHORTAGE;

/// Tokens in a shader, before and after macro expansion.
pub const MAX_TOKENS: usize = 2 << 20;
/// Tokens that macro expansion may copy, counting the ones that are expanded again.
pub const MAX_EXPANSION_WORK: usize = 4 << 20;
/// Bytes that `#include` brings in, where each string counts as at least the second.
pub const MAX_INCLUDED_BYTES: usize = 32 << 20;
pub const MIN_INCLUDE_BYTES: usize = 1 << 10;
/// Includes within includes, macro calls within macro arguments, and parentheses or signs in `#if`.
pub const MAX_PREPROCESSOR_NESTING: usize = 64;
/// Bytes in a name or a number.
pub const MAX_TOKEN_LENGTH: usize = 32 << 10;
/// Bytes in the name of a member, a uniform, an input or an output, which reflection repeats for each element.
pub const MAX_REFLECTED_NAME_LENGTH: usize = 1024;
/// Expressions and statements within each other. Each term of a sum counts as a level.
pub const MAX_SYNTAX_DEPTH: u32 = 4096;
/// The same, once functions are inlined.
pub const MAX_INLINED_DEPTH: u32 = 2 * MAX_SYNTAX_DEPTH;
/// Branches and loops within each other, once functions are inlined.
pub const MAX_CONTROL_DEPTH: u32 = 256;
/// Arrays and structures within each other.
pub const MAX_TYPE_DEPTH: u32 = 32;
/// Scalars in any type, which is enough for the largest storage block.
pub const MAX_TYPE_SCALARS: u32 = 1 << 26;
/// Scalars in any other variable, or in a function's result.
pub const MAX_VALUE_SCALARS: u32 = 1 << 20;
/// Words in all the arrays of one stage that are neither constant nor uniform.
pub const MAX_ARRAY_WORDS: usize = 1 << 18;
/// Members of one structure or block.
pub const MAX_MEMBERS: usize = 4096;
/// Inputs and outputs that one shader declares, used or not.
pub const MAX_VARYINGS: usize = 1024;
/// Functions with one name.
pub const MAX_OVERLOADS: usize = 1024;
/// Scalars that the expressions of one stage may produce, once functions are inlined.
pub const MAX_STAGE_WORK: usize = 4 << 20;

/// Room for the recursion that the depths above allow.
const BASE_STACK_BYTES: usize = 32 << 20;

/// Runs `job` on a stack of its own, since the caller's may be small. A panic becomes an error.
///
/// A thread gives that stack, and keeps the compiler apart from whatever the host does with its own stacks and signals.
/// In a process that may start none, the calling thread switches stacks instead.
pub fn on_large_stack<T: Send>(extra_bytes: usize, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let (bytes, mut job) = (BASE_STACK_BYTES + extra_bytes, Some(job));
    let mut run = || {
        let outcome = job.take().and_then(|job| catch_unwind(AssertUnwindSafe(job)).ok());
        outcome.unwrap_or_else(|| Err(error!("internal compiler error")))
    };
    let outcome = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name("ferrogl-glsl".into()).stack_size(bytes);
        builder.spawn_scoped(scope, &mut run).ok()?.join().ok()
    });
    #[cfg(unix)]
    let outcome =
        outcome.or_else(|| Some(corosensei::on_stack(corosensei::stack::DefaultStack::new(bytes).ok()?, run)));
    outcome.unwrap_or_else(|| Err(error!("the compiler could not get its stack; {SHORTAGE}")))
}
