//! Moves a tile between its images and its planes, and only when it must.
//!
//! A cleared tile is just a pixel value until something is drawn on it. An image remembers the bits that all
//! the pixels of each tile share. So clearing a tile to the same value again touches no memory, and clearing depth
//! beside a stencil that is never used loads nothing.

use lanes::{I32, Lanes, Mask, kernel};
use smallvec::SmallVec;
use texel::{Format, Surface};

use super::planes::{Plane, Planes, lanes_within};
use super::rows::{fill_image, load, store};
use super::{BLOCKS_ACROSS, Fill, TILE};
use crate::Rect;
use crate::pipeline::Layout;

/// The bits that all the pixels of a tile have alike. An image's summary has one for each of its tiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct KnownBits {
    bits: u128,
    /// Zero outside `bits`.
    pixel: u128,
}

impl KnownBits {
    /// The one pixel that the area is filled with, if that is known.
    fn fill(self) -> Option<[u32; 4]> {
        (self.bits == u128::MAX).then(|| bytemuck::cast(self.pixel))
    }

    fn without(self, bits: u128) -> Self {
        Self { bits: self.bits & !bits, pixel: self.pixel & !bits }
    }

    fn with(self, bits: u128, pixel: u128) -> Self {
        Self { bits: self.bits | bits, pixel: self.pixel & !bits | pixel & bits }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    /// Whatever the image holds.
    Untouched,
    /// Just what is known, which is all of the pixel.
    Filled,
    InPlanes {
        is_changed: bool,
    },
}

pub struct Tile<'a> {
    layout: &'a Layout,
    area: Area,
    pub planes: &'a mut [Plane],
    /// For each attachment. What is known of an untouched one is in its image.
    contents: SmallVec<[(Contents, KnownBits); 4]>,
}

/// The pixels of a tile that are inside the framebuffer.
#[derive(Clone, Copy)]
pub struct Area {
    origin: [u32; 3],
    pub size: [usize; 2],
}

impl Area {
    /// The tile's position among the surface's, and whether the area is all of the surface that it has.
    fn within(&self, surface: &Surface) -> (usize, bool) {
        let [width, height, _] = surface.size().map(|size| size as usize);
        let [x, y, layer] = self.origin.map(|position| position as usize);
        let row = (layer + surface.first_layer as usize) * height.div_ceil(TILE) + y / TILE;
        (row * width.div_ceil(TILE) + x / TILE, self.size == [(width - x).min(TILE), (height - y).min(TILE)])
    }

    fn known(&self, surface: &Surface) -> KnownBits {
        surface.image.memory().summary::<Vec<KnownBits>>().get(self.within(surface).0).copied().unwrap_or_default()
    }

    /// Notes what the area now holds, and says whether that is news. Nothing is ever known of foreign memory.
    fn note(&self, surface: &Surface, known: KnownBits) -> bool {
        if surface.image.memory().is_foreign() {
            return true;
        }
        let ((position, is_whole), mut fills) =
            (self.within(surface), surface.image.memory().summary::<Vec<KnownBits>>());
        if fills.len() <= position {
            fills.resize(position + 1, KnownBits::default());
        }
        let is_news = fills[position] != known;
        if is_news {
            fills[position] = if is_whole { known } else { KnownBits::default() };
        }
        is_news
    }

    /// The bytes of one sample's plane, from the area's first pixel to its last.
    pub fn span(&self, surface: &Surface, sample: usize) -> std::ops::Range<usize> {
        let start = surface.offset_of(self.origin, sample as u32);
        start..start + (self.size[1] - 1) * surface.image.row_pitch() + self.size[0] * surface.format.size()
    }
}

impl<'a> Tile<'a> {
    pub fn new(layout: &'a Layout, position: [usize; 2], layer: u32, planes: &'a mut Planes) -> Self {
        let size = [0, 1].map(|axis| (layout.framebuffer.size[axis] as usize - position[axis] * TILE).min(TILE));
        let area = Area { origin: [(position[0] * TILE) as u32, (position[1] * TILE) as u32, layer], size };
        let contents = SmallVec::from_elem((Contents::Untouched, KnownBits::default()), layout.attachments.len());
        Self { layout, area, planes: planes.take(layout.planes), contents }
    }

    #[inline(always)]
    pub fn origin(&self) -> [i32; 2] {
        [self.area.origin[0].cast_signed(), self.area.origin[1].cast_signed()]
    }

    pub fn samples(&self) -> usize {
        self.layout.samples() as usize
    }

    fn planes_of(&mut self, attachment: usize) -> &mut [Plane] {
        let (place, samples) = (&self.layout.attachments[attachment], self.samples());
        &mut self.planes[place.first_plane..][..place.surface.format.words() * samples]
    }

    fn known(&self, attachment: usize) -> KnownBits {
        match self.contents[attachment] {
            (Contents::Untouched, _) => self.area.known(&self.layout.attachments[attachment].surface),
            (_, known) => known,
        }
    }

    /// Brings an attachment into its planes, where these bits of its pixels may then be written.
    #[inline]
    pub fn prepare(&mut self, attachment: usize, written: u128) {
        if !matches!(self.contents[attachment].0, Contents::InPlanes { .. }) {
            self.load(attachment);
        }
        if written != 0 {
            let known = self.contents[attachment].1.without(written);
            self.contents[attachment] = (Contents::InPlanes { is_changed: true }, known);
        }
    }

