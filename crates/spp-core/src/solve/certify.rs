//! Assembles the proof of a solution.

use super::blocks;
use super::highest::Ceiling;
use super::knowledge::{Cursor, Knowledge};
use super::search::{Aim, Proved, Search};
use super::variables::Variables;
use crate::certificate::bound::LowerBound;
use crate::certificate::{Highest, NamedAttack, Proof, Protections, Scope};
use crate::lagrange::Halt;
use crate::oracle::{Effort, Finding, Lesson};
use crate::zero_one::{Bounds, Reply, Request, Solver, Tree};
use crate::{Certificate, Cost, Goal, Policy, Query, Solution, Stop};

/// A solution with what its certificate needs.
pub(super) struct Solved {
    pub query: Query,
    /// For [`Objective::Highest`](crate::Objective::Highest).
    pub ceiling: Option<Ceiling>,
    pub solution: Solution,
    pub proved: Option<Proved>,
}

pub(super) fn certify(knowledge: &Knowledge, solved: &Solved) -> Result<Certificate, Stop> {
    let (Knowledge { problems, oracle, .. }, Solved { query, ceiling, solution, proved }) =
        (knowledge, solved);
    let forbid = ceiling.as_ref().map_or(&query.forbid, |ceiling| &ceiling.forbid);
    let variables = &Variables::new(problems, &query.require, forbid);
    let names = |policy: &Policy| problems.names(policy);
    let scope = Scope { require: names(&query.require), forbid: names(forbid) };
    let budget = if let Goal::Budget(budget) = query.goal { budget } else { Cost::ZERO };
    let prove = |policy| oracle.prove(policy).map(Protections);
    let none_within = |at_most: Option<u128>| match (at_most, proved) {
        (None, _) => Ok(LowerBound::default()),
        (Some(at_most), Some(proved)) if proved.units > at_most => Ok(proved.proof.clone()),
        (Some(at_most), _) => lower_bound(knowledge, variables, at_most),
    };
    let none_below = |least| none_within(variables.spare(least).and_then(|it| it.checked_sub(1)));
    let proof = match solution {
        Solution::Unknown { reason, .. } => return Err(*reason),
        Solution::Infeasible { attack } => Proof::Infeasible {
            forbid: names(&query.forbid),
            attack: NamedAttack::of(problems.model(attack.model()), attack),
        },
        Solution::WithinBudget { policy, .. } => {
            Proof::WithinBudget { scope, budget, policy: names(policy), invariant: prove(policy)? }
        }
        Solution::WithinGap { policy, lower_bound } => Proof::WithinGap {
            scope,
            policy: names(policy),
            cost: problems.cost(policy),
            lower_bound: *lower_bound,
            invariant: prove(policy)?,
            bound: none_below(*lower_bound)?,
        },
        Solution::OverBudget { .. } => {
            Proof::OverBudget { scope, budget, bound: none_within(variables.spare(budget))? }
        }
        Solution::Optimal { policy, .. } => {
            let cost = problems.cost(policy);
            let (invariant, bound) = rayon::join(|| prove(policy), || none_below(cost));
            let (policy, invariant, bound) = (names(policy), invariant?, bound?);
            Proof::Optimal { scope, policy, cost, invariant, bound }
        }
    };
    let ceiling = ceiling.as_ref().filter(|_| matches!(proof, Proof::Optimal { .. }));
    let highest = ceiling.map(|ceiling| Highest {
        forbid: names(&query.forbid),
        attack: ceiling.obstacle.as_ref().map(|lesson| oracle.name(lesson)),
    });
    Ok(Certificate { highest, ..Certificate::about(problems, proof) })
}

/// Searches again, with a log, for a valid policy whose variables cost `at_most`. There is none.
fn lower_bound(
    knowledge: &Knowledge,
    variables: &Variables,
    at_most: u128,
) -> Result<LowerBound, Stop> {
    if blocks::suits(knowledge) {
        let budget = Aim::Budget(variables.cost(at_most));
        let search = Search::new(knowledge, &variables.base, &variables.forbidden(), budget);
        if let Err(Halt::Stopped(stop)) = blocks::find_policy(&search) {
            return Err(stop);
        } else if let Some(proved) = search.into_proof().filter(|it| it.units > at_most) {
            return Ok(proved.proof);
        }
    }
    let Knowledge { problems, oracle, watch, .. } = knowledge;
    let mut solver = Solver::recording(&variables.costs, watch);
    let constraints = knowledge.constraints(variables, &mut Cursor::default());
    let first_tag = constraints.len();
    solver.add(constraints);
    let mut minimisation = solver.minimise(Bounds::any_within(at_most));
    let unkept = relearn(minimisation.whole(), knowledge, variables, first_tag)?;
    if minimisation.into_incumbent().is_some() {
        return Err(Stop::fault("the lessons do not prove the lower bound"));
    }
    let refutation = solver.into_refutation();
    let attack = |&tag: &usize| match tag.checked_sub(first_tag) {
        Some(at) => Some(oracle.name(unkept.get(at)?)),
        None => Some(oracle.name(&knowledge.lesson(tag)?)),
    };
    Ok(LowerBound {
        events: variables.events.iter().map(|&event| problems.event(event).name.clone()).collect(),
        attacks: refutation.given.iter().filter_map(attack).collect(),
        derived: refutation.derived,
        steps: refutation.steps,
        tables: None,
    })
}

/// Takes a tree to its end, and asks the oracle for the lessons that the search did not keep, or did
/// not need since it was given its bound. Their tags count from `first_tag`.
fn relearn(
    mut tree: Tree,
    Knowledge { oracle, .. }: &Knowledge,
    variables: &Variables,
    first_tag: usize,
) -> Result<Vec<Lesson>, Stop> {
    let (mut lessons, mut reply) = (Vec::new(), Reply::default());
    while let Some(request) = tree.resume(reply)? {
        reply = Reply::default();
        let before = lessons.len();
        match request {
            Request::Check(choice) => {
                match oracle.check(&variables.policy(&choice), Effort::alone(u64::MAX))? {
                    Finding::Attacked(found) => lessons.extend(found),
                    Finding::Valid | Finding::Undecided(_) => reply.choice = Some(choice),
                }
            }
            Request::Separate(point) if oracle.is_cheap() => {
                lessons.extend(oracle.separate(&variables.shares(&point), Effort::alone(0))?)
            }
            Request::Separate(_) | Request::Guess { .. } | Request::News { .. } => {}
        }
        let tagged = lessons[before..].iter().zip(first_tag + before..);
        reply.constraints = tagged.map(|(it, tag)| variables.constraint(&it.demand, tag)).collect();
    }
    Ok(lessons)
}
