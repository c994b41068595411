//! Makes users' text fit to be shown, and writes numbers for people. Escaping is left to `maud`.

/// No name or tooltip is shown beyond this many characters, and no sentence or list beyond that.
const LONGEST_NAME: usize = 500;
const LONGEST_SENTENCE: usize = 10_000;

/// A name on one line, with control characters spelt out, and cut if it is very long.
pub fn printable(name: &str) -> String {
    spell_out(name, LONGEST_NAME)
}

/// Like [`printable`], for a text that may hold many names.
pub fn sentence(text: &str) -> String {
    spell_out(text, LONGEST_SENTENCE)
}

fn spell_out(text: &str, longest: usize) -> String {
    let mut shown = String::new();
    for (index, c) in text.chars().enumerate() {
        match c {
            _ if index == longest => return shown + "…",
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.extend(c.escape_default()),
            _ if c.is_control() => shown.extend(c.escape_default()),
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => shown.push(char::REPLACEMENT_CHARACTER),
            _ => shown.push(c),
        }
    }
    shown
}

/// The value of an attribute that lists some items, unless there are none.
pub fn spaced(items: impl IntoIterator<Item: ToString>) -> Option<String> {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    (!items.is_empty()).then(|| items.join(" "))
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
pub struct Allowance(pub usize);

impl Allowance {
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
}
