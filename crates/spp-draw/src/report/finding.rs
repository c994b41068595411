//! What a report has to say, whatever the question was.

use spp_core::{Policy, Run, SecretId};
use spp_pnml::WarningKind::{self, Approximated, Guards, Priorities, Time};

use super::request::Report;
use crate::markup::title;
use crate::{Cell, Link, Marks, Page, Plot, Sheet, ShownRun, Step, Table, Tone};

/// No table has more rows.
pub const MOST_ROWS: usize = 1000;

#[derive(Default)]
pub struct Finding<'a> {
    pub tone: Tone,
    pub title: &'static str,
    pub summary: String,
    pub totals: Vec<(&'static str, String)>,
    pub marks: Marks,
    pub plot: Option<Plot>,
    pub tables: Vec<Table>,
    pub runs: Vec<ShownRun<'a>>,
    pub opens_with_run: bool,
}

pub fn toned(tone: Tone, cell: impl Into<Cell>) -> Cell {
    Cell { tone, ..cell.into() }
}

pub fn shown<'a>(heading: String, outcome: String, run: &'a Run, secret: SecretId) -> ShownRun<'a> {
    let mut shown = ShownRun::new(run, Some(secret), Vec::new());
    (shown.heading, shown.outcome) = (heading, outcome);
    shown
}

impl<'a> Finding<'a> {
    pub fn new(tone: Tone, title: &'static str, summary: String) -> Finding<'a> {
        Finding { tone, title, summary, ..Finding::default() }
    }

    /// Adds a run, and returns a cell with this text that leads to it.
    pub fn link(&mut self, text: String, run: ShownRun<'a>) -> Cell {
        let link = Link { sheet: 0, run: Some(self.runs.len()) };
        self.runs.push(run);
        Cell { entries: vec![(text, Some(link))], tone: Tone::Neutral }
    }

    pub fn html(mut self, report: &Report<'a>) -> String {
        let is_relaxed = report.problem.net().is_relaxed();
        for shown in &mut self.runs {
            let policy = shown.marks.as_ref().unwrap_or(&self.marks).policy.iter();
            let policy = policy.filter(|&event| Some(event) != shown.dropped).collect();
            shown.steps = steps(report, &policy, shown.run);
            if is_relaxed {
                shown.outcome += match report.problem.is_real_run(shown.run, shown.secret.unwrap())
                {
                    true => " It is real: it also works with the arcs that were left out.",
                    false => " It is not real: it fails with the arcs that were left out.",
                };
            }
        }
        let kinds: Vec<WarningKind> = report.document.warnings.iter().map(|it| it.kind()).collect();
        let is_approximated =
            [Approximated, Guards, Priorities, Time].iter().any(|it| kinds.contains(it));
        let relaxed =
            ("relaxed", "Inhibitor and reset arcs are left out, so a cost may be too high.");
        let approximated = (
            "approximated",
            "Extra runs were allowed, so a cost may be too high and an attack may not be real.",
        );
        let mut sheet = Sheet::new(title(report.file), report.document, self.marks);
        (sheet.tables, sheet.runs, sheet.opens_with_run) =
            (self.tables, self.runs, self.opens_with_run);
        let page = Page {
            title: title(report.file),
            tone: self.tone,
            headline: self.title.into(),
            qualifiers: is_relaxed
                .then_some(relaxed)
                .into_iter()
                .chain(is_approximated.then_some(approximated))
                .collect(),
            summary: self.summary,
            totals: self.totals,
            assumptions: report.document.assumptions.iter().map(ToString::to_string).collect(),
            warnings: report.warnings.into(),
            plot: self.plot,
            sheets: vec![sheet],
            ..Page::default()
        };
        page.html(&report.options.cancel)
    }
}

fn steps<'a>(report: &Report<'a>, policy: &Policy, run: &Run) -> Vec<Step<'a>> {
    let problem = report.problem;
    let clearances = problem.clearance_steps(policy, run);
    let steps = run.firings().iter().zip(clearances).enumerate();
    let steps = steps.filter_map(|(firing, (fired, clearance))| {
        let (transition, event) =
            (problem.net().transition(fired.transition), problem.event_of(fired.transition));
        let is_silent = transition.is_invisible() && event.is_none();
        let is_helper =
            is_silent && report.document.diagram.is_some() && transition.name().is_none();
        (!is_helper).then(|| Step {
            firing,
            event: problem.label(fired.transition),
            is_silent,
            is_checked: event.is_some_and(|event| policy.contains(event)),
            tags: problem.is_reset(fired.transition).then_some("reset").into_iter().collect(),
            details: Vec::new(),
            clearance: (problem.events().len() > 0).then_some(clearance),
        })
    });
    steps.collect()
}
