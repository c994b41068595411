//! Composed models, against the explicit product of their components.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Write;

use fastrand::Rng;
use spp_core::{Event, Options, Policy, Problem, ProblemBuilder, Target, Verdict};
use spp_pnml::Format::{Dot, Faudes, Fsm, Ron};
use spp_pnml::{Document, Error, Format, ReadOptions, compose};

use crate::{accept, accept_with, options, sketch};

fn composed(models: &[(&str, Format, &str)]) -> Result<Document, Error> {
    let read = |&(name, format, text): &(&str, Format, &str)| (name.into(), accept(format, text));
    compose(models.iter().map(read).collect(), &ReadOptions::default())
}

/// So many components, which each have three edges with the event `tick`.
fn clocks(count: usize) -> Document {
    let text = "digraph { __start -> a; edge [label=\"tick/\\H\"]; a -> b -> c -> a }";
    let clock = |number| (format!("c{number}"), accept(Dot, text));
    compose((0..count).map(clock).collect(), &ReadOptions::default()).unwrap()
}

#[test]
fn shared_events_occur_at_once_and_others_alone() {
    let document = composed(&[
        ("u", Dot, "digraph { __start -> a; a -> b [label=go]; b -> a [label=tau] }"),
        ("d", Fsm, "2\nx 0 2\ngo y uc\ntau x\ny 1 0"),
    ]);
    let document = document.unwrap();
    let expected =
        "u.a=1 u.b=0 d.x=1 d.y=0; go: u.a+d.x -> u.b+d.y; u.t1: u.b -> u.a; tau: d.x -> d.x";
    assert_eq!(sketch(&document), expected);
    assert_eq!(document.marked, [document.net().find_place("d.y").unwrap()]);
    assert_eq!(document.controllable, ["tau"]);
}

#[test]
fn a_declared_event_without_a_transition_never_occurs() {
    let user = ("u", Dot, "digraph { __start -> a; a -> b [label=go] }");
    for guard in [
        ("g", Faudes, "<Generator><A> go </A><S> x </S><T/><I> x </I></Generator>"),
        ("g", Fsm, "1\nx 0 0\nEVENTS\ngo c o"),
    ] {
        let expected = "u.a=1 u.b=0 g.x=1 __blocked.go=0; go: __blocked.go -> ";
        assert_eq!(sketch(&composed(&[user, guard]).unwrap()), expected);
    }
}

#[test]
fn a_vector_is_composed_of_its_generators_and_files() {
    let generator = |name| format!("<Generator{name}><T> x go y </T><I> x </I></Generator>");
    let inner = [" name=\"door\"", " name=\"door\"", ""].map(generator).concat();
    let text = format!("<GeneratorVector name=\"plant\">{inner}</GeneratorVector>");
    let started = accept_with(Faudes, &text, &options(|it| it.starts = vec!["3.y".into()]));
    assert!(
        sketch(&started).starts_with("door.x=1 door.y=0 door_2.x=1 door_2.y=0 3.x=0 3.y=1; go")
    );
    let unknown = options(|it| it.starts = vec!["y".into()]);
    assert!(spp_pnml::read_bytes(text.as_bytes(), Faudes, &unknown).is_err());

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant");
    std::fs::write(folder.path().join("lock.gen"), generator("")).unwrap();
    std::fs::write(&path, format!("<SystemVector> \"lock.gen\" {inner}</SystemVector>")).unwrap();
    let document = spp_pnml::read(&path, &ReadOptions::default()).unwrap();
    assert!(sketch(&document).contains("go: lock.x+door.x+door_3.x+4.x -> "));
    assert_eq!(document.files.len(), 2);
}

#[test]
fn components_need_names_of_their_own_and_are_no_problems() {
    let door = ("door", Fsm, crate::fsm::DOOR);
    assert!(composed(&[door, door]).unwrap_err().to_string().contains("two components"));
    let error = composed(&[door, ("portal", Ron, crate::ron::PORTAL)]).unwrap_err();
    assert!(error.to_string().contains("is a problem"));
}

#[test]
fn a_coloured_component_is_unfolded() {
    let sort = "<usersort declaration='Key'/>";
    let any = "<hlinscription><structure><variable refvariable='k'/></structure></hlinscription>";
    let keys = format!(
        "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/symmetricnet'>
        <declaration><structure><declarations>
          <namedsort id='Key'><finiteenumeration>
            <feconstant id='a' name='a'/><feconstant id='b' name='b'/>
          </finiteenumeration></namedsort>
          <variabledecl id='k' name='k'>{sort}</variabledecl>
        </declarations></structure></declaration>
        <page id='g'>
          <place id='held'><type><structure>{sort}</structure></type></place>
          <transition id='go'/><arc id='x' source='go' target='held'>{any}</arc>
        </page></net></pnml>"
    );
    let user = ("u", Dot, "digraph { __start -> a; a -> b [label=go] }");
    let sketch = sketch(&composed(&[user, ("keys", Format::Pnml, &keys)]).unwrap());
    assert_eq!(sketch.matches("go: u.a -> u.b+").count(), 2, "{sketch}");
    assert!(sketch.contains("+keys.held(b)"), "{sketch}");
}

