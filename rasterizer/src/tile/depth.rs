//! The depth test (GL 4.6 §17.3.4), and the stencil test around it.

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use texel::Compare;

use super::batch::{FragmentBatch, for_each_group};
use super::coverage::{Coverage, Covered};
use super::planes::{Place, Plane};
use super::stencil::Stencil;
use super::storage::Tile;
use crate::MAX_SAMPLES;
use crate::geometry::Primitive;
use crate::pipeline::{Depth, Field, Pipeline, Tests};

/// A copy of what the tests need, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub struct Tester<'a> {
    depth: Option<Depth>,
    bounds: Option<[i32; 2]>,
    window: Window,
    range: [f32; 2],
    stencil: Option<&'a (Field, [Stencil; 2])>,
}

/// A comparison of numbers that are not negative, as the range that their difference must be in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    first: i32,
    span: i32,
}

impl Window {
    #[inline(always)]
    pub fn new(compare: Compare) -> Self {
        let (first, span) = match compare {
            Compare::Never => (i32::MIN, 0),
            Compare::Less => (i32::MIN, i32::MAX),
            Compare::Equal => (0, 0),
            Compare::LessEqual => (i32::MIN, i32::MIN),
            Compare::Greater => (1, i32::MAX),
            Compare::NotEqual => (1, -2),
            Compare::GreaterEqual => (0, i32::MAX),
            Compare::Always => (0, -1),
        };
        Self { first, span }
    }

    #[inline(always)]
    pub fn passes<S: Isa>(self, incoming: I32<S>, stored: I32<S>) -> Mask<S> {
        !I32::from(self.span).less_unsigned(incoming - self.first - stored)
    }
}

/// The depth at these window positions, of a plane given as its origin's x, y and z and its two slopes.
#[inline(always)]
pub fn depth_at<S: Isa>([x, y]: [F32<S>; 2], [origin_x, origin_y, z]: [F32<S>; 3], slopes: [F32<S>; 2]) -> F32<S> {
    (x - origin_x) * slopes[0] + (y - origin_y) * slopes[1] + z
}

impl<'a> Tester<'a> {
    #[inline(always)]
    pub fn new(pipeline: &'a Pipeline) -> Self {
        let window = pipeline.depth.map(|depth| Window::new(depth.compare)).unwrap_or_default();
        Self {
            depth: pipeline.depth,
            bounds: pipeline.depth_bounds,
            window,
            range: pipeline.depth_range,
            stencil: pipeline.stencil.as_ref(),
        }
    }

    /// Only the depth test, which then changes nothing.
    #[inline(always)]
    fn without_effects(self) -> Self {
        Self { depth: self.depth.map(|depth| Depth { write: false, ..depth }), stencil: None, ..self }
    }

    /// Tests one sample of the lanes in `mask`, and gives those that pass. `back` has those of back faces, and
    /// `exported` is the shader's own stencil reference.
    #[inline(always)]
    pub fn test<S: Isa>(
        &self,
        planes: &mut [Plane],
        place: &Place,
        sample: usize,
        z: F32<S>,
        mask: u16,
        (back, exported): (u16, Option<I32<S>>),
    ) -> u16 {
        let mask = match (self.bounds, self.depth) {
            (Some([least, most]), Some(Depth { field, .. })) => {
                let stored = place
                    .load::<S>(&planes[field.plane + sample])
                    .shift_right_unsigned(u32::from(field.channel.offset % 32));
                mask & !(stored.less(least) | stored.greater(most)).bits()
            }
            _ => mask,
        };
        let Some((field, faces)) = self.stencil else { return self.test_depth(planes, place, sample, z, mask) };
        // Stencil is always the lowest byte of its word.
        let stored = place.load::<S>(&planes[field.plane + sample]) & 255;
        let mut passed = 0;
        for (face, mask) in faces.iter().zip([mask & !back, mask & back]) {
            if mask == 0 {
                continue;
            }
            let reference = face.reference(exported);
            let accepted = face.passes(reference, stored);
            let visible = self.test_depth(planes, place, sample, z, mask & accepted.bits());
            passed |= visible;
            if face.write_mask != 0 {
                let (value, plane) = (
                    face.update(reference, stored, accepted, Mask::from_bits(visible)),
                    &mut planes[field.plane + sample],
                );
                place.store(plane, place.load(plane) ^ (value ^ stored) & face.write_mask, mask);
            }
        }
        passed
    }

