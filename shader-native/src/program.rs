//! Instructions on whole vectors, in a flat list with jumps. A truth is a word of all ones or of zeros.

use lanes::ByteCurve;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use texel::sampling::Routine;

/// The least float that is too large for a signed word.
pub const TWO_TO_31: f32 = 2_147_483_648.0;

/// A virtual register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Vector(pub u32);

impl Vector {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

/// Where a vector is in memory. Offsets are in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    Constant(u32),
    /// The same four words for each quad.
    Quad([u32; 4]),
    /// One word for all lanes.
    Scalar(u32),
    /// The same, in the descriptor of one of the region's textures.
    Descriptor {
        texture: u32,
        offset: u32,
    },
    /// From the strip's part of the interpreter's first register.
    Register(u32),
    /// The number of a slot in the frame.
    Spill(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    /// `if a < b { a } else { b }`
    FloatMin,
    FloatMax,
    FloatEqual,
    FloatNotEqual,
    FloatLess,
    FloatLessEqual,
    Add,
    Sub,
    Mul,
    Min,
    Max,
    UnsignedMin,
    UnsignedMax,
    Equal,
    Greater,
    And,
    /// `!a & b`
    AndNot,
    Or,
    Xor,
    /// The count is below 32.
    Shift(Shift),
    /// These take each half of a word by itself, as `lanes::I32`'s methods do.
    DotHalves,
    MulHighHalves,
    UnsignedMaxHalves,
    /// For each byte of `b`, that byte of the same quad of `a`, or zero if it is 128 or more. None is from 16 to 127.
    ShuffleBytes,
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, FloatAdd | FloatMul | FloatEqual | FloatNotEqual | Add | Mul | Equal | And | Or | Xor)
            || matches!(self, Min | Max | UnsignedMin | UnsignedMax | DotHalves | MulHighHalves | UnsignedMaxHalves)
    }

    /// Whether it works on parts of words.
    pub fn is_narrow(self) -> bool {
        matches!(self, Self::DotHalves | Self::MulHighHalves | Self::UnsignedMaxHalves | Self::ShuffleBytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    Left,
    Right,
    UnsignedRight,
}

/// In the order of x86's encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    NearestEven,
    Down,
    Up,
    TowardZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Sqrt,
    Round(Rounding),
    ToFloat,
    /// Out of range, these two give the most negative integer on x86. On AArch64 they saturate, and a NaN gives zero.
    TruncToInt,
    RoundToInt,
    Abs,
    /// As `lanes::Isa::shuffle_quads`.
    ShuffleQuads(u8),
}

/// Where a vector's pixels are. The scalars from [`Pixels::FIRST_PLACE`] on have an offset for each quad of the batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pixels {
    /// The vector's first quad, counted from the strip's.
    pub quad: u8,
    /// Whether its quads follow each other in memory.
    pub is_block: bool,
}

impl Pixels {
    pub const FIRST_PLACE: usize = 4;
}

/// How the lanes of a vector choose their levels. Each names its own by the offset of its `LevelDescriptor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Levels {
    /// All take the first, and the instruction has no such argument.
    First,
    Same,
    ByQuad,
    Each,
}

/// Where an array's first element is, for the strip's first vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayAddress {
    /// It is in the frame, and not among the interpreter's registers. Until the program is unrolled, its offset and
    /// its stride then count elements.
    pub is_own: bool,
    pub offset: u32,
    pub stride_shift: u8,
}

