use std::num::NonZeroUsize;

use fastrand::Rng;

use crate::testing::seeds;
use crate::unfold::sketch::Sketch;
use crate::{
    Answer, Certificate, Counting, Coverability, Event, Net, Options, Problem, ProblemBuilder,
    Query, Reach, Solution, Target, audit, cover, solve, verify, verify_cover,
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
        let event = Event::new(format!("e{index}")).with_cost(rng.u32(1..9));
        let added = builder.event(match rng.u8(..4) {
            0 => event.with_counting(Counting::Indicator).with_clearance(2),
            1 | 2 if seed % 3 == 0 => event.with_group("g"),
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
    builder.tolerate((seed % 7 == 0).into());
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
