//! Interprets the program that a lookup records, one instruction over the whole batch after another.
//!
//! Running the lookup's source as it stands would make every choice of format, filter and wrap again for each vector, and
//! took three times as long. Its longer stretches are each one step, a [`Routine`](texel::sampling::Routine).

mod batch;
mod call;
mod coalesce;
mod fuse;
mod load;
mod run;

use lanes::{ByteCurve, LANES, Lanes, MAX_GROUPS, Registers};
use rustc_hash::FxHashMap;
use shader_ir::{TextureArgs, TextureOp};
use smallvec::SmallVec;
use texel::sampling::{ROUTINE_VECTORS, Request, SamplingState};
use texel::{Sampling, SamplingScratch, Texture};

use self::fuse::Fused;
use crate::lifetimes::Lifetimes;
use crate::lower::lookup::{MOST_ARGUMENTS, lone_lookup};
use crate::program::{Address, Op, Program, Vector};
use crate::tidy::tidy;

/// A program takes a few kilobytes, and some tens of microseconds to make.
const MOST_PROGRAMS: usize = 256;

/// A lookup's results and then its arguments, which stay in the shader's registers.
const PLACES: usize = 1 + 4 + MOST_ARGUMENTS as usize;

/// Where an instruction finds or leaves a vector.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    /// Zero for the working memory, and else one of the [`PLACES`].
    place: u8,
    /// Zero if all groups share the first vector.
    group_mask: u8,
    first: u16,
}

impl Slot {
    fn uniform(first: u16) -> Self {
        Self { first, ..Self::default() }
    }

    fn varying(first: u16) -> Self {
        Self { first, place: 0, group_mask: MAX_GROUPS as u8 - 1 }
    }

    fn result(component: u32) -> Self {
        Self { place: 1 + component as u8, ..Self::varying(0) }
    }

    fn argument(number: u32) -> Self {
        Self::result(4 + number)
    }
}

pub struct Step {
    op: Op,
    fused: Option<Fused>,
    args: [Slot; ROUTINE_VECTORS],
    results: [Slot; ROUTINE_VECTORS],
    arg_count: u8,
    result_count: u8,
}

pub struct Portable {
    steps: Vec<Step>,
    /// What the working memory starts with, and then the words of the descriptor that follow.
    constants: Vec<Lanes>,
    descriptor_words: Vec<u32>,
    vectors: usize,
    labels: usize,
    curve: Option<&'static ByteCurve>,
}

