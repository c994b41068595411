//! Writes a net or a problem as RON, with one line for each transition and each event.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use spp_core::{Counting, Net, OmittedKind, Place, PlaceId, Position, Problem, Transition};

use crate::assumption::Assumption;
use crate::document::Model;
use crate::printable::is_unprintable;
use crate::terms::{EventTerms, Name, Terms};

/// Writes a problem with its net inline, or a bare net. Reading it back loses nothing.
///
/// The arcs that a relaxed net leaves out are written too. A problem then says `relax`, and a bare
/// net needs [`ReadOptions::relax`](crate::ReadOptions) again.
pub fn write_ron<'a>(out: impl Write, model: impl Into<Model<'a>>) -> io::Result<()> {
    let model = model.into();
    model.require_ordinary()?;
    let mut out = BufWriter::new(out);
    match model.problem {
        Some(problem) => {
            write!(out, "Problem(\n    net: ")?;
            write_net(&mut out, model, "    ")?;
            writeln!(out, ",")?;
            write_terms(&mut out, problem)?;
            writeln!(out, ")")?;
        }
        None => {
            write_net(&mut out, model, "")?;
            writeln!(out)?;
        }
    }
    out.flush()
}

/// A RON string. Unlike `{:?}`, it leaves alone the combining marks that many scripts need.
pub(crate) fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_str("\"")?;
        let mut rest = text;
        while let Some((at, c)) =
            rest.char_indices().find(|&(_, c)| matches!(c, '"' | '\\') || is_unprintable(c))
        {
            write!(f, "{}{}", &rest[..at], c.escape_default())?;
            rest = &rest[at + c.len_utf8()..];
        }
        write!(f, "{rest}\"")
    })
}

fn entry(key: &str, value: impl Display) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{}: {value}", quoted(key)))
}

fn joined<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let separators = std::iter::once("").chain(std::iter::repeat(", "));
        separators.zip(items.clone()).try_for_each(|(comma, item)| write!(f, "{comma}{item}"))
    })
}

fn weights(net: &Net, weights: &[(PlaceId, u64)]) -> impl Display {
    let entries =
        joined(weights.iter().map(|&(place, weight)| entry(net.place(place).id(), weight)));
    fmt::from_fn(move |f| write!(f, "{{{entries}}}"))
}

fn point(position: Option<Position>) -> Option<impl Display> {
    let Position { x, y } = position.filter(|at| at.x.is_finite() && at.y.is_finite())?;
    Some(fmt::from_fn(move |f| write!(f, "({x:?}, {y:?})")))
}

/// A field that holds a map or a list, with one item on each line.
struct Block<'a> {
    indent: &'a str,
    field: &'a str,
    brackets: [char; 2],
}

impl<'a> Block<'a> {
    fn map(indent: &'a str, field: &'a str) -> Self {
        Block { indent, field, brackets: ['{', '}'] }
    }

    fn list(indent: &'a str, field: &'a str) -> Self {
        Block { indent, field, brackets: ['[', ']'] }
    }

    fn write(self, out: &mut impl Write, items: impl Iterator<Item: Display>) -> io::Result<()> {
        let Block { indent, field, brackets: [open, close] } = self;
        writeln!(out, "{indent}    {field}: {open}")?;
        for item in items {
            writeln!(out, "{indent}        {item},")?;
        }
        writeln!(out, "{indent}    {close},")
    }

    fn write_if_any(
        self,
        out: &mut impl Write,
        items: impl Iterator<Item: Display>,
    ) -> io::Result<()> {
        let mut items = items.peekable();
        if items.peek().is_some() { self.write(out, items) } else { Ok(()) }
    }
}

fn write_net(
    out: &mut impl Write,
    Model { net, targets, assumptions, .. }: Model,
    indent: &str,
) -> io::Result<()> {
    fn of_places<'a, V: Display>(
        net: &'a Net,
        value: impl Fn(Place<'a>) -> Option<V>,
    ) -> impl Iterator<Item: Display> {
        net.places().filter_map(move |place| Some(entry(place.id(), value(place)?)))
    }

    writeln!(out, "Inline(")?;
    Block::map(indent, "places").write(out, of_places(net, |place| Some(place.tokens())))?;
    let open = net.places().filter(|place| place.is_open()).map(|place| quoted(place.id()));
    Block::list(indent, "open").write_if_any(out, open)?;
    Block::map(indent, "capacities").write_if_any(out, of_places(net, Place::capacity))?;
    Block::map(indent, "names").write_if_any(out, of_places(net, |p| p.name().map(quoted)))?;
    Block::map(indent, "positions").write_if_any(out, of_places(net, |p| point(p.position())))?;
    Block::list(indent, "transitions").write(out, net.transitions().map(|t| transition(net, t)))?;
    let targets = targets.iter().map(|target| weights(net, target.tokens()));
    Block::list(indent, "targets").write_if_any(out, targets)?;
    let pair = |it: &Assumption| format!("({}, {})", quoted(it.element()), quoted(it.assumed()));
    Block::list(indent, "assumptions").write_if_any(out, assumptions.iter().map(pair))?;
    write!(out, "{indent})")
}

