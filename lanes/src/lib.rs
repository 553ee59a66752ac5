//! Sixteen-lane vectors that give the same bits on every CPU.
