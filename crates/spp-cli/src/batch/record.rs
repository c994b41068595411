//! One line of a results file: how it is written, and what is read back from it.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use spp::Status;
use spp::front::Object;

/// The version of the lines. It grows only if a release could misread a later one's lines.
pub const FORMAT: u64 = 1;
/// How every line starts, which tells a torn line from somebody else's text.
pub const OPENING: &str = r#"{"file""#;

/// The statuses that a line can have, in the order of the summary.
pub const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::WithinGap,
    Status::Infeasible,
    Status::Audited,
    Status::Bypassed,
    Status::Uncoverable,
    Status::Coverable,
    Status::Unknown,
    Status::Error,
];

pub const CSV_COLUMNS: [&str; 10] = [
    "file",
    "status",
    "cost",
    "lower_bound",
    "policy",
    "seconds",
    "reason",
    "message",
    "warnings",
    "assumptions",
];

/// What each problem may use.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ProblemLimits {
    /// In seconds.
    pub timeout: Option<f64>,
    /// In bytes.
    pub memory: Option<u64>,
}

/// The fields that a batch adds to a result.
pub struct Stamp {
    pub file: String,
    pub path: String,
    /// `None` if the result says nothing about the files' content, so that it is never kept.
    pub digest: Option<String>,
    pub flags: Vec<String>,
    pub limits: ProblemLimits,
    pub elapsed: Duration,
}

impl Stamp {
    /// A whole line, from the JSON object that a child printed.
    pub fn line(&self, result: &[u8]) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        Object::write_line(&mut line, |object| object.field("file", &self.file))?;
        let mut tail = Vec::new();
        Object::write_line(&mut tail, |object| {
            object.field("seconds", &(self.elapsed.as_millis() as f64 / 1000.0))?;
            object.field("limits", &self.limits)?;
            if !self.flags.is_empty() {
                object.field("flags", &self.flags)?;
            }
            object.field("path", &self.path)?;
            object.field("digest", &self.digest)?;
            object.field("spp", &env!("CARGO_PKG_VERSION"))?;
            object.field("format", &FORMAT)
        })?;
        // The objects are joined as text, which keeps every digit and the order of the fields.
        for next in [result, &tail] {
            line.truncate(line.trim_ascii_end().len() - 1);
            line.extend_from_slice(b", ");
            line.extend_from_slice(next.strip_prefix(b"{").ok_or(io::ErrorKind::InvalidData)?);
        }
        Ok(line)
    }
}

/// What resuming and summarising need of a line.
#[derive(Clone, Debug, Deserialize)]
pub struct Record {
    pub file: String,
    #[serde(deserialize_with = "status")]
    pub status: Status,
    pub cost: Option<Box<RawValue>>,
    pub lower_bound: Option<Box<RawValue>>,
    pub policy: Option<Vec<String>>,
    pub reason: Option<String>,
    pub message: Option<String>,
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub assumptions: Vec<String>,
    pub seconds: Option<f64>,
    #[serde(default)]
    pub limits: ProblemLimits,
    /// From the folder of the results file to the problem.
    pub path: Option<String>,
    pub digest: Option<String>,
    /// Those that bear on the answer.
    #[serde(default)]
    pub flags: Vec<String>,
    pub spp: Option<String>,
}

impl Record {
    pub fn is_decided(&self) -> bool {
        self.status.is_positive().is_some()
    }

    pub fn is_of_this_release(&self) -> bool {
        self.spp.as_deref() == Some(env!("CARGO_PKG_VERSION"))
    }

    /// The record under the headings of [`CSV_COLUMNS`].
    pub fn csv_row(&self) -> [String; 10] {
        let number = |raw: &Option<Box<RawValue>>| raw.as_ref().map_or("", |it| it.get()).into();
        [
            self.file.clone(),
            self.status.word().into(),
            number(&self.cost),
            number(&self.lower_bound),
            self.policy.as_deref().unwrap_or_default().join(","),
            self.seconds.map(|seconds| seconds.to_string()).unwrap_or_default(),
            self.reason.clone().unwrap_or_default(),
            self.message.clone().unwrap_or_default(),
            self.warnings.join(" "),
            self.assumptions.join(". "),
        ]
    }

    /// Why it is not decided.
    pub fn cause(&self) -> &str {
        self.message.as_deref().or(self.reason.as_deref()).unwrap_or_default()
    }
}

fn status<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Status, D::Error> {
    let word = String::deserialize(deserializer)?;
    let known = STATUSES.into_iter().find(|status| status.word() == word);
    known.ok_or_else(|| serde::de::Error::custom("not a status of a batch"))
}

/// What a line of a results file turns out to be.
pub enum Content {
    Record(Box<Record>),
    /// From a later release, in this format.
    Newer(u64),
    /// JSON that somebody else put there.
    Foreign,
    Damaged,
    Blank,
}

impl Content {
    pub fn of(line: &[u8]) -> Content {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        if let Ok(Version { format }) = serde_json::from_slice(line)
            && format > FORMAT
        {
            Content::Newer(format)
        } else if let Ok(record) = serde_json::from_slice(line) {
            Content::Record(record)
        } else if serde_json::from_slice::<&RawValue>(line).is_ok() {
            Content::Foreign
        } else if line.is_empty() {
            Content::Blank
        } else {
            Content::Damaged
        }
    }
}
