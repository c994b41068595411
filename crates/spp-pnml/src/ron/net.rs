//! Turns a parsed `Inline(...)` into a net.

use spp_core::{Net, NetBuilder, OmittedKind, Position, Target, TransitionId};

use super::diagnose::check_version;
use super::names::{Names, Places};
use super::syntax::{InlineNet, Text, TransitionEntry};
use crate::assumption::Assumption;
use crate::document::{Content, Document};
use crate::error::{Error, Result};
use crate::relax::{INHIBITOR, RESET, needs_relax};

pub(super) fn inline_net<'a, T: Text<'a>>(
    names: Names<'a>,
    inline: &InlineNet<T>,
    relax: bool,
) -> Result<Document> {
    check_version(names.text, inline.version)?;
    let mut builder = NetBuilder::new();
    for (id, tokens) in &inline.places.0 {
        names.blame(id, builder.place(id.value(), *tokens))?;
    }
    let net = builder.clone().build();
    let mut reader = NetReader { names, places: Places::new(names), net, builder, relax };
    reader.describe_places(inline)?;
    inline.transitions.iter().try_for_each(|entry| reader.add_transition(entry))?;
    let target = |tokens| reader.places.weights(&reader.net, tokens).map(Target::from_iter);
    let targets = inline.targets.iter().map(target).collect::<Result<_>>()?;
    let assumptions =
        inline.assumptions.iter().map(|it| Assumption::new(it.0.value(), it.1.value()));
    let document = Document::new(Content::Net(reader.builder.build()), targets);
    Ok(Document { assumptions: assumptions.collect(), ..document })
}

struct NetReader<'a> {
    names: Names<'a>,
    places: Places<'a>,
    /// The places alone, for looking them up.
    net: Net,
    builder: NetBuilder,
    relax: bool,
}

impl<'a> NetReader<'a> {
    fn describe_places<T: Text<'a>>(&mut self, inline: &InlineNet<T>) -> Result<()> {
        let NetReader { names, places, net, builder, .. } = self;
        for (place, key, name) in places.resolve(net, &inline.names)? {
            names.blame(key, builder.name_place(place, name.value()))?;
        }
        if !inline.names.0.is_empty() {
            *net = builder.clone().build();
        }
        for name in &inline.open {
            names.blame(name, builder.open(names.place(net, name)?))?;
        }
        for (place, key, capacity) in places.resolve(net, &inline.capacities)? {
            names.blame(key, builder.capacity(place, *capacity))?;
        }
        for (place, key, at) in places.resolve(net, &inline.positions)? {
            names.blame(key, builder.position_place(place, position(names.offset(key), *at)?))?;
        }
        Ok(())
    }

    fn add_transition<T: Text<'a>>(&mut self, entry: &TransitionEntry<T>) -> Result<()> {
        let NetReader { names, places, net, builder, .. } = self;
        let consume = places.weights(net, &entry.consume)?;
        let produce = places.weights(net, &entry.produce)?;
        let (id, event) = (&entry.id, entry.event.as_ref().map(Text::value));
        let added = names.blame(id, builder.transition(id.value(), event, &consume, &produce))?;
        if entry.invisible {
            names.blame(id, builder.invisible(added))?;
        }
        if let Some(at) = entry.position {
            names.blame(id, builder.position_transition(added, position(names.offset(id), at)?))?;
        }
        for alias in &entry.aliases {
            names.blame(alias, builder.alias(added, alias.value()))?;
        }
        for (place, weight) in entry.inhibitor_arcs.0.iter().filter(|arc| arc.1 > 0) {
            self.omit_arc(added, place, OmittedKind::Inhibitor { weight: *weight })?;
        }
        entry
            .reset_arcs
            .iter()
            .try_for_each(|place| self.omit_arc(added, place, OmittedKind::Reset))
    }

    fn omit_arc(
        &mut self,
        transition: TransitionId,
        name: &impl Text<'a>,
        kind: OmittedKind,
    ) -> Result<()> {
        let place = self.names.place(&self.net, name)?;
        if !self.relax {
            let what = if kind == OmittedKind::Reset { RESET } else { INHIBITOR };
            return Err(needs_relax(self.names.offset(name), format_args!("this is {what}")));
        }
        self.names.blame(name, self.builder.omit_arc(transition, place, kind))
    }
}

fn position(offset: u64, (x, y): (f64, f64)) -> Result<Position> {
    if x.is_finite() && y.is_finite() {
        return Ok(Position { x, y });
    }
    Err(Error::malformed(offset, "a position must be finite"))
}
