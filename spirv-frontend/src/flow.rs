//! Structured control flow (SPIR-V §2.11). A loop's continue construct, and a case that another falls into, are
//! written again wherever a branch leads to them.

use rspirv::dr::{Block, Function, Instruction};
use rspirv::spirv::{Op, Word};
use rustc_hash::FxHashMap;

use crate::module::Operands;
use crate::{Error, Result, Translator};

const MAX_NESTING: u32 = 256;

/// The constructs that are open.
#[derive(Clone, Copy)]
struct Scope<'a> {
    blocks: &'a FxHashMap<Word, &'a Block>,
    /// The merge block of the innermost selection, which is reached by running off its end.
    end: Option<Word>,
    /// The header and the merge block of the innermost loop.
    in_loop: Option<(Word, Word)>,
    /// The merge block of the innermost switch inside that loop.
    in_switch: Option<Word>,
    depth: u32,
}

impl<'a> Scope<'a> {
    fn block(self, label: Word) -> Result<&'a Block> {
        self.blocks
            .get(&label)
            .copied()
            .ok_or_else(|| Error::Invalid(format!("%{label} is not a block of this function")))
    }

    fn deeper(self) -> Result<Self> {
        require!(self.depth < MAX_NESTING, "branches and loops are nested more than {MAX_NESTING} deep");
        Ok(Self { depth: self.depth + 1, ..self })
    }

    /// The statement that goes to `label`, if that leaves a construct.
    fn exit(self, label: Word) -> Option<String> {
        Some(match self.in_loop {
            _ if self.end == Some(label) => String::new(),
            _ if self.in_switch == Some(label) => "break;".into(),
            Some((header, _)) if header == label => "continue;".into(),
            Some((header, merge)) if merge == label => format!("left{header} = true; break;"),
            _ => return None,
        })
    }
}

fn merge_of(block: &Block, op: Op) -> Result<Option<Word>> {
    block
        .instructions
        .iter()
        .rev()
        .take(2)
        .find(|instruction| instruction.op() == op)
        .map(|merge| merge.word(0))
        .transpose()
}

impl Translator<'_> {
    pub fn body(&mut self, function: &Function) -> Result {
        let blocks = function.blocks.iter().filter_map(|block| Some((block.label_id()?, block))).collect();
        let scope = Scope { blocks: &blocks, end: None, in_loop: None, in_switch: None, depth: 0 };
        self.run(function.blocks.first().and_then(Block::label_id), scope)
    }

    /// Writes blocks from `next` on, until control leaves the innermost construct.
    fn run(&mut self, mut next: Option<Word>, scope: Scope) -> Result {
        while let Some(label) = next {
            if let Some(exit) = scope.exit(label) {
                return self.line(exit);
            }
            next = match merge_of(scope.block(label)?, Op::LoopMerge)? {
                Some(merge) => self.iteration(label, merge, scope.deeper()?).map(|()| Some(merge))?,
                None => self.block(label, scope)?,
            };
        }
        Ok(())
    }

    fn iteration(&mut self, header: Word, merge: Word, outer: Scope) -> Result {
        let scope = Scope { end: None, in_loop: Some((header, merge)), in_switch: None, ..outer };
        self.line(format!("for (bool left{header} = false; ; ) {{"))?;
        let next = self.block(header, scope)?;
        self.run(next, scope)?;
        self.text.truncate(self.text.strip_suffix("continue;\n").map_or(self.text.len(), str::len));
        self.line("}")
    }

    /// Sets the phis of `to`.
    fn edge(&mut self, from: Word, to: Word, scope: Scope) -> Result<Option<Word>> {
        for phi in scope.block(to)?.instructions.iter().filter(|instruction| instruction.op() == Op::Phi) {
            if let Some(pair) = phi.words_from(0)?.chunks_exact(2).find(|pair| pair[1] == from) {
                self.line(format!("p{} = {};", phi.id(), self.text_of(pair[0])?))?;
            }
        }
        // Even an empty block adds text, so that a cycle of them meets the bound on size.
        self.line(format!("// %{to}"))?;
        Ok(Some(to))
    }

    fn arm(&mut self, from: Word, to: Word, scope: Scope) -> Result {
        let next = self.edge(from, to, scope)?;
        self.run(next, scope.deeper()?)
    }

    /// Writes one block, with any selection that it heads. Gives the block that follows.
    fn block(&mut self, label: Word, scope: Scope) -> Result<Option<Word>> {
        let block = scope.block(label)?;
        let Some((last, rest)) = block.instructions.split_last() else { fail!("block %{label} is empty") };
        for instruction in
            rest.iter().filter(|instruction| !matches!(instruction.op(), Op::LoopMerge | Op::SelectionMerge))
        {
            self.instruction(instruction)?;
        }
        let merge = merge_of(block, Op::SelectionMerge)?;
        match (last.op(), merge) {
            (Op::Branch, _) => return self.edge(label, last.word(0)?, scope),
            (Op::BranchConditional, _) => return self.selection(label, last, merge, scope),
            (Op::Switch, Some(merge)) => return self.switch(label, last, merge, scope).map(|()| Some(merge)),
            (Op::Return, _) => self.line("return;")?,
            (Op::ReturnValue, _) => self.line(format!("return {};", self.text_of(last.word(0)?)?))?,
            (Op::Kill, _) => self.line("discard;")?,
            (Op::Unreachable, _) => {}
            _ => fail!("block %{label} ends in Op{}, which is not supported there", last.class.opname),
        }
        Ok(None)
    }

    fn selection(
        &mut self,
        label: Word,
        branch: &Instruction,
        merge: Option<Word>,
        scope: Scope,
    ) -> Result<Option<Word>> {
        let (condition, targets) = (self.text_of(branch.word(0)?)?.to_owned(), [branch.word(1)?, branch.word(2)?]);
        let jumps = |target: &Word| merge.is_none() && scope.end != Some(*target) && scope.exit(*target).is_some();
        if let Some(side) = targets.iter().position(jumps) {
            self.line(format!("if ({}{condition}) {{", ["", "!"][side]))?;
            self.arm(label, targets[side], scope)?;
            self.line("}")?;
            return self.edge(label, targets[1 - side], scope);
        }
        let inner = Scope { end: merge.or(scope.end), ..scope };
        self.line(format!("if ({condition}) {{"))?;
        self.arm(label, targets[0], inner)?;
        self.line("} else {")?;
        self.arm(label, targets[1], inner)?;
        self.line("}")?;
        Ok(merge)
    }

    fn switch(&mut self, label: Word, switch: &Instruction, merge: Word, outer: Scope) -> Result {
        let scope = Scope { end: None, in_switch: Some(merge), ..outer };
        self.line(format!("switch (uint({})) {{", self.text_of(switch.word(0)?)?))?;
        let mut cases: Vec<(Word, String)> = vec![(switch.word(1)?, "default:".into())];
        cases.extend(switch.words_from(2)?.chunks_exact(2).map(|pair| (pair[1], format!("case {}u:", pair[0]))));
        cases.sort_by_key(|case| case.0);
        for group in cases.chunk_by(|first, second| first.0 == second.0) {
            group.iter().try_for_each(|case| self.line(&case.1))?;
            self.arm(label, group[0].0, scope)?;
            self.line("break;")?;
        }
        self.line("}")?;
        scope.in_loop.map_or(Ok(()), |(header, _)| self.line(format!("if (left{header}) break;")))
    }
}
