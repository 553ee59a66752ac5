//! Native code that is made once the work that it would speed up has repaid it, and where no caller waits for it.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use lanes::FloatMode;
use once_cell::race::OnceBox;
use shader_native::{Refused, Target};
use work_queue::{Background, in_background};

use crate::tiering::{NativeMode, mode};

/// It asks again after this many vectors if the compiler's thread is busy.
const VECTORS_BETWEEN_REQUESTS: usize = 1024;

static IS_REFUSED: AtomicBool = AtomicBool::new(false);

/// Whether the system has refused executable memory, after which it is not asked again.
#[inline]
pub fn native_code_is_refused() -> bool {
    IS_REFUSED.load(Relaxed)
}

/// What native code can be made from.
pub trait Compile: Send + Sync + 'static {
    type Native: Send + Sync;

    /// Gives nothing if it is better left to the interpreter.
    fn compile(&self, target: Target) -> Result<Option<Self::Native>, Refused>;
}

#[derive(Debug)]
pub struct Hot<T: Compile> {
    pub source: T,
    /// The kernels' level when it was made, where that has a back end.
    target: Option<Target>,
    /// The vectors that it has yet to run.
    work_left: AtomicUsize,
    /// It holds nothing if there will be none.
    native: OnceBox<Option<T::Native>>,
}

impl<T: Compile> Hot<T> {
    /// It is compiled after so many `vectors`, or never.
    pub fn new(source: T, vectors: Option<usize>) -> Arc<Self> {
        let target = Target::current().filter(|_| vectors.is_some() && mode() != NativeMode::Off);
        let native = if target.is_some() { OnceBox::new() } else { OnceBox::with_value(Box::new(None)) };
        Arc::new(Self { source, target, work_left: vectors.unwrap_or(0).into(), native })
    }

    #[inline]
    pub fn native(&self) -> Option<&T::Native> {
        self.native.get()?.as_ref()
    }

    /// For the start of a draw. It does nothing unless all code is to be native.
    #[inline]
    pub fn prepare(&self) {
        if mode() == NativeMode::Always {
            self.compile();
        }
    }

    /// Counts work that was done without native code.
    #[inline]
    pub fn count(self: &Arc<Self>, vectors: usize) {
        if self.native.get().is_some() {
            return;
        }
        // Threads may lose each other's counts, which only makes it later.
        match self.work_left.load(Relaxed).checked_sub(vectors) {
            Some(left) => self.work_left.store(left, Relaxed),
            None => self.request(),
        }
    }

    #[cold]
    fn request(self: &Arc<Self>) {
        self.work_left.store(VECTORS_BETWEEN_REQUESTS, Relaxed);
        let shared = Arc::clone(self);
        if in_background(move || shared.compile()) == Background::NoThread {
            self.compile();
        }
    }

    pub fn compile(&self) {
        let compile = || {
            let target = self.target.filter(|_| !native_code_is_refused() && !reserve::is_short())?;
            let _mode = FloatMode::enter();
            let note =
                |Refused(error): &Refused| _ = IS_REFUSED.fetch_or(error.kind() != ErrorKind::OutOfMemory, Relaxed);
            self.source.compile(target).inspect_err(note).ok()?
        };
        // A bug in the compiler leaves the work in the interpreter, and is met only once.
        self.native.get_or_init(|| Box::new(catch_unwind(AssertUnwindSafe(compile)).ok().flatten()));
    }
}
