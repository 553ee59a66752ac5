//! The commonest lookup, with less work than [`search`](super::search) and [`bytes`](super::bytes) spend on any: linear
//! filtering in a 2D texture of bytes that repeats or clamps to its edge, where the lanes of a quad share their levels.
//!
//! It finds the same texels and weights as they do, but x and y go through each step together, as the halves of a word.

use lanes::{ByteCurve, Column, F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers, each, kernel};
use shader_ir::{Dimension, Lookup};

use super::Request;
use super::bytes::{LINEAR_SHIFT, TO_UNIT, spread};
use super::levels::{Agreement, Choice, MAX_PROBES};
use super::outputs::Direct;
use super::pending::{Pending, Settler};
use super::prepared::{MAX_LEVELS, Prepared};
use super::tap::WHOLE;
use crate::codec::{LINEAR_ONE, SRGB_TO_LINEAR};
use crate::{Encoding, Wrap};

/// The steps from one texel to the next.
pub const STEPS: f32 = 256.0;
/// Squares are blended once there are this many, while they are still in the first-level cache.
const SQUARES_AT_ONCE: usize = 16;
/// One vector has two for each probe and level at most. Every position is taken modulo this.
const ROOM: usize = (SQUARES_AT_ONCE + MAX_PROBES * 2 * 2).next_power_of_two();

/// Two texels by two for each lane. Those on the right follow those on the left in memory, or have no weight.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Square {
    /// Of the lower and the upper left texel, which are inside the quad's level whatever the coordinates were.
    offsets: [Lanes; 2],
    /// For the left and the right: the lower texel's weight in the low half, and the upper one's in the high half.
    weights: [Lanes; 2],
    levels: [u32; 4],
}

#[derive(bytemuck::Zeroable)]
pub struct Squares {
    all: [Square; ROOM],
    /// For each vector, the position after its last square.
    ends: [usize; MAX_GROUPS],
}

/// The levels that a vector's quads read.
#[derive(Clone, Copy)]
struct Levels<S: Isa> {
    numbers: [u32; 4],
    scales: [F32<S>; 2],
    /// The last texel's x and y, and the bytes from one texel to the next along each.
    last: I32<S>,
    pitches: I32<S>,
}

impl<S: Isa> Levels<S> {
    #[inline(always)]
    fn new(prepared: &Prepared, numbers: [u32; 4]) -> Self {
        let shapes = S::from_quads(each!(quad in 4 => prepared.flat_shapes[numbers[quad] as usize % MAX_LEVELS]));
        let [across, up, last, pitches] = shapes.as_float().spread_quads();
        Self { numbers, scales: [across, up], last: last.bits(), pitches: pitches.bits() }
    }
}

struct Finder<'a> {
    repeats: [bool; 2],
    squares: &'a mut [Square; ROOM],
    len: usize,
}

impl Finder<'_> {
    #[inline(always)]
    fn wrap<S: Isa>(&self, point: [F32<S>; 2]) -> [F32<S>; 2] {
        each!(axis in 2 => if self.repeats[axis] { point[axis].fract().max(0.0) } else { point[axis] })
    }

    #[inline(always)]
    fn push<S: Isa>(&mut self, levels: &Levels<S>, texels: [I32<S>; 2], weights: [I32<S>; 2]) {
        let square = &mut self.squares[self.len % ROOM];
        square.offsets = each!(row in 2 => texels[row].dot_halves(levels.pitches).into());
        (square.weights, square.levels) = ([weights[0].into(), weights[1].into()], levels.numbers);
        self.len += 1;
    }

    #[inline(always)]
    fn add<S: Isa>(&mut self, levels: &Levels<S>, wrapped: [F32<S>; 2], share: I32<S>) {
        let [x, y] = each!(axis in 2 => {
            let position = wrapped[axis] * levels.scales[axis] - STEPS * 0.5;
            if self.repeats[axis] { position } else { position.clamp(0.0, levels.scales[axis] - STEPS) }.round_to_int()
        });
        // The texel before the first is the last, and the one after the last is the first.
        let lower = (x.shift_right_unsigned(8) & 0xffff | y << 8 & !0xffff).min_halves(levels.last);
        let is_last = lower.equal_halves(levels.last);
        let upper = (lower + (1 << 16)) & !(is_last & !0xffff);

        let above = S::multiply_high_halves(share << 16, y << 24);
        let (rows, across) = (above | (share - above.shift_right_unsigned(16)), x << 24);
        let right = S::multiply_high_halves(rows, across | across.shift_right_unsigned(16));
        let beyond = right & (is_last << 16) >> 31;
        self.push(levels, [lower, upper], [rows - right, right ^ beyond]);
        if !beyond.is_all_zero() {
            self.push(levels, [lower & !0xffff, upper & !0xffff], [beyond, I32::default()]);
        }
    }

    #[inline(always)]
    fn add_probes<S: Isa>(&mut self, prepared: &Prepared, centre: [F32<S>; 2], choice: &Choice, active: u16) {
        let numbers = each!(quad in 4 => choice.level.0[4 * quad]);
        let (near, far) =
            (Levels::new(prepared, numbers), Levels::new(prepared, each!(quad in 4 => numbers[quad] + 1)));
        let (probes, blend) = (choice.probes.float::<S>(), choice.blend.int::<S>());
        let (mut probing, has_far) = (Mask::from_bits(active), !blend.is_all_zero());
        let (is_spread, step) = (probes.greater(1.0), probes.recip());
        let line = each!(axis in 2 => is_spread.select_float(choice.line[axis].float(), 0.0));
        for probe in 1..=MAX_PROBES {
            let along = step * (probe as f32 - 0.5) - 0.5;
            let point = self.wrap(each!(axis in 2 => centre[axis] + line[axis] * along));
            self.add(&near, point, (I32::from(WHOLE) - blend) & probing.to_int());
            if has_far {
                self.add(&far, point, blend & probing.to_int());
            }
            probing &= probes.greater(probe as f32);
            if !probing.any() {
                return;
            }
        }
    }
}

