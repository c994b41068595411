//! The statuses and the exit code of each.

use anstyle::AnsiColor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    WithinBudget,
    Valid,
    Uncoverable,
    Verified,
    Infeasible,
    OverBudget,
    Invalid,
    Coverable,
    Rejected,
    Error,
    Unknown,
}

impl Status {
    pub fn word(self) -> &'static str {
        self.meaning().0
    }

    pub fn exit(self) -> Exit {
        self.meaning().1
    }

    fn meaning(self) -> (&'static str, Exit) {
        match self {
            Status::Optimal => ("optimal", Exit::Yes),
            Status::WithinBudget => ("within_budget", Exit::Yes),
            Status::Valid => ("valid", Exit::Yes),
            Status::Uncoverable => ("uncoverable", Exit::Yes),
            Status::Verified => ("verified", Exit::Yes),
            Status::Infeasible => ("infeasible", Exit::No),
            Status::OverBudget => ("over_budget", Exit::No),
            Status::Invalid => ("invalid", Exit::No),
            Status::Coverable => ("coverable", Exit::No),
            Status::Rejected => ("rejected", Exit::No),
            Status::Error => ("error", Exit::BadInput),
            Status::Unknown => ("unknown", Exit::Unknown),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

impl Exit {
    /// Ends the process without waiting for threads or freeing anything.
    pub fn now(self) -> ! {
        std::process::exit(self as i32)
    }

    pub(super) fn colour(self) -> AnsiColor {
        match self {
            Exit::Yes => AnsiColor::Green,
            Exit::No | Exit::BadInput => AnsiColor::Red,
            Exit::Unknown => AnsiColor::Yellow,
        }
    }
}
