//! The driver library: C entry points, the current context, and the window systems.
//!
//! `cargo xtask codegen` puts every `extern "C"` function whose doc comment begins with API names into the table of
//! entry points, next to the generated GL shims. Each runs behind a panic barrier.

mod barrier;
mod dispatch;
mod egl;
mod exports;
mod glvnd;
mod glx;
mod osmesa;
mod platform;
mod wayland;
mod x11;

#[rustfmt::skip]
mod generated {
    pub mod shims;
    pub mod table;
}
