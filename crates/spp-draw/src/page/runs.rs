//! Writes each run as a table. The script moves the tokens as the `data-` attributes of its rows
//! say. Counts pass what a JavaScript number holds exactly, so they are worked out here.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use maud::{Markup, html};
use spp_core::{Cancel, Net, PlaceId};
use spp_pnml::Document;

use super::content::{Sheet, ShownRun, Step};
use crate::graph::{Effect, Graph, Holder, Notation, effects};
use crate::markup::{Allowance, count, printable, sentence, short_count, spaced};
use crate::subject::place_name;

/// The rows that the runs of a sheet share, and the fewest that a long run gets.
const ROWS: usize = 5_000;
const LEAST_ROWS: usize = 8;
/// About what a row takes.
const ROW_BYTES: usize = 260;
/// The runs that are written even after a limit.
const IN_A_HURRY: usize = 30;
/// The places that one row names, and the items that it changes in the picture.
const PLACES_NAMED: usize = 6;
const MOST_CHANGED: usize = 2_000;

/// As many of the sheet's runs as fit into `bytes`. `prefix` starts their ids.
pub fn write(
    sheet: &Sheet,
    graph: &Graph,
    prefix: &str,
    bytes: usize,
    cancel: &Cancel,
) -> Vec<Markup> {
    let most_rows = (ROWS.min(bytes / ROW_BYTES) / sheet.runs.len().max(1)).max(LEAST_ROWS);
    let runs = sheet.runs.iter().enumerate();
    let in_time = runs.take_while(|&(index, _)| index < IN_A_HURRY || !cancel.is_cancelled());
    let articles = in_time.map(|(index, shown)| {
        let has_clearance = shown.steps.iter().any(|step| step.clearance.is_some());
        let struck = shown.dropped.into_iter().chain(shown.failed.iter());
        let mut player = Player::new(sheet.document, graph, shown);
        html! {
            article.answer[index == 0 && sheet.opens_with_run].own-marks[shown.marks.is_some()]
                id={ (prefix) "run-" (index) }
                data-secret=[shown.secret.map(|secret| secret.index())]
                data-dropped=[shown.dropped.map(|event| event.index())]
                data-struck=[spaced(struck.map(|event| event.index()))] {
                h2 { (printable(&shown.heading)) }
                p { (sentence(&shown.outcome)) }
                div.scroll { table {
                    thead { tr {
                        th.number { "Step" } th { "Event" }
                        @if has_clearance { th.number { "Clearance" } }
                    } }
                    tbody {
                        @for steps in rows(sheet, shown, most_rows) { (player.row(steps, has_clearance)) "\n" }
                    }
                } }
            }
        }
    });
    let mut allowance = Allowance(bytes);
    articles.take_while(|article| allowance.admits(&article.0)).collect()
}

/// The steps of each row: none for the start, then one each, but for the middle of a long run.
/// The first step that the dropped check would have seen always has its row.
fn rows(sheet: &Sheet, shown: &ShownRun, most: usize) -> Vec<Range<usize>> {
    let event = |step: &Step| {
        sheet.document.problem()?.event_of(shown.run.firings()[step.firing].transition)
    };
    let focus = shown.dropped.and_then(|it| shown.steps.iter().position(|s| event(s) == Some(it)));
    let (length, half) = (shown.steps.len(), most / 2);
    let own_row = (0..half.min(length)).chain(length.saturating_sub(half)..length).chain(focus);
    let cuts: BTreeSet<_> = own_row.flat_map(|step| [step, step + 1]).chain([0]).collect();
    let ends = cuts.iter().copied();
    [0].into_iter().chain(ends.clone()).zip(ends).map(|(start, end)| start..end).collect()
}

/// Fires a run, row by row.
struct Player<'a> {
    net: &'a Net,
    graph: &'a Graph<'a>,
    shown: &'a ShownRun<'a>,
    /// Those of the firings that are still to come, and how many are done.
    effects: Box<dyn Iterator<Item = Effect> + 'a>,
    fired: usize,
    /// The places that were touched so far.
    marking: BTreeMap<PlaceId, u128>,
    /// What the places that the current row touched held before it.
    before: BTreeMap<PlaceId, u128>,
}

