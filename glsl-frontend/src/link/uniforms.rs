//! Gives uniforms their words and locations, and lists them for reflection (GL 4.6 §7.3.1, §7.6).

use rustc_hash::FxHashMap;
use shader_ir::Stage;

use super::blocks::{add_block, add_counters, counter_place};
use super::declarations::{check_es_match, check_member_names, check_runtime_sizes_match, close_sizes, merge_variable};
use super::{Global, MergedStage, Port};
use crate::language::{stage_bit, stage_name};
use crate::log::{Result, require};
use crate::qualifiers::{BlockLayout, Key, Storage};
use crate::tree::{Usage, Variable};
use crate::types::{Leaf, Opaque, Packing, Type, contents};
use crate::{Limits, Program, StageSet, Uniform, UniformStorage};

/// A uniform or a block, as all the stages declare it.
pub struct Shared {
    pub variable: Variable,
    pub active_in: StageSet,
    /// For an array of blocks, how each stage uses it.
    pub usages: Vec<(Stage, Usage)>,
    /// Its declarations, by the position of the stage and of the global.
    declarations: Vec<(usize, usize)>,
}

pub fn assign(stages: &mut [MergedStage], limits: &Limits, program: &mut Program) -> Result {
    let mut shared = gather(stages)?;
    check_member_names(shared.iter().map(|one| &one.variable))?;
    for one in &mut shared {
        close_sizes(&mut one.variable)?;
    }
    check_limits(stages, &shared, limits)?;
    add_counters(&shared, limits, program)?;
    // Locations that the shader gives are taken first, even by uniforms that are not active.
    shared.sort_by_key(|one| !one.variable.qualifiers.layout.has(Key::Location));
    let mut taken = Vec::new();
    for one in &shared {
        let port = match one.variable.block() {
            Some(_) => add_block(one, limits, program)?,
            None if counter_place(&one.variable).is_some() => Port::None,
            None => add_uniform(one, limits, &mut taken, program)?,
        };
        for &(stage, global) in &one.declarations {
            let global = &mut stages[stage].globals[global];
            (global.port, global.variable.ty) = (port, one.variable.ty.clone());
            global.variable.qualifiers.layout = one.variable.qualifiers.layout.clone();
        }
    }
    Ok(())
}

fn gather(stages: &[MergedStage]) -> Result<Vec<Shared>> {
    let (mut shared, mut by_name) = (Vec::<Shared>::new(), FxHashMap::default());
    for (stage_index, stage) in stages.iter().enumerate() {
        for (index, global) in stage.globals.iter().enumerate() {
            let variable = &global.variable;
            if !matches!(variable.qualifiers.storage, Storage::Uniform | Storage::Buffer) {
                continue;
            }
            let key = (variable.block().map(|_| variable.qualifiers.storage), variable.link_name());
            let position = *by_name.entry(key).or_insert(shared.len());
            match shared.get_mut(position) {
                // GLSL ES 1.00 §10.6: precisions need to agree only where both stages use the uniform.
                Some(one)
                    if stage.version().number == 100 && !(one.variable.usage.is_used && variable.usage.is_used) =>
                {
                    one.variable.qualifiers.precision = variable.qualifiers.precision;
                    merge_variable(&mut one.variable, variable)?;
                }
                Some(one) => {
                    if stage.version().es {
                        check_es_match(&one.variable, variable)?;
                    }
                    check_runtime_sizes_match(&one.variable, variable)?;
                    merge_variable(&mut one.variable, variable)?;
                }
                None => shared.push(Shared {
                    variable: variable.clone(),
                    active_in: StageSet::default(),
                    usages: Vec::new(),
                    declarations: Vec::new(),
                }),
            }
            if variable.block().is_some() && variable.ty.is_array() {
                shared[position].usages.push((stage.stage, variable.usage.clone()));
            }
            shared[position].declarations.push((stage_index, index));
            shared[position].active_in.0 |= if global.is_active { stage_bit(stage.stage) } else { 0 };
        }
    }
    Ok(shared)
}

impl Shared {
    /// The stages that use one block of an array of them, counted through all dimensions.
    pub fn block_active_in(&self, index: u32) -> StageSet {
        let outer = index / self.variable.ty.element().instances().max(1);
        let idle = self.usages.iter().filter(|(_, usage)| !usage.may_use_element(outer));
        StageSet(idle.fold(self.active_in.0, |bits, &(stage, _)| bits & !stage_bit(stage)))
    }
}

