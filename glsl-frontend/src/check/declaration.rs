//! Declarations of variables, and their initializers (GLSL 4.60 §4.1.11, §4.3).

use glsl_lang::ast::{self, DeclarationData};
use lang_util::SmolStr;

use super::Checker;
use super::scope::Symbol;
use super::type_specifier::defines_struct;
use crate::language::{NEVER, gates, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Qualifiers, Storage};
use crate::syntax::EXISTING_TYPE_MARKER;
use crate::tree::{Arguments, ExprId, Stmt, Variable, VariableId};
use crate::types::{Opaque, Type, UNSIZED, contents};

/// One name in a declaration, with what follows it.
struct Declarator<'a> {
    name: &'a ast::Identifier,
    dimensions: Option<&'a ast::ArraySpecifier>,
    initializer: Option<&'a ast::Initializer>,
}

fn declarators(list: &ast::InitDeclaratorList) -> impl Iterator<Item = Declarator<'_>> {
    let head = &list.head;
    let first = head.name.as_ref().map(|name| Declarator {
        name,
        dimensions: head.array_specifier.as_ref(),
        initializer: head.initializer.as_ref(),
    });
    first.into_iter().chain(list.tail.iter().map(|next| Declarator {
        name: &next.ident.ident,
        dimensions: next.ident.array_spec.as_ref(),
        initializer: next.initializer.as_ref(),
    }))
}

/// `declared`, with the sizes that it leaves open taken from `given`.
pub fn fill_sizes(declared: &Type, given: &Type) -> Result<Type> {
    match (declared, given) {
        (Type::Array(element, len), Type::Array(given_element, given_len)) => {
            Type::array(fill_sizes(element, given_element)?, if *len == UNSIZED { *given_len } else { *len })
        }
        _ => Ok(declared.clone()),
    }
}

