//! `audit` agrees with the naive search.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use spp_core::*;

use crate::testing::{self, naive};
use crate::{Tally, certified, options};

fn labelled(problem: &Problem, label: &str) -> Vec<TransitionId> {
    let keys = problem.net().transitions().map(|view| view.key());
    keys.filter(|&key| problem.label(key) == label).collect()
}

/// The fewest firings of a run to the secret that has none of `avoided`, if that is below 100.
fn shortest(problem: &Problem, secret: &SecretKind, avoided: &[TransitionId]) -> Option<u64> {
    let mut builder = ProblemBuilder::new(problem.net().clone());
    let dear = builder.event(Event::new("dear").with_clearance(100)).unwrap();
    let cheap = builder.event(Event::new("cheap")).unwrap();
    for key in problem.net().transitions().map(|view| view.key()) {
        builder.relabel(key, if avoided.contains(&key) { dear } else { cheap }).unwrap();
    }
    let counting = builder.build().ok()?;
    naive::least_clearance(&counting, &testing::full_policy(&counting), secret)?
}

/// Whether every run to a secret action fires its event before its last firing too.
fn comes_earlier(problem: &Problem, secret: &SecretKind, event: &str) -> Option<bool> {
    let mut builder = ProblemBuilder::new(problem.net().clone());
    let own = builder.event(Event::new("own")).unwrap();
    labelled(problem, event).into_iter().for_each(|key| builder.relabel(key, own).unwrap());
    let counting = builder.build().unwrap();
    Some(naive::least_clearance(&counting, &testing::full_policy(&counting), secret)?? > 1)
}

fn proof_of(found: &Audit) -> Value {
    serde_json::to_value(found.certificate.clone().unwrap().unwrap()).unwrap()
}

fn verified(problems: &ProblemSet, proof: Value) -> Result<Claim, Rejection> {
    problems.verify(&serde_json::from_value(proof).unwrap(), &options(0))
}

#[test]
fn every_event_is_unavoidable_or_has_a_shortest_bypass() {
    let mut bypassed = Tally::default();
    for (seed, problem) in testing::problems(60) {
        let (net, everything) = (problem.net(), testing::full_policy(&problem));
        let labels: BTreeSet<_> = net.transitions().map(|it| problem.label(it.key())).collect();
        let labels: Vec<String> = labels.into_iter().map(String::from).collect();
        let found = audit(&problem, &labels, &options(seed)).unwrap();
        if options(seed).certify {
            let claim = verified(&problem.clone().into(), proof_of(&found));
            let count = found.bypasses.len();
            assert!(
                matches!(claim, Ok(Claim::Audit { bypasses, .. }) if bypasses == count),
                "seed {seed}: {claim:?}"
            );
        }
        assert_eq!((found.stopped, found.secrets.len()), (None, problem.all_secrets().len()));

        for entry in &found.secrets {
            let secret = &problem.secret(entry.secret).kind;
            let least = match entry.reach {
                Reach::Least { clearance, .. } => Some(clearance),
                _ => None,
            };
            let expected = naive::least_clearance(&problem, &everything, secret);
            assert!(expected.is_none_or(|expected| expected == least), "seed {seed}");

            let mut unavoidable = Vec::new();
            for label in &labels {
                let avoided = labelled(&problem, label);
                let mut bypasses = found.bypasses.iter();
                let bypass = bypasses.find(|it| it.secret == entry.secret && it.event == *label);
                bypassed.compare(
                    seed,
                    Some(bypass.is_some()),
                    naive::reachable(net, secret, &avoided),
                );
                let is_own = matches!(secret, SecretKind::Action(keys) if keys.iter().all(|key| avoided.contains(key)));
                let Some(bypass) = bypass else {
                    let is_listed = || entry.unavoidable.contains(label);
                    let counts =
                        !is_own || comes_earlier(&problem, secret, label).unwrap_or_else(is_listed);
                    unavoidable.extend((least.is_some() && counts).then(|| label.clone()));
                    continue;
                };
                assert!(naive::is_real(net, &bypass.run, secret), "seed {seed}");
                assert!(bypass.run.transitions().all(|key| !avoided.contains(&key)), "seed {seed}");
                let length = bypass.run.transitions().count() as u64;
                assert!(
                    shortest(&problem, secret, &avoided).is_none_or(|it| it == length),
                    "seed {seed}"
                );
            }
            assert_eq!(entry.unavoidable, unavoidable, "seed {seed}");
        }
    }
    bypassed.require_both_answers();
}

/// One token takes steps `t0`, `t1`, …, each from one numbered place to another under a label.
fn walks(steps: &[(usize, &str, usize)]) -> ProblemBuilder {
    let mut net = NetBuilder::new();
    let count = steps.iter().map(|step| step.0.max(step.2)).max().unwrap();
    let places: Vec<_> =
        (0..=count).map(|at| net.place(&format!("p{at}"), (at == 0).into()).unwrap()).collect();
    for (number, &(from, label, to)) in steps.iter().enumerate() {
        net.transition(
            &format!("t{number}"),
            Some(label),
            &[(places[from], 1)],
            &[(places[to], 1)],
        )
        .unwrap();
    }
    ProblemBuilder::new(net.build())
}

fn with_action(mut builder: ProblemBuilder, action: &str) -> Problem {
    builder.secret_action(action, 1).unwrap();
    builder.build().unwrap()
}

#[test]
fn an_earlier_firing_of_a_secret_actions_own_event_is_unavoidable() {
    for (action, expected) in [("t1", &["PIN"][..]), ("t0", &[]), ("PIN", &[])] {
        let problem = with_action(walks(&[(0, "PIN", 1), (1, "PIN", 2)]), action);
        assert_eq!(audit(&problem, &[], &options(0)).unwrap().secrets[0].unavoidable, expected);
    }
}

