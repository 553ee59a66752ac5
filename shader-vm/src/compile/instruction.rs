//! Compiles the instructions that are not links of a chain.

use std::sync::Arc;

use shader_ir::{Alu, Array, Derivative, Inst, Op, Space, TextureArgs, TextureOp, Type, Value};

use super::{Compiler, Place};
use crate::code::{Access, ArrayPlace, Function, Operand, Scalar, ScalarOp, Step};

impl<'a> Compiler<'a> {
    pub fn instruction(&mut self, inst: &'a Inst) {
        let (args, results) = (&inst.args[..], &inst.results[..]);
        match inst.op {
            Op::Load(var) => self.load_var(var, results[0]),
            Op::Store(var) => self.store_var(var, args[0]),
            _ if results.first().is_some_and(|&result| !self.analysis.is_varying(result)) => self.uniform(inst),
            _ if self.form(inst).is_some() => self.expression(inst),
            Op::Alu(op) => {
                let (from, to) = (self.shader.type_of(args[0]), self.shader.type_of(results[0]));
                let mut operands = [[Operand::Scalar(self.constant(0)); 2]; 3];
                for (words, &arg) in operands.iter_mut().zip(args) {
                    let low = self.operand(arg);
                    *words = [low, low.word(self.words(arg) - 1)];
                }
                let low = self.define(results[0]);
                let result = [low, low + to.words() - 1];
                self.step(Step::Function(Box::new(Function { op, from, to, args: operands, result })));
            }
            Op::Derivative(derivative) => {
                let (value, result) = (self.register(args[0]), self.define(results[0]));
                self.step(Step::CoarseDifference {
                    axis: usize::from(derivative == Derivative::CoarseY),
                    value,
                    result,
                });
            }
            Op::LoadElement(array) => {
                let (index, first) = (self.operand(args[0]), self.define(results[0]));
                for word in 0..self.words(results[0]) {
                    let step = match self.table(array, word) {
                        Some(table) => Step::LoadTable { table, index, result: first + word },
                        None => Step::LoadElement { array: self.array(array, word), index, result: first + word },
                    };
                    self.step(step);
                }
            }
            Op::StoreElement(array) => {
                let (index, value) = (self.operand(args[0]), self.operand(args[1]));
                for word in 0..self.words(args[1]) {
                    let array = self.array(array, word);
                    self.step(Step::StoreElement { array, index, value: value.word(word) });
                }
            }
            Op::LoadMemory(Space::Shared) | Op::StoreMemory(Space::Shared) | Op::AtomicMemory(Space::Shared, _) => {
                self.access(inst, Step::Shared)
            }
            Op::LoadMemory(_)
            | Op::StoreMemory(_)
            | Op::AtomicMemory(..)
            | Op::MemorySize(_)
            | Op::LoadImage(_)
            | Op::StoreImage(_)
            | Op::AtomicImage(..)
            | Op::ImageSize(_) => {
                self.code.writes_memory |= inst.op.writes_memory();
                self.access(inst, Step::Access);
            }
            Op::Report(_) => self.access(inst, Step::Report),
            Op::Locate => self.access(inst, Step::Locate),
            Op::Barrier => _ = self.step(Step::Barrier),
            Op::Clock => {
                let results = [self.define(results[0]), self.define(results[1])];
                self.step(Step::Clock(results));
            }
            Op::Texture(op) => self.texture(op, inst),
            Op::Discard => {
                let condition = self.operand(args[0]);
                self.step(Step::Discard(condition));
            }
            Op::Output(slot) => {
                self.settle(args[0]);
                self.outputs.retain(|output| output.0 != slot);
                self.outputs.push((slot, args[0]));
            }
            op if op.is_input() => self.input(op, results[0]),
            _ => self.host(inst),
        }
    }

    fn input(&mut self, op: Op, result: Value) {
        if let Some(&(_, register)) = self.code.inputs.iter().find(|input| input.0 == op) {
            self.places[result.index()] = Place::At(Operand::Register(register));
        } else {
            let register = self.define(result);
            self.code.inputs.push((op, register));
        }
    }

    fn access(&mut self, inst: &Inst, step: fn(Box<Access>) -> Step) {
        let args = inst.args.iter().map(|&arg| self.operand(arg)).collect();
        let results = inst.results.iter().map(|&result| self.define(result)).collect();
        let ty = inst.results.first().map_or(Type::U32, |&result| self.shader.type_of(result));
        self.step(step(Box::new(Access { op: inst.op, ty, args, results })));
    }

    fn host(&mut self, inst: &Inst) {
        let args = inst.args.iter().map(|&arg| self.register(arg)).collect();
        let results = inst.results.iter().map(|&result| self.define(result)).collect();
        self.step(Step::Host { op: inst.op, args, results });
    }

