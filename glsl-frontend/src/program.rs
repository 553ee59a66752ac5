//! A linked program: the IR of its stages, and what the API can ask about it.

use serde::{Deserialize, Serialize};
use shader_ir::{Slot, Stage, StateVector};

use crate::bounds::on_large_stack;
use crate::{BasicType, TextureType};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    /// In the order of the pipeline.
    pub stages: Vec<LinkedStage>,
    /// The first contents of `Space::PROGRAM_BANK`, which all stages share. A `bool` is 0 or 1. If the local
    /// size is variable, and so zero in the stage's layout, each dispatch must put it in the first three words.
    pub uniform_words: Vec<u32>,
    pub uniforms: Vec<Uniform>,
    /// For each uniform location, a position in `uniforms` and an element of that uniform.
    pub locations: Vec<Option<(u32, u32)>>,
    /// The explicit locations of uniforms that are not active.
    pub inactive_locations: Vec<std::ops::Range<u32>>,
    pub buffer_variables: Vec<Uniform>,
    pub uniform_blocks: Vec<Block>,
    pub storage_blocks: Vec<Block>,
    pub counter_buffers: Vec<Block>,
    /// Of the first stage.
    pub inputs: Vec<InterfaceVariable>,
    /// Of the last stage.
    pub outputs: Vec<InterfaceVariable>,
    /// Of a separable program in GLSL ES: a hash for each input that it declares, and for each output. In an ES
    /// pipeline, one program's outputs must equal the next one's inputs.
    pub signatures: Option<[Vec<u64>; 2]>,
    /// What transform feedback records, by name.
    pub captures: Vec<Capture>,
    /// The same, by the place where it goes.
    pub feedback_buffers: Vec<FeedbackBuffer>,
    pub subroutines: [Subroutines; Stage::COUNT],
    /// The vertex shader's `num_views`.
    pub views: Option<u32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct LinkedStage {
    pub shader: shader_ir::Shader,
    /// The contents of `Space::STATE_BANK`.
    pub state: Vec<StateVector>,
    pub legacy: LegacyRules,
    pub textures: Vec<UnitUse>,
    pub images: Vec<UnitUse>,
    /// If the stage can use handles: the position of slot zero in its list of textures, and in that of images.
    pub first_slots: Option<[u32; 2]>,
    /// Positions in [`Program::uniform_blocks`].
    pub uniform_buffers: Vec<u32>,
    pub storage_buffers: Vec<StorageUse>,
}

/// How a stage's text changes what the context's legacy state does to it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LegacyRules {
    /// The first fragment colour is meant for every draw buffer, as `gl_FragColor` is.
    pub broadcasts_color: bool,
    /// A bit for `gl_Color` and one for `gl_SecondaryColor`, if its interpolation qualifier overrides the shade model.
    pub qualified_colors: u8,
    /// GLSL 1.30 §7.1: without a clip vertex, the clip planes apply to `gl_Position` as they are.
    pub clips_position_directly: bool,
    /// GL 4.6 §11.1.3.5: a shadow lookup gives one float, which no depth texture mode may move to alpha.
    pub has_scalar_shadows: bool,
}

/// A texture or an image that a stage uses.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct UnitUse {
    /// The uniform word that holds the number of its unit, unless the next word is not zero.
    pub word: u32,
    pub ty: TextureType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StorageUse {
    /// A position in [`Program::storage_blocks`].
    Block(u32),
    /// The binding of an atomic counter buffer.
    Counters(u32),
}

/// A set of stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StageSet(pub(crate) u8);

impl StageSet {
    pub fn of(stage: Stage) -> Self {
        Self(crate::language::stage_bit(stage))
    }
    pub fn contains(self, stage: Stage) -> bool {
        self.0 & crate::language::stage_bit(stage) != 0
    }
}

/// An active uniform or buffer variable: one value of a basic type, or an array of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Uniform {
    /// Without the `[0]` of an array.
    pub name: String,
    pub ty: BasicType,
    pub array_len: Option<u32>,
    pub storage: UniformStorage,
    /// It is a sampler or an image that can be given a handle.
    pub is_bindless: bool,
    pub stages: StageSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UniformStorage {
    /// Its elements follow each other from `word` on, and so do their locations.
    Default { word: u32, location: u32 },
    /// In bytes. A stride that does not apply is zero.
    Block {
        block: u32,
        offset: u32,
        array_stride: u32,
        matrix_stride: u32,
        row_major: bool,
        /// The size and the stride of the block's member that it lies in.
        top_level: [u32; 2],
    },
    Counter {
        /// A position in [`Program::counter_buffers`].
        buffer: u32,
        offset: u32,
    },
    /// A value of the context's state.
    BuiltIn,
}

/// A uniform or storage block, one element of an array of them, or an atomic counter buffer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    pub name: String,
    /// Its binding when the program is linked.
    pub binding: u32,
    pub bytes: u32,
    /// Positions in [`Program::uniforms`], or for a storage block in [`Program::buffer_variables`].
    pub members: std::sync::Arc<[u32]>,
    pub stages: StageSet,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InterfaceVariable {
    pub name: String,
    pub ty: BasicType,
    pub array_len: Option<u32>,
    pub stage: Stage,
    /// A built-in variable has none, and nor has a varying that the linker places.
    pub location: Option<u32>,
    /// The locations that each element takes.
    pub element_locations: u32,
    pub component: u32,
    pub is_per_patch: bool,
    /// Of a fragment output: which input of blending it is.
    pub index: u32,
}

/// One of the names given to `glTransformFeedbackVaryings`, or an output that has an `xfb_offset`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Capture {
    pub name: String,
    /// `gl_NextBuffer` and `gl_SkipComponents` have none.
    pub ty: Option<BasicType>,
    /// The number of elements, or of skipped components.
    pub len: u32,
    /// The binding of its buffer.
    pub buffer: u32,
    /// In bytes.
    pub offset: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FeedbackBuffer {
    pub binding: u32,
    pub stream: u32,
    /// The words of one vertex. `None` leaves a word as it is.
    pub words: Vec<Option<Slot>>,
}

/// The subroutines of one stage (GL 4.6 §7.10).
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Subroutines {
    /// The name and the index of each.
    pub functions: Vec<(String, u32)>,
    pub uniforms: Vec<SubroutineUniform>,
    /// One more than the last location that is taken.
    pub locations: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SubroutineUniform {
    pub name: String,
    pub array_len: Option<u32>,
    /// Its elements follow each other from here on, and so do their words in the program's bank.
    pub location: u32,
    pub word: u32,
    /// The indices of the subroutines that it can select.
    pub compatible: Vec<u32>,
}

impl Program {
    /// Only the same build of the compiler can read these bytes.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        on_large_stack(0, || Ok(postcard::to_allocvec(self).ok())).ok()?
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let is_valid = |program: &Self| program.stages.iter().all(|stage| shader_ir::validate(&stage.shader).is_ok());
        on_large_stack(0, || Ok(postcard::from_bytes(bytes).ok().filter(is_valid))).ok()?
    }
}
