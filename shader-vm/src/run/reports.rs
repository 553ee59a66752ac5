//! Tells a checked draw's reporter what its shaders do.

use lanes::{Isa, LANES, Lanes, set_bits};
use shader_ir::{Dimension, Lookup, Op, Space};
use smallvec::SmallVec;
use texel::Sampling;

use super::{GroupMasks, LaneBatch, for_active};
use crate::code::{Access, Operand};
use crate::{Bindings, Location, MemoryAccess, Reporter};

/// What the last [`Op::Locate`] said. Its registers may be in other use by the time that they are needed.
#[derive(Default)]
pub(super) struct Locations {
    /// For each vector, the line, the three names and any texture.
    words: Vec<[Lanes; 5]>,
    has_texture: bool,
    /// The lanes that draw nothing.
    helpers: GroupMasks,
}

impl Locations {
    #[inline]
    pub fn forget(&mut self) {
        if !self.words.is_empty() {
            self.words.clear();
            self.helpers = GroupMasks::default();
        }
    }

    #[cold]
    pub fn keep(&mut self, batch: &LaneBatch<'_>, access: &Access, helpers: GroupMasks) {
        (self.has_texture, self.helpers) = (access.args.len() == 5, helpers);
        self.words.resize(batch.active.len(), [Lanes::ZERO; 5]);
        for_active!(group in batch => for (word, &arg) in self.words[group].iter_mut().zip(&access.args) {
            *word = match arg {
                Operand::Scalar(scalar) => Lanes([batch.scalars[scalar]; LANES]),
                Operand::Register(register) => batch.registers[register + group],
            };
        });
    }

    /// The optimiser may have moved a lookup away from its own location, so the texture must match.
    fn of(&self, (group, lane): (usize, usize), texture: Option<u32>) -> Option<Location> {
        let [line, x, y, z, located] = self.words.get(group)?.each_ref().map(|word| word.0[lane]);
        (self.has_texture.then_some(located) == texture).then_some(Location { line, invocation: [x, y, z] })
    }
}

fn lanes_in(masks: impl Iterator<Item = u16>) -> impl Iterator<Item = (usize, usize)> {
    masks.enumerate().flat_map(|(group, mask)| set_bits(mask).map(move |lane| (group, lane)))
}

