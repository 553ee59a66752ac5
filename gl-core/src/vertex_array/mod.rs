//! Vertex array objects (GL 4.6 §10.3).

mod counted;
mod direct;
mod format;
mod generic;
mod half;
mod legacy;
mod packed;
mod query;

use shader_ir::attribute;

pub(crate) use self::format::ArrayFormat;
use crate::abi::{In, Out, Subject};
use crate::buffer::BufferHandle;
use crate::context::object;
use crate::limits::{MAX_VERTEX_ATTRIB_STRIDE, MAX_VERTEX_ATTRIBS};
use crate::{Context, Dirty, GlResult, NameTable};

/// Where the array of `glVertexPointer` is kept. It feeds location 0 unless generic array 0 is enabled.
const LEGACY_POSITION: usize = 22;

const INITIAL_STRIDE: u32 = 16;

/// How one attribute is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub format: ArrayFormat,
    pub relative_offset: u32,
    binding: usize,
    /// The arguments of the last `gl*Pointer`, which only queries use.
    given_stride: i32,
    given_pointer: usize,
    given_count: i32,
}

/// Where attributes are read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Binding {
    pub buffer: Option<BufferHandle>,
    pub offset: usize,
    /// The program's own array. Null unless it was given with no buffer bound.
    pub client: In<u8>,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct VertexArray {
    pub name: u32,
    arrays: [Array; attribute::COUNT],
    bindings: [Binding; attribute::COUNT],
    enabled: u32,
    pub elements: Option<BufferHandle>,
}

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
pub(crate) struct State {
    pub bound: Box<VertexArray>,
    /// The bound object is taken out of here, or out of `default`, so that draws reach it directly.
    objects: NameTable<Option<Box<VertexArray>>>,
    default: Option<Box<VertexArray>>,
    pub restart: Restart,
    /// The unit that `glClientActiveTexture` chose, counted from zero.
    pub client_texture: usize,
    /// The first element and the count of `glLockArraysEXT`.
    locked: [i32; 2],
    /// The third and fourth components of current values that are doubles.
    pub upper_current: [[u32; 4]; MAX_VERTEX_ATTRIBS],
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
pub(crate) struct SavedArrays {
    bound: VertexArray,
    array_buffer: Option<BufferHandle>,
    restart: Restart,
    client_texture: usize,
}

impl Default for State {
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

impl State {
    fn home(&mut self, name: u32) -> Option<&mut Option<Box<VertexArray>>> {
        if name == 0 { Some(&mut self.default) } else { self.objects.get_mut(name) }
    }
}

impl VertexArray {
    fn new(name: u32) -> Box<Self> {
        let array = |slot: usize| Array {
            format: legacy::initial_format(slot),
            relative_offset: 0,
            binding: slot,
            given_stride: 0,
            given_pointer: 0,
            given_count: 0,
        };
        Box::new(Self {
            name,
            arrays: std::array::from_fn(array),
            bindings: std::array::from_fn(|_| Binding { stride: INITIAL_STRIDE, ..Binding::default() }),
            enabled: 0,
            elements: None,
        })
    }

    /// A bit for each location that has an enabled array.
    #[inline]
    pub fn enabled_locations(&self) -> u32 {
        self.enabled & !(1 << LEGACY_POSITION) | self.enabled >> LEGACY_POSITION & 1
    }

    /// The array that feeds an enabled location.
    #[inline]
    pub fn source(&self, location: u8) -> (&Array, &Binding) {
        let is_legacy_position = location == attribute::POSITION && self.enabled & 1 == 0;
        let array = &self.arrays[if is_legacy_position { LEGACY_POSITION } else { location.into() }];
        (array, &self.bindings[array.binding])
    }

    pub fn buffers_mut(&mut self) -> impl Iterator<Item = &mut Option<BufferHandle>> {
        self.bindings.iter_mut().map(|binding| &mut binding.buffer).chain([&mut self.elements])
    }

    pub fn has_array_without_buffer(&self) -> bool {
        lanes::set_bits(self.enabled).any(|slot| self.bindings[self.arrays[slot].binding].buffer.is_none())
    }

    fn is_enabled(&self, slot: usize) -> bool {
        self.enabled >> slot & 1 != 0
    }
}

impl Context {
    /// The bound object, for a command that changes it.
    fn edited_arrays(&mut self) -> GlResult<&mut VertexArray> {
        self.check_vertex_array_bound()?;
        self.dirty |= Dirty::ARRAYS;
        Ok(&mut self.arrays.bound)
    }

