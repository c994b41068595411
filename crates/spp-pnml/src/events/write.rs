//! Writes an events table, and spells the names that a spreadsheet or the reader would change.

use std::io::{self, Write};

use rustc_hash::FxHashSet;
use spp_core::Event;

use super::numbers::is_ambiguous;
use crate::document::Model;
use crate::printable::is_unprintable;
use crate::ron::quoted;

/// Writes the table that [`read_events`](crate::read_events) reads: the protectable events of a
/// problem, or every visible event of a bare net at cost 1.
///
/// A name that a spreadsheet would take for a formula gets an apostrophe. One that is empty, has
/// space at an end or holds a control character also gets quotes. Reading removes both.
pub fn write_events<'a>(mut out: impl Write, model: impl Into<Model<'a>>) -> io::Result<()> {
    let events = events(model.into());
    let group = |event: &Event| event.group.as_deref().map(spelt).unwrap_or_default();
    if events.iter().any(|event| !event.name.is_ascii() || !group(event).is_ascii()) {
        // Without it, Excel reads the file in a legacy code page.
        out.write_all("\u{feff}".as_bytes())?;
    }
    let columns = if events.iter().any(|event| event.group.is_some()) { 5 } else { 4 };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&["event", "cost", "clearance", "counting", "group"][..columns])?;
    for event @ Event { name, cost, clearance, counting, .. } in &events {
        // A fourth decimal shows that 1.125 is not 1125.
        let cost = format!("{cost}{}", if is_ambiguous(&cost.to_string()) { "0" } else { "" });
        let row = [spelt(name), cost, clearance.to_string(), format!("{counting:?}"), group(event)];
        writer.write_record(&row[..columns])?;
    }
    writer.flush()
}

fn events(model: Model) -> Vec<Event> {
    if let Some(problem) = model.problem {
        return problem.stated_events().collect();
    }
    let mut seen = FxHashSet::default();
    let visible = model.net.transitions().filter(|transition| !transition.is_invisible());
    visible.map(|it| it.label()).filter(|&label| seen.insert(label)).map(Event::new).collect()
}

fn spelt(name: &str) -> String {
    let is_fragile = name.is_empty() || name.trim() != name || name.contains(is_unprintable);
    match name {
        _ if is_fragile || name.starts_with("'\"") => format!("'{}", quoted(name)),
        _ if looks_like_formula(name) => format!("'{name}"),
        _ => name.into(),
    }
}

/// The name that [`spelt`] made this cell of.
pub(super) fn unspelt(cell: &str) -> String {
    match cell.strip_prefix('\'') {
        Some(rest) if rest.starts_with('"') => ron::from_str(rest).unwrap_or_else(|_| cell.into()),
        Some(rest) if looks_like_formula(rest) => rest.into(),
        _ => cell.into(),
    }
}

/// Leading apostrophes are passed over, so that a name's own can be told from the added one.
fn looks_like_formula(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}
