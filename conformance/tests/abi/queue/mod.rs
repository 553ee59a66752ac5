//! The work queue as programs meet it: what is ordered, what is not, and what it may cost.

mod costs;
mod queries;
mod random;
mod waits;
