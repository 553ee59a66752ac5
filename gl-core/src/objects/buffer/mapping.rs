//! Mapping a buffer into the program's memory (GL 4.6 §6.3).

use std::ffi::c_void;
use std::ops::Range;

use rasterizer::{MapIntent, Renderer};

use super::{Buffer, Mapping};
use crate::{GlResult, gl};

impl Buffer {
    pub fn map(&mut self, renderer: &mut Renderer, range: Range<usize>, access: u32) -> GlResult<*mut c_void> {
        const NEEDS_STORAGE_FLAG: u32 =
            gl::MAP_READ_BIT | gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
        ensure!(self.mapping.is_none(), InvalidOperation, "the buffer is mapped already");
        let lacking = access & NEEDS_STORAGE_FLAG & !self.storage_flags;
        ensure!(lacking == 0, InvalidOperation, "the storage does not allow the access bits {lacking:#010x}");

        let has = |bit: u32| access & bit != 0;
        let is_whole = range.len() == self.memory.len();
        let may_rename = self.can_be_renamed();
        let gives_up_all = has(gl::MAP_INVALIDATE_BUFFER_BIT) || (has(gl::MAP_INVALIDATE_RANGE_BIT) && is_whole);
        let intent = match has(gl::MAP_WRITE_BIT) {
            false => MapIntent::Read,
            true if gives_up_all && may_rename => MapIntent::Replace,
            true if has(gl::MAP_UNSYNCHRONIZED_BIT) => MapIntent::Unsynchronized,
            true => MapIntent::Change,
        };
        renderer.prepare_mapping(&mut self.memory, range.clone(), intent, may_rename)?;
        self.mapping = Some(Mapping { range, access });

        Ok(self.mapped_pointer())
    }

    pub fn unmap(&mut self) -> GlResult {
        ensure!(self.mapping.take().is_some(), InvalidOperation, "the buffer is not mapped");
        Ok(())
    }

    /// How many bytes are mapped, if the program flushes them itself.
    pub fn flushable_len(&self) -> Option<usize> {
        let mapping = self.mapping.as_ref().filter(|mapping| mapping.access & gl::MAP_FLUSH_EXPLICIT_BIT != 0);
        mapping.map(|mapping| mapping.range.len())
    }

    pub fn check_range_unmapped(&self, range: &Range<usize>) -> GlResult {
        match &self.mapping {
            Some(mapping) if mapping.range.start < range.end && range.start < mapping.range.end => {
                self.check_unmapped()
            }
            _ => Ok(()),
        }
    }

    pub fn mapped_pointer(&self) -> *mut c_void {
        let start = |mapping: &Mapping| self.memory.as_ptr().wrapping_add(mapping.range.start).cast();
        self.mapping.as_ref().map_or(std::ptr::null_mut(), start)
    }
}
