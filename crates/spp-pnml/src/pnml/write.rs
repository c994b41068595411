//! Writes standard place/transition PNML, with the rest under `toolspecific`.

use std::io::{self, BufWriter, Write};

use spp_core::{OmittedKind, Place, Position, Problem, Target, Transition};

use super::ids::{Id, Ids, exact, readable, survives};
use crate::document::Model;
use crate::terms::{EventTerms, Name, Terms};

const OURS: &str = r#"<toolspecific tool="spp" version="1">"#;

/// Writes a net or a problem as place/transition PNML. Reading it back loses nothing.
///
/// The problem, the targets, open places and capacities stand under `toolspecific`, so other
/// tools see the net without them. So does an id that XML does not allow; its node gets another.
/// The arcs that a relaxed net leaves out are written with a `<type>`. A problem then says
/// `<relax/>`, and a bare net needs [`ReadOptions::relax`](crate::ReadOptions) again.
pub fn write_pnml<'a>(out: impl Write, model: impl Into<Model<'a>>) -> io::Result<()> {
    let model = model.into();
    model.require_ordinary()?;
    let ids = Ids::new(model.net);
    let mut writer = Writer { out: BufWriter::new(out), ids: &ids, arcs: 0 };
    let prefix = &ids.prefix;
    writeln!(
        writer.out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="{prefix}net" type="http://www.pnml.org/version-2009/grammar/ptnet">"#
    )?;
    if model.problem.is_some() && model.net.is_relaxed() {
        // The reader must know it before it meets the arcs.
        writeln!(writer.out, "    {OURS}<relax/></toolspecific>")?;
    }
    writeln!(writer.out, r#"    <page id="{prefix}page">"#)?;
    model.net.places().try_for_each(|place| writer.place(place))?;
    model.net.transitions().try_for_each(|transition| writer.transition(transition))?;
    model.net.transitions().try_for_each(|transition| writer.arcs(transition))?;
    writeln!(writer.out, "    </page>")?;
    writer.question(model)?;
    writeln!(writer.out, "  </net>\n</pnml>")?;
    writer.out.flush()
}

struct Writer<'a, W> {
    out: W,
    ids: &'a Ids<'a>,
    arcs: usize,
}

