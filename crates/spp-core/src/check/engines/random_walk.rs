//! Seeded random walks, for attacks that plans lead away from.
//!
//! Each walk has its own length and its own taste for paying. Most carry on from a place that an
//! earlier one reached cheaply. They never say "safe".

use fastrand::Rng;
use index_vec::IndexVec;

use super::interface::{Engine, Finding, Task};
use super::reached::Reached;
use super::walk_archive::Archive;
use crate::check::attacks::Simulation;
use crate::check::sliced::{PlaceIx, TransitionIx};

const SHORTEST_WALK: u64 = 200;
/// A step looks at so many enabled transitions for one that it is willing to pay for.
const TRIES: usize = 24;
/// In 256ths. A walk that starts from the archive is an eighth as long.
const ODDS_OF_RESUMING: u8 = 192;

pub struct RandomWalk<'a> {
    task: &'a Task<'a>,
    random: Rng,
    reached: Reached<'a>,
    archive: Archive,
    simulation: Simulation,
    /// For each transition, the places that it lacks.
    missing: IndexVec<TransitionIx, u32>,
    /// Every enabled, usable transition, the most recently enabled last, and some that no longer
    /// are.
    enabled: Vec<TransitionIx>,
    listed: IndexVec<TransitionIx, bool>,
    steps_left: u64,
    /// This walk's odds, in 256ths, of carrying on where the last firing left off, and of paying.
    persistence: u8,
    generosity: u8,
    work: u64,
}

impl<'a> RandomWalk<'a> {
    pub fn with_seed(task: &'a Task<'a>, seed: u64) -> Self {
        RandomWalk {
            task,
            random: Rng::with_seed(seed),
            reached: Reached::new(task),
            archive: Archive::new(task.net),
            simulation: Simulation::new(task.net, task.requirement),
            missing: task.net.per_transition(0),
            enabled: Vec::new(),
            listed: task.net.per_transition(false),
            steps_left: 0,
            persistence: 0,
            generosity: 0,
            work: 0,
        }
    }

    /// The walk under way. It is meaningless once the engine has given up.
    pub fn run(&self) -> &Simulation {
        &self.simulation
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Starts a walk from the end of `run`.
    pub fn resume(&mut self, run: Simulation) {
        self.archive.end_walk(std::mem::replace(&mut self.simulation, run).trace);
        self.steps_left = SHORTEST_WALK;
        self.set_out();
    }

    /// Starts a walk, from the initial marking or from the end of a trace in the archive.
    fn restart(&mut self) {
        let net = self.task.net;
        let last =
            std::mem::replace(&mut self.simulation, Simulation::new(net, self.task.requirement));
        self.archive.end_walk(last.trace);
        // Half the walks are short, a quarter twice as long, and so on.
        self.steps_left = SHORTEST_WALK << self.random.u64(..).trailing_zeros().min(12);
        let resumes = self.random.u8(..) < ODDS_OF_RESUMING;
        if resumes && let Some(start) = self.archive.start(net, &mut self.random, &mut self.work) {
            self.work += 12 * start.len() as u64;
            self.steps_left /= 8;
            let Task { charges, requirement, .. } = *self.task;
            self.simulation = Simulation::affordable_start(net, charges, requirement, &start);
        }
        self.set_out();
    }

    /// Lists what is enabled where a walk starts, and draws its tastes.
    fn set_out(&mut self) {
        let net = self.task.net;
        self.enabled.drain(..).for_each(|transition| self.listed[transition] = false);
        self.enabled = net.count_missing(&self.simulation.marking, &mut self.missing);
        self.enabled.retain(|&transition| self.task.usable[transition]);
        self.enabled.iter().for_each(|&transition| self.listed[transition] = true);
        self.random.shuffle(&mut self.enabled);
        self.persistence = [0, 192, 240, 252][self.random.usize(..4)];
        self.generosity = [1, 4, 32, 255][self.random.usize(..4)];
        self.work += 200 + net.size() / 8;
    }

    fn choose(&mut self) -> Option<TransitionIx> {
        let mut tries = 0;
        while let Some(last) = self.enabled.len().checked_sub(1) {
            self.work += 8;
            let persists = tries == 0 && self.random.u8(..) < self.persistence;
            let at = if persists { last } else { self.random.usize(..=last) };
            let transition = self.enabled[at];
            let charge = self.simulation.slack.due(self.task.charges.of[transition]);
            if self.missing[transition] > 0 || charge >= self.simulation.slack.left {
                self.listed[self.enabled.swap_remove(at)] = false;
            } else if charge == 0 || tries == TRIES || self.random.u8(..) < self.generosity {
                return Some(transition);
            } else {
                tries += 1;
            }
        }
        None
    }

    /// Sets a place's tokens, and notes the transitions that this enables or disables.
    fn set(&mut self, place: PlaceIx, tokens: u64) {
        let before = std::mem::replace(&mut self.simulation.marking[place], tokens);
        let first_new = self.enabled.len();
        self.work += 4 + self.task.net.consumers[place].len() as u64;
        for &(transition, need) in &self.task.net.consumers[place] {
            self.missing[transition] =
                self.missing[transition] + u32::from(tokens < need) - u32::from(before < need);
            if self.missing[transition] == 0
                && self.task.usable[transition]
                && !self.listed[transition]
            {
                self.listed[transition] = true;
                self.enabled.push(transition);
            }
        }
        self.random.shuffle(&mut self.enabled[first_new..]);
    }
}

impl Engine for RandomWalk<'_> {
    fn advance(&mut self, work: u64) -> Finding {
        let (net, until) = (self.task.net, self.work + work);
        while self.reached.goes_on(self.work, until) {
            let Some(transition) = (self.steps_left > 0).then(|| self.choose()).flatten() else {
                self.restart();
                continue;
            };
            self.steps_left -= 1;
            for &(place, loss) in &net.losses[transition] {
                self.set(place, self.simulation.marking[place] - loss);
            }
            for &(place, gain) in &net.gains[transition] {
                let Some(tokens) = self.simulation.marking[place].checked_add(gain) else {
                    return self.reached.or(Finding::GaveUp);
                };
                self.set(place, tokens);
            }
            self.simulation.slack.pay(self.task.charges.of[transition], 1);
            self.simulation.trace.push((transition, 1));
            self.work += 16;
            let Simulation { marking, slack, trace } = &self.simulation;
            let raised = net.gains[transition].iter().map(|gain| gain.0);
            raised.clone().for_each(|place| self.archive.note(place, slack.left, trace.len()));
            self.reached.note((marking, slack), raised, self.work, || trace.clone());
        }
        self.reached.or(Finding::Open)
    }

    fn bytes(&self) -> usize {
        16 * self.simulation.trace.capacity() + 16 * self.missing.len() + self.archive.bytes()
    }
}
