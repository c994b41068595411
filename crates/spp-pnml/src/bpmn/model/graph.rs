//! Scopes, the nodes in them and the flows between those.

use std::ops::{Index, IndexMut};

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::kinds::{Activity, Event, Kind, Position, ScopeId, TriggerKind};
use crate::bpmn::file::{Callee, File};
use crate::bpmn::tree::{Tag, TagKey, find};
use crate::error::{Error, Result};

#[derive(Default)]
pub struct Model<'a> {
    /// The file that was asked for, and then those that it leads to.
    pub files: &'a [File],
    pub scopes: Vec<Scope<'a>>,
    pub nodes: Vec<Node<'a>>,
    pub flows: Vec<Flow<'a>>,
    /// For each file.
    pub node_by_id: Vec<FxHashMap<CompactString, NodeId>>,
    pub processes: FxHashMap<TagKey, ScopeId>,
    /// Whether any process says that it is meant for an engine.
    pub is_executable: bool,
    /// Whether any event throws a signal.
    pub throws_signal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FlowId(pub usize);

macro_rules! index_by {
    ($name:ident, $list:ident, $item:ident) => {
        impl<'a> Index<$name> for Model<'a> {
            type Output = $item<'a>;

            fn index(&self, key: $name) -> &$item<'a> {
                &self.$list[key.0]
            }
        }

        impl<'a> IndexMut<$name> for Model<'a> {
            fn index_mut(&mut self, key: $name) -> &mut $item<'a> {
                &mut self.$list[key.0]
            }
        }
    };
}

index_by!(ScopeId, scopes, Scope);
index_by!(NodeId, nodes, Node);
index_by!(FlowId, flows, Flow);

impl<'a> Model<'a> {
    /// Refuses a flow that the standard forbids.
    pub fn add_flow(&mut self, flow: Flow<'a>) -> Result<()> {
        let (from, to) = (&self[flow.source], &self[flow.target]);
        let fault = match to.event().map(|event| event.position) {
            _ if from.scope != to.scope => Some("cross the border of a process or subprocess"),
            _ if from.is_event_subprocess() || to.is_event_subprocess() => {
                Some("touch an event subprocess")
            }
            Some(Position::Start) => Some("enter a start event"),
            Some(Position::Boundary) => Some("enter a boundary event"),
            _ => None,
        };
        if let Some(fault) = fault {
            let (tag, from, to) = (flow.tag, from.tag, to.tag);
            let message = format!("{tag} leads from {from} to {to}, but a flow cannot {fault}");
            return Err(Error::malformed(tag.offset, message));
        }
        let key = FlowId(self.flows.len());
        self[flow.source].outgoing.push(key);
        self[flow.target].incoming.push(key);
        self.flows.push(flow);
        Ok(())
    }

    pub fn find_node(&self, file: usize, reference: Option<&str>) -> Option<NodeId> {
        find(&self.node_by_id[file], reference?).copied()
    }

    /// The process that a call or a pool in a file refers to, if it is there.
    pub fn process_of(&self, file: usize, tag: &Tag) -> Option<ScopeId> {
        let Callee::Process(file, position) = self.files[file].callee(tag)? else { return None };
        self.processes.get(&self.files[file].definitions.children[position].key()).copied()
    }

    /// The global task that a node calls.
    pub fn global_task(&self, node: NodeId) -> Option<&'a Tag> {
        let callee = self.files[self[self[node].scope].file].callee(self[node].tag)?;
        let Callee::GlobalTask(file, position) = callee else { return None };
        Some(&self.files[file].definitions.children[position])
    }

    pub fn scope_ids(&self) -> impl Iterator<Item = ScopeId> + use<> {
        (0..self.scopes.len()).map(ScopeId)
    }

    pub fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    /// The scope around a subprocess.
    pub fn parent(&self, scope: ScopeId) -> Option<ScopeId> {
        self[scope].subprocess.map(|subprocess| self[subprocess].scope)
    }

    /// The process that a scope lies in, or is.
    pub fn process(&self, scope: ScopeId) -> ScopeId {
        self.parent(scope).map_or(scope, |parent| self.process(parent))
    }

    /// The start events of a scope.
    pub fn starts(&self, scope: ScopeId) -> impl Iterator<Item = (NodeId, &Event)> {
        let events = self[scope].nodes.iter().filter_map(|&id| Some((id, self[id].event()?)));
        events.filter(|(_, event)| event.position == Position::Start)
    }

    /// The start events in an event subprocess.
    pub fn triggers(&self, subprocess: NodeId) -> impl Iterator<Item = &Event> {
        let body = self[subprocess].activity().and_then(|activity| activity.body);
        body.into_iter().flat_map(|body| self.starts(body)).map(|(_, event)| event)
    }

    /// Whether an event subprocess is a compensation handler.
    pub fn compensates(&self, subprocess: NodeId) -> bool {
        self.triggers(subprocess).any(|event| event.has(TriggerKind::Compensation))
    }

    /// Whether a scope is the inside of an event subprocess.
    pub fn is_triggered(&self, scope: ScopeId) -> bool {
        self[scope].subprocess.is_some_and(|node| self[node].is_event_subprocess())
    }

    /// Whether a node is unconnected, and of a kind that does not run beside a start event.
    pub fn never_runs(&self, key: NodeId) -> bool {
        let (node, scope) = (&self[key], &self[self[key].scope]);
        let can_begin = node.instantiates
            || node.activity().is_some()
            || node.event().is_some_and(|event| !event.throws());
        node.is_unconnected() && scope.has_start_event && !scope.is_ad_hoc() && !can_begin
    }

    /// Whether a node has to wait for a message. It need not if one can come from outside, or if
    /// something else can trigger it. An engine holds back only a receiver.
    pub fn waits(&self, key: NodeId) -> bool {
        let node = &self[key];
        let can_wait = match &node.kind {
            Kind::Activity(activity) => activity.body.is_none(),
            Kind::Event(event) => {
                !event.throws() && event.triggers.iter().all(|it| it.kind == TriggerKind::Message)
            }
            Kind::Gateway(_) => false,
        };
        !node.messages.is_empty()
            && node.messages.iter().all(|(_, sender)| sender.is_some())
            && can_wait
            && (node.is_receiver() || !self.is_executable)
    }
}

