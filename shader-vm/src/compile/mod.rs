//! Turns IR into the steps of a tier.

mod allocate;
mod constants;
mod control;
mod expression;
mod instruction;
mod regions;
mod threads;
mod uniformity;

use rustc_hash::FxHashMap;
use shader_ir::passes::{move_code, widen_accesses};
use shader_ir::{Inst, Label, Shader, Slot, Value};
use shader_native::{Module, Refused, Target, TextureUse};

pub use self::allocate::Ports;
use self::regions::Regions;
use self::uniformity::Analysis;
use crate::code::{ArrayPlace, Link, Opcode, Operand, Register, Scalar, ScalarOp, Step, Tier};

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
    code: Tier,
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
    loop_depth: usize,
    /// For each variable that has a place, the `loop_depth` at which it got it.
    var_depths: Vec<usize>,
    /// Only for the second tier.
    regions: Option<Regions<'a>>,
}

/// Both tiers compile this, so that they agree on what inactive lanes hold.
fn prepare(shader: &Shader) -> Shader {
    widen_accesses(move_code(shader.clone()))
}

impl Tier {
    pub fn interpreted(shader: &Shader) -> Self {
        let shader = prepare(shader);
        let mut tier = Compiler::run(&shader, None).code;
        tier.constants = std::array::from_fn(|bank| constants::words_read(&tier, bank));
        allocate::allocate(&mut tier, None);
        threads::assemble(&mut tier);
        tier
    }

    /// `ports` are those of the first tier.
    pub fn native(shader: &Shader, ports: &Ports, textures: &[TextureUse], target: Target) -> Result<Self, Refused> {
        let shader = prepare(shader);
        let Compiler { code: mut tier, analysis, regions, .. } = Compiler::run(&shader, Some((ports.groups, textures)));
        let registers = allocate::allocate(&mut tier, Some(ports));
        threads::assemble(&mut tier);
        let regions = regions.map(|regions| regions.placed(&registers, &tier)).unwrap_or_default();
        let module = Module::compile(target, &shader, analysis.uniformity(), &regions, textures, tier.groups)?;
        (tier.scratch_vectors, tier.native) = (module.scratch_vectors(), Some(module));
        Ok(tier)
    }
}

impl<'a> Compiler<'a> {
    /// The second tier is given the number of vectors in a batch, and the lookups that it is to compile.
    fn run(shader: &'a Shader, native: Option<(usize, &'a [TextureUse])>) -> Self {
        let analysis = Analysis::new(shader);
        let mut compiler = Compiler {
            shader,
            code: Tier::default(),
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
            loop_depth: 0,
            var_depths: vec![0; shader.vars().len()],
            regions: native.map(|(groups, textures)| Regions::new(shader, &analysis, groups, textures)),
            analysis,
        };
        compiler.body();
        for (slot, value) in std::mem::take(&mut compiler.outputs) {
            let register = compiler.register(value);
            compiler.code.outputs.push((slot, register));
        }
        compiler.close_run();
        compiler
    }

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
