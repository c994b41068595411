//! What a file holds, owned for the readers and borrowed for the writers.

use std::path::PathBuf;

use spp_core::{Net, PlaceId, Problem, Target, TransitionId};

use crate::assumption::Assumption;
use crate::diagram::Diagram;
use crate::terms::Terms;
use crate::warning::Warning;

/// Everything that was read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// The net, or the problem with its net.
    pub content: Content,
    /// What a problem states of its net, until it is [applied](Terms::apply). Reading does that,
    /// unless [`ReadOptions::keep_terms`](crate::ReadOptions) says not to.
    pub terms: Option<Terms>,
    /// The alternatives of the file's own coverability question, as in a `.spec`.
    pub targets: Vec<Target>,
    /// What the user should be told about how the file was read.
    pub warnings: Vec<Warning>,
    /// What had to be assumed, where the net may lack a run that the model could have.
    pub assumptions: Vec<Assumption>,
    /// Every file that was read: the one asked for, then those that it leads to.
    pub files: Vec<PathBuf>,
    /// The drawing of the BPMN process that the net was made from.
    pub diagram: Option<Diagram>,
    /// Whether the net was made from an automaton: its places are states, and its transitions edges.
    pub is_automaton: bool,
    /// The states that an automaton marks, or draws as accepting.
    pub marked: Vec<PlaceId>,
    /// The events of transitions that an automaton calls controllable.
    pub controllable: Vec<String>,
    /// The events that the file declares, whether or not a transition has them.
    pub alphabet: Vec<String>,
    /// The components that the net was [composed](crate::compose) of.
    pub composition: Option<Composition>,
}

/// A bare net or a whole problem.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
pub enum Content {
    /// A net with no secrets or events.
    Net(Net),
    /// A problem file, or PNML that carries a problem.
    Problem(Problem),
}

impl Document {
    pub(crate) fn new(content: Content, targets: Vec<Target>) -> Self {
        Document {
            content,
            terms: None,
            targets,
            warnings: Vec::new(),
            assumptions: Vec::new(),
            files: Vec::new(),
            diagram: None,
            is_automaton: false,
            marked: Vec::new(),
            controllable: Vec::new(),
            alphabet: Vec::new(),
            composition: None,
        }
    }

    pub(crate) fn of_automaton(net: Net) -> Self {
        Document { is_automaton: true, ..Document::new(Content::Net(net), Vec::new()) }
    }

    /// The net, whether or not a problem comes with it.
    pub fn net(&self) -> &Net {
        match &self.content {
            Content::Net(net) => net,
            Content::Problem(problem) => problem.net(),
        }
    }

    /// The problem, if there is one.
    pub fn problem(&self) -> Option<&Problem> {
        match &self.content {
            Content::Net(_) => None,
            Content::Problem(problem) => Some(problem),
        }
    }
}

impl From<Net> for Document {
    fn from(net: Net) -> Self {
        Document::new(Content::Net(net), Vec::new())
    }
}

impl Content {
    /// The net alone.
    pub fn into_net(self) -> Net {
        match self {
            Content::Net(net) => net,
            Content::Problem(problem) => problem.net().clone(),
        }
    }
}

/// What a writer takes: a `&Net`, a `&Problem` or a `&Document` converts into it.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    pub(crate) net: &'a Net,
    pub(crate) problem: Option<&'a Problem>,
    pub(crate) targets: &'a [Target],
    pub(crate) assumptions: &'a [Assumption],
}

impl<'a> Model<'a> {
    /// No format is written with colours.
    pub(crate) fn require_ordinary(&self) -> std::io::Result<()> {
        let refusal = || std::io::Error::other(spp_core::ModelError::Coloured);
        if self.net.is_coloured() { Err(refusal()) } else { Ok(()) }
    }

    /// The same model with these targets, whose places must come from its net.
    #[must_use]
    pub fn with_targets(self, targets: &'a [Target]) -> Self {
        Model { targets, ..self }
    }
}

impl<'a> From<&'a Net> for Model<'a> {
    fn from(net: &'a Net) -> Self {
        Model { net, problem: None, targets: &[], assumptions: &[] }
    }
}

impl<'a> From<&'a Problem> for Model<'a> {
    fn from(problem: &'a Problem) -> Self {
        Model { net: problem.net(), problem: Some(problem), targets: &[], assumptions: &[] }
    }
}

impl<'a> From<&'a Document> for Model<'a> {
    fn from(document: &'a Document) -> Self {
        let Document { targets, assumptions, .. } = document;
        Model { net: document.net(), problem: document.problem(), targets, assumptions }
    }
}

/// How the nodes of a [composed](crate::compose) net stand to those of its components.
///
/// A shared event that has too many combinations of transitions is made *in parts*, by invisible
/// helper transitions and helper places around a visible transition.
#[derive(Clone, Debug, Default)]
pub struct Composition {
    pub(crate) components: Vec<Component>,
    /// For each transition of the net.
    pub(crate) roles: Vec<Role>,
}

/// One of the models that were composed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// What stands before the dot in the ids of its nodes.
    pub name: String,
    /// The model by itself.
    pub document: Document,
    /// For each of its own places, that place in the composed net.
    pub places: Vec<PlaceId>,
}

/// The part of one component in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// An index into [`Composition::components`].
    pub component: usize,
    /// A transition of that component's own net.
    pub transition: TransitionId,
}

/// What a transition of the net does. The number is that of an event that is made in parts.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Whole(Vec<Move>),
    Take(usize, Move),
    Commit(usize),
    Give,
}
