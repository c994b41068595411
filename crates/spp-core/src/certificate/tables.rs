//! A proof that no cheap policy meets the formulas of some models. `docs/certificates.md` says what
//! each step claims.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableProof {
    /// The models whose formulas it reads, in order.
    pub models: Vec<FoldedModel>,
    /// What each forest that they make costs at least, in units of the costs' common divisor.
    pub bounds: Vec<u64>,
    /// One for each forest, depth first.
    pub steps: Vec<TableStep>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FoldedModel {
    pub model: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<NamedCase>,
}

/// A [`Case`](crate::fold::Case), with transitions by id and events by name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum NamedCase {
    Clearance { once: Vec<String>, failed: Vec<String> },
    Checks { once: Vec<String> },
    Firings,
}

/// Why a forest costs at least its bound. The `bounds` are those of the forests that follow from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum TableStep {
    /// The tables show it at these shares.
    Close(Vec<u32>),
    /// The tables at these shares leave some levels to the solutions that cost at most `limit`.
    Narrow { shares: Vec<u32>, limit: u64, bounds: Vec<u64> },
    /// The node is below the level, or it is not.
    Branch { node: usize, level: u32, bounds: [Vec<u64>; 2] },
}
