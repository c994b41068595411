//! How a token leaves a node: along every flow, one of them, or some of them.

use super::draft::{Place, Transition};
use super::translation::{Stage, Translation};
use crate::bpmn::model::{FlowId, Guard, NodeId};

/// The places that an activity or event marks when it is left. If its flows have conditions, that
/// is a place from which further transitions choose among them.
pub fn outputs(game: &mut Translation, node: NodeId) -> Vec<Place> {
    let (model, outgoing) = (game.model, &game.model[node].outgoing);
    let with = |guard| -> Vec<FlowId> {
        outgoing.iter().copied().filter(|&flow| model[flow].guard == guard).collect()
    };
    let (plain, conditional, default) =
        (with(Guard::None), with(Guard::Condition), with(Guard::Default));
    if conditional.is_empty() && (default.is_empty() || plain.is_empty()) {
        return game.flows(outgoing);
    }
    let choosing = game.stage(node, Stage::Choosing(0));
    if conditional.is_empty() {
        // A default flow beside plain ones: their conditions were not written down.
        some_of(game, node, choosing, outgoing);
        return vec![choosing];
    }
    some_of(game, node, choosing, &conditional);
    one_of(game, node, choosing, &default);
    if model.is_executable && !default.is_empty() {
        let tag = model[node].tag;
        let caveat = format!("Camunda 8 takes every flow out of {tag}, whatever its condition");
        let all = game.transition(node).detail("all").caveat(caveat).takes([choosing]);
        let all = all.gives(game.flows(&conditional)).gives(game.flows(&default));
        game.add(all);
    }
    if default.is_empty() || !plain.is_empty() {
        game.add(game.transition(node).detail("none").takes([choosing]));
    }
    game.flows(&plain).into_iter().chain([choosing]).collect()
}

/// Moves a token from `input` to any one of the flows.
pub fn one_of(game: &mut Translation, node: NodeId, input: Place, flows: &[FlowId]) {
    for &flow in flows {
        let transition = choice(game, node, flow).takes([input]);
        game.add(transition);
    }
}

/// Moves a token from `input` to any of the flows, and at least one. They are decided in turn,
/// so the transitions are linear in their number.
pub fn some_of(game: &mut Translation, node: NodeId, mut input: Place, flows: &[FlowId]) {
    for (index, &flow) in flows.iter().enumerate() {
        let take = choice(game, node, flow).takes([input]);
        game.add(take.clone());
        if index + 1 < flows.len() {
            let rest = game.stage(node, Stage::Choosing(index + 1));
            game.add(take.detail("more").gives([rest]));
            let pass = game.transition(node).detail(&game.model[flow].id).detail("not");
            game.add(pass.takes([input]).gives([rest]));
            input = rest;
        }
    }
}

/// A transition that marks a flow, named like `"Approved?": yes` if the flow has a name.
fn choice(game: &mut Translation, node: NodeId, flow: FlowId) -> Transition {
    let (question, answer) = (game.model[node].tag.label(), game.model[flow].tag.label());
    let name = match (question.as_str(), answer.as_str()) {
        (_, "") => String::new(),
        ("", _) => format!("flow \"{answer}\""),
        _ => format!("\"{question}\": {answer}"),
    };
    game.transition(node).detail(&game.model[flow].id).named(name).gives([game.flow(flow)])
}
