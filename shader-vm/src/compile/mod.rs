//! Turns IR into [`Code`].

mod allocate;
mod constants;
mod control;
mod expression;
mod instruction;
mod threads;
mod uniformity;

use rustc_hash::FxHashMap;
use shader_ir::passes::widen_accesses;
use shader_ir::{Inst, Label, Op, Shader, Slot, Value};

use self::uniformity::Analysis;
use crate::code::{ArrayPlace, Code, Link, Opcode, Operand, Register, Scalar, ScalarOp, Step};

/// Where a value is.
#[derive(Clone, Copy)]
enum Place<'a> {
    Nowhere,
    At(Operand),
    /// It is computed in the accumulator when a user needs it. `depth` is the height of its expression,
    /// and `held` counts the registers that wait for nothing else.
    Deferred {
        inst: &'a Inst,
        depth: u32,
        held: u32,
    },
}

struct Compiler<'a> {
    shader: &'a Shader,
    analysis: Analysis<'a>,
    code: Code,
    places: Vec<Place<'a>>,
    /// Scalars that the prologue computes.
    is_per_draw: Vec<bool>,
    uses_left: Vec<u32>,
    constants: FxHashMap<u64, Scalar>,
    vars: Vec<Option<Operand>>,
    /// For each variable, the loaded values that still share its register.
    aliases: Vec<Vec<Value>>,
    arrays: Vec<Option<ArrayPlace>>,
    outputs: Vec<(Slot, Value)>,
    /// The value that is in the accumulator as well as in its place.
    accumulator: Option<Value>,
    /// The first link and the first scalar operation that no step covers yet.
    open: (usize, usize),
    /// For each saved mask in use, the scope or loop that it belongs to, if any.
    masks: Vec<Option<Label>>,
    /// The number of enclosing blocks in which some lanes may be inactive.
    divergence: usize,
}

impl Code {
    pub fn compile(shader: Shader) -> Self {
        let code = Self::compile_widened(&shader);
        Self { shader: Some(shader.into()), ..code }
    }

    fn compile_widened(shader: &Shader) -> Self {
        let (analysis, mut has_accesses) = (Analysis::new(shader), false);
        shader.for_each_inst(|inst| {
            let is_load = matches!(inst.op, Op::LoadMemory(_)) && analysis.is_varying(inst.results[0]);
            has_accesses |= is_load || matches!(inst.op, Op::StoreMemory(_));
        });
        if !has_accesses {
            return Self::compile_analysed(shader, analysis);
        }
        let widened = widen_accesses(shader.clone(), |value| analysis.is_varying(value));
        Self::compile_analysed(&widened, Analysis::new(&widened))
    }

    fn compile_analysed<'a>(shader: &'a Shader, analysis: Analysis<'a>) -> Self {
        let mut compiler = Compiler {
            shader,
            code: Self::default(),
            places: vec![Place::Nowhere; shader.value_count()],
            is_per_draw: vec![false; shader.value_count()],
            uses_left: analysis.uses.clone(),
            constants: FxHashMap::default(),
            vars: vec![None; shader.vars().len()],
            aliases: vec![Vec::new(); shader.vars().len()],
            arrays: vec![None; shader.arrays().len()],
            outputs: Vec::new(),
            accumulator: None,
            open: (0, 0),
            masks: Vec::new(),
            divergence: 0,
            analysis,
        };
        compiler.body();
        for (slot, value) in std::mem::take(&mut compiler.outputs) {
            let register = compiler.register(value);
            compiler.code.outputs.push((slot, register));
        }
        compiler.close_run();
        compiler.code.constants = std::array::from_fn(|bank| constants::words_read(&compiler.code, bank));
        allocate::allocate(&mut compiler.code);
        threads::assemble(&mut compiler.code);
        compiler.code
    }
}

impl Compiler<'_> {
    fn new_register(&mut self, words: usize) -> Register {
        self.code.registers += words;
        self.code.registers - words
    }

    fn new_scalar(&mut self, words: usize) -> Scalar {
        self.code.scalars.resize(self.code.scalars.len() + words, 0);
        self.code.scalars.len() - words
    }

    fn constant(&mut self, bits: u64) -> Scalar {
        let scalars = &mut self.code.scalars;
        *self.constants.entry(bits).or_insert_with(|| {
            scalars.extend([bits as u32, (bits >> 32) as u32]);
            scalars.len() - 2
        })
    }

    fn words(&self, value: Value) -> usize {
        self.shader.type_of(value).words()
    }

    /// Gives `value` a register of its own.
    fn define(&mut self, value: Value) -> Register {
        let register = self.new_register(self.words(value));
        self.places[value.index()] = Place::At(Operand::Register(register));
        register
    }

    fn link(&mut self, opcode: Opcode, operands: &[Operand]) {
        let mut link = Link { opcode, arity: operands.len() as u8, is_scalar: [false; 2], operands: [0; 2] };
        for (position, operand) in operands.iter().enumerate() {
            let (Operand::Register(number) | Operand::Scalar(number)) = *operand;
            link.is_scalar[position] = matches!(operand, Operand::Scalar(_));
            link.operands[position] = number as u32;
        }
        self.code.links.push(link);
        if !matches!(opcode, Opcode::Store | Opcode::StoreActive | Opcode::Copy) {
            self.accumulator = None;
        }
    }

    fn scalar_op(&mut self, op: ScalarOp) {
        self.code.scalar_ops.push(op);
    }

    /// Ends a straight run of arithmetic. Its scalar operations go first, so that they do not break the chain:
    /// they read no register, and no link reads a scalar variable directly.
    fn close_run(&mut self) {
        let (first_link, first_scalar_op) = self.open;
        if first_scalar_op < self.code.scalar_ops.len() {
            self.code.steps.push(Step::Scalars(first_scalar_op..self.code.scalar_ops.len()));
        }
        if first_link < self.code.links.len() {
            self.accumulator = None;
            self.code.steps.push(Step::Chain(first_link..self.code.links.len()));
        }
        self.open = (self.code.links.len(), self.code.scalar_ops.len());
    }

    /// Adds a step, and gives its position.
    fn step(&mut self, step: Step) -> usize {
        self.close_run();
        self.code.steps.push(step);
        self.code.steps.len() - 1
    }
}
