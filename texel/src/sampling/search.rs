//! Finds the [taps](super::tap) that each vector blends.

use lanes::{F32, I32, Isa, Lanes, Mask, Registers, each, kernel};
use shader_ir::Dimension;

use super::levels::{Agreement, Choice, MAX_PROBES};
use super::point::{Arguments, Point};
use super::prepared::{MAX_LEVELS, Prepared};
use super::tap::{Reach, Tap, WHOLE, level_of};
use super::wrap::{Axis, FRACTION_BITS, FRACTION_MASK, Span};
use super::{Request, SamplingScratch, cube};
use crate::{Filter, Wrap};

/// Taps are filtered once there are this many, while they are still in the first-level cache.
const TAPS_AT_ONCE: usize = 16;
/// One vector has a tap for each probe, each lane of a quad, two levels and two slices at most.
const MOST_TAPS: usize = TAPS_AT_ONCE + MAX_PROBES * 4 * 2 * 2;

/// The levels that a tap's quads read.
#[derive(Clone, Copy)]
struct Levels<S: Isa> {
    numbers: Lanes,
    axes: [Axis<S>; 2],
    row_pitch: I32<S>,
    layer_pitch: I32<S>,
}

/// With `PLAIN`, x and y repeat or clamp to the edge, and there is no z, no offset and no seam.
struct Finder<'a, const PLAIN: bool> {
    request: &'a Request<'a>,
    prepared: &'a Prepared,
    wraps: [Wrap; 2],
    bits: u32,
    size: i32,
    is_rectangle: bool,
    is_seamless: bool,
    /// Whether a vector that is clear of the edges can be taken as plain.
    has_plain_inside: bool,
    has_layers: bool,
    taps: &'a mut [Tap; MOST_TAPS],
    len: usize,
}

impl Request<'_> {
    #[inline(always)]
    fn is_seamless(&self) -> bool {
        self.sampler.seamless_cube && self.is(Dimension::Cube)
    }

    #[inline(always)]
    pub fn wraps_plainly(&self) -> bool {
        let [x, y] = self.prepared.wraps_plainly;
        let is_special = self.op.offset || self.is(Dimension::D3) || self.is_seamless() || self.is_gather();
        let repeats_texels = self.is(Dimension::Rectangle) && self.sampler.wrap[..2].contains(&Wrap::Repeat);
        x && (y || self.is(Dimension::D1)) && !is_special && !repeats_texels
    }
}

