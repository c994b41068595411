//! The reply to `solve`.

use std::io::{self, Write};

use serde::Serialize;
use spp_core::{Alternative, Cost, Goal, Objective, Policy, ProblemSet, Query, Solution, Stop};

use super::policy::{self, Bounds, OptimaSection, PolicySection};
use super::run::AttackSection;
use crate::answer::policy_of;
use crate::print::json::{Array, Exact, Object};
use crate::print::reply::{Reply, Section};
use crate::print::table::{Align, Table, TextOut};
use crate::{Problem, Status};

pub fn of_solution<'a>(
    problem: &'a Problem,
    query: &'a Query,
    solution: &'a Solution,
    alternatives: &'a [Alternative],
) -> Reply<'a> {
    let set = problem.set();
    let scope = models(set) + &policy::scope(set, &query.require, &query.forbid);
    let budget = if let Goal::Budget(budget) = query.goal { Some(budget) } else { None };
    let most = budget.unwrap_or_default();
    let headline = |sentence: String| Reply::new(Status::of_solution(solution), sentence);
    let mut reply = match solution {
        Solution::Optimal { policy, all, .. } => {
            let reply = optimal(problem, query, policy, &scope);
            all.iter().fold(reply, |reply, optima| reply.with(OptimaSection { set, optima }))
        }
        Solution::WithinBudget { policy, lower_bound, .. } => headline(format!(
            "this valid policy{scope} fits the budget of {most}"
        ))
        .and(bounded(problem, query, policy, *lower_bound)),
        Solution::WithinGap { policy, lower_bound, .. } => {
            let bounds = Bounds { lower: *lower_bound, upper: Some(set.cost(policy)) };
            headline(format!("this valid policy{scope} is near the optimum: {bounds}"))
                .and(bounded(problem, query, policy, *lower_bound))
        }
        Solution::OverBudget { lower_bound, .. } => {
            headline(format!("no valid policy{scope} fits the budget of {most}"))
                .field("lower_bound", Exact(*lower_bound))
                .line(format!("  a valid policy costs at least {lower_bound}"))
        }
        Solution::Infeasible { attack, .. } => headline(policy::attack_on_all(&query.forbid))
            .with(AttackSection::new(problem, &policy::all_but(set, &query.forbid), attack)),
        Solution::Unknown { reason, lower_bound, best, .. } => {
            unknown(problem, query, *reason, *lower_bound, best.as_ref())
        }
        _ => headline("this spp cannot state the answer".into()),
    };
    if let Some(policy) = policy_of(solution).filter(|_| query.alternatives) {
        let is_optimal = matches!(solution, Solution::Optimal { .. });
        reply = reply.with(AlternativesSection { set, query, policy, is_optimal, alternatives });
    }
    budget.into_iter().fold(reply, |reply, budget| reply.field("budget", Exact(budget)))
}

/// The words that follow "policy" when it serves several models.
fn models(set: &ProblemSet) -> String {
    match set.models().len() {
        1 => String::new(),
        many => format!(" for the {many} models"),
    }
}

fn optimal<'a>(problem: &'a Problem, query: &Query, policy: &'a Policy, scope: &str) -> Reply<'a> {
    let (cost, highest) = (problem.set().cost(policy), problem.set().highest_cost(policy));
    let sentence = match query.objective {
        Objective::Highest => format!(
            "a valid policy{scope} needs no check dearer than {highest}, and then costs {cost}"
        ),
        _ => format!("the cheapest valid policy{scope} costs {cost}"),
    };
    let reply = Reply::new(Status::Optimal, sentence).and(bounded(problem, query, policy, cost));
    match problem.is_relaxed() && cost > Cost::ZERO {
        true => reply.line("  it is valid under the true arcs too, where a cheaper one may do"),
        false => reply,
    }
}

/// A search that was cut short, with the best policy that it proved valid.
pub fn unknown<'a>(
    problem: &'a Problem,
    query: &Query,
    stop: Stop,
    lower: Cost,
    best: Option<&'a Policy>,
) -> Reply<'a> {
    let Some(policy) = best else { return unknown_without_policy(stop, lower) };
    let bounds = Bounds { lower, upper: Some(problem.set().cost(policy)) }.to_string();
    (Reply::unknown(stop).recap(&bounds))
        .line("  this is the best policy that was proved valid:")
        .and(bounded(problem, query, policy, lower))
        .line(format!("  {bounds}"))
}

/// A search that was cut short before it proved a policy valid.
pub fn unknown_without_policy(stop: Stop, lower: Cost) -> Reply<'static> {
    let bounds = Bounds { lower, upper: None }.to_string();
    Reply::unknown(stop)
        .recap(&bounds)
        .field("lower_bound", Exact(lower))
        .line(format!("  {bounds}"))
}

