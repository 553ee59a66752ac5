//! What an instruction does.

use serde::{Deserialize, Serialize};

use crate::{Alu, Array, Interpolation, Sampling, Slot, System, TextureOp, TextureShape, Var};

/// Memory that is addressed in bytes, and read and written in aligned 32-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Space {
    /// Read-only words that come with each draw. The index is one of the banks below.
    Constants,
    /// The index is a position in the stage's list of uniform buffers.
    Uniform,
    /// The index is a position in the stage's list of storage buffers, which also hold atomic counters.
    Storage,
    /// A work group's shared memory. The index is zero.
    Shared,
}

impl Space {
    /// The bank of a program's own uniforms or parameters.
    pub const PROGRAM_BANK: u32 = 0;
    /// The bank of values taken from the context's state.
    pub const STATE_BANK: u32 = 1;
    pub const BANKS: usize = 2;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Atomic {
    Add,
    Min,
    Max,
    And,
    Or,
    Xor,
    Exchange,
    /// Takes the value to compare with, before the new one.
    CompareExchange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Derivative {
    X,
    Y,
    CoarseX,
    CoarseY,
}

/// Each variant's docs give its `(arguments) -> results`. Indices and offsets are 32-bit integers. Whatever crosses
/// the shader's boundary is `F32`, `I32` or `U32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Alu(Alu),
    /// `() -> value`
    Load(Var),
    /// `(value)`
    Store(Var),
    /// `(index) -> value`
    LoadElement(Array),
    /// `(index, value)`
    StoreElement(Array),

    /// `() -> value`
    System(System),
    /// `() -> word`, in a vertex shader.
    Attribute {
        location: u8,
        component: u8,
    },
    /// `() -> word`, in a fragment shader.
    Varying {
        slot: Slot,
        interpolation: Interpolation,
        sampling: Sampling,
    },
    /// `(vertex, index) -> word`: slot `first + index` of an input vertex or patch, where `index < len`.
    VertexInput {
        first: Slot,
        len: u16,
    },
    /// `(word)`. In a geometry shader it sets a word of the next vertex to be emitted. In other stages it stands in
    /// the outermost block, once for each slot.
    Output(Slot),
    /// `(vertex, index) -> word`: as `VertexInput`, from a control shader's output patch.
    LoadPatchOutput {
        first: Slot,
        len: u16,
    },
    /// `(vertex, index, word)`
    StorePatchOutput {
        first: Slot,
        len: u16,
    },
    /// A front end gives it no arguments. The pipeline replaces `Output`s with arguments when it links stages.
    EmitVertex {
        stream: u8,
    },
    EndPrimitive {
        stream: u8,
    },
    /// `(condition)`: drops the fragment. It goes on running, without effects, for its neighbours' derivatives.
    Discard,
    /// `(value) -> value`
    Derivative(Derivative),

    /// `(index, offset) -> word`. Only [`crate::passes::widen_accesses`] gives it more results.
    LoadMemory(Space),
    /// `(index, offset, word)`, or four words after that same pass.
    StoreMemory(Space),
    /// `(index, offset, operands…) -> old word`
    AtomicMemory(Space, Atomic),
    /// `(index) -> bytes`
    MemorySize(Space),
    /// Waits for the other invocations of the work group or patch.
    Barrier,
    /// `() -> (low word, high word)` of a time that rises with each reading.
    Clock,

    /// `(texture, …) -> four words`; see [`crate::TextureArgs`].
    Texture(TextureOp),
    /// `(image, x, y, z, sample) -> four words`. The coordinates are in GLSL's order, and unused ones are zero.
    LoadImage(TextureShape),
    /// `(image, x, y, z, sample, four words)`
    StoreImage(TextureShape),
    /// `(image, x, y, z, sample, operands…) -> old word`
    AtomicImage(TextureShape, Atomic),
    /// `(image) -> four words`: what GLSL's `imageSize` gives, and the number of samples in the last.
    ImageSize(TextureShape),

    /// `(condition, source line, three words that name the invocation)`: tells the host of something that the language
    /// leaves undefined. The condition is a truth or a word. A helper or a discarded fragment tells nothing.
    Report(Undefined),
    /// `(source line, three words that name the invocation, texture)`: where the next lookup in that texture stands, or
    /// with no texture the next reads of a storage buffer or an image. Only the host can tell if they are at fault.
    Locate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Undefined {
    IndexOutsideArray,
    AccessOutsideBuffer,
    /// What was read from a variable before it was written has come to matter.
    Uninitialized,
    NanInColor,
    NanInDepth,
}

impl Op {
    /// Whether equal arguments always give equal results within an invocation, and nothing else happens.
    pub fn is_pure(self) -> bool {
        matches!(
            self,
            Self::Alu(_)
                | Self::System(_)
                | Self::Attribute { .. }
                | Self::Varying { .. }
                | Self::VertexInput { .. }
                | Self::Derivative(_)
                | Self::LoadMemory(Space::Constants | Space::Uniform)
                | Self::MemorySize(_)
                | Self::Texture(_)
                | Self::ImageSize(_)
        )
    }

    /// Whether the pipeline gives its result before the shader starts.
    pub fn is_input(self) -> bool {
        match self {
            Self::Varying { sampling, .. } => !matches!(sampling, Sampling::Offset | Sampling::AtSample),
            _ => matches!(self, Self::System(_) | Self::Attribute { .. }),
        }
    }

    /// Whether it changes anything outside the invocation's own variables.
    pub fn has_effect(self) -> bool {
        self.writes_memory()
            || matches!(
                self,
                Self::Output(_)
                    | Self::StorePatchOutput { .. }
                    | Self::EmitVertex { .. }
                    | Self::EndPrimitive { .. }
                    | Self::Discard
                    | Self::Barrier
                    | Self::Clock
                    | Self::Report(_)
                    | Self::Locate
            )
    }

    pub fn writes_memory(self) -> bool {
        matches!(self, Self::StoreMemory(_) | Self::AtomicMemory(..) | Self::StoreImage(_) | Self::AtomicImage(..))
    }
}
