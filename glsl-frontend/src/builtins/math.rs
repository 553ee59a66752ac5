//! The bodies of the floating-point, geometric and matrix functions.

use std::f64::consts::{FRAC_PI_2, LN_2, LOG2_E, PI};

use shader_ir::{Alu, Builder, Derivative, Op, Value};

use crate::lower::{Operand, Scalars};

/// `acos(x) / sqrt(1 - x)` in powers of `x`, from 0 to 1 (Abramowitz and Stegun, 4.4.46).
const ARC_COSINE: [f64; 8] =
    [FRAC_PI_2, -0.2145988016, 0.0889789874, -0.0501743046, 0.0308918810, -0.0170881256, 0.0066700901, -0.0012624911];
/// `atan(x) / x` in powers of `x²`, from 0 to 1 (Abramowitz and Stegun, 4.4.49).
#[rustfmt::skip]
const ARC_TANGENT: [f64; 9] = [
    1.0, -0.3333314528, 0.1999355085, -0.1420889944, 0.1065626393, -0.0752896400, 0.0429096138, -0.0161657367,
    0.0028662257,
];

/// π / 2 in parts, of which the first two are short enough for their multiples to be exact.
const QUARTER_TURN: [f64; 3] = [201.0 / 128.0, 507.0 / 1048576.0, FRAC_PI_2 - 201.0 / 128.0 - 507.0 / 1048576.0];

pub fn one(value: Value) -> Scalars {
    Scalars::from_slice(&[value])
}

/// `number` in the type of `model`.
fn like(b: &mut Builder, model: Value, number: f64) -> Value {
    b.number(b.type_of(model), number)
}

/// `x op number`.
fn with(b: &mut Builder, x: Value, op: Alu, number: f64) -> Value {
    let number = like(b, x, number);
    b.alu(op, &[x, number])
}

fn subtract_from(b: &mut Builder, number: f64, x: Value) -> Value {
    let number = like(b, x, number);
    b.sub(number, x)
}

pub fn scale(b: &mut Builder, x: Value, factor: f64) -> Value {
    with(b, x, Alu::Mul, factor)
}

pub fn multiply_add(b: &mut Builder, x: Value, factor: Value, addend: Value) -> Value {
    let product = b.mul(x, factor);
    b.add(product, addend)
}

pub fn reduce(b: &mut Builder, op: Alu, values: &[Value]) -> Value {
    values[1..].iter().fold(values[0], |total, &next| b.alu(op, &[total, next]))
}

fn polynomial(b: &mut Builder, x: Value, coefficients: &[f64]) -> Value {
    let terms: Vec<Value> = coefficients.iter().rev().map(|&coefficient| like(b, x, coefficient)).collect();
    terms[1..].iter().fold(terms[0], |sum, &term| multiply_add(b, sum, x, term))
}

fn negated_if_negative(b: &mut Builder, value: Value, test: Value) -> Value {
    let (is_negative, negated) = (with(b, test, Alu::Less, 0.0), b.neg(value));
    b.select(is_negative, negated, value)
}

/// `angle`, or `whole - angle` if `condition` holds.
fn reflected_if(b: &mut Builder, condition: Value, whole: f64, angle: Value) -> Value {
    let reflected = subtract_from(b, whole, angle);
    b.select(condition, reflected, angle)
}

pub fn tan(b: &mut Builder, x: &[Value]) -> Value {
    // The angle is taken from the nearest quarter turn, so that the divisor keeps its precision near a pole.
    let turns = scale(b, x[0], 1.0 / FRAC_PI_2);
    let quarters = b.alu(Alu::RoundEven, &[turns]);
    let angle = QUARTER_TURN.iter().fold(x[0], |rest, &part| {
        let part = like(b, rest, -part);
        multiply_add(b, quarters, part, rest)
    });
    let (sine, cosine, halves) = (b.alu(Alu::Sin, &[angle]), b.alu(Alu::Cos, &[angle]), scale(b, quarters, 0.5));
    let (excess, negated_cosine) = (b.alu(Alu::Fract, &[halves]), b.neg(cosine));
    let is_even = with(b, excess, Alu::Equal, 0.0);
    let (above, below) = (b.select(is_even, sine, negated_cosine), b.select(is_even, cosine, sine));
    b.div(above, below)
}

