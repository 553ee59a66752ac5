//! Runs [`Code`] over a batch.

mod budget;
mod chain;
mod function;
mod images;
mod indexing;
mod memory;
mod objects;
mod packing;
pub(crate) mod pairs;
mod region;
mod reports;
pub(crate) mod routines;
mod scalar;

use lanes::{I32, Isa, LANES, Lanes, Registers, Shared, each, kernel};
use once_cell::race::OnceBox;
use shader_ir::Op;
use smallvec::SmallVec;

use self::budget::Budget;
pub use self::budget::{DEFAULT_BUDGET, set_budget};
pub use self::memory::SharedMemory;
use self::packing::{LaneState, Packing};
use self::reports::Locations;

use crate::code::{Operand, Register, Step, Tier};
use crate::tiering::VariantId;
use crate::{Bindings, Code, MAX_GROUPS};

/// A bit for each lane of each vector in a batch.
pub type GroupMasks = [u16; MAX_GROUPS];

const IDLE: GroupMasks = [0; MAX_GROUPS];
/// Shorter loops would not repay it.
const TURNS_BETWEEN_PACKINGS: u32 = 3;

/// The first `len` lanes of a batch.
#[inline]
pub fn first_lanes(len: usize) -> GroupMasks {
    std::array::from_fn(|group| ((1u32 << len.saturating_sub(group * LANES).min(LANES)) - 1) as u16)
}

/// It takes four masks at a time, since the compiler otherwise takes them apart and puts them together again.
#[inline(always)]
fn combine(a: GroupMasks, b: GroupMasks, operation: impl Fn(u64, u64) -> u64) -> GroupMasks {
    let [a, b]: [[u64; MAX_GROUPS / 4]; 2] = bytemuck::cast([a, b]);
    bytemuck::cast(each!(four in 4 => operation(a[four], b[four])))
}

/// The stage around a shader. It does what the interpreter cannot, such as emitting a vertex.
pub trait Host {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]);

    /// The lanes that run only for their neighbours' derivatives, and so change no memory.
    fn helpers(&self) -> GroupMasks {
        IDLE
    }

    fn shared_memory(&mut self) -> SharedMemory<'_> {
        static STARTS: [Lanes; MAX_GROUPS] = [Lanes::ZERO; MAX_GROUPS];
        SharedMemory { words: &mut [], starts: &STARTS, len: 0 }
    }
}

/// For stages whose shaders ask nothing of their host. Anything asked anyway gives zero.
pub struct NoHost;

impl Host for NoHost {
    fn execute(&mut self, _: Op, _: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        results.iter().for_each(|&result| registers[result..result + active.len()].fill(Lanes::ZERO));
    }
}

/// What a shader's prologue made of one set of bindings.
#[derive(Debug, Default)]
pub struct Bound {
    scalars: SmallVec<[u32; 64]>,
    variant: VariantId,
    is_native: bool,
    /// The second tier's scalars, if that came while these bindings were in use.
    promoted: OnceBox<SmallVec<[u32; 64]>>,
}

impl Tier {
    fn run_prologue(&self, scalars: &mut SmallVec<[u32; 64]>, bindings: &Bindings<'_>) {
        scalars.clear();
        scalars.extend_from_slice(&self.scalars);
        scalar::run(&self.prologue, scalars, bindings);
    }

    #[inline]
    pub(crate) fn vectors(&self) -> usize {
        Registers::FIRST + (self.registers + self.array_registers) * self.groups + MAX_GROUPS + self.scratch_vectors
    }
}

impl Code {
    /// Computes all that depends only on `bindings`.
    pub fn bind(&self, bindings: &Bindings<'_>) -> Bound {
        let mut bound = Bound::default();
        self.bind_in(&mut bound, bindings);
        bound
    }

    /// As [`Self::bind`], in memory that is used again.
    pub fn bind_in(&self, bound: &mut Bound, bindings: &Bindings<'_>) {
        bound.variant = self.variants.find(bindings.resources);
        self.variants.get(bound.variant).prepare();
        let second = self.variants.get(bound.variant).native();
        (bound.is_native, bound.promoted) = (second.is_some(), OnceBox::new());
        second.unwrap_or(&self.first).run_prologue(&mut bound.scalars, bindings);
    }

