//! Shows that a policy stays valid when some of its checks fail.
//!
//! A *core* is a part of the policy that is valid by itself. Failures that miss one core leave the
//! policy valid. So the next failure only matters if it is in a core that is still intact, and it
//! is enough to have an intact core at each point of that tree of cases.
//!
//! The search and the verifier both walk the tree. One finds the cores and the other is given them.

use fixedbitset::FixedBitSet;

use crate::watch::Watch;
use crate::{EventId, Policy, Stop};

/// Some checks have failed, and one more may.
struct Case {
    failed: Policy,
    /// The events of an intact core that are still to be tried as the next failure.
    untried: Vec<EventId>,
    /// No failures that include `failed` and one of these break every core.
    settled: Vec<EventId>,
}

/// Succeeds only if no `tolerance` failures break all of the `cores`. When it meets failures that
/// do, `another` may give one more core, which must have none of them.
pub(crate) fn withstand<E: From<Stop>>(
    tolerance: u32,
    cores: &mut Vec<Policy>,
    mut another: impl FnMut(&Policy, &[Policy]) -> Result<Policy, E>,
    watch: &Watch,
) -> Result<(), E> {
    let (mut cases, mut next) = (Vec::<Case>::new(), Some(Policy::new()));
    loop {
        watch.poll()?;
        if let Some(failed) = next.take() {
            let core = match intact(cores, &failed).min_by_key(|core| core.len()) {
                Some(core) => core.clone(),
                None => {
                    let core = another(&failed, cores)?;
                    cores.push(core.clone());
                    core
                }
            };
            let may_fail = (failed.len() as u64) < tolerance.into();
            let untried = core.iter().filter(|_| may_fail).collect();
            cases.push(Case { failed, untried, settled: Vec::new() });
        }
        let Some(mut case) = cases.pop() else { return Ok(()) };
        let settled = cases.iter().chain([&case]).flat_map(|case| case.settled.iter().copied());
        let settled: Vec<_> = settled.collect();
        if let Some(event) = next_failure(&mut case, &settled, cores) {
            next = Some(case.failed.iter().chain([event]).collect());
            cases.push(case);
        } else if let Some(parent) = cases.last_mut() {
            parent.settled.extend(case.failed.without(&parent.failed).iter());
        }
    }
}

fn intact<'a>(cores: &'a [Policy], failed: &Policy) -> impl Iterator<Item = &'a Policy> {
    cores.iter().filter(|core| failed.iter().all(|event| !core.contains(event)))
}

/// An event needs no case of its own if a settled one breaks every intact core that it does: the
/// settled one could fail in its place.
fn next_failure(case: &mut Case, settled: &[EventId], cores: &[Policy]) -> Option<EventId> {
    case.untried.last()?;
    let intact: Vec<_> = intact(cores, &case.failed).collect();
    let broken_by = |&event: &EventId| -> FixedBitSet {
        (0..intact.len()).filter(|&at| intact[at].contains(event)).collect()
    };
    let settled: Vec<_> = settled.iter().map(broken_by).collect();
    std::iter::from_fn(|| case.untried.pop()).find(|event| {
        let broken = broken_by(event);
        !settled.iter().any(|other| broken.is_subset(other))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    fn policy(bits: u32) -> Policy {
        (0..8).filter(|at| bits >> at & 1 == 1).map(EventId::new).collect()
    }

    #[test]
    fn cores_withstand_failures_exactly_when_no_set_of_them_breaks_all() {
        let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(1), [0, 0]);
        Watch::run(&Options::default(), |watch| {
            for _ in 0..2000 {
                let cores: Vec<_> =
                    (0..rng.usize(..9)).map(|_| rng.u32(..256) & rng.u32(..256)).collect();
                let tolerance = rng.u32(..5);
                let mut failures = (0..256u32).filter(|it| it.count_ones() <= tolerance);
                let expected = failures.all(|failed| cores.iter().any(|core| core & failed == 0));
                let mut given = cores.iter().copied().map(policy).collect();
                let found = withstand(tolerance, &mut given, |_, _| Err(Stop::Fault), watch);
                assert_eq!(found.is_ok(), expected, "{cores:?}, {tolerance}");
                verdicts[usize::from(expected)] += 1;
            }
        });
        assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    }

    #[test]
    fn large_cores_that_share_nothing_take_one_case_each() {
        let layer = |at: usize| (1000 * at..1000 * (at + 1)).map(EventId::new).collect::<Policy>();
        let mut cores = Vec::new();
        let another = |_: &Policy, cores: &[Policy]| Ok::<_, Stop>(layer(cores.len()));
        Watch::run(&Options::default(), |watch| withstand(9, &mut cores, another, watch)).unwrap();
        assert_eq!(cores.len(), 10);
    }
}
