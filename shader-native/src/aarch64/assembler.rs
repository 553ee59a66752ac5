//! Encodes the A64 instructions on general registers that regions need, and every load and store (Arm ARM, chapter C4).

use crate::program::Label;

/// A general register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct General(pub u8);

/// Holds an offset that no instruction has room for.
const FAR_OFFSET: General = General(16);
const ZERO: General = General(31);

#[derive(Clone, Copy)]
pub struct Memory {
    pub base: General,
    pub offset: u32,
}

impl General {
    pub fn at(self, offset: usize) -> Memory {
        Memory { base: self, offset: offset as u32 }
    }
}

impl Memory {
    pub fn plus(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes as u32, ..self }
    }
}

/// A load or a store, in its form with an unscaled offset, and the logarithm of the bytes that it moves.
#[derive(Clone, Copy)]
pub struct Transfer(u32, u32);

impl Transfer {
    pub const LOAD_BYTE: Self = Self(0x3840_0000, 0);
    pub const LOAD_WORD: Self = Self(0xb840_0000, 2);
    pub const STORE_WORD: Self = Self(0xb800_0000, 2);
    pub const LOAD_POINTER: Self = Self(0xf840_0000, 3);
    /// These two clear the rest of the vector.
    pub const LOAD_LANE: Self = Self(0xbc40_0000, 2);
    pub const LOAD_PAIR: Self = Self(0xfc40_0000, 3);
    pub const LOAD_VECTOR: Self = Self(0x3cc0_0000, 4);
    pub const STORE_VECTOR: Self = Self(0x3c80_0000, 4);
}

#[derive(Clone, Copy)]
enum Reference {
    /// The number of bits that count instructions, and the position of the lowest.
    Branch(u32, u32),
    /// An `adrp`, and an `add` after it.
    Address,
}

#[derive(Default)]
pub struct Assembler {
    words: Vec<u32>,
    /// The position of each, in words.
    labels: Vec<usize>,
    references: Vec<(usize, Label, Reference)>,
    /// A conditional branch might not reach its label, and so must step over a plain one.
    pub is_far: bool,
}

/// The fields of an instruction's target and its two sources.
pub fn fields(target: u8, first: u8, second: u8) -> u32 {
    u32::from(second) << 16 | u32::from(first) << 5 | u32::from(target)
}