impl<const PLAIN: bool> Finder<'_, PLAIN> {
    #[inline(always)]
    fn levels<S: Isa>(&self, numbers: Lanes) -> Levels<S> {
        let shapes = S::from_quads(each!(quad in 4 => self.prepared.shapes[level_of(&numbers, quad)])).as_float();
        let shapes = shapes.spread_quads();
        let [width, height, row_pitch, layer_pitch] = each!(field in 4 => shapes[field].bits());
        Levels {
            numbers,
            axes: [self.axis(width, self.wraps[0]), self.axis(height, self.wraps[1])],
            row_pitch,
            layer_pitch,
        }
    }

    #[inline(always)]
    fn axis<S: Isa>(&self, size: I32<S>, wrap: Wrap) -> Axis<S> {
        Axis { size, scale: if self.is_rectangle { 1.0.into() } else { size.to_float() }, wrap, bits: self.bits }
    }

    #[inline(always)]
    fn next<S: Isa>(&mut self, levels: &Levels<S>, fractions: I32<S>, share: I32<S>, group: usize) -> &mut Tap {
        let tap = &mut self.taps[self.len];
        self.len += 1;
        (tap.fractions, tap.share) = (fractions.into(), share.into());
        (tap.levels, tap.group, tap.is_last) = (levels.numbers, group, false);
        tap
    }

    /// Adds a tap that wraps plainly, at a position in steps. Its x and its y go through each step together, as the halves of a word.
    #[inline(always)]
    fn add_plain<S: Isa>(
        &mut self,
        levels: &Levels<S>,
        [x, y]: [I32<S>; 2],
        layer: I32<S>,
        linear: Mask<S>,
        share: I32<S>,
        group: usize,
    ) {
        let bits = self.bits;
        let last = (levels.axes[0].size | levels.axes[1].size << 16) - 0x1_0001;
        let lower = (x.shift_right_unsigned(bits) & 0xffff | y << (16 - bits) & !0xffff).min_halves(last);
        let fractions =
            ((x & 0xffff | y << 16) & (((1 << bits) - 1) * 0x1_0001) & linear.to_int()) << (FRACTION_BITS - bits);
        // The texel after the last is the first. Where the edge is clamped to, it has no weight.
        let is_last = lower.equal_halves(last);
        let (next, size) = ((lower + 0x1_0001) & !is_last, I32::from(self.size));
        let mut rows = each!(row in 2 => [lower, next][row].shift_right_unsigned(16) * levels.row_pitch);
        if self.has_layers {
            let start = layer * levels.layer_pitch;
            rows = each!(row in 2 => rows[row] + start);
        }
        let (left, tap) = (lower.dot_halves(size), self.next(levels, fractions, share, group));
        (tap.offsets[0], tap.offsets[2]) = ((rows[0] + left).into(), (rows[1] + left).into());
        tap.reach = if fractions.is_all_zero() { Reach::One } else { Reach::Pairs };
        if !(fractions & is_last & FRACTION_MASK).is_all_zero() {
            let right = next.dot_halves(size);
            (tap.offsets[1], tap.offsets[3]) = ((rows[0] + right).into(), (rows[1] + right).into());
            (tap.reach, tap.outside) = (Reach::Apart, [0; 4]);
        }
    }

    /// Adds a tap whose texels are all inside.
    #[inline(always)]
    fn add_inside<S: Isa>(
        &mut self,
        levels: &Levels<S>,
        spans: &[Span<S>; 2],
        layer: I32<S>,
        share: I32<S>,
        group: usize,
    ) {
        let ([x, y], size, is_gather) = (spans, I32::from(self.size), self.request.is_gather());
        let mut rows = each!(row in 2 => y.texels[row] * levels.row_pitch);
        if self.has_layers {
            let start = layer * levels.layer_pitch;
            rows = each!(row in 2 => rows[row] + start);
        }
        let (left, tap) =
            (x.texels[0].dot_halves(size), self.next(levels, x.fraction | y.fraction << 16, share, group));
        (tap.offsets[0], tap.offsets[2]) = ((rows[0] + left).into(), (rows[1] + left).into());
        let is_apart = !x.texels[1].equal(x.texels[0] + 1) & !x.fraction.is_zero();
        tap.reach = if tap.fractions.int::<S>().is_zero().all() { Reach::One } else { Reach::Pairs };
        if is_gather || is_apart.any() {
            let right = x.texels[1].dot_halves(size);
            (tap.offsets[1], tap.offsets[3]) = ((rows[0] + right).into(), (rows[1] + right).into());
            (tap.reach, tap.outside) = (Reach::Apart, [0; 4]);
        }
    }

    /// Adds a tap in a layer that may be outside the `layers` that there are, as may its texels.
    #[inline(always)]
    fn add_any<S: Isa>(
        &mut self,
        levels: &Levels<S>,
        spans: &[Span<S>; 2],
        [layer, layers]: [I32<S>; 2],
        share: I32<S>,
        group: usize,
    ) {
        let (limits, size, is_seamless) =
            ([levels.axes[0].size, levels.axes[1].size, layers], self.size, self.is_seamless);
        let [x, y] =
            each!(axis in 2 => spans[axis].texels[0].max_unsigned(spans[axis].texels[1]).less_unsigned(limits[axis]));
        if (x & y & layer.less_unsigned(layers)).all() {
            return self.add_inside(levels, spans, layer, share, group);
        }
        let tap = self.next(levels, spans[0].fraction | spans[1].fraction << 16, share, group);
        tap.reach = Reach::Apart;
        for corner in 0..4 {
            let mut position = [spans[0].texels[corner & 1], spans[1].texels[corner >> 1], layer];
            if is_seamless {
                position = cube::across_edge(position, limits[0].to_float());
            }
            let [x, y, z] = each!(axis in 3 => position[axis].less_unsigned(limits[axis]));
            let offsets = position[0] * size + position[1] * levels.row_pitch + position[2] * levels.layer_pitch;
            (tap.offsets[corner], tap.outside[corner]) = ((x & y & z).select(offsets, 0).into(), !(x & y & z).bits());
        }
    }

    /// Adds the taps for one level.
    #[inline(always)]
    fn add<S: Isa>(&mut self, levels: &Levels<S>, point: &Point<S>, linear: Mask<S>, share: I32<S>, group: usize) {
        if PLAIN {
            let position = each!(axis in 2 => levels.axes[axis].plain_position(point.coordinates[axis], linear));
            return self.add_plain(levels, position, point.layer, linear, share, group);
        }
        if self.has_plain_inside {
            let [(x, x_is_inside), (y, y_is_inside)] = each!(axis in 2 => levels.axes[axis].inner_position(point.coordinates[axis], point.offsets[axis], linear));
            if (x_is_inside & y_is_inside).all() {
                return self.add_plain(levels, [x, y], point.layer, linear, share, group);
            }
        }
        let (request, is_volume) = (self.request, self.request.is(Dimension::D3));
        let layers = S::spread_to_quads(each!(quad in 4 => self.prepared.layers[level_of(&levels.numbers, quad)]));
        let mut spans = [Span { texels: [point.layer; 2], fraction: I32::default() }; 3];
        for (number, span) in spans.iter_mut().enumerate().take(2 + usize::from(is_volume)) {
            let axis = if number == 2 { self.axis(layers, request.sampler.wrap[2]) } else { levels.axes[number] };
            *span = axis.span(point.coordinates[number], point.offsets[number], linear);
        }
        let [x, y, z] = spans;
        let far = share.dot_halves(z.fraction) >> FRACTION_BITS;
        for slice in 0..1 + usize::from(!far.is_zero().all()) {
            let (layer, share) = if slice == 0 { (z.texels[0], share - far) } else { (z.texels[1], far) };
            self.add_any(levels, &[x, y], [layer, layers], share, group);
        }
    }

    /// Adds the taps for the lanes in `pending`. With `BY_QUAD`, the lanes of a quad agree on their level.
    #[inline(always)]
    fn add_levels<S: Isa, const BY_QUAD: bool>(
        &mut self,
        point: &Point<S>,
        choice: &Choice,
        mut pending: u16,
        group: usize,
    ) {
        loop {
            let (mut numbers, mut whole, mut far) =
                (choice.level.int::<S>(), I32::<S>::from(WHOLE), choice.blend.int());
            if !BY_QUAD {
                // Each quad takes the lowest level that one of its lanes still waits for.
                let waiting = Mask::from_bits(pending).select(numbers, MAX_LEVELS as i32 - 1);
                let pairs = waiting.min(S::shuffle_quads::<0b10_11_00_01>(waiting));
                numbers = pairs.min(S::shuffle_quads::<0b01_00_11_10>(pairs));
                let chosen = numbers.equal(choice.level.int()) & Mask::from_bits(pending);
                (whole, far, pending) = (chosen.select(whole, 0), chosen.select(far, 0), pending & !chosen.bits());
            }
            for step in 0..1 + i32::from(!far.is_zero().all()) {
                let levels = self.levels((numbers + step).into());
                self.add(
                    &levels,
                    point,
                    Mask::from_bits(choice.linear),
                    if step == 0 { whole - far } else { far },
                    group,
                );
            }
            if BY_QUAD || pending == 0 {
                return;
            }
        }
    }

    #[inline(always)]
    fn add_probes<S: Isa>(&mut self, centre: &Point<S>, choice: &Choice, mut probing: u16, group: usize) {
        let probes = if self.request.is_anisotropic() { choice.probes.float::<S>() } else { 1.0.into() };
        let (is_spread, step) = (probes.greater(1.0), probes.recip());
        for probe in 1..=MAX_PROBES {
            let (along, mut point) = (step * (probe as f32 - 0.5) - 0.5, *centre);
            for axis in 0..2 {
                let moved = centre.coordinates[axis] + choice.line[axis].float() * along;
                point.coordinates[axis] = is_spread.select_float(moved, centre.coordinates[axis]);
            }
            self.add_levels::<S, false>(&point, choice, probing, group);
            probing &= probes.greater(F32::splat(probe as f32)).bits();
            if probing == 0 {
                return;
            }
        }
    }
}