    /// Runs `command` with the subject's object bound.
    fn with_vertex_array<R>(
        &mut self,
        subject: Subject,
        command: impl FnOnce(&mut Self) -> GlResult<R>,
    ) -> GlResult<R> {
        let (Subject::Name(name) | Subject::AnyName(name)) = subject else { return command(self) };
        let exists = match subject {
            Subject::AnyName(_) => self.arrays.objects.contains(name),
            _ => self.is_vertex_array(name) || (name == 0 && self.has_fixed_function()),
        };
        ensure!(exists, InvalidOperation, "{name} is not the name of a vertex array object");
        let bound = self.arrays.bound.name;
        self.bind_vertex_array(name)?;
        let result = command(self);
        self.bind_vertex_array(bound).and(result)
    }

    pub(crate) fn check_vertex_array_bound(&self) -> GlResult {
        let has_object = self.arrays.bound.name != 0 || self.caps.api != crate::Api::Core;
        ensure!(has_object, InvalidOperation, "no vertex array object is bound");
        Ok(())
    }

    /// ES keeps a default object, but not for separate formats and bindings, nor for indirect draws.
    pub(crate) fn check_named_vertex_array_bound(&self) -> GlResult {
        ensure!(
            self.arrays.bound.name != 0 || self.has_fixed_function(),
            InvalidOperation,
            "no vertex array object is bound"
        );
        Ok(())
    }

    fn set_array_enabled(&mut self, slot: usize, enabled: bool) -> GlResult {
        // This needs no object even in the core profile, as on llvmpipe: Khronos's own suite counts on that.
        if self.arrays.bound.is_enabled(slot) != enabled {
            self.arrays.bound.enabled ^= 1 << slot;
            self.dirty |= Dirty::ARRAYS;
        }
        Ok(())
    }

    /// The body of every `gl*Pointer`.
    fn set_pointer(&mut self, slot: usize, format: ArrayFormat, stride: i32, pointer: In<u8>) -> GlResult {
        ensure!(stride as u32 <= MAX_VERTEX_ATTRIB_STRIDE, InvalidValue, "stride ({stride}) is out of range");
        let buffer = self.buffers.array.clone();
        let may_be_client = self.has_fixed_function() || (self.is_es() && self.arrays.bound.name == 0);
        ensure!(buffer.is_some() || pointer.is_null() || may_be_client, InvalidOperation, "no array buffer is bound");
        let arrays = self.edited_arrays()?;
        let address = pointer.address();
        arrays.arrays[slot] = Array {
            format,
            relative_offset: 0,
            binding: slot,
            given_stride: stride,
            given_pointer: address,
            given_count: 0,
        };
        arrays.bindings[slot] = Binding {
            client: if buffer.is_none() && pointer.is_address() { pointer } else { In::default() },
            buffer,
            offset: address,
            stride: if stride == 0 { format.texel.bytes.into() } else { stride as u32 },
            divisor: arrays.bindings[slot].divisor,
        };
        Ok(())
    }

    /// `glGenVertexArrays`.
    pub fn gen_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.arrays.objects.generate(count, names)
    }

    /// `glCreateVertexArrays`.
    pub fn create_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.arrays.objects.create(count, names, |name| Some(Some(VertexArray::new(name))))
    }

    /// `glVertexArrayElementBuffer`.
    pub fn vertex_array_element_buffer(&mut self, subject: Subject, name: u32) -> GlResult {
        self.with_vertex_array(subject, |context| {
            context.arrays.bound.elements = context.existing_buffer(name)?;
            Ok(())
        })
    }

    /// `glIsVertexArray`.
    pub fn is_vertex_array(&mut self, name: u32) -> bool {
        self.arrays.objects.get(name).is_some()
    }

    /// `glBindVertexArray`.
    pub fn bind_vertex_array(&mut self, name: u32) -> GlResult {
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

    /// `glDeleteVertexArrays`.
    pub fn delete_vertex_arrays(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            if self.arrays.bound.name == name {
                self.bind_vertex_array(0)?;
            }
            self.arrays.objects.remove(name);
        }
        Ok(())
    }

    /// `glPrimitiveRestartIndex{,NV}`.
    pub fn primitive_restart_index(&mut self, index: u32) -> GlResult {
        self.arrays.restart.index = index;
        Ok(())
    }

    pub(crate) fn save_arrays(&self) -> Box<SavedArrays> {
        let State { ref bound, restart, client_texture, .. } = self.arrays;
        Box::new(SavedArrays {
            bound: (**bound).clone(),
            array_buffer: self.buffers.array.clone(),
            restart,
            client_texture,
        })
    }

    pub(crate) fn restore_arrays(&mut self, mut saved: SavedArrays) {
        (self.arrays.restart, self.arrays.client_texture) = (saved.restart, saved.client_texture);
        self.buffers.array = saved.array_buffer.filter(|buffer| !buffer.is_deleted());
        saved.bound.elements.take_if(|buffer| buffer.is_deleted());
        // An object that has been deleted since cannot come back.
        if self.bind_vertex_array(saved.bound.name).is_ok() {
            *self.arrays.bound = saved.bound;
            self.dirty |= Dirty::ARRAYS;
        }
    }
}
