//! Plays an attack, so that the page only has to show what was worked out here.
//!
//! Counts pass what a JavaScript number holds exactly, so they reach the page as text.

use std::collections::BTreeMap;

use spp_core::{Attack, Firing, PlaceId, Policy, Problem};

/// What happens in one step.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Start,
    /// The firing, with its number in the run, from 1.
    Fire(usize, Firing),
    /// This many firings in the middle of a long run.
    Skip(usize),
}

/// One row of the attack's table.
#[derive(Debug)]
pub struct Step {
    pub action: Action,
    /// The clearance after it.
    pub clearance: u64,
    /// The new token counts of the places that it changed.
    pub changes: BTreeMap<PlaceId, u128>,
}

/// The start and then each firing. Of more than `most` firings, those in the middle are one step.
pub fn play(problem: &Problem, policy: &Policy, attack: &Attack, most: usize) -> Vec<Step> {
    let (net, run) = (problem.net(), attack.run());
    let initial = |place: PlaceId| u128::from(net.place(place).tokens());
    let open = net.places().filter(|place| place.is_open());
    let mut marking: BTreeMap<_, _> =
        open.map(|place| (place.key(), initial(place.key()))).collect();
    for &(place, extra) in run.extra_tokens() {
        *marking.entry(place).or_default() += u128::from(extra);
    }
    let mut steps = vec![Step { action: Action::Start, clearance: 0, changes: marking.clone() }];

    let length = run.firings().len();
    let skipped = if length > most + 1 { most / 2..length - most / 2 } else { 0..0 };
    let clearances = problem.clearance_steps(policy, run);
    for (index, (&firing, clearance)) in run.firings().iter().zip(clearances).enumerate() {
        if !skipped.contains(&index) || index == skipped.start {
            let action = match skipped.contains(&index) {
                true => Action::Skip(skipped.len()),
                false => Action::Fire(index + 1, firing),
            };
            steps.push(Step { action, clearance, changes: BTreeMap::new() });
        }
        let last = steps.len() - 1;
        steps[last].clearance = clearance;
        let transition = net.transition(firing.transition);
        let mut effects = BTreeMap::<PlaceId, i128>::new();
        effects.extend(transition.produce().iter().map(|&(place, given)| (place, given.into())));
        for &(place, taken) in transition.consume() {
            *effects.entry(place).or_default() -= i128::from(taken);
        }
        for (place, effect) in effects.into_iter().filter(|effect| effect.1 != 0) {
            // An attack has been replayed, so its counts stay between 0 and 2^128.
            let moved = effect.unsigned_abs() * u128::from(firing.times);
            let tokens = marking.entry(place).or_insert_with(|| initial(place));
            *tokens = if effect > 0 { *tokens + moved } else { *tokens - moved };
            steps[last].changes.insert(place, *tokens);
        }
    }
    steps
}
