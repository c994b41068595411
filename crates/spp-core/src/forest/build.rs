//! From formulas and their cases to forests.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::{Kind, Node, Part, SCALE, simplify};
use crate::fold::{Case, Formula, Grant, Term};
use crate::model::Demand;
use crate::{Cost, EventId, Policy, ProblemSet, TransitionId};

/// No table is longer.
const HIGHEST_LEVEL: u64 = 1 << 10;
/// All costs together, over their common divisor, are at most this. So no table overflows.
const HIGHEST_TOTAL: u128 = 1 << 40;
/// Filling all tables once takes at most so many additions.
const MOST_WORK: u64 = 1 << 26;
const MOST_NODES: usize = 1 << 26;
/// The node whose level is 0.
const NOTHING: u32 = 0;

/// The formula of one model, to be read as it stands and in each of some cases.
pub(crate) struct Reading<'a> {
    pub model: usize,
    pub formula: &'a Formula,
    pub cases: &'a [Case],
}

/// What every valid policy with all of `require` and none of `forbid` meets.
pub(crate) struct Requirements<'a> {
    pub problems: &'a ProblemSet,
    pub tolerance: u32,
    pub require: &'a Policy,
    pub forbid: &'a Policy,
    pub readings: Vec<Reading<'a>>,
    pub demands: Vec<Demand>,
}

/// Their checks are the events that are neither required, forbidden nor free.
pub(crate) struct Forests {
    /// The common divisor of those events' costs, in [`Cost::units`].
    pub unit: u128,
    /// `None` if no policy meets the requirements.
    pub parts: Option<Vec<Part>>,
}

/// What a policy may do with an event.
#[derive(Clone, Copy)]
enum Role {
    Always,
    Never,
    /// The node of its check, or `NOTHING` until there is one.
    Check(u32),
}

/// Nodes can have several parents until they are simplified.
struct Builder<'a> {
    problems: &'a ProblemSet,
    unit: u128,
    roles: Vec<Role>,
    /// The model whose keys events have.
    model: usize,
    nodes: Vec<Node>,
    /// The nodes that were made for its cases, so that cases share what they agree on.
    known: FxHashMap<(bool, u32, u32), u32>,
}

impl Requirements<'_> {
    /// `None` if the requirements are too high for tables, or the costs too many units apart.
    pub fn forests(&self) -> Option<Forests> {
        let problems = self.problems;
        let role = |cost| if cost == Cost::ZERO { Role::Always } else { Role::Check(NOTHING) };
        let mut roles: Vec<Role> = problems.events().map(|(_, event)| role(event.cost)).collect();
        self.require.iter().for_each(|event| roles[event.index()] = Role::Always);
        self.forbid.iter().for_each(|event| roles[event.index()] = Role::Never);
        let (mut unit, mut total) = (0, 0);
        for (_, event) in
            problems.events().filter(|it| matches!(roles[it.0.index()], Role::Check(_)))
        {
            total += event.cost.units();
            if unit == 0 || event.cost.units() % unit > 0 {
                unit = event.cost.units().gcd(&unit);
            }
        }
        let unit = unit.max(1);
        (total / unit <= HIGHEST_TOTAL).then_some(())?;

        let (nodes, known) = (vec![Node::free(0)], FxHashMap::default());
        let mut builder = Builder { problems, unit, roles, model: 0, nodes, known };
        for reading in &self.readings {
            builder.read(reading, self.tolerance)?;
        }
        for demand in &self.demands {
            builder.meet(demand)?;
        }
        let parts = simplify(builder.nodes);
        let work = parts.iter().flatten().map(|part| part.forest.work()).sum::<u64>();
        (work <= MOST_WORK).then_some(Forests { unit, parts })
    }
}

