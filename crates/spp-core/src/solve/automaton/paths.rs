//! Turns light paths into constraints for the 0-1 solver.

use super::Automaton;
use super::explore::Explorer;
use crate::certificate::{NamedAttack, NamedRun};
use crate::solve::space::Space;
use crate::zero_one::{Constraint, Judgement, Oracle, knob};
use crate::{EventId, Stop};

/// Fractional weights are rounded to this many steps of the highest requirement.
const STEPS: f64 = 256.0;

#[derive(Clone)]
pub(in crate::solve) struct Paths<'a> {
    automaton: &'a Automaton<'a>,
    space: &'a Space,
    explorer: Explorer<'a>,
    /// For a proof: the first tag, and the path behind each tag from there on.
    record: Option<(usize, Vec<Vec<u32>>)>,
}

impl<'a> Paths<'a> {
    pub fn new(automaton: &'a Automaton, space: &'a Space) -> Self {
        let explorer = Explorer::new(&automaton.graph, automaton.watch);
        Paths { automaton, space, explorer, record: None }
    }

    /// Keeps the paths, and tags their constraints from `first_tag` on.
    pub fn recording(automaton: &'a Automaton, space: &'a Space, first_tag: usize) -> Self {
        Paths { record: Some((first_tag, Vec::new())), ..Paths::new(automaton, space) }
    }

    /// The attack behind a tag that this gave out.
    pub fn attack(&self, tag: usize) -> NamedAttack {
        let (graph, net) = (&self.automaton.graph, self.automaton.problem.net());
        let path = self.record.as_ref().map_or(&[][..], |(first, paths)| &paths[tag - first]);
        let secret = net.place(graph.places[graph.end(path)]).id().into();
        NamedAttack { secret, run: NamedRun::new(net, &graph.run(path)) }
    }

    fn constraint(&mut self, path: Vec<u32>) -> Constraint {
        let Automaton { problem, graph, .. } = self.automaton;
        let labels = path.iter().map(|&edge| graph.edges[edge as usize].label as usize);
        let mut labels: Vec<usize> = labels.filter(|&at| at < problem.events().len()).collect();
        labels.sort_unstable();
        let gain = |same: &[usize]| {
            let event = EventId::new(same[0]);
            (event, problem.event(event).clearance.saturating_mul(same.len() as u64))
        };
        let gains: Vec<_> = labels.chunk_by(|a, b| a == b).map(gain).collect();
        let requirement = graph.requirements[graph.end(&path)];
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
        let scale = STEPS / graph.top as f64;
        let mut weights = vec![0; problem.events().len() + 1];
        let base = self.space.base.iter().map(|event| (event, 1.0));
        for (event, value) in
            base.chain(self.space.events.iter().copied().zip(point.iter().copied()))
        {
            let clearance = problem.event(event).clearance.min(graph.top) as f64;
            weights[event.index()] = (clearance * value * scale + 0.5) as u64;
        }
        let extra = knob("EXTRA", -0.02);
        let limit = |requirement: u64| ((requirement as f64 + extra) * scale) as u64;
        let paths = self.explorer.paths(&weights, limit, knob("WANTF", 32.0) as usize)?;
        Ok(paths.into_iter().map(|path| self.constraint(path)).collect())
    }
}
