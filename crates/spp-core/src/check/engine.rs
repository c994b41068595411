//! The question that every engine answers, and the trait that they share.

use index_vec::IndexVec;

use super::bounds::{Distances, Pairs};
use super::charge::{Charges, Purse};
use super::system::{Marking, Rule, Slot, System, Tokens, covers};
use crate::certificate::invariant::Part;
use crate::watch::Watch;

/// Rules, each with the times that it fires in a row.
pub type Path = Vec<(Rule, u64)>;

/// Can a run cover one of the goals while its clearance stays below the requirement?
pub struct Task<'a> {
    pub system: &'a System,
    pub charges: &'a Charges,
    /// How much an attack should avoid each rule. It guides and never decides.
    pub weights: &'a IndexVec<Rule, u32>,
    pub distances: &'a Distances,
    pub pairs: Option<&'a Pairs>,
    pub goals: &'a [Vec<(Slot, u64)>],
    /// At least 1.
    pub requirement: u64,
    /// Empty, except in a joint task: then each goal's own requirement, at most `requirement`.
    pub requirements: &'a [u64],
    /// `false` for rules that no run below the requirement can fire.
    pub usable: IndexVec<Rule, bool>,
    pub techniques: Techniques,
    pub watch: &'a Watch<'a>,
}

impl Task<'_> {
    /// Whether the distances or the pairs show that no attack covers `goal`.
    pub fn is_hopeless(&self, goal: &Tokens) -> bool {
        self.distances.to(goal, &self.system.initial) >= self.requirement
            || self.pairs.is_some_and(|pairs| !pairs.allows(goal))
    }

    /// The goals that it is an attack to cover with this purse.
    #[inline]
    pub fn open_goals(&self, purse: &Purse) -> impl Iterator<Item = &Tokens> {
        let clearance = self.requirement - purse.slack;
        let is_open = move |&(at, _): &(usize, _)| {
            self.requirements.get(at).is_none_or(|&own| clearance < own)
        };
        self.goals.iter().enumerate().filter(is_open).map(|(_, goal)| goal.as_slice())
    }

    #[inline]
    pub fn is_breached(&self, marking: &Marking, purse: &Purse) -> bool {
        self.open_goals(purse).any(|goal| covers(marking, goal))
    }
}

/// The engines and pruning rules in use. Answers do not depend on them; tests see to that by
/// switching them off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Techniques(pub u32);

impl Techniques {
    pub const PROBE: Self = Self(1);
    pub const BACKWARD: Self = Self(1 << 1);
    pub const GREEDY: Self = Self(1 << 2);
    pub const SWEEP: Self = Self(1 << 3);
    pub const DISTANCES: Self = Self(1 << 4);
    pub const PAIRS: Self = Self(1 << 5);
    pub const CUTS: Self = Self(1 << 6);
    pub const INEQUALITIES: Self = Self(1 << 7);
    pub const STUBBORN: Self = Self(1 << 8);
    pub const FLOW: Self = Self(1 << 9);
    pub const FOCUS: Self = Self(1 << 10);
    pub const ABSTRACT: Self = Self(1 << 11);
    pub const DIVE: Self = Self(1 << 12);
    pub const WANDER: Self = Self(1 << 13);
    pub const EAGER: Self = Self(1 << 14);
    pub const ATLAS: Self = Self(1 << 15);
    pub const ALL: Self = Self(u32::MAX);

    pub fn has(self, technique: Techniques) -> bool {
        self.0 & technique.0 != 0
    }
}

/// Where an engine stands after some work.
pub enum Step {
    Working,
    /// This path covers a goal below the requirement. It is replayed before anyone believes it.
    Found(Path),
    /// No run does.
    Safe,
    /// The engine cannot go on, because a count passed 64 bits or it has nothing left to try.
    GaveUp,
}

/// A search that can be paused, so that several share a thread fairly.
pub trait Engine: Send {
    /// Searches on for about `work` units; a unit is about one arc looked at.
    fn advance(&mut self, work: u64) -> Step;

    /// The memory that it holds.
    fn bytes(&self) -> usize;

    /// Whether it can ever end with [`Step::Safe`].
    fn can_exhaust(&self) -> bool {
        true
    }

    /// The proof, after [`Step::Safe`], if this engine can give one.
    fn proof(&self) -> Option<Part> {
        None
    }
}
