//! What is at the other end of a connection's socket.

use libc::{sockaddr_storage, socklen_t, ucred};

/// Connections to the same server have equal peers.
#[derive(Clone, PartialEq)]
pub struct Peer {
    address: Vec<u8>,
    /// It tells a local server from an earlier one at the same address.
    process: i32,
}

impl Peer {
    pub fn of(socket: i32) -> Self {
        let (mut address, mut credentials) = ([0_u8; size_of::<sockaddr_storage>()], ucred { pid: 0, uid: 0, gid: 0 });
        let [mut address_len, mut credentials_len] = [address.len(), size_of::<ucred>()].map(|len| len as socklen_t);
        // SAFETY: each pointer comes with its length. A call that fails leaves zeros.
        unsafe {
            libc::getpeername(socket, address.as_mut_ptr().cast(), &mut address_len);
            libc::getsockopt(
                socket,
                libc::SOL_SOCKET,
                libc::SO_PEERCRED,
                (&raw mut credentials).cast(),
                &mut credentials_len,
            );
        }
        Self { address: address.to_vec(), process: credentials.pid }
    }

    pub fn is_local(&self) -> bool {
        self.address.starts_with(&(libc::AF_UNIX as libc::sa_family_t).to_ne_bytes())
    }
}
