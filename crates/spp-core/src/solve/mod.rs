//! Finds the cheapest valid policy.

mod automaton;
mod certify;
mod enumerate;
mod judge;
mod ledger;
mod optima;
mod rounds;
mod space;

use std::num::NonZeroUsize;

use self::automaton::Automaton;
use self::ledger::Ledger;
use self::space::Space;
use crate::watch::Watch;
use crate::{Answer, Attack, Cost, ModelError, Options, Policy, Problem, Solution, Stop};

/// How candidate policies are chosen. The status and the cost do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Turns each attack into a constraint, and checks the cheapest policies that meet them all.
    #[default]
    Learn,
    /// Checks policies in order of cost. The plain reference, for a few events.
    Enumerate,
}

/// What to find.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// One optimal policy.
    #[default]
    Optimum,
    /// Every optimal policy that has no superfluous event, up to this many.
    AllOptima(NonZeroUsize),
    /// Any valid policy that costs at most this.
    Budget(Cost),
}

/// A question for [`solve`]. The default asks for one optimal policy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// What to find.
    pub goal: Goal,
    /// How to look for it.
    pub strategy: Strategy,
    /// Events that every policy must have. Their costs count.
    pub require: Policy,
    /// Events that no policy may have.
    pub forbid: Policy,
}

/// Finds a cheapest valid policy, or answers the budget question.
///
/// It fails if the query names an event of another problem, or both requires and forbids one.
pub fn solve(
    problem: &Problem,
    query: &Query,
    options: &Options,
) -> Result<Answer<Solution>, ModelError> {
    problem.owns_policy(&query.require)?;
    problem.owns_policy(&query.forbid)?;
    if let Some(event) = query.require.iter().find(|&event| query.forbid.contains(event)) {
        return Err(ModelError::RequiredAndForbidden(problem.event(event).name.clone()));
    }
    Ok(Watch::run(options, |watch| {
        let space = Space::new(problem, &query.require, &query.forbid);
        let automaton = Automaton::new(problem, watch);
        let mut ledger = Ledger::new(problem, automaton.as_ref(), watch);
        ledger.raise(space.base_cost);
        let outcome = answer(&mut ledger, &space, query).unwrap_or_else(|reason| {
            let (lower_bound, best) = (ledger.progress.lower_bound, ledger.progress.best.clone());
            Solution::Unknown { reason, lower_bound, best }
        });
        let certificate =
            options.certify.then(|| certify::certify(&ledger, &space, query, &outcome));
        Answer { outcome, certificate, statistics: ledger.progress.statistics }
    }))
}

fn answer(ledger: &mut Ledger, space: &Space, query: &Query) -> Result<Solution, Stop> {
    let budget = if let Goal::Budget(budget) = query.goal { Some(budget) } else { None };
    let Some(policy) = search(ledger, space, query.strategy, budget)? else {
        if let Some(budget) = budget {
            ledger.raise(space.next_above(budget));
        }
        return Ok(match attack_on(ledger, &space.full())? {
            Some(attack) => Solution::Infeasible { attack },
            None => Solution::OverBudget { lower_bound: ledger.progress.lower_bound },
        });
    };
    if budget.is_some() {
        // The question is answered, whether or not there is time to tidy the policy.
        let policy = optima::trim(ledger, policy.clone(), &query.require).unwrap_or(policy);
        return Ok(Solution::WithinBudget { policy, lower_bound: ledger.progress.lower_bound });
    }
    ledger.raise(ledger.problem.cost(&policy));
    let policy = optima::trim(ledger, policy, &query.require)?;
    let all = match query.goal {
        Goal::AllOptima(cap) => Some(optima::list(ledger, query, &policy, cap.get())?),
        _ => None,
    };
    Ok(Solution::Optimal { policy, all })
}

/// A cheapest valid policy of the space, or with a budget any that fits it. The searches that
/// this calls may take it that the budget covers the space's base.
fn search(
    ledger: &mut Ledger,
    space: &Space,
    strategy: Strategy,
    budget: Option<Cost>,
) -> Result<Option<Policy>, Stop> {
    ledger.watch.poll()?;
    match (strategy, ledger.automaton) {
        _ if budget.is_some_and(|budget| budget < space.base_cost) => Ok(None),
        (Strategy::Enumerate, _) => enumerate::search(ledger, space, budget),
        (Strategy::Learn, Some(graph)) => automaton::search(ledger, graph, space, budget),
        (Strategy::Learn, None) => rounds::search(ledger, space, budget),
    }
}

fn attack_on(ledger: &mut Ledger, policy: &Policy) -> Result<Option<Attack>, Stop> {
    if ledger.is_valid(policy)? {
        return Ok(None);
    }
    let lessons = ledger.lessons.iter().filter(|lesson| lesson.defeats(policy));
    let mut attacks = lessons.map(|lesson| &lesson.attack);
    Ok(attacks
        .find_map(|it| Attack::replay(ledger.problem, policy, it.run().clone(), it.secret()).ok()))
}
