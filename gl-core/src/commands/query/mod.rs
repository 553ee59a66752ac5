//! Waiting for queued work, and what it measured (GL 4.6 §4).

pub(crate) mod objects;
pub(crate) mod results;
pub(crate) mod sync;
