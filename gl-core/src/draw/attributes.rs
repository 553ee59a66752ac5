//! Gives the renderer each attribute that the vertex shader reads.

use std::sync::Arc;

use rasterizer::Attribute;
use texel::{Format, Kind, Memory, WriteHabit};

use crate::{Context, Dirty, GlResult};

/// What the renderer's attributes hold.
#[derive(Default)]
pub(super) struct Bound {
    /// They come from the bound vertex array object, as it is now.
    has_arrays: bool,
    /// The locations that hold their present current value.
    current: u32,
    /// The locations whose arrays are in the program's memory, and are copied for each draw.
    pub client: u32,
    /// The arrays in buffers that are rewritten between draws. A small draw gets a copy, and any other is given these.
    pub rewritten: Vec<(u8, Attribute)>,
}

impl Bound {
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

/// The positions of the set bits.
pub(super) fn locations(mut mask: u32) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let location = (mask != 0).then(|| mask.trailing_zeros() as u8);
        mask &= mask.wrapping_sub(1);
        location
    })
}

/// An element as a shader sees it. With too few bytes it reads as zero bits.
pub(super) fn decode(format: Format, bytes: &[u8]) -> [u32; 4] {
    let target = match format.kind() {
        Kind::Uint => Format::RGBA32UI,
        Kind::Sint => Format::RGBA32I,
        _ => Format::RGBA32F,
    };
    let mut words = [0; 4];
    texel::convert(format, bytes.get(..format.size()).unwrap_or(&[0; 32]), target, bytemuck::bytes_of_mut(&mut words));
    words
}

impl Context {
    /// A bit for each location whose array is enabled.
    pub(crate) fn enabled_arrays(&self) -> u32 {
        self.arrays.bound.enabled_locations()
    }

    /// How many components the array at an enabled location has.
    pub(crate) fn array_components(&self, location: u8) -> usize {
        self.arrays.bound.source(location).0.format.size.min(4) as usize
    }

    /// Element `index` of the array at `location`, as the bits of four floats, or of integers for an integer array.
    pub(crate) fn array_element(&mut self, location: u8, index: u32) -> [u32; 4] {
        let (array, binding) = self.arrays.bound.source(location);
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

    /// The errors that the bound arrays raise, whether or not a shader reads them.
    pub(crate) fn check_arrays(&self) -> GlResult {
        self.check_vertex_array_bound()?;
        self.check_unmapped(self.enabled_arrays())
    }

    fn check_unmapped(&self, mask: u32) -> GlResult {
        for buffer in locations(mask).filter_map(|location| self.arrays.bound.source(location).1.buffer.as_ref()) {
            let mut buffer = buffer.lock();
            buffer.users |= Dirty::ARRAYS;
            buffer.check_unmapped()?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn bind_arrays(&mut self) -> GlResult {
        if !self.validated.attributes.has_arrays {
            self.rebind_arrays()?;
        }
        self.bind_current_values(self.enabled_arrays());
        Ok(())
    }

    fn rebind_arrays(&mut self) -> GlResult {
        let (enabled, read) = (self.enabled_arrays(), self.shading.attributes);
        self.check_vertex_array_bound()?;
        self.check_unmapped(enabled & !read)?;
        let bound = &mut self.validated.attributes;
        bound.current &= !enabled;
        bound.client = 0;
        bound.rewritten.clear();
        for location in locations(enabled & read) {
            let (array, binding) = self.arrays.bound.source(location);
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

    pub(super) fn bind_own_arrays(&mut self, arrays: &[(u8, Attribute)]) {
        let mut given = 0;
        for (location, attribute) in arrays.iter().filter(|(location, _)| self.shading.attributes >> location & 1 != 0)
        {
            self.renderer.set_attribute(*location, attribute.clone());
            given |= 1 << location;
        }
        self.validated.attributes.has_arrays = false;
        self.validated.attributes.current &= !given;
        self.bind_current_values(given);
    }

    #[inline]
    fn bind_current_values(&mut self, arrays: u32) {
        let stale = self.shading.attributes & !arrays & !self.validated.attributes.current;
        for location in locations(stale) {
            let value = self.current_attribute(location);
            let attribute = match self.arrays.upper_current.get(usize::from(location)) {
                Some(&upper) if upper != [0; 4] => Attribute::WideConstant(bytemuck::cast([value, upper])),
                _ => Attribute::Constant(value),
            };
            self.renderer.set_attribute(location, attribute);
        }
        self.validated.attributes.current |= stale;
    }
}
