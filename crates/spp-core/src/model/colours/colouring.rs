//! What a coloured net has beside its places and transitions.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::sort::{BasicSort, Sort};
use super::term::{Term, Variables, closed, fault, too_many};
use super::value::{Bag, Block, Colour, count};
use crate::model::net::{Name, PlaceData};
use crate::{
    ModelError, Net, OmittedArc, OmittedKind, Place, PlaceId, Run, Transition, TransitionId,
};

/// The inputs or the outputs of a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// What it takes.
    Consume,
    /// What it gives.
    Produce,
}

/// The terms of one transition, for [`Net::with_colours`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inscriptions {
    /// It fires once for each binding of these that meets the guard.
    pub variables: Variables,
    /// A truth.
    pub guard: Option<Term>,
    /// The tokens that it moves. Parallel arcs add up.
    pub arcs: Vec<(Side, PlaceId, Term)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Colouring {
    pub places: Vec<ColouredPlace>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColouredPlace {
    pub sort: Sort,
    pub marking: Vec<Block>,
    sort_text: String,
    marking_text: Option<String>,
}

/// How one transition fires. A *binding* has a colour for each of its `sorts`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub variables: Variables,
    /// Of each component of each variable.
    pub sorts: Vec<Arc<BasicSort>>,
    pub guard: Colour,
    guard_text: Option<String>,
    /// By [`Side`], and then sorted by place, each place once.
    pub arcs: [Vec<ColouredArc>; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColouredArc {
    pub place: PlaceId,
    pub bag: Bag,
    text: String,
}

impl ColouredArc {
    /// What it moves under a binding of all variables.
    pub fn blocks(&self, binding: &[u64]) -> Vec<Block> {
        self.bag.blocks(binding).unwrap_or_default()
    }
}

impl Rule {
    fn new(inscriptions: Inscriptions, places: &[ColouredPlace]) -> Result<Rule, ModelError> {
        let Inscriptions { variables, guard, arcs: terms } = inscriptions;
        let mut arcs = [BTreeMap::new(), BTreeMap::new()];
        for (side, place, term) in terms {
            let new = ColouredArc { place, bag: Bag::default(), text: String::new() };
            let arc = arcs[side as usize].entry(place).or_insert(new);
            arc.text += if arc.text.is_empty() { "" } else { " + " };
            arc.text += &term.text;
            arc.bag
                .add(term.into_bag(&places.get(place.index()).ok_or(ModelError::ForeignId)?.sort)?);
        }
        let rule = Rule {
            sorts: variables.declared.iter().flat_map(|it| it.1.basics.clone()).collect(),
            variables,
            guard_text: guard.as_ref().map(|guard| guard.text.clone()),
            guard: guard.map_or(Ok(Colour::Constant(1)), Term::into_truth)?,
            arcs: arcs.map(|arcs| arcs.into_values().collect()),
        };
        if rule.sorts.len() > Variables::MOST {
            return Err(fault(format!("the variables have over {} components", Variables::MOST)));
        }
        rule.owns_its_variables().then_some(rule).ok_or(ModelError::ForeignId)
    }

    fn owns_its_variables(&self) -> bool {
        let mut owns = true;
        let mut visit = |colour: &Colour| {
            if let Colour::Variable(variable, sort) = colour {
                owns &= self.sorts.get(*variable).is_some_and(|own| own == sort);
            }
        };
        self.guard.walk(&mut visit);
        self.arcs.iter().flatten().for_each(|arc| arc.bag.walk(&mut visit));
        owns
    }

    pub fn side(&self, side: Side) -> &[ColouredArc] {
        &self.arcs[side as usize]
    }

    /// Whether it gives each variable a colour of its sort, and meets the guard.
    pub fn allows(&self, binding: &[u64]) -> bool {
        binding.len() == self.sorts.len()
            && binding.iter().zip(&self.sorts).all(|(&colour, sort)| colour < sort.size)
            && self.guard.value(binding) == Some(1)
    }

    /// Each variable with the names of its colour's components.
    pub fn named(&self, binding: &[u64]) -> impl Iterator<Item = (&str, Vec<String>)> {
        let mut names = self.sorts.iter().zip(binding).map(|(sort, &it)| sort.colour_name(it));
        let declared = self.variables.declared.iter();
        declared
            .map(move |(name, sort)| (&**name, names.by_ref().take(sort.basics.len()).collect()))
    }

    /// The binding that [`Rule::named`] gives these names.
    pub fn resolve(&self, named: &BTreeMap<String, Vec<String>>) -> Option<Box<[u64]>> {
        let mut names = Vec::new();
        for (variable, sort) in &self.variables.declared {
            names.extend(named.get(variable).filter(|it| it.len() == sort.basics.len())?);
        }
        let binding = self.sorts.iter().zip(names).map(|(sort, name)| sort.find(name));
        binding.collect::<Option<_>>().filter(|_| named.len() == self.variables.declared.len())
    }

    pub fn bindings(&self) -> Option<u128> {
        self.sorts.iter().try_fold(1u128, |product, sort| product.checked_mul(sort.size.into()))
    }

    fn weight(&self, arc: &ColouredArc) -> Result<u64, ModelError> {
        let most = arc.bag.most().ok_or_else(too_many)?;
        let only = (self.bindings() == Some(1)).then(|| vec![0; self.sorts.len()]);
        Ok(only.map_or(most, |binding| count(&arc.blocks(&binding))))
    }
}

impl Net {
    /// Makes it a symmetric net, with a sort and an initial marking for each place in turn, and the
    /// terms of each transition. They replace its tokens and arcs.
    ///
    /// It fails if a term does not fit its place, or the net has an open place, a capacity, a
    /// reset arc, or an inhibitor arc at a place of several colours.
    pub fn with_colours(
        mut self,
        places: Vec<(Sort, Option<Term>)>,
        transitions: Vec<Inscriptions>,
    ) -> Result<Net, ModelError> {
        if (places.len(), transitions.len()) != (self.places.len(), self.transitions.len())
            || self.is_coloured()
        {
            return Err(ModelError::ForeignId);
        }
        let mut colouring = Colouring { places: Vec::new(), rules: Vec::new() };
        for (index, (sort, term)) in places.into_iter().enumerate() {
            let marking_text = term.as_ref().map(|term| term.text.clone());
            let bag = term.map_or(Ok(Bag::default()), |term| closed(term.into_bag(&sort)?));
            let bag = bag.map_err(|error| at("place", self.place_ids.get(index), error))?;
            let marking = bag.blocks(&[]).unwrap_or_default();
            self.places[index].tokens = count(&marking);
            let sort_text = sort.to_string();
            colouring.places.push(ColouredPlace { sort, marking, sort_text, marking_text });
        }
        self.arcs.clear();
        for (index, inscriptions) in transitions.into_iter().enumerate() {
            let blame = |error| at("transition", self.transition_ids.get(index), error);
            let rule = Rule::new(inscriptions, &colouring.places).map_err(blame)?;
            let data = &mut self.transitions[index];
            for (arcs, end) in rule.arcs.iter().zip([&mut data.consume_end, &mut data.produce_end])
            {
                for arc in arcs {
                    let weight = rule.weight(arc).map_err(blame)?;
                    self.arcs.extend((weight > 0).then_some((arc.place, weight)));
                }
                *end = u32::try_from(self.arcs.len()).map_err(|_| ModelError::TooLarge)?;
            }
            colouring.rules.push(rule);
        }
        if self.places().any(|it| it.is_open() || it.capacity().is_some()) {
            return Err(fault("a coloured net can have no capacity or open place"));
        }
        // Tools differ on what an inhibitor arc says of several colours.
        let is_plain = |arc: &&OmittedArc| {
            arc.kind != OmittedKind::Reset && colouring.places[arc.place.index()].sort.size() == 1
        };
        if let Some(arc) = self.omitted_arcs.iter().find(|arc| !is_plain(arc)) {
            let why =
                "a coloured net can have no reset arc, and no inhibitor arc that tests colours";
            return Err(at("transition", self.transition(arc.transition).id(), fault(why)));
        }
        Ok(Net { colouring: Some(Arc::new(colouring)), ..self })
    }

    /// Whether it is a symmetric net. Then [`Place::tokens`] counts all colours, and the weight of
    /// an arc is only a bound on the tokens that a binding moves.
    pub fn is_coloured(&self) -> bool {
        self.colouring.is_some()
    }

    pub(crate) fn colouring(&self) -> Option<&Colouring> {
        self.colouring.as_deref()
    }

    /// For what knows only ordinary nets.
    pub(crate) fn require_ordinary(&self) -> Result<(), ModelError> {
        if self.is_coloured() { Err(ModelError::Coloured) } else { Ok(()) }
    }

    /// The bindings of all transitions, whether or not they meet the guards. It is `None` past
    /// 128 bits.
    pub fn bindings(&self) -> Option<u128> {
        let Some(colouring) = self.colouring() else { return Some(self.transitions.len() as u128) };
        colouring.rules.iter().try_fold(0u128, |sum, rule| sum.checked_add(rule.bindings()?))
    }

    /// Like [`Net::find_place`]. In a coloured net it also takes `p(a,b)` for the tokens of one
    /// colour in `p`, and appends a place without arcs that stands for those.
    pub fn resolve_place(&mut self, text: &str) -> Result<PlaceId, ModelError> {
        let (found, colouring) = (self.find_place(text), self.colouring.clone());
        let (Err(ModelError::UnknownPlace(_)), Some(colouring), Some(rest)) =
            (&found, colouring, text.strip_suffix(')'))
        else {
            return found;
        };
        let mut cuts = rest.rmatch_indices('(').map(|(at, _)| (&rest[..at], &rest[at + 1..]));
        let Some((whole, colour)) = cuts.find_map(|(name, colour)| {
            let whole = self.find_place(name.trim_end()).ok();
            Some((whole.filter(|it| it.index() < colouring.places.len())?, colour))
        }) else {
            return found;
        };
        let ColouredPlace { sort, marking, .. } = &colouring.places[whole.index()];
        let colour = sort.find(colour).map_err(|it| at("place", self.place(whole).id(), it))?;
        if let Some(known) =
            self.colour_places.iter().position(|it| (it.0, &it.1) == (whole, &colour))
        {
            return Ok(PlaceId::new(colouring.places.len() + known));
        }
        let id = format!("{}({})", self.place(whole).id(), sort.colour_name(&colour));
        let name = Name::Label(self.labels.intern(text)?.0 as u32);
        let (index, true) = self.place_ids.intern(&id)? else {
            return Err(ModelError::DuplicatePlace(id));
        };
        let tokens = marking.iter().map(|block| block.count_of(&colour)).sum();
        self.places.push(PlaceData { tokens, name, open: false });
        self.colour_places.push((whole, colour));
        self.by_name = Default::default();
        Ok(PlaceId::new(index))
    }

    /// The places of [`Net::resolve_place`], each with the place and the colour that it counts.
    pub(crate) fn colour_places(&self) -> impl Iterator<Item = (PlaceId, PlaceId, &[u64])> {
        let first = self.places.len() - self.colour_places.len();
        (first..).zip(&self.colour_places).map(|(own, it)| (PlaceId::new(own), it.0, &it.1[..]))
    }

    /// Each variable with its colour, at this position of [`Run::firings`]. A tuple is `a,b`.
    /// The run must be one of this net.
    pub fn binding(&self, run: &Run, position: usize) -> Vec<(&str, String)> {
        let rule = self.rule(run.firings()[position].transition);
        let named = rule.into_iter().flat_map(|rule| rule.named(run.binding(position)));
        named.map(|(variable, colour)| (variable, colour.join(","))).collect()
    }

    /// The tokens, of any colour, that one firing at this position of [`Run::firings`] moves. The
    /// run must be one of this net.
    pub fn moved(&self, run: &Run, position: usize, side: Side) -> Vec<(PlaceId, u64)> {
        let view = self.transition(run.firings()[position].transition);
        let Some(rule) = self.rule(view.key()) else {
            return if side == Side::Consume { view.consume() } else { view.produce() }.into();
        };
        let mut moved = Vec::new();
        for arc in rule.side(side) {
            let blocks = arc.blocks(run.binding(position));
            moved.push((arc.place, count(&blocks)));
            for (own, _, colour) in self.colour_places().filter(|it| it.1 == arc.place) {
                moved.push((own, blocks.iter().map(|block| block.count_of(colour)).sum()));
            }
        }
        moved.retain(|entry| entry.1 > 0);
        moved.sort_unstable();
        moved
    }

    pub(crate) fn rule(&self, transition: TransitionId) -> Option<&Rule> {
        self.colouring()?.rules.get(transition.index())
    }
}

fn at(kind: &str, id: &str, error: ModelError) -> ModelError {
    match error {
        ModelError::Colours(message) => fault(format!("at the {kind} {id:?}, {message}")),
        other => other,
    }
}

impl<'a> Place<'a> {
    fn coloured(self) -> Option<&'a ColouredPlace> {
        self.net.colouring()?.places.get(self.key().index())
    }

    /// In a coloured net, its sort as text.
    pub fn sort(self) -> Option<&'a str> {
        self.coloured().map(|place| place.sort_text.as_str())
    }

    /// In a coloured net, its initial marking as text, cut short if it is long.
    pub fn marking(self) -> Option<&'a str> {
        self.coloured()?.marking_text.as_deref()
    }

    /// If it [stands for one colour](Net::resolve_place) of another place, that place.
    pub fn colour_of(self) -> Option<PlaceId> {
        self.net.colour_places().find(|it| it.0 == self.key()).map(|it| it.1)
    }
}

impl<'a> Transition<'a> {
    /// In a coloured net, its guard as text.
    pub fn guard(self) -> Option<&'a str> {
        self.net.rule(self.key())?.guard_text.as_deref()
    }

    /// In a coloured net, the term on its arc from or to a place, as text.
    pub fn inscription(self, place: PlaceId, side: Side) -> Option<&'a str> {
        let arcs = self.net.rule(self.key())?.side(side);
        arcs.iter().find(|arc| arc.place == place).map(|arc| arc.text.as_str())
    }
}