    fn texture(&mut self, op: TextureOp, inst: &Inst) {
        let texture = self.operand(inst.args[0]);
        let registers: Vec<_> =
            std::iter::once(0).chain(inst.args[1..].iter().map(|&arg| self.register(arg))).collect();
        let args = TextureArgs::parse(op, &registers);
        let op = op.in_stage(self.shader.stage);
        let results = std::array::from_fn(|index| {
            let result = inst.results[index];
            (self.analysis.uses[result.index()] > 0).then(|| self.define(result))
        });
        self.step(Step::Texture { texture, sampling: Box::new(texel::Sampling { op, args, results }) });
    }

    /// One word of each element, if the array is a table.
    fn table(&self, array: Array, word: usize) -> Option<Arc<[u32]>> {
        let table = self.shader.arrays()[array.index()].table.as_ref()?;
        Some(table.iter().map(|bits| (bits >> (32 * word)) as u32).collect())
    }

    pub fn array(&mut self, array: Array, word: usize) -> ArrayPlace {
        let (info, total) = (&self.shader.arrays()[array.index()], &mut self.code.array_registers);
        let len = info.len as usize;
        let place = *self.arrays[array.index()].get_or_insert_with(|| {
            let first = std::mem::replace(total, *total + len * info.ty.words());
            ArrayPlace { first, len: info.len }
        });
        ArrayPlace { first: place.first + word * len, ..place }
    }

    fn scalar(&mut self, value: Value) -> Scalar {
        let (Operand::Scalar(scalar) | Operand::Register(scalar)) = self.operand(value);
        scalar
    }

    /// An instruction whose arguments are all scalars.
    fn uniform(&mut self, inst: &Inst) {
        let (shader, value) = (self.shader, inst.results[0]);
        let is_per_draw = inst.args.iter().all(|&arg| self.is_per_draw[arg.index()] || shader.constant(arg).is_some());
        let result = self.code.scalars.len();
        for &value in &inst.results {
            self.places[value.index()] = Place::At(Operand::Scalar(self.new_scalar(self.words(value))));
            self.is_per_draw[value.index()] = is_per_draw;
        }

        if let (Op::LoadMemory(Space::Constants), &[bank, offset]) = (inst.op, &inst.args[..])
            && let (Some(bank), Some(offset)) = (shader.constant(bank), shader.constant(offset))
        {
            return self.load_constant(bank as usize, offset as usize / 4, result);
        }
        let mut args = [self.constant(0); 3];
        let given: Box<[Scalar]> = inst.args.iter().map(|&arg| self.scalar(arg)).collect();
        args.iter_mut().zip(&given).for_each(|(scalar, &arg)| *scalar = arg);
        let [index, offset, _] = args;
        let ops = match inst.op {
            Op::Alu(Alu::Add) if matches!(shader.type_of(value), Type::I32 | Type::U32) => {
                vec![ScalarOp::Add { args: [index, offset], result }]
            }
            Op::Alu(op @ (Alu::Less | Alu::LessEqual)) if shader.type_of(inst.args[0]) == Type::I32 => {
                vec![ScalarOp::Less { args: [index, offset], or_equal: op == Alu::LessEqual, result }]
            }
            Op::Alu(op) => {
                vec![ScalarOp::Alu { op, from: shader.type_of(inst.args[0]), to: shader.type_of(value), args, result }]
            }
            Op::LoadMemory(space) => {
                vec![ScalarOp::LoadMemory { space, index, offset, len: inst.results.len(), result }]
            }
            Op::Texture(op) => vec![ScalarOp::Texture { op, args: given, result }],
            Op::MemorySize(space) => vec![ScalarOp::MemorySize { space, index, result }],
            Op::LoadElement(array) => (0..self.words(value))
                .filter_map(|word| {
                    Some(ScalarOp::LoadTable { table: self.table(array, word)?, index, result: result + word })
                })
                .collect(),
            _ => Vec::new(),
        };
        if is_per_draw { &mut self.code.prologue } else { &mut self.code.scalar_ops }.extend(ops);
    }

    /// Neighbouring words, such as a matrix's, become one copy.
    fn load_constant(&mut self, from_bank: usize, from_word: usize, target: Scalar) {
        match self.code.prologue.last_mut() {
            Some(ScalarOp::Constants { bank, word, len, result })
                if (*bank, *word + *len, *result + *len) == (from_bank, from_word, target) =>
            {
                *len += 1;
            }
            _ => self.code.prologue.push(ScalarOp::Constants {
                bank: from_bank,
                word: from_word,
                len: 1,
                result: target,
            }),
        }
    }
}
