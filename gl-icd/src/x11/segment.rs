//! Memory that is shared with the X server through MIT-SHM.

use x11rb::connection::Connection;
use x11rb::protocol::shm::ConnectionExt;
use x11rb::xcb_ffi::XCBConnection;

pub struct Segment {
    pub id: u32,
    address: *mut u32,
    words: usize,
}

// SAFETY: the mapping belongs to this value alone within the process.
unsafe impl Send for Segment {}

impl Segment {
    /// Nothing if the server is remote, lacks the extension or may not see our memory.
    pub fn attach(connection: &XCBConnection, words: usize) -> Option<Self> {
        use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

        // A descriptor names the same memory in every container, which a System V key does not.
        let version = connection.shm_query_version().ok()?.reply().ok()?;
        if (version.major_version, version.minor_version) < (1, 2) || !is_local(connection.as_raw_fd()) {
            return None;
        }
        let id = connection.generate_id().ok()?;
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
        let segment = (address != libc::MAP_FAILED).then(|| Self { id, address: address.cast(), words })?;
        connection.shm_attach_fd(id, file, true).ok()?.check().ok()?;
        Some(segment)
    }

    pub fn words(&mut self) -> &mut [u32] {
        // SAFETY: the mapping is this long, and the server only reads it.
        unsafe { std::slice::from_raw_parts_mut(self.address, self.words) }
    }

    pub fn detach(self, connection: &XCBConnection) {
        if let Ok(request) = connection.shm_detach(self.id) {
            request.ignore_error();
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing borrows it.
        unsafe { libc::munmap(self.address.cast(), self.words * 4) };
    }
}

/// Sending a descriptor over any other kind of socket would break the connection.
fn is_local(socket: i32) -> bool {
    let (mut domain, mut size) = (0, size_of::<i32>() as libc::socklen_t);
    // SAFETY: the option is an integer, and `size` says so.
    let status =
        unsafe { libc::getsockopt(socket, libc::SOL_SOCKET, libc::SO_DOMAIN, (&raw mut domain).cast(), &mut size) };
    status == 0 && domain == libc::AF_UNIX
}
