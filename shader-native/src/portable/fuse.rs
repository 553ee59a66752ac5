//! Joins instructions whose results have one reader, which spares a store and a load of each vector.

use crate::program::{Binary, Inst, Op, Program, Vector};

#[derive(Clone, Copy, PartialEq)]
pub enum Fused {
    /// `(a, b, c)`: the second of the first's result and `c`. Both are among [`FLOAT_PAIRS`], or [`INTEGER_PAIRS`].
    Pair(Binary, Binary),
    /// `(first, second, share)`
    Lerp,
    /// `(first, second, share, mask)`: the first wherever the mask is false.
    MaskedLerp,
    /// `(value, other)`: the other wherever the value is a NaN.
    NumberOr,
}

const FLOAT_PAIRS: [Binary; 5] =
    [Binary::FloatAdd, Binary::FloatSub, Binary::FloatMul, Binary::FloatMin, Binary::FloatMax];
const INTEGER_PAIRS: [Binary; 5] = [Binary::Add, Binary::Mul, Binary::Min, Binary::Max, Binary::And];

struct Fuser {
    /// One that has become part of a later one is gone.
    insts: Vec<Option<(Inst, Option<Fused>)>>,
    /// For each vector that is not uniform, and is set once and read once, where it is set.
    sources: Vec<Option<usize>>,
}

impl Fuser {
    /// The instruction that sets `vector`, if it can as well run at `position`.
    fn source(&self, vector: Vector, position: usize) -> Option<(usize, &Inst, Option<Fused>)> {
        let from = self.sources[vector.index()].filter(|&from| from < position)?;
        let (inst, fused) = self.insts[from].as_ref()?;
        let is_in_the_way = |(other, _): &(Inst, _)| {
            other.results.is_empty() || other.results.iter().any(|result| inst.args.contains(result))
        };
        (!self.insts[from + 1..position].iter().flatten().any(is_in_the_way)).then_some((from, inst, *fused))
    }

    fn binary(&self, vector: Vector, position: usize) -> Option<(usize, Binary, [Vector; 2])> {
        match self.source(vector, position)? {
            (from, Inst { op: Op::Binary(op), args, .. }, None) => Some((from, *op, [args[0], args[1]])),
            _ => None,
        }
    }

    fn absorb(&mut self, position: usize, parts: &[usize], fused: Fused, args: &[Vector]) -> Option<()> {
        parts.iter().for_each(|&part| self.insts[part] = None);
        let (inst, kind) = self.insts[position].as_mut()?;
        (inst.args, *kind) = (args.into(), Some(fused));
        Some(())
    }

    fn lerp(&mut self, position: usize, inst: &Inst) -> Option<()> {
        match (inst.op, &inst.args[..]) {
            (Op::Binary(Binary::FloatAdd), &[left, right]) => {
                [[left, right], [right, left]].into_iter().find_map(|[first, product]| {
                    let (scaled, Binary::FloatMul, [left, right]) = self.binary(product, position)? else {
                        return None;
                    };
                    [[left, right], [right, left]].into_iter().find_map(|[difference, share]| {
                        let (subtracted, op, [second, base]) = self.binary(difference, position)?;
                        ((op, base) == (Binary::FloatSub, first)).then_some(())?;
                        self.absorb(position, &[scaled, subtracted], Fused::Lerp, &[first, second, share])
                    })
                })
            }
            (Op::Select, &[mask, mixed, first]) => {
                let (from, lerp, Some(Fused::Lerp)) = self.source(mixed, position)? else { return None };
                let args = [lerp.args[0], lerp.args[1], lerp.args[2], mask];
                (args[0] == first).then_some(())?;
                self.absorb(position, &[from], Fused::MaskedLerp, &args)
            }
            _ => None,
        }
    }

    fn number_or(&mut self, position: usize, inst: &Inst) -> Option<()> {
        let (Op::Select, &[mask, value, other]) = (inst.op, &inst.args[..]) else { return None };
        let (from, op, args) = self.binary(mask, position)?;
        ((op, args) == (Binary::FloatEqual, [value; 2])).then_some(())?;
        self.absorb(position, &[from], Fused::NumberOr, &[value, other])
    }

    fn pair(&mut self, position: usize, inst: &Inst) -> Option<()> {
        let (Op::Binary(second), &[left, right]) = (inst.op, &inst.args[..]) else { return None };
        let family = [FLOAT_PAIRS, INTEGER_PAIRS].into_iter().find(|family| family.contains(&second))?;
        let commutes = !matches!(second, Binary::FloatSub | Binary::FloatMin | Binary::FloatMax);
        [[left, right], [right, left]].into_iter().take(1 + usize::from(commutes)).find_map(|[inner, last]| {
            let (from, first, [a, b]) = self.binary(inner, position).filter(|found| family.contains(&found.1))?;
            self.absorb(position, &[from], Fused::Pair(first, second), &[a, b, last])
        })
    }
}

/// Gives what each of the instructions that remain now stands for, if not for itself.
pub fn fuse(program: &mut Program) -> Vec<Option<Fused>> {
    let (mut sources, mut mentions) = (vec![None; program.vectors.len()], vec![0; program.vectors.len()]);
    for (position, inst) in program.insts.iter().enumerate() {
        inst.args.iter().chain(&inst.results).for_each(|vector| mentions[vector.index()] += 1);
        inst.results
            .iter()
            .filter(|&&result| !program.info(result).is_uniform)
            .for_each(|result| sources[result.index()] = Some(position));
    }
    let sources =
        sources.into_iter().zip(mentions).map(|(source, mentions)| source.filter(|_| mentions == 2)).collect();
    let mut fuser = Fuser { insts: program.insts.drain(..).map(|inst| Some((inst, None))).collect(), sources };
    for rule in [Fuser::lerp, Fuser::number_or, Fuser::pair] {
        for position in 0..fuser.insts.len() {
            if let Some((inst, None)) = fuser.insts[position].clone() {
                rule(&mut fuser, position, &inst);
            }
        }
    }
    let kinds;
    (program.insts, kinds) = fuser.insts.into_iter().flatten().unzip();
    kinds
}
