//! Gives vertex inputs and fragment outputs their locations (GL 4.6 §11.1.1, §15.2.3).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use shader_ir::Slot;

use super::{Global, LinkOptions, MergedStage, Port};
use crate::Limits;
use crate::builtins::Binding;
use crate::extension::Extension::EXT_blend_func_extended;
use crate::language::only_with;
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, Storage};
use crate::tree::Variable;
use crate::types::{Packing, Type};

/// The components in use at each location, as four bits.
struct Locations(Vec<u8>);

impl Locations {
    /// Takes `given`, or else the first free run. Gives the location, and whether it was in use already.
    fn claim(&mut self, variable: &Variable, given: Option<u32>) -> Result<(u32, bool)> {
        let (count, most) = (location_count(&variable.ty), self.0.len());
        let free_run = || self.0.windows(count).position(|run| run.iter().all(|&used| used == 0));
        let first = given.map(|location| location as usize).or_else(free_run).filter(|first| first + count <= most);
        let first = first.ok_or_else(|| error!("`{}` does not fit in the {most} locations", variable.name))?;
        let words =
            variable.ty.innermost().numeric().map_or(4, |numeric| usize::from(numeric.rows) * numeric.scalar.words());
        let mask = ((1_u8 << words.min(4)) - 1) << component(variable);
        let run = &mut self.0[first..][..count];
        let overlaps = run.iter().any(|used| used & mask != 0);
        run.iter_mut().for_each(|used| *used |= mask);
        Ok((first as u32, overlaps))
    }
}

fn location_count(ty: &Type) -> usize {
    (Packing::Attributes.size(ty, false) / 8) as usize
}

fn component(variable: &Variable) -> u32 {
    variable.qualifiers.layout.get(Key::Component).unwrap_or(0)
}

pub fn assign_attributes(stage: &mut MergedStage, options: &LinkOptions, limits: &Limits) -> Result {
    let may_alias = !stage.version().es || stage.version().number == 100;
    let given = |variable: &Variable| match variable.builtin {
        Some(Binding::Attribute(location)) => Some(location.into()),
        _ => variable
            .qualifiers
            .layout
            .get(Key::Location)
            .or(options.attribute_locations.get(variable.name.as_str()).copied()),
    };
    // ES 3.2 §11.1.1: inputs alias as they are declared, whether or not they are used.
    let mut declared = Locations(vec![0; limits.vertex_attributes as usize]);
    for variable in stage.variables().filter(|variable| !may_alias && variable.qualifiers.storage == Storage::In) {
        let overlaps = given(variable).is_some_and(|at| matches!(declared.claim(variable, Some(at)), Ok((_, true))));
        require!(!overlaps, "the location of attribute `{}` is taken", variable.name);
    }
    let is_input = |global: &&mut Global| global.is_live() && global.variable.qualifiers.storage == Storage::In;
    let mut inputs: Vec<&mut Global> = stage.globals.iter_mut().filter(is_input).collect();
    // Large ones go first, while there are still long runs.
    inputs.sort_by_key(|global| (given(&global.variable).is_none(), Reverse(location_count(&global.variable.ty))));
    let mut locations = Locations(vec![0; limits.vertex_attributes as usize]);
    for Global { variable, port, .. } in inputs {
        let mut location = given(variable);
        // `gl_Vertex` is generic attribute 0.
        if variable.builtin.is_none() || location == Some(0) {
            location = Some(locations.claim(variable, location)?.0);
        }
        *port = location.map_or(Port::None, |location| Port::Attribute(location * 8 + component(variable)));
    }
    Ok(())
}

pub fn assign_outputs(stage: &mut MergedStage, options: &LinkOptions, limits: &Limits) -> Result {
    let places_outputs = !stage.version().es
        || stage.is_lenient
        || stage.units.iter().any(|unit| unit.language.has(only_with(EXT_blend_func_extended)));
    let given = |variable: &Variable| {
        let layout = &variable.qualifiers.layout;
        let bound = |name: &str| options.output_locations.get(name).copied();
        let in_shader = layout.get(Key::Location).map(|location| (location, layout.get(Key::Index).unwrap_or(0)));
        in_shader.or_else(|| bound(&variable.name)).or_else(|| bound(&format!("{}[0]", variable.name)))
    };
    let is_output = |global: &&mut Global| {
        global.variable.builtin.is_none() && global.variable.qualifiers.storage == Storage::Out && global.live_len > 0
    };
    let mut globals: Vec<&mut Global> = stage.globals.iter_mut().filter(is_output).collect();
    globals.sort_by_key(|global| given(&global.variable).is_none());
    let needs_locations = !places_outputs && globals.len() > 1;
    let mut by_index =
        [limits.draw_buffers, limits.dual_source_draw_buffers].map(|count| Locations(vec![0; count as usize]));

    let mut scalars = FxHashMap::default();
    for Global { variable, port, .. } in globals {
        let (location, index) = given(variable).unzip();
        require!(
            location.is_some() || !needs_locations,
            "output `{}` needs a location, since there are several",
            variable.name
        );
        let index = index.unwrap_or(0).min(1);
        let (location, overlaps) = by_index[index as usize].claim(variable, location)?;
        require!(!overlaps, "the location of output `{}` is taken", variable.name);
        let scalar = variable.ty.innermost().numeric().map(|numeric| numeric.scalar);
        let agrees = (location..location + variable.ty.instances())
            .all(|at| *scalars.entry((index, at)).or_insert(scalar) == scalar);
        require!(agrees, "output `{}` shares a location with one of another type", variable.name);
        let first = if index == 0 { Slot::FRAG_COLOR } else { Slot::FRAG_COLOR_SECOND };
        *port = Port::Slots(first.offset((location * 4 + component(variable)) as usize), Packing::Locations);
    }
    Ok(())
}
