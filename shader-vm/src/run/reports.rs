//! Tells a checked draw's reporter what its shaders do.

use lanes::{Isa, LANES, set_bits};
use shader_ir::{Dimension, Op, Space};
use smallvec::SmallVec;
use texel::Sampling;

use super::{LaneBatch, for_active};
use crate::code::{Access, Operand};
use crate::{Bindings, MemoryAccess, Report, Reporter};

impl LaneBatch<'_> {
    fn word(&self, operand: Operand, group: usize, lane: usize) -> u32 {
        match operand {
            Operand::Scalar(scalar) => self.scalars[scalar],
            Operand::Register(register) => self.registers[register + group].0[lane],
        }
    }

    /// Whether an active lane of a report has a line, which it seldom does.
    #[inline(always)]
    pub(super) fn has_report<S: Isa>(&self, access: &Access) -> bool {
        let mut lanes = 0;
        for_active!(group in self => lanes |= self.active[group] & !self.read::<S>(access.args[0], group).is_zero().bits());
        lanes != 0
    }

    /// Reports for the first active lane that has a line and is among `tellers`.
    #[cold]
    pub(super) fn report(&self, access: &Access, bindings: &Bindings<'_>, tellers: &[u16]) {
        let masks = self.active.iter().zip(tellers).map(|(active, tellers)| active & tellers).enumerate();
        let mut lanes = masks.flat_map(|(group, mask)| set_bits(mask).map(move |lane| (group, lane)));
        let first = lanes.find(|&(group, lane)| self.word(access.args[0], group, lane) != 0);
        if let (Some((group, lane)), Some(reporter), Op::Report(what)) =
            (first, &bindings.resources.reporter, access.op)
        {
            let [line, invocation @ ..] = [0, 1, 2, 3].map(|position| self.word(access.args[position], group, lane));
            reporter.report(Report { what, line, invocation });
        }
    }

    #[cold]
    pub(super) fn report_lookup(&self, reporter: &dyn Reporter, texture: u32, sampling: &Sampling) {
        if self.active.iter().any(|&mask| mask != 0) {
            reporter.note_lookup(texture, sampling.op.lookup);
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
    ) {
        let writes = !matches!(access.op, Op::LoadMemory(_) | Op::LoadImage(_));
        let tell = |memory, is_image, len, locate: &dyn Fn(usize, usize) -> Option<usize>| {
            if !writes && !reporter.minds_reads(memory, is_image) {
                return;
            }
            for (group, (active, writers)) in self.active.iter().zip(writers).enumerate() {
                let offsets: SmallVec<[usize; LANES]> =
                    set_bits(active & writers).filter_map(|lane| locate(group, lane)).collect();
                reporter.note_access(MemoryAccess { memory, is_image, writes, offsets: &offsets, len });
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
