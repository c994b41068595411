//! Users' text, with nothing in it that a terminal would obey.

/// Whether it is a control character, no character, or one that breaks or reorders a line.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Text that is safe on a terminal. The middle of a huge text is left out.
pub(crate) fn printable(text: &str) -> String {
    const KEPT: usize = 600;
    if text.len() > 3 * KEPT {
        let head = &text[..text.floor_char_boundary(KEPT)];
        let tail = &text[text.ceil_char_boundary(text.len() - KEPT)..];
        return format!("{}…{}", printable(head), printable(tail));
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => safe.push(' '),
            _ if is_unprintable(c) => safe.extend(c.escape_default()),
            _ => safe.push(c),
        }
    }
    safe
}
