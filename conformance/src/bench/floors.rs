//! The costs that no program escapes: memory for a small window, and the plainest operations.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::scenes::HABITS;
use super::scenes::basics::{GROWING, TRANSFERS};
use super::{Driver, Options, number};
use crate::process::run_with_limit;

fn glxgears_memory(driver: &Driver) -> Result<f64> {
    let finished = run_with_limit(&mut driver.command("glxgears"), Duration::from_secs(2))?;
    ensure!(finished.status.is_none(), "glxgears stopped on {}: {}", driver.renderer, finished.output);
    Ok(finished.peak_megabytes)
}

/// How each habit's time and peak memory grow when a frame has ten times the calls.
fn growth_of_habits(ferrogl: &Driver, options: &Options) -> Result<String> {
    let mut text = "\n| Habit, with ten times the calls | Multiplies the time by | MB before | MB after |\n\
        | --- | ---: | ---: | ---: |\n"
        .to_owned();
    for scene in &HABITS {
        let run = |repeat: &str| -> Result<[f64; 2]> {
            let mut command = ferrogl.command(std::env::current_exe()?);
            command.args(["scene", scene.name, "--repeat", repeat, "--seconds", &options.seconds.to_string()]);
            let output = ferrogl.output(&mut command)?;
            Ok([number(r"each frame: ([\d.]+)", &output)?, number(r"peak memory: ([\d.]+)", &output)?])
        };
        let mut best = [[f64::INFINITY; 2]; 2];
        for _ in 0..options.rounds {
            let figures = [run("1")?, run("10")?];
            best.as_flattened_mut()
                .iter_mut()
                .zip(figures.as_flattened())
                .for_each(|(best, now)| *best = now.min(*best));
        }
        let [[time, memory], [longer, more]] = best;
        text += &format!("| {} | {:.1} | {memory:.0} | {more:.0} |\n", scene.name, longer / time);
    }
    Ok(text)
}

/// Gives the figures as Markdown.
pub(super) fn measure(drivers: &[Driver; 2], options: &Options) -> Result<String> {
    let mut outputs = [Vec::new(), Vec::new()];
    for _ in 0..options.rounds {
        for (driver, outputs) in drivers.iter().zip(&mut outputs) {
            outputs.push(driver.output(driver.command(std::env::current_exe()?).arg("basics"))?);
        }
    }
    let best = |driver: usize, label: &str| {
        let mut times = outputs[driver].iter().map(|output| number(&format!(r"{label}: ([\d.]+)"), output));
        times.try_fold(f64::INFINITY, |best, time| time.map(|time| best.min(time)))
    };
    let memcpy = best(0, "memcpy")?.min(best(1, "memcpy")?);
    let mut text = format!(
        "One thread's `memcpy` of a 1280x720 RGBA8 image takes {memcpy:.3} ms.\n\n\
         | Operation | FerroGL ms | llvmpipe ms | FerroGL's time over `memcpy`'s |\n| --- | ---: | ---: | ---: |\n"
    );
    for name in &TRANSFERS[1..] {
        let [ours, theirs] = [best(0, name)?, best(1, name)?];
        text += &format!("| {name} | {ours:.3} | {theirs:.3} | {:.2} |\n", ours / memcpy);
    }
    text += "\n| Ten times the | Multiplies FerroGL's time by | llvmpipe's |\n| --- | ---: | ---: |\n";
    for name in GROWING {
        let growth = |driver: usize| {
            anyhow::Ok(best(driver, &format!("tenfold {name}"))? / best(driver, &format!("base {name}"))?)
        };
        text += &format!("| {name} | {:.1} | {:.1} |\n", growth(0)?, growth(1)?);
    }
    text += &growth_of_habits(&drivers[0], options)?;
    let [ours, theirs] = [glxgears_memory(&drivers[0])?, glxgears_memory(&drivers[1])?];
    Ok(text + &format!("\nglxgears peaks at {ours:.1} MB on FerroGL, and at {theirs:.1} MB on llvmpipe.\n"))
}
