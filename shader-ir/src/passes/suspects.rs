//! Finds the values that may come from a variable which was never written. Most shaders have few, or none.

use rustc_hash::FxHashMap;

use super::Reads;
use crate::{Label, Op, Shader, Stmt, Var};

/// A bit for each variable that every way to some point has written.
#[derive(Clone)]
struct Written(Vec<u64>);

impl Written {
    fn has(&self, var: Var) -> bool {
        self.0[var.index() / 64] >> (var.index() % 64) & 1 != 0
    }

    /// Where two ways join. A way that nothing takes is `None`.
    fn meet(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) => Some(Self(first.0.iter().zip(second.0).map(|(a, b)| a & b).collect())),
            (first, second) => first.or(second),
        }
    }
}

/// Its nodes are the values, and then the variables.
struct Flow<'a> {
    shader: &'a Shader,
    reads: &'a Reads,
    /// The nodes that each is passed on to.
    users: Vec<Vec<usize>>,
    sources: Vec<usize>,
    breaks: FxHashMap<Label, Written>,
}

impl Flow<'_> {
    fn block(&mut self, block: &[Stmt], written: Written) -> Option<Written> {
        block.iter().try_fold(written, |written, stmt| self.statement(stmt, written))
    }

    fn statement(&mut self, stmt: &Stmt, mut written: Written) -> Option<Written> {
        let first_var = self.shader.value_count();
        match stmt {
            Stmt::Inst(inst) => {
                let results = inst.results.iter().map(|result| result.index());
                inst.args.iter().for_each(|arg| self.users[arg.index()].extend(results.clone()));
                match inst.op {
                    Op::Store(var) if self.reads.leftovers.contains(&inst.args[0]) => {
                        written.0[var.index() / 64] &= !(1 << (var.index() % 64));
                    }
                    Op::Store(var) => {
                        self.users[inst.args[0].index()].push(first_var + var.index());
                        written.0[var.index() / 64] |= 1 << (var.index() % 64);
                    }
                    Op::Load(var) if written.has(var) || !self.reads.lines.contains_key(&inst.results[0]) => {
                        self.users[first_var + var.index()].extend(results);
                    }
                    Op::LoadElement(array) if self.shader.arrays()[array.index()].table.is_some() => {}
                    Op::Load(_) | Op::LoadElement(_) => self.sources.extend(results),
                    _ => {}
                }
                Some(written)
            }
            Stmt::If { accept, reject, .. } => {
                Written::meet(self.block(accept, written.clone()), self.block(reject, written))
            }
            // A loop's later turns have written no less than its first, but for what each declares anew.
            Stmt::Scope { label, body } | Stmt::Loop { label, body } => {
                let end = self.block(body, written).filter(|_| matches!(stmt, Stmt::Scope { .. }));
                Written::meet(end, self.breaks.remove(label))
            }
            Stmt::Break(label) => {
                let joined = Written::meet(self.breaks.remove(label), Some(written));
                self.breaks.extend(joined.map(|joined| (*label, joined)));
                None
            }
        }
    }
}

/// Says it for each value. Only the loads among `reads` count, and those of any array's elements.
pub(super) fn suspects(shader: &Shader, reads: &Reads) -> Vec<bool> {
    let nodes = shader.value_count() + shader.vars().len();
    let mut flow =
        Flow { shader, reads, users: vec![Vec::new(); nodes], sources: Vec::new(), breaks: FxHashMap::default() };
    flow.block(&shader.body, Written(vec![0; shader.vars().len().div_ceil(64)]));
    let (mut is_suspect, mut waiting) = (vec![false; nodes], flow.sources);
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut is_suspect[node], true) {
            waiting.append(&mut flow.users[node]);
        }
    }
    is_suspect.truncate(shader.value_count());
    is_suspect
}