impl<W: Write> Writer<'_, W> {
    fn place(&mut self, place: Place) -> io::Result<()> {
        let id = self.ids.place(place.key());
        write!(self.out, r#"      <place id="{id}">"#)?;
        let mut ours = self.name(id, place.id(), place.name())?;
        self.position(place.position())?;
        if place.tokens() > 0 {
            write!(self.out, "<initialMarking><text>{}</text></initialMarking>", place.tokens())?;
        }
        if place.is_open() {
            ours.push_str("<open/>");
        }
        if let Some(capacity) = place.capacity() {
            ours.push_str(&format!(r#"<capacity value="{capacity}"/>"#));
        }
        self.close(&ours, "place")
    }

    fn transition(&mut self, transition: Transition) -> io::Result<()> {
        let id = self.ids.transition(transition.key());
        write!(self.out, r#"      <transition id="{id}">"#)?;
        let mut ours = self.name(id, transition.id(), transition.name())?;
        for alias in transition.aliases() {
            ours += &format!(r#"<alias value="{}"/>"#, exact(alias));
        }
        self.position(transition.position())?;
        if transition.is_invisible() {
            // The spelling that process mining tools understand.
            write!(
                self.out,
                r#"<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>"#
            )?;
        }
        self.close(&ours, "transition")
    }

    /// Writes the standard name, and gives the elements that restore the exact id and name.
    fn name(&mut self, xml_id: Id, id: &str, name: Option<&str>) -> io::Result<String> {
        let replaced_id = matches!(xml_id, Id::Made(..)).then_some(id);
        if let Some(shown) = name.or(replaced_id) {
            write!(self.out, "<name><text>{}</text></name>", readable(shown))?;
        }
        let mut ours = String::new();
        if let Some(id) = replaced_id {
            ours = format!(r#"<exactId value="{}"/>"#, exact(id));
        }
        match name {
            Some(name) if !survives(name) => {
                ours += &format!(r#"<exactName value="{}"/>"#, exact(name))
            }
            None if replaced_id.is_some() => ours += "<unnamed/>",
            _ => {}
        }
        Ok(ours)
    }

    fn position(&mut self, position: Option<Position>) -> io::Result<()> {
        match position {
            Some(Position { x, y }) if x.is_finite() && y.is_finite() => {
                write!(self.out, r#"<graphics><position x="{x}" y="{y}"/></graphics>"#)
            }
            _ => Ok(()),
        }
    }

    fn close(&mut self, ours: &str, element: &str) -> io::Result<()> {
        if !ours.is_empty() {
            write!(self.out, "{OURS}{ours}</toolspecific>")?;
        }
        writeln!(self.out, "</{element}>")
    }

    fn arcs(&mut self, transition: Transition) -> io::Result<()> {
        let ids = self.ids;
        let own = ids.transition(transition.key());
        for &(place, weight) in transition.consume() {
            self.arc([ids.place(place), own], weight, None)?;
        }
        for &(place, weight) in transition.produce() {
            self.arc([own, ids.place(place)], weight, None)?;
        }
        for arc in transition.omitted_arcs() {
            let ends = [ids.place(arc.place), own];
            match arc.kind {
                OmittedKind::Inhibitor { weight } => self.arc(ends, weight, Some("inhibitor"))?,
                OmittedKind::Reset => self.arc(ends, 1, Some("reset"))?,
                _ => return Err(io::ErrorKind::Unsupported.into()),
            }
        }
        Ok(())
    }

    fn arc(
        &mut self,
        [source, target]: [Id; 2],
        weight: u64,
        kind: Option<&str>,
    ) -> io::Result<()> {
        let id = Id::Made(&self.ids.prefix, 'a', self.arcs);
        self.arcs += 1;
        write!(self.out, r#"      <arc id="{id}" source="{source}" target="{target}""#)?;
        if (weight, kind) == (1, None) {
            return writeln!(self.out, "/>");
        }
        write!(self.out, "><inscription><text>{weight}</text></inscription>")?;
        if let Some(kind) = kind {
            write!(self.out, r#"<type value="{kind}"/>"#)?;
        }
        writeln!(self.out, "</arc>")
    }

    fn question(&mut self, model: Model) -> io::Result<()> {
        let Model { problem, targets, assumptions, .. } = model;
        if problem.is_none() && targets.is_empty() && assumptions.is_empty() {
            return Ok(());
        }
        writeln!(self.out, "    {OURS}")?;
        if let Some(problem) = problem {
            self.problem(problem)?;
        }
        for target in targets {
            write!(self.out, "      <target>")?;
            self.tokens(target)?;
            writeln!(self.out, "</target>")?;
        }
        for assumption in assumptions {
            let (element, text) = (exact(assumption.element()), exact(assumption.assumed()));
            writeln!(self.out, r#"      <assumption element="{element}" text="{text}"/>"#)?;
        }
        writeln!(self.out, "    </toolspecific>")
    }

    fn tokens(&mut self, target: &Target) -> io::Result<()> {
        target.tokens().iter().try_for_each(|&(place, tokens)| {
            write!(self.out, r#"<cover place="{}" tokens="{tokens}"/>"#, self.ids.place(place))
        })
    }

    fn problem(&mut self, problem: &Problem) -> io::Result<()> {
        let (net, ids, terms) = (problem.net(), self.ids, Terms::from(problem));
        let place = |id: &Name| net.find_place(id.as_str()).map_err(io::Error::other);
        let transition = |id: &Name| {
            let key = net.find_transition(id.as_str()).map_err(io::Error::other)?;
            io::Result::Ok(ids.transition(key))
        };
        let named = |name: &Name| format!(r#"name="{}""#, exact(name.as_str()));
        writeln!(self.out, "      <problem>")?;
        for event in &terms.events {
            write!(self.out, "        <event {}{}>", named(&event.name), attributes(event))?;
            for id in &event.transitions {
                write!(self.out, r#"<relabel transition="{}"/>"#, transition(id)?)?;
            }
            writeln!(self.out, "</event>")?;
        }
        for (id, requirement) in &terms.secrets {
            let place = ids.place(place(id)?);
            writeln!(self.out, r#"        <secret place="{place}" requirement="{requirement}"/>"#)?;
        }
        for (name, requirement) in &terms.secret_actions {
            let name = named(name);
            writeln!(self.out, r#"        <secretAction {name} requirement="{requirement}"/>"#)?;
        }
        for marking in &terms.secret_markings {
            let (name, requirement) = (named(&marking.name), marking.requirement);
            write!(self.out, r#"        <secretMarking {name} requirement="{requirement}">"#)?;
            let tokens = marking.tokens.iter().map(|(id, count)| Ok((place(id)?, *count)));
            self.tokens(&tokens.collect::<io::Result<_>>()?)?;
            writeln!(self.out, "</secretMarking>")?;
        }
        for name in &terms.resets {
            writeln!(self.out, "        <reset {}/>", named(name))?;
        }
        for name in &terms.installed {
            writeln!(self.out, "        <installed {}/>", named(name))?;
        }
        for (id, group) in &terms.transition_groups {
            let (id, group) = (transition(id)?, exact(group));
            writeln!(self.out, r#"        <group transition="{id}" name="{group}"/>"#)?;
        }
        if terms.per_transition {
            writeln!(self.out, "        <perTransition/>")?;
        }
        if let Some(failures) = terms.tolerate {
            writeln!(self.out, r#"        <tolerate failures="{failures}"/>"#)?;
        }
        writeln!(self.out, "      </problem>")
    }
}

fn attributes(event: &EventTerms) -> String {
    let attributes = [
        event.cost.map(|cost| format!(r#" cost="{cost}""#)),
        event.clearance.map(|clearance| format!(r#" clearance="{clearance}""#)),
        event.counting.map(|counting| format!(r#" counting="{counting:?}""#)),
        event.group.as_ref().map(|group| format!(r#" group="{}""#, exact(group))),
    ];
    attributes.into_iter().flatten().collect()
}
