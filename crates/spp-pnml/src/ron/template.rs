//! Writes a problem file for its user to fill in.

use std::io::{self, BufWriter, Write};

use rustc_hash::FxHashMap;
use spp_core::{Net, Place, PlaceId, Transition};

use super::write::quoted;
use crate::options::ReadOptions;
use crate::printable::printable;

/// How many of the actions that enter or leave a place are named beside it.
const SHOWN_ACTIONS: usize = 4;

/// Writes a problem file that lists the visible events and the places of `net` in comments, each
/// place with the actions that enter and leave it.
///
/// `net_file` is the net's path as seen from the problem file, and `net_id` chooses one of
/// several nets in it. The file can be read as it stands, and with any of its entries uncommented.
pub fn write_template(
    out: impl Write,
    net: &Net,
    net_file: &str,
    net_id: Option<&str>,
) -> io::Result<()> {
    let options = ReadOptions { net: net_id.map(String::from), ..ReadOptions::default() };
    write_template_with(out, net, net_file, &options)
}

/// Like [`write_template`], for a file that also states the options with which its net is read.
/// The paths of their `with` are as seen from the problem file.
pub fn write_template_with(
    out: impl Write,
    net: &Net,
    net_file: &str,
    options: &ReadOptions,
) -> io::Result<()> {
    write_problem(out, net, &format!("File({})", quoted(net_file)), options)
}

/// Like [`write_template_with`], for a net that is composed of these files.
pub fn write_product_template(
    out: impl Write,
    net: &Net,
    files: &[String],
    options: &ReadOptions,
) -> io::Result<()> {
    let files: Vec<_> = files.iter().map(|file| format!("File({})", quoted(file))).collect();
    write_problem(out, net, &format!("Product([{}])", files.join(", ")), options)
}

fn write_problem(
    out: impl Write,
    net: &Net,
    source: &str,
    options: &ReadOptions,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "// Uncomment the events that can be protected, and say what is secret.")?;
    writeln!(out, "Problem(\n    net: {source},")?;
    write_options(&mut out, options)?;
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
        r#"    }},

    // The clearance that a run must have when it performs an action, as in {{"Pay out": 2}}.
    // An action is one of the events above, and * stands for any text.
    secret_actions: {{}},

    // The events after which the clearance is 0 again, as in ["Sign out"].
    resets: [],

    // The clearance for holding several tokens at once, as in
    // [(name: "both keys", tokens: {{"left": 1, "right": 1}}, requirement: 4)].
    secret_markings: [],

    // The clearance that a run must have when it puts a token in each secret place.
    secrets: {{"#
    )?;
    write_places(&mut out, net)?;
    writeln!(out, "    }},\n)")?;
    out.flush()
}

fn write_options(out: &mut impl Write, options: &ReadOptions) -> io::Result<()> {
    fn list(texts: impl Iterator<Item: AsRef<str>>) -> Option<String> {
        let texts: Vec<_> = texts.map(|text| quoted(text.as_ref()).to_string()).collect();
        (!texts.is_empty()).then(|| format!("[{}]", texts.join(", ")))
    }

    let text = |text: &Option<String>| text.as_deref().map(|text| quoted(text).to_string());
    let fields = [
        ("net_id", text(&options.net)),
        ("start", list(options.all_starts())),
        ("with", list(options.with.paths().iter().map(|path| path.to_string_lossy()))),
        ("labels", options.labels.map(|labels| format!("{labels:?}"))),
        ("mealy_separator", text(&options.mealy_separator)),
        ("ignore", list(options.ignore.iter())),
        ("relax", options.relax.then(|| "true".into())),
    ];
    let mut given = fields.into_iter().filter_map(|(field, value)| Some((field, value?)));
    given.try_for_each(|(field, value)| writeln!(out, "    {field}: {value},"))
}

fn write_events(out: &mut impl Write, net: &Net) -> io::Result<()> {
    let labels = || net.transitions().filter(|it| !it.is_invisible()).map(Transition::label);
    let mut transitions = FxHashMap::<&str, usize>::default();
    labels().for_each(|label| *transitions.entry(label).or_default() += 1);
    for label in labels() {
        let Some(count) = transitions.remove(label) else { continue };
        write!(out, "        // {}: (cost: 1, clearance: 1),", quoted(label))?;
        match count {
            1 => writeln!(out)?,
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
    let entering = actions_at(net, Transition::produce);
    let leaving = actions_at(net, Transition::consume);
    let actions = |place: Place| {
        let index = place.key().index();
        format!("entered by {}; left by {}", listed(&entering[index]), listed(&leaving[index]))
    };
    for place in net.places().filter(can_be_secret) {
        let stands_for_it = |name| bearers[name] == 1 && net.find_place(name) == Ok(place.key());
        match place.name().filter(|&name| name != place.id()) {
            Some(name) if stands_for_it(name) => {
                write!(out, "        // {}: 1, // ", quoted(name))?
            }
            Some(name) => {
                write!(out, "        // {}: 1, // {}: ", quoted(place.id()), quoted(name))?
            }
            None => write!(out, "        // {}: 1, // ", quoted(place.id()))?,
        }
        writeln!(out, "{}", actions(place))?;
    }
    for place in net.places().filter(|place| !can_be_secret(place)) {
        let name = quoted(place.name().unwrap_or(place.id()));
        write!(out, "        // The place {name} can start with tokens, so it cannot be a secret")?;
        writeln!(out, " ({}).", actions(place))?;
    }
    Ok(())
}

/// A transition as the comment beside a place names it.
#[derive(Clone, Copy, PartialEq)]
enum Action<'a> {
    Visible(&'a str),
    Silent(Option<&'a str>),
}

/// For each place, the first few actions with an arc on this side.
fn actions_at<'a>(
    net: &'a Net,
    side: fn(Transition<'a>) -> &'a [(PlaceId, u64)],
) -> Vec<Vec<Action<'a>>> {
    let mut actions = vec![Vec::new(); net.places().len()];
    for transition in net.transitions() {
        let action = match transition.is_invisible() {
            true => Action::Silent(transition.name()),
            false => Action::Visible(transition.label()),
        };
        for (place, _) in side(transition) {
            let known = &mut actions[place.index()];
            if known.len() <= SHOWN_ACTIONS && !known.contains(&action) {
                known.push(action);
            }
        }
    }
    actions
}

fn listed(actions: &[Action]) -> String {
    let word = |action: &Action| match *action {
        Action::Visible(label) => quoted(label).to_string(),
        Action::Silent(name) => format!("[{}]", printable(name.unwrap_or("silent step"))),
    };
    let shown: Vec<_> = actions.iter().take(SHOWN_ACTIONS).map(word).collect();
    match actions.len() {
        0 => "nothing".into(),
        1..=SHOWN_ACTIONS => shown.join(", "),
        _ => shown.join(", ") + " and more",
    }
}
