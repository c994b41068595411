//! `explain` agrees with the naive search.

use spp_core::*;

use crate::testing::{self, naive};
use crate::{Tally, options};

#[test]
fn each_event_and_secret_is_explained() {
    let (mut needed, mut reachable) = (Tally::default(), Tally::default());
    for (seed, problem) in testing::problems(300) {
        let policy = testing::some_policy(&problem, seed);
        let why = explain(&problem, &policy, &options(seed)).unwrap();
        assert!(why.events.iter().map(|item| item.0).eq(policy.iter()), "seed {seed}");

        for (event, verdict) in why.events {
            let mut rest = policy.clone();
            rest.remove(event);
            match &verdict {
                Verdict::Valid => {}
                Verdict::Invalid(attack) => assert!(naive::is_attack(&problem, &rest, attack)),
                Verdict::Unknown(reason) => panic!("seed {seed}: {reason}"),
            }
            needed.compare(seed, Some(verdict == Verdict::Valid), naive::is_valid(&problem, &rest));
        }
        assert!(why.all_secrets.iter().map(|item| item.0).eq(problem.all_secrets().map(|it| it.0)));
        for (secret, reach) in why.all_secrets {
            let secret = &problem.secret(secret).kind;
            let least = match reach {
                Reach::Least { clearance, run, .. } => {
                    let replayed = naive::clearance_at(&problem, &policy, &run, secret);
                    assert_eq!(replayed, Some(clearance), "seed {seed}");
                    Some(clearance)
                }
                Reach::Unreachable => None,
                Reach::Unknown { reason, .. } => panic!("seed {seed}: {reason}"),
            };
            let expected = naive::least_clearance(&problem, &policy, secret);
            assert!(expected.is_none_or(|expected| expected == least), "seed {seed}: {least:?}");
            reachable.record(expected.map(|least| least.is_some()));
        }
    }
    needed.require_both_answers();
    reachable.require_both_answers();
}

#[test]
fn a_secret_that_starts_marked_or_open_needs_no_clearance() {
    let mut net = NetBuilder::new();
    let places = [net.place("marked", 1).unwrap(), net.place("open", 0).unwrap()];
    net.open(places[1]).unwrap();
    let mut problem = ProblemBuilder::new(net.build());
    places.into_iter().for_each(|place| problem.secret(place, 0).unwrap());
    let (problem, policy) = (problem.build().unwrap(), Policy::new());
    let why = explain(&problem, &policy, &options(0)).unwrap();
    assert_eq!(why.all_secrets.len(), 2);
    #[allow(deprecated)]
    for (secret, reach) in why.secrets {
        let Reach::Least { clearance: 0, run, .. } = reach else { panic!("{reach:?}") };
        assert_eq!(
            naive::clearance_at(&problem, &policy, &run, &SecretKind::Place(secret)),
            Some(0)
        );
    }
}

#[test]
fn a_least_clearance_past_64_bits_is_cut() {
    let events = ["a", "b", "c"].map(|name| Event::new(name).with_clearance(u64::MAX / 2));
    for (length, least) in [(2, u64::MAX - 1), (3, u64::MAX)] {
        let problem = crate::corridor(&events[..length], 1);
        let why = explain(&problem, &testing::full_policy(&problem), &options(0)).unwrap();
        assert!(
            matches!(why.all_secrets[0].1, Reach::Least { clearance, .. } if clearance == least)
        );
    }
}

fn without(policy: &Policy, events: impl IntoIterator<Item = EventId>) -> Policy {
    let mut rest = policy.clone();
    events.into_iter().for_each(|event| rest.remove(event));
    rest
}

/// The least clearance when any one check may fail.
fn least_after_a_failure(
    problem: &Problem,
    policy: &Policy,
    secret: &SecretKind,
) -> Option<Option<u64>> {
    let failures = policy.iter().map(Some).chain([None]);
    let each =
        failures.map(|failed| naive::least_clearance(problem, &without(policy, failed), secret));
    each.collect::<Option<Vec<_>>>()?.into_iter().min()
}

/// The two models have one net, and the second asks for half as much.
#[test]
fn a_set_is_explained_under_failures() {
    let mut needed = Tally::default();
    for (seed, problem) in testing::problems(60) {
        let top = problem.all_secrets().map(|it| it.1.requirement).min().unwrap_or(0);
        let Ok(lower) = problem.clone().with_requirement(top.div_ceil(2)) else { continue };
        let models = if problem.is_per_transition() { vec![lower] } else { vec![lower, problem] };
        let tolerant = models.iter().map(|model| {
            let mut builder = model.clone().into_builder();
            builder.tolerate(1);
            (String::new(), builder.build().unwrap())
        });
        let (set, policy) =
            (ProblemSet::new(tolerant.collect()).unwrap(), testing::full_policy(&models[0]));
        let why = set.explain(&policy, &options(seed)).unwrap();
        for SecretReach { model, secret, reach, .. } in why.reaches {
            let (model, kind) = (&models[model], &models[model].secret(secret).kind);
            let least = if let Reach::Least { clearance, run, failed, .. } = reach {
                let replayed =
                    naive::clearance_at(model, &without(&policy, failed.iter()), &run, kind);
                assert!(replayed == Some(clearance) && failed.len() <= 1, "seed {seed}");
                Some(clearance)
            } else {
                None
            };
            assert!(
                least_after_a_failure(model, &policy, kind).is_none_or(|it| it == least),
                "seed {seed}"
            );
        }
        for (event, verdict) in why.events {
            let rest = without(&policy, [event]);
            if let Verdict::Invalid(attack) = &verdict {
                let working = without(&rest, attack.failed().iter());
                assert!(
                    attack.failed().len() <= 1 && attack.failed().is_subset(&rest),
                    "seed {seed}"
                );
                assert!(naive::is_attack(&models[attack.model()], &working, attack), "seed {seed}");
            }
            let failures = rest.iter().map(Some).chain([None]).map(|failed| without(&rest, failed));
            let valid =
                failures.flat_map(|it| models.iter().map(move |model| naive::is_valid(model, &it)));
            let expected = valid.collect::<Option<Vec<_>>>().map(|all| all.iter().all(|&it| it));
            needed.compare(seed, Some(verdict == Verdict::Valid), expected);
        }
    }
    needed.require_both_answers();
}

#[test]
fn the_events_of_one_long_run_share_it() {
    let events: Vec<_> = (0..300).map(|number| Event::new(format!("e{number}"))).collect();
    let (problem, mut options) = (crate::corridor(&events, 300), options(0));
    options.memory = Some(1_000_000);
    let why = explain(&problem, &testing::full_policy(&problem), &options).unwrap();
    assert!(
        why.events.iter().all(|it| matches!(&it.1, Verdict::Invalid(it) if it.clearance() == 299))
    );
    assert_eq!(why.same_run_as(), [vec![None], vec![Some(0); 299]].concat());
}
