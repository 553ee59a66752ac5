//! Expands the short signatures of the function table.
//!
//! A signature reads `result(parameter,…)`, with `&` before an `out` parameter. A type is its own name, or a letter:
//!
//! | Letter | Type |
//! | --- | --- |
//! | `t` | the scalar that the row is being expanded for |
//! | `T`, `V` | one to four of them, or two to four |
//! | `B`, `I`, `U`, `F` | as many `bool`, `int`, `uint` or `float` |
//! | `L`, `W`, `D` | as many `int64_t`, `uint64_t` or `double` |
//! | `M`, `S` | any matrix, or a square one |
//! | `N`, `C`, `R` | that matrix's transpose, column or row |

use super::{Body, Demand, Intrinsic, Overload, Table};
use crate::language::Gate;
use crate::qualifiers::{Qualifiers, Storage};
use crate::tree::Parameter;
use crate::types::{Numeric, Scalar, Type, builtin_type};

/// The scalars that a row is expanded for, each with its gate.
pub type Family = &'static [(Scalar, Gate)];

pub fn parameter(ty: Type, storage: Storage) -> Parameter {
    Parameter { ty, qualifiers: Qualifiers::of(storage) }
}

fn expand(word: &str, shape: Numeric) -> Type {
    let Numeric { scalar, columns, rows } = shape;
    match word {
        "t" => Type::vector(scalar, 1),
        "T" | "V" | "C" => Type::vector(scalar, rows),
        "R" => Type::vector(scalar, columns),
        "B" => Type::vector(Scalar::Bool, rows),
        "I" => Type::vector(Scalar::I32, rows),
        "U" => Type::vector(Scalar::U32, rows),
        "F" => Type::vector(Scalar::F32, rows),
        "L" => Type::vector(Scalar::I64, rows),
        "W" => Type::vector(Scalar::U64, rows),
        "D" => Type::vector(Scalar::F64, rows),
        "M" | "S" => Type::Numeric(shape),
        "N" => Type::Numeric(Numeric { scalar, columns: rows, rows: columns }),
        name => builtin_type(name).map_or(Type::Void, |row| row.0.clone()),
    }
}

/// The columns and rows that a signature's letters range over.
fn shapes(signature: &str) -> impl Iterator<Item = (u8, u8)> {
    let all = (1..=4).flat_map(|columns| (1..=4).map(move |rows| (columns, rows)));
    all.filter(move |&(columns, rows)| match signature {
        _ if signature.contains('S') => columns > 1 && columns == rows,
        _ if signature.contains('M') => columns > 1 && rows > 1,
        _ if signature.contains('V') => columns == 1 && rows > 1,
        _ => columns == 1 && (rows == 1 || signature.contains('T')),
    })
}

fn demands(body: Body, parameters: &[Parameter]) -> Vec<(usize, Demand)> {
    let demand = match body {
        Body::Intrinsic(Intrinsic::EmitVertex | Intrinsic::EndPrimitive) if !parameters.is_empty() => Demand::Stream,
        Body::Intrinsic(
            Intrinsic::InterpolateAtCentroid | Intrinsic::InterpolateAtOffset | Intrinsic::InterpolateAtSample,
        ) => Demand::Input,
        Body::Intrinsic(Intrinsic::Atomic(_)) => Demand::Memory,
        Body::Intrinsic(Intrinsic::Barrier) => Demand::UniformFlow,
        _ => return Vec::new(),
    };
    vec![(0, demand)]
}

impl Table {
    /// Adds every form of `signatures`, which spaces separate, under each of `names`.
    pub(super) fn add_row(&mut self, names: &str, signatures: &str, family: &[(Scalar, Gate)], body: Body) {
        let is_atomic = matches!(body, Body::Intrinsic(Intrinsic::Atomic(_)));
        for (name, signature) in names.split(' ').flat_map(|name| signatures.split(' ').map(move |one| (name, one))) {
            let words: Vec<&str> = signature.split(['(', ',', ')']).filter(|word| !word.is_empty()).collect();
            for (&(scalar, gate), (columns, rows)) in
                family.iter().flat_map(|row| shapes(signature).map(move |shape| (row, shape)))
            {
                let shape = Numeric { scalar, columns, rows };
                let parameters: Vec<Parameter> = (words[1..].iter())
                    .map(|word| match word.strip_prefix('&') {
                        Some(word) => {
                            parameter(expand(word, shape), if is_atomic { Storage::InOut } else { Storage::Out })
                        }
                        None => parameter(expand(word, shape), Storage::In),
                    })
                    .collect();
                let demands = demands(body, &parameters);
                self.add(name, Overload { parameters, result: expand(words[0], shape), gate, demands, body });
            }
        }
    }
}
