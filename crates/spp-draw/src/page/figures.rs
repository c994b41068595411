//! All pictures of a sheet: the opening one, the whole model, each run by itself, and what the
//! folds hold, as far as there is room.

use std::collections::VecDeque;

use maud::{Markup, html};
use serde_json::json;
use spp_core::Cancel;

use super::content::{Sheet, ShownRun};
use crate::figure::Figure;
use crate::fold::Lead;
use crate::geometry::{Rect, Size};
use crate::graph::{self, Graph, Kind};
use crate::markup::{Allowance, count, printable};
use crate::scene::{Item, census};
use crate::subject::Subject;
use crate::{fit, svg};

/// The room for a picture in a window of 1440 by 900 pixels, beside the tables and below them.
const BESIDE: Size = Size::new(950.0, 640.0);
const BELOW: Size = Size::new(1390.0, 480.0);
const LARGEST_SCALE: f64 = 1.25;

const MOST_ORDERS: usize = 60;
/// A longer run has only its table.
const LONGEST_DRAWN: usize = 50_000;
const MOST_OPENED: usize = 40;
/// A model with more edges is laid out whole only where its file has coordinates.
const MOST_WHOLE_EDGES: usize = 500;

pub struct Figures {
    pub elements: Vec<Markup>,
    /// The folds and the nodes, for the script.
    pub json: String,
    /// Whether the pictures stand below the tables, and not beside them.
    pub is_below: bool,
    /// What there was no room or time for, in sentences.
    pub left_out: Vec<String>,
    /// Starts every id.
    prefix: String,
    allowance: Allowance,
    folds: Vec<Fold>,
    /// The folds that have no picture yet, with their nodes.
    closed: VecDeque<(usize, Vec<usize>)>,
    /// The innermost fold of each node.
    homes: Vec<Option<usize>>,
}

struct Fold {
    /// The fold whose picture has this one.
    parent: Option<usize>,
    title: String,
    size: usize,
    is_detached: bool,
}

impl Figures {
    /// There is always room for the first picture, and for others while they fit into `bytes`.
    pub fn new(prefix: String, bytes: usize) -> Figures {
        let (elements, json, is_below, left_out, folds, closed, homes) = Default::default();
        let allowance = Allowance(bytes);
        Figures { elements, json, is_below, left_out, prefix, allowance, folds, closed, homes }
    }

    /// `runs` is how many of the sheet's runs the page has.
    pub fn draw(
        &mut self,
        sheet: &Sheet,
        subject: &Subject,
        graph: &Graph,
        runs: usize,
        may_be_below: bool,
        cancel: &Cancel,
    ) {
        let for_others = self.allowance.0 / 2;
        let (opening, room) = opening(sheet, subject, graph, may_be_below);
        (self.is_below, self.homes) = (room == BELOW, vec![None; graph.nodes.len()]);
        self.add("opening", "", graph, &opening, None);

        let mut orders = 0;
        for (index, shown) in sheet.runs.iter().enumerate().take(runs.min(MOST_ORDERS)) {
            let is_telling = index == 0 && (sheet.opens_with_run || shown.marks.is_some());
            if !is_telling && (cancel.is_cancelled() || self.allowance.0 <= for_others) {
                break;
            }
            self.add_own_marks(sheet, shown, index);
            orders += usize::from(self.add_order(sheet, shown, index));
        }
        if orders < runs {
            let runs = count(runs, "run");
            self.left_out.push(format!("Of {runs}, {orders} are also drawn by themselves."));
        }

        let may_go_on = |figures: &Figures| !cancel.is_cancelled() && figures.allowance.0 > 0;
        let is_as_in_file = opening.layout.is_given || !graph.has_positions;
        if may_go_on(self) && !(opening.is_whole() && is_as_in_file) {
            let laid_out =
                || (graph.edges.len() <= MOST_WHOLE_EDGES).then(|| Figure::whole(graph, room))?;
            if let Some(whole) = Figure::given_if_small(graph, room).or_else(laid_out) {
                let title = format!("The whole {}", graph.notation.noun());
                self.add("whole", &title, graph, &whole, None);
            }
        }
        for _ in 0..MOST_OPENED {
            let next = self.closed.pop_front().filter(|_| may_go_on(self));
            let Some((fold, members)) = next else { break };
            let (title, part) =
                (self.folds[fold].title.clone(), Figure::part(graph, &members, room));
            self.add(&format!("f{fold}"), &title, graph, &part, Some(fold));
        }
    }