    /// The tier that a batch runs in, and what its prologue gave.
    #[inline]
    fn tier<'a>(&'a self, is_native: bool, bound: &'a Bound, bindings: &Bindings<'_>) -> (&'a Tier, &'a [u32]) {
        match self.variants.get(bound.variant).native().filter(|_| is_native) {
            None => (&self.first, &bound.scalars),
            Some(second) if bound.is_native => (second, &bound.scalars),
            Some(second) => {
                let bind = || {
                    let mut scalars = Box::default();
                    second.run_prologue(&mut scalars, bindings);
                    scalars
                };
                (second, bound.promoted.get_or_init(bind))
            }
        }
    }
}

/// Why a batch is no longer running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Barrier,
    End,
    TimedOut,
}

/// Where a batch is in its shader.
#[derive(Clone, Copy, Default)]
struct Flow {
    started: GroupMasks,
    active: GroupMasks,
    discarded: GroupMasks,
    next: usize,
    is_native: bool,
}

/// The registers of one batch.
#[derive(Default)]
pub struct Machine {
    registers: Vec<Lanes>,
    scalars: Vec<u32>,
    masks: Vec<GroupMasks>,
    flow: Flow,
    budget: Budget,
    packing: Packing,
    locations: Locations,
    pub lookups: shader_native::Lookups,
}

/// What a step over the whole batch works on.
struct LaneBatch<'a> {
    registers: &'a mut [Lanes],
    scalars: &'a [u32],
    active: &'a [u16],
}

impl LaneBatch<'_> {
    #[inline(always)]
    fn read<S: Isa>(&self, operand: Operand, group: usize) -> I32<S> {
        match operand {
            Operand::Register(register) => self.registers[register + group].int(),
            Operand::Scalar(scalar) => I32::splat(self.scalars[scalar]),
        }
    }
}

/// Runs `$body` for each vector of a batch that has an active lane.
macro_rules! for_active {
    ($group:ident in $batch:ident => $body:expr) => {
        for $group in 0..$batch.active.len() {
            if $batch.active[$group] != 0 {
                $body;
            }
        }
    };
}
use for_active;

/// The active lanes where `condition` is true.
#[inline(always)]
fn where_true<S: Isa>(batch: &mut LaneBatch<'_>, condition: Operand, active: GroupMasks) -> GroupMasks {
    let column = match condition {
        Operand::Register(register) => Registers::new(batch.registers).column(register),
        Operand::Scalar(scalar) => return if batch.scalars[scalar] == 0 { IDLE } else { active },
    };
    let mut fours: [u64; MAX_GROUPS / 4] = bytemuck::cast(active);
    each!(four in 4 => if fours[four] != 0 {
        let [a, b, c, d] = each!(group in 4 => u64::from(column.int::<S>(4 * four + group).less(0).bits()) << (16 * group));
        fours[four] &= a | b | c | d;
    });
    bytemuck::cast(fours)
}

/// The lanes of the quads in which all four are in `masks`.
#[inline(always)]
fn whole_quads(masks: u64) -> u64 {
    let pairs = masks & masks >> 1;
    // The lowest bit of each quad now says so, and the product spreads it over all four.
    (pairs & pairs >> 2 & 0x1111_1111_1111_1111) * 15
}

impl Machine {
    /// Makes room for the registers of `code`, whose arrays may be very large, and says whether the system had it.
    #[inline]
    pub fn reserve(&mut self, code: &Code) -> bool {
        let vectors = code.variants.native_vectors().max(code.first.vectors());
        self.registers.try_reserve_exact(vectors.saturating_sub(self.registers.len())).is_ok()
    }

    pub fn register_bytes(&self) -> usize {
        self.registers.capacity() * size_of::<Lanes>()
    }

    /// The registers that `code` takes its inputs from, and leaves its outputs in.
    #[inline]
    pub fn registers(&mut self, code: &Code) -> &mut [Lanes] {
        self.vectors(code.first.vectors())
    }

    #[inline]
    fn vectors(&mut self, len: usize) -> &mut [Lanes] {
        if self.registers.len() < len {
            self.registers.resize(len, Lanes::ZERO);
        }
        &mut self.registers[..len]
    }

    /// Runs the lanes in `active`, of which there is at least one. `bound` must come from `code` and `bindings`.
    /// Its lanes run in step, so barriers between them need no wait. It gives the lanes that were discarded, or
    /// nothing if it ran past its budget.
    pub fn run(
        &mut self,
        code: &Code,
        bound: &Bound,
        bindings: &Bindings<'_>,
        active: GroupMasks,
        host: &mut dyn Host,
    ) -> Option<GroupMasks> {
        self.start(code, bound, bindings, active);
        loop {
            match self.resume(code, bound, bindings, host) {
                Stop::Barrier => {}
                Stop::End => return Some(self.flow.discarded),
                Stop::TimedOut => return None,
            }
        }
    }

