//! Memory that is imported from a file descriptor (`EXT_memory_object`, `EXT_memory_object_fd`). docs/objects.md gives
//! the layout of images in it.

use std::sync::Arc;

use texel::Memory;

use crate::abi::{In, Out};
use crate::context::object::{self, Handle, Object};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult, MappedFile};

const ALIGNMENT: u64 = 64;
const DEVICE_UUID: [u8; 16] = *b"FerroGL CPU\0\0\0\0\0";
/// It stands for the layout of images, and must change with it.
const DRIVER_UUID: [u8; 16] = *b"FerroGL layout 1";

#[derive(Debug, Default)]
pub(crate) struct MemoryObject {
    is_dedicated: bool,
    /// With its size.
    file: Option<(Arc<dyn MappedFile>, u64)>,
}

/// Hands out consecutive parts of a memory object.
pub(crate) struct Placement {
    file: Arc<dyn MappedFile>,
    next: u64,
    end: u64,
}

impl Placement {
    pub fn take(&mut self, len: u64) -> GlResult<Arc<Memory>> {
        let Self { next, end, .. } = *self;
        let fits = next.checked_add(len).is_some_and(|last| last <= end);
        ensure!(fits, InvalidValue, "{len} bytes at {next} are not all inside a memory object of {end}");
        self.next = (next + len).next_multiple_of(ALIGNMENT);
        Ok(Arc::clone(&self.file).view(next as usize..(next + len) as usize)?)
    }
}

impl Context {
    fn memory_object(&self, name: u32) -> GlResult<Handle<MemoryObject>> {
        let found = self.shared.memory_objects.lock().get(name).cloned();
        found.ok_or_else(|| gl_error!(InvalidValue, "{name} is not the name of a memory object"))
    }

    pub(crate) fn placement(&self, memory: u32, offset: u64) -> GlResult<Placement> {
        let file = self.memory_object(memory)?.lock().file.clone();
        let (file, end) = file.ok_or_else(|| gl_error!(InvalidOperation, "memory object {memory} has no memory"))?;
        ensure!(offset.is_multiple_of(ALIGNMENT), InvalidValue, "offset ({offset}) is not a multiple of {ALIGNMENT}");
        self.shared.has_imported_memory.store(true, std::sync::atomic::Ordering::Relaxed);
        Ok(Placement { file, next: offset, end })
    }

    pub(crate) fn memory_object_value(&self, name: GLenum) -> Option<Value> {
        self.host.map_file?;
        match name {
            gl::NUM_DEVICE_UUIDS_EXT => Some(1.into()),
            gl::DEVICE_UUID_EXT => Some(Value::list(DEVICE_UUID)),
            gl::DRIVER_UUID_EXT => Some(Value::list(DRIVER_UUID)),
            _ => None,
        }
    }

    /// `glCreateMemoryObjectsEXT`.
    pub fn create_memory_objects(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.memory_objects.lock().create(count, names, |name| Some(Object::new(name, MemoryObject::default())))
    }

    /// `glDeleteMemoryObjectsEXT`. The buffers and textures that use the memory keep it.
    pub fn delete_memory_objects(&mut self, count: i32, names: In<u32>) -> GlResult {
        object::delete(&self.shared.memory_objects, count, names).map(drop)
    }

    /// `glIsMemoryObjectEXT`.
    pub fn is_memory_object(&mut self, name: u32) -> bool {
        self.shared.memory_objects.lock().contains(name)
    }

    /// `glMemoryObjectParameterivEXT`.
    pub fn memory_object_parameter(&mut self, memory: u32, name: GLenum, values: In<i32>) -> GlResult {
        let handle = self.memory_object(memory)?;
        let mut object = handle.lock();
        ensure!(object.file.is_none(), InvalidOperation, "memory object {memory} is immutable");
        if name != gl::DEDICATED_MEMORY_OBJECT_EXT {
            return Err(GlError::bad_enum("pname", name));
        }
        object.is_dedicated = values.get(0).ok_or_else(|| gl_error!(InvalidValue, "params is null"))? != 0;
        Ok(())
    }

    /// `glGetMemoryObjectParameterivEXT`.
    pub fn get_memory_object_parameter(&mut self, memory: u32, name: GLenum, out: Out<i32>) -> GlResult {
        let object = self.memory_object(memory)?;
        if name != gl::DEDICATED_MEMORY_OBJECT_EXT {
            return Err(GlError::bad_enum("pname", name));
        }
        out.set(0, object.lock().is_dedicated.into());
        Ok(())
    }

    /// `glImportMemoryFdEXT`.
    pub fn import_memory(&mut self, memory: u32, size: u64, kind: GLenum, descriptor: i32) -> GlResult {
        let Some(map_file) = self.host.map_file.filter(|_| kind == gl::HANDLE_TYPE_OPAQUE_FD_EXT) else {
            return Err(GlError::bad_enum("handleType", kind));
        };
        let handle = self.memory_object(memory)?;
        let mut object = handle.lock();
        ensure!(object.file.is_none(), InvalidOperation, "memory object {memory} has memory already");
        let file = map_file(descriptor, usize::try_from(size).unwrap_or(usize::MAX))
            .map_err(|reason| gl_error!(InvalidValue, "{size} bytes of fd {descriptor} cannot be mapped: {reason}"))?;
        object.file = Some((file, size));
        Ok(())
    }
}
