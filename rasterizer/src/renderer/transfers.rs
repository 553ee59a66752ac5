//! Orders uploads, read-backs and copies with the draws around them.

use std::sync::Arc;

use parking_lot::Mutex;
use texel::{Access, Conversion, Filter, Image, Lease, Memory, OutOfMemory, Region, SamplingScratch, Surface, Swizzle};

use super::Renderer;
use crate::queue::{Order, Queue, with_scratch};
use crate::transfer::{self, Bands, Scaler};
use crate::{Blit, PixelLayout, Rect};

/// A buffer that is in use is replaced by a changed copy if it is no larger than this, or than a few times the
/// change. Otherwise the change is queued.
const RENAME_BYTES: usize = 16 << 10;
/// The most that copies for queued writes may add up to before the caller waits for them.
const MAX_STAGED_BYTES: usize = 64 << 20;

impl Renderer {
    /// Submits whatever recorded work must come before `memory` is used in this way.
    pub(super) fn submit_users(&mut self, memory: &Memory, access: Access) {
        if self.pass.leases.block(memory, access) {
            self.close_pass();
        } else if self.pass.geometry_leases.block(memory, access) {
            self.submit_geometry(false);
        }
    }

    /// Waits until the caller may use `memory` in this way. It costs little if nothing is in the way.
    pub fn acquire(&mut self, memory: &Memory, access: Access) {
        if memory.is_busy(access) {
            self.submit_users(memory, access);
            Queue::current().help_until(&|| !memory.is_busy(access));
        }
        if access == Access::Write {
            memory.fills().lock().clear();
        }
    }

    fn stage(&mut self, bytes: &[u8]) -> Result<Arc<Memory>, OutOfMemory> {
        self.staged_bytes = bytes.len() + if self.fence.is_done() { 0 } else { self.staged_bytes };
        if self.staged_bytes > MAX_STAGED_BYTES {
            self.fence.wait();
        }
        Memory::from_bytes(bytes)
    }

    /// Writes `bytes` at `offset` without waiting for queued work. With `may_rename`, `buffer` may be replaced by
    /// new storage, and must then be bound again.
    pub fn write_buffer(
        &mut self,
        buffer: &mut Arc<Memory>,
        offset: usize,
        bytes: &[u8],
        may_rename: bool,
    ) -> Result<(), OutOfMemory> {
        let range = offset..offset + bytes.len();
        if may_rename && !buffer.is_foreign() && buffer.is_busy(Access::Write) {
            if bytes.len() == buffer.len() {
                *buffer = Memory::from_bytes(bytes)?;
                return Ok(());
            }
            if !buffer.is_busy(Access::Read) && buffer.len() <= RENAME_BYTES.max(4 * bytes.len()) {
                *buffer = Memory::from_bytes(buffer.bytes())?;
            }
        }
        if buffer.is_busy(Access::Write) {
            let (staged, target) = (self.stage(bytes)?, Arc::clone(buffer));
            self.submit_users(buffer, Access::Write);
            let copy =
                move |_: usize, _: &mut _| target.write(range.clone(), |bytes| bytes.copy_from_slice(staged.bytes()));
            self.submit(1, Order::WritesBuffers, vec![Lease::new(buffer, Access::Write)], false, Box::new(copy));
        } else {
            buffer.write(range, |target| target.copy_from_slice(bytes));
        }
        Ok(())
    }

    /// Queues `band` for each band of rows, as a job that writes `target` and reads `source`.
    fn submit_bands(
        &mut self,
        target: &Surface,
        source: Option<&Surface>,
        bands: Bands,
        band: impl Fn(Region, &mut SamplingScratch) + Send + Sync + 'static,
    ) {
        let uses = [Some((target, Access::Write)), source.map(|source| (source, Access::Read))];
        let uses = uses.iter().flatten().map(|&(surface, access)| (surface.image.memory(), access));
        uses.clone().for_each(|(memory, access)| self.submit_users(memory, access));
        let (leases, memory) =
            (uses.map(|(memory, access)| Lease::new(memory, access)).collect(), Arc::clone(target.image.memory()));
        let is_tiny = bands.len() == 1 && self.fence.is_done();
        self.submit(
            bands.len(),
            Order::Last,
            leases,
            is_tiny,
            Box::new(move |item, scratch| {
                memory.fills().lock().clear();
                band(bands.get(item), &mut scratch.machine.lookups);
            }),
        );
    }

