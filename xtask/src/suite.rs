//! Reads a folder of questions with a table of their answers.
//!
//! | Table | Columns | Questions |
//! |---|---|---|
//! | `expected.tsv` | `file`, `status`, `cost`, `lower_bound` | `cover` for a `.spec`, else `solve` |
//! | `expected.tsv` | `file`, `expect`, the figures of `spp info` | `info` |
//! | `bounds.tsv` | `file`, `place`, `bound` | `cover` at the bound, and one above it |
//! | `actions.tsv` | `file`, `action`, `least` | `solve`, with all events protectable, for the requirement `least` and one above it |
//! | `bypasses.tsv` | `file`, `message`, `action`, `status` | `solve`, with only `message` protectable |

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use spp_core::Cost;

use crate::answer::Answer;

const TABLES: [&str; 4] = ["expected.tsv", "bounds.tsv", "actions.tsv", "bypasses.tsv"];

type Row = BTreeMap<String, String>;

pub struct Case {
    pub name: String,
    pub file: PathBuf,
    /// The `spp` command that answers it.
    pub command: &'static str,
    pub target: Option<String>,
    /// The flags that make a problem of a bare model.
    pub protection: Vec<String>,
    pub expected: Expected,
}

pub enum Expected {
    Status {
        status: String,
        cost: Option<Cost>,
    },
    /// Nobody has the answer.
    Open {
        lower_bound: Cost,
    },
    Read {
        figures: BTreeMap<&'static str, u128>,
        warning: Option<String>,
    },
    /// It is read as a coloured net.
    Coloured,
    Refused {
        message: String,
    },
}

impl Case {
    /// The file with its target or protection, as they follow a command.
    pub fn subject(&self) -> Vec<OsString> {
        let target = self.target.iter().map(|target| format!("--target={target}").into());
        [self.file.clone().into()]
            .into_iter()
            .chain(target)
            .chain(self.protection.iter().map(OsString::from))
            .collect()
    }

    /// The arguments that ask it. A strategy matters only to `solve`.
    pub fn arguments(&self, strategy: Option<&str>, jobs: Option<usize>) -> Vec<OsString> {
        let strategy = strategy.filter(|_| self.command == "solve");
        let mut arguments = vec![self.command.into()];
        arguments.extend(self.subject());
        arguments.extend(strategy.map(|strategy| format!("--strategy={strategy}").into()));
        arguments.extend(jobs.map(|jobs| format!("--jobs={jobs}").into()));
        arguments
    }
}

/// The cases of a folder whose names contain `filter`. There is at least one.
pub fn load(folder: &Path, filter: &str) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for table in TABLES.map(|name| folder.join(name)) {
        if table.is_file() {
            let read = read_table(&table, folder);
            cases.extend(read.with_context(|| format!("cannot read {}", table.display()))?);
        }
    }
    ensure!(!cases.is_empty(), "{} has no rows in any of {}", folder.display(), TABLES.join(", "));
    cases.retain(|case| case.name.contains(filter));
    ensure!(!cases.is_empty(), "no name in {} contains {filter:?}", folder.display());
    Ok(cases)
}

fn read_table(table: &Path, folder: &Path) -> Result<Vec<Case>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').quoting(false).from_path(table)?;
    let mut cases = Vec::new();
    for (index, row) in reader.deserialize::<Row>().enumerate() {
        cases.extend(cases_of(&row?, folder).with_context(|| format!("in row {}", index + 1))?);
    }
    Ok(cases)
}

