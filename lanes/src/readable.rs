//! With the feature `checked-gathers`, every load from a lane's own address must lie in memory that has been declared.
//! Without it, nothing here costs anything.

use std::cell::RefCell;
use std::ops::Range;

use crate::Shared;

const IS_CHECKED: bool = cfg!(feature = "checked-gathers");

thread_local!(static DECLARED: RefCell<Vec<Range<usize>>> = const { RefCell::new(Vec::new()) });

/// While it lives, this thread's gathers may read some memory.
pub struct Readable {
    declared_before: usize,
}

impl Readable {
    #[inline(always)]
    pub fn declare<'a>(slices: impl IntoIterator<Item = &'a [Shared<u8>]>) -> Self {
        if !IS_CHECKED {
            return Self { declared_before: 0 };
        }
        DECLARED.with_borrow_mut(|declared| {
            let declared_before = declared.len();
            declared.extend(slices.into_iter().map(|bytes| bytes.as_ptr().addr()..bytes.as_ptr().addr() + bytes.len()));
            Self { declared_before }
        })
    }

    #[inline(always)]
    pub(crate) fn check(start: usize, len: usize) {
        let holds = |range: &Range<usize>| range.contains(&start) && len <= range.end - start;
        assert!(
            !IS_CHECKED || DECLARED.with_borrow(|declared| declared.iter().any(holds)),
            "a gather is out of bounds"
        );
    }
}

impl Drop for Readable {
    #[inline(always)]
    fn drop(&mut self) {
        if IS_CHECKED {
            DECLARED.with_borrow_mut(|declared| declared.truncate(self.declared_before));
        }
    }
}

#[cfg(all(test, feature = "checked-gathers"))]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "out of bounds"]
    fn a_load_that_runs_past_the_end_panics() {
        let bytes = [0; 8];
        let _readable = Readable::declare([Shared::of(&bytes)]);
        Readable::check(bytes.as_ptr().addr() + 5, 4);
    }
}
