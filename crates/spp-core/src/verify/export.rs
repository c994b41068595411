//! The 0-1 problem behind a lower bound, as text that any MILP solver reads.

use super::claim::Rejection;
use super::{resolve, rows};
use crate::certificate::Proof;
use crate::plain::Lowering;
use crate::watch::Watch;
use crate::{Certificate, Options, Problem};

/// Some solvers refuse long lines.
const TERMS_IN_A_LINE: usize = 6;

impl Certificate {
    /// The 0-1 problem of this certificate's attacks, in LP format. `None` unless it proves a
    /// lower bound on the cost.
    ///
    /// Every valid policy is a solution, so the problem's optimum is a lower bound on their cost.
    /// The variable `xN` is the event with index `N`, and a comment gives its name. The attacks
    /// are replayed, and nothing else is checked.
    pub fn to_lp(&self, problem: &Problem) -> Result<Option<String>, Rejection> {
        let (scope, bound, claim) = match &self.proof {
            Proof::Optimal { scope, bound, cost, .. } => (scope, bound, format!("is {cost}")),
            Proof::OverBudget { scope, bound, budget } => {
                (scope, bound, format!("is above {budget}"))
            }
            Proof::WithinGap { scope, bound, lower_bound, .. } => {
                (scope, bound, format!("is at least {lower_bound}"))
            }
            _ => return Ok(None),
        };
        let problem = &*Lowering::new(problem)?.plain;
        let (require, forbid) = resolve::scope(problem, scope)?;
        let rows = Watch::run(&Options::default(), |watch| {
            rows::of_attacks(problem, &require, &forbid, &bound.attacks, watch)
        })?;
        let events = || problem.events().map(|(key, event)| (key.index(), event));

        let mut lines = vec![format!("\\ spp claims that the optimum {claim}")];
        lines.extend(events().map(|(at, event)| format!("\\ x{at} is {:?}", event.name)));
        lines.push("Minimize".into());
        lines.push(format!(" cost: {}", sum(events().map(|(at, event)| (at, event.cost)))));
        lines.push("Subject To".into());
        for (number, row) in rows.iter().enumerate() {
            lines.push(format!(
                " attack{number}: {} >= {}",
                sum(row.terms.iter().copied()),
                row.least
            ));
        }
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

/// The format has no empty sum, so that is written as `0 x0`.
fn sum(terms: impl Iterator<Item = (usize, impl std::fmt::Display)>) -> String {
    let terms: Vec<String> = terms.map(|(at, factor)| format!("{factor} x{at}")).collect();
    let lines: Vec<String> = terms.chunks(TERMS_IN_A_LINE).map(|line| line.join(" + ")).collect();
    if lines.is_empty() { "0 x0".into() } else { lines.join("\n   + ") }
}