impl Builder<'_> {
    fn require(&mut self, sum: [u32; 2], least: u64) -> Option<()> {
        (least <= HIGHEST_LEVEL && self.nodes.len() <= MOST_NODES).then_some(())?;
        self.push(Node { kind: Kind::Sum(sum[0], sum[1]), floor: least as u32, cap: least as u32 });
        Some(())
    }

    /// Each firing of a check is a term of the sum, until the check alone would be enough.
    fn meet(&mut self, demand: &Demand) -> Option<()> {
        (demand.least <= HIGHEST_LEVEL).then_some(())?;
        let mut sum = NOTHING;
        for &(event, gain) in &demand.gains {
            let (check, mut rest) = (self.check(event), gain.min(demand.least));
            while let granted @ 1.. = rest.min(self.nodes[check as usize].cap.into()) {
                let term = self.at_most(check, granted);
                (sum, rest) = (self.join(true, sum, term, false), rest - granted);
            }
        }
        self.require([sum, NOTHING], demand.least)
    }

    fn read(&mut self, reading: &Reading, tolerance: u32) -> Option<()> {
        let &Reading { model, formula, cases } = reading;
        let plain = Case::Clearance { once: Vec::new(), failed: Policy::new() };
        let fewest_firings = formula.fewest_firings(tolerance);
        self.model = model;
        self.known.clear();
        for case in [&plain].into_iter().chain(cases) {
            let (at_start, nodes) = match case {
                Case::Clearance { once, failed } => {
                    let works = |grant: &Grant| !failed.contains(grant.event);
                    let is_once = |grant: &Grant| grant.tally.is_some_and(|it| once.contains(&it));
                    let at_start = once.iter().fold(NOTHING, |sum, &tally| {
                        let granted = self.tally(formula, tally, works);
                        self.join(true, sum, granted, true)
                    });
                    let counts = |grant: &Grant| works(grant) && !is_once(grant);
                    (at_start, self.terms(formula, !cases.is_empty(), counts, Self::grant))
                }
                Case::Checks { once } => {
                    let at_start = once.iter().fold(NOTHING, |sum, event| {
                        let counted = self.count(event);
                        self.join(true, sum, counted, true)
                    });
                    let counts = |grant: &Grant| !once.contains(grant.event);
                    (at_start, self.terms(formula, true, counts, Self::count))
                }
                Case::Firings => (NOTHING, self.terms(formula, true, |_| true, Self::count)),
            };
            for goal in formula.goals.iter().filter(|goal| goal.requirement > 0) {
                let least = match case {
                    Case::Clearance { .. } => goal.requirement,
                    Case::Checks { .. } => u64::from(tolerance) + 1,
                    Case::Firings => fewest_firings(goal.requirement),
                };
                self.require([at_start, nodes[goal.term]], least)?;
            }
        }
        Some(())
    }

    /// A tally is granted if any of its checks works.
    fn tally(
        &mut self,
        formula: &Formula,
        tally: TransitionId,
        works: impl Fn(&Grant) -> bool,
    ) -> u32 {
        let members = formula.grants().filter(|it| it.tally == Some(tally) && works(it));
        let members: Policy = members.map(|grant| grant.event).collect();
        let all = members.iter().fold(NOTHING, |all, event| {
            let check = self.grant(event);
            self.join(true, all, check, true)
        });
        self.at_most(all, formula.grant(tally).map_or(0, |grant| grant.clearance))
    }

    /// The node of each term.
    fn terms(
        &mut self,
        formula: &Formula,
        shares: bool,
        counts: impl Fn(&Grant) -> bool,
        leaf: fn(&mut Self, EventId) -> u32,
    ) -> Vec<u32> {
        let mut nodes = Vec::with_capacity(formula.terms.len());
        for term in &formula.terms {
            nodes.push(match *term {
                Term::Empty => NOTHING,
                Term::Fire(transition) => formula
                    .grant(transition)
                    .filter(&counts)
                    .map_or(NOTHING, |it| leaf(self, it.event)),
                Term::Then(a, b) => self.join(true, nodes[a], nodes[b], shares),
                Term::Either(a, b) => self.join(false, nodes[a], nodes[b], shares),
            });
        }
        nodes
    }

    fn push(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    fn free(&mut self, clearance: u64) -> u32 {
        let level = clearance.min(HIGHEST_LEVEL) as u32;
        let key = (false, NOTHING, level);
        let node = self.known.get(&key).copied().unwrap_or_else(|| self.push(Node::free(level)));
        *self.known.entry(key).or_insert(node)
    }

    fn at_most(&mut self, node: u32, level: u64) -> u32 {
        if u64::from(self.nodes[node as usize].cap) <= level {
            return node;
        }
        let most = self.free(level);
        self.join(false, node, most, true)
    }

    /// The clearance of an event of the set, if it is protected.
    fn check(&mut self, key: EventId) -> u32 {
        let event = self.problems.event(key);
        match self.roles[key.index()] {
            Role::Never => NOTHING,
            Role::Always => self.free(event.clearance),
            Role::Check(NOTHING) => {
                let kind = Kind::Check {
                    event: key,
                    cost: (event.cost.units() / self.unit) as i64 * SCALE,
                };
                let node = self.push(Node {
                    kind,
                    floor: 0,
                    cap: event.clearance.min(HIGHEST_LEVEL) as u32,
                });
                self.roles[key.index()] = Role::Check(node);
                node
            }
            Role::Check(node) => node,
        }
    }

    /// The same for an event of the model.
    fn grant(&mut self, event: EventId) -> u32 {
        self.check(self.problems.shared_event(self.model, event))
    }

    /// 1 if an event of the model is protected and grants anything.
    fn count(&mut self, event: EventId) -> u32 {
        let check = self.grant(event);
        self.at_most(check, 1)
    }

    /// The sum or the minimum of two nodes. If it `shares`, that may be an earlier node.
    fn join(&mut self, is_sum: bool, a: u32, b: u32, shares: bool) -> u32 {
        if a == NOTHING || b == NOTHING {
            return if is_sum { a.max(b) } else { NOTHING };
        } else if a == b && !is_sum {
            return a;
        }
        let next = self.nodes.len() as u32;
        let node = if shares { *self.known.entry((is_sum, a, b)).or_insert(next) } else { next };
        if node == next {
            let kind = if is_sum { Kind::Sum(a, b) } else { Kind::Min(a, b) };
            self.nodes.push(Node { kind, floor: 0, cap: HIGHEST_LEVEL as u32 });
        }
        node
    }
}
