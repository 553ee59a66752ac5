//! Joins the shader objects of one stage: their global variables, functions and layouts (GLSL 4.60 §4.2, §6.1).

use lang_util::SmolStr;
use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::Stage;

use super::declarations::{check_member_names, close_sizes, merge_variable};
use super::{Port, is_per_vertex, per_vertex_len};
use crate::Limits;
use crate::check::{check_group_size, key_name};
use crate::language::{Version, stage_name};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Key, LayoutQualifiers, Storage};
use crate::tree::{Function, FunctionId, Role, Unit, Uses, Variable, VariableId};
use crate::types::{Type, UNSIZED};

/// A function, by the position of its shader and its place in it.
pub type FunctionRef = (usize, FunctionId);

pub struct Global {
    pub variable: Variable,
    /// Whether `main` or a function that it reaches names it.
    pub is_active: bool,
    /// How many of its first elements survive optimisation, where a variable that is no array has one. It is
    /// `u32::MAX` unless the link is lenient.
    pub live_len: u32,
    pub port: Port,
}

impl Global {
    pub fn is_live(&self) -> bool {
        self.is_active && self.live_len > 0
    }
}

pub struct MergedStage<'a> {
    pub stage: Stage,
    pub units: Vec<&'a Unit>,
    pub globals: Vec<Global>,
    /// The position in `globals` of each shader's global variables.
    pub global_of: FxHashMap<(usize, VariableId), usize>,
    /// The definition of each function that has one.
    pub definitions: FxHashMap<FunctionRef, FunctionRef>,
    pub main: FunctionRef,
    /// The functions that subroutine uniforms can select, each with its index.
    pub subroutines: Vec<(u32, FunctionRef)>,
    pub layout: LayoutQualifiers,
    /// Whether this is the second try at a program that is not valid.
    pub is_lenient: bool,
}

impl<'a> MergedStage<'a> {
    /// `is_rasterized` says that no other stage takes its vertices.
    pub fn new(units: Vec<&'a Unit>, is_rasterized: bool, limits: &Limits) -> Result<Self> {
        let stage = units[0].language.stage;
        let definitions = find_definitions(&units)?;
        let main = definitions.values().copied().find(|&(unit, id)| units[unit][id].name == "main");
        let main = main.ok_or_else(|| error!("the {} shader has no `main`", stage_name(stage)))?;
        let (globals, global_of, layout) = Default::default();
        let subroutines = super::subroutines::number(&units, limits)?;
        let mut merged =
            Self { stage, units, globals, global_of, definitions, main, subroutines, layout, is_lenient: false };
        merged.merge_layouts()?;
        merged.merge_globals()?;
        merged.check_recursion()?;
        merged.mark_active();
        merged.size_arrays(limits)?;
        merged.check_outputs(is_rasterized, limits)?;
        Ok(merged)
    }

    /// The newest of its shaders' versions.
    pub fn version(&self) -> Version {
        let first = self.units[0].language.version;
        Version { number: self.units.iter().map(|unit| unit.language.version.number).fold(0, u16::max), ..first }
    }

    pub fn mixes_interpolation(&self) -> bool {
        self.is_lenient && self.units[0].language.workarounds.mixes_interpolation
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.globals.iter().map(|global| &global.variable)
    }

    fn merge_layouts(&mut self) -> Result {
        let name = stage_name(self.stage);
        for unit in &self.units {
            self.layout
                .merge(&unit.layout)
                .map_err(|key| error!("the {name} shaders disagree on {}", key_name(key)))?;
        }
        let needed: &[Key] = match self.stage {
            Stage::Geometry => &[Key::InputPrimitive, Key::OutputPrimitive, Key::MaxVertices],
            Stage::TessControl => &[Key::Vertices],
            Stage::TessEvaluation => &[Key::InputPrimitive],
            Stage::Compute if self.layout.has(Key::VariableGroupSize) => return check_group_size(&self.layout),
            Stage::Compute => &[Key::LocalSizeX],
            Stage::Vertex | Stage::Fragment => &[],
        };
        match needed.iter().find(|&&key| !self.layout.has(key)) {
            Some(&key) => fail!("the {name} shader does not declare {}", key_name(key)),
            None => Ok(()),
        }
    }

