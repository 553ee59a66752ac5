//! Replaces chosen instructions with new code.

use smallvec::SmallVec;

use crate::{Block, Builder, Inst, Shader, Stmt, Value};

/// What to do with an instruction that [`rewrite`] offers.
pub enum Rewrite {
    Keep,
    /// Drops an instruction that has no result.
    Remove,
    /// Uses this in place of an instruction's only result.
    Replace(Value),
    /// Keeps the instruction, with these arguments.
    Take(SmallVec<[Value; 4]>),
}

/// Offers each instruction to `edit`, with a builder that adds code just before it.
pub fn rewrite(shader: Shader, mut edit: impl FnMut(&mut Builder, &Inst) -> Rewrite) -> Shader {
    let mut builder = Builder::resume(shader);
    let mut replacements = vec![None; builder.value_count()];
    let body = std::mem::take(&mut builder.shader.body);
    rewrite_block(&mut builder, body, &mut replacements, &mut edit);
    builder.finish()
}

fn rewrite_block(
    builder: &mut Builder,
    block: Block,
    replacements: &mut [Option<Value>],
    edit: &mut impl FnMut(&mut Builder, &Inst) -> Rewrite,
) {
    for mut stmt in block {
        match &mut stmt {
            Stmt::Inst(inst) => {
                inst.args.iter_mut().for_each(|arg| *arg = replacements[arg.index()].unwrap_or(*arg));
                match edit(builder, inst) {
                    Rewrite::Keep => {}
                    Rewrite::Take(args) => inst.args = args,
                    Rewrite::Remove => continue,
                    Rewrite::Replace(value) => {
                        replacements[inst.results[0].index()] = Some(value);
                        continue;
                    }
                }
            }
            Stmt::If { condition, .. } => *condition = replacements[condition.index()].unwrap_or(*condition),
            _ => {}
        }
        for inner in stmt.blocks_mut() {
            let old = std::mem::take(inner);
            *inner = builder.block(|builder| rewrite_block(builder, old, replacements, edit));
        }
        builder.push(stmt);
    }
}
