//! Memory that a display server reads frames from.

use std::os::fd::{FromRawFd, OwnedFd};

pub struct SharedMemory {
    address: *mut u32,
    words: usize,
}

// SAFETY: the mapping belongs to this value alone within the process.
unsafe impl Send for SharedMemory {}

impl SharedMemory {
    /// The descriptor is for the server. It names the same memory in every container, which a System V key does not.
    pub fn new(words: usize) -> Option<(Self, OwnedFd)> {
        // SAFETY: plain system calls on a new descriptor, with each result checked.
        let (file, address) = unsafe {
            let descriptor = libc::memfd_create(c"ferrogl-window".as_ptr(), libc::MFD_CLOEXEC);
            let file = (descriptor >= 0).then(|| OwnedFd::from_raw_fd(descriptor))?;
            if libc::ftruncate(descriptor, (words * 4) as libc::off_t) != 0 {
                return None;
            }
            let access = libc::PROT_READ | libc::PROT_WRITE;
            (file, libc::mmap(std::ptr::null_mut(), words * 4, access, libc::MAP_SHARED, descriptor, 0))
        };
        (address != libc::MAP_FAILED).then(|| (Self { address: address.cast(), words }, file))
    }

    pub fn words(&mut self) -> &mut [u32] {
        // SAFETY: the mapping is this long, and the server only reads it.
        unsafe { std::slice::from_raw_parts_mut(self.address, self.words) }
    }
}

impl Drop for SharedMemory {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing borrows it.
        unsafe { libc::munmap(self.address.cast(), self.words * 4) };
    }
}
