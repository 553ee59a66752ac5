//! What the interpreter tells the compiler about a region.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::{Array, Inst, Op, Shader, Space, Stmt, TextureOp, Value, Var};
use texel::sampling::SamplingState;

/// Offsets into a longer array might not fit in 32 bits.
const MOST_ELEMENTS: u32 = 1 << 18;

/// Where the interpreter keeps a word.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// The position of a register's first vector.
    Register(usize),
    /// A position in the table of words that all lanes share.
    Scalar(usize),
}

/// Where the interpreter keeps an array: a register for each element.
#[derive(Clone, Copy, Debug)]
pub struct Elements {
    pub first: usize,
    /// The vectors in a register, which are a power of two.
    pub stride: usize,
}

/// Memory that a region reads at computed positions.
#[derive(Clone, Debug, PartialEq)]
pub enum Buffer {
    Memory(Space, u32),
    Table(Arc<[u32]>),
}

/// A lookup in one of the stage's textures, and the state that the texture has wherever the code is run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureUse {
    pub index: u32,
    pub op: TextureOp,
    pub state: SamplingState,
}

impl TextureUse {
    /// The one among `all` that an instruction makes.
    pub fn of<'a>(shader: &Shader, inst: &Inst, all: &'a [Self]) -> Option<&'a Self> {
        let index = shader.constant(*inst.args.first()?)?;
        all.iter().find(|used| Op::Texture(used.op) == inst.op && u64::from(used.index) == index)
    }
}

/// For each value, variable and label, whether active lanes can disagree on it.
#[derive(Clone, Copy)]
pub struct Uniformity<'a> {
    pub varying_values: &'a [bool],
    pub varying_vars: &'a [bool],
    /// Whether a lane can load the variable after it has sat out a store.
    pub divergent_vars: &'a [bool],
    pub divergent_labels: &'a [bool],
}

/// Statements that no break leaves. The variables and arrays that it does not list are its own, and start as zero.
#[derive(Default)]
pub struct Region<'a> {
    pub statements: Vec<&'a Stmt>,
    /// The values that the interpreter has computed.
    pub inputs: FxHashMap<Value, Place>,
    /// The first result of each instruction among the statements that the interpreter has run already.
    pub hoisted: FxHashSet<Value>,
    /// With the register that each goes to, which may be an input's.
    pub results: FxHashMap<Value, usize>,
    /// A scalar gives only the first value of its variable.
    pub vars: FxHashMap<Var, Place>,
    /// The variables whose first mention is a store here, which then sets inactive lanes too.
    pub new_vars: FxHashSet<Var>,
    pub arrays: FxHashMap<Array, Elements>,
    /// Whether it lies in a block that lanes may be sitting out.
    pub is_divergent: bool,
}

/// Whether a region may compute the instruction.
pub fn supports(shader: &Shader, inst: &Inst, textures: &[TextureUse]) -> bool {
    let is_narrow = inst.args.iter().chain(&inst.results).all(|&value| shader.type_of(value).words() == 1);
    is_narrow
        && match inst.op {
            Op::Alu(_) | Op::Derivative(_) | Op::Load(_) | Op::Store(_) => true,
            Op::LoadElement(array) | Op::StoreElement(array) => {
                (1..=MOST_ELEMENTS).contains(&shader.arrays()[array.index()].len)
            }
            Op::LoadMemory(_) => shader.constant(inst.args[0]).is_some(),
            Op::Texture(_) => TextureUse::of(shader, inst, textures).is_some(),
            _ => false,
        }
}
