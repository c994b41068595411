//! The translation in progress, with the places that the nodes share.

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::approximation::{Approximation, Approximations};
use super::draft::{Draft, Place, PlaceData, Transition};
use super::joins::Joins;
use crate::bpmn::model::{FlowId, Kind, Model, NodeId, ScopeId};

pub struct Translation<'m, 'a> {
    pub model: &'m Model<'a>,
    pub joins: Joins,
    /// The processes that run without being called.
    pub main_processes: FxHashSet<ScopeId>,
    pub draft: Draft,
    pub approximations: Approximations<'a>,
    /// A place is made when it is first asked for.
    places: FxHashMap<Key, Place>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Flow(FlowId),
    Node(NodeId, Stage),
    Scope(ScopeId, Phase),
}

/// What a token in one of a node's own places means.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    /// The node can run.
    Ready,
    /// A subprocess or a call has begun.
    Active,
    /// A task's action has happened, and the task has not been left yet.
    Performed,
    /// The node has run, and has to choose among its flows from this one on.
    Choosing(usize),
    /// A message waits for the node.
    Message,
    /// A message that no flow leads here waits for the node.
    Overheard,
    /// The activity has run, and can be compensated.
    Compensable,
    /// A node that starts its process has not done so yet.
    Unstarted,
}

/// What a token in one of a scope's own places means.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    /// The process has not started by itself yet.
    Unstarted,
    /// A message flow may start the process again.
    Woken,
    /// An activity asks for an instance.
    Entered,
    /// The nodes that have no incoming flow are about to start.
    Started,
    /// An instance may take one more start event.
    Later,
    /// A loop that no flow enters is about to start.
    Loose,
    /// An instance runs.
    Running,
    /// An instance has room for one more thread.
    Room,
    /// A thread has come to an end.
    Ended,
    /// An instance is over, and its activity can go on.
    Done,
    /// An instance is over, and can be compensated.
    Compensable,
}

impl<'m, 'a> Translation<'m, 'a> {
    pub fn new(model: &'m Model<'a>) -> Self {
        let (draft, approximations) = Default::default();
        let places = FxHashMap::with_capacity_and_hasher(model.flows.len(), Default::default());
        let (joins, main_processes) = (Joins::of(model), model.main_processes());
        Translation { model, joins, main_processes, draft, approximations, places }
    }

    /// A silent step of a node. Each step of a gateway is its action.
    pub fn transition(&self, node: NodeId) -> Transition {
        match self.model[node].kind {
            Kind::Gateway(_) => Transition::act_of(self.model[node].tag),
            _ => Transition::new(self.model[node].tag),
        }
    }

    pub fn add(&mut self, transition: Transition) {
        self.draft.transitions.push(transition);
    }

    pub fn note(&mut self, approximation: Approximation, node: NodeId) {
        let node = &self.model[node];
        self.approximations.note(approximation, self.model[node.scope].file, node.tag);
    }

    pub fn note_scope(&mut self, approximation: Approximation, scope: ScopeId) {
        self.approximations.note(approximation, self.model[scope].file, self.model[scope].tag);
    }

    pub fn flow(&mut self, key: FlowId) -> Place {
        let (model, flow) = (self.model, &self.model[key]);
        self.place(Key::Flow(key), || PlaceData {
            id: flow.id.clone(),
            name: Some(flow.tag.label()).filter(|name| !name.is_empty()),
            origin: flow.tag.key(),
            tokens: 0,
            scope: Some(model[flow.target].scope),
        })
    }

    pub fn flows(&mut self, flows: &[FlowId]) -> Vec<Place> {
        flows.iter().map(|&flow| self.flow(flow)).collect()
    }

    pub fn stage(&mut self, key: NodeId, stage: Stage) -> Place {
        let node = &self.model[key];
        self.place(Key::Node(key, stage), || {
            let (detail, is_thread) = match stage {
                Stage::Ready => ("ready".into(), true),
                Stage::Active => ("active".into(), true),
                Stage::Performed => ("performed".into(), true),
                Stage::Choosing(index) => (format_compact!("choosing{index}"), true),
                Stage::Message => ("message".into(), false),
                Stage::Overheard => ("overheard".into(), false),
                Stage::Compensable => ("compensable".into(), false),
                Stage::Unstarted => ("unstarted".into(), false),
            };
            let origin = match (stage, &node.messages[..]) {
                (Stage::Message, [(flow, _)]) => flow.key(),
                _ => node.tag.key(),
            };
            let is_thread = is_thread && !node.is_event_subprocess();
            PlaceData {
                id: format_compact!("{}/{detail}", node.tag.id()),
                name: None,
                origin,
                tokens: u64::from(stage == Stage::Unstarted),
                scope: is_thread.then_some(node.scope),
            }
        })
    }