impl Portable {
    fn new(mut program: Program) -> Self {
        tidy(&mut program);
        coalesce::drop_unread_results(&mut program);
        coalesce::coalesce_copies(&mut program);
        let fusions = fuse::fuse(&mut program);
        let (lifetimes, mut slots) = (Lifetimes::new(&program), vec![None; program.vectors.len()]);
        let is_read = |vector: usize| program.insts.iter().any(|inst| inst.args.contains(&Vector(vector as u32)));
        let homes: Vec<_> = program
            .vectors
            .iter()
            .enumerate()
            .filter_map(|(vector, info)| Some((vector, info.home?)))
            .filter(|home| is_read(home.0))
            .collect();
        let (mut constants, mut descriptor_words, mut vectors) = (Vec::new(), Vec::new(), 0u16);
        let mut take = |len: usize| {
            vectors += len as u16;
            vectors - len as u16
        };
        for &(vector, home) in &homes {
            if let Address::Constant(bits) = home {
                constants.push(Lanes([bits; LANES]));
                slots[vector] = Some(Slot::uniform(take(1)));
            }
        }
        for &(vector, home) in &homes {
            if let Address::Descriptor { offset, .. } = home {
                descriptor_words.push(offset);
                slots[vector] = Some(Slot::uniform(take(1)));
            }
        }
        // Each register, with the position after which it is free.
        let (mut registers, mut steps) = (Vec::<(u16, u32)>::new(), Vec::new());
        for &(vector, home) in &homes {
            if let Address::Register(number) = home {
                slots[vector] = Some(Slot::argument(number));
            }
        }
        for inst in &program.insts {
            if let (Op::Store(Address::Register(component)), &[value]) = (inst.op, &inst.args[..])
                && !program.info(value).is_uniform
            {
                slots[value.index()].get_or_insert(Slot::result(component));
            }
        }
        for ((position, inst), fused) in (0..).zip(&program.insts).zip(fusions) {
            for &result in
                inst.results.iter().filter(|result| slots[result.index()].is_none()).collect::<SmallVec<[_; 4]>>()
            {
                slots[result.index()] = Some(if program.info(result).is_uniform {
                    Slot::uniform(take(1))
                } else {
                    // An instruction has read all of a group's arguments before it sets that group's results.
                    let is_free =
                        |&(_, last): &(u16, u32)| last < position || (last == position && inst.results.len() == 1);
                    let free = registers.iter().position(is_free).unwrap_or_else(|| {
                        registers.push((take(MAX_GROUPS), 0));
                        registers.len() - 1
                    });
                    registers[free].1 = lifetimes.last(result);
                    Slot::varying(registers[free].0)
                });
            }
            let slot = |vector: &Vector| slots[vector.index()].expect("a vector is set before it is read");
            let [args, mut results] = [&inst.args, &inst.results]
                .map(|list| std::array::from_fn(|at| list.get(at).map(slot).unwrap_or_default()));
            let mut op = inst.op;
            match op {
                Op::Store(Address::Register(component)) if args[0].place == Slot::result(component).place => continue,
                Op::Store(Address::Register(component)) => (op, results[0]) = (Op::Copy, Slot::result(component)),
                Op::Routine(_, kept) => {
                    lanes::set_bits(u16::from(kept))
                        .zip(&inst.results)
                        .for_each(|(at, result)| results[at] = slot(result));
                }
                _ => {}
            }
            let (arg_count, result_count) = (inst.args.len() as u8, inst.results.len() as u8);
            steps.push(Step { op, fused, args, results, arg_count, result_count });
        }
        let vectors = usize::from(vectors) + MAX_GROUPS;
        Self { steps, constants, descriptor_words, vectors, labels: program.labels as usize, curve: program.curve }
    }
}

/// A thread's means to make lookups with no native code.
#[derive(Default)]
pub struct Lookups {
    scratch: SamplingScratch,
    /// For each lookup that it has met, with the components that were wanted of it.
    programs: FxHashMap<(TextureOp, SamplingState, [bool; 4]), Portable>,
    vectors: Vec<Lanes>,
}

/// Gives each argument that is there its number among all that there could be.
fn numbered(mut args: TextureArgs<usize>) -> TextureArgs<usize> {
    args.optional_mut().enumerate().for_each(|(number, argument)| *argument = argument.map(|_| number));
    args
}

fn places(sampling: &Sampling) -> [usize; PLACES] {
    let (mut places, mut args) = ([0; PLACES], sampling.args);
    let results = sampling.results.map(|result| result.unwrap_or(Registers::SPARE));
    places[1..5].copy_from_slice(&results);
    for (place, argument) in places[5..].iter_mut().zip(args.optional_mut()) {
        *place = argument.unwrap_or(Registers::ZEROS);
    }
    places
}

impl Lookups {
    /// Runs a lookup for the lanes in `active`, which has a mask for each vector of a register.
    pub fn sample(&mut self, texture: &Texture, sampling: &Sampling, registers: &mut [Lanes], active: &[u16]) {
        let Self { scratch, programs, vectors } = self;
        texture.sample(sampling, registers, active, scratch, &mut |request: &Request<'_>, registers| {
            if programs.len() >= MOST_PROGRAMS {
                programs.clear();
            }
            let (plan, wanted) = (request.plan(), sampling.results.map(|result| result.is_some()));
            // Outside a fragment shader, a lookup at a level may be given none. It then reads the register of zeros.
            let record = || lone_lookup(plan, numbered(TextureArgs::parse(plan.op, &[0; 16])), wanted);
            let program = programs.entry((plan.op, *plan.state, wanted)).or_insert_with(|| Portable::new(record()));
            vectors.resize(vectors.len().max(program.vectors), Lanes::ZERO);
            run::run(program, request, &places(sampling), registers, vectors);
        });
    }
}
