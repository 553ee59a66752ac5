//! Names and their scopes (GLSL 4.60 §4.2).

use lang_util::SmolStr;
use rustc_hash::FxHashMap;
use shader_ir::Stage;
use smallvec::SmallVec;

use super::Checker;
use crate::bounds::{MAX_VALUE_SCALARS, MAX_VARYINGS};
use crate::builtins;
use crate::extension::Extension::EXT_demote_to_helper_invocation;
use crate::language::Language;
use crate::language::only_with;
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Precision, Storage};
use crate::tree::{FunctionId, Variable, VariableId};
use crate::types::Type;

#[derive(Clone)]
pub enum Symbol {
    Variable(VariableId),
    /// A member of a block that has no instance name.
    Member(VariableId, usize),
    Struct(Type),
    Functions(SmallVec<[FunctionId; 4]>),
    Precision(Precision),
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Ordinary,
    /// Only in GLSL 1.10, where functions and variables do not hide each other.
    Functions,
    /// Default precisions, by the name of the type.
    Precisions,
    Blocks(Storage),
    /// Subroutine types, as their prototypes.
    Subroutines,
}

type Name = (Namespace, SmolStr);

pub struct Scopes {
    /// Each name's declarations with their depths, the innermost last.
    symbols: FxHashMap<Name, SmallVec<[(usize, Symbol); 1]>>,
    /// The names that each scope but the global one declares.
    nested: Vec<Vec<Name>>,
}

impl Scopes {
    pub fn new(language: &Language) -> Self {
        let mut scopes = Self { symbols: FxHashMap::default(), nested: Vec::new() };
        if language.version.es {
            // GLSL ES 3.20 §4.7.4: a fragment shader has no default for floats.
            let is_fragment = language.stage == Stage::Fragment;
            let defaults = [
                ("float", (!is_fragment).then_some(Precision::High)),
                ("int", Some(if is_fragment { Precision::Medium } else { Precision::High })),
                ("sampler2D", Some(Precision::Low)),
                ("samplerCube", Some(Precision::Low)),
                ("samplerExternalOES", Some(Precision::Low)),
                ("atomic_uint", Some(Precision::High)),
            ];
            for (name, precision) in defaults.into_iter().filter_map(|(name, precision)| Some((name, precision?))) {
                scopes.set(Namespace::Precisions, &SmolStr::new_static(name), Symbol::Precision(precision));
            }
        }
        scopes
    }

    pub fn is_global(&self) -> bool {
        self.nested.is_empty()
    }

    pub fn get(&self, namespace: Namespace, name: &SmolStr) -> Option<&Symbol> {
        self.symbols.get(&(namespace, name.clone()))?.last().map(|entry| &entry.1)
    }

    /// What `name` means if the innermost scope declares it.
    pub fn get_here(&self, namespace: Namespace, name: &SmolStr) -> Option<&Symbol> {
        let (depth, symbol) = self.symbols.get(&(namespace, name.clone()))?.last()?;
        (*depth == self.nested.len()).then_some(symbol)
    }

    /// Declares `name` in the innermost scope, in place of any declaration that is there.
    pub fn set(&mut self, namespace: Namespace, name: &SmolStr, symbol: Symbol) {
        let depth = self.nested.len();
        let stack = self.symbols.entry((namespace, name.clone())).or_default();
        if stack.last().is_some_and(|entry| entry.0 == depth) {
            stack.pop();
        } else if let Some(names) = self.nested.last_mut() {
            names.push((namespace, name.clone()));
        }
        stack.push((depth, symbol));
    }

    /// Declares a name that no scope has yet in the global one.
    pub fn set_global(&mut self, name: &SmolStr, symbol: Symbol) {
        self.symbols.entry((Namespace::Ordinary, name.clone())).or_default().insert(0, (0, symbol));
    }

    fn leave(&mut self) {
        for name in self.nested.pop().unwrap_or_default() {
            self.symbols.get_mut(&name).and_then(SmallVec::pop);
        }
    }
}

pub fn check_name(name: &str) -> Result {
    require!(!name.starts_with("gl_"), "`{name}`: names that start with `gl_` are reserved");
    require!(!name.starts_with(|first: char| first.is_ascii_digit()), "a number cannot be a name");
    Ok(())
}

pub fn check_value_size(ty: &Type) -> Result {
    require!(ty.scalars() <= MAX_VALUE_SCALARS, "the value has more than {MAX_VALUE_SCALARS} components");
    Ok(())
}

impl Checker<'_> {
    pub(super) fn scoped<R>(&mut self, check: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.scopes.nested.push(Vec::new());
        let result = check(self);
        self.scopes.leave();
        result
    }

    pub(super) fn function_namespace(&self) -> Namespace {
        if self.language.version.number == 110 { Namespace::Functions } else { Namespace::Ordinary }
    }

    pub(super) fn declare(&mut self, name: &SmolStr, symbol: Symbol) -> Result {
        check_name(name)?;
        require!(name != "demote" || !self.has(only_with(EXT_demote_to_helper_invocation)), "`demote` is a keyword");
        require!(
            self.scopes.get_here(Namespace::Ordinary, name).is_none(),
            "`{name}` is already declared in this scope"
        );
        self.scopes.set(Namespace::Ordinary, name, symbol);
        Ok(())
    }

    pub(super) fn add_variable(&mut self, variable: Variable) -> Result<VariableId> {
        if variable.qualifiers.storage != Storage::Buffer {
            check_value_size(&variable.ty)?;
        }
        let id = VariableId(self.unit.variables.len());
        if variable.qualifiers.storage.is_varying() {
            require!(
                self.varyings.len() < MAX_VARYINGS,
                "the shader declares more than {MAX_VARYINGS} inputs and outputs"
            );
            self.varyings.push(id);
        }
        self.unit.variables.push(variable);
        Ok(id)
    }

    /// What `name` means here. A built-in variable is declared when it is first named.
    pub(super) fn resolve(&mut self, name: &SmolStr) -> Result<Symbol> {
        if let Some(symbol) = self.scopes.get(Namespace::Ordinary, name) {
            return Ok(symbol.clone());
        }
        let variable = builtins::variable(name, &self.language, self.limits, &self.unit.layout)?;
        let mut variable = variable.ok_or_else(|| error!("`{name}` is not declared"))?;
        if variable.qualifiers.storage == Storage::Out
            && builtins::is_per_vertex_member(name)
            && self.unit.per_vertex_members(Storage::Out).is_some_and(|kept| !kept.contains(name))
        {
            fail!("`{name}` is not among the members that `gl_PerVertex` was redeclared with");
        }
        self.size_per_vertex_array(&mut variable)?;
        variable.qualifiers.invariant |= self.all_invariant && variable.qualifiers.storage == Storage::Out;
        let symbol = Symbol::Variable(self.add_variable(variable)?);
        self.scopes.set_global(name, symbol.clone());
        Ok(symbol)
    }
}
