//! Numbers a stage's subroutines, and places the uniforms that select them (GL 4.6 §7.10).

use super::declarations::with_innermost;
use super::merge::FunctionRef;
use super::uniforms::{claim_locations, for_each_named};
use super::{MergedStage, Port};
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, Storage};
use crate::tree::{FunctionId, Role, Unit, Variable};
use crate::types::{Packing, Type};
use crate::{Limits, Program, SubroutineUniform};

/// Each subroutine with its index.
pub fn number(units: &[&Unit], limits: &Limits) -> Result<Vec<(u32, FunctionRef)>> {
    let all = || {
        units.iter().enumerate().flat_map(|(at, unit)| {
            unit.functions.iter().zip(0..).map(move |(function, id)| ((at, FunctionId(id)), function))
        })
    };
    let mut found = Vec::new();
    for (place, function) in all() {
        let Role::Subroutine { index, .. } = function.role else { continue };
        require!(found.len() < limits.subroutines as usize, "there are more than {} subroutines", limits.subroutines);
        let namesakes = all().filter(|(_, other)| other.name == function.name && other.body.is_some()).count();
        require!(namesakes == 1, "subroutine `{}` cannot be overloaded", function.name);
        found.push((index, place));
    }
    found.sort_by_key(|(index, _)| index.is_none());
    let mut taken = Vec::new();
    let claim = |(given, place @ (unit, id)): (Option<u32>, FunctionRef)| {
        let name = &units[unit][id].name;
        Ok((claim_locations(&mut taken, given, 1, name, limits.subroutines)?, place))
    };
    let mut numbered = found.into_iter().map(claim).collect::<Result<Vec<_>>>()?;
    numbered.sort_unstable();
    Ok(numbered)
}

impl MergedStage<'_> {
    /// The subroutines of one type, each with its index.
    pub fn subroutines_of(&self, type_name: &str) -> impl Iterator<Item = (u32, FunctionRef)> {
        self.subroutines.iter().copied().filter(move |&(_, (unit, id))| {
            matches!(&self.units[unit][id].role, Role::Subroutine { types, .. } if types.iter().any(|name| name == type_name))
        })
    }
}

pub fn assign(stage: &mut MergedStage, limits: &Limits, program: &mut Program) -> Result {
    let reflected = &mut program.subroutines[stage.stage as usize];
    let name_of = |&(index, (unit, id)): &(u32, FunctionRef)| (stage.units[unit][id].name.to_string(), index);
    reflected.functions = stage.subroutines.iter().map(name_of).collect();
    let location_of = |index: usize| stage.globals[index].variable.qualifiers.layout.get(Key::Location);
    let is_uniform = |&index: &usize| stage.globals[index].variable.qualifiers.storage == Storage::Subroutine;
    let mut uniforms: Vec<_> =
        (0..stage.globals.len()).filter(is_uniform).map(|index| (location_of(index), index)).collect();
    uniforms.sort_by_key(|(given, _)| given.is_none());
    let mut taken = Vec::new();
    for (given, index) in uniforms {
        let (Variable { name, ty, .. }, is_active) = (&stage.globals[index].variable, stage.globals[index].is_active);
        if !is_active && given.is_none() {
            continue;
        }
        let location = claim_locations(&mut taken, given, ty.instances(), name, limits.subroutine_locations)?;
        reflected.locations = taken.len() as u32;
        if !is_active {
            continue;
        }
        let type_name = ty.innermost().to_string();
        let compatible: Vec<u32> = stage.subroutines_of(&type_name).map(|(index, _)| index).collect();
        let &first = compatible.first().ok_or_else(|| error!("no subroutine has the type of `{name}`"))?;
        let word = program.uniform_words.len() as u32;
        program.uniform_words.extend(std::iter::repeat_n(first, ty.instances() as usize));
        let indices = with_innermost(ty, Type::UINT)?;
        for_each_named(name.to_string(), &indices, Packing::Words, Default::default(), &mut |name, ty, at| {
            let (location, word, compatible) = (location + at.offset, word + at.offset, compatible.clone());
            reflected.uniforms.push(SubroutineUniform { name, array_len: ty.array_len(), location, word, compatible });
        });
        stage.globals[index].port = Port::Uniform(word);
    }
    Ok(())
}
