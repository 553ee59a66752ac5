//! Emits x86-64 code. A region is a function of the System V ABI, on Windows too, that takes its frame and gives
//! whether it ended in time. It keeps nothing on the stack but the registers that it must preserve.

mod assembler;
mod indexing;
mod pixels;
mod saturate;
mod texels;
mod vectors;

use std::collections::BTreeMap;
use std::mem::offset_of;

use smallvec::SmallVec;

use self::assembler::{Assembler, Condition, General, Memory, R11, RAX, RDI, RDX, RSI};
use self::indexing::Overrun;
use self::saturate::{Saturation, leading_conversions};
use self::vectors::Source;
use crate::Target;
use crate::allocate::{Allocation, Operand, Placed};
use crate::frame::{self, Frame, TURNS_BETWEEN_CHECKS};
use crate::program::{Address, Label, Op};

/// It points this far past the start of the spills, so that short offsets reach more of them.
const SPILLS: General = General(3);
const SPILL_BIAS: i32 = 128;
/// The strip's part of the interpreter's first register.
const STRIP: General = General(5);
const SCALARS: General = RSI;
const BUFFERS: General = General(9);
const DESCRIPTORS: General = General(10);
const ARRAYS: General = General(12);
/// The byte of the masks at which the strip starts.
const MASK_OFFSET: General = General(13);
const STRIPS_LEFT: General = General(14);
const TURNS_LEFT: General = General(15);
const PRESERVED: [General; 6] = [SPILLS, STRIP, ARRAYS, MASK_OFFSET, STRIPS_LEFT, TURNS_LEFT];

