//! A static that is made on first use, and that a fork cannot leave half made.

use once_cell::race::OnceBox;

/// Threads that need the value at once each make it, and the first to finish wins. So none waits for another, which
/// in a forked child might not exist.
pub struct Lazy<T> {
    value: OnceBox<T>,
    make: fn() -> T,
}

impl<T> Lazy<T> {
    pub const fn new(make: fn() -> T) -> Self {
        Self { value: OnceBox::new(), make }
    }

    #[cold]
    fn make(&self) -> &T {
        self.value.get_or_init(|| Box::new((self.make)()))
    }
}

impl<T> std::ops::Deref for Lazy<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.value.get().unwrap_or_else(|| self.make())
    }
}
