//! The drawing that a BPMN file carries, and how the net relates to it.

use std::collections::BTreeMap;
use std::sync::Arc;

use spp_core::{PlaceId, Position, TransitionId};

/// A process as its author drew it.
///
/// It lists every shape and flow of the model, those of processes that it calls in other files
/// too. An id may then occur twice. One that the file does not draw has no bounds or
/// no waypoints. Coordinates are finite, and `y` grows downwards.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagram {
    /// The names of the pages, which may be empty. Each page has its own coordinates; editors
    /// put the inside of a collapsed subprocess or of a called process on a page of its own.
    pub pages: Vec<String>,
    /// Pools, lanes, activities, events, gateways and artefacts, each after its parent.
    pub shapes: Vec<Shape>,
    /// The lines between the shapes.
    pub flows: Vec<Flow>,
    pub(crate) transitions: Vec<Option<Element>>,
    pub(crate) places: Vec<Option<Element>>,
    /// The bytes of the file.
    pub(crate) original: Arc<Vec<u8>>,
    /// How many of the shapes and of the flows are the file's own. Those of other files follow.
    pub(crate) own: (usize, usize),
    /// The shapes in each process or subprocess of another file, and those that run it.
    pub(crate) called: Vec<(Vec<usize>, Vec<usize>)>,
    pub(crate) caveats: BTreeMap<TransitionId, String>,
    pub(crate) completions: BTreeMap<TransitionId, TransitionId>,
}

/// A shape or a flow of a [`Diagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// An index into [`Diagram::shapes`].
    Shape(usize),
    /// An index into [`Diagram::flows`].
    Flow(usize),
}

impl Diagram {
    /// What a transition of the document's net stands for, nearly always a shape. One shape can
    /// have several transitions.
    pub fn transition(&self, transition: TransitionId) -> Option<Element> {
        *self.transitions.get(transition.index())?
    }

    /// The flow that a token in this place is on, or the shape that it waits in.
    pub fn place(&self, place: PlaceId) -> Option<Element> {
        *self.places.get(place.index())?
    }

    /// Who performs a transition: the name of its shape's [lane](Shape::lane), else the lane's id.
    pub fn lane(&self, transition: TransitionId) -> Option<&str> {
        let Element::Shape(shape) = self.transition(transition)? else { return None };
        Some(self.shapes.get(self.shapes.get(shape)?.lane?)?.title())
    }

    /// If only some engines have this step, a sentence that says which, with no full stop.
    pub fn caveat(&self, transition: TransitionId) -> Option<&str> {
        self.caveats.get(&transition).map(String::as_str)
    }

    /// For the transition that enters a subprocess or a call, the one that leaves it.
    pub fn completion(&self, transition: TransitionId) -> Option<TransitionId> {
        self.completions.get(&transition).copied()
    }
}

/// A node of a [`Diagram`], or an area that holds nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// Its BPMN id.
    pub id: String,
    /// What it is.
    pub kind: ShapeKind,
    /// Its name, or the text of an annotation. It may be empty.
    pub label: String,
    /// What the symbols in it stand for, in BPMN's words. For an event these are its triggers,
    /// such as `message` or `timer`. For an activity they are its type, such as `user` or
    /// `transaction`, and any of `loop`, `parallel`, `sequential` and `compensation`. A call
    /// activity with its process drawn inside has `expanded`.
    pub markers: Vec<&'static str>,
    /// The shape that it lies in: its subprocess, else for a lane its lane, else its pool.
    pub parent: Option<usize>,
    /// For an activity, event or gateway: the innermost lane that lists it, else that in which it
    /// is drawn, else that of its subprocess, or of all the calls of its process.
    pub lane: Option<usize>,
    /// An index into [`Diagram::pages`], if it has bounds.
    pub page: usize,
    /// Where it is drawn.
    pub bounds: Option<Bounds>,
    /// Where its label is drawn, if the file says so.
    pub label_bounds: Option<Bounds>,
}

impl Shape {
    /// Its label, else its id.
    pub(crate) fn title(&self) -> &str {
        if self.label.is_empty() { &self.id } else { &self.label }
    }
}

/// What a [`Shape`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShapeKind {
    /// A participant.
    Pool {
        /// Whether its name is on the left, not on top.
        horizontal: bool,
    },
    /// A part of a pool.
    Lane {
        /// Whether its name is on the left, not on top.
        horizontal: bool,
    },
    /// A task of any type.
    Task,
    /// An embedded subprocess, a transaction or an ad-hoc subprocess.
    Subprocess {
        /// Whether its content is drawn inside it.
        expanded: bool,
        /// Whether an event starts it, not a sequence flow.
        triggered: bool,
    },
    /// A call of a process or of a global task.
    CallActivity,
    /// A start event.
    StartEvent,
    /// An intermediate event that waits.
    CatchEvent,
    /// An intermediate event that throws.
    ThrowEvent,
    /// An event on the border of an activity.
    BoundaryEvent {
        /// Whether it ends the activity.
        interrupting: bool,
    },
    /// An end event.
    EndEvent,
    /// A choice or a merge.
    ExclusiveGateway,
    /// A fork or a join.
    ParallelGateway,
    /// A choice of one or more flows, or their join.
    InclusiveGateway,
    /// A choice that the next event makes.
    EventGateway,
    /// A gateway with a rule of its own.
    ComplexGateway,
    /// A data object, input or output.
    DataObject,
    /// A data store.
    DataStore,
    /// A comment.
    Annotation,
    /// A frame around related shapes.
    Group,
}

/// A line between two shapes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// Its BPMN id.
    pub id: String,
    /// What it is.
    pub kind: FlowKind,
    /// Its name, which may be empty.
    pub label: String,
    /// The shape that it leaves, if that is one of the diagram's.
    pub source: Option<usize>,
    /// The shape that it enters, if that is one of the diagram's.
    pub target: Option<usize>,
    /// An index into [`Diagram::pages`], if it has waypoints.
    pub page: usize,
    /// Its corners, from the source to the target.
    pub waypoints: Vec<Position>,
    /// Where its label is drawn, if the file says so.
    pub label_bounds: Option<Bounds>,
}

/// What a [`Flow`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FlowKind {
    /// A sequence flow.
    Sequence,
    /// A sequence flow with a condition.
    Conditional,
    /// The sequence flow that is taken when no condition holds.
    Default,
    /// A message flow.
    Message,
    /// An association, also one of data.
    Association,
}

/// A rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Its left edge.
    pub x: f64,
    /// Its top edge.
    pub y: f64,
    /// Not negative.
    pub width: f64,
    /// Not negative.
    pub height: f64,
}
