//! A suite's known failures: a line `OUTCOME NAME` for each, in groups under a `#` line that gives the cause.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Pass,
    Fail,
    Skip,
    Crash,
    Timeout,
}

impl Outcome {
    pub const ALL: [Self; 5] = [Self::Pass, Self::Fail, Self::Skip, Self::Crash, Self::Timeout];

    pub fn name(self) -> &'static str {
        ["pass", "fail", "skip", "crash", "timeout"][self as usize]
    }

    pub fn is_harmless(self) -> bool {
        matches!(self, Self::Pass | Self::Skip)
    }
}

pub struct Failures {
    text: String,
    outcomes: BTreeMap<String, Outcome>,
}

pub fn is_entry(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#')
}

fn parse_entry(line: &str) -> Option<(String, Outcome)> {
    let (outcome, name) = line.split_once(' ')?;
    Some((name.to_owned(), Outcome::ALL.into_iter().find(|known| known.name() == outcome)?))
}

impl Failures {
    pub fn load(path: &'static str) -> Result<Self> {
        Self::parse(std::fs::read_to_string(path).context(path)?)
    }

    pub fn parse(text: String) -> Result<Self> {
        let entries = text.lines().filter(|line| is_entry(line));
        let outcomes = entries.map(|line| parse_entry(line).with_context(|| format!("bad expectation: {line}")));
        Ok(Self { outcomes: outcomes.collect::<Result<_>>()?, text })
    }

    pub fn of(&self, name: &str) -> Option<Outcome> {
        self.outcomes.get(name).copied()
    }

    /// Drops the entries that no longer hold and the groups left empty, and adds new failures in a last group.
    pub fn updated(&self, results: &BTreeMap<String, Outcome>, needs_entry: impl Fn(&str, Outcome) -> bool) -> String {
        let holds = |line: &&str| {
            parse_entry(line).is_none_or(|(name, known)| results.get(&name).is_none_or(|&now| now == known))
        };
        let mut groups: Vec<String> = self
            .text
            .split("\n\n")
            .map(|group| group.lines().filter(holds).map(|line| format!("{line}\n")).collect())
            .collect();
        let new =
            results.iter().filter(|&(name, &outcome)| self.of(name) != Some(outcome) && needs_entry(name, outcome));
        groups.push(new.fold("# Cause not yet known.\n".to_owned(), |text, (name, outcome)| {
            text + outcome.name() + " " + name + "\n"
        }));
        groups.retain(|group| group.lines().any(is_entry));
        groups.join("\n")
    }
}
