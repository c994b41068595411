//! The parallel composition of models, as a net that grows with the sum of their sizes.
//!
//! The places are those of the components, side by side. A shared event gets one transition for
//! each way to choose a transition in every component that has it, unless those are too many. Then
//! it is made in parts:
//!
//! 1. Each component in turn *takes* the tokens for one of its transitions, invisibly.
//! 2. One visible transition *commits*: it has the event, and so the check, the count and the reset.
//! 3. Each component in turn *gives* the tokens of the transition that it chose, invisibly.
//!
//! Until the commit, the components hold no more tokens than before the step, and from then on no
//! more than after it. A secret only asks for at least some tokens. So whatever a half-made step
//! reaches, the whole steps that were committed reach with the same clearance.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;
use spp_core::{ModelError, NetBuilder, PlaceId, Target, Transition, TransitionId};

use crate::document::{Component, Composition, Content, Document, Move, Role};
use crate::error::{Error, ErrorKind, Result};
use crate::options::ReadOptions;

/// An event is made in parts if its combinations would copy its transitions more often than this,
/// on average. Whole steps are easier to search.
const MOST_COPIES: usize = 16;

type Arcs = Vec<(PlaceId, u64)>;

/// What the component in a file is called: the file's name without its extension.
pub fn component_name(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

/// Composes models, each with its name: an event in the alphabet of several occurs in all of them
/// at once. The place `open` of the component `door` becomes `door.open`.
///
/// A model that is itself composed brings its components, and a coloured one is unfolded. Each is
/// to be read with [`ReadOptions::for_component`], and none may be a problem.
///
/// ```
/// use spp_pnml::{Format, ReadOptions, compose, read_bytes};
///
/// let options = ReadOptions::default();
/// let read = |text: &str| read_bytes(text.as_bytes(), Format::Dot, &options);
/// let user = read("digraph { __start -> out; out -> in [label=enter] }")?;
/// let door = read("digraph { __start -> open; open -> shut [label=enter] }")?;
/// let both = compose(vec![("user".into(), user), ("door".into(), door)], &options)?;
/// assert_eq!(both.net().transitions().next().unwrap().id(), "user.t0+door.t0");
/// # Ok::<(), spp_pnml::Error>(())
/// ```
pub fn compose(models: Vec<(String, Document)>, options: &ReadOptions) -> Result<Document, Error> {
    if models.is_empty() {
        return Err(Error::new(ErrorKind::Malformed("there is no component to compose".into())));
    }
    let is_claimed = |start: &str| {
        let mut with_states =
            models.iter().filter(|(_, model)| model.is_automaton || model.composition.is_some());
        with_states.any(|(name, _)| start.strip_prefix(name).is_some_and(|it| it.starts_with('.')))
    };
    if let Some(start) = options.all_starts().find(|start| !is_claimed(start)) {
        return Err(Error::unknown_start(start));
    }
    let mut whole = Document::new(Content::Net(NetBuilder::new().build()), Vec::new());
    let mut components = Vec::new();
    for (name, mut document) in models {
        whole.warnings.append(&mut document.warnings);
        whole.assumptions.append(&mut document.assumptions);
        whole.files.extend(document.files.iter().cloned());
        let path = document.files.first().map(AsRef::as_ref);
        if document.problem().is_some() || document.terms.as_ref().is_some_and(|it| !it.is_empty())
        {
            let message = format!(
                "the component {name:?} is a problem, whose secrets and events would be lost; give its net"
            );
            return Err(Error::new(ErrorKind::Unsupported(message)).in_file(path));
        }
        if document.net().is_coloured() {
            let unfolded = document.net().unfolded(options.max_text_bytes);
            document.content =
                Content::Net(unfolded.map_err(|error| Error::from(error).in_file(path))?);
        }
        match document.composition {
            Some(inner) => components.extend(inner.components),
            None => components.push(Component { name, document, places: Vec::new() }),
        }
    }
    let mut names = FxHashSet::default();
    if let Some(again) = components.iter().find(|component| !names.insert(&component.name)) {
        let message = format!("two components are called {:?}; rename one file", again.name);
        let path = again.document.files.first().map(AsRef::as_ref);
        return Err(Error::new(ErrorKind::Malformed(message)).in_file(path));
    }
    product(components, whole).map_err(Error::from)
}

fn product(mut components: Vec<Component>, mut whole: Document) -> Result<Document, ModelError> {
    let mut net = NetBuilder::new();
    for component in &mut components {
        component.places = add_places(&mut net, component)?;
    }
    let mut composition = Composition { components, roles: Vec::new() };
    let rooms = add_rooms(&mut net, &composition.components)?;
    let mut builder = Builder { composition: &composition, net, rooms, roles: Vec::new() };
    let alphabet = builder.add_steps()?;
    let (net, roles) = (builder.net.build(), builder.roles);
    composition.roles = roles;

    for Component { document, places, .. } in &composition.components {
        let lift = |target: &Target| {
            Target::from_iter(
                target.tokens().iter().map(|&(own, count)| (places[own.index()], count)),
            )
        };
        whole.targets.extend(document.targets.iter().map(lift));
        whole.marked.extend(document.marked.iter().map(|own| places[own.index()]));
        whole.controllable.extend(document.controllable.iter().cloned());
    }
    let mut seen = FxHashSet::default();
    whole.controllable.retain(|event| seen.insert(event.clone()));
    Ok(Document { content: Content::Net(net), alphabet, composition: Some(composition), ..whole })
}

fn add_places(net: &mut NetBuilder, component: &Component) -> Result<Vec<PlaceId>, ModelError> {
    let qualified = |own: &str| format!("{}.{own}", component.name);
    let add = |own: spp_core::Place| {
        let place = net.place(&qualified(own.id()), own.tokens())?;
        own.name().map_or(Ok(()), |name| net.name_place(place, &qualified(name)))?;
        if own.is_open() { net.open(place).map(|()| place) } else { Ok(place) }
    };
    component.document.net().places().map(add).collect()
}

/// A capacity becomes a place that holds the free room, since taking must not make room before
/// the step is committed.
fn add_rooms(
    net: &mut NetBuilder,
    components: &[Component],
) -> Result<BTreeMap<PlaceId, PlaceId>, ModelError> {
    let mut rooms = BTreeMap::new();
    for Component { name, document, places } in components {
        for (own, &place) in document.net().places().zip(places) {
            if let Some(capacity) = own.capacity() {
                let id = format!("__room.{name}.{}", own.id());
                rooms.insert(place, net.place(&id, capacity - own.tokens())?);
            }
        }
    }
    Ok(rooms)
}

struct Builder<'a> {
    composition: &'a Composition,
    net: NetBuilder,
    rooms: BTreeMap<PlaceId, PlaceId>,
    roles: Vec<Role>,
}

