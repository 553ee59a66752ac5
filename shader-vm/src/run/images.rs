//! Loads, stores and atomic operations on images (GL 4.6 §8.26).

use lanes::{I32, Isa, Lanes, Mask, each, kernel, set_bits};
use shader_ir::{Dimension, Op, TextureShape};
use texel::codec::gather_pixels_to_end;
use texel::{Surface, with_format};

use super::memory::apply_atomic;
use super::{LaneBatch, for_active};
use crate::code::Access;

pub(super) fn run(batch: &mut LaneBatch<'_>, access: &Access, image: Option<&Surface>, writers: &[u16]) {
    let fill = |batch: &mut LaneBatch<'_>, values: [u32; 4]| {
        for (&result, value) in access.results.iter().zip(values) {
            batch.registers[result..result + batch.active.len()].fill(Lanes([value; _]));
        }
    };
    match (access.op, image) {
        (Op::ImageSize(shape), Some(image)) => fill(batch, size(image, shape)),
        (Op::LoadImage(shape), Some(image)) => load(batch, access, image, shape),
        (Op::StoreImage(shape) | Op::AtomicImage(shape, _), Some(image)) => {
            image.image.memory().forget_summary();
            write(batch, access, image, shape, writers);
        }
        _ => fill(batch, [0; 4]),
    }
}

fn size(image: &Surface, shape: TextureShape) -> [u32; 4] {
    let ([width, height, layers], samples) = (image.size(), image.image.samples());
    match shape.dimension {
        Dimension::D1 => [width, layers, 0, samples],
        Dimension::Cube => [width, height, layers / 6, samples],
        _ => [width, height, layers, samples],
    }
}

/// Where each lane's texel is after the image's first, and whether it has one.
#[inline(always)]
fn locate<S: Isa>(
    batch: &LaneBatch<'_>,
    access: &Access,
    image: &Surface,
    shape: TextureShape,
    group: usize,
) -> (I32<S>, Mask<S>) {
    let [x, y, z, sample] = each!(axis in 4 => batch.read::<S>(access.args[1 + axis], group));
    let position = if shape.dimension == Dimension::D1 { [x, I32::default(), y] } else { [x, y, z] };
    image.locator().locate(position, sample)
}

kernel! {
    fn load<S>(batch: &mut LaneBatch<'_>, access: &Access, image: &Surface, shape: TextureShape) {
        let (bytes, is_padded) = (image.padded_bytes(), image.image.memory().is_padded());
        with_format!(format = image.format, [RGBA8, RGBA16F, RGBA32F, R32F] => for_active!(group in batch => {
            let (offsets, inside) = locate::<S>(batch, access, image, shape, group);
            let words = gather_pixels_to_end(bytes, inside.select(offsets, 0), format.size(), is_padded);
            let texel = format.decode(&each!(word in 4 => words[word] & inside.to_int()));
            for (result, channel) in access.results.iter().zip(texel) {
                batch.registers[result + group] = channel.into();
            }
        }));
    }
}

kernel! {
    fn write<S>(batch: &mut LaneBatch<'_>, access: &Access, image: &Surface, shape: TextureShape, writers: &[u16]) {
        let (memory, first) = (image.image.memory(), image.offset_of([0; 3], 0));
        with_format!(format = image.format, [RGBA8, RGBA16F, R32F] => for_active!(group in batch => {
            let ((offsets, inside), size) = (locate::<S>(batch, access, image, shape, group), format.size());
            let (offsets, mask) = (offsets + first as i32, inside.bits() & batch.active[group] & writers[group]);
            if let Op::AtomicImage(_, atomic) = access.op {
                let lanes = (group, offsets >> 2, if size == 4 { mask } else { 0 });
                batch.registers[access.results[0] + group] = apply_atomic(batch, access, atomic, memory.words(), lanes);
            } else {
                let words = format.encode(&each!(channel in 4 => batch.read::<S>(access.args[5 + channel], group)));
                let (offsets, words) = (offsets.to_array(), each!(word in 4 => words[word].to_array()));
                for lane in set_bits(mask) {
                    memory.store_pixel(offsets[lane] as usize, size, each!(word in 4 => words[word][lane]));
                }
            }
        }));
    }
}
