//! Makes a fragment shader from a stream of choices, with every kind of operation and of control flow.

use shader_ir::{
    Alu, Array, Builder, Derivative, Dimension, Interpolation, Label, Lookup, Op, Shader, Slot, Space, Stage, Stmt,
    TextureArgs, TextureShape, Type, Value, Var,
};

const TYPES: [Type; 4] = [Type::F32, Type::I32, Type::U32, Type::Bool];
const INPUTS: usize = 6;
pub const UNIFORM_WORDS: usize = 23;
const MOST_VALUES: usize = 1500;

/// The bytes of a fuzzer's input, and once those run out, numbers that follow from them.
pub struct Choices<'a> {
    bytes: &'a [u8],
    state: u64,
}

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8], seed: u64) -> Self {
        Self { bytes, state: seed }
    }

    /// `limit` is at most 256.
    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.bytes.split_off_first().map_or((self.state >> 33) as usize, |&byte| byte.into()) % limit
    }

    pub fn among<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len().min(256))]
    }

    /// Bits that are often an edge case, as a float or as an integer.
    pub fn word(&mut self) -> u32 {
        const FLOATS: [f32; 12] = [
            0.0,
            0.5,
            1.0,
            1.5,
            127.0,
            65520.0,
            6e-8,
            2147483648.0,
            4294967296.0,
            f32::MIN_POSITIVE,
            f32::MAX,
            f32::INFINITY,
        ];
        const BITS: [u32; 8] =
            [1, 0x007f_ffff, 0x7f80_0001, 0x7fc0_0000, 0x7fc1_2345, 0x7fff_ffff, 0x4eff_ffff, 0x7c01];
        let sign = (self.below(2) as u32) << 31;
        match self.below(8) {
            0 => self.among(&FLOATS).to_bits() | sign,
            1 => self.among(&BITS) | sign,
            2 => self.below(9) as u32,
            3 => !(self.below(9) as u32),
            4 => u32::from_le_bytes([(); 4].map(|()| self.below(256) as u8)) >> self.below(32),
            _ => (self.below(256) as f32 / 17.0).to_bits() | sign,
        }
    }
}

struct Generator<'a, 'b> {
    choices: &'a mut Choices<'b>,
    builder: Builder,
    /// What is in scope.
    values: Vec<Value>,
    vars: Vec<(Var, Type)>,
    arrays: Vec<(Array, Type)>,
    table: Array,
    textures: Vec<TextureShape>,
    labels: Vec<Label>,
    /// Some shaders have none of the steps that end a region, and some have many.
    has_rare_steps: bool,
    discards: bool,
    has_derivatives: bool,
}

impl Generator<'_, '_> {
    fn word_as(&mut self, word: Value, ty: Type) -> Value {
        if ty != Type::Bool {
            return self.builder.bitcast(word, ty);
        }
        let (word, bit) = (self.builder.bitcast(word, Type::U32), self.builder.u32(1 << self.choices.below(2)));
        let masked = self.builder.and(word, bit);
        self.builder.convert(masked, ty)
    }

    /// A number up to `mask`.
    fn small(&mut self, mask: i32) -> Value {
        let depth = self.choices.below(2);
        let (value, mask) = (self.value(Type::I32, depth), self.builder.i32(mask));
        self.builder.and(value, mask)
    }

    fn leaf(&mut self, ty: Type) -> Value {
        let known: Vec<_> =
            self.values.iter().rev().copied().filter(|&value| self.builder.type_of(value) == ty).collect();
        let vars: Vec<_> = self.vars.iter().filter(|var| var.1 == ty).map(|var| var.0).collect();
        let word = match self.choices.below(8) {
            0 => self.builder.u32(self.choices.word()),
            1 => self.builder.uniform(0, self.choices.below(UNIFORM_WORDS) as u32, Type::U32),
            2..=4 if !known.is_empty() => return self.choices.among(&known),
            5 | 6 if !vars.is_empty() => return self.builder.load(self.choices.among(&vars)),
            _ => self.builder.varying(Slot::GENERIC.offset(self.choices.below(INPUTS)), Interpolation::Flat),
        };
        self.word_as(word, ty)
    }

