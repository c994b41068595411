//! Gateways. Conditions are left out, so a gateway may take any flow.

use super::approximation::Approximation;
use super::draft::Transition;
use super::split::{one_of, some_of};
use super::translation::Translation;
use crate::bpmn::model::{Gateway, Guard, NodeId};

pub fn add(game: &mut Translation, node: NodeId, gateway: Gateway) {
    let model = game.model;
    let (incoming, outgoing) = (&model[node].incoming, &model[node].outgoing);
    if gateway == Gateway::Parallel {
        let inputs =
            if incoming.is_empty() { vec![game.input(node)] } else { game.flows(incoming) };
        let transition = game.transition(node).takes(inputs).gives(game.flows(outgoing));
        game.add(transition);
        for &flow in outgoing.iter().filter(|&&flow| model[flow].has_written_condition()) {
            let caveat = format!(
                "bpmn-engine obeys the condition on {}, though it leaves a parallel gateway",
                model[flow].tag
            );
            let transition = Transition::new(model[flow].tag).detail("not").caveat(caveat);
            let transition = transition.takes([game.flow(flow)]);
            game.add(transition);
        }
        return;
    }
    let input = game.merge(node);
    if gateway == Gateway::Complex {
        // It may give tokens a second time, when it resets.
        game.note(Approximation::ComplexGateway, node);
        game.add(game.transition(node).detail("again").reads([input]).gives([input]));
        game.join(node, input);
    } else if gateway == Gateway::Inclusive && incoming.len() > 1 {
        game.note(Approximation::InclusiveJoin, node);
        game.join(node, input);
    }
    if outgoing.len() <= 1 {
        let transition = game.transition(node).takes([input]).gives(game.flows(outgoing));
        game.add(transition);
    } else if gateway == Gateway::Exclusive {
        one_of(game, node, input, outgoing);
    } else {
        let (default, others): (Vec<_>, Vec<_>) =
            outgoing.iter().partition(|&&flow| model[flow].guard == Guard::Default);
        some_of(game, node, input, &others);
        one_of(game, node, input, &default);
    }
}

/// Lets a parallel join fire on as many tokens as it has flows, wherever they are. A token that is
/// not the only one on its flow can move on to the next.
pub fn count_tokens(game: &mut Translation) {
    let model = game.model;
    for join in game.joins.crowded.clone() {
        let (tag, flows) = (model[join].tag, game.flows(&model[join].incoming));
        let caveat = format!(
            "Camunda 7 and Flowable count the tokens at {tag}, so two on one flow stand in for \
             one on another"
        );
        for (index, &flow) in flows.iter().enumerate() {
            let transition = Transition::new(tag).detail(&format!("count{index}"));
            let transition = transition.caveat(caveat.clone()).takes([flow, flow]);
            game.add(transition.gives([flow, flows[(index + 1) % flows.len()]]));
        }
    }
}
