//! Operations on values that are the same for all lanes.

use lanes::Shared;
use shader_ir::{Alu, TextureOp, evaluate};
use smallvec::SmallVec;
use texel::Texture;

use crate::Bindings;
use crate::code::{Scalar, ScalarOp};

pub fn run(ops: &[ScalarOp], scalars: &mut [u32], bindings: &Bindings<'_>) {
    for op in ops {
        match *op {
            ScalarOp::Constants { bank, word, len, result } => {
                let words = bindings.constants.get(bank).and_then(|bank| bank.get(word..)).unwrap_or_default();
                scalars[result..result + len].iter_mut().zip(words).for_each(|(target, &word)| *target = word);
            }
            ScalarOp::Alu { op, from, to, args, result } => {
                // An argument that is read wider than it is gets cut down again by the operation.
                let is_wide = from.words() == 2 || (op == Alu::Select && to.words() == 2);
                let read = |scalar: Scalar, is_wide: bool| {
                    let high = if is_wide { scalars.get(scalar + 1).copied().unwrap_or(0) } else { 0 };
                    u64::from(scalars[scalar]) | u64::from(high) << 32
                };
                let bits = evaluate(
                    op,
                    from,
                    to,
                    [read(args[0], from.words() == 2), read(args[1], is_wide), read(args[2], is_wide)],
                );
                scalars[result] = bits as u32;
                if to.words() == 2 {
                    scalars[result + 1] = (bits >> 32) as u32;
                }
            }
            ScalarOp::Add { args: [a, b], result } => scalars[result] = scalars[a].wrapping_add(scalars[b]),
            ScalarOp::Less { args: [a, b], or_equal, result } => {
                let is_less =
                    scalars[a].cast_signed() < scalars[b].cast_signed() || (or_equal && scalars[a] == scalars[b]);
                scalars[result] = 0u32.wrapping_sub(is_less.into());
            }
            ScalarOp::Copy { source, result } => scalars[result] = scalars[source],
            ScalarOp::LoadMemory { space, index, offset, len, result } => {
                let (words, first) =
                    (Shared::cast::<u32>(bindings.bytes(space, scalars[index])), scalars[offset] as usize / 4);
                (0..len).for_each(|word| scalars[result + word] = words.get(first + word).map_or(0, Shared::get));
            }
            ScalarOp::MemorySize { space, index, result } => {
                scalars[result] = bindings.bytes(space, scalars[index]).len() as u32
            }
            ScalarOp::LoadTable { ref table, index, result } => {
                scalars[result] = table.get(scalars[index] as usize).copied().unwrap_or(0);
            }
            ScalarOp::Texture { op, ref args, result } => query_texture(op, args, result, scalars, bindings),
        }
    }
}

#[inline(never)]
fn query_texture(op: TextureOp, args: &[Scalar], result: Scalar, scalars: &mut [u32], bindings: &Bindings<'_>) {
    let words: SmallVec<[u32; 8]> = args.iter().map(|&arg| scalars[arg]).collect();
    let found = match bindings.resources.texture(words[0]) {
        Some(texture) => texture.query(op, &words),
        None => Texture::incomplete().query(op, &words),
    };
    scalars[result..result + found.len()].copy_from_slice(&found);
}
