//! Encodes the few x86-64 instructions that regions need (Intel SDM volume 2, chapter 2).

use crate::program::Label;

/// A general register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct General(pub u8);

pub const RAX: General = General(0);
pub const RCX: General = General(1);
pub const RDX: General = General(2);
pub const RSI: General = General(6);
pub const RDI: General = General(7);
pub const R8: General = General(8);
pub const R11: General = General(11);

#[derive(Clone, Copy)]
pub struct Memory {
    pub base: General,
    /// With the logarithm of its scale.
    pub index: Option<(General, u8)>,
    pub offset: i32,
}

impl General {
    pub fn at(self, offset: i32) -> Memory {
        Memory { base: self, index: None, offset }
    }
}

impl Memory {
    pub fn plus(self, bytes: i32) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }

    pub fn indexed(self, index: General, scale: u8) -> Self {
        Self { index: Some((index, scale.ilog2() as u8)), ..self }
    }
}

/// The operand that may be in memory.
#[derive(Clone, Copy)]
pub enum Operand {
    Register(u8),
    Memory(Memory),
    Label(Label),
}

impl From<General> for Operand {
    fn from(register: General) -> Self {
        Self::Register(register.0)
    }
}

impl From<u8> for Operand {
    fn from(register: u8) -> Self {
        Self::Register(register)
    }
}

impl From<Memory> for Operand {
    fn from(memory: Memory) -> Self {
        Self::Memory(memory)
    }
}

impl Operand {
    /// The bits that extend its index register and its base register.
    fn high_bits(self) -> [u8; 2] {
        match self {
            Self::Register(register) => [register >> 4, register >> 3 & 1],
            Self::Memory(Memory { base, index, .. }) => [index.map_or(0, |(index, _)| index.0 >> 3), base.0 >> 3],
            Self::Label(_) => [0; 2],
        }
    }
}

/// An instruction with a VEX or EVEX prefix: its implied prefix, its opcode map and its opcode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Opcode(pub Prefix, pub Map, pub u8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    None,
    P66,
    F3,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Map {
    M0F = 1,
    M0F38,
    M0F3A,
}

/// All of such an instruction but its registers.
#[derive(Clone, Copy)]
pub struct Form {
    pub opcode: Opcode,
    /// The bytes in its vectors.
    pub len: u32,
    pub immediate: Option<u8>,
    /// It takes an EVEX prefix, which counts a short offset in units of this many bytes.
    pub evex_unit: Option<i32>,
    pub is_broadcast: bool,
    /// The bit for elements of 64 bits.
    pub is_wide: bool,
}

#[derive(Clone, Copy)]
pub enum Condition {
    AboveOrEqual = 3,
    Zero = 4,
    NotZero = 5,
}

#[derive(Default)]
pub struct Assembler {
    bytes: Vec<u8>,
    labels: Vec<usize>,
    /// Where each offset to a label is, and the end of its instruction, from which it counts.
    references: Vec<(usize, usize, Label)>,
}

impl Assembler {
    pub fn position(&self) -> usize {
        self.bytes.len()
    }

