//! Which colours of a coloured net a proof tells apart.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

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
