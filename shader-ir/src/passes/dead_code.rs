//! Removes whatever no effect depends on, stores included.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Block, Inst, Label, Op, Shader, Stmt, Var};

/// A loop is taken to need every variable that it loads, so removing a load can free more on the next sweep.
const MAX_SWEEPS: usize = 4;

/// The variables that may be loaded before they are next stored.
type Live = FxHashSet<Var>;

struct Sweep {
    used_values: Vec<bool>,
    loaded_arrays: Vec<bool>,
    /// What is live after each enclosing scope and loop.
    after: FxHashMap<Label, Live>,
    removed_load: bool,
}

pub fn run(mut shader: Shader) -> Shader {
    for _ in 0..MAX_SWEEPS {
        let mut loaded_arrays = vec![false; shader.arrays.len()];
        shader.for_each_inst(|inst| {
            if let Op::LoadElement(array) = inst.op {
                loaded_arrays[array.index()] = true;
            }
        });
        let used_values = vec![false; shader.values.len()];
        let mut sweep = Sweep { used_values, loaded_arrays, after: FxHashMap::default(), removed_load: false };
        sweep.block(&mut shader.body, &mut Live::default());
        if !sweep.removed_load {
            break;
        }
    }
    shader
}

impl Sweep {
    fn block(&mut self, block: &mut Block, live: &mut Live) {
        block.reverse();
        block.retain_mut(|stmt| self.keeps(stmt, live));
        block.reverse();
    }

    fn keeps(&mut self, stmt: &mut Stmt, live: &mut Live) -> bool {
        match stmt {
            Stmt::Inst(inst) => return self.keeps_inst(inst, live),
            Stmt::Break(label) => live.clone_from(&self.after[label]),
            Stmt::If { condition, accept, reject } => {
                let mut other = live.clone();
                self.block(accept, live);
                self.block(reject, &mut other);
                live.extend(other);
                if accept.is_empty() && reject.is_empty() {
                    return false;
                }
                self.used_values[condition.index()] = true;
            }
            Stmt::Scope { label, body } => {
                self.after.insert(*label, live.clone());
                self.block(body, live);
                return !body.is_empty();
            }
            Stmt::Loop { label, body } => {
                self.after.insert(*label, live.clone());
                let mut targets = FxHashSet::default();
                Stmt::walk(body, &mut |stmt| match stmt {
                    Stmt::Inst(Inst { op: Op::Load(var), .. }) => _ = live.insert(*var),
                    Stmt::Break(target) => _ = targets.insert(*target),
                    _ => {}
                });
                live.extend(targets.iter().filter_map(|target| self.after.get(target)).flatten());
                self.block(body, live);
            }
        }
        true
    }

    fn keeps_inst(&mut self, inst: &Inst, live: &mut Live) -> bool {
        let is_needed = match inst.op {
            Op::Store(var) => live.remove(&var),
            Op::StoreElement(array) => self.loaded_arrays[array.index()],
            op => op.has_effect() || inst.results.iter().any(|result| self.used_values[result.index()]),
        };
        if is_needed {
            inst.args.iter().for_each(|arg| self.used_values[arg.index()] = true);
            live.extend(if let Op::Load(var) = inst.op { Some(var) } else { None });
        } else {
            self.removed_load |= matches!(inst.op, Op::Load(_) | Op::LoadElement(_));
        }
        is_needed
    }
}
