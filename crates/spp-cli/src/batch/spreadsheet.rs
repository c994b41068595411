//! Writes results as CSV in which no name becomes a formula.

use std::io::{self, Write};

use serde_json::value::RawValue;

use super::record::Record;
use crate::reply::text::Safe;

const COLUMNS: [&str; 9] =
    ["file", "status", "cost", "lower_bound", "policy", "seconds", "reason", "message", "warnings"];

pub fn write(out: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(COLUMNS)?;
    for record in records {
        let text = |text: &Option<String>| inert(text.as_deref().unwrap_or_default());
        let number = |raw: &Option<Box<RawValue>>| inert(raw.as_ref().map_or("", |raw| raw.get()));
        writer.write_record([
            inert(&record.file),
            record.status.word().into(),
            number(&record.cost),
            number(&record.lower_bound),
            inert(&record.policy.as_deref().unwrap_or_default().join(",")),
            record.seconds.map(|seconds| seconds.to_string()).unwrap_or_default(),
            text(&record.reason),
            text(&record.message),
            inert(&record.warnings.join(" ")),
        ])?;
    }
    writer.flush()
}

/// Puts `'` before whatever would start a formula: at the start of the cell, and after a comma or
/// a semicolon, where a spreadsheet with other settings would start a cell.
fn inert(text: &str) -> String {
    let text = Safe(text).to_string();
    let guard = |piece: &str| {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    text.split_inclusive([',', ';']).map(guard).collect()
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn formulas_are_defused_and_other_text_is_kept() {
        assert_eq!(inert("=1+1"), "'=1+1");
        assert_eq!(inert("  @SUM(A1)"), "'  @SUM(A1)");
        assert_eq!(inert("login,-otp;+x"), "login,'-otp;'+x");
        assert_eq!(inert("\t=1\r"), "\\t=1\\r");
        assert_eq!(inert("bank-portal.ron"), "bank-portal.ron");
    }
}
