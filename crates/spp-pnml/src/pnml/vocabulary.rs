//! The allow-list: every name that may stand in a net, and what it means.
//!
//! Tools write the same fact as an element or as an attribute, and in any letter case, so one
//! table serves both. A name belongs among the harmless ones only if no tool keeps tokens, weights
//! or kinds of arc under it.

/// What an element or attribute stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Place,
    Transition,
    Arc,
}

/// What an element or attribute says about its owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// It has no bearing on behaviour.
    Harmless,
    Name,
    Graphics,
    X,
    Y,
    ToolSpecific,
    /// A place's initial marking or an arc's weight.
    Count,
    /// A count that holds only if the owner states no other.
    OtherCount,
    /// A count as a term of a high-level net.
    Term,
    /// An arc's weight, or in TAPAAL the ages of the tokens that it takes.
    Inscription,
    Capacity,
    /// Something that only a coloured net has, unless it is empty.
    Colours,
    /// The sort of a place, or the kind of a transition or an arc.
    Type,
    /// A switch that is named after a kind of arc.
    Switch(ArcKind),
    Guard,
    /// A guard, or a term of a high-level net.
    Condition,
    TimeBound,
    Priority,
    /// Whether a transition of a stochastic net has a delay.
    Timed,
    /// How that delay is distributed.
    Distribution,
    Invisible,
    /// ProM's name for a transition's activity, which can mark it as invisible.
    Activity,
    Subprocess,
}

/// What an arc does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ArcKind {
    Ordinary,
    /// It needs the tokens to be there, and may share them with the arcs that consume.
    Test,
    /// Two ordinary arcs, one each way.
    BothWays,
    Inhibitor,
    Reset,
}

