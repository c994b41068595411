//! All pictures of a page: the opening one, the whole model, each run by itself, and what the
//! folds hold, as far as there is room.

use std::collections::VecDeque;

use super::finding::{Finding, ShownRun};
use super::request::Report;
use crate::figure::Figure;
use crate::fold::Lead;
use crate::geometry::{Rect, Size};
use crate::graph::{self, Graph, Kind};
use crate::markup::{Budget, Escaped, count, json_string};
use crate::scene::{Item, census};
use crate::subject::Subject;
use crate::{fit, svg};

/// The room for a picture in a window of 1440 by 900 pixels, beside the tables and below them.
const BESIDE: Size = Size::new(950.0, 640.0);
const BELOW: Size = Size::new(1390.0, 480.0);
/// Tables with more rows do not leave room for a picture below them.
const FEW_ROWS: usize = 5;
const LARGEST_SCALE: f64 = 1.25;

const PICTURE_BYTES: usize = 1_500_000;
const NAME_BYTES: usize = 1_400_000;
const MOST_ORDERS: usize = 60;
/// A longer run has only its table.
const LONGEST_DRAWN: usize = 50_000;
const MOST_OPENED: usize = 40;
/// A model with more edges is laid out whole only where its file has coordinates.
const MOST_WHOLE_EDGES: usize = 500;

pub struct Figures {
    /// The `figure` elements.
    pub html: String,
    /// The folds and the nodes, for the script.
    pub json: String,
    pub is_below: bool,
    /// What there was no room or time for, in sentences.
    pub left_out: Vec<String>,
}

/// `runs` is how many of the finding's runs the page has.
pub fn draw(
    report: &Report,
    subject: &Subject,
    graph: &Graph,
    finding: &Finding,
    runs: usize,
) -> Figures {
    let (opening, room) = opening(subject, graph, finding);
    let mut page = Page::new(graph, room);
    page.add("opening", "", &opening, None);

    let (mut orders, mut left_out) = (0, Vec::new());
    for (index, shown) in finding.runs.iter().enumerate().take(runs.min(MOST_ORDERS)) {
        if (index > 0 && report.is_late()) || page.budget.0 < PICTURE_BYTES / 2 {
            break;
        }
        if shown.run.firings().len() <= LONGEST_DRAWN {
            page.add_order(report, finding, shown, index);
            orders += 1;
        }
    }
    if orders < runs {
        left_out.push(format!("Of {}, {orders} are also drawn by themselves.", count(runs, "run")));
    }
    let is_as_in_file = opening.layout.is_given || !graph.has_positions;
    if !(report.is_late() || opening.is_whole() && is_as_in_file) {
        let laid_out =
            || (graph.edges.len() <= MOST_WHOLE_EDGES).then(|| Figure::whole(graph, room))?;
        if let Some(whole) = Figure::given_if_small(graph, room).or_else(laid_out) {
            page.add("whole", &format!("The whole {}", graph.notation.noun()), &whole, None);
        }
    }
    for _ in 0..MOST_OPENED {
        let Some((fold, members)) = page.closed.pop_front().filter(|_| !report.is_late()) else {
            break;
        };
        let title = page.folds[fold].title.clone();
        page.add(&format!("f{fold}"), &title, &Figure::part(graph, &members, room), Some(fold));
    }
    let json = page.json(if report.is_late() { NAME_BYTES / 4 } else { NAME_BYTES }, &mut left_out);
    Figures { html: page.html, json, is_below: room == BELOW, left_out }
}

/// The first picture, and the room that suits it better.
fn opening<'a>(subject: &Subject, graph: &'a Graph, finding: &Finding) -> (Figure<'a>, Size) {
    let leads = finding.runs.iter().enumerate().map(|(index, shown)| Lead {
        run: shown.run,
        secret: shown.secret,
        check: shown.dropped,
        is_answer: index == 0 && finding.opens_with_run,
    });
    let leads: Vec<_> = leads.filter(|lead| lead.run.firings().len() <= LONGEST_DRAWN).collect();
    let merit = |figure: &Figure, room: Size| {
        let scale = figure.window.size().scale_in(room).min(1.0);
        (figure.layout.is_given, figure.is_whole(), figure.window == figure.layout.bounds, scale)
    };
    let fitted = |room| {
        fit::as_drawn(graph, room).unwrap_or_else(|| fit::in_layers(graph, subject, &leads, room))
    };
    let beside = fitted(BESIDE);
    let is_short =
        finding.plot.is_none() && finding.tables.iter().all(|table| table.length <= FEW_ROWS);
    let is_flat = beside.is_whole() || graph.has_positions;
    let below = (is_short && is_flat).then(|| fitted(BELOW));
    match below {
        Some(below) if below.is_whole() && merit(&below, BELOW) > merit(&beside, BESIDE) => {
            (below, BELOW)
        }
        _ => (beside, BESIDE),
    }
}

struct Fold {
    /// The fold whose picture has this one.
    parent: Option<usize>,
    title: String,
    size: usize,
    is_detached: bool,
}

struct Page<'a> {
    graph: &'a Graph<'a>,
    room: Size,
    html: String,
    budget: Budget,
    folds: Vec<Fold>,
    /// The folds that have no picture yet, with their nodes.
    closed: VecDeque<(usize, Vec<usize>)>,
    /// The innermost fold of each node.
    homes: Vec<Option<usize>>,
}

