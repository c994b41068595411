//! The runs that the net leaves out, each stated only for a file that could have them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::{Catcher, catcher};
use super::translation::Translation;
use crate::assumption::Assumption;
use crate::bpmn::file::{Callee, reference};
use crate::bpmn::model::{Event, Model, Node, NodeId, Trigger, TriggerKind};
use crate::bpmn::tree::{Tag, is_expression};
use crate::hint::Hint;
use crate::warning::{Warning, WarningKind};

/// The assumptions, and a warning if the files are not the whole model.
pub fn state(game: &Translation) -> (Vec<Assumption>, Option<Warning>) {
    let mut list = List { model: game.model, assumptions: Vec::new(), first_gap: None };
    list.missing_processes();
    list.lost_flows();
    let gap = list.first_gap.map(|(file, tag)| {
        let message = format!("a part of the model is missing (first at {tag})");
        game.model.files[file].warn(Warning::new(WarningKind::Incomplete, message))
    });
    list.engines(game);
    (list.assumptions, gap)
}

struct List<'m, 'a> {
    model: &'m Model<'a>,
    assumptions: Vec<Assumption>,
    first_gap: Option<(usize, &'a Tag)>,
}

impl<'a> List<'_, 'a> {
    /// One assumption for each process that a file calls, or has in a pool, and that is not there.
    fn missing_processes(&mut self) {
        let model = self.model;
        let pools = model.files[0].in_collaborations("participant").map(|pool| (0, pool));
        let nodes = model.nodes.iter().map(|node| (model[node.scope].file, node.tag));
        let mut stated = FxHashSet::default();
        for (file, tag) in pools.chain(nodes) {
            let callee = reference(tag);
            if model.files[file].callee(tag) != Some(Callee::Missing)
                || callee.is_some() && !stated.insert((file, callee))
            {
                continue;
            }
            let assumption = match callee {
                Some(id) if !is_expression(id) => {
                    let assumed =
                        format!("runs the process {id:?}, which was not given, and {HARMLESS}");
                    let hint = Hint::new("read that process from its file", "with");
                    Assumption::new(tag.to_string(), assumed).with_hint(hint)
                }
                _ => {
                    let which = callee.map_or("is not named".into(), |it| format!("{it:?} names"));
                    let assumed = format!(
                        "runs a process that {which}, and {HARMLESS}; to be sure, put the id of \
                         each process that it may run in a call of its own"
                    );
                    Assumption::new(tag.to_string(), assumed)
                }
            };
            self.assumptions.push(model.files[file].assume(assumption));
            self.first_gap.get_or_insert((file, tag));
        }
    }

    fn lost_flows(&mut self) {
        let model = self.model;
        self.each(
            model.node_ids().filter(|&node| model[node].has_lost_flow),
            "does not have the flow that it lists, which is not in the file; export the file \
             again, or take the entry out",
        );
        let leads_on = |&node: &NodeId| {
            !model[node].outgoing.is_empty()
                || !model[node].recipients.is_empty()
                || model[node].event().is_some_and(|event| !event.triggers.is_empty())
        };
        let with_start = model.scope_ids().filter(|&it| model[it].has_start_event);
        let loops = with_start.flat_map(|scope| model.loose_loops(scope));
        self.each(
            model.node_ids().filter(|&node| model.never_runs(node)).filter(leads_on).chain(loops),
            "never runs, since no flow leads there from a start; connect it, or delete it",
        );
    }

    fn engines(&mut self, game: &Translation) {
        let model = self.model;
        let only_called = model.scope_ids().filter(|it| !game.main_processes.contains(it));
        let only_called = only_called.map(|scope| &model[scope]).filter(|scope| scope.file == 0);
        self.state(
            only_called.filter(|it| it.is_executable()).map(|scope| (0, scope.tag)),
            "starts only when it is called, though an engine also lets it be started directly; \
             give it a pool to check that too, or move it to a file that is not a model itself",
        );
        self.each(
            model.node_ids().filter(|&node| model.waits(node) && !model[node].is_receiver()),
            "waits for the message flow into it, as no engine would; make it a receive task or a \
             message event, or mark the process as executable to drop the wait",
        );
        self.each(
            game.joins.uneven.iter().copied(),
            "waits for ever for a branch that was not taken, where bpmn-engine goes on without \
             it; make it an inclusive gateway, or let every branch reach it",
        );
        self.each(
            game.joins.after_merge.iter().copied().filter(|_| model.is_executable),
            "waits for a branch in which flows merge or a link lies, where bpmn-engine or \
             SpiffWorkflow may go on early; put that branch in a subprocess",
        );
        self.each(
            game.joins.looping.iter().copied().filter(|_| model.is_executable),
            "waits for all branches in every round of its loop, where SpiffWorkflow may go on \
             early after the first; put the fork and the join in a subprocess",
        );
        self.each(
            model.node_ids().filter(|_| model.is_executable).flat_map(|it| late_catches(model, it)),
            "does not catch what is thrown right after its activity, as it does in bpmn-engine; \
             throw something else there",
        );
        let is_loosely_caught = |&node: &NodeId| {
            let thrown = model[node].event().filter(|it| it.throws()).into_iter();
            let mut errors =
                thrown.flat_map(|it| &it.triggers).filter(|it| it.kind == TriggerKind::Error);
            errors.any(|it| catcher(model, model[node].scope, it) == Some(Catcher::LooseHandler))
        };
        self.each(
            model.node_ids().filter(|_| model.is_executable).filter(is_loosely_caught),
            "is caught by an event subprocess, where bpmn-engine goes on if that names no error, and \
             SpiffWorkflow if it lies further out and has started; catch it with a boundary event",
        );
        self.each(
            model.node_ids().filter(|&node| may_take_several(model, node)),
            "takes one flow, where SpiffWorkflow takes two for equal events, and bpmn-engine several \
             if the model has thrown one of them earlier; wait with boundary events instead",
        );
        self.each(
            links_across_scopes(model),
            "does not lead to the link of that name in another process or subprocess, as it does \
             in some engines; rename one of them",
        );
    }