    #[inline(always)]
    fn test_depth<S: Isa>(&self, planes: &mut [Plane], place: &Place, sample: usize, z: F32<S>, mask: u16) -> u16 {
        let Some(Depth { field, write, scale, .. }) = self.depth else { return mask };
        let (plane, shift) = (&mut planes[field.plane + sample], u32::from(field.channel.offset % 32));
        let z = z.clamp(self.range[0], self.range[1]);
        // Floats that are not negative are ordered as their bits are.
        let incoming = if scale > 0.0 { (z * scale).round_to_int() } else { z.bits() };
        let word = place.load::<S>(plane);
        let stored = word.shift_right_unsigned(shift);
        let passed = (Mask::from_bits(mask) & self.window.passes(incoming, stored)).bits();
        if write {
            place.store(plane, word ^ (stored ^ incoming) << shift, passed);
        }
        passed
    }
}

/// Keeps the entries from `first` on that have a sample which passes.
#[inline(always)]
fn test_entries<S: Isa, const MULTI: bool>(
    pipeline: &Pipeline,
    tester: Tester<'_>,
    tile: &mut Tile<'_>,
    primitives: &[Primitive],
    coverage: &mut Coverage,
    first: usize,
) {
    let (mut len, origin) = (first, tile.origin());
    let (centres, planes) = (each!(axis in 2 => origin[axis] as f32 + 0.5), &mut *tile.planes);
    for position in first..coverage.len {
        let Covered { primitive: number, mut mask, block } = *coverage.at(position);
        let (primitive, place) = (&primitives[number as usize], Place::block(usize::from(block as u8)));
        let plane = [primitive.origin[0].into(), primitive.origin[1].into(), primitive.z.into()];
        let slopes = [primitive.z_along_x.into(), primitive.z_along_y.into()];
        let back = (0u16.wrapping_sub(primitive.flags as u16 & Primitive::BACK_FLAG as u16), None);
        if MULTI {
            let (pixels, covered) = (place.pixels::<S>(origin), std::mem::take(&mut mask));
            for sample in 0..coverage.samples {
                let z = depth_at(pipeline.sample_points(pixels, sample), plane, slopes);
                let passed = tester.test(planes, &place, sample, z, covered & coverage.masks(position)[sample], back);
                coverage.masks(len)[sample] = passed;
                mask |= passed;
            }
        } else {
            mask = tester.test(planes, &place, 0, depth_at(place.points::<S>(centres), plane, slopes), mask, back);
        }
        *coverage.at(len) = Covered { primitive: number, mask, block };
        len += usize::from(mask != 0);
    }
    coverage.len = len;
}

/// The depth test alone, on one sample. It leaves in each entry the lanes that pass.
#[inline(always)]
fn test_blocks<S: Isa, const NEARER: bool, const WRITE: bool>(
    Depth { field, compare, scale, .. }: Depth,
    range: [f32; 2],
    centres: [f32; 2],
    plane: &mut Plane,
    primitives: &[Primitive],
    entries: &mut [Covered],
) {
    let (window, shift) = (Window::new(compare), u32::from(field.channel.offset % 32));
    let allowance = i32::from(compare == Compare::LessEqual);
    for Covered { primitive, mask, block } in entries {
        let (primitive, block) = (&primitives[*primitive as usize], usize::from(*block as u8));
        let origin = [primitive.origin[0].into(), primitive.origin[1].into(), primitive.z.into()];
        let slopes = [primitive.z_along_x.into(), primitive.z_along_y.into()];
        let z = depth_at(Place::block(block).points::<S>(centres), origin, slopes).clamp(range[0], range[1]);
        let incoming = if NEARER || scale > 0.0 { (z * scale).round_to_int() } else { z.bits() };
        let word = plane[block].int::<S>();
        let stored = word.shift_right_unsigned(shift);
        let passed = Mask::from_bits(*mask)
            & if NEARER { (incoming - allowance).less(stored) } else { window.passes(incoming, stored) };
        if WRITE {
            plane[block] = (word ^ ((stored ^ incoming) << shift) & passed.to_int()).into();
        }
        *mask = passed.bits();
    }
}

