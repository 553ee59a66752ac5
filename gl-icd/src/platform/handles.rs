//! Opaque handles that are checked on every use and never reused.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

pub struct Handles<T>(Mutex<BTreeMap<usize, Entry<T>>>);

struct Entry<T> {
    object: Arc<T>,
    /// The program's own word for the object, or zero.
    label: usize,
}

/// A number that no other object has had. It is aligned and well above zero, as programs expect of a pointer.
pub fn fresh() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0x1_0000);
    NEXT.fetch_add(16, Ordering::Relaxed)
}

impl<T> Handles<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn add(&self, object: T) -> usize {
        let handle = fresh();
        self.insert(handle, Arc::new(object));
        handle
    }

    pub fn insert(&self, handle: usize, object: Arc<T>) {
        let _replaced = self.0.lock().insert(handle, Entry { object, label: 0 });
    }

    pub fn get(&self, handle: usize) -> Option<Arc<T>> {
        self.0.lock().get(&handle).map(|entry| entry.object.clone())
    }

    pub fn label(&self, handle: usize) -> Option<usize> {
        self.0.lock().get(&handle).map(|entry| entry.label)
    }

    /// False if there is no such object.
    pub fn set_label(&self, handle: usize, label: usize) -> bool {
        self.0.lock().get_mut(&handle).map(|entry| entry.label = label).is_some()
    }

    pub fn remove(&self, handle: usize) -> Option<Arc<T>> {
        self.0.lock().remove(&handle).map(|entry| entry.object)
    }

    pub fn all(&self) -> Vec<(usize, Arc<T>)> {
        self.0.lock().iter().map(|(&handle, entry)| (handle, entry.object.clone())).collect()
    }

    pub fn clear(&self) {
        let _dropped_after_unlocking = std::mem::take(&mut *self.0.lock());
    }
}
