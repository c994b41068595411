//! Several models, failed checks and alternatives, with each other and with every kind of query,
//! agree with trying every policy, every model and every set of failures.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use fastrand::Rng;
use spp_core::*;

use crate::testing::{self, naive};
use crate::{Tally, certified, corridor, options, stored};

const MOST_EVENTS: usize = 9;

/// One to three models with groups, resets and all else that a varied problem has. Events of one
/// name get the terms of the first model that has it.
fn some_set(seed: u64) -> Option<ProblemSet> {
    let rng = &mut Rng::with_seed(seed);
    let tolerance = [0, 1, 1, 2][rng.usize(..4)];
    let mut models = Vec::<(String, Problem)>::new();
    for number in 0..rng.usize(1 + usize::from(tolerance == 0)..=3) {
        let mut problem = match rng.u8(..3) {
            0 => testing::varied_problem(rng.u64(..1 << 32)),
            1 => testing::problem(rng.u64(..1 << 32)),
            _ => stages(rng),
        };
        if tolerance > 0 && rng.bool() {
            problem = problem.with_requirement(rng.u64(1..=2)).ok()?;
        }
        let known =
            |name: &str| models.iter().find_map(|it| Some(it.1.event(it.1.find_event(name).ok()?)));
        let shared: Vec<_> = problem.events().filter_map(|it| known(&it.1.name).cloned()).collect();
        let mut builder = problem.into_builder();
        shared.into_iter().for_each(|event| _ = builder.set_event(event));
        builder.tolerate(tolerance);
        models.push((format!("folder/model{number}.ron"), builder.build().ok()?));
    }
    ProblemSet::new(models).ok().filter(|set| set.events().len() <= MOST_EVENTS)
}

/// Choices one after another, whose runs are long enough to survive some failures.
fn stages(rng: &mut Rng) -> Problem {
    let (mut net, mut labels) = (NetBuilder::new(), BTreeSet::new());
    let mut last = net.place("start", 1).unwrap();
    let ticket = [(net.place("ticket", 1).unwrap(), 1)];
    let reads = &ticket[..rng.usize(..2)];
    for stage in 0..rng.usize(4..8) {
        let next = net.place(&format!("stage{stage}"), 0).unwrap();
        for way in 0..rng.usize(1..=2) {
            let label = rng.char('a'..='h').to_string();
            let [from, to] = [last, next].map(|place| [&[(place, 1)], reads].concat());
            net.transition(&format!("t{stage}.{way}"), Some(&label), &from, &to).unwrap();
            labels.insert(label);
        }
        last = next;
    }
    let (mut problem, has_groups) = (ProblemBuilder::new(net.build()), rng.u8(..4) == 0);
    for label in &labels {
        let event = Event::new(label).with_cost(rng.u64(..6)).with_clearance(rng.u64(1..=3));
        let group = format!("group{}", event.clearance);
        problem
            .event(if has_groups && rng.bool() { event.with_group(group) } else { event })
            .unwrap();
    }
    problem.secret(last, rng.u64(1..=4)).unwrap();
    problem.build().unwrap()
}

/// Sets, each with its valid policies.
fn sets(count: u64) -> impl Iterator<Item = (u64, ProblemSet, Vec<Policy>)> {
    testing::seeds(count).filter_map(|seed| {
        let set = some_set(seed)?;
        valid_policies(&set).map(|valid| (seed, set, valid))
    })
}

fn valid_policies(set: &ProblemSet) -> Option<Vec<Policy>> {
    let each = (0..set.models().len()).map(|model| valid_for(set, model));
    let each = each.collect::<Option<Vec<_>>>()?;
    let is_valid = |it: &Policy| (0..).zip(&each).all(|(at, own)| own.contains(&set.local(at, it)));
    Some(subsets(set).filter(is_valid).collect())
}

/// Every policy of the set that has the installed checks.
fn subsets(set: &ProblemSet) -> impl Iterator<Item = Policy> + Clone {
    let events = set.events().map(|(key, _)| key);
    let all = (0..1usize << events.len())
        .map(move |bits| events.clone().filter(|key| bits >> key.index() & 1 == 1).collect());
    all.filter(|policy| set.installed().is_subset(policy))
}

