//! A linked program: the IR of its stages, and what the API can ask about it.

use shader_ir::{Slot, Stage, StateVector};

use crate::{BasicType, Numeric, TextureType};

#[derive(Debug, Default)]
pub struct Program {
    /// In the order of the pipeline.
    pub stages: Vec<LinkedStage>,
    /// The first contents of `Space::PROGRAM_BANK`, which all stages share. A `bool` is 0 or 1.
    pub uniform_words: Vec<u32>,
    pub uniforms: Vec<Uniform>,
    /// For each uniform location, a position in `uniforms` and an element of that uniform.
    pub locations: Vec<Option<(u32, u32)>>,
    pub uniform_blocks: Vec<Block>,
    pub storage_blocks: Vec<Block>,
    /// The active vertex inputs.
    pub attributes: Vec<InterfaceVariable>,
    /// The fragment outputs that the shader declares.
    pub outputs: Vec<InterfaceVariable>,
    /// What transform feedback records.
    pub captures: Vec<Capture>,
}

#[derive(Debug)]
pub struct LinkedStage {
    pub shader: shader_ir::Shader,
    /// The contents of `Space::STATE_BANK`.
    pub state: Vec<StateVector>,
    /// Whether the first fragment colour is meant for every draw buffer, as `gl_FragColor` is.
    pub broadcasts_color: bool,
    pub textures: Vec<UnitUse>,
    pub images: Vec<UnitUse>,
    /// Positions in [`Program::uniform_blocks`].
    pub uniform_buffers: Vec<u32>,
    pub storage_buffers: Vec<StorageUse>,
}

/// A texture or an image that a stage uses.
#[derive(Clone, Copy, Debug)]
pub struct UnitUse {
    /// The uniform word that holds the number of its unit.
    pub word: u32,
    pub ty: TextureType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageUse {
    /// A position in [`Program::storage_blocks`].
    Block(u32),
    /// The binding of an atomic counter buffer.
    Counters(u32),
}

/// A set of stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageSet(pub(crate) u8);

impl StageSet {
    pub fn contains(self, stage: Stage) -> bool {
        self.0 & crate::language::stage_bit(stage) != 0
    }
}

/// An active uniform: one value of a basic type, or an array of them.
#[derive(Clone, Debug)]
pub struct Uniform {
    /// Without the `[0]` of an array.
    pub name: String,
    pub ty: BasicType,
    pub array_len: Option<u32>,
    pub storage: UniformStorage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformStorage {
    /// Its elements follow each other from `word` on, and so do their locations.
    Default {
        word: u32,
        location: u32,
    },
    /// In bytes. A stride that does not apply is zero.
    Block {
        block: u32,
        offset: u32,
        array_stride: u32,
        matrix_stride: u32,
        row_major: bool,
    },
    Counter {
        binding: u32,
        offset: u32,
    },
    /// A value of the context's state.
    BuiltIn,
}

/// A uniform or storage block, or one element of an array of them.
#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    /// Its binding when the program is linked.
    pub binding: u32,
    pub bytes: u32,
    /// The positions of a uniform block's members in [`Program::uniforms`].
    pub members: std::ops::Range<u32>,
    pub stages: StageSet,
}

#[derive(Clone, Debug)]
pub struct InterfaceVariable {
    pub name: String,
    pub ty: Numeric,
    pub array_len: Option<u32>,
    /// A built-in variable has none.
    pub location: Option<u32>,
    /// Of a fragment output: which input of blending it is.
    pub index: u32,
}

/// One of the names given to `glTransformFeedbackVaryings`.
#[derive(Clone, Debug)]
pub struct Capture {
    pub name: String,
    /// `gl_NextBuffer` and `gl_SkipComponents` have none.
    pub ty: Option<Numeric>,
    /// The number of elements, or of skipped components.
    pub len: u32,
    pub buffer: u32,
    pub stream: u32,
    /// The words that it adds to each vertex in its buffer. `None` leaves a word as it is.
    pub words: Vec<Option<Slot>>,
}