    fn merge_globals(&mut self) -> Result {
        let mut by_name = FxHashMap::<(Option<Storage>, &SmolStr), usize>::default();
        for (unit_index, &unit) in self.units.iter().enumerate() {
            for (index, variable) in unit.variables.iter().enumerate().filter(|(_, variable)| variable.is_global) {
                let key = (variable.block().map(|_| variable.qualifiers.storage), variable.link_name());
                let position = *by_name.entry(key).or_insert(self.globals.len());
                match self.globals.get_mut(position) {
                    Some(global) => merge_variable(&mut global.variable, variable)?,
                    None => self.globals.push(Global {
                        variable: variable.clone(),
                        is_active: false,
                        live_len: u32::MAX,
                        port: Port::None,
                    }),
                }
                self.global_of.insert((unit_index, VariableId(index)), position);
            }
        }
        check_member_names(self.variables())
    }

    fn uses(&self, (unit, id): FunctionRef) -> Option<&'a Uses> {
        self.units[unit][id].body.as_ref().map(|body| &body.uses)
    }

    /// The definitions that the calls in one of the shaders can reach.
    fn callees(&self, unit: usize, uses: &Uses) -> Vec<FunctionRef> {
        let mut callees = Vec::new();
        for &id in &uses.calls {
            match &self.units[unit][id] {
                Function { role: Role::SubroutineType, name, .. } => {
                    callees.extend(self.subroutines_of(name).map(|(_, function)| function))
                }
                _ => callees.extend(self.definitions.get(&(unit, id))),
            }
        }
        callees
    }

    /// GLSL 4.60 §6.1.1: recursion is barred even where it can never run.
    fn check_recursion(&self) -> Result {
        let mut is_finished = FxHashMap::<FunctionRef, bool>::default();
        // A function is on the stack twice: to be entered, and below that to be left.
        let mut stack: Vec<(FunctionRef, bool)> =
            self.definitions.values().map(|&function| (function, false)).collect();
        while let Some((function @ (unit, id), is_leaving)) = stack.pop() {
            match is_finished.get(&function) {
                _ if is_leaving => _ = is_finished.insert(function, true),
                Some(true) => {}
                Some(false) => fail!("function `{}` is recursive", self.units[unit][id].name),
                None => {
                    is_finished.insert(function, false);
                    stack.push((function, true));
                    let callees = self.uses(function).into_iter().flat_map(|uses| self.callees(unit, uses));
                    stack.extend(callees.map(|callee| (callee, false)));
                }
            }
        }
        Ok(())
    }

    fn mark_active(&mut self) {
        let mut pending: Vec<(usize, &Uses)> =
            self.units.iter().map(|&unit| &unit.initializer_uses).enumerate().collect();
        pending.extend(self.uses(self.main).map(|uses| (self.main.0, uses)));
        let mut reached = FxHashSet::default();
        while let Some((unit, uses)) = pending.pop() {
            for &variable in &uses.globals {
                self.globals[self.global_of[&(unit, variable)]].is_active = true;
            }
            for definition in self.callees(unit, uses) {
                if reached.insert(definition) {
                    pending.extend(self.uses(definition).map(|uses| (definition.0, uses)));
                }
            }
        }
    }

    /// Settles the per-vertex dimensions, and the sizes that the stage's own variables leave open.
    fn size_arrays(&mut self, limits: &Limits) -> Result {
        for Global { variable, .. } in &mut self.globals {
            let storage = variable.qualifiers.storage;
            if let Type::Array(element, declared) = &variable.ty
                && is_per_vertex(self.stage, &variable.qualifiers)
                && let Some(len) = per_vertex_len(self.stage, storage, &self.layout, limits)
            {
                let fits = [UNSIZED, len].contains(declared) && variable.usage.indexed_len <= len;
                require!(fits, "`{}` must have one element for each of {len} vertices", variable.name);
                variable.ty = Type::Array(element.clone(), len);
            }
            if matches!(storage, Storage::Private | Storage::Shared) {
                close_sizes(variable)?;
            }
        }
        Ok(())
    }

    fn check_outputs(&self, is_rasterized: bool, limits: &Limits) -> Result {
        check_exclusive_outputs(self.variables(), true)?;
        let output = |name: &str| self.variables().find(|variable| variable.name == name && variable.usage.is_written);
        let Version { number, es } = self.version();
        let needs_position = self.stage == Stage::Vertex && is_rasterized && !es && number < 140;
        require!(!needs_position || output("gl_Position").is_some(), "the vertex shader does not write `gl_Position`");
        let distances = ["gl_ClipDistance", "gl_CullDistance"].map(|name| {
            self.variables().find(|variable| variable.name == name && variable.qualifiers.storage == Storage::Out)
        });
        let count: u32 = distances
            .into_iter()
            .flatten()
            .map(|variable| variable.ty.instances().max(variable.usage.indexed_len))
            .sum();
        require!(
            count <= limits.clip_distances,
            "there are more than {} clip and cull distances",
            limits.clip_distances
        );
        Ok(())
    }
}