/// How much of `whole` counts against the limits of the stage that declares `variable` as `global`.
fn counted_part(variable: &Variable, global: &Global, whole: u32) -> u32 {
    let len = variable.ty.array_len().unwrap_or(1).max(1);
    match variable.block() {
        // GL 4.6 §7.6: such a block is active whether or not it is used.
        Some(_) if variable.qualifiers.layout.get(Key::BlockLayout) != Some(BlockLayout::Packed as u32) => whole,
        _ if global.is_active => whole / len * global.live_len.min(len),
        _ => 0,
    }
}

fn check_limits(stages: &[MergedStage], shared: &[Shared], limits: &Limits) -> Result {
    let loose = |packing: Packing| {
        move |variable: &Variable| {
            let is_loose = variable.block().is_none() && variable.builtin.is_none();
            if is_loose { packing.size(&variable.ty, false) } else { 0 }
        }
    };
    let blocks = |storage: Storage| {
        move |variable: &Variable| {
            if variable.block().is_some() && variable.qualifiers.storage == storage {
                variable.ty.instances()
            } else {
                0
            }
        }
    };
    let (words, samplers, images) = (loose(Packing::Words), loose(Packing::Samplers), loose(Packing::Images));
    let is_bound = |variable: &Variable, key: Key| u32::from(!variable.qualifiers.layout.has(key));
    let bound_samplers = |variable: &Variable| samplers(variable) * is_bound(variable, Key::BindlessSampler);
    let bound_images = |variable: &Variable| images(variable) * is_bound(variable, Key::BindlessImage);
    let counters = |variable: &Variable| counter_place(variable).map_or(0, |_| variable.ty.instances());
    let in_all_stages: u32 = shared.iter().map(|one| counters(&one.variable) * one.active_in.0.count_ones()).sum();
    require!(in_all_stages <= limits.counters(), "the stages use more than {} atomic counters", limits.counters());
    for (position, MergedStage { stage, globals, .. }) in stages.iter().enumerate() {
        let check = |what: &str, most: u32, count: &dyn Fn(&Variable) -> u32| {
            let in_stage = |one: &Shared| {
                let &(_, global) = one.declarations.iter().find(|declaration| declaration.0 == position)?;
                Some(counted_part(&one.variable, &globals[global], count(&one.variable)))
            };
            let total: u64 = shared.iter().filter_map(in_stage).map(u64::from).sum();
            require!(
                total <= most.into(),
                "the {} shader uses {total} {what}, and the most is {most}",
                stage_name(*stage)
            );
            Ok(())
        };
        check("samplers", limits.stage_textures, &bound_samplers)?;
        check("images", limits.stage_images, &bound_images)?;
        check("uniform components", limits.uniform_components, &|variable| {
            words(variable) - 2 * (bound_samplers(variable) + bound_images(variable)) - counters(variable)
        })?;
        check("uniform blocks", limits.stage_uniform_blocks, &blocks(Storage::Uniform))?;
        check("storage blocks", limits.stage_storage_blocks, &blocks(Storage::Buffer))?;
    }
    Ok(())
}

/// Visits the parts of a value that reflection names: those of a basic type, and arrays of them.
pub fn for_each_named(
    name: String,
    ty: &Type,
    packing: Packing,
    at: Leaf,
    visit: &mut impl FnMut(String, &Type, Leaf),
) {
    match ty {
        Type::Struct(structure) => {
            for (index, field) in structure.fields.iter().enumerate() {
                let name = if name.is_empty() { field.name.to_string() } else { format!("{name}.{}", field.name) };
                for_each_named(name, &field.ty, packing, packing.field(structure, index, at), visit);
            }
        }
        Type::Array(element, len) if element.basic().is_none() => {
            let (first, step) = packing.step(ty, at);
            for index in 0..*len {
                for_each_named(format!("{name}[{index}]"), element, packing, first.advanced(index * step), visit);
            }
        }
        _ => visit(name, ty, at),
    }
}

pub fn reflect(name: String, ty: &Type, storage: UniformStorage, stages: StageSet) -> Option<Uniform> {
    Some(Uniform { name, ty: ty.element().basic()?, array_len: ty.array_len(), storage, is_bindless: false, stages })
}

