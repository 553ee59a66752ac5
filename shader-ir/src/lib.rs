//! The shader IR that GLSL, SPIR-V, ARB programs and fixed function all become.
//!
//! # Meaning
//!
//! A [`Shader`] is one function, with every call inlined, that describes a single invocation.
//!
//! - A [`Value`] is a scalar that is assigned once. It may be used after its definition, in the same block or in
//!   one nested in it. Constants belong to no block and may be used anywhere.
//! - A [`Var`] is a mutable scalar, and the only way to carry a result out of a block. An [`Array`] is a row of
//!   them that takes a computed index. Both start as zero.
//! - Control flow is structured. [`Stmt::Break`] leaves an enclosing [`Stmt::Scope`] or [`Stmt::Loop`], which is
//!   enough for `break`, `continue`, `return` and `switch`.
//! - Nothing is undefined. Every [`Alu`] operation has one result for every input, a load out of bounds gives zero,
//!   and a store out of bounds does nothing.
//! - Floating-point operations round one by one and are never fused or reordered, so results are `precise` and
//!   `invariant` without being asked to be.
//! - Arithmetic takes and gives subnormal numbers as zero, whether it is folded or run. Moves, `Neg` and `Abs` keep them.
//! - The sign and payload of a NaN that arithmetic gives are open, until [`passes::canonicalize_nans`] settles them.
#![forbid(unsafe_code)]

mod alu;
mod builder;
mod eval;
mod interface;
pub mod link;
mod op;
pub mod passes;
mod print;
mod shader;
mod state;
mod texture;
mod validate;

pub use alu::Alu;
pub use builder::Builder;
pub use eval::evaluate;
pub use interface::{Interpolation, Layout, Primitive, Sampling, Slot, Spacing, Stage, System, attribute};
pub use op::{Atomic, Derivative, Op, Space, Undefined};
pub use shader::{Array, ArrayInfo, Block, Inst, Label, Shader, Stmt, Type, Value, Var};
pub use state::{LightProperty, MaterialProperty, MatrixName, StateVector};
pub use texture::{Dimension, Lookup, TextureArgs, TextureOp, TextureShape};
pub use validate::validate;