/// How the lanes of a vector choose their elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Indexing {
    /// All take this one, and the instruction has no index.
    Fixed(u32),
    Same,
    Each,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Copy,
    Unary(Unary),
    Binary(Binary),
    ShiftBy(Shift, u8),
    /// `(condition, yes, no)`
    Select,
    /// The high half of an unsigned product.
    MulHigh,
    /// `a * b + c` with one rounding. It stands only where two would give the same.
    MulAdd,
    /// As `f32 as i32`.
    SaturateToInt,
    /// The active lanes, or the discarded ones, from this bit of the batch's masks on.
    LoadMask(u32),
    Store(Address),
    /// `(position)` or `(position, mask)` to the words from there on in a buffer, which are zero past its end. A position
    /// is at most 2³⁰. Lanes outside the mask get any value, here and below.
    LoadWords(u32),
    /// `()`, `(index)` or `(index, mask)`. An index is always in range.
    LoadElement(ArrayAddress, Indexing),
    /// `(value, mask)` or `(value, mask, index)`
    StoreElement(ArrayAddress, Indexing),
    /// The float in the low or the high half of each word.
    UnpackHalf {
        is_high: bool,
    },
    PackHalf,
    /// The program's curve, for the low byte of each half. Machine code spells it out.
    AlongCurve,
    /// A stretch of a lookup, which machine code spells out too. It has results only for the bits that are set.
    Routine(Routine, u8),
    /// `()` to one word of the pixels that the lanes are at, from this many bytes into the planes.
    LoadPixels(u32, Pixels),
    /// `(bits)`: flips those bits of the same. Two quads of a vector may be at the same pixels.
    FlipPixels(u32, Pixels),
    /// `(levels)` to the four words of an axis. By quad, the one result has each quad's four.
    LoadAxis {
        texture: u32,
        axis: u32,
        levels: Levels,
    },
    /// `(offsets, levels)` to the one, two or four words there. `(offsets, offsets, levels)` gives four vectors of their
    /// halves, as `lanes::I32::load_halves_of_two` does.
    LoadTexels {
        texture: u32,
        levels: Levels,
    },
    /// `(bits)`: decodes the levels of a texture that any lane has a bit for.
    DecodeLevels(u32),
    /// Clears this many elements of the frame's arrays, or once unrolled this many vectors.
    ClearArrays(u32),

    Label(Label),
    /// A label that one jump nearly always goes to, over instructions that have no label among them.
    Rejoin(Label),
    /// All jumps go forward.
    Jump(Label),
    /// It has a mask for each vector of the strip, or one for all.
    JumpIfNone(Label),
    JumpIfAny(Label),
    Loop(Label),
    /// Goes back to the start of the loop, unless the shader has run out of time.
    Repeat(Label),
}

impl Op {
    pub fn is_control(self) -> bool {
        use Op::*;
        matches!(self, Label(_) | Rejoin(_) | Jump(_) | JumpIfNone(_) | JumpIfAny(_) | Loop(_) | Repeat(_))
    }

    /// The registers that it needs beside its operands. Such an instruction's results share none with its arguments.
    pub fn temporaries(self) -> usize {
        match self {
            Self::MulHigh | Self::LoadWords(_) | Self::LoadTexels { .. } => 2,
            Self::LoadAxis { levels: Levels::Each, .. } => 2,
            Self::LoadElement(_, Indexing::Each) | Self::StoreElement(_, Indexing::Each) => 2,
            Self::SaturateToInt | Self::StoreElement(..) | Self::ClearArrays(_) | Self::FlipPixels(..) => 1,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub args: SmallVec<[Vector; 4]>,
    pub results: SmallVec<[Vector; 4]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct VectorInfo {
    /// Where it is when it is in no register. One that has this needs no instruction to set it.
    pub home: Option<Address>,
    /// All its lanes are equal, so the vectors of a strip share it.
    pub is_uniform: bool,
    /// More than one instruction may set it.
    pub is_mutable: bool,
}

#[derive(Clone, Default)]
pub struct Program {
    pub insts: Vec<Inst>,
    pub vectors: Vec<VectorInfo>,
    pub labels: u32,
    /// The elements of all the arrays in the frame.
    pub own_elements: u32,
    pub curve: Option<&'static ByteCurve>,
    given: FxHashMap<Address, Vector>,
}

impl Program {
    pub fn add_vector(&mut self, info: VectorInfo) -> Vector {
        self.vectors.push(info);
        Vector(self.vectors.len() as u32 - 1)
    }

    /// The vector that is at `home` from the start, and never changes.
    pub fn at(&mut self, home: Address) -> Vector {
        *self.given.entry(home).or_insert_with(|| {
            let is_uniform = !matches!(home, Address::Register(_));
            self.vectors.push(VectorInfo { home: Some(home), is_uniform, is_mutable: false });
            Vector(self.vectors.len() as u32 - 1)
        })
    }

    pub fn as_constant(&self, vector: Vector) -> Option<u32> {
        if let Some(Address::Constant(bits)) = self.info(vector).home { Some(bits) } else { None }
    }

    pub fn info(&self, vector: Vector) -> VectorInfo {
        self.vectors[vector.index()]
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn push(&mut self, op: Op, args: &[Vector], results: &[Vector]) {
        self.insts.push(Inst { op, args: SmallVec::from_slice(args), results: SmallVec::from_slice(results) });
    }
}
