//! Times FerroGL and llvmpipe on the same work.
//!
//! Machines are noisy, so the two drivers alternate scene by scene for several rounds, and the best round of each
//! is compared. A time counts only if the pictures of that round agree.

mod ahead_of_time;
mod applications;
pub mod clients;
pub mod determinism;
mod driver;
mod floors;
mod glmark2;
mod recordings;
mod replay;
mod report;
mod scaling;
pub mod scenes;
mod simulation;
mod sweep;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use regex_lite::Regex;

use self::driver::Driver;
use self::report::{Row, Table};
use crate::picture::Picture;
use crate::process::XServer;

#[derive(clap::Args)]
pub struct Options {
    /// Run only the scenes whose `suite/name` matches this regular expression.
    #[arg(default_value = "")]
    filter: String,
    /// The folder of a Mesa build to compare with, in place of the system's.
    #[arg(long, value_name = "DIR")]
    llvmpipe: Option<PathBuf>,
    /// How often each scene runs on each driver.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The same for the recordings of games, which take far longer.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    replay_rounds: u32,
    /// Instead of the suites, compare two threads with two processes of one thread, and simulate more cores.
    #[arg(long, conflicts_with_all = ["floors", "chart"])]
    scaling: bool,
    /// Instead of the suites, time plain transfers against memcpy and ten times the work, and weigh glxgears.
    #[arg(long, conflicts_with = "chart")]
    floors: bool,
    /// Instead of the suites, time single commands in a loop between draws. The filter then picks commands.
    #[arg(long, conflicts_with_all = ["scaling", "floors", "chart"])]
    commands: bool,
    /// Instead of the suites, time a lookup for each format, dimension and filter, and a blend for each format.
    #[arg(long, conflicts_with_all = ["scaling", "floors", "commands", "native", "chart"])]
    formats: bool,
    /// Instead of the suites, compare native code with clang's, and the time to compile it with llvmpipe's.
    #[arg(long, conflicts_with_all = ["scaling", "floors", "commands", "chart"])]
    native: bool,
    /// Also write the results to this file.
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write an SVG chart of the ratios to this file.
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// The length of one run, for the scenes that have no length of their own.
    #[arg(long, default_value_t = 0.5)]
    seconds: f64,
    /// Where the recordings of real programs are kept, and the pictures that differ are left.
    #[arg(long, value_name = "DIR", default_value = "target/bench")]
    folder: PathBuf,
    /// A Python that has the clients' packages.
    #[arg(long, value_name = "FILE", default_value = "target/python/bin/python")]
    python: PathBuf,
}

/// A program with scenes to time.
struct Suite {
    name: &'static str,
    scenes: fn() -> Vec<&'static str>,
    /// What happens once for a scene, given FerroGL and llvmpipe.
    prepare: fn(&str, &[Driver; 2], &Options) -> Result<()>,
    run: fn(&str, &Driver, &Options) -> Result<Run>,
}

const PROGRAMS: Suite = Suite {
    name: "programs",
    scenes: || replay::names().chain(clients::TIMED).collect(),
    prepare: |name, drivers, options| {
        // Either fills Mesa's shader cache, so that no timed run pays for compiling.
        if clients::TIMED.contains(&name) {
            clients::run(name, &drivers[1], options, 0.0).map(drop)
        } else {
            replay::record(name, drivers, options)
        }
    },
    run: |name, driver, options| {
        if clients::TIMED.contains(&name) {
            clients::run(name, driver, options, options.seconds)
        } else {
            replay::run(name, driver, options)
        }
    },
};

const SUITES: [Suite; 4] = [glmark2::SUITE, scenes::SUITE, scenes::HABITS_SUITE, PROGRAMS];

const MEMORY: &str = "MB";

#[derive(Default)]
struct Run {
    milliseconds: f64,
    pictures: Vec<Picture>,
    /// Further figures, each with its unit. Less is better.
    costs: Vec<(&'static str, f64)>,
}

impl Run {
    fn keep_best(&mut self, other: Self) {
        self.milliseconds = self.milliseconds.min(other.milliseconds);
        self.costs.iter_mut().zip(other.costs).for_each(|(best, now)| best.1 = best.1.min(now.1));
    }
}

fn start_drivers<'a>(ferrogl: &Path, server: &'a XServer, options: &Options) -> Result<[Driver<'a>; 2]> {
    fs::create_dir_all(&options.folder)?;
    let llvmpipe = options.llvmpipe.as_deref().map(Path::canonicalize).transpose().context("--llvmpipe")?;
    Ok([Driver::new("FerroGL", Some(ferrogl.to_owned()), server)?, Driver::new("llvmpipe", llvmpipe, server)?])
}

