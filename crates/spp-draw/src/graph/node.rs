//! The nodes of a graph.
//!
//! A graph can have a million nodes, of which a picture shows few. So a node holds only what is
//! needed to choose, and its [`Description`] is made when it is drawn.

use spp_core::{EventId, SecretId};
use spp_pnml::diagram::ShapeKind;

use crate::geometry::Rect;

/// The outline of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Place,
    Transition,
    Silent,
    State,
    /// The label of the edges from one state to another. The arrow runs through it.
    EdgeLabel,
    Bpmn(ShapeKind),
    /// Stands for other nodes.
    Fold,
}

impl Kind {
    /// What such a node is called when it is counted.
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Place => "place",
            Kind::Transition | Kind::Silent => "transition",
            Kind::State => "state",
            Kind::EdgeLabel => "edge",
            Kind::Bpmn(_) | Kind::Fold => "element",
        }
    }

    /// Whether tokens rest in it, so that it is no step of a run.
    pub fn is_passive(self) -> bool {
        matches!(self, Kind::Place | Kind::State)
    }

    /// Whether it is an area that holds other nodes.
    pub fn is_frame(self) -> bool {
        use ShapeKind::{Group, Lane, Pool, Subprocess};
        matches!(
            self,
            Kind::Bpmn(Pool { .. } | Lane { .. } | Group | Subprocess { expanded: true, .. })
        )
    }
}

pub struct Node {
    pub kind: Kind,
    /// The events of the policy that it carries.
    pub checks: Vec<EventId>,
    pub secrets: Vec<SecretId>,
    /// Whether a run can start here.
    pub is_start: bool,
    /// Whether every run to a secret should pass it.
    pub is_checkpoint: bool,
    pub role: Role,
}

/// How much a node has to say about the runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    /// A state that no run leaves, or an edge into one.
    Sink,
    /// A pool, a lane, a comment or data, which only the author's own diagram shows.
    Decoration,
}

impl Node {
    pub fn new(kind: Kind) -> Node {
        Node {
            kind,
            checks: vec![],
            secrets: vec![],
            is_start: false,
            is_checkpoint: false,
            role: Role::Ordinary,
        }
    }

    /// Whether it is a check or a secret.
    pub fn is_marked(&self) -> bool {
        !self.checks.is_empty() || !self.secrets.is_empty()
    }
}

/// The texts of a node, not yet escaped, and where its file draws it.
#[derive(Default)]
pub struct Description {
    /// One name, or one for each of some merged edges.
    pub names: Vec<String>,
    pub details: Vec<String>,
    /// The cost and the clearance of its check.
    pub terms: Option<String>,
    /// The requirement of its secret.
    pub needs: Option<String>,
    /// Everything about it, with the ids that a reader may search for.
    pub tooltip: String,
    /// What stands inside a place.
    pub tokens: String,
    pub is_protectable: bool,
    pub is_checkpoint: bool,
    /// BPMN's words for the symbols in it.
    pub symbols: Vec<&'static str>,
    /// Empty for a file that gives only a centre.
    pub bounds: Option<Rect>,
    pub label_bounds: Option<Rect>,
}

impl Description {
    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    /// Sets the tooltip to `title`, the node's other texts, and `facts`.
    pub fn with_tooltip(mut self, title: String, facts: &[String]) -> Description {
        let texts = self.details.iter().chain(&self.terms).chain(&self.needs).chain(facts);
        self.tooltip = texts.fold(title, |tooltip, text| tooltip + "; " + text);
        self
    }
}
