//! Random shaders mean the same in both tiers, at every level and with or without the optimiser, as they do
//! when each invocation is walked through alone.

use lanes::{FloatMode, Level};
use shader_ir::passes::optimize;
use shader_ir::{Alu, Array, Builder, Label, Op, Shader, Slot, Stage, Stmt, Type, Value, Var, evaluate};
use shader_vm::{Bindings, Code, Machine, NoHost, Resources};

const OUTPUTS: usize = 4;
const UNIFORMS: [u32; 4] = [3, 0, 7, 2];
const INVOCATIONS: usize = 100;

struct Generator {
    state: u64,
    builder: Builder,
    values: Vec<Value>,
    vars: Vec<Var>,
    array: Array,
    labels: Vec<Label>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    fn var(&mut self) -> Var {
        let index = self.below(self.vars.len());
        self.vars[index]
    }

    fn float(&mut self, depth: usize) -> Value {
        let (value, mask) = (self.value(depth), self.builder.i32(15));
        let small = self.builder.and(value, mask);
        self.builder.convert(small, Type::F32)
    }

    fn small(&mut self, mask: i32) -> Value {
        let (value, mask) = (self.value(1), self.builder.i32(mask));
        self.builder.and(value, mask)
    }

    fn condition(&mut self) -> Value {
        let (op, a, b) =
            ([Alu::Less, Alu::LessEqual, Alu::Equal, Alu::NotEqual][self.below(4)], self.small(3), self.small(3));
        self.builder.alu(op, &[a, b])
    }

    fn value(&mut self, depth: usize) -> Value {
        let (choice, pick) = (self.below(if depth == 0 { 6 } else { 13 }), self.below(1 << 16));
        let value = match choice {
            0 => self.builder.i32(pick as i32 % 5),
            1 => self.builder.uniform(0, pick as u32 % 4, Type::I32),
            2 => self.values[pick % self.values.len()],
            3..=5 => self.builder.load(self.vars[pick % self.vars.len()]),
            6 => {
                let index = self.small(7);
                self.builder.load_element(self.array, index)
            }
            7 => {
                let (condition, a, b) = (self.condition(), self.value(depth - 1), self.value(depth - 1));
                self.builder.select(condition, a, b)
            }
            8 => {
                let [a, b, c] = [(); 3].map(|()| self.float(depth - 1));
                let product = self.builder.mul(a, if pick % 3 == 0 { a } else { b });
                let args = if pick % 2 == 0 { [product, c] } else { [c, product] };
                let result = self.builder.alu([Alu::Add, Alu::Sub, Alu::Min, Alu::Max][pick / 6 % 4], &args);
                self.builder.convert(result, Type::I32)
            }
            9 => {
                let wide = [(); 2].map(|()| self.value(depth - 1)).map(|value| self.builder.convert(value, Type::I64));
                let (product, shift) = (self.builder.mul(wide[0], wide[1]), self.builder.i32(9));
                let shifted = self.builder.alu(Alu::ShiftRight, &[product, shift]);
                self.builder.convert(shifted, Type::I32)
            }
            _ => {
                use Alu::*;
                let args = [self.value(depth - 1), self.value(depth - 1)];
                self.builder.alu([Add, Sub, Mul, Div, Rem, Min, Max, Xor, Or, ShiftLeft, ShiftRight][pick % 11], &args)
            }
        };
        self.values.push(value);
        value
    }

    fn block(&mut self, depth: usize, first: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let (values, vars) = (self.values.len(), self.vars.len());
        self.builder.begin_block();
        first(self);
        (0..self.below(4)).for_each(|_| self.statement(depth));
        self.values.truncate(values);
        self.vars.truncate(vars);
        self.builder.end_block()
    }

    fn statement(&mut self, depth: usize) {
        match self.below(if depth == 0 { 5 } else { 11 }) {
            0..=2 => {
                let (var, value) = (self.var(), self.value(2));
                self.builder.store(var, value);
            }
            3 => {
                let (index, value) = (self.small(7), self.value(1));
                self.builder.store_element(self.array, index, value);
            }
            4 => {
                let (value, var) = (self.value(1), self.builder.var(Type::I32));
                self.builder.store(var, value);
                self.vars.push(var);
            }
            5..=7 => {
                let condition = self.condition();
                let (mut accept, reject) = (self.block(depth - 1, |_| {}), self.block(depth - 1, |_| {}));
                let label = self.below(4);
                accept.extend(self.labels.get(label).copied().map(Stmt::Break));
                self.builder.push(Stmt::If { condition, accept, reject });
            }
            8 => {
                let label = self.builder.label();
                self.labels.push(label);
                let body = self.block(depth - 1, |_| {});
                self.labels.pop();
                self.builder.push(Stmt::Scope { label, body });
            }
            _ => {
                let (label, counter, turns) = (self.builder.label(), self.builder.var(Type::I32), self.small(3));
                self.builder.store(counter, turns);
                self.labels.push(label);
                let body = self.block(depth - 1, |this| {
                    let (left, one) = (this.builder.load(counter), this.builder.i32(1));
                    let (condition, next) = (this.builder.less(left, one), this.builder.sub(left, one));
                    this.builder.push(Stmt::If { condition, accept: vec![Stmt::Break(label)], reject: Vec::new() });
                    this.builder.store(counter, next);
                    this.values.push(left);
                });
                self.labels.pop();
                self.builder.push(Stmt::Loop { label, body });
            }
        }
    }
}