kernel! {
    /// The depth test alone, on several samples. `planes` has one for each.
    fn test_samples<S>(
        pipeline: &Pipeline,
        depth: Depth,
        origin: [i32; 2],
        planes: &mut [Plane],
        primitives: &[Primitive],
        coverage: &mut Coverage,
        first: usize,
    ) {
        let (Depth { field, compare, scale, write, .. }, range) = (depth, pipeline.depth_range);
        let (window, shift) = (Window::new(compare), u32::from(field.channel.offset % 32));
        let offsets = each!(sample in MAX_SAMPLES => pipeline.sample_position(sample as u32));
        let mut len = first;
        for position in first..coverage.len {
            let Covered { primitive: number, mask: covered, block } = *coverage.at(position);
            let (primitive, place) = (&primitives[number as usize], usize::from(block as u8));
            let corner = [primitive.origin[0].into(), primitive.origin[1].into(), primitive.z.into()];
            let slopes = [primitive.z_along_x.into(), primitive.z_along_y.into()];
            let (pixels, mut mask) = (Place::block(place).pixels::<S>(origin), 0);
            let (masks, kept) = (coverage.masks_from(len), (position - len) * planes.len());
            for (sample, (plane, offset)) in planes.iter_mut().zip(&offsets).enumerate() {
                let z = depth_at([pixels[0] + offset[0], pixels[1] + offset[1]], corner, slopes).clamp(range[0], range[1]);
                let incoming = if scale > 0.0 { (z * scale).round_to_int() } else { z.bits() };
                let word = plane[place].int::<S>();
                let stored = word.shift_right_unsigned(shift);
                let passed = Mask::from_bits(covered & masks[kept + sample]) & window.passes(incoming, stored);
                if write {
                    plane[place] = (word ^ ((stored ^ incoming) << shift) & passed.to_int()).into();
                }
                masks[sample] = passed.bits();
                mask |= masks[sample];
            }
            *coverage.at(len) = Covered { primitive: number, mask, block };
            len += usize::from(mask != 0);
        }
        coverage.len = len;
    }
}

/// The stencil test alone, on the lanes in `mask` of one sample of a block. It gives those that pass.
#[inline(always)]
fn test_stencil<S: Isa>(face: &Stencil, block: &mut Lanes, mask: u16) -> u16 {
    let word = block.int::<S>();
    let stored = word & 255;
    let accepted = if face.is_always { true.into() } else { face.passes(face.reference(None), stored) };
    if face.write_mask != 0 {
        let changes = (face.update_alone(stored, accepted) ^ stored) & face.write_mask;
        *block = (word ^ changes & Mask::from_bits(mask).to_int()).into();
    }
    if face.is_always { mask } else { mask & accepted.bits() }
}

kernel! {
    /// `planes` has one for each sample.
    fn test_stencils<S>(faces: &[Stencil; 2], planes: &mut [Plane], primitives: &[Primitive], coverage: &mut Coverage, first: usize) {
        let mut len = first;
        for position in first..coverage.len {
            let Covered { primitive, mask: covered, block } = *coverage.at(position);
            let face = &faces[usize::from(primitives[primitive as usize].flags as u16 & Primitive::BACK_FLAG as u16 != 0)];
            let (place, mut mask) = (usize::from(block as u8), 0);
            if let [plane] = planes {
                mask = test_stencil::<S>(face, &mut plane[place], covered);
            } else {
                for (sample, plane) in planes.iter_mut().enumerate() {
                    let passed = test_stencil::<S>(face, &mut plane[place], covered & coverage.masks(position)[sample]);
                    coverage.masks(len)[sample] = passed;
                    mask |= passed;
                }
            }
            *coverage.at(len) = Covered { primitive, mask, block };
            len += usize::from(mask != 0);
        }
        coverage.len = len;
    }
}

