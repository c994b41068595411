//! Intermediate, end and boundary events. Start events are in `start`.
//!
//! Only a message from a modelled sender is waited for. Every other trigger may come at any time:
//! an error can arise in any task, and a signal can come from outside the file.

use super::approximation::Approximation;
use super::draft::{Place, Role, Transition};
use super::split;
use super::translation::{Stage, Translation};
use crate::bpmn::model::{Event, Guard, Model, NodeId, Position, ScopeId, Trigger, TriggerKind};

pub fn add(game: &mut Translation, node: NodeId, event: &Event) {
    if event.has(TriggerKind::Signal) && !event.throws() && game.model.throws_signal {
        game.note(Approximation::Signal, node);
    }
    if matches!(event.position, Position::Start | Position::Boundary) {
        return;
    }
    let input = game.merge(node);
    game.share_message(node, input);
    let transition = occurrence(game, node, event).takes([input]).takes(game.mailbox(node));
    let transition = transition.gives(game.recipients(node));
    let (model, outgoing) = (game.model, &game.model[node].outgoing);
    let is_link = event.throws() && event.has(TriggerKind::Link);
    if is_link && model.is_executable && !model[model[node].scope].callers.is_empty() {
        let caveat =
            format!("bpmn-engine may end a branch at {}, which is a link", model[node].tag);
        game.add(occurrence(game, node, event).detail("end").caveat(caveat).takes([input]));
    }
    let has = |guard| outgoing.iter().any(|&flow| model[flow].guard == guard);
    if is_link && (outgoing.len() > 1 || !has(Guard::None)) {
        let choosing = game.stage(node, Stage::Choosing(0));
        game.add(transition.gives([choosing]));
        if has(Guard::UnmatchedLink) {
            game.add(game.transition(node).detail("none").takes([choosing]));
            return split::one_of(game, node, choosing, outgoing);
        }
        return split::some_of(game, node, choosing, outgoing);
    }
    let transition = transition.gives(split::outputs(game, node));
    let transition = if event.position == Position::End {
        end(game, node, event, transition)
    } else {
        transition
    };
    game.add(transition);
}

/// A transition with no arcs yet, named like `timer "2 days"`.
pub fn occurrence(game: &Translation, node: NodeId, event: &Event) -> Transition {
    Transition::act_of(game.model[node].tag).named(title(game.model, node, event))
}

fn title(model: &Model, node: NodeId, event: &Event) -> String {
    let kind = match (event.position, &event.triggers[..]) {
        (Position::Start, _) => "start",
        (Position::End, _) => "end",
        (_, [trigger]) => trigger.kind.word(),
        _ => "event",
    };
    match model[node].tag.label().as_str() {
        "" => format!("{kind} ({})", model[node].tag.id()),
        name => format!("{kind} \"{name}\""),
    }
}

/// Terminate, error and cancel end the whole instance. The activity around it goes on normally
/// after a terminate, and may do so after an error that nothing is sure to catch.
fn end(
    game: &mut Translation,
    node: NodeId,
    event: &Event,
    mut transition: Transition,
) -> Transition {
    use TriggerKind::{Cancel, Error, Terminate};
    let model = game.model;
    let mut aborts =
        event.triggers.iter().filter(|it| matches!(it.kind, Cancel | Error | Terminate));
    if aborts.clone().next().is_none() {
        return transition;
    }
    game.note(Approximation::Terminate, node);
    let scope = model[node].scope;
    if aborts.any(|trigger| trigger.kind == Terminate || catcher(model, scope, trigger).is_none()) {
        // Engines differ on whether this ends an event subprocess or the scope around it.
        let around = |&scope: &ScopeId| model.parent(scope).filter(|_| model.is_triggered(scope));
        for scope in std::iter::successors(Some(scope), around) {
            transition = transition.gives(game.done(scope));
        }
    }
    transition.role(Role::Abort)
}

/// What is sure to catch an error or a cancellation.
#[derive(PartialEq)]
pub enum Catcher {
    /// A boundary event, or an event subprocess of the scope that throws, which names the error.
    Direct,
    /// Any other event subprocess.
    LooseHandler,
}

/// The event subprocesses of a scope do not catch what one of them throws.
pub fn catcher(model: &Model, origin: ScopeId, thrown: &Trigger) -> Option<Catcher> {
    let catches = |event: &Event| {
        let is_it = |it: &Trigger| it.subject.is_none() || it.subject == thrown.subject;
        !event.denies_interrupting
            && event.triggers.iter().any(|trigger| trigger.kind == thrown.kind && is_it(trigger))
    };
    let on_boundary = |&activity: &NodeId| {
        model[activity].boundary.iter().filter_map(|&node| model[node].event()).any(catches)
    };
    let (mut scope, mut is_from_handler) = (origin, false);
    loop {
        let (handlers, callers) = (&model[scope].event_subprocesses, &model[scope].callers);
        let starts = handlers.iter().flat_map(|&it| model.triggers(it));
        if let Some(start) = starts.filter(|_| !is_from_handler).find(|it| catches(it)) {
            let is_direct = scope == origin && start.triggers.iter().all(|it| it.subject.is_some());
            return Some(if is_direct { Catcher::Direct } else { Catcher::LooseHandler });
        } else if !callers.is_empty() && callers.iter().all(on_boundary) {
            return Some(Catcher::Direct);
        }
        (scope, is_from_handler) = (model.parent(scope)?, model.is_triggered(scope));
    }
}

/// Adds the events on an activity, whose token waits in one of `waiting` while it runs. They leave
/// it without its action, and so without its check.
pub fn add_boundary(game: &mut Translation, activity: NodeId, waiting: &[Place]) {
    let model = game.model;
    for &node in &model[activity].boundary {
        let Some(event) = model[node].event() else { continue };
        let verb = if event.interrupts { "interrupts" } else { "on" };
        let name =
            format!("{} {verb} \"{}\"", title(model, node, event), model[activity].tag.title());
        let transition = occurrence(game, node, event).named(name).takes(game.mailbox(node));
        let transition = transition.gives(split::outputs(game, node));
        if event.has(TriggerKind::Compensation) {
            game.note(Approximation::Compensation, node);
            let transition = transition.reads([game.stage(activity, Stage::Compensable)]);
            game.add(transition);
            continue;
        }
        if event.has(TriggerKind::Timer) && !event.interrupts {
            game.note(Approximation::RepeatedTimer, node);
        }
        let concerns_inside = event.interrupts || event.has(TriggerKind::Escalation);
        if concerns_inside && model[activity].activity().is_some_and(|it| it.body.is_some()) {
            game.note(Approximation::Cancellation, node);
        }
        for (index, &place) in waiting.iter().enumerate() {
            let transition =
                if index == 0 { transition.clone() } else { transition.clone().detail("late") };
            if event.denies_interrupting {
                let tag = model[node].tag;
                let caveat = format!("SpiffWorkflow lets the activity go on after {tag}");
                game.add(transition.clone().detail("beside").caveat(caveat).reads([place]));
            }
            game.add(if event.interrupts {
                transition.takes([place])
            } else {
                transition.reads([place])
            });
        }
    }
}
