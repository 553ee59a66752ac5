//! A context's vertex array objects, and which is bound.

pub(crate) mod legacy;

use texel::Kind;

use super::GlState;
use crate::GlResult;
use crate::abi::{BufferOffset, In, Out, Subject};
use crate::caps::Api;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_VERTEX_ATTRIB_STRIDE, MAX_VERTEX_ATTRIBS};
use crate::objects::buffer::BufferHandle;
use crate::objects::dirty::Dirty;
use crate::objects::names::NameTable;
use crate::objects::object;
use crate::objects::vertex_array::format::{Accepted, ArrayFormat, AttributeConversion};
use crate::objects::vertex_array::{Array, Binding, VertexArray};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Restart {
    pub enabled: bool,
    pub index: u32,
    /// The index is the largest of its type, whatever the other two say.
    pub is_fixed: bool,
}

impl Restart {
    /// The index that restarts primitives in a draw whose indices have `size` bytes.
    #[inline]
    pub fn index_for(self, size: usize) -> Option<u32> {
        if self.is_fixed { Some(u32::MAX >> (32 - 8 * size)) } else { self.enabled.then_some(self.index) }
    }
}

#[derive(Debug)]
pub(crate) struct VertexArrays {
    pub bound: Box<VertexArray>,
    /// The bound object is taken out of here, or out of `default`, so that draws reach it directly.
    pub objects: NameTable<Option<Box<VertexArray>>>,
    pub default: Option<Box<VertexArray>>,
    pub restart: Restart,
    /// The unit that `glClientActiveTexture` chose, counted from zero.
    pub client_texture: usize,
    /// The first element and the count of `glLockArraysEXT`.
    pub locked: [i32; 2],
    /// The third and fourth components of current values that are doubles.
    pub upper_current: [[u32; 4]; MAX_VERTEX_ATTRIBS],
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
pub(crate) struct SavedArrays {
    pub bound: VertexArray,
    array_buffer: Option<BufferHandle>,
    restart: Restart,
    pub client_texture: usize,
}

impl Default for VertexArrays {
    fn default() -> Self {
        Self {
            bound: VertexArray::new(0),
            objects: NameTable::default(),
            default: None,
            restart: Restart::default(),
            client_texture: 0,
            locked: [0; 2],
            upper_current: Default::default(),
        }
    }
}

/// The object whose arrays a command means, and the unit of its texture coordinates.
#[derive(Clone, Copy)]
pub(crate) struct ArraySubject {
    pub object: u32,
    pub unit: usize,
}

/// Where a `gl*Pointer` command says that an array is.
pub(crate) struct ArraySource {
    pub buffer: Option<BufferHandle>,
    pub offset: BufferOffset,
    pub client: In<'static, u8>,
}

impl ArraySource {
    #[inline]
    pub fn new(buffer: Option<BufferHandle>, pointer: In<u8>) -> Self {
        let client = if buffer.is_none() && pointer.is_address() { pointer.retained() } else { In::default() };
        Self { buffer, offset: pointer.offset(), client }
    }
}

impl VertexArrays {
    /// `name` is that of an object.
    #[inline]
    pub fn object(&self, name: u32) -> &VertexArray {
        let unbound = || if name == 0 { &self.default } else { self.objects.get(name).unwrap_or(&None) }.as_ref();
        (name != self.bound.name).then(unbound).flatten().unwrap_or(&self.bound)
    }

    #[inline]
    fn object_mut(&mut self, name: u32) -> &mut VertexArray {
        let Self { bound, objects, default, .. } = self;
        if name == bound.name {
            return bound;
        }
        if name == 0 { default.as_mut() } else { objects.get_mut(name).and_then(Option::as_mut) }.unwrap_or(bound)
    }

    fn home(&mut self, name: u32) -> Option<&mut Option<Box<VertexArray>>> {
        if name == 0 { Some(&mut self.default) } else { self.objects.get_mut(name) }
    }
}

impl GlState {
    pub(crate) fn set_counted(
        &mut self,
        array: GLenum,
        size: i32,
        ty: GLenum,
        stride: i32,
        count: i32,
        pointer: In<u8>,
    ) -> GlResult {
        ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
        self.set_legacy_pointer(array, size, ty, stride, pointer)?;
        let slot = self.slot_of_array(self.arrays.client_texture, array)?;
        self.arrays.bound.arrays[slot].given_count = count;
        Ok(())
    }

    pub(crate) fn set_client_attrib_default(&mut self, mask: u32) -> GlResult {
        if mask & gl::CLIENT_PIXEL_STORE_BIT != 0 {
            (self.pack, self.unpack, self.buffers.pixel_pack, self.buffers.pixel_unpack) = Default::default();
        }
        if mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0 {
            *self.edit_arrays(self.arrays.bound.name)? = *VertexArray::new(self.arrays.bound.name);
            (self.buffers.array, self.arrays.restart, self.arrays.client_texture) = Default::default();
        }
        Ok(())
    }

    pub(crate) fn array_format(
        &self,
        accepted: &Accepted,
        size: i32,
        ty: GLenum,
        conversion: AttributeConversion,
    ) -> GlResult<ArrayFormat> {
        // GL 4.2 changed how signed integers are normalized, so that zero is exact.
        let signed_norm = if self.caps.version < (4, 2) && !self.is_es() { Kind::SnormOffset } else { Kind::Snorm };
        ArrayFormat::new(accepted, size, self.plain_type(ty), conversion, signed_norm)
    }

    /// An object that exists, for a command that changes it.
    #[inline]
    pub(crate) fn edit_arrays(&mut self, object: u32) -> GlResult<&mut VertexArray> {
        self.check_vertex_array(object)?;
        if object == self.arrays.bound.name {
            self.dirty |= Dirty::ARRAYS;
        }
        Ok(self.arrays.object_mut(object))
    }

