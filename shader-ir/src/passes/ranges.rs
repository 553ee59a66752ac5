//! Bounds the integers that indices are made of.

use crate::{Alu, Op, Shader, Type};

const ANY: [u32; 2] = [0, u32::MAX];

/// For each value, the least and the most that its bits can be as an unsigned 32-bit number.
pub fn ranges(shader: &Shader) -> Vec<[u32; 2]> {
    let is_integer = |ty: Type| matches!(ty, Type::I32 | Type::U32);
    let of_constant = |info: &crate::shader::ValueInfo| info.constant.filter(|_| is_integer(info.ty));
    let mut ranges: Vec<_> =
        shader.values.iter().map(|info| of_constant(info).map_or(ANY, |bits| [bits as u32; 2])).collect();
    shader.for_each_inst(|inst| {
        let (Op::Alu(op), &[result]) = (inst.op, &inst.results[..]) else { return };
        let (ty, range) =
            (shader.type_of(result), |arg: usize| inst.args.get(arg).map_or(ANY, |arg| ranges[arg.index()]));
        let (a, b) = (range(0), range(1));
        let found = match op {
            _ if !is_integer(ty) || !is_integer(shader.type_of(inst.args[0])) => None,
            Alu::Bitcast | Alu::Convert => Some(a),
            Alu::Add => a[1].checked_add(b[1]).map(|most| [a[0] + b[0], most]),
            Alu::Mul => a[1].checked_mul(b[1]).map(|most| [a[0] * b[0], most]),
            Alu::And => Some([0, a[1].min(b[1])]),
            Alu::Min if ty == Type::U32 => Some([a[0].min(b[0]), a[1].min(b[1])]),
            _ => None,
        };
        ranges[result.index()] = found.unwrap_or(ANY);
    });
    ranges
}