impl<'a> Player<'a> {
    fn new(document: &'a Document, graph: &'a Graph<'a>, shown: &'a ShownRun<'a>) -> Player<'a> {
        let (marking, before) = Default::default();
        let (net, effects) = (document.net(), Box::new(effects(document, shown.run)));
        let mut player = Player { net, graph, shown, effects, fired: 0, marking, before };
        for &(place, extra) in shown.run.extra_tokens() {
            *player.touch(place) += u128::from(extra);
        }
        player
    }

    fn touch(&mut self, place: PlaceId) -> &mut u128 {
        let tokens = self.marking.entry(place).or_insert(self.net.place(place).tokens().into());
        self.before.entry(place).or_insert(*tokens);
        tokens
    }

    /// A run's counts stay between 0 and 2^128, so whatever wraps here comes back.
    fn fire(&mut self, times: u64) -> Effect {
        let effect = self.effects.next().unwrap_or_default();
        let all = |weight: u64| u128::from(weight) * u128::from(times);
        for &(place, weight) in &effect.produce {
            let tokens = self.touch(place);
            *tokens = tokens.wrapping_add(all(weight));
        }
        for &(place, weight) in &effect.consume {
            let tokens = self.touch(place);
            *tokens = tokens.wrapping_sub(all(weight));
        }
        effect
    }

    /// Firings that are no steps belong to the next row, or else to the last.
    fn row(&mut self, steps: Range<usize>, has_clearance: bool) -> Markup {
        let (all, last) = (self.shown.run.firings(), self.shown.steps[steps.clone()].last());
        let end = match steps.end == self.shown.steps.len() {
            true => all.len(),
            false => last.map_or(0, |step| step.firing + 1),
        };
        let (graph, step) = (self.graph, last.filter(|_| steps.len() == 1));
        let (mut fires, mut passes) = (BTreeSet::new(), BTreeSet::new());
        for (at, firing) in all.iter().enumerate().take(end).skip(self.fired) {
            let effect = self.fire(firing.times);
            match step {
                Some(step) if step.firing == at => fires.extend(graph.nodes_of(&effect)),
                _ if steps.len() <= 1 => passes.extend(graph.nodes_of(&effect)),
                _ => {}
            }
        }
        self.fired = end;
        let before = std::mem::take(&mut self.before);
        let touched =
            before.keys().filter(|&it| steps.len() <= 1 || before[it] != self.marking[it]);
        let tokens = touched.take(MOST_CHANGED).filter_map(|&place| {
            let count = short_count(self.marking[&place]);
            match self.graph.holder_of(place)? {
                Holder::Node(node) => Some(format!("n{node}={count}")),
                Holder::Flow(flow) => Some(format!("e{flow}={count}")),
            }
        });
        let [fires, passes] = [fires, passes]
            .map(|nodes| spaced(nodes.iter().take(MOST_CHANGED).map(|node| format!("n{node}"))));
        html! {
            tr data-fired=(end) data-tokens=[spaced(tokens)] data-fires=[fires] data-passes=[passes] {
                td.number { (steps.end) }
                td {
                    @match step {
                        Some(step) => { (event(step, all[step.firing].times)) }
                        None if steps.is_empty() => { i { "start" } }
                        None => { i { (count(steps.len(), "step")) " left out" } }
                    }
                    @if self.graph.notation == Notation::Net { (self.changes(&before)) }
                }
                @if has_clearance { td.number { (last.and_then(|step| step.clearance).unwrap_or(0)) } }
            }
        }
    }

    /// The exact counts of the places that changed.
    fn changes(&self, before: &BTreeMap<PlaceId, u128>) -> Markup {
        let changed: Vec<_> = before.keys().filter(|&it| before[it] != self.marking[it]).collect();
        html! {
            small.marking {
                @for (index, &&place) in changed.iter().take(PLACES_NAMED).enumerate() {
                    @if index > 0 { ", " }
                    (printable(place_name(self.net.place(place)))) ":\u{a0}" (self.marking[&place])
                }
                @if changed.len() > PLACES_NAMED { " and " (changed.len() - PLACES_NAMED) " more" }
            }
        }
    }
}

fn event(step: &Step, times: u64) -> Markup {
    html! {
        @if step.is_silent { i { (printable(step.event)) } } @else { b { (printable(step.event)) } }
        @if times > 1 { " × " (times) }
        @if step.is_checked { " " span.tag.check { "check" } }
        @for tag in &step.tags { " " span.tag { (tag) } }
        @for detail in &step.details { " " small { (printable(detail)) } }
    }
}
