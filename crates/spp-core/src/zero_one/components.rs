//! Solves the independent components of a node one by one, since one tree would multiply their sizes.
//!
//! Two rows are in one component if they share a free variable. A component's optimum becomes a row:
//! its variables cost at least so much. That follows from the rows known now, so it stays true if the
//! caller later joins the components.

use std::collections::BTreeMap;

use super::domain::Domain;
use super::exact::Combination;
use super::program::Program;
use super::queue::Node;
use super::request::{Bounds, Constraint};
use super::row::Row;
use super::worker::Worker;
use crate::Stop;

/// Fewer fractional variables are branched on faster than they are taken apart.
const FEWEST_FRACTIONAL: usize = 12;
/// Fewer rows or components than this are no burden to the relaxation.
const MANY: usize = 256;
/// So many variables are branched on first if they alone hold many components together.
const MOST_HUBS: usize = 4;
/// Free variables that together cost so many times less than the dearest one get their own scale.
const FINER: u128 = 1000;

/// What came of solving a node by its components.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Decomposition {
    /// The node holds no solution that is still wanted.
    Closed,
    /// The caller rejected the components' optima, and gave more rows.
    Rejected,
    /// The node falls apart only once this variable is fixed, and perhaps a few more.
    HeldBy(usize),
    Useless,
}

impl Worker<'_, '_> {
    /// Whether so many rows, or components, are too many for the relaxation.
    pub fn is_large(&self, count: usize) -> bool {
        count >= if self.program.techniques.patience == 0 { 2 } else { MANY }
    }

    /// Adds the rows of the components that have fractional variables, if those are spread out. Says
    /// whether that gave anything with which to solve the relaxation again.
    pub async fn cut_by_components(
        &mut self,
        domain: &Domain,
        point: &[f64],
        fractional: &[(usize, f64)],
    ) -> Result<bool, Stop> {
        let (program, most) = (&*self.program, self.queue.most());
        let is_small = fractional.len() < FEWEST_FRACTIONAL && program.techniques.patience > 0;
        // The relaxation has far fewer rows than the pool, and usually joins everything already.
        if !program.techniques.components
            || is_small
            || spread(program.relaxation.rows(), domain, fractional).is_none()
        {
            return Ok(false);
        }
        let Some(components) = spread(program.pool.rows(), domain, fractional) else {
            return Ok(false);
        };
        let mut candidate: Vec<bool> = point.iter().map(|&value| value > 0.5).collect();
        let Some(optima) = self.solve_each(&components, domain, &mut candidate)? else {
            return Ok(false);
        };
        let before = self.program.relaxation.len();
        for (row, _) in optima.into_iter().filter(|(row, _)| row.share_met_at(point) < 0.9999) {
            let id = row.id;
            self.program.relaxation.add(row.clone());
            self.program.pool.insert(row, false, || id);
        }
        let was_rejected = self.offer(&candidate).await;
        Ok(self.program.relaxation.len() > before || was_rejected || self.queue.most() != most)
    }

    /// Solves a node that has many components, none of them with most of the rows.
    pub async fn solve_if_scattered(&mut self, node: &mut Node) -> Result<Decomposition, Stop> {
        if !self.program.techniques.components {
            return Ok(Decomposition::Useless);
        }
        if let Some(components) = self.scattered(&node.domain) {
            return self.solve_wholly(&components, node).await;
        }
        let pool = &self.program.pool;
        let is_hub = |&at: &usize| 2 * pool.mentions(at).len() > pool.len();
        let hubs: Vec<usize> = node.domain.free_variables().filter(is_hub).collect();
        if !(1..=MOST_HUBS).contains(&hubs.len()) {
            return Ok(Decomposition::Useless);
        }
        let mut without = node.domain.clone();
        hubs.iter().for_each(|&hub| without.fix(hub, false));
        Ok(self
            .scattered(&without)
            .map_or(Decomposition::Useless, |_| Decomposition::HeldBy(hubs[0])))
    }

