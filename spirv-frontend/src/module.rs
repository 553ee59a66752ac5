//! A module's instructions, indexed for one of its entry points.

use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{BuiltIn, Decoration, ExecutionModel, MAGIC_NUMBER, Op, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::Stage;

use crate::{EXTENSIONS, Error, Result, Specialization};

const HEADER_WORDS: usize = 5;

/// What a decoration applies to: an id, or a member of the structure with that id.
pub type Target = (Word, Option<u32>);

pub fn words(binary: &[u8]) -> Option<Vec<u32>> {
    let (words, []) = binary.as_chunks() else { return None };
    let orders = [u32::from_le_bytes, u32::from_be_bytes];
    let read = orders.into_iter().find(|read| words.len() >= HEADER_WORDS && read(words[0]) == MAGIC_NUMBER)?;
    Some(words.iter().copied().map(read).collect())
}

/// Checks what rspirv takes on trust: the length of each instruction, and the operation of a specialization constant.
pub fn check_framing(words: &[u32]) -> Result {
    let mut rest = &words[HEADER_WORDS..];
    while let [first, ..] = *rest {
        let Some(instruction) = rest.split_off(..(first as usize >> 16).max(1)) else {
            fail!("the module is cut short")
        };
        let is_computation = |op: &u32| (Op::VectorShuffle as u32..=Op::Not as u32).contains(op);
        let is_sound = first & 0xFFFF != Op::SpecConstantOp as u32 || instruction.get(3).is_some_and(is_computation);
        require!(is_sound, "a specialization constant has an operation that it cannot have");
    }
    Ok(())
}

/// Checked access to an instruction's operands.
pub trait Operands {
    fn op(&self) -> Op;
    fn operand(&self, index: usize) -> Result<&Operand>;
    /// The id or the number at this position.
    fn word(&self, index: usize) -> Result<Word>;
    fn words_from(&self, first: usize) -> Result<Vec<Word>>;
    /// Zero, which is no id, if it has no result.
    fn id(&self) -> Word;
    fn ty(&self) -> Word;
}

impl Operands for Instruction {
    fn op(&self) -> Op {
        self.class.opcode
    }

    fn operand(&self, index: usize) -> Result<&Operand> {
        self.operands.get(index).ok_or_else(|| Error::Invalid(format!("Op{} has too few operands", self.class.opname)))
    }

    fn word(&self, index: usize) -> Result<Word> {
        use Operand::*;
        match *self.operand(index)? {
            IdRef(word)
            | IdScope(word)
            | IdMemorySemantics(word)
            | LiteralBit32(word)
            | LiteralExtInstInteger(word) => Ok(word),
            _ => fail!("operand {index} of Op{} is neither an id nor a 32-bit number", self.class.opname),
        }
    }

    fn words_from(&self, first: usize) -> Result<Vec<Word>> {
        (first..self.operands.len()).map(|index| self.word(index)).collect()
    }

    fn id(&self) -> Word {
        self.result_id.unwrap_or(0)
    }

    fn ty(&self) -> Word {
        self.result_type.unwrap_or(0)
    }
}

pub struct Module<'a> {
    pub syntax: &'a dr::Module,
    pub stage: Stage,
    pub entry: Word,
    /// The entry point's inputs and outputs.
    interface: Vec<Word>,
    pub functions: FxHashMap<Word, &'a dr::Function>,
    /// The new value of each specialization constant, by its `SpecId`.
    pub overrides: FxHashMap<u32, u32>,
    decorations: FxHashMap<(Target, Decoration), Option<&'a Operand>>,
}

fn execution_model(stage: Stage) -> ExecutionModel {
    match stage {
        Stage::Vertex => ExecutionModel::Vertex,
        Stage::TessControl => ExecutionModel::TessellationControl,
        Stage::TessEvaluation => ExecutionModel::TessellationEvaluation,
        Stage::Geometry => ExecutionModel::Geometry,
        Stage::Fragment => ExecutionModel::Fragment,
        Stage::Compute => ExecutionModel::GLCompute,
    }
}