fn acos_of_magnitude(b: &mut Builder, x: Value) -> Value {
    let magnitude = b.abs(x);
    let rest = subtract_from(b, 1.0, magnitude);
    let (root, factor) = (b.alu(Alu::Sqrt, &[rest]), polynomial(b, magnitude, &ARC_COSINE));
    b.mul(root, factor)
}

pub fn acos(b: &mut Builder, x: &[Value]) -> Value {
    let (is_negative, angle) = (with(b, x[0], Alu::Less, 0.0), acos_of_magnitude(b, x[0]));
    reflected_if(b, is_negative, PI, angle)
}

pub fn asin(b: &mut Builder, x: &[Value]) -> Value {
    let complement = acos_of_magnitude(b, x[0]);
    let angle = subtract_from(b, FRAC_PI_2, complement);
    negated_if_negative(b, angle, x[0])
}

/// Takes `y / x`, or `y` and `x`.
pub fn atan(b: &mut Builder, arguments: &[Value]) -> Value {
    let (y, x) = (arguments[0], arguments.get(1).copied().unwrap_or_else(|| b.f32(1.0)));
    let (height, width) = (b.abs(y), b.abs(x));
    let (small, large) = (b.min(height, width), b.max(height, width));
    // The origin gives 0, and not NaN.
    let large = with(b, large, Alu::Max, f32::MIN_POSITIVE.into());
    let ratio = b.div(small, large);
    let square = b.mul(ratio, ratio);
    let factor = polynomial(b, square, &ARC_TANGENT);
    let (angle, is_steep, is_left) = (b.mul(ratio, factor), b.less(width, height), with(b, x, Alu::Less, 0.0));
    let angle = reflected_if(b, is_steep, FRAC_PI_2, angle);
    let angle = reflected_if(b, is_left, PI, angle);
    negated_if_negative(b, angle, y)
}

pub fn exp2_of_multiple(b: &mut Builder, x: Value, factor: f64) -> Value {
    let exponent = scale(b, x, factor);
    b.alu(Alu::Exp2, &[exponent])
}

pub fn multiple_of_log2(b: &mut Builder, x: Value, factor: f64) -> Value {
    let logarithm = b.alu(Alu::Log2, &[x]);
    scale(b, logarithm, factor)
}

/// `(exp(x) op exp(-x)) / 2`.
pub fn hyperbolic(b: &mut Builder, x: Value, op: Alu) -> Value {
    let powers = [exp2_of_multiple(b, x, LOG2_E), exp2_of_multiple(b, x, -LOG2_E)];
    let doubled = b.alu(op, &powers);
    scale(b, doubled, 0.5)
}

pub fn tanh(b: &mut Builder, x: &[Value]) -> Value {
    // The result is 1 from here on, and the power would overflow further out.
    let bounded = with(b, x[0], Alu::Min, 10.0);
    let power = exp2_of_multiple(b, bounded, 2.0 * LOG2_E);
    let (above, below) = (with(b, power, Alu::Sub, 1.0), with(b, power, Alu::Add, 1.0));
    b.div(above, below)
}

/// `log(x + sqrt(x² + addend))`.
pub fn area(b: &mut Builder, x: Value, addend: f64) -> Value {
    let addend = like(b, x, addend);
    let radicand = multiply_add(b, x, x, addend);
    let root = b.alu(Alu::Sqrt, &[radicand]);
    let sum = b.add(x, root);
    multiple_of_log2(b, sum, LN_2)
}

pub fn asinh(b: &mut Builder, x: &[Value]) -> Value {
    let magnitude = b.abs(x[0]);
    let result = area(b, magnitude, 1.0);
    negated_if_negative(b, result, x[0])
}

pub fn atanh(b: &mut Builder, x: &[Value]) -> Value {
    let (above, below) = (with(b, x[0], Alu::Add, 1.0), subtract_from(b, 1.0, x[0]));
    let ratio = b.div(above, below);
    multiple_of_log2(b, ratio, LN_2 / 2.0)
}