    /// Makes `count` labels with consecutive numbers, and gives the first.
    pub fn new_labels(&mut self, count: u32) -> Label {
        self.labels.resize(self.labels.len() + count as usize, usize::MAX);
        Label(self.labels.len() as u32 - count)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.bytes.len();
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Pads with traps, so nothing may fall through it.
    pub fn align(&mut self, alignment: usize) {
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment), 0xcc);
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (at, end, label) in self.references {
            let target = self.labels[label.0 as usize];
            assert!(target != usize::MAX, "a label is not bound");
            self.bytes[at..at + 4].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
        }
        self.bytes
    }

    fn reference(&mut self, label: Label, bytes_after: usize) {
        self.references.push((self.bytes.len(), self.bytes.len() + 4 + bytes_after, label));
        self.raw(&[0; 4]);
    }

    /// The ModRM byte and all that follows it. A short offset counts in `unit`s.
    fn operands(&mut self, register: u8, operand: Operand, unit: i32, immediate: &[u8]) {
        let field = (register & 7) << 3;
        match operand {
            Operand::Register(other) => self.raw(&[0xc0 | field | other & 7]),
            Operand::Label(label) => {
                self.raw(&[field | 5]);
                self.reference(label, immediate.len());
            }
            Operand::Memory(Memory { base: General(base), index, offset }) => {
                let short = i8::try_from(offset / unit).ok().filter(|_| offset % unit == 0);
                let mode = field | if short.is_some() { 0x40 } else { 0x80 };
                match index {
                    Some((General(index), scale)) => self.raw(&[mode | 4, scale << 6 | (index & 7) << 3 | base & 7]),
                    // This base's number says that a second byte follows, in which the same number means no index.
                    None if base & 7 == 4 => self.raw(&[mode | 4, 0x24]),
                    None => self.raw(&[mode | base & 7]),
                }
                match short {
                    Some(short) => self.raw(&short.to_le_bytes()),
                    None => self.raw(&offset.to_le_bytes()),
                }
            }
        }
        self.raw(immediate);
    }

    /// `register` goes in ModRM, and `extra` in the prefix, where zero also stands for none.
    pub fn vector(&mut self, form: Form, register: u8, extra: u8, operand: Operand) {
        let (Opcode(prefix, map, opcode), [index, base]) = (form.opcode, operand.high_bits());
        // The prefixes hold the high bits of registers, and all of `extra`, inverted.
        let high = !((register >> 3 & 1) << 2 | index << 1 | base) << 5;
        let (tail, length) = ((!extra & 15) << 3 | prefix as u8, (form.len / 32) as u8);
        if form.evex_unit.is_some() {
            let flags = length << 5 | u8::from(form.is_broadcast) << 4 | (!extra >> 4 & 1) << 3;
            self.raw(&[0x62, high | !register & 16 | map as u8, u8::from(form.is_wide) << 7 | tail | 4, flags]);
        } else if map == Map::M0F && index | base == 0 {
            self.raw(&[0xc5, high & 0x80 | tail | length << 2]);
        } else {
            self.raw(&[0xc4, high | map as u8, u8::from(form.is_wide) << 7 | tail | length << 2]);
        }
        self.raw(&[opcode]);
        self.operands(register, operand, form.evex_unit.unwrap_or(1), form.immediate.as_slice());
    }

    /// A VEX instruction on general registers or on mask registers.
    pub fn scalar(&mut self, opcode: Opcode, register: u8, extra: u8, operand: impl Into<Operand>) {
        let form = Form { opcode, len: 16, immediate: None, evex_unit: None, is_broadcast: false, is_wide: false };
        self.vector(form, register, extra, operand.into());
    }

    fn general(&mut self, is_wide: bool, opcode: &[u8], register: u8, operand: Operand, immediate: &[u8]) {
        let [index, base] = operand.high_bits();
        let rex = u8::from(is_wide) << 3 | (register >> 3) << 2 | index << 1 | base;
        self.raw((rex != 0).then_some(0x40 | rex).as_slice());
        self.raw(opcode);
        self.operands(register, operand, 1, immediate);
    }

    pub fn load(&mut self, target: General, source: impl Into<Operand>) {
        self.general(false, &[0x8b], target.0, source.into(), &[]);
    }

    pub fn load_pointer(&mut self, target: General, source: impl Into<Operand>) {
        self.general(true, &[0x8b], target.0, source.into(), &[]);
    }

    pub fn load_address(&mut self, target: General, source: Memory) {
        self.general(true, &[0x8d], target.0, source.into(), &[]);
    }

    pub fn store(&mut self, target: Memory, source: General) {
        self.general(false, &[0x89], source.0, target.into(), &[]);
    }

    pub fn set(&mut self, target: General, value: u32) {
        self.general(false, &[0xc7], 0, target.into(), &value.to_le_bytes());
    }

    pub fn add_to_pointer(&mut self, target: General, source: impl Into<Operand>) {
        self.general(true, &[0x03], target.0, source.into(), &[]);
    }

    pub fn subtract(&mut self, target: General, value: u32) {
        self.general(false, &[0x81], 5, target.into(), &value.to_le_bytes());
    }

    pub fn and(&mut self, target: General, value: u32) {
        self.general(false, &[0x81], 4, target.into(), &value.to_le_bytes());
    }

    pub fn or(&mut self, target: General, source: General) {
        self.general(false, &[0x0b], target.0, source.into(), &[]);
    }

    /// `target = !inverted & other`
    pub fn and_not(&mut self, target: General, inverted: General, other: General) {
        self.scalar(Opcode(Prefix::None, Map::M0F38, 0xf2), target.0, inverted.0, other);
    }

    pub fn clear_lowest_bit(&mut self, target: General) {
        self.scalar(Opcode(Prefix::None, Map::M0F38, 0xf3), 1, target.0, target);
    }

    pub fn trailing_zeros(&mut self, target: General, source: General) {
        self.raw(&[0xf3]);
        self.general(false, &[0x0f, 0xbc], target.0, source.into(), &[]);
    }

    pub fn shift_left(&mut self, target: General, count: u8) {
        self.general(false, &[0xc1], 4, target.into(), &[count]);
    }

    pub fn take_high_word(&mut self, target: General) {
        self.general(true, &[0xc1], 5, target.into(), &[32]);
    }

    pub fn compare(&mut self, left: General, right: Memory) {
        self.general(false, &[0x3b], left.0, right.into(), &[]);
    }

    pub fn test(&mut self, register: General) {
        self.general(false, &[0x85], register.0, register.into(), &[]);
    }

    pub fn push(&mut self, register: General) {
        self.general(false, &[0xff], 6, register.into(), &[]);
    }

    pub fn pop(&mut self, register: General) {
        self.general(false, &[0x8f], 0, register.into(), &[]);
    }

    pub fn jump(&mut self, label: Label) {
        self.raw(&[0xe9]);
        self.reference(label, 0);
    }

    pub fn jump_if(&mut self, condition: Condition, label: Label) {
        self.raw(&[0x0f, 0x80 | condition as u8]);
        self.reference(label, 0);
    }

    pub fn call(&mut self, label: Label) {
        self.raw(&[0xe8]);
        self.reference(label, 0);
    }

    /// It goes through `rax`.
    pub fn call_address(&mut self, address: u64) {
        self.raw(&[0x48, 0xb8]);
        self.raw(&address.to_le_bytes());
        self.general(false, &[0xff], 2, RAX.into(), &[]);
    }

    pub fn return_to_caller(&mut self) {
        self.raw(&[0xc3]);
    }

    /// `endbr64`, which marks the target of an indirect call.
    pub fn mark_entry(&mut self) {
        self.raw(&[0xf3, 0x0f, 0x1e, 0xfa]);
    }

    /// `vzeroupper`, without which code that knows only SSE would be slow.
    pub fn clear_upper_halves(&mut self) {
        self.raw(&[0xc5, 0xf8, 0x77]);
    }
}
