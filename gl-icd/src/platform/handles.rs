//! Opaque handles that are checked on every use and never reused.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::locked::Locked;

pub struct Handles<T>(Locked<BTreeMap<usize, Entry<T>>>);

struct Entry<T> {
    object: Arc<T>,
    /// The program's own word for the object, or zero.
    label: usize,
}

/// The one handle that is set aside, for an object that always exists.
pub const PERMANENT: usize = 0x1_0000;

/// A number that no other object has had. It is aligned and well above zero, as programs expect of a pointer.
pub fn fresh() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(PERMANENT + 16);
    NEXT.fetch_add(16, Ordering::Relaxed)
}

impl<T> Handles<T> {
    pub const fn new() -> Self {
        Self(Locked::new(BTreeMap::new()))
    }

    pub fn add(&self, object: T) -> usize {
        let handle = fresh();
        self.insert(handle, Arc::new(object));
        handle
    }

    pub fn insert(&self, handle: usize, object: Arc<T>) {
        self.0.with(|table| table.insert(handle, Entry { object, label: 0 }));
    }

    /// Gives the object that another thread has inserted meanwhile, if there is one.
    pub fn insert_once(&self, handle: usize, object: T) -> Arc<T> {
        let object = Arc::new(object);
        self.0.with(|table| {
            table.entry(handle).or_insert_with(|| Entry { object: object.clone(), label: 0 }).object.clone()
        })
    }

    /// Adds `object`, unless one that it `matches` is there already.
    pub fn add_once(&self, object: T, matches: impl Fn(&T, &T) -> bool) -> (usize, Arc<T>) {
        let object = Arc::new(object);
        self.0.with(|table| {
            let known = table.iter().find(|(_, entry)| matches(&entry.object, &object)).map(|(&handle, _)| handle);
            let handle = known.unwrap_or_else(fresh);
            (handle, table.entry(handle).or_insert_with(|| Entry { object: object.clone(), label: 0 }).object.clone())
        })
    }

    pub fn get(&self, handle: usize) -> Option<Arc<T>> {
        self.0.with(|table| table.get(&handle).map(|entry| entry.object.clone()))
    }

    pub fn label(&self, handle: usize) -> Option<usize> {
        self.0.with(|table| table.get(&handle).map(|entry| entry.label))
    }

    /// False if there is no such object.
    pub fn set_label(&self, handle: usize, label: usize) -> bool {
        self.0.with(|table| table.get_mut(&handle).map(|entry| entry.label = label).is_some())
    }

    pub fn remove(&self, handle: usize) -> Option<Arc<T>> {
        self.0.with(|table| table.remove(&handle)).map(|entry| entry.object)
    }

    pub fn all(&self) -> Vec<(usize, Arc<T>)> {
        self.0.with(|table| table.iter().map(|(&handle, entry)| (handle, entry.object.clone())).collect())
    }

    pub fn clear(&self) {
        self.0.replace(BTreeMap::new());
    }
}
