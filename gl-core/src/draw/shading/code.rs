//! Writes IR as arithmetic, for the shaders that the driver makes itself.

use std::array::from_fn;
use std::cell::{RefCell, RefMut};

use shader_ir::{Alu, Builder, Interpolation, MatrixName, Shader, Slot, Space, Stage, StateVector, Type, Value};

/// A shader that is being written, and the state that it reads so far.
pub struct Code {
    builder: RefCell<Builder>,
    pub state: RefCell<Vec<StateVector>>,
}

/// An `F32` value. Its operators add instructions.
#[derive(Clone, Copy)]
pub struct Float<'a> {
    pub code: &'a Code,
    pub value: Value,
}

pub type Vec3<'a> = [Float<'a>; 3];

pub type Vec4<'a> = [Float<'a>; 4];

/// The four words of `vector`, which is added to `state` if it is new.
pub fn load_state(builder: &mut Builder, state: &mut Vec<StateVector>, vector: StateVector) -> [Value; 4] {
    let position = state.iter().position(|&known| known == vector).unwrap_or_else(|| {
        state.push(vector);
        state.len() - 1
    });
    from_fn(|component| builder.uniform(Space::STATE_BANK, (position * 4 + component) as u32, Type::F32))
}

impl Code {
    pub fn new(stage: Stage) -> Self {
        Self { builder: Builder::new(stage).into(), state: RefCell::default() }
    }

    pub fn finish(self) -> (Shader, Vec<StateVector>) {
        (self.builder.into_inner().finish(), self.state.into_inner())
    }

    pub fn builder(&self) -> RefMut<'_, Builder> {
        self.builder.borrow_mut()
    }

    pub fn float(&self, value: Value) -> Float<'_> {
        Float { code: self, value }
    }

    pub fn constant(&self, value: f32) -> Float<'_> {
        self.float(self.builder().f32(value))
    }

    pub fn state(&self, vector: StateVector) -> Vec4<'_> {
        load_state(&mut self.builder(), &mut self.state.borrow_mut(), vector).map(|value| self.float(value))
    }

    pub fn attribute(&self, location: u8) -> Vec4<'_> {
        from_fn(|component| self.float(self.builder().attribute(location, component as u8, Type::F32)))
    }

    pub fn varying<const N: usize>(&self, first: Slot) -> [Float<'_>; N] {
        from_fn(|component| self.float(self.builder().varying(first.offset(component), Interpolation::Perspective)))
    }

    pub fn output(&self, first: Slot, values: &[Float]) {
        for (component, value) in values.iter().enumerate() {
            self.builder().output(first.offset(component), value.value);
        }
    }

    pub fn transform<'a>(&'a self, name: MatrixName, vector: Vec4<'a>) -> Vec4<'a> {
        let columns: [Vec4; 4] = from_fn(|column| {
            self.state(StateVector::Matrix { name, inverse: false, transpose: false, column: column as u8 })
        });
        from_fn(|row| dot(columns.map(|column| column[row]), vector))
    }
}

impl<'a> Float<'a> {
    pub fn apply(self, op: Alu) -> Self {
        self.code.float(self.code.builder().alu(op, &[self.value]))
    }

    pub fn with(self, op: Alu, other: Self) -> Self {
        self.code.float(self.code.builder().alu(op, &[self.value, other.value]))
    }

    pub fn saturate(self) -> Self {
        self.apply(Alu::Saturate)
    }

    pub fn at_least_zero(self) -> Self {
        self.with(Alu::Max, self.code.constant(0.0))
    }

    /// Zero unless `left` passes `comparison` against `right`.
    pub fn only_if(self, left: Self, comparison: Alu, right: Self) -> Self {
        let (condition, zero) = (left.with(comparison, right), self.code.constant(0.0));
        self.code.float(self.code.builder().select(condition.value, self.value, zero.value))
    }

    /// Exactly `self` at a weight of 0, and exactly `other` at 1.
    pub fn mix(self, other: Self, weight: Self) -> Self {
        self * (self.code.constant(1.0) - weight) + other * weight
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl std::ops::$operator for Float<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.with(Alu::$operator, other)
            }
        }

        impl std::ops::$operator<f32> for Float<'_> {
            type Output = Self;
            fn $method(self, other: f32) -> Self {
                self.with(Alu::$operator, self.code.constant(other))
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl std::ops::Neg for Float<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.apply(Alu::Neg)
    }
}

pub fn xyz([x, y, z, _]: Vec4) -> Vec3 {
    [x, y, z]
}

pub fn dot<'a, const N: usize>(left: [Float<'a>; N], right: [Float<'a>; N]) -> Float<'a> {
    let code = left[0].code;
    code.float(code.builder().dot(&left.map(|part| part.value), &right.map(|part| part.value)))
}

pub fn normalize(vector: Vec3) -> Vec3 {
    // A vector of no length stays one, and does not become NaN.
    let squared = dot(vector, vector).with(Alu::Max, vector[0].code.constant(f32::MIN_POSITIVE));
    let scale = squared.apply(Alu::InverseSqrt);
    vector.map(|part| part * scale)
}
