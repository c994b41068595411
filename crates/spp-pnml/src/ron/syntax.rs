//! The shape of a RON file. Names and costs stay slices of the text, which tells where they are.

use std::fmt;
use std::marker::PhantomData;

use ron::value::RawValue;
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, Visitor};

/// A string that knows its place in the file.
pub(super) trait Text<'a>: Deserialize<'a> {
    fn value(&self) -> &str;

    /// A slice of the file that starts where the string does.
    fn source(&self) -> &'a str;
}

/// Enough for a file without a backslash, and much faster than [`Escaped`].
impl<'a> Text<'a> for &'a str {
    fn value(&self) -> &str {
        self
    }

    fn source(&self) -> &'a str {
        self
    }
}

/// A string whose value may differ from its spelling.
pub(super) struct Escaped<'a> {
    literal: &'a str,
    value: Box<str>,
}

impl<'a> Deserialize<'a> for Escaped<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        let literal = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        let value = ron::from_str(literal).map_err(|error| de::Error::custom(error.code))?;
        Ok(Escaped { literal: literal.strip_prefix('"').unwrap_or(literal), value })
    }
}

impl<'a> Text<'a> for Escaped<'a> {
    fn value(&self) -> &str {
        &self.value
    }

    fn source(&self) -> &'a str {
        self.literal
    }
}

/// A map in file order, with its repeated keys.
pub(super) struct Entries<K, V>(pub Vec<(K, V)>);

impl<K, V> Default for Entries<K, V> {
    fn default() -> Self {
        Entries(Vec::new())
    }
}

impl<'a, K: Deserialize<'a>, V: Deserialize<'a>> Deserialize<'a> for Entries<K, V> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect<K, V>(PhantomData<(K, V)>);

        impl<'a, K: Deserialize<'a>, V: Deserialize<'a>> Visitor<'a> for Collect<K, V> {
            type Value = Entries<K, V>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map")
            }

            fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                // Most maps are one side of a transition, with one entry.
                let mut entries = Vec::with_capacity(1);
                while let Some(entry) = map.next_entry()? {
                    entries.push(entry);
                }
                Ok(Entries(entries))
            }
        }

        deserializer.deserialize_map(Collect(PhantomData))
    }
}

/// Reads a problem as far as its net, and leaves that here. The parser then fails on the rest.
pub(super) struct UpToNet<'a>(pub &'a mut Option<NetName>);

impl<'de> Visitor<'de> for UpToNet<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a problem")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        #[derive(Deserialize)]
        #[serde(field_identifier, rename_all = "lowercase")]
        enum Field {
            Net,
            #[serde(other)]
            Other,
        }
        while self.0.is_none()
            && let Some(field) = fields.next_key()?
        {
            match field {
                Field::Net => *self.0 = Some(fields.next_value()?),
                Field::Other => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}

#[derive(Default, Deserialize)]
#[serde(rename = "Problem", default)]
pub(super) struct OtherFiles {
    pub with: Vec<String>,
    pub catalogue: Option<String>,
    pub events_table: Option<String>,
}

/// It fails at once on an inline net.
#[derive(Deserialize)]
pub(super) enum NetName {
    File(String),
    Product(Vec<ComponentName>),
}

#[derive(Deserialize)]
pub(super) enum ComponentName {
    File(String),
    Inline {},
}

/// All that every version of the format has in common.
#[derive(Deserialize)]
pub(super) enum Versioned {
    Problem { version: u64 },
    Inline { version: u64 },
}

#[derive(Deserialize)]
#[serde(rename = "Problem", deny_unknown_fields, bound = "'de: 'a, T: Deserialize<'de>")]
pub(super) struct ProblemFile<'a, T> {
    pub version: Option<u64>,
    pub net: NetSource<T>,
    pub net_id: Option<T>,
    pub start: Option<Starts>,
    #[serde(default)]
    pub ignore: Vec<T>,
    #[serde(default)]
    pub relax: bool,
    #[serde(default)]
    pub with: Vec<T>,
    pub labels: Option<Labels>,
    pub mealy_separator: Option<T>,
    pub catalogue: Option<T>,
    pub events_table: Option<T>,
    #[serde(default)]
    pub protect_all: bool,
    #[serde(default)]
    pub protect_controllable: bool,
    pub counting: Option<Counting>,
    #[serde(default)]
    pub events: Entries<T, EventEntry<'a, T>>,
    pub secrets: Option<Entries<T, u64>>,
    pub secret_marked: Option<u64>,
    pub secret_actions: Option<Entries<T, u64>>,
    pub secret_markings: Option<Vec<MarkingEntry<T>>>,
    pub resets: Option<Vec<T>>,
    #[serde(default)]
    pub installed: Vec<T>,
    #[serde(default)]
    pub per_transition: bool,
    pub requirement: Option<u64>,
    pub group_by: Option<GroupBy>,
    #[serde(default)]
    pub transition_groups: Entries<T, T>,
    pub tolerate: Option<u32>,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "expected a state in double quotes, or a list of them")]
