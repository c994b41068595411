//! Text for a terminal: escaped names, and tables.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

/// A longer cell pushes the rest of its own row aside, and no other row.
const WIDEST_COLUMN: usize = 48;

/// Whether a terminal would obey the character, or let it reorder or break the line.
pub(super) fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Shows text from a file or a flag on one line, with control characters escaped.
pub struct Safe<'a>(pub &'a str);

impl Display for Safe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |c| if is_unsafe(c) { c.escape_default().fmt(f) } else { f.write_char(c) };
        self.0.chars().try_for_each(show)
    }
}

/// Like [`Safe`], for a message of several lines.
pub struct Lines<'a>(pub &'a str);

impl Display for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.split('\n').map(|line| Safe(line).to_string()).collect();
        f.write_str(&lines.join("\n"))
    }
}

pub(super) fn bold(colour: AnsiColor) -> Style {
    colour.on_default().bold()
}

/// `1 place`, `2 places`.
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// A node's id, with its name if that says something else.
pub fn node(id: &str, name: Option<&str>) -> String {
    let plain = |text: &str| text.to_lowercase().replace('_', " ");
    match name {
        Some(name) if plain(name) != plain(id) => format!("{id} ({name})"),
        _ => id.to_owned(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// An indented table with a row of headings.
pub struct Table<const N: usize> {
    aligns: [Align; N],
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    pub fn new(columns: [(&str, Align); N]) -> Self {
        let headings = columns.map(|(heading, _)| heading.to_owned());
        Table { aligns: columns.map(|(_, align)| align), rows: vec![headings] }
    }

    pub fn row(&mut self, cells: [&dyn Display; N]) {
        self.rows.push(cells.map(|cell| Safe(&cell.to_string()).to_string()));
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let widths: [usize; N] = std::array::from_fn(|column| {
            let widths = self.rows.iter().map(|row| row[column].width());
            widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
        });
        for (number, row) in self.rows.iter().enumerate() {
            let mut line = String::new();
            for ((cell, width), align) in row.iter().zip(widths).zip(self.aligns) {
                let pad = " ".repeat(width.saturating_sub(cell.width()));
                line.extend(match align {
                    Align::Left => ["  ", cell, &pad],
                    Align::Right => ["  ", &pad, cell],
                });
            }
            let style = if number == 0 { Style::new().bold() } else { Style::new() };
            writeln!(out, "{style}{}{style:#}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_escaped_and_aligned_by_their_width_on_screen() {
        let mut table = Table::new([("event", Align::Left), ("cost", Align::Right)]);
        table.row([&"登录", &2.5]);
        table.row([&"a\n\u{1b}", &10]);
        let mut out = anstream::StripStream::new(Vec::new());
        table.write(&mut out).unwrap();
        let expected = "  event      cost\n  登录        2.5\n  a\\n\\u{1b}    10\n";
        assert_eq!(String::from_utf8(out.into_inner()).unwrap(), expected);
    }
}
