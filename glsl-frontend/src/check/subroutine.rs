//! Subroutine types, functions and uniforms (GLSL 4.60 §6.1.2).

use glsl_lang::ast::{self, TypeSpecifierNonArrayData as Specifier};
use lang_util::SmolStr;

use super::Checker;
use super::layout::allow_only;
use super::scope::{Namespace, Symbol};
use crate::extension::Extension::ARB_explicit_uniform_location;
use crate::language::{Gate, NEVER, since};
use crate::log::{Result, fail, require};
use crate::qualifiers::{Key, Qualifiers, Storage};
use crate::tree::{Arguments, ExprId, ExprKind, Function, FunctionId, Parameter, Role, Variable};
use crate::types::{Field, Type, contents};

const EXPLICIT_PLACES: Gate = since(430, NEVER).or(ARB_explicit_uniform_location);

/// The name in a specifier that holds nothing else but dimensions.
pub fn plain_name(specifier: &ast::TypeSpecifier) -> Option<&SmolStr> {
    if let Specifier::TypeName(name) = &*specifier.ty { Some(&name.0) } else { None }
}

impl Checker<'_> {
    fn subroutine_type(&self, name: &SmolStr) -> Result<FunctionId> {
        match self.scopes.get(Namespace::Subroutines, name) {
            Some(Symbol::Functions(prototype)) => Ok(prototype[0]),
            _ => fail!("`{name}` is not a subroutine type"),
        }
    }

    /// Takes what concerns subroutines out of a function's qualifiers.
    pub(super) fn take_role(&self, qualifiers: &mut Qualifiers) -> Result<Role> {
        Ok(match qualifiers.subroutine.take() {
            None => Role::Ordinary,
            Some(types) if types.is_empty() => Role::SubroutineType,
            Some(types) => {
                let (index, most) = (qualifiers.layout.take(Key::Index), self.limits.subroutines);
                if let Some(index) = index {
                    self.language.need(EXPLICIT_PLACES, "an index on a subroutine")?;
                    require!(index < most, "a subroutine's index must be below {most}");
                }
                Role::Subroutine { types, index }
            }
        })
    }

    pub(super) fn declare_subroutine_type(&mut self, prototype: Function) -> Result<FunctionId> {
        let (name, id) = (&prototype.name, FunctionId(self.unit.functions.len()));
        require!(self.scopes.get(Namespace::Subroutines, name).is_none(), "`{name}` is already a subroutine type");
        require!(self.scopes.get(Namespace::Ordinary, name).is_none(), "`{name}` is already declared");
        self.scopes.set(Namespace::Subroutines, name, Symbol::Functions([id].into_iter().collect()));
        self.unit.functions.push(prototype);
        Ok(id)
    }

    /// Checks that a function has the signature of each subroutine type that it lists.
    pub(super) fn check_role(&self, function: &Function) -> Result {
        let Role::Subroutine { types, .. } = &function.role else { return Ok(()) };
        let essence = |parameter: &Parameter| (parameter.ty.clone(), parameter.qualifiers.storage);
        for name in types {
            let prototype = &self.unit[self.subroutine_type(name)?];
            let agrees = prototype.result == function.result
                && prototype.parameters.iter().map(essence).eq(function.parameters.iter().map(essence));
            require!(agrees, "function `{}` does not have the signature of `{name}`", function.name);
        }
        Ok(())
    }

    /// The type of a subroutine uniform is a structure that bears the subroutine type's name and holds an index.
    pub(super) fn subroutine_uniform_type(&mut self, specifier: &ast::TypeSpecifier) -> Result<Type> {
        let name = plain_name(specifier).cloned().unwrap_or_default();
        self.subroutine_type(&name)?;
        let index = Field { name: SmolStr::default(), ty: Type::UINT, qualifiers: Qualifiers::default() };
        self.with_dimensions(Type::structure(name, vec![index], false)?, specifier.array_specifier.as_ref())
    }

    pub(super) fn declare_subroutine_uniform(&mut self, name: &SmolStr, ty: Type, given: &Qualifiers) -> Result {
        let layout = given.layout.clone();
        let bare =
            Qualifiers { subroutine: Some(Vec::new()), layout: layout.clone(), ..Qualifiers::of(Storage::Uniform) };
        require!(*given == bare && self.scopes.is_global(), "`{name}` must be a global `subroutine uniform`");
        require!(!ty.contains(contents::UNSIZED_ARRAY), "array `{name}` needs a size");
        allow_only(&layout, &[Key::Location], "a subroutine uniform")?;
        if !layout.is_empty() {
            self.language.need(EXPLICIT_PLACES, "a location on a subroutine uniform")?;
        }
        let qualifiers = Qualifiers { layout, ..Qualifiers::of(Storage::Subroutine) };
        let id = self.add_variable(Variable::new(name.clone(), ty, qualifiers, true))?;
        self.declare(name, Symbol::Variable(id))
    }

    pub(super) fn is_subroutine_uniform(&self, name: &SmolStr) -> bool {
        let symbol = self.scopes.get(Namespace::Ordinary, name);
        matches!(symbol, Some(&Symbol::Variable(id)) if self.unit[id].qualifiers.storage == Storage::Subroutine)
    }

    /// `name[…](arguments)`. The parser takes the indices for an array's dimensions.
    pub(super) fn dispatch(
        &mut self,
        name: &SmolStr,
        indices: Option<&ast::ArraySpecifier>,
        arguments: &[ast::Expr],
    ) -> Result<ExprId> {
        let mut selector = self.name(name)?;
        for index in indices.iter().flat_map(|indices| &indices.dimensions) {
            let ast::ArraySpecifierDimensionData::ExplicitlySized(index) = &**index else {
                fail!("an index is missing")
            };
            let index = self.value(index)?;
            selector = self.element(selector, index)?;
        }
        let Some(structure) = self.unit[selector].ty.as_struct() else { fail!("array `{name}` needs an index") };
        let prototype = self.subroutine_type(&structure.name)?;
        let arguments = arguments.iter().map(|argument| self.expression(argument)).collect::<Result<Arguments>>()?;
        let arguments = self.pass_to_function(prototype, &arguments)?;
        self.function.uses.calls.push(prototype);
        Ok(self.add(ExprKind::Dispatch(selector, prototype, arguments), self.unit[prototype].result.clone()))
    }
}
