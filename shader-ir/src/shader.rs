//! The data structure of a shader.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Layout, Op, Stage};

/// The type of a scalar. As raw bits, a true `Bool` is `u32::MAX`, and 32-bit types are zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Bool,
    F32,
    I32,
    U32,
    F64,
    I64,
    U64,
}

impl Type {
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The number of 32-bit words that it takes.
    #[inline(always)]
    pub fn words(self) -> usize {
        if matches!(self, Self::F64 | Self::I64 | Self::U64) { 2 } else { 1 }
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub(crate) u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

handles! {
    /// A scalar that is assigned once.
    Value,
    /// A mutable scalar.
    Var,
    /// A row of scalars that takes a computed index.
    Array,
    /// Names a scope or a loop.
    Label
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ValueInfo {
    pub ty: Type,
    pub constant: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ArrayInfo {
    pub ty: Type,
    pub len: u32,
    /// The bits of each element, if this is a table that is never stored to.
    pub table: Option<Arc<[u64]>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Inst {
    pub op: Op,
    pub args: SmallVec<[Value; 4]>,
    pub results: SmallVec<[Value; 4]>,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Stmt {
    Inst(Inst),
    If {
        condition: Value,
        accept: Block,
        reject: Block,
    },
    /// Runs `body` once.
    Scope {
        label: Label,
        body: Block,
    },
    /// Runs `body` again and again, until a break leaves it.
    Loop {
        label: Label,
        body: Block,
    },
    /// Goes on after the enclosing scope or loop with this label.
    Break(Label),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shader {
    pub stage: Stage,
    pub layout: Layout,
    pub body: Block,
    pub(crate) values: Vec<ValueInfo>,
    pub(crate) vars: Vec<Type>,
    pub(crate) arrays: Vec<ArrayInfo>,
    pub(crate) labels: u32,
}

impl Shader {
    pub fn type_of(&self, value: Value) -> Type {
        self.values[value.index()].ty
    }

    /// The bits of `value`, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<u64> {
        self.values[value.index()].constant
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn label_count(&self) -> usize {
        self.labels as usize
    }

    pub fn vars(&self) -> &[Type] {
        &self.vars
    }

    pub fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    /// Calls `visit` on every instruction, in program order.
    pub fn for_each_inst(&self, mut visit: impl FnMut(&Inst)) {
        Stmt::walk(&self.body, &mut |stmt| {
            if let Stmt::Inst(inst) = stmt {
                visit(inst);
            }
        });
    }

    /// Whether any instruction's operation satisfies `test`.
    pub fn uses(&self, test: impl Fn(Op) -> bool) -> bool {
        let mut found = false;
        self.for_each_inst(|inst| found |= test(inst.op));
        found
    }

    /// Removes every instruction that `keep` refuses. Nothing that stays may use their results.
    pub fn retain(&mut self, mut keep: impl FnMut(&Inst) -> bool) {
        fn retain_in(block: &mut Block, keep: &mut impl FnMut(&Inst) -> bool) {
            block.retain_mut(|stmt| {
                stmt.blocks_mut().for_each(|inner| retain_in(inner, keep));
                !matches!(stmt, Stmt::Inst(inst) if !keep(inst))
            });
        }
        retain_in(&mut self.body, &mut keep);
    }
}

impl Stmt {
    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let blocks = match self {
            Self::If { accept, reject, .. } => [Some(accept), Some(reject)],
            Self::Scope { body, .. } | Self::Loop { body, .. } => [Some(body), None],
            Self::Inst(_) | Self::Break(_) => [None, None],
        };
        blocks.into_iter().flatten()
    }

    pub(crate) fn blocks_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Block> {
        let blocks = match self {
            Self::If { accept, reject, .. } => [Some(accept), Some(reject)],
            Self::Scope { body, .. } | Self::Loop { body, .. } => [Some(body), None],
            Self::Inst(_) | Self::Break(_) => [None, None],
        };
        blocks.into_iter().flatten()
    }

    /// For a branch that does nothing but break: its condition, the value for which it does, and its label.
    pub fn as_conditional_break(&self) -> Option<(Value, bool, Label)> {
        let Self::If { condition, accept, reject } = self else { return None };
        match (&accept[..], &reject[..]) {
            ([Self::Break(label)], []) => Some((*condition, true, *label)),
            ([], [Self::Break(label)]) => Some((*condition, false, *label)),
            _ => None,
        }
    }

    /// Calls `visit` on the statement and on each inside it, if that is an instruction.
    pub fn for_each_inst<'a>(&'a self, mut visit: impl FnMut(&'a Inst)) {
        Self::walk(std::slice::from_ref(self), &mut |stmt| {
            if let Self::Inst(inst) = stmt {
                visit(inst);
            }
        });
    }

    /// The values that the statement itself takes.
    pub fn args(&self) -> &[Value] {
        match self {
            Self::Inst(inst) => &inst.args,
            Self::If { condition, .. } => std::slice::from_ref(condition),
            _ => &[],
        }
    }

    /// Calls `visit` on every statement of `block`, each before those inside it.
    pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
        for stmt in block {
            visit(stmt);
            stmt.blocks().for_each(|inner| Self::walk(inner, visit));
        }
    }
}
