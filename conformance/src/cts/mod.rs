//! Runs the must-pass lists of Khronos's conformance suite, and compares the results with the expectations.

mod session;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use regex_lite::Regex;

use self::session::Session;
use crate::expectations::{Failures, Outcome};
use crate::process::{XServer, on_each_core};

const FAILURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/expectations/khronos.txt");
const LISTS: [&str; 9] = [
    "gl/khronos_mustpass/main/gl46-main.txt",
    "gles/aosp_mustpass/main/gles2-main.txt",
    "gles/aosp_mustpass/main/gles3-main.txt",
    "gles/aosp_mustpass/main/gles31-main.txt",
    "gles/khronos_mustpass/main/gles2-khr-main.txt",
    "gles/khronos_mustpass/main/gles3-khr-main.txt",
    "gles/khronos_mustpass/main/gles31-khr-main.txt",
    "gles/khronos_mustpass/main/gles32-khr-main.txt",
    "egl/aosp_mustpass/main/egl-main.txt",
];
const CASES_IN_A_PROCESS: usize = 200;

#[derive(clap::Args)]
pub struct Options {
    /// Run only the cases whose name matches this regular expression.
    #[arg(default_value = "")]
    filter: String,
    /// The suite's program, with its data folders beside it.
    #[arg(long)]
    glcts: PathBuf,
    /// Run at most this many cases of each list, evenly spread.
    #[arg(long)]
    sample: Option<usize>,
    /// The surface's bits and samples, as the suite names them.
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

fn chosen_cases(list: &Path, filter: &Regex, sample: Option<usize>) -> Result<Vec<String>> {
    let text = std::fs::read_to_string(list).with_context(|| format!("cannot read {}", list.display()))?;
    let cases: Vec<&str> = text.split_whitespace().filter(|case| filter.is_match(case)).collect();
    let count = sample.unwrap_or(usize::MAX).min(cases.len());
    Ok((0..count).map(|at| cases[at * cases.len() / count].to_owned()).collect())
}

pub fn run(library_folder: &Path, options: &Options) -> Result<()> {
    let (failures, filter) = (Failures::load(FAILURES)?, Regex::new(&options.filter)?);
    let glcts = options.glcts.canonicalize().with_context(|| format!("cannot find {}", options.glcts.display()))?;
    let lists = LISTS
        .map(|list| chosen_cases(&glcts.with_file_name("gl_cts/data/mustpass").join(list), &filter, options.sample));
    let lists = lists.into_iter().collect::<Result<Vec<_>>>()?;
    let total: usize = lists.iter().map(Vec::len).sum();
    ensure!(total > 0, "no case matches");

    let is_expected =
        |name: &str, outcome: Outcome| failures.of(name).map_or(outcome.is_harmless(), |known| known == outcome);
    let progress =
        ProgressBar::new(total as u64).with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?);
    let queue = Mutex::new(lists.iter().flat_map(|list| list.chunks(CASES_IN_A_PROCESS)));
    let results: BTreeMap<String, Outcome> = on_each_core(options.jobs, || {
        let (server, mut results) = (XServer::start()?, BTreeMap::new());
        let limit = Duration::from_secs(options.timeout);
        let session =
            Session { glcts: &glcts, library_folder, display: &server.display, config: &options.config, limit };
        while let Some(chunk) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            let mut left: Vec<&str> = chunk.iter().map(String::as_str).collect();
            while !left.is_empty() {
                for (name, outcome) in session.run(&left)? {
                    if !is_expected(&name, outcome) {
                        progress.suspend(|| println!("unexpected {}: {name}", outcome.name()));
                    }
                    left.retain(|case| *case != name);
                    results.insert(name, outcome);
                    progress.inc(1);
                }
            }
        }
        Ok(results)
    })?
    .into_iter()
    .flatten()
    .collect();
    progress.finish_and_clear();

    println!("{}", Outcome::ALL.map(|outcome| format!("{:>8}", outcome.name())).concat());
    for (path, cases) in LISTS.iter().zip(&lists).filter(|(_, cases)| !cases.is_empty()) {
        let counts =
            Outcome::ALL.map(|outcome| cases.iter().filter(|&case| results.get(case) == Some(&outcome)).count());
        println!("{}  {path}", counts.map(|count| format!("{count:8}")).concat());
    }
    if options.update {
        return Ok(std::fs::write(FAILURES, failures.updated(&results, |_, outcome| !outcome.is_harmless()))?);
    }
    let unexpected = results.iter().filter(|&(name, &outcome)| !is_expected(name, outcome)).count();
    ensure!(unexpected == 0, "{unexpected} results differ from the expectations; `--update` accepts them");
    Ok(())
}
