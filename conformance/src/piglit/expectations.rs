//! The checked-in lists in `conformance/expectations`.
//!
//! `failures.txt` has a line `OUTCOME NAME` for each known failure, in groups under a `#` line that gives the cause.
//! `slice.txt` names the tests that CI runs. Any other test must pass or skip, and those in the slice must pass.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};

use super::Outcome;

const FAILURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/failures.txt");
const SLICE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/slice.txt");

pub struct Expectations {
    text: String,
    failures: BTreeMap<String, Outcome>,
    slice: BTreeSet<String>,
}

fn is_entry(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#')
}

fn parse_entry(line: &str) -> Option<(String, Outcome)> {
    let (outcome, name) = line.split_once(' ')?;
    Some((name.to_owned(), Outcome::ALL.into_iter().find(|known| known.name() == outcome)?))
}

impl Expectations {
    pub fn load() -> Result<Self> {
        Self::parse(fs::read_to_string(FAILURES).context(FAILURES)?, &fs::read_to_string(SLICE).context(SLICE)?)
    }

    fn parse(text: String, slice: &str) -> Result<Self> {
        let entries = text.lines().filter(|line| is_entry(line));
        let failures = entries.map(|line| parse_entry(line).with_context(|| format!("bad expectation: {line}")));
        let slice = slice.lines().filter(|line| is_entry(line)).map(str::to_owned).collect();
        Ok(Self { failures: failures.collect::<Result<_>>()?, text, slice })
    }

    pub fn is_in_slice(&self, name: &str) -> bool {
        self.slice.contains(name)
    }

    fn needs_no_entry(&self, name: &str, outcome: Outcome) -> bool {
        outcome == Outcome::Pass || (outcome == Outcome::Skip && !self.is_in_slice(name))
    }

    pub fn allows(&self, name: &str, outcome: Outcome) -> bool {
        self.failures.get(name).map_or_else(|| self.needs_no_entry(name, outcome), |&known| known == outcome)
    }

    pub fn update(&self, results: &BTreeMap<String, Outcome>) -> Result<()> {
        Ok(fs::write(FAILURES, self.updated_text(results))?)
    }

    /// Drops the entries that no longer hold and the groups left empty, and adds new failures in a last group.
    fn updated_text(&self, results: &BTreeMap<String, Outcome>) -> String {
        let holds = |line: &&str| {
            parse_entry(line).is_none_or(|(name, known)| results.get(&name).is_none_or(|&now| now == known))
        };
        let mut groups: Vec<String> = self
            .text
            .split("\n\n")
            .map(|group| group.lines().filter(holds).map(|line| format!("{line}\n")).collect())
            .collect();
        let new = results
            .iter()
            .filter(|&(name, &outcome)| !self.allows(name, outcome) && !self.needs_no_entry(name, outcome));
        groups.push(new.fold("# Cause not yet known.\n".to_owned(), |text, (name, outcome)| {
            text + outcome.name() + " " + name + "\n"
        }));
        groups.retain(|group| group.lines().any(is_entry));
        groups.join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expectations() -> Expectations {
        Expectations::parse("# First.\nfail a\n\n# Second.\ncrash b c\n".to_owned(), "# Area.\nd\n").unwrap()
    }

    #[test]
    fn an_unexpected_pass_and_a_skip_in_the_slice_are_both_refused() {
        let expectations = expectations();
        assert!(expectations.allows("a", Outcome::Fail) && !expectations.allows("a", Outcome::Pass));
        assert!(expectations.allows("other", Outcome::Skip) && !expectations.allows("other", Outcome::Fail));
        assert!(expectations.allows("d", Outcome::Pass) && !expectations.allows("d", Outcome::Skip));
    }

    #[test]
    fn an_update_keeps_the_causes_that_still_apply() {
        let results = [("a", Outcome::Pass), ("e", Outcome::Timeout)].map(|(name, outcome)| (name.to_owned(), outcome));
        let text = expectations().updated_text(&results.into());
        assert_eq!(text, "# Second.\ncrash b c\n\n# Cause not yet known.\ntimeout e\n");
    }
}
