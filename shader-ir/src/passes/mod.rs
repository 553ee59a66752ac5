//! Transformations that keep a shader's meaning, and the tool for writing others.

mod rewrite;

pub use rewrite::{Rewrite, rewrite};
