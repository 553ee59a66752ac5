//! The instructions that take more than one IR operation.

use std::array::from_fn;

use shader_ir::{Alu, Builder, Type, Value};

use crate::assembler::Vector;

/// `LIT` keeps its exponent just inside this.
const MAX_SPECULAR_EXPONENT: f32 = 128.0;

pub fn compare(b: &mut Builder, x: &[Vector]) -> Vector {
    let zero = b.f32(0.0);
    let negatives = x[0].map(|value| b.less(value, zero));
    from_fn(|i| b.select(negatives[i], x[1][i], x[2][i]))
}

pub fn set_if(b: &mut Builder, comparison: Alu, left: Vector, right: Vector) -> Vector {
    let truths: Vector = from_fn(|i| b.alu(comparison, &[left[i], right[i]]));
    truths.map(|truth| b.convert(truth, Type::F32))
}

pub fn homogeneous_dot(b: &mut Builder, x: &[Vector]) -> Vector {
    let partial = b.dot(&x[0][..3], &x[1][..3]);
    [b.add(partial, x[1][3]); 4]
}

pub fn multiply_add(b: &mut Builder, x: &[Vector]) -> Vector {
    let products: Vector = from_fn(|i| b.mul(x[0][i], x[1][i]));
    from_fn(|i| b.add(products[i], x[2][i]))
}

/// `first` at a weight of 1, and `second` at 0.
pub fn blend(b: &mut Builder, weight: Value, first: Value, second: Value) -> Value {
    let one = b.f32(1.0);
    let rest = b.sub(one, weight);
    b.dot(&[first, second], &[weight, rest])
}

pub fn cross(b: &mut Builder, x: &[Vector]) -> Vector {
    let [first, second, third] = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let products = [b.mul(x[0][i], x[1][j]), b.mul(x[0][j], x[1][i])];
        b.alu(Alu::Sub, &products)
    });
    [first, second, third, b.f32(1.0)]
}

pub fn reciprocal(b: &mut Builder, x: Value) -> Vector {
    let one = b.f32(1.0);
    [b.div(one, x); 4]
}

pub fn reciprocal_root(b: &mut Builder, x: Value) -> Vector {
    let magnitude = b.abs(x);
    [b.alu(Alu::InverseSqrt, &[magnitude]); 4]
}

pub fn exponential_parts(b: &mut Builder, x: Value) -> Vector {
    let whole = b.alu(Alu::Floor, &[x]);
    [b.alu(Alu::Exp2, &[whole]), b.sub(x, whole), b.alu(Alu::Exp2, &[x]), b.f32(1.0)]
}

pub fn logarithm_parts(b: &mut Builder, x: Value) -> Vector {
    let magnitude = b.abs(x);
    let logarithm = b.alu(Alu::Log2, &[magnitude]);
    let whole = b.alu(Alu::Floor, &[logarithm]);
    let power = b.alu(Alu::Exp2, &[whole]);
    [whole, b.div(magnitude, power), logarithm, b.f32(1.0)]
}

pub fn lighting(b: &mut Builder, x: &[Vector]) -> Vector {
    let [diffuse, specular, _, exponent] = x[0];
    let bound = MAX_SPECULAR_EXPONENT.next_down();
    let [zero, one, low, high] = [0.0, 1.0, -bound, bound].map(|value| b.f32(value));
    let raised = b.max(exponent, low);
    let operands = [b.max(specular, zero), b.min(raised, high)];
    let (is_lit, highlight) = (b.less(zero, diffuse), b.alu(Alu::Pow, &operands));
    [one, b.max(diffuse, zero), b.select(is_lit, highlight, zero), one]
}
