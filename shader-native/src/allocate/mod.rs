//! Gives a program's vectors registers, in one pass.
//!
//! When none is free, the vector whose next use is furthest away goes to memory. On x86 an instruction reads its last operand
//! from there directly, so constants and inputs seldom take a register at all.

mod edges;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lifetimes::Lifetimes;
use crate::program::{Address, Inst, Label, Op, Program, Vector};

const MOST_REGISTERS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(u8),
    Memory(Address),
}

/// An instruction with its registers. Its temporaries follow its results.
pub struct Placed {
    pub op: Op,
    pub args: SmallVec<[Operand; 3]>,
    pub results: SmallVec<[u8; 8]>,
}

/// What the allocator must know of the CPU.
#[derive(Clone, Copy)]
pub struct RegisterFile {
    pub len: usize,
    /// Whether any instruction but a copy can take an operand from memory.
    pub reads_memory: bool,
    /// Whether an instruction can spread one word of memory over its operand.
    pub broadcasts: bool,
}

pub struct Allocation {
    pub body: Vec<Placed>,
    /// What some jumps do on their way. Nothing falls into it.
    pub detours: Vec<Placed>,
    pub labels: u32,
    pub spills: u32,
}

/// What the registers hold. A vector that matters is in a register or at its home, and in both unless it is dirty.
#[derive(Clone, Copy)]
struct Contents {
    vectors: [Option<Vector>; MOST_REGISTERS],
    dirty: u32,
}

impl Contents {
    fn find(&self, vector: Vector) -> Option<u8> {
        self.vectors.iter().position(|&held| held == Some(vector)).map(|register| register as u8)
    }

    fn held(self) -> impl Iterator<Item = (u8, Vector)> {
        (0..).zip(self.vectors).filter_map(|(register, vector)| Some((register, vector?)))
    }

    fn is_dirty(&self, register: u8) -> bool {
        self.dirty >> register & 1 != 0
    }

    fn set(&mut self, register: u8, vector: Option<Vector>, is_dirty: bool) {
        self.vectors[usize::from(register)] = vector;
        self.dirty = self.dirty & !(1 << register) | u32::from(is_dirty) << register;
    }
}

struct Allocator<'a> {
    program: &'a Program,
    lifetimes: Lifetimes,
    file: RegisterFile,
    allocation: Allocation,
    position: u32,
    /// The position of the first control instruction from here on.
    run_end: u32,
    contents: Contents,
    is_reachable: bool,
    homes: Vec<Option<Address>>,
    /// The vector that starts in each of the interpreter's registers.
    inputs: FxHashMap<Address, Vector>,
    /// Each spill slot, by the position until which it is taken.
    slots: BinaryHeap<Reverse<(u32, u32)>>,
    /// For each label, the jumps to it so far: their places in the body, and what the registers held.
    arrivals: Vec<Vec<(usize, Contents)>>,
    /// What the registers hold at the start of each enclosing loop.
    loops: Vec<Contents>,
}

pub fn allocate(program: &Program, file: RegisterFile) -> Allocation {
    let body = Vec::with_capacity(program.insts.len() * 3 / 2);
    let mut allocator = Allocator {
        program,
        lifetimes: Lifetimes::new(program),
        file,
        allocation: Allocation { body, detours: Vec::new(), labels: program.labels, spills: 0 },
        position: 0,
        run_end: 0,
        contents: Contents { vectors: [None; MOST_REGISTERS], dirty: 0 },
        is_reachable: true,
        homes: program.vectors.iter().map(|info| info.home).collect(),
        inputs: (0..).zip(&program.vectors).filter_map(|(number, info)| Some((info.home?, Vector(number)))).collect(),
        slots: BinaryHeap::new(),
        arrivals: vec![Vec::new(); program.labels as usize],
        loops: Vec::new(),
    };
    for run in program.insts.split_inclusive(|inst| inst.op.is_control()) {
        allocator.run_end = allocator.position + run.iter().take_while(|inst| !inst.op.is_control()).count() as u32;
        for inst in run {
            allocator.place(inst);
            allocator.position += 1;
        }
    }
    allocator.allocation
}