/// A process, or the inside of a subprocess.
pub struct Scope<'a> {
    pub tag: &'a Tag,
    /// An index into [`Model::files`].
    pub file: usize,
    pub nodes: Vec<NodeId>,
    /// The node whose inside this is. A process has none.
    pub subprocess: Option<NodeId>,
    /// The activities that run it: its subprocess, or those that call it.
    pub callers: Vec<NodeId>,
    pub event_subprocesses: Vec<NodeId>,
    pub has_start_event: bool,
    /// Whether a node [wakes](Node::wakes) it.
    pub is_woken: bool,
    pub pool: Option<Pool>,
}

impl Scope<'_> {
    pub fn is_ad_hoc(&self) -> bool {
        self.tag.name == "adHocSubProcess"
    }

    pub fn is_executable(&self) -> bool {
        matches!(self.tag.flag("isExecutable", false), Ok(true))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pool {
    Single,
    MultiInstance,
}

pub struct Node<'a> {
    pub tag: &'a Tag,
    pub kind: Kind,
    pub scope: ScopeId,
    pub incoming: SmallVec<[FlowId; 2]>,
    pub outgoing: SmallVec<[FlowId; 2]>,
    /// The message flows that enter it, each with its sender if that is modelled.
    pub messages: Vec<(&'a Tag, Option<NodeId>)>,
    /// The nodes that its message flows lead to.
    pub recipients: Vec<NodeId>,
    /// The other nodes that can get its messages.
    pub listeners: Vec<NodeId>,
    /// The processes that its message flows may start again, in an executable model.
    pub wakes: Vec<ScopeId>,
    /// Whether it is among the listeners of a node.
    pub listens: bool,
    /// The boundary events on it.
    pub boundary: Vec<NodeId>,
    /// Whether it is a receive task or an event-based gateway that can start its process.
    pub instantiates: bool,
    /// Whether it lists a flow that the file does not have.
    pub has_lost_flow: bool,
}

impl Node<'_> {
    pub fn activity(&self) -> Option<&Activity> {
        if let Kind::Activity(activity) = &self.kind { Some(activity) } else { None }
    }

    pub fn event(&self) -> Option<&Event> {
        if let Kind::Event(event) = &self.kind { Some(event) } else { None }
    }

    pub fn is_event_subprocess(&self) -> bool {
        self.activity().is_some_and(|activity| activity.is_event_subprocess)
    }

    /// Whether it needs a token, and has no flow to bring one.
    pub fn is_unconnected(&self) -> bool {
        let needs_none = |it: &Event| matches!(it.position, Position::Start | Position::Boundary);
        self.incoming.is_empty()
            && !self.is_event_subprocess()
            && !self.event().is_some_and(needs_none)
    }

    /// Whether it is meant to follow a compensation or a link, not the start of its scope.
    pub fn awaits_a_throw(&self) -> bool {
        self.activity().is_some_and(|activity| activity.is_for_compensation)
            || self.event().is_some_and(|event| event.has(TriggerKind::Link))
    }

    pub fn has_modelled_sender(&self) -> bool {
        self.listens || self.messages.iter().any(|(_, sender)| sender.is_some())
    }

    /// Whether it is a receive task, or an event that catches a message.
    pub fn is_receiver(&self) -> bool {
        let catches = |event: &Event| !event.throws() && event.has(TriggerKind::Message);
        self.tag.name == "receiveTask" || self.event().is_some_and(catches)
    }
}

/// A sequence flow, or something that passes a token as one does.
pub struct Flow<'a> {
    pub id: CompactString,
    /// The sequence flow or association, or the event that throws a link.
    pub tag: &'a Tag,
    pub source: NodeId,
    pub target: NodeId,
    pub guard: Guard,
}

impl Flow<'_> {
    pub fn has_written_condition(&self) -> bool {
        self.tag.child("conditionExpression").is_some_and(|condition| !condition.text.is_empty())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    None,
    Condition,
    Default,
    /// One of several ends that match a link.
    Link,
    /// One of the ends that a link may have, since none matches it.
    UnmatchedLink,
}
