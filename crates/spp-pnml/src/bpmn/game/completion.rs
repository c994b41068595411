//! Lets a subprocess or a called process finish when its last thread has ended.
//!
//! A net cannot test a place for being empty. But if an instance never has more than `n` threads,
//! a complementary place can hold the room for those that it lacks, and `n` tokens there say that
//! none is left. Threads that have no such bound are not counted. They do not hold the instance
//! back, which only adds runs.

use super::approximation::Approximation;
use super::draft::{Draft, Role, Transition};
use super::threads::{Move, Threads};
use super::translation::{Phase, Translation};
use crate::bpmn::model::ScopeId;

pub fn add_all(game: &mut Translation) {
    let model = game.model;
    if model.scopes.iter().all(|scope| scope.callers.is_empty()) {
        return;
    }
    let moves = moves_by_scope(&game.draft, model.scopes.len());
    for (scope, moves) in model.scope_ids().zip(moves) {
        if !model[scope].callers.is_empty() && !model[scope].nodes.is_empty() {
            let finish = Transition::new(model[scope].tag).detail("finish");
            let finish = finish.takes(game.running(scope)).gives(game.done(scope));
            let is_ad_hoc = model[scope].is_ad_hoc();
            let finish =
                if is_ad_hoc { finish } else { await_threads(game, scope, &moves, finish) };
            game.add(finish);
        }
    }
}

/// What each transition does to the threads of its scope. No transition touches those of two
/// scopes.
fn moves_by_scope(draft: &Draft, scopes: usize) -> Vec<Vec<Move>> {
    let mut moves: Vec<Vec<Move>> = (0..scopes).map(|_| Vec::new()).collect();
    for (index, transition) in draft.transitions.iter().enumerate() {
        let mut arcs = transition.consume.iter().chain(&transition.produce);
        let scope = match transition.role {
            Role::Start(scope) => Some(scope),
            _ => arcs.find_map(|(place, _)| draft.places[place.0].scope),
        };
        if let Some(scope) = scope {
            moves[scope.0]
                .push(Move::new(index, transition, |place| draft.places[place.0].scope.is_some()));
        }
    }
    moves
}

fn await_threads(
    game: &mut Translation,
    scope: ScopeId,
    moves: &[Move],
    mut finish: Transition,
) -> Transition {
    let threads = Threads::of(moves);
    if !threads.are_all_counted {
        game.note_scope(Approximation::Completion, scope);
    }
    let needs_an_end = threads.first_end_is_last || !threads.are_all_counted;
    let may_lose_threads = game.joins.crowded_scopes.contains(&scope);
    if needs_an_end || may_lose_threads {
        let ended = game.phase(scope, Phase::Ended);
        for end in moves.iter().filter(|it| it.is_end()) {
            game.draft.transitions[end.transition].produce.push((ended, 1));
        }
        if may_lose_threads {
            let caveat = format!(
                "SpiffWorkflow drops the tokens that a join gave when it fires again, so {} can \
                 end early",
                game.model[scope].tag
            );
            game.add(finish.clone().detail("early").caveat(caveat).takes([ended]));
        }
        finish = finish.takes(needs_an_end.then_some(ended));
    }
    if threads.first_end_is_last && threads.are_all_counted || threads.most == 0 {
        return finish;
    }
    let room = game.phase(scope, Phase::Room);
    for it in moves.iter().filter(|it| it.role != Role::Abort) {
        let before = if it.is_start() { threads.most } else { threads.count(&it.from) };
        let after = threads.count(&it.to);
        let transition = &mut game.draft.transitions[it.transition];
        transition.produce.push((room, before.saturating_sub(after)));
        transition.consume.push((room, after.saturating_sub(before)));
    }
    finish.consume.push((room, threads.most));
    finish
}