fn find_definitions(units: &[&Unit]) -> Result<FxHashMap<FunctionRef, FunctionRef>> {
    let all = || {
        (0..units.len()).flat_map(|unit| (0..units[unit].functions.len()).map(move |index| (unit, FunctionId(index))))
    };
    let function = |(unit, id): FunctionRef| &units[unit][id];
    let mut bodies = FxHashMap::<&SmolStr, Vec<FunctionRef>>::default();
    for defined in all().filter(|&one| function(one).body.is_some()) {
        bodies.entry(&function(defined).name).or_default().push(defined);
    }
    let mut definitions = FxHashMap::default();
    for declared in all().filter(|&one| function(one).role != Role::SubroutineType) {
        let Function { name, parameters, result, .. } = function(declared);
        let overloads = bodies.get(name).into_iter().flatten();
        let mut matches =
            overloads.filter(|&&other| function(other).takes(parameters.iter().map(|parameter| &parameter.ty)));
        let Some(&definition) = matches.next() else { continue };
        require!(matches.next().is_none(), "function `{name}` is defined more than once");
        let directions = |of: FunctionRef| function(of).parameters.iter().map(|parameter| parameter.qualifiers.storage);
        let agrees = function(definition).result == *result && directions(definition).eq(directions(declared));
        require!(agrees, "function `{name}` is declared in different ways");
        definitions.insert(declared, definition);
    }
    Ok(definitions)
}

/// GLSL 4.60 §7.1.7: some outputs exclude each other. Clipping is checked only when linking.
pub fn check_exclusive_outputs<'a>(variables: impl Iterator<Item = &'a Variable>, is_linking: bool) -> Result {
    let written: Vec<&Variable> =
        variables.filter(|variable| variable.usage.is_written && variable.qualifiers.storage == Storage::Out).collect();
    let writes = |name: &str| written.iter().any(|variable| variable.name == name);
    let colors = [
        writes("gl_FragColor") || writes("gl_SecondaryFragColorEXT"),
        writes("gl_FragData") || writes("gl_SecondaryFragDataEXT"),
        written.iter().any(|variable| variable.builtin.is_none()),
    ];
    let kinds = colors.iter().filter(|&&is_written| is_written).count();
    require!(kinds <= 1, "a shader can write only one of `gl_FragColor`, `gl_FragData` and outputs of its own");
    let mixes_clipping = writes("gl_ClipVertex") && (writes("gl_ClipDistance") || writes("gl_CullDistance"));
    require!(!is_linking || !mixes_clipping, "a shader cannot write both `gl_ClipVertex` and clip or cull distances");
    Ok(())
}
