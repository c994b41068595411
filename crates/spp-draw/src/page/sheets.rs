//! Shares the room of a page among its sheets, and writes each around its tables and pictures.

use maud::{Markup, PreEscaped, html};
use spp_core::Cancel;

use super::content::{Link, Page, Sheet};
use super::figures::Figures;
use super::{runs, tables};
use crate::graph;
use crate::markup::{Allowance, count, printable};
use crate::subject::Subject;

/// The bytes that a sheet's parts may take if it is alone on its page.
const TABLE_BYTES: usize = 180_000;
const RUN_BYTES: usize = 1_300_000;
const PICTURE_BYTES: usize = 1_500_000;
const NAME_BYTES: usize = 1_400_000;
/// The bytes for all sheets of a page, and for each table that leads to them.
const ALL_BYTES: usize = 16_000_000;
const INDEX_BYTES: usize = 800_000;
/// So many sheets can each have all those bytes. More share them, down to so many for each part.
const UNSHARED: usize = 3;
const LEAST_BYTES: usize = 25_000;
/// Tables with more rows do not leave room for a picture below them.
const FEW_ROWS: usize = 5;

pub struct Sheets<'a> {
    page: &'a Page<'a>,
    /// `None` for a sheet for which there was no room or time.
    drawn: Vec<Option<Drawn>>,
}

/// What a sheet has besides its tables.
struct Drawn {
    /// What the model is called.
    noun: &'static str,
    runs: Vec<Markup>,
    figures: Figures,
}

impl<'a> Sheets<'a> {
    /// The sheets that open with a run come first, since they show what is wrong.
    pub fn draw(page: &'a Page<'a>, cancel: &Cancel) -> Sheets<'a> {
        let mut sheets = Sheets { page, drawn: page.sheets.iter().map(|_| None).collect() };
        let mut order: Vec<_> = (0..page.sheets.len()).collect();
        order.sort_by_key(|&index| !page.sheets[index].opens_with_run);
        let mut allowance = Allowance(ALL_BYTES);
        for (done, index) in order.into_iter().enumerate() {
            if done > 0 && cancel.is_cancelled() {
                break;
            }
            let share = allowance.0 / (page.sheets.len() - done);
            sheets.drawn[index] = Some(sheets.draw_one(index, share, cancel));
            if !sheets.is_single() && !allowance.admits(&sheets.sheet(index).0) {
                sheets.drawn[index] = None;
                break;
            }
        }
        sheets
    }

    /// `share` is the bytes that the sheet should stay within.
    fn draw_one(&self, index: usize, share: usize, cancel: &Cancel) -> Drawn {
        let (sheet, prefix) = (&self.page.sheets[index], self.prefix(index));
        let subject = Subject::new(sheet.document, &sheet.marks);
        let graph = graph::of_model(&subject);
        let runs = runs::write(sheet, &graph, &prefix, self.shared(RUN_BYTES), cancel);
        let mut tables = sheet.tables.iter().chain(&self.page.tables);
        let may_be_below = self.is_single()
            && self.page.plot.is_none()
            && tables.clone().count() <= 2
            && tables.all(|table| table.rows.len() <= FEW_ROWS);
        let mut figures = Figures::new(prefix, PICTURE_BYTES.min(share / 2));
        figures.draw(sheet, &subject, &graph, runs.len(), may_be_below, cancel);
        let names = self.shared(if cancel.is_cancelled() { NAME_BYTES / 4 } else { NAME_BYTES });
        figures.list_nodes(&graph, names);
        Drawn { noun: graph.notation.noun(), runs, figures }
    }

    fn is_single(&self) -> bool {
        self.page.sheets.len() == 1
    }

    fn shared(&self, bytes: usize) -> usize {
        (bytes / self.page.sheets.len().div_ceil(UNSHARED).max(1)).max(LEAST_BYTES)
    }

    /// Starts every id in the sheet.
    fn prefix(&self, index: usize) -> String {
        if self.is_single() { String::new() } else { format!("m{index}-") }
    }

    /// A link to a run that is left out leads to its sheet, if the page has several.
    fn target(&self, Link { sheet, run }: Link) -> Option<String> {
        let (drawn, prefix) = (self.drawn.get(sheet)?.as_ref()?, self.prefix(sheet));
        match run.filter(|&run| run < drawn.runs.len()) {
            Some(run) => Some(format!("{prefix}run-{run}")),
            None => (!self.is_single()).then(|| format!("{prefix}sheet")),
        }
    }

    pub fn markup(&self) -> Markup {
        html! {
            main {
                @if !self.is_single() {
                    div #index .facts.open {
                        input #filter .scripted type="search" aria-label="Filter the tables"
                            placeholder="Filter by model or check  ( / )" autocomplete="off";
                        (self.plot())
                        (self.page_tables(INDEX_BYTES))
                    }
                }
                @for index in 0..self.drawn.len() { (self.sheet(index)) }
            }
        }
    }

    fn plot(&self) -> Markup {
        html! { @if let Some(plot) = &self.page.plot { div.plot { (plot.element()) } } }
    }

    fn page_tables(&self, bytes: usize) -> Markup {
        let target = |link| self.target(link);
        html! { @for table in &self.page.tables { (tables::write(table, "", bytes, &target)) } }
    }

    fn sheet(&self, index: usize) -> Markup {
        let Some(Drawn { noun, runs, figures }) = &self.drawn[index] else { return html! {} };
        let (Sheet { name, tables, .. }, prefix) = (&self.page.sheets[index], self.prefix(index));
        let (bytes, target) = (self.shared(TABLE_BYTES), |link| self.target(link));
        html! {
            div.sheet.(if figures.is_below { "below" } else { "beside" })
                id={ (prefix) "sheet" } data-prefix=(prefix) data-noun=(noun) {
                @if !self.is_single() {
                    nav.trail {
                        a href="#index" { "← All models" }
                        h2 { (printable(name)) }
                        small { (self.left_out_of(index).join(" ")) }
                    }
                }
                div.panes {
                    div.facts {
                        @if self.is_single() { (self.plot()) }
                        @for table in tables { (tables::write(table, &prefix, bytes, &target)) }
                        @if self.is_single() { (self.page_tables(bytes)) }
                        div.runs { @for run in runs { (run) "\n" } }
                    }
                    div.viewer { @for figure in &figures.elements { (figure) "\n" } }
                }
                // The JSON has no `<`, so it cannot end its element.
                script type="application/json" id={ (prefix) "nodes" } { (PreEscaped(&figures.json)) }
            }
            "\n"
        }
    }

    /// What there was no room or time for, in sentences.
    pub fn left_out(&self) -> Vec<String> {
        let (drawn, all) = (self.drawn.iter().flatten().count(), self.drawn.len());
        match all {
            1 => self.left_out_of(0),
            _ if drawn < all => vec![format!("Of {}, {drawn} are drawn.", count(all, "model"))],
            _ => Vec::new(),
        }
    }

    fn left_out_of(&self, index: usize) -> Vec<String> {
        let Some(Drawn { runs, figures, .. }) = &self.drawn[index] else { return Vec::new() };
        let all = self.page.sheets[index].runs.len();
        let runs = (runs.len() < all)
            .then(|| format!("There was room for {} of {}.", runs.len(), count(all, "run")));
        runs.into_iter().chain(figures.left_out.iter().cloned()).collect()
    }
}
