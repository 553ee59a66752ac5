//! Gives the renderer each attribute that the vertex shader reads.

use std::sync::Arc;

use rasterizer::{Attribute, Draw};
use smallvec::SmallVec;
use texel::{Access, Format, Kind, Memory};

use super::indices;
use crate::abi::In;
use crate::{Context, Dirty, GlResult};

/// What the renderer's attributes hold.
#[derive(Default)]
pub(super) struct Bound {
    /// They come from the bound vertex array object, as it is now.
    has_arrays: bool,
    /// The locations that hold their present current value.
    current: u32,
    /// The locations whose arrays are in the program's memory, and are copied for each draw.
    client: u32,
}

impl Bound {
    pub fn note(&mut self, dirty: Dirty) {
        if dirty.contains(Dirty::ARRAYS) {
            self.has_arrays = false;
        }
        if dirty.contains(Dirty::CURRENT) {
            self.current = 0;
        }
    }
}

/// The part of the program's memory that a draw reads for one location.
struct Span {
    start: In<u8>,
    len: usize,
    location: u8,
}

/// The positions of the set bits.
fn locations(mut mask: u32) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let location = (mask != 0).then(|| mask.trailing_zeros() as u8);
        mask &= mask.wrapping_sub(1);
        location
    })
}

/// An element as a shader sees it. With too few bytes it reads as zero bits.
fn decode(format: Format, bytes: &[u8]) -> [u32; 4] {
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
                self.renderer.acquire(memory, Access::Read);
                decode(format, memory.bytes().get(binding.offset.saturating_add(offset)..).unwrap_or_default())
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
        for location in locations(enabled & read) {
            let (array, binding) = self.arrays.bound.source(location);
            let format = array.format.texel;
            if let Some(buffer) = &binding.buffer {
                let mut buffer = buffer.lock();
                buffer.users |= Dirty::ARRAYS;
                buffer.check_unmapped()?;
                let offset = binding.offset.min(Memory::MAX_BYTES) as i64 + i64::from(array.relative_offset);
                let (buffer, stride, divisor) = (Arc::clone(&buffer.memory), binding.stride, binding.divisor);
                self.renderer.set_attribute(location, Attribute::Array { buffer, offset, stride, format, divisor });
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

    /// Copies the elements that `draw` reads out of the program's memory. False if the draw has no vertices.
    #[inline]
    pub(super) fn copy_client_arrays(&mut self, draw: &Draw) -> GlResult<bool> {
        if self.validated.attributes.client == 0 { Ok(true) } else { self.copy_spans(draw) }
    }

    fn copy_spans(&mut self, draw: &Draw) -> GlResult<bool> {
        self.acquire_indices(draw);
        let extent = indices::extent(draw);
        if extent.range.is_none() && !extent.has_negative {
            return Ok(false);
        }
        let mut spans = SmallVec::<[Span; 8]>::new();
        for location in locations(self.validated.attributes.client) {
            let (array, binding) = self.arrays.bound.source(location);
            let elements = match (draw.instances - 1).checked_div(binding.divisor) {
                Some(last) => Some(draw.base_instance..=draw.base_instance.saturating_add(last)),
                None => extent.range.clone(),
            };
            let Some((first, last)) = elements.map(|elements| elements.into_inner()) else {
                self.renderer.set_attribute(location, Attribute::Constant(decode(array.format.texel, &[])));
                continue;
            };
            let stride = binding.stride as usize;
            let len = (last - first) as usize * stride + array.format.texel.size();
            ensure!(len <= Memory::MAX_BYTES, OutOfMemory, "the draw spans {len} bytes of a client array");
            let start = binding.client.skip(first as usize * stride + array.relative_offset as usize);
            spans.push(Span { start, len, location });
        }

        // Interleaved arrays overlap, and are copied once.
        spans.sort_unstable_by_key(|span| span.start.address());
        let mut rest = &spans[..];
        while let Some(Span { start, .. }) = rest.first() {
            let (mut len, mut merged) = (0, 0);
            while let Some(span) = rest.get(merged).filter(|span| span.start.address() - start.address() <= len) {
                len = len.max(span.start.address() - start.address() + span.len);
                merged += 1;
            }
            // In storage of its own, a negative vertex cannot land on the data of another draw.
            let (buffer, copied_at) = if extent.has_negative {
                (Memory::from_bytes(start.bytes(len))?, 0)
            } else {
                self.stream.push(start.bytes(len))?
            };
            for span in &rest[..merged] {
                let (array, binding) = self.arrays.bound.source(span.location);
                let from_copy = binding.client.address().wrapping_sub(start.address()) as i64;
                let attribute = Attribute::Array {
                    buffer: Arc::clone(&buffer),
                    offset: copied_at as i64 + from_copy + i64::from(array.relative_offset),
                    stride: binding.stride,
                    format: array.format.texel,
                    divisor: binding.divisor,
                };
                self.renderer.set_attribute(span.location, attribute);
            }
            rest = &rest[merged..];
        }
        Ok(true)
    }
}
