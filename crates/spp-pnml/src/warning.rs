//! What a reader left out, or found odd.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::assumption::Assumption;
use crate::error::write_origin;
use crate::hint::Hint;
use crate::printable::printable;

/// Something about a file that its user should be told. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    /// The first node that has it, such as `the transition "t1"`.
    example: String,
    hint: Option<Hint>,
    pub(crate) path: Option<PathBuf>,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Transitions have unequal priorities, which are ignored.
    Priorities,
    /// Time bounds are ignored.
    Time,
    /// Data guards are ignored.
    Guards,
    /// Nothing can ever fire.
    NoTokens,
    /// A `.spec` leaves a variable out of `init`, which makes it an open place.
    Uninitialised,
    /// Something unknown was skipped because [`ReadOptions::ignore`](crate::ReadOptions) names it.
    Ignored,
    /// The net allows more runs than the model that it was made from.
    Approximated,
    /// Inhibitor or reset arcs are left out, as [`ReadOptions::relax`](crate::ReadOptions) allows.
    Relaxed,
    /// A table is not in Unicode, and is read in a legacy code page.
    Encoding,
    /// The file refers to a part of the model that it does not hold.
    Incomplete,
    /// A cost in a table has more digits than a cost can hold, and is rounded.
    Rounded,
    /// Lanes take the place of the groups that events were given.
    Regrouped,
    /// Marked states are to be secrets, and an initial one cannot be.
    MarkedStart,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, example: String) -> Self {
        Warning { kind, example, hint: None, path: None }
    }

    /// The same warning with the setting that does away with it.
    #[must_use]
    pub fn with_hint(self, hint: Hint) -> Self {
        Warning { hint: Some(hint), ..self }
    }

    /// Names the file, unless the warning already belongs to another.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        Warning { path: self.path.or_else(|| Some(path.into())), ..self }
    }

    /// What is assumed of a model that has this warning, if it may have cost the net a run.
    pub(crate) fn assumption(&self) -> Option<Assumption> {
        let is_own = self.kind == WarningKind::Ignored && self.path.is_none();
        is_own.then(|| Assumption::new(&self.example, "is harmless"))
    }

    /// The setting that does away with it, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.hint.as_ref()
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The file that it is about. Bytes in memory have none.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

/// Keeps only the first warning of each kind.
pub(crate) fn warn_once(
    warnings: &mut Vec<Warning>,
    kind: WarningKind,
    example: impl FnOnce() -> String,
) {
    if warnings.iter().all(|warning| warning.kind != kind) {
        warnings.push(Warning::new(kind, example()));
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_origin(f, self.path(), None)?;
        let example = printable(&self.example);
        let mut left_out = |what: &str| {
            write!(
                f,
                "{what} (first at {example}); that only adds runs, so a policy is still valid but \
                 may cost more than needed, and an attack may not be possible"
            )
        };
        match self.kind {
            WarningKind::Priorities => left_out("priorities are ignored"),
            WarningKind::Time => left_out("time bounds are ignored"),
            WarningKind::Guards => left_out("data guards are ignored"),
            WarningKind::Relaxed => left_out("inhibitor and reset arcs are left out"),
            WarningKind::NoTokens => f.write_str(
                "the net has no tokens and no source transition, so nothing can fire and \
                 everything is trivially safe; is its initial marking missing?",
            ),
            WarningKind::Uninitialised => write!(
                f,
                "`init` leaves out {example}; as in MIST, such a variable starts with any \
                 number of tokens, so write `= 0` for one that starts empty"
            ),
            WarningKind::Ignored => write!(f, "{example} is ignored as asked"),
            WarningKind::Encoding => write!(
                f,
                "the file is not UTF-8, so it is read as {example}; to be sure of its names, save \
                 it as \"CSV UTF-8\""
            ),
            WarningKind::Rounded => {
                write!(f, "costs are rounded to 18 digits after the point (first {example})")
            }
            WarningKind::Regrouped
            | WarningKind::MarkedStart
            | WarningKind::Approximated
            | WarningKind::Incomplete => f.write_str(&example),
        }
    }
}
