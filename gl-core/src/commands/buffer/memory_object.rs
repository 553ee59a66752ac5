//! Memory that is imported from a file descriptor (`EXT_memory_object`, `EXT_memory_object_fd`). docs/objects.md gives
//! the layout of images in it.

use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::{ALIGNMENT, MemoryCursor, MemoryObject};
use crate::objects::object::{self, Handle, Object};
use crate::{GlError, GlResult};

pub const DEVICE_UUID: [u8; 16] = *b"FerroGL CPU\0\0\0\0\0";
/// It stands for the layout of images, and must change with it.
pub const DRIVER_UUID: [u8; 16] = *b"FerroGL layout 1";

impl Context {
    fn memory_object(&self, name: u32) -> GlResult<Handle<MemoryObject>> {
        let found = self.state.shared().memory_objects.lock().get(name).cloned();
        found.ok_or_else(|| gl_error!(InvalidValue, "{name} is not the name of a memory object"))
    }

    pub(crate) fn placement(&self, memory: u32, offset: u64) -> GlResult<MemoryCursor> {
        let file = self.memory_object(memory)?.lock().file.clone();
        let (file, end) = file.ok_or_else(|| gl_error!(InvalidOperation, "memory object {memory} has no memory"))?;
        ensure!(offset.is_multiple_of(ALIGNMENT), InvalidValue, "offset ({offset}) is not a multiple of {ALIGNMENT}");
        self.state.shared().has_imported_memory.store(true, std::sync::atomic::Ordering::Relaxed);
        Ok(MemoryCursor { file, next: offset, end })
    }

    /// `glCreateMemoryObjectsEXT`.
    pub fn create_memory_objects(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state
            .shared()
            .memory_objects
            .lock()
            .create(count, names, |name| Some(Object::new(name, MemoryObject::default())))
    }

    /// `glDeleteMemoryObjectsEXT`. The buffers and textures that use the memory keep it.
    pub fn delete_memory_objects(&mut self, count: i32, names: In<u32>) -> GlResult {
        object::delete(&self.state.shared().memory_objects, count, names).map(drop)
    }

    /// `glIsMemoryObjectEXT`.
    pub fn is_memory_object(&mut self, name: u32) -> bool {
        self.state.shared().memory_objects.lock().contains(name)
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
