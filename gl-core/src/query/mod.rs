//! Waiting for queued work, and what it measured (GL 4.6 §4).

mod objects;
mod results;
mod sync;

pub(crate) use objects::{State, now};