/// The policies of one model that stay valid whichever checks fail.
fn valid_for(set: &ProblemSet, model: usize) -> Option<BTreeSet<Policy>> {
    let problem = set.model(model);
    let mut broken = Vec::new();
    for policy in testing::policies(problem) {
        broken.extend((!naive::is_valid(problem, &policy)?).then_some(policy));
    }
    let can_become = |policy: &Policy, rest: &Policy| {
        rest.is_subset(policy) && policy.len() - rest.len() <= set.tolerance() as usize
    };
    Some(
        testing::policies(problem)
            .filter(|it| !broken.iter().any(|rest| can_become(it, rest)))
            .collect(),
    )
}

/// The attack defeats the policy as it says, and needs each of its failures.
fn is_attack(set: &ProblemSet, policy: &Policy, attack: &Attack) -> bool {
    let (problem, local) = (set.model(attack.model()), set.local(attack.model(), policy));
    let working: Policy = local.iter().filter(|&it| !attack.failed().contains(it)).collect();
    let secret = problem.secret(attack.secret_id());
    let is_needed = |event| {
        let more = working.iter().chain([event]).collect();
        naive::clearance_at(problem, &more, attack.run(), &secret.kind) >= Some(secret.requirement)
    };
    naive::is_attack(problem, &working, attack)
        && attack.failed().is_subset(&local)
        && attack.failed().len() <= set.tolerance() as usize
        && attack.failed().iter().all(is_needed)
        && attack.clearance_steps(problem, &local).last().unwrap_or(&0) == &attack.clearance()
}

/// Holds a solution against all the valid policies.
fn is_right(set: &ProblemSet, valid: &[Policy], query: &Query, solution: &Solution) -> bool {
    let is_allowed = |event| !query.forbid.contains(event);
    let in_scope = |it: &&Policy| query.require.is_subset(it) && it.iter().all(is_allowed);
    let mut valid: Vec<_> = valid.iter().filter(in_scope).cloned().collect();
    let cheapest = valid.iter().map(|it| set.cost(it)).min();
    let is_tight = |policy: &Policy| !valid.iter().any(|it| it != policy && it.is_subset(policy));
    valid = valid.iter().filter(|it| is_tight(it)).cloned().collect();
    if let Goal::Budget(budget) = query.goal {
        valid.retain(|it| set.cost(it) <= budget);
    }
    if query.objective == Objective::Highest {
        let ceiling = valid.iter().map(|it| set.highest_cost(it)).min();
        valid.retain(|it| Some(set.highest_cost(it)) == ceiling);
    }
    let optima = naive::best(valid.clone(), |it| set.cost(it));
    match (solution, query.goal) {
        (Solution::Infeasible { attack, .. }, _) => {
            let all = set.events().map(|it| it.0).filter(|&it| is_allowed(it)).collect();
            cheapest.is_none() && is_attack(set, &all, attack)
        }
        (Solution::Optimal { policy, all, .. }, Goal::AllOptima(_)) => {
            optima.contains(policy) && all.as_ref().is_some_and(|all| all.policies == optima)
        }
        (Solution::Optimal { policy, .. }, Goal::Optimum | Goal::WithinGap(_)) => {
            optima.contains(policy)
        }
        (Solution::WithinGap { policy, lower_bound, .. }, Goal::WithinGap(gap)) => {
            valid.contains(policy)
                && gap.admits(*lower_bound, set.cost(policy))
                && *lower_bound <= set.cost(&optima[0])
        }
        (Solution::WithinBudget { policy, lower_bound, .. }, Goal::Budget(_)) => {
            valid.contains(policy) && Some(*lower_bound) <= cheapest
        }
        (Solution::OverBudget { lower_bound, .. }, Goal::Budget(budget)) => {
            budget < *lower_bound && Some(*lower_bound) <= cheapest
        }
        _ => false,
    }
}

/// The claim without its tolerance, which must be the set's.
#[track_caller]
fn verified(seed: u64, set: &ProblemSet, certificate: &Certificate) -> Claim {
    match (set.verify(certificate, &Options::default()), set.tolerance()) {
        (Ok(Claim::Tolerating { failures, claim, .. }), tolerance) if failures == tolerance => {
            *claim
        }
        (Ok(claim), 0) => claim,
        (other, _) => panic!("seed {seed}: {other:?}"),
    }
}

