//! A page in the making: a sheet for each model, to which runs and tables are added.

use spp_core::{EventId, Policy, Run, SecretId, Target};
use spp_draw::{Cell, Column, Link, Marks, Page, Row, Sheet, ShownRun, Step, Table, Tone};

use super::header;
use crate::answer::{Answer, Outcome};
use crate::print::text::count;
use crate::view::run::AttackSection;
use crate::view::steps::NamedRun;
use crate::view::subject::Subject;

/// No page has room for more rows in a table, or for more steps in all its runs.
const MOST_ROWS: usize = 5_000;
const MOST_STEPS: usize = 300_000;

pub struct Draft<'a> {
    pub answer: &'a Answer,
    pub page: Page<'a>,
    pub omitted: String,
    steps_left: usize,
}

/// How a run is told.
#[derive(Default)]
pub struct Telling {
    pub heading: String,
    /// What it achieves, in the terminal's words.
    pub ending: String,
    /// The checks in force and those of them that fail, in the model's keys.
    pub policy: Policy,
    pub failed: Policy,
    /// The check of the sheet's policy that it is made without.
    pub dropped: Option<EventId>,
}

impl<'a> Draft<'a> {
    /// The sheets have the installed checks, and no others yet.
    pub fn new(answer: &'a Answer, mut page: Page<'a>) -> Draft<'a> {
        let (problem, folder) = (&answer.problem, header::folder(&answer.problem));
        for subject in (0..problem.models().len()).map(|model| Subject::new(problem, model)) {
            let name = subject.name.strip_prefix(&folder).unwrap_or(subject.name);
            let marks = Marks::from(subject.problem.installed().clone());
            page.sheets.push(Sheet::new(name.into(), subject.document, marks));
        }
        for (model, secret) in answer.unreachable() {
            page.sheets[model].marks.unreachable.insert(secret);
        }
        Draft { answer, page, omitted: header::omitted(problem), steps_left: MOST_STEPS }
    }

    pub fn subject(&self, model: usize) -> Subject<'a> {
        Subject::new(&self.answer.problem, model)
    }

    pub fn has_many_models(&self) -> bool {
        self.page.sheets.len() > 1
    }

    /// Draws a policy of the whole problem on every sheet.
    pub fn mark(&mut self, policy: &Policy) {
        for (model, sheet) in self.page.sheets.iter_mut().enumerate() {
            sheet.marks.policy = self.answer.problem.set().local(model, policy);
        }
    }

    /// Adds a sentence to the verdict.
    pub fn say(&mut self, line: &str) {
        self.page.summary += &format!(" {}", header::sentence(&self.omitted, line));
    }

    /// A model's name, which leads to its sheet.
    pub fn model_entry(&self, sheet: usize) -> (String, Option<Link>) {
        (self.page.sheets[sheet].name.clone(), Some(Link { sheet, run: None }))
    }

    /// Adds an attack to its model's sheet, and leads to it.
    pub fn add_attack(
        &mut self,
        heading: String,
        it: &AttackSection<'a>,
        dropped: Option<EventId>,
    ) -> Link {
        let (policy, failed) = (it.policy.clone(), it.attack.failed().clone());
        let telling = Telling { heading, ending: it.ending(), policy, failed, dropped };
        self.add_run(it.attack.model(), it.attack.run(), it.attack.secret_id(), telling)
    }

    /// Adds a run to a sheet and leads to it. If the page is full, a sheet gets only its first.
    pub fn add_run(
        &mut self,
        sheet: usize,
        run: &'a Run,
        secret: SecretId,
        telling: Telling,
    ) -> Link {
        let (subject, index) = (self.subject(sheet), self.page.sheets[sheet].runs.len());
        if self.steps_left == 0 && index > 0 {
            return Link { sheet, run: None };
        }
        self.steps_left = self.steps_left.saturating_sub(run.firings().len());
        let Telling { heading, ending, policy, failed, dropped } = telling;
        let working: Policy = policy.iter().filter(|&key| !failed.contains(key)).collect();
        let clearances = match policy.is_empty() && dropped.is_none() {
            true => Vec::new(),
            false => subject.problem.clearance_steps(&working, run),
        };
        let named = NamedRun::of_problem(subject, run, clearances);
        let mut shown =
            self.shown(&named, run, Some(secret), || subject.problem.is_real_run(run, secret));
        let drawn = &self.page.sheets[sheet].marks;
        for step in &mut shown.steps {
            let Some(key) = subject.problem.event_of(run.firings()[step.firing].transition) else {
                continue;
            };
            // An audit takes clearances with checks that nobody has chosen.
            let is_assumed =
                matches!(self.answer.outcome, Outcome::Audited(_)) && !drawn.policy.contains(key);
            match policy.contains(key) {
                _ if dropped == Some(key) => step.tags.push("check removed"),
                true if failed.contains(key) => step.tags.push("check fails"),
                true if is_assumed => step.tags.push("if checked"),
                is_checked => step.is_checked = is_checked,
            }
        }
        let outcome = header::sentence(&self.omitted, &format!("this run {ending}"));
        shown.outcome.insert_str(0, &outcome);
        (shown.heading, shown.dropped, shown.failed) = (heading, dropped, failed);
        self.page.sheets[sheet].runs.push(shown);
        Link { sheet, run: Some(index) }
    }

    /// Opens the only sheet with the run that covers a target.
    pub fn open_with_cover(&mut self, run: &'a Run, target: &Target) {
        let document = self.page.sheets[0].document;
        let mut shown = self.shown(&NamedRun::of_net(document, run), run, None, || {
            document.net().is_real_run(run, target)
        });
        shown.heading = "The run".into();
        self.page.sheets[0].runs.push(shown);
        self.page.sheets[0].opens_with_run = true;
    }

    /// The steps and the remarks that the terminal has.
    fn shown(
        &self,
        named: &NamedRun<'a>,
        run: &'a Run,
        secret: Option<SecretId>,
        is_real: impl FnOnce() -> bool,
    ) -> ShownRun<'a> {
        let steps = named.shown().map(|it| {
            let mut step = Step::default();
            (step.firing, step.event, step.clearance) = (it.firing, it.event, it.clearance);
            step.is_silent = it.invisible;
            step.tags.extend(it.reset.then_some("reset"));
            let facts = named
                .facts(it)
                .into_iter()
                .filter(|(_, fact)| !fact.is_empty() && fact != it.event);
            step.details = facts.map(|(what, fact)| format!("{what}: {fact}")).collect();
            step
        });
        let mut shown = ShownRun::new(run, secret, steps.collect());
        for remark in named.remarks(is_real) {
            shown.outcome += &format!(" {}", header::sentence(&self.omitted, &remark));
        }
        shown
    }

    /// With several models, adds the table that leads to each. `verdicts` has a cell for each
    /// model, and those that are unsafe come first.
    pub fn list_models(&mut self, verdicts: Option<Vec<Cell>>) {
        if !self.has_many_models() {
            return;
        }
        let columns = vec![
            Column::Text("Model"),
            Column::Text("Verdict"),
            Column::List("Secrets"),
            Column::List("Checks"),
        ];
        let mut verdicts = verdicts.into_iter().flatten();
        let row = |(model, sheet): (usize, &Sheet)| {
            let subject = self.subject(model);
            let secrets = subject.problem.all_secrets().map(|(key, _)| subject.secret(key));
            let checks = sheet.marks.policy.iter().map(|key| check_name(subject, key));
            let name = Cell { entries: vec![self.model_entry(model)], tone: Tone::Neutral };
            let cells =
                vec![name, verdicts.next().unwrap_or_default(), list(secrets), list(checks)];
            Row { about: None, cells }
        };
        let mut rows: Vec<_> = self.page.sheets.iter().enumerate().map(row).collect();
        rows.sort_by_key(|row| {
            (row.cells[1].tone != Tone::Unsafe, row.cells[1].tone != Tone::Doubtful)
        });
        let is_wrong = rows[0].cells[1].tone == Tone::Unsafe;
        let table = table("models", count(rows.len(), "model"), columns, rows);
        let at = if is_wrong { 0 } else { self.page.tables.len() };
        self.page.tables.insert(at, table);
    }
}