    fn each(&mut self, nodes: impl Iterator<Item = NodeId>, assumed: &str) {
        let model = self.model;
        self.state(nodes.map(|it| (model[model[it].scope].file, model[it].tag)), assumed);
    }

    /// One assumption for each file, which names the first of its elements.
    fn state(&mut self, elements: impl Iterator<Item = (usize, &'a Tag)>, assumed: &str) {
        let mut by_file = BTreeMap::new();
        for (file, tag) in elements {
            self.first_gap.get_or_insert((file, tag));
            by_file.entry(file).or_insert((tag, 0)).1 += 1;
        }
        for (file, (tag, count)) in by_file {
            let more = if count > 1 { format!(" (and {} like it)", count - 1) } else { "".into() };
            let assumption = Assumption::new(format!("{tag}{more}"), assumed);
            self.assumptions.push(self.model.files[file].assume(assumption));
        }
    }
}

/// Past so many nodes that do not wait, anything is taken to be thrown.
const MAX_STEPS_AT_ONCE: usize = 1000;

const HARMLESS: &str = "that process has no secret action or reset, and sends no message";

/// The boundary events of an activity that fit something which is thrown after it, before anything
/// has had to wait.
fn late_catches(model: &Model, activity: NodeId) -> Vec<NodeId> {
    let catchable = |it: &&Trigger| {
        use TriggerKind::*;
        matches!(it.kind, Error | Escalation | Message | Signal)
    };
    let triggers = |node: NodeId| {
        model[node].event().into_iter().flat_map(|it| &it.triggers).filter(catchable)
    };
    let (mut thrown, mut seen) = (Vec::new(), FxHashSet::default());
    let is_guarded = model[activity].boundary.iter().any(|&it| triggers(it).next().is_some());
    let mut pending = Vec::from_iter(is_guarded.then_some(activity));
    while let Some(node) = pending.pop().filter(|_| seen.len() < MAX_STEPS_AT_ONCE) {
        thrown.extend(triggers(node).filter(|_| model[node].event().is_some_and(Event::throws)));
        let waits = matches!(&*model[node].tag.name, "userTask" | "manualTask" | "receiveTask");
        if node == activity || !waits {
            let targets = model[node].outgoing.iter().map(|&flow| model[flow].target);
            let body = model[node].activity().and_then(|it| it.body).filter(|_| node != activity);
            let starts = body.into_iter().flat_map(|body| model.starts(body)).map(|it| it.0);
            pending.extend(targets.chain(starts).filter(|&next| seen.insert(next)));
        }
    }
    let fits = |own: &Trigger| {
        let is_it = |it: &Trigger| own.subject.is_none() || own.subject == it.subject;
        seen.len() >= MAX_STEPS_AT_ONCE || thrown.iter().any(|it| it.kind == own.kind && is_it(it))
    };
    model[activity].boundary.iter().copied().filter(|&it| triggers(it).any(fits)).collect()
}

/// Whether it is an event-based gateway with two events for one message, signal or time, or with
/// one that may have occurred before it waits.
fn may_take_several(model: &Model, node: NodeId) -> bool {
    let next = model[node].outgoing.iter().map(|&flow| &model[model[flow].target]);
    let triggers = next.clone().filter_map(Node::event).flat_map(|event| &event.triggers);
    let subjects = triggers.clone().filter_map(|it| Some((it.kind, it.subject.as_deref()?)));
    let mut seen = FxHashSet::default();
    let has_twins = || subjects.filter(|it| !it.1.is_empty()).any(|subject| !seen.insert(subject));
    let is_thrown = || {
        next.clone().any(Node::has_modelled_sender)
            || model.throws_signal && triggers.clone().any(|it| it.kind == TriggerKind::Signal)
    };
    model[node].tag.name == "eventBasedGateway"
        && (has_twins() || model.is_executable && next.len() > 1 && is_thrown())
}

/// The throwing link events whose name is caught in another scope.
fn links_across_scopes<'m>(model: &'m Model) -> impl Iterator<Item = NodeId> + 'm {
    let links = move |throws: bool| {
        model.node_ids().filter_map(move |node| {
            let event = model[node].event().filter(|it| it.throws() == throws)?;
            let link = event.triggers.iter().find(|it| it.kind == TriggerKind::Link)?;
            let process = model.process(model[node].scope);
            Some((node, (process, link.subject.as_deref()?)))
        })
    };
    let mut caught_in = FxHashMap::<_, FxHashSet<_>>::default();
    for (node, name) in links(false) {
        caught_in.entry(name).or_default().insert(model[node].scope);
    }
    links(true).filter_map(move |(node, name)| {
        caught_in.get(&name)?.iter().any(|&scope| scope != model[node].scope).then_some(node)
    })
}
