//! Emits AArch64 code. A region is a C function that takes its frame and gives whether it ended in time. It keeps nothing
//! on the stack but the registers that it must preserve.

mod assembler;
mod indexing;
mod texels;
mod vectors;

use std::mem::offset_of;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::assembler::{Assembler, General, Memory, Transfer};
use self::indexing::Overrun;
use crate::allocate::{Allocation, Operand, Placed};
use crate::frame::{self, Frame, TURNS_BETWEEN_CHECKS};
use crate::program::{Address, Binary, Label, Op};

/// The vectors that the allocator may give out. The others are the [`SPARES`].
pub const REGISTERS: u8 = 28;
const SPARES: [u8; 4] = [28, 29, 30, 31];

/// The first argument of a call, and its result.
const RESULT: General = General(0);
const ROUTINE_ARGUMENT: General = General(1);
/// These last for one instruction of the program.
const INDEX: General = General(2);
const START: General = General(3);
const ADDRESS: General = General(17);
/// Calls preserve the rest.
const FRAME: General = General(19);
/// The strip's part of the interpreter's first register.
const STRIP: General = General(20);
const SCALARS: General = General(21);
const BUFFERS: General = General(22);
const DESCRIPTORS: General = General(23);
const ARRAYS: General = General(24);
/// The byte of the masks at which the strip starts.
const MASK_OFFSET: General = General(25);
const STRIPS_LEFT: General = General(26);
const TURNS_LEFT: General = General(27);
const POOL: General = General(28);
const FRAME_RECORD: [u8; 2] = [29, 30];
/// Pairs of registers, and whether they are vectors.
#[rustfmt::skip]
const PRESERVED: [([u8; 2], bool); 10] = [
    (FRAME_RECORD, false), ([19, 20], false), ([21, 22], false), ([23, 24], false), ([25, 26], false), ([27, 28], false),
    ([8, 9], true), ([10, 11], true), ([12, 13], true), ([14, 15], true),
];

/// No instruction of a program takes 64 of the CPU's, so a conditional branch reaches across this many.
const MOST_NEAR_INSTRUCTIONS: usize = 4000;