/// Every third step of a long line can be skipped, and one event far down it comes again.
#[test]
fn hundreds_of_events_are_told_apart() {
    let names: Vec<_> = (0..300).map(|at| format!("e{at:03}")).collect();
    let mut steps: Vec<_> =
        names.iter().enumerate().map(|(at, name)| (at, &**name, at + 1)).collect();
    steps.extend((0..300).step_by(3).map(|at| (at, "e298", at + 1)));
    steps.push((300, "pay", 301));
    let found = audit(&with_action(walks(&steps), "pay"), &[], &certified()).unwrap();
    let expected: Vec<_> = (0..300).filter(|at| at % 3 != 0).map(|at| &*names[at]).collect();
    assert_eq!(found.secrets[0].unavoidable, expected);
    assert!(proof_of(&found)["proof"]["audit"]["models"][0].get("unavoidable").is_none());
}

/// Only the first model has approvals, and it can pay after either. The second has no secret that
/// a run reaches, and the third pays at once.
fn company() -> ProblemSet {
    let claims = [(0, "file", 1), (1, "approve small", 2), (1, "approve large", 2), (2, "pay", 3)];
    let models = [
        ("claims", &claims[..]),
        ("loans", &[(0, "file", 1), (2, "pay", 3)]),
        ("cash", &[(0, "pay", 1)]),
    ];
    let model = |(name, steps): (&str, _)| {
        let mut builder = walks(steps);
        builder.event(Event::new("pay")).unwrap();
        builder.tolerate(1);
        (name.into(), with_action(builder, "pay"))
    };
    ProblemSet::new(models.map(model).into()).unwrap()
}

#[test]
fn each_name_must_be_passed_in_the_models_that_have_it_and_any_match_will_do() {
    let (problems, names) = (company(), ["approve *", "approve large", "file"].map(String::from));
    let found = problems.audit(&names, &certified()).unwrap();
    assert_eq!(found.checkpoints[0].events, ["approve large", "approve small"]);
    assert_eq!(found.checkpoints[2].models, [0, 1]);
    assert!(found.bypasses.iter().map(|it| (it.model, &*it.event)).eq([(0, "approve large")]));
    assert!(found.secrets.iter().map(|it| (it.model, it.unavoidable.len())).eq([
        (0, 1),
        (1, 0),
        (2, 0)
    ]));
    assert!(matches!(found.secrets[2].reach, Reach::Least { clearance: 1, .. }));
    let claim = verified(&problems, proof_of(&found));
    assert!(matches!(claim, Ok(Claim::Audit { secrets: 3, bypasses: 1, .. })), "{claim:?}");
    let refusal = problems.audit(&["sign".into()], &options(0)).err();
    assert_eq!(refusal, Some(ModelError::UnknownAction("sign".into())));
}

#[test]
fn a_forged_audit_is_rejected() {
    let problems = company();
    let proof =
        proof_of(&problems.audit(&["approve large".into(), "file".into()], &certified()).unwrap());
    let claims = &proof["proof"]["audit"]["models"][0];
    let (run, secret) = (&claims["secrets"][0]["runs"][0], &claims["secrets"][0]);
    let on_one_run = |approval| json!({"secret": "pay", "least_clearance": 1, "unavoidable": [approval, "file"], "runs": [run]});
    let no_run = json!({"secret": "pay", "least_clearance": null, "unavoidable": [], "runs": []});
    for (part, forged) in [
        ("/0/secrets/0/least_clearance", json!(2)),
        ("/0/secrets/0/unavoidable", json!([])),
        ("/0/secrets/0", on_one_run("approve small")),
        ("/0/secrets/0", on_one_run("approve large")),
        ("/0/secrets/0", no_run),
        ("/0/secrets", json!([])),
        ("/0/secrets", json!([secret, secret])),
        ("/0/least", Value::Null),
        ("/1/unreachable", Value::Null),
        ("/0/must_pass", json!({})),
        ("/0/must_pass/approve large", claims["must_pass"]["file"].clone()),
        ("/0/must_pass/file", claims["must_pass"]["approve large"].clone()),
        ("", json!([claims])),
    ] {
        let mut proof = proof.clone();
        *proof.pointer_mut(&format!("/proof/audit/models{part}")).expect(part) = forged;
        assert!(verified(&problems, proof).is_err(), "{part}");
    }
}

#[test]
fn one_certificate_proves_a_whole_frontier_and_no_other_order() {
    let events = ["a", "b", "c"].map(|name| Event::new(name).with_group(name));
    let mut builder = crate::corridor(&events, 1).into_builder();
    builder.tolerate(1);
    let problems = ProblemSet::from(builder.build().unwrap());
    let found = problems.frontier(9, &Query::default(), &certified(), |_| {}).unwrap();
    let mut proof = serde_json::to_value(found.certificate.unwrap().unwrap()).unwrap();
    let Ok(Claim::Tolerating { failures: 1, claim, .. }) = verified(&problems, proof.clone())
    else {
        panic!("{proof}")
    };
    let Claim::Frontier { points, .. } = *claim else { panic!("{claim:?}") };
    let sizes = points
        .iter()
        .map(|it| if let Claim::Optimal { policy, .. } = it { policy.len() } else { 0 });
    assert!(sizes.eq([2, 3, 0]), "{points:?}");
    proof["proof"]["frontier"]["points"].as_array_mut().unwrap().swap(0, 1);
    assert!(verified(&problems, proof).is_err());
}