    fn load(&mut self, attachment: usize) {
        let (layout, area, samples, known) = (self.layout, self.area, self.samples(), self.known(attachment));
        match known.fill() {
            Some(pixel) => fill_planes(self.planes_of(attachment), samples, pixel),
            None => load(&layout.attachments[attachment].surface, area, samples, self.planes_of(attachment)),
        }
        self.contents[attachment] =
            (Contents::InPlanes { is_changed: self.contents[attachment].0 == Contents::Filled }, known);
    }

    /// The first attachment that a fragment colour goes to.
    pub fn attachment_of(&self, color: usize) -> Option<usize> {
        self.layout.framebuffer.colors.iter().position(|&(received, _)| received == color)
    }

    pub fn depth_and_stencil(&self) -> [Option<usize>; 2] {
        [self.layout.depth, self.layout.stencil]
    }

    pub fn contents_of(&mut self, attachment: usize) -> (Format, &[Plane]) {
        self.prepare(attachment, 0);
        (self.layout.attachments[attachment].surface.format, self.planes_of(attachment))
    }

    /// Notes that all of an attachment is about to be drawn over, so that it need not be loaded.
    pub fn overwrite(&mut self, attachment: usize) {
        self.contents[attachment] = (Contents::InPlanes { is_changed: true }, KnownBits::default());
    }

    /// The number of its pixels that are inside the framebuffer.
    pub fn pixels(&self) -> usize {
        self.area.size[0] * self.area.size[1]
    }

    pub fn fill(&mut self, attachment: usize, pixel: [u32; 4]) {
        self.contents[attachment] = (Contents::Filled, KnownBits { bits: u128::MAX, pixel: bytemuck::cast(pixel) });
    }

    pub fn clear(&mut self, rect: Rect, fill: &Fill) {
        let origin = self.origin();
        let whole = Rect::new(origin, self.area.size.map(|size| size as i32));
        let part = rect.intersect(whole);
        if part.is_empty() {
            return;
        }
        let (written, pixel) = (bytemuck::cast(fill.written), bytemuck::cast(fill.pixel));
        let known = self.known(fill.attachment).with(written, pixel);
        if part == whole && known.fill().is_some() {
            self.contents[fill.attachment] = (Contents::Filled, known);
            return;
        }
        self.prepare(fill.attachment, written);
        let [min, max] = [part.min, part.max].map(|corner| [corner[0] - origin[0], corner[1] - origin[1]]);
        let (samples, size) = (self.samples(), self.area.size);
        fill_part(self.planes_of(fill.attachment), samples, Rect { min, max }, fill);
        if let Some(pixel) =
            (part == whole).then(|| only_pixel(self.planes_of(fill.attachment), samples, size)).flatten()
        {
            self.contents[fill.attachment].1 = known.with(!written, bytemuck::cast(pixel));
        }
    }

    pub fn finish(mut self) {
        let (area, samples) = (self.area, self.samples());
        for (number, attachment) in self.layout.attachments.iter().enumerate() {
            let surface = &attachment.surface;
            match self.contents[number] {
                (Contents::Filled, known) if area.note(surface, known) => {
                    fill_image(surface, area, samples, bytemuck::cast(known.pixel))
                }
                (Contents::InPlanes { is_changed: true }, known) => {
                    area.note(surface, known);
                    store(surface, area, samples, self.planes_of(number));
                }
                _ => {}
            }
        }
    }
}

kernel! {
    fn fill_planes<S>(planes: &mut [Plane], samples: usize, pixel: [u32; 4]) {
        for (number, plane) in planes.iter_mut().enumerate() {
            let value = Lanes::from(I32::<S>::splat(pixel[number / samples]));
            for block in plane {
                *block = value;
            }
        }
    }
}

kernel! {
    fn fill_part<S>(planes: &mut [Plane], samples: usize, rect: Rect, fill: &Fill) {
        let [columns, rows] = [0, 1].map(|axis| rect.min[axis] as usize / 4..(rect.max[axis] as usize).div_ceil(4));
        for (number, plane) in planes.iter_mut().enumerate() {
            let (pixel, written) =
                (I32::<S>::splat(fill.pixel[number / samples]), I32::splat(fill.written[number / samples]));
            for row in rows.clone() {
                for column in columns.clone() {
                    let inside = lanes_within(0, column, rect.min[0], rect.max[0])
                        & lanes_within(1, row, rect.min[1], rect.max[1]);
                    let (block, written) =
                        (&mut plane[row * BLOCKS_ACROSS + column], Mask::from_bits(inside).select(written, 0));
                    *block = (block.int() & !written | pixel & written).into();
                }
            }
        }
    }
}

kernel! {
    /// The pixel that all of an area of this size has, if there is just one.
    fn only_pixel<S>(planes: &[Plane], samples: usize, size: [usize; 2]) -> Option<[u32; 4]> {
        let mut pixel = [0; 4];
        for (number, plane) in planes.iter().enumerate() {
            pixel[number / samples] = planes[number / samples * samples][0].0[0];
            for row in 0..size[1].div_ceil(4) {
                for column in 0..size[0].div_ceil(4) {
                    let inside = lanes_within(0, column, 0, size[0] as i32) & lanes_within(1, row, 0, size[1] as i32);
                    if inside
                        & !plane[row * BLOCKS_ACROSS + column]
                            .int::<S>()
                            .equal(I32::splat(pixel[number / samples]))
                            .bits()
                        != 0
                    {
                        return None;
                    }
                }
            }
        }
        Some(pixel)
    }
}
