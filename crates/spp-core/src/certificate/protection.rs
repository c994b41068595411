//! A proof that a policy is valid: invariants for each model.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::invariant::Invariant;
use super::is_zero;

/// The proof that a policy, or a part of it, is valid for one model while no check fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Protection {
    /// A position in [`Certificate::models`](super::Certificate::models).
    #[serde(default, skip_serializing_if = "is_zero")]
    pub model: usize,
    /// The [part](crate::cores), by that model's names. Without it, the whole policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub core: Option<Vec<String>>,
    pub invariant: Invariant,
}

impl From<Invariant> for Protection {
    fn from(invariant: Invariant) -> Self {
        Protection { model: 0, core: None, invariant }
    }
}

/// Written as a list, or as the bare invariant if that says it all.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Protections(pub Vec<Protection>);

impl From<Invariant> for Protections {
    fn from(invariant: Invariant) -> Self {
        Protections(vec![invariant.into()])
    }
}

impl Serialize for Protections {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0[..] {
            [Protection { model: 0, core: None, invariant }] => invariant.serialize(serializer),
            all => all.serialize(serializer),
        }
    }
}

/// By hand, since serde's untagged enums copy their input and hide its errors.
impl<'de> Deserialize<'de> for Protections {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrMany)
    }
}

struct OneOrMany;

impl<'de> Visitor<'de> for OneOrMany {
    type Value = Protections;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an invariant, or a list of them with their models")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Protections, A::Error> {
        Invariant::deserialize(MapAccessDeserializer::new(map)).map(Protections::from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Protections, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Protections)
    }
}
