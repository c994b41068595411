//! Two ways to make every clearance 1. `docs/theory.md` says why each keeps the valid policies.

use crate::draft::{Draft, Open, plus};
use crate::plain::{Lowering, highest_requirement};
use crate::{Counting, ModelError, Net, PlaceId, Policy, Problem, ProblemBuilder, TransitionId};

/// Chains are too long if they add more than this many transitions, and so many for each given one.
const SPARE_LINKS: u128 = 1000;
const LINKS_PER_TRANSITION: u128 = 8;

/// A problem in which every clearance is 1, with the valid policies and costs of another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Uniform {
    /// Its events have the names, costs and counting of those that they stand for.
    pub problem: Problem,
    /// How it was made.
    pub construction: Construction,
}

/// How [`uniform`] replaces a clearance γ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// Each protectable transition becomes a chain of γ, which a control place keeps atomic. No
    /// chain is longer than the highest requirement, and an event of clearance 0 becomes
    /// unprotectable.
    Chains,
    /// Each protectable transition gets an unprotectable twin, which pays γ tokens from a place
    /// `left`. The only secret is `breach`, with requirement 1: a run can mark it while it is in
    /// an old secret and has paid less than that required.
    Twins,
}

/// An equivalent problem in which every clearance is 1.
///
/// It uses [chains](Construction::Chains) when all counting is Parikh and they add at most 1000
/// transitions plus 8 for each given one, and [twins](Construction::Twins) otherwise.
///
/// It fails if the net is coloured, checks may fail, or the result is too large for a net.
pub fn uniform(problem: &Problem) -> Result<Uniform, ModelError> {
    if problem.tolerance() > 0 {
        return Err(ModelError::Tolerance);
    }
    // Events are found by label below, and with protection per transition they have none.
    let reduce = if problem.is_per_transition() { Lowering::rebuilt } else { Lowering::new };
    let problem = &*reduce(problem)?.plain;
    let source = problem.net().without_capacities();
    let draft = Draft::new(&source, Some(problem), Open::Keep)?;
    let highest = highest_requirement(problem);
    let links = source.transitions().map(|view| chain_length(problem, view.key(), highest) - 1);
    let most_links = SPARE_LINKS + LINKS_PER_TRANSITION * source.transitions().len() as u128;
    let (construction, mut builder) =
        if problem.events().all(|(_, event)| event.counting == Counting::Parikh)
            && links.map(u128::from).sum::<u128>() <= most_links
        {
            (Construction::Chains, chains(problem, &source, draft)?)
        } else {
            (Construction::Twins, twins(problem, &source, draft)?)
        };
    let mut installed = Policy::new();
    for (key, event) in problem.events() {
        if event.clearance > 0 || construction == Construction::Twins {
            let uniform = builder.event(event.clone().with_clearance(1))?;
            if problem.installed().contains(key) {
                installed.insert(uniform);
            }
        }
    }
    Ok(Uniform { problem: builder.build()?.with_installed(&installed)?, construction })
}

fn chain_length(problem: &Problem, transition: TransitionId, highest: u64) -> u64 {
    let clearance = problem.event_of(transition).map_or(1, |key| problem.event(key).clearance);
    clearance.min(highest).max(1)
}

/// The first link takes the transition's tokens and the last gives them, so a secret is entered
/// only when the whole chain has counted.
fn chains(problem: &Problem, source: &Net, mut draft: Draft) -> Result<ProblemBuilder, ModelError> {
    let highest = highest_requirement(problem);
    let control = [(draft.place("control", 1)?, 1)];
    for view in source.transitions() {
        let (label, length) =
            (problem.label(view.key()), chain_length(problem, view.key(), highest));
        let mut consume = plus(view.consume(), &control);
        for link in 1..=length {
            let produce = if link == length {
                plus(view.produce(), &control)
            } else {
                vec![(draft.place(&format!("{}.after{link}", view.id()), 0)?, 1)]
            };
            if link == 1 {
                draft.keep(view, label, &consume, &produce)?;
            } else {
                draft.transition(
                    &format!("{}.{link}", view.id()),
                    Some(label),
                    &consume,
                    &produce,
                )?;
            }
            consume = produce;
        }
    }
    let mut builder = ProblemBuilder::new(draft.build());
    for (secret, requirement) in problem.secret_places() {
        builder.secret(secret, requirement)?;
    }
    Ok(builder)
}

/// What the twins of one event need besides the arcs of their transitions.
enum Payment {
    /// They take this many tokens from `left`.
    EachTime(u64),
    /// They read this place, which is marked by paying once.
    Once(PlaceId),
    /// There are none, since `left` never holds enough.
    TooHigh,
}

fn twins(problem: &Problem, source: &Net, mut draft: Draft) -> Result<ProblemBuilder, ModelError> {
    let highest = highest_requirement(problem);
    let most = highest.saturating_sub(1);
    let left = draft.place("left", most)?;
    let mut payments = Vec::new();
    for (_, event) in problem.events() {
        let name = &event.name;
        payments.push(match event.counting {
            _ if event.clearance > most => Payment::TooHigh,
            Counting::Parikh => Payment::EachTime(event.clearance),
            Counting::Indicator => {
                let unpaid = draft.place(&format!("unpaid_{name}"), 1)?;
                let paid = draft.place(&format!("paid_{name}"), 0)?;
                let price = [(unpaid, 1), (left, event.clearance)];
                draft.transition(&format!("pay_{name}"), None, &price, &[(paid, 1)])?;
                Payment::Once(paid)
            }
        });
    }

    for view in source.transitions() {
        let (consume, produce) = (view.consume(), view.produce());
        draft.keep(view, problem.label(view.key()), consume, produce)?;
        let (consume, produce) =
            match problem.event_of(view.key()).map(|key| &payments[key.index()]) {
                Some(&Payment::EachTime(tokens)) => {
                    (plus(consume, &[(left, tokens)]), produce.to_vec())
                }
                Some(&Payment::Once(paid)) => {
                    (plus(consume, &[(paid, 1)]), plus(produce, &[(paid, 1)]))
                }
                Some(Payment::TooHigh) | None => continue,
            };
        draft.transition(&format!("{}.twin", view.id()), None, &consume, &produce)?;
    }

    let breach = draft.place("breach", 0)?;
    for (secret, requirement) in problem.secret_places().filter(|secret| secret.1 > 0) {
        let id = format!("{}.breach", source.place(secret).id());
        draft.transition(
            &id,
            None,
            &[(secret, 1), (left, highest - requirement)],
            &[(breach, 1)],
        )?;
    }
    let mut builder = ProblemBuilder::new(draft.build());
    builder.secret(breach, 1)?;
    Ok(builder)
}
