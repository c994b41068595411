//! A policy that was kept in a file, to be tried on models that may have changed since.

use std::fs;
use std::path::Path;

use serde::Deserialize;
use spp_core::Policy;

use super::problem::Problem;
use crate::error::Error;

/// What a file's policy comes to in today's models.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PolicyFile {
    /// Its events, and the installed checks.
    pub policy: Policy,
    /// Its events that no model has any more.
    pub gone: Vec<String>,
}

impl Problem {
    /// Reads the JSON of a solution, or one event a line. A name there is never a pattern. Blank
    /// lines are skipped, and so are those that start with `#` and name no event.
    pub fn policy_file(&self, path: &Path) -> Result<PolicyFile, Error> {
        self.read_policy(path).map_err(|error| error.in_file(path))
    }

    fn read_policy(&self, path: &Path) -> Result<PolicyFile, Error> {
        let text = decode(fs::read(path).map_err(Error::new)?)?;
        let is_event = |name: &str| self.set().policy([name]).is_ok();
        let first = text.trim_start().lines().next().unwrap_or_default();
        let names = match first.starts_with(['{', '[']) && !is_event(first.trim_end()) {
            true => in_json(&text)?.into_iter().map(|name| (name, None)).collect(),
            false => in_lines(&text, is_event),
        };
        let (mut events, mut gone) = (Vec::from_iter(self.set().installed().iter()), Vec::new());
        for (name, line) in names {
            match self.events_called(&name).map_err(|error| error.on_line(line))? {
                Some(found) => events.extend(found.iter()),
                None if self.denies_warnings() => {
                    let doubt = format!("the event {name:?} is in no model");
                    return Err(Error::denied(doubt).on_line(line));
                }
                None => gone.push(name),
            }
        }
        Ok(PolicyFile { policy: events.into_iter().collect(), gone })
    }
}

/// UTF-8, or the UTF-16 that PowerShell writes when it sends output to a file.
fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    let text = match bytes.strip_prefix(&[0xff, 0xfe]).map(<[u8]>::as_chunks) {
        Some((pairs, [])) => char::decode_utf16(pairs.iter().copied().map(u16::from_le_bytes))
            .map(Result::ok)
            .collect(),
        _ => String::from_utf8(bytes).ok(),
    };
    let text = text.filter(|text: &String| !text.contains('\0'));
    let text = text.ok_or_else(|| Error::new("this is not text in UTF-8"))?;
    Ok(text.trim_start_matches('\u{feff}').into())
}

fn in_json(text: &str) -> Result<Vec<String>, Error> {
    #[derive(Deserialize)]
    struct Solution {
        status: Option<String>,
        policy: Option<Vec<String>>,
    }

    let malformed = |error: serde_json::Error| {
        Error::new(format!("this is not the JSON of a policy: {error}"))
            .on_line(Some(error.line() as u64))
    };
    if text.trim_start().starts_with('[') {
        return serde_json::from_str(text).map_err(malformed);
    }
    let Solution { status, policy } = serde_json::from_str(text).map_err(malformed)?;
    let status = status.map(|status| format!("; its status is {status:?}")).unwrap_or_default();
    policy.ok_or_else(|| Error::new(format!("this JSON has no `policy`{status}")))
}

fn in_lines(text: &str, is_event: impl Fn(&str) -> bool) -> Vec<(String, Option<u64>)> {
    let names = text.lines().map(|line| super::shorthand::or_trimmed(line, &is_event)).zip(1..);
    let names =
        names.filter(|(name, _)| !name.is_empty() && (!name.starts_with('#') || is_event(name)));
    names.map(|(name, line)| (name.into(), Some(line))).collect()
}
