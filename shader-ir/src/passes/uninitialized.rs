//! Adds code that reports a variable which was read before it was written.
//!
//! Copying such a value, as passing a half-filled structure does, is harmless. So each value gets a shadow, which is zero or the
//! line of the read that tainted it, and a report is made only where a tainted value decides a branch or leaves the shader.

use rustc_hash::{FxHashMap, FxHashSet};

use super::suspects::suspects;
use crate::{Alu, Array, Block, Builder, Inst, Op, Shader, Stmt, Type, Undefined, Value, Var};

/// What a front end knows of a shader's loads.
#[derive(Default)]
pub struct Reads {
    /// The line, from one up, of each load that the source asks for.
    pub lines: FxHashMap<Value, u32>,
    /// A store of one of these leaves its variable unwritten, as a declaration does on each turn of a loop.
    pub leftovers: FxHashSet<Value>,
}

struct Tracker<'a> {
    builder: Builder,
    reads: &'a Reads,
    is_suspect: Vec<bool>,
    /// The shadows that every way to here has tested. A second test could only make the same report.
    tested: Vec<Value>,
    /// Those that are absent are zero.
    shadows: FxHashMap<Value, Value>,
    /// A stored shadow is one more than its value's, so that it starts as zero for "never written".
    vars: Vec<Var>,
    arrays: Vec<Option<Array>>,
}

pub fn report_uninitialized(shader: Shader, reads: &Reads) -> Shader {
    let (var_count, lens) = (
        shader.vars().len(),
        Vec::from_iter(shader.arrays().iter().map(|array| array.table.is_none().then_some(array.len))),
    );
    let is_suspect = suspects(&shader, reads);
    let mut builder = Builder::resume(shader);
    let body = std::mem::take(&mut builder.shader.body);
    let vars = (0..var_count).map(|_| builder.var(Type::U32)).collect();
    let arrays = lens.into_iter().map(|len| Some(builder.array(Type::U32, len?))).collect();
    let mut tracker =
        Tracker { builder, reads, is_suspect, tested: Vec::new(), shadows: FxHashMap::default(), vars, arrays };
    tracker.block(body);
    tracker.builder.finish()
}

impl Tracker<'_> {
    fn shadow(&mut self, value: Value) -> Value {
        self.shadows.get(&value).copied().unwrap_or_else(|| self.builder.u32(0))
    }

    fn any(&mut self, values: &[Value]) -> Option<Value> {
        let mut shadows: Vec<Value> = values.iter().filter_map(|value| self.shadows.get(value).copied()).collect();
        shadows.retain(|shadow| !self.tested.contains(shadow));
        shadows.dedup();
        shadows.into_iter().reduce(|all, one| self.builder.max(all, one))
    }

    fn report_use(&mut self, values: &[Value]) {
        if let Some(line) = self.any(values) {
            self.builder.report_if(line, Undefined::Uninitialized, line);
            self.tested.push(line);
        }
    }

    fn loaded(&mut self, stored: Value, result: Value) -> Value {
        let builder = &mut self.builder;
        let [zero, one, line] =
            [0, 1, self.reads.lines.get(&result).copied().unwrap_or(0)].map(|number| builder.u32(number));
        let (is_unwritten, shadow) = (builder.equal(stored, zero), builder.sub(stored, one));
        builder.select(is_unwritten, line, shadow)
    }

    fn stored(&mut self, value: Value) -> Value {
        if self.reads.leftovers.contains(&value) {
            return self.builder.u32(0);
        }
        let (shadow, one) = (self.shadow(value), self.builder.u32(1));
        self.builder.add(shadow, one)
    }

    /// Gives the shadow of its results.
    fn instruction(&mut self, Inst { op, args, results, .. }: &Inst) -> Option<Value> {
        match *op {
            Op::Load(_) if !self.is_suspect[results[0].index()] => None,
            Op::Load(var) => {
                let stored = self.builder.load(self.vars[var.index()]);
                Some(self.loaded(stored, results[0]))
            }
            Op::Store(var) => {
                let stored = self.stored(args[0]);
                self.builder.store(self.vars[var.index()], stored);
                None
            }
            Op::LoadElement(array) => {
                let Some(shadows) = self.arrays[array.index()] else { return self.any(args) };
                let stored = self.builder.load_element(shadows, args[0]);
                let element = self.loaded(stored, results[0]);
                Some(self.any(args).map_or(element, |index| self.builder.max(element, index)))
            }
            Op::StoreElement(array) => {
                self.report_use(&args[..1]);
                let stored = self.stored(args[1]);
                self.builder.store_element(self.arrays[array.index()]?, args[0], stored);
                None
            }
            Op::Alu(Alu::Select) => {
                self.any(args)?;
                let [condition, yes, no] = [0, 1, 2].map(|position| self.shadow(args[position]));
                let chosen = self.builder.select(args[0], yes, no);
                Some(self.builder.max(condition, chosen))
            }
            Op::Report(_) | Op::Locate => None,
            _ if op.has_effect() => {
                self.report_use(args);
                None
            }
            _ => self.any(args),
        }
    }

    fn block(&mut self, block: Block) {
        for mut stmt in block {
            match &stmt {
                Stmt::Inst(inst) => {
                    let shadow = self.instruction(inst);
                    self.shadows.extend(inst.results.iter().filter_map(|&result| Some((result, shadow?))));
                }
                Stmt::If { condition, .. } => self.report_use(&[*condition]),
                _ => {}
            }
            for inner in stmt.blocks_mut() {
                let tested = self.tested.len();
                self.builder.begin_block();
                self.block(std::mem::take(inner));
                self.tested.truncate(tested);
                *inner = self.builder.end_block();
            }
            self.builder.push(stmt);
        }
    }
}
