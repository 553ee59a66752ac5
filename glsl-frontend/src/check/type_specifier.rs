//! Type specifiers: names, structures, array sizes and precisions.

use glsl_lang::ast::{self, TypeSpecifierNonArrayData as Specifier};
use lang_util::SmolStr;
use rustc_hash::FxHashSet;

use super::Checker;
use super::qualifier::precision_of;
use super::scope::{Namespace, Symbol, check_name};
use crate::bounds::{MAX_MEMBERS, MAX_REFLECTED_NAME_LENGTH};
use crate::builtins::StateUniform;
use crate::language::{NEVER, gates, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Precision, Qualifiers};
use crate::types::{Field, Opaque, Scalar, Type, UNSIZED, builtin_type, contents};

pub fn defines_struct(specifier: &ast::TypeSpecifier) -> bool {
    matches!(*specifier.ty, Specifier::Struct(_))
}

/// The type whose default precision `ty` takes, if it has a precision.
fn precision_class(ty: &Type) -> Option<SmolStr> {
    match ty.innermost() {
        Type::Numeric(numeric) if numeric.is_integer() => Some(SmolStr::new_static("int")),
        Type::Numeric(numeric) if numeric.scalar == Scalar::F32 => Some(SmolStr::new_static("float")),
        opaque @ Type::Opaque(_) => Some(opaque.to_string().into()),
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn type_specifier(&mut self, specifier: &ast::TypeSpecifier) -> Result<Type> {
        self.within(specifier, |checker| {
            let base = match &*specifier.ty {
                Specifier::Struct(structure) => checker.structure(structure)?,
                Specifier::TypeName(name) => checker.named_type(&name.0)?,
                // The token stream passes every other built-in type by name.
                _ => Type::Void,
            };
            if specifier.array_specifier.is_some() {
                checker.language.need(since(120, 100).tolerated_since(110, 100), "an array size on a type")?;
            }
            checker.with_dimensions(base, specifier.array_specifier.as_ref())
        })
    }

    fn named_type(&self, name: &SmolStr) -> Result<Type> {
        let state_struct = || name.starts_with("gl_").then(|| StateUniform::struct_named(name, self.limits)).flatten();
        match (self.scopes.get(Namespace::Ordinary, name), builtin_type(name).cloned().or_else(state_struct)) {
            (Some(Symbol::Struct(ty)), _) => Ok(ty.clone()),
            (None, Some((ty, gate))) => self.language.need(gate, format_args!("`{name}`")).map(|()| ty),
            _ => {
                Err(crate::syntax::newer_keyword(name, &self.language)
                    .unwrap_or_else(|| error!("`{name}` is not a type")))
            }
        }
    }

    /// `base` as the element of arrays with these dimensions, of which the first is the outermost.
    pub(super) fn with_dimensions(&mut self, base: Type, specifier: Option<&ast::ArraySpecifier>) -> Result<Type> {
        let mut dimensions = specifier.iter().flat_map(|specifier| specifier.dimensions.iter().rev());
        dimensions.try_fold(base, |element, dimension| {
            require!(element != Type::Void, "an array cannot hold `void`");
            if element.is_array() {
                self.language.need(gates::ARRAYS_OF_ARRAYS, "an array of arrays")?;
            }
            let len = match &**dimension {
                ast::ArraySpecifierDimensionData::Unsized => UNSIZED,
                ast::ArraySpecifierDimensionData::ExplicitlySized(size) => {
                    self.within(size, |checker| checker.array_size(size))?
                }
            };
            Type::array(element, len)
        })
    }

    fn array_size(&mut self, size: &ast::Expr) -> Result<u32> {
        let is_sequence = matches!(**size, ast::ExprData::Comma(..));
        require!(!is_sequence || !self.has(gates::V120), "an array's size must be a constant expression");
        let size = self.expression(size)?;
        require!(self.unit[size].ty.is_index(), "an array's size must be an integer, not `{}`", self.unit[size].ty);
        let bits = self.unit.constant(size).ok_or_else(|| error!("an array's size must be a constant expression"))?;
        require!(bits[0] as i32 > 0, "an array's size must be greater than zero");
        Ok(bits[0] as u32)
    }

    fn structure(&mut self, structure: &ast::StructSpecifier) -> Result<Type> {
        let fields = self.fields(&structure.fields, |checker, field, specifier| {
            checker.take_image_format(&field.ty, &mut field.qualifiers)?;
            let is_image = field.ty.contains(contents::IMAGE) && checker.has(gates::HANDLES);
            let memory = if is_image { field.qualifiers.memory } else { 0 };
            let expected = Qualifiers { precision: field.qualifiers.precision, memory, ..Qualifiers::default() };
            require!(
                field.qualifiers == expected || checker.has(gates::TRANSLATED),
                "a structure's member takes no qualifier but a precision"
            );
            require!(!field.ty.contains(contents::UNSIZED_ARRAY), "member `{}` needs an array size", field.name);
            require!(!field.ty.contains(contents::COUNTER), "a structure cannot hold an atomic counter");
            // GLSL 1.20 §4.1.8 dropped embedded definitions.
            let is_embedded = defines_struct(specifier) && checker.language.version.number != 110;
            require!(!is_embedded, "a structure cannot be defined inside another");
            check_name(&field.name)
        })?;
        let name = structure.name.as_ref().map(|name| name.0.clone());
        let ty = Type::structure(name.clone().unwrap_or_default(), fields, false)?;
        if let Some(name) = name {
            // Generated shaders repeat the headers that they are joined from.
            let is_repeat =
                matches!(self.scopes.get_here(Namespace::Ordinary, &name), Some(Symbol::Struct(old)) if *old == ty);
            if is_repeat && self.has(since(NEVER, NEVER).tolerated_since(130, NEVER)) {
                return Ok(ty);
            }
            require!(
                self.scopes.get_here(self.function_namespace(), &name).is_none(),
                "`{name}` is already declared in this scope"
            );
            self.declare(&name, Symbol::Struct(ty.clone()))?;
        }
        Ok(ty)
    }

    /// The members of a structure or a block. `finish` checks and completes each.
    pub(super) fn fields(
        &mut self,
        lines: &[ast::StructFieldSpecifier],
        mut finish: impl FnMut(&mut Self, &mut Field, &ast::TypeSpecifier) -> Result,
    ) -> Result<Vec<Field>> {
        require!(!lines.is_empty(), "a structure or block needs at least one member");
        let (mut fields, mut names) = (Vec::new(), FxHashSet::default());
        for line in lines {
            self.within(line, |checker| {
                let mut qualifiers = checker.qualifiers(line.qualifier.as_ref())?;
                let base = checker.type_specifier(&line.ty)?;
                require!(base != Type::Void, "a member cannot be `void`");
                // The grammar's lists would take a leading comma.
                let is_named = line.identifiers.first().is_some_and(|first| !checker.follows_comma(&first.ident));
                require!(is_named, "a member needs a name");
                checker.settle_precision(&base, &mut qualifiers)?;
                for declarator in &line.identifiers {
                    let name = declarator.ident.0.clone();
                    require!(
                        name.len() <= MAX_REFLECTED_NAME_LENGTH,
                        "a member's name is longer than {MAX_REFLECTED_NAME_LENGTH} characters"
                    );
                    require!(fields.len() < MAX_MEMBERS, "there are more than {MAX_MEMBERS} members");
                    require!(names.insert(name.clone()), "member `{name}` is repeated");
                    let ty = checker.with_dimensions(base.clone(), declarator.array_spec.as_ref())?;
                    let mut field = Field { name, ty, qualifiers: qualifiers.clone() };
                    finish(checker, &mut field, &line.ty)?;
                    fields.push(field);
                }
                Ok(())
            })?;
        }
        Ok(fields)
    }

    /// Checks a declaration's precision. In GLSL ES it fills in the default; elsewhere precisions mean nothing.
    pub(super) fn settle_precision(&self, ty: &Type, qualifiers: &mut Qualifiers) -> Result {
        if qualifiers.precision.is_none() && !self.is_es() {
            return Ok(());
        }
        let Some(class) = precision_class(ty) else {
            let is_ignored = *ty == Type::Void && self.language.is_lenient;
            require!(qualifiers.precision.is_none() || is_ignored, "`{ty}` takes no precision qualifier");
            return Ok(());
        };
        qualifiers.precision = match (qualifiers.precision, self.scopes.get(Namespace::Precisions, &class)) {
            _ if !self.is_es() => None,
            (Some(precision), _) | (None, Some(&Symbol::Precision(precision))) => Some(precision),
            _ => fail!("`{class}` has no default precision here, so the declaration needs one"),
        };
        let is_counter = *ty.innermost() == Type::Opaque(Opaque::AtomicCounter);
        require!(
            !is_counter || qualifiers.precision.is_none_or(|given| given == Precision::High),
            "atomic counters must be `highp`"
        );
        Ok(())
    }

    pub(super) fn default_precision(
        &mut self,
        precision: &ast::PrecisionQualifier,
        specifier: &ast::TypeSpecifier,
    ) -> Result {
        let ty = self.type_specifier(specifier)?;
        let class =
            precision_class(&ty).filter(|_| matches!(ty, Type::Opaque(_)) || ty == Type::INT || ty == Type::FLOAT);
        let class = class.ok_or_else(|| error!("a default precision cannot be set for `{ty}`"))?;
        self.scopes.set(Namespace::Precisions, &class, Symbol::Precision(precision_of(precision)));
        Ok(())
    }
}
