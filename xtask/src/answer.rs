//! Asks `spp` a question and reads what it prints.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::BufReader;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use spp_core::Cost;

use crate::process;

/// The fields of a JSON reply that the tasks look at.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Answer {
    /// Empty for `spp info`.
    pub status: String,
    #[serde(deserialize_with = "exact")]
    pub cost: Option<Cost>,
    #[serde(deserialize_with = "exact")]
    pub lower_bound: Option<Cost>,
    pub reason: String,
    pub message: String,
    pub warnings: Vec<String>,
    pub certificate: Receipt,
    pub claim: Option<Box<Answer>>,
    /// A peer's own measure of its time.
    pub seconds: Option<f64>,
    /// Of a coloured net.
    pub bindings: Option<u128>,
    places: u128,
    transitions: u128,
    arcs: u128,
    weight_sum: u128,
    tokens: u128,
}

#[derive(Debug, Default, Deserialize)]
pub struct Receipt {
    pub written: bool,
}

fn exact<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Cost>, D::Error> {
    let number = Option::<Box<RawValue>>::deserialize(deserializer)?;
    number.map(|number| number.get().parse().map_err(D::Error::custom)).transpose()
}

impl Answer {
    pub fn figures(&self) -> BTreeMap<&'static str, u128> {
        BTreeMap::from([
            ("places", self.places),
            ("transitions", self.transitions),
            ("arcs", self.arcs),
            ("weight_sum", self.weight_sum),
            ("tokens", self.tokens),
        ])
    }

    /// The status, with the cost or the bounds.
    pub fn brief(&self) -> String {
        let best = self.cost.map_or(String::new(), |cost| cost.to_string());
        match (self.status.as_str(), self.lower_bound) {
            ("", _) => "read".into(),
            ("unknown", Some(least)) => format!("unknown ({}) {least}..{best}", self.reason),
            ("unknown", None) => format!("unknown ({})", self.reason),
            (status, _) => format!("{status} {best}").trim_end().into(),
        }
    }

    fn exit_code(&self) -> i32 {
        match self.status.as_str() {
            "infeasible" | "over_budget" | "invalid" | "coverable" | "rejected" => 1,
            "error" => 2,
            "unknown" => 3,
            _ => 0,
        }
    }
}

/// One run of a solver.
pub struct Attempt {
    /// The error describes a crash.
    pub answer: Result<Answer, String>,
    pub seconds: f64,
    pub peak_bytes: u64,
}

/// Runs `spp ARGUMENTS --json --timeout LIMIT`.
pub fn ask(spp: &Path, arguments: &[impl AsRef<OsStr>], limit: Duration) -> Result<Attempt> {
    let mut command = Command::new(spp);
    command.args(arguments).args(["--json", "--timeout", &limit.as_secs_f64().to_string()]);
    let finished = process::run(&mut command, limit)?;
    let crash = |what| format!("{what} ({}) {}", finished.status, finished.stderr.trim());
    let answer = match serde_json::from_reader::<_, Answer>(BufReader::new(&finished.stdout)) {
        Err(error) => Err(crash(format!("no JSON reply: {error}"))),
        Ok(answer) if finished.status.code() != Some(answer.exit_code()) => {
            Err(crash(format!("the exit code does not fit {}", answer.brief())))
        }
        // A panic in one of the search's threads need not end the process.
        Ok(_) if finished.stderr.contains("panicked at") => Err(crash("a panic".into())),
        Ok(answer) => Ok(answer),
    };
    Ok(Attempt { answer, seconds: finished.seconds, peak_bytes: finished.peak_bytes })
}
