//! Sync objects (GL 4.6 §4.1).

use std::sync::atomic::Ordering;
use std::time::Duration;

use rasterizer::Fence;

use crate::abi::Out;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

impl Context {
    fn fence(&self, sync: usize) -> GlResult<Fence> {
        let fence = u32::try_from(sync).ok().and_then(|name| self.state.shared().fences.lock().get(name).cloned());
        fence.ok_or_else(|| gl_error!(InvalidValue, "{sync:#010x} is not a sync object"))
    }

    /// `glFenceSync`.
    pub fn fence_sync(&mut self, condition: GLenum, flags: u32) -> GlResult<usize> {
        ensure!(condition == gl::SYNC_GPU_COMMANDS_COMPLETE, InvalidEnum, "condition ({condition:#06x}) is unknown");
        ensure!(flags == 0, InvalidValue, "flags ({flags:#010x}) is not zero");
        let fence = self.submit_work();
        let mut fences = self.state.shared().fences.lock();
        let name = fences.reserve();
        fences.insert(name, fence);
        Ok(name as usize)
    }

    /// `glIsSync`.
    pub fn is_sync(&mut self, sync: usize) -> bool {
        self.fence(sync).is_ok()
    }

    /// `glDeleteSync`.
    pub fn delete_sync(&mut self, sync: usize) -> GlResult {
        if sync != 0 {
            self.fence(sync)?;
            self.state.shared().fences.lock().remove(sync as u32);
        }
        Ok(())
    }

    /// `glClientWaitSync`.
    pub fn client_wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> GLenum {
        let check = || {
            ensure!(flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0, InvalidValue, "flags ({flags:#010x}) has unknown bits");
            self.fence(sync)
        };
        match check() {
            Ok(fence) if fence.is_done() => gl::ALREADY_SIGNALED,
            Ok(fence) if fence.wait_at_most(Duration::from_nanos(timeout), "glClientWaitSync") => {
                gl::CONDITION_SATISFIED
            }
            Ok(_) => gl::TIMEOUT_EXPIRED,
            Err(error) => {
                self.record_error("glClientWaitSync", error);
                gl::WAIT_FAILED
            }
        }
    }

    /// `glWaitSync`.
    pub fn wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> GlResult {
        let fence = self.fence(sync)?;
        ensure!(flags == 0 && timeout == u64::MAX, InvalidValue, "flags must be zero and timeout GL_TIMEOUT_IGNORED");
        // The queue orders whatever shares storage. Only objects that alias one memory object are hidden from it.
        if self.state.is_sharing() && self.state.shared().has_imported_memory.load(Ordering::Relaxed) {
            fence.wait("glWaitSync");
        }
        Ok(())
    }

    /// `glGetSynciv`.
    pub fn get_sync(&mut self, sync: usize, name: GLenum, capacity: i32, length: Out<i32>, out: Out<u32>) -> GlResult {
        let fence = self.fence(sync)?;
        ensure!(capacity >= 0, InvalidValue, "count ({capacity}) is negative");
        let value = match name {
            gl::OBJECT_TYPE => gl::SYNC_FENCE,
            gl::SYNC_CONDITION => gl::SYNC_GPU_COMMANDS_COMPLETE,
            gl::SYNC_FLAGS => 0,
            gl::SYNC_STATUS if fence.wait_at_most(Duration::ZERO, "glGetSynciv") => gl::SIGNALED,
            gl::SYNC_STATUS => gl::UNSIGNALED,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.fill((capacity > 0).then_some(value));
        length.set(0, capacity.min(1));
        Ok(())
    }
}
