//! Builds a shader one statement at a time, folding constants as it goes.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::shader::ValueInfo;
use crate::{
    Alu, Array, ArrayInfo, Block, Inst, Interpolation, Label, Layout, Lookup, Op, Sampling, Shader, Slot, Space, Stage,
    Stmt, System, TextureArgs, TextureOp, TextureShape, Type, Undefined, Value, Var, eval, evaluate,
};

/// Statements go to the end of the innermost open block.
pub struct Builder {
    pub(crate) shader: Shader,
    outer_blocks: Vec<Block>,
    constants: FxHashMap<(Type, u64), Value>,
}

macro_rules! alu_methods {
    ($($name:ident($($arg:ident),*) = $op:ident;)*) => {$(
        pub fn $name(&mut self, $($arg: Value),*) -> Value {
            self.alu(Alu::$op, &[$($arg),*])
        }
    )*};
}

impl Builder {
    pub fn new(stage: Stage) -> Self {
        let (values, vars, arrays) = Default::default();
        Self::resume(Shader { stage, layout: Layout::default(), body: Vec::new(), values, vars, arrays, labels: 0 })
    }

    /// Goes on at the end of `shader`, where the values of its outermost block may be used.
    pub fn resume(shader: Shader) -> Self {
        Self { shader, outer_blocks: Vec::new(), constants: FxHashMap::default() }
    }

    pub fn finish(self) -> Shader {
        debug_assert!(self.outer_blocks.is_empty(), "a block is still open");
        self.shader
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.shader.type_of(value)
    }

    /// The bits of `value`, if it is a constant.
    pub fn as_constant(&self, value: Value) -> Option<u64> {
        self.shader.constant(value)
    }

    /// The number of values made so far, which measures the shader's size.
    pub fn value_count(&self) -> usize {
        self.shader.value_count()
    }

    /// The values that were made since there were `count`.
    pub fn values_from(&self, count: usize) -> impl Iterator<Item = Value> + use<> {
        (count as u32..self.value_count() as u32).map(Value)
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        let values = &mut self.shader.values;
        *self.constants.entry((ty, bits)).or_insert_with(|| {
            values.push(ValueInfo { ty, constant: Some(bits) });
            Value(values.len() as u32 - 1)
        })
    }

    pub fn f32(&mut self, value: f32) -> Value {
        self.constant(Type::F32, value.to_bits().into())
    }

    pub fn i32(&mut self, value: i32) -> Value {
        self.constant(Type::I32, value.cast_unsigned().into())
    }

    pub fn u32(&mut self, value: u32) -> Value {
        self.constant(Type::U32, value.into())
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.constant(Type::Bool, if value { u32::MAX.into() } else { 0 })
    }

    /// `value` as a constant of any numeric type.
    pub fn number(&mut self, ty: Type, value: f64) -> Value {
        self.constant(ty, evaluate(Alu::Convert, Type::F64, ty, [value.to_bits(), 0, 0]))
    }

    /// Adds any instruction, with results of the given types.
    pub fn inst(&mut self, op: Op, args: &[Value], results: &[Type]) -> SmallVec<[Value; 4]> {
        let first = self.shader.values.len() as u32;
        self.shader.values.extend(results.iter().map(|&ty| ValueInfo { ty, constant: None }));
        let results: SmallVec<[Value; 4]> = (first..self.shader.values.len() as u32).map(Value).collect();
        self.push(Stmt::Inst(Inst { op, args: SmallVec::from_slice(args), results: results.clone() }));
        results
    }

    /// Adds an instruction with one result.
    pub fn value(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.inst(op, args, &[ty])[0]
    }

    /// Adds an instruction with no result.
    pub fn effect(&mut self, op: Op, args: &[Value]) {
        self.inst(op, args, &[]);
    }

    /// An operation whose result type follows from its arguments: any but `Convert`, `Bitcast` and `Join`.
    pub fn alu(&mut self, op: Alu, args: &[Value]) -> Value {
        let ty = match op {
            _ if op.is_comparison() => Type::Bool,
            Alu::Select => self.type_of(args[1]),
            Alu::PackHalf | Alu::LowWord | Alu::HighWord => Type::U32,
            Alu::UnpackHalf => Type::F32,
            _ => self.type_of(args[0]),
        };
        self.alu_as(op, args, ty)
    }

