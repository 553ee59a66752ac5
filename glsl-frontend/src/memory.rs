//! Stops a large compile before it outgrows the system's memory, since an allocation that fails aborts the process.
//!
//! The sizes are about twice the most that has been measured, all later steps included.

use crate::log::{Result, require};

pub const BYTES_FOR_SCANNED_TOKEN: usize = 192;
pub const BYTES_FOR_PARSED_TOKEN: usize = 768;
pub const BYTES_FOR_SCALAR: usize = 256;
pub const BYTES_FOR_OPTIMISED_VALUE: usize = 1280;
/// The driver keeps a reserve that covers anything smaller.
const LEAST_TRIED_BYTES: usize = 4 << 20;

pub const SHORTAGE: &str = "the system has too little memory left for this shader";

/// Tries an allocation of this size.
pub fn ensure(bytes: usize) -> Result {
    if bytes >= LEAST_TRIED_BYTES {
        let mut trial = Vec::<u8>::new();
        require!(trial.try_reserve_exact(bytes).is_ok(), "{SHORTAGE}");
        std::hint::black_box(trial);
    }
    Ok(())
}

/// Watches a count of things that take memory.
#[derive(Clone, Default)]
pub struct Gauge {
    /// The count that there is known to be room for.
    assured: usize,
}

impl Gauge {
    #[inline]
    pub fn admit(&mut self, count: usize, bytes_each: usize) -> Result {
        if count > self.assured {
            let wanted = count.saturating_add(count / 2);
            ensure(wanted.saturating_mul(bytes_each))?;
            self.assured = wanted;
        }
        Ok(())
    }
}
