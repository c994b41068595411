//! Says where more checks would let the bounds prove a policy valid. It is advice: a policy that
//! ignores it may be valid all the same.

use super::attacks::Probe;
use super::bounds::{Distances, NEVER};
use super::prepared::{Obligation, PreparedNet};
use super::sliced::{Charges, Trace, lacking};
use crate::model::Demand;
use crate::{EventId, Firing, Policy, Problem, Run};

/// A weak spot for each obligation that the distances do not prove; none if they prove all.
pub fn weak_spots(
    prepared: &PreparedNet,
    (problem, policy): (&Problem, &Policy),
    charges: &Charges,
    obligations: &[Obligation],
) -> Vec<Demand> {
    let (net, pairs) = (&prepared.net, prepared.known_pairs());
    let mut distances = Distances::new(net);
    distances.compute(net, &net.initial, |transition| match pairs {
        Some(pairs) if !pairs.allows_transition(transition) => NEVER,
        _ => charges.of[transition].each_time(),
    });
    let gains_of = |trace: Trace| {
        let firing =
            |(transition, times)| Firing { transition: net.transition_ids[transition], times };
        Run::new(trace.into_iter().map(firing), Vec::new()).gains(problem)
    };
    let has_indicators = charges.of.iter().any(|charge| charge.once.is_some());
    let (mut probe, mut spots, mut room) = (None, Vec::new(), net.size());
    for &Obligation { secret, requirement } in obligations {
        let targets = &prepared.targets[secret];
        let Some(target) = targets.iter().find(|it| distances.to(it, &net.initial) < requirement)
        else {
            continue;
        };
        // The distances do not count indicator events, so their paths say little about those.
        let dearest = lacking(target, &net.initial).max_by_key(|&place| distances.of[place]);
        let path =
            dearest.filter(|_| !has_indicators).map(|it| gains_of(distances.critical_path(it)));
        let spot =
            path.and_then(|gains| shortfall(gains, policy, requirement)).unwrap_or_else(|| {
                let plan =
                    probe.get_or_insert_with(|| Probe::new(net, charges)).first_plan(targets);
                let gains = gains_of(plan.map(|it| it.1).unwrap_or_default());
                shortfall(gains.clone(), policy, requirement)
                    .unwrap_or_else(|| one_more(gains, policy))
            });
        room = room.saturating_sub(spot.gains.len() as u64);
        spots.push(spot);
        if room == 0 {
            break;
        }
    }
    spots
}

/// The events of a policy that a run may reach with less than `requirement`, by the distances. The
/// distances prove no less without the others.
pub fn near_events(
    prepared: &PreparedNet,
    (problem, policy): (&Problem, &Policy),
    charges: &Charges,
    requirement: u64,
) -> Policy {
    let net = &prepared.net;
    let mut distances = Distances::new(net);
    distances.compute(net, &net.initial, |transition| charges.of[transition].each_time());
    let near =
        net.transitions().filter(|&it| distances.to(&net.pre[it], &net.initial) < requirement);
    let events = near.filter_map(|transition| problem.event_of(net.transition_ids[transition]));
    events.filter(|&event| policy.contains(event)).collect()
}

/// Asks for the requirement of these gains, if the policy falls short of it and a larger one need
/// not.
fn shortfall(gains: Vec<(EventId, u64)>, policy: &Policy, requirement: u64) -> Option<Demand> {
    let sum = |counts: &dyn Fn(EventId) -> bool| {
        gains.iter().filter(|gain| counts(gain.0)).fold(0, |sum, gain| gain.1.saturating_add(sum))
    };
    let can_mend =
        sum(&|event| policy.contains(event)) < requirement && requirement <= sum(&|_| true);
    can_mend.then_some(Demand { gains, least: requirement })
}

/// Asks for one of these events that the policy lacks. There may be none.
fn one_more(gains: Vec<(EventId, u64)>, policy: &Policy) -> Demand {
    let others = gains.into_iter().filter(|gain| !policy.contains(gain.0));
    Demand { gains: others.map(|gain| (gain.0, 1)).collect(), least: 1 }
}
