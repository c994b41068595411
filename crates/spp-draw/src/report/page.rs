//! Writes a finding as one HTML page that needs no other file.

use std::fmt::{self, Formatter};

use spp_pnml::WarningKind;

use super::figures::{self, Figures};
use super::finding::{About, Cell, Column, Finding, Row, Table, Tone};
use super::request::Report;
use super::runs;
use crate::markup::{Budget, Escaped, count, title};
use crate::{graph, svg};

/// Nothing is fetched, whatever a name holds.
const SECURITY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// Each script uses only those before it.
const SCRIPTS: [&str; 5] = [
    include_str!("assets/model.js"),
    include_str!("assets/camera.js"),
    include_str!("assets/viewer.js"),
    include_str!("assets/stepper.js"),
    include_str!("assets/controls.js"),
];
const TABLE_BYTES: usize = 180_000;
/// In a longer table, each name takes one line.
const SHORT_TABLE: usize = 6;
/// More warnings than this are folded away, and more than that are only counted.
const WARNINGS_OPEN: usize = 2;
const MOST_WARNINGS: usize = 30;

pub fn write(report: &Report, finding: &Finding) -> String {
    let subject = finding.subject(report, &finding.policy);
    let graph = graph::of_model(&subject);
    let runs = runs::write(report, &subject, &graph, finding);
    let figures = figures::draw(report, &subject, &graph, finding, runs.len());
    Page { report, finding, noun: graph.notation.noun(), runs, figures }.to_string()
}

