//! Checks that no cheap policy meets a list of attacks.
//!
//! It supposes a valid policy that is too cheap, and follows the proof to a contradiction in
//! every case. Variables are the problem's events, and `x` is 1 for those that are protected.

use std::collections::BTreeMap;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::claim::{Rejection, gap};
use super::models::Models;
use super::rows::{self, Row};
use super::tables;
use crate::Policy;
use crate::certificate::bound::{Derived, LowerBound, Step, Sum};
use crate::watch::Watch;

/// Succeeds only if every valid policy with all of `require` and none of `forbid` costs at
/// least `least_units` (see `Cost::units`).
pub fn verify(
    models: &Models,
    require: &Policy,
    forbid: &Policy,
    least_units: u128,
    proof: &LowerBound,
) -> Result<(), Rejection> {
    let (problems, watch) = (models.problems, models.watch);
    let Some(most) = least_units.checked_sub(problems.cost(require).units() + 1) else {
        return Ok(());
    };
    if let Some(stated) = &proof.tables {
        let forests = tables::forests(models, [require, forbid], &proof.attacks, stated)?;
        return tables::none_within(models, forests, most, stated);
    }
    let named = proof.events.iter().map(|name| Ok(problems.find_event(name)?.index()));
    let events = named.collect::<Result<Vec<_>, Rejection>>()?;
    let event = |at: usize| lookup(&events, at);

    let mut rows = rows::of_attacks(models, require, forbid, &proof.attacks)?;
    let (mut account, mut bytes) = (watch.account(), rows.iter().map(Row::bytes).sum());
    for (number, derived) in proof.derived.iter().enumerate() {
        watch.poll()?;
        account.hold(bytes)?;
        let fails = || gap(format!("derived row {number} does not follow"));
        let row = match derived {
            Derived::Round { rows: sum, complement, divisor } => {
                let complement =
                    complement.iter().map(|&at| event(at)).collect::<Result<_, _>>()?;
                rows::round(&rows, sum, &complement, *divisor).ok_or_else(fails)?
            }
            Derived::Lemma { terms, least, steps } => {
                let terms = terms.iter().map(|&(at, a)| Ok((event(at)?, a)));
                let costs = terms.collect::<Result<BTreeMap<_, _>, Rejection>>()?;
                let most = least.checked_sub(1).ok_or_else(fails)?;
                let case =
                    Case::new(costs.iter().map(|(&event, &a)| (event, a.into())), most.into());
                refute(case, &rows, &events, steps, watch)
                    .map_err(|why| if let Rejection::Stopped(_) = why { why } else { fails() })?;
                Row::new(costs.into_iter(), *least)
            }
        };
        bytes += row.bytes();
        rows.push(row);
    }

    let is_settled = |key| require.contains(key) || forbid.contains(key);
    let costs = problems.events().filter(|event| !is_settled(event.0));
    let costs = costs.map(|(key, event)| (key.index(), event.cost.units()));
    refute(Case::new(costs, most), &rows, &events, &proof.steps, watch)
}

/// Succeeds only if no policy of the case meets all rows.
fn refute(
    mut case: Case,
    rows: &[Row],
    events: &[usize],
    steps: &[Step],
    watch: &Watch,
) -> Result<(), Rejection> {
    let event = |at: usize| lookup(events, at);
    // For each case that is yet to come: how much of the trail it shares, and its unprotected event.
    let (mut later, mut is_open) = (Vec::new(), true);
    for (number, step) in steps.iter().enumerate() {
        watch.poll()?;
        let fails = |why: &str| gap(format!("step {number} {why}"));
        let add_up = |sum| case.add_up(rows, sum).ok_or_else(|| fails("has no such sum"));
        match step {
            _ if !is_open => return Err(fails("comes after the last case")),
            &Step::Branch(at) => {
                later.push((case.trail.len(), event(at)?));
                case.suppose(event(at)?, true).ok_or_else(|| fails("splits a fixed event"))?;
            }
            Step::Fix { by, events } => {
                let (weights, room) = add_up(by)?;
                for &at in events {
                    let weight = weights.get(&event(at)?).copied().unwrap_or(0);
                    let is_forced = weight.unsigned_abs() > room.max(0).unsigned_abs();
                    if !is_forced || case.suppose(event(at)?, weight < 0).is_none() {
                        return Err(fails("fixes an event without cause"));
                    }
                }
            }
            Step::Close(by) if add_up(by)?.1 >= 0 => return Err(fails("is no contradiction")),
            Step::Close(_) => match later.pop() {
                Some((shared, event)) => {
                    case.trail.drain(shared..).for_each(|event| _ = case.values.remove(&event));
                    case.suppose(event, false);
                }
                None => is_open = false,
            },
        }
    }
    if is_open { Err(gap("a case is left open")) } else { Ok(()) }
}

fn lookup(events: &[usize], at: usize) -> Result<usize, Rejection> {
    events.get(at).copied().ok_or_else(|| gap(format!("there is no event {at}")))
}

/// The policies that agree with `values` and have `Σ cost·x ≤ most`. It lists only the events that
/// matter, so that a lemma about a few takes no longer when there are many.
struct Case {
    costs: Vec<(usize, u128)>,
    most: u128,
    values: FxHashMap<usize, bool>,
    /// The events that have a value, in the order in which they got it.
    trail: Vec<usize>,
}

impl Case {
    /// Divides the costs by their common factor.
    fn new(costs: impl Iterator<Item = (usize, u128)> + Clone, most: u128) -> Self {
        let factor = costs.clone().fold(0, |common, (_, cost)| cost.gcd(&common)).max(1);
        let costs: Vec<_> = costs.map(|(event, cost)| (event, cost / factor)).collect();
        let most = (most / factor).min(costs.iter().map(|term| term.1).sum());
        Case { values: FxHashMap::default(), costs, most, trail: Vec::new() }
    }

    /// Fails if the event has a value.
    fn suppose(&mut self, event: usize, value: bool) -> Option<()> {
        self.trail.push(event);
        self.values.insert(event, value).is_none().then_some(())
    }

    /// The sum as `Σ weight·x ≤ limit`: the weights, and how far the least left side that this
    /// case allows stays under the limit. `None` for an unknown row or an overflow.
    fn add_up(&self, rows: &[Row], sum: &Sum) -> Option<(FxHashMap<usize, i128>, i128)> {
        let scaled = |cost: u128| {
            let Some(scale) = sum.scale else { return Some(0) };
            let power = 1u128.checked_shl(scale.unsigned_abs().into())?;
            i128::try_from(if scale < 0 { cost / power } else { cost.checked_mul(power)? }).ok()
        };
        let costs = self.costs.iter().map(|&(event, cost)| Some((event, scaled(cost)?)));
        let mut weights: FxHashMap<_, _> = costs.collect::<Option<_>>()?;
        let mut room = scaled(self.most)?;
        for &(number, multiplier) in &sum.rows {
            let row = rows.get(number)?;
            let times = |a: u64| i128::from(a).checked_mul(multiplier.into());
            room = room.checked_sub(times(row.least)?)?;
            for &(event, a) in &row.terms {
                let weight = weights.entry(event).or_default();
                *weight = weight.checked_sub(times(a)?)?;
            }
        }
        for (event, &weight) in &weights {
            if self.values.get(event).copied().unwrap_or(weight < 0) {
                room = room.checked_sub(weight)?;
            }
        }
        Some((weights, room))
    }
}
