//! A search that is cut short says so, and claims only what it has proved.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use spp_core::{
    Cost, Coverability, Event, Firing, NetBuilder, Objective, Options, Problem, ProblemBuilder,
    Progress, Query, Reach, Rejection, Solution, Stop, Strategy, Verdict, audit, check, cover,
    explain, frontier, solve, verify_within,
};

use crate::options;
use crate::testing::{self, naive};

/// `door` leads to the secret `near` at once. The secret `far` is entered when a binary counter
/// overflows, after 2^60 steps that no search can list, and then through `gate`.
///
/// The optimal policy is `door` + `gate`, but that `gate` is needed is out of reach.
fn endless() -> Problem {
    let mut net = NetBuilder::new();
    let [far, hall, near] =
        [("far", 0), ("hall", 1), ("near", 0)].map(|(id, tokens)| net.place(id, tokens).unwrap());
    net.transition("door", None, &[(hall, 1)], &[(near, 1)]).unwrap();
    let (mut zeros, mut ones) = (Vec::new(), Vec::new());
    for bit in 0..60 {
        let zero = (net.place(&format!("zero{bit}"), 1).unwrap(), 1);
        let one = (net.place(&format!("one{bit}"), 0).unwrap(), 1);
        let (consume, produce) = ([&ones[..], &[zero]].concat(), [&zeros[..], &[one]].concat());
        net.transition(&format!("carry{bit}"), None, &consume, &produce).unwrap();
        zeros.push(zero);
        ones.push(one);
    }
    net.transition("gate", None, &ones, &[(far, 1)]).unwrap();
    let mut problem = ProblemBuilder::new(net.build());
    for (event, secret) in [("gate", far), ("door", near)] {
        problem.event(Event::new(event)).unwrap();
        problem.secret(secret, 1).unwrap();
    }
    problem.build().unwrap()
}

fn assert_every_search_stops(options: &Options, reason: Stop) {
    let problem = endless();
    let answer = check(&problem, &problem.policy(["door"]).unwrap(), options).unwrap();
    assert_eq!(answer.outcome, Verdict::Unknown(reason));
    assert_eq!(answer.certificate, options.certify.then_some(Err(reason)));

    let far = testing::secret_places(&problem).take(1).collect();
    let outcome = cover(problem.net(), &[far], options).unwrap().outcome;
    assert_eq!(outcome, Coverability::Unknown(reason));

    let mut query = Query::default();
    for strategy in [Strategy::Learn, Strategy::Enumerate] {
        query.strategy = strategy;
        let outcome = solve(&problem, &query, options).unwrap().outcome;
        let Solution::Unknown { reason: given, lower_bound, best, .. } = outcome else {
            panic!("{outcome:?}")
        };
        assert_eq!(given, reason);
        assert!(lower_bound <= Cost::ONE);
        assert!(best.is_none_or(|best| best == testing::full_policy(&problem)));
    }

    let why = explain(&problem, &testing::full_policy(&problem), options).unwrap();
    assert_eq!(why.events[0].1, Verdict::Unknown(reason));
    assert!(
        matches!(why.all_secrets[0].1, Reach::Unknown { reason: given, .. } if given == reason)
    );

    let found = audit(&problem, &["door".into()], options).unwrap();
    assert_eq!(found.stopped, Some(reason));
    assert!(
        found.bypasses.is_empty() && found.secrets[0].unavoidable.iter().all(|it| it != "door")
    );

    query.objective = Objective::Highest;
    let points = frontier(&problem, 5, &query, options).unwrap();
    assert_eq!(points.len(), 1);
    assert!(
        matches!(points[0].answer.outcome, Solution::Unknown { reason: given, .. } if given == reason)
    );
}

#[test]
fn a_limit_stops_the_verifier_without_rejecting() {
    let problem = crate::corridor(&[Event::new("a"), Event::new("b")], 2);
    let answer = solve(&problem, &Query::default(), &crate::certified()).unwrap();
    let (certificate, mut options) = (answer.certificate.unwrap().unwrap(), options(0));
    assert!(verify_within(&problem, &certificate, &options).is_ok());
    options.timeout = Some(Duration::ZERO);
    let stopped = verify_within(&problem, &certificate, &options);
    assert_eq!(stopped, Err(Rejection::Stopped(Stop::Timeout)));
}