/// A column whose cells are all empty is left out.
pub fn table(
    name: &'static str,
    heading: String,
    mut columns: Vec<Column>,
    rows: impl IntoIterator<Item = Row, IntoIter: ExactSizeIterator>,
) -> Table {
    let rows = rows.into_iter();
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    let mut rows: Vec<_> = rows.take(MOST_ROWS).collect();
    for column in (0..columns.len()).rev() {
        if rows.iter().all(|row| row.cells[column].entries.iter().all(|entry| entry.0.is_empty())) {
            columns.remove(column);
            rows.iter_mut().for_each(|row| drop(row.cells.remove(column)));
        }
    }
    Table { name, heading, columns, rows, left_out }
}

pub fn toned(tone: Tone, text: impl ToString) -> Cell {
    Cell { tone, ..text.into() }
}

pub fn linked(tone: Tone, text: impl ToString, link: Link) -> Cell {
    Cell { entries: vec![(text.to_string(), Some(link))], tone }
}

/// Some names, or `none`.
pub fn list(names: impl IntoIterator<Item: ToString>) -> Cell {
    let entries: Vec<_> = names.into_iter().map(|name| (name.to_string(), None)).collect();
    if entries.is_empty() { "none".into() } else { Cell { entries, tone: Tone::Neutral } }
}

/// What a reader calls a check, by its model's key. One on a single transition has both names.
pub fn check_name(subject: Subject, key: EventId) -> String {
    let name = &subject.problem.event(key).name;
    match subject.problem.transition_of(key).map(|it| subject.problem.label(it)) {
        Some(label) if label != name => format!("{label} ({name})"),
        _ => name.clone(),
    }
}