macro_rules! argument {
    ($name:ident) => {
        FRAME.at(offset_of!(Frame<'_>, arguments.$name))
    };
}

pub struct Emitter {
    assembler: Assembler,
    /// The position of each constant after `pool_start`.
    pool: FxHashMap<[u32; 4], usize>,
    pool_start: Label,
    overruns: Vec<Overrun>,
    /// What all regions share: the calls of the frame's routines, and the way out.
    copy_words: Label,
    has_time: Label,
    decode_levels: Label,
    exit: Label,
}

impl Default for Emitter {
    fn default() -> Self {
        let (mut assembler, pool, overruns) = (Assembler::default(), FxHashMap::default(), Vec::new());
        let [pool_start, copy_words, has_time, decode_levels, exit] = [(); 5].map(|()| assembler.new_labels(1));
        Self { assembler, pool, pool_start, overruns, copy_words, has_time, decode_levels, exit }
    }
}

fn memory(address: Address) -> Memory {
    match address {
        Address::Register(offset) => STRIP.at(offset as usize),
        Address::Spill(slot) => FRAME.at(size_of::<Frame<'_>>() + slot as usize * size_of::<[u32; 4]>()),
        _ => unreachable!("nothing is stored to {address:?}"),
    }
}

impl Emitter {
    /// Gives the offset of the region's function.
    pub fn region(&mut self, allocation: &Allocation, strip_lanes: u32) -> usize {
        let assembler = &mut self.assembler;
        assembler.align(32);
        assembler.is_far = allocation.body.len() + allocation.detours.len() > MOST_NEAR_INSTRUCTIONS;
        let (entry, next_strip) = (assembler.position(), assembler.new_labels(1));
        PRESERVED.into_iter().for_each(|(pair, are_vectors)| assembler.push(pair, are_vectors));
        assembler.load_address(FRAME, RESULT.at(0));
        assembler.load_label(POOL, self.pool_start);
        assembler.load_pointer(SCALARS, argument!(scalars));
        assembler.load_pointer(BUFFERS, argument!(buffers));
        assembler.load_pointer(DESCRIPTORS, argument!(descriptors));
        assembler.load_pointer(ARRAYS, argument!(arrays));
        assembler.load_word(STRIPS_LEFT, argument!(strips));
        assembler.load_word(TURNS_LEFT, argument!(turns_left));

        assembler.bind(next_strip);
        assembler.trailing_zeros(INDEX, STRIPS_LEFT);
        assembler.shift_left(MASK_OFFSET, INDEX, (strip_lanes / u8::BITS).ilog2());
        assembler.load_pointer(STRIP, argument!(registers));
        assembler.add(STRIP, STRIP, INDEX, (strip_lanes * 4).ilog2());
        let first_label = assembler.new_labels(allocation.labels);
        allocation.body.iter().for_each(|inst| self.instruction(inst, first_label));
        self.assembler.clear_lowest_bit(STRIPS_LEFT);
        self.assembler.jump_if(STRIPS_LEFT, false, next_strip);
        self.assembler.set(RESULT, 1);
        self.assembler.jump(self.exit);

        allocation.detours.iter().for_each(|inst| self.instruction(inst, first_label));
        self.emit_overruns();
        entry
    }

    fn fetch(&mut self, target: u8, operand: Operand) {
        match operand {
            Operand::Register(register) => self.copy(target, register),
            Operand::Memory(Address::Constant(bits)) => self.load_constant(target, [bits; 4]),
            Operand::Memory(Address::Quad(words)) => self.load_constant(target, words),
            Operand::Memory(Address::Scalar(offset)) => self.broadcast(target, SCALARS.at(offset as usize)),
            Operand::Memory(Address::Descriptor { texture, offset }) => {
                let word = self.load_descriptor(texture).plus(offset as usize);
                self.broadcast(target, word);
            }
            Operand::Memory(address) => self.load(target, memory(address)),
        }
    }

    fn instruction(&mut self, Placed { op, args, results }: &Placed, first_label: Label) {
        let own = |label: Label| Label(first_label.0 + label.0);
        let register = |arg: &Operand| if let Operand::Register(register) = *arg { register } else { u8::MAX };
        let registers: SmallVec<[u8; 4]> = args.iter().map(register).collect();
        match *op {
            Op::Copy => self.fetch(results[0], args[0]),
            Op::Unary(op) => self.unary(op, results[0], registers[0]),
            Op::Binary(op) => self.binary(op, results[0], registers[0], registers[1]),
            Op::ShiftBy(shift, count) => self.shift(shift, results[0], registers[0], count),
            Op::Select => self.select(results[0], registers[0], registers[1], registers[2]),
            Op::SaturateToInt | Op::MulAdd => unreachable!("only x86 has {op:?}"),
            Op::MulHigh => self.multiply_high(results[0], registers[0], registers[1]),
            Op::LoadMask(bit) => {
                self.assembler.add(INDEX, FRAME, MASK_OFFSET, 0);
                let masks = Memory { base: INDEX, ..argument!(masks) };
                self.load_mask(results[0], masks.plus((bit / u8::BITS) as usize), bit % u8::BITS);
            }
            Op::Store(address) => self.store(memory(address), registers[0]),
            Op::LoadWords(buffer) => {
                let (words, spares) = results.split_last_chunk().expect("it has two temporaries");
                self.load_words(buffer, &registers, words, *spares);
            }
            Op::LoadElement(array, indexing) => self.load_element(array, indexing, &registers, results[0]),
            Op::StoreElement(array, indexing) => self.store_element(array, indexing, &registers),
            Op::ClearArrays(vectors) => self.clear_arrays(vectors),
            Op::UnpackHalf { is_high } => self.unpack_half(results[0], registers[0], is_high),
            Op::AlongCurve | Op::Routine(..) => unreachable!("only a portable program has it"),
            Op::PackHalf => self.pack_half(results[0], registers[0]),
            Op::LoadPixels(plane, pixels) => {
                let place = self.pixel_quad(plane, pixels);
                self.load(results[0], place);
            }
            Op::FlipPixels(plane, pixels) => {
                let place = self.pixel_quad(plane, pixels);
                self.load(SPARES[0], place);
                self.binary(Binary::Xor, SPARES[0], SPARES[0], registers[0]);
                self.store(place, SPARES[0]);
            }
            Op::LoadAxis { texture, axis, .. } => self.load_axis(texture, axis, registers[0], results),
            Op::LoadTexels { texture, levels } => self.load_texels((texture, levels), &registers, results),
            Op::DecodeLevels(texture) => self.decode_levels(texture, registers[0]),
            Op::Label(label) | Op::Rejoin(label) | Op::Loop(label) => self.assembler.bind(own(label)),
            Op::Jump(label) => self.assembler.jump(own(label)),
            Op::JumpIfNone(label) | Op::JumpIfAny(label) => {
                self.any(INDEX, &registers);
                self.assembler.jump_if(INDEX, matches!(op, Op::JumpIfNone(_)), own(label));
            }
            Op::Repeat(label) => {
                self.assembler.subtract(TURNS_LEFT, TURNS_LEFT, 1);
                self.assembler.jump_if(TURNS_LEFT, false, own(label));
                self.assembler.set(TURNS_LEFT, TURNS_BETWEEN_CHECKS.into());
                self.assembler.call(self.has_time);
                self.assembler.zero_extend(RESULT);
                self.assembler.jump_if(RESULT, false, own(label));
                self.assembler.jump(self.exit);
            }
        }
    }

    /// Calls a routine with the frame and its argument, and keeps all that a region has in registers.
    fn routine(&mut self, label: Label, address: u64) {
        let saved =
            |register: u8| FRAME.at(offset_of!(Frame<'_>, saved) + usize::from(register) * size_of::<[u32; 4]>());
        self.assembler.bind(label);
        self.assembler.push(FRAME_RECORD, false);
        (0..REGISTERS).for_each(|register| self.store(saved(register), register));
        self.assembler.load_address(RESULT, FRAME.at(0));
        self.assembler.call_address(address);
        (0..REGISTERS).for_each(|register| self.load(register, saved(register)));
        self.assembler.pop(FRAME_RECORD, false);
        self.assembler.return_to_caller();
    }

    /// Gives the bytes, and where the regions' own code ends.
    pub fn finish(mut self) -> (Vec<u8>, usize) {
        let end = self.assembler.position();
        self.assembler.bind(self.exit);
        self.assembler.transfer(Transfer::STORE_WORD, TURNS_LEFT.0, argument!(turns_left));
        PRESERVED.into_iter().rev().for_each(|(pair, are_vectors)| self.assembler.pop(pair, are_vectors));
        self.assembler.return_to_caller();
        let [copy_words, has_time, decode_levels] = frame::routines();
        self.routine(self.copy_words, copy_words);
        self.routine(self.has_time, has_time);
        self.routine(self.decode_levels, decode_levels);
        self.assembler.align(64);
        self.assembler.bind(self.pool_start);
        let mut pool = Vec::from_iter(self.pool);
        pool.sort_unstable_by_key(|&(_, position)| position);
        pool.into_iter().flat_map(|(words, _)| words).for_each(|word| self.assembler.raw(word));
        (self.assembler.finish(), end)
    }
}
