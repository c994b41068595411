//! Lays terms over each other to find what can be protected in one model, and at what cost.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use spp_core::{
    Counting, Event, ModelError, Net, Problem, ProblemBuilder, TransitionId, matches_pattern,
};

use super::name::Found;
use super::rows::{RowIndex, own_text};
use super::{EventTerms, Name, Terms};
use crate::document::Document;
use crate::error::Result;

/// The terms that the files give to events, by name. A model that is told to protect an event and
/// has no terms for it takes these.
pub(super) type Known = FxHashMap<String, Event>;

/// The protectable events of one model so far.
pub(super) struct Checks<'a> {
    net: &'a Net,
    controllable: &'a [String],
    model: &'a Path,
    is_per_transition: bool,
    /// In the order of the net.
    labels: Vec<Label<'a>>,
    position: FxHashMap<&'a str, usize>,
    /// For each transition, the position of its label after relabelling.
    label_of: Vec<usize>,
    relabelled: Vec<TransitionId>,
    /// In the order in which they became protectable.
    pub events: Vec<Event>,
    /// The transitions that have terms of their own.
    parts: BTreeMap<TransitionId, Event>,
    installed_parts: FxHashSet<TransitionId>,
}

struct Label<'a> {
    name: &'a str,
    /// Whether patterns match it: it has a visible transition, or is protectable.
    is_visible: bool,
    is_installed: bool,
    /// Its position in `events`.
    event: Option<usize>,
}

/// One list of rows, and how it is laid.
struct Layer<'l> {
    rows: &'l [EventTerms],
    index: &'l RowIndex,
    /// In a problem file only the best row speaks of an event. Elsewhere each fills in what the
    /// better ones leave open.
    is_of_file: bool,
}

/// What a newly protectable event starts from.
#[derive(Clone, Copy)]
struct Defaults<'l> {
    known: &'l Known,
    counting: Option<Counting>,
}

impl Defaults<'_> {
    fn event(self, label: &str) -> Event {
        let new = || Event::new(label).with_counting(self.counting.unwrap_or_default());
        self.known.get(label).cloned().unwrap_or_else(new)
    }
}