    /// Converts `pixels` into `region`, without waiting for queued work. Channels outside `write_mask` stay.
    pub fn write_image(
        &mut self,
        target: &Surface,
        region: Region,
        pixels: &[u8],
        layout: PixelLayout,
        write_mask: [bool; 4],
    ) -> Result<(), OutOfMemory> {
        let (conversion, bands) = (Conversion::new(layout.format, target.format, write_mask), Bands::new(region));
        let write = move |target: &Surface, pixels: &[u8], band: Region| {
            transfer::write(target, band, &conversion, pixels, layout, region)
        };
        if target.image.memory().is_busy(Access::Write) {
            let (staged, surface) = (self.stage(pixels)?, target.clone());
            self.submit_bands(target, None, bands, move |band, _| write(&surface, staged.bytes(), band));
        } else {
            target.image.memory().fills().lock().clear();
            self.run_bands(bands.len(), &|item| write(target, pixels, bands.get(item)));
        }
        Ok(())
    }

    /// Runs bands of a transfer whose storage is free, on all threads if they have nothing else to do.
    fn run_bands(&self, count: usize, band: &(dyn Fn(usize) + Send + Sync)) {
        if count > 2 && self.fence.is_done() {
            Queue::current().run_now(count, &self.fault, &|item, _| band(item));
        } else {
            with_scratch(|_| (0..count).for_each(band));
        }
    }

    /// Waits for the work that writes `source`, then converts `region` into `pixels` on all threads, resolving
    /// samples as a blit does.
    pub fn read_image(&mut self, source: &Surface, region: Region, mut pixels: &mut [u8], layout: PixelLayout) {
        self.acquire(source.image.memory(), Access::Read);
        let (conversion, bands) = (Conversion::new(source.format, layout.format, [true; 4]), Bands::new(region));
        let mut starts: Vec<_> =
            (0..bands.len()).map(|item| (layout.start_of(bands.get(item), region), item)).collect();
        starts.sort_unstable();
        let mut parts = Vec::with_capacity(starts.len());
        for &(start, item) in starts.iter().rev() {
            let (before, part) = pixels.split_at_mut(start.min(pixels.len()));
            parts.push((bands.get(item), Mutex::new(part)));
            pixels = before;
        }
        self.run_bands(parts.len(), &|item| {
            transfer::read(source, parts[item].0, &conversion, &mut parts[item].1.lock(), layout)
        });
    }

    /// A blit that would write what it reads goes by way of a copy.
    pub fn blit(&mut self, mut blit: Blit) -> Result<(), OutOfMemory> {
        if blit.overlaps_itself() {
            let (Surface { image, format, .. }, [width, height, _]) = (&blit.source, blit.source.size());
            let copy = Surface::new(Image::new(*format, [width, height, 1], image.samples())?);
            // A filter reaches one pixel further. The rest of the copy is never touched, and so takes no memory.
            let Rect { min, max } = Rect::between(blit.source_corners);
            let read = [min.map(|edge| edge.max(1) - 1), max.map(|edge| edge.saturating_add(1).max(0))];
            self.blit(Blit {
                source: std::mem::replace(&mut blit.source, copy.clone()),
                target: copy,
                source_corners: read,
                target_corners: read,
                scissor: Rect::EVERYTHING,
                filter: Filter::Nearest,
                swizzle: Swizzle::IDENTITY,
                write_mask: [true; 4],
            })?;
        }
        let (source, target) = (blit.source.clone(), blit.target.clone());
        self.scale(&source, &target, Scaler::for_blit(blit));
        Ok(())
    }

    /// Fills `target` with `source` filtered down to its size. With `volume`, layers are filtered too.
    pub fn downsample(&mut self, source: &Surface, target: &Surface, volume: bool) {
        self.scale(source, target, Scaler::for_mipmap(source, target, volume));
    }

    fn scale(&mut self, source: &Surface, target: &Surface, scaler: Scaler) {
        self.submit_bands(target, Some(source), Bands::new(scaler.region()), move |band, scratch| {
            scaler.run(band, scratch)
        });
    }
}
