//! The cactus plot: for each solver, how many problems it decides within each time.

use std::fmt::{self, Write};

use super::record::{self, PEER, Record};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 380.0;
/// Times below this are drawn at it.
const SHORTEST: f64 = 0.001;
/// Colours that colour-blind readers can tell apart, each with its own dashes for print.
const PENS: [(&str, &str); 4] =
    [("#0072b2", "none"), ("#009e73", "8 3"), ("#cc79a7", "8 3 2 3"), ("#000000", "14 4")];
const PEER_PEN: (&str, &str) = ("#d55e00", "2 3");

/// Problems along x, and time along y on a log scale.
struct Axes {
    problems: usize,
    decades: i32,
}

impl Axes {
    fn x(&self, count: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * count as f64 / self.problems as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let decades = (seconds / SHORTEST).max(1.0).log10();
        BOTTOM - (BOTTOM - TOP) * decades / f64::from(self.decades)
    }

    fn draw(&self, svg: &mut String) -> fmt::Result {
        for decade in 0..=self.decades {
            let seconds = SHORTEST * 10f64.powi(decade);
            let (y, label) = (self.y(seconds), (seconds * 1000.0).round() / 1000.0);
            writeln!(svg, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
            text(svg, LEFT - 8.0, y + 4.0, "end", &format!("{label} s"))?;
        }
        let steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let step = { steps }.find(|step| self.problems / step <= 10).unwrap_or(1);
        for count in (0..=self.problems).step_by(step) {
            let x = self.x(count);
            writeln!(svg, r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##)?;
            text(svg, x, BOTTOM + 18.0, "middle", &count.to_string())?;
        }
        writeln!(
            svg,
            r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}V{TOP}z" fill="none" stroke="#555"/>"##
        )?;
        let caption = format!("problems decided, of {}", self.problems);
        text(svg, (LEFT + RIGHT) / 2.0, BOTTOM + 38.0, "middle", &caption)
    }
}

pub fn cactus(records: &[Record]) -> Result<String, fmt::Error> {
    let solvers = record::group(records, |record| &record.solver);
    let decided = records.iter().filter(|record| record.is_decided());
    let longest = decided.map(|record| record.seconds).fold(1.0, f64::max);
    let axes = Axes {
        problems: solvers.iter().map(|(_, records)| records.len()).max().unwrap_or(1),
        decades: (longest / SHORTEST).log10().ceil() as i32,
    };
    let suites = record::group(records, |record| &record.suite);
    let suites: Vec<_> = suites.into_iter().map(|(name, _)| name).collect();
    let legend_top = BOTTOM + 62.0;
    let height = legend_top + 20.0 * solvers.len() as f64;

    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
"#
    );
    text(
        &mut svg,
        LEFT,
        TOP - 16.0,
        "start",
        &format!("Time for each problem: {}", suites.join(", ")),
    )?;
    axes.draw(&mut svg)?;
    for (index, (name, records)) in solvers.iter().enumerate() {
        let decided = records.iter().filter(|record| record.is_decided());
        let mut times: Vec<f64> = decided.map(|record| record.seconds).collect();
        times.sort_by(f64::total_cmp);
        let (colour, dashes) = if *name == PEER { PEER_PEN } else { PENS[index % PENS.len()] };
        let pen = format!(
            r#"fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#
        );
        let points: Vec<_> =
            (1..).zip(&times).map(|(n, &time)| (axes.x(n), axes.y(time))).collect();
        let line: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        writeln!(svg, r#"<polyline points="{}" {pen}/>"#, line.join(" "))?;
        if let Some((x, y)) = points.last() {
            writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)?;
        }
        let y = legend_top + 20.0 * index as f64;
        writeln!(svg, r#"<path d="M{LEFT} {y}h40" {pen}/>"#)?;
        text(&mut svg, LEFT + 50.0, y + 4.0, "start", &format!("{name}: {} decided", times.len()))?;
    }
    Ok(svg + "</svg>\n")
}

fn text(svg: &mut String, x: f64, y: f64, anchor: &str, text: &str) -> fmt::Result {
    let text = text.replace(char::is_control, " ").replace('&', "&amp;");
    let text = text.replace('<', "&lt;").replace('>', "&gt;");
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}
