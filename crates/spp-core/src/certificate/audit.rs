//! The proof of an audit. `docs/certificates.md` says what each field claims.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{NamedRun, Protections};

/// What an audit says of one model. An invariant that would speak of no secret is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModelAudit {
    /// Every secret once.
    pub secrets: Vec<SecretProof>,
    /// With every event protected, no run has less than its secret's least clearance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least: Option<Protections>,
    /// No run reaches a secret that has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unreachable: Option<Protections>,
    /// By event: every run passes it, to each secret that lists it and that it does not dominate.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unavoidable: BTreeMap<String, Protections>,
    /// By the name that had to be passed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub must_pass: BTreeMap<String, GateProof>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SecretProof {
    pub secret: String,
    pub least_clearance: Option<u64>,
    /// Exactly the events that all the runs pass, sorted.
    pub unavoidable: Vec<String>,
    /// The first has the least clearance.
    pub runs: Vec<NamedRun>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GateProof {
    /// Runs around it, each after its secret's position in [`ModelAudit::secrets`].
    pub bypasses: Vec<(usize, NamedRun)>,
    /// The other secrets have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invariant: Option<Protections>,
}