pub fn run(ferrogl: &Path, options: &Options) -> Result<()> {
    let (filter, server) = (Regex::new(&options.filter)?, XServer::start()?);
    let drivers = start_drivers(ferrogl, &server, options)?;
    let mut markdown = format!("{} against {}.\n\n", drivers[0].description, drivers[1].description);
    print!("{markdown}");
    let mut failed = 0;
    if options.scaling {
        markdown += &scaling::measure(&drivers[0], &filter, options)?;
    } else if options.commands || options.formats {
        let runner = if options.formats { "formats" } else { "commands" };
        markdown += &sweep::measure(runner, &drivers, options).inspect(|text| print!("{text}"))?;
    } else if options.native {
        markdown += &ahead_of_time::measure(&drivers, options).inspect(|text| print!("{text}"))?;
    } else if options.floors {
        markdown += &floors::measure(&drivers, options).inspect(|text| print!("{text}"))?;
    } else {
        println!("{:>11} {:>11} {:>6}  scene", "FerroGL ms", "llvmpipe ms", "ratio");
        let tables = SUITES.iter().map(|suite| run_suite(suite, &filter, &drivers, options, &mut failed));
        let tables: Vec<Table> = tables.filter(|table| !table.rows.is_empty()).collect();
        ensure!(failed > 0 || !tables.is_empty(), "no scene matches {}", options.filter);
        markdown += &tables.iter().map(Table::markdown).collect::<Vec<_>>().join("\n");
        options.chart.as_ref().map(|file| fs::write(file, report::chart(&tables))).transpose()?;
    }
    options.markdown.as_ref().map(|file| fs::write(file, markdown)).transpose()?;
    ensure!(failed == 0, "{failed} scenes failed");
    Ok(())
}

/// A scene that fails is reported, counted and left out.
fn run_suite(suite: &Suite, filter: &Regex, drivers: &[Driver; 2], options: &Options, failed: &mut u32) -> Table {
    let mut table = Table { suite: suite.name, rows: Vec::new() };
    for name in (suite.scenes)().into_iter().filter(|scene| filter.is_match(&format!("{}/{scene}", suite.name))) {
        match best_runs(suite, name, drivers, options).map(|runs| Row { name, runs }) {
            Ok(row) => {
                row.print(suite.name);
                table.rows.push(row);
            }
            Err(error) => {
                println!("{:>30}  {}/{name}: {error:#}", "failed", suite.name);
                *failed += 1;
            }
        }
    }
    if table.rows.len() > 1 {
        table.summary().iter().for_each(|line| println!("{:32}{}: {line}", "", suite.name));
    }
    table
}

fn best_runs(suite: &Suite, scene: &str, drivers: &[Driver; 2], options: &Options) -> Result<[Run; 2]> {
    (suite.prepare)(scene, drivers, options)?;
    let round = || -> Result<[Run; 2]> {
        let run = |driver: &Driver| (suite.run)(scene, driver, options).context(driver.renderer);
        let runs = [run(&drivers[0])?, run(&drivers[1])?];
        compare_pictures(scene, [&runs[0].pictures, &runs[1].pictures], &options.folder).map(|()| runs)
    };
    let mut best = round()?;
    for _ in 1..if replay::names().any(|name| name == scene) { options.replay_rounds } else { options.rounds } {
        best.iter_mut().zip(round()?).for_each(|(best, run)| best.keep_best(run));
    }
    Ok(best)
}

fn compare_pictures(scene: &str, [ours, theirs]: [&[Picture]; 2], folder: &Path) -> Result<()> {
    ensure!(ours.len() == theirs.len(), "there are {} pictures, where llvmpipe has {}", ours.len(), theirs.len());
    for (ours, theirs) in ours.iter().zip(theirs) {
        if let Err(error) = ours.check_against(theirs) {
            ours.write(&folder.join(format!("{scene}-ferrogl.png")))?;
            theirs.write(&folder.join(format!("{scene}-llvmpipe.png")))?;
            return Err(error.context(format!("see {}/{scene}-*.png", folder.display())));
        }
    }
    Ok(())
}

/// The number that the pattern's first group captures.
fn number(pattern: &str, output: &str) -> Result<f64> {
    let found = Regex::new(pattern)?.captures(output).and_then(|groups| groups[1].parse().ok());
    found.with_context(|| format!("the output has no `{pattern}`"))
}