/// How many levels and probes a lookup can have.
const BASE: u8 = 0;
const LEVELS: u8 = 1;
const PROBES: u8 = 2;

/// Finds the squares of some vectors from number `first` on, and gives the number after the last.
#[inline(always)]
fn find_with<S: Isa, const KIND: u8>(
    request: &Request<'_>,
    registers: &mut [Lanes],
    choices: &[Choice; MAX_GROUPS],
    first: usize,
    Squares { all, ends }: &mut Squares,
) -> usize {
    let (prepared, registers, active) = (request.prepared, Registers::new(registers), request.active);
    let sources = [registers.source(request.args.coordinates[0]), registers.source(request.args.coordinates[1])];
    let repeats = each!(axis in 2 => request.sampler.wrap[axis] == Wrap::Repeat);
    let (mut finder, base, mut group) =
        (Finder { repeats, squares: all, len: 0 }, Levels::<S>::new(prepared, [0; 4]), first);
    while group < active.len() && finder.len < SQUARES_AT_ONCE {
        let (point, choice) = (each!(axis in 2 => sources[axis].float::<S>(group)), &choices[group % MAX_GROUPS]);
        match KIND {
            _ if active[group] == 0 => {}
            BASE => finder.add(&base, finder.wrap(point), WHOLE.into()),
            LEVELS => {
                let (point, blend) = (finder.wrap(point), choice.blend.int::<S>());
                let numbers = each!(quad in 4 => choice.level.0[4 * quad]);
                finder.add(&Levels::new(prepared, numbers), point, I32::from(WHOLE) - blend);
                if !blend.is_all_zero() {
                    finder.add(&Levels::new(prepared, each!(quad in 4 => numbers[quad] + 1)), point, blend);
                }
            }
            _ => finder.add_probes(prepared, point, choice, active[group]),
        }
        ends[group % MAX_GROUPS] = finder.len;
        group += 1;
    }
    group
}

/// One square's part of the sums. With `is_alone`, only its lower left texel has any weight.
#[inline(always)]
fn weigh<S: Isa, const SIZE: usize>(
    prepared: &Prepared,
    square: &Square,
    linear: Option<&ByteCurve>,
    is_alone: bool,
) -> [I32<S>; 4] {
    let starts = each!(quad in 4 => prepared.starts[square.levels[quad] as usize % MAX_LEVELS].0);
    let [lower, upper] = &square.offsets;
    let weights = each!(side in 2 => square.weights[side].int::<S>());
    // SAFETY: the offsets are inside their levels, and memory is padded by more than four words.
    let [left, right] = unsafe {
        if is_alone {
            let [texel] = I32::<S>::load_lanes(starts, lower);
            let bytes = spread::<S, SIZE>([texel, texel.shift_right_unsigned(16)], linear);
            return each!(byte in 4 => bytes[byte].dot_halves(weights[0]));
        }
        if SIZE == 4 {
            let [a, b, c, d] = I32::load_halves_of_two(starts, [lower, upper]);
            [[a, b], [c, d]]
        } else {
            let [low, high] =
                S::pair_halves([I32::load_lanes::<1>(starts, lower)[0], I32::load_lanes::<1>(starts, upper)[0]]);
            [[low; 2], [if SIZE == 2 { high } else { low.shift_right_unsigned(8) }; 2]]
        }
    };
    let (left, right) = (spread::<S, SIZE>(left, linear), spread::<S, SIZE>(right, linear));
    each!(byte in 4 => if byte < SIZE { left[byte].dot_halves(weights[0]) + right[byte].dot_halves(weights[1]) } else { I32::default() })
}

/// The squares of some vectors, and where their results go.
struct Found<'a> {
    squares: &'a Squares,
    groups: std::ops::Range<usize>,
    /// Present with anisotropy.
    choices: Option<&'a [Choice; MAX_GROUPS]>,
    direct: &'a Direct,
}

