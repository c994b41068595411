//! Breaks text into lines and measures it, without a font at hand.

use unicode_width::UnicodeWidthChar;

use super::geometry::Size;
use super::markup::printable;

/// The size of a name, in pixels.
pub const FONT: f64 = 13.0;
/// The size of a detail, as a share of the name's.
pub const DETAIL: f64 = 0.92;
/// The height of a line, as a share of the font's size.
pub const LEADING: f64 = 1.2;
/// Bold type is at most about this much wider.
const BOLD: f64 = 1.1;

/// The widths of the characters from space to `~` in Helvetica and Arial, in hundredths of the
/// font's size, rounded up.
const WIDTHS: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 20, 34, 34, 39, 59, 28, 34, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 28, 28, 59, 59, 59, 56, 102, 67, 67, 73, 73, 67, 62, 78, 73, 28, 50, 67, 56, 84, 73,
    78, 67, 78, 73, 67, 62, 73, 67, 95, 67, 67, 62, 28, 28, 28, 47, 56, 34, 56, 56, 50, 56, 56, 28,
    56, 56, 23, 23, 50, 23, 84, 56, 56, 56, 56, 34, 50, 28, 56, 50, 73, 50, 50, 50, 34, 26, 34, 59,
];

/// How a line is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Name,
    Bold,
    Detail,
}

/// Centred lines of text. They are printable, and not yet escaped.
#[derive(Clone, Debug)]
pub struct Label {
    pub lines: Vec<(String, Style)>,
    pub font: f64,
    /// Whether some of the text found no room.
    is_cut: bool,
}

impl Default for Label {
    fn default() -> Label {
        Label::new(FONT)
    }
}

impl Label {
    pub fn new(font: f64) -> Label {
        Label { lines: Vec::new(), font, is_cut: false }
    }

    /// Adds a text in at most `most` lines of at most `width`.
    pub fn with(mut self, text: &str, style: Style, width: f64, most: usize) -> Label {
        if !text.is_empty() {
            let (lines, is_cut) = wrap(&printable(text), width / self.size_of(style), most);
            self.lines.extend(lines.into_iter().map(|line| (line, style)));
            self.is_cut |= is_cut;
        }
        self
    }

    /// A name in the largest type at which it fits into `room` with no word broken.
    pub fn fitted(text: &str, room: Size) -> Label {
        let set = |font: f64| {
            let most = ((room.height / (font * LEADING)) as usize).max(1);
            Label::new(font).with(text, Style::Name, room.width, most)
        };
        let longest_word = words(text).map(|word| ems(word.trim_end())).fold(0.0, f64::max);
        let fonts = [15.0, 14.0, 13.0, 12.0, 11.0].into_iter();
        let mut labels = fonts.filter(|font| longest_word * font <= room.width).map(set);
        labels.find(|label| !label.is_cut).unwrap_or_else(|| set(10.0))
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn size(&self) -> Size {
        let widths = self.lines.iter().map(|(line, style)| ems(line) * self.size_of(*style));
        Size::new(widths.fold(0.0, f64::max), self.font * LEADING * self.lines.len() as f64)
    }

    /// The pixels that one em of this style takes.
    fn size_of(&self, style: Style) -> f64 {
        match style {
            Style::Name => self.font,
            Style::Bold => self.font * BOLD,
            Style::Detail => self.font * DETAIL,
        }
    }
}

/// The width of a line, as a multiple of the font's size.
pub fn ems(text: &str) -> f64 {
    text.chars().map(em).sum()
}

fn em(character: char) -> f64 {
    match character {
        ' '..='~' => f64::from(WIDTHS[character as usize - 32]) / 100.0,
        _ if character.width() == Some(0) => 0.0,
        _ if character.is_lowercase() => 0.68,
        _ if character.width() == Some(2) => 1.25,
        _ => 1.0,
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive([' ', '_', '-', '.', '/', '|'])
}

/// Breaks a text after separators where it can, and says whether its end was cut off.
fn wrap(text: &str, width: f64, most: usize) -> (Vec<String>, bool) {
    let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0.0);
    for word in words(text) {
        for (at, character) in word.char_indices() {
            let is_last_line = lines.len() + 1 >= most;
            let starts_word = at == 0 && !is_last_line;
            let ahead = if starts_word { ems(word.trim_end()) } else { em(character) };
            if used > 0.0 && used + ahead > width && character != ' ' {
                if is_last_line {
                    lines.push(shortened(line, text, width));
                    return (lines, true);
                }
                lines.push(line.trim_end().to_owned());
                (line, used) = (String::new(), 0.0);
            }
            line.push(character);
            used += em(character);
        }
    }
    lines.push(line.trim_end().to_owned());
    (lines, false)
}

/// The last line of a text that is too long. Ids often differ only at their end, so they keep it.
fn shortened(mut line: String, text: &str, width: f64) -> String {
    let mut end = String::new();
    for character in text.chars().rev().take_while(|_| !text.contains(' ')) {
        if ems(&end) + em(character) > 0.55 * width {
            break;
        }
        end.insert(0, character);
    }
    while ems(&line) + em('…') + ems(&end) > width && line.pop().is_some() {}
    format!("{line}…{end}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_break_at_separators_and_long_ids_keep_their_end() {
        assert_eq!(wrap("login", 10.0, 3).0, ["login"]);
        assert_eq!(wrap("approve_the_second_one", 11.0, 3).0, ["approve_the_second_", "one"]);
        let (long, is_cut) = wrap(&("x".repeat(10_000) + "42"), 10.0, 3);
        assert!(is_cut && long.len() == 3 && long[2].contains('…') && long[2].ends_with("42"));
        assert!(long.iter().all(|line| ems(line) <= 10.0));
    }

    #[test]
    fn a_longer_name_gets_smaller_type() {
        let room = Size::new(90.0, 50.0);
        let long = Label::fitted("Ask a second clerk to look at the claim again", room);
        assert!(!long.is_cut && long.font < Label::fitted("Pay", room).font);
        assert!(long.size().scale_in(room) >= 1.0);
    }
}