fn policy_of(solution: &Solution) -> Option<&Policy> {
    match solution {
        Solution::Optimal { policy, .. }
        | Solution::WithinGap { policy, .. }
        | Solution::WithinBudget { policy, .. } => Some(policy),
        _ => None,
    }
}

fn proves(claim: &Claim, solution: &Solution) -> bool {
    match (claim, solution) {
        (
            Claim::Optimal { policy, .. } | Claim::OptimalHighest { policy, .. },
            Solution::Optimal { .. },
        )
        | (Claim::WithinGap { policy, .. }, Solution::WithinGap { .. })
        | (Claim::WithinBudget { policy, .. }, Solution::WithinBudget { .. }) => {
            Some(policy) == policy_of(solution)
        }
        (Claim::OverBudget { .. }, Solution::OverBudget { .. })
        | (Claim::Infeasible { .. }, Solution::Infeasible { .. }) => true,
        _ => false,
    }
}

fn some_query(rng: &mut Rng, set: &ProblemSet, goal: Goal, objective: Objective) -> Query {
    let mut query = Query::default();
    (query.goal, query.objective, query.alternatives) = (goal, objective, rng.u8(..3) == 0);
    query.strategy = if rng.u8(..6) == 0 { Strategy::Enumerate } else { Strategy::Learn };
    for (key, _) in set.events().filter(|it| !set.installed().contains(it.0)) {
        match rng.u8(..24) {
            0 | 1 => query.require.insert(key),
            2 => query.forbid.insert(key),
            _ => {}
        }
    }
    query
}

#[test]
fn every_query_about_every_set_has_the_answer_of_the_definition() {
    let (mut feasible, mut tolerant) = (Tally::default(), 0);
    for (seed, set, valid) in sets(120) {
        let rng = &mut Rng::with_seed(seed);
        let budget = valid.iter().map(|it| set.cost(it)).nth(rng.usize(..3)).filter(|_| rng.bool());
        let goals = [
            Goal::Optimum,
            Goal::AllOptima(NonZeroUsize::MAX),
            Goal::Budget(budget.unwrap_or(rng.u64(..8).into())),
            Goal::WithinGap("60".parse().unwrap()),
        ];
        for (goal, objective) in
            goals.iter().flat_map(|&it| [(it, Objective::Total), (it, Objective::Highest)])
        {
            let (query, options) = (some_query(rng, &set, goal, objective), options(rng.u64(..)));
            let answer = set.solve(&query, &options, |_| {}).unwrap();
            let case = format!("seed {seed}, {query:?}: {:?}", answer.outcome);
            assert!(is_right(&set, &valid, &query, &answer.outcome), "{case}");

            let chosen = policy_of(&answer.outcome).into_iter().flat_map(Policy::iter);
            let is_optional =
                |&it: &_| !query.require.contains(it) && !set.installed().contains(it);
            let expected = chosen.filter(is_optional).filter(|_| query.alternatives);
            assert!(expected.eq(answer.alternatives.iter().map(|it| it.event)), "{case}");
            for Alternative { event, solution, .. } in &answer.alternatives {
                let mut query = query.clone();
                query.forbid.insert(*event);
                query.goal = if goal == goals[1] { Goal::Optimum } else { goal };
                assert!(
                    is_right(&set, &valid, &query, solution),
                    "{case}: {event:?}, {solution:?}"
                );
            }

            let Some(certificate) = stored(seed, &answer, &options) else { continue };
            let claims = match verified(seed, &set, &certificate) {
                Claim::WithAlternatives { claim, alternatives, .. } => {
                    [vec![*claim], alternatives].concat()
                }
                claim => vec![claim],
            };
            let others = answer.alternatives.iter().map(|it| &it.solution);
            let solutions: Vec<_> = [&answer.outcome].into_iter().chain(others).collect();
            assert_eq!(claims.len(), solutions.len(), "{case}");
            assert!(
                claims.iter().zip(solutions).all(|it| proves(it.0, it.1)),
                "{case}: {claims:?}"
            );
        }
        feasible.record(Some(!valid.is_empty()));
        tolerant += usize::from(
            set.tolerance() > 0 && valid.iter().all(|it| it.len() > 1) && !valid.is_empty(),
        );
    }
    feasible.require_both_answers();
    assert!(tolerant >= 10, "{tolerant}");
}

