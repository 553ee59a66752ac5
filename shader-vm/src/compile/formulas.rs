//! Cuts chains into formulas, whose first load and last store need no dispatch.

use lanes::{Lanes, Registers};

use crate::code::{Code, Formula, Link, Opcode, Step};

const NOWHERE: u32 = (Registers::SPARE * size_of::<Lanes>()) as u32;

/// Registers must have their offsets by now.
pub fn cut(code: &mut Code) {
    let Code { steps, links, formulas, .. } = code;
    let chains = std::mem::take(links);
    for step in steps {
        let Step::Chain(range) = step else { continue };
        let first = formulas.len();
        for run in chains[range.clone()].chunk_by(|_, next| next.opcode != Opcode::Load) {
            let copies = run.iter().rev().take_while(|link| link.opcode == Opcode::Copy).count();
            let (run, copies) = run.split_at(run.len() - copies);
            formulas.extend(run.split_first().map(|(&load, rest)| formula(load, rest, links)));
            formulas
                .extend(copies.iter().map(|&copy| Formula { target: copy.operands[1], ..formula(copy, &[], links) }));
        }
        *range = first..formulas.len();
    }
}

fn formula(load: Link, rest: &[Link], links: &mut Vec<Link>) -> Formula {
    let store = rest.last().filter(|link| matches!(link.opcode, Opcode::Store | Opcode::StoreActive));
    let first = links.len() as u32;
    links.extend(&rest[..rest.len() - usize::from(store.is_some())]);
    Formula {
        load,
        links: first..links.len() as u32,
        target: store.map_or(NOWHERE, |store| store.operands[0]),
        stores_active_only: store.is_some_and(|store| store.opcode == Opcode::StoreActive),
    }
}