    /// Makes the lanes in `active` ready for [`Self::resume`].
    pub fn start(&mut self, code: &Code, bound: &Bound, bindings: &Bindings<'_>, active: GroupMasks) {
        let is_native = code.variants.get(bound.variant).native().is_some();
        let (code, scalars) = code.tier(is_native, bound, bindings);
        self.vectors(code.vectors())[Registers::FIRST + code.registers * code.groups..]
            [..code.array_registers * code.groups]
            .fill(Lanes::ZERO);
        self.masks.resize(self.masks.len().max(code.masks), IDLE);
        if !code.scalar_ops.is_empty() {
            self.scalars.clear();
            self.scalars.extend_from_slice(scalars);
        }
        self.budget = Budget::default();
        self.packing.reset();
        self.locations.forget();
        self.flow = Flow { started: active, active, is_native, ..Flow::default() };
    }

    /// Runs to the next barrier, or to the end.
    pub fn resume(&mut self, code: &Code, bound: &Bound, bindings: &Bindings<'_>, host: &mut dyn Host) -> Stop {
        let (tier, scalars) = code.tier(self.flow.is_native, bound, bindings);
        let stop = resume(self, tier, scalars, bindings, host);
        if stop == Stop::End && !self.flow.is_native {
            code.variants.count(
                bound.variant,
                self.flow.started.iter().filter(|&&mask| mask != 0).count(),
                self.budget.turns(),
            );
        }
        stop
    }