impl<'a> Builder<'a> {
    /// Adds the steps in the order of the components' transitions. Gives the joint alphabet.
    fn add_steps(&mut self) -> Result<Vec<String>, ModelError> {
        // For each event and each component that has it in its alphabet, the moves to choose from.
        let mut events = BTreeMap::<&str, BTreeMap<usize, Vec<Move>>>::new();
        let mut moves = Vec::new();
        for (component, Component { document, .. }) in
            self.composition.components.iter().enumerate()
        {
            for event in &document.alphabet {
                events.entry(event).or_default().entry(component).or_default();
            }
            for own in document.net().transitions() {
                let one = Move { component, transition: own.key() };
                moves.push(one);
                if !own.is_invisible() {
                    events.entry(own.label()).or_default().entry(component).or_default().push(one);
                }
            }
        }
        let alphabet: Vec<String> = events.keys().map(|&event| event.into()).collect();
        for one in moves {
            let own = self.own(one);
            if own.is_invisible() {
                // Under an event's name it would get that event's check, though it occurs alone.
                let is_event =
                    |name: &&str| alphabet.binary_search_by(|it| (**it).cmp(name)).is_ok();
                let added = self.add_whole(own.name().filter(|it| !is_event(it)), vec![one])?;
                own.name().filter(is_event).map_or(Ok(()), |name| self.net.alias(added, name))?;
                self.net.invisible(added)?;
            } else if let Some(choices) = events.remove(own.label()) {
                self.add_event(own.label(), &Vec::from_iter(choices.into_values()))?;
            }
        }
        Ok(alphabet)
    }

    fn add_event(&mut self, event: &str, choices: &[Vec<Move>]) -> Result<(), ModelError> {
        let combinations = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
        let transitions: usize = choices.iter().map(Vec::len).sum();
        if combinations == 0 {
            return self.add_blocked(event, &choices.concat());
        }
        if combinations.saturating_mul(choices.len()) > MOST_COPIES * transitions {
            return self.add_in_parts(event, choices);
        }
        for mut number in 0..combinations {
            let choose = |moves: &Vec<Move>| {
                let chosen = moves[number % moves.len()];
                number /= moves.len();
                chosen
            };
            self.add_whole(Some(event), choices.iter().map(choose).collect())?;
        }
        Ok(())
    }

    fn add_whole(
        &mut self,
        event: Option<&str>,
        moves: Vec<Move>,
    ) -> Result<TransitionId, ModelError> {
        let (consume, produce): (Vec<_>, Vec<_>) = moves.iter().map(|&one| self.arcs(one)).unzip();
        let (id, role) = (self.composition.id(&moves), Role::Whole(moves.clone()));
        let added = self.add(&id, event, [&consume.concat(), &produce.concat()], role)?;
        for one in moves {
            self.copy_names(one, added, &id)?;
            self.copy_omitted_arcs(one, added)?;
        }
        Ok(added)
    }

    /// A component has the event in its alphabet and on no transition, so it never occurs. It
    /// keeps a transition that cannot fire, so that it can still be named.
    fn add_blocked(&mut self, event: &str, moves: &[Move]) -> Result<(), ModelError> {
        let id = format!("__blocked.{event}");
        let never = self.net.place(&id, 0)?;
        let added = self.add(&id, Some(event), [&[(never, 1)], &[]], Role::Whole(Vec::new()))?;
        moves.iter().try_for_each(|&one| self.copy_names(one, added, &id))
    }