impl<'a> Checks<'a> {
    /// No event is protectable yet, and the transitions are relabelled as all these terms say.
    pub fn new(
        document: &'a Document,
        model: &'a Path,
        all: [&'a Terms; 2],
        found: &mut Found,
    ) -> Result<Self> {
        let net = document.net();
        let mut relabelled = BTreeMap::new();
        for row in all.iter().flat_map(|terms| &terms.events) {
            for listed in &row.transitions {
                let Some(key) = transition(net, listed, "protect", found)? else { continue };
                if relabelled.insert(key, row.name.as_str()).is_some() {
                    let id = net.transition(key).id().into();
                    return Err(listed.blame("protect", ModelError::RelabelledTwice(id)));
                }
            }
        }
        let (mut labels, mut position) = (Vec::new(), FxHashMap::default());
        // Most transitions of a large net repeat a name, which is then not looked up again.
        let mut by_number = Vec::new();
        let label_of = net.transitions().map(|view| {
            let mut find = |name| {
                *position.entry(name).or_insert_with(|| {
                    labels.push(Label {
                        name,
                        is_visible: false,
                        is_installed: false,
                        event: None,
                    });
                    labels.len() - 1
                })
            };
            let at = match (relabelled.get(&view.key()), view.name_number()) {
                (Some(name), _) => find(name),
                (None, None) => find(view.label()),
                (None, Some(number)) => {
                    by_number.resize(by_number.len().max(number + 1), None);
                    *by_number[number].get_or_insert_with(|| find(view.label()))
                }
            };
            labels[at].is_visible |= !view.is_invisible();
            at
        });
        let label_of = label_of.collect();
        let is_per_transition = all.iter().any(|terms| terms.per_transition);
        let (events, parts, installed_parts) = Default::default();
        Ok(Checks {
            net,
            controllable: &document.controllable,
            model,
            is_per_transition,
            labels,
            position,
            label_of,
            relabelled: relabelled.into_keys().collect(),
            events,
            parts,
            installed_parts,
        })
    }

    /// Lays these terms over the present ones. `index` is that of their own events.
    pub fn lay(&mut self, terms: &Terms, index: &RowIndex, known: &Known, found: &mut Found) {
        let defaults = Defaults { known, counting: terms.default_counting };
        let tables =
            |is_catalogue| terms.tables.iter().filter(move |it| it.is_catalogue == is_catalogue);
        for table in tables(true).chain(tables(false)).filter_map(|table| table.content.as_ref()) {
            let layer = Layer { rows: &table.rows, index: &table.index, is_of_file: false };
            self.lay_rows(&layer, defaults, found);
        }
        let layer = Layer { rows: &terms.events, index, is_of_file: terms.text.is_some() };
        self.lay_rows(&layer, defaults, found);
        if terms.protect_all {
            self.matching("*").into_iter().for_each(|label| _ = self.admit(label, defaults));
        }
        for event in self.controllable.iter().filter(|_| terms.protect_controllable) {
            if let Some(&label) = self.position.get(event.as_str()) {
                self.admit(label, defaults);
            }
        }
        terms.installed.iter().for_each(|name| self.install(name, defaults, found));
        if let Some(counting) = terms.counting {
            let all = self.events.iter_mut().chain(self.parts.values_mut());
            all.for_each(|event| event.counting = counting);
        }
    }

    fn lay_rows(&mut self, layer: &Layer, defaults: Defaults, found: &mut Found) {
        if layer.rows.is_empty() {
            return;
        }
        let matches = (0..self.labels.len()).map(|label| (label, self.rows_of(layer, label)));
        let mut matches: Vec<_> = matches.filter(|(_, rows)| !rows.is_empty()).collect();
        matches.sort_by_cached_key(|(label, rows)| {
            let best = layer.rows[rows[0]].name.as_str();
            match layer.is_of_file {
                true if best != self.labels[*label].name => {
                    (Some(Reverse(own_text(best))), rows[0])
                }
                true => (None, rows[0]),
                false => (None, rows.iter().copied().min().unwrap_or_default()),
            }
        });
        let lay = |rows: &[usize], event: &mut Event| {
            let rows = if layer.is_of_file { &rows[..rows.len().min(1)] } else { rows };
            rows.iter().rev().for_each(|&row| layer.rows[row].lay_over(event));
        };
        let mut parts = std::mem::take(&mut self.parts);
        for (key, part) in &mut parts {
            lay(&self.rows_of(layer, self.label_of[key.index()]), part);
        }
        self.parts = parts;
        for (label, rows) in matches {
            rows.iter().for_each(|&row| found.note(&layer.rows[row].name));
            lay(&rows, self.admit(label, defaults));
        }
        if self.is_per_transition {
            for row in layer.rows.iter().filter(|row| !self.is_label(&row.name)).collect::<Vec<_>>()
            {
                if let Some(key) = self.transition_with_id(row.name.as_str()) {
                    found.note(&row.name);
                    row.lay_over(self.admit_part(key, defaults));
                }
            }
        }
    }

    /// The rows that speak of a label, the best first. A name that is a label is no pattern.
    fn rows_of(&self, layer: &Layer, label: usize) -> Vec<usize> {
        let Label { name, is_visible, .. } = self.labels[label];
        let mut rows = if is_visible { layer.index.matching(layer.rows, name) } else { Vec::new() };
        rows.retain(|&row| !self.is_label(&layer.rows[row].name));
        rows.splice(..0, layer.index.named(name));
        rows
    }

    fn is_label(&self, name: &Name) -> bool {
        self.position.contains_key(name.as_str())
    }

    fn matching(&self, pattern: &str) -> Vec<usize> {
        let matches = |label: &Label| label.is_visible && matches_pattern(pattern, label.name);
        (0..self.labels.len()).filter(|&label| matches(&self.labels[label])).collect()
    }

    /// The id may follow the model's name and a colon, as it does in a policy for several models.
    fn transition_with_id(&self, name: &str) -> Option<TransitionId> {
        let models = [Some(self.model.as_os_str()), self.model.file_name()].into_iter().flatten();
        let ids = models.filter_map(|model| name.strip_prefix(model.to_str()?)?.strip_prefix(':'));
        [name].into_iter().chain(ids).find_map(|id| {
            self.net.find_transition(id).ok().filter(|&key| self.net.transition(key).id() == id)
        })
    }

    /// Makes a label protectable, if it is not yet.
    fn admit(&mut self, label: usize, defaults: Defaults) -> &mut Event {
        let label = &mut self.labels[label];
        label.is_visible = true;
        let at = *label.event.get_or_insert_with(|| {
            self.events.push(defaults.event(label.name));
            self.events.len() - 1
        });
        &mut self.events[at]
    }

    /// Gives a transition terms of its own, which start as its event's.
    fn admit_part(&mut self, key: TransitionId, defaults: Defaults) -> &mut Event {
        let label = &self.labels[self.label_of[key.index()]];
        self.parts.entry(key).or_insert_with(|| {
            let whole = label.event.map(|at| self.events[at].clone());
            let mut part = whole.unwrap_or_else(|| defaults.event(label.name));
            part.name = self.net.transition(key).id().into();
            part
        })
    }

    fn install(&mut self, name: &Name, defaults: Defaults, found: &mut Found) {
        let text = name.as_str();
        let exact = self.position.get(text).copied();
        // An id comes first, as it does in a policy, unless only the label can be meant.
        if let Some(key) = self.is_per_transition.then(|| self.transition_with_id(text)).flatten()
            && let is_protectable = self.labels[self.label_of[key.index()]].event.is_some()
            && (exact.is_none() || is_protectable || self.parts.contains_key(&key))
        {
            found.note(name);
            if !is_protectable {
                self.admit_part(key, defaults);
            }
            self.installed_parts.insert(key);
            return;
        }
        let is_pattern = exact.is_none() && text.contains('*');
        for label in if is_pattern { self.matching(text) } else { Vec::from_iter(exact) } {
            found.note(name);
            self.admit(label, defaults);
            self.labels[label].is_installed = true;
        }
    }

    /// Gives the events to a new builder on the same net.
    pub fn add_to(&self, builder: &mut ProblemBuilder) -> Result<(), ModelError> {
        let keys = self.events.iter().map(|event| builder.event(event.clone()));
        let keys = keys.collect::<Result<Vec<_>, _>>()?;
        for &key in &self.relabelled {
            let Label { name, event, .. } = self.labels[self.label_of[key.index()]];
            if let Some(event) = event.filter(|_| name != self.net.transition(key).label()) {
                builder.relabel(key, keys[event])?;
            }
        }
        Ok(())
    }

    /// Splits the events of the builder's problem by transition, and installs its checks.
    pub fn finish(mut self, mut problem: Problem) -> Result<Problem, ModelError> {
        if self.is_per_transition {
            let own_or = |view: spp_core::Transition, part| self.parts.remove(&view.key()).or(part);
            problem = problem.per_transition_with(own_or)?;
        }
        if self.installed_parts.is_empty() && !self.labels.iter().any(|label| label.is_installed) {
            return Ok(problem);
        }
        let is_installed = |key: &TransitionId| {
            self.labels[self.label_of[key.index()]].is_installed
                || self.installed_parts.contains(key)
        };
        let transitions = self.net.transitions().map(|view| view.key()).filter(is_installed);
        let installed = transitions.filter_map(|key| problem.event_of(key)).collect();
        problem.with_installed(&installed)
    }
}

/// The transition with this id or name, if the net has one.
pub(super) fn transition(
    net: &Net,
    name: &Name,
    setting: &'static str,
    found: &mut Found,
) -> Result<Option<TransitionId>> {
    match net.find_transition(name.as_str()) {
        Ok(key) => {
            found.note(name);
            Ok(Some(key))
        }
        Err(ModelError::UnknownTransition(_)) => Ok(None),
        Err(other) => Err(name.blame(setting, other)),
    }
}
