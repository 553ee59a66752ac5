//! The texture and the arguments of one vector of a batch, with no recording in between.

use lanes::{Column, I32, Isa, LANES, Lanes, Mask, Registers, Shared, each, kernel};
use shader_ir::{TextureArgs, TextureOp};

use super::Request;
use super::lookup;
use super::plan::{Plan, SamplingState};
use super::texels::{Bundle, Condition, Frequency, LevelDescriptor, MAX_LEVELS, Parameter, Texels};

/// One vector of a request.
pub struct Direct<'a> {
    /// A kernel that is for one kind of lookup gives constants here.
    pub(super) op: TextureOp,
    state: &'a SamplingState,
    request: &'a Request<'a>,
    registers: Registers<'a>,
    group: usize,
}

impl<'a> Direct<'a> {
    #[inline(always)]
    pub fn new(request: &'a Request<'a>, registers: Registers<'a>, group: usize) -> Self {
        Self { op: request.sampling.op, state: &request.prepared.state, request, registers, group }
    }

    /// `plan` is a copy of the request's. The compiler knows that no store changes it, and takes its tests out of loops.
    #[inline(always)]
    pub fn with_plan(self, plan: Plan<'a>) -> Self {
        Self { op: plan.op, state: plan.state, ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Level {
    numbers: Lanes,
    /// Each quad's first texel, if its lanes agree and can load from there unchecked.
    starts: Option<[*const u8; 4]>,
    is_same: bool,
    /// The lanes whose texels may still have to be decoded.
    undecoded: u16,
}

impl Request<'_> {
    /// The levels, if lanes may load from them unchecked and nothing is left to decode.
    #[inline(always)]
    pub fn plain_levels(&self) -> Option<&[LevelDescriptor; MAX_LEVELS]> {
        let prepared = self.prepared;
        (prepared.loads_plainly && prepared.pending.is_none()).then_some(&prepared.descriptor.levels)
    }

    /// Loads each lane by itself. It reads no further than a level's memory goes.
    #[inline(never)]
    fn load_any(&self, level: &Level, offsets: &Lanes) -> [[u32; 4]; LANES] {
        std::array::from_fn(|lane| {
            let surface = &self.levels[(level.numbers.0[lane] as usize).min(self.levels.len() - 1)];
            let (start, mut words) = ((offsets.0[lane] as usize) << self.prepared.state.unit_bits, [0; 4]);
            Shared::copy(surface.padded_bytes().get(start..).unwrap_or_default(), bytemuck::bytes_of_mut(&mut words));
            words
        })
    }
}

#[inline(always)]
fn holds<S: Isa>(condition: Condition<S>) -> bool {
    match condition {
        Condition::Known(holds) => holds,
        Condition::Any(mask) => mask.any(),
    }
}

// SAFETY: a request has the descriptor of its own texture, which was checked against its shape.
unsafe impl<S: Isa> Texels<S> for Direct<'_> {
    type Level = Level;

    #[inline(always)]
    fn plan(&self) -> Plan<'_> {
        Plan { op: self.op, state: self.state }
    }

    #[inline(always)]
    fn args(&self) -> &TextureArgs<usize> {
        &self.request.sampling.args
    }

    #[inline(always)]
    fn argument(&self, argument: Option<usize>) -> I32<S> {
        self.registers.source(argument).int(self.group)
    }

    #[inline(always)]
    fn wanted_lanes(&self) -> Mask<S> {
        Mask::from_bits(self.request.active[self.group])
    }

    #[inline(always)]
    fn parameter(&self, parameter: Parameter) -> I32<S> {
        I32::splat(self.request.prepared.parameter(parameter))
    }