impl Allocator<'_> {
    fn emit(&mut self, op: Op, args: &[Operand], results: &[u8]) {
        self.allocation.body.push(Placed {
            op,
            args: SmallVec::from_slice(args),
            results: SmallVec::from_slice(results),
        });
    }

    fn new_label(&mut self) -> Label {
        self.allocation.labels += 1;
        Label(self.allocation.labels - 1)
    }

    fn home(&mut self, vector: Vector) -> Address {
        *self.homes[vector.index()].get_or_insert_with(|| {
            let first = self.lifetimes.first(vector);
            let is_free = self.slots.peek().is_some_and(|&Reverse((until, _))| until < first);
            let slot = is_free.then(|| self.slots.pop()).flatten().map_or(self.allocation.spills, |free| free.0.1);
            self.allocation.spills = self.allocation.spills.max(slot + 1);
            self.slots.push(Reverse((self.lifetimes.last(vector), slot)));
            Address::Spill(slot)
        })
    }

    fn save(&mut self, register: u8, vector: Vector) {
        let home = self.home(vector);
        self.emit(Op::Store(home), &[Operand::Register(register)], &[]);
    }

    fn restore(&mut self, register: u8, vector: Vector) {
        let home = self.home(vector);
        self.emit(Op::Copy, &[Operand::Memory(home)], &[register]);
    }

    /// Whether anything after this instruction reads what the vector holds.
    fn is_needed_later(&self, vector: Vector) -> bool {
        let is_replaced = || {
            let next = self.lifetimes.after(vector, self.position).first();
            next.is_some_and(|next| !next.is_read && next.position < self.run_end)
        };
        self.lifetimes.last(vector) > self.position && !(self.program.info(vector).is_mutable && is_replaced())
    }

    /// How little it would cost to give up the register.
    fn cheapness(&self, register: u8, vector: Vector) -> u32 {
        // With no later mention, it waits for the next turn of a loop.
        let next = self.lifetimes.after(vector, self.position).first().map(|next| next.position);
        let distance = next.unwrap_or(u32::MAX).min(self.lifetimes.last(vector) + 8).saturating_sub(self.position);
        if self.contents.is_dirty(register) { distance } else { distance * 3 }
    }

    fn evict(&mut self, register: u8) {
        if let Some(vector) = self.contents.vectors[usize::from(register)].filter(|_| self.contents.is_dirty(register))
        {
            self.save(register, vector);
        }
        self.contents.set(register, None, false);
    }

    /// Empties a register that is not among the `taken`, and adds it to them.
    fn take_register(&mut self, taken: &mut u32) -> u8 {
        let mut open = (0..self.file.len as u8).filter(|register| *taken >> register & 1 == 0);
        let held = |register: u8| self.contents.vectors[usize::from(register)];
        let register = open.clone().find(|&register| held(register).is_none()).or_else(|| {
            (&mut open).max_by_key(|&register| held(register).map(|vector| self.cheapness(register, vector)))
        });
        let register = register.expect("no instruction needs all the registers");
        self.evict(register);
        *taken |= 1 << register;
        register
    }

    fn load(&mut self, vector: Vector, taken: &mut u32) -> u8 {
        self.contents.find(vector).unwrap_or_else(|| {
            let register = self.take_register(taken);
            self.restore(register, vector);
            self.contents.set(register, Some(vector), false);
            register
        })
    }

    /// Puts the arguments where the instruction can read them, and gives the registers that they take.
    fn operands(&mut self, op: Op, args: &[Vector]) -> (SmallVec<[Operand; 3]>, u32) {
        let mut args = SmallVec::<[Vector; 4]>::from_slice(args);
        let can_stay = |this: &Self, vector: Vector| {
            let is_scalar = matches!(this.homes[vector.index()], Some(Address::Scalar(_) | Address::Descriptor { .. }));
            let broadcasts = this.file.broadcasts && !matches!(op, Op::Binary(binary) if binary.is_narrow());
            this.contents.find(vector).is_none()
                && (op == Op::Copy || this.file.reads_memory && (!is_scalar || broadcasts))
        };
        if matches!(op, Op::Binary(binary) if binary.is_commutative()) && !can_stay(self, args[1]) {
            args.swap(0, 1);
        }
        let in_memory = match op {
            Op::Copy | Op::Unary(_) => Some(0),
            Op::Binary(_) | Op::Select | Op::MulAdd => Some(1),
            _ => None,
        };
        let mut taken =
            args.iter().filter_map(|&arg| self.contents.find(arg)).fold(0, |all, register| all | 1 << register);
        let mut operands = SmallVec::new();
        for (position, &arg) in args.iter().enumerate() {
            operands.push(match in_memory == Some(position) && can_stay(self, arg) {
                true => Operand::Memory(self.home(arg)),
                false => Operand::Register(self.load(arg, &mut taken)),
            });
        }
        (operands, taken)
    }

    /// Empties the registers of those `vectors` that are needed no more, and gives them.
    fn release(&mut self, vectors: &[Vector]) -> u32 {
        let mut released = 0;
        for &vector in vectors {
            if let Some(register) = self.contents.find(vector).filter(|_| !self.is_needed_later(vector)) {
                self.contents.set(register, None, false);
                released |= 1 << register;
            }
        }
        released
    }

    fn place(&mut self, inst: &Inst) {
        match inst.op {
            Op::Label(label) => self.arrive(label),
            Op::Rejoin(label) => self.rejoin(label),
            Op::Loop(label) => self.enter_loop(label),
            Op::Repeat(label) => self.repeat(label),
            _ if !self.is_reachable => {}
            Op::Jump(label) | Op::JumpIfNone(label) | Op::JumpIfAny(label) => {
                let (operands, _) = self.operands(inst.op, &inst.args);
                self.arrivals[label.0 as usize].push((self.allocation.body.len(), self.contents));
                self.emit(inst.op, &operands, &[]);
                self.release(&inst.args);
                self.is_reachable = !operands.is_empty();
            }
            Op::Store(address) => self.store(address, inst.args[0]),
            _ => self.compute(inst),
        }
    }

    fn store(&mut self, address: Address, vector: Vector) {
        let is_home = self.homes[vector.index()] == Some(address);
        if is_home && !self.contents.find(vector).is_some_and(|register| self.contents.is_dirty(register)) {
            self.release(&[vector]);
            return;
        }
        let (operands, mut taken) = self.operands(Op::Store(address), &[vector]);
        // The interpreter may want a result where it gave an input, which must then move. No loop or branch is open.
        let displaced = self.inputs.get(&address).filter(|&&input| input != vector);
        if let Some(&input) = displaced.filter(|&&input| self.lifetimes.last(input) > self.position) {
            let register = self.load(input, &mut taken);
            self.homes[input.index()] = None;
            self.contents.set(register, Some(input), true);
        }
        self.emit(Op::Store(address), &operands, &[]);
        if let Operand::Register(register) = operands[0]
            && (is_home || self.homes[vector.index()].is_none() && !self.program.info(vector).is_mutable)
            && !self.program.info(vector).is_uniform
        {
            self.homes[vector.index()] = Some(address);
            self.contents.set(register, Some(vector), false);
        }
        self.release(&[vector]);
    }

    fn compute(&mut self, inst: &Inst) {
        let (operands, mut taken) = self.operands(inst.op, &inst.args);
        let is_one_step = inst.op.temporaries() == 0;
        let mut released = if is_one_step { self.release(&inst.args) } else { 0 };
        let mut registers = SmallVec::<[u8; 8]>::new();
        for &result in &inst.results {
            let own = self.contents.find(result);
            let register = match (own, released) {
                // A copy of what is needed no more only changes its name.
                (Some(own), _) if inst.op != Op::Copy || released == 0 => own,
                (None, 0) => self.take_register(&mut taken),
                _ => std::mem::take(&mut released).trailing_zeros() as u8,
            };
            own.into_iter().for_each(|own| self.contents.set(own, None, false));
            self.contents.set(register, Some(result), true);
            registers.push(register);
        }
        registers.extend((0..inst.op.temporaries()).map(|_| self.take_register(&mut taken)));
        if inst.op != Op::Copy || operands[0] != Operand::Register(registers[0]) {
            self.emit(inst.op, &operands, &registers);
        }
        self.release(&inst.args);
        self.release(&inst.results);
    }
}