fn cases_of(row: &Row, folder: &Path) -> Result<Vec<Case>> {
    let name = cell(row, "file")?;
    let case = |command, target: Option<String>, expected| {
        let file = folder.join(name);
        let name = target.as_ref().map_or(name.into(), |target| format!("{name}:{target}"));
        Case { name, file, command, target, protection: Vec::new(), expected }
    };
    let secret_action = |detail: String, protect: String, action: String, status: &str| Case {
        name: format!("{name}:{detail}"),
        protection: vec![protect, format!("--secret-action={action}")],
        ..case("solve", None, Expected::Status { status: status.into(), cost: None })
    };
    if row.contains_key("least") {
        let (action, least) =
            (cell(row, "action")?, u64::from(cell(row, "least")?.parse::<u32>()?));
        let question = |(requirement, status)| {
            let action = format!("{action}={requirement}");
            secret_action(action.clone(), "--protect-all".into(), action, status)
        };
        Ok([(least, "optimal"), (least + 1, "infeasible")].map(question).into())
    } else if row.contains_key("message") && row.contains_key("action") {
        let (message, action) = (cell(row, "message")?, cell(row, "action")?);
        let (detail, protect) = (format!("{message}:{action}"), format!("--protect={message}=1"));
        Ok(vec![secret_action(detail, protect, format!("{action}=1"), cell(row, "status")?)])
    } else if row.contains_key("bound") {
        let (place, bound) = (cell(row, "place")?, u128::from(cell(row, "bound")?.parse::<u64>()?));
        let question = |(tokens, status): (u128, &str)| {
            let expected = Expected::Status { status: status.into(), cost: None };
            case("cover", Some(format!("{place}={tokens}")), expected)
        };
        Ok([(bound, "coverable"), (bound + 1, "uncoverable")].map(question).into())
    } else if row.contains_key("expect") {
        Ok(vec![case("info", None, reading(row)?)])
    } else {
        let command = if name.to_lowercase().ends_with(".spec") { "cover" } else { "solve" };
        let expected = match cell(row, "status")? {
            "open" => Expected::Open { lower_bound: cost(row, "lower_bound")?.unwrap_or_default() },
            status => Expected::Status { status: status.into(), cost: cost(row, "cost")? },
        };
        Ok(vec![case(command, None, expected)])
    }
}

fn reading(row: &Row) -> Result<Expected> {
    let expect = cell(row, "expect")?.to_lowercase();
    let warning = match expect.split_once(':') {
        None if expect == "read" => None,
        None if expect == "coloured" => return Ok(Expected::Coloured),
        Some(("warn", text)) => Some(text.into()),
        Some(("refuse", text)) => return Ok(Expected::Refused { message: text.into() }),
        _ => bail!("{expect:?} is none of read, coloured, warn:TEXT and refuse:TEXT"),
    };
    let mut figures = Answer::default().figures();
    for (column, figure) in &mut figures {
        *figure = cell(row, column)?.parse()?;
    }
    Ok(Expected::Read { figures, warning })
}

fn cell<'a>(row: &'a Row, column: &str) -> Result<&'a str> {
    row.get(column).map(String::as_str).with_context(|| format!("there is no column {column:?}"))
}

fn cost(row: &Row, column: &str) -> Result<Option<Cost>> {
    let text = row.get(column).filter(|text| !matches!(text.as_str(), "" | "-"));
    Ok(text.map(|text| text.parse()).transpose()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_two_questions_and_a_spec_is_a_cover_question() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
        write("expected.tsv", "file\tstatus\tcost\na.SPEC\tcoverable\t-\nb.ron\topen\t-\n");
        write("bounds.tsv", "file\tplace\tbound\nc.pnml\tp\t7\n");
        let describe = |case: &Case| match &case.expected {
            Expected::Status { status, .. } => format!("{} {} {status}", case.command, case.name),
            _ => format!("{} {}", case.command, case.name),
        };
        let cases: Vec<_> = load(folder.path(), "").unwrap().iter().map(describe).collect();
        let bounds = ["cover c.pnml:p=7 coverable", "cover c.pnml:p=8 uncoverable"];
        assert_eq!(cases, [["cover a.SPEC coverable", "solve b.ron"], bounds].concat());
        assert!(load(folder.path(), "no such name").is_err());
    }

    #[test]
    fn an_action_is_two_questions_and_a_bypass_is_one() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
        write("actions.tsv", "file\taction\tleast\na.bpmn\tPay out\t2\n");
        write("bypasses.tsv", "file\tmessage\taction\tstatus\nb.dot\tKEY\tGET/*\tinfeasible\n");
        let describe = |case: &Case| match &case.expected {
            Expected::Status { status, .. } => format!("{:?} {status}", &case.subject()[1..]),
            _ => unreachable!("these tables give a status"),
        };
        let cases: Vec<_> = load(folder.path(), "").unwrap().iter().map(describe).collect();
        let expected = [
            r#"["--protect-all", "--secret-action=Pay out=2"] optimal"#,
            r#"["--protect-all", "--secret-action=Pay out=3"] infeasible"#,
            r#"["--protect=KEY=1", "--secret-action=GET/*=1"] infeasible"#,
        ];
        assert_eq!(cases, expected);
    }
}
