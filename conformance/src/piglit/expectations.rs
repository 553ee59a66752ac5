//! The checked-in lists in `conformance/expectations`.
//!
//! `failures.txt` has the known failures.
//! `skips.txt` lists the tests that skip, and `slice.txt` those that CI runs, for which a skip counts as a failure. Any
//! test that is neither a known failure nor a known skip must pass.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};

use super::skips::{self, Skips};
use crate::expectations::{Failures, Outcome, is_entry};

const FAILURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/failures.txt");
const SKIPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/skips.txt");
const SLICE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/slice.txt");

pub struct Expectations {
    failures: Failures,
    skips: Skips,
    slice: BTreeSet<String>,
}

impl Expectations {
    pub fn load() -> Result<Self> {
        let read = |path: &'static str| fs::read_to_string(path).context(path);
        Self::parse(read(FAILURES)?, &read(SKIPS)?, &read(SLICE)?)
    }

    fn parse(text: String, skips: &str, slice: &str) -> Result<Self> {
        let slice = slice.lines().filter(|line| is_entry(line)).map(str::to_owned).collect();
        Ok(Self { failures: Failures::parse(text)?, skips: Skips::parse(skips), slice })
    }

    pub fn is_in_slice(&self, name: &str) -> bool {
        self.slice.contains(name)
    }

    fn needs_no_entry(&self, name: &str, outcome: Outcome) -> bool {
        outcome == Outcome::Pass || (outcome == Outcome::Skip && !self.is_in_slice(name))
    }

    pub fn allows(&self, name: &str, outcome: Outcome) -> bool {
        let usual = if self.skips.contains(name) && !self.is_in_slice(name) { Outcome::Skip } else { Outcome::Pass };
        outcome == self.failures.of(name).unwrap_or(usual)
    }

    /// `all_tests` has those that were not run too, whose expectations stay.
    pub fn update(&self, all_tests: &[String], results: &BTreeMap<String, Outcome>) -> Result<()> {
        fs::write(SKIPS, self.updated_skips(all_tests, results))?;
        Ok(fs::write(FAILURES, self.updated_text(results))?)
    }

    fn updated_skips(&self, all_tests: &[String], results: &BTreeMap<String, Outcome>) -> String {
        skips::text(all_tests.iter().map(String::as_str), |name| match results.get(name) {
            Some(&outcome) => outcome == Outcome::Skip && !self.is_in_slice(name),
            None => self.skips.contains(name),
        })
    }

    fn updated_text(&self, results: &BTreeMap<String, Outcome>) -> String {
        self.failures.updated(results, |name, outcome| !self.needs_no_entry(name, outcome))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expectations() -> Expectations {
        Expectations::parse("# First.\nfail a\n\n# Second.\ncrash b c\n".to_owned(), "s@...\n", "# Area.\nd\n").unwrap()
    }

    #[test]
    fn every_test_has_one_outcome_that_is_allowed() {
        let expectations = expectations();
        for (name, expected) in
            [("a", Outcome::Fail), ("other", Outcome::Pass), ("d", Outcome::Pass), ("s@1", Outcome::Skip)]
        {
            assert!(Outcome::ALL.iter().all(|&outcome| expectations.allows(name, outcome) == (outcome == expected)));
        }
    }

    #[test]
    fn an_update_from_part_of_the_suite_keeps_the_other_skips() {
        let tests = ["d", "e", "s@1", "s@2"].map(str::to_owned);
        let results = [("d", Outcome::Skip), ("e", Outcome::Skip), ("s@1", Outcome::Pass)];
        let results = results.map(|(name, outcome)| (name.to_owned(), outcome)).into();
        assert!(expectations().updated_skips(&tests, &results).ends_with(".\ne\ns@2\n"));
        assert!(expectations().updated_text(&results).ends_with("known.\nskip d\n"));
    }

    #[test]
    fn an_update_keeps_the_causes_that_still_apply() {
        let results = [("a", Outcome::Pass), ("e", Outcome::Timeout)].map(|(name, outcome)| (name.to_owned(), outcome));
        let text = expectations().updated_text(&results.into());
        assert_eq!(text, "# Second.\ncrash b c\n\n# Cause not yet known.\ntimeout e\n");
    }
}
