//! Hands the outputs of each primitive's vertices back to the caller, before clipping.

use shader_vm::Machine;

use super::{Scratch, Words};
use crate::snapshot::Piece;

/// A run of whole primitives.
#[derive(Debug, Default)]
pub struct Captured {
    pub primitives: usize,
    /// The program's `kept` outputs, for each corner of each primitive in turn.
    pub words: Vec<u32>,
}

pub fn capture(piece: &Piece, Scratch { assembly, shaded, .. }: &mut Scratch, machine: &mut Machine) -> Captured {
    let (kept, mut varyings, mut words) = (&piece.snapshot.pipeline.program.kept, Vec::<Words>::new(), Vec::new());
    assembly.fill(piece, false);
    if !kept.is_empty() && !shaded.fill(piece, assembly, machine, &mut varyings) {
        return Captured::default();
    }
    for &vertex in assembly.corners.iter().filter(|_| !kept.is_empty()) {
        let outputs = varyings[shaded.row(vertex) as usize..].as_flattened();
        words.extend(kept.iter().map(|&word| outputs[word]));
    }
    Captured { primitives: assembly.corners.len() / piece.draw.topology.corners(), words }
}