fn in_frame(offset: usize) -> Memory {
    SPILLS.at(offset as i32 - size_of::<Frame<'_>>() as i32 - SPILL_BIAS)
}

macro_rules! argument {
    ($name:ident) => {
        in_frame(offset_of!(Frame<'_>, arguments.$name))
    };
}

pub struct Emitter {
    target: Target,
    assembler: Assembler,
    pool: BTreeMap<SmallVec<[u32; 16]>, Label>,
    overruns: Vec<Overrun>,
    saturations: Vec<Saturation>,
    /// The texture whose descriptor `r11` is known to point at.
    described: Option<u32>,
    /// What all regions share: the calls of the frame's routines, and the way out with the result in `eax`.
    copy_words: Label,
    has_time: Label,
    decode_levels: Label,
    exit: Label,
}

impl Emitter {
    pub fn new(target: Target) -> Self {
        let mut assembler = Assembler::default();
        let [copy_words, has_time, decode_levels, exit] = [(); 4].map(|()| assembler.new_labels(1));
        Self {
            target,
            assembler,
            pool: BTreeMap::new(),
            overruns: Vec::new(),
            saturations: Vec::new(),
            described: None,
            copy_words,
            has_time,
            decode_levels,
            exit,
        }
    }

    /// Gives the offset of the region's function.
    pub fn region(&mut self, allocation: &Allocation, strip_lanes: u32) -> usize {
        self.described = None;
        let assembler = &mut self.assembler;
        assembler.align(32);
        let (entry, next_strip) = (assembler.position(), assembler.new_labels(1));
        assembler.mark_entry();
        PRESERVED.into_iter().for_each(|register| assembler.push(register));
        assembler.load_address(SPILLS, RDI.at(-in_frame(0).offset));
        assembler.load_pointer(SCALARS, argument!(scalars));
        assembler.load_pointer(BUFFERS, argument!(buffers));
        assembler.load_pointer(DESCRIPTORS, argument!(descriptors));
        assembler.load_pointer(ARRAYS, argument!(arrays));
        assembler.load(STRIPS_LEFT, argument!(strips));
        assembler.load(TURNS_LEFT, argument!(turns_left));

        assembler.bind(next_strip);
        assembler.trailing_zeros(MASK_OFFSET, STRIPS_LEFT);
        assembler.load(STRIP, MASK_OFFSET);
        assembler.shift_left(MASK_OFFSET, (strip_lanes / u8::BITS).ilog2() as u8);
        assembler.shift_left(STRIP, (strip_lanes * 4).ilog2() as u8);
        assembler.add_to_pointer(STRIP, argument!(registers));
        let first_label = assembler.new_labels(allocation.labels);
        self.instructions(&allocation.body, first_label);
        self.assembler.clear_lowest_bit(STRIPS_LEFT);
        self.assembler.jump_if(Condition::NotZero, next_strip);
        self.assembler.set(RAX, 1);
        self.assembler.jump(self.exit);

        self.instructions(&allocation.detours, first_label);
        self.emit_overruns();
        self.emit_saturations();
        entry
    }

    fn memory(&self, address: Address) -> Memory {
        match address {
            Address::Register(offset) => STRIP.at(offset as i32),
            Address::Spill(slot) => SPILLS.at((slot * self.target.vector_bytes()) as i32 - SPILL_BIAS),
            _ => unreachable!("nothing is stored to {address:?}"),
        }
    }

    fn source(&mut self, op: Op, operand: Operand) -> Source {
        match operand {
            // An operation on parts of words takes no broadcast.
            Operand::Memory(Address::Constant(bits)) if matches!(op, Op::Binary(binary) if binary.is_narrow()) => {
                self.pooled(&[bits; 4])
            }
            Operand::Memory(Address::Quad(words)) => self.pooled(&words),
            Operand::Memory(Address::Descriptor { texture, offset }) => {
                if self.described.replace(texture) != Some(texture) {
                    self.load_descriptor(R11, texture);
                }
                Source::Word(R11.at(offset as i32).into())
            }
            Operand::Register(register) => register.into(),
            Operand::Memory(Address::Constant(bits)) => self.pooled(&[bits]),
            Operand::Memory(Address::Scalar(offset)) => Source::Word(SCALARS.at(offset as i32).into()),
            Operand::Memory(address) => self.memory(address).into(),
        }
    }

    fn instructions(&mut self, mut rest: &[Placed], first_label: Label) {
        while let Some(inst) = rest.first() {
            let conversions = leading_conversions(rest);
            rest = &rest[conversions.len().max(1)..];
            if conversions.is_empty() { self.instruction(inst, first_label) } else { self.saturate_to_int(conversions) }
        }
    }

    fn instruction(&mut self, Placed { op, args, results }: &Placed, first_label: Label) {
        let own = |label: Label| Label(first_label.0 + label.0);
        let sources: SmallVec<[Source; 3]> = args.iter().map(|&arg| self.source(*op, arg)).collect();
        let register = |arg: &Operand| if let Operand::Register(register) = *arg { register } else { u8::MAX };
        let registers: SmallVec<[u8; 4]> = args.iter().map(register).collect();
        // Any other may use the register, or be jumped to.
        if !matches!(op, Op::Copy | Op::Unary(_) | Op::Binary(_) | Op::ShiftBy(..) | Op::Select | Op::Store(_)) {
            self.described = None;
        }
        match *op {
            Op::Copy => self.copy(results[0], sources[0]),
            Op::Unary(op) => self.unary(op, results[0], sources[0]),
            Op::Binary(op) => self.binary(op, results[0], registers[0], sources[1]),
            Op::ShiftBy(shift, count) => self.shift(shift, results[0], registers[0], count),
            Op::Select => self.select(results[0], registers[0], sources[1], registers[2]),
            Op::SaturateToInt => unreachable!("conversions are emitted in rows"),
            Op::MulAdd => self.multiply_add(results[0], registers[0], sources[1], registers[2]),
            Op::MulHigh => self.multiply_high([results[0], results[1], results[2]], [registers[0], registers[1]]),
            Op::LoadMask(bit) => {
                self.load_mask(results[0], argument!(masks).plus((bit / u8::BITS) as i32).indexed(MASK_OFFSET, 1))
            }
            Op::Store(address) => self.store(self.memory(address), registers[0]),
            Op::LoadWords(buffer) => {
                let (words, spares) = results.split_last_chunk().expect("it has two temporaries");
                self.load_words(buffer, &registers, words, *spares);
            }
            Op::LoadElement(array, indexing) => self.load_element(array, indexing, &registers, results),
            Op::StoreElement(array, indexing) => self.store_element(array, indexing, &registers, results),
            Op::ClearArrays(vectors) => self.clear_arrays(vectors, results[0]),
            Op::UnpackHalf { is_high } => self.unpack_half(results[0], registers[0], is_high),
            Op::AlongCurve | Op::Routine(..) => unreachable!("only a portable program has it"),
            Op::PackHalf => self.pack_half(results[0], registers[0]),
            Op::LoadPixels(plane, pixels) => self.load_pixels(plane, pixels, results[0]),
            Op::FlipPixels(plane, pixels) => self.flip_pixels(plane, pixels, registers[0], results[0]),
            Op::LoadAxis { texture, axis, levels } => self.load_axis((texture, levels), axis, registers[0], results),
            Op::LoadTexels { texture, levels } => self.load_texels((texture, levels), &registers, results),
            Op::DecodeLevels(texture) => self.decode_levels(texture, registers[0]),
            Op::Label(label) | Op::Rejoin(label) | Op::Loop(label) => self.assembler.bind(own(label)),
            Op::Jump(label) => self.assembler.jump(own(label)),
            Op::JumpIfNone(label) | Op::JumpIfAny(label) => {
                self.test(&registers);
                let condition = if matches!(op, Op::JumpIfNone(_)) { Condition::Zero } else { Condition::NotZero };
                self.assembler.jump_if(condition, own(label));
            }
            Op::Repeat(label) => {
                self.assembler.subtract(TURNS_LEFT, 1);
                self.assembler.jump_if(Condition::NotZero, own(label));
                self.assembler.set(TURNS_LEFT, TURNS_BETWEEN_CHECKS);
                self.assembler.call(self.has_time);
                self.assembler.test(RAX);
                self.assembler.jump_if(Condition::NotZero, own(label));
                self.assembler.jump(self.exit);
            }
        }
    }

    /// Calls a routine with the frame and `rdx`, and keeps all that a region has in registers.
    fn routine(&mut self, label: Label, address: u64) {
        let bytes = self.target.vector_bytes() as i32;
        let saved = |register: u8| in_frame(offset_of!(Frame<'_>, saved)).plus(i32::from(register) * bytes);
        let registers = 0..self.target.register_file().len as u8;
        self.assembler.bind(label);
        registers.clone().for_each(|register| self.store(saved(register), register));
        self.assembler.clear_upper_halves();
        // With the six preserved registers and two return addresses, these leave the stack aligned.
        [SCALARS, BUFFERS, DESCRIPTORS, R11].into_iter().for_each(|register| self.assembler.push(register));
        self.assembler.load_address(RDI, in_frame(0));
        self.assembler.load_pointer(RSI, RDX);
        self.assembler.call_address(address);
        [R11, DESCRIPTORS, BUFFERS, SCALARS].into_iter().for_each(|register| self.assembler.pop(register));
        registers.for_each(|register| self.copy(register, saved(register)));
        self.assembler.return_to_caller();
    }

    /// Gives the bytes, and where the regions' own code ends.
    pub fn finish(mut self) -> (Vec<u8>, usize) {
        let end = self.assembler.position();
        self.assembler.bind(self.exit);
        self.assembler.store(argument!(turns_left), TURNS_LEFT);
        self.assembler.clear_upper_halves();
        PRESERVED.into_iter().rev().for_each(|register| self.assembler.pop(register));
        self.assembler.return_to_caller();
        let [copy_words, has_time, decode_levels] = frame::routines();
        self.routine(self.copy_words, copy_words);
        self.routine(self.has_time, has_time);
        self.routine(self.decode_levels, decode_levels);
        self.assembler.align(64);
        for (words, label) in self.pool {
            self.assembler.align(4 * words.len());
            self.assembler.bind(label);
            words.iter().for_each(|word| self.assembler.raw(&word.to_le_bytes()));
        }
        (self.assembler.finish(), end)
    }
}
