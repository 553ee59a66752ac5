//! How well FerroGL uses a second thread on the built-in scenes.
//!
//! The yardstick is two processes of one thread each, run at once. They share caches, memory and any hyperthreads just
//! as two threads do, so what two threads fall short by is work that only one of them can do.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result};
use regex_lite::Regex;

use super::scenes::{SCENES, SUITE};
use super::{Driver, Options, number};

/// The two take short turns, since a shared machine's speed drifts by more than they differ.
const TURN_SECONDS: &str = "0.15";
const TURNS_IN_ROUND: u32 = 7;

/// The share of the work that is serial, by Amdahl's law, if two threads reach this share of twice one's rate.
fn serial_share(efficiency: f64) -> f64 {
    (1.0 / efficiency - 1.0).clamp(0.0, 1.0)
}

fn speed_up(serial: f64, cores: f64) -> f64 {
    1.0 / (serial + (1.0 - serial) / cores)
}

/// A process that draws a scene for one turn whenever it is asked to.
struct Runner {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Runner {
    fn start(scene: &str, driver: &Driver, threads: &str) -> Result<Self> {
        let mut command = driver.command(std::env::current_exe()?);
        command.args(["scene", scene, "--paced", "--seconds", TURN_SECONDS]).env("FERROGL_THREADS", threads);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().context("the scene has no output")?).lines();
        let mut runner = Self { child, lines };
        runner.rate().map(|_| runner)
    }

    fn begin_turn(&mut self) -> Result<()> {
        Ok(writeln!(self.child.stdin.as_mut().context("the scene has no input")?)?)
    }

    /// Waits for the end of a turn, and gives its frames a second.
    fn rate(&mut self) -> Result<f64> {
        let line = self.lines.by_ref().map_while(Result::ok).find(|line| line.starts_with("each frame"));
        Ok(1000.0 / number(r"([\d.]+)", &line.context("the scene ended early")?)?)
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        _ = self.child.wait();
    }
}

/// Frames a second with two threads and with two processes, in the pair of turns whose ratio is the median.
fn rates(scene: &str, driver: &Driver, options: &Options) -> Result<[f64; 2]> {
    let [both, first, second] = ["2", "1", "1"].map(|threads| Runner::start(scene, driver, threads));
    let (mut both, mut first, mut second) = (both?, first?, second?);
    let mut take_turns = || {
        both.begin_turn()?;
        let threads = both.rate()?;
        first.begin_turn().and(second.begin_turn())?;
        Ok([threads, first.rate()? + second.rate()?])
    };
    let mut pairs = (0..TURNS_IN_ROUND * options.rounds).map(|_| take_turns()).collect::<Result<Vec<_>>>()?;
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    Ok(pairs[pairs.len() / 2])
}

/// Prints a Markdown table, and gives it too.
pub(super) fn measure(ferrogl: &Driver, filter: &Regex, options: &Options) -> Result<String> {
    let mut table = "| Scene | 2 threads, frames/s | 2 processes, frames/s | Efficiency | Serial share | \
        Estimated speed-up, 16 cores | 64 cores |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n"
        .to_owned();
    print!("{table}");
    for scene in
        SCENES.iter().filter(|scene| scene.is_full_size() && filter.is_match(&format!("{}/{}", SUITE.name, scene.name)))
    {
        let [threads, processes] = rates(scene.name, ferrogl, options)?;
        let serial = serial_share(threads / processes);
        let ([efficiency, share], [some, many]) =
            ([threads / processes, serial].map(|part| part * 100.0), [16.0, 64.0].map(|cores| speed_up(serial, cores)));
        let row = format!(
            "| {} | {threads:.1} | {processes:.1} | {efficiency:.0}% | {share:.0}% | {some:.1} | {many:.1} |\n",
            scene.name
        );
        print!("{row}");
        table += &row;
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_serial_share_gives_back_the_measured_speed_up() {
        assert_eq!([1.1, 0.8, 0.5].map(serial_share), [0.0, 0.25, 1.0]);
        assert_eq!(speed_up(serial_share(0.8), 2.0), 1.6);
    }
}
