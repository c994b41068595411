//! Writes the report: one HTML page that needs no other file.

use std::fmt::{self, Formatter};

use spp_core::{Counting, Policy, Problem, Verdict};

use super::finding::{self, Finding, Tone};
use super::markup::Escaped;
use super::scene::place_name;
use super::svg;
use super::viewer::Viewer;

/// Nothing is fetched, whatever a name holds.
const SECURITY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// A longer list of secrets is folded away, and a much longer one is cut.
const SECRETS_OPEN: usize = 6;
const SECRETS_LISTED: usize = 1000;

pub struct Page<'a> {
    /// The name of the problem's file.
    pub title: &'a str,
    /// What the reader of that file warned of.
    pub warnings: &'a [String],
    pub problem: &'a Problem,
    pub finding: &'a Finding,
    pub viewer: Viewer<'a>,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (title, verdict) = (Escaped(self.title), self.finding.title);
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(f, r#"<meta http-equiv="Content-Security-Policy" content="{SECURITY}">"#)?;
        writeln!(f, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
        writeln!(f, "<title>{verdict}: {title}</title>")?;
        writeln!(
            f,
            "<style>\n{}{}</style>\n</head>\n<body>",
            svg::STYLE,
            include_str!("page.css")
        )?;
        self.write_verdict(f)?;
        writeln!(f, r#"<div class="facts">"#)?;
        if let Some(policy) = &self.finding.policy {
            self.write_policy(f, policy)?;
        }
        self.write_secrets(f)?;
        writeln!(f, "</div>")?;
        self.viewer.fmt(f)?;
        writeln!(f, "<footer>Written by spp {}.</footer>", env!("CARGO_PKG_VERSION"))?;
        writeln!(f, "<script>\n{}</script>\n</body>\n</html>", include_str!("page.js"))
    }
}

impl Page<'_> {
    fn write_verdict(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (class, sign) = match self.finding.tone {
            Tone::Safe => ("safe", '✓'),
            Tone::Unsafe => ("unsafe", '✗'),
            Tone::Open => ("open", '?'),
        };
        let Finding { title, summary, .. } = self.finding;
        writeln!(f, r#"<header class="{class}"><p class="file">{}</p>"#, Escaped(self.title))?;
        writeln!(f, r#"<h1><span aria-hidden="true">{sign}</span> {title}</h1>"#)?;
        writeln!(f, "<p>{}</p>", Escaped(summary))?;
        for warning in self.warnings {
            writeln!(f, r#"<p class="warning"><b>Warning:</b> {}</p>"#, Escaped(warning))?;
        }
        writeln!(f, "</header>")
    }

    fn write_policy(&self, f: &mut Formatter<'_>, policy: &Policy) -> fmt::Result {
        let (problem, without) = (self.problem, &self.finding.without);
        let (chosen, all, total) = (policy.len(), problem.events().len(), problem.cost(policy));
        writeln!(
            f,
            r#"<section id="policy"><h2>Policy: {chosen} of {all} events, cost {total}</h2>"#
        )?;
        if policy.is_empty() {
            return writeln!(f, "<p>No event has a check.</p></section>");
        }
        write!(f, r#"<div class="scroll"><table><thead><tr><th>Event<th class="number">Cost"#)?;
        write!(f, r#"<th class="number">Clearance<th>Counts"#)?;
        writeln!(f, "{}<tbody>", if without.is_empty() { "" } else { "<th>Without it" })?;
        for (row, key) in policy.iter().enumerate() {
            let event = problem.event(key);
            let counts = if event.counting == Counting::Indicator { "once" } else { "each time" };
            write!(f, r#"<tr><td>{}<td class="number">{}"#, Escaped(&event.name), event.cost)?;
            write!(f, r#"<td class="number">{}<td>{counts}"#, event.clearance)?;
            match without.get(row).map(|(_, verdict)| verdict) {
                Some(Verdict::Invalid(attack)) => {
                    let secret = Escaped(place_name(problem.net().place(attack.secret())));
                    let story = key.index();
                    writeln!(f, r##"<td><a href="#without-{story}">attack on {secret}</a>"##)?;
                }
                Some(Verdict::Valid) => writeln!(f, "<td>still valid")?,
                Some(Verdict::Unknown(reason)) => writeln!(f, "<td>unknown: {reason}")?,
                None => writeln!(f)?,
            }
        }
        let rest = if without.is_empty() { 2 } else { 3 };
        write!(f, r#"<tfoot><tr><th>Total<td class="number">{total}<td colspan="{rest}">"#)?;
        writeln!(f, "</table></div>")?;
        if !self.finding.alternatives.is_empty() {
            writeln!(f, r#"<h3>Other optimal policies</h3><ul class="scroll">"#)?;
            for other in &self.finding.alternatives {
                writeln!(f, "<li>{}", Escaped(&finding::names(problem, other)))?;
            }
            writeln!(f, "</ul>")?;
        }
        writeln!(f, "</section>")
    }

    fn write_secrets(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let secrets = self.problem.secrets();
        let count = secrets.len();
        let open = if count <= SECRETS_OPEN { " open" } else { "" };
        writeln!(f, r#"<details id="secrets"{open}><summary><h2>Secrets: {count}</h2></summary>"#)?;
        write!(f, r#"<div class="scroll"><table><thead><tr><th>Place"#)?;
        writeln!(f, r#"<th class="number">Requirement<tbody>"#)?;
        for (place, requirement) in secrets.take(SECRETS_LISTED) {
            let name = Escaped(place_name(self.problem.net().place(place)));
            writeln!(f, r#"<tr><td>{name}<td class="number">{requirement}"#)?;
        }
        if count > SECRETS_LISTED {
            writeln!(f, r#"<tr><td colspan="2">and {} more"#, count - SECRETS_LISTED)?;
        }
        writeln!(f, "</table></div></details>")
    }
}
