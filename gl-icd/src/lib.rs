//! The driver library: C entry points, the current context, and the window systems.
//!
//! `cargo xtask codegen` puts every `extern "C"` function whose doc comment begins with API names into the table of
//! entry points, next to the generated GL shims. Each runs behind a panic barrier.

mod barrier;
mod capture;
mod context_slot;
mod dispatch;
#[cfg(unix)]
mod egl;
mod exports;
#[cfg(unix)]
mod glvnd;
#[cfg(unix)]
mod glx;
mod osmesa;
#[cfg_attr(windows, allow(dead_code, reason = "parts of it serve only GLX and EGL"))]
mod platform;
#[cfg(unix)]
mod wayland;
#[cfg(windows)]
mod wgl;
#[cfg(unix)]
mod x11;

#[rustfmt::skip]
mod generated {
    pub mod shims;
    pub mod table;
}

#[global_allocator]
static ALLOCATOR: gl_core::reserve::Allocator = gl_core::reserve::Allocator;
