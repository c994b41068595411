//! What one picture shows, with all its texts, before it has coordinates.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;

use spp_core::{EventId, SecretId};

use super::fold::{Group, Grouping, Lines, Reason};
use super::graph::{Description, EdgeKind, Flow, Graph, Kind, Node};
use super::markup::count;

/// A node of the graph, or a fold of several.
pub struct Item {
    pub group: Group,
    pub kind: Kind,
    pub description: Description,
    pub checks: Vec<EventId>,
    pub secrets: Vec<SecretId>,
    pub is_start: bool,
}

impl Item {
    /// Whether it is itself a check, and does not only hold one.
    pub fn is_check(&self) -> bool {
        self.kind != Kind::Fold && !self.checks.is_empty()
    }

    pub fn is_secret(&self) -> bool {
        self.kind != Kind::Fold && !self.secrets.is_empty()
    }

    pub fn is_marked(&self) -> bool {
        self.is_check() || self.is_secret()
    }
}

/// A line between two items, by their indices.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    pub flow: Option<&'a Flow>,
    inscription: Option<&'a str>,
}

impl Link<'_> {
    fn bare(from: usize, to: usize, kind: EdgeKind) -> Self {
        Link { from, to, kind, flow: None, inscription: None }
    }

    /// An inscription, a flow's name, or the weights unless they are all 1.
    pub fn text(&self) -> Option<String> {
        match self.kind {
            _ if self.inscription.is_some() => self.inscription.map(String::from),
            EdgeKind::TwoWay { takes, gives } if takes != gives => {
                Some(format!("−{takes} +{gives}"))
            }
            EdgeKind::TwoWay { takes: weight @ 2.., .. } | EdgeKind::Weighted(weight) => {
                Some(weight.to_string())
            }
            _ => {
                let words: Vec<_> = self.flow?.label.split_whitespace().collect();
                (!words.is_empty()).then(|| words.join(" "))
            }
        }
    }
}

pub struct Scene<'a> {
    pub items: Vec<Item>,
    pub links: Vec<Link<'a>>,
    /// How many lines were left out for want of room.
    pub links_left_out: usize,
}

impl<'a> Scene<'a> {
    pub fn new(graph: &'a Graph, grouping: Grouping) -> Scene<'a> {
        let mut links = links_of_edges(graph, &grouping.groups);
        let mut links_left_out = 0;
        match grouping.lines {
            Lines::Edges(most) if links.len() > most => {
                links.sort_by_key(|&(_, edges)| Reverse(edges));
                links_left_out = links.drain(most..).len();
            }
            Lines::Edges(_) => {}
            Lines::Only(pairs) => {
                let link = |(from, to)| {
                    let edge = links
                        .iter()
                        .find(|(link, edges)| (link.from, link.to, *edges) == (from, to, 1));
                    (edge.map_or(Link::bare(from, to, EdgeKind::Plain), |(link, _)| *link), 1)
                };
                links = pairs.into_iter().map(link).collect();
            }
        }
        let singles = grouping.groups.iter().filter(|group| group.members.len() == 1);
        let shown: Vec<_> = singles.map(|group| &graph.nodes[group.members[0]]).collect();
        let items = grouping.groups.into_iter().map(|group| item(graph, group, &shown)).collect();
        Scene { items, links: links.into_iter().map(|(link, _)| link).collect(), links_left_out }
    }

    pub fn has_folds(&self) -> bool {
        self.items.iter().any(|item| item.kind == Kind::Fold)
    }
}

/// A link for each edge between two single nodes, and one for all edges from or to a fold. Each
/// comes with the number of edges that it stands for.
fn links_of_edges<'a>(graph: &'a Graph, groups: &[Group]) -> Vec<(Link<'a>, usize)> {
    let attached = groups.iter().enumerate().filter(|(_, group)| !group.is_detached());
    let members =
        attached.flat_map(|(index, group)| group.members.iter().map(move |&n| (n, index)));
    let mut group_of = vec![None; graph.nodes.len()];
    members.clone().for_each(|(node, group)| group_of[node] = Some(group));

    let (mut links, mut merged) = (Vec::new(), BTreeMap::<_, usize>::new());
    for (node, from) in members {
        for edge in graph.edges_at(node).filter(|edge| edge.from == node) {
            let Some(to) = group_of[edge.to] else { continue };
            let ends = [&groups[from], &groups[to]];
            if ends.iter().all(|group| group.reason == Reason::Neighbour) {
                continue;
            } else if ends.iter().all(|group| group.members.len() == 1) {
                let flow = match edge.kind {
                    EdgeKind::Flow(flow) => graph.flows.get(flow),
                    _ => None,
                };
                let inscription = graph.inscriptions.get(&(edge.from, edge.to)).map(String::as_str);
                links.push((Link { from, to, kind: edge.kind, flow, inscription }, 1));
            } else if from != to {
                *merged.entry((from, to)).or_default() += 1;
            }
        }
    }
    for (&(from, to), &edges) in &merged {
        let link = |kind| Link::bare(from, to, kind);
        match merged.get(&(to, from)) {
            None => links.push((link(EdgeKind::Plain), edges)),
            Some(back) if from < to => {
                links.push((link(EdgeKind::TwoWay { takes: 1, gives: 1 }), edges + back))
            }
            Some(_) => {}
        }
    }
    links
}

