//! How well FerroGL uses more threads on the built-in scenes.
//!
//! The yardstick for two threads is two processes of one thread each, run at once, since they share caches, memory and
//! any hyperthreads in the same way. Two cores hide work that only the calling thread can do, for as long as the other
//! has something to go on with. So that work is timed by itself, and more cores are simulated from a trace.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result};
use regex_lite::Regex;

use super::scenes::{SCENES, SUITE};
use super::simulation::Trace;
use super::{Driver, Options, number};

/// The two take short turns, since a shared machine's speed drifts by more than they differ.
const TURN_SECONDS: &str = "0.15";
const TURNS_IN_ROUND: u32 = 7;

struct Turn {
    frames_a_second: f64,
    /// The calling thread's processor time for each frame.
    caller_milliseconds: f64,
}

/// A process that draws a scene for one turn whenever it is asked to.
struct Runner {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Runner {
    fn start(scene: &str, driver: &Driver, threads: usize, flags: &[&str]) -> Result<Self> {
        let mut command = driver.command(std::env::current_exe()?);
        command.args(["scene", scene, "--paced", "--seconds", TURN_SECONDS]).args(flags);
        command.env("FERROGL_THREADS", threads.to_string());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().context("the scene has no output")?).lines();
        let mut runner = Self { child, lines };
        runner.end_turn().map(|_| runner)
    }

    fn begin_turn(&mut self) -> Result<()> {
        Ok(writeln!(self.child.stdin.as_mut().context("the scene has no input")?)?)
    }

    fn end_turn(&mut self) -> Result<Turn> {
        let mut figure = |label: &str| {
            let line = self.lines.by_ref().map_while(Result::ok).find(|line| line.starts_with(label));
            number(r"([\d.]+)", &line.context("the scene ended early")?)
        };
        Ok(Turn { caller_milliseconds: figure("calling thread")?, frames_a_second: 1000.0 / figure("each frame")? })
    }

    fn take_turn(&mut self) -> Result<Turn> {
        self.begin_turn().and_then(|()| self.end_turn())
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        _ = self.child.wait();
    }
}

/// The pair whose ratio is the median.
fn median(mut pairs: Vec<[f64; 2]>) -> [f64; 2] {
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    pairs[pairs.len() / 2]
}

/// Frames a second with two threads and with two processes, and the share of the work that is the calling thread's.
fn rates(scene: &str, driver: &Driver, options: &Options) -> Result<([f64; 2], f64)> {
    let [both, first, second] = [2, 1, 1].map(|threads| Runner::start(scene, driver, threads, &[]));
    let (mut both, mut first, mut second) = (both?, first?, second?);
    // With a worker for each core, a caller that yields to them is left with what they cannot take.
    let mut yielding = Runner::start(scene, driver, std::thread::available_parallelism()?.get() + 1, &["--yielding"])?;
    let (mut rates, mut times) = (Vec::new(), Vec::new());
    for turn in 0..TURNS_IN_ROUND * options.rounds {
        let threads = both.take_turn()?;
        first.begin_turn().and(second.begin_turn())?;
        let alone = [first.end_turn()?, second.end_turn()?];
        rates.push([threads.frames_a_second, alone[0].frames_a_second + alone[1].frames_a_second]);
        if turn % 3 == 0 {
            times.push([yielding.take_turn()?.caller_milliseconds, alone[0].caller_milliseconds]);
        }
    }
    let [serial, all] = median(times);
    Ok((median(rates), serial / all))
}

/// The caller's own work as a share of a traced run's, the simulated rate on two cores over that run's own, and the
/// speed-ups on 16 and 64.
fn simulate(scene: &str, driver: &Driver, options: &Options) -> Result<[f64; 4]> {
    let file = driver.home().join("trace.json");
    let mut command = driver.command(std::env::current_exe()?);
    command.args(["scene", scene, "--seconds", &options.seconds.to_string()]);
    driver.output(command.env("FERROGL_THREADS", "2").env("FERROGL_TRACE", &file))?;
    let trace = Trace::parse(&std::fs::read_to_string(file)?)?;
    let [one, two, some, many] = [1, 2, 16, 64].map(|cores| trace.length_on(cores));
    Ok([trace.callers_work() / one, trace.length / two, one / some, one / many])
}

/// Prints a Markdown table, and gives it too.
pub(super) fn measure(ferrogl: &Driver, filter: &Regex, options: &Options) -> Result<String> {
    let mut table = "| Scene | 2 threads, frames/s | 2 processes, frames/s | Efficiency | Caller when it yields | Caller's own work | \
        Simulated rate over measured, 2 cores | Simulated speed-up, 16 cores | 64 cores |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |\n"
        .to_owned();
    print!("{table}");
    let mut speed_ups = Vec::new();
    for scene in
        SCENES.iter().filter(|scene| scene.is_full_size() && filter.is_match(&format!("{}/{}", SUITE.name, scene.name)))
    {
        let ([threads, processes], serial) = rates(scene.name, ferrogl, options)?;
        let [own, check, some, many] = simulate(scene.name, ferrogl, options)?;
        let [efficiency, share, own, check] = [threads / processes, serial, own, check].map(|part| part * 100.0);
        speed_ups.push([some, many]);
        let row = format!(
            "| {} | {threads:.1} | {processes:.1} | {efficiency:.0}% | {share:.1}% | {own:.1}% | {check:.0}% | {some:.1} | {many:.1} |\n",
            scene.name
        );
        print!("{row}");
        table += &row;
    }
    let mean =
        |column: usize| (speed_ups.iter().map(|row| row[column].ln()).sum::<f64>() / speed_ups.len() as f64).exp();
    let summary = format!("| Geometric mean | | | | | | | {:.1} | {:.1} |\n", mean(0), mean(1));
    print!("{summary}");
    Ok(table + &summary)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_pair_is_by_ratio() {
        assert_eq!(median(vec![[9.0, 1.0], [1.0, 2.0], [20.0, 10.0]]), [20.0, 10.0]);
    }
}
