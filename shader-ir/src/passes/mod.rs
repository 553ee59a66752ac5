//! Transformations that keep a shader's meaning, and the tool for writing others.

mod algebra;
mod arrays;
mod dead_code;
mod exits;
mod motion;
mod nans;
mod ranges;
mod rewrite;
mod simplify;
mod suspects;
mod uninitialized;
mod widen;

pub use motion::move_code;
pub use nans::canonicalize_nans;
pub use ranges::ranges;
pub use rewrite::{Rewrite, rewrite};
pub use uninitialized::{Reads, report_uninitialized};
pub use widen::widen_accesses;

use crate::{Shader, validate};

/// Turning arrays into variables can unroll more loops, which can free more arrays. Two rounds find nearly all.
const MAX_ROUNDS: usize = 3;

fn checked(pass: &str, shader: Shader) -> Shader {
    debug_assert_eq!(validate(&shader), Ok(()), "after {pass}:\n{shader}");
    shader
}

pub fn optimize(shader: Shader) -> Shader {
    let mut shader = checked("exits", exits::run(checked("the front end", shader)));
    for round in 1.. {
        shader = checked("simplify", simplify::run(&shader));
        shader = checked("dead code", dead_code::run(shader));
        let Some(reaches) = arrays::computed_reaches(&shader).filter(|_| round < MAX_ROUNDS) else { break };
        shader = checked("arrays", arrays::split(shader, &reaches));
    }
    shader
}
