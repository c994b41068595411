//! Names and numbers as a person reads them, with nothing that a terminal would obey.

use std::fmt::{self, Display, Write as _};

use spp_pnml::is_unprintable;

/// Shows text from a file or a flag on one line, with control characters escaped.
pub struct Safe<'a>(pub &'a str);

impl Display for Safe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |c| if is_unprintable(c) { c.escape_default().fmt(f) } else { f.write_char(c) };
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