kernel! {
    /// Hides what is sure to fail the depth test after shading. There is one sample.
    pub fn test_ahead<S>(pipeline: &Pipeline, tile: &mut Tile<'_>, primitives: &[Primitive], entries: &mut [Covered]) {
        let Some(depth) = pipeline.depth else { return };
        let centres = tile.origin().map(|start| start as f32 + 0.5);
        test_blocks::<S, false, false>(depth, pipeline.depth_range, centres, &mut tile.planes[depth.field.plane], primitives, entries);
    }
}

kernel! {
    /// The depth test alone, on one sample of a shaded batch. It gives the number of lanes that pass.
    pub fn test_late<S>(pipeline: &Pipeline, depth: Depth, tile: &mut Tile<'_>, batch: &mut FragmentBatch<'_>) -> u64 {
        let (tester, mut masks) = (Tester { depth: Some(depth), ..Tester::new(pipeline) }, batch.masks);
        let centres = tile.origin().map(|start| start as f32 + 0.5);
        for_each_group!(batch, |number, group| if masks[number] != 0 {
            let z = group.depth::<S>(group.place.points(centres));
            masks[number] = tester.test_depth(tile.planes, &group.place, 0, z, masks[number]);
        });
        batch.masks = masks;
        masks.iter().map(|mask| u64::from(mask.count_ones())).sum()
    }
}

kernel! {
    /// Makes the tests that can come before shading, on the entries from `first` on.
    pub fn test_early<S>(
        pipeline: &Pipeline,
        tile: &mut Tile<'_>,
        primitives: &[Primitive],
        coverage: &mut Coverage,
        first: usize,
    ) {
        let tester =
            if pipeline.tests == Tests::Both { Tester::new(pipeline).without_effects() } else { Tester::new(pipeline) };
        match (pipeline.samples, tester.depth, tester.stencil) {
            (1, Some(depth), None) if tester.bounds.is_none() => {
                let (centres, range) = (tile.origin().map(|start| start as f32 + 0.5), tester.range);
                let (plane, entries) = (&mut tile.planes[depth.field.plane], coverage.entries(first..coverage.len));
                // Most tests are of integers, for being nearer. That takes one comparison.
                let is_nearer = depth.scale > 0.0 && matches!(depth.compare, Compare::Less | Compare::LessEqual);
                match (is_nearer, depth.write) {
                    (true, true) => test_blocks::<S, true, true>(depth, range, centres, plane, primitives, entries),
                    (true, false) => test_blocks::<S, true, false>(depth, range, centres, plane, primitives, entries),
                    (false, true) => test_blocks::<S, false, true>(depth, range, centres, plane, primitives, entries),
                    (false, false) => test_blocks::<S, false, false>(depth, range, centres, plane, primitives, entries),
                }
                coverage.drop_empty(first);
            }
            (samples, Some(depth), None) if tester.bounds.is_none() => {
                let (origin, planes) = (tile.origin(), &mut tile.planes[depth.field.plane..][..samples as usize]);
                test_samples(pipeline, depth, origin, planes, primitives, coverage, first)
            }
            (samples, None, Some((field, faces))) => {
                test_stencils(faces, &mut tile.planes[field.plane..][..samples as usize], primitives, coverage, first)
            }
            (1, ..) => test_entries::<S, false>(pipeline, tester, tile, primitives, coverage, first),
            _ => test_entries::<S, true>(pipeline, tester, tile, primitives, coverage, first),
        }
    }
}