#[test]
fn the_net_grows_with_the_sum_of_the_components() {
    let size = |count| -> usize {
        clocks(count).net().transitions().map(|it| it.consume().len() + it.produce().len()).sum()
    };
    assert!(size(40) < 40 * 40 && size(400) < 400 * 40);
}

#[test]
fn a_problem_cannot_see_the_parts_of_a_step() {
    let document = clocks(40);
    let admits = |state: &dyn Fn(&mut ProblemBuilder)| {
        let mut builder = ProblemBuilder::new(document.net().clone());
        state(&mut builder);
        document.composition.as_ref().unwrap().admits(&builder.build().unwrap()).is_ok()
    };
    assert!(admits(&|it| it.reset("tick").unwrap()));
    assert!(admits(&|it| it.secret_action("tick/c", 1).unwrap()));
    assert!(!admits(&|it| it.reset("tick/c").unwrap()));
    assert!(!admits(&|it| it.secret_action("*take*", 1).unwrap()));
    assert!(!admits(&|it| _ = it.event(Event::new("__give.c0.t0")).unwrap()));
    assert!(!admits(&|it| it.secret(it.net().find_place("__taken1.tick").unwrap(), 1).unwrap()));
}

const EVENTS: [&str; 4] = ["a", "b", "c", "d"];
const STATES: usize = 3;

/// Tokens that move from place to place, with at most `capacity` in the last.
struct Machine {
    tokens: [u8; STATES],
    capacity: u8,
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    event: Option<&'static str>,
    to: usize,
}