    fn indexed(&mut self, ty: Type) -> Value {
        let mask = self.choices.among(&[1, 3, 7, 31, -1]);
        let (index, (array, element)) = (self.small(mask), self.choices.among(&self.arrays));
        let word = match self.choices.below(4) {
            0 => self.builder.load_element(self.table, index),
            1 if element != Type::Bool => self.builder.load_element(array, index),
            _ => {
                let space = self.choices.among(&[Space::Constants, Space::Uniform, Space::Storage]);
                let (buffer, four) = (self.builder.u32(self.choices.below(5) as u32 / 4), self.builder.i32(4));
                let offset = self.builder.mul(index, four);
                let words: Vec<_> = (0..=self.choices.below(4) as i32)
                    .map(|word| {
                        let further = self.builder.i32(4 * word + 4);
                        let offset = self.builder.add(offset, further);
                        self.builder.value(Op::LoadMemory(space), &[buffer, offset], Type::U32)
                    })
                    .collect();
                words.into_iter().reduce(|sum, word| self.builder.sub(word, sum)).expect("there is a word")
            }
        };
        self.word_as(word, ty)
    }

    /// Anything at all, or else a place in and around the texture, which is often a texel's centre.
    fn coordinate(&mut self, depth: usize) -> Value {
        if self.choices.below(4) == 0 {
            return self.value(Type::F32, depth - 1);
        }
        let mask = self.choices.among(&[3, 31, 255]);
        let (steps, scale) = (self.small(mask), self.choices.among(&[0.25, 0.0625, 0.013, -0.021]));
        let (steps, scale) = (self.builder.convert(steps, Type::F32), self.builder.f32(scale));
        self.builder.mul(steps, scale)
    }

    fn looked_up(&mut self, ty: Type, depth: usize) -> Value {
        let index = self.choices.below(self.textures.len());
        let (shape, component) = (self.textures[index], self.choices.below(4));
        let lookups = [Lookup::Fetch, Lookup::Level, Lookup::Gradient, Lookup::Gather(component as u8)];
        let lookup = match shape.dimension {
            Dimension::Buffer | Dimension::Multisample => Lookup::Fetch,
            _ if self.has_derivatives && self.choices.below(3) > 0 => {
                self.choices.among(&[Lookup::Sample, Lookup::Sample, Lookup::Bias])
            }
            Dimension::Cube => self.choices.among(&lookups[1..]),
            Dimension::D1 | Dimension::D3 => self.choices.among(&lookups[..3]),
            _ => self.choices.among(&lookups),
        };
        let axes = shape.dimension.coordinates();
        let mut values = |is_wanted: bool, count: usize, is_integer: bool| -> [Option<Value>; 3] {
            let mut value = || if is_integer { self.small(3) } else { self.coordinate(depth) };
            std::array::from_fn(|axis| (is_wanted && axis < count).then(&mut value))
        };
        let is_fetch = lookup == Lookup::Fetch;
        let mut args = TextureArgs {
            coordinates: values(true, axes, is_fetch),
            layer: values(shape.array, 1, is_fetch)[0],
            level: values(matches!(lookup, Lookup::Fetch | Lookup::Level | Lookup::Bias), 1, is_fetch)[0],
            gradients: [(); 2].map(|()| values(lookup == Lookup::Gradient, axes, false)),
            reference: values(!is_fetch && component == 0, 1, false)[0],
            offsets: values(shape.dimension != Dimension::Cube, axes, true),
            texture: self.builder.u32(index as u32),
        };
        args.offsets = if self.choices.below(4) == 0 { args.offsets } else { [None; 3] };
        let [a, b, c, d] = self.builder.texture(shape, lookup, &args, Type::U32);
        let word = [b, c, d][..self.choices.below(4)].iter().fold(a, |sum, &word| self.builder.sub(word, sum));
        self.word_as(word, ty)
    }