    pub fn phase(&mut self, scope: ScopeId, phase: Phase) -> Place {
        let tag = self.model[scope].tag;
        let detail = match phase {
            Phase::Unstarted => "unstarted",
            Phase::Woken => "woken",
            Phase::Entered => "entered",
            Phase::Started => "started",
            Phase::Later => "later",
            Phase::Loose => "loose",
            Phase::Running => "running",
            Phase::Room => "room",
            Phase::Ended => "ended",
            Phase::Done => "done",
            Phase::Compensable => "completed",
        };
        self.place(Key::Scope(scope, phase), || PlaceData {
            id: format_compact!("{}/{detail}", tag.id()),
            name: None,
            origin: tag.key(),
            tokens: u64::from(phase == Phase::Unstarted),
            scope: matches!(phase, Phase::Started | Phase::Later | Phase::Loose).then_some(scope),
        })
    }

    fn place(&mut self, key: Key, data: impl FnOnce() -> PlaceData) -> Place {
        *self.places.entry(key).or_insert_with(|| {
            self.draft.places.push(data());
            Place(self.draft.places.len() - 1)
        })
    }

    /// The place from which a node takes its token. It is asked for once by the node itself,
    /// with [`Translation::merge`], and may be by whatever starts the node.
    pub fn input(&mut self, node: NodeId) -> Place {
        match self.model[node].incoming[..] {
            [flow] => self.flow(flow),
            _ => self.stage(node, Stage::Ready),
        }
    }

    /// Like [`Translation::input`], and leads each of several incoming flows there.
    pub fn merge(&mut self, node: NodeId) -> Place {
        let (model, input) = (self.model, self.input(node));
        if let flows @ [_, _, ..] = &model[node].incoming[..] {
            for &flow in flows {
                let transition = Transition::new(model[flow].tag).detail("merge");
                let transition = transition.takes([self.flow(flow)]).gives([input]);
                self.add(transition);
            }
        }
        input
    }

    /// Lets two tokens in a place become one.
    pub fn join(&mut self, node: NodeId, place: Place) {
        self.add(self.transition(node).detail("join").takes([place, place]).gives([place]));
    }

    /// Where a node's messages arrive, if it has to wait for one.
    pub fn mailbox(&mut self, node: NodeId) -> Option<Place> {
        self.model.waits(node).then(|| self.stage(node, Stage::Message))
    }

    /// The places that a node's messages go to.
    pub fn recipients(&mut self, node: NodeId) -> Vec<Place> {
        let model = self.model;
        let drawn = model[node].recipients.iter().map(|&it| (it, Stage::Message));
        let all = drawn.chain(model[node].listeners.iter().map(|&it| (it, Stage::Overheard)));
        let waiting = all.filter(|it| model.waits(it.0));
        let mut places: Vec<_> = waiting.map(|(node, stage)| self.stage(node, stage)).collect();
        places.extend(model[node].wakes.iter().map(|&process| self.phase(process, Phase::Woken)));
        places
    }

    /// Lets a node that waits take a message that no flow leads to it.
    pub fn overhear(&mut self, key: NodeId) {
        let node = &self.model[key];
        if let Some(mailbox) = self.mailbox(key).filter(|_| node.listens) {
            let caveat = format!(
                "engines deliver a message by its name or pool, so {} can get one that no flow \
                 leads to it",
                node.tag
            );
            let transition = self.transition(key).detail("overhear").caveat(caveat);
            let transition = transition.takes([self.stage(key, Stage::Overheard)]).gives([mailbox]);
            self.add(transition);
        }
    }

    /// Lets one message serve several tokens that wait for it together.
    pub fn share_message(&mut self, node: NodeId, waiting: Place) {
        if let Some(mailbox) = self.mailbox(node).filter(|_| self.model.is_executable) {
            let tag = self.model[node].tag;
            let caveat = format!("SpiffWorkflow gives one message to all that wait at {tag}");
            let transition = self.transition(node).detail("share").caveat(caveat);
            self.add(transition.reads([waiting, waiting, mailbox]).gives([mailbox]));
        }
    }

    /// The place that is marked while an instance runs, if anything depends on that.
    pub fn running(&mut self, scope: ScopeId) -> Option<Place> {
        let is_needed =
            self.model[scope].is_ad_hoc() || !self.model[scope].event_subprocesses.is_empty();
        is_needed.then(|| self.phase(scope, Phase::Running))
    }

    /// What an instance leaves when it is over. Nothing awaits a process that nobody calls.
    pub fn done(&mut self, scope: ScopeId) -> Vec<Place> {
        let model = self.model;
        if model[scope].callers.is_empty() {
            return Vec::new();
        }
        let mut places = vec![self.phase(scope, Phase::Done)];
        if model[scope].event_subprocesses.iter().any(|&node| model.compensates(node)) {
            places.push(self.phase(scope, Phase::Compensable));
        }
        places
    }
}