fn generate(seed: u64) -> Shader {
    let mut builder = Builder::new(Stage::Vertex);
    // Where neighbours agree, whole quads leave loops together, and the rest are packed.
    let (lane, shift) = (builder.attribute(0, 0, Type::I32), builder.i32(seed as i32 % 2 * 2));
    let (values, array) = (vec![builder.alu(Alu::ShiftRight, &[lane, shift])], builder.array(Type::I32, 6));
    let vars: Vec<_> = (0..OUTPUTS).map(|_| builder.var(Type::I32)).collect();
    builder.store(vars[0], values[0]);
    let mut generator = Generator { state: seed, builder, values, vars, array, labels: Vec::new() };
    (0..6).for_each(|_| generator.statement(4));
    for output in 0..OUTPUTS {
        let value = generator.builder.load(generator.vars[output]);
        generator.builder.output(Slot::GENERIC.offset(output), value);
    }
    generator.builder.finish()
}

/// One invocation, by the IR's definition.
struct Walker<'a> {
    shader: &'a Shader,
    input: u32,
    values: Vec<u64>,
    vars: Vec<u64>,
    array: [u64; 6],
    outputs: Vec<u32>,
}

impl Walker<'_> {
    fn get(&self, value: Value) -> u64 {
        self.shader.constant(value).unwrap_or(self.values[value.index()])
    }

    fn block(&mut self, block: &[Stmt]) -> Result<(), Label> {
        block.iter().try_for_each(|stmt| match stmt {
            Stmt::Break(label) => Err(*label),
            Stmt::If { condition, accept, reject } => {
                self.block(if self.get(*condition) != 0 { accept } else { reject })
            }
            Stmt::Scope { label, body } | Stmt::Loop { label, body } => loop {
                match self.block(body) {
                    Ok(()) if matches!(stmt, Stmt::Loop { .. }) => {}
                    Err(target) if target != *label => return Err(target),
                    _ => return Ok(()),
                }
            },
            Stmt::Inst(inst) => {
                let args: [u64; 3] = std::array::from_fn(|arg| inst.args.get(arg).map_or(0, |&arg| self.get(arg)));
                let mut result = 0;
                match inst.op {
                    Op::Alu(op) => {
                        result =
                            evaluate(op, self.shader.type_of(inst.args[0]), self.shader.type_of(inst.results[0]), args)
                    }
                    Op::Load(var) => result = self.vars[var.index()],
                    Op::LoadElement(_) => result = self.array.get(args[0] as usize).copied().unwrap_or(0),
                    Op::LoadMemory(_) => result = UNIFORMS[args[1] as usize / 4].into(),
                    Op::Attribute { .. } => result = self.input.into(),
                    Op::Store(var) => self.vars[var.index()] = args[0],
                    Op::StoreElement(_) => {
                        self.array.get_mut(args[0] as usize).into_iter().for_each(|element| *element = args[1])
                    }
                    _ => self.outputs.push(args[0] as u32),
                }
                inst.results.iter().for_each(|value| self.values[value.index()] = result);
                Ok(())
            }
        })
    }
}

fn walk(shader: &Shader, input: u32) -> Vec<u32> {
    let (values, vars) = (vec![0; shader.value_count()], vec![0; shader.vars().len()]);
    let mut walker = Walker { shader, input, values, vars, array: [0; 6], outputs: Vec::new() };
    walker.block(&shader.body).unwrap();
    walker.outputs
}

fn interpret(shader: &Shader, machine: &mut Machine, is_native: bool) -> Vec<Vec<u32>> {
    let code = Code::compile(shader.clone());
    _ = is_native && code.compile_natively(&Resources::default());
    let resources = Resources::default();
    let bindings = Bindings { constants: [code.used_constants(0, &UNIFORMS), &[]], resources: &resources };
    let mut active = [0; 16];
    for lane in 0..INVOCATIONS {
        active[lane / 16] |= 1 << (lane % 16);
        code.inputs()
            .iter()
            .for_each(|&(_, register)| machine.registers(&code)[register + lane / 16].0[lane % 16] = lane as u32);
    }
    assert!(machine.run(&code, &code.bind(&bindings), &bindings, active, &mut NoHost).is_some());
    let registers = machine.registers(&code);
    let outputs = |lane: usize| {
        code.outputs().iter().map(|&(_, register)| registers[register + lane / 16].0[lane % 16]).collect()
    };
    (0..INVOCATIONS).map(outputs).collect()
}

#[test]
fn random_shaders_keep_their_meaning() {
    let (_mode, mut machine) = (FloatMode::enter(), Machine::default());
    for seed in 0..1500 {
        Level::ALL[seed as usize % 3].select();
        let shader = generate(seed);
        let expected: Vec<_> = (0..INVOCATIONS as u32).map(|input| walk(&shader, input)).collect();
        let optimized = optimize(shader.clone());
        for is_native in [false, true] {
            assert!(interpret(&shader, &mut machine, is_native) == expected, "seed {seed} as it is:\n{shader}");
            let found = interpret(&optimized, &mut machine, is_native);
            assert!(found == expected, "seed {seed}:\n{shader}optimised:\n{optimized}");
        }
    }
}

#[test]
fn an_endless_loop_is_stopped() {
    let mut builder = Builder::new(Stage::Vertex);
    let label = builder.label();
    builder.push(Stmt::Loop { label, body: Vec::new() });
    let (code, resources) = (Code::compile(builder.finish()), Resources::default());
    let bindings = Bindings { constants: [&[]; 2], resources: &resources };
    shader_vm::set_budget(std::time::Duration::from_millis(500));
    assert_eq!(Machine::default().run(&code, &code.bind(&bindings), &bindings, [1; 16], &mut NoHost), None);
}
