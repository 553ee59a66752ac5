//! Messages on their way to the program's callback. It may call GL, so it runs only once the context is not borrowed.

use std::ffi::{c_char, c_void};

use super::message::Message;
use crate::gl::GLenum;

/// Only a long display list of errors gives so many in one command.
const MAX_WAITING_MESSAGES: usize = 1 << 16;

type DebugProc = unsafe extern "system" fn(GLenum, GLenum, u32, GLenum, i32, *const c_char, *const c_void);

#[derive(Default)]
pub struct DebugCallback {
    /// Addresses, as the program gave them.
    pub function: usize,
    pub parameter: usize,
    pub waiting: Vec<Message>,
}

impl DebugCallback {
    #[inline(always)]
    pub fn has_messages(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn queue(&mut self, message: Message) {
        if self.waiting.len() < MAX_WAITING_MESSAGES {
            self.waiting.push(message);
        }
    }

    /// # Safety
    /// The function is a `GLDEBUGPROC`, as `glDebugMessageCallback` requires, and no reference to the context is live.
    #[cold]
    pub unsafe fn deliver(self) {
        // SAFETY: the caller's promise. Null becomes `None`.
        let Some(function) = (unsafe { std::mem::transmute::<usize, Option<DebugProc>>(self.function) }) else {
            return;
        };
        for Message { source, kind, id, severity, mut text } in self.waiting {
            let len = text.len() as i32;
            text.push(0);
            // SAFETY: the text is alive and ends in a NUL.
            unsafe {
                function(
                    source as GLenum,
                    kind as GLenum,
                    id,
                    severity as GLenum,
                    len,
                    text.as_ptr().cast(),
                    self.parameter as _,
                )
            };
        }
    }
}