    /// An operation with a result of type `ty`. Constant arguments give a constant.
    pub fn alu_as(&mut self, op: Alu, args: &[Value], ty: Type) -> Value {
        self.fold(op, args, ty).unwrap_or_else(|| self.value(Op::Alu(op), args, ty))
    }

    pub(crate) fn fold(&mut self, op: Alu, args: &[Value], ty: Type) -> Option<Value> {
        match op {
            Alu::Convert | Alu::Bitcast if self.type_of(args[0]) == ty => return Some(args[0]),
            Alu::Select => return self.as_constant(args[0]).map(|bits| args[if bits != 0 { 1 } else { 2 }]),
            _ => {}
        }
        let mut bits = [0; 3];
        for (bits, &arg) in bits.iter_mut().zip(args) {
            *bits = self.as_constant(arg)?;
        }
        Some(self.constant(ty, eval::fold(op, self.type_of(args[0]), ty, bits)))
    }

    alu_methods! {
        add(a, b) = Add;
        sub(a, b) = Sub;
        mul(a, b) = Mul;
        div(a, b) = Div;
        min(a, b) = Min;
        max(a, b) = Max;
        neg(a) = Neg;
        abs(a) = Abs;
        saturate(a) = Saturate;
        and(a, b) = And;
        or(a, b) = Or;
        not(a) = Not;
        equal(a, b) = Equal;
        not_equal(a, b) = NotEqual;
        less(a, b) = Less;
        less_equal(a, b) = LessEqual;
        select(condition, a, b) = Select;
    }

    /// Converts between any two types. `Bool` is 0 or 1 as a number, and a number is true unless it is zero.
    pub fn convert(&mut self, value: Value, ty: Type) -> Value {
        match (self.type_of(value), ty) {
            (Type::Bool, Type::Bool) => value,
            (Type::Bool, _) => {
                let (one, zero) = (self.number(ty, 1.0), self.constant(ty, 0));
                self.select(value, one, zero)
            }
            (from, Type::Bool) => {
                let zero = self.constant(from, 0);
                self.not_equal(value, zero)
            }
            _ => self.alu_as(Alu::Convert, &[value], ty),
        }
    }

    pub fn bitcast(&mut self, value: Value, ty: Type) -> Value {
        self.alu_as(Alu::Bitcast, &[value], ty)
    }

