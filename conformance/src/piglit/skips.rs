//! `skips.txt`, the tests that are expected to skip.
//!
//! A line is a test's name, or a prefix and `...` for every test that starts with it.

use std::collections::{BTreeMap, BTreeSet};

const HEADER: &str = "\
# The tests that skip, as `cargo xtask piglit --update` found them. `...` stands for any ending.
";
const ANY_ENDING: &str = "...";

pub struct Skips(BTreeSet<String>);

/// The lines that could stand for a test, from the widest. A prefix ends where a word of the name does.
fn lines_for(name: &str) -> impl Iterator<Item = String> {
    let prefixes = name.match_indices(['@', '-', ' ']).map(|(at, _)| format!("{}{ANY_ENDING}", &name[..=at]));
    prefixes.chain([name.to_owned()])
}

impl Skips {
    pub fn parse(text: &str) -> Self {
        Self(text.lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect())
    }

    pub fn contains(&self, name: &str) -> bool {
        lines_for(name).any(|line| self.0.contains(&line))
    }
}

/// The shortest text that lists those of `tests` that skip, and none of the others.
pub fn text<'a>(tests: impl Iterator<Item = &'a str>, skips: impl Fn(&str) -> bool) -> String {
    let (skipping, running): (BTreeSet<&str>, BTreeSet<&str>) = tests.partition(|name| skips(name));
    let too_wide: BTreeSet<String> = running.into_iter().flat_map(lines_for).collect();
    let mut groups = BTreeMap::<String, Vec<&str>>::new();
    for name in skipping {
        groups.entry(lines_for(name).find(|line| !too_wide.contains(line)).unwrap_or_default()).or_default().push(name);
    }
    groups
        .iter()
        .fold(HEADER.to_owned(), |text, (line, names)| text + if names.len() == 1 { names[0] } else { line } + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_stands_only_for_a_group_that_skips_whole() {
        let skipping = ["a@x", "a@y@z", "b@fs-1", "b@fs-2", "b@gs-1", "b@vs"];
        let tests = || skipping.into_iter().chain(["ab@x", "b@vs-1"]);
        let text = text(tests(), |name| skipping.contains(&name));
        assert_eq!(text.strip_prefix(HEADER), Some("a@...\nb@fs-...\nb@gs-1\nb@vs\n"));
        assert_eq!(tests().filter(|name| Skips::parse(&text).contains(name)).collect::<Vec<_>>(), skipping);
    }
}
