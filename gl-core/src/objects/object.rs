//! An object that contexts share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, MutexGuard};

use super::names::NameTable;
use crate::GlResult;
use crate::abi::In;

#[derive(Debug)]
pub(crate) struct Object<T> {
    pub name: u32,
    is_deleted: AtomicBool,
    pub state: Mutex<T>,
}

/// Bindings and attachments keep an object alive after its name is deleted (GL 4.6 §5.1.3).
pub(crate) type Handle<T> = Arc<Object<T>>;

/// The shared objects of one kind.
pub(crate) type Objects<T> = Mutex<NameTable<Handle<T>>>;

impl<T> Object<T> {
    pub fn new(name: u32, state: T) -> Handle<T> {
        Arc::new(Self { name, is_deleted: AtomicBool::new(false), state: Mutex::new(state) })
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.state.lock()
    }

    pub fn is_deleted(&self) -> bool {
        self.is_deleted.load(Ordering::Relaxed)
    }
}

/// The name of what is bound, or zero.
pub(crate) fn name_of<T>(binding: &Option<Handle<T>>) -> u32 {
    binding.as_ref().map_or(0, |object| object.name)
}

/// Whether `binding` holds what `name` stands for now.
#[inline]
pub(crate) fn holds<T>(binding: &Option<Handle<T>>, name: u32) -> bool {
    binding.as_ref().map_or(name == 0, |bound| bound.name == name && !bound.is_deleted())
}

/// Empties `binding` if it holds `object`.
pub(crate) fn unbind<T>(binding: &mut Option<Handle<T>>, object: &Handle<T>) {
    binding.take_if(|bound| Arc::ptr_eq(bound, object));
}

/// The object with this name, which must exist.
pub(crate) fn find<T>(objects: &Objects<T>, name: u32, kind: &str) -> GlResult<Handle<T>> {
    objects.lock().get(name).cloned().ok_or_else(|| gl_error!(InvalidOperation, "{name} is not the name of a {kind}"))
}

/// The arguments of a `glDelete*` command.
pub(crate) fn listed_names(count: i32, names: In<u32>) -> GlResult<impl Iterator<Item = u32>> {
    ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
    Ok(names.iter(count as usize).filter(|&name| name != 0))
}

/// Frees the names, and gives the objects that had them.
pub(crate) fn delete<T>(objects: &Objects<T>, count: i32, names: In<u32>) -> GlResult<Vec<Handle<T>>> {
    let mut table = objects.lock();
    let deleted: Vec<Handle<T>> = listed_names(count, names)?.filter_map(|name| table.remove(name)).collect();
    deleted.iter().for_each(|object| object.is_deleted.store(true, Ordering::Relaxed));
    Ok(deleted)
}
