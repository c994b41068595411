//! A net whose arcs can still change, and whose ids need not be unique yet.

use std::collections::BTreeMap;

use compact_str::{CompactString, format_compact};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use spp_core::{ModelError, Net, NetBuilder, TransitionId};

use crate::bpmn::model::ScopeId;
use crate::bpmn::tree::{Tag, TagKey};

/// An index into [`Draft::places`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub usize);

/// Places, each with a number of tokens.
pub type Arcs = SmallVec<[(Place, u64); 1]>;

#[derive(Default)]
pub struct Draft {
    pub places: Vec<PlaceData>,
    pub transitions: Vec<Transition>,
    /// The indices of the transitions that enter and that leave each subprocess or call.
    pub completions: Vec<(usize, usize)>,
}

pub struct PlaceData {
    pub id: CompactString,
    pub name: Option<CompactString>,
    /// The element that it stands for.
    pub origin: TagKey,
    pub tokens: u64,
    /// The scope that cannot complete while a token is here. Such a token is a *thread*.
    pub scope: Option<ScopeId>,
}

/// A transition under construction.
#[derive(Clone)]
pub struct Transition {
    id: CompactString,
    name: Option<CompactString>,
    aliases: SmallVec<[CompactString; 2]>,
    caveat: Option<String>,
    origin: TagKey,
    pub role: Role,
    pub consume: Arcs,
    pub produce: Arcs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The action of a task or a call: the only visible kind of transition.
    Action,
    Silent,
    /// It begins an instance of the scope.
    Start(ScopeId),
    /// It ends its scope's instance, which then does not complete normally.
    Abort,
}

impl Transition {
    /// A silent transition that has the id of the element that it stands for.
    pub fn new(origin: &Tag) -> Transition {
        let (name, aliases, caveat, consume, produce) = Default::default();
        let (id, origin, role) = (origin.id(), origin.key(), Role::Silent);
        Transition { id, name, aliases, caveat, origin, role, consume, produce }
    }

    /// A step by which an element acts, and which its name and its id therefore both mean.
    pub fn act_of(element: &Tag) -> Transition {
        Transition::new(element).also_of(element)
    }

    /// Lets the name and the id of an element mean it.
    pub fn also_of(mut self, element: &Tag) -> Transition {
        let names = [element.id(), element.label()];
        self.aliases.extend(names.into_iter().filter(|name| !name.is_empty()));
        self
    }

    /// Tells it from the element's other transitions.
    pub fn detail(mut self, detail: &str) -> Transition {
        self.id.extend(["/", detail]);
        self
    }

    /// An empty name is none.
    pub fn named(self, name: impl Into<CompactString>) -> Transition {
        Transition { name: Some(name.into()).filter(|name| !name.is_empty()), ..self }
    }

    /// Marks it as a step that only some engines have.
    pub fn caveat(self, caveat: String) -> Transition {
        Transition { caveat: Some(caveat), ..self }
    }

    pub fn role(self, role: Role) -> Transition {
        Transition { role, ..self }
    }

    pub fn takes(mut self, places: impl IntoIterator<Item = Place>) -> Transition {
        self.consume.extend(places.into_iter().map(|place| (place, 1)));
        self
    }

    pub fn gives(self, places: impl IntoIterator<Item = Place>) -> Transition {
        self.gives_each(1, places)
    }

    pub fn gives_each(
        mut self,
        tokens: u64,
        places: impl IntoIterator<Item = Place>,
    ) -> Transition {
        self.produce.extend(places.into_iter().map(|place| (place, tokens)));
        self
    }

    /// Needs a token in each place, and leaves it there.
    pub fn reads(self, places: impl IntoIterator<Item = Place> + Copy) -> Transition {
        self.takes(places).gives(places)
    }

    fn label(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.id)
    }
}

/// What the diagram needs to know of the net.
#[derive(Default)]
pub struct Origins {
    /// The element that each place stands for.
    pub places: Vec<TagKey>,
    pub transitions: Vec<TagKey>,
    pub caveats: BTreeMap<TransitionId, String>,
    pub completions: BTreeMap<TransitionId, TransitionId>,
}

impl Draft {
    pub fn build(mut self) -> Result<(Net, Origins), ModelError> {
        self.separate_names();
        let mut builder = NetBuilder::new();
        let mut keys = Vec::new();
        for place in &self.places {
            let key = builder.place(&place.id, place.tokens)?;
            if let Some(name) = &place.name {
                builder.name_place(key, name)?;
            }
            keys.push(key);
        }
        let arcs = |arcs: &[(Place, u64)]| -> SmallVec<[_; 4]> {
            arcs.iter().map(|&(place, weight)| (keys[place.0], weight)).collect()
        };
        let mut origins = Origins::default();
        let mut transitions = Vec::new();
        for it in self.transitions {
            let (consume, produce) = (arcs(&it.consume), arcs(&it.produce));
            let name = it.name.as_deref().filter(|&name| name != it.id);
            let key = builder.transition(&it.id, name, &consume, &produce)?;
            if it.role != Role::Action {
                builder.invisible(key)?;
            }
            for alias in it.aliases.iter().filter(|&alias| *alias != it.id && alias != it.label()) {
                builder.alias(key, alias)?;
            }
            origins.transitions.push(it.origin);
            origins.caveats.extend(it.caveat.map(|caveat| (key, caveat)));
            transitions.push(key);
        }
        origins.places = self.places.iter().map(|place| place.origin).collect();
        let pairs = self.completions.iter();
        origins.completions = pairs.map(|&(a, b)| (transitions[a], transitions[b])).collect();
        Ok((builder.build(), origins))
    }

    /// Makes all ids differ. Actions keep theirs, unless an earlier file has them too. No silent
    /// transition keeps an action's event, since a check on the action would then count there too.
    fn separate_names(&mut self) {
        let nodes = self.places.len() + self.transitions.len();
        let mut ids = Ids(FxHashMap::with_capacity_and_hasher(nodes, Default::default()));
        let (actions, silent): (Vec<_>, Vec<_>) =
            self.transitions.iter_mut().partition(|transition| transition.role == Role::Action);
        let events: FxHashSet<CompactString> = actions.iter().map(|it| it.label().into()).collect();
        actions.into_iter().for_each(|action| ids.claim(&mut action.id, |_| false));
        for transition in silent {
            ids.claim(&mut transition.id, |id| events.contains(id));
            while let Some(name) = transition.name.as_mut().filter(|name| events.contains(*name)) {
                name.push('\'');
            }
        }
        self.places.iter_mut().for_each(|place| ids.claim(&mut place.id, |id| events.contains(id)));
    }
}

/// The ids that are taken, each with how often it was asked for.
struct Ids(FxHashMap<CompactString, u32>);

impl Ids {
    /// Takes `id`, or else changes it to the next of `id#2`, `id#3` and so on that is free.
    fn claim(&mut self, id: &mut CompactString, is_reserved: impl Fn(&str) -> bool) {
        loop {
            let asked = self.0.entry(id.clone()).or_insert(0);
            *asked += 1;
            if *asked == 1 && !is_reserved(id) {
                return;
            }
            *id = format_compact!("{id}#{}", (*asked).max(2));
        }
    }
}
