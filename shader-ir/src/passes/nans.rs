//! Makes a NaN's bits the same on every CPU and in every tier.
//!
//! The rule: a NaN that arithmetic gives has no sign and no payload, and one that is only moved keeps its bits, since
//! programs pack data in floats. It costs nothing until the bits can be seen. So a value is made canonical where it
//! leaves the shader or is taken for an integer, or else where it is about to be mixed with values that were moved.

use smallvec::SmallVec;

use super::{Rewrite, rewrite};
use crate::{Alu, Inst, Interpolation, Op, Shader, Slot, Type, Value};

/// Values, variables and arrays, numbered in that order.
struct Nodes {
    first_var: usize,
    first_array: usize,
}

impl Nodes {
    /// For an instruction that passes a float on as it is, or with another sign: where to, and where from.
    fn carried(&self, inst: &Inst) -> Option<(usize, SmallVec<[usize; 2]>)> {
        let args = |first: usize| inst.args[first..].iter().map(|arg| arg.index()).collect();
        let result = || inst.results[0].index();
        Some(match inst.op {
            Op::Alu(Alu::Select) => (result(), args(1)),
            Op::Alu(Alu::Neg | Alu::Abs) => (result(), args(0)),
            Op::Load(var) => (result(), smallvec::smallvec![self.first_var + var.index()]),
            Op::Store(var) => (self.first_var + var.index(), args(0)),
            Op::LoadElement(array) => (result(), smallvec::smallvec![self.first_array + array.index()]),
            Op::StoreElement(array) => (self.first_array + array.index(), args(1)),
            _ => return None,
        })
    }
}

fn is_nan(ty: Type, bits: u64) -> bool {
    (ty == Type::F32 && f32::from_bits(bits as u32).is_nan()) || (ty == Type::F64 && f64::from_bits(bits).is_nan())
}

/// Whether a NaN that the instruction gives is arithmetic's, or nothing if it can give none.
fn computes_nan(shader: &Shader, inst: &Inst) -> Option<bool> {
    let is_number = |&arg: &Value| shader.constant(arg).is_some_and(|bits| !is_nan(shader.type_of(arg), bits));
    match inst.op {
        Op::Alu(Alu::Saturate | Alu::Exp2 | Alu::Pow | Alu::Sin | Alu::Cos) => None,
        Op::Alu(Alu::Min | Alu::Max) if inst.args.iter().any(is_number) => None,
        Op::Alu(Alu::Convert) if !shader.type_of(inst.args[0]).is_float() => None,
        Op::Alu(Alu::Bitcast | Alu::Join | Alu::UnpackHalf | Alu::Canonicalize) => Some(false),
        Op::Varying { interpolation, .. } => Some(interpolation != Interpolation::Flat),
        op => Some(matches!(op, Op::Alu(_) | Op::Derivative(_))),
    }
}

/// Marks all that the edges lead to from the `seeds`, among the nodes that `may_enter`.
fn spread(mut seeds: Vec<usize>, edges: &mut [(usize, usize)], may_enter: &[bool]) -> Vec<bool> {
    edges.sort_unstable();
    let mut is_marked = vec![false; may_enter.len()];
    while let Some(node) = seeds.pop() {
        if may_enter[node] && !std::mem::replace(&mut is_marked[node], true) {
            let leaving = edges[edges.partition_point(|edge| edge.0 < node)..].iter().take_while(|edge| edge.0 == node);
            seeds.extend(leaving.map(|edge| edge.1));
        }
    }
    is_marked
}

/// `is_kept` says which outputs reach memory or another shader as they are.
pub fn canonicalize_nans(shader: Shader, is_kept: impl Fn(Slot) -> bool) -> Shader {
    let shows_bits = |op: Op| match op {
        Op::Output(slot) => is_kept(slot),
        Op::Alu(op) => matches!(op, Alu::Bitcast | Alu::LowWord | Alu::HighWord | Alu::PackHalf),
        _ => op.writes_memory() || matches!(op, Op::StorePatchOutput { .. }),
    };
    let mut seen = Vec::new();
    shader.for_each_inst(|inst| {
        let floats = inst.args.iter().filter(|&&arg| shows_bits(inst.op) && shader.type_of(arg).is_float());
        seen.extend(floats.map(|arg| arg.index()));
    });
    if seen.is_empty() {
        return shader;
    }

    let nodes = Nodes { first_var: shader.values.len(), first_array: shader.values.len() + shader.vars.len() };
    let (mut edges, mut computing) = (Vec::new(), Vec::new());
    let constants = shader.values.iter().map(|info| info.constant.is_some_and(|bits| is_nan(info.ty, bits)));
    let tables = shader.arrays.iter().map(|info| info.table.is_some());
    let given = constants.chain(shader.vars.iter().map(|_| false)).chain(tables);
    let mut moving: Vec<_> = given.enumerate().filter_map(|(node, may_be_nan)| may_be_nan.then_some(node)).collect();
    shader.for_each_inst(|inst| match nodes.carried(inst) {
        Some((target, sources)) => edges.extend(sources.iter().map(|&source| (source, target))),
        None => {
            let floats = inst.results.iter().filter(|&&result| shader.type_of(result).is_float());
            if let Some(computes) = computes_nan(&shader, inst) {
                if computes { &mut computing } else { &mut moving }.extend(floats.map(|result| result.index()));
            }
        }
    });
    let all = vec![true; nodes.first_array + shader.arrays.len()];
    let [is_computed, is_moved] = [computing, moving].map(|seeds| spread(seeds, &mut edges, &all));
    let is_mixed: Vec<_> = is_computed.iter().zip(&is_moved).map(|(computed, moved)| computed & moved).collect();
    edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
    let is_mixed_and_seen = spread(seen, &mut edges, &is_mixed);

    rewrite(shader, |builder, inst| {
        let needs_it = |arg: &Value| is_computed[arg.index()] && !is_moved[arg.index()];
        let is_seen = shows_bits(inst.op) || nodes.carried(inst).is_some_and(|(target, _)| is_mixed_and_seen[target]);
        if !is_seen || !inst.args.iter().any(needs_it) {
            return Rewrite::Keep;
        }
        let canonical = |arg: &Value| if needs_it(arg) { builder.alu(Alu::Canonicalize, &[*arg]) } else { *arg };
        Rewrite::Take(inst.args.iter().map(canonical).collect())
    })
}