pub fn sign(b: &mut Builder, x: &[Value]) -> Value {
    let [minus, zero, plus] = [-1.0, 0.0, 1.0].map(|number| like(b, x[0], number));
    let (is_negative, is_positive) = (b.less(x[0], zero), b.less(zero, x[0]));
    let otherwise = b.select(is_negative, minus, zero);
    b.select(is_positive, plus, otherwise)
}

pub fn modulo(b: &mut Builder, x: &[Value]) -> Value {
    let quotient = b.div(x[0], x[1]);
    let whole = b.alu(Alu::Floor, &[quotient]);
    let multiple = b.mul(x[1], whole);
    b.sub(x[0], multiple)
}

pub fn modf(b: &mut Builder, x: &[Value]) -> [Value; 2] {
    let whole = b.alu(Alu::Trunc, x);
    [b.sub(x[0], whole), whole]
}

/// `min` or `max`. A constant goes second, where the optimiser looks for a clamp.
pub fn bound(b: &mut Builder, op: Alu, x: &[Value]) -> Value {
    if b.as_constant(x[0]).is_some() { b.alu(op, &[x[1], x[0]]) } else { b.alu(op, x) }
}

pub fn median(b: &mut Builder, x: &[Value]) -> Value {
    let (low, high) = (b.min(x[0], x[1]), b.max(x[0], x[1]));
    clamp(b, &[x[2], low, high])
}

pub fn clamp(b: &mut Builder, x: &[Value]) -> Value {
    let unit_range = [0.0, 1.0].map(|end| like(b, x[0], end));
    if b.type_of(x[0]).is_float() && x[1..] == unit_range {
        return b.saturate(x[0]);
    }
    let raised = b.max(x[0], x[1]);
    b.min(raised, x[2])
}

pub fn mix(b: &mut Builder, x: &[Value]) -> Value {
    let rest = subtract_from(b, 1.0, x[2]);
    b.dot(&[x[0], x[1]], &[rest, x[2]])
}

pub fn step(b: &mut Builder, x: &[Value]) -> Value {
    let (is_below, zero, one) = (b.less(x[1], x[0]), like(b, x[0], 0.0), like(b, x[0], 1.0));
    b.select(is_below, zero, one)
}

pub fn smoothstep(b: &mut Builder, x: &[Value]) -> Value {
    let (distance, range) = (b.sub(x[2], x[0]), b.sub(x[1], x[0]));
    let ratio = b.div(distance, range);
    let t = b.saturate(ratio);
    let (square, factor) = (b.mul(t, t), polynomial(b, t, &[3.0, -2.0]));
    b.mul(square, factor)
}

pub fn is_infinite(b: &mut Builder, x: &[Value]) -> Value {
    let magnitude = b.abs(x[0]);
    with(b, magnitude, Alu::Equal, f64::INFINITY)
}

pub fn derivative(b: &mut Builder, x: Value, axis: Derivative) -> Value {
    if b.as_constant(x).is_some() { b.f32(0.0) } else { b.value(Op::Derivative(axis), &[x], shader_ir::Type::F32) }
}

pub fn width(b: &mut Builder, x: Value, axes: [Derivative; 2]) -> Value {
    let slopes = axes.map(|axis| {
        let slope = derivative(b, x, axis);
        b.abs(slope)
    });
    b.alu(Alu::Add, &slopes)
}

pub fn length(b: &mut Builder, vector: &[Value]) -> Value {
    if let [x] = *vector {
        return b.abs(x);
    }
    let square = b.dot(vector, vector);
    b.alu(Alu::Sqrt, &[square])
}

pub fn distance(b: &mut Builder, x: &[Operand]) -> Scalars {
    let difference: Scalars = x[0].values.iter().zip(&x[1].values).map(|(&from, &to)| b.sub(from, to)).collect();
    one(length(b, &difference))
}

/// `p[0] * p[1] - q[0] * q[1]`.
fn product_difference(b: &mut Builder, p: [Value; 2], q: [Value; 2]) -> Value {
    let products = [b.alu(Alu::Mul, &p), b.alu(Alu::Mul, &q)];
    b.alu(Alu::Sub, &products)
}

pub fn cross(b: &mut Builder, x: &[Operand]) -> Scalars {
    let (u, v) = (&x[0].values, &x[1].values);
    [(1, 2), (2, 0), (0, 1)].into_iter().map(|(i, j)| product_difference(b, [u[i], v[j]], [v[i], u[j]])).collect()
}

