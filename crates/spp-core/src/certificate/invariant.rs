//! A proof that no run covers a goal with too little clearance. `docs/certificates.md` says what
//! each field claims.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::split::Split;
use crate::{EventId, Problem};

/// Numbers by position in [`Invariant::places`].
pub(crate) type Weights = Vec<(usize, u64)>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Invariant {
    /// For a coloured net, the split whose net the rest speaks of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// Whether the proof is the model's [formula](crate::fold), in place of all the other fields.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub formula: bool,
    /// The ids of the places that the other fields refer to by position.
    pub places: Vec<String>,
    /// Likewise, the names of events.
    pub events: Vec<String>,
    /// Likewise, the ids of transitions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transitions: Vec<String>,
    /// For each place, the Parikh clearance of any run that leaves more tokens in it than it
    /// starts with is at least this. `None` stands for `u64::MAX`, which no attack reaches.
    pub distances: Vec<Option<u64>>,
    #[serde(default)]
    pub exclusions: Exclusions,
    /// Sorted by `below`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
    pub parts: Vec<Part>,
}

/// What holds in every run whose Parikh clearance is less than `below`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Level {
    pub below: u64,
    /// Places that hold no token.
    pub empty: Vec<usize>,
    pub exclusions: Exclusions,
}

impl Invariant {
    /// Lists the events that the parts refer to by their keys in `problem`, and renumbers them.
    pub fn name_events(&mut self, problem: &Problem) {
        let mut positions = BTreeMap::new();
        let elements = self.parts.iter_mut().flat_map(|part| &mut part.basis);
        for event in elements.flat_map(|element| &mut element.paid) {
            *event = *positions.entry(*event).or_insert_with(|| {
                self.events.push(problem.event(EventId::new(*event)).name.clone());
                self.events.len() - 1
            });
        }
    }
}

/// Pairs of places that never hold tokens together. A place paired with itself never holds two.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exclusions {
    pub places: Vec<usize>,
    /// Row `i` has bit `j <= i` set if `places[i]` and `places[j]` are such a pair. Bit `j` is
    /// bit `j % 4` of hexadecimal digit `j / 4`.
    pub rows: Vec<String>,
}

impl Exclusions {
    pub fn encode_row(bits: impl Iterator<Item = bool>) -> String {
        let bits: Vec<bool> = bits.collect();
        let digits =
            bits.chunks(4).map(|four| four.iter().rfold(0, |sum, &bit| 2 * sum + u32::from(bit)));
        let row: String = digits.filter_map(|digit| char::from_digit(digit, 16)).collect();
        row.trim_end_matches('0').into()
    }
}

/// Claims about the runs whose clearance is below `requirement`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub requirement: u64,
    /// Families of cuts. The shares within one family add up.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<Vec<Cut>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inequalities: Vec<Inequality>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub basis: Vec<Element>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exploration: Option<Exploration>,
}

/// States that no attack on the targets starts from, the initial one among them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exploration {
    /// A state has the tokens of so many places, the first in [`Invariant::places`].
    pub tracked: usize,
    pub targets: Vec<Weights>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub landmarks: Vec<CutsFrom>,
    pub states: Vec<ExploredState>,
}

/// The position of an earlier state, which of that state's moves leads here, and this state's own
/// moves. A move is a list of positions in [`Invariant::transitions`]. The first state is the
/// initial one, whatever its two numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExploredState(pub u32, pub u32, pub Vec<Vec<u32>>);

/// A family of cuts in which a place counts as raised above `base`, not above its initial tokens.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CutsFrom {
    pub base: Weights,
    pub cuts: Vec<Cut>,
}

/// Raising any of these places above its initial tokens costs this share of some charge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cut {
    pub share: u64,
    pub places: Vec<usize>,
}

/// The weighted sum of tokens grows by at most `scale` for each unit of Parikh clearance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inequality {
    pub weights: Weights,
    pub scale: u64,
}

/// No run covers `tokens` with a clearance below `slack`, not counting the `paid` events.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Element {
    pub tokens: Weights,
    pub slack: u64,
    /// Positions in [`Invariant::events`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub paid: Vec<usize>,
    /// Places of `tokens`. If there are any, only the last firings that they call for are checked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub focus: Vec<usize>,
}
