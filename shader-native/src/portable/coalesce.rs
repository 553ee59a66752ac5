//! Has values made in the variables that they are copied to, and drops the results of routines that nothing reads.

use crate::lifetimes::Lifetimes;
use crate::program::{Inst, Op, Program};

pub fn drop_unread_results(program: &mut Program) {
    let mut is_read = vec![false; program.vectors.len()];
    program.insts.iter().flat_map(|inst| &inst.args).for_each(|arg| is_read[arg.index()] = true);
    for Inst { op, results, .. } in &mut program.insts {
        if let Op::Routine(_, kept) = op {
            let pairs = lanes::set_bits(u16::from(*kept)).zip(results.iter());
            *kept = pairs.map(|(position, result)| u8::from(is_read[result.index()]) << position).sum();
            results.retain(|result| is_read[result.index()]);
        }
    }
}

pub fn coalesce_copies(program: &mut Program) {
    let (lifetimes, mut is_gone) = (Lifetimes::new(program), vec![false; program.insts.len()]);
    for (position, is_gone) in is_gone.iter_mut().enumerate() {
        let inst = &program.insts[position];
        let (Op::Copy, &[value], &[variable]) = (inst.op, &inst.args[..], &inst.results[..]) else { continue };
        let (info, made) = (program.info(value), lifetimes.first(value) as usize);
        if info.is_uniform || info.is_mutable || info.home.is_some() || lifetimes.last(value) as usize != position {
            continue;
        }
        // The instruction that makes it may read the variable, since it reads before it writes.
        let is_in_the_way = |(offset, inst): (usize, &Inst)| {
            inst.op.is_control() || inst.results.contains(&variable) || (offset > 0 && inst.args.contains(&variable))
        };
        if program.info(variable).is_mutable && !program.insts[made..position].iter().enumerate().any(is_in_the_way) {
            let mentions =
                program.insts[made..position].iter_mut().flat_map(|inst| inst.args.iter_mut().chain(&mut inst.results));
            mentions.filter(|mention| **mention == value).for_each(|mention| *mention = variable);
            (program.insts[position].args[0], *is_gone) = (variable, true);
        }
    }
    let mut is_gone = is_gone.into_iter();
    program.insts.retain(|_| is_gone.next() == Some(false));
}
