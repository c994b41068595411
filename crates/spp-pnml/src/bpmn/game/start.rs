//! How the instances of processes and subprocesses begin.
//!
//! A run is one case: a process starts by itself once, by any one of its start events. Further
//! instances come from calls, and from messages and signals that the file's own nodes send.

use rustc_hash::FxHashSet;

use super::approximation::Approximation;
use super::draft::{Place, Role, Transition};
use super::event::occurrence;
use super::split;
use super::translation::{Phase, Stage, Translation};
use crate::bpmn::model::{Event, Model, NodeId, Pool, ScopeId, TriggerKind};

pub fn add_all(game: &mut Translation) {
    let model = game.model;
    let senders = model
        .nodes
        .iter()
        .filter(|node| !(node.recipients.is_empty() && node.listeners.is_empty()));
    let sending: FxHashSet<_> = senders.map(|node| model.process(node.scope)).collect();
    let uneven: FxHashSet<_> = game.joins.uneven.iter().map(|&join| model[join].scope).collect();
    for scope in model.scope_ids().filter(|&scope| !model[scope].nodes.is_empty()) {
        let (is_main, sends) = (game.main_processes.contains(&scope), sending.contains(&scope));
        let joins_starts = uneven.contains(&scope);
        let marks = game.running(scope).into_iter().map(|place| (place, 1)).collect();
        Starts { scope, is_main, sends, joins_starts, marks }.add(game);
    }
}

struct Starts {
    scope: ScopeId,
    is_main: bool,
    /// Whether it is a process that sends messages to modelled nodes.
    sends: bool,
    /// Whether it has a join that may be waiting for a second start event.
    joins_starts: bool,
    /// What every start of the scope marks.
    marks: Vec<(Place, u64)>,
}

impl Starts {
    fn add(mut self, game: &mut Translation) {
        let (model, scope) = (game.model, self.scope);
        let is_process = model[scope].subprocess.is_none();
        let unconnected = model[scope].nodes.iter().copied();
        let unconnected = unconnected.filter(|&node| model[node].is_unconnected());
        let (instantiating, others): (Vec<_>, Vec<_>) =
            unconnected.partition(|&node| is_process && model[node].instantiates);
        let has_start_event = model[scope].has_start_event;
        let (strays, first): (Vec<_>, Vec<_>) =
            others.iter().partition(|&&node| has_start_event || model[node].awaits_a_throw());
        if model[scope].is_ad_hoc() {
            let in_loops = in_loose_loops(model, scope, &model.loose_loops(scope));
            self.add_ad_hoc(game, &[others, in_loops].concat());
        } else {
            self.add_strays(game, &strays);
        }
        if has_start_event {
            self.add_start_events(game);
        } else if model[scope].is_ad_hoc() {
            self.add_implicit(game, &[]);
        } else {
            let first = [first, instantiating.clone()].concat();
            self.add_loose_loops(game, first.is_empty());
            self.add_implicit(game, &first);
        }
        for node in instantiating {
            self.add_instantiating(game, node);
        }
    }

    fn start(&self, mut transition: Transition) -> Transition {
        transition.produce.extend_from_slice(&self.marks);
        transition.role(Role::Start(self.scope))
    }

    /// The token that lets a process start by itself, unless it may do so any number of times.
    fn once(&self, game: &mut Translation, repeats: bool) -> Option<Place> {
        if repeats {
            game.note_scope(Approximation::Instances, self.scope);
            return None;
        }
        Some(game.phase(self.scope, Phase::Unstarted))
    }

    /// What a start event without a mailbox consumes. Where a process sends messages, the
    /// instance of one start event may be what that of another waits for, so each has its own.
    fn permit(&self, game: &mut Translation, node: NodeId, event: &Event) -> Option<Place> {
        let (model, scope) = (game.model, self.scope);
        let is_thrown = event.has(TriggerKind::Signal) && model.throws_signal;
        let repeats = is_thrown || model[node].has_modelled_sender() || self.has_many(model);
        if repeats || !self.sends || model.starts(scope).nth(1).is_none() {
            return self.once(game, repeats);
        }
        game.note_scope(Approximation::Instances, scope);
        Some(game.stage(node, Stage::Unstarted))
    }

    fn has_many(&self, model: &Model) -> bool {
        model[self.scope].pool == Some(Pool::MultiInstance)
    }

    /// A call takes a start event that has no trigger, if there is one. Those with a trigger
    /// start a process of the first file by themselves, whether or not it is also called.
    fn add_start_events(&mut self, game: &mut Translation) {
        let (model, scope) = (game.model, self.scope);
        let is_process = model[scope].subprocess.is_none();
        let has_plain_start = model.starts(scope).any(|(_, event)| event.triggers.is_empty());
        let later = self.later(game);
        for (node, event) in model.starts(scope) {
            let is_plain = event.triggers.is_empty();
            let transition = occurrence(game, node, event).gives(split::outputs(game, node));
            let mailbox = game.mailbox(node);
            if let Some(later) = later {
                let tag = model[node].tag;
                let caveat = format!("some engines let {tag} reach an instance that has started");
                let transition = transition.clone().detail("later").caveat(caveat);
                game.add(transition.takes([later]).takes(mailbox));
            }
            let transition = self.start(transition);
            let is_triggered =
                model[node].has_modelled_sender() || !is_plain && model[scope].file == 0;
            let by_itself = is_process && (self.is_main || is_triggered);
            if by_itself {
                self.add_restart(game, transition.clone().takes(mailbox));
                let permit = mailbox.or_else(|| self.permit(game, node, event));
                game.add(transition.clone().takes(permit));
            }
            if !is_process {
                let entered = game.phase(scope, Phase::Entered);
                game.add(transition.takes([entered]).takes(mailbox));
            } else if !model[scope].callers.is_empty() && (is_plain || !has_plain_start) {
                let transition = if by_itself { transition.detail("called") } else { transition };
                let entered = game.phase(scope, Phase::Entered);
                game.add(transition.takes([entered]));
            }
        }
    }

