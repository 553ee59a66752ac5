//! Semantic checks. They turn glsl-lang's syntax tree into a typed [`Unit`], and stop at the first error.

mod access;
mod block;
mod call;
mod constructor;
mod declaration;
mod expression;
mod feedback;
mod function;
mod handles;
mod interface;
mod layout;
mod operator;
mod qualifier;
mod redeclaration;
mod scope;
mod statement;
mod subroutine;
mod type_specifier;

use glsl_lang::ast::{self, Node, NodeContent};
pub use layout::{check_group_size, key_name};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::Scopes;
pub use scope::check_value_size;
use shader_ir::{Builder, Stage};

use crate::Limits;
use crate::bounds::MAX_SYNTAX_DEPTH;
use crate::language::{Gate, Language, gates};
use crate::log::{Locate, Position, Result, require};
use crate::memory::Gauge;
use crate::preprocess::{Preprocessed, Token};
use crate::qualifiers::{LayoutQualifiers, Storage};
use crate::tree::{FunctionId, Stmt, Unit, Uses, VariableId};

/// What is known about the function whose body is being checked.
#[derive(Default)]
struct FunctionState {
    id: Option<FunctionId>,
    uses: Uses,
    return_count: usize,
    loop_depth: u32,
    /// Loops and switches.
    breakable_depth: u32,
    /// Loops, switches and branches.
    control_depth: u32,
    /// How many of the two calls around an interlocked section there have been.
    interlock_calls: u8,
}

struct Checker<'a> {
    unit: Unit,
    language: Language,
    limits: &'a Limits,
    tokens: &'a [Token],
    scopes: Scopes,
    /// Evaluates constant expressions.
    folder: Builder,
    /// Scalars that constant expressions have produced.
    folding_work: usize,
    gauge: Gauge,
    function: FunctionState,
    /// The statements of the innermost open block.
    statements: Vec<Stmt>,
    depth: u32,
    /// That of the innermost node that is being checked.
    line: u32,
    all_invariant: bool,
    /// The functions that have been declared without a body.
    prototypes: FxHashSet<FunctionId>,
    /// The inputs and outputs.
    varyings: Vec<VariableId>,
    /// What `layout(…) uniform;` and the like have set for later declarations.
    default_layouts: FxHashMap<Storage, LayoutQualifiers>,
    /// The next free offset at each atomic counter binding.
    counter_offsets: FxHashMap<u32, u32>,
}

pub fn check(
    syntax: &ast::TranslationUnit,
    source: &Preprocessed,
    language: Language,
    limits: &Limits,
) -> Result<Unit> {
    let mut checker = Checker {
        unit: Unit::new(language),
        language,
        limits,
        tokens: &source.tokens,
        scopes: Scopes::new(&language),
        folder: Builder::new(language.stage),
        folding_work: 0,
        gauge: Gauge::default(),
        function: FunctionState::default(),
        statements: Vec::new(),
        depth: 0,
        line: 0,
        all_invariant: source.all_invariant,
        prototypes: FxHashSet::default(),
        varyings: Vec::new(),
        default_layouts: FxHashMap::default(),
        counter_offsets: FxHashMap::default(),
    };
    let (first, last) = (source.tokens.first(), source.tokens.last());
    let position =
        |token: Option<&Token>| token.map_or(Position { source: 0, line: 1, column: 1 }, |token| token.position);
    checker.check_stage().at(position(first))?;
    for declaration in &syntax.0 {
        checker.within(declaration, |checker| match &**declaration {
            ast::ExternalDeclarationData::FunctionDefinition(definition) => checker.function_definition(definition),
            ast::ExternalDeclarationData::Declaration(declaration) => checker.declaration(declaration),
            ast::ExternalDeclarationData::Preprocessor(_) => Ok(()),
        })?;
    }
    checker.check_written_outputs().at(position(last))?;
    Ok(Unit { initializers: checker.statements, initializer_uses: checker.function.uses, ..checker.unit })
}

fn first_token<T: NodeContent>(node: &Node<T>) -> usize {
    node.span.map_or(0, |span| span.range().start().into())
}

impl Checker<'_> {
    fn has(&self, gate: Gate) -> bool {
        self.language.has(gate)
    }

    fn is_es(&self) -> bool {
        self.language.version.es
    }

    fn stage(&self) -> Stage {
        self.language.stage
    }

    fn position<T: NodeContent>(&self, node: &Node<T>) -> Position {
        self.tokens.get(first_token(node)).map(|token| token.position).unwrap_or_default()
    }

    fn follows_comma<T: NodeContent>(&self, node: &Node<T>) -> bool {
        self.tokens[..first_token(node)].last().is_some_and(|token| token.is(","))
    }

    /// Runs `check` one level deeper, and places its errors at `node`.
    fn within<T: NodeContent, R>(&mut self, node: &Node<T>, check: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        let position = self.position(node);
        let outer = std::mem::replace(&mut self.line, position.line);
        self.depth += 1;
        let result = self.check_depth().and_then(|()| check(self));
        (self.depth, self.line) = (self.depth - 1, outer);
        result.at(position)
    }

    fn check_depth(&self) -> Result {
        require!(
            self.depth <= MAX_SYNTAX_DEPTH,
            "expressions and statements are nested more than {MAX_SYNTAX_DEPTH} deep"
        );
        Ok(())
    }

    fn check_stage(&self) -> Result {
        match self.stage() {
            Stage::Vertex | Stage::Fragment => Ok(()),
            // A shader object that only holds functions for a geometry shader may be in an older version.
            Stage::Geometry if !self.is_es() => Ok(()),
            Stage::Geometry => self.language.need(gates::GEOMETRY_SHADERS, "a geometry shader"),
            Stage::TessControl | Stage::TessEvaluation => {
                self.language.need(gates::TESSELLATION, "a tessellation shader")
            }
            Stage::Compute => self.language.need(gates::COMPUTE_SHADERS, "a compute shader"),
        }
    }

    fn check_written_outputs(&self) -> Result {
        crate::link::check_exclusive_outputs(self.unit.variables.iter().filter(|variable| variable.is_global), false)
    }
}
