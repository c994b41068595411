//! The terms that state a given problem, for the writers and for building on it.

use rustc_hash::FxHashMap;
use spp_core::{Event, Problem, SecretKind};

use super::{EventTerms, MarkingTerms, Name, Terms};

impl From<&Problem> for Terms {
    /// Applied to the problem's net, they give the problem again. They name nodes by their ids.
    fn from(problem: &Problem) -> Self {
        let net = problem.net();
        let own_groups = problem.transition_groups();
        let own_groups = own_groups.map(|it| (net.transition(it.0).id().into(), it.1.into()));
        let installed = problem.installed().iter().map(|key| &*problem.event(key).name);
        let mut terms = Terms {
            events: events(problem),
            installed: installed.map(Name::from).collect(),
            per_transition: problem.is_per_transition(),
            transition_groups: own_groups.collect(),
            tolerate: Some(problem.tolerance()).filter(|&failures| failures > 0),
            resets: problem.resets().iter().cloned().map(Name::from).collect(),
            ..Terms::default()
        };
        for (_, secret) in problem.all_secrets() {
            let (name, requirement) = (Name::from(&*secret.name), secret.requirement);
            match &secret.kind {
                SecretKind::Place(_) => terms.secrets.push((name, requirement)),
                SecretKind::Marking(target) => {
                    let tokens = target.tokens().iter().map(|it| (net.place(it.0).id(), it.1));
                    terms.secret_markings.push(MarkingTerms::new(name, tokens, requirement));
                }
                _ => terms.secret_actions.push((name, requirement)),
            }
        }
        terms
    }
}

/// The stated events, and then the transitions that have terms of their own.
fn events(problem: &Problem) -> Vec<EventTerms> {
    let wholes: Vec<_> = problem.stated_events().collect();
    let position: FxHashMap<_, _> = wholes.iter().map(|whole| &*whole.name).zip(0..).collect();
    let mut rows: Vec<_> = wholes.iter().cloned().map(row).collect();
    for transition in problem.net().transitions() {
        let Some(key) = problem.event_of(transition.key()) else { continue };
        let label = problem.label(transition.key());
        let whole: Option<usize> = position.get(label).copied();
        if let Some(whole) = whole.filter(|_| label != transition.label()) {
            rows[whole].transitions.push(transition.id().into());
        }
        if problem.transition_of(key).is_some() {
            let mut part = problem.stated_event(key);
            part.name = label.into();
            if whole.is_none_or(|whole| wholes[whole] != part) {
                rows.push(EventTerms { name: transition.id().into(), ..row(part) });
            }
        }
    }
    rows
}

fn row(Event { name, cost, clearance, counting, group, .. }: Event) -> EventTerms {
    EventTerms { group, ..EventTerms::new(name).cost(cost).clearance(clearance).counting(counting) }
}
