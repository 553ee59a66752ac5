//! Turns a region into a program on vectors.
//!
//! Inactive lanes must end up as they do in the interpreter, since their neighbours' derivatives can see them. So the
//! same stores are masked, and the same loads give them zero.

mod arithmetic;
pub mod builder;
mod control;
pub mod lookup;
mod memory;
pub mod symbol;

use std::cell::RefCell;

use lanes::Lanes;
use rustc_hash::FxHashMap;
use shader_ir::{Array, Inst, Lookup, Shader, Stage, Stmt, Value, Var};

use self::builder::Builder;
use self::control::Frame;
use self::symbol::Int;
use crate::frame::DISCARDED_MASKS;
use crate::program::{Address, ArrayAddress, Binary, Op, Program, Vector, VectorInfo};
use crate::{Buffer, Place, Region, TextureUse, Uniformity};

/// What holds for all the regions of a shader.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub shader: &'a Shader,
    pub uniformity: Uniformity<'a>,
    /// The shader's [`shader_ir::passes::ranges`].
    ranges: &'a [[u32; 2]],
    textures: &'a [TextureUse],
    discards: bool,
    has_derivatives: bool,
}

impl<'a> Source<'a> {
    pub fn new(
        shader: &'a Shader,
        uniformity: Uniformity<'a>,
        ranges: &'a [[u32; 2]],
        textures: &'a [TextureUse],
    ) -> Self {
        let has_derivatives = shader.uses(|op| match op {
            shader_ir::Op::Texture(op) => {
                shader.stage == Stage::Fragment
                    && matches!(op.lookup, Lookup::Sample | Lookup::Bias | Lookup::QueryLevel)
            }
            _ => matches!(op, shader_ir::Op::Derivative(_)),
        });
        Self {
            shader,
            uniformity,
            ranges,
            textures,
            discards: shader.uses(|op| op == shader_ir::Op::Discard),
            has_derivatives,
        }
    }
}

struct Lowerer<'a> {
    source: Source<'a>,
    region: &'a Region<'a>,
    builder: &'a RefCell<Builder>,
    values: FxHashMap<Value, Int<'a>>,
    /// With whether each has been stored to.
    vars: FxHashMap<Var, (Vector, bool)>,
    /// What was read from each variable, if it is sure to hold that still.
    held: FxHashMap<Var, Vector>,
    arrays: FxHashMap<Array, ArrayAddress>,
    buffers: Vec<Buffer>,
    textures: Vec<TextureUse>,
    /// The lanes that are active here, and those that were discarded before the region.
    mask: Int<'a>,
    discarded: Int<'a>,
    /// The number of enclosing blocks in which some lanes may be inactive.
    divergence: usize,
    /// The same, where the loops that discarded lanes leave count too.
    splits: usize,
    frames: Vec<Frame>,
    /// The frames that some lanes have left, and others not, since the start of the statement.
    escapes: Vec<usize>,
}

fn address(place: Place) -> Address {
    match place {
        Place::Register(register) => Address::Register((register * size_of::<Lanes>()) as u32),
        Place::Scalar(scalar) => Address::Scalar((scalar * size_of::<u32>()) as u32),
    }
}

/// Gives the buffers and the textures too, in the order of their numbers.
pub fn lower(source: Source<'_>, region: &Region<'_>) -> (Program, Vec<Buffer>, Vec<TextureUse>) {
    let builder = RefCell::default();
    let (values, vars, held, arrays, buffers, textures, frames, escapes, mask, discarded) = Default::default();
    let mut lowerer = Lowerer {
        source,
        region,
        builder: &builder,
        values,
        vars,
        held,
        arrays,
        buffers,
        textures,
        mask,
        discarded,
        divergence: region.is_divergent.into(),
        splits: 0,
        frames,
        escapes,
    };
    lowerer.run();
    let Lowerer { buffers, textures, .. } = lowerer;
    (builder.take().program, buffers, textures)
}

impl<'a> Lowerer<'a> {
    fn run(&mut self) {
        [self.mask, self.discarded] = [0, DISCARDED_MASKS].map(|first| self.define(Op::LoadMask(first), &[], false));
        let mut vars = Vec::new();
        for &stmt in &self.region.statements {
            Stmt::walk(std::slice::from_ref(stmt), &mut |stmt| match stmt {
                Stmt::Inst(Inst { op: shader_ir::Op::Load(var) | shader_ir::Op::Store(var), .. }) => vars.push(*var),
                Stmt::Inst(Inst {
                    op: shader_ir::Op::LoadElement(array) | shader_ir::Op::StoreElement(array), ..
                }) => self.place_array(*array),
                _ => {}
            });
        }
        vars.sort_unstable();
        vars.dedup();
        vars.iter().for_each(|&var| self.declare(var));
        let own_elements = self.builder.borrow().program.own_elements;
        if own_elements > 0 {
            self.push(Op::ClearArrays(own_elements), &[], &[]);
        }
        self.region.statements.iter().for_each(|stmt| self.statement(stmt));
        for var in vars {
            if let (Some(&place @ Place::Register(_)), (vector, true)) = (self.region.vars.get(&var), self.vars[&var]) {
                self.push(Op::Store(address(place)), &[self.symbol(vector)], &[]);
            }
        }
    }

