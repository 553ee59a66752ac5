//! Turns chains of links into threaded code.

use lanes::{Isa, Lanes, Registers, kernel, threaded};

use crate::code::{Link, Opcode, Step, Threads, Tier};
use crate::run::{pairs, routines};

const SPARE: u32 = (Registers::SPARE * size_of::<Lanes>()) as u32;
/// A thread runs on every strip before the next starts. So the CPU has its jumps fresh in mind, however long the shader.
const TYPICAL_LINKS: usize = 48;
/// It is cut here even in the middle of an expression.
const MOST_LINKS: usize = 64;

fn on_register(opcode: Opcode, offset: u32) -> Link {
    Link { opcode, arity: 1, is_scalar: [false; 2], operands: [offset, 0] }
}

/// Adds a link to a thread, as part of the last one if there is a routine for both.
fn append(thread: &mut Vec<Link>, link: Link) {
    let fused =
        |opcode: Opcode, last: &Link| Link { opcode, arity: 2, operands: [link.operands[0], last.operands[0]], ..link };
    match (thread.last_mut(), link.opcode) {
        (Some(last), Opcode::Load) if last.opcode == Opcode::Store => *last = fused(Opcode::StoreAndLoad, last),
        (Some(last), Opcode::End) if last.opcode == Opcode::Store => last.opcode = Opcode::StoreAndEnd,
        (_, Opcode::AddMul) if link.operands[0] == link.operands[1] && link.is_scalar == [false; 2] => {
            thread.push(Link { opcode: Opcode::AddSquare, ..link })
        }
        _ => thread.push(link),
    }
}

fn cut(chain: &[Link]) -> Vec<Link> {
    let (mut links, mut start, end) = (Vec::with_capacity(chain.len() + 1), 0, on_register(Opcode::End, 0));
    for &link in chain {
        let is_load = link.opcode == Opcode::Load;
        if links.len() - start >= if is_load { TYPICAL_LINKS } else { MOST_LINKS } {
            append(&mut links, if is_load { end } else { on_register(Opcode::StoreAndEnd, SPARE) });
            start = links.len();
            links.extend((!is_load).then(|| on_register(Opcode::Load, SPARE)));
        }
        append(&mut links, link);
    }
    append(&mut links, end);
    links
}

#[inline(always)]
fn assemble_for<S: Isa>(code: &mut Tier) {
    let (chains, mut links) = (std::mem::take(&mut code.links), Vec::new());
    for step in &mut code.steps {
        let Step::Chain(range) = step else { continue };
        let first = links.len();
        let mut rest = &cut(&chains[range.clone()])[..];
        while let Some(link) = rest.first() {
            let pair = rest.get(1).and_then(|next| pairs::entry::<S>(link, next));
            let (entry, taken);
            (entry, (taken, rest)) =
                (pair.unwrap_or_else(|| routines::entry::<S>(link)), rest.split_at(1 + usize::from(pair.is_some())));
            links.extend(taken.iter().map(|link| threaded::Link { entry, operands: link.operands }));
        }
        *range = first..links.len();
    }
    code.threads = Some(Threads { links, runner: S::runner(), strip: S::VECTORS_IN_EIGHT_REGISTERS });
}

kernel! {
    /// Registers must have their offsets by now.
    pub fn assemble<S>(code: &mut Tier) {
        assemble_for::<S>(code)
    }
}
