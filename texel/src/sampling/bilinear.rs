//! The interpreter's shortcut for the commonest lookup: linear filtering in a 2D texture of bytes that repeats or clamps
//! to its edge, where the lanes of a quad share their levels.
//!
//! It finds the same texels and weights as [`lookup`](super::lookup), but x and y go through each step together, as the
//! halves of a word. It is three short loops over the batch, which the CPU overlaps better than one long one.

use lanes::{ByteCurve, Column, F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers, each, kernel};
use shader_ir::{Dimension, Lookup, TextureOp};

use super::Request;
use super::bytes::{self, WHOLE};
use super::lod::{MAX_PROBES, probe_position};
use super::outputs::Targets;
use super::pending::Settler;
use super::prepared::Prepared;
use super::quad_levels::{self, QuadLevels};
use super::texels::MAX_LEVELS;
use crate::codec::SRGB_TO_LINEAR;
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

        let [left, right] = bytes::weights(share, [x, y]);
        let beyond = right & (is_last << 16) >> 31;
        self.push(levels, [lower, upper], [left, right ^ beyond]);
        if !beyond.is_all_zero() {
            self.push(levels, [lower & !0xffff, upper & !0xffff], [beyond, I32::default()]);
        }
    }

    #[inline(always)]
    fn add_probes<S: Isa>(&mut self, prepared: &Prepared, centre: [F32<S>; 2], choice: &QuadLevels, active: u16) {
        let numbers = each!(quad in 4 => choice.level.0[4 * quad]);
        let (near, far) =
            (Levels::new(prepared, numbers), Levels::new(prepared, each!(quad in 4 => numbers[quad] + 1)));
        let (probes, blend) = (choice.probes.float::<S>(), choice.blend.int::<S>());
        let (mut probing, has_far) = (Mask::from_bits(active), !blend.is_all_zero());
        let (step, line) = (probes.recip(), each!(axis in 2 => choice.line[axis].float()));
        for probe in 1..=MAX_PROBES {
            let along = probe_position(step, F32::splat(probe as f32));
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
    choices: &[QuadLevels; MAX_GROUPS],
    first: usize,
    Squares { all, ends }: &mut Squares,
) -> usize {
    let (prepared, registers, active) = (request.prepared, Registers::new(registers), request.active);
    let sources = [
        registers.source(request.sampling.args.coordinates[0]),
        registers.source(request.sampling.args.coordinates[1]),
    ];
    let repeats = each!(axis in 2 => prepared.state.wrap[axis] == Wrap::Repeat);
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
    linear: Option<&'static ByteCurve>,
    is_alone: bool,
) -> [I32<S>; 4] {
    let starts = each!(quad in 4 => prepared.descriptor.levels[square.levels[quad] as usize % MAX_LEVELS].start);
    let [lower, upper] = &square.offsets;
    // SAFETY: the offsets are inside their levels, and memory is padded by more than four words.
    let columns = unsafe {
        if is_alone {
            let [texel] = I32::<S>::load_lanes(starts, lower);
            return bytes::weigh([texel, texel.shift_right_unsigned(16)], square.weights[0].int(), SIZE, linear);
        }
        if SIZE == 4 {
            let [a, b, c, d] = I32::load_halves_of_two(starts, [lower, upper]);
            [[a, b], [c, d]]
        } else {
            bytes::columns_of_pairs(each!(row in 2 => I32::load_lanes::<1>(starts, &square.offsets[row])[0]), SIZE)
        }
    };
    let [left, right] = each!(side in 2 => bytes::weigh(columns[side], square.weights[side].int(), SIZE, linear));
    each!(byte in 4 => left[byte] + right[byte])
}

/// The squares of some vectors, and where their results go.
struct Found<'a> {
    squares: &'a Squares,
    groups: std::ops::Range<usize>,
    /// Present with anisotropy.
    choices: Option<&'a [QuadLevels; MAX_GROUPS]>,
    targets: &'a Targets,
}

#[inline(always)]
fn blend_with<S: Isa, const SIZE: usize, const SRGB: bool>(
    prepared: &Prepared,
    found: &Found<'_>,
    registers: &mut [Lanes],
) {
    let (linear, targets) = (SRGB.then(|| &*SRGB_TO_LINEAR), Registers::new(registers).targets(*found.targets));
    let (squares, choices, mut next) = (found.squares, found.choices, 0);
    for group in found.groups.clone() {
        let end = squares.ends[group % MAX_GROUPS];
        if next == end {
            continue;
        }
        let [left, right] = &squares.all[next % ROOM].weights;
        // The first lane is nearly always enough to tell that not all are at the centres of texels.
        let is_alone = right.0[0] == 0 && (left.int::<S>().shift_right_unsigned(16) | right.int()).is_all_zero();
        let mut sums = match is_alone {
            true => weigh::<S, SIZE>(prepared, &squares.all[next % ROOM], linear, true),
            false => weigh::<S, SIZE>(prepared, &squares.all[next % ROOM], linear, false),
        };
        for position in std::mem::replace(&mut next, end) + 1..end {
            let part = weigh::<S, SIZE>(prepared, &squares.all[position % ROOM], linear, false);
            sums = each!(byte in 4 => sums[byte] + part[byte]);
        }
        let mut values: [F32<S>; 4] = each!(byte in 4 => sums[byte].to_float());
        if let Some(choices) = choices {
            values = each!(byte in 4 => values[byte] / choices[group % MAX_GROUPS].probes.float());
        }
        if SIZE == 4 {
            Column::set_all(&targets, group, each!(byte in 4 => bytes::normalize(values[byte], SRGB)));
        } else {
            each!(byte in 2 => targets[byte].set(group, bytes::normalize(values[byte], SRGB)));
        }
    }
}

kernel! {
    fn settle<S>(request: &Request<'_>, found: &Found<'_>) {
        let (mut settler, mut next) = (Settler::<S>::new(request), 0);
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
pub fn applies(prepared: &Prepared, op: TextureOp) -> bool {
    let is_by_quad = op.lookup == Lookup::Sample || !prepared.state.depends_on_scale();
    prepared.is_bilinear && op.shape.dimension == Dimension::D2 && is_by_quad && prepared.is_plain(op)
}

pub fn filter(
    request: &Request<'_>,
    choices: &mut [QuadLevels; MAX_GROUPS],
    squares: &mut Squares,
    targets: &Targets,
    registers: &mut [Lanes],
) {
    let has_choices = request.prepared.state.depends_on_scale() && quad_levels::choose(request, registers, choices);
    let reached = || if has_choices { quad_levels::reached(request.active, choices) } else { 1 };
    let lacks_parts = request.prepared.reach(request.levels, reached);
    let (is_anisotropic, mut first) = (request.plan().is_anisotropic(), 0);
    macro_rules! find {
        ($kind:ident) => {{
            kernel! {
                fn find<S>(request: &Request<'_>, registers: &mut [Lanes], choices: &[QuadLevels; MAX_GROUPS], first: usize, squares: &mut Squares) -> usize {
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
        let found = Found { squares, groups: first..end, choices: is_anisotropic.then_some(&*choices), targets };
        if lacks_parts {
            settle(request, &found);
        }
        match (request.prepared.state.format.bytes, request.prepared.state.format.encoding) {
            (_, Encoding::Srgb) => blend!(4, true)(request.prepared, &found, registers),
            (1, _) => blend!(1, false)(request.prepared, &found, registers),
            (2, _) => blend!(2, false)(request.prepared, &found, registers),
            _ => blend!(4, false)(request.prepared, &found, registers),
        }
        first = end;
    }
}
