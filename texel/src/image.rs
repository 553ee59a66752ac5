//! Pixels in memory.

use std::sync::Arc;

use lanes::{I32, Isa, Mask, Shared, each};
use work_queue::{Access, Extent, Timeline};

use crate::compressed::{Codec, Deferred};
use crate::{Format, Memory, OutOfMemory};

/// One mipmap level, renderbuffer or window buffer.
///
/// Rows run from the bottom up. A slice of a 3D texture, a layer of an array (1D too) and a face of a cube are all
/// layers. Within a layer, each sample has a plane of its own.
#[derive(Debug)]
pub struct Image {
    format: Format,
    size: [u32; 3],
    samples: u32,
    row_pitch: usize,
    memory: Arc<Memory>,
    offset: usize,
    deferred: Option<Box<Deferred>>,
}

impl Image {
    /// The most texels, with the gaps between their rows, that an image [of blocks](Self::of_blocks) can have.
    pub const MAX_DECODED_TEXELS: usize = u32::MAX as usize;

    /// The pitch of an image's rows, and its length.
    fn measure(format: Format, size: [u32; 3], samples: u32) -> Result<(usize, usize), OutOfMemory> {
        let row_bytes = u64::from(size[0]) * u64::from(format.bytes);
        // Rows that are a multiple of 1 KB apart would compete for the same few cache sets.
        let row_pitch = if size[1] > 1 && row_bytes.is_multiple_of(1024) { row_bytes + 64 } else { row_bytes };
        let len = [size[1], size[2], samples].iter().try_fold(row_pitch, |len, &count| len.checked_mul(count.into()));
        Ok((row_pitch as usize, len.and_then(|len| usize::try_from(len).ok()).ok_or(OutOfMemory)?))
    }

    /// A zeroed image of `[width, height, layers]`, with at least one sample.
    pub fn new(format: Format, size: [u32; 3], samples: u32) -> Result<Arc<Self>, OutOfMemory> {
        let samples = samples.max(1);
        let (row_pitch, len) = Self::measure(format, size, samples)?;
        Ok(Arc::new(Self { format, size, samples, row_pitch, memory: Memory::new(len)?, offset: 0, deferred: None }))
    }

    /// An image whose rows stay out of physical memory until they are [settled](Self::settle) from `blocks`.
    pub fn of_blocks(
        format: Format,
        size: [u32; 3],
        codec: Codec,
        blocks: Arc<Memory>,
    ) -> Result<Arc<Self>, OutOfMemory> {
        let (row_pitch, len) = Self::measure(format, size, 1)?;
        let can_count_texels =
            matches!(format.size(), 1 | 2 | 4 | 8) && len / format.size() <= Self::MAX_DECODED_TEXELS;
        let memory = if can_count_texels { Memory::unbounded(len) } else { Memory::new(len) }?;
        let deferred = Some(Box::new(Deferred::new(codec, blocks, size)));
        Ok(Arc::new(Self { format, size, samples: 1, row_pitch, memory, offset: 0, deferred }))
    }

    /// A like image in the [successor](Memory::successor) of its storage.
    pub fn successor(&self) -> Result<Arc<Self>, OutOfMemory> {
        Ok(Arc::new(Self { memory: self.memory.successor()?, deferred: None, ..*self }))
    }

    /// An image with no gaps between its rows, which fills `memory`.
    pub fn packed(format: Format, size: [u32; 3], samples: u32, memory: Arc<Memory>) -> Arc<Self> {
        let row_pitch = size[0] as usize * format.size();
        let image = Self { format, size, samples: samples.max(1), row_pitch, memory, offset: 0, deferred: None };
        assert!(image.memory.is_padded() && image.memory.len() == image.layer_pitch() * size[2] as usize);
        Arc::new(image)
    }

    /// One row over the part of a buffer that starts at `offset`, with at most `texels` texels.
    pub fn over_buffer(format: Format, memory: Arc<Memory>, offset: usize, texels: usize) -> Arc<Self> {
        let offset = offset.min(memory.len());
        let width = texels.min((memory.len() - offset) / format.size());
        let (size, row_pitch) = ([width as u32, 1, 1], width * format.size());
        Arc::new(Self { format, size, samples: 1, row_pitch, memory, offset, deferred: None })
    }

    #[inline(always)]
    pub fn format(&self) -> Format {
        self.format
    }

    /// Width, height and layers.
    #[inline(always)]
    pub fn size(&self) -> [u32; 3] {
        self.size
    }

    #[inline(always)]
    pub fn samples(&self) -> u32 {
        self.samples
    }

    #[inline(always)]
    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }

    pub(crate) fn deferred(&self) -> Option<&Deferred> {
        self.deferred.as_deref()
    }

    #[inline(always)]
    pub fn row_pitch(&self) -> usize {
        self.row_pitch
    }

    #[inline(always)]
    pub fn sample_pitch(&self) -> usize {
        self.row_pitch * self.size[1] as usize
    }

    #[inline(always)]
    pub fn layer_pitch(&self) -> usize {
        self.sample_pitch() * self.samples as usize
    }

    /// Where a sample of the pixel `[x, y, layer]` starts in the memory.
    #[inline]
    pub fn offset_of(&self, [x, y, layer]: [u32; 3], sample: u32) -> usize {
        let plane = layer as usize * self.layer_pitch() + sample as usize * self.sample_pitch();
        self.offset + plane + y as usize * self.row_pitch + x as usize * self.format.size()
    }
}

