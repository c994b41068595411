//! What a picture shows, before it has coordinates or a file format.

use std::collections::BTreeMap;

use spp_core::{Counting, EventId, Net, Place, Policy, Position, Problem, Transition};

use super::part::Part;

/// A net, with whatever else is known about it.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Net(&'a Net),
    Problem(&'a Problem, &'a Policy),
}

impl<'a> Subject<'a> {
    pub fn net(self) -> &'a Net {
        match self {
            Subject::Net(net) => net,
            Subject::Problem(problem, _) => problem.net(),
        }
    }
}

/// The kinds of node that look different. Each differs from the others in more than colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Place,
    Secret,
    Transition,
    Silent,
    Protectable,
    Protected,
}

impl Kind {
    pub fn is_place(self) -> bool {
        matches!(self, Kind::Place | Kind::Secret)
    }

    /// Its CSS class, and its name in the legend.
    pub fn word(self) -> &'static str {
        match self {
            Kind::Place => "place",
            Kind::Secret => "secret",
            Kind::Transition => "transition",
            Kind::Silent => "silent",
            Kind::Protectable => "protectable",
            Kind::Protected => "protected",
        }
    }
}

/// A place or a transition. Its texts are not yet escaped.
pub struct Node {
    pub kind: Kind,
    /// `p` or `t` and its index in the net: safe in any format.
    pub key: String,
    pub name: String,
    /// Short lines under the name.
    pub details: Vec<String>,
    /// Everything about it, unabridged.
    pub tooltip: String,
    /// What stands inside a place.
    pub tokens: String,
    pub event: Option<EventId>,
    /// Whether a run can start here.
    pub is_start: bool,
    /// Where the file draws it.
    pub position: Option<Position>,
}

/// The arcs between one place and one transition, which are indices of [`Scene::nodes`].
pub struct Link {
    pub place: usize,
    pub transition: usize,
    pub takes: u64,
    pub gives: u64,
}

impl Link {
    /// Its start and its end. A link that goes both ways starts at the place.
    pub fn ends(&self) -> (usize, usize) {
        if self.takes > 0 { (self.place, self.transition) } else { (self.transition, self.place) }
    }

    pub fn is_two_way(&self) -> bool {
        self.takes > 0 && self.gives > 0
    }

    /// The weights, unless they are all 1.
    pub fn label(&self) -> Option<String> {
        match self.takes.max(self.gives) {
            1 => None,
            _ if self.is_two_way() && self.takes != self.gives => {
                Some(format!("−{} +{}", self.takes, self.gives))
            }
            weight => Some(weight.to_string()),
        }
    }
}

/// The nodes and arcs of one picture.
pub struct Scene {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// Whether it has every node of the net.
    pub is_whole: bool,
}

impl Scene {
    pub fn new(subject: Subject<'_>, part: &Part) -> Scene {
        let net = subject.net();
        let index: BTreeMap<_, _> = part.places.iter().zip(0..).collect();
        let mut nodes: Vec<_> = part.places.iter().map(|&p| place(subject, net.place(p))).collect();
        let mut links = Vec::new();
        for view in part.transitions.iter().map(|&key| net.transition(key)) {
            let mut weights = BTreeMap::<_, (u64, u64)>::new();
            view.consume().iter().for_each(|arc| weights.entry(arc.0).or_default().0 = arc.1);
            view.produce().iter().for_each(|arc| weights.entry(arc.0).or_default().1 = arc.1);
            links.extend(weights.into_iter().filter_map(|(place, (takes, gives))| {
                Some(Link { place: *index.get(&place)?, transition: nodes.len(), takes, gives })
            }));
            nodes.push(transition(subject, view));
        }
        let is_whole = nodes.len() == net.places().len() + net.transitions().len();
        Scene { nodes, links, is_whole }
    }
}

/// What a reader calls a place.
pub fn place_name(place: Place<'_>) -> &str {
    place.name().unwrap_or(place.id())
}

/// A token count in at most five characters, which fit inside a place.
pub fn short_count(tokens: u128) -> String {
    match tokens {
        0 => String::new(),
        1..100_000 => tokens.to_string(),
        _ => format!("{tokens:.0e}"),
    }
}

fn place(subject: Subject<'_>, place: Place<'_>) -> Node {
    let requirement = match subject {
        Subject::Net(_) => 0,
        Subject::Problem(problem, _) => problem.requirement(place.key()),
    };
    let mut details = Vec::new();
    details.extend((requirement > 0).then(|| format!("needs {requirement}")));
    details.extend(place.is_open().then(|| "open".into()));
    details.extend(place.capacity().map(|capacity| format!("capacity {capacity}")));
    let tokens = match place.tokens() {
        0 if place.is_open() => "≥0".into(),
        least if place.is_open() => format!("≥{}", short_count(least.into())),
        tokens => short_count(tokens.into()),
    };
    let start = format!("starts with {}", place.tokens());
    Node {
        kind: if requirement > 0 { Kind::Secret } else { Kind::Place },
        key: format!("p{}", place.key().index()),
        name: place_name(place).into(),
        tooltip: tooltip(place_name(place), place.id(), details.iter().chain([&start])),
        details,
        tokens,
        event: None,
        is_start: place.tokens() > 0 || place.is_open(),
        position: place.position(),
    }
}

fn transition(subject: Subject<'_>, transition: Transition<'_>) -> Node {
    let mut kind = if transition.is_invisible() { Kind::Silent } else { Kind::Transition };
    let (mut name, mut details, mut event) = (transition.label(), Vec::new(), None);
    if let Subject::Problem(problem, policy) = subject
        && let Some(key) = problem.event_of(transition.key())
    {
        let check = problem.event(key);
        kind = if policy.contains(key) { Kind::Protected } else { Kind::Protectable };
        details.extend((check.name != name).then(|| name.into()));
        let once = if check.counting == Counting::Indicator { " once" } else { "" };
        details.push(format!("cost {}, +{}{once}", check.cost, check.clearance));
        (name, event) = (&check.name, Some(key));
    }
    Node {
        kind,
        key: format!("t{}", transition.key().index()),
        name: name.into(),
        tooltip: tooltip(name, transition.id(), details.iter()),
        details,
        tokens: String::new(),
        event,
        is_start: transition.consume().is_empty(),
        position: transition.position(),
    }
}

fn tooltip<'a>(name: &str, id: &str, facts: impl Iterator<Item = &'a String>) -> String {
    let title = if name == id { name.into() } else { format!("{name} ({id})") };
    facts.filter(|fact| *fact != id).fold(title, |text, fact| text + "; " + fact)
}