impl Checker<'_> {
    pub(super) fn declaration(&mut self, declaration: &ast::Declaration) -> Result {
        match &**declaration {
            DeclarationData::FunctionPrototype(prototype) => self.function_declaration(prototype),
            DeclarationData::InitDeclaratorList(list) => self.declarator_list(list),
            DeclarationData::Precision(precision, ty) => self.default_precision(precision, ty),
            DeclarationData::Block(block) => self.interface_block(block),
            DeclarationData::Invariant(name) => {
                self.requalify(&name.0, &Qualifiers { invariant: true, ..Qualifiers::default() })
            }
            DeclarationData::TypeOnly(qualifiers) => {
                let qualifiers = self.qualifiers(Some(qualifiers))?;
                self.default_declaration(qualifiers)
            }
        }
    }

    fn declarator_list(&mut self, list: &ast::InitDeclaratorList) -> Result {
        let specifier = &list.head.ty.ty;
        let mut qualifiers = self.qualifiers(list.head.ty.qualifier.as_ref())?;
        if matches!(&*specifier.ty, ast::TypeSpecifierNonArrayData::TypeName(name) if name.0 == EXISTING_TYPE_MARKER) {
            return declarators(list).try_for_each(|declarator| {
                let is_bare = declarator.dimensions.is_none() && declarator.initializer.is_none();
                require!(is_bare, "a type is missing before `{}`", declarator.name.0);
                self.requalify(&declarator.name.0, &qualifiers)
            });
        }
        if qualifiers.subroutine.is_some() {
            let base = self.subroutine_uniform_type(specifier)?;
            return declarators(list).try_for_each(|Declarator { name, dimensions, initializer }| {
                require!(initializer.is_none(), "a subroutine uniform cannot have an initializer");
                let ty = self.with_dimensions(base.clone(), dimensions)?;
                self.declare_subroutine_uniform(&name.0, ty, &qualifiers)
            });
        }
        let base = self.type_specifier(specifier)?;
        if list.head.name.is_none() {
            require!(list.tail.is_empty() || !defines_struct(specifier), "a name is missing before `,`");
            let is_nameless =
                defines_struct(specifier) && base.as_struct().is_some_and(|structure| structure.name.is_empty());
            require!(!is_nameless || qualifiers.storage != Storage::Buffer, "a block cannot be named `struct`");
            require!(!self.is_es() || !base.contains(contents::UNSIZED_ARRAY), "the array needs a size");
            require!(
                qualifiers.precision.is_none() || base.as_struct().is_none(),
                "a structure takes no precision qualifier"
            );
            if base == Type::Opaque(Opaque::AtomicCounter) {
                self.place_counters(0, &mut qualifiers)?;
            }
        }
        for declarator in declarators(list) {
            self.within(declarator.name, |checker| {
                let ty = checker.with_dimensions(base.clone(), declarator.dimensions)?;
                checker.variable(&declarator.name.0, ty, qualifiers.clone(), declarator.initializer)
            })?;
        }
        Ok(())
    }

    pub(super) fn variable(
        &mut self,
        name: &SmolStr,
        ty: Type,
        mut qualifiers: Qualifiers,
        initializer: Option<&ast::Initializer>,
    ) -> Result<VariableId> {
        require!(ty != Type::Void, "variable `{name}` cannot be `void`");
        self.settle_precision(&ty, &mut qualifiers)?;
        let mut variable = Variable::new(name.clone(), ty, qualifiers, self.scopes.is_global());
        if initializer.is_none()
            && let Some(id) = self.redeclare(&variable)?
        {
            return Ok(id);
        }
        self.check_storage(&mut variable)?;
        let value = initializer.map(|initializer| self.initialize(&mut variable, initializer)).transpose()?;
        require!(value.is_some() || !variable.qualifiers.is_const, "constant `{name}` needs an initializer");
        self.size_per_vertex_array(&mut variable)?;
        let lacks_size = variable.ty.element().contains(contents::UNSIZED_ARRAY)
            || self.is_es() && variable.ty.array_len() == Some(UNSIZED) && !self.is_per_vertex(&variable.qualifiers);
        require!(!lacks_size, "array `{name}` needs a size");

        let is_folded = variable.qualifiers.is_const && variable.value.is_some();
        let is_runtime = !is_folded && variable.qualifiers.storage == Storage::Private;
        let is_global = variable.is_global;
        let id = match self.redeclare(&variable)? {
            Some(id) => {
                require!(self.unit[id].builtin.is_none(), "built-in `{name}` cannot have an initializer");
                let usage = self.unit[id].usage.clone();
                self.unit[id] = Variable { usage, ..variable };
                id
            }
            None => {
                let id = self.add_variable(variable)?;
                self.declare(name, Symbol::Variable(id))?;
                id
            }
        };
        if is_runtime && (value.is_some() || !is_global) {
            self.statements.push(Stmt::Declare(id, value));
        }
        Ok(id)
    }

    fn initialize(&mut self, variable: &mut Variable, initializer: &ast::Initializer) -> Result<ExprId> {
        let Qualifiers { storage, is_const, .. } = variable.qualifiers;
        let name = &variable.name;
        match storage {
            Storage::Private => {}
            Storage::Uniform => self.language.need(since(120, NEVER), "an initializer on a uniform")?,
            _ => fail!("{} `{name}` cannot have an initializer", storage.name()),
        }
        let is_set_by_api = storage == Storage::Uniform && variable.ty.contains(contents::OPAQUE);
        require!(!is_set_by_api && !self.is_opaque(&variable.ty), "`{name}` is opaque and cannot have an initializer");
        if variable.ty.contains(contents::ARRAY) && (variable.ty.is_array() || self.is_es()) {
            self.language.need(gates::V120, "an initializer on an array")?;
        }
        let value = self.initializer(initializer, &variable.ty)?;
        let constant = self.unit.constant(value).cloned();
        let must_be_constant = storage == Storage::Uniform
            || is_const && (variable.is_global || !self.has(gates::PACK_420))
            || variable.is_global && self.is_es();
        require!(constant.is_some() || !must_be_constant, "the initializer of `{name}` must be a constant expression");
        variable.ty = self.unit[value].ty.clone();
        variable.has_initializer = true;
        variable.value = constant.filter(|_| is_const || variable.is_global);
        Ok(value)
    }

    /// Gives a value of type `ty`, with any open sizes filled in.
    fn initializer(&mut self, initializer: &ast::Initializer, ty: &Type) -> Result<ExprId> {
        self.within(initializer, |checker| match &**initializer {
            ast::InitializerData::Simple(value) => {
                let value = checker.value(value)?;
                let given = checker.unit[value].ty.clone();
                require!(!given.contains(contents::UNSIZED_ARRAY), "an array with no size cannot be copied");
                let converted = checker.convert(value, &fill_sizes(ty, &given)?)?;
                converted.ok_or_else(|| error!("`{ty}` cannot be initialized with `{given}`"))
            }
            ast::InitializerData::List(items) => checker.initializer_list(items, ty),
        })
    }

    fn initializer_list(&mut self, items: &[ast::Initializer], ty: &Type) -> Result<ExprId> {
        self.language.need(gates::PACK_420, "an initializer list")?;
        let parts: Vec<Type> = match (ty, ty.indexed()) {
            (Type::Struct(structure), _) => structure.fields.iter().map(|field| field.ty.clone()).collect(),
            (_, Some((element, len))) if len == UNSIZED || len as usize == items.len() => vec![element; items.len()],
            (_, Some(_)) => Vec::new(),
            _ => fail!("`{ty}` cannot be initialized with a list"),
        };
        require!(
            parts.len() == items.len() && !items.is_empty(),
            "`{ty}` cannot be initialized with {} values",
            items.len()
        );
        let values = items.iter().zip(&parts).map(|(item, part)| self.initializer(item, part));
        let values = values.collect::<Result<Arguments>>()?;
        self.construct(ty, values)
    }
}
