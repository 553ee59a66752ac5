//! The names of one kind of object.

use rustc_hash::FxHashMap;

use crate::GlResult;
use crate::abi::Out;

/// A name is unused, reserved (generated but never bound), or has an object. Zero is never in the table.
#[derive(Debug)]
pub(crate) struct NameTable<T> {
    entries: FxHashMap<u32, Option<T>>,
    last: u32,
}

impl<T> Default for NameTable<T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), last: 0 }
    }
}

impl<T> NameTable<T> {
    /// Reserves an unused name.
    pub fn reserve(&mut self) -> u32 {
        loop {
            self.last = self.last.checked_add(1).unwrap_or(1);
            if !self.contains(self.last) {
                self.entries.insert(self.last, None);
                return self.last;
            }
        }
    }

    /// The body of a `glGen*` command.
    pub fn generate(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.create(count, names, |_| None)
    }

    /// The body of a `glCreate*` command: reserves names, and gives each the object that `make` returns.
    pub fn create(&mut self, count: i32, names: Out<u32>, mut make: impl FnMut(u32) -> Option<T>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        if names.is_null() {
            return Ok(());
        }
        self.entries.try_reserve(count as usize)?;
        for index in 0..count as usize {
            let name = self.reserve();
            self.entries.insert(name, make(name));
            names.set(index, name);
        }
        Ok(())
    }

    /// Whether the name is reserved or has an object.
    pub fn contains(&self, name: u32) -> bool {
        self.entries.contains_key(&name)
    }

    /// Whether the name was generated and has no object yet.
    pub fn is_reserved(&self, name: u32) -> bool {
        self.entries.get(&name).is_some_and(Option::is_none)
    }

    pub fn get(&self, name: u32) -> Option<&T> {
        self.entries.get(&name)?.as_ref()
    }

    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        self.entries.get_mut(&name)?.as_mut()
    }

    pub fn objects_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.values_mut().flatten()
    }

    pub fn insert(&mut self, name: u32, object: T) {
        self.entries.insert(name, Some(object));
    }

    /// The object to bind, made on first use. With `any_name`, the name need not have been generated.
    pub fn get_or_create(&mut self, name: u32, any_name: bool, make: impl FnOnce() -> T) -> GlResult<&mut T> {
        ensure!(any_name || self.contains(name), InvalidOperation, "{name} is not a generated name");
        Ok(self.entries.entry(name).or_default().get_or_insert_with(make))
    }

    /// Frees the name, and gives its object if it had one.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        self.entries.remove(&name).flatten()
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.entries.values().flatten()
    }
}