    fn room(&self) -> Size {
        if self.is_below { BELOW } else { BESIDE }
    }

    /// Adds a picture of the model, if there is room.
    fn add(
        &mut self,
        id: &str,
        title: &str,
        graph: &Graph,
        figure: &Figure,
        parent: Option<usize>,
    ) {
        if !self.push(id, title, figure, &self.keys(figure)) {
            return;
        }
        for item in figure.scene.items.iter().filter(|item| item.kind == Kind::Fold) {
            let (members, fold) = (&item.group.members, self.folds.len());
            let title = format!("{}: {}", item.description.name(), census(graph, members));
            let is_detached =
                item.group.is_detached() || parent.is_some_and(|up| self.folds[up].is_detached);
            self.folds.push(Fold { parent, title, size: members.len(), is_detached });
            self.closed.push_back((fold, members.clone()));
            members.iter().for_each(|&node| self.homes[node] = Some(fold));
        }
    }

    /// The items of a model are known as `n` and their node's index, or as `f` and their fold's.
    fn keys(&self, figure: &Figure) -> Vec<String> {
        let mut next_fold = self.folds.len()..;
        let key = |item: &Item| match item.kind {
            Kind::Fold => format!("f{}", next_fold.next().unwrap_or_default()),
            _ => format!("n{}", item.group.members[0]),
        };
        figure.scene.items.iter().map(key).collect()
    }

    /// Adds the model under a run's own marks, if it has any and the model needs no folds.
    fn add_own_marks(&mut self, sheet: &Sheet, shown: &ShownRun, index: usize) {
        let Some(marks) = &shown.marks else { return };
        let subject = Subject::new(sheet.document, marks);
        let graph = graph::of_model(&subject);
        let figure = fit::model(&graph, &subject, &[], self.room());
        // An automaton's nodes depend on its marks, and the run's rows name those of the sheet.
        if figure.is_whole() && !sheet.document.is_automaton {
            self.push(&format!("own-{index}"), &shown.heading, &figure, &self.keys(&figure));
        }
    }

    /// Adds a run by itself, and says whether there was room. Its items are known as `s` and the
    /// first and last of their firings, with a comma before each further stretch of firings.
    fn add_order(&mut self, sheet: &Sheet, shown: &ShownRun, index: usize) -> bool {
        if shown.run.firings().len() > LONGEST_DRAWN {
            return false;
        }
        let mut marks = shown.marks.as_ref().unwrap_or(&sheet.marks).clone();
        marks.policy = marks.policy.iter().filter(|&event| Some(event) != shown.dropped).collect();
        let subject = Subject::new(sheet.document, &marks);
        let mut steps = vec![None; shown.run.firings().len()];
        (1..).zip(&shown.steps).for_each(|(number, step)| steps[step.firing] = Some(number));
        let order = graph::order(&subject, shown.run, shown.secret, shown.dropped, &steps);
        let figure = fit::order(&order, self.room());
        let key = |item: &Item| {
            let spans: Vec<_> =
                item.group.members.iter().map(|&node| &order.firings[node]).collect();
            let stretches = spans.chunk_by(|a, b| a.end == b.start);
            let stretches =
                stretches.map(|all| format!("{}-{}", all[0].start, all[all.len() - 1].end - 1));
            format!("s{}", stretches.collect::<Vec<_>>().join(","))
        };
        let keys: Vec<_> = figure.scene.items.iter().map(key).collect();
        let title = format!(
            "{}. Steps with no path between them can happen in either order.",
            shown.heading
        );
        self.push(&format!("order-{index}"), &title, &figure, &keys)
    }

