//! Operators and constructors. The checker folds constants with the same code.

use shader_ir::{Alu, Builder, Value};

use super::Scalars;
use crate::tree::{Binary, Operation};
use crate::types::{Numeric, Scalar, Type};

#[derive(Clone)]
pub struct Operand {
    pub ty: Type,
    pub values: Scalars,
}

impl Operand {
    pub fn constant(builder: &mut Builder, ty: &Type, bits: &[u64]) -> Self {
        let values = ty.scalar_types().into_iter().zip(bits).map(|(scalar, &bits)| builder.constant(scalar, bits));
        Self { ty: ty.clone(), values: values.collect() }
    }

    /// A scalar is every one of its components.
    pub fn component(&self, index: usize) -> Value {
        self.values[if self.values.len() == 1 { 0 } else { index }]
    }

    fn matrix(&self) -> Option<Numeric> {
        self.ty.numeric().filter(|numeric| numeric.is_matrix())
    }

    pub fn rows(&self) -> usize {
        self.ty.numeric().map_or(1, |numeric| numeric.rows.into())
    }

    pub fn row(&self, row: usize) -> Scalars {
        self.values.iter().copied().skip(row).step_by(self.rows()).collect()
    }
}

pub fn apply(builder: &mut Builder, operation: Operation, operands: &[Operand], result: &Type) -> Scalars {
    match operation {
        Operation::Negate => operands[0].values.iter().map(|&value| builder.neg(value)).collect(),
        Operation::Not => operands[0].values.iter().map(|&value| builder.not(value)).collect(),
        Operation::Binary(operator) => binary(builder, operator, &operands[0], &operands[1]),
        Operation::Construct => construct(builder, operands, result),
    }
}

pub fn binary(builder: &mut Builder, operator: Binary, left: &Operand, right: &Operand) -> Scalars {
    let has_matrix = left.matrix().or(right.matrix()).is_some();
    let (op, joint) = match operator {
        Binary::Mul if has_matrix && left.values.len() > 1 && right.values.len() > 1 => {
            return product(builder, left, right);
        }
        Binary::Greater => return binary(builder, Binary::Less, right, left),
        Binary::GreaterEqual => return binary(builder, Binary::LessEqual, right, left),
        Binary::Equal => (Alu::Equal, Some(Alu::And)),
        Binary::NotEqual => (Alu::NotEqual, Some(Alu::Or)),
        Binary::Add => (Alu::Add, None),
        Binary::Sub => (Alu::Sub, None),
        Binary::Mul => (Alu::Mul, None),
        Binary::Div => (Alu::Div, None),
        Binary::Rem => (Alu::Rem, None),
        Binary::ShiftLeft => (Alu::ShiftLeft, None),
        Binary::ShiftRight => (Alu::ShiftRight, None),
        Binary::And => (Alu::And, None),
        Binary::Or => (Alu::Or, None),
        Binary::Xor => (Alu::Xor, None),
        Binary::Less => (Alu::Less, None),
        Binary::LessEqual => (Alu::LessEqual, None),
    };
    let len = left.values.len().max(right.values.len());
    let part = |index: usize| {
        let mut second = right.component(index);
        if matches!(op, Alu::ShiftLeft | Alu::ShiftRight) && builder.type_of(second).words() == 2 {
            second = builder.alu(Alu::LowWord, &[second]);
        }
        builder.alu(op, &[left.component(index), second])
    };
    let parts: Scalars = (0..len).map(part).collect();
    match joint {
        Some(joint) => parts.into_iter().reduce(|total, part| builder.alu(joint, &[total, part])).into_iter().collect(),
        None => parts,
    }
}

/// The product of linear algebra. A vector is a row on the left and a column on the right.
fn product(builder: &mut Builder, left: &Operand, right: &Operand) -> Scalars {
    let rows: Vec<Scalars> = match left.matrix() {
        Some(_) => (0..left.rows()).map(|row| left.row(row)).collect(),
        None => vec![left.values.clone()],
    };
    let pairs = right.values.chunks(right.rows()).flat_map(|column| rows.iter().map(move |row| (row, column)));
    pairs.map(|(row, column)| builder.dot(row, column)).collect()
}

/// GLSL 4.60 §5.4.
fn construct(builder: &mut Builder, operands: &[Operand], result: &Type) -> Scalars {
    let given = operands.iter().flat_map(|operand| operand.values.iter().copied());
    if result.is_handle() && !operands[0].ty.is_handle() {
        return Scalars::from_slice(&[builder.alu_as(Alu::Join, &operands[0].values, Scalar::U64)]);
    }
    if result.numeric().is_some() && operands[0].ty.is_handle() {
        return super::home::to_words(builder, operands[0].values[0]);
    }
    let Some(numeric) = result.numeric() else { return given.collect() };
    let (first, rows) = (&operands[0], usize::from(numeric.rows));
    let is_from_scalar = operands.len() == 1 && first.values.len() == 1;
    let places = (0..numeric.components()).map(|index| (index / rows, index % rows));
    let values: Scalars = match first.matrix() {
        Some(source) if numeric.is_matrix() => {
            let from_source = |column: usize, row: usize| {
                (column < source.columns.into() && row < first.rows())
                    .then(|| first.values[column * first.rows() + row])
            };
            let mut identity =
                |column: usize, row: usize| builder.number(numeric.scalar, u8::from(column == row).into());
            places.map(|(column, row)| from_source(column, row).unwrap_or_else(|| identity(column, row))).collect()
        }
        _ if is_from_scalar => {
            let (value, zero) = (builder.convert(first.values[0], numeric.scalar), builder.constant(numeric.scalar, 0));
            places.map(|(column, row)| if column == row || !numeric.is_matrix() { value } else { zero }).collect()
        }
        _ => given.take(numeric.components()).collect(),
    };
    values.into_iter().map(|value| builder.convert(value, numeric.scalar)).collect()
}