type Table<T> = &'static [(T, &'static [&'static str])];

#[rustfmt::skip]
const OF_PLACES: Table<Part> = &[
    (Part::Count, &["initialMarking", "initialTokens"]),
    (Part::OtherCount, &["marking", "tokens"]),
    (Part::Term, &["hlinitialMarking"]),
    (Part::Capacity, &["capacity"]),
    (Part::Colours, &["capacities", "colors"]),
    (Part::Type, &["type", "placeType"]),
    (Part::TimeBound, &["invariant", "colorinvariant", "initialMarkingAge"]),
    (Part::Harmless, &["finalMarking", "markingOffsetX", "markingOffsetY", "label", "annotation"]),
];

#[rustfmt::skip]
const OF_TRANSITIONS: Table<Part> = &[
    (Part::Type, &["type", "joinType", "splitType"]),
    (Part::Guard, &["guard", "precondition"]),
    (Part::Condition, &["condition"]),
    (Part::TimeBound, &[
        "delay", "interval", "timeInterval", "urgent", "time", "duration", "eft", "lft", "minTime",
        "maxTime",
    ]),
    (Part::Priority, &["priority"]),
    (Part::Timed, &["timed"]),
    (Part::Distribution, &["distributionType"]),
    (Part::Invisible, &["invisible", "silent"]),
    (Part::Activity, &["activity"]),
    (Part::Subprocess, &["subprocess"]),
    (Part::Harmless, &[
        "label", "annotation", "subjectgraphics", "isExecutable", "placeHolder",
        // How likely a firing is, and who chooses it.
        "rate", "weight", "probability", "infiniteServer", "distribution", "a", "b", "mean",
        "stddev", "value", "shape", "scale", "logMean", "logStddev", "firingMode", "player",
        // Data and messages, which matter only to guards and to other nets.
        "readVariable", "writeVariable", "send", "receive", "synchronize",
    ]),
];

#[rustfmt::skip]
const OF_ARCS: Table<Part> = &[
    (Part::Inscription, &["inscription"]),
    (Part::Count, &["weight", "multiplicity", "cardinality"]),
    (Part::OtherCount, &["value"]),
    (Part::Term, &["hlinscription"]),
    (Part::Colours, &["colors"]),
    (Part::Type, &["type", "kind", "arcType", "arcKind", "arc_type", "arc-type"]),
    (Part::Guard, &["guard", "condition", "precondition"]),
    (Part::TimeBound, &["colorinterval", "timeInterval", "interval"]),
    (Part::Harmless, &[
        "arcpath", "spline", "waypoint", "bendpoint", "point", "probability", "transportID",
    ]),
];

const OF_ANY_OWNER: Table<Part> = &[
    (Part::Name, &["name"]),
    (Part::Graphics, &["graphics"]),
    (Part::ToolSpecific, &["toolspecific"]),
    (Part::X, &["positionX"]),
    (Part::Y, &["positionY"]),
];

/// Names, drawing and remarks, which may stand anywhere.
#[rustfmt::skip]
const DECORATION: &[&str] = &[
    "graphics", "name", "id", "uuid", "displayName", "sourceName", "targetName", "tagged",
    "position", "positionX", "positionY", "x", "y", "offset", "nameOffsetX", "nameOffsetY",
    "dimension", "width", "height", "angle", "orientation", "rotation", "font", "fill", "line",
    "textalign", "textvisible", "coordinates", "posX", "posY", "xPos", "yPos", "radius",
    "description", "documentation", "comment", "comments", "note", "notes",
    "xml:space", "xml:lang", "schemaLocation", "noNamespaceSchemaLocation",
];

/// What a net, a page or the file may hold beside nodes and [`DECORATION`].
#[rustfmt::skip]
const BESIDE_NODES: &[&str] = &[
    "label", "labels", "annotation", "classificationpositions", "active", "netMode", "title",
    "author", "date", "version",
    // Questions about the net.
    "finalmarkings", "finalmarking", "query", "queries", "k-bound", "stategroup",
    // Declarations, which matter only where a node uses them.
    "tokencolors", "definition", "constant", "variables", "ports", "feature",
];

#[rustfmt::skip]
const ARC_KINDS: Table<ArcKind> = &[
    (ArcKind::Ordinary, &[
        "", "normal", "regular", "ordinary", "standard", "default", "plain", "timed", "input",
        "output", "pt",
    ]),
    (ArcKind::Test, &["test", "read", "isTest", "isRead", "informational"]),
    (ArcKind::BothWays, &["both", "biflow", "bidirectional"]),
    (ArcKind::Inhibitor, &[
        "inhibitor", "inhibit", "inhibition", "isInhibitor", "tapnInhibitor", "prohibit",
    ]),
    (ArcKind::Reset, &["reset", "isReset", "clear"]),
];

/// Whether this tool keeps tokens, weights or kinds of arc under `toolspecific`.
pub(super) fn keeps_behaviour(tool: &str) -> bool {
    is_any(tool, &["Petri.NET", "PetriObjModel", "spp"])
}

pub(super) fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn look_up<T: Copy>(table: Table<T>, name: &str) -> Option<T> {
    table.iter().find(|row| is_any(name, row.1)).map(|row| row.0)
}

/// An attribute's name without its namespace prefix.
pub(super) fn local_name(key: &str) -> &str {
    key.rsplit(':').next().unwrap_or(key)
}

pub(super) fn is_decoration(name: &str) -> bool {
    is_any(name, DECORATION) || is_any(local_name(name), DECORATION) || name.starts_with("xmlns")
}

pub(super) fn may_stand_beside_nodes(name: &str) -> bool {
    is_decoration(name) || is_any(name, BESIDE_NODES)
}

impl Owner {
    pub fn word(self) -> &'static str {
        match self {
            Owner::Place => "place",
            Owner::Transition => "transition",
            Owner::Arc => "arc",
        }
    }

    fn table(self) -> Table<Part> {
        match self {
            Owner::Place => OF_PLACES,
            Owner::Transition => OF_TRANSITIONS,
            Owner::Arc => OF_ARCS,
        }
    }

    /// What this element or attribute means here, if it is known.
    #[inline]
    pub fn part(self, name: &str) -> Option<Part> {
        // Large nets have little else, and the tables take longer to search.
        match (self, name) {
            (_, "name") => Some(Part::Name),
            (_, "graphics") => Some(Part::Graphics),
            (Owner::Place, "initialMarking") => Some(Part::Count),
            (Owner::Arc, "inscription") => Some(Part::Inscription),
            _ => self.search(name),
        }
    }

    fn search(self, name: &str) -> Option<Part> {
        let switch = || {
            let kind = ArcKind::named(name).filter(|&kind| kind != ArcKind::Ordinary);
            kind.filter(|_| self == Owner::Arc).map(Part::Switch)
        };
        look_up(OF_ANY_OWNER, name)
            .or_else(|| look_up(self.table(), name))
            .or_else(|| is_decoration(name).then_some(Part::Harmless))
            .or_else(switch)
    }

    /// Like [`Owner::part`], for a name that may have a namespace prefix.
    pub fn attribute(self, key: &str) -> Option<Part> {
        self.part(key).or_else(|| self.part(local_name(key)))
    }

    /// The names that matter here, of which an unknown one may be a misspelling.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let rows = self.table().iter().filter(|row| row.0 != Part::Harmless);
        rows.flat_map(|row| row.1.iter().copied())
    }
}

impl ArcKind {
    /// The kind that a word such as `normal`, `Read Arc` or `x:InhibitorArc` names.
    pub fn named(word: &str) -> Option<ArcKind> {
        let is_prefix = |prefix| look_up(ARC_KINDS, prefix).is_none();
        let word = word.split_once(':').filter(|it| is_prefix(it.0)).map_or(word, |it| it.1);
        let without = |suffix: &str| {
            let (stem, end) = word.split_at_checked(word.len().checked_sub(suffix.len())?)?;
            end.eq_ignore_ascii_case(suffix).then_some(stem)
        };
        let stem = without("arcs").or_else(|| without("arc")).unwrap_or(word);
        look_up(ARC_KINDS, stem.trim_end_matches([' ', '_', '-']))
    }
}