    fn operation(&mut self, ops: &[Alu], ty: Type, depth: usize) -> Value {
        let op = self.choices.among(ops);
        let args: Vec<_> = (0..op.arity()).map(|_| self.value(ty, depth - 1)).collect();
        self.builder.alu(op, &args)
    }

    /// Native code fuses some of these, and must leave those alone whose product can overflow or underflow to any effect.
    fn scaled_and_offset(&mut self, depth: usize) -> Value {
        let factor = self.builder.f32(self.choices.among(&[2.0, -2.0, 4096.0, 0.5, 3.0]));
        let term = self.builder.f32(self.choices.among(&[0.0, -0.0, 1.0, -3.0, 9e29, f32::MIN_POSITIVE, f32::MAX]));
        let value = self.value(Type::F32, depth - 1);
        let mut args = [self.builder.mul(value, factor), term];
        args.rotate_left(self.choices.below(2));
        self.builder.alu(self.choices.among(&[Alu::Add, Alu::Sub]), &args)
    }

    fn value(&mut self, ty: Type, depth: usize) -> Value {
        use Alu::*;
        let number = self.choices.among(&TYPES[..3]);
        let value = match (self.choices.below(16), ty) {
            _ if depth == 0 || self.builder.value_count() > MOST_VALUES => self.leaf(ty),
            (0, _) => self.leaf(ty),
            (1, _) => self.indexed(ty),
            (15, _) if !self.textures.is_empty() => self.looked_up(ty, depth),
            (2, _) => {
                let [condition, yes, no] = [Type::Bool, ty, ty].map(|ty| self.value(ty, depth - 1));
                self.builder.select(condition, yes, no)
            }
            (3..=5, Type::Bool) => self.operation(&[And, Or, Xor, Not, Equal, NotEqual], ty, depth),
            (_, Type::Bool) => self.operation(&[Equal, NotEqual, Less, LessEqual, Less], number, depth),
            (3 | 4, _) => {
                let other = self.value(number, depth - 1);
                self.builder.alu_as(self.choices.among(&[Convert, Convert, Bitcast]), &[other], ty)
            }
            (5, _) if self.has_rare_steps => {
                let wide =
                    [(); 2].map(|()| self.value(number, depth - 1)).map(|value| self.builder.convert(value, Type::F64));
                let product = self.builder.mul(wide[0], wide[1]);
                self.builder.convert(product, ty)
            }
            (6, Type::F32) if self.has_derivatives => {
                let kinds = [Derivative::X, Derivative::Y, Derivative::CoarseX, Derivative::CoarseY];
                let (kind, value) = (self.choices.among(&kinds), self.value(ty, depth - 1));
                self.builder.value(Op::Derivative(kind), &[value], ty)
            }
            (7, Type::F32) => self.operation(&[UnpackHalf], Type::U32, depth),
            (7, Type::U32) => self.operation(&[PackHalf], Type::F32, depth),
            (8, Type::F32) => self.operation(&[Exp2, Log2, Pow, Sin, Cos, Sqrt, InverseSqrt], ty, depth),
            (9 | 10, Type::F32) => {
                self.operation(&[Neg, Abs, Floor, Ceil, Trunc, RoundEven, Fract, Saturate], ty, depth)
            }
            (11, Type::F32) if self.choices.below(2) == 0 => self.scaled_and_offset(depth),
            (_, Type::F32) => self.operation(&[Add, Sub, Mul, Div, Min, Max], ty, depth),
            (8, _) => {
                self.operation(&[Div, Rem, MulHigh, CountOnes, LeadingZeros, ReverseBits, Neg, Abs, Not], ty, depth)
            }
            _ => self.operation(&[Add, Sub, Mul, Div, Min, Max, And, Or, Xor, ShiftLeft, ShiftRight], ty, depth),
        };
        self.values.push(value);
        value
    }

