//! Tables of text, cut to fit a terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;

use spp_pnml::Hint;
use unicode_width::UnicodeWidthStr;

use super::text::{self, Safe};

/// A longer cell pushes the rest of its own row aside, and no other row.
const WIDEST_COLUMN: usize = 48;
const MOST_ROWS_ON_A_TERMINAL: usize = 40;

/// How much of a long table is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    /// About a screen.
    Terminal,
    /// All of it, unless the table has a cap of its own.
    Capped,
    Full,
}

/// What a front end decides about text.
#[derive(Clone, Copy)]
pub struct Style {
    pub length: Length,
    pub is_coloured: bool,
    /// How its user would give the setting of a hint.
    pub spell: fn(&Hint) -> String,
}

impl Default for Style {
    fn default() -> Style {
        let spell = |hint: &Hint| format!("the setting `{}`", hint.setting);
        Style { length: Length::Full, is_coloured: false, spell }
    }
}

impl Style {
    /// A message with the advice of its hint, if it has one.
    pub fn hinted(&self, message: impl Display, hint: Option<&Hint>) -> String {
        match hint {
            Some(hint) => format!("{message}; {}", hint.advice(&(self.spell)(hint))),
            None => message.to_string(),
        }
    }

    /// How its user would give a setting.
    pub fn setting(&self, name: &'static str) -> String {
        (self.spell)(&Hint::new("", name))
    }
}

/// Where a reply's text goes.
pub struct TextOut<'a> {
    out: &'a mut dyn Write,
    pub style: Style,
    lines: usize,
}

impl<'a> TextOut<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style) -> Self {
        TextOut { out, style, lines: 0 }
    }

    /// That look, or a plain one where colour is not wanted.
    pub fn look(&self, look: anstyle::Style) -> anstyle::Style {
        if self.style.is_coloured { look } else { anstyle::Style::new() }
    }

    /// How many lines have been written.
    pub fn lines(&self) -> usize {
        self.lines
    }

    /// The rows to leave out of the middle of a table of so many.
    fn left_out(&self, rows: usize, cap: usize) -> Range<usize> {
        let most = match self.style.length {
            Length::Terminal => MOST_ROWS_ON_A_TERMINAL,
            Length::Capped => cap,
            Length::Full => usize::MAX,
        };
        if rows > most { most / 2..rows - most / 2 } else { 0..0 }
    }
}

impl Write for TextOut<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.lines += bytes[..written].iter().filter(|&&byte| byte == b'\n').count();
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// The columns of an indented table. A column with no text in any row is left out, and so is a
/// row of empty headings.
pub struct Table<const N: usize> {
    columns: [(&'static str, Align); N],
    cap: usize,
}

impl<const N: usize> Table<N> {
    pub fn new(columns: [(&'static str, Align); N]) -> Self {
        Table { columns, cap: usize::MAX }
    }

    /// Prints at most so many rows where the length is [`Length::Capped`].
    pub fn capped(self, cap: usize) -> Self {
        Table { cap, ..self }
    }

    pub fn write(
        &self,
        out: &mut TextOut,
        rows: impl ExactSizeIterator<Item = [String; N]>,
    ) -> io::Result<()> {
        let left_out = out.left_out(rows.len(), self.cap);
        let shown = rows.enumerate().filter(|(index, _)| !left_out.contains(index));
        let shown: Vec<_> = shown.map(|(_, row)| row.map(|cell| Safe(&cell).to_string())).collect();
        let widths = std::array::from_fn(|column| self.width(column, &shown));
        let headings = self.columns.map(|column| column.0.into());
        let bold = out.look(anstyle::Style::new().bold());
        match self.line(&headings, &widths).as_str() {
            "" => {}
            line => writeln!(out, "{bold}{line}{bold:#}")?,
        }
        for (index, row) in shown.iter().enumerate() {
            if index == left_out.start && !left_out.is_empty() {
                let rows = text::count(left_out.len(), "row");
                let full = out.style.setting("full");
                writeln!(out, "  ... {rows} left out; {full} prints them all")?;
            }
            writeln!(out, "{}", self.line(row, &widths))?;
        }
        Ok(())
    }

    /// `None` for an empty column.
    fn width(&self, column: usize, rows: &[[String; N]]) -> Option<usize> {
        let widths = rows.iter().map(|row| row[column].width());
        let fitting = widths.clone().filter(|&width| width <= WIDEST_COLUMN);
        let width = fitting.fold(self.columns[column].0.width(), usize::max);
        widths.into_iter().any(|width| width > 0).then_some(width)
    }

    fn line(&self, row: &[String; N], widths: &[Option<usize>; N]) -> String {
        let mut line = String::new();
        for ((cell, width), (_, align)) in row.iter().zip(widths).zip(self.columns) {
            let Some(width) = width else { continue };
            let pad = " ".repeat(width.saturating_sub(cell.width()));
            line.extend(match align {
                Align::Left => ["  ", cell, &pad],
                Align::Right => ["  ", &pad, cell],
            });
        }
        line.trim_end().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed<const N: usize>(table: &Table<N>, rows: &[[&str; N]], length: Length) -> String {
        let mut out = Vec::new();
        let rows = rows.iter().map(|row| row.map(String::from));
        table
            .write(&mut TextOut::new(&mut out, Style { length, ..Style::default() }), rows)
            .unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn cells_are_escaped_and_aligned_by_their_width_on_screen() {
        let table =
            Table::new([("event", Align::Left), ("note", Align::Left), ("cost", Align::Right)]);
        let rows = [["登录", "", "2.5"], ["a\n\u{1b}", "", "10"]];
        let expected = "  event      cost\n  登录        2.5\n  a\\n\\u{1b}    10\n";
        assert_eq!(printed(&table, &rows, Length::Full), expected);
    }

    #[test]
    fn a_long_table_loses_its_middle_and_says_so() {
        let table = Table::new([("event", Align::Left)]).capped(100);
        let rows = [[["first"]].as_slice(), &[["a"]; 248], &[["last"]]].concat();
        let cut = printed(&table, &rows, Length::Terminal);
        assert_eq!(cut.lines().count(), MOST_ROWS_ON_A_TERMINAL + 2);
        assert!(cut.contains("first") && cut.ends_with("last\n"));
        assert!(cut.contains("210 rows left out; the setting `full`"));
        assert!(printed(&table, &rows, Length::Capped).contains("150 rows left out"));
        assert_eq!(printed(&table, &rows, Length::Full).lines().count(), 251);
    }
}
