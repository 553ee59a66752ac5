//! Compares the drivers on a program that prints many small timings, to find the ones on which FerroGL loses.

use anyhow::Result;
use regex_lite::Regex;

use super::{Driver, Options};

/// Runs this program's `runner` on both drivers, and gives its timings as Markdown, the worst ratio first.
pub(super) fn measure(runner: &str, drivers: &[Driver; 2], options: &Options) -> Result<String> {
    let (timing, mut rows) = (Regex::new(r"(?m)^(.+): ([\d.]+) us$")?, Vec::<(String, [f64; 2])>::new());
    for (side, driver) in (0..options.rounds).flat_map(|_| drivers.iter().enumerate()) {
        let output = driver.output(driver.command(std::env::current_exe()?).args([runner, &options.filter]))?;
        for (position, found) in timing.captures_iter(&output).enumerate() {
            if position == rows.len() {
                rows.push((found[1].to_owned(), [f64::INFINITY; 2]));
            }
            let best = &mut rows[position].1[side];
            *best = best.min(found[2].parse()?);
        }
    }
    let ratio = |[ours, theirs]: [f64; 2]| theirs / ours;
    rows.sort_by(|a, b| ratio(a.1).total_cmp(&ratio(b.1)));
    let mut text = "| Case | FerroGL µs | llvmpipe µs | Ratio |\n| --- | ---: | ---: | ---: |\n".to_owned();
    for (name, times @ [ours, theirs]) in &rows {
        text += &format!("| {name} | {ours:.1} | {theirs:.1} | {:.2} |\n", ratio(*times));
    }
    let losses = rows.iter().filter(|row| ratio(row.1) < 1.0).count();
    Ok(text + &format!("\nFerroGL loses on {losses} of {}.\n", rows.len()))
}