    #[inline(always)]
    fn level(&self, numbers: Option<I32<S>>, _: bool, reading: Mask<S>) -> Level {
        let (prepared, mut lanes, mut is_by_quad, mut is_same) = (self.request.prepared, Lanes::ZERO, true, true);
        if let Some(numbers) = numbers {
            let numbers = numbers & (MAX_LEVELS as i32 - 1);
            is_by_quad = numbers.equal(S::shuffle_quads::<0>(numbers)).all();
            (is_same, lanes) = (numbers.equal(numbers.lane(0)).all(), Lanes::from(numbers));
        }
        let starts = each!(quad in 4 => prepared.descriptor.levels[lanes.0[4 * quad] as usize % MAX_LEVELS].start);
        let lacks_parts = prepared.pending.is_some() && self.request.reach_lanes(&lanes, reading.bits());
        Level {
            numbers: lanes,
            starts: if is_by_quad && prepared.loads_plainly { Some(starts) } else { None },
            is_same,
            undecoded: if lacks_parts { reading.bits() } else { 0 },
        }
    }

    #[inline(always)]
    fn axis(&self, level: &Level, axis: usize) -> [I32<S>; 4] {
        let levels = &self.request.prepared.descriptor.levels;
        let row = |lane: usize| levels[level.numbers.0[lane] as usize % MAX_LEVELS].axes[axis];
        if level.is_same {
            return each!(word in 4 => I32::splat(row(0)[word]));
        }
        S::transpose_quads(each!(lane in 4 => S::from_quads(each!(quad in 4 => row(4 * quad + lane)))))
    }

    #[inline(always)]
    unsafe fn load<const WORDS: usize>(&self, level: &Level, offsets: I32<S>) -> [I32<S>; WORDS] {
        let offsets = Lanes::from(offsets);
        if level.undecoded != 0 {
            self.request.decode_parts(&level.numbers, &offsets, level.undecoded);
        }
        match level.starts {
            // SAFETY: the caller's promise, and memory is padded by more than four words.
            Some(starts) => unsafe { I32::load_lanes(starts, &offsets) },
            None => {
                let texels = self.request.load_any(level, &offsets);
                let words =
                    S::transpose_quads(each!(lane in 4 => S::from_quads(each!(quad in 4 => texels[4 * quad + lane]))));
                each!(word in WORDS => words[word])
            }
        }
    }

    #[inline(always)]
    unsafe fn load_halves(&self, level: &Level, offsets: [I32<S>; 2]) -> [I32<S>; 4] {
        if let (Some(starts), 0) = (level.starts, level.undecoded) {
            // SAFETY: as in `load`.
            return unsafe { I32::load_halves_of_two(starts, [&offsets[0].into(), &offsets[1].into()]) };
        }
        let mut rows = [[I32::default(); 2]; 2];
        for (row, offsets) in rows.iter_mut().zip(offsets) {
            // SAFETY: the caller's promise.
            *row = unsafe { self.load(level, offsets) };
        }
        let [[a, b], [c, d]] = each!(side in 2 => S::pair_halves([rows[0][side], rows[1][side]]));
        [a, b, c, d]
    }

    #[inline(always)]
    fn when<B: Bundle<S>>(&self, condition: Condition<S>, _: Frequency, values: B, change: impl FnOnce(B) -> B) -> B {
        if holds(condition) { change(values) } else { values }
    }

    #[inline(always)]
    fn either<B: Bundle<S>>(&self, condition: Condition<S>, yes: impl FnOnce() -> B, no: impl FnOnce() -> B) -> B {
        if holds(condition) { yes() } else { no() }
    }

    #[inline(always)]
    fn repeat<B: Bundle<S>>(&self, is_loop: bool, mut values: B, mut turn: impl FnMut(B) -> (B, Mask<S>)) -> B {
        loop {
            let going_on;
            (values, going_on) = turn(values);
            if !(is_loop && going_on.any()) {
                return values;
            }
        }
    }
}

kernel! {
    pub fn fetch<S>(request: &Request<'_>, registers: &mut [Lanes]) {
        let registers = Registers::new(registers);
        for (group, _) in request.groups() {
            let components = lookup::fetch::<S, 4>(&Direct::new(request, registers, group));
            Column::set_all(&registers.targets(request.sampling.results), group, components);
        }
    }
}
