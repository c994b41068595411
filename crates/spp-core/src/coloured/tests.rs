use std::num::NonZeroUsize;

use fastrand::Rng;

use crate::testing::seeds;
use crate::unfold::sketch::Sketch;
use crate::{
    Answer, Certificate, Counting, Coverability, Event, Inscriptions, Net, NetBuilder, Operator,
    Options, Problem, ProblemBuilder, Query, Reach, Side, Solution, Sort, Target, Term, Verdict,
    audit, check, cover, solve, verify, verify_cover,
};

fn options() -> Options {
    Options { jobs: Some(NonZeroUsize::MIN), certify: true, ..Options::default() }
}

fn stored<T>(answer: &Answer<T>) -> Certificate {
    let certificate = answer.certificate.clone().unwrap().unwrap();
    serde_json::from_str(&serde_json::to_string(&certificate).unwrap()).unwrap()
}

fn some_place(sketch: &Sketch, place: usize, rng: &mut Rng) -> String {
    let colours = sketch.colours(&sketch.places[place].0);
    if rng.bool() {
        format!("p{place}")
    } else {
        Sketch::name(place, &colours[rng.usize(..colours.len())])
    }
}

/// The same seed gives the same terms on the coloured net and on its unfolding.
fn problem(sketch: &Sketch, net: Net, seed: u64) -> Problem {
    let (rng, mut builder) = (&mut Rng::with_seed(!seed), ProblemBuilder::new(net));
    let event = |rng: &mut Rng| format!("e{}", rng.usize(..sketch.transitions()));
    for index in 0..sketch.transitions() {
        let event = Event::new(format!("e{index}")).with_cost(rng.u64(1..9));
        let added = builder.event(match rng.u8(..4) {
            0 => event.with_counting(Counting::Indicator).with_clearance(2),
            1 | 2 if seed.is_multiple_of(3) => event.with_group("g"),
            _ => event.with_clearance(rng.u64(1..4)),
        });
        added.unwrap();
    }
    let [first, second] =
        [3, 4].map(|place| builder.resolve_place(&some_place(sketch, place, rng)).unwrap());
    builder.secret(first, rng.u64(1..3)).unwrap();
    match rng.u8(..3) {
        0 => builder.secret_action(&event(rng), rng.u64(1..3)).unwrap(),
        _ => builder
            .secret_marking("both", Target::from_iter([(first, 1), (second, 2)]), rng.u64(1..5))
            .unwrap(),
    }
    if seed % 4 == 1 {
        builder.reset(&event(rng)).unwrap();
    }
    builder.tolerate((seed.is_multiple_of(7)).into());
    builder.build().unwrap()
}

#[test]
fn a_problem_has_the_answers_of_its_unfolding() {
    let mut paid = 0;
    for seed in seeds(120) {
        let sketch = Sketch::new(&mut Rng::with_seed(seed), 3);
        let [coloured, naive] =
            [sketch.coloured(), sketch.unfolded()].map(|net| problem(&sketch, net, seed));
        let optimum = |problem: &Problem, certify| {
            let answer =
                solve(problem, &Query::default(), &Options { certify, ..options() }).unwrap();
            if certify {
                verify(problem, &stored(&answer))
                    .unwrap_or_else(|why| panic!("seed {seed}: {why}"));
            }
            match answer.outcome {
                Solution::Optimal { policy, .. } => {
                    Some((problem.cost(&policy), policy.is_empty()))
                }
                Solution::Infeasible { .. } => None,
                other => panic!("seed {seed}: {other:?}"),
            }
        };
        let expected = optimum(&naive, false);
        assert_eq!(optimum(&coloured, true), expected, "seed {seed}");
        assert_eq!(optimum(&coloured.unfolded(1 << 30).unwrap(), false), expected, "seed {seed}");
        paid += usize::from(expected.is_some_and(|it| !it.1));
    }
    assert!(paid > 20, "only {paid} problems needed a check");
}

#[test]
fn an_audit_finds_what_that_of_the_unfolding_does() {
    for seed in seeds(25) {
        let sketch = Sketch::new(&mut Rng::with_seed(seed), 3);
        let [coloured, naive] = [sketch.coloured(), sketch.unfolded()].map(|net| {
            let found = audit(&problem(&sketch, net, seed), &["e0".into()], &options()).unwrap();
            assert_eq!(found.stopped, None, "seed {seed}");
            let least = |reach| {
                if let Reach::Least { clearance, .. } = reach { Some(clearance) } else { None }
            };
            let secrets = found.secrets.into_iter().map(|it| (least(it.reach), it.unavoidable));
            (secrets.collect::<Vec<_>>(), found.bypasses.len())
        });
        assert_eq!(coloured, naive, "seed {seed}");
    }
}