    #[inline(always)]
    fn run_steps<S: Isa>(&mut self, code: &Tier, bound: &[u32], bindings: &Bindings<'_>, host: &mut dyn Host) -> Stop {
        let Self { registers, scalars, masks, flow, budget, packing, locations, lookups } = self;
        let (Flow { started, mut active, mut discarded, mut next, is_native }, mut stop) = (*flow, Stop::End);
        let groups = started[..code.groups].iter().rposition(|&mask| mask != 0).map_or(0, |last| last + 1);
        let fixed = code.scalar_ops.is_empty().then_some(bound);
        // The masks are copied so that they need no address, and stay in the CPU's registers.
        macro_rules! rearrange {
            ($method:ident($($arg:expr),*)) => {{
                let (mut moved_active, mut moved_discarded) = (active, discarded);
                let current = [&mut moved_active, &mut moved_discarded];
                packing.$method(LaneState { code, registers, saved: masks, current }, $($arg),*);
                (active, discarded) = (moved_active, moved_discarded);
            }};
        }
        while let Some(step) = code.steps.get(next) {
            next += 1;
            let table = fixed.unwrap_or(scalars);
            // Every other step is one of these, and a branch is easier to predict than the jump below.
            if let Step::Chain(links) = step {
                chain::run(code, links, registers, table, &active);
                continue;
            }
            if packing.is_packed() && step.depends_on_lanes() {
                rearrange!(unpack());
            }
            let batch = &mut LaneBatch { registers, scalars: table, active: &active[..groups] };
            match *step {
                Step::Chain(_) => {}
                Step::Region(ref region) => {
                    let (module, vectors) =
                        (code.native.as_ref().expect("a tier with regions has their code"), &mut *batch.registers);
                    let call = region::Call { module, region, bindings, vectors, scalars: table, discarded, budget };
                    if !call.run(active, host) {
                        return Stop::TimedOut;
                    }
                }
                Step::Scalars(ref range) => scalar::run(&code.scalar_ops[range.clone()], scalars, bindings),
                Step::Function(ref function) => function::run(function, batch),
                Step::CoarseDifference { axis, value, result } => {
                    function::coarse_difference(batch, axis, value, result)
                }
                Step::Texture { texture, ref sampling } => {
                    batch.sample(texture, sampling, bindings, lookups, locations)
                }
                Step::LoadElement { array, index, result } => {
                    indexing::load_element(batch, array.within(code), index, result)
                }
                Step::StoreElement { array, index, value } => {
                    indexing::store_element(batch, array.within(code), index, value)
                }
                Step::LoadTable { ref table, index, result } => {
                    indexing::load_words(batch, Shared::bytes_of(table), index, 0, &[result]);
                }
                Step::Access(ref access) => {
                    // A reporter is told only of those lanes' reads.
                    let is_needed = code.writes_memory || bindings.resources.reporter.is_some();
                    let writers = if is_needed { combine(host.helpers(), discarded, |a, b| !(a | b)) } else { IDLE };
                    batch.access(access, bindings, &writers, locations);
                }
                Step::Shared(ref access) => memory::use_shared(batch, access, &mut host.shared_memory()),
                Step::Report(ref access) if !batch.has_report::<S>(access) => {}
                Step::Report(ref access) => {
                    if packing.is_packed() {
                        rearrange!(unpack());
                    }
                    let batch = LaneBatch { registers, scalars: fixed.unwrap_or(scalars), active: &active[..groups] };
                    batch.report(access, bindings, &combine(host.helpers(), discarded, |a, b| !(a | b)));
                }
                Step::Locate(_) if !bindings.resources.reporter.as_ref().is_some_and(|it| it.minds_locations()) => {}
                Step::Locate(ref access) => {
                    if packing.is_packed() {
                        rearrange!(unpack());
                    }
                    let batch = LaneBatch { registers, scalars: fixed.unwrap_or(scalars), active: &active[..groups] };
                    locations.keep(&batch, access, combine(host.helpers(), discarded, |a, b| a | b));
                }
                Step::Barrier => {
                    stop = Stop::Barrier;
                    break;
                }
                Step::Clock(results) => function::read_clock(batch, results),
                Step::Host { op, ref args, ref results } => {
                    host.execute(op, args, results, batch.registers, batch.active)
                }
                Step::Discard(condition) => {
                    discarded = combine(discarded, where_true::<S>(batch, condition, active), |a, b| a | b);
                    if discarded == started && !packing.is_packed() {
                        break;
                    }
                    // No derivative can need a quad that is wholly discarded.
                    active = combine(active, discarded, |active, discarded| active & !whole_quads(discarded));
                }
                Step::If { condition, mask, target } => {
                    let accepted = where_true::<S>(batch, Operand::Register(condition), active);
                    (masks[mask], active) = (combine(active, accepted, |a, b| a & !b), accepted);
                    next = if active == IDLE { target } else { next };
                }
                Step::Else { mask, target } => {
                    std::mem::swap(&mut masks[mask], &mut active);
                    next = if active == IDLE { target } else { next };
                }
                Step::Enter { mask } => masks[mask] = IDLE,
                Step::Break { mask } => (masks[mask], active) = (combine(masks[mask], active, |a, b| a | b), IDLE),
                Step::BreakIf { condition, when, mask, target } => {
                    let accepted = where_true::<S>(batch, condition, active);
                    let leaving = if when { accepted } else { combine(active, accepted, |a, b| a ^ b) };
                    masks[mask] = combine(masks[mask], leaving, |a, b| a | b);
                    active = combine(active, leaving, |a, b| a ^ b);
                    next = if active == IDLE { target } else { next };
                }
                Step::Rejoin { mask } => active = combine(active, masks[mask], |a, b| a | b),
                Step::Repeat { mask, target } => {
                    // A discard may be a loop's only way out.
                    let leaving = combine(active, discarded, |a, b| a & b);
                    masks[mask] = combine(masks[mask], leaving, |a, b| a | b);
                    active = combine(active, leaving, |a, b| a ^ b);
                    next = if active == IDLE { next } else { target };
                    if !budget.allows_turn() {
                        return Stop::TimedOut;
                    }
                    if budget.turns().is_multiple_of(TURNS_BETWEEN_PACKINGS) && masks[mask] != IDLE {
                        rearrange!(pack(S::VECTORS_IN_EIGHT_REGISTERS, groups));
                    }
                }
                Step::JumpIfIdle { target } => next = if active == IDLE { target } else { next },
                Step::JumpUnless { condition, target } => next = if table[condition] == 0 { target } else { next },
                Step::Jump { target } => next = target,
            }
        }
        if packing.is_packed() {
            rearrange!(unpack());
        }
        for &[source, target] in code.moves.iter().filter(|_| stop == Stop::End) {
            registers.copy_within(source..source + groups, target);
        }
        *flow = Flow { started, active, discarded, next, is_native };
        stop
    }
}

kernel! {
    fn resume<S>(machine: &mut Machine, code: &Tier, bound: &[u32], bindings: &Bindings<'_>, host: &mut dyn Host) -> Stop {
        machine.run_steps::<S>(code, bound, bindings, host)
    }
}
