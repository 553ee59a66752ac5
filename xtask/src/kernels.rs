//! Looks in the built driver for the ways in which the compiler can silently make a kernel slow.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace;

/// A vector operation that stands alone was called from a closure that lost its kernel's instruction set.
/// `Mask::store` says what is wrong with a masked store. A routine of threaded code must jump to the next one.
pub fn check(driver: &Path) -> Result<()> {
    let listing = workspace::output(Command::new("objdump").args(["-dC", "--no-show-raw-insn"]).arg(driver))?;
    let (mut function, mut slow) = ("", Vec::new());
    for line in listing.lines() {
        let is_start = line.ends_with(">:");
        function = if is_start { line } else { function };
        let is_masked_store = line.contains("maskmov") && line.ends_with(')');
        let is_call_in_routine = function.contains("Isa>::entry::run") && line.contains("\tcall");
        if (is_start && line.contains("__fearless_simd_kernel")) || is_masked_store || is_call_in_routine {
            slow.push(function);
        }
    }
    slow.dedup();
    ensure!(slow.is_empty(), "these have a masked store or a call, or were not inlined:\n{}", slow.join("\n"));
    Ok(())
}
