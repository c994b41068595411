//! Writes a problem file for its user to fill in.

use std::io::{self, BufWriter, Write};

use rustc_hash::FxHashMap;
use spp_core::{Net, Place};

use super::write::quoted;

/// Writes a problem file that lists the events and places of `net` in comments.
///
/// `net_file` is the net's path as seen from the problem file, and `net_id` chooses one of
/// several nets in it. The file can be read as it stands, and with any of its entries uncommented.
pub fn write_template(
    out: impl Write,
    net: &Net,
    net_file: &str,
    net_id: Option<&str>,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "// Uncomment the events that can be protected and the places that are secret.")?;
    writeln!(out, "Problem(\n    net: File({}),", quoted(net_file))?;
    if let Some(id) = net_id {
        writeln!(out, "    net_id: {},", quoted(id))?;
    }
    writeln!(
        out,
        "
    // Parikh counts every occurrence of a protected event. Indicator counts it once in a run.
    counting: Parikh,

    // What it costs to protect each event, and the clearance that passing its check grants.
    events: {{"
    )?;
    write_events(&mut out, net)?;
    writeln!(
        out,
        "    }},

    // The clearance that a run must have when it puts a token in each secret place.
    secrets: {{"
    )?;
    write_places(&mut out, net)?;
    writeln!(out, "    }},\n)")?;
    out.flush()
}

fn write_events(out: &mut impl Write, net: &Net) -> io::Result<()> {
    // For each label, its number of transitions and whether all are invisible.
    let mut labels = FxHashMap::<&str, (usize, bool)>::default();
    for transition in net.transitions() {
        let (count, invisible) = labels.entry(transition.label()).or_insert((0, true));
        *count += 1;
        *invisible &= transition.is_invisible();
    }
    for label in net.transitions().map(|transition| transition.label()) {
        let Some((count, invisible)) = labels.remove(label) else { continue };
        write!(out, "        // {}: (cost: 1, clearance: 1),", quoted(label))?;
        match (count, invisible) {
            (_, true) => writeln!(out, " // invisible")?,
            (1, _) => writeln!(out)?,
            _ => writeln!(out, " // {count} transitions")?,
        }
    }
    Ok(())
}

fn write_places(out: &mut impl Write, net: &Net) -> io::Result<()> {
    let can_be_secret = |place: &Place| place.tokens() == 0 && !place.is_open();
    let mut bearers = FxHashMap::<&str, usize>::default();
    for name in net.places().filter_map(Place::name) {
        *bearers.entry(name).or_default() += 1;
    }
    for place in net.places().filter(can_be_secret) {
        let stands_for_it = |name| bearers[name] == 1 && net.find_place(name) == Ok(place.key());
        match place.name().filter(|&name| name != place.id()) {
            Some(name) if stands_for_it(name) => writeln!(out, "        // {}: 1,", quoted(name))?,
            Some(name) => {
                writeln!(out, "        // {}: 1, // {}", quoted(place.id()), quoted(name))?
            }
            None => writeln!(out, "        // {}: 1,", quoted(place.id()))?,
        }
    }
    for place in net.places().filter(|place| !can_be_secret(place)) {
        let name = quoted(place.name().unwrap_or(place.id()));
        writeln!(
            out,
            "        // The place {name} can start with tokens, so it cannot be a secret."
        )?;
    }
    Ok(())
}
