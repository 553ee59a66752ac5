//! The steps that are routines.

use std::marker::PhantomData;

use lanes::{I32, Isa, each, kernel, set_bits};
use texel::sampling::{Direct, Plan, ROUTINE_VECTORS, Routine, RoutineLoop};

use super::Step;
use super::batch::LookupBatch;

/// A routine's step. It has results for the bits of `kept`.
struct Call<'a, S> {
    batch: &'a LookupBatch<'a>,
    step: &'a Step,
    kept: u8,
    groups: u32,
    isa: PhantomData<S>,
}

impl<S: Isa> RoutineLoop for Call<'_, S> {
    #[inline(always)]
    fn run<const VARIANT: u8, const ARGS: usize, const RESULTS: usize>(self, routine: Routine) {
        let Self { batch, step, kept, groups, .. } = self;
        let args: [_; ARGS] = std::array::from_fn(|position| batch.operand(step.args[position]));
        let results: [_; RESULTS] = std::array::from_fn(|position| batch.operand(step.results[position]).column);
        let (op, state) = (batch.request.plan().op, *batch.request.plan().state);
        for group in set_bits(groups) {
            let texels = Direct::new(batch.request, batch.spaces[1], group).with_plan(Plan { op, state: &state });
            let mut vectors = [I32::<S>::default(); ROUTINE_VECTORS];
            for position in 0..ARGS {
                vectors[position] = args[position].get(group);
            }
            let vectors = routine.apply::<VARIANT, S>(&texels, vectors);
            each!(position of 0 1 2 3 4 5 6 7 => if position < RESULTS && (RESULTS == 1 || kept >> position & 1 != 0) {
                results[position].set(group, vectors[position]);
            });
        }
    }
}

kernel! {
    pub fn call<'a, S>(batch: &'a LookupBatch<'a>, routine: Routine, step: &'a Step, kept: u8, groups: u32) {
        routine.specialise(Call::<S> { batch, step, kept, groups, isa: PhantomData });
    }
}
