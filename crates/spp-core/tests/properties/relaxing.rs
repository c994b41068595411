//! A net that leaves out inhibitor and reset arcs never passes for its model.

use fastrand::Rng;
use spp_core::*;

use crate::testing::{self, naive};
use crate::{Tally, certified, options};

/// The same net, said to leave out some arcs.
fn relaxed(net: &Net, rng: &mut Rng) -> Net {
    let mut copy = NetBuilder::new();
    for place in net.places() {
        let key = copy.place(place.id(), place.tokens()).unwrap();
        if place.is_open() {
            copy.open(key).unwrap();
        }
    }
    let (places, transitions): (Vec<_>, Vec<_>) =
        (net.places().collect(), net.transitions().collect());
    for view in &transitions {
        copy.transition(view.id(), None, view.consume(), view.produce()).unwrap();
    }
    for _ in 0..transitions.len() / 2 {
        let (view, place) = (rng.choice(&transitions).unwrap(), rng.choice(&places).unwrap());
        let inhibitor = OmittedKind::Inhibitor { weight: rng.u64(1..=3) };
        let kind = if rng.bool() { inhibitor } else { OmittedKind::Reset };
        copy.omit_arc(view.key(), place.key(), kind).unwrap();
    }
    copy.build()
}

#[test]
fn a_run_is_real_exactly_when_the_omitted_arcs_allow_it() {
    let mut real = Tally::default();
    for seed in testing::seeds(600) {
        let (net, targets) = testing::question(seed);
        let net = relaxed(&net, &mut Rng::with_seed(seed));
        let outcome = cover(&net, &targets, &options(0)).unwrap().outcome;
        if let Coverability::Coverable { target, run, .. } = outcome {
            let expected =
                naive::is_real(&net, &run, &SecretKind::Marking(targets[target].clone()));
            real.compare(seed, Some(net.is_real_run(&run, &targets[target])), Some(expected));
        }
    }
    real.require_both_answers();
}

/// `add` must fire a billion times before `open`. The arc, if any, goes from `add` to the heap.
fn heap(arc: Option<OmittedKind>) -> Problem {
    let mut net = NetBuilder::new();
    let (heap, vault) = (net.place("heap", 0).unwrap(), net.place("vault", 0).unwrap());
    let add = net.transition("add", None, &[], &[(heap, 1)]).unwrap();
    net.transition("open", None, &[(heap, 1_000_000_000)], &[(vault, 1)]).unwrap();
    arc.into_iter().for_each(|kind| net.omit_arc(add, heap, kind).unwrap());
    let mut problem = ProblemBuilder::new(net.build());
    problem.secret(vault, 1).unwrap();
    problem.build().unwrap()
}

#[test]
fn an_arc_can_block_the_last_of_a_billion_firings() {
    for (kind, is_real) in [
        (OmittedKind::Inhibitor { weight: 1_000_000_000 }, true),
        (OmittedKind::Inhibitor { weight: 999_999_999 }, false),
        (OmittedKind::Reset, false),
    ] {
        let problem = heap(Some(kind));
        let outcome = check(&problem, &Policy::new(), &options(0)).unwrap().outcome;
        let Verdict::Invalid(attack) = outcome else { panic!("{outcome:?}") };
        assert_eq!(attack.is_real(&problem), is_real, "{kind:?}");
    }
}

#[test]
fn a_certificate_of_a_relaxed_net_says_so_and_fits_no_other() {
    let (exact, relaxed) = (heap(None), heap(Some(OmittedKind::Reset)));
    let prove = |problem| check(problem, &Policy::new(), &certified()).unwrap().certificate;
    let (of_exact, of_relaxed) =
        (prove(&exact).unwrap().unwrap(), prove(&relaxed).unwrap().unwrap());
    let invalid = Claim::Invalid(Policy::new());
    assert_eq!(verify(&relaxed, &of_relaxed), Ok(Claim::Relaxed(Box::new(invalid))));
    assert!(matches!(verify(&relaxed, &of_exact), Err(Rejection::Claim(_))));
    assert!(matches!(verify(&exact, &of_relaxed), Err(Rejection::Claim(_))));

    let target = [testing::secret_places(&relaxed).collect()];
    let covered =
        cover(relaxed.net(), &target, &certified()).unwrap().certificate.unwrap().unwrap();
    assert!(matches!(verify_cover(relaxed.net(), None, &covered), Ok(Claim::Relaxed(_))));
}

#[test]
fn a_reset_arc_cannot_be_left_out_at_a_place_with_a_capacity() {
    let mut net = NetBuilder::new();
    let [first, second] = ["first", "second"].map(|id| net.place(id, 0).unwrap());
    let clear = net.transition("clear", None, &[], &[]).unwrap();
    net.capacity(first, 1).unwrap();
    net.omit_arc(clear, second, OmittedKind::Reset).unwrap();
    let refusal = |id: &str| Err(ModelError::ResetWithCapacity(id.into()));
    assert_eq!(net.omit_arc(clear, first, OmittedKind::Reset), refusal("first"));
    assert_eq!(net.capacity(second, 1), refusal("second"));
}