/// Every place of the corridor is a secret, with a run of its own.
#[test]
fn the_runs_of_an_explanation_count_as_memory() {
    let events: Vec<_> = (0..400).map(|number| Event::new(format!("e{number}"))).collect();
    let (mut builder, mut options) = (crate::corridor(&events, 1).into_builder(), options(0));
    for event in &events[..399] {
        builder
            .secret(builder.net().find_place(&format!("after_{}", event.name)).unwrap(), 1)
            .unwrap();
    }
    options.memory = Some(500_000);
    let why = explain(&builder.build().unwrap(), &Default::default(), &options).unwrap();
    let lengths = why.reaches.iter().filter_map(|it| match &it.reach {
        Reach::Least { run, .. } => Some(run.firings().len()),
        _ => None,
    });
    let kept = lengths.sum::<usize>() * size_of::<Firing>();
    assert!(kept > 0 && kept <= 500_000, "{kept} bytes were kept");
}

#[test]
fn a_timeout_stops_every_search() {
    for (seed, millis) in [(0, 0), (4, 50), (8, 50)] {
        let mut options = options(seed);
        options.timeout = Some(Duration::from_millis(millis));
        assert_every_search_stops(&options, Stop::Timeout);
    }
}

#[test]
fn a_memory_limit_stops_every_search() {
    let mut options = options(0);
    options.memory = Some(200_000);
    assert_every_search_stops(&options, Stop::Memory);
}

#[test]
fn another_thread_can_cancel_every_search() {
    let options = options(4);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(50));
            options.cancel.cancel();
        });
        assert_every_search_stops(&options, Stop::Cancelled);
    });
}

#[test]
fn hard_items_of_an_explanation_do_not_starve_the_easy_ones() {
    let (problem, mut options) = (endless(), options(0));
    options.timeout = Some(Duration::from_secs(2));
    let why = explain(&problem, &testing::full_policy(&problem), &options).unwrap();
    assert!(matches!(&why.events[..], [(_, Verdict::Unknown(_)), (_, Verdict::Invalid(_))]));
    assert!(matches!(why.all_secrets[1].1, Reach::Least { clearance: 1, .. }), "{why:?}");
}

/// The search is cancelled at its first, second, … progress event, and sometimes never.
#[test]
fn progress_and_unknown_answers_hold_only_proved_bounds() {
    let mut cut_short = 0;
    for (seed, problem) in testing::problems(200) {
        let Some(Some(optimum)) = naive::optimum(&problem) else { continue };
        let (mut options, mut query) = (options(seed), Query::default());
        query.strategy = if seed % 3 == 0 { Strategy::Enumerate } else { Strategy::Learn };
        let reports = Arc::new(Mutex::new(Vec::new()));
        let (log, cancel) = (Arc::clone(&reports), options.cancel.clone());
        options.progress = Some(Arc::new(move |progress: &Progress| {
            let mut log = log.lock().unwrap();
            log.push((progress.lower_bound, progress.best.clone()));
            if log.len() as u64 > seed % 7 {
                cancel.cancel();
            }
        }));

        let outcome = solve(&problem, &query, &options).unwrap().outcome;
        let mut reports = reports.lock().unwrap();
        assert!(optimum == Cost::ZERO || !reports.is_empty(), "seed {seed}");
        match outcome {
            Solution::Optimal { policy, .. } => reports.push((problem.cost(&policy), Some(policy))),
            Solution::Unknown { reason: Stop::Cancelled, lower_bound, best, .. } => {
                cut_short += 1;
                reports.push((lower_bound, best));
            }
            other => panic!("seed {seed}: {other:?}"),
        }
        assert!(reports.is_sorted_by_key(|report| report.0), "seed {seed}: {reports:?}");
        for (lower_bound, best) in reports.iter() {
            assert!(*lower_bound <= optimum, "seed {seed}");
            assert!(best.iter().all(|best| best.is_subset(&testing::full_policy(&problem))));
            assert!(best.iter().all(|best| naive::is_valid(&problem, best) == Some(true)));
        }
    }
    assert!(cut_short >= 20, "only {cut_short} searches were cut short");
}
