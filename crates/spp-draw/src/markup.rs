//! Keeps users' text from becoming markup, and writes numbers for people.

use std::fmt::{self, Write};
use std::path::Path;

/// No name, tooltip or sentence is shown beyond this many characters.
const LONGEST_TEXT: usize = 500;

/// A text on one line, with control characters spelt out, and cut if it is very long.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for (index, c) in text.chars().enumerate() {
        match c {
            _ if index == LONGEST_TEXT => return shown + "…",
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.extend(c.escape_default()),
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// Shows a text inside an element or a quoted attribute of HTML, SVG or a DOT label.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}

/// A JSON string that cannot end the `<script>` element that holds it.
pub fn json_string(text: &str) -> String {
    serde_json::Value::from(printable(text)).to_string().replace('<', "\\u003c")
}

/// The file's name alone, since a picture travels and its author's folders need not.
pub fn title(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `1 place`, `12,500 places`.
pub fn count(number: usize, noun: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A token count in at most four characters, which fit inside a place.
pub fn short_count(tokens: u128) -> String {
    match tokens {
        0 => String::new(),
        1..10_000 => tokens.to_string(),
        _ => format!("{tokens:.0e}"),
    }
}

/// The bytes that one part of a page may still take.
pub struct Budget(pub usize);

impl Budget {
    /// Takes the room for `markup`, if there is enough. Once there is not, nothing more is taken.
    pub fn admits(&mut self, markup: &str) -> bool {
        let fits = markup.len() <= self.0;
        self.0 = self.0.saturating_sub(markup.len());
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_commas_and_plurals() {
        let counts = [1, 999, 1000, 1_234_567].map(|number| count(number, "arc"));
        assert_eq!(counts, ["1 arc", "999 arcs", "1,000 arcs", "1,234,567 arcs"]);
    }

    #[test]
    fn json_cannot_close_its_script() {
        assert_eq!(json_string("</script>\"\n"), r#""\u003c/script>\"\\n""#);
    }
}