    /// The place that lets further start events reach an instance, where an engine or a join may
    /// expect them. Otherwise each start event begins a case of its own.
    fn later(&mut self, game: &mut Translation) -> Option<Place> {
        let (model, scope) = (game.model, self.scope);
        let others = model.starts(scope).skip(1).count();
        let is_expected = model.is_executable || self.joins_starts || model.parent(scope).is_some();
        let later = (others > 0 && is_expected).then(|| game.phase(scope, Phase::Later))?;
        self.marks.push((later, others as u64));
        if !model[scope].callers.is_empty() {
            game.add(Transition::new(model[scope].tag).detail("no-later").takes([later]));
        }
        Some(later)
    }

    /// Lets a start happen once more for each message that a flow brings into the process.
    fn add_restart(&self, game: &mut Translation, start: Transition) {
        let scope = &game.model[self.scope];
        if scope.is_woken {
            let caveat = format!("bpmn-engine starts {} again for a message flow", scope.tag);
            let woken = game.phase(self.scope, Phase::Woken);
            game.add(start.detail("woken").caveat(caveat).takes([woken]));
        }
    }

    /// Starts these nodes together, in a scope that has no start event.
    fn add_implicit(&self, game: &mut Translation, nodes: &[NodeId]) {
        let inputs = nodes.iter().flat_map(|&node| inputs(game, node));
        let inputs: Vec<_> = inputs.collect();
        let scope = &game.model[self.scope];
        let transition = self.start(Transition::new(scope.tag).detail("start")).gives(inputs);
        if !scope.callers.is_empty() {
            let entered = game.phase(self.scope, Phase::Entered);
            game.add(transition.clone().detail("called").takes([entered]));
        }
        if self.is_main {
            self.add_restart(game, transition.clone());
            let permit = self.once(game, self.has_many(game.model));
            game.add(transition.takes(permit));
        }
    }

    /// The file does not say where a loop begins that no flow enters. If it is not all that the
    /// scope has, the standard does not start it.
    fn add_loose_loops(&mut self, game: &mut Translation, are_all: bool) {
        let (model, scope) = (game.model, self.scope);
        let loops = model.loose_loops(scope);
        let Some(&first) = loops.last() else { return };
        game.note(Approximation::NoStart, first);
        let loose = game.phase(scope, Phase::Loose);
        self.marks.push((loose, loops.len() as u64));
        for node in in_loose_loops(model, scope, &loops) {
            let transition = Transition::new(model[node].tag).detail("first").takes([loose]);
            let transition = transition.gives(inputs(game, node));
            game.add(transition);
        }
        if !are_all || loops.len() > 1 {
            game.add(Transition::new(model[scope].tag).detail("no-loop").takes([loose]));
        }
    }

    /// Lets unconnected nodes run or not. Beside a start event, the standard starts such an
    /// activity and engines do not.
    fn add_strays(&mut self, game: &mut Translation, unconnected: &[NodeId]) {
        let model = game.model;
        let mut inputs = Vec::new();
        for &node in unconnected.iter().filter(|&&node| !model.never_runs(node)) {
            game.note(Approximation::NoIncomingFlow, node);
            let input = game.input(node);
            game.add(Transition::new(model[node].tag).detail("unused").takes([input]));
            inputs.push(input);
        }
        if !inputs.is_empty() {
            let started = game.phase(self.scope, Phase::Started);
            let transition = Transition::new(model[self.scope].tag).detail("unconnected");
            game.add(transition.takes([started]).gives(inputs));
            self.marks.push((started, 1));
        }
    }

    fn add_ad_hoc(&self, game: &mut Translation, unconnected: &[NodeId]) {
        game.note_scope(Approximation::AdHoc, self.scope);
        let running = game.phase(self.scope, Phase::Running);
        for &node in unconnected {
            let transition =
                Transition::new(game.model[node].tag).detail("chosen").reads([running]);
            let transition = transition.gives(inputs(game, node));
            game.add(transition);
        }
    }

    /// A receive task or event-based gateway starts an instance for each message that the file
    /// sends it. Otherwise it starts one, which those of its kind may share.
    fn add_instantiating(&self, game: &mut Translation, node: NodeId) {
        let model = game.model;
        let next = model[node].outgoing.iter().map(|&flow| model[flow].target);
        let transition =
            self.start(Transition::new(model[node].tag).detail("start")).gives([game.input(node)]);
        if next.chain([node]).any(|node| model[node].has_modelled_sender()) {
            game.note_scope(Approximation::Instances, self.scope);
            game.add(transition);
        } else if model[self.scope].has_start_event || !self.is_main {
            let transition = transition.takes([game.stage(node, Stage::Unstarted)]);
            game.add(transition);
        }
    }
}

/// The nodes with an incoming flow that these loops lead to.
fn in_loose_loops(model: &Model, scope: ScopeId, loops: &[NodeId]) -> Vec<NodeId> {
    let reached = model.reached(loops.iter().copied());
    let nodes = model[scope].nodes.iter().copied();
    nodes.filter(|node| reached.contains(node) && !model[*node].incoming.is_empty()).collect()
}

/// The places whose tokens let a node run.
fn inputs(game: &mut Translation, node: NodeId) -> Vec<Place> {
    match &game.model[node].incoming[..] {
        flows @ [_, _, ..] if game.model[node].tag.name == "parallelGateway" => game.flows(flows),
        _ => vec![game.input(node)],
    }
}
