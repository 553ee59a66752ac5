//! For the second tier, gathers the statements that native code can run into regions.
//!
//! The interpreter keeps what depends only on uniforms, and the steps that work on a whole batch: stores to memory,
//! barriers, discards, 64-bit arithmetic, and lookups in a texture that is not known beforehand. It also keeps the loops
//! and branches that have such a step in them.

use lanes::LANES;
use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::{Array, Inst, Op, Shader, Space, Stmt, Value, Var};
use shader_native::{Elements, Place, Region, TextureUse};

use super::Compiler;
use super::control::escapes;
use super::uniformity::Analysis;
use crate::code::{ArrayPlace, Operand, RegionStep, Register, Step, Tier};

/// No strip of native code has more lanes.
const WIDEST_STRIP: usize = 32;

/// Something that statements can mention.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Mention {
    Use(Value),
    Load(Var),
    Store(Var),
    Element(Array),
}

#[derive(Default)]
struct Mentions(FxHashMap<Mention, u32>);

impl Mentions {
    fn add(&mut self, stmt: &Stmt) {
        Stmt::walk(std::slice::from_ref(stmt), &mut |stmt| {
            let named = match stmt {
                Stmt::Inst(Inst { op: Op::Load(var), .. }) => Some(Mention::Load(*var)),
                Stmt::Inst(Inst { op: Op::Store(var), .. }) => Some(Mention::Store(*var)),
                Stmt::Inst(Inst { op: Op::LoadElement(array) | Op::StoreElement(array), .. }) => {
                    Some(Mention::Element(*array))
                }
                _ => None,
            };
            let uses = stmt.args().iter().copied().map(Mention::Use);
            uses.chain(named).for_each(|mention| *self.0.entry(mention).or_default() += 1);
        });
    }

    fn has_all(&self, mention: Mention, all: &Self) -> bool {
        self.0.get(&mention) == all.0.get(&mention)
    }
}

pub struct Regions<'a> {
    all: Mentions,
    textures: &'a [TextureUse],
    /// The values that the prologue computes.
    is_per_draw: Vec<bool>,
    /// Whether the lanes of a strip are always of one work group.
    can_read_shared_memory: bool,
    open: Vec<&'a Stmt>,
    /// Until they are placed, their registers have the compiler's numbers, and their arrays are listed apart.
    closed: Vec<(Region<'a>, Vec<(Array, ArrayPlace)>)>,
}

impl<'a> Regions<'a> {
    pub fn new(shader: &Shader, analysis: &Analysis<'_>, groups: usize, textures: &'a [TextureUse]) -> Self {
        let (mut all, mut is_per_draw) = (Mentions::default(), vec![false; shader.value_count()]);
        shader.body.iter().for_each(|stmt| all.add(stmt));
        shader.for_each_inst(|inst| {
            let has_such_args = inst.args.iter().all(|&arg| is_per_draw[arg.index()] || shader.constant(arg).is_some());
            for &result in inst.results.iter().filter(|_| has_such_args && !matches!(inst.op, Op::Load(_))) {
                is_per_draw[result.index()] = !analysis.is_varying(result);
            }
        });
        let size: usize = shader.layout.local_size.iter().map(|&size| size.max(1) as usize).product();
        let can_read_shared_memory = size.is_multiple_of(WIDEST_STRIP) || 2 * size > groups * LANES;
        Self { all, textures, is_per_draw, can_read_shared_memory, open: Vec::new(), closed: Vec::new() }
    }

    /// Whether the interpreter has its result before any region runs.
    fn is_hoisted(&self, inst: &Inst) -> bool {
        inst.op.is_input() || inst.results.first().is_some_and(|result| self.is_per_draw[result.index()])
    }

    fn supports(&self, shader: &Shader, inst: &Inst) -> bool {
        shader_native::supports(shader, inst, self.textures)
            && (inst.op != Op::LoadMemory(Space::Shared) || self.can_read_shared_memory)
    }

    /// `registers` has the position of each register that the compiler numbered.
    pub fn placed(self, registers: &[Register], tier: &Tier) -> Vec<Region<'a>> {
        let place = |(mut region, arrays): (Region<'a>, Vec<(Array, ArrayPlace)>)| {
            let places = region.inputs.values_mut().chain(region.vars.values_mut());
            let numbers =
                places.filter_map(|place| if let Place::Register(number) = place { Some(number) } else { None });
            numbers.chain(region.results.values_mut()).for_each(|number| *number = registers[*number]);
            for (array, place) in arrays {
                let elements = place.within(tier);
                region.arrays.insert(array, Elements { first: elements.first, stride: elements.stride });
            }
            region
        };
        self.closed.into_iter().map(place).collect()
    }
}

fn place_of(operand: Operand) -> Place {
    match operand {
        Operand::Register(register) => Place::Register(register),
        Operand::Scalar(scalar) => Place::Scalar(scalar),
    }
}

