//! Constructors (GLSL 4.60 §5.4).

use super::Checker;
use super::declaration::fill_sizes;
use crate::language::{gates, since};
use crate::log::{Result, error, fail, require};
use crate::tree::{Arguments, ExprId, Operation};
use crate::types::{Numeric, Type, UNSIZED, contents};

impl Checker<'_> {
    pub(super) fn construct(&mut self, ty: &Type, arguments: Arguments) -> Result<ExprId> {
        require!(!arguments.is_empty(), "the constructor of `{ty}` needs arguments");
        if self.converts_handle(ty, &arguments) {
            return self.apply(Operation::Construct, arguments, ty.clone());
        }
        require!(!self.is_opaque(ty), "`{ty}` cannot be constructed");
        let (ty, arguments) = match ty {
            Type::Numeric(numeric) => {
                self.check_components(*numeric, &arguments)?;
                (ty.clone(), arguments)
            }
            Type::Struct(structure) => {
                let count = structure.fields.len();
                require!(
                    arguments.len() == count,
                    "the constructor of `{ty}` needs {count} arguments, not {}",
                    arguments.len()
                );
                (ty.clone(), self.convert_parts(ty, &arguments, structure.fields.iter().map(|field| &field.ty))?)
            }
            Type::Array(element, len) => {
                self.language.need(gates::V120, "an array constructor")?;
                let count = arguments.len() as u32;
                require!(
                    [UNSIZED, count].contains(len),
                    "the constructor of `{ty}` needs {len} arguments, not {count}"
                );
                let element = fill_sizes(element, &self.unit[arguments[0]].ty)?;
                require!(!element.contains(contents::UNSIZED_ARRAY), "an array with no size cannot be copied");
                let arguments = self.convert_parts(ty, &arguments, std::iter::repeat(&element))?;
                (Type::array(element, count)?, arguments)
            }
            _ => fail!("`{ty}` cannot be constructed"),
        };
        self.apply(Operation::Construct, arguments, ty)
    }

    fn convert_parts<'a>(
        &mut self,
        whole: &Type,
        arguments: &[ExprId],
        parts: impl Iterator<Item = &'a Type>,
    ) -> Result<Arguments> {
        let convert = |(&argument, part): (&ExprId, &Type)| {
            let converted = self.convert(argument, part)?;
            converted
                .ok_or_else(|| error!("the constructor of `{whole}` needs `{part}`, not `{}`", self.unit[argument].ty))
        };
        arguments.iter().zip(parts).map(convert).collect()
    }

    fn check_components(&self, numeric: Numeric, arguments: &[ExprId]) -> Result {
        let (ty, needed) = (Type::Numeric(numeric), numeric.components());
        let mut given = 0;
        for argument in arguments.iter().map(|&id| &self.unit[id].ty) {
            let source = argument.numeric().ok_or_else(|| error!("`{ty}` cannot be constructed from `{argument}`"))?;
            require!(given < needed, "the constructor of `{ty}` has too many arguments");
            if numeric.is_matrix() && source.is_matrix() {
                require!(arguments.len() == 1, "a matrix that a matrix is constructed from must be the only argument");
                return self.language.need(since(120, 100), "constructing a matrix from a matrix");
            }
            given += source.components();
        }
        require!(given >= needed || given == 1, "the constructor of `{ty}` needs {needed} components, not {given}");
        Ok(())
    }
}
