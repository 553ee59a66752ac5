//! Gives the renderer each attribute that the vertex shader reads.

use std::sync::Arc;

use rasterizer::Attribute;
use texel::{Format, Kind, Memory, WriteHabit};

use super::Backend;
use crate::GlResult;
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::state::draw::locations;

/// What the renderer's attributes hold.
#[derive(Default)]
pub struct BoundAttributes {
    /// They come from the bound vertex array object, as it is now.
    has_arrays: bool,
    /// The locations that hold their present current value.
    current: u32,
    /// The locations whose arrays are in the program's memory, and are copied for each draw.
    pub client: u32,
    /// The arrays in buffers that are rewritten between draws. A small draw gets a copy, and any other is given these.
    pub rewritten: Vec<(u8, Attribute)>,
}

impl BoundAttributes {
    #[inline]
    pub fn has_copies(&self) -> bool {
        self.client != 0 || !self.rewritten.is_empty()
    }

    pub fn note(&mut self, dirty: Dirty) {
        if dirty.contains(Dirty::ARRAYS) {
            self.has_arrays = false;
        }
        if dirty.contains(Dirty::CURRENT) {
            self.current = 0;
        }
    }
}

/// An element as a shader sees it. With too few bytes it reads as zero bits.
pub fn decode(format: Format, bytes: &[u8]) -> [u32; 4] {
    let target = match format.kind() {
        Kind::Uint => Format::RGBA32UI,
        Kind::Sint => Format::RGBA32I,
        _ => Format::RGBA32F,
    };
    let mut words = [0; 4];
    texel::convert(format, bytes.get(..format.size()).unwrap_or(&[0; 32]), target, bytemuck::bytes_of_mut(&mut words));
    words
}

impl Backend {
    /// Element `index` of the array at `location`, as the bits of four floats, or of integers for an integer array.
    pub(crate) fn array_element(&mut self, gl_state: &GlState, location: u8, index: u32) -> [u32; 4] {
        let (array, binding) = gl_state.arrays().bound.source(location);
        let format = array.format.texel;
        let element = if binding.divisor == 0 { index as usize } else { 0 };
        let offset = element * binding.stride as usize + array.relative_offset as usize;
        match &binding.buffer {
            Some(buffer) => {
                let memory = &buffer.lock().memory;
                let start = binding.offset.saturating_add(offset).min(memory.len());
                let range = start..memory.len().min(start + format.size());
                self.renderer.read_buffer(memory, range, |bytes| decode(format, bytes))
            }
            None if (index as i32) < 0 => decode(format, &[]),
            None => decode(format, binding.client.skip(offset).bytes(format.size())),
        }
    }

    #[inline]
    pub(super) fn bind_arrays(&mut self, gl_state: &GlState) -> GlResult {
        if !self.validated.attributes.has_arrays {
            self.rebind_arrays(gl_state)?;
        }
        self.bind_current_values(gl_state, gl_state.enabled_arrays());
        Ok(())
    }

    fn rebind_arrays(&mut self, gl_state: &GlState) -> GlResult {
        let (enabled, read) = (gl_state.enabled_arrays(), self.shading.attributes);
        gl_state.check_vertex_array(gl_state.arrays().bound.name)?;
        gl_state.check_unmapped(enabled & !read)?;
        let bound = &mut self.validated.attributes;
        bound.current &= !enabled;
        bound.client = 0;
        bound.rewritten.clear();
        for location in locations(enabled & read) {
            let (array, binding) = gl_state.arrays().bound.source(location);
            let format = array.format.texel;
            if let Some(buffer) = &binding.buffer {
                let mut buffer = buffer.lock();
                buffer.users |= Dirty::ARRAYS;
                buffer.check_unmapped()?;
                let offset = binding.offset.min(Memory::MAX_BYTES) as i64 + i64::from(array.relative_offset);
                let (buffer, stride, divisor) = (Arc::clone(&buffer.memory), binding.stride, binding.divisor);
                let (habit, attribute) = (buffer.habit(), Attribute::Array { buffer, offset, stride, format, divisor });
                match habit {
                    WriteHabit::Rewritten => bound.rewritten.push((location, attribute)),
                    _ => self.renderer.set_attribute(location, attribute),
                }
            } else if binding.client.is_null() {
                self.renderer.set_attribute(location, Attribute::Constant(decode(format, &[])));
            } else {
                bound.client |= 1 << location;
            }
        }
        bound.has_arrays = true;
        Ok(())
    }

    pub(crate) fn bind_own_arrays(&mut self, gl_state: &GlState, arrays: &[(u8, Attribute)]) {
        let mut given = 0;
        for (location, attribute) in arrays.iter().filter(|(location, _)| self.shading.attributes >> location & 1 != 0)
        {
            self.renderer.set_attribute(*location, attribute.clone());
            given |= 1 << location;
        }
        self.validated.attributes.has_arrays = false;
        self.validated.attributes.current &= !given;
        self.bind_current_values(gl_state, given);
    }

    #[inline]
    fn bind_current_values(&mut self, gl_state: &GlState, arrays: u32) {
        let stale = self.shading.attributes & !arrays & !self.validated.attributes.current;
        for location in locations(stale) {
            let value = gl_state.current_attribute(location);
            let attribute = match gl_state.arrays().upper_current.get(usize::from(location)) {
                Some(&upper) if upper != [0; 4] => Attribute::WideConstant(bytemuck::cast([value, upper])),
                _ => Attribute::Constant(value),
            };
            self.renderer.set_attribute(location, attribute);
        }
        self.validated.attributes.current |= stale;
    }
}