/// A detached fold does not count the checks and secrets that are `shown` by themselves.
fn item(graph: &Graph, group: Group, shown: &[&Node]) -> Item {
    let nodes = group.members.iter().map(|&node| &graph.nodes[node]);
    let mut checks = distinct(nodes.clone().flat_map(|node| &node.checks).copied());
    let mut secrets = distinct(nodes.clone().flat_map(|node| &node.secrets).copied());
    if group.is_detached() && group.members.len() > 1 {
        checks.retain(|check| !shown.iter().any(|node| node.checks.contains(check)));
        secrets.retain(|secret| !shown.iter().any(|node| node.secrets.contains(secret)));
    }
    let can_start =
        group.members.len() == 1 || matches!(group.reason, Reason::Start | Reason::Region);
    let is_start = can_start && nodes.clone().any(|node| node.is_start);
    let (kind, description) = match group.members[..] {
        [node] => (graph.nodes[node].kind, graph.describe(node)),
        _ => (Kind::Fold, describe_fold(graph, &group, [checks.len(), secrets.len()])),
    };
    Item { group, kind, description, checks, secrets, is_start }
}

fn describe_fold(graph: &Graph, group: &Group, marks: [usize; 2]) -> Description {
    let kinds = group.members.iter().map(|&node| graph.nodes[node].kind);
    let passive = kinds.filter(|kind| kind.is_passive()).count();
    let (steps, content) = (group.members.len() - passive, census(graph, &group.members));
    let (name, detail) = match group.reason {
        Reason::Sinks => (count(passive, "sink state"), Some(count(steps, "edge") + " in")),
        Reason::Rest => (format!("Rest of the {}", graph.notation.noun()), Some(content.clone())),
        Reason::Region => {
            (format!("From {}", graph.describe(group.members[0]).name()), Some(content.clone()))
        }
        Reason::Start if steps == 0 => ("Start".into(), None),
        Reason::Start => ("Start".into(), Some(count(steps, "step"))),
        _ if steps == 0 => (content.clone(), None),
        _ => (count(steps, "step"), None),
    };
    let nouns =
        if group.is_detached() { ["more check", "more secret"] } else { ["check", "secret"] };
    let marks = marks.into_iter().zip(nouns).filter(|&(number, _)| number > 0);
    let marks = marks.map(|(number, noun)| count(number, noun));
    let marks: Vec<_> =
        ["with", "and"].iter().zip(marks).map(|(word, mark)| format!("{word} {mark}")).collect();
    let tooltip = [&[content], &marks[..]].concat().join(" ");
    let details = detail.into_iter().chain(marks).collect();
    Description { names: vec![name], details, tooltip, ..Description::default() }
}

/// `12 places, 9 transitions`.
pub fn census(graph: &Graph, nodes: &[usize]) -> String {
    let kinds = || nodes.iter().map(|&node| graph.nodes[node].kind);
    let counts = [true, false].into_iter().filter_map(|is_passive| {
        let mut alike = kinds().filter(|kind| kind.is_passive() == is_passive);
        let noun = alike.next()?.noun();
        Some(count(1 + alike.count(), noun))
    });
    counts.collect::<Vec<_>>().join(", ")
}

/// Each of the keys once, in order. A fold can hold a million of which few differ.
fn distinct<T: Copy + Hash + Ord>(keys: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    let mut keys: Vec<_> = keys.filter(|&key| seen.insert(key)).collect();
    keys.sort();
    keys
}
