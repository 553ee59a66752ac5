//! Repeats each instruction for every vector of a strip. What is uniform is computed once.

use crate::program::{Address, ArrayAddress, Inst, Op, Pixels, Program, Vector};

/// Takes the program's instructions in their final order. Each of the `copies` vectors has so many `lanes`.
pub fn unroll(program: &Program, ordered: &[&Inst], copies: u32, lanes: u32) -> Program {
    let bytes = lanes * size_of::<u32>() as u32;
    let moved = |address: Address, copy: u32| match address {
        Address::Register(offset) => Address::Register(offset + copy * bytes),
        _ => address,
    };
    let mut unrolled = Program::default();
    (unrolled.labels, unrolled.own_elements) = (program.labels, program.own_elements);
    for info in &program.vectors {
        for copy in 0..copies {
            let mut info = *info;
            info.home = info.home.map(|home| moved(home, copy));
            unrolled.add_vector(info);
        }
    }
    let is_uniform = |vector: &Vector| program.info(*vector).is_uniform;
    let of = |vector: &Vector, copy: u32| Vector(vector.0 * copies + if is_uniform(vector) { 0 } else { copy });
    let array_of = |array: ArrayAddress, copy: u32| match array.is_own {
        true => {
            let (offset, stride_shift) = ((array.offset * copies + copy) * bytes, (copies * bytes).ilog2() as u8);
            ArrayAddress { offset, stride_shift, ..array }
        }
        false => ArrayAddress { offset: array.offset + copy * bytes, ..array },
    };
    for &Inst { op, ref args, ref results } in ordered.iter().copied() {
        if op.is_control() {
            let masks = if args.iter().all(is_uniform) { 1 } else { copies };
            let args = args.iter().flat_map(|arg| (0..masks).map(move |copy| of(arg, copy))).collect();
            unrolled.insts.push(Inst { op, args, results: results.clone() });
            continue;
        }
        let is_shared = results.first().is_some_and(is_uniform) || matches!(op, Op::ClearArrays(_));
        for copy in 0..if is_shared { 1 } else { copies } {
            let op = match op {
                Op::LoadMask(offset) => Op::LoadMask(offset + copy * lanes),
                Op::Store(address) => Op::Store(moved(address, copy)),
                Op::LoadElement(array, indexing) => Op::LoadElement(array_of(array, copy), indexing),
                Op::StoreElement(array, indexing) => Op::StoreElement(array_of(array, copy), indexing),
                Op::LoadPixels(plane, pixels) => {
                    Op::LoadPixels(plane, Pixels { quad: (copy * lanes / 4) as u8, ..pixels })
                }
                Op::FlipPixels(plane, pixels) => {
                    Op::FlipPixels(plane, Pixels { quad: (copy * lanes / 4) as u8, ..pixels })
                }
                Op::ClearArrays(elements) => Op::ClearArrays(elements * copies),
                _ => op,
            };
            let [args, results] =
                [args, results].map(|vectors| vectors.iter().map(|vector| of(vector, copy)).collect());
            unrolled.insts.push(Inst { op, args, results });
        }
    }
    unrolled
}
