//! A run as its user reads it. A step is one transition fired some times in a row, so a run of
//! billions of firings can have few steps.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::io::{self, Write};

use serde::Serialize;
use serde::ser::SerializeMap;
use spp_core::{Firing, Net, PlaceId, Problem, Run, Transition, TransitionId};
use spp_pnml::{Component, Document};

use super::subject::{self, Subject};
use crate::print::json::Array;
use crate::print::table::{Align, Table, TextOut};
use crate::print::text::{self, Safe};

/// Past this many firings, `transitions` is `null` and only `steps` holds the run.
const MOST_FIRINGS_LISTED: u128 = 10_000_000;
/// Past this many steps, text leaves out the middle of a run.
const MOST_STEPS_SHOWN: usize = 500;

/// Token counts by place id, for JSON.
pub type Tokens<'a> = BTreeMap<&'a str, u64>;

pub fn tokens<'a>(net: &'a Net, tokens: &[(PlaceId, u64)]) -> Tokens<'a> {
    tokens.iter().map(|&(place, count)| (net.place(place).id(), count)).collect()
}

#[derive(Serialize)]
pub struct Step<'a> {
    #[serde(skip)]
    pub view: Transition<'a>,
    /// Its position in [`Run::firings`].
    #[serde(skip)]
    pub firing: usize,
    transition: Cow<'a, str>,
    pub event: &'a str,
    /// A Mealy machine's answer to the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<&'a str>,
    /// Who performs it, in a process.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane: Option<&'a str>,
    /// In a coloured net, the colour of each variable.
    #[serde(skip_serializing_if = "Option::is_none")]
    binding: Option<BTreeMap<&'a str, String>>,
    /// In a composed model, what each component that takes part does.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    moves: Vec<Move<'a>>,
    pub times: u64,
    /// The clearance so far, if the run is under a policy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clearance: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub invisible: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reset: bool,
}

/// One component's part in a step, in the ids of its own file.
#[derive(Serialize)]
struct Move<'a> {
    #[serde(skip)]
    document: &'a Document,
    #[serde(skip)]
    view: Transition<'a>,
    component: &'a str,
    transition: &'a str,
    from: Vec<&'a str>,
    to: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<&'a str>,
}

impl<'a> Move<'a> {
    fn new(Component { name, document, .. }: &'a Component, key: TransitionId) -> Self {
        let (net, view) = (document.net(), document.net().transition(key));
        let ids = |arcs: &[(PlaceId, u64)]| arcs.iter().map(|arc| net.place(arc.0).id()).collect();
        let (from, to) = (ids(view.consume()), ids(view.produce()));
        Move {
            document,
            view,
            component: name,
            transition: view.id(),
            from,
            to,
            output: output(view),
        }
    }
}

impl fmt::Display for Move<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.component)?;
        if self.document.is_automaton && self.from != self.to {
            write!(f, " ({} -> {})", self.from.concat(), self.to.concat())?;
        }
        self.output.map_or(Ok(()), |output| write!(f, " / {output}"))
    }
}

fn output(view: Transition<'_>) -> Option<&str> {
    view.aliases().find_map(|alias| alias.strip_prefix(view.label())?.strip_prefix('/'))
}

impl<'a> Step<'a> {
    fn new(document: &'a Document, problem: Option<&'a Problem>, run: &Run, firing: usize) -> Self {
        let Firing { transition: key, times } = run.firings()[firing];
        let (net, view) = (document.net(), document.net().transition(key));
        Step {
            view,
            firing,
            transition: view.id().into(),
            event: problem.map_or(view.label(), |problem| problem.label(key)),
            output: output(view),
            lane: document.diagram.as_ref().and_then(|diagram| diagram.lane(key)),
            binding: net.is_coloured().then(|| net.binding(run, firing).into_iter().collect()),
            moves: Vec::new(),
            times,
            clearance: None,
            invisible: view.is_invisible() && problem.and_then(|it| it.event_of(key)).is_none(),
            reset: problem.is_some_and(|problem| problem.is_reset(key)),
        }
    }
}

