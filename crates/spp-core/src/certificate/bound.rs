//! A proof that no cheap policy meets a list of attacks.
//!
//! Rows are numbered from 0: first one for each attack, then the derived ones.

use serde::{Deserialize, Serialize};

use super::NamedAttack;
use super::tables::TableProof;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LowerBound {
    /// The events that the rest of the proof mentions, by their position here.
    pub events: Vec<String>,
    pub attacks: Vec<NamedAttack>,
    pub derived: Vec<Derived>,
    /// The branching tree, depth first.
    pub steps: Vec<Step>,
    /// If it is there, it is the proof in place of `derived` and `steps`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tables: Option<TableProof>,
}

/// A row that follows from earlier ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Derived {
    /// The mixed-integer rounding of a sum of rows, each given with its multiplier. The events
    /// of `complement` are written as `1 - x` for the rounding.
    Round { rows: Vec<(usize, u64)>, complement: Vec<usize>, divisor: u64 },
    /// `Σ a·x ≥ least` over pairs of an event and its `a`. The steps take the `a` for costs and
    /// refute a total below `least`.
    Lemma { terms: Vec<(usize, u64)>, least: u64, steps: Vec<Step> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Step {
    /// Two cases follow: the event is protected, and it is not.
    Branch(usize),
    /// The sum leaves each of these events only one value.
    Fix { by: Sum, events: Vec<usize> },
    /// No policy of this case meets the sum. The next case starts.
    Close(Sum),
}

/// A sum of rows and of the limit on the cost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sum {
    /// The limit on the cost counts `2^scale` times, or not at all.
    pub scale: Option<i8>,
    /// Row numbers with their multipliers.
    pub rows: Vec<(usize, u64)>,
}