    pub(crate) fn set_element_buffer(&mut self, object: u32, buffer: Option<BufferHandle>) {
        self.arrays.object_mut(object).elements = buffer;
    }

    #[inline]
    pub(crate) fn bound_arrays_at(&self, unit: usize) -> ArraySubject {
        ArraySubject { object: self.arrays.bound.name, unit }
    }

    #[inline]
    pub(crate) fn bound_arrays(&self) -> ArraySubject {
        self.bound_arrays_at(self.arrays.client_texture)
    }

    /// The name of the object that a command works on, which then exists.
    #[inline]
    pub(crate) fn subject_vertex_array(&mut self, subject: Subject) -> GlResult<u32> {
        let (Subject::Name(name) | Subject::AnyName(name)) = subject else { return Ok(self.arrays.bound.name) };
        let exists = match subject {
            Subject::AnyName(_) => {
                self.arrays.objects.get_or_create(name, false, || Some(VertexArray::new(name))).is_ok()
            }
            _ => self.arrays.objects.get(name).is_some() || (name == 0 && self.has_fixed_function()),
        };
        ensure!(exists, InvalidOperation, "{name} is not the name of a vertex array object");
        Ok(name)
    }

    pub(crate) fn check_vertex_array(&self, object: u32) -> GlResult {
        let has_object = object != 0 || self.caps.api != Api::Core;
        ensure!(has_object, InvalidOperation, "no vertex array object is bound");
        Ok(())
    }

    pub(crate) fn set_array_enabled(&mut self, object: u32, slot: usize, enabled: bool) -> GlResult {
        // This needs no object even in the core profile, as on llvmpipe: Khronos's own suite counts on that.
        if self.arrays.object(object).is_enabled(slot) != enabled {
            self.arrays.object_mut(object).enabled ^= 1 << slot;
            self.dirty |= Dirty::ARRAYS;
        }
        Ok(())
    }

    /// The body of every `gl*Pointer`.
    pub(crate) fn set_pointer(
        &mut self,
        object: u32,
        slot: usize,
        format: ArrayFormat,
        stride: i32,
        source: ArraySource,
    ) -> GlResult {
        ensure!(stride as u32 <= MAX_VERTEX_ATTRIB_STRIDE, InvalidValue, "stride ({stride}) is out of range");
        let ArraySource { buffer, offset, client } = source;
        let may_be_client = self.has_fixed_function() || (self.is_es() && object == 0);
        ensure!(buffer.is_some() || offset.0 == 0 || may_be_client, InvalidOperation, "no array buffer is bound");
        let arrays = self.edit_arrays(object)?;
        arrays.arrays[slot] = Array {
            format,
            relative_offset: 0,
            binding: slot,
            given_stride: stride,
            given_pointer: offset.0,
            given_count: 0,
        };
        arrays.bindings[slot] = Binding {
            client,
            buffer,
            offset: offset.0,
            stride: if stride == 0 { format.texel.bytes.into() } else { stride as u32 },
            divisor: arrays.bindings[slot].divisor,
        };
        Ok(())
    }

    #[inline]
    pub(crate) fn gen_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.arrays.objects.generate(count, names)
    }

    #[inline]
    pub(crate) fn create_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.arrays.objects.create(count, names, |name| Some(Some(VertexArray::new(name))))
    }

    pub(crate) fn bind_vertex_array(&mut self, name: u32) -> GlResult {
        if self.arrays.bound.name == name && !self.is_sharing() {
            return Ok(());
        }
        let state = &mut self.arrays;
        let home = match name {
            0 => &mut state.default,
            _ => state.objects.get_or_create(name, false, || Some(VertexArray::new(name)))?,
        };
        if let Some(object) = home.take() {
            let previous = std::mem::replace(&mut state.bound, object);
            if let Some(home) = state.home(previous.name) {
                *home = Some(previous);
            }
        }
        self.dirty |= Dirty::ARRAYS;
        Ok(())
    }

    #[inline]
    pub(crate) fn delete_vertex_arrays(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            if self.arrays.bound.name == name {
                self.bind_vertex_array(0)?;
            }
            self.arrays.objects.remove(name);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn set_primitive_restart_index(&mut self, index: u32) {
        self.arrays.restart.index = index;
    }

    pub(super) fn save_arrays(&self) -> Box<SavedArrays> {
        let VertexArrays { ref bound, restart, client_texture, .. } = self.arrays;
        Box::new(SavedArrays {
            bound: (**bound).clone(),
            array_buffer: self.buffers.array.clone(),
            restart,
            client_texture,
        })
    }

    pub(super) fn restore_arrays(&mut self, mut saved: SavedArrays) {
        (self.arrays.restart, self.arrays.client_texture) = (saved.restart, saved.client_texture);
        self.buffers.array = saved.array_buffer.filter(|buffer| !buffer.is_deleted());
        saved.bound.elements.take_if(|buffer| buffer.is_deleted());
        // An object that has been deleted since cannot come back.
        if self.bind_vertex_array(saved.bound.name).is_ok() {
            *self.arrays.bound = saved.bound;
            self.dirty |= Dirty::ARRAYS;
        }
    }

    pub(crate) fn set_upper_current(&mut self, slot: usize, words: [u32; 4]) {
        self.arrays.upper_current[slot] = words;
        self.dirty |= Dirty::CURRENT;
    }

    #[inline]
    pub(crate) fn bound_source(&self, pointer: In<u8>) -> ArraySource {
        ArraySource::new(self.buffers.array.clone(), pointer)
    }
}
