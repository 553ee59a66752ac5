//! Runs Debian's piglit on the built driver, and compares the results with the expectations.

mod catalog;
mod expectations;
mod skips;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use regex_lite::Regex;

use self::catalog::Test;
use self::expectations::Expectations;
use crate::expectations::Outcome;
use crate::process::{Finished, XServer, on_each_core, run_with_limit};

#[derive(clap::Args)]
pub struct Options {
    /// Run only the tests whose name matches this regular expression.
    #[arg(default_value = "")]
    filter: String,
    /// Run only the fixed slice that CI runs.
    #[arg(long)]
    slice: bool,
    /// How many tests run at once. The default is one for each core.
    #[arg(long)]
    jobs: Option<usize>,
    /// The time limit of one test, in seconds.
    #[arg(long, default_value_t = 60)]
    timeout: u64,
    /// Write the results into the expectations instead of comparing.
    #[arg(long)]
    update: bool,
    /// Print the command and the output of each unexpected result.
    #[arg(long)]
    verbose: bool,
}

impl Outcome {
    fn of(finished: &Finished) -> Self {
        let Some(status) = finished.status else { return Self::Timeout };
        let reports = || finished.output.lines().filter_map(|line| Some(line.split_once("PIGLIT: ")?.1));
        let has_failed_part = reports().any(|report| report.contains("\"subtest\"") && report.contains(": \"fail\""));
        match reports().rfind(|report| report.starts_with("{\"result\"")) {
            _ if status.code().is_none() => Self::Crash,
            Some(result) if result.contains("\"skip\"") => Self::Skip,
            Some(result) if result.contains("\"pass\"") && status.success() && !has_failed_part => Self::Pass,
            _ => Self::Fail,
        }
    }
}

pub fn run(library_folder: &Path, options: &Options) -> Result<()> {
    let expectations = Expectations::load()?;
    let filter = Regex::new(&options.filter)?;
    let mut tests = catalog::load()?;
    let all_tests: Vec<String> = tests.iter().map(|test| test.name.clone()).collect();
    tests.retain(|test| filter.is_match(&test.name) && (!options.slice || expectations.is_in_slice(&test.name)));
    ensure!(!tests.is_empty(), "no test matches");

    let results = run_all(&tests, library_folder, options, &expectations)?;
    print_summary(&results);
    if options.update {
        return expectations.update(&all_tests, &results);
    }
    let unexpected = results.iter().filter(|&(name, &outcome)| !expectations.allows(name, outcome)).count();
    ensure!(unexpected == 0, "{unexpected} results differ from the expectations; `--update` accepts them");
    Ok(())
}

fn run_all(
    tests: &[Test],
    library_folder: &Path,
    options: &Options,
    expectations: &Expectations,
) -> Result<BTreeMap<String, Outcome>> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?;
    let progress = ProgressBar::new(tests.len() as u64).with_style(style);
    let (queue, results) = (Mutex::new(tests.iter()), Mutex::new(BTreeMap::new()));
    let next = || queue.lock().ok()?.next();

    // Tests that read the front buffer must not be covered by another's window, so each worker has its own server.
    let work = || -> Result<()> {
        let server = XServer::start()?;
        while let Some(test) = next() {
            let finished = run_one(test, library_folder, &server, Duration::from_secs(options.timeout))?;
            let outcome = finished.as_ref().map_or(Outcome::Skip, Outcome::of);
            if !expectations.allows(&test.name, outcome) {
                progress.suspend(|| {
                    println!("unexpected {}: {}", outcome.name(), test.name);
                    if let Some(finished) = finished.filter(|_| options.verbose) {
                        println!("$ {}\n{}", test.command.join(" "), finished.output);
                    }
                });
            }
            results.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).insert(test.name.clone(), outcome);
            progress.inc(1);
        }
        Ok(())
    };
    on_each_core(options.jobs, work)?;
    progress.finish_and_clear();
    Ok(results.into_inner()?)
}

/// Nothing if Debian does not ship the test's program.
fn run_one(test: &Test, library_folder: &Path, server: &XServer, limit: Duration) -> Result<Option<Finished>> {
    if !Path::new(&test.command[0]).exists() {
        return Ok(None);
    }
    let scratch = tempfile::tempdir()?;
    let mut command = Command::new(&test.command[0]);
    command.args(&test.command[1..]).current_dir(scratch.path()).envs(test.variables.iter().cloned());
    command.env("DISPLAY", &server.display).env("LD_LIBRARY_PATH", library_folder);
    command.env("PIGLIT_PLATFORM", catalog::PLATFORM).env("PIGLIT_SOURCE_DIR", catalog::folder());
    run_with_limit(&mut command, limit).map(Some)
}

fn print_summary(results: &BTreeMap<String, Outcome>) {
    let mut groups = BTreeMap::<&str, [usize; 5]>::new();
    let mut total = [0; 5];
    for (name, &outcome) in results {
        let group = name.trim_start_matches("spec@").split('@').next().unwrap_or(name);
        groups.entry(group).or_default()[outcome as usize] += 1;
        total[outcome as usize] += 1;
    }
    groups.retain(|_, counts| counts[Outcome::Skip as usize] < counts.iter().sum());
    println!("{}", Outcome::ALL.map(|outcome| format!("{:>8}", outcome.name())).concat());
    for (group, counts) in groups.into_iter().chain([("total", total)]) {
        println!("{}  {group}", counts.map(|count| format!("{count:8}")).concat());
    }
}
