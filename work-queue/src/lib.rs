//! Runs jobs on all threads, and orders only those that depend on each other. It knows nothing of drawing.
//!
//! A job is a [`Task`], whose items may run in any order, and the [`Use`]s that it makes of [`Resource`]s. It waits for
//! the earlier jobs whose uses conflict with its own, and for no others. Each context submits to a [`Timeline`] of its
//! own, which keeps the ledger of what its jobs hold, and whose [`Fence`]s are points in time.
//!
//! A caller that must wait helps, but only with what it waits for and with its own timeline's work. So one context is
//! never held up by an unrelated job of another's.

mod clock;
mod extent;
mod lazy;
#[cfg(test)]
mod model;
mod process;
mod queue;
mod resource;
mod schedule;
mod shares;
pub mod stats;
mod sync;
mod task;
mod threads;
mod ticket;
mod timeline;
mod trace;

pub use clock::thread_cpu_time;
pub use extent::{Access, Extent};
pub use lazy::Lazy;
pub use queue::{Background, in_background};
pub use resource::{Resource, Use};
pub use schedule::{Goal, Schedule, Scheduled};
pub use task::Task;
pub use threads::{set_threads, threads};
pub use ticket::Ticket;
pub use timeline::{Fence, Needs, Timeline};
pub use trace::trace_to;