    /// One token passes through the components as they take, and back as they give.
    fn add_in_parts(&mut self, event: &str, choices: &[Vec<Move>]) -> Result<(), ModelError> {
        let number = self.roles.len();
        let mut turn = |kind: &str, count: usize, tokens| {
            self.net.place(&format!("__{kind}{count}.{event}"), tokens).map(|place| (place, 1))
        };
        // The token of an automaton keeps a second step from starting; a net needs a lock.
        let is_automaton =
            self.composition.components[choices[0][0].component].document.is_automaton;
        let lock = (!is_automaton).then(|| turn("idle", 0, 1)).transpose()?;
        let (mut taken, mut owed) = (vec![lock], vec![lock]);
        for count in 1..=choices.len() {
            taken.push(Some(turn("taken", count, 0)?));
            owed.push(Some(turn("owed", count, 0)?));
        }
        let (ready, committed) = (taken[choices.len()], owed[choices.len()]);
        let commit = [ready.as_slice(), committed.as_slice()];
        self.add(&format!("__commit.{event}"), Some(event), commit, Role::Commit(number))?;
        for (rank, &one) in choices
            .iter()
            .enumerate()
            .flat_map(|(rank, all)| all.iter().map(move |one| (rank, one)))
        {
            let (id, (consume, produce)) = (self.composition.id(&[one]), self.arcs(one));
            let chosen = [(self.net.place(&format!("__chosen.{id}"), 0)?, 1)];
            let with = |arcs: &[_], turn: Option<_>| [arcs, turn.as_slice()].concat();

            let arcs = [&*with(&consume, taken[rank]), &with(&chosen, taken[rank + 1])];
            let take = self.add(&format!("__take.{id}"), None, arcs, Role::Take(number, one))?;
            self.copy_omitted_arcs(one, take)?;
            // A second way to commit, which has the names of the transition, for a secret action.
            let arcs = [&*with(&chosen, ready), &with(&chosen, committed)];
            let named = self.add(&id, Some(event), arcs, Role::Commit(number))?;
            self.copy_names(one, named, &id)?;
            let arcs = [&*with(&chosen, owed[rank + 1]), &with(&produce, owed[rank])];
            let give = self.add(&format!("__give.{id}"), None, arcs, Role::Give)?;
            [take, give].into_iter().try_for_each(|helper| self.net.invisible(helper))?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        id: &str,
        event: Option<&str>,
        [consume, produce]: [&[(PlaceId, u64)]; 2],
        role: Role,
    ) -> Result<TransitionId, ModelError> {
        self.roles.push(role);
        self.net.transition(id, event, consume, produce)
    }

    fn own(&self, one: Move) -> Transition<'a> {
        self.composition.components[one.component].document.net().transition(one.transition)
    }

    /// What a move consumes and produces in the composed net, with the room that it moves.
    fn arcs(&self, one: Move) -> (Arcs, Arcs) {
        let (own, places) = (self.own(one), &self.composition.components[one.component].places);
        let side = |arcs: &[(PlaceId, u64)], opposite: &[(PlaceId, u64)]| {
            let weight =
                |place| arcs.binary_search_by_key(&place, |arc| arc.0).map_or(0, |at| arcs[at].1);
            let rooms = opposite.iter().filter_map(|&(place, other)| {
                Some((
                    *self.rooms.get(&places[place.index()])?,
                    other.saturating_sub(weight(place)),
                ))
            });
            arcs.iter()
                .map(|&(place, weight)| (places[place.index()], weight))
                .chain(rooms)
                .collect()
        };
        (side(own.consume(), own.produce()), side(own.produce(), own.consume()))
    }

    /// Lets the transition `to`, whose id is `id`, be called by the move's id and aliases.
    fn copy_names(&mut self, one: Move, to: TransitionId, id: &str) -> Result<(), ModelError> {
        let (own, own_id) = (self.own(one), self.composition.id(&[one]));
        // The unfolding of the coloured transition `t` is `t#0`, `t#1` and so on.
        let is_named = |name| own.label() == name || own.aliases().any(|alias| alias == name);
        let is_unfolded = own.id().rsplit_once('#').is_some_and(|(name, _)| is_named(name));
        let coloured = own_id.rsplit_once('#').filter(|_| is_unfolded).map(|(id, _)| id);
        let aliases = own.aliases().chain([own_id.as_str()]).chain(coloured);
        aliases.filter(|&alias| alias != id).try_for_each(|alias| self.net.alias(to, alias))
    }

    fn copy_omitted_arcs(&mut self, one: Move, to: TransitionId) -> Result<(), ModelError> {
        let places = &self.composition.components[one.component].places;
        let mut arcs = self.own(one).omitted_arcs().iter();
        arcs.try_for_each(|arc| self.net.omit_arc(to, places[arc.place.index()], arc.kind))
    }
}