#[inline(always)]
fn blend_with<S: Isa, const SIZE: usize, const SRGB: bool>(
    prepared: &Prepared,
    found: &Found<'_>,
    registers: &mut [Lanes],
) {
    let (linear, targets) = (SRGB.then(|| &*SRGB_TO_LINEAR), Registers::new(registers).targets(*found.direct));
    let whole = if SRGB { (WHOLE * (LINEAR_ONE / 255)) >> LINEAR_SHIFT } else { WHOLE };
    let (squares, choices, mut next) = (found.squares, found.choices, 0);
    for group in found.groups.clone() {
        let end = squares.ends[group % MAX_GROUPS];
        if next == end {
            continue;
        }
        macro_rules! part {
            ($is_alone:expr) => {{
                let part = weigh::<S, SIZE>(prepared, &squares.all[next % ROOM], linear, $is_alone);
                next += 1;
                each!(byte in 4 => if SRGB { part[byte] >> LINEAR_SHIFT } else { part[byte] })
            }};
        }
        let [left, right] = &squares.all[next % ROOM].weights;
        // The first lane is nearly always enough to tell that not all are at the centres of texels.
        let is_alone = right.0[0] == 0 && (left.int::<S>().shift_right_unsigned(16) | right.int()).is_all_zero();
        let mut sums = if is_alone { part!(true) } else { part!(false) };
        while next < end {
            let part = part!(false);
            sums = each!(byte in 4 => sums[byte] + part[byte]);
        }
        let mut values: [F32<S>; 4] = each!(byte in 4 => sums[byte].to_float());
        if let Some(choices) = choices {
            values = each!(byte in 4 => values[byte] / choices[group % MAX_GROUPS].probes.float());
        }
        if SIZE == 4 {
            Column::set_all(&targets, group, each!(byte in 4 => values[byte] * (TO_UNIT / whole as f32)));
        } else {
            each!(byte in 2 => targets[byte].set(group, values[byte] * (TO_UNIT / whole as f32)));
        }
    }
}

kernel! {
    fn settle<S>(pending: &Pending, request: &Request<'_>, found: &Found<'_>) {
        let (mut settler, mut next) = (Settler::<S>::new(pending, request), 0);
        for group in found.groups.clone() {
            while next < found.squares.ends[group % MAX_GROUPS] {
                let square = &found.squares.all[next % ROOM];
                each!(row in 2 => settler.settle(square.levels, row, square.offsets[row].int(), request.active[group]));
                next += 1;
            }
        }
    }
}

#[inline(always)]
pub fn applies(request: &Request<'_>, agreement: Agreement) -> bool {
    // Its sums of sRGB texels are rounded differently where x wraps, so then the other lanes must not decide the way.
    let is_exact = request.prepared.format.encoding != Encoding::Srgb || request.sampler.wrap[0] != Wrap::Repeat;
    let is_always_by_quad = request.op.lookup == Lookup::Sample || !request.prepared.depends_on_scale;
    let is_by_quad = is_always_by_quad || (is_exact && agreement != Agreement::None);
    let is_plain = request.is(Dimension::D2) && !request.op.shape.array && request.wraps_plainly();
    request.prepared.is_bilinear && request.is_bytes() && is_by_quad && is_plain
}

/// Unless it `has_choices`, every lane is magnified.
pub fn filter(
    request: &Request<'_>,
    pending: Option<&Pending>,
    has_choices: bool,
    choices: &[Choice; MAX_GROUPS],
    squares: &mut Squares,
    direct: &Direct,
    registers: &mut [Lanes],
) {
    let (is_anisotropic, mut first) = (request.is_anisotropic(), 0);
    macro_rules! find {
        ($kind:ident) => {{
            kernel! {
                fn find<S>(request: &Request<'_>, registers: &mut [Lanes], choices: &[Choice; MAX_GROUPS], first: usize, squares: &mut Squares) -> usize {
                    find_with::<S, $kind>(request, registers, choices, first, squares)
                }
            }
            find
        }};
    }
    macro_rules! blend {
        ($size:literal, $srgb:literal) => {{
            kernel! {
                fn blend<S>(prepared: &Prepared, found: &Found<'_>, registers: &mut [Lanes]) {
                    blend_with::<S, $size, $srgb>(prepared, found, registers)
                }
            }
            blend
        }};
    }
    while first < request.active.len() {
        let end = match (has_choices, is_anisotropic) {
            (false, _) => find!(BASE)(request, registers, choices, first, squares),
            (true, false) => find!(LEVELS)(request, registers, choices, first, squares),
            (true, true) => find!(PROBES)(request, registers, choices, first, squares),
        };
        let found = Found { squares, groups: first..end, choices: is_anisotropic.then_some(choices), direct };
        if let Some(pending) = pending {
            settle(pending, request, &found);
        }
        match (request.prepared.format.bytes, request.prepared.format.encoding) {
            (_, Encoding::Srgb) => blend!(4, true)(request.prepared, &found, registers),
            (1, _) => blend!(1, false)(request.prepared, &found, registers),
            (2, _) => blend!(2, false)(request.prepared, &found, registers),
            _ => blend!(4, false)(request.prepared, &found, registers),
        }
        first = end;
    }
}
