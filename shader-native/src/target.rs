//! The instruction sets that there is a back end for, and the executable memory that their code runs in.

use lanes::Level;
use memmap2::{Mmap, MmapMut};

use crate::allocate::{Allocation, RegisterFile};
use crate::frame::Frame;
use crate::{aarch64, x86};

/// Only [`Target::current`] makes one, so the CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    #[non_exhaustive]
    Avx2,
    #[non_exhaustive]
    Avx512,
    #[non_exhaustive]
    Neon,
}

impl Target {
    /// That of the kernels' level, if it has one.
    pub fn current() -> Option<Self> {
        match Level::current() {
            Level::Avx2 if cfg!(target_arch = "x86_64") => Some(Self::Avx2),
            Level::Avx512 if cfg!(target_arch = "x86_64") => Some(Self::Avx512),
            _ if cfg!(all(target_arch = "aarch64", target_os = "linux")) => Some(Self::Neon),
            _ => None,
        }
    }

    pub(crate) fn lanes(self) -> u32 {
        match self {
            Self::Neon => 4,
            Self::Avx2 => 8,
            Self::Avx512 => 16,
        }
    }

    pub(crate) fn vector_bytes(self) -> u32 {
        self.lanes() * size_of::<u32>() as u32
    }

    /// The vectors in a narrow strip, and in a wide one. A strip has at least one byte of the masks.
    pub(crate) fn strip_vectors(self) -> [u32; 2] {
        if self == Self::Neon { [2, 4] } else { [1, 2] }
    }

    pub(crate) fn register_file(self) -> RegisterFile {
        match self {
            Self::Neon => RegisterFile { len: aarch64::REGISTERS.into(), reads_memory: false, broadcasts: false },
            Self::Avx2 => RegisterFile { len: 16, reads_memory: true, broadcasts: false },
            Self::Avx512 => RegisterFile { len: 32, reads_memory: true, broadcasts: true },
        }
    }
}

/// The system gives no executable memory.
#[derive(Debug)]
pub struct Refused(pub std::io::Error);

pub(crate) enum Emitter {
    X86(x86::Emitter),
    Aarch64(aarch64::Emitter),
}

impl Emitter {
    /// The other back end is compiled too, so that it is always checked, but nothing links to it.
    pub fn new(target: Target) -> Self {
        if cfg!(target_arch = "aarch64") {
            Self::Aarch64(Default::default())
        } else {
            Self::X86(x86::Emitter::new(target))
        }
    }

    /// Gives the offset of the region's function.
    pub fn region(&mut self, allocation: &Allocation, strip_lanes: u32) -> usize {
        match self {
            Self::X86(emitter) => emitter.region(allocation, strip_lanes),
            Self::Aarch64(emitter) => emitter.region(allocation, strip_lanes),
        }
    }

    /// Gives the code, and where the regions' own ends. The memory is never writable and executable at once.
    pub fn map(self) -> Result<(Mmap, usize), Refused> {
        let (bytes, end) = match self {
            Self::X86(emitter) => emitter.finish(),
            Self::Aarch64(emitter) => emitter.finish(),
        };
        let mut writable = MmapMut::map_anon(bytes.len()).map_err(Refused)?;
        writable.copy_from_slice(&bytes);
        #[cfg(all(target_arch = "aarch64", target_os = "linux"))]
        {
            unsafe extern "C" {
                /// The C runtime's way to bring the instruction caches up to date.
                fn __clear_cache(start: *mut u8, end: *mut u8);
            }
            let range = writable.as_mut_ptr_range();
            // SAFETY: the range is mapped.
            unsafe { __clear_cache(range.start, range.end) };
        }
        Ok((writable.make_exec().map_err(Refused)?, end))
    }
}

/// # Safety
/// `code` is a region's function, and `frame` has what that needs.
#[inline(always)]
pub(crate) unsafe fn call(code: *const u8, frame: *mut Frame<'_>) -> bool {
    #[cfg(target_arch = "x86_64")]
    type Function = unsafe extern "sysv64" fn(*mut Frame<'_>) -> u32;
    #[cfg(not(target_arch = "x86_64"))]
    type Function = unsafe extern "C" fn(*mut Frame<'_>) -> u32;
    // SAFETY: the caller's promise. The barrier drops what this core fetched before another wrote the code.
    unsafe {
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("isb", options(nostack, preserves_flags));
        std::mem::transmute::<*const u8, Function>(code)(frame) != 0
    }
}
