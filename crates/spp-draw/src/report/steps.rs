//! Plays a run, so that the page only has to show what was worked out here.
//!
//! Counts pass what a JavaScript number holds exactly, so they reach the page as text.

use std::collections::BTreeMap;

use spp_core::{Firing, PlaceId, Policy, Problem, Run};

/// What happens in one step.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Start,
    Fire(Firing),
    /// This many firings of a long run.
    Skip(usize),
}

/// One row of a run's table.
#[derive(Debug)]
pub struct PlayedStep {
    pub action: Action,
    /// The number of its last firing in the run, from 1.
    pub number: usize,
    /// The clearance after it.
    pub clearance: u64,
    /// The token counts before and after, of the places that it touched.
    pub tokens: BTreeMap<PlaceId, (u128, u128)>,
}

/// The start and then each firing. Firings in a row that are not `shown`, by their index, are
/// one step.
pub fn play(
    problem: &Problem,
    policy: &Policy,
    run: &Run,
    shown: impl Fn(usize) -> bool,
) -> Vec<PlayedStep> {
    let net = problem.net();
    let initial = |place: PlaceId| u128::from(net.place(place).tokens());
    let filled = |&(place, extra): &(PlaceId, u64)| (place, initial(place) + u128::from(extra));
    let mut marking: BTreeMap<_, _> = run.extra_tokens().iter().map(filled).collect();
    let tokens =
        marking.iter().map(|(&place, &tokens)| (place, (initial(place), tokens))).collect();
    let mut steps = vec![PlayedStep { action: Action::Start, number: 0, clearance: 0, tokens }];

    let clearances = problem.clearance_steps(policy, run);
    for (index, (&firing, clearance)) in run.firings().iter().zip(clearances).enumerate() {
        let (action, mut tokens) =
            match steps.pop_if(|last| !shown(index) && matches!(last.action, Action::Skip(_))) {
                Some(PlayedStep { action: Action::Skip(count), tokens, .. }) => {
                    (Action::Skip(count + 1), tokens)
                }
                _ if shown(index) => (Action::Fire(firing), BTreeMap::new()),
                _ => (Action::Skip(1), BTreeMap::new()),
            };
        for (place, effect) in effects(problem, firing) {
            // The run has been replayed, so its counts stay between 0 and 2^128.
            let moved = effect.unsigned_abs() * u128::from(firing.times);
            let before = marking.get(&place).copied().unwrap_or_else(|| initial(place));
            let after = if effect > 0 { before + moved } else { before - moved };
            marking.insert(place, after);
            let first = tokens.get(&place).map_or(before, |counts| counts.0);
            if first == after && action != Action::Fire(firing) {
                tokens.remove(&place);
            } else {
                tokens.insert(place, (first, after));
            }
        }
        steps.push(PlayedStep { action, number: index + 1, clearance, tokens });
    }
    steps
}

/// What firing once does to each place that it touches.
fn effects(problem: &Problem, firing: Firing) -> BTreeMap<PlaceId, i128> {
    let transition = problem.net().transition(firing.transition);
    let mut effects: BTreeMap<_, _> =
        transition.produce().iter().map(|&(place, given)| (place, i128::from(given))).collect();
    for &(place, taken) in transition.consume() {
        *effects.entry(place).or_default() -= i128::from(taken);
    }
    effects
}
