//! The landmarks and inequalities that one search learns as it goes.
//!
//! Each is found for one need, which is dear, and then tried on every later need, which takes a few
//! additions.

use super::equation::{Inequality, Solved, StateEquation};
use super::landmarks::{Landmarks, LmCut};
use crate::certificate::invariant::{self, Cut, CutsFrom, Part};
use crate::check::effort::Techniques;
use crate::check::rationing::WorkShare;
use crate::check::sliced::{ChargedNet, Slack, SlicedNet, Start, Tokens};
use crate::watch::Watch;

/// Only so many bounds, the last to have pruned, are tried on each need.
const IN_USE: usize = 48;
/// One linear program may take this much work, a few hundredths of a second.
const LONGEST_SOLVE: u64 = 1 << 24;

pub enum Bound {
    Landmarks(Landmarks),
    Linear(Inequality),
}

impl Bound {
    /// Whether no run that fits `slack` covers `need`.
    pub fn refutes(&self, start: Start, need: &Tokens, slack: &Slack) -> bool {
        match self {
            Bound::Landmarks(family) => family.refutes(start, need, slack),
            Bound::Linear(inequality) => inequality.refutes(start, need, slack.left),
        }
    }

    /// Adds it to a proof.
    pub fn write(&self, part: &mut Part) {
        match self {
            Bound::Landmarks(family) => {
                let cut = |(set, &share): (usize, &u64)| {
                    let members = family.members.iter().enumerate();
                    let inside = members.filter(|(_, sets)| *sets >> set & 1 == 1);
                    Cut { share, places: inside.map(|(place, _)| place).collect() }
                };
                let cuts = family.shares.iter().enumerate().map(cut).collect();
                let base = family.base.iter().copied().enumerate().filter(|entry| entry.1 > 0);
                match &mut part.exploration {
                    Some(forward) => {
                        forward.landmarks.push(CutsFrom { base: base.collect(), cuts })
                    }
                    None => part.cuts.push(cuts),
                }
            }
            Bound::Linear(Inequality { weights, scale, .. }) => {
                let weights = weights.iter().copied().enumerate().filter(|entry| entry.1 > 0);
                part.inequalities
                    .push(invariant::Inequality { weights: weights.collect(), scale: *scale });
            }
        }
    }

    /// The memory that one bound holds.
    pub fn bytes(net: &SlicedNet) -> usize {
        net.places().len() * 16 + 128
    }
}

/// One search uses it with `Start::Initial` always, or never.
pub struct LearntBounds<'a> {
    charged: ChargedNet<'a>,
    watch: &'a Watch<'a>,
    bounds: Vec<Bound>,
    /// Positions in `bounds`, the most recently useful first.
    in_use: Vec<usize>,
    lm_cut: Option<LmCut>,
    cutting: WorkShare,
    equation: Option<StateEquation<'a>>,
    solving: WorkShare,
}

impl<'a> LearntBounds<'a> {
    pub fn new(charged: ChargedNet<'a>, techniques: Techniques, watch: &'a Watch<'a>) -> Self {
        let has_charges = charged.charges.of.iter().any(|charge| charge.amount > 0);
        let has = |technique| techniques.contains(technique);
        LearntBounds {
            charged,
            watch,
            bounds: Vec::new(),
            in_use: Vec::new(),
            lm_cut: None,
            cutting: WorkShare::starting_at(0, has_charges && has(Techniques::LANDMARKS)),
            equation: None,
            solving: WorkShare::starting_at(
                // The engine of the state equation tries the targets themselves.
                if has(Techniques::STATE_EQUATION) { 64 * charged.net.size() } else { 0 },
                has(Techniques::INEQUALITIES),
            ),
        }
    }

    /// Whether a known bound shows that no run which fits `slack` covers `need`.
    pub fn refutes(&mut self, start: Start, need: &Tokens, slack: &Slack, work: &mut u64) -> bool {
        let size = need.len() + if let Start::At(_, marked) = start { marked.len() } else { 0 };
        let found = self.in_use.iter().position(|&at| {
            *work += 2 + size as u64;
            self.bounds[at].refutes(start, need, slack)
        });
        found.map(|at| self.in_use[..=at].rotate_right(1)).is_some()
    }

    /// Looks for a new bound that shows it, if its share of the work allows.
    fn learn(&mut self, start: Start, need: &Tokens, slack: &Slack, work: &mut u64) -> bool {
        let charged = self.charged;
        let from = start.marking(charged.net);
        let cuts = self.cutting.spend(work, |work| {
            let lm_cut = self.lm_cut.get_or_insert_with(|| LmCut::new(charged));
            lm_cut.refute(charged, need, from, slack, work).map(Bound::Landmarks)
        });
        let linear = |work: &mut u64| {
            let equation =
                self.equation.get_or_insert_with(|| StateEquation::new(charged, self.watch));
            let until = *work + (*work).min(LONGEST_SOLVE);
            match equation.solve((from, need, slack.left), work, until) {
                Solved::Refuted(inequality) => Some(Bound::Linear(inequality)),
                _ => None,
            }
        };
        let bound = cuts.or_else(|| self.solving.spend(work, linear));
        bound.map(|bound| self.add(bound)).is_some()
    }

    /// Looks for landmarks that show it, whatever that takes.
    pub fn learn_landmarks(
        &mut self,
        start: Start,
        need: &Tokens,
        slack: &Slack,
        work: &mut u64,
    ) -> bool {
        let lm_cut = self.lm_cut.get_or_insert_with(|| LmCut::new(self.charged));
        let found = lm_cut.refute(self.charged, need, start.marking(self.charged.net), slack, work);
        found.map(|family| self.add(Bound::Landmarks(family))).is_some()
    }

    fn add(&mut self, bound: Bound) {
        self.in_use.truncate(IN_USE - 1);
        self.in_use.insert(0, self.bounds.len());
        self.bounds.push(bound);
    }

    /// Whether a bound, known or new, shows it.
    pub fn prunes(&mut self, start: Start, need: &Tokens, slack: &Slack, work: &mut u64) -> bool {
        self.refutes(start, need, slack, work) || self.learn(start, need, slack, work)
    }

    /// Adds them all to a proof.
    pub fn write(&self, part: &mut Part) {
        self.bounds.iter().for_each(|bound| bound.write(part));
    }

    pub fn bytes(&self) -> usize {
        self.bounds.len() * Bound::bytes(self.charged.net)
            + self.equation.as_ref().map_or(0, StateEquation::bytes)
    }
}
