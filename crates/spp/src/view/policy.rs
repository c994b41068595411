//! Policies in an answer, and the words for what narrows them.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};

use spp_core::{Cost, Counting, EventId, Optima, Policy, ProblemSet, TransitionId};

use super::subject::{self, Subject};
use crate::Problem;
use crate::print::json::{Array, Exact, Object};
use crate::print::reply::Section;
use crate::print::table::{Align, Table, TextOut};
use crate::print::text;

const MOST_EVENTS_NAMED: usize = 20;

pub fn names<'a>(set: &'a ProblemSet, policy: &Policy) -> Vec<&'a str> {
    policy.iter().map(|event| set.event(event).name.as_str()).collect()
}

/// `{login, otp}`.
pub fn braced(set: &ProblemSet, policy: &Policy) -> String {
    format!("{{{}}}", names(set, policy).join(", "))
}

/// Like [`braced`], for a first line, which has no room for a long policy.
pub fn brief(set: &ProblemSet, policy: &Policy) -> String {
    match policy.len() {
        ..=MOST_EVENTS_NAMED => braced(set, policy),
        many => format!("the policy of {many} events"),
    }
}

/// The policy of every event that is not forbidden.
pub fn all_but(set: &ProblemSet, forbidden: &Policy) -> Policy {
    set.events().map(|(key, _)| key).filter(|&key| !forbidden.contains(key)).collect()
}

/// Introduces the attack that makes a problem infeasible.
pub fn attack_on_all(forbid: &Policy) -> String {
    let all = if forbid.is_empty() { "protectable" } else { "allowed" };
    format!("this attack works even if every {all} event has a check")
}

/// The words that follow "policy" when required or forbidden events narrow a claim.
pub fn scope(set: &ProblemSet, require: &Policy, forbid: &Policy) -> String {
    let (with, without) = (braced(set, require), braced(set, forbid));
    match (require.is_empty(), forbid.is_empty()) {
        (true, true) => String::new(),
        (false, true) => format!(" with {with}"),
        (true, false) => format!(" without {without}"),
        (false, false) => format!(" with {with} and without {without}"),
    }
}

/// What "valid" means when checks may fail.
pub fn tolerance(failures: u32) -> String {
    format!("any {} may fail", text::count(failures, "check"))
}

/// Where an event occurs.
#[derive(Default)]
pub struct Usage<'a> {
    /// The models that have it.
    pub models: Vec<usize>,
    /// The groups of its transitions.
    pub groups: Vec<&'a str>,
    /// Its only transition, if each is protected by itself.
    pub transition: Option<(Subject<'a>, TransitionId)>,
}

/// Where each event of a policy occurs.
pub fn usages<'a>(problem: &'a Problem, policy: &Policy) -> HashMap<EventId, Usage<'a>> {
    let mut usages: HashMap<_, Usage> = HashMap::new();
    for (index, (_, model)) in problem.set().models().enumerate() {
        for transition in model.net().transitions().map(|it| it.key()) {
            let key = model.event_of(transition).map(|it| problem.set().shared_event(index, it));
            let Some(key) = key.filter(|&key| policy.contains(key)) else { continue };
            let usage = usages.entry(key).or_default();
            if usage.models.last() != Some(&index) {
                usage.models.push(index);
            }
            usage.groups.extend(model.group_of(transition).filter(|it| !usage.groups.contains(it)));
            if model.is_per_transition() {
                usage.transition = Some((Subject::new(problem, index), transition));
            }
        }
    }
    usages
}

/// A policy with each event's cost and the total: the fields `policy` and `cost`.
pub struct PolicySection<'a> {
    pub problem: &'a Problem,
    pub policy: &'a Policy,
}

impl PolicySection<'_> {
    fn row(&self, key: EventId, usage: &Usage) -> [String; 8] {
        let set = self.problem.set();
        let event = set.event(key);
        let (label, id) = match usage.transition {
            Some((subject, key)) => {
                (subject.problem.label(key), located(&event.name, subject, key))
            }
            None => (event.name.as_str(), String::new()),
        };
        let counting = match event.counting {
            _ if !usage.groups.is_empty() => "",
            Counting::Indicator => "indicator",
            _ => "Parikh",
        };
        let models = (set.models().len() > 1).then(|| usage.models.len().to_string());
        let note = if set.installed().contains(key) { "installed" } else { "" };
        let (cost, clearance) = (event.cost.to_string(), event.clearance.to_string());
        let (groups, models) = (usage.groups.join(", "), models.unwrap_or_default());
        [label.into(), id, cost, clearance, counting.into(), groups, models, note.into()]
    }
}