fn transition(net: &Net, transition: Transition) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, "(id: {}", quoted(transition.id()))?;
        if let Some(name) = transition.name() {
            write!(f, ", event: {}", quoted(name))?;
        }
        write!(f, ", consume: {}", weights(net, transition.consume()))?;
        write!(f, ", produce: {}", weights(net, transition.produce()))?;
        if transition.is_invisible() {
            write!(f, ", invisible: true")?;
        }
        if let Some(position) = point(transition.position()) {
            write!(f, ", position: {position}")?;
        }
        if transition.aliases().next().is_some() {
            write!(f, ", aliases: [{}]", joined(transition.aliases().map(quoted)))?;
        }
        write_omitted_arcs(f, net, transition)?;
        write!(f, ")")
    })
}

fn write_omitted_arcs(f: &mut fmt::Formatter, net: &Net, transition: Transition) -> fmt::Result {
    let (mut inhibitors, mut resets) = (Vec::new(), Vec::new());
    for arc in transition.omitted_arcs() {
        match arc.kind {
            OmittedKind::Inhibitor { weight } => inhibitors.push((arc.place, weight)),
            _ => resets.push(net.place(arc.place).id()),
        }
    }
    if !inhibitors.is_empty() {
        write!(f, ", inhibitor_arcs: {}", weights(net, &inhibitors))?;
    }
    if !resets.is_empty() {
        write!(f, ", reset_arcs: [{}]", joined(resets.iter().map(|id| quoted(id))))?;
    }
    Ok(())
}

fn event(event: &EventTerms) -> impl Display {
    let counting = event.counting.filter(|&counting| counting != Counting::Parikh);
    let transitions = joined(event.transitions.iter().map(name));
    let fields = [
        event.cost.map(|cost| format!("cost: {cost}")),
        event.clearance.map(|clearance| format!("clearance: {clearance}")),
        counting.map(|counting| format!("counting: {counting:?}")),
        event.group.as_ref().map(|group| format!("group: {}", quoted(group))),
        (!event.transitions.is_empty()).then(|| format!("transitions: [{transitions}]")),
    ];
    format!("{}: ({})", name(&event.name), joined(fields.iter().flatten()))
}

fn name(name: &Name) -> impl Display {
    quoted(name.as_str())
}

fn numbered((name, number): &(Name, u64)) -> impl Display {
    entry(name.as_str(), number)
}

fn write_terms(out: &mut impl Write, problem: &Problem) -> io::Result<()> {
    let terms = Terms::from(problem);
    if problem.net().is_relaxed() {
        writeln!(out, "    relax: true,")?;
    }
    Block::map("", "events").write(out, terms.events.iter().map(event))?;
    Block::map("", "secrets").write(out, terms.secrets.iter().map(numbered))?;
    Block::map("", "secret_actions")
        .write_if_any(out, terms.secret_actions.iter().map(numbered))?;
    let markings = terms.secret_markings.iter().map(|it| {
        let (name, tokens) = (name(&it.name), joined(it.tokens.iter().map(numbered)));
        format!("(name: {name}, tokens: {{{tokens}}}, requirement: {})", it.requirement)
    });
    Block::list("", "secret_markings").write_if_any(out, markings)?;
    Block::list("", "resets").write_if_any(out, terms.resets.iter().map(name))?;
    Block::list("", "installed").write_if_any(out, terms.installed.iter().map(name))?;
    let groups = terms.transition_groups.iter().map(|it| entry(it.0.as_str(), quoted(&it.1)));
    Block::map("", "transition_groups").write_if_any(out, groups)?;
    if terms.per_transition {
        writeln!(out, "    per_transition: true,")?;
    }
    terms.tolerate.map_or(Ok(()), |failures| writeln!(out, "    tolerate: {failures},"))
}
