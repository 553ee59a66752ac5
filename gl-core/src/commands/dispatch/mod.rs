//! How an entry point reaches its method.
//!
//! A generated shim packs its arguments into words and hands them here with a description of the command. So the
//! rules that hold for every command are written once, and a display list can store any call.

pub(crate) mod payload;
pub(crate) mod window_system;
pub(crate) mod word;

use self::payload::Payload;
use super::Context;
use crate::GlResult;

/// Unpacks the words and calls the method. The words must be the command's arguments, as its contract requires.
pub type Body = unsafe fn(&mut Context, &[u64]) -> GlResult<u64>;

/// What a display list stores of a command.
#[derive(Clone, Copy)]
pub enum Listing {
    /// The command runs at once.
    Never,
    /// A draw from arrays, which compiles the vertices that it reads, or else its error.
    Vertices,
    Words,
    /// The words, and a copy of the data behind the pointer at this position.
    WithData(usize, fn(&[u64]) -> Payload),
}

pub struct Command {
    pub name: &'static str,
    /// The result of a call that fails.
    pub failure: u64,
    pub(crate) listing: Listing,
    body: Body,
    /// Its number among the commands that a context may lack, unless the driver alone calls it.
    gate: Option<u16>,
    /// A bit for each argument that is an enum which a context may lack.
    gated_arguments: u16,
    is_allowed_inside_primitives: bool,
}

impl Command {
    pub const fn new(name: &'static str, listing: Listing, body: Body) -> Self {
        Self { name, failure: 0, listing, body, gate: None, gated_arguments: 0, is_allowed_inside_primitives: false }
    }

    pub const fn gated(self, gate: u16, gated_arguments: u16) -> Self {
        Self { gate: Some(gate), gated_arguments, ..self }
    }

    /// It may come between `glBegin` and `glEnd`, and flushes batched vertices itself if it must.
    pub const fn inside_primitives(self) -> Self {
        Self { is_allowed_inside_primitives: true, ..self }
    }

    pub const fn failing_with(self, result: i64) -> Self {
        Self { failure: result as u64, ..self }
    }
}

/// The values behind the pointer of a command's `v` form.
///
/// # Safety
/// `values` is null or valid for a read.
#[inline(always)]
pub unsafe fn read_array<T: Copy>(values: *const T) -> GlResult<T> {
    ensure!(!values.is_null(), InvalidValue, "the pointer to the values is null");
    // SAFETY: the caller's promise.
    Ok(unsafe { values.read_unaligned() })
}

impl Context {
    /// Compiles the command into the open display list, or runs it, or both. An error is recorded.
    ///
    /// # Safety
    /// `words` are the command's arguments, and meet its specification's contract.
    #[inline]
    pub unsafe fn execute(&mut self, command: &'static Command, words: &[u64]) -> u64 {
        let _mode = lanes::FloatMode::enter_standard();
        if reserve::is_short() && !self.admit_in_shortage(command.name) {
            return command.failure;
        }
        // SAFETY: the caller's promise.
        unsafe {
            if !self.is_compiling_list() || self.compile_call(command, words) { self.run(command, words) } else { 0 }
        }
    }

    /// Runs the command now, and records its error.
    ///
    /// # Safety
    /// As for [`Self::execute`].
    #[inline]
    pub(super) unsafe fn run(&mut self, command: &'static Command, words: &[u64]) -> u64 {
        // SAFETY: the caller's promise.
        let result = self.admit(command, words).and_then(|()| unsafe { (command.body)(self, words) });
        if self.backend.checker.is_some() {
            self.deliver_reports();
        }
        result.unwrap_or_else(|error| {
            match command.listing {
                Listing::Vertices => self.refuse_vertex_command(command.name, error),
                _ => self.record_error(command.name, error),
            }
            command.failure
        })
    }

    #[inline]
    pub(super) fn admit(&mut self, command: &Command, words: &[u64]) -> GlResult {
        self.notice_fault();
        self.check_not_lost(command.name)?;
        if !command.is_allowed_inside_primitives {
            self.check_outside_primitive()?;
            self.flush_vertices();
        }
        self.begin_checked_command(command.name);
        command.gate.map_or(Ok(()), |gate| self.check_offered(gate))?;
        lanes::set_bits(u32::from(command.gated_arguments))
            .try_for_each(|at| self.state.caps().check_enum(words[at] as u32))
    }

    #[inline(always)]
    pub fn check_offered(&self, gate: u16) -> GlResult {
        self.state.caps().check_command(gate)
    }
}
