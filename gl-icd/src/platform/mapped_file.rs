//! A file that the program imports as a memory object.

use std::fs::File;
use std::io::Error;
use std::ops::Range;
use std::os::fd::{BorrowedFd, FromRawFd, OwnedFd};
use std::ptr::NonNull;
use std::sync::Arc;

use gl_core::{MappedFile, Memory, OutOfMemory};

#[derive(Debug)]
struct Mapping {
    start: NonNull<u8>,
    /// Without the padding.
    len: usize,
}

// SAFETY: it is only an address, and `Memory` orders the use of what lies there.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

/// A [`gl_core::FileMapper`].
pub fn map(descriptor: i32, len: usize) -> Result<Arc<dyn MappedFile>, String> {
    if descriptor < 0 {
        return Err("it is negative".into());
    }
    // SAFETY: it is not -1, and is only duplicated, which fails cleanly if it is not open.
    let file = unsafe { BorrowedFd::borrow_raw(descriptor) }.try_clone_to_owned().map(File::from);
    let facts = file.and_then(|file| file.metadata()).map_err(|error| error.to_string())?;
    // Touching a page past a file's end would raise SIGBUS.
    if !facts.is_file() || facts.len() < len as u64 {
        return Err("it is not a regular file of at least that size".into());
    }
    let mmap = |address: *mut u8, len: usize, flags: i32, descriptor: i32| {
        // SAFETY: a fixed mapping only ever replaces pages that the first call reserved.
        let start =
            unsafe { libc::mmap(address.cast(), len, libc::PROT_READ | libc::PROT_WRITE, flags, descriptor, 0) };
        let start = NonNull::new(start.cast::<u8>()).filter(|_| start != libc::MAP_FAILED);
        start.ok_or_else(|| Error::last_os_error().to_string())
    };
    // The file is laid over anonymous pages, which leave it its padding.
    let anonymous = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    let mapping = Mapping { start: mmap(std::ptr::null_mut(), len + Memory::PADDING, anonymous, -1)?, len };
    mmap(mapping.start.as_ptr(), len, libc::MAP_SHARED | libc::MAP_FIXED, descriptor)?;
    // SAFETY: a successful import gives the descriptor to the driver.
    drop(unsafe { OwnedFd::from_raw_fd(descriptor) });
    Ok(Arc::new(mapping))
}

impl MappedFile for Mapping {
    fn view(self: Arc<Self>, range: Range<usize>) -> Result<Arc<Memory>, OutOfMemory> {
        assert!(range.start <= range.end && range.end <= self.len && range.start.is_multiple_of(16));
        // SAFETY: the range was just checked, padding follows the mapping, and the memory keeps both.
        unsafe { Memory::foreign(self.start.add(range.start), range.len(), true, self) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are ours, and no view of them is left.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.len + Memory::PADDING) };
    }
}
