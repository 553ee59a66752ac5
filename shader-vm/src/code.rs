//! The interpreter's instructions.

use std::ops::Range;
use std::sync::Arc;

use lanes::threaded;
use shader_ir::{Alu, Op, Slot, Space, TextureOp, Type};
use texel::Sampling;

/// The position of a register's first vector among a machine's. The compiler first numbers them from zero.
pub type Register = usize;
/// The position of a word in the table of values that are the same for all lanes.
pub(crate) type Scalar = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Register(Register),
    Scalar(Scalar),
}

impl Operand {
    /// The low or the high word of a value. Those of a 64-bit value have consecutive numbers until allocation.
    pub fn word(self, word: usize) -> Self {
        match self {
            Self::Register(register) => Self::Register(register + word),
            Self::Scalar(scalar) => Self::Scalar(scalar + word),
        }
    }

    fn register_mut(&mut self) -> Option<&mut Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Scalar(_) => None,
        }
    }
}

/// What a [`Link`] does to the accumulator `x`, with its operands `a` and `b`. A `Reverse` form swaps `x` and `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    Load,
    Store,
    /// Stores the active lanes only.
    StoreActive,
    /// `b = x`, then `x = a`.
    StoreAndLoad,
    StoreAndEnd,
    /// Ends a thread of links.
    End,
    /// `b = a`, leaving `x` alone.
    Copy,
    /// `x * a + b`
    MulAdd,
    /// `x + a * b`
    AddMul,
    /// `x - a * b`
    SubMul,
    /// `x + a * a`
    AddSquare,
    /// `if x { a } else { b }`
    Select,

    Add,
    Sub,
    ReverseSub,
    Mul,
    Div,
    ReverseDiv,
    Min,
    Max,
    /// Where `a` is known not to be NaN.
    MinWithNumber,
    MaxWithNumber,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,

    IntAdd,
    IntSub,
    IntReverseSub,
    IntMul,
    IntMin,
    IntMax,
    UnsignedMin,
    IntEqual,
    IntNotEqual,
    IntLess,
    IntLessEqual,
    IntGreater,
    IntGreaterEqual,
    UnsignedLess,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    UnsignedShiftRight,

    Square,
    Neg,
    Abs,
    Floor,
    Fract,
    Saturate,
    Sqrt,
    InverseSqrt,
    Canonicalize,
    Not,
    IntToFloat,
    FloatToInt,
    DifferenceX,
    DifferenceY,
}

/// One operation of a chain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub opcode: Opcode,
    /// How many of the operands are used.
    pub arity: u8,
    pub is_scalar: [bool; 2],
    /// Numbers at first. Allocation turns them into offsets in bytes.
    pub operands: [u32; 2],
}

/// All of a shader's chains, for one instruction set.
#[derive(Debug)]
pub(crate) struct Threads {
    pub links: Vec<threaded::Link>,
    pub runner: threaded::Runner,
    /// The number of vectors in the accumulator.
    pub strip: usize,
}

/// An operation on values that are the same for all lanes.
#[derive(Clone, Debug)]
pub(crate) enum ScalarOp {
    /// Copies words from a bank of constants.
    Constants {
        bank: usize,
        word: usize,
        len: usize,
        result: Scalar,
    },
    Alu {
        op: Alu,
        from: Type,
        to: Type,
        args: [Scalar; 3],
        result: Scalar,
    },
    /// The two operations that count loops, on 32 bits. `Alu` can do them too, but slowly.
    Add {
        args: [Scalar; 2],
        result: Scalar,
    },
    Less {
        args: [Scalar; 2],
        or_equal: bool,
        result: Scalar,
    },
    Copy {
        source: Scalar,
        result: Scalar,
    },
    LoadMemory {
        space: Space,
        index: Scalar,
        offset: Scalar,
        len: usize,
        result: Scalar,
    },
    MemorySize {
        space: Space,
        index: Scalar,
        result: Scalar,
    },
    LoadTable {
        table: Arc<[u32]>,
        index: Scalar,
        result: Scalar,
    },
    /// A fetch or a size. The result is four words.
    Texture {
        op: TextureOp,
        args: Box<[Scalar]>,
        result: Scalar,
    },
}

/// One word of each element of an array, as consecutive registers after all others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrayPlace {
    pub first: usize,
    pub len: u32,
}

/// An operation that is too large or too rare to be a link.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub op: Alu,
    pub from: Type,
    pub to: Type,
    /// The low and the high word of each. A 32-bit value stands in both.
    pub args: [[Operand; 2]; 3],
    pub result: [Register; 2],
}

/// An instruction on a buffer, an image or shared memory.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub op: Op,
    /// The type of the first result.
    pub ty: Type,
    pub args: Box<[Operand]>,
    pub results: Box<[Register]>,
}

/// Statements that run as native code.
#[derive(Clone, Debug)]
pub(crate) struct RegionStep {
    pub number: usize,
    /// All that it reads or writes.
    pub registers: Vec<Register>,
    pub reads_shared_memory: bool,
}