impl<'a> Compiler<'a> {
    /// Adds the statement to the open region if it can, and says whether it did. Otherwise the interpreter must run it,
    /// and the region is closed if that has to come first.
    pub fn joins_region(&mut self, stmt: &'a Stmt) -> bool {
        let Some(regions) = &self.regions else { return false };
        let is_native = match stmt {
            Stmt::Inst(inst) => match inst.op {
                // A loop or branch in the region may read what the variable holds now.
                Op::Store(var) if !self.analysis.is_varying_var(var) => {
                    if regions.open.iter().any(|stmt| !matches!(stmt, Stmt::Inst(_))) {
                        self.close_region();
                    }
                    return false;
                }
                Op::Output(_) => return false,
                op if op.is_input() => return false,
                _ if inst.results.first().is_some_and(|&result| !self.analysis.is_varying(result)) => return false,
                _ => regions.supports(self.shader, inst),
            },
            _ => self.is_native_as_a_whole(regions, stmt),
        };
        match &mut self.regions {
            Some(regions) if is_native => regions.open.push(stmt),
            _ => self.close_region(),
        }
        is_native
    }

    fn is_native_as_a_whole(&self, regions: &Regions<'_>, stmt: &Stmt) -> bool {
        let (mut is_supported, mut own) = (!escapes(stmt), Mentions::default());
        stmt.for_each_inst(|inst| is_supported &= regions.is_hoisted(inst) || regions.supports(self.shader, inst));
        if !is_supported {
            return false;
        }
        own.add(stmt);
        // Each strip has its own copy of a uniform variable, so nothing may read later what the strips store to it.
        own.0.keys().all(|&mention| match mention {
            Mention::Store(var) if !self.analysis.is_varying_var(var) => {
                let is_set_each_time =
                    self.vars[var.index()].is_none() || self.var_depths[var.index()] == self.loop_depth;
                own.has_all(Mention::Load(var), &regions.all) && is_set_each_time
            }
            _ => true,
        })
    }

    pub fn close_region(&mut self) {
        let Some(mut regions) = self.regions.take_if(|regions| !regions.open.is_empty()) else { return };
        let statements = std::mem::take(&mut regions.open);
        let (mut region, mut arrays) = (Region { is_divergent: self.divergence > 0, ..Region::default() }, Vec::new());
        let (mut own, mut computed, mut reads_shared_memory) = (Mentions::default(), FxHashSet::default(), false);
        for &stmt in &statements {
            own.add(stmt);
            stmt.for_each_inst(|inst| {
                reads_shared_memory |= inst.op == Op::LoadMemory(Space::Shared);
                if regions.is_hoisted(inst) {
                    self.instruction(inst);
                    region.hoisted.insert(inst.results[0]);
                } else {
                    computed.extend(inst.results.iter().copied());
                }
            });
        }
        let mut mentions: Vec<_> = own.0.keys().copied().collect();
        mentions.sort_unstable();
        let is_own = |mention: Mention| own.has_all(mention, &regions.all);
        for mention in mentions {
            match mention {
                Mention::Use(value) if computed.contains(&value) || self.shader.constant(value).is_some() => {}
                Mention::Use(value) => _ = region.inputs.insert(value, place_of(self.settle(value))),
                Mention::Load(var) | Mention::Store(var) => {
                    self.lend_var(var, is_own(Mention::Load(var)) && is_own(Mention::Store(var)), &mut region)
                }
                Mention::Element(array) if self.shader.arrays()[array.index()].table.is_some() => {}
                Mention::Element(_) if is_own(mention) && self.loop_depth == 0 => {}
                Mention::Element(array) => arrays.push((array, self.array(array, 0))),
            }
        }
        for &stmt in &statements {
            let results = if let Stmt::Inst(inst) = stmt { &inst.results[..] } else { &[] };
            for &result in results.iter().filter(|&&result| !is_own(Mention::Use(result))) {
                region.results.insert(result, self.define(result));
            }
        }
        let places = region.inputs.values().chain(region.vars.values());
        let registers =
            places.filter_map(|place| if let Place::Register(register) = place { Some(register) } else { None });
        let registers = registers.chain(region.results.values()).copied().collect();
        self.step(Step::Region(Box::new(RegionStep { number: regions.closed.len(), registers, reads_shared_memory })));
        regions.closed.push((Region { statements, ..region }, arrays));
        self.regions = Some(regions);
    }

    /// Tells the region where a variable is, unless nothing else has a use for it.
    fn lend_var(&mut self, var: Var, is_own: bool, region: &mut Region<'_>) {
        let is_new = self.vars[var.index()].is_none();
        if is_new && self.analysis.starts_with_store(var) {
            region.new_vars.insert(var);
        }
        if is_new && (is_own || !self.analysis.is_varying_var(var)) {
            return;
        }
        self.clear_if_new(var);
        let place = self.vars[var.index()].unwrap_or_else(|| self.new_var(var));
        region.vars.insert(var, place_of(place));
    }
}
