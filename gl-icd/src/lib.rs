//! The driver library: C entry points and window systems.
