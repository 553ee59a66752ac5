//! Looks in the built driver for the ways in which the compiler can silently make a kernel slow.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{packages, workspace};

/// Parts of the names of a kernel, of a routine of threaded code, and of a vector operation that was not inlined.
const KERNEL: &str = "as lanes::level::Kernel<";
const ROUTINE: &str = ">::entry::run";
const LONE_OPERATIONS: [&str; 2] = ["__fearless_simd_kernel", "::primitive::avx"];

/// It knows x86-64's instructions alone, and does nothing on another CPU.
pub fn check(folder: &Path) -> Result<()> {
    if !cfg!(target_arch = "x86_64") {
        return Ok(());
    }
    packages::install(&["binutils"])?;
    let driver = folder.join("libferrogl.so");
    let listing = workspace::output(Command::new("objdump").args(["-dC", "--no-show-raw-insn"]).arg(&driver))?;
    let symbols = workspace::output(Command::new("nm").arg("--print-size").arg(&driver))?;
    let sizes = symbols.lines().filter_map(|line| Some((first_number(line)?, first_number(line.split_once(' ')?.1)?)));
    let ends = sizes.map(|(start, size)| (start, start + size)).collect();
    let [kernels, routines] = check_listing(&listing, &ends).with_context(|| driver.display().to_string())?;
    eprintln!("None of {kernels} kernels and {routines} routines has a slow form.");
    Ok(())
}

/// An address or a size, as binutils print them. A single letter is a symbol's kind.
fn first_number(line: &str) -> Option<u64> {
    let word = line.split_whitespace().next().filter(|word| word.len() > 1)?;
    u64::from_str_radix(word.trim_end_matches(':'), 16).ok()
}

/// A vector operation that stands alone was called from a closure that lost its kernel's instruction set.
/// `Mask::store` says what is wrong with a masked store. A routine of threaded code must jump to the next one.
///
/// `ends` has each function's end by its start, since objdump lists one with no name under the name before it.
///
/// Gives the numbers of kernels and of routines that jump.
fn check_listing(listing: &str, ends: &BTreeMap<u64, u64>) -> Result<[usize; 2]> {
    let (mut function, mut slow, mut kernels, mut routines) = ("", Vec::new(), 0, BTreeSet::new());
    let mut end = None;
    for line in listing.lines() {
        let is_start = line.ends_with(">:");
        let address = first_number(line);
        if is_start {
            (function, end) = (line, address.and_then(|start| ends.get(&start)));
        } else if address.zip(end).is_some_and(|(address, &end)| address >= end) {
            (function, end) = ("a function with no name", None);
        }
        kernels += usize::from(is_start && line.contains(KERNEL));
        if line.contains("\tjmp") && function.contains(ROUTINE) {
            routines.insert(function);
        }
        let is_masked_store = line.contains("maskmov") && line.ends_with(')');
        let is_call_in_routine = line.contains("\tcall") && function.contains(ROUTINE);
        let is_lone_operation = is_start && LONE_OPERATIONS.iter().any(|name| line.contains(name));
        if is_lone_operation || is_masked_store || is_call_in_routine {
            slow.push(function);
        }
    }
    slow.dedup();
    ensure!(slow.is_empty(), "these have a masked store or a call, or were not inlined:\n{}", slow.join("\n"));
    ensure!(kernels > 0, "no symbol has `{KERNEL}`: the driver is stripped, or its kernels have new names");
    ensure!(!routines.is_empty(), "no symbol with `{ROUTINE}` has a jump: the names or objdump's format have changed");
    Ok([kernels, routines.len()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_form_fails_and_so_does_a_listing_with_nothing_to_check() {
        let ends = BTreeMap::from([(0x20, 0x28)]);
        let check_listing = |listing: &str| check_listing(listing, &ends);
        let kernel = format!("10 <{KERNEL}x>:\n 10:\tcall   40\n");
        let routine = format!("20 <{ROUTINE}>:\n 20:\tjmp    *%rax\n");
        assert_eq!(check_listing(&format!("{kernel}{routine}")).unwrap(), [1, 1]);
        assert!(check_listing(&format!("{kernel}{routine} 28:\tcall   40")).is_ok());
        let [lone, primitive] = LONE_OPERATIONS.map(|name| format!("30 <{name}>:"));
        for slow in [" 22:\tcall   40", " 22:\tvpmaskmovd %ymm0,%ymm1,(%rax)", &lone, &primitive] {
            assert!(check_listing(&format!("{kernel}{routine}{slow}")).is_err(), "{slow}");
        }
        assert!(check_listing(&kernel).is_err() && check_listing(&routine).is_err());
    }
}
