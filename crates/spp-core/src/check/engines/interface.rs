//! The question that every engine answers, and the trait that they share.

use index_vec::IndexVec;

use crate::certificate::invariant::Part;
use crate::check::attacks::RareRuns;
use crate::check::bounds::{Distances, LearntBounds, PairDistances, Pairs};
use crate::check::effort::Techniques;
use crate::check::sliced::{
    ChargedNet, Charges, PlaceIx, Slack, SlicedNet, Tokens, Trace, TransitionIx,
};
use crate::watch::Watch;

/// What a decision is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// One answer.
    Answer,
    /// One of many, so that it pays to find several attacks and to keep them.
    Series,
    /// An invariant. A secret counts as safe only with a proof.
    Proof,
}

/// Can a run cover one of the targets while its clearance stays below the requirement?
pub struct Task<'a> {
    pub net: &'a SlicedNet,
    pub charges: &'a Charges,
    pub distances: &'a Distances,
    pub pairs: Option<&'a Pairs>,
    pub pair_distances: Option<&'a PairDistances>,
    /// The number of the secret that the targets belong to; `None` in a *joint* task, which has
    /// those of several.
    pub secret: Option<usize>,
    pub targets: &'a [Vec<(PlaceIx, u64)>],
    /// At least 1.
    pub requirement: u64,
    /// Empty, except in a joint task: then each target's own requirement, at most `requirement`.
    pub requirements: &'a [u64],
    /// `false` for transitions that no run below the requirement can fire.
    pub usable: &'a IndexVec<TransitionIx, bool>,
    pub rare_runs: &'a RareRuns,
    pub purpose: Purpose,
    pub techniques: Techniques,
    pub watch: &'a Watch<'a>,
}

impl<'a> Task<'a> {
    pub fn charged(&self) -> ChargedNet<'a> {
        ChargedNet { net: self.net, charges: self.charges, usable: self.usable }
    }

    /// No bounds yet, for one search of this task to add to.
    pub fn learnt_bounds(&self) -> LearntBounds<'a> {
        LearntBounds::new(self.charged(), self.techniques, self.watch)
    }

    /// A proof about this task's runs that holds nothing yet.
    pub fn empty_proof(&self) -> Part {
        Part { requirement: self.requirement, ..Part::default() }
    }

    /// Whether the distances or the pairs show that no attack covers `target`.
    pub fn is_refuted(&self, target: &Tokens) -> bool {
        self.distances.to(target, &self.net.initial) >= self.requirement
            || self.pairs.is_some_and(|pairs| !pairs.allows(target))
            || self.pair_distances.is_some_and(|it| !it.allows(target, self.requirement))
    }

    /// Whether they refute `need`, which is the one before a firing of `transition`.
    #[inline]
    pub fn refutes_before(&self, transition: TransitionIx, need: &Tokens, slack: &Slack) -> bool {
        self.pairs.is_some_and(|pairs| !pairs.allows_with(&self.net.pre[transition], need))
            || self.distances.to(need, &self.net.initial) >= slack.left
            || self.pair_distances.is_some_and(|it| !it.allows(need, slack.left))
    }

    /// Whether a run from the start that has `own` left is cheap enough for a need with `slack`.
    pub fn fits(&self, own: &Slack, slack: &Slack) -> bool {
        let shared = own.paid.iter().filter(|event| slack.paid.contains(event));
        let uncounted: u64 = shared.map(|&event| self.charges.of_event(event)).sum();
        self.requirement - own.left - uncounted < slack.left
    }

    pub fn requirement_of(&self, target: usize) -> u64 {
        self.requirements.get(target).copied().unwrap_or(self.requirement)
    }
}

/// Where an engine stands after some work.
pub enum Finding {
    /// It needs more work.
    Open,
    /// Each of these traces covers a target below its requirement. They are replayed before anyone
    /// believes them.
    Attacks(Vec<Trace>),
    /// No run does.
    Safe,
    /// The engine cannot go on, because a count passed 64 bits or it has nothing left to try.
    GaveUp,
}

/// A search that can be paused, so that several share a thread fairly.
pub trait Engine: Send {
    /// Searches on for about `work` units; a unit is about one arc looked at.
    fn advance(&mut self, work: u64) -> Finding;

    /// The memory that it holds.
    fn bytes(&self) -> usize;

    /// The proof, after [`Finding::Safe`], if this engine can give one.
    fn proof(&self) -> Option<Part> {
        None
    }
}
