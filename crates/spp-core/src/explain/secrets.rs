//! Finds the least clearance of secrets by checking the policy against trial requirements.
//!
//! An attack on a requirement `r` shows that the least clearance is below `r`, and validity that
//! it is not. One check tries a requirement on every secret of a batch.

use super::Reach;
use super::turns::{Batch, Turn};
use crate::check::Checker;
use crate::watch::Watch;
use crate::{Net, PlaceId, Policy, Problem, Run, Stop};

/// What is known of one secret's least clearance.
pub(super) struct Bracket {
    secret: PlaceId,
    at_least: u64,
    /// The run with the least clearance so far.
    best: Option<(u64, Run)>,
    unreachable: bool,
    trials: u32,
}

impl Bracket {
    pub fn new(net: &Net, secret: PlaceId) -> Self {
        // With requirement 0, a secret can be marked or open at the start.
        let best = match net.place(secret) {
            place if place.tokens() > 0 => Some((0, Run::default())),
            place if place.is_open() => Some((0, Run::new([], vec![(secret, 1)]))),
            _ => None,
        };
        Bracket { secret, at_least: 0, best, unreachable: false, trials: 0 }
    }

    pub fn unknown(self, reason: Stop) -> (PlaceId, Reach) {
        let (at_least, at_most) = (self.at_least, self.at_most());
        let secret = self.secret;
        (secret, self.answer().unwrap_or(Reach::Unknown { reason, at_least, at_most }))
    }

    fn at_most(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.0)
    }

    fn is_closed(&self) -> bool {
        self.unreachable || self.at_most() == Some(self.at_least)
    }

    fn answer(self) -> Option<Reach> {
        match self.best {
            None => self.unreachable.then_some(Reach::Unreachable),
            Some((clearance, run)) => {
                (clearance == self.at_least).then_some(Reach::Least { clearance, run })
            }
        }
    }

    /// The requirement to try next. The best run is often the least, which one proof confirms.
    /// Every third trial halves the bracket instead, so 3 · 64 trials close any.
    fn trial(&self) -> u64 {
        match self.at_most() {
            None => 1,
            Some(at_most) if self.trials % 3 == 2 => at_most - (at_most - self.at_least) / 2,
            Some(at_most) => at_most,
        }
    }
}

/// Closes brackets until the turn is over. A batch that got nowhere is halved.
pub(super) fn narrow(
    problem: &Problem,
    policy: &Policy,
    mut brackets: Vec<Bracket>,
    watch: &Watch,
) -> Turn {
    let (mut turn, mut advanced) = (Turn::default(), false);
    let reason = loop {
        let closed = brackets.extract_if(.., |bracket| bracket.is_closed());
        turn.found.secrets.extend(closed.filter_map(|b| Some((b.secret, b.answer()?))));
        if brackets.is_empty() {
            return turn;
        }
        match try_requirements(problem, policy, &mut brackets, watch) {
            Ok(()) => advanced = true,
            Err(reason) => break reason,
        }
    };
    if advanced {
        turn.again.push(Batch::Secrets(brackets));
    } else if brackets.len() > 1 {
        let half = brackets.split_off(brackets.len() / 2);
        turn.again.extend([brackets, half].map(Batch::Secrets));
    } else {
        turn.stuck.push((Batch::Secrets(brackets), reason));
    }
    turn
}

/// One check, which narrows at least one of the open `brackets`.
fn try_requirements(
    problem: &Problem,
    policy: &Policy,
    brackets: &mut [Bracket],
    watch: &Watch,
) -> Result<(), Stop> {
    watch.poll()?;
    // A first run is sought under the empty policy, where any run to the secret is an attack.
    let first_runs = brackets.iter().any(|bracket| bracket.best.is_none());
    let mut tried: Vec<_> =
        brackets.iter_mut().filter(|b| b.best.is_none() == first_runs).collect();
    let trial = problem.with_secrets(tried.iter().map(|b| (b.secret, b.trial())).collect());
    let nothing = Policy::new();
    let attacks =
        Checker::new(&trial, watch)?.attacks(if first_runs { &nothing } else { policy })?;

    if attacks.is_empty() {
        for bracket in &mut tried {
            (bracket.unreachable, bracket.at_least) = (first_runs, bracket.trial());
            bracket.trials += 1;
        }
    }
    let mut runs: Vec<_> =
        attacks.iter().map(|a| (a, a.run().clearance(problem, policy))).collect();
    runs.sort_by_key(|&(attack, clearance)| (attack.secret(), clearance));
    runs.dedup_by_key(|(attack, _)| attack.secret());
    for bracket in tried {
        if let Ok(at) = runs.binary_search_by_key(&bracket.secret, |(attack, _)| attack.secret()) {
            bracket.best = Some((runs[at].1, runs[at].0.run().clone()));
            bracket.trials += u32::from(!first_runs);
        }
    }
    Ok(())
}
