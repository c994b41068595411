//! How a net's ids and names are spelt in XML.

use std::fmt::{self, Display, Write};

use rustc_hash::FxHashSet;
use spp_core::{Net, PlaceId, TransitionId};

use crate::printable::is_unprintable;

/// The XML ids of a net's nodes. A node keeps its id if that is an XML name and, for a
/// transition, no place has it too. Every other id is made from a prefix that no kept id has.
pub(super) struct Ids<'a> {
    net: &'a Net,
    places: FxHashSet<&'a str>,
    pub prefix: String,
}

impl<'a> Ids<'a> {
    pub fn new(net: &'a Net) -> Self {
        let places: FxHashSet<_> = net.places().map(|place| place.id()).collect();
        let ids = places.iter().copied().chain(net.transitions().map(|transition| transition.id()));
        let taken: FxHashSet<_> =
            ids.filter_map(|id| Some(id.strip_prefix("spp")?.split_once('_')?.0)).collect();
        let mut marks = std::iter::once(String::new()).chain((1usize..).map(|n| n.to_string()));
        let mark = marks.find(|mark| !taken.contains(mark.as_str())).unwrap_or_default();
        Ids { net, places, prefix: format!("spp{mark}_") }
    }

    pub fn place(&self, place: PlaceId) -> Id<'_> {
        let id = self.net.place(place).id();
        if is_xml_name(id) { Id::Kept(id) } else { Id::Made(&self.prefix, 'p', place.index()) }
    }

    pub fn transition(&self, transition: TransitionId) -> Id<'_> {
        let id = self.net.transition(transition).id();
        if is_xml_name(id) && !self.places.contains(id) {
            Id::Kept(id)
        } else {
            Id::Made(&self.prefix, 't', transition.index())
        }
    }
}

/// An XML id, which needs no escaping.
#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    Kept(&'a str),
    Made(&'a str, char, usize),
}

impl Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Id::Kept(id) => f.write_str(id),
            Id::Made(prefix, kind, index) => write!(f, "{prefix}{kind}{index}"),
        }
    }
}

/// Whether it is a name without a colon, over the letters that XML allows anywhere in a name.
fn is_xml_name(id: &str) -> bool {
    let is_letter = |c: char| {
        matches!(c, 'A'..='Z' | 'a'..='z' | '_')
            || matches!(c, '\u{c0}'..='\u{2ff}' | '\u{370}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}')
                && c.is_alphabetic()
    };
    id.starts_with(is_letter)
        && id.chars().all(|c| is_letter(c) || matches!(c, '0'..='9' | '-' | '.'))
}

/// Whether a name comes back unchanged from a standard `<name>`.
pub(super) fn survives(name: &str) -> bool {
    !name.is_empty() && name.trim() == name && !name.contains(is_unprintable)
}

/// Text for an element or an attribute, with a space for each unprintable character.
pub(super) fn readable(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| write_char(f, if is_unprintable(c) { ' ' } else { c }))
    })
}

/// Text for an attribute, with `\u{…}` for each backslash and unprintable character.
pub(super) fn exact(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| {
            if c == '\\' || is_unprintable(c) {
                write!(f, "{}", c.escape_unicode())
            } else {
                write_char(f, c)
            }
        })
    })
}

/// The inverse of [`exact`], after XML's own escapes are undone.
pub(super) fn unescape(text: &str) -> Option<String> {
    let mut parts = text.split('\\');
    let mut plain = String::from(parts.next()?);
    for part in parts {
        let (code, rest) = part.strip_prefix("u{")?.split_once('}')?;
        plain.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
        plain.push_str(rest);
    }
    Some(plain)
}

fn write_char(f: &mut fmt::Formatter<'_>, c: char) -> fmt::Result {
    match c {
        '<' => f.write_str("&lt;"),
        '>' => f.write_str("&gt;"),
        '&' => f.write_str("&amp;"),
        '"' => f.write_str("&quot;"),
        _ => f.write_char(c),
    }
}
