//! The 0-1 problem behind a lower bound, as text that any MILP solver reads.

use super::claim::Rejection;
use super::models::Models;
use super::rows::{self, Row};
use super::tables;
use crate::certificate::Proof;
use crate::forest::{Forests, Kind, Node, Part};
use crate::watch::Watch;
use crate::{Certificate, Options, Problem, ProblemSet};

/// Some solvers refuse long lines.
const TERMS_IN_A_LINE: usize = 6;
/// Solvers refuse large coefficients, and drop tiny ones. A row is scaled down by a power of ten
/// until its numbers have no more digits than this before the point.
const MOST_DIGITS: u32 = 11;

impl Certificate {
    /// The 0-1 problem of this certificate's attacks and formulas, in LP format. `None` unless it proves a
    /// lower bound on the cost.
    ///
    /// Every valid policy is a solution, so the problem's optimum is a lower bound on their cost.
    /// The variable `xN` is the event with index `N`, and a comment gives its name. The attacks
    /// are replayed, and nothing else is checked.
    pub fn to_lp(&self, problem: &Problem) -> Result<Option<String>, Rejection> {
        ProblemSet::from(problem.clone()).to_lp(self)
    }
}

impl ProblemSet {
    /// [`Certificate::to_lp`] for a certificate about all the models.
    pub fn to_lp(&self, certificate: &Certificate) -> Result<Option<String>, Rejection> {
        let (scope, bound, claim) = match &certificate.proof {
            Proof::Optimal { scope, bound, cost, .. } => (scope, bound, format!("is {cost}")),
            Proof::OverBudget { scope, bound, budget } => {
                (scope, bound, format!("is above {budget}"))
            }
            Proof::WithinGap { scope, bound, lower_bound, .. } => {
                (scope, bound, format!("is at least {lower_bound}"))
            }
            _ => return Ok(None),
        };
        let (require, forbid, rows, forests) = Watch::run(&Options::default(), |watch| {
            let models = Models::new(self, certificate, watch)?;
            let (require, forbid) = models.scope(scope)?;
            let rows = rows::of_attacks(&models, &require, &forbid, &bound.attacks)?;
            let forests = |it| tables::forests(&models, [&require, &forbid], &bound.attacks, it);
            let forests = bound.tables.as_ref().map(forests).transpose()?;
            Ok::<_, Rejection>((require, forbid, rows, forests))
        })?;
        let events = || self.events().map(|(key, event)| (key.index(), event));

        let mut lines = vec![format!("\\ spp claims that the optimum {claim}")];
        lines.extend(events().map(|(at, event)| format!("\\ x{at} is {:?}", event.name)));
        lines.push("Minimize".into());
        lines.push(format!(" cost: {}", sum(events().map(|(at, event)| (at, event.cost)))));
        lines.push("Subject To".into());
        lines.extend(
            rows.iter().zip(0..).map(|(row, at)| format!(" attack{at}: {}", inequality(row))),
        );
        lines.extend(forests.into_iter().flat_map(levels));
        for (word, events, value) in [("require", &require, 1), ("forbid", &forbid, 0)] {
            lines.extend(
                events.iter().map(|key| format!(" {word}{0}: x{0} = {value}", key.index())),
            );
        }
        lines.push("Binary".into());
        lines.extend((0..events().len().max(1)).map(|at| format!(" x{at}")));
        lines.push("End\n".into());
        Ok(Some(lines.join("\n")))
    }
}

/// The rows that keep a variable `yN` at most at the level of each node.
fn levels(forests: Forests) -> Vec<String> {
    let Some(parts) = forests.parts else { return vec![" impossible: 0 x0 >= 1".into()] };
    let (mut rows, mut first) = (Vec::new(), 0);
    for Part { forest, .. } in parts {
        for (&Node { kind, floor, cap }, at) in forest.nodes.iter().zip(first..) {
            match kind {
                Kind::Free => {}
                Kind::Check { event, .. } => {
                    rows.push(format!(" {cap} x{} - y{at} >= 0", event.index()))
                }
                Kind::Sum(a, b) => {
                    rows.push(format!(" y{} + y{} - y{at} >= 0", first + a, first + b))
                }
                Kind::Min(a, b) => {
                    rows.extend([a, b].map(|it| format!(" y{} - y{at} >= 0", first + it)))
                }
                Kind::Use(shared) => rows.push(format!(" y{} - y{at} >= 0", first + shared)),
            }
            rows.push(format!(" y{at} <= {cap}"));
            rows.extend((floor > 0).then(|| format!(" y{at} >= {floor}")));
        }
        first += forest.nodes.len() as u32;
    }
    rows
}

/// No coefficient of a row is above its right-hand side.
fn inequality(row: &Row) -> String {
    let number = |whole: u64| match (row.least.max(1).ilog10() + 1).saturating_sub(MOST_DIGITS) {
        0 => whole.to_string(),
        shift => format!("{whole}e-{shift}"),
    };
    format!(
        "{} >= {}",
        sum(row.terms.iter().map(|term| (term.0, number(term.1)))),
        number(row.least)
    )
}

/// The format has no empty sum, so that is written as `0 x0`.
fn sum(terms: impl Iterator<Item = (usize, impl std::fmt::Display)>) -> String {
    let terms: Vec<String> = terms.map(|(at, factor)| format!("{factor} x{at}")).collect();
    let lines: Vec<String> = terms.chunks(TERMS_IN_A_LINE).map(|line| line.join(" + ")).collect();
    if lines.is_empty() { "0 x0".into() } else { lines.join("\n   + ") }
}
