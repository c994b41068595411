//! The flags that fill a [`Load`], and the flags' names for the library's settings.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use spp::{GroupBy, Hint, Load, Table};
use spp_core::Counting;
use spp_pnml::Labels;

/// The flags of every command that reads a net.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The files are the components of one model: an event that several have occurs in all at once
    #[arg(long)]
    compose: bool,
    /// The net to read, by id, name or number, from a file that holds several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// The start of an automaton, in place of its file's; may be repeated
    #[arg(long, value_name = "STATE")]
    start: Vec<String>,
    /// A BPMN file in which calls find their processes; it is no model by itself; may be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// Whether a DOT label such as a,b is several edges or one event
    #[arg(long, ignore_case = true)]
    labels: Option<LabelsFlag>,
    /// What stands between input and output in a DOT label; '' if labels have no outputs
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    mealy_separator: Option<String>,
    /// Skip an unknown element, attribute or column that you know to be harmless; may be repeated
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Leave out inhibitor and reset arcs: a valid policy stays valid, but an attack may be unreal
    #[arg(long)]
    relax: bool,
    /// Make a warning, an assumption or an unreachable secret an error
    #[arg(long)]
    deny_warnings: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LabelsFlag {
    /// Commas, semicolons and bars separate edges
    Split,
    /// They are part of the event's name
    Whole,
}

impl ReadFlags {
    pub fn load(&self, files: &[PathBuf]) -> Load {
        let (mut load, flags) = (Load::many(files), self.clone());
        (load.compose, load.deny_warnings) = (flags.compose, flags.deny_warnings);
        let options = &mut load.options;
        (options.net, options.starts) = (flags.net, flags.start);
        (options.ignore, options.relax) = (flags.ignore, flags.relax);
        options.with = flags.with.into_iter().collect();
        options.mealy_separator = flags.mealy_separator;
        options.labels = flags.labels.map(|labels| match labels {
            LabelsFlag::Split => Labels::Split,
            LabelsFlag::Whole => Labels::Whole,
        });
        load
    }
}