type State = Vec<[u8; STATES]>;
/// The event, each machine that moves with its edge, and the next state.
type Step = (Option<&'static str>, Vec<(usize, usize)>, State);

impl Machine {
    fn random(random: &mut Rng) -> Self {
        let edge = |random: &mut Rng, event| Edge {
            from: random.usize(..STATES),
            event,
            to: random.usize(..STATES),
        };
        let mut edges: Vec<_> = (0..random.usize(2..6)).map(|_| edge(random, Some("a"))).collect();
        edges[0].from = 0;
        for _ in 0..random.usize(..4) {
            let event = EVENTS.get(random.usize(1..5)).copied();
            edges.push(edge(random, event));
        }
        let (tokens, capacity) = if random.u8(..3) == 0 { (2, random.u8(1..3)) } else { (1, 1) };
        Machine { tokens: [tokens, 0, 0], capacity, edges }
    }

    fn document(&self) -> Document {
        let is_automaton = self.tokens[0] == 1;
        let mut edges = String::new();
        for (number, Edge { from, event, to }) in self.edges.iter().enumerate() {
            let name = event.unwrap_or("");
            let kind = event.map_or("invisible: true".into(), |_| format!("event: {name:?}"));
            _ = match is_automaton {
                true => write!(edges, "{from} -> {to} [label={name:?}] "),
                false => write!(
                    edges,
                    r#"(id: "t{number}", {kind}, consume: {{"{from}": 1}}, produce: {{"{to}": 1}}),"#
                ),
            };
        }
        if is_automaton {
            return accept(Dot, format!("digraph {{ __start -> 0; 1; 2; {edges} }}"));
        }
        let places = format!(
            r#"places: {{"0": 2, "1": 0, "2": 0}}, capacities: {{"2": {}}}"#,
            self.capacity
        );
        accept(Ron, format!("Inline({places}, transitions: [{edges}])"))
    }

    fn fire(&self, mut tokens: [u8; STATES], edge: usize) -> Option<[u8; STATES]> {
        let Edge { from, to, .. } = self.edges[edge];
        tokens[from] = tokens[from].checked_sub(1)?;
        tokens[to] += 1;
        (tokens[STATES - 1] <= self.capacity).then_some(tokens)
    }
}

/// The explicit product's steps from a state.
fn successors(machines: &[Machine], state: &State) -> Vec<Step> {
    let edges = |at: usize, event| {
        (0..machines[at].edges.len()).filter(move |&edge| machines[at].edges[edge].event == event)
    };
    let mut parties: Vec<_> = (0..machines.len()).map(|at| (None, vec![at])).collect();
    for event in EVENTS.map(Some) {
        parties.push((
            event,
            (0..machines.len()).filter(|&at| edges(at, event).count() > 0).collect(),
        ));
    }
    let mut all = Vec::new();
    for (event, party) in parties.into_iter().filter(|party| !party.1.is_empty()) {
        let mut steps = vec![(event, Vec::new(), state.clone())];
        for at in party {
            let before = std::mem::take(&mut steps);
            for (edge, (_, moves, next)) in
                edges(at, event).flat_map(|edge| before.iter().map(move |step| (edge, step)))
            {
                if let Some(tokens) = machines[at].fire(state[at], edge) {
                    let (mut moves, mut next) = (moves.clone(), next.clone());
                    moves.push((at, edge));
                    next[at] = tokens;
                    steps.push((event, moves, next));
                }
            }
        }
        all.extend(steps);
    }
    all
}

/// A question in which every protected event grants 1.
struct Question {
    protected: Vec<&'static str>,
    reset: Option<&'static str>,
    /// Places of two machines that are secret together, or else the first edge of one machine.
    marking: Option<[(usize, usize); 2]>,
    requirement: u64,
}

impl Question {
    fn after(&self, clearance: u64, event: Option<&str>) -> u64 {
        let gain = u64::from(event.is_some_and(|event| self.protected.contains(&event)));
        if event.is_some() && event == self.reset {
            0
        } else {
            self.requirement.min(clearance + gain)
        }
    }

    fn is_attack(&self, state: &State, last: &[(usize, usize)], clearance: u64) -> bool {
        let covers =
            |places: [(usize, usize); 2]| places.iter().all(|&(at, place)| state[at][place] > 0);
        clearance < self.requirement && self.marking.map_or(last.contains(&(1, 1)), covers)
    }

    fn has_attack(&self, machines: &[Machine]) -> bool {
        let start = (machines.iter().map(|it| it.tokens).collect::<State>(), 0);
        let (mut seen, mut queue) = (BTreeSet::from([start.clone()]), VecDeque::from([start]));
        while let Some((state, clearance)) = queue.pop_front() {
            for (event, moves, next) in successors(machines, &state) {
                let next = (next, self.after(clearance, event));
                if self.is_attack(&next.0, &moves, next.1) {
                    return true;
                }
                if seen.insert(next.clone()) {
                    queue.push_back(next);
                }
            }
        }
        false
    }

    fn problem(&self, document: &Document) -> (Problem, Policy) {
        let mut builder = ProblemBuilder::new(document.net().clone());
        self.protected.iter().for_each(|&event| _ = builder.event(Event::new(event)).unwrap());
        self.reset.iter().for_each(|event| builder.reset(event).unwrap());
        let token = |(at, own)| (document.net().find_place(&format!("m{at}.{own}")).unwrap(), 1);
        let added = match self.marking {
            Some(places) => builder.secret_marking(
                "both",
                Target::from_iter(places.map(token)),
                self.requirement,
            ),
            None => builder.secret_action("m1.t1", self.requirement),
        };
        added.unwrap();
        let problem = builder.build().unwrap();
        let policy = problem.policy(&self.protected).unwrap();
        (problem, policy)
    }
}

#[test]
fn verdicts_and_attacks_are_those_of_the_explicit_product() {
    let mut kinds = BTreeMap::<_, u32>::new();
    for seed in 0..150 * crate::seeds() {
        let random = &mut Rng::with_seed(seed);
        let machines: Vec<_> = (0..random.usize(2..=4)).map(|_| Machine::random(random)).collect();
        let named = machines.iter().enumerate().map(|(at, it)| (format!("m{at}"), it.document()));
        let document = compose(named.collect(), &ReadOptions::default()).unwrap();
        let (net, composition) = (document.net(), document.composition.as_ref().unwrap());
        let mut events = EVENTS.to_vec();
        events.retain(|&event| net.transitions().any(|it| it.label() == event));
        let question = Question {
            reset: events.get(random.usize(..8)).copied(),
            protected: events.into_iter().filter(|_| random.u8(..4) > 0).collect(),
            marking: random
                .bool()
                .then(|| [(0, random.usize(1..STATES)), (1, random.usize(..STATES))]),
            requirement: random.u64(1..4),
        };
        let (problem, policy) = question.problem(&document);
        composition.admits(&problem).unwrap();
        let verdict = spp_core::check(&problem, &policy, &Options::default()).unwrap().outcome;
        let has_attack = question.has_attack(&machines);
        let is_in_parts = net.transitions().any(|it| composition.is_helper(it.key()));
        *kinds.entry((is_in_parts, has_attack)).or_default() += 1;
        let Verdict::Invalid(attack) = verdict else {
            assert!(matches!(verdict, Verdict::Valid) && !has_attack, "seed {seed}");
            continue;
        };
        let mut state: State = machines.iter().map(|it| it.tokens).collect();
        let (mut clearance, mut last) = (0, Vec::new());
        for step in composition.steps(attack.run()) {
            last = step.moves.iter().map(|it| (it.component, it.transition.index())).collect();
            for _ in 0..attack.run().firings()[step.firing].times {
                let same = successors(&machines, &state).into_iter().find(|it| it.1 == last);
                let (event, _, next) = same.unwrap_or_else(|| panic!("seed {seed}: no {last:?}"));
                (state, clearance) = (next, question.after(clearance, event));
            }
        }
        assert!(question.is_attack(&state, &last, clearance), "seed {seed}");
        assert_eq!(clearance, attack.clearance(), "seed {seed}");
    }
    assert!(kinds.len() == 4 && kinds.values().all(|&count| count >= 10), "{kinds:?}");
}