/// A box of pixels, along x, y and the layers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    pub origin: [u32; 3],
    pub size: [u32; 3],
}

/// Some layers of an image, seen in a format of the same size.
#[derive(Clone, Debug)]
pub struct Surface {
    pub image: Arc<Image>,
    pub format: Format,
    pub first_layer: u32,
    pub layers: u32,
}

impl Surface {
    /// The whole image, in its own format.
    pub fn new(image: Arc<Image>) -> Self {
        Self { format: image.format(), first_layer: 0, layers: image.size()[2], image }
    }

    /// Width, height and layers.
    #[inline(always)]
    pub fn size(&self) -> [u32; 3] {
        let [width, height, _] = self.image.size();
        [width, height, self.layers]
    }

    /// Where a sample of the pixel `[x, y, layer]` starts in the image's memory.
    #[inline]
    pub fn offset_of(&self, [x, y, layer]: [u32; 3], sample: u32) -> usize {
        self.image.offset_of([x, y, layer + self.first_layer], sample)
    }

    /// What a job that uses `region` claims of the image's memory.
    #[inline]
    pub fn extent_of(&self, Region { origin: [x, y, layer], size }: Region) -> Extent {
        let (bytes, layer) = (u32::from(self.format.bytes), layer.saturating_add(self.first_layer));
        let min = [self.image.offset as u32 + x * bytes, y, layer];
        Extent { min, max: [min[0] + size[0] * bytes, y + size[1], layer.saturating_add(size[2])] }
    }

    #[inline]
    pub fn extent(&self) -> Extent {
        self.extent_of(Region { origin: [0; 3], size: self.size() })
    }

    /// One sample of the `width` pixels that start at `first`.
    ///
    /// # Safety
    /// As for [`Memory::slice`].
    #[inline(always)]
    pub unsafe fn row(&self, first: [u32; 3], sample: u32, width: u32) -> &[u8] {
        let start = self.offset_of(first, sample);
        // SAFETY: the caller's promise.
        unsafe { self.image.memory.slice(start..start + width as usize * self.format.size()) }
    }

    /// # Safety
    /// As for [`Memory::slice_mut`].
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "the work queue gives each range to one writer at a time")]
    pub unsafe fn row_mut(&self, first: [u32; 3], sample: u32, width: u32) -> &mut [u8] {
        let start = self.offset_of(first, sample);
        // SAFETY: the caller's promise.
        unsafe { self.image.memory.slice_mut(start..start + width as usize * self.format.size()) }
    }

    /// Lends out each row of one layer's `region` with its number there, once the jobs that use it are done.
    pub fn change_leased(&self, timeline: &mut Timeline, region: Region, mut change: impl FnMut(usize, &mut [u8])) {
        let (Region { origin: [x, y, layer], size: [width, height, _] }, memory) = (region, &self.image.memory);
        assert!(x + width <= self.size()[0] && y + height <= self.size()[1], "a region is outside its image");
        let used = memory.used(Access::Write, self.extent_of(Region { size: [width, height, 1], ..region }));
        timeline.with_lease(used, "the caller writes an image", || {
            memory.forget_summary();
            // SAFETY: the lease keeps all others away.
            (0..height).for_each(|row| change(row as usize, unsafe { self.row_mut([x, y + row, layer], 0, width) }));
        });
    }

    /// The memory from the first pixel on, with its padding.
    #[inline(always)]
    pub fn padded_bytes(&self) -> &[Shared<u8>] {
        &self.image.memory.padded_bytes()[self.offset_of([0; 3], 0)..]
    }

    #[inline(always)]
    pub fn locator(&self) -> Locator {
        let image = &*self.image;
        let pitches = [self.format.size(), image.row_pitch, image.layer_pitch(), image.sample_pitch()];
        Locator { size: self.size(), samples: image.samples, pitches: each!(axis in 4 => pitches[axis] as i32) }
    }
}

/// Finds pixels in a surface's [`Surface::padded_bytes`].
#[derive(Clone, Copy)]
pub struct Locator {
    size: [u32; 3],
    samples: u32,
    /// Between pixels, rows, layers and samples.
    pitches: [i32; 4],
}

/// Zero in the lanes whose position is one of the first `count`.
#[inline(always)]
fn beyond<S: Isa>(positions: I32<S>, count: u32) -> I32<S> {
    positions.min_unsigned(I32::splat(count.saturating_sub(1))) ^ positions
}

impl Locator {
    /// Where samples of the pixels at `[x, y, layer]` are, and which of them exist.
    #[inline(always)]
    pub fn locate<S: Isa>(&self, [x, y, layer]: [I32<S>; 3], sample: I32<S>) -> (I32<S>, Mask<S>) {
        let ([width, height, layers], size) = (self.size, self.pitches[0].cast_unsigned());
        let across = if size.is_power_of_two() { x << size.trailing_zeros() } else { x * self.pitches[0] };
        let offsets = across + y * self.pitches[1];
        // A mask that is made in one branch and used in another costs AVX2 much more than these integers do.
        let outside = beyond(x, width) | beyond(y, height) | i32::from(self.size.contains(&0));
        let (offsets, outside) = match (layers, self.samples) {
            (1, 1) => (offsets, outside | layer | sample),
            _ => (
                offsets + layer * self.pitches[2] + sample * self.pitches[3],
                outside | beyond(layer, layers) | beyond(sample, self.samples),
            ),
        };
        (offsets, outside.is_zero())
    }
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.image, &other.image)
            && (self.format, self.first_layer, self.layers) == (other.format, other.first_layer, other.layers)
    }
}