    /// The sum of products, from left to right. Every dot and matrix product should come from here, so that the
    /// same position computed by two shaders has the same bits.
    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let first = self.mul(a[0], b[0]);
        a.iter().zip(b).skip(1).fold(first, |sum, (&a, &b)| {
            let product = self.mul(a, b);
            self.add(sum, product)
        })
    }

    pub fn var(&mut self, ty: Type) -> Var {
        self.shader.vars.push(ty);
        Var(self.shader.vars.len() as u32 - 1)
    }

    pub fn load(&mut self, var: Var) -> Value {
        self.value(Op::Load(var), &[], self.shader.vars[var.index()])
    }

    pub fn store(&mut self, var: Var, value: Value) {
        self.effect(Op::Store(var), &[value]);
    }

    /// A new array. The optimiser turns one whose indices all prove constant into variables.
    pub fn array(&mut self, ty: Type, len: u32) -> Array {
        self.add_array(ArrayInfo { ty, len, table: None })
    }

    /// A new read-only array that holds these bits.
    pub fn table(&mut self, ty: Type, bits: Arc<[u64]>) -> Array {
        self.add_array(ArrayInfo { ty, len: bits.len() as u32, table: Some(bits) })
    }

    fn add_array(&mut self, info: ArrayInfo) -> Array {
        self.shader.arrays.push(info);
        Array(self.shader.arrays.len() as u32 - 1)
    }

    pub fn load_element(&mut self, array: Array, index: Value) -> Value {
        let info = &self.shader.arrays[array.index()];
        let ty = info.ty;
        match (&info.table, self.as_constant(index)) {
            (Some(table), Some(index)) => self.constant(ty, table.get(index as usize).copied().unwrap_or(0)),
            _ => self.value(Op::LoadElement(array), &[index], ty),
        }
    }

    pub fn store_element(&mut self, array: Array, index: Value, value: Value) {
        self.effect(Op::StoreElement(array), &[index, value]);
    }

    pub fn system(&mut self, system: System) -> Value {
        self.value(Op::System(system), &[], system.ty())
    }

    pub fn attribute(&mut self, location: u8, component: u8, ty: Type) -> Value {
        self.value(Op::Attribute { location, component }, &[], ty)
    }

    /// An `F32` fragment input, taken at the pixel's centre.
    pub fn varying(&mut self, slot: Slot, interpolation: Interpolation) -> Value {
        self.value(Op::Varying { slot, interpolation, sampling: Sampling::Center }, &[], Type::F32)
    }

    pub fn output(&mut self, slot: Slot, value: Value) {
        self.effect(Op::Output(slot), &[value]);
    }

    /// Word number `word` of a bank of [`Space::Constants`].
    pub fn uniform(&mut self, bank: u32, word: u32, ty: Type) -> Value {
        let args = [self.u32(bank), self.u32(word * 4)];
        self.value(Op::LoadMemory(Space::Constants), &args, ty)
    }

    /// A lookup whose four results have type `ty`.
    pub fn texture(&mut self, shape: TextureShape, lookup: Lookup, args: &TextureArgs, ty: Type) -> [Value; 4] {
        let op = TextureOp { shape, lookup, shadow: args.reference.is_some(), offset: args.offsets[0].is_some() };
        let results = self.inst(Op::Texture(op), &args.flatten(), &[ty; 4]);
        std::array::from_fn(|component| results[component])
    }

    /// `condition` is true, or a word that is not zero, in the invocations that report.
    pub fn report_if(&mut self, condition: Value, what: Undefined, line: Value) {
        if self.as_constant(condition) != Some(0) {
            let [line, x, y, z] = self.location(line);
            self.effect(Op::Report(what), &[condition, line, x, y, z]);
        }
    }

    pub fn locate(&mut self, line: Value, texture: Option<Value>) {
        let args: SmallVec<[Value; 5]> = self.location(line).into_iter().chain(texture).collect();
        self.effect(Op::Locate, &args);
    }

    /// An invocation is named by its pixel, its vertex and instance, its primitive or its work group.
    fn location(&mut self, line: Value) -> [Value; 4] {
        let names: &[System] = match self.shader.stage {
            Stage::Vertex => &[System::VertexId, System::InstanceId],
            Stage::Fragment => &[System::FragCoord(0), System::FragCoord(1)],
            Stage::Compute => &[System::WorkGroupId(0), System::WorkGroupId(1), System::WorkGroupId(2)],
            _ => &[System::PrimitiveId],
        };
        let [x, y, z] = [0, 1, 2].map(|position| {
            let name = names.get(position).map(|&name| self.system(name)).unwrap_or_else(|| self.u32(0));
            self.convert(name, Type::U32)
        });
        [line, x, y, z]
    }

    pub fn label(&mut self) -> Label {
        self.shader.labels += 1;
        Label(self.shader.labels - 1)
    }

    /// Opens a block, which [`Self::end_block`] hands back for use in a statement.
    pub fn begin_block(&mut self) {
        self.outer_blocks.push(std::mem::take(&mut self.shader.body));
    }

    pub fn end_block(&mut self) -> Block {
        let outer = self.outer_blocks.pop().unwrap_or_default();
        std::mem::replace(&mut self.shader.body, outer)
    }

    /// The block of statements that `build` adds.
    pub fn block(&mut self, build: impl FnOnce(&mut Self)) -> Block {
        self.begin_block();
        build(self);
        self.end_block()
    }

    pub fn push(&mut self, stmt: Stmt) {
        self.shader.body.push(stmt);
    }
}
