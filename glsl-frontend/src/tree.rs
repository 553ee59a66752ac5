//! A checked shader: typed expressions and statements in arenas, so that dropping one never recurses.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use lang_util::SmolStr;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::builtins::{Binding, Overload};
use crate::language::Language;
use crate::qualifiers::{LayoutQualifiers, Precision, Qualifiers, Storage};
use crate::types::Type;

/// The bits of each scalar of a constant.
pub type Constant = Arc<[u64]>;
pub type Arguments = SmallVec<[ExprId; 4]>;

macro_rules! arenas {
    ($($id:ident => $field:ident: $item:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl Index<$id> for Unit {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$id> for Unit {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    )*};
}

arenas! {
    ExprId => expressions: Expr;
    BlockId => blocks: Vec<Stmt>;
    VariableId => variables: Variable;
    FunctionId => functions: Function;
}

/// One compiled shader object.
pub struct Unit {
    pub language: Language,
    pub expressions: Vec<Expr>,
    pub blocks: Vec<Vec<Stmt>>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// Assignments that give global variables their first values.
    pub initializers: Vec<Stmt>,
    pub initializer_uses: Uses,
    /// What `layout(…) in;` and `layout(…) out;` say about the whole stage.
    pub layout: LayoutQualifiers,
    /// The members of each redeclaration of `gl_PerVertex`.
    pub per_vertex_blocks: Vec<(Storage, Vec<SmolStr>)>,
    /// The stride of each transform feedback buffer that a qualifier names, if one is given.
    pub feedback_strides: Vec<(u32, Option<u32>)>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The name of a block's instance may be empty.
    pub name: SmolStr,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    pub is_global: bool,
    pub builtin: Option<Binding>,
    /// The value of a constant, or the first value of a global whose initializer is constant.
    pub value: Option<Constant>,
    pub has_initializer: bool,
    pub is_redeclared: bool,
    pub usage: Usage,
}

impl Variable {
    pub fn new(name: SmolStr, ty: Type, qualifiers: Qualifiers, is_global: bool) -> Self {
        let usage = Usage::default();
        Self {
            name,
            ty,
            qualifiers,
            is_global,
            builtin: None,
            value: None,
            has_initializer: false,
            is_redeclared: false,
            usage,
        }
    }

    pub fn block(&self) -> Option<&crate::types::Struct> {
        self.ty.innermost().as_struct().filter(|structure| structure.is_block)
    }

    /// The name by which other shaders know it.
    pub fn link_name(&self) -> &SmolStr {
        self.block().map_or(&self.name, |block| &block.name)
    }
}

/// How the text of a shader uses a variable, whether or not that code can run.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub is_used: bool,
    /// Its initializer does not count.
    pub is_written: bool,
    /// An array or a matrix in it takes an index that is not constant.
    pub is_indexed_dynamically: bool,
    /// It is passed to a function that may index it so.
    pub is_indexed_by_callee: bool,
    /// One more than the largest constant index on the variable itself.
    pub indexed_len: u32,
    /// One bit for each of the first 64 elements that a constant index names.
    pub indexed_elements: u64,
    /// As `indexed_len` for each member of a block, as far as the last one that is indexed.
    pub indexed_member_lens: Vec<u32>,
    /// How often it is named without a constant index after it.
    pub unindexed_uses: usize,
    /// One bit for each of the first 64 elements that may be written.
    pub written_elements: u64,
}

impl Usage {
    pub fn may_use_element(&self, index: u32) -> bool {
        self.unindexed_uses > 0 || self.indexed_elements.checked_shr(index).is_none_or(|bits| bits & 1 != 0)
    }

    /// Whether it is best kept where a computed index can reach it.
    pub fn wants_array(&self) -> bool {
        self.is_indexed_dynamically || self.is_indexed_by_callee
    }

    pub fn merge(&mut self, other: &Self) {
        self.is_used |= other.is_used;
        self.is_written |= other.is_written;
        self.is_indexed_dynamically |= other.is_indexed_dynamically;
        self.is_indexed_by_callee |= other.is_indexed_by_callee;
        self.indexed_len = self.indexed_len.max(other.indexed_len);
        self.indexed_elements |= other.indexed_elements;
        self.unindexed_uses += other.unindexed_uses;
        self.written_elements |= other.written_elements;
        other.indexed_member_lens.iter().enumerate().for_each(|(member, &len)| self.index_member(member, len));
    }

    pub fn index_member(&mut self, member: usize, len: u32) {
        let lens = &mut self.indexed_member_lens;
        lens.resize(lens.len().max(member + 1), 0);
        lens[member] = lens[member].max(len);
    }
}

/// What a function refers to.
#[derive(Default)]
pub struct Uses {
    pub globals: FxHashSet<VariableId>,
    pub calls: Vec<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub ty: Type,
    pub qualifiers: Qualifiers,
}

pub struct Function {
    pub name: SmolStr,
    pub result: Type,
    /// Of the result.
    pub precision: Option<Precision>,
    pub parameters: Vec<Parameter>,
    pub body: Option<Body>,
    pub role: Role,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Role {
    #[default]
    Ordinary,
    /// It has no body, and a call of it goes to one of its subroutines.
    SubroutineType,
    Subroutine {
        types: Vec<SmolStr>,
        index: Option<u32>,
    },
}

impl Function {
    pub fn takes<'a>(&self, types: impl Iterator<Item = &'a Type>) -> bool {
        self.parameters.iter().map(|parameter| &parameter.ty).eq(types)
    }
}

pub struct Body {
    pub parameters: Vec<VariableId>,
    pub statements: BlockId,
    pub return_count: usize,
    pub uses: Uses,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Roughly how many operations it takes. It is `u16::MAX` if it has side effects.
    pub cost: u16,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
}

/// Computes a value from all its arguments, and does nothing else.
#[derive(Clone, Copy)]
pub enum Operation {
    Negate,
    /// Both `!` and `~`.
    Not,
    Binary(Binary),
    /// A constructor or an implicit conversion.
    Construct,
}

pub enum ExprKind {
    /// Exactly the constant expressions of the language are folded to this.
    Constant(Constant),
    Variable(VariableId),
    Field(ExprId, usize),
    Index(ExprId, ExprId),
    Swizzle(ExprId, SmallVec<[u8; 4]>),
    Apply(Operation, Arguments),
    /// `?:`, `&&` and `||`.
    Choose {
        condition: ExprId,
        accept: ExprId,
        reject: ExprId,
    },
    /// Also `++` and `--`.
    Assign {
        target: ExprId,
        operator: Option<Binary>,
        value: ExprId,
        gives_old_value: bool,
    },
    Call(FunctionId, Arguments),
    /// A call through a subroutine uniform of this type.
    Dispatch(ExprId, FunctionId, Arguments),
    Builtin(&'static Overload, Arguments),
    Sequence(ExprId, ExprId),
    /// `.length()` of an array whose size is settled by the linker or by a buffer.
    Length(ExprId),
}

pub struct Case {
    /// `None` is `default`.
    pub label: Option<u32>,
    pub body: BlockId,
}

pub enum Stmt {
    Evaluate(ExprId),
    Declare(VariableId, Option<ExprId>),
    If {
        condition: ExprId,
        accept: BlockId,
        reject: BlockId,
    },
    /// `test` and `next` hold the statements before and after each run of the body. One of them breaks.
    Loop {
        test: BlockId,
        body: BlockId,
        next: BlockId,
    },
    Switch {
        selector: ExprId,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Return(Option<ExprId>),
    Discard,
    /// As `Discard`, but the invocation is sure to go on as a helper.
    Demote,
}

impl Unit {
    pub fn new(language: Language) -> Self {
        Self {
            language,
            expressions: Vec::new(),
            blocks: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            initializers: Vec::new(),
            initializer_uses: Uses::default(),
            layout: LayoutQualifiers::default(),
            per_vertex_blocks: Vec::new(),
            feedback_strides: Vec::new(),
        }
    }

    /// The members of `gl_PerVertex` among the inputs or the outputs, if it is redeclared.
    pub fn per_vertex_members(&self, storage: Storage) -> Option<&[SmolStr]> {
        self.per_vertex_blocks.iter().find(|block| block.0 == storage).map(|block| &block.1[..])
    }

    pub fn constant(&self, id: ExprId) -> Option<&Constant> {
        if let ExprKind::Constant(bits) = &self[id].kind { Some(bits) } else { None }
    }

    /// The expression that `id` selects a part of, if it does.
    pub fn parent(&self, id: ExprId) -> Option<ExprId> {
        match self[id].kind {
            ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Swizzle(base, _) => Some(base),
            _ => None,
        }
    }

    /// `id`, then each expression that the one before is a part of.
    pub fn access_chain(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(id), |&id| self.parent(id))
    }

    /// The variable that `id` is, or is a part of.
    pub fn root(&self, id: ExprId) -> Option<VariableId> {
        if let ExprKind::Variable(variable) = self[self.access_chain(id).last()?].kind { Some(variable) } else { None }
    }
}