/// A valid policy, and how far it may be from the optimum.
fn bounded<'a>(problem: &'a Problem, query: &Query, policy: &'a Policy, lower: Cost) -> Reply<'a> {
    let mut reply = Reply::default().with(PolicySection { problem, policy });
    if query.objective == Objective::Highest {
        reply = reply.field("highest_cost", Exact(problem.set().highest_cost(policy)));
    }
    let bounds = Bounds { lower, upper: Some(problem.set().cost(policy)) };
    reply.field("lower_bound", Exact(lower)).field("gap", bounds.gap())
}

/// A solution as one entry of a list.
#[derive(Serialize)]
pub struct SolutionFields<'a> {
    pub status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub highest_cost: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy: Option<Vec<&'a str>>,
}

impl<'a> SolutionFields<'a> {
    pub fn new(set: &'a ProblemSet, query: &Query, solution: &Solution) -> Self {
        let policy = policy_of(solution);
        let highest = policy.filter(|_| query.objective == Objective::Highest);
        let lower_bound = match solution {
            Solution::WithinGap { lower_bound, .. }
            | Solution::WithinBudget { lower_bound, .. }
            | Solution::OverBudget { lower_bound, .. }
            | Solution::Unknown { lower_bound, .. } => Some(Exact(*lower_bound)),
            _ => None,
        };
        SolutionFields {
            status: Status::of_solution(solution).word(),
            cost: policy.map(|policy| Exact(set.cost(policy))),
            highest_cost: highest.map(|policy| Exact(set.highest_cost(policy))),
            lower_bound,
            policy: policy.map(|policy| policy::names(set, policy)),
        }
    }
}

/// A cost in a table's cell.
pub fn cell(cost: Option<Exact>) -> String {
    cost.map(|cost| cost.0.to_string()).unwrap_or_default()
}

/// The best answer without each check of a policy: the field `alternatives`.
pub struct AlternativesSection<'a> {
    pub set: &'a ProblemSet,
    pub query: &'a Query,
    pub policy: &'a Policy,
    pub is_optimal: bool,
    pub alternatives: &'a [Alternative],
}

#[derive(Serialize)]
struct AlternativeFields<'a> {
    event: &'a str,
    #[serde(flatten)]
    solution: SolutionFields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    break_even: Option<Exact>,
}

impl<'a> AlternativesSection<'a> {
    /// The cost of the event at which the best policy without it is as cheap as this one.
    pub fn break_even(&self, alternative: &Alternative) -> Option<Cost> {
        let Solution::Optimal { policy: other, .. } = &alternative.solution else { return None };
        let rest: Policy = self.policy.iter().filter(|&key| key != alternative.event).collect();
        let is_by_sum = self.is_optimal && self.query.objective == Objective::Total;
        self.set.cost(other).checked_sub(self.set.cost(&rest)).filter(|_| is_by_sum)
    }

    /// How the alternative differs from the policy, as in `+otp, -login`.
    pub fn change(&self, alternative: &Alternative) -> String {
        let Some(other) = policy_of(&alternative.solution) else { return String::new() };
        let only_in = |a: &'_ Policy, b: &'_ Policy, sign: char| -> Vec<String> {
            let keys = a.iter().filter(|&key| !b.contains(key) && key != alternative.event);
            keys.map(|key| format!("{sign}{}", self.set.event(key).name)).collect()
        };
        [only_in(other, self.policy, '+'), only_in(self.policy, other, '-')].concat().join(", ")
    }

    fn fields(&self, alternative: &Alternative) -> AlternativeFields<'a> {
        AlternativeFields {
            event: &self.set.event(alternative.event).name,
            solution: SolutionFields::new(self.set, self.query, &alternative.solution),
            break_even: self.break_even(alternative).map(Exact),
        }
    }
}

impl Section for AlternativesSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("alternatives", &Array(self.alternatives.iter().map(|it| self.fields(it))))
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        if self.alternatives.is_empty() {
            return Ok(());
        }
        let rows = self.alternatives.iter().map(|alternative| {
            let AlternativeFields { event, solution, break_even } = self.fields(alternative);
            let [cost, lower, even] = [solution.cost, solution.lower_bound, break_even].map(cell);
            [event.into(), solution.status.into(), cost, lower, even, self.change(alternative)]
        });
        writeln!(out, "\nthe best policy without each check:")?;
        let table = Table::new([
            ("without", Align::Left),
            ("status", Align::Left),
            ("cost", Align::Right),
            ("lower bound", Align::Right),
            ("check is worth", Align::Right),
            ("other changes", Align::Left),
        ]);
        table.write(out, rows)
    }
}