/// `mask` is a position among the saved lane masks, and `target` is the position of a step.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Step {
    /// A run of links at first, and in the end one of threaded links.
    Chain(Range<usize>),
    Scalars(Range<usize>),
    Region(Box<RegionStep>),
    Function(Box<Function>),
    CoarseDifference {
        axis: usize,
        value: Register,
        result: Register,
    },
    Texture {
        texture: Operand,
        sampling: Box<Sampling>,
    },
    LoadElement {
        array: ArrayPlace,
        index: Operand,
        result: Register,
    },
    StoreElement {
        array: ArrayPlace,
        index: Operand,
        value: Operand,
    },
    LoadTable {
        table: Arc<[u32]>,
        index: Operand,
        result: Register,
    },
    Access(Box<Access>),
    Shared(Box<Access>),
    Report(Box<Access>),
    Locate(Box<Access>),
    Barrier,
    Clock([Register; 2]),
    Discard(Operand),
    /// Something that only the stage around the shader can do.
    Host {
        op: Op,
        args: Box<[Register]>,
        results: Box<[Register]>,
    },

    /// Sets aside the lanes where `condition` is false, and jumps if that is all of them.
    If {
        condition: Register,
        mask: usize,
        target: usize,
    },
    /// Swaps the active lanes with those set aside, and jumps if none is now active.
    Else {
        mask: usize,
        target: usize,
    },
    /// Starts a scope or a loop, with no lane set aside.
    Enter {
        mask: usize,
    },
    /// Sets aside all active lanes.
    Break {
        mask: usize,
    },
    /// Sets aside the active lanes where `condition` is `when`, and jumps if none is left.
    BreakIf {
        condition: Operand,
        when: bool,
        mask: usize,
        target: usize,
    },
    /// Makes the lanes that were set aside active again.
    Rejoin {
        mask: usize,
    },
    /// Jumps back while any lane is active.
    Repeat {
        mask: usize,
        target: usize,
    },
    JumpIfIdle {
        target: usize,
    },
    JumpUnless {
        condition: Scalar,
        target: usize,
    },
    Jump {
        target: usize,
    },
}

impl Step {
    /// Whether it matters to the step which lane is which.
    #[inline(always)]
    pub fn depends_on_lanes(&self) -> bool {
        match self {
            Self::Access(access) => access.op.writes_memory(),
            Self::Region(region) => region.reads_shared_memory,
            _ => matches!(self, Self::Shared(_) | Self::Barrier | Self::Host { .. }),
        }
    }

    /// Calls `visit` on each register that the step names itself.
    pub fn for_each_register(&mut self, visit: &mut impl FnMut(&mut Register)) {
        let (operands, registers): ([Option<&mut Operand>; 2], [Option<&mut Register>; 2]) = match self {
            Self::Function(function) => {
                function.args.iter_mut().flatten().filter_map(Operand::register_mut).for_each(&mut *visit);
                return function.result.iter_mut().for_each(visit);
            }
            Self::Texture { texture, sampling } => {
                sampling.args.optional_mut().chain(&mut sampling.results).flatten().for_each(&mut *visit);
                ([Some(texture), None], [None, None])
            }
            Self::Host { args, results, .. } => return args.iter_mut().chain(results).for_each(visit),
            Self::CoarseDifference { value, result, .. } => ([None, None], [Some(value), Some(result)]),
            Self::LoadElement { index, result, .. } | Self::LoadTable { index, result, .. } => {
                ([Some(index), None], [Some(result), None])
            }
            Self::StoreElement { index, value, .. } => ([Some(index), Some(value)], [None, None]),
            Self::Access(access) | Self::Shared(access) | Self::Report(access) | Self::Locate(access) => {
                let args = access.args.iter_mut().filter_map(Operand::register_mut);
                return args.chain(&mut access.results).for_each(visit);
            }
            Self::Region(region) => return region.registers.iter_mut().for_each(visit),
            Self::Clock(results) => return results.iter_mut().for_each(visit),
            Self::Discard(condition) | Self::BreakIf { condition, .. } => ([Some(condition), None], [None, None]),
            Self::If { condition, .. } => ([None, None], [Some(condition), None]),
            _ => return,
        };
        operands
            .into_iter()
            .flatten()
            .filter_map(Operand::register_mut)
            .chain(registers.into_iter().flatten())
            .for_each(visit);
    }
}

/// A shader's steps, with native regions among them or without.
#[derive(Debug, Default)]
pub(crate) struct Tier {
    pub steps: Vec<Step>,
    pub links: Vec<Link>,
    pub threads: Option<Threads>,
    pub scalar_ops: Vec<ScalarOp>,
    /// Runs once for each set of bindings.
    pub prologue: Vec<ScalarOp>,
    /// The table of scalars, with its constants in place.
    pub scalars: Vec<u32>,
    pub inputs: Vec<(Op, Register)>,
    pub outputs: Vec<(Slot, Register)>,
    pub groups: usize,
    pub registers: usize,
    pub array_registers: usize,
    pub masks: usize,
    /// In order, the words of each bank of constants that it can read.
    pub constants: [Vec<Range<usize>>; Space::BANKS],
    pub writes_memory: bool,
    pub native: Option<shader_native::Module>,
    /// What its regions need after the registers.
    pub scratch_vectors: usize,
    /// The outputs that must go from the first register to the second at the end, to be where the first tier has them.
    pub moves: Vec<[Register; 2]>,
}
