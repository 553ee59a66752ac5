//! Builds a shader again while running as much of it as can be run now.
//!
//! One walk folds constants, shares repeated expressions, forwards stores to loads, unrolls counted loops and turns
//! small branches into selects. Every store is kept, for the dead code pass to judge.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Alu, Block, Builder, Inst, Label, Op, Shader, Space, Stmt, Type, Value, Var};

const MAX_UNROLLED_TURNS: usize = 64;
/// The most values that one loop may unroll to.
const MAX_UNROLLED_SIZE: usize = 1500;
/// The most statements that all attempts to unroll may walk, which keeps nested loops from taking long.
const UNROLL_FUEL: usize = 200_000;
/// A branch becomes selects if both sides together cost no more than this, in simple operations.
const MAX_FLATTENED_COST: usize = 20;
/// The same for a condition that is uniform, where a jump is cheap and always skips one side.
const MAX_FLATTENED_UNIFORM_COST: usize = 2;

type Key = (Op, Type, SmallVec<[Value; 4]>);

/// The lengths of the logs at some point, for going back to it.
#[derive(Clone, Copy)]
struct Mark {
    expressions: usize,
    known: usize,
    stores: usize,
}

pub(super) struct Simplifier<'a> {
    old: &'a Shader,
    pub builder: Builder,
    /// The new value for each old one. Unrolling sets it again on each turn.
    values: Vec<Value>,
    labels: Vec<Label>,
    /// The first two arguments of each new arithmetic value.
    pub definitions: FxHashMap<Value, (Alu, [Value; 2])>,
    /// New values that depend only on uniforms.
    uniform: FxHashSet<Value>,
    expressions: FxHashMap<Key, SmallVec<[Value; 4]>>,
    expression_log: Vec<Key>,
    /// What each variable is known to hold.
    known: Vec<Option<Value>>,
    known_log: Vec<(Var, Option<Value>)>,
    /// Every variable stored so far, in order.
    stores: Vec<Var>,
    /// New labels that something breaks to.
    broken: FxHashSet<Label>,
    /// Old labels that a constant condition has just kept control inside.
    counted: FxHashSet<Label>,
    fuel: usize,
}

pub fn run(old: &Shader) -> Shader {
    let mut builder = Builder::resume(Shader {
        body: Vec::new(),
        values: Vec::new(),
        labels: 0,
        vars: old.vars.clone(),
        arrays: old.arrays.clone(),
        ..*old
    });
    let known = old.vars.iter().map(|&ty| Some(builder.constant(ty, 0))).collect();
    let mut simplifier = Simplifier {
        old,
        builder,
        values: vec![Value(0); old.values.len()],
        labels: vec![Label(0); old.label_count()],
        definitions: FxHashMap::default(),
        uniform: FxHashSet::default(),
        expressions: FxHashMap::default(),
        expression_log: Vec::new(),
        known,
        known_log: Vec::new(),
        stores: Vec::new(),
        broken: FxHashSet::default(),
        counted: FxHashSet::default(),
        fuel: UNROLL_FUEL,
    };
    simplifier.block(&old.body);
    simplifier.builder.finish()
}

/// One side of a branch, built.
struct Side {
    block: Block,
    breaks: bool,
    /// Each variable that it stores, with what is known of it at the side's end.
    changes: Vec<(Var, Option<Value>)>,
}