    fn scattered(&self, domain: &Domain) -> Option<Vec<Component>> {
        let components = components(self.program.pool.rows(), domain, &[])?;
        let rows: usize = components.iter().map(|component| component.rows.len()).sum();
        let is_even = components.iter().all(|component| 2 * component.rows.len() <= rows);
        (is_even && self.is_large(components.len())).then_some(components)
    }

    /// Solves a node in which the simplex cannot tell the costs apart, if the solvers of its
    /// components may. Each scales its floats to its own costs.
    pub async fn solve_if_finer(&mut self, node: &mut Node) -> Result<Decomposition, Stop> {
        let costs = self.program.costs.whole();
        let free: u128 = node.domain.free_variables().map(|at| costs[at]).sum();
        let is_finer = costs.iter().any(|&cost| free < cost / FINER);
        match components(self.program.pool.rows(), &node.domain, &[]) {
            Some(all) if self.program.techniques.components && (all.len() > 1 || is_finer) => {
                self.solve_wholly(&all, node).await
            }
            _ => Ok(Decomposition::Useless),
        }
    }

    /// The optima of all components together are the node's, unless the caller rejects them.
    async fn solve_wholly(
        &mut self,
        all: &[Component],
        node: &mut Node,
    ) -> Result<Decomposition, Stop> {
        let domain = &node.domain;
        let mut candidate: Vec<_> =
            (0..domain.len()).map(|at| domain.get(at) == Some(true)).collect();
        let Some(optima) = self.solve_each(all, domain, &mut candidate)? else {
            return Ok(Decomposition::Useless);
        };
        let was_rejected = self.offer(&candidate).await;
        let Some(most) = self.queue.most() else { return Ok(Decomposition::Closed) };
        let rows = optima.iter().map(|(row, optimum)| (row, optimum / row.least)).collect();
        let sum = Combination { scale: Some(0), rows };
        if let Some(evaluation) = sum.evaluate(&self.program.costs, domain, most) {
            if evaluation.refutes() {
                self.program.log.close(&sum);
                return Ok(Decomposition::Closed);
            }
            node.bound = node.bound.max(evaluation.bound);
        }
        Ok(if was_rejected { Decomposition::Rejected } else { Decomposition::Useless })
    }

    /// The row and the optimum of each component. Their best values go into `candidate`.
    fn solve_each(
        &mut self,
        components: &[Component],
        domain: &Domain,
        candidate: &mut [bool],
    ) -> Result<Option<Vec<(Row, u64)>>, Stop> {
        let mut optima = Vec::new();
        for component in components {
            let Some(optimum) = self.solve(component, domain, candidate)? else { return Ok(None) };
            optima.push(optimum);
        }
        Ok(Some(optima))
    }

