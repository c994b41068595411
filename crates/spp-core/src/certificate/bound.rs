//! A proof that no cheap policy meets a list of attacks.

use serde::{Deserialize, Serialize};

use super::NamedAttack;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LowerBound {
    pub attacks: Vec<NamedAttack>,
}
