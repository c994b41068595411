//! The colours that a proof about a coloured net tells apart or names.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Certificate, Proof};

/// The classes of each sort that is no product, by its name. Any other sort is one class.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Split(pub BTreeMap<String, Classes>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Classes {
    /// A new class starts at each of these positions in the sort.
    Cuts(BTreeSet<u64>),
    /// Each colour is a class.
    Each,
}

impl Certificate {
    /// The ids of the places in its targets. In a coloured net, [resolve](crate::Net::resolve_place) them
    /// before it is verified.
    pub fn target_places(&self) -> impl Iterator<Item = &str> {
        let targets = match &self.proof {
            Proof::Coverable { target, .. } => std::slice::from_ref(target),
            Proof::Uncoverable { targets, .. } => targets,
            _ => &[],
        };
        targets.iter().flat_map(|target| target.keys().map(String::as_str))
    }
}
