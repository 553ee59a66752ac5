//! Orders uploads, read-backs and copies of images with the draws around them.

use std::sync::Arc;

use texel::{Filter, Image, Memory, OutOfMemory, Region, Surface, Swizzle};
use work_queue::{Access, Extent, Needs, Use};

use super::Renderer;
use super::buffers::MOST_COPIED_AHEAD;
use super::ordering::Urgency;
use crate::job::Job;
use crate::transfer::{Pixels, ReadBack, Scaler, Upload};
use crate::{Blit, PixelLayout, Rect};

fn used(surface: &Surface, region: Region, access: Access) -> Use<'_> {
    surface.image.memory().used(access, surface.extent_of(region))
}

impl Renderer {
    /// Queues a job between two ranges of storage.
    fn submit_transfer(&mut self, job: impl Job + 'static, ends: [(&Memory, Use<'_>); 2], cause: &'static str) {
        let (bytes, is_small) = (ends.iter().map(|(memory, _)| memory.take_new_bytes()).sum(), job.items() == 1);
        self.submit(job, Needs { uses: &ends.map(|(_, used)| used), bytes, cause, after: &[] }, is_small);
    }

    /// Converts `pixels` into `region`, and waits for queued work only if they are very many. Channels outside
    /// `write_mask` stay.
    pub fn write_image(
        &mut self,
        target: &Surface,
        region: Region,
        pixels: &[u8],
        layout: PixelLayout,
        write_mask: [bool; 4],
    ) -> Result<(), OutOfMemory> {
        let (uses, cause) = ([used(target, region, Access::Write)], "an image is written");
        self.submit_blockers(&uses[0], Urgency::Now, cause);
        let pixels = &pixels[..layout.span(region).min(pixels.len())];
        if pixels.len() <= MOST_COPIED_AHEAD && uses[0].is_blocked() {
            let staged = self.stage(pixels)?;
            self.write_image_from_buffer(target, region, (&staged, 0), layout, write_mask);
        } else {
            let job = Upload::new(target, region, Pixels::Borrowed(pixels), layout, write_mask);
            self.run(job, Needs { uses: &uses, cause, ..Needs::default() });
        }
        Ok(())
    }

    /// As `write_image`, from an offset in a buffer. It never waits.
    pub fn write_image_from_buffer(
        &mut self,
        target: &Surface,
        region: Region,
        (buffer, offset): (&Arc<Memory>, usize),
        layout: PixelLayout,
        write_mask: [bool; 4],
    ) {
        let range = offset..offset.saturating_add(layout.span(region)).min(buffer.len());
        let from = (&**buffer, buffer.used(Access::Read, Extent::bytes(range.clone())));
        let job = Upload::new(target, region, Pixels::Stored(Arc::clone(buffer), range), layout, write_mask);
        self.submit_transfer(
            job,
            [from, (target.image.memory(), used(target, region, Access::Write))],
            "an image is written",
        );
    }

    /// Waits for the work that writes `region`, then converts it into `pixels` on all threads, resolving samples as a
    /// blit does.
    pub fn read_image(&mut self, source: &Surface, region: Region, pixels: &mut [u8], layout: PixelLayout) {
        let needs =
            Needs { uses: &[used(source, region, Access::Read)], cause: "an image is read", ..Needs::default() };
        self.run(ReadBack::to_slice(source, region, pixels, layout), needs);
    }

    /// As `read_image`, to an offset in a buffer. It never waits.
    pub fn read_image_to_buffer(
        &mut self,
        source: &Surface,
        region: Region,
        (buffer, offset): (&Arc<Memory>, usize),
        layout: PixelLayout,
    ) {
        let range = offset..offset.saturating_add(layout.span(region)).min(buffer.len());
        let to = (&**buffer, buffer.used(Access::Write, Extent::bytes(range.clone())));
        let job = ReadBack::to_buffer(source, region, Arc::clone(buffer), range, layout);
        self.submit_transfer(
            job,
            [(source.image.memory(), used(source, region, Access::Read)), to],
            "an image is read",
        );
    }

    /// Lends out each row of one layer's `region` with its number there, once the work that uses it is done.
    pub fn change_image(&mut self, target: &Surface, region: Region, change: impl FnMut(usize, &mut [u8])) {
        self.submit_blockers(&used(target, region, Access::Write), Urgency::Now, "the caller writes an image");
        target.change_leased(&mut self.timeline, region, change);
    }

    /// A blit that would write what it reads goes by way of a copy.
    pub fn blit(&mut self, mut blit: Blit) -> Result<(), OutOfMemory> {
        if blit.overlaps_itself() {
            let (Surface { image, format, .. }, [width, height, _]) = (&blit.source, blit.source.size());
            // The rest of the copy is never touched, and so takes no memory.
            let copy = Surface::new(Image::new(*format, [width, height, 1], image.samples())?);
            let Rect { min, max } = blit.source_reach();
            self.blit(Blit {
                source: std::mem::replace(&mut blit.source, copy.clone()),
                target: copy,
                source_corners: [min, max],
                target_corners: [min, max],
                scissor: Rect::EVERYTHING,
                filter: Filter::Nearest,
                swizzle: Swizzle::IDENTITY,
                write_mask: [true; 4],
            })?;
        }
        let (source, target, read) = (blit.source.clone(), blit.target.clone(), blit.source_reach().in_layers(1));
        self.scale((&source, read), &target, Scaler::for_blit(blit));
        Ok(())
    }

    /// Fills `target` with `source` filtered down to its size. With `volume`, layers are filtered too.
    pub fn downsample(&mut self, source: &Surface, target: &Surface, volume: bool) {
        let whole = Region { origin: [0; 3], size: source.size() };
        self.scale((source, whole), target, Scaler::for_mipmap(source, target, volume));
    }

    fn scale(&mut self, (source, read): (&Surface, Region), target: &Surface, scaler: Scaler) {
        let from = (&**source.image.memory(), used(source, read, Access::Read));
        let to = (&**target.image.memory(), used(target, scaler.region(), Access::Write));
        self.submit_transfer(scaler, [from, to], "an image is copied");
    }
}
