//! Locks that a forked child never finds held.
//!
//! One gate stands before all the tables of the window systems, and a fork closes it. What runs behind the gate is
//! short and waits for nothing: it calls no server, no callback and no renderer, and takes no other such lock.
//! The locks are the standard library's, which hand nothing to a waiting thread that the child would lack.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

static GATE: Mutex<()> = Mutex::new(());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Locked<T>(Mutex<T>);

impl<T> Locked<T> {
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        let _gate = lock(&GATE);
        body(&mut lock(&self.0))
    }

    pub fn get(&self) -> T
    where
        T: Clone,
    {
        self.with(|value| value.clone())
    }

    /// The old value comes back, so that it is dropped outside the gate.
    pub fn replace(&self, new: T) -> T {
        self.with(|value| std::mem::replace(value, new))
    }

    /// Whether `is_done` came true in time. The gate is open meanwhile.
    pub fn wait_until(&self, changed: &Condvar, limit: Duration, is_done: impl Fn(&T) -> bool) -> bool {
        let waited = changed.wait_timeout_while(lock(&GATE), limit, |()| !is_done(&lock(&self.0)));
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }
}

#[cfg(unix)]
mod fork {
    use std::cell::Cell;
    use std::mem::ManuallyDrop;
    use std::sync::MutexGuard;

    use gl_core::ProcessLocks;

    type Held = (MutexGuard<'static, ()>, ProcessLocks);

    thread_local! {
        /// It has no destructor, so that an exit handler can still fork.
        static HELD: ManuallyDrop<Cell<Option<Held>>> = const { ManuallyDrop::new(Cell::new(None)) };
    }

    extern "C" fn close_gate() {
        HELD.with(|held| held.set(Some((super::lock(&super::GATE), ProcessLocks::take()))));
    }

    extern "C" fn open_gate() {
        HELD.with(|held| held.set(None));
    }

    extern "C" fn register() {
        // SAFETY: the library is never unloaded, so the functions stay.
        unsafe { libc::pthread_atfork(Some(close_gate), Some(open_gate), Some(open_gate)) };
    }

    /// Registering at first use could itself be cut short by a fork.
    #[used]
    // SAFETY: the loader calls each function of this section, and ignoring its arguments is allowed.
    #[unsafe(link_section = ".init_array")]
    static ON_LOAD: extern "C" fn() = register;
}
