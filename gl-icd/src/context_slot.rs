//! The thread's pointer to its current context, which every command reads.

pub use slot::{get, set};

/// Rust reaches a library's thread-local variables through `__tls_get_addr`, which takes as long as `glVertex` does.
/// A TLS descriptor is a few instructions, and unlike the initial-exec model it can never make `dlopen` fail. It is what
/// AArch64 uses anyway.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod slot {
    use std::arch::{asm, global_asm};

    use gl_core::Context;

    global_asm!(
        ".pushsection .tbss.ferrogl_context, \"awT\", @nobits",
        ".balign 8",
        ".globl ferrogl_context",
        ".hidden ferrogl_context",
        ".type ferrogl_context, @object",
        "ferrogl_context: .zero 8",
        ".size ferrogl_context, 8",
        ".popsection",
    );

    #[inline(always)]
    fn address() -> *mut *mut Context {
        let address;
        // SAFETY: this is the ABI's sequence for a TLS descriptor. It should change only `rax`, but glibc before 2.40
        // can change vector registers at a thread's first use.
        unsafe {
            asm!(
                "leaq ferrogl_context@TLSDESC(%rip), %rax",
                "call *ferrogl_context@TLSCALL(%rax)",
                "addq %fs:0, %rax",
                out("rax") address,
                out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
                out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
                out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
                out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
                options(att_syntax),
            );
        }
        address
    }

    #[inline(always)]
    pub fn get() -> *mut Context {
        // SAFETY: the variable is this thread's own, and starts as null.
        unsafe { address().read() }
    }

    pub fn set(context: *mut Context) {
        // SAFETY: the variable is this thread's own.
        unsafe { address().write(context) }
    }
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
mod slot {
    use std::cell::Cell;

    use gl_core::Context;

    thread_local!(static CONTEXT: Cell<*mut Context> = const { Cell::new(std::ptr::null_mut()) });

    #[inline(always)]
    pub fn get() -> *mut Context {
        CONTEXT.get()
    }

    pub fn set(context: *mut Context) {
        CONTEXT.set(context);
    }
}