#[test]
fn a_check_gives_the_verdict_of_every_model() {
    let (mut tally, mut with_failures) = (Tally::default(), 0);
    for (seed, set, valid) in sets(160) {
        let policy = subsets(&set)
            .filter(|it| it.len() + 2 >= set.events().len())
            .cycle()
            .nth(seed as usize % 16);
        let (policy, options) = (policy.unwrap(), options(seed));
        let answer = set.check(&policy, &options, |_| {}).unwrap();
        assert_eq!(answer.verdicts.len(), set.models().len());
        for (model, verdict) in answer.verdicts.iter().enumerate() {
            match verdict {
                Verdict::Invalid(attack) => {
                    assert!(
                        attack.model() == model && is_attack(&set, &policy, attack),
                        "seed {seed}"
                    );
                    with_failures += attack.failed().len();
                }
                _ => assert!(
                    valid_for(&set, model).unwrap().contains(&set.local(model, &policy)),
                    "seed {seed}"
                ),
            }
        }
        tally.compare(seed, Some(answer.outcome == Verdict::Valid), Some(valid.contains(&policy)));
        if let Some(certificate) = stored(seed, &answer, &options) {
            let claim = if valid.contains(&policy) { Claim::Valid } else { Claim::Invalid };
            assert_eq!(verified(seed, &set, &certificate), claim(policy), "seed {seed}");
        }
    }
    tally.require_both_answers();
    assert!(with_failures >= 10, "{with_failures}");
}

#[test]
fn each_point_of_a_frontier_has_the_answer_of_the_definition() {
    let (query, mut later) = (Query::default(), 0);
    for (seed, set) in testing::seeds(80).filter_map(|seed| Some((seed, some_set(seed)?))) {
        // A place that is marked at the start can have no requirement.
        let Ok(frontier) = set.frontier(3, &query, &certified(), |_| {}) else { continue };
        for FrontierPoint { requirement, answer, .. } in frontier.points {
            let set = set.clone().with_requirement(requirement).unwrap();
            let Some(valid) = valid_policies(&set) else { continue };
            assert!(is_right(&set, &valid, &query, &answer.outcome), "seed {seed}");
            let claim = verified(seed, &set, &answer.certificate.unwrap().unwrap());
            assert!(proves(&claim, &answer.outcome), "seed {seed}");
            later += usize::from(requirement > 1);
        }
    }
    assert!(later >= 20, "{later}");
}

#[test]
fn a_search_that_is_cut_short_keeps_a_valid_policy_and_a_bound() {
    let mut kept = 0;
    for (seed, set, valid) in sets(80) {
        let mut options = options(seed);
        let cancel = options.cancel.clone();
        let cancel = move |it: &Progress| it.best.iter().for_each(|_| cancel.cancel());
        options.progress = Some(std::sync::Arc::new(cancel));
        let outcome = set.solve(&Query::default(), &options, |_| {}).unwrap().outcome;
        if let Solution::Unknown { lower_bound, best, .. } = outcome {
            assert!(valid.contains(&best.unwrap()), "seed {seed}");
            assert!(valid.iter().all(|policy| lower_bound <= set.cost(policy)), "seed {seed}");
            kept += 1;
        }
    }
    assert!(kept >= 5, "{kept}");
}

/// Corridors with the requirement 1, whose events are letters. `a` costs 1, `b` costs 2 and so on.
fn corridors(models: &[(&str, &str)], tolerance: u32) -> ProblemSet {
    let event = |letter: char| Event::new(letter).with_cost(u64::from(letter) - 96);
    let model = |&(name, letters): &(&str, &str)| {
        let mut builder =
            corridor(&letters.chars().map(event).collect::<Vec<_>>(), 1).into_builder();
        builder.tolerate(tolerance);
        (name.to_owned(), builder.build().unwrap())
    };
    ProblemSet::new(models.iter().map(model).collect()).unwrap()
}

