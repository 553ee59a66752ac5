//! Function declarations and definitions (GLSL 4.60 §6.1).

use glsl_lang::ast::{self, FunctionParameterDeclarationData as ParameterSyntax};
use lang_util::SmolStr;

use super::scope::{Namespace, Symbol, check_name, check_value_size};
use super::type_specifier::defines_struct;
use super::{Checker, FunctionState};
use crate::builtins;
use crate::language::{Language, gates, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Precision, Qualifiers, Storage};
use crate::tree::{Body, Function, FunctionId, Parameter, Role, Variable};
use crate::types::{Type, contents};

type NamedParameter = (Option<SmolStr>, Parameter);

impl Checker<'_> {
    pub(super) fn function_declaration(&mut self, prototype: &ast::FunctionPrototype) -> Result {
        let may_be_local = self.language.version.number == 110;
        require!(self.scopes.is_global() || may_be_local, "a function must be declared outside other functions");
        let (id, _) = self.prototype(prototype)?;
        let is_repeated = !self.prototypes.insert(id) && self.language.version.number == 100;
        require!(!is_repeated, "GLSL ES 1.00 allows one prototype of `{}`", self.unit[id].name);
        let Function { name, role, body, .. } = &self.unit[id];
        require!(body.is_some() || !matches!(role, Role::Subroutine { .. }), "subroutine `{name}` needs a body");
        Ok(())
    }

    pub(super) fn function_definition(&mut self, definition: &ast::FunctionDefinition) -> Result {
        let (id, parameters) = self.prototype(&definition.prototype)?;
        let name = self.unit[id].name.clone();
        require!(self.unit[id].role != Role::SubroutineType, "subroutine type `{name}` cannot have a body");
        require!(self.unit[id].body.is_none(), "function `{name}` is already defined");
        let outside = std::mem::replace(&mut self.function, FunctionState { id: Some(id), ..FunctionState::default() });
        let (parameters, statements) = self.scoped(|checker| {
            let mut ids = Vec::new();
            for (name, Parameter { ty, qualifiers }) in parameters {
                let name = name.ok_or_else(|| error!("each parameter of a definition needs a name"))?;
                let mut variable = Variable::new(name.clone(), ty, qualifiers, false);
                variable.qualifiers.storage = Storage::Private;
                let id = checker.add_variable(variable)?;
                checker.declare(&name, Symbol::Variable(id))?;
                ids.push(id);
            }
            let body = |checker: &mut Self| {
                checker.block(|checker| checker.statement_list(&definition.statement.statement_list))
            };
            // Parameters and the body share a scope, except in GLSL ES 1.00.
            let statements = if checker.language.version.number == 100 { checker.scoped(body) } else { body(checker) }?;
            Ok((ids, statements))
        })?;
        let FunctionState { uses, return_count, .. } = std::mem::replace(&mut self.function, outside);
        let result = &self.unit[id].result;
        require!(return_count > 0 || *result == Type::Void, "function `{name}` must return `{result}`");
        self.unit[id].body = Some(Body { parameters, statements, return_count, uses });
        Ok(())
    }

    fn prototype(&mut self, prototype: &ast::FunctionPrototype) -> Result<(FunctionId, Vec<NamedParameter>)> {
        let name = &prototype.name.0;
        check_name(name)?;
        let (result, precision, role) = self.result_type(&prototype.ty)?;
        let mut named = Vec::new();
        for parameter in &prototype.parameters {
            let is_alone = prototype.parameters.len() == 1;
            named.extend(self.within(parameter, |checker| checker.parameter(parameter, is_alone))?);
        }
        let is_plain = result == Type::Void && named.is_empty();
        require!(name != "main" || is_plain, "`main` must return `void` and take no parameters");
        let parameters = named.iter().map(|(_, parameter)| parameter.clone()).collect();
        let function = Function { name: name.clone(), result, precision, parameters, body: None, role };
        self.check_role(&function)?;
        let id = if function.role == Role::SubroutineType {
            self.declare_subroutine_type(function)?
        } else {
            self.declare_function(function)?
        };
        Ok((id, named))
    }

    fn result_type(&mut self, syntax: &ast::FullySpecifiedType) -> Result<(Type, Option<Precision>, Role)> {
        let mut qualifiers = self.qualifiers(syntax.qualifier.as_ref())?;
        let role = self.take_role(&mut qualifiers)?;
        let ty = self.type_specifier(&syntax.ty)?;
        check_value_size(&ty)?;
        self.settle_precision(&ty, &mut qualifiers)?;
        let bare = Qualifiers { precision: qualifiers.precision, precise: qualifiers.precise, ..Qualifiers::default() };
        require!(qualifiers == bare, "a function's result takes no qualifier but a precision");
        require!(!ty.contains(contents::UNSIZED_ARRAY), "an array that is returned needs a size");
        require!(!self.is_opaque(&ty), "a function cannot return `{ty}`");
        require!(
            !defines_struct(&syntax.ty) || !self.has(since(u16::MAX, 300)),
            "a structure cannot be defined in a result type"
        );
        if ty.is_array() || self.is_es() && ty.contains(contents::ARRAY) {
            self.language.need(gates::V120, "an array as a function's result")?;
        }
        Ok((ty, qualifiers.precision, role))
    }

    /// Gives nothing for the `void` of an empty list.
    fn parameter(
        &mut self,
        syntax: &ast::FunctionParameterDeclaration,
        is_alone: bool,
    ) -> Result<Option<NamedParameter>> {
        let (qualifier, specifier, declarator) = match &**syntax {
            ParameterSyntax::Named(qualifier, declarator) => (qualifier, &declarator.ty, Some(&declarator.ident)),
            ParameterSyntax::Unnamed(qualifier, specifier) => (qualifier, specifier, None),
        };
        let mut qualifiers = self.qualifiers(qualifier.as_ref())?;
        require!(!defines_struct(specifier), "a structure cannot be defined in a parameter");
        let base = self.type_specifier(specifier)?;
        if base == Type::Void {
            require!(is_alone && declarator.is_none() && qualifier.is_none(), "a parameter cannot be `void`");
            return Ok(None);
        }
        let ty = self.with_dimensions(base, declarator.and_then(|declarator| declarator.array_spec.as_ref()))?;
        require!(!ty.contains(contents::UNSIZED_ARRAY), "an array parameter needs a size");
        self.settle_precision(&ty, &mut qualifiers)?;
        if qualifiers.storage == Storage::Private {
            qualifiers.storage = Storage::In;
        }
        self.take_image_format(&ty, &mut qualifiers)?;
        let has_direction =
            matches!(qualifiers.storage, Storage::In | Storage::Out | Storage::InOut) && !qualifiers.has_legacy_storage;
        let has_other = qualifiers.describes_varying()
            || !qualifiers.layout.is_empty()
            || qualifiers.subroutine.is_some()
            || qualifiers.memory != 0 && !ty.contains(contents::IMAGE);
        require!(has_direction && !has_other, "this qualifier does not apply to a parameter");
        if qualifiers.storage.is_written_back() {
            require!(!qualifiers.is_const, "an `out` or `inout` parameter cannot be `const`");
            require!(!self.is_opaque(&ty), "an `out` or `inout` parameter cannot be `{ty}`");
            if ty.is_array() {
                self.language.need(since(120, 100), "an array as an `out` parameter")?;
            }
        }
        Ok(Some((declarator.map(|declarator| declarator.ident.0.clone()), Parameter { ty, qualifiers })))
    }

    /// Adds an overload, or finds the one that `new` declares again.
    fn declare_function(&mut self, new: Function) -> Result<FunctionId> {
        let (name, namespace) = (new.name.clone(), self.function_namespace());
        let types = || new.parameters.iter().map(|parameter| &parameter.ty);
        require!(self.scopes.get(Namespace::Subroutines, &name).is_none(), "`{name}` is already a subroutine type");
        if self.is_es() {
            // A built-in that is only tolerated leaves its name free.
            let strict = Language { is_lenient: false, ..self.language };
            let mut overloads = builtins::overloads(&name).iter().filter(|overload| strict.has(overload.gate));
            let may_overload = self.language.version.number == 100;
            let clashes =
                overloads.any(|overload| !may_overload || overload.parameters.iter().map(|p| &p.ty).eq(types()));
            require!(!clashes, "built-in function `{name}` cannot be redefined");
        }
        let is_struct = matches!(self.scopes.get_here(Namespace::Ordinary, &name), Some(Symbol::Struct(_)));
        let mut overloads = match self.scopes.get(namespace, &name) {
            Some(Symbol::Functions(overloads)) if !is_struct => overloads.clone(),
            None if !is_struct => Default::default(),
            _ => fail!("`{name}` is already declared in this scope"),
        };
        if let Some(&id) = overloads.iter().find(|&&id| self.unit[id].takes(types())) {
            let old = &self.unit[id];
            require!(old.result == new.result, "function `{name}` was declared with the result `{}`", old.result);
            require!(old.precision == new.precision, "function `{name}` was declared with another precision");
            let essence = |parameter: &Parameter| {
                (parameter.qualifiers.storage, parameter.qualifiers.is_const, parameter.qualifiers.memory)
            };
            let agrees = old.parameters.iter().map(essence).eq(new.parameters.iter().map(essence));
            require!(agrees, "function `{name}` was declared with other qualifiers on its parameters");
            if new.role != Role::Ordinary {
                self.unit[id].role = new.role;
            }
            return Ok(id);
        }
        require!(overloads.len() < crate::bounds::MAX_OVERLOADS, "function `{name}` has too many overloads");
        let id = FunctionId(self.unit.functions.len());
        self.unit.functions.push(new);
        overloads.push(id);
        self.scopes.set(namespace, &name, Symbol::Functions(overloads));
        Ok(id)
    }
}