impl<'a> Page<'a> {
    fn new(graph: &'a Graph<'a>, room: Size) -> Page<'a> {
        let (html, folds, closed) = Default::default();
        let (budget, homes) = (Budget(PICTURE_BYTES), vec![None; graph.nodes.len()]);
        Page { graph, room, html, budget, folds, closed, homes }
    }

    /// Adds a picture of the model, if there is room. Its items are known as `n` and their node's
    /// index, or as `f` and their fold's.
    fn add(&mut self, id: &str, title: &str, figure: &Figure, parent: Option<usize>) {
        let mut next_fold = self.folds.len()..;
        let key = |item: &Item| match item.kind {
            Kind::Fold => format!("f{}", next_fold.next().unwrap_or_default()),
            _ => format!("n{}", item.group.members[0]),
        };
        let keys: Vec<_> = figure.scene.items.iter().map(key).collect();
        if !self.push(id, title, figure, &keys) {
            return;
        }
        for item in figure.scene.items.iter().filter(|item| item.kind == Kind::Fold) {
            let (members, fold) = (&item.group.members, self.folds.len());
            let title = format!("{}: {}", item.description.name(), census(self.graph, members));
            let is_detached =
                item.group.is_detached() || parent.is_some_and(|up| self.folds[up].is_detached);
            self.folds.push(Fold { parent, title, size: members.len(), is_detached });
            self.closed.push_back((fold, members.clone()));
            members.iter().for_each(|&node| self.homes[node] = Some(fold));
        }
    }

    /// Adds a run by itself. Its items are known as `s` and the first and last of their steps,
    /// with a comma before each further stretch of steps.
    fn add_order(&mut self, report: &Report, finding: &Finding, shown: &ShownRun, index: usize) {
        let policy = shown.policy(finding);
        let subject = finding.subject(report, &policy);
        let order = graph::order(&subject, shown.run, shown.secret, shown.dropped);
        let figure = fit::order(&order, self.room);
        let key = |item: &Item| {
            let steps: Vec<_> = item.group.members.iter().map(|&node| &order.steps[node]).collect();
            let stretches = steps.chunk_by(|a, b| a.end == b.start);
            let stretches =
                stretches.map(|all| format!("{}-{}", all[0].start, all[all.len() - 1].end - 1));
            format!("s{}", stretches.collect::<Vec<_>>().join(","))
        };
        let keys: Vec<_> = figure.scene.items.iter().map(key).collect();
        let title = format!(
            "{}. Steps with no path between them can happen in either order.",
            shown.heading
        );
        self.push(&format!("order-{index}"), &title, &figure, &keys);
    }

    /// Says whether there was room. There always is for the first.
    fn push(&mut self, id: &str, title: &str, figure: &Figure, keys: &[String]) -> bool {
        let least = Size::new(self.room.width / LARGEST_SCALE, self.room.height / LARGEST_SCALE);
        let growth = figure.window.size().scale_in(least).max(1.0);
        let size =
            Size::new(figure.window.size().width * growth, figure.window.size().height * growth);
        let picture = svg::element(figure, Rect::around(figure.window.centre(), size), keys);
        let (hidden, legend) =
            (if self.html.is_empty() { "" } else { " hidden" }, svg::legend(figure));
        let (title, notes) = (Escaped(title), figure.notes.join(" "));
        let element = format!(
            "<figure id=\"{id}\"{hidden}><h3>{title}</h3><div class=\"canvas\">{picture}</div>\n\
             <figcaption>{legend}<span>{notes}</span></figcaption></figure>\n"
        );
        let has_room = self.budget.admits(&element) || self.html.is_empty();
        if has_room {
            self.html += &element;
        }
        has_room
    }

    /// Each fold as its parent, title and size, and each node as its index, its fold and its
    /// text. If there is no room for all nodes, checks, secrets and the ways to them come first.
    fn json(&self, bytes: usize, left_out: &mut Vec<String>) -> String {
        let index = |fold: Option<usize>| fold.map_or("null".into(), |fold| fold.to_string());
        let fold = |fold: &Fold| {
            format!("[{},{},{}]", index(fold.parent), json_string(&fold.title), fold.size)
        };
        let folds: Vec<_> = self.folds.iter().map(fold).collect();

        let mut nodes: Vec<_> = self.graph.working_nodes().collect();
        let is_detached =
            |node: usize| self.homes[node].is_some_and(|fold| self.folds[fold].is_detached);
        nodes.sort_by_cached_key(|&node| (is_detached(node), !self.graph.nodes[node].is_marked()));
        let entries = nodes.iter().map(|&node| {
            format!(
                "[{node},{},{}]",
                index(self.homes[node]),
                json_string(&self.graph.describe(node).tooltip)
            )
        });
        let mut budget = Budget(bytes);
        let entries: Vec<_> = entries.take_while(|entry| budget.admits(entry)).collect();
        if entries.len() < nodes.len() {
            let (known, all) = (count(entries.len(), "node"), count(nodes.len(), "node"));
            left_out.push(format!(
                "The search and the lists of folds know {known} of the model's {all}."
            ));
        }
        format!(r#"{{"folds":[{}],"nodes":[{}]}}"#, folds.join(","), entries.join(","))
    }
}
