//! The thread's pointer to its current context, which every command reads.

pub use slot::{get, set};

/// Rust reaches a library's thread-local variables through `__tls_get_addr`, which takes as long as `glVertex` does.
/// A TLS descriptor is a few instructions, and unlike the initial-exec model it can never make `dlopen` fail. It is what
/// AArch64 uses anyway. Where the loader found room for the variable at a fixed offset, even its call is left out, so
/// that `glVertex` needs no stack frame.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod slot {
    use std::arch::{asm, global_asm};
    use std::sync::atomic::AtomicIsize;

    use gl_core::Context;

    /// From the thread pointer to the variable, once that is known to be the same in every thread. Otherwise zero.
    static FIXED_OFFSET: AtomicIsize = AtomicIsize::new(0);

    // `ferrogl_find_context` gives the offset in `rax`, on a stack of any alignment. The descriptor's call should change
    // only `rax`, but glibc before 2.40 can change vector registers at a thread's first use. A descriptor's second word
    // is the offset itself if that is fixed, and otherwise a pointer.
    global_asm!(
        ".pushsection .tbss.ferrogl_context, \"awT\", @nobits",
        ".balign 8",
        ".type ferrogl_context, @object",
        "ferrogl_context: .zero 8",
        ".size ferrogl_context, 8",
        ".popsection",
        ".globl ferrogl_find_context",
        ".hidden ferrogl_find_context",
        ".type ferrogl_find_context, @function",
        "ferrogl_find_context:",
        "pushq %rbp",
        "movq %rsp, %rbp",
        "subq $144, %rsp",
        "andq $-16, %rsp",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7",
        "movaps %xmm\\n, 16 * \\n(%rsp)",
        ".endr",
        "movq %rcx, 128(%rsp)",
        "leaq ferrogl_context@TLSDESC(%rip), %rax",
        "movq %rax, %rcx",
        "call *ferrogl_context@TLSCALL(%rax)",
        // In an executable, the linker has put the offset in the place of the descriptor.
        "cmpq %rax, %rcx",
        "je 2f",
        "cmpq %rax, 8(%rcx)",
        "jne 3f",
        "2: movq %rax, {fixed}(%rip)",
        "3: movq 128(%rsp), %rcx",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7",
        "movaps 16 * \\n(%rsp), %xmm\\n",
        ".endr",
        "leave",
        "ret",
        ".size ferrogl_find_context, . - ferrogl_find_context",
        fixed = sym FIXED_OFFSET,
        options(att_syntax),
    );

    #[inline(always)]
    fn address() -> *mut *mut Context {
        let address;
        // SAFETY: the call steps over the red zone, and changes only the registers that are named.
        unsafe {
            asm!(
                "movq {fixed}(%rip), %rax",
                "testq %rax, %rax",
                "jz 3f",
                "2: addq %fs:0, %rax",
                ".subsection 1",
                "3: leaq -128(%rsp), %rsp",
                "call ferrogl_find_context",
                "leaq 128(%rsp), %rsp",
                "jmp 2b",
                ".subsection 0",
                fixed = sym FIXED_OFFSET,
                out("rax") address,
                out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
                out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
                options(att_syntax, nostack),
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