impl Assembler {
    /// In bytes.
    pub fn position(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub fn raw(&mut self, word: u32) {
        self.words.push(word);
    }

    pub fn align(&mut self, bytes: usize) {
        const NOP: u32 = 0xd503_201f;
        self.words.resize(self.position().next_multiple_of(bytes) / size_of::<u32>(), NOP);
    }

    /// Gives the first of them.
    pub fn new_labels(&mut self, count: u32) -> Label {
        let first = self.labels.len();
        self.labels.resize(first + count as usize, usize::MAX);
        Label(first as u32)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.words.len();
    }

    fn refer(&mut self, word: u32, label: Label, reference: Reference) {
        self.references.push((self.words.len(), label, reference));
        self.raw(word);
    }

    pub fn jump(&mut self, label: Label) {
        self.refer(0x1400_0000, label, Reference::Branch(26, 0));
    }

    pub fn call(&mut self, label: Label) {
        self.refer(0x9400_0000, label, Reference::Branch(26, 0));
    }

    /// Tests all 64 bits.
    pub fn jump_if(&mut self, register: General, is_zero: bool, label: Label) {
        let test = |is_zero: bool| 0xb400_0000 | u32::from(!is_zero) << 24 | u32::from(register.0);
        if self.is_far {
            self.raw(test(!is_zero) | 2 << 5);
            self.jump(label);
        } else {
            self.refer(test(is_zero), label, Reference::Branch(19, 5));
        }
    }

    pub fn call_address(&mut self, address: u64) {
        self.set(FAR_OFFSET, address);
        self.raw(0xd63f_0000 | fields(0, FAR_OFFSET.0, 0));
    }

    pub fn return_to_caller(&mut self) {
        self.raw(0xd65f_03c0);
    }

    /// The code must start on a page.
    pub fn load_label(&mut self, target: General, label: Label) {
        self.refer(0x9000_0000 | u32::from(target.0), label, Reference::Address);
        self.raw(0x9100_0000 | fields(target.0, target.0, 0));
    }

    pub fn set(&mut self, target: General, value: u64) {
        for part in (0..4).filter(|part| *part == 0 || (value >> (16 * part)) as u16 != 0) {
            let opcode = if part == 0 { 0xd280_0000 } else { 0xf280_0000 };
            self.raw(opcode | part << 21 | u32::from((value >> (16 * part)) as u16) << 5 | u32::from(target.0));
        }
    }

    /// `target = base + (index << shift)`
    pub fn add(&mut self, target: General, base: General, index: General, shift: u32) {
        self.raw(0x8b00_0000 | shift << 10 | fields(target.0, base.0, index.0));
    }

    pub fn shift_left(&mut self, target: General, source: General, count: u32) {
        self.add(target, ZERO, source, count);
    }

    pub fn load_address(&mut self, target: General, Memory { base, offset }: Memory) {
        if offset < 1 << 12 {
            return self.raw(0x9100_0000 | offset << 10 | fields(target.0, base.0, 0));
        }
        self.set(FAR_OFFSET, offset.into());
        self.add(target, base, FAR_OFFSET, 0);
    }

    /// For an amount below 4,096.
    pub fn subtract(&mut self, target: General, source: General, amount: u32) {
        self.raw(0xd100_0000 | amount << 10 | fields(target.0, source.0, 0));
    }

    pub fn clear_lowest_bit(&mut self, register: General) {
        self.subtract(FAR_OFFSET, register, 1);
        self.raw(0x8a00_0000 | fields(register.0, register.0, FAR_OFFSET.0));
    }

    pub fn trailing_zeros(&mut self, target: General, source: General) {
        self.raw(0xdac0_0000 | fields(target.0, source.0, 0));
        self.raw(0xdac0_1000 | fields(target.0, target.0, 0));
    }

    /// Clears the high 32 bits, which a routine may leave set beside its result.
    pub fn zero_extend(&mut self, register: General) {
        self.raw(0x2a00_0000 | fields(register.0, ZERO.0, register.0));
    }

    /// Two general registers, or the low halves of two vectors.
    pub fn push(&mut self, [first, second]: [u8; 2], are_vectors: bool) {
        let opcode = if are_vectors { 0x6dbf_0000 } else { 0xa9bf_0000 };
        self.raw(opcode | u32::from(second) << 10 | fields(first, 31, 0));
    }

    pub fn pop(&mut self, [first, second]: [u8; 2], are_vectors: bool) {
        let opcode = if are_vectors { 0x6cc1_0000 } else { 0xa8c1_0000 };
        self.raw(opcode | u32::from(second) << 10 | fields(first, 31, 0));
    }

    pub fn transfer(&mut self, transfer: Transfer, register: u8, Memory { base, offset }: Memory) {
        let Transfer(opcode, size) = transfer;
        if offset.is_multiple_of(1 << size) && offset >> size < 1 << 12 {
            return self.raw(opcode | 1 << 24 | offset >> size << 10 | fields(register, base.0, 0));
        }
        self.set(FAR_OFFSET, offset.into());
        self.transfer_indexed(transfer, register, base, FAR_OFFSET);
    }

    pub fn transfer_indexed(&mut self, Transfer(opcode, _): Transfer, register: u8, base: General, index: General) {
        self.raw(opcode | 0x0020_6800 | fields(register, base.0, index.0));
    }

    pub fn load_word(&mut self, target: General, source: Memory) {
        self.transfer(Transfer::LOAD_WORD, target.0, source);
    }

    pub fn load_pointer(&mut self, target: General, source: Memory) {
        self.transfer(Transfer::LOAD_POINTER, target.0, source);
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (position, label, reference) in self.references {
            let target = self.labels[label.0 as usize];
            match reference {
                Reference::Branch(bits, lowest) => {
                    let distance = target as isize - position as isize;
                    assert!(distance.unsigned_abs() < 1 << (bits - 1), "a branch does not reach its label");
                    self.words[position] |= (distance as u32 & ((1 << bits) - 1)) << lowest;
                }
                Reference::Address => {
                    let pages = ((target >> 10) - (position >> 10)) as u32;
                    self.words[position] |= (pages & 3) << 29 | pages >> 2 << 5;
                    self.words[position + 1] |= (target as u32 & 0x3ff) << 2 << 10;
                }
            }
        }
        self.words.into_iter().flat_map(u32::to_le_bytes).collect()
    }
}
