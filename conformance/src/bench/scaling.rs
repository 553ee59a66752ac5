//! How well FerroGL uses a second thread on the built-in scenes.
//!
//! The yardstick is two processes of one thread each, run at once. They share caches, memory and any hyperthreads just
//! as two threads do, so what two threads fall short by is work that only one of them can do.

use anyhow::Result;
use regex_lite::Regex;

use super::scenes::{SCENES, SUITE, frame_time};
use super::{Driver, Options};

/// The share of the work that is serial, by Amdahl's law, if two threads reach this share of twice one's rate.
fn serial_share(efficiency: f64) -> f64 {
    (1.0 / efficiency - 1.0).clamp(0.0, 1.0)
}

fn speed_up(serial: f64, cores: f64) -> f64 {
    1.0 / (serial + (1.0 - serial) / cores)
}

/// Frames a second, with two threads and with two processes.
fn rates(scene: &str, driver: &Driver, options: &Options) -> Result<[f64; 2]> {
    // Long runs keep the two processes' timed parts together.
    let rate = |threads: u32| frame_time(scene, driver, threads, 2.0 * options.seconds).map(|time| 1000.0 / time);
    let [first, second] = std::thread::scope(|scope| {
        [(); 2]
            .map(|()| scope.spawn(|| rate(1)))
            .map(|run| run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    Ok([rate(2)?, first? + second?])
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
        let mut best = [0.0_f64; 2];
        for _ in 0..options.rounds {
            best.iter_mut().zip(rates(scene.name, ferrogl, options)?).for_each(|(best, rate)| *best = best.max(rate));
        }
        let [threads, processes] = best;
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