/// The id of an automaton's transition is a mere number, so its state goes with it.
fn located(id: &str, subject: Subject, key: TransitionId) -> String {
    let net = subject.problem.net();
    match net.transition(key).consume().first().filter(|_| subject.document.is_automaton) {
        Some(&(state, _)) => format!("{id} in {}", subject::place(net, state)),
        None => id.into(),
    }
}

impl Section for PolicySection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let set = self.problem.set();
        object.field("policy", &names(set, self.policy))?;
        object.field("cost", &Exact(set.cost(self.policy)))?;
        match set.installed() {
            installed if installed.is_empty() => Ok(()),
            installed => object.field("installed", &names(set, installed)),
        }
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        if self.policy.is_empty() {
            return writeln!(out, "  the policy is empty: no event has a check");
        }
        let mut usages = usages(self.problem, self.policy);
        let row = |key| self.row(key, &usages.remove(&key).unwrap_or_default());
        let mut rows: Vec<_> = self.policy.iter().map(row).collect();
        let total = self.problem.set().cost(self.policy).to_string();
        rows.push(["total", "", &total, "", "", "", "", ""].map(String::from));
        let table = Table::new([
            ("event", Align::Left),
            ("transition", Align::Left),
            ("cost", Align::Right),
            ("clearance", Align::Right),
            ("counting", Align::Left),
            ("group", Align::Left),
            ("models", Align::Right),
            ("", Align::Left),
        ]);
        table.write(out, rows.into_iter())
    }
}

/// The optimal policies: the fields `policies` and `policies_complete`.
pub struct OptimaSection<'a> {
    pub set: &'a ProblemSet,
    pub optima: &'a Optima,
}

impl Section for OptimaSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let policies = self.optima.policies.iter().map(|policy| names(self.set, policy));
        object.field("policies", &Array(policies))?;
        object.field("policies_complete", &self.optima.complete)
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let heading = match (self.optima.policies.len(), self.optima.complete) {
            (1, true) => "the only optimal policy with no superfluous event".into(),
            (all, true) => format!("all {all} optimal policies with no superfluous event"),
            (cap, false) => {
                let setting = out.style.setting("max_policies");
                format!("{cap} of the optimal policies; raise {setting} for more")
            }
        };
        writeln!(out, "\n{heading}:")?;
        let rows = self.optima.policies.iter().map(|policy| [braced(self.set, policy)]);
        Table::new([("", Align::Left)]).write(out, rows)
    }
}

/// What is known of the optimum.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// No valid policy costs less.
    pub lower: Cost,
    /// The cost of the best policy that is proved valid.
    pub upper: Option<Cost>,
}

impl Bounds {
    /// By how many percent the best cost may lie above the optimum; `None` while the lower bound
    /// is 0 and the cost is not. It is rounded up to two decimals, and is 0 only if the bounds meet.
    pub fn gap(self) -> Option<f64> {
        let upper = self.upper?;
        if upper <= self.lower {
            return Some(0.0);
        }
        let [lower, upper] = [self.lower, upper].map(|cost| cost.to_string().parse::<f64>().ok());
        let hundredths = 10_000.0 * (upper? - lower?) / lower.filter(|&lower| lower > 0.0)?;
        // The allowance keeps a rounding error from raising a figure that is exact.
        Some((hundredths - 1e-6).ceil().max(1.0) / 100.0)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lower bound {}, ", self.lower)?;
        match (self.upper, self.gap()) {
            (Some(upper), Some(gap)) => write!(f, "best cost {upper}, gap {gap}%"),
            (Some(upper), None) => write!(f, "best cost {upper}, gap unbounded"),
            (None, _) => write!(f, "no policy proved valid"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_never_looks_smaller_than_it_is() {
        let gap = |lower: &str, upper: &str| {
            Bounds { lower: lower.parse().unwrap(), upper: upper.parse().ok() }.gap()
        };
        assert_eq!(gap("3", "4"), Some(33.34));
        assert_eq!(gap("1", "1.3"), Some(30.0));
        assert_eq!(gap("1", "1.000000000000000001"), Some(0.01));
        assert_eq!([gap("0", "0"), gap("0", "5"), gap("1", "")], [Some(0.0), None, None]);
    }
}
