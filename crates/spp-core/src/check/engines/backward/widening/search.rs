//! The engine: it takes turns between drawing samples and treating needs.

use std::ops::ControlFlow::{self, Break, Continue};

use super::guesses::{Guesses, Origin, Ranked};
use super::sampler::Sampler;
use super::samples::{Sampled, Samples};
use crate::certificate::invariant::Part;
use crate::check::attacks::Simulation;
use crate::check::bounds::LearntBounds;
use crate::check::engines::backward::focus::FocusSearch;
use crate::check::engines::backward::upward_closed::generality;
use crate::check::engines::interface::{Engine, Finding, Task};
use crate::check::sliced::{PlaceIx, Slack, Start, Tokens, covers, marked};

/// Nothing is guessed from fewer samples than this, except in a small net.
const FIRST_SAMPLES: u64 = 512;
/// From then on, sampling gets one part in so many of the work.
const SAMPLING_PARTS: u64 = 3;

pub struct Widening<'a> {
    task: &'a Task<'a>,
    guesses: Guesses,
    samples: Samples<'a>,
    sampler: Sampler<'a>,
    learnt: LearntBounds<'a>,
    focus_search: FocusSearch,
    /// The work of bounds, foci and needs; and all that has gone into sampling.
    work: u64,
    sampling_work: u64,
}

impl<'a> Widening<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let mut guesses = Guesses::new(task.net);
        let possible = task.targets.iter().zip(0..).filter(|it| !task.is_refuted(it.0));
        possible.for_each(|(_, at)| guesses.add_waiting((0, Origin::Target(at))));
        Widening {
            task,
            guesses,
            samples: Samples::new(task),
            sampler: Sampler::new(task),
            learnt: task.learnt_bounds(),
            focus_search: FocusSearch::new(task),
            work: 0,
            sampling_work: 0,
        }
    }

    fn total_work(&self) -> u64 {
        self.work + self.guesses.work + self.samples.work + self.sampler.work()
    }

    /// Sets `need` to the tokens of an origin, and returns its slack unless that is used up.
    fn need_of(
        &mut self,
        origin: Origin,
        need: &mut Vec<(PlaceIx, u64)>,
    ) -> ControlFlow<Finding, Option<Slack>> {
        match origin {
            Origin::Target(at) => {
                need.clone_from(&self.task.targets[at as usize]);
                Continue(Some(Slack::new(self.task.requirement_of(at as usize))))
            }
            Origin::Before(guess, transition) => {
                let tokens = &self.guesses.tokens[guess];
                self.work += 20 + 4 * tokens.len() as u64;
                if !self.task.net.need_before(transition, tokens, need) {
                    return Break(Finding::GaveUp);
                }
                Continue(self.guesses.all[guess].slack.after(self.task.charges.of[transition]))
            }
        }
    }

    /// Covers the next need by a guess, refutes it by a bound, or finds a run to it.
    fn treat_need(&mut self) -> ControlFlow<Finding> {
        let Some(ranked) = self.guesses.next_waiting() else { return Break(Finding::Safe) };
        let (mut need, charges) = (Vec::new(), self.task.charges);
        let Some(slack) = self.need_of(ranked.1, &mut need)? else { return Continue(()) };
        if let Some(guess) = self.guesses.below(&need, |own| own.dominates(&slack, charges)) {
            self.guesses.cover(ranked, guess);
            return Continue(());
        }
        if self.learnt.prunes(Start::Initial, &need, &slack, &mut self.work) {
            return Continue(());
        }
        match self.samples.ask(&need, &slack) {
            Sampled::Unmet(tokens) => self.guess(ranked, &tokens, slack),
            Sampled::Met(sample) => {
                // It ceases to matter only when the run has refuted the guess after it.
                self.guesses.add_waiting(ranked);
                let run = self.samples.run(sample);
                self.carry_on(run, ranked.1)
            }
        }
    }

    /// Makes a guess for a need, and queues the needs before it.
    fn guess(&mut self, ranked: Ranked, tokens: &Tokens, slack: Slack) -> ControlFlow<Finding> {
        if !self.guesses.has_room() {
            return Break(Finding::GaveUp);
        }
        let focus = self.focus_search.last_transitions(self.task, tokens, &mut self.work);
        let guess = self.guesses.add(ranked, (tokens, slack), focus.places);
        let mut before = Vec::new();
        for transition in focus.transitions {
            let origin = Origin::Before(guess, transition);
            if let Some(slack) = self.need_of(origin, &mut before)?
                && !self.task.refutes_before(transition, &before, &slack)
            {
                self.guesses.add_waiting((generality(self.task, &before, &slack), origin));
            }
        }
        Continue(())
    }

    /// For as long as a run meets the need of an origin, fires on to the guess after it, which is
    /// thereby refuted. A run that gets to a target is an attack.
    fn carry_on(&mut self, mut run: Simulation, mut origin: Origin) -> ControlFlow<Finding> {
        let mut need = Vec::new();
        while let Some(slack) = self.need_of(origin, &mut need)?
            && covers(&run.marking, &need)
            && self.task.fits(&run.slack, &slack)
        {
            let Origin::Before(guess, transition) = origin else {
                return Break(Finding::Attacks(vec![run.trace]));
            };
            match run.slack.after(self.task.charges.of[transition]) {
                Some(slack) if self.task.net.fire(&mut run.marking, transition, 1) => {
                    run.slack = slack;
                }
                _ => return Break(Finding::GaveUp),
            }
            run.trace.push((transition, 1));
            self.samples.add(&run);
            self.guesses.withdraw(guess);
            origin = self.guesses.all[guess].origin;
        }
        self.task.rare_runs.add(run.trace);
        Continue(())
    }

    /// Draws a state, and withdraws a guess that it refutes.
    fn draw_sample(&mut self) -> ControlFlow<Finding> {
        match self.sampler.stride(&mut self.samples) {
            Finding::Open => {}
            finding => return Break(finding),
        }
        let (task, run) = (self.task, self.sampler.run());
        self.work += run.marking.len() as u64 / 4;
        let tokens: Vec<_> = marked(&run.marking).collect();
        let refuted = self.guesses.below(&tokens, |slack| task.fits(&run.slack, slack));
        if refuted.is_some() || self.sampler.is_wanted(&self.samples) {
            self.samples.add(run);
        }
        let Some(guess) = refuted else { return Continue(()) };
        self.guesses.withdraw(guess);
        self.carry_on(run.clone(), self.guesses.all[guess].origin)
    }

    fn step(&mut self) -> ControlFlow<Finding> {
        let start = self.total_work();
        let first_samples = FIRST_SAMPLES.min(self.task.net.size() / 16);
        if self.samples.len() as u64 >= first_samples && self.sampling_work * SAMPLING_PARTS > start
        {
            return self.treat_need();
        }
        let flow = self.draw_sample();
        self.sampling_work += self.total_work() - start;
        flow
    }
}

impl Engine for Widening<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let until = self.total_work() + work;
        while self.total_work() < until {
            if let Break(finding) = self.step() {
                return finding;
            }
        }
        Finding::Open
    }

    fn bytes(&self) -> usize {
        self.guesses.bytes() + self.samples.bytes() + self.sampler.bytes() + self.learnt.bytes()
    }

    fn proof(&self) -> Option<Part> {
        let mut part = Part { basis: self.guesses.basis(), ..self.task.empty_proof() };
        self.learnt.write(&mut part);
        Some(part)
    }
}
