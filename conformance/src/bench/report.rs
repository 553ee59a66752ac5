//! The benchmark's results: as they come on the terminal, and as a Markdown table and an SVG chart.

use super::Run;

/// The best runs of one scene, FerroGL's first.
pub struct Row {
    pub name: &'static str,
    pub runs: [Run; 2],
}

pub struct Table {
    pub suite: &'static str,
    pub rows: Vec<Row>,
}

impl Row {
    /// Above 1, FerroGL is faster.
    fn ratio(&self) -> f64 {
        self.runs[1].milliseconds / self.runs[0].milliseconds
    }

    /// Each further figure: its unit, FerroGL's value and llvmpipe's.
    fn costs(&self) -> impl Iterator<Item = (&'static str, f64, f64)> {
        self.runs[0].costs.iter().zip(&self.runs[1].costs).map(|(ours, theirs)| (ours.0, ours.1, theirs.1))
    }

    /// glmark2's names have long lists of options, which this cuts down to their values.
    fn short_name(&self) -> String {
        let words: Vec<&str> = self.name.split(':').filter_map(|part| part.rsplit('=').next()).collect();
        words.join(" ")
    }

    pub fn print(&self, suite: &str) {
        let costs: String =
            self.costs().map(|(unit, ours, theirs)| format!("  {ours:6.1}/{theirs:<6.1} {unit}")).collect();
        let ([ours, theirs], name) =
            (self.runs.each_ref().map(|run| run.milliseconds), format!("{suite}/{}", self.name));
        println!("{}", format!("{ours:11.3} {theirs:11.3} {:6.2}  {name:28}{costs}", self.ratio()).trim_end());
    }
}

fn describe(what: &str, ratios: impl Iterator<Item = f64>) -> String {
    let ratios: Vec<f64> = ratios.collect();
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    format!("{what}: geometric mean {mean:.2}, lowest {:.2}", ratios.iter().copied().fold(f64::INFINITY, f64::min))
}

impl Table {
    fn units(&self) -> impl Iterator<Item = &'static str> {
        self.rows.first().into_iter().flat_map(Row::costs).map(|cost| cost.0)
    }

    /// A line for the speed and one for each further figure, as llvmpipe's cost over FerroGL's.
    pub fn summary(&self) -> Vec<String> {
        let of_unit = |unit: &'static str| {
            let costs = self.rows.iter().flat_map(Row::costs).filter(|cost| cost.0 == unit);
            describe(unit, costs.map(|(_, ours, theirs)| theirs / ours))
        };
        let speed = describe(&format!("speed of {} scenes", self.rows.len()), self.rows.iter().map(Row::ratio));
        [speed].into_iter().chain(self.units().map(of_unit)).collect()
    }

    pub fn markdown(&self) -> String {
        let mut text = format!("### {}\n\nllvmpipe's cost over FerroGL's:\n\n", self.suite);
        text.extend(self.summary().iter().map(|line| format!("- {line}\n")));
        let (units, rules): (String, String) =
            self.units().map(|unit| (format!(" {unit} (FerroGL / llvmpipe) |"), " ---: |")).unzip();
        text +=
            &format!("\n| Scene | FerroGL ms | llvmpipe ms | Ratio |{units}\n| --- | ---: | ---: | ---: |{rules}\n");
        for row in &self.rows {
            let costs: String = row.costs().map(|(_, ours, theirs)| format!(" {ours:.1} / {theirs:.1} |")).collect();
            let [ours, theirs] = row.runs.each_ref().map(|run| run.milliseconds);
            text += &format!("| {} | {ours:.2} | {theirs:.2} | {:.2} |{costs}\n", row.short_name(), row.ratio());
        }
        text
    }
}

/// A bar for each scene, from the line at which the drivers are equal, on a logarithmic axis.
pub fn chart(tables: &[Table]) -> String {
    const LINE: usize = 15;
    const DOUBLINGS: std::ops::RangeInclusive<i32> = -1..=3;
    let x = |ratio: f64| 390.0 + 95.0 * ratio.log2().clamp(f64::from(*DOUBLINGS.start()), f64::from(*DOUBLINGS.end()));
    let height = LINE * (4 + tables.iter().map(|table| table.rows.len() + 2).sum::<usize>());
    let text = |x: f64, y: usize, anchor: &str, words: &str| {
        format!("<text x=\"{x:.0}\" y=\"{y}\" text-anchor=\"{anchor}\">{words}</text>\n")
    };
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"730\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"11\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    svg += &text(x(2.0), LINE, "middle", "FerroGL's speed, as a multiple of llvmpipe's");
    for ratio in DOUBLINGS.map(|power| 2_f64.powi(power)) {
        let color = if ratio == 1.0 { "#333" } else { "#ddd" };
        svg += &format!("<path d=\"M{:.0} {}V{}\" stroke=\"{color}\"/>\n", x(ratio), 3 * LINE, height - LINE);
        svg += &text(x(ratio), 3 * LINE - 5, "middle", &ratio.to_string());
    }
    let mut y = 2 * LINE;
    for table in tables {
        y += 2 * LINE;
        svg += &text(10.0, y, "start", &format!("<tspan font-weight=\"bold\">{}</tspan>", table.suite));
        for row in &table.rows {
            y += LINE;
            let ([left, right], color) = (
                [x(row.ratio().min(1.0)), x(row.ratio().max(1.0))],
                if row.ratio() < 1.0 { "#c8553d" } else { "#2d6a9f" },
            );
            svg += &text(x(0.5) - 10.0, y, "end", &row.short_name());
            svg += &format!(
                "<rect x=\"{left:.1}\" y=\"{}\" width=\"{:.1}\" height=\"11\" fill=\"{color}\"/>\n",
                y - 9,
                right - left
            );
            svg += &text(right + 4.0, y, "start", &format!("{:.2}", row.ratio()));
        }
    }
    svg + "</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_are_geometric_and_above_one_favour_ferrogl() {
        let run = |milliseconds: f64| Run { milliseconds, costs: vec![("MB", 30.0 / milliseconds)], ..Run::default() };
        let row = |name, theirs: f64| Row { name, runs: [run(1.0), run(theirs)] };
        let table = Table { suite: "suite", rows: vec![row("a:filter=near", 2.0), row("b", 8.0)] };
        let expected = ["speed of 2 scenes: geometric mean 4.00, lowest 2.00", "MB: geometric mean 0.25, lowest 0.12"];
        assert_eq!(table.summary(), expected);
        assert!(table.markdown().contains("| a near | 1.00 | 2.00 | 2.00 | 30.0 / 15.0 |"));
        let chart = chart(&[table]);
        let document = roxmltree::Document::parse(&chart).unwrap();
        let bars = document.descendants().filter(|node| node.attribute("height") == Some("11"));
        assert_eq!(bars.filter_map(|bar| bar.attribute("width")).collect::<Vec<_>>(), ["95.0", "285.0"]);
    }
}