    fn block(&mut self, depth: usize, first: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let (values, vars) = (self.values.len(), self.vars.len());
        self.builder.begin_block();
        first(self);
        (0..self.choices.below(5)).for_each(|_| self.statement(depth));
        self.values.truncate(values);
        self.vars.truncate(vars);
        self.builder.end_block()
    }

    fn condition(&mut self) -> Value {
        let depth = self.choices.below(3);
        self.value(Type::Bool, depth)
    }

    fn statement(&mut self, depth: usize) {
        let is_simple = depth == 0 || self.builder.value_count() > MOST_VALUES;
        match self.choices.below(if is_simple { 7 } else { 14 }) {
            0 => {
                let ((array, ty), mask) = (self.choices.among(&self.arrays), self.choices.among(&[0, 3, 7]));
                let (index, value) = (self.small(mask), self.value(ty, 1));
                self.builder.store_element(array, index, value);
            }
            1 => {
                let ty = self.choices.among(&TYPES);
                let (value, var) = (self.value(ty, 1), self.builder.var(ty));
                self.builder.store(var, value);
                self.vars.push((var, ty));
            }
            2 if self.discards && self.choices.below(4) == 0 => {
                let [first, second] = [(); 2].map(|()| self.condition());
                let both = self.builder.and(first, second);
                self.builder.effect(Op::Discard, &[both]);
            }
            2..=6 => {
                let (var, ty) = self.choices.among(&self.vars);
                let value = self.value(ty, 3);
                self.builder.store(var, value);
            }
            7..=10 => {
                let condition = self.condition();
                let mut sides = [(); 2]
                    .map(|()| if self.choices.below(3) == 0 { Vec::new() } else { self.block(depth - 1, |_| {}) });
                let label = self.labels.iter().rev().nth(self.choices.below(5));
                sides[self.choices.below(2)].extend(label.copied().map(Stmt::Break));
                let [accept, reject] = sides;
                self.builder.push(Stmt::If { condition, accept, reject });
            }
            11 => {
                self.labels.push(self.builder.label());
                let body = self.block(depth - 1, |_| {});
                self.builder.push(Stmt::Scope { label: self.labels.pop().expect("it was pushed"), body });
            }
            _ => self.counted_loop(depth),
        }
    }

    fn counted_loop(&mut self, depth: usize) {
        let (label, counter) = (self.builder.label(), self.builder.var(Type::I32));
        let turns = if self.choices.below(2) == 0 { self.small(3) } else { self.builder.i32(4) };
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

/// It reads textures of these shapes.
pub fn generate(choices: &mut Choices<'_>, textures: Vec<TextureShape>) -> Shader {
    let mut builder = Builder::new(Stage::Fragment);
    let vars = (0..3 + choices.below(24)).map(|number| (builder.var(TYPES[number % 4]), TYPES[number % 4])).collect();
    let arrays = [(Type::F32, 4), (Type::I32, 6)].map(|(ty, len)| (builder.array(ty, len), ty)).into();
    let table = builder.table(Type::U32, (0..5).map(|_| choices.word().into()).collect());
    let [has_rare_steps, discards, has_derivatives] = [(); 3].map(|()| choices.below(2) == 0);
    let (values, labels) = Default::default();
    let mut generator = Generator {
        choices,
        builder,
        values,
        vars,
        arrays,
        table,
        textures,
        labels,
        has_rare_steps,
        discards,
        has_derivatives,
    };
    (0..2 + generator.choices.below(12)).for_each(|_| generator.statement(4));
    let Generator { mut builder, vars, values, .. } = generator;
    let loaded: Vec<_> = vars.iter().map(|var| builder.load(var.0)).collect();
    for (number, value) in loaded.into_iter().chain(values.into_iter().step_by(7).take(12)).enumerate() {
        let word = if builder.type_of(value) == Type::Bool { builder.convert(value, Type::U32) } else { value };
        builder.output(Slot::GENERIC.offset(number), word);
    }
    builder.finish()
}
