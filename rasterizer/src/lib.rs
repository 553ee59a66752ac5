//! The parallel tile pipeline and its work queue.
