//! Finds the arrays that a call can use where they are. GLSL 4.60 §6.1.1 has them copied in and out, which takes time
//! for each element, so the copy is left out wherever nothing could tell.

use rustc_hash::FxHashSet;
use shader_ir::Space;

use super::home::Home;
use super::{Lowerer, Place};
use crate::qualifiers::Storage;
use crate::tree::{ExprId, FunctionId, VariableId};
use crate::types::contents;

/// A function, with the position of its shader.
pub type Definition = (usize, FunctionId);

impl Lowerer<'_> {
    pub(super) fn definition(&self, declaration: Definition) -> Definition {
        self.stage.definitions.get(&declaration).copied().unwrap_or(declaration)
    }

    /// The parameter at `position`, if its argument may be worth passing as a place.
    pub(super) fn array_parameter(&self, (unit, id): Definition, position: usize) -> Option<VariableId> {
        let unit = self.stage.units[unit];
        let parameter = unit[id].body.as_ref()?.parameters[position];
        let ty = &unit[parameter].ty;
        (ty.contains(contents::ARRAY) && !ty.contains(contents::OPAQUE)).then_some(parameter)
    }

    /// Whether the function or any that it calls may name a global that satisfies `test`.
    fn may_name_global(&self, function: Definition, test: impl Fn(usize) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![function], FxHashSet::default());
        while let Some((unit, id)) = pending.pop() {
            // A call through a subroutine uniform has no body.
            let Some(body) = &self.stage.units[unit][id].body else { return true };
            let mut globals = body.uses.globals.iter().filter_map(|&id| self.stage.global_of.get(&(unit, id)));
            if globals.any(|&global| test(global)) {
                return true;
            }
            let callees = body.uses.calls.iter().map(|&callee| self.definition((unit, callee)));
            pending.extend(callees.filter(|&callee| seen.insert(callee)));
        }
        false
    }

    /// Whether `parameter` can stand for `place`, which is that of the argument at `position`.
    pub(super) fn can_refer(
        &self,
        (function, parameter): (Definition, VariableId),
        place: &Place,
        arguments: &[ExprId],
        position: usize,
    ) -> bool {
        let (unit, callee) = (self.unit(), self.stage.units[function.0]);
        let (usage, root) = (&callee[parameter].usage, unit.root(arguments[position]));
        let is_written_back =
            |position: usize| callee[function.1].parameters[position].qualifiers.storage.is_written_back();
        let writes = is_written_back(position);

        let later_ones_have_effects = arguments[position + 1..].iter().any(|&argument| unit[argument].cost == u16::MAX);
        let mut others = arguments.iter().enumerate().filter(|&(other, _)| other != position);
        let is_passed_again =
            others.any(|(other, &argument)| unit.root(argument) == root && (writes || is_written_back(other)));
        if later_ones_have_effects || is_passed_again || (usage.is_written && !writes) {
            return false;
        }

        let variable = |global: usize| &self.stage.globals[global].variable;
        let global = root.and_then(|root| self.stage.global_of.get(&(self.frame.unit, root))).copied();
        match place.home {
            Home::Uniform { .. } | Home::Constant(_) | Home::Memory { space: Space::Uniform, .. } => !writes,
            // Two buffers, or a buffer and an image, may be one storage.
            Home::Memory { space: Space::Storage, .. } => {
                let may_write = |global: usize| {
                    let variable = variable(global);
                    (variable.qualifiers.storage == Storage::Buffer && variable.usage.is_written)
                        || variable.ty.contains(contents::IMAGE | contents::COUNTER)
                };
                !writes && !self.may_name_global(function, may_write)
            }
            Home::Vars(_) if usage.wants_array() => false,
            Home::Vars(_) | Home::Array(..) => global.is_none_or(|global| {
                let is_constant = !variable(global).usage.is_written;
                let is_private = variable(global).qualifiers.storage == Storage::Private;
                is_constant || (is_private && !self.may_name_global(function, |named| named == global))
            }),
            _ => false,
        }
    }
}
