//! The command's side of check mode: the kinds of report, and the summary of a run.

use std::collections::BTreeMap;

pub const KINDS: [&str; 10] =
    ["error", "leniency", "index", "range", "incomplete", "feedback-loop", "barrier", "bounds", "uninitialized", "nan"];

/// The value of `FERROGL_CHECK`.
pub fn setting(skipped: &[String]) -> String {
    if skipped.is_empty() { "1".to_owned() } else { format!("-{}", skipped.join(",-")) }
}

/// Each line of the log is a kind, a tab and a message. Nothing if it has none.
pub fn summary(log: &str) -> Option<String> {
    let mut kinds = BTreeMap::<&str, (usize, &str)>::new();
    for line in log.lines().filter(|line| !line.is_empty()) {
        let (kind, message) = line.split_once('\t').unwrap_or(("other", line));
        kinds.entry(kind).or_insert((0, message)).0 += 1;
    }
    let total: usize = kinds.values().map(|(count, _)| count).sum();
    let mut text = format!("ferrogl: the check made {total} report{}\n", if total == 1 { "" } else { "s" });
    for (kind, (count, first)) in kinds {
        text += &format!("{count:6} {kind:13}  {}{first}\n", if count > 1 { "first: " } else { "" });
    }
    (total > 0).then_some(text)
}
