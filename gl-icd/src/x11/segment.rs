//! Memory that is shared with the X server through MIT-SHM.

use std::os::fd::AsRawFd;

use x11rb::connection::Connection;
use x11rb::protocol::shm::ConnectionExt;
use x11rb::xcb_ffi::XCBConnection;

use super::Peer;
use crate::platform::shared_memory::SharedMemory;

pub struct Segment {
    pub id: u32,
    memory: SharedMemory,
}

impl Segment {
    /// Nothing if the server is remote, lacks the extension or may not see our memory.
    pub fn attach(connection: &XCBConnection, words: usize) -> Option<Self> {
        let version = connection.shm_query_version().ok()?.reply().ok()?;
        // Sending a descriptor over any other kind of socket would break the connection.
        if (version.major_version, version.minor_version) < (1, 2) || !Peer::of(connection.as_raw_fd()).is_local() {
            return None;
        }
        let (id, (memory, file)) = (connection.generate_id().ok()?, SharedMemory::new(words)?);
        connection.shm_attach_fd(id, file, true).ok()?.check().ok()?;
        Some(Self { id, memory })
    }

    pub fn words(&mut self) -> &mut [u32] {
        self.memory.words()
    }

    pub fn detach(self, connection: &XCBConnection) {
        if let Ok(request) = connection.shm_detach(self.id) {
            request.ignore_error();
        }
    }
}
