//! Turns light paths into constraints for the 0-1 solver.

use std::collections::BTreeSet;

use super::Automaton;
use super::explore::{Explorer, Path};
use crate::certificate::{NamedAttack, NamedRun};
use crate::solve::space::Space;
use crate::zero_one::{Constraint, Judgement, Oracle, Rounding, knob};
use crate::{EventId, Stop};

/// Fractional weights are rounded to this many steps of the highest requirement.
const STEPS: f64 = 256.0;
const MOST_ROUNDINGS: usize = 5;

#[derive(Clone)]
pub(in crate::solve) struct Paths<'a> {
    automaton: &'a Automaton<'a>,
    space: &'a Space,
    explorer: Explorer<'a>,
    roundings: Vec<Rounding>,
    /// For a proof: the first tag, and the path behind each tag from there on.
    record: Option<(usize, Vec<Path>)>,
}

impl<'a> Paths<'a> {
    pub fn new(automaton: &'a Automaton, space: &'a Space) -> Self {
        let explorer = Explorer::new(&automaton.graph, automaton.watch);
        Paths { automaton, space, explorer, roundings: roundings(automaton), record: None }
    }

    /// Keeps the paths, and tags their constraints from `first_tag` on.
    pub fn recording(automaton: &'a Automaton, space: &'a Space, first_tag: usize) -> Self {
        Paths { record: Some((first_tag, Vec::new())), ..Paths::new(automaton, space) }
    }

    /// The attack behind a tag that this gave out.
    pub fn attack(&self, tag: usize) -> Option<NamedAttack> {
        let (net, (first, paths)) = (self.automaton.problem.net(), self.record.as_ref()?);
        let path = paths.get(tag.checked_sub(*first)?)?;
        let secret = net.place(path.secret).id().into();
        Some(NamedAttack { secret, run: NamedRun::new(net, &path.run()) })
    }

    fn constraint(&mut self, path: Path) -> Constraint {
        let problem = self.automaton.problem;
        let events = path.transitions.iter().filter_map(|&key| problem.event_of(key));
        let mut events: Vec<EventId> = events.collect();
        events.sort_unstable();
        let gain = |same: &[EventId]| {
            (same[0], problem.event(same[0]).clearance.saturating_mul(same.len() as u64))
        };
        let gains: Vec<_> = events.chunk_by(|a, b| a == b).map(gain).collect();
        let requirement = problem.requirement(path.secret);
        let tag = self.record.as_mut().map_or(0, |(first, paths)| {
            paths.push(path);
            *first + paths.len() - 1
        });
        self.space.constraint(&gains, requirement, tag)
    }
}

impl Oracle for Paths<'_> {
    fn judge(&mut self, chosen: &[bool]) -> Result<Judgement, Stop> {
        let weights = self.automaton.weights(&self.space.policy(chosen));
        let paths = self.explorer.paths(&weights, |limit| limit, knob("WANT", 16.0) as usize)?;
        if paths.is_empty() {
            return Ok(Judgement::Accept);
        }
        Ok(Judgement::Reject(paths.into_iter().map(|path| self.constraint(path)).collect()))
    }

    fn separate(&mut self, point: &[f64]) -> Result<Vec<Constraint>, Stop> {
        let Automaton { problem, graph, .. } = self.automaton;
        let (mut weights, mut paths) = (vec![0; problem.events().len() + 1], Vec::new());
        let base = self.space.base.iter().map(|event| (event, 1.0));
        let values = base.chain(self.space.events.iter().copied().zip(point.iter().copied()));
        let values: Vec<_> = values.filter(|&(_, value)| value > 0.0).collect();
        for extra in [-0.02, knob("EXTRA", 0.0)] {
            for rounding in &self.roundings {
                let scale = STEPS / rounding.plain(graph.top).max(1) as f64;
                for &(event, value) in &values {
                    let gain = rounding.plain(problem.event(event).clearance.min(graph.top));
                    weights[event.index()] = (gain as f64 * value * scale + 0.5) as u64;
                }
                let limit = |required| ((rounding.plain(required) as f64 + extra) * scale) as u64;
                paths.extend(self.explorer.paths(&weights, limit, knob("WANTF", 16.0) as usize)?);
            }
            if paths.len() > 4 || knob("EXTRA", 0.0) == 0.0 {
                break;
            }
        }
        Ok(paths.into_iter().map(|path| self.constraint(path)).collect())
    }
}

/// A rounded constraint is again a bound on the weight of every path, with each clearance and
/// requirement rounded. These are the roundings that suit the problem's numbers, after none at all.
fn roundings(Automaton { problem, graph, .. }: &Automaton) -> Vec<Rounding> {
    let descending =
        |numbers: BTreeSet<u64>| Vec::from_iter(numbers.into_iter().rev().take(MOST_ROUNDINGS));
    let clearances = problem.events().map(|(_, event)| event.clearance.min(graph.top));
    let requirements = descending(graph.secrets.iter().map(|secret| secret.1).collect());
    let mut roundings = Vec::from_iter(Rounding::new(1, 1));
    for divisor in descending(clearances.filter(|&clearance| clearance > 1).collect()) {
        for required in requirements.iter().copied().filter(|required| required % divisor != 0) {
            roundings
                .extend(Rounding::new(required, divisor).filter(|new| !roundings.contains(new)));
        }
    }
    roundings.truncate(knob("MODES", 1.0) as usize);
    roundings
}