/// `taken` tells which locations are in use.
fn add_uniform(one: &Shared, limits: &Limits, taken: &mut Vec<bool>, program: &mut Program) -> Result<Port> {
    let Variable { name, ty, qualifiers, .. } = &one.variable;
    // A uniform with an initializer stays active, so that a program can read its value.
    let is_active = one.active_in != StageSet::default() || one.variable.has_initializer;
    let given = qualifiers.layout.get(Key::Location);
    let active = &active_part(&one.variable);
    if one.variable.builtin.is_some() {
        for_each_named(name.to_string(), active, Packing::Scalars, Leaf::default(), &mut |name, ty, _| {
            program.uniforms.extend(reflect(name, ty, UniformStorage::BuiltIn, one.active_in).filter(|_| is_active));
        });
        return Ok(Port::None);
    }
    if !is_active && given.is_none() {
        return Ok(Port::None);
    }
    let mut location = claim_locations(taken, given, location_count(ty), name, limits.uniform_locations)?;
    if !is_active {
        program.inactive_locations.push(location..location + location_count(ty));
        return Ok(Port::None);
    }
    let first = program.uniform_words.len() as u32;
    program.locations.resize(taken.len(), None);
    for_each_named(name.to_string(), active, Packing::Words, Leaf::default().advanced(first), &mut |name, ty, at| {
        let index = program.uniforms.len() as u32;
        let is_bindless = ty.contains(contents::SAMPLER) && qualifiers.layout.has(Key::BindlessSampler)
            || ty.contains(contents::IMAGE) && qualifiers.layout.has(Key::BindlessImage);
        let uniform = reflect(name, ty, UniformStorage::Default { word: at.offset, location }, one.active_in);
        program.uniforms.extend(uniform.map(|uniform| Uniform { is_bindless, ..uniform }));
        for element in 0..ty.instances() {
            program.locations[location as usize] = Some((index, element));
            location += 1;
        }
    });
    add_first_words(&one.variable, &mut program.uniform_words);
    Ok(Port::Uniform(first))
}

/// GL 4.6 §7.3.1.1: an array ends after the last element that is used, unless the shader fixes its place or values.
fn active_part(Variable { ty, usage, qualifiers, has_initializer, .. }: &Variable) -> Type {
    match ty {
        Type::Array(element, _) if usage.unindexed_uses == 0 && !has_initializer && qualifiers.layout.is_empty() => {
            Type::Array(element.clone(), usage.indexed_len.max(1))
        }
        _ => ty.clone(),
    }
}

fn location_count(ty: &Type) -> u32 {
    let fields =
        ty.innermost().as_struct().map(|structure| structure.fields.iter().map(|field| location_count(&field.ty)));
    ty.instances() * fields.map_or(1, Iterator::sum)
}

/// Takes `given`, or else the first free run.
pub fn claim_locations(taken: &mut Vec<bool>, given: Option<u32>, count: u32, name: &str, most: u32) -> Result<u32> {
    let (count, most) = (count as usize, most as usize);
    let gap = || {
        taken
            .split(|&is_taken| is_taken)
            .scan(0, |start, run| Some((std::mem::replace(start, *start + run.len() + 1), run.len())))
            .find(|run| run.1 >= count)
    };
    let first = match given {
        Some(location) => location as usize,
        None if !taken.contains(&false) => taken.len(),
        None => gap().map_or(taken.len(), |run| run.0),
    };
    require!(first + count <= most, "`{name}` does not fit in the {most} locations");
    taken.resize(taken.len().max(first + count), false);
    require!(!taken[first..][..count].contains(&true), "the location of `{name}` is taken");
    taken[first..][..count].fill(true);
    Ok(first as u32)
}

fn add_first_words(variable: &Variable, words: &mut Vec<u32>) {
    let mut values = variable.value.iter().flat_map(|bits| bits.iter().copied());
    let mut units = variable.qualifiers.layout.get(Key::Binding).into_iter().flat_map(|binding| binding..);
    Packing::Words.for_each_leaf(&variable.ty, Leaf::default(), &mut |leaf| {
        let bits = values.next().unwrap_or(0);
        match leaf.scalar {
            _ if matches!(leaf.opaque, Some(Opaque::Sampler(_) | Opaque::Image(_))) => {
                words.extend([units.next().unwrap_or(0), 0])
            }
            shader_ir::Type::Bool => words.push((bits != 0).into()),
            scalar => words.extend(&[bits as u32, (bits >> 32) as u32][..scalar.words()]),
        }
    });
}