struct Page<'a> {
    report: &'a Report<'a>,
    finding: &'a Finding<'a>,
    /// What the model is called.
    noun: &'static str,
    runs: Vec<String>,
    figures: Figures,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (file, verdict) = (title(self.report.file), self.finding.title);
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(f, r#"<meta http-equiv="Content-Security-Policy" content="{SECURITY}">"#)?;
        writeln!(f, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
        writeln!(f, "<title>{verdict}: {}</title>", Escaped(&file))?;
        writeln!(f, "<style>\n{}{}</style>\n</head>", svg::STYLE, include_str!("assets/page.css"))?;
        let arrangement = if self.figures.is_below { "below" } else { "beside" };
        let clearance = if self.has_clearance() { "" } else { " no-clearance" };
        writeln!(f, r#"<body class="{arrangement}{clearance}">"#)?;
        self.write_verdict(f, &file)?;
        self.write_warnings(f)?;
        writeln!(
            f,
            r#"<main><div class="facts">{}"#,
            self.finding.plot.as_deref().unwrap_or_default()
        )?;
        self.finding.tables.iter().try_for_each(|table| self.write_table(f, table))?;
        writeln!(f, r#"<div id="runs">{}</div></div>"#, self.runs.concat())?;
        let viewer = include_str!("assets/viewer.html").replace("{noun}", self.noun);
        writeln!(f, "{}</main>", viewer.replace("{figures}", &self.figures.html))?;
        self.write_footer(f)?;
        writeln!(
            f,
            r#"<script type="application/json" id="model">{}</script>"#,
            self.figures.json
        )?;
        writeln!(f, "<script>\n\"use strict\";\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n"))
    }
}

impl Page<'_> {
    /// Without protectable events every clearance is 0, which is not worth showing.
    fn has_clearance(&self) -> bool {
        self.report.problem.events().len() > 0
    }

    fn write_verdict(&self, f: &mut Formatter<'_>, file: &str) -> fmt::Result {
        let Finding { tone, title, summary, totals, .. } = self.finding;
        let sign = if *title == "Unknown" { "? " } else { sign(*tone) };
        writeln!(
            f,
            r#"<header class="{}"><div><p class="file">{}</p>"#,
            class(*tone),
            Escaped(file)
        )?;
        write!(f, r#"<h1><span aria-hidden="true">{sign}</span>{title}</h1>"#)?;
        for (qualifier, meaning) in self.qualifiers() {
            write!(f, r#" <span class="tag odd">{qualifier}</span> <small>{meaning}</small>"#)?;
        }
        writeln!(f, "<p>{}</p></div><dl>", Escaped(summary))?;
        for (name, value) in totals {
            writeln!(f, "<div><dt>{name}<dd>{}</div>", Escaped(value))?;
        }
        writeln!(f, "</dl></header>")
    }

    /// The ways in which the net differs from the model that its file stands for.
    fn qualifiers(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        use WarningKind::{Approximated, Guards, Incomplete, Priorities, Time};
        let warnings = &self.report.document.warnings;
        let has =
            |kinds: &[WarningKind]| warnings.iter().any(|warning| kinds.contains(&warning.kind()));
        let is_approximated = has(&[Approximated, Guards, Priorities, Time]);
        let incomplete = ("incomplete", "The file refers to a part of the model that it lacks.");
        let relaxed =
            ("relaxed", "Inhibitor and reset arcs are left out, so a cost may be too high.");
        let approximated = (
            "approximated",
            "Extra runs were allowed, so a cost may be too high and an attack may not be real.",
        );
        let is_relaxed = self.report.problem.net().is_relaxed();
        [(is_relaxed, relaxed), (is_approximated, approximated), (has(&[Incomplete]), incomplete)]
            .into_iter()
            .filter_map(|(applies, qualifier)| applies.then_some(qualifier))
    }

    fn write_warnings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let warnings = self.report.warnings;
        if warnings.is_empty() {
            return Ok(());
        }
        let open = if warnings.len() <= WARNINGS_OPEN { " open" } else { "" };
        writeln!(
            f,
            r#"<details id="warnings"{open}><summary>{}</summary><ul>"#,
            count(warnings.len(), "warning")
        )?;
        for warning in warnings.iter().take(MOST_WARNINGS) {
            writeln!(f, "<li>{}", Escaped(&self.without_folders(warning)))?;
        }
        if warnings.len() > MOST_WARNINGS {
            writeln!(f, "<li>and {} more", warnings.len() - MOST_WARNINGS)?;
        }
        writeln!(f, "</ul></details>")
    }

    /// A message without the problem's file at its start, and with only the name of another.
    fn without_folders(&self, message: &str) -> String {
        let after = |file: &std::path::Path| message.strip_prefix(&format!("{}: ", file.display()));
        let mut others = self.report.document.files.iter();
        let named = others.find_map(|file| Some(format!("{}: {}", title(file), after(file)?)));
        after(self.report.file).map(String::from).or(named).unwrap_or_else(|| message.into())
    }

    fn write_table(&self, f: &mut Formatter<'_>, table: &Table) -> fmt::Result {
        let class = if table.length > SHORT_TABLE { r#" class="long""# } else { "" };
        writeln!(f, r#"<section id="{}"{class}><h2>{}</h2>"#, table.id, table.heading)?;
        if table.length == 0 {
            return writeln!(f, "</section>");
        }
        write!(f, r#"<div class="scroll"><table><thead><tr>"#)?;
        for column in &table.columns {
            match column {
                Column::Text(name) | Column::List(name) => write!(f, "<th>{name}")?,
                Column::Number(name) => write!(f, r#"<th class="number">{name}"#)?,
            }
        }
        let mut budget = Budget(TABLE_BYTES);
        let rows = table
            .rows
            .iter()
            .map(|row| fmt::from_fn(|f| self.write_row(f, row, &table.columns)).to_string());
        let rows: Vec<_> = rows.take_while(|row| budget.admits(row)).collect();
        write!(f, "<tbody>\n{}", rows.concat())?;
        if rows.len() < table.length {
            let (columns, more) =
                (table.columns.len(), count(table.length - rows.len(), "more row"));
            writeln!(f, r#"<tr><td colspan="{columns}"><i>{more} left out</i>"#)?;
        }
        writeln!(f, "</table></div></section>")
    }

    fn write_row(&self, f: &mut Formatter<'_>, row: &Row, columns: &[Column]) -> fmt::Result {
        match row.about {
            About::Check(event) => write!(f, r#"<tr data-check="{}">"#, event.index())?,
            About::Secret(secret) => write!(f, r#"<tr data-secret="{}">"#, secret.index())?,
            About::Nothing => write!(f, "<tr>")?,
        }
        for (Cell { text, run, tone, is_odd }, column) in row.cells.iter().zip(columns) {
            let kind = match column {
                Column::Text(_) => "",
                Column::Number(_) => "number",
                Column::List(_) => "list",
            };
            let classes = format!("{kind} {}", if *is_odd { "odd" } else { class(*tone) });
            match classes.trim() {
                "" => write!(f, "<td>")?,
                classes => write!(f, r#"<td class="{classes}">{}"#, sign(*tone))?,
            }
            match run.filter(|&run| run < self.runs.len()) {
                Some(run) => write!(f, r##"<a href="#run-{run}">{}</a>"##, Escaped(text))?,
                None => write!(f, "{}", Escaped(text))?,
            }
        }
        writeln!(f)
    }

    fn write_footer(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "<footer>Written by spp {}.", env!("CARGO_PKG_VERSION"))?;
        if self.has_clearance() {
            write!(f, " Each check that a run passes adds to its clearance.")?;
        }
        if self.runs.len() < self.finding.runs.len() {
            write!(
                f,
                " There was room for {} of {}.",
                self.runs.len(),
                count(self.finding.runs.len(), "run")
            )?;
        }
        self.figures.left_out.iter().try_for_each(|sentence| write!(f, " {sentence}"))?;
        if self.report.is_late() {
            write!(f, " A limit was reached, so some explanations and pictures are left out.")?;
        }
        writeln!(f, "</footer>")
    }
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Safe => "safe",
        Tone::Unsafe => "unsafe",
        Tone::Neutral => "",
    }
}

/// Says what the colour says.
fn sign(tone: Tone) -> &'static str {
    match tone {
        Tone::Safe => "✓ ",
        Tone::Unsafe => "✗ ",
        Tone::Neutral => "",
    }
}
