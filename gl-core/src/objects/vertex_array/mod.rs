//! Vertex array objects (GL 4.6 §10.3).

pub(crate) mod format;

use shader_ir::attribute;
use shader_ir::attribute::{COLOR_INDEX, EDGE_FLAG, FOG_COORD, NORMAL, SECONDARY_COLOR};

use self::format::{ArrayFormat, AttributeConversion};
use super::buffer::BufferHandle;
use super::object::name_of;
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::limits::MAX_VERTEX_ATTRIBS;
use crate::value::Value;
use crate::{GlError, GlResult};

pub fn slot(index: u32) -> GlResult<usize> {
    ensure!((index as usize) < MAX_VERTEX_ATTRIBS, InvalidValue, "index ({index}) is not below {MAX_VERTEX_ATTRIBS}");
    Ok(index as usize)
}

pub fn initial_format(slot: usize) -> ArrayFormat {
    ArrayFormat::floats(match slot as u8 {
        NORMAL | SECONDARY_COLOR => 3,
        FOG_COORD | COLOR_INDEX | EDGE_FLAG => 1,
        _ => 4,
    })
}

/// Where the array of `glVertexPointer` is kept. It feeds location 0 unless generic array 0 is enabled.
pub const LEGACY_POSITION: usize = 22;

pub const INITIAL_STRIDE: u32 = 16;

/// How one attribute is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub format: ArrayFormat,
    pub relative_offset: u32,
    pub binding: usize,
    /// The arguments of the last `gl*Pointer`, which only queries use.
    pub given_stride: i32,
    pub given_pointer: usize,
    pub given_count: i32,
}

/// Where attributes are read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Binding {
    pub buffer: Option<BufferHandle>,
    pub offset: usize,
    /// The program's own array. Null unless it was given with no buffer bound.
    pub client: In<'static, u8>,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct VertexArray {
    pub name: u32,
    pub arrays: [Array; attribute::COUNT],
    pub bindings: [Binding; attribute::COUNT],
    pub enabled: u32,
    pub elements: Option<BufferHandle>,
}

impl VertexArray {
    pub fn new(name: u32) -> Box<Self> {
        let array = |slot: usize| Array {
            format: initial_format(slot),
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

    pub fn is_enabled(&self, slot: usize) -> bool {
        self.enabled >> slot & 1 != 0
    }
}

impl VertexArray {
    /// `None` if the name is not that of a binding point's state.
    pub fn binding_value(&self, name: GLenum, index: u32) -> Option<GlResult<Value>> {
        const NAMES: [GLenum; 4] = [
            gl::VERTEX_BINDING_BUFFER,
            gl::VERTEX_BINDING_OFFSET,
            gl::VERTEX_BINDING_STRIDE,
            gl::VERTEX_BINDING_DIVISOR,
        ];
        let field = NAMES.iter().position(|&known| known == name)?;
        Some(slot(index).map(|slot| &self.bindings[slot]).map(|binding| {
            [name_of(&binding.buffer) as usize, binding.offset, binding.stride as usize, binding.divisor as usize]
                [field]
                .into()
        }))
    }

    pub fn array_value(&self, name: GLenum, index: u32) -> GlResult<Value> {
        let slot = slot(index)?;
        let array = &self.arrays[slot];
        let binding = &self.bindings[array.binding];
        Ok(match name {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => self.is_enabled(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => array.format.size.into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => array.format.ty.into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => array.given_stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => (array.format.conversion == AttributeConversion::Normalized).into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (array.format.conversion == AttributeConversion::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_LONG => (array.format.conversion == AttributeConversion::Long).into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => binding.divisor.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&binding.buffer).into(),
            gl::VERTEX_ATTRIB_BINDING => array.binding.into(),
            gl::VERTEX_ATTRIB_RELATIVE_OFFSET => array.relative_offset.into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }
}