#[test]
fn a_target_is_covered_as_in_the_unfolding() {
    let mut covered = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let sketch = Sketch::new(rng, 4);
        let (name, least) = (some_place(&sketch, rng.usize(1..5), rng), rng.u64(1..5));
        let [coloured, naive] = [sketch.coloured(), sketch.unfolded()].map(|mut net| {
            let targets = [Target::from_iter([(net.resolve_place(&name).unwrap(), least)])];
            let answer = cover(&net, &targets, &options()).unwrap();
            verify_cover(&net, Some(&targets), &stored(&answer))
                .unwrap_or_else(|why| panic!("seed {seed}: {why}"));
            answer.outcome == Coverability::Uncoverable
        });
        assert_eq!(coloured, naive, "seed {seed}");
        covered += usize::from(!naive);
    }
    assert!((30..120).contains(&covered) || seeds(1).count() > 1, "{covered} targets were covered");
}

/// A trillion guests and one administrator, who must `confirm` before she may `open`.
fn office() -> Problem {
    let users = Sort::range(1, 1_000_000_000_000).unwrap();
    let roles = Sort::enumeration("Role", [("g", "guest"), ("a", "admin")]).unwrap();
    let staff = Sort::product([&users, &roles]).unwrap();
    let apply = |operator, operands: [Term; 2]| Term::apply(operator, operands.into()).unwrap();
    let with_role =
        |users, role| apply(Operator::Tuple, [users, Term::constant(&roles, role).unwrap()]);
    let mut net = NetBuilder::new();
    let [outside, inside, vault] =
        ["outside", "inside", "vault"].map(|id| net.place(id, 0).unwrap());
    let steps = [
        ("enter", outside, inside, 0),
        ("confirm", outside, inside, 1),
        ("open", inside, vault, 1),
    ];
    let transitions = steps.map(|(id, from, to, role)| {
        net.transition(id, None, &[], &[]).unwrap();
        let mut rule = Inscriptions::default();
        let token = with_role(rule.variables.add("u", &users), role);
        rule.arcs = vec![(Side::Consume, from, token.clone()), (Side::Produce, to, token)];
        rule
    });
    let everybody =
        [with_role(Term::all(&users), 0), with_role(Term::constant(&users, 77).unwrap(), 1)];
    let places = [Some(apply(Operator::Add, everybody)), None, None].map(|it| (staff.clone(), it));
    let mut builder =
        ProblemBuilder::new(net.build().with_colours(places.into(), transitions.into()).unwrap());
    steps.iter().for_each(|step| _ = builder.event(Event::new(step.0)).unwrap());
    builder.secret(vault, 1).unwrap();
    builder.build().unwrap()
}

#[test]
fn a_proof_splits_only_the_sort_that_matters_and_cannot_be_bent() {
    let problem = office();
    let proof = |event| {
        let answer = check(&problem, &problem.policy([event]).unwrap(), &options()).unwrap();
        assert_eq!(answer.outcome == Verdict::Valid, event == "confirm");
        assert!(verify(&problem, &stored(&answer)).is_ok());
        serde_json::to_string(&stored(&answer)).unwrap()
    };
    let (valid, invalid) = (proof("confirm"), proof("enter"));
    for (proof, old, new) in [
        (&valid, r#""split":{"Role":"each"}"#, r#""split":{}"#),
        (&valid, r#""split":{"Role":"each"},"#, ""),
        (&valid, r#""policy":["confirm"]"#, r#""policy":["enter"]"#),
        (&invalid, r#"{"u":["78"]}]"#, r#"{"u":["79"]}]"#),
        (&invalid, r#"{"u":["78"]},"#, ""),
        (&invalid, r#"["78"]"#, r#"["0"]"#),
    ] {
        assert!(proof.contains(old), "no {old} in {proof}");
        assert!(
            verify(&problem, &serde_json::from_str(&proof.replace(old, new)).unwrap()).is_err(),
            "{new}"
        );
    }
}
