//! Small cases whose answers follow from the documented meaning, and certificates that overreach.

use serde_json::{Value, json};
use spp_core::*;

use crate::{certified, options, testing};

/// One token passes transitions `t0`, `t1`, … with these labels, from `p0` on.
fn walk(labels: &[&str], events: &[Event]) -> ProblemBuilder {
    let mut net = NetBuilder::new();
    let mut last = net.place("p0", 1).unwrap();
    for (number, label) in labels.iter().enumerate() {
        let next = net.place(&format!("p{}", number + 1), 0).unwrap();
        net.transition(&format!("t{number}"), Some(label), &[(last, 1)], &[(next, 1)]).unwrap();
        last = next;
    }
    let mut builder = ProblemBuilder::new(net.build());
    events.iter().for_each(|event| _ = builder.event(event.clone()).unwrap());
    builder
}

/// The least clearance of the first secret under every check.
fn least(problem: &Problem) -> u64 {
    match audit(problem, &[], &options(0)).unwrap().secrets[0].reach {
        Reach::Least { clearance, .. } => clearance,
        ref other => panic!("{other:?}"),
    }
}

fn once(name: &str) -> Event {
    Event::new(name).with_counting(Counting::Indicator)
}

#[test]
fn a_reset_forgets_indicator_events_and_its_own_check() {
    let events =
        [once("in"), Event::new("out").with_clearance(10), Event::new("pay").with_clearance(100)];
    for (action, expected) in [("pay", 101), ("out", 0)] {
        let mut builder = walk(&["in", "out", "in", "in", "pay"], &events);
        builder.reset("out").unwrap();
        builder.secret_action(action, 1).unwrap();
        assert_eq!(least(&builder.build().unwrap()), expected, "{action}");
    }
}

#[test]
fn a_token_that_stays_in_a_secret_after_a_reset_is_an_attack() {
    let mut net = NetBuilder::new();
    let [start, session, vault] = [("start", 1), ("session", 0), ("vault", 0)]
        .map(|(id, tokens)| net.place(id, tokens).unwrap());
    let enter = net.transition("in", None, &[(start, 1)], &[(session, 1), (vault, 1)]).unwrap();
    let leave = net.transition("out", None, &[(session, 1)], &[]).unwrap();
    let mut builder = ProblemBuilder::new(net.build());
    builder.event(Event::new("in")).unwrap();
    builder.secret(vault, 1).unwrap();
    builder.reset("out").unwrap();
    let problem = builder.build().unwrap();

    let outcome = solve(&problem, &Query::default(), &options(0)).unwrap().outcome;
    let Solution::Infeasible { attack, .. } = outcome else { panic!("{outcome:?}") };
    assert!(
        attack.run().transitions().eq([enter, leave])
            && Some(attack.secret_id()) == problem.secret_at(vault)
    );
    assert_eq!(problem.clearance_steps(&testing::full_policy(&problem), attack.run()), [1, 0]);
}

#[test]
fn an_indicator_event_counts_once_when_its_transitions_are_protected_one_by_one() {
    for (event, expected) in [(once("a"), 1), (Event::new("a"), 2)] {
        let mut builder = walk(&["a", "a", "pay"], &[event]);
        builder.secret_action("pay", 1).unwrap();
        let problem = builder.build().unwrap().per_transition().unwrap();
        assert_eq!(problem.policy(["a"]), problem.policy(["t0", "t1"]));
        assert_eq!(least(&problem), expected);
        assert_eq!(problem.clone().into_builder().build(), Ok(problem));
    }
}

#[test]
fn a_group_grants_once_between_resets() {
    let events = [("password", "known"), ("pin", "known"), ("phone", "held")]
        .map(|(name, group)| Event::new(name).with_group(group));
    for (reset, expected) in [(None, 2), (Some("t2"), 2), (Some("t3"), 1)] {
        let mut builder = walk(&["password", "pin", "out", "phone", "pin", "pay"], &events);
        reset.inspect(|reset| builder.reset(reset).unwrap());
        builder.secret_action("pay", 1).unwrap();
        let problem = builder.build().unwrap();
        assert_eq!(least(&problem), expected, "{reset:?}");
        assert_eq!(least(&problem.per_transition().unwrap()), expected, "{reset:?}");
    }
    let uneven = [events[0].clone(), events[1].clone().with_clearance(2)];
    assert!(matches!(
        walk(&["password", "pin"], &uneven).build(),
        Err(ModelError::MixedGroup { .. })
    ));
}

/// Twelve lanes have too many cases, so they are lowered with flags.
#[test]
fn tasks_of_one_name_count_for_each_lane() {
    for (lanes, event) in [(2, once("approve")), (3, Event::new("approve")), (12, once("approve"))]
    {
        let mut builder = walk(&["approve"; 13], &[event]);
        for number in 0..13 {
            let key = builder.net().find_transition(&format!("t{number}")).unwrap();
            builder.group(key, &format!("lane {}", number % lanes)).unwrap();
        }
        builder.secret_action("t12", lanes).unwrap();
        let problem = builder.build().unwrap();
        assert_eq!(least(&problem), lanes);
        let claim = verified(&problem, certificate_of(&problem, &Query::default()));
        assert!(matches!(claim, Ok(Claim::Optimal { .. })), "{claim:?}");
    }
}