impl LaneBatch<'_> {
    fn word(&self, operand: Operand, group: usize, lane: usize) -> u32 {
        match operand {
            Operand::Scalar(scalar) => self.scalars[scalar],
            Operand::Register(register) => self.registers[register + group].0[lane],
        }
    }

    /// Whether an active lane of a report meets its condition, which it seldom does.
    #[inline(always)]
    pub(super) fn has_report<S: Isa>(&self, access: &Access) -> bool {
        let mut lanes = 0;
        for_active!(group in self => lanes |= self.active[group] & !self.read::<S>(access.args[0], group).is_zero().bits());
        lanes != 0
    }

    /// Reports for the first active lane that meets the condition and is among `tellers`.
    #[cold]
    pub(super) fn report(&self, access: &Access, bindings: &Bindings<'_>, tellers: &[u16]) {
        let mut lanes = lanes_in(self.active.iter().zip(tellers).map(|(active, tellers)| active & tellers));
        let first = lanes.find(|&(group, lane)| self.word(access.args[0], group, lane) != 0);
        if let (Some((group, lane)), Some(reporter), Op::Report(what)) =
            (first, &bindings.resources.reporter, access.op)
        {
            let [line, invocation @ ..] = [1, 2, 3, 4].map(|position| self.word(access.args[position], group, lane));
            reporter.report(what, Location { line, invocation });
        }
    }

    #[cold]
    pub(super) fn report_lookup(
        &self,
        reporter: &dyn Reporter,
        texture: u32,
        sampling: &Sampling,
        bindings: &Bindings<'_>,
        locations: &Locations,
    ) {
        let Sampling { op, args, .. } = sampling;
        if matches!(op.lookup, Lookup::Size | Lookup::QueryLevel) {
            return;
        }
        let word = |register: usize, (group, lane): (usize, usize)| self.registers[register + group].0[lane];
        let fetches_own_pixel = |lane: (usize, usize)| {
            let texel = args.coordinates.map(|register| Some(word(register?, lane)));
            let pixel = locations.of(lane, Some(texture)).map(|location| location.invocation);
            op.lookup == Lookup::Fetch && !op.offset && pixel.is_some_and(|[x, y, _]| texel[..2] == [Some(x), Some(y)])
        };
        for (position, hazard) in reporter.hazards().iter().enumerate().filter(|(_, it)| it.texture == texture) {
            let sampled = bindings.resources.texture(texture);
            let last = sampled.map_or(0, |sampled| sampled.levels().len().saturating_sub(1) as u32);
            let level = |lane: (usize, usize)| match (op.lookup, args.level, sampled.map(|it| it.sampler())) {
                (Lookup::Fetch, Some(level), _) => word(level, lane),
                // Every filter between levels gives the nearest some weight. A tie may go either way.
                (Lookup::Level, Some(level), Some(sampler)) => {
                    let lod = f32::from_bits(word(level, lane)) + sampler.lod_bias;
                    (lod.min(sampler.max_lod).max(sampler.min_lod) + 0.499) as u32
                }
                _ => 0,
            };
            let is_fault = |&lane: &(usize, usize)| {
                hazard.levels >> level(lane).min(last) & 1 != 0 && !(hazard.spares_own_pixel && fetches_own_pixel(lane))
            };
            let drawing = self.active.iter().zip(locations.helpers).map(|(active, helpers)| active & !helpers);
            if let Some(lane) = lanes_in(drawing).find(is_fault) {
                reporter.report_lookup(position, locations.of(lane, Some(texture)));
            }
        }
    }

    /// `object` is the buffer's or the image's position. Lanes that miss it are left out.
    #[cold]
    pub(super) fn report_access(
        &self,
        reporter: &dyn Reporter,
        access: &Access,
        bindings: &Bindings<'_>,
        object: u32,
        writers: &[u16],
        locations: &Locations,
    ) {
        let writes = !matches!(access.op, Op::LoadMemory(_) | Op::LoadImage(_));
        let tell = |memory, is_image, len, offset_of: &dyn Fn(usize, usize) -> Option<usize>| {
            if !writes && !reporter.minds_reads(memory, is_image) {
                return;
            }
            for (group, (active, writers)) in self.active.iter().zip(writers).enumerate() {
                let hits = || set_bits(active & writers).filter_map(|lane| Some((lane, offset_of(group, lane)?)));
                let offsets: SmallVec<[usize; LANES]> = hits().map(|(_, offset)| offset).collect();
                let locate = |position: usize| locations.of((group, hits().nth(position)?.0), None);
                reporter.note_access(MemoryAccess { memory, is_image, writes, offsets: &offsets, len }, &locate);
            }
        };
        match access.op {
            Op::LoadMemory(Space::Storage) | Op::StoreMemory(_) | Op::AtomicMemory(..) => {
                let Some(range) = bindings.buffer(Space::Storage, object) else { return };
                let words =
                    if let Op::StoreMemory(_) = access.op { access.args.len() - 2 } else { access.results.len() };
                tell(&range.memory, false, 4 * words, &|group, lane| {
                    let offset = self.word(access.args[1], group, lane) as usize;
                    (offset < range.len).then(|| range.offset + offset)
                });
            }
            Op::LoadImage(shape) | Op::StoreImage(shape) | Op::AtomicImage(shape, _) => {
                let Some(image) = bindings.resources.image(object) else { return };
                tell(image.image.memory(), true, image.format.size(), &|group, lane| {
                    let [x, y, z, sample] = [1, 2, 3, 4].map(|position| self.word(access.args[position], group, lane));
                    let pixel = if shape.dimension == Dimension::D1 { [x, 0, y] } else { [x, y, z] };
                    let is_inside = pixel.iter().zip(image.size()).all(|(&at, side)| at < side);
                    (is_inside && sample < image.image.samples()).then(|| image.offset_of(pixel, sample))
                });
            }
            _ => {}
        }
    }
}