    /// A variable that is fixed to 1 counts as free of charge in the component's row, and one that is
    /// fixed to 0 meets it alone. So the row holds outside this node too.
    fn solve(
        &mut self,
        component: &Component,
        domain: &Domain,
        candidate: &mut [bool],
    ) -> Result<Option<(Row, u64)>, Stop> {
        let Program { pool, costs, watch, log, .. } = &mut *self.program;
        let rows: Vec<&Row> = component.rows.iter().map(|&at| pool.row(at)).collect();
        let mut variables: Vec<usize> = rows.iter().flat_map(|row| row.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let costs_with = |cost_of_zero: u128, most: u128| -> Vec<u128> {
            let cost = |&at: &usize| match domain.get(at) {
                None => costs.whole()[at].min(most),
                Some(true) => 0,
                Some(false) => cost_of_zero,
            };
            variables.iter().map(cost).collect()
        };

        let mut program = Program::new(&costs_with(0, u128::MAX), watch);
        program.add(renumbered(&rows, &variables, |at| domain.get(at) != Some(false)), true);
        let Some(best) = (self.subsolver)(&mut program, Bounds::default())? else {
            return Ok(None);
        };
        let optimum = program.costs.of(&best) * program.costs.factor();
        let Ok(least @ 1..) = u64::try_from(optimum) else { return Ok(None) };
        for (&at, &value) in variables.iter().zip(&best) {
            candidate[at] = domain.get(at).unwrap_or(value);
        }

        let coefficients = costs_with(optimum, optimum);
        let terms = variables.iter().zip(&coefficients).map(|(&at, &a)| (at, a as u64)).collect();
        let lemma = Constraint { terms, least, tag: 0 };
        let mut row = Row::of(&lemma);
        if log.is_recording() {
            let mut program = Program::recording(&coefficients, watch);
            program.add(renumbered(&rows, &variables, |_| true), true);
            if (self.subsolver)(&mut program, Bounds::any_within(optimum - 1))?.is_some() {
                return Ok(None);
            }
            row.id = log.lemma(lemma.terms, least, program.log.finish(), &variables);
        }
        Ok(Some((row, least)))
    }
}

impl Program<'_> {
    /// Fixes the variables of each row that needs all that the domain leaves it. One sum of those
    /// rows proves it for all.
    pub fn fix_needed_variables(&mut self, domain: &mut Domain) {
        let needy = self.pool.rows().filter(|row| row.needs_all(domain));
        let sum = Combination { scale: None, rows: needy.map(|row| (row, 1)).collect() };
        let Some(evaluation) = sum.evaluate(&self.costs, domain, 0) else { return };
        let implied = evaluation.implied(domain);
        if self.techniques.fixing && !implied.is_empty() {
            self.log.fix(&sum, &implied);
            implied.into_iter().for_each(|(at, value)| domain.fix(at, value));
        }
    }
}

/// The rows over the positions in `variables`, with the variables that are `kept`. Their ids are
/// the tags.
fn renumbered(rows: &[&Row], variables: &[usize], kept: impl Fn(usize) -> bool) -> Vec<Constraint> {
    let constraint = |row: &&Row| {
        let terms = row.terms.iter().map(|&(at, a)| (at as usize, a)).filter(|term| kept(term.0));
        let terms = terms.map(|(at, a)| (variables.partition_point(|&other| other < at), a));
        Constraint { terms: terms.collect(), least: row.least, tag: row.id }
    };
    rows.iter().map(constraint).collect()
}

#[derive(Default)]
struct Component {
    /// Their positions.
    rows: Vec<usize>,
    fractional: usize,
}

/// The components that have a fractional variable. `None` if one has most of those variables.
fn spread<'a>(
    rows: impl Iterator<Item = &'a Row>,
    domain: &Domain,
    fractional: &[(usize, f64)],
) -> Option<Vec<Component>> {
    let mut components = components(rows, domain, fractional)?;
    components.retain(|component| component.fractional > 0);
    components.iter().all(|it| 2 * it.fractional <= fractional.len()).then_some(components)
}

/// `None` if a row can no longer be met. Fixed variables, and rows that they meet, join nothing.
fn components<'a>(
    rows: impl Iterator<Item = &'a Row>,
    domain: &Domain,
    fractional: &[(usize, f64)],
) -> Option<Vec<Component>> {
    let mut leaders: Vec<usize> = (0..domain.len()).collect();
    let mut anchors = Vec::new();
    for (position, row) in rows.enumerate().filter(|(_, row)| !row.must_be_met(domain)) {
        let mut free = row.variables().filter(|&at| domain.get(at).is_none());
        let anchor = leader(&mut leaders, free.next()?);
        for variable in free {
            let other = leader(&mut leaders, variable);
            leaders[other] = anchor;
        }
        anchors.push((anchor, position));
    }
    let mut components = BTreeMap::<usize, Component>::new();
    for (anchor, position) in anchors {
        components.entry(leader(&mut leaders, anchor)).or_default().rows.push(position);
    }
    for &(variable, _) in fractional {
        components.entry(leader(&mut leaders, variable)).and_modify(|it| it.fractional += 1);
    }
    Some(components.into_values().collect())
}

/// The variable that stands for this one's component.
fn leader(leaders: &mut [usize], mut variable: usize) -> usize {
    while leaders[variable] != variable {
        leaders[variable] = leaders[leaders[variable]];
        variable = leaders[variable];
    }
    variable
}
