//! Answers a query by one or more searches, which share all that they learn.

use super::certify::{Solved, certify};
use super::highest;
use super::knowledge::{Knowledge, Lessons};
use super::optima::{list_optima, without_superfluous};
use super::search::{Aim, Search};
use super::strategy::find_policy;
use crate::watch::Watch;
use crate::{
    Alternative, Answer, Certificate, Cost, EventId, Goal, ModelError, Objective, Options, Policy,
    ProblemSet, Query, Solution, Stop, oracle,
};

/// Answers the query, and shows the answer to `on_answer` before any work on its certificate.
///
/// It starts from the `lessons`, and replaces them with all that it knows at the end.
pub(crate) fn solve(
    problems: &ProblemSet,
    query: &Query,
    lessons: &mut Lessons,
    options: &Options,
    on_answer: impl FnOnce(&Answer<Solution>) + Send,
) -> Result<Answer<Solution>, ModelError> {
    problems.allows_scope(&query.require, &query.forbid)?;
    let query = Query { require: query.require.union(problems.installed()), ..query.clone() };
    Watch::run(options, |watch| {
        let lowerings = oracle::lower(problems)?;
        let oracle = oracle::of_set(problems, &lowerings, watch);
        let knowledge = Knowledge::new(problems, &lowerings, &*oracle, watch);
        let main = match knowledge.inherit(std::mem::take(lessons)) {
            Ok(()) => solve_query(&knowledge, query, None),
            Err(reason) => {
                let solution = Solution::Unknown { reason, lower_bound: Cost::ZERO, best: None };
                Solved { query, ceiling: None, solution, proved: None }
            }
        };
        let unreachable = oracle.unreachable_secrets();
        let others = alternatives(&knowledge, &main);

        let mut answer = Answer::new(main.solution.clone(), knowledge.statistics(), unreachable);
        let alternative = |(event, it): &(_, Solved)| Alternative {
            event: *event,
            solution: it.solution.clone(),
        };
        answer.alternatives = others.iter().map(alternative).collect();
        on_answer(&answer);
        answer.certificate = options.certify.then(|| {
            let others = others.iter().map(|other| certify(&knowledge, &other.1));
            let certificate = certify(&knowledge, &main)?;
            Ok(Certificate { alternatives: others.collect::<Result<_, _>>()?, ..certificate })
        });
        *lessons = knowledge.bequeath();
        Ok(answer)
    })
}

/// For each event that the main answer has chosen, the answer without it.
fn alternatives(knowledge: &Knowledge, main: &Solved) -> Vec<(EventId, Solved)> {
    let (policy, lower_bound) = match &main.solution {
        _ if !main.query.alternatives => return Vec::new(),
        Solution::Optimal { policy, .. } => (policy, knowledge.problems.cost(policy)),
        Solution::WithinGap { policy, lower_bound }
        | Solution::WithinBudget { policy, lower_bound } => (policy, *lower_bound),
        _ => return Vec::new(),
    };
    let without = |event| {
        let mut query = main.query.clone();
        query.forbid.insert(event);
        if let Goal::AllOptima(_) = query.goal {
            query.goal = Goal::Optimum;
        }
        // Fewer policies cost no less, unless the ceiling rises.
        let lower_bound = if main.ceiling.is_none() { lower_bound } else { Cost::ZERO };
        (event, solve_query(knowledge, query, Some(lower_bound)))
    };
    policy.without(&main.query.require).iter().map(without).collect()
}

/// The caller hears of its progress, unless it is an alternative. That comes with a lower bound.
fn solve_query(knowledge: &Knowledge, query: Query, lower_bound: Option<Cost>) -> Solved {
    let ceiling = match query.objective {
        Objective::Total => None,
        Objective::Highest => match highest::lowest_ceiling(knowledge, &query) {
            Ok(ceiling) => Some(ceiling),
            Err(solution) => return Solved { query, ceiling: None, solution, proved: None },
        },
    };
    let aim = match query.goal {
        Goal::Budget(budget) => Aim::Budget(budget),
        Goal::WithinGap(gap) => Aim::WithinGap(gap),
        Goal::Optimum | Goal::AllOptima(_) => Aim::Optimum,
    };
    let forbid = ceiling.as_ref().map_or(&query.forbid, |ceiling| &ceiling.forbid);
    let mut search = Search::new(knowledge, &query.require, forbid, aim);
    match lower_bound {
        Some(lower_bound) => search.raise_lower_bound_to(lower_bound),
        None => search = search.reported(),
    }
    let mut solution = solution(&search, &query, forbid).unwrap_or_else(|reason| {
        Solution::Unknown { reason, lower_bound: search.lower_bound(), best: search.best() }
    });
    if let (Some(ceiling), Solution::WithinBudget { lower_bound, .. }) = (&ceiling, &mut solution)
        && ceiling.forbid != query.forbid
    {
        // Policies above the ceiling may cost less.
        *lower_bound = knowledge.problems.cost(&query.require);
    }
    let proved = search.into_proof();
    Solved { query, ceiling, solution, proved }
}

fn solution(search: &Search, query: &Query, forbid: &Policy) -> Result<Solution, Stop> {
    let Knowledge { problems, oracle, .. } = search.knowledge;
    let Some(mut policy) = find_policy(search, query.strategy)? else {
        if let Some(budget) = search.budget() {
            search.raise_lower_bound_to(search.variables.next_above(budget));
        }
        return match (search.obstacle()?, search.budget()) {
            (Some(lesson), _) => Ok(Solution::Infeasible {
                attack: oracle.attack(&lesson, &search.variables.full())?,
            }),
            (None, Some(_)) => Ok(Solution::OverBudget { lower_bound: search.lower_bound() }),
            (None, None) => Err(Stop::fault("the lessons rule out a valid policy")),
        };
    };
    if let Aim::Optimum = search.aim {
        search.raise_lower_bound_to(problems.cost(&policy));
    }
    let tidied = without_superfluous(search, &mut policy, &query.require);
    let lower_bound = search.lower_bound();
    // A budget or a gap is met whether or not there was time to tidy the policy.
    match (search.aim, tidied) {
        (Aim::Optimum, Err(reason)) | (_, Err(reason @ Stop::Fault)) => Err(reason),
        (Aim::Budget(_), _) => Ok(Solution::WithinBudget { policy, lower_bound }),
        _ if tidied.is_err() || lower_bound < problems.cost(&policy) => {
            Ok(Solution::WithinGap { policy, lower_bound })
        }
        _ => {
            let Goal::AllOptima(cap) = query.goal else {
                return Ok(Solution::Optimal { policy, all: None });
            };
            let query = Query { forbid: forbid.clone(), ..query.clone() };
            let all = list_optima(search.knowledge, &query, &policy, cap.get())?;
            Ok(Solution::Optimal { policy, all: Some(all) })
        }
    }
}
