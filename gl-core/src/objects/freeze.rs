//! A mark that an object may not change, which lasts for as long as anything holds it.

use std::sync::{Arc, Weak};

#[derive(Debug, Default)]
pub(crate) struct Freeze(Weak<()>);

pub(crate) type FreezeHold = Arc<()>;

impl Freeze {
    pub fn hold(&mut self) -> FreezeHold {
        let hold = self.0.upgrade().unwrap_or_default();
        self.0 = Arc::downgrade(&hold);
        hold
    }

    #[inline]
    pub fn is_held(&self) -> bool {
        self.0.strong_count() > 0
    }
}
