//! Runs cases in one `glcts` process after another, and reads their verdicts from what it prints.

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::expectations::Outcome;
use crate::process::run_with_limit;

pub struct Session<'a> {
    pub glcts: &'a Path,
    pub library_folder: &'a Path,
    pub display: &'a str,
    pub config: &'a str,
    pub limit: Duration,
}

/// Each case that began, with no outcome if it did not end.
fn verdicts(output: &str) -> Vec<(&str, Option<Outcome>)> {
    let mut cases = Vec::new();
    for line in output.lines() {
        if let Some(name) = line.strip_prefix("Test case '").and_then(|rest| rest.strip_suffix("'..")) {
            cases.push((name, None));
        } else if let Some((_, outcome @ None)) = cases.last_mut() {
            *outcome = match line.strip_prefix("  ").and_then(|rest| rest.split_once(" (")).map(|(word, _)| word) {
                Some("Pass" | "QualityWarning" | "CompatibilityWarning") => Some(Outcome::Pass),
                Some("NotSupported") => Some(Outcome::Skip),
                Some("Fail" | "InternalError" | "ResourceError" | "DeviceLost") => Some(Outcome::Fail),
                _ => None,
            };
        }
    }
    cases
}

impl Session<'_> {
    /// Runs some of the cases, all of one list, and gives their outcomes. A crash or a hang ends the process early.
    pub fn run(&self, cases: &[&str], arguments: &[String]) -> Result<Vec<(String, Outcome)>> {
        let mut list = tempfile::NamedTempFile::new()?;
        writeln!(list, "{}", cases.join("\n"))?;
        let mut command = Command::new("stdbuf");
        command.arg("-oL").arg(self.glcts).current_dir(self.glcts.parent().context("glcts has no folder")?);
        command.env("DISPLAY", self.display).env("LD_LIBRARY_PATH", self.library_folder).env("FERROGL_THREADS", "1");
        for (option, value) in [
            ("caselist-file", &*list.path().to_string_lossy()),
            ("gl-context-type", "egl"),
            ("log-filename", "/dev/null"),
            ("log-images", "disable"),
            ("terminate-on-device-lost", "disable"),
        ] {
            command.arg(format!("--deqp-{option}={value}"));
        }
        command.args(arguments);
        let named = arguments.iter().find_map(|argument| argument.strip_prefix("--deqp-gl-config-name="));
        command.args(named.is_none().then(|| format!("--deqp-gl-config-name={}", self.config)));
        // The X server's windows have 8 bits a channel.
        if named.unwrap_or(self.config).starts_with("rgb565") {
            command.arg("--deqp-surface-type=pbuffer");
        }
        let finished = run_with_limit(&mut command, self.limit)?;
        let mut begun = verdicts(&finished.output);
        ensure!(!begun.is_empty(), "glcts did not run {}:\n{}", cases[0], finished.output);
        let cut_short = if finished.status.is_some() { Outcome::Crash } else { Outcome::Timeout };
        // A case that was left only part of the time gets another try.
        if cut_short == Outcome::Timeout && begun.len() > 1 {
            begun.pop_if(|(_, outcome)| outcome.is_none());
        }
        Ok(begun.into_iter().map(|(name, outcome)| (name.to_owned(), outcome.unwrap_or(cut_short))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_takes_its_first_verdict_or_has_none() {
        let output = "Test case 'a'..\nnoise (x)\n  Fail (at 3)\n  Pass (Pass)\nTest case 'b'..\n  NotSupported (no)\nTest case 'c'..\n";
        assert_eq!(verdicts(output), [("a", Some(Outcome::Fail)), ("b", Some(Outcome::Skip)), ("c", None)]);
    }
}
