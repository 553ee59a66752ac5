//! Runs the must-pass lists of Khronos's conformance suite, and compares the results with the expectations.

mod configurations;
mod session;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use regex_lite::Regex;

use self::configurations::Configuration;
use self::session::Session;
use crate::expectations::{Failures, Outcome};
use crate::process::{XServer, on_each_core};

const FAILURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/khronos.txt");
const CASES_IN_A_PROCESS: usize = 200;

#[derive(clap::Args)]
pub struct Options {
    /// Run only the cases whose name matches this regular expression.
    #[arg(default_value = "")]
    filter: String,
    /// The suite's program, with its data folders beside it.
    #[arg(long)]
    glcts: PathBuf,
    /// Run the configurations whose name matches this regular expression, in place of the nine main ones.
    #[arg(long, value_name = "PATTERN")]
    configurations: Option<String>,
    /// Run at most this many cases in each configuration, picked at random.
    #[arg(long)]
    sample: Option<usize>,
    /// What picks the sample.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The surface's bits and samples, as the suite names them, where a configuration leaves them open.
    #[arg(long, default_value = "rgba8888d24s8ms0")]
    config: String,
    /// How many processes run at once. The default is one for each core.
    #[arg(long)]
    jobs: Option<usize>,
    /// The time limit of one case, in seconds.
    #[arg(long, default_value_t = 300)]
    timeout: u64,
    /// Write the results into the expectations instead of comparing.
    #[arg(long)]
    update: bool,
}

/// In the list's order.
fn chosen_cases(configuration: &Configuration, filter: &Regex, options: &Options) -> Result<Vec<String>> {
    let list = &configuration.list;
    let text = std::fs::read_to_string(list).with_context(|| format!("cannot read {}", list.display()))?;
    let cases = text.split_whitespace().filter(|case| filter.is_match(case)).enumerate();
    // Configurations that share a list get different samples of it.
    let seed = configuration.name.bytes().fold(options.seed, |seed, byte| seed.rotate_left(5) ^ u64::from(byte));
    let mut cases: Vec<(usize, &str)> = cases.collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut cases);
    cases.truncate(options.sample.unwrap_or(usize::MAX));
    cases.sort_unstable();
    Ok(cases.into_iter().map(|(_, case)| case.to_owned()).collect())
}

pub fn run(library_folder: &Path, options: &Options) -> Result<()> {
    let (failures, filter) = (Failures::load(FAILURES)?, Regex::new(&options.filter)?);
    let glcts = options.glcts.canonicalize().with_context(|| format!("cannot find {}", options.glcts.display()))?;
    let mut configurations = configurations::load(&glcts.with_file_name("gl_cts/data/mustpass"))?;
    let pattern = options.configurations.as_deref().map(Regex::new).transpose()?;
    configurations.retain(|it| pattern.as_ref().map_or(it.is_main, |pattern| pattern.is_match(&it.name)));
    let lists = configurations.iter().map(|configuration| chosen_cases(configuration, &filter, options));
    let lists = lists.collect::<Result<Vec<_>>>()?;
    let total: usize = lists.iter().map(Vec::len).sum();
    ensure!(total > 0, "no case matches");

    let is_expected =
        |name: &str, outcome: Outcome| failures.of(name).map_or(outcome.is_harmless(), |known| known == outcome);
    let progress =
        ProgressBar::new(total as u64).with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?);
    let chunks = lists.iter().enumerate();
    let queue = Mutex::new(chunks.flat_map(|(at, list)| list.chunks(CASES_IN_A_PROCESS).map(move |chunk| (at, chunk))));
    let results: Vec<(usize, String, Outcome)> = on_each_core(options.jobs, || {
        let (server, mut results) = (XServer::start()?, Vec::new());
        let limit = Duration::from_secs(options.timeout);
        let session =
            Session { glcts: &glcts, library_folder, display: &server.display, config: &options.config, limit };
        while let Some((at, chunk)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            let configuration = &configurations[at];
            let mut left: Vec<&str> = chunk.iter().map(String::as_str).collect();
            while !left.is_empty() {
                for (name, outcome) in session.run(&left, &configuration.arguments)? {
                    left.retain(|case| *case != name);
                    let placed = format!("{name} in {}", configuration.name);
                    let name = if failures.of(&placed).is_some() { placed.clone() } else { name };
                    if !is_expected(&name, outcome) {
                        progress.suspend(|| println!("unexpected {}: {placed}", outcome.name()));
                    }
                    results.push((at, name, outcome));
                    progress.inc(1);
                }
            }
        }
        Ok(results)
    })?
    .concat();
    progress.finish_and_clear();

    println!("{}", Outcome::ALL.map(|outcome| format!("{:>8}", outcome.name())).concat());
    for (at, configuration) in configurations.iter().enumerate().filter(|&(at, _)| !lists[at].is_empty()) {
        let count = |outcome| results.iter().filter(|result| result.0 == at && result.2 == outcome).count();
        println!("{}  {}", Outcome::ALL.map(|outcome| format!("{:8}", count(outcome))).concat(), configuration.name);
    }
    if options.update {
        let mut worst: BTreeMap<String, Outcome> = BTreeMap::new();
        for (_, name, outcome) in results {
            let known = worst.entry(name).or_insert(outcome);
            if known.is_harmless() {
                *known = outcome;
            }
        }
        return Ok(std::fs::write(FAILURES, failures.updated(&worst, |_, outcome| !outcome.is_harmless()))?);
    }
    let unexpected = results.iter().filter(|(_, name, outcome)| !is_expected(name, *outcome)).count();
    ensure!(unexpected == 0, "{unexpected} results differ from the expectations; `--update` accepts them");
    Ok(())
}