/// A run with the names that go with it.
pub struct NamedRun<'a> {
    document: &'a Document,
    problem: Option<&'a Problem>,
    run: &'a Run,
    steps: Vec<Step<'a>>,
}

impl<'a> NamedRun<'a> {
    /// The run under the labels of the net.
    pub fn of_net(document: &'a Document, run: &'a Run) -> Self {
        NamedRun::new(document, None, run)
    }

    fn new(document: &'a Document, problem: Option<&'a Problem>, run: &'a Run) -> Self {
        let step = |firing| Step::new(document, problem, run, firing);
        let steps = match &document.composition {
            None => (0..run.firings().len()).map(step).collect(),
            Some(composition) => {
                let own = |it: &spp_pnml::Move| {
                    Move::new(&composition.components()[it.component], it.transition)
                };
                let whole = |whole: spp_pnml::Step| Step {
                    transition: composition.id(&whole.moves).into(),
                    moves: whole.moves.iter().map(own).collect(),
                    output: None,
                    ..step(whole.firing)
                };
                composition.steps(run).into_iter().map(whole).collect()
            }
        };
        NamedRun { document, problem, run, steps }
    }

    /// The run under the events of a problem, with the clearance after each firing if those are
    /// given.
    pub fn of_problem(subject: Subject<'a>, run: &'a Run, clearances: Vec<u64>) -> Self {
        let mut named = NamedRun::new(subject.document, Some(subject.problem), run);
        for step in &mut named.steps {
            step.clearance = clearances.get(step.firing).copied();
        }
        named
    }

