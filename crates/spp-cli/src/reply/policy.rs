//! Policies in a reply.

use std::io::{self, Write};

use spp_core::{Counting, Optima, Policy, Problem};

use super::Part;
use super::json::{Array, Exact, Object};
use super::text::{Align, Safe, Table};

pub fn names<'a>(problem: &'a Problem, policy: &Policy) -> Vec<&'a str> {
    policy.iter().map(|event| problem.event(event).name.as_str()).collect()
}

/// `{login, otp}`.
pub fn braced(problem: &Problem, policy: &Policy) -> String {
    format!("{{{}}}", names(problem, policy).join(", "))
}

/// The words that follow "policy" when `--require` or `--forbid` narrow a claim.
pub fn scope(problem: &Problem, require: &Policy, forbid: &Policy) -> String {
    let (with, without) = (braced(problem, require), braced(problem, forbid));
    match (require.is_empty(), forbid.is_empty()) {
        (true, true) => String::new(),
        (false, true) => format!(" with {with}"),
        (true, false) => format!(" without {without}"),
        (false, false) => format!(" with {with} and without {without}"),
    }
}

/// A policy with each event's cost and the total: the fields `policy` and `cost`.
pub struct Priced {
    pub problem: &'static Problem,
    pub policy: Policy,
}

impl Part for Priced {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        object.field("policy", &names(self.problem, &self.policy))?;
        object.field("cost", &Exact(self.problem.cost(&self.policy)))
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.policy.is_empty() {
            return writeln!(out, "  the policy is empty: no event has a check");
        }
        let mut table = Table::new([
            ("event", Align::Left),
            ("cost", Align::Right),
            ("clearance", Align::Right),
            ("counting", Align::Left),
        ]);
        for event in self.policy.iter().map(|key| self.problem.event(key)) {
            let counting =
                if event.counting == Counting::Indicator { "indicator" } else { "Parikh" };
            table.row([&event.name, &event.cost, &event.clearance, &counting]);
        }
        table.row([&"total", &self.problem.cost(&self.policy), &"", &""]);
        table.write(out)
    }
}

/// The optimal policies: the fields `policies` and `policies_complete`.
pub struct Listed {
    pub problem: &'static Problem,
    pub optima: Optima,
}

impl Part for Listed {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let policies = self.optima.policies.iter().map(|policy| names(self.problem, policy));
        object.field("policies", &Array(policies))?;
        object.field("policies_complete", &self.optima.complete)
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        match (self.optima.policies.len(), self.optima.complete) {
            (1, true) => writeln!(out, "\nthe only optimal policy with no superfluous event:")?,
            (all, true) => {
                writeln!(out, "\nall {all} optimal policies with no superfluous event:")?
            }
            (cap, false) => {
                writeln!(out, "\n{cap} of the optimal policies; raise --max-policies for more:")?;
            }
        }
        let mut policies = self.optima.policies.iter();
        policies.try_for_each(|policy| writeln!(out, "  {}", Safe(&braced(self.problem, policy))))
    }
}