impl Simplifier<'_> {
    fn mark(&self) -> Mark {
        Mark { expressions: self.expression_log.len(), known: self.known_log.len(), stores: self.stores.len() }
    }

    /// Forgets what was learnt since `mark`, on leaving a block.
    fn rewind(&mut self, mark: Mark) {
        self.expression_log.drain(mark.expressions..).for_each(|key| _ = self.expressions.remove(&key));
        self.known_log.drain(mark.known..).rev().for_each(|(var, value)| self.known[var.index()] = value);
    }

    fn know(&mut self, var: Var, value: Option<Value>) {
        self.known_log.push((var, std::mem::replace(&mut self.known[var.index()], value)));
    }

    fn new_value(&mut self, old: Value) -> Value {
        match self.old.constant(old) {
            Some(bits) => self.builder.constant(self.old.type_of(old), bits),
            None => self.values[old.index()],
        }
    }

    fn is_uniform(&self, value: Value) -> bool {
        self.builder.as_constant(value).is_some() || self.uniform.contains(&value)
    }

    fn pure(&mut self, op: Op, args: &[Value], types: &[Type]) -> SmallVec<[Value; 4]> {
        let key = (op, types[0], SmallVec::from_slice(args));
        if let Some(results) = self.expressions.get(&key) {
            return results.clone();
        }
        let results = self.builder.inst(op, args, types);
        if matches!(op, Op::Alu(_) | Op::LoadMemory(Space::Constants | Space::Uniform))
            && args.iter().all(|&arg| self.is_uniform(arg))
        {
            self.uniform.insert(results[0]);
        }
        self.expressions.insert(key.clone(), results.clone());
        self.expression_log.push(key);
        results
    }

    pub fn alu(&mut self, op: Alu, args: &[Value], ty: Type) -> Value {
        let mut args = SmallVec::<[Value; 4]>::from_slice(args);
        if op.is_commutative() {
            args.sort_by_key(|&arg| (self.builder.as_constant(arg).is_some(), arg));
        }
        self.builder.fold(op, &args, ty).or_else(|| self.identity(op, &args, ty)).unwrap_or_else(|| {
            let result = self.pure(Op::Alu(op), &args, &[ty])[0];
            self.definitions.insert(result, (op, [args[0], args[args.len().min(2) - 1]]));
            result
        })
    }

    fn load(&mut self, var: Var) -> Value {
        self.known[var.index()].unwrap_or_else(|| {
            let value = self.builder.load(var);
            self.know(var, Some(value));
            value
        })
    }

    fn store(&mut self, var: Var, value: Value) {
        self.builder.store(var, value);
        self.know(var, Some(value));
        self.stores.push(var);
    }

    /// Notes the instruction, and says whether no way to here has had it with this argument.
    fn is_first(&mut self, op: Op, arg: Value) -> bool {
        let key = (op, Type::Bool, smallvec::smallvec![arg]);
        let is_first = self.expressions.insert(key.clone(), SmallVec::new()).is_none();
        self.expression_log.extend(is_first.then_some(key));
        is_first
    }

    fn inst(&mut self, inst: &Inst) {
        let args: SmallVec<[Value; 4]> = inst.args.iter().map(|&arg| self.new_value(arg)).collect();
        let types: SmallVec<[Type; 4]> = inst.results.iter().map(|&result| self.old.type_of(result)).collect();
        let results = match inst.op {
            Op::Alu(op) => smallvec::smallvec![self.alu(op, &args, types[0])],
            Op::Load(var) => smallvec::smallvec![self.load(var)],
            Op::LoadElement(array) => smallvec::smallvec![self.builder.load_element(array, args[0])],
            Op::Store(var) => return self.store(var, args[0]),
            Op::Discard | Op::Report(_) if self.builder.as_constant(args[0]) == Some(0) => return,
            // Every invocation that meets the condition here has reported it on the way.
            Op::Report(_) if !self.is_first(inst.op, args[0]) => return,
            op if op.is_pure() => self.pure(op, &args, &types),
            op => self.builder.inst(op, &args, &types),
        };
        inst.results.iter().zip(results).for_each(|(old, new)| self.values[old.index()] = new);
    }

    /// Adds a block's statements to the open one, and says whether they always end in a break.
    fn block(&mut self, block: &[Stmt]) -> bool {
        block.iter().any(|stmt| {
            self.fuel = self.fuel.saturating_sub(1);
            match stmt {
                Stmt::Inst(inst) => self.inst(inst),
                Stmt::Break(label) => {
                    self.broken.insert(self.labels[label.index()]);
                    self.builder.push(Stmt::Break(self.labels[label.index()]));
                    return true;
                }
                Stmt::If { condition, accept, reject } => return self.branch(*condition, accept, reject),
                Stmt::Scope { label, body } => {
                    return self.scope(*label, |this| Some(this.block(body))).unwrap_or(false);
                }
                Stmt::Loop { label, body } => {
                    return self.unroll(*label, body).unwrap_or_else(|| self.repeat(*label, body));
                }
            }
            false
        })
    }

    fn side(&mut self, block: &[Stmt]) -> Side {
        let mark = self.mark();
        self.builder.begin_block();
        let breaks = self.block(block);
        let mut changes: Vec<_> =
            self.stores[mark.stores..].iter().map(|&var| (var, self.known[var.index()])).collect();
        changes.sort_unstable();
        changes.dedup();
        self.rewind(mark);
        Side { block: self.builder.end_block(), breaks, changes }
    }

    fn branch(&mut self, condition: Value, accept: &[Stmt], reject: &[Stmt]) -> bool {
        let condition = self.new_value(condition);
        if let Some(bits) = self.builder.as_constant(condition) {
            let (taken, skipped) = if bits != 0 { (accept, reject) } else { (reject, accept) };
            self.counted.extend(if let Some(Stmt::Break(label)) = skipped.last() { Some(*label) } else { None });
            return self.block(taken);
        }
        let sides = [self.side(accept), self.side(reject)];
        let limit = if self.is_uniform(condition) { MAX_FLATTENED_UNIFORM_COST } else { MAX_FLATTENED_COST };
        if sides.iter().map(|side| self.flattened_cost(side)).sum::<Option<usize>>().is_some_and(|cost| cost <= limit) {
            self.flatten(condition, sides);
            return false;
        }
        sides
            .iter()
            .filter(|side| !side.breaks)
            .flat_map(|side| &side.changes)
            .for_each(|&(var, _)| self.know(var, None));
        let [accept, reject] = sides;
        self.builder.push(Stmt::If { condition, accept: accept.block, reject: reject.block });
        accept.breaks && reject.breaks
    }

    /// What running a side for all lanes would cost, if it can be.
    fn flattened_cost(&self, side: &Side) -> Option<usize> {
        let cost = |stmt: &Stmt| match stmt {
            Stmt::Inst(inst) if inst.results.first().is_some_and(|&result| self.is_uniform(result)) => Some(0),
            Stmt::Inst(inst) => match inst.op {
                Op::Load(_) | Op::Store(_) | Op::Discard | Op::System(_) | Op::Attribute { .. } => Some(0),
                Op::Varying { .. } if inst.args.is_empty() => Some(0),
                Op::Alu(Alu::Pow | Alu::Exp2 | Alu::Log2 | Alu::Sin | Alu::Cos | Alu::InverseSqrt) => Some(12),
                Op::Alu(Alu::Div | Alu::Rem | Alu::Sqrt) => Some(6),
                Op::Alu(_) => Some(1),
                _ => None,
            },
            _ => None,
        };
        side.block.iter().map(cost).sum()
    }

    /// A side loads a variable only before it stores it, so its stores can all move to the end.
    fn flatten(&mut self, condition: Value, mut sides: [Side; 2]) {
        for (side, is_reject) in sides.iter_mut().zip([false, true]) {
            for stmt in side.block.drain(..) {
                match stmt {
                    Stmt::Inst(Inst { op: Op::Store(_), .. }) => {}
                    Stmt::Inst(Inst { op: Op::Discard, args, .. }) => {
                        let taken = if is_reject { self.alu(Alu::Not, &[condition], Type::Bool) } else { condition };
                        let discards = self.alu(Alu::And, &[taken, args[0]], Type::Bool);
                        self.builder.effect(Op::Discard, &[discards]);
                    }
                    _ => self.builder.push(stmt),
                }
            }
        }
        let mut vars: Vec<Var> = sides.iter().flat_map(|side| &side.changes).map(|&(var, _)| var).collect();
        vars.sort_unstable();
        vars.dedup();
        for var in vars {
            let [accepted, rejected] = [0, 1].map(|side| {
                let changes = &sides[side].changes;
                let change = changes.binary_search_by_key(&var, |&(changed, _)| changed).ok();
                change.and_then(|position| changes[position].1).unwrap_or_else(|| self.load(var))
            });
            let value = self.alu(Alu::Select, &[condition, accepted, rejected], self.old.vars[var.index()]);
            self.store(var, value);
        }
    }

    /// Builds a scope whose body `build` adds, or nothing if that gives up. A scope that is never left early melts
    /// into the block around it.
    fn scope(&mut self, old: Label, build: impl FnOnce(&mut Self) -> Option<bool>) -> Option<bool> {
        let (mark, label) = (self.mark(), self.builder.label());
        self.labels[old.index()] = label;
        self.builder.begin_block();
        let outcome = build(self);
        let mut body = self.builder.end_block();
        let Some(mut breaks) = outcome else {
            self.rewind(mark);
            self.stores.truncate(mark.stores);
            return None;
        };
        let mut is_left_early = self.broken.contains(&label);
        if matches!(body.last(), Some(Stmt::Break(last)) if *last == label) {
            body.pop();
            (breaks, is_left_early) = (false, false);
            Stmt::walk(&body, &mut |stmt| is_left_early |= matches!(stmt, Stmt::Break(target) if *target == label));
        }
        if !is_left_early {
            self.builder.shader.body.append(&mut body);
            return Some(breaks);
        }
        self.rewind(mark);
        (mark.stores..self.stores.len()).for_each(|store| self.know(self.stores[store], None));
        self.builder.push(Stmt::Scope { label, body });
        Some(false)
    }

    fn unroll(&mut self, label: Label, body: &[Stmt]) -> Option<bool> {
        let size = self.builder.value_count();
        self.scope(label, |this| {
            for _ in 0..=MAX_UNROLLED_TURNS {
                if this.fuel == 0 || this.builder.value_count() - size > MAX_UNROLLED_SIZE {
                    break;
                }
                this.counted.remove(&label);
                if this.block(body) {
                    return Some(true);
                }
                if !this.counted.contains(&label) {
                    break;
                }
            }
            None
        })
    }

    fn repeat(&mut self, old: Label, body: &[Stmt]) -> bool {
        Stmt::walk(body, &mut |stmt| {
            if let Stmt::Inst(Inst { op: Op::Store(var), .. }) = stmt {
                self.know(*var, None);
            }
        });
        let label = self.builder.label();
        self.labels[old.index()] = label;
        let body = self.side(body).block;
        self.builder.push(Stmt::Loop { label, body });
        false
    }
}