pub(super) enum Starts {
    One(String),
    Several(Vec<String>),
}

impl From<Starts> for Vec<String> {
    fn from(starts: Starts) -> Self {
        match starts {
            Starts::One(state) => vec![state],
            Starts::Several(states) => states,
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "labels")]
pub(super) enum Labels {
    Split,
    Whole,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "grouping")]
pub(super) enum GroupBy {
    Lane,
}

#[derive(Deserialize)]
#[serde(rename = "Marking", deny_unknown_fields, bound = "T: Deserialize<'de>")]
pub(super) struct MarkingEntry<T> {
    pub name: T,
    pub tokens: Entries<T, u64>,
    pub requirement: u64,
}

#[derive(Deserialize)]
#[serde(rename = "net")]
pub(super) enum NetSource<T> {
    File(T),
    Inline(InlineNet<T>),
    Product(Vec<ComponentSource<T>>),
}

#[derive(Deserialize)]
#[serde(rename = "component")]
pub(super) enum ComponentSource<T> {
    File(T),
    Inline(Box<InlineNet<T>>),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "counting")]
pub(super) enum Counting {
    Parikh,
    Indicator,
}

#[derive(Deserialize)]
#[serde(rename = "Event", deny_unknown_fields, bound = "'de: 'a, T: Deserialize<'de>")]
pub(super) struct EventEntry<'a, T> {
    pub cost: Option<&'a RawValue>,
    pub clearance: Option<u64>,
    pub counting: Option<Counting>,
    pub group: Option<T>,
    #[serde(default)]
    pub transitions: Vec<T>,
}

#[derive(Deserialize)]
#[serde(rename = "Inline", deny_unknown_fields, bound = "T: Deserialize<'de>")]
pub(super) struct InlineNet<T> {
    pub version: Option<u64>,
    pub places: Entries<T, u64>,
    #[serde(default)]
    pub open: Vec<T>,
    #[serde(default)]
    pub capacities: Entries<T, u64>,
    #[serde(default)]
    pub names: Entries<T, T>,
    #[serde(default)]
    pub positions: Entries<T, (f64, f64)>,
    pub transitions: Vec<TransitionEntry<T>>,
    #[serde(default)]
    pub targets: Vec<Entries<T, u64>>,
    #[serde(default)]
    pub assumptions: Vec<(T, T)>,
}

#[derive(Deserialize)]
#[serde(rename = "Transition", deny_unknown_fields, bound = "T: Deserialize<'de>")]
pub(super) struct TransitionEntry<T> {
    pub id: T,
    pub event: Option<T>,
    #[serde(default)]
    pub consume: Entries<T, u64>,
    #[serde(default)]
    pub produce: Entries<T, u64>,
    #[serde(default)]
    pub invisible: bool,
    pub position: Option<(f64, f64)>,
    #[serde(default)]
    pub aliases: Vec<T>,
    #[serde(default)]
    pub inhibitor_arcs: Entries<T, u64>,
    #[serde(default)]
    pub reset_arcs: Vec<T>,
}