/// The flags that make a problem of a bare net, or change the problem of a file.
#[derive(Clone, Debug, Args)]
pub struct ProblemFlags {
    #[command(flatten)]
    secrets: SecretFlags,
    #[command(flatten)]
    checks: CheckFlags,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Secrets (each flag may be repeated)")]
struct SecretFlags {
    /// A place that requires this clearance (1 if left out)
    #[arg(long, value_name = "PLACE[=N]")]
    secret: Vec<String>,
    /// Each state that an automaton marks requires this clearance (1 if left out)
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    secret_marked: Option<u64>,
    /// An action that requires this clearance: an event, an id or input/output; * is any text
    #[arg(long, value_name = "NAME[=N]")]
    secret_action: Vec<String>,
    /// Tokens that require this clearance when they are there at once
    #[arg(long, value_name = "PLACE=K,...[:N]")]
    secret_marking: Vec<String>,
    /// An event after which the clearance is 0 again, such as signing out
    #[arg(long, value_name = "EVENT")]
    reset: Vec<String>,
    /// Give every secret this requirement, whatever else is said
    #[arg(long, value_name = "N")]
    requirement: Option<u64>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Checks")]
struct CheckFlags {
    /// A table of the protectable events: a column `event`, and any of cost, clearance, counting,
    /// group
    #[arg(long, value_name = "FILE.csv")]
    events: Option<PathBuf>,
    /// Like --events, for a table that also serves other models: its rows may match nothing
    #[arg(long, value_name = "FILE.csv")]
    catalogue: Option<PathBuf>,
    /// Make an event protectable (a number left out is the file's, else 1); * is any text; may be
    /// repeated
    #[arg(long, value_name = "EVENT[=COST[:CLEARANCE]]")]
    protect: Vec<String>,
    /// Make every other visible event protectable too, at cost 1
    #[arg(long)]
    protect_all: bool,
    /// Make the events protectable that an automaton calls controllable, at cost 1
    #[arg(long)]
    protect_controllable: bool,
    /// Count every event this way, whatever the files say
    #[arg(long, ignore_case = true)]
    counting: Option<CountingFlag>,
    /// Checks that exist already: they are in every policy and cost nothing
    #[arg(long, value_name = "EVENT,...")]
    installed: Vec<String>,
    /// Protect each transition by itself, on its event's terms; policies then list transition ids
    #[arg(long)]
    per_transition: bool,
    /// Let checks count once for each group, so that a requirement of 2 needs two of them
    #[arg(long, value_name = "WHAT", ignore_case = true)]
    group_by: Option<GroupFlag>,
    /// Demand that a policy stay valid when any K of its checks fail
    #[arg(long, value_name = "K")]
    tolerate: Option<u32>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum CountingFlag {
    /// Every occurrence adds clearance
    Parikh,
    /// An event adds clearance once in a run
    Indicator,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum GroupFlag {
    /// Each BPMN lane is a group, and all that is in no lane is one more
    Lane,
}

impl ProblemFlags {
    pub fn fill(&self, mut load: Load) -> Load {
        let ProblemFlags { secrets, checks } = self.clone();
        let (terms, typed) = (&mut load.terms, &mut load.shorthand);
        (typed.secrets, typed.secret_actions) = (secrets.secret, secrets.secret_action);
        typed.secret_markings = secrets.secret_marking;
        (typed.protect, typed.installed) = (checks.protect, checks.installed);
        terms.resets = secrets.reset.into_iter().map(Into::into).collect();
        (terms.requirement, terms.tolerate) = (secrets.requirement, checks.tolerate);
        terms.tables.extend(checks.catalogue.map(|path| Table::new(path).catalogue()));
        terms.tables.extend(checks.events.map(Table::new));
        (terms.protect_all, terms.per_transition) = (checks.protect_all, checks.per_transition);
        terms.protect_controllable = checks.protect_controllable;
        terms.secret_marked = secrets.secret_marked;
        terms.group_by = checks.group_by.map(|GroupFlag::Lane| GroupBy::Lane);
        terms.counting = checks.counting.map(|counting| match counting {
            CountingFlag::Parikh => Counting::Parikh,
            CountingFlag::Indicator => Counting::Indicator,
        });
        load
    }
}

/// The flags of every command that reads a problem.
#[derive(Clone, Debug, Args)]
pub struct InputFlags {
    #[command(flatten)]
    pub problem: ProblemFlags,
    #[command(flatten)]
    pub read: ReadFlags,
}

impl InputFlags {
    pub fn load(&self, files: &[PathBuf]) -> Load {
        self.problem.fill(self.read.load(files))
    }
}

/// The settings whose flags take one name each time.
const ONE_AT_A_TIME: [&str; 4] = ["secrets", "secret_actions", "resets", "protect"];

/// The flag for one of the library's settings.
pub fn flag(setting: &str) -> String {
    let name = match setting {
        "net_id" => "net",
        "secrets" | "secret_actions" | "secret_markings" | "resets" | "targets" | "starts" => {
            &setting[..setting.len() - 1]
        }
        _ => setting,
    };
    format!("--{}", name.replace('_', "-"))
}

/// A hint's flag with its value, ready to be pasted into a shell.
pub fn spell(hint: &Hint) -> String {
    let is_word = |text: &str| {
        !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-.:/=,".contains(c))
    };
    let value = match hint.value.as_deref() {
        None => String::new(),
        Some(value) if is_word(value) => format!(" {value}"),
        Some(value) => format!(" '{}'", value.replace('\'', r"'\''")),
    };
    flag(hint.setting) + &value
}

/// An error in the words of the command line.
pub fn message(error: &spp::Error) -> String {
    let mut message = error.spelt(flag);
    if error.setting().is_some_and(|it| ONE_AT_A_TIME.contains(&it.0) && it.1.contains(',')) {
        message += " (to give several, repeat the flag)";
    }
    message.extend(error.hint().map(|hint| format!("\n  {}", hint.advice(&spell(hint)))));
    if error.hint().is_some_and(|hint| hint.setting == "secret_actions" && hint.value.is_none()) {
        message += " 'Pay out' or --secret vault=2, or write a problem file with `spp init`";
    }
    message
}