#[test]
fn an_installed_check_is_free_and_in_every_policy() {
    let mut builder = walk(&["a", "b"], &[Event::new("a").with_cost(9), Event::new("b")]);
    builder.secret_action("b", 1).unwrap();
    let problem = builder.build().unwrap();
    let installed = problem.policy(["a"]).unwrap();
    let problem = problem.with_installed(&installed).unwrap();
    assert_eq!(problem.cost(&installed), Cost::ZERO);
    assert_eq!(check(&problem, &Policy::new(), &options(0)).unwrap().outcome, Verdict::Valid);

    let mut query = Query::default();
    let outcome = solve(&problem, &query, &options(0)).unwrap().outcome;
    assert!(matches!(outcome, Solution::Optimal { policy, .. } if policy == installed));
    query.forbid = installed;
    let refusal = solve(&problem, &query, &options(0)).err();
    assert_eq!(refusal, Some(ModelError::InstalledAndForbidden("a".into())));
}

#[test]
fn an_action_is_named_by_event_id_alias_or_pattern() {
    let mut net = NetBuilder::new();
    let labels =
        [("t0", "get"), ("t1", "get"), ("t2", "get*"), ("t3", "get ready"), ("t4", "idle")];
    let keys = labels.map(|(id, label)| net.transition(id, Some(label), &[], &[]).unwrap());
    net.alias(keys[1], "get/data").unwrap();
    keys[3..].iter().for_each(|&key| net.invisible(key).unwrap());
    let builder = ProblemBuilder::new(net.build());
    for (name, expected) in [
        ("get", &keys[..2]),
        ("t2", &keys[2..3]),
        ("get/data", &keys[1..2]),
        ("*/d*", &keys[1..2]),
        ("get*", &keys[2..3]),
        ("ge*", &keys[..3]),
        ("i*", &keys[4..]),
    ] {
        let mut builder = builder.clone();
        builder.secret_action(name, 1).unwrap();
        assert_eq!(builder.secret_action(name, 2), Err(ModelError::DuplicateSecret(name.into())));
        let kinds: Vec<_> =
            builder.build().unwrap().all_secrets().map(|it| it.1.kind.clone()).collect();
        assert_eq!(kinds, [SecretKind::Action(expected.into())], "{name}");
    }
    assert_eq!(builder.clone().reset("put*"), Err(ModelError::UnknownAction("put*".into())));
}

#[test]
fn a_marking_that_the_start_covers_is_refused_and_one_out_of_reach_is_listed() {
    let mut builder = walk(&["a"], &[]);
    let [first, second] = ["p0", "p1"].map(|id| (builder.net().find_place(id).unwrap(), 1));
    let refusal = builder.secret_marking("start", Target::from_iter([first]), 1);
    assert_eq!(refusal, Err(ModelError::CoveredSecret("start".into())));
    builder.secret_marking("both", Target::from_iter([first, second]), 1).unwrap();
    builder.secret(second.0, 1).unwrap();
    let problem = builder.build().unwrap();
    let unreachable = check(&problem, &Policy::new(), &options(0)).unwrap().unreachable_secrets;
    assert!(unreachable.iter().map(|&key| &problem.secret(key).name).eq(["both"]));
}

fn certificate_of(problem: &Problem, query: &Query) -> Value {
    let answer = solve(problem, query, &certified()).unwrap();
    serde_json::to_value(answer.certificate.unwrap().unwrap()).unwrap()
}

fn verified(problem: &Problem, certificate: Value) -> Result<Claim, Rejection> {
    verify(problem, &serde_json::from_value(certificate).unwrap())
}

#[test]
fn a_certificate_fails_once_a_secret_or_a_reset_is_added() {
    let mut builder = walk(&["a", "b", "c"], &[Event::new("b")]);
    builder.secret_action("c", 1).unwrap();
    let problem = builder.clone().build().unwrap();
    let certificate = certificate_of(&problem, &Query::default());
    assert!(verified(&problem, certificate.clone()).is_ok());

    let (mut with_secret, mut with_reset) = (builder.clone(), builder);
    with_secret.secret_action("a", 1).unwrap();
    with_reset.reset("b").unwrap();
    for changed in [with_secret, with_reset] {
        assert!(verified(&changed.build().unwrap(), certificate.clone()).is_err());
    }
}

/// The total is least with `big` alone, and the dearest check with `a` and `b`.
#[test]
fn an_optimum_of_the_total_does_not_pass_for_one_of_the_dearest_check() {
    let big = Event::new("big").with_cost(3).with_clearance(2);
    let events = [Event::new("a").with_cost(2), Event::new("b").with_cost(2), big];
    let problem = crate::corridor(&events, 2);
    let mut query = Query::default();
    let total = certificate_of(&problem, &query);
    query.objective = Objective::Highest;
    let highest = certificate_of(&problem, &query);
    let Ok(Claim::OptimalHighest { policy, .. }) = verified(&problem, highest.clone()) else {
        panic!("{highest}")
    };
    assert_eq!(Ok(policy), problem.policy(["a", "b"]));

    let forge = |mut certificate: Value, part: Value| {
        certificate["highest"] = part;
        verified(&problem, certificate)
    };
    assert!(forge(total.clone(), highest["highest"].clone()).is_err());
    assert!(forge(total, json!({"forbid": [], "attack": null})).is_err());
    let attack = &highest["highest"]["attack"];
    assert!(forge(highest.clone(), json!({"forbid": ["a"], "attack": attack})).is_err());
}

#[test]
fn a_gap_is_proved_only_up_to_the_optimum() {
    let problem = crate::corridor(&[Event::new("a").with_cost(2), Event::new("b").with_cost(3)], 2);
    let optimal = certificate_of(&problem, &Query::default());
    for (lower_bound, holds) in [("4", true), ("5", true), ("5.1", false)] {
        let mut proof = optimal["proof"]["optimal"].clone();
        proof["lower_bound"] = lower_bound.into();
        let claim =
            verified(&problem, json!({"spp_certificate": 1, "proof": {"within_gap": proof}}));
        assert_eq!(matches!(claim, Ok(Claim::WithinGap { .. })), holds, "{lower_bound}: {claim:?}");
    }
}