#[test]
fn a_certificate_holds_for_its_models_and_its_tolerance_only() {
    let models = [("x/one", "acd"), ("x/two", "bcd")];
    let set = corridors(&models, 1);
    let answer = set.solve(&Query::default(), &certified(), |_| {}).unwrap();
    assert_eq!(policy_of(&answer.outcome), Some(&set.policy(["a", "b", "c"]).unwrap()));
    let text = serde_json::to_value(answer.certificate.unwrap().unwrap()).unwrap();
    let verify = |set: &ProblemSet, change: &dyn Fn(&mut serde_json::Value)| {
        let mut text = text.clone();
        change(&mut text);
        set.verify(&serde_json::from_value(text).unwrap(), &Options::default())
    };
    let unchanged = |set| verify(&set, &|_| {});

    let elsewhere = corridors(&[("two", "bcd"), ("one", "acd")], 0);
    assert!(matches!(unchanged(elsewhere), Ok(Claim::Tolerating { failures: 1, .. })));
    assert!(unchanged(corridors(&models, 2)).is_err());
    assert!(unchanged(corridors(&models[..1], 1)).is_err());
    assert!(unchanged(corridors(&[models[0], models[1], ("three", "e")], 1)).is_err());

    let silent = corridors(&models, 0);
    for tolerance in [0, 2] {
        assert!(verify(&silent, &|it| it["tolerate"] = tolerance.into()).is_err(), "{tolerance}");
    }
    let invariants = |text: &mut serde_json::Value| text["proof"]["optimal"]["invariant"].take();
    for dropped in 0..invariants(&mut text.clone()).as_array().unwrap().len() {
        let drop_one = |text: &mut serde_json::Value| {
            text["proof"]["optimal"]["invariant"].as_array_mut().unwrap().remove(dropped);
        };
        assert!(matches!(verify(&set, &drop_one), Err(Rejection::Invariant(_))), "{dropped}");
    }
    let unpaid =
        |it: &mut serde_json::Value| it["proof"]["optimal"]["invariant"][0]["core"][0] = "d".into();
    assert!(matches!(verify(&set, &unpaid), Err(Rejection::Claim(_))));
}

#[test]
fn an_attack_may_not_name_more_failures_than_are_tolerated() {
    let set = corridors(&[("one", "ab")], 2);
    let answer = set.check(&set.policy(["a", "b"]).unwrap(), &certified(), |_| {}).unwrap();
    let mut text = serde_json::to_value(answer.certificate.unwrap().unwrap()).unwrap();
    assert_eq!(text["proof"]["invalid"]["attack"]["failed"], serde_json::json!(["a", "b"]));
    text["tolerate"] = 1.into();
    let claim = corridors(&[("one", "ab")], 1)
        .verify(&serde_json::from_value(text).unwrap(), &Options::default());
    assert!(matches!(claim, Err(Rejection::Claim(_))), "{claim:?}");
}

#[test]
fn many_failures_among_many_checks_take_few_checks() {
    let events: Vec<_> = (1..=60u64).map(|at| Event::new(format!("e{at}")).with_cost(at)).collect();
    let mut builder = corridor(&events, 1).into_builder();
    builder.tolerate(30);
    let set = ProblemSet::from(builder.build().unwrap());
    let answer = set.solve(&Query::default(), &certified(), |_| {}).unwrap();
    assert_eq!(policy_of(&answer.outcome).map(|it| set.cost(it)), Some((31 * 16).into()));
    verified(0, &set, &answer.certificate.unwrap().unwrap());
}

#[test]
fn models_must_agree_on_an_event_and_do_not_share_a_transition() {
    let model =
        |name: &str, cost: u64| (name.to_owned(), corridor(&[Event::new("a").with_cost(cost)], 1));
    let error =
        ProblemSet::new(vec![model("one", 1), model("two", 1), model("three", 2)]).unwrap_err();
    assert_eq!(error.to_string(), r#""one" and "three" give the event "a" different terms"#);

    let split = [model("x/one", 1), model("x/two", 2), model("y/two", 3)];
    let set =
        ProblemSet::new(split.map(|it| (it.0, it.1.per_transition().unwrap())).into()).unwrap();
    assert!(set.events().map(|it| &it.1.name).eq(["one:a", "x/two:a", "y/two:a"]));
    assert_eq!(set.cost(&set.policy(["a"]).unwrap()), 6.into());
}