/// How many levels and probes a lookup can have.
const BASE: u8 = 0;
const LEVELS_BY_QUAD: u8 = 1;
const ANY: u8 = 2;

#[inline(always)]
fn find_with<S: Isa, const PLAIN: bool, const FLAT: bool, const LEVELS: u8>(
    request: &Request<'_>,
    registers: &mut [Lanes],
    next: &mut usize,
    scratch: &mut SamplingScratch,
) -> usize {
    let Some(taps) = scratch.taps.first_chunk_mut() else { return 0 };
    let (wrap, is_seamless) = (request.sampler.wrap, !PLAIN && request.is_seamless());
    let mut finder = Finder::<PLAIN> {
        request,
        prepared: request.prepared,
        wraps: if is_seamless {
            [Wrap::Clamp; 2]
        } else {
            [wrap[0], if request.is(Dimension::D1) { Wrap::ClampToEdge } else { wrap[1] }]
        },
        bits: if request.is_gather() || request.is_bytes() { 8 } else { 12 },
        size: i32::from(request.prepared.format.bytes) >> request.prepared.unit_bits,
        is_rectangle: request.is(Dimension::Rectangle),
        is_seamless,
        has_plain_inside: request.axes() == 2 && request.prepared.has_even_layers && !request.is_gather(),
        has_layers: !FLAT,
        taps,
        len: 0,
    };
    let (base, linear) =
        (finder.levels::<S>(Lanes::ZERO), request.is_gather() || request.sampler.magnify == Filter::Linear);
    let (arguments, active, choices) =
        (Arguments::<FLAT>::new(request, Registers::new(registers)), request.active, &scratch.choices[..]);
    let mut group = *next;
    while group < active.len() && finder.len < TAPS_AT_ONCE {
        if active[group] != 0 {
            let mut point = arguments.point::<S>(group);
            if !PLAIN && request.op.offset {
                point.offsets = arguments.offsets(group);
            }
            match LEVELS {
                BASE => finder.add(&base, &point, linear.into(), WHOLE.into(), group),
                LEVELS_BY_QUAD => finder.add_levels::<S, true>(&point, &choices[group], u16::MAX, group),
                _ => finder.add_probes(&point, &choices[group], active[group], group),
            }
            finder.taps[finder.len - 1].is_last = true;
        }
        group += 1;
    }
    *next = group;
    finder.len
}