    fn symbol(&self, vector: Vector) -> Int<'a> {
        Int::Vector(self.builder, vector)
    }

    fn add_vector(&self, info: VectorInfo) -> Vector {
        self.builder.borrow_mut().program.add_vector(info)
    }

    fn push(&self, op: Op, args: &[Int<'_>], results: &[Vector]) {
        let args: smallvec::SmallVec<[Vector; 4]> = args.iter().map(|arg| arg.vector(self.builder)).collect();
        self.builder.borrow_mut().program.push(op, &args, results);
    }

    /// The result of an instruction that may give another the next time.
    fn define(&self, op: Op, args: &[Int<'_>], is_uniform: bool) -> Int<'a> {
        let result = self.add_vector(VectorInfo { is_uniform, ..VectorInfo::default() });
        self.push(op, args, &[result]);
        self.symbol(result)
    }

    /// What a mutable vector holds now.
    fn read(&self, mutable: Vector) -> Int<'a> {
        self.define(Op::Copy, &[self.symbol(mutable)], self.symbol(mutable).is_uniform())
    }

    fn given(&self, place: Place) -> Int<'a> {
        self.symbol(self.builder.borrow_mut().program.at(address(place)))
    }

    fn value(&mut self, value: Value) -> Int<'a> {
        if let Some(&known) = self.values.get(&value) {
            return known;
        }
        let symbol = match self.source.shader.constant(value) {
            Some(bits) => self.symbol(Int::Constant(bits as u32).vector(self.builder)),
            None => self.given(self.region.inputs[&value]),
        };
        self.values.insert(value, symbol);
        symbol
    }

    fn is_varying(&self, value: Value) -> bool {
        self.source.uniformity.varying_values[value.index()]
    }

    fn set(&mut self, value: Value, symbol: Int<'a>) {
        self.values.insert(value, symbol);
        if let Some(&register) = self.region.results.get(&value) {
            self.push(Op::Store(address(Place::Register(register))), &[symbol], &[]);
        }
    }

    fn declare(&mut self, var: Var) {
        let place = self.region.vars.get(&var).copied();
        let home = place.filter(|place| matches!(place, Place::Register(_))).map(address);
        let is_uniform = !self.source.uniformity.varying_vars[var.index()];
        let vector = self.add_vector(VectorInfo { home, is_uniform, is_mutable: true });
        if home.is_none() && !self.region.new_vars.contains(&var) {
            self.push(Op::Copy, &[place.map_or(Int::Constant(0), |place| self.given(place))], &[vector]);
        }
        self.vars.insert(var, (vector, false));
    }

    fn store(&mut self, var: Var, value: Int<'a>) {
        let (vector, was_stored) = self.vars[&var];
        self.vars.insert(var, (vector, true));
        let is_first = !was_stored && self.region.new_vars.contains(&var);
        let is_seen_by_inactive = self.source.has_derivatives || self.source.uniformity.divergent_vars[var.index()];
        let held = self.held.remove(&var);
        if is_first || self.divergence == 0 || !is_seen_by_inactive || self.symbol(vector).is_uniform() {
            return self.push(Op::Copy, &[value], &[vector]);
        }
        // A small branch has become a choice between a new value and the old one. That and the mask make one choice.
        let (mut mask, mut value) = (self.mask, value);
        while let Some([condition, yes, no]) = value.as_select() {
            let is_held = |choice: Int<'_>| held == Some(choice.vector(self.builder));
            (mask, value) = match (is_held(yes), is_held(no)) {
                (_, true) => (mask & condition, yes),
                (true, _) => (condition.binary(Binary::AndNot, mask), no),
                _ => break,
            };
        }
        self.push(Op::Select, &[mask, value, self.symbol(vector)], &[vector]);
    }

    fn load(&mut self, var: Var) -> Int<'a> {
        let value = self.read(self.vars[&var].0);
        self.held.insert(var, value.vector(self.builder));
        value
    }

    fn instruction(&mut self, inst: &Inst) {
        use shader_ir::Op::*;
        let mut args = [Int::default(); 3];
        args.iter_mut().zip(&inst.args).for_each(|(symbol, &arg)| *symbol = self.value(arg));
        let type_of = |value: Value| self.source.shader.type_of(value);
        let result = match inst.op {
            Alu(op) => arithmetic::alu(op, type_of(inst.args[0]), type_of(inst.results[0]), args),
            Derivative(kind) => arithmetic::derivative(kind, args[0]),
            Load(var) => self.load(var),
            Store(var) => return self.store(var, args[0]),
            LoadElement(array) if self.source.shader.arrays()[array.index()].table.is_some() => {
                return self.load_table(array, inst);
            }
            LoadElement(array) => self.load_element(array, inst.args[0]),
            StoreElement(array) => return self.store_element(array, inst.args[0], args[1]),
            LoadMemory(space) => return self.load_memory(space, inst),
            Texture(op) => return self.look_up(op, inst),
            op => unreachable!("a region has no {op:?}"),
        };
        self.set(inst.results[0], result);
    }
}
