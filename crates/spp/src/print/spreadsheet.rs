//! CSV in which no name becomes a formula.

use std::io::{self, Write};

use super::text::Safe;

pub fn write<const N: usize>(
    out: &mut dyn Write,
    columns: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(columns)?;
    for row in rows {
        writer.write_record(row.map(|cell| inert(&cell)))?;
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
