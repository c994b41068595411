//! Seeded processes of nested blocks, as people draw them.

use fastrand::Rng;

use crate::{Counting, Event, NetBuilder, PlaceId, Problem, ProblemBuilder};

/// What a process is drawn from.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    /// Choices, one after another.
    pub stages: usize,
    /// The most tasks in a branch of a stage.
    pub branch: usize,
    /// Flows from any place to any other.
    pub jumps: usize,
    /// The secret actions beside the last task, `Pay`.
    pub secrets: usize,
    pub requirement: u64,
    /// How many in ten events count once.
    pub indicators: u64,
}

struct Drawing<'a> {
    net: NetBuilder,
    places: Vec<PlaceId>,
    tasks: Vec<String>,
    steps: usize,
    random: &'a mut Rng,
    name: &'a mut dyn FnMut(&mut Rng) -> u64,
}

/// `name` numbers the event of each task. An event's terms depend only on its number.
pub(crate) fn process(
    recipe: Recipe,
    random: &mut Rng,
    name: &mut dyn FnMut(&mut Rng) -> u64,
) -> ProblemBuilder {
    let (places, tasks) = Default::default();
    let mut it = Drawing { net: NetBuilder::new(), places, tasks, steps: 0, random, name };
    let mut last = it.net.place("start", 1).unwrap();
    for _ in 0..recipe.stages {
        let end = it.place();
        for _ in 0..it.random.usize(2..=3) {
            let tasks = it.random.usize(1..=recipe.branch);
            it.sequence(tasks, last, end);
        }
        last = end;
    }
    for _ in 0..recipe.jumps {
        let [from, to] = [(); 2].map(|()| it.places[it.random.usize(..it.places.len())]);
        it.step(None, &[from], &[to]);
    }
    it.step(Some("Pay"), &[last], &[]);

    let Drawing { net, mut tasks, random, .. } = it;
    let mut problem = ProblemBuilder::new(net.build());
    problem.secret_action("Pay", recipe.requirement).unwrap();
    let late = &tasks[tasks.len() / 2..];
    for _ in 0..recipe.secrets {
        let task = &late[random.usize(..late.len())];
        // Two tasks can have one name.
        _ = problem.secret_action(task, random.u64(1..=recipe.requirement));
    }
    tasks.sort();
    tasks.dedup();
    for task in tasks {
        let mut terms = Rng::with_seed(task[1..].parse().unwrap());
        let event = Event::new(task).with_cost(terms.u64(1..=20)).with_clearance(terms.u64(1..=3));
        let counts_once = terms.u64(..10) < recipe.indicators;
        let counting = if counts_once { Counting::Indicator } else { Counting::Parikh };
        problem.event(event.with_counting(counting)).unwrap();
    }
    problem
}

/// A process that is small enough for the naive search, with about `events` events.
pub(crate) fn small_process(seed: u64, events: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let recipe = Recipe {
        stages: random.usize(1..=3),
        branch: random.usize(1..=5),
        jumps: random.usize(..4) / 2 * random.usize(1..=2),
        secrets: random.usize(..3),
        requirement: random.u64(1..=5),
        indicators: [0, 5, 10][random.usize(..3)],
    };
    let mut name = |random: &mut Rng| seed * 100 + random.u64(..events);
    process(recipe, &mut random, &mut name).build().unwrap()
}

impl Drawing<'_> {
    fn place(&mut self) -> PlaceId {
        self.places.push(self.net.place(&format!("p{}", self.places.len()), 0).unwrap());
        self.places[self.places.len() - 1]
    }

    fn step(&mut self, label: Option<&str>, from: &[PlaceId], to: &[PlaceId]) {
        let [from, to] = [from, to].map(|it| it.iter().map(|&it| (it, 1)).collect::<Vec<_>>());
        self.steps += 1;
        self.net.transition(&format!("t{}", self.steps), label, &from, &to).unwrap();
    }

    /// Splits so many tasks into at most so many parts.
    fn split(&mut self, tasks: usize, parts: usize) -> Vec<usize> {
        let mut cuts: Vec<usize> = (1..tasks).collect();
        self.random.shuffle(&mut cuts);
        cuts.truncate(parts - 1);
        cuts.extend([0, tasks]);
        cuts.sort_unstable();
        cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn sequence(&mut self, tasks: usize, mut from: PlaceId, to: PlaceId) {
        let parts = self.random.usize(3..=7);
        let parts = self.split(tasks, parts);
        for (at, &tasks) in parts.iter().enumerate() {
            let next = if at + 1 == parts.len() { to } else { self.place() };
            self.block(tasks, from, next);
            from = next;
        }
    }

    fn block(&mut self, tasks: usize, from: PlaceId, to: PlaceId) {
        if tasks == 1 {
            let label = format!("e{}", (self.name)(self.random));
            self.step(Some(&label), &[from], &[to]);
            return self.tasks.push(label);
        }
        let (kind, parts) = (self.random.usize(..10), self.random.usize(2..=3));
        let parts = self.split(tasks, if kind == 9 { 2 } else { parts });
        if kind < 6 {
            return parts.into_iter().for_each(|tasks| self.sequence(tasks, from, to));
        }
        let count = if kind == 9 { 1 } else { parts.len() };
        let [first, last] = [(); 2].map(|()| (0..count).map(|_| self.place()).collect::<Vec<_>>());
        self.step(None, &[from], &first);
        (0..count).for_each(|at| self.sequence(parts[at], first[at], last[at]));
        if kind == 9 {
            self.sequence(parts[1], last[0], first[0]);
        }
        self.step(None, &last, &[to]);
    }
}