    /// Says whether there was room. There always is for the first.
    fn push(&mut self, id: &str, title: &str, figure: &Figure, keys: &[String]) -> bool {
        let (room, window) = (self.room(), figure.window.size());
        let least = Size::new(room.width / LARGEST_SCALE, room.height / LARGEST_SCALE);
        let growth = window.scale_in(least).max(1.0);
        let size = Size::new(window.width * growth, window.height * growth);
        let is_first = self.elements.is_empty();
        let element = html! {
            figure id={ (self.prefix) (id) } class=[id.split('-').next()] hidden[!is_first] {
                h3 { (printable(title)) }
                div.canvas { (svg::element(figure, Rect::around(figure.window.centre(), size), keys)) }
                figcaption {
                    (svg::Legend::of(&figure.scene).elements())
                    span { (figure.notes.join(" ")) }
                }
            }
        };
        let has_room = self.allowance.admits(&element.0) || is_first;
        self.elements.extend(has_room.then_some(element));
        has_room
    }

    /// Lists each fold as its parent, title and size, and each node as its index, its fold and its
    /// text. If not all nodes fit into `bytes`, checks, secrets and the ways to them come first.
    pub fn list_nodes(&mut self, graph: &Graph, bytes: usize) {
        let text = |value: serde_json::Value| value.to_string().replace('<', "\\u003c");
        let fold = |fold: &Fold| json!([fold.parent, printable(&fold.title), fold.size]);
        let folds = text(self.folds.iter().map(fold).collect());

        let mut nodes: Vec<_> = graph.working_nodes().collect();
        let is_detached =
            |node: usize| self.homes[node].is_some_and(|fold| self.folds[fold].is_detached);
        nodes.sort_by_cached_key(|&node| (is_detached(node), !graph.nodes[node].is_marked()));
        let entries = nodes.iter().map(|&node| {
            text(json!([node, self.homes[node], printable(&graph.describe(node).tooltip)]))
        });
        let mut allowance = Allowance(bytes);
        let entries: Vec<_> = entries.take_while(|entry| allowance.admits(entry)).collect();
        if entries.len() < nodes.len() {
            let (known, all) = (count(entries.len(), "node"), count(nodes.len(), "node"));
            self.left_out.push(format!(
                "The search and the lists of folds know {known} of the model's {all}."
            ));
        }
        self.json = format!(r#"{{"folds":{folds},"nodes":[{}]}}"#, entries.join(","));
    }
}

/// The first picture, and the room that suits it better.
fn opening<'a>(
    sheet: &Sheet,
    subject: &Subject,
    graph: &'a Graph,
    may_be_below: bool,
) -> (Figure<'a>, Size) {
    let leads = sheet.runs.iter().enumerate().filter_map(|(index, shown)| {
        let is_answer = index == 0 && sheet.opens_with_run;
        Some(Lead { run: shown.run, secret: shown.secret?, check: shown.dropped, is_answer })
    });
    let leads: Vec<_> = leads.filter(|lead| lead.run.firings().len() <= LONGEST_DRAWN).collect();
    let merit = |figure: &Figure, room: Size| {
        let scale = figure.window.size().scale_in(room).min(1.0);
        (figure.layout.is_given, figure.is_whole(), figure.window == figure.layout.bounds, scale)
    };
    let beside = fit::model(graph, subject, &leads, BESIDE);
    let is_flat = beside.is_whole() || graph.has_positions;
    match (may_be_below && is_flat).then(|| fit::model(graph, subject, &leads, BELOW)) {
        Some(below) if below.is_whole() && merit(&below, BELOW) > merit(&beside, BESIDE) => {
            (below, BELOW)
        }
        _ => (beside, BESIDE),
    }
}