pub fn normalize(b: &mut Builder, x: &[Operand]) -> Scalars {
    let vector = &x[0].values;
    if vector.len() == 1 {
        return one(sign(b, vector));
    }
    let square = b.dot(vector, vector);
    let factor = b.alu(Alu::InverseSqrt, &[square]);
    vector.iter().map(|&component| b.mul(component, factor)).collect()
}

pub fn face_forward(b: &mut Builder, x: &[Operand]) -> Scalars {
    let alignment = b.dot(&x[2].values, &x[1].values);
    let opposite: Scalars = x[0].values.iter().map(|&component| b.neg(component)).collect();
    opposite.into_iter().map(|component| negated_if_negative(b, component, alignment)).collect()
}

pub fn reflect(b: &mut Builder, x: &[Operand]) -> Scalars {
    let (incident, normal) = (&x[0].values, &x[1].values);
    let alignment = b.dot(normal, incident);
    let factor = scale(b, alignment, -2.0);
    normal.iter().zip(incident).map(|(&normal, &incident)| multiply_add(b, factor, normal, incident)).collect()
}

pub fn refract(b: &mut Builder, x: &[Operand]) -> Scalars {
    let (incident, normal, ratio) = (&x[0].values, &x[1].values, x[2].values[0]);
    let cosine = b.dot(normal, incident);
    let (cosine_squared, ratio_squared) = (b.mul(cosine, cosine), b.mul(ratio, ratio));
    let sine_squared = subtract_from(b, 1.0, cosine_squared);
    let refracted_sine_squared = b.mul(ratio_squared, sine_squared);
    let radicand = subtract_from(b, 1.0, refracted_sine_squared);
    let root = b.alu(Alu::Sqrt, &[radicand]);
    let factor = multiply_add(b, ratio, cosine, root);
    let (is_total_reflection, zero) = (with(b, radicand, Alu::Less, 0.0), like(b, ratio, 0.0));
    let component = |(&incident, &normal): (&Value, &Value)| {
        let refracted = product_difference(b, [ratio, incident], [factor, normal]);
        b.select(is_total_reflection, zero, refracted)
    };
    incident.iter().zip(normal).map(component).collect()
}

pub fn outer_product(b: &mut Builder, x: &[Operand]) -> Scalars {
    let pairs = x[1].values.iter().flat_map(|&of_row| x[0].values.iter().map(move |&of_column| (of_column, of_row)));
    pairs.map(|(of_column, of_row)| b.mul(of_column, of_row)).collect()
}

pub fn transpose(_: &mut Builder, x: &[Operand]) -> Scalars {
    (0..x[0].rows()).flat_map(|row| x[0].row(row)).collect()
}

/// The signed determinant of a square matrix without one column and one row.
fn cofactor(b: &mut Builder, matrix: &[Value], column: usize, row: usize) -> Value {
    let size = matrix.len().isqrt();
    let kept = matrix.iter().enumerate().filter(|(index, _)| index / size != column && index % size != row);
    let minor = determinant_of(b, &kept.map(|(_, &value)| value).collect::<Scalars>());
    if (column + row).is_multiple_of(2) { minor } else { b.neg(minor) }
}

fn determinant_of(b: &mut Builder, matrix: &[Value]) -> Value {
    let size = matrix.len().isqrt();
    if size == 1 {
        return matrix[0];
    }
    let cofactors: Scalars = (0..size).map(|row| cofactor(b, matrix, 0, row)).collect();
    b.dot(&matrix[..size], &cofactors)
}

pub fn determinant(b: &mut Builder, x: &[Operand]) -> Scalars {
    one(determinant_of(b, &x[0].values))
}

pub fn inverse(b: &mut Builder, x: &[Operand]) -> Scalars {
    let (matrix, size) = (&x[0].values, x[0].rows());
    let determinant = determinant_of(b, matrix);
    let adjugate: Scalars = (0..matrix.len()).map(|index| cofactor(b, matrix, index % size, index / size)).collect();
    adjugate.into_iter().map(|entry| b.div(entry, determinant)).collect()
}