    /// The steps that a person is shown.
    pub fn shown(&self) -> impl Iterator<Item = &Step<'a>> {
        self.steps.iter().filter(|step| !self.is_helper(step))
    }

    /// What it needs that only some process engines do, each once.
    pub fn caveats(&self) -> Vec<&'a str> {
        let (parts, mut seen) =
            (self.steps.iter().flat_map(|step| self.parts(step)), HashSet::new());
        let caveats =
            parts.filter_map(|(document, view)| document.diagram.as_ref()?.caveat(view.key()));
        caveats.filter(|&caveat| seen.insert(caveat)).collect()
    }

    /// `is_real` is asked only of a relaxed net.
    pub fn add_fields<M: SerializeMap>(
        &self,
        map: &mut M,
        is_real: impl FnOnce() -> bool,
    ) -> Result<(), M::Error> {
        let net = self.document.net();
        let length: u128 = self.steps.iter().map(|step| u128::from(step.times)).sum();
        let ids = self.steps.iter().flat_map(|step| (0..step.times).map(|_| &step.transition));
        map.serialize_entry("transitions", &(length <= MOST_FIRINGS_LISTED).then_some(Array(ids)))?;
        map.serialize_entry("extra_tokens", &tokens(net, self.run.extra_tokens()))?;
        map.serialize_entry("length", &length)?;
        map.serialize_entry("steps", &self.steps)?;
        if let caveats @ [_, ..] = &self.caveats()[..] {
            map.serialize_entry("caveats", caveats)?;
        }
        if net.is_relaxed() { map.serialize_entry("real", &self.reality(is_real)) } else { Ok(()) }
    }

    /// `None` if a composed step is made in parts, between which a true arc sees other tokens.
    fn reality(&self, is_real: impl FnOnce() -> bool) -> Option<bool> {
        let mut compositions = self.document.composition.iter();
        let firings = self.run.firings();
        let has_parts =
            compositions.any(|it| firings.iter().any(|one| it.is_helper(one.transition)));
        (!has_parts).then(is_real)
    }

    pub fn write(&self, out: &mut TextOut) -> io::Result<()> {
        for &(key, extra) in self.run.extra_tokens() {
            let place = subject::place(self.document.net(), key);
            writeln!(
                out,
                "  starts with {} in {}",
                text::count(extra, "extra token"),
                Safe(&place)
            )?;
        }
        let shown: Vec<_> = self.shown().collect();
        if shown.is_empty() {
            let what = if self.steps.is_empty() { "transition needs to fire" } else { "task runs" };
            return writeln!(out, "  no {what}");
        }
        let is_mealy = shown.iter().any(|step| step.output.is_some());
        let table = Table::new([
            ("step", Align::Right),
            ("transition", Align::Left),
            ("in state", Align::Left),
            (if is_mealy { "input" } else { "event" }, Align::Left),
            ("output", Align::Left),
            ("lane", Align::Left),
            ("binding", Align::Left),
            ("components", Align::Left),
            ("clearance", Align::Right),
        ]);
        let rows = shown.iter().enumerate().map(|(index, step)| self.row(index + 1, step));
        table.capped(MOST_STEPS_SHOWN).write(out, rows)
    }

    /// What may keep the run from happening: the engine, and for a relaxed net the arcs that were
    /// left out.
    pub fn remarks(&self, is_real: impl FnOnce() -> bool) -> Vec<String> {
        let reality = self.document.net().is_relaxed().then(|| match self.reality(is_real) {
            None => "this run may fail under the true arcs".into(),
            Some(true) => "this run is real: it works under the true arcs too".into(),
            Some(false) => "this run is not real: it fails under the true arcs".into(),
        });
        let caveats = self.caveats().into_iter().map(|it| format!("only in some engines: {it}"));
        caveats.chain(reality).collect()
    }

    pub fn write_remarks(
        &self,
        out: &mut TextOut,
        is_real: impl FnOnce() -> bool,
    ) -> io::Result<()> {
        self.remarks(is_real).iter().try_for_each(|remark| writeln!(out, "  {}", Safe(remark)))
    }

    /// Whether the step is only a move of a process's token game, with no name in its diagram.
    fn is_helper(&self, step: &Step<'a>) -> bool {
        let is_in_process = self.parts(step).any(|(document, _)| document.diagram.is_some());
        is_in_process && step.invisible && step.view.name().is_none()
    }

    /// The step in the whole model, and then in each of its components.
    fn parts(&self, step: &Step<'a>) -> impl Iterator<Item = (&'a Document, Transition<'a>)> {
        let moves = step.moves.iter().map(|it| (it.document, it.view));
        [(self.document, step.view)].into_iter().chain(moves)
    }

    /// The ids of a process, an automaton or a composition mean nothing to its user, unless policies list them.
    fn shows_ids(&self) -> bool {
        let Document { diagram, is_automaton, composition, .. } = self.document;
        let is_net = diagram.is_none() && !is_automaton && composition.is_none();
        is_net || self.problem.is_some_and(Problem::is_per_transition)
    }

    /// What a person is told of a step besides its event and clearance, each under its heading.
    /// What does not apply is empty.
    pub fn facts(&self, step: &Step) -> [(&'static str, String); 6] {
        let state = step.view.consume().first().filter(|_| self.document.is_automaton);
        let state = state.map(|&(key, _)| subject::place(self.document.net(), key));
        let binding =
            step.binding.iter().flatten().map(|(name, colour)| match colour.contains(',') {
                true => format!("{name}=({colour})"),
                false => format!("{name}={colour}"),
            });
        [
            ("transition", if self.shows_ids() { &step.transition } else { "" }.into()),
            ("in state", state.unwrap_or_default()),
            ("output", step.output.unwrap_or_default().into()),
            ("lane", step.lane.unwrap_or_default().into()),
            ("binding", binding.collect::<Vec<_>>().join(", ")),
            ("components", step.moves.iter().map(Move::to_string).collect::<Vec<_>>().join(", ")),
        ]
    }

    fn row(&self, number: usize, step: &Step) -> [String; 9] {
        let [mut id, state, output, lane, binding, moves] = self.facts(step).map(|(_, fact)| fact);
        let mut event =
            if step.invisible { format!("[{}]", step.event) } else { step.event.into() };
        if step.reset {
            event += " (reset)";
        }
        if step.times > 1 {
            *if id.is_empty() { &mut event } else { &mut id } +=
                &format!(" ({} times)", step.times);
        }
        let clearance = step.clearance.map(|so_far| so_far.to_string()).unwrap_or_default();
        [number.to_string(), id, state, event, output, lane, binding, moves, clearance]
    }
}