/// Finds the taps of some vectors from number `next` on, moves that past them, and says how many taps there are.
pub fn find(
    request: &Request<'_>,
    agreement: Agreement,
    registers: &mut [Lanes],
    next: &mut usize,
    scratch: &mut SamplingScratch,
) -> usize {
    macro_rules! with {
        ($plain:literal, $flat:literal, $levels:ident) => {{
            kernel! {
                fn specialised<S>(
                    request: &Request<'_>,
                    registers: &mut [Lanes],
                    next: &mut usize,
                    scratch: &mut SamplingScratch,
                ) -> usize {
                    find_with::<S, $plain, $flat, $levels>(request, registers, next, scratch)
                }
            }
            specialised(request, registers, next, scratch)
        }};
    }
    if scratch.taps.is_empty() {
        scratch.taps.resize(MOST_TAPS, Tap::default());
    }
    let is_by_quad = agreement == Agreement::ByQuad && !request.is_anisotropic();
    match (request.wraps_plainly(), request.is_flat(), agreement) {
        (true, true, Agreement::Base) => with!(true, true, BASE),
        (true, true, _) if is_by_quad => with!(true, true, LEVELS_BY_QUAD),
        (true, true, _) => with!(true, true, ANY),
        (true, false, Agreement::Base) => with!(true, false, BASE),
        (true, false, _) if is_by_quad => with!(true, false, LEVELS_BY_QUAD),
        (true, false, _) => with!(true, false, ANY),
        (false, _, Agreement::Base) => with!(false, false, BASE),
        (false, _, _) if is_by_quad => with!(false, false, LEVELS_BY_QUAD),
        (false, _, _) => with!(false, false, ANY),
    }
}
