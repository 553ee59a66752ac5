//! The CPU's floating-point mode while the driver draws.

/// While it lives, the thread rounds to nearest, flushes subnormals to zero and takes no floating-point traps. The
/// host program's own mode comes back when it is dropped.
pub struct FloatMode {
    saved: Register,
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
type Register = u32;
#[cfg(target_arch = "aarch64")]
type Register = u64;

impl FloatMode {
    #[must_use]
    pub fn enter() -> Self {
        Self { saved: swap(DRAWING) }
    }

    /// The mode that a process starts with, which Rust code assumes. If the thread is in it, this costs one read.
    #[inline]
    #[must_use]
    pub fn enter_standard() -> Option<Self> {
        (read() & !EXCEPTION_FLAGS != STANDARD).then(|| Self { saved: swap(STANDARD) })
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        swap(self.saved);
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
const DRAWING: Register = 0x9fc0;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
const STANDARD: Register = 0x1f80;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
const EXCEPTION_FLAGS: Register = 0x3f;

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[inline]
fn read() -> Register {
    let mut mode = 0;
    // SAFETY: the pointer is to a live word.
    unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags)) };
    mode
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn swap(mode: Register) -> Register {
    let mut old = 0;
    // SAFETY: both pointers are to live words, and every mode written is valid: the constant, or one read here.
    unsafe { std::arch::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &raw const mode) };
    old
}

#[cfg(target_arch = "aarch64")]
const DRAWING: Register = 1 << 24;
#[cfg(target_arch = "aarch64")]
const STANDARD: Register = 0;
/// They have a register of their own.
#[cfg(target_arch = "aarch64")]
const EXCEPTION_FLAGS: Register = 0;

#[cfg(target_arch = "aarch64")]
#[inline]
fn read() -> Register {
    let mode;
    // SAFETY: it only reads a register.
    unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) mode, options(nomem, nostack, preserves_flags)) };
    mode
}

#[cfg(target_arch = "aarch64")]
fn swap(mode: Register) -> Register {
    let old;
    // SAFETY: every mode written is valid: the constant, or one read here.
    unsafe { std::arch::asm!("mrs {}, fpcr", "msr fpcr, {}", out(reg) old, in(reg) mode) };
    old
}