impl<'a> Module<'a> {
    pub fn new(
        syntax: &'a dr::Module,
        stage: Stage,
        Specialization { entry_point, constants }: &Specialization,
    ) -> Result<Self> {
        let is_wanted = |entry: &&Instruction| {
            matches!(&entry.operands[..], [Operand::ExecutionModel(model), _, Operand::LiteralString(name), ..]
                if *model == execution_model(stage) && name == entry_point)
        };
        let entry = syntax.entry_points.iter().find(is_wanted);
        let entry =
            entry.ok_or_else(|| Error::Missing(format!("the module has no {stage:?} entry point `{entry_point}`")))?;
        for extension in syntax.extensions.iter().flat_map(|extension| &extension.operands) {
            let is_known = matches!(extension, Operand::LiteralString(name) if EXTENSIONS.contains(&name.as_str()));
            require!(is_known, "the extension {extension} is not supported");
        }
        let mut module = Self {
            syntax,
            stage,
            entry: entry.word(1)?,
            interface: entry.words_from(3)?,
            functions: syntax.functions.iter().filter_map(|function| Some((function.def_id()?, function))).collect(),
            overrides: constants.iter().copied().collect(),
            decorations: FxHashMap::default(),
        };
        module.read_decorations()?;
        let ids =
            syntax.types_global_values.iter().filter_map(|value| module.number((value.id(), None), Decoration::SpecId));
        let ids: FxHashSet<u32> = ids.collect();
        match constants.iter().find(|(id, _)| !ids.contains(id)) {
            Some((id, _)) => Err(Error::Missing(format!("the module has no specialization constant {id}"))),
            None => Ok(module),
        }
    }

    fn read_decorations(&mut self) -> Result {
        let mut groups = FxHashMap::<Word, FxHashMap<Decoration, Option<&Operand>>>::default();
        for annotation in &self.syntax.annotations {
            let targets: Vec<Target> = match (annotation.op(), &annotation.operands[..]) {
                (Op::Decorate, [Operand::IdRef(id), Operand::Decoration(kind), rest @ ..]) => {
                    groups.entry(*id).or_default().insert(*kind, rest.first());
                    self.decorations.insert(((*id, None), *kind), rest.first());
                    continue;
                }
                (
                    Op::MemberDecorate,
                    [Operand::IdRef(id), Operand::LiteralBit32(member), Operand::Decoration(kind), rest @ ..],
                ) => {
                    self.decorations.insert(((*id, Some(*member)), *kind), rest.first());
                    continue;
                }
                (Op::GroupDecorate, _) => annotation.words_from(1)?.into_iter().map(|id| (id, None)).collect(),
                (Op::GroupMemberDecorate, _) => {
                    annotation.words_from(1)?.chunks_exact(2).map(|pair| (pair[0], Some(pair[1]))).collect()
                }
                _ => continue,
            };
            for (&kind, &operand) in groups.get(&annotation.word(0)?).into_iter().flatten() {
                self.decorations.extend(targets.iter().map(|&target| ((target, kind), operand)));
            }
        }
        Ok(())
    }

    pub fn has(&self, target: Target, kind: Decoration) -> bool {
        self.decorations.contains_key(&(target, kind))
    }

    pub fn number(&self, target: Target, kind: Decoration) -> Option<u32> {
        if let Some(Operand::LiteralBit32(number)) = self.decorations.get(&(target, kind))? {
            Some(*number)
        } else {
            None
        }
    }

    pub fn builtin(&self, target: Target) -> Option<BuiltIn> {
        if let Some(Operand::BuiltIn(builtin)) = self.decorations.get(&(target, Decoration::BuiltIn))? {
            Some(*builtin)
        } else {
            None
        }
    }

    /// The ids that the entry point's interface, its function and all that it calls refer to.
    pub fn reachable(&self) -> FxHashSet<Word> {
        let (mut reached, mut pending) = (FxHashSet::default(), [&self.interface[..], &[self.entry]].concat());
        while let Some(id) = pending.pop() {
            if let Some(function) = self.functions.get(&id).filter(|_| !reached.contains(&id)) {
                let operands = function.all_inst_iter().flat_map(|instruction| &instruction.operands);
                pending.extend(operands.filter_map(Operand::id_ref_any));
            }
            reached.insert(id);
        }
        reached
    }
}
