//! Random small nets, in shapes that stress different parts of a search.

use fastrand::Rng;

use crate::{Net, NetBuilder, PlaceId};

/// A family of nets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Weights, source transitions, read arcs, open places and capacities; often unbounded.
    Wild,
    /// Safe and concurrent: state machines that synchronise, watch each other and share a lock.
    Machines,
    /// One token, and one arc in and out of each transition.
    Automaton,
    /// Users who walk through pages, and earn and spend tickets on the way.
    Tickets,
}

impl Shape {
    pub const ALL: [Shape; 4] = [Shape::Wild, Shape::Machines, Shape::Automaton, Shape::Tickets];

    /// The shapes take turns.
    pub fn of_seed(seed: u64) -> Shape {
        Shape::ALL[seed as usize % Shape::ALL.len()]
    }

    /// A net whose named transitions share the labels `a`, `b`, ….
    pub(super) fn net(self, rng: &mut Rng) -> Net {
        let labels = rng.u8(3..=7);
        let mut sketch = Sketch { rng, net: NetBuilder::new(), places: 0, transitions: 0, labels };
        match self {
            Shape::Wild => sketch.wild(),
            Shape::Machines => sketch.machines(),
            Shape::Automaton => sketch.automaton(),
            Shape::Tickets => sketch.tickets(),
        }
        sketch.net.build()
    }
}

pub(super) fn one_in(rng: &mut Rng, odds: u32) -> bool {
    rng.u32(..odds) == 0
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

type Arcs = Vec<(PlaceId, u64)>;

struct Sketch<'a> {
    rng: &'a mut Rng,
    net: NetBuilder,
    places: usize,
    transitions: usize,
    labels: u8,
}

impl Sketch<'_> {
    fn place(&mut self, tokens: u64) -> PlaceId {
        self.places += 1;
        self.net.place(&format!("p{}", self.places - 1), tokens).unwrap()
    }

    /// Places of which only the first is marked.
    fn row(&mut self, length: usize, tokens: u64) -> Vec<PlaceId> {
        (0..length).map(|index| self.place(if index == 0 { tokens } else { 0 })).collect()
    }

    fn transition(&mut self, consume: &[(PlaceId, u64)], produce: &[(PlaceId, u64)]) {
        let label = char::from(b'a' + self.rng.u8(..self.labels)).to_string();
        let name = (!one_in(self.rng, 8)).then_some(label.as_str());
        self.net.transition(&format!("t{}", self.transitions), name, consume, produce).unwrap();
        self.transitions += 1;
    }

    fn arc(&mut self, places: &[PlaceId]) -> (PlaceId, u64) {
        (pick(self.rng, places), pick(self.rng, &[1, 1, 1, 1, 1, 2, 2, 3]))
    }

    /// A step into each place of a row from one shortly before it, and `extra` steps more.
    fn steps(&mut self, row: &[PlaceId], extra: usize) -> Vec<(Arcs, Arcs)> {
        let mut steps = Vec::new();
        for to in 1..row.len() {
            steps.push((to - 1 - usize::from(to > 1 && one_in(self.rng, 3)), to));
        }
        for _ in 0..extra {
            let from = self.rng.usize(..row.len());
            steps.push((from, self.rng.usize(..row.len().min(from + 4))));
        }
        self.rng.shuffle(&mut steps);
        steps.into_iter().map(|(from, to)| (vec![(row[from], 1)], vec![(row[to], 1)])).collect()
    }

    fn automaton(&mut self) {
        let size = self.rng.usize(4..=14);
        let (states, extra) = (self.row(size, 1), self.rng.usize(1..=size + 2));
        for (consume, produce) in self.steps(&states, extra) {
            self.transition(&consume, &produce);
        }
    }

    fn wild(&mut self) {
        let (size, tokens) = (self.rng.usize(4..=7), self.rng.u64(1..=3));
        let mut places = self.row(size, tokens);
        if self.rng.bool() {
            let tokens = self.rng.u64(..=2);
            places.insert(1, self.place(tokens));
        }
        if one_in(self.rng, 4) {
            self.net.open(pick(self.rng, &places[..2])).unwrap();
        }
        if one_in(self.rng, 5) {
            let arc = self.arc(&places[..2]);
            self.transition(&[], &[arc]);
        }
        if one_in(self.rng, 3) {
            for _ in 0..2 {
                self.net.capacity(pick(self.rng, &places[2..]), self.rng.u64(1..=3)).unwrap();
            }
        }
        let extra = self.rng.usize(1..=5);
        for (mut consume, mut produce) in self.steps(&places, extra) {
            for side in [&mut consume, &mut produce] {
                if one_in(self.rng, 3) {
                    side.push(self.arc(&places));
                }
                if one_in(self.rng, 6) {
                    side[0].1 += 1;
                }
            }
            if one_in(self.rng, 4) {
                let read = if self.rng.bool() { consume.remove(0) } else { self.arc(&places) };
                consume.push(read);
                produce.push(read);
            }
            self.transition(&consume, &produce);
        }
    }

    fn machines(&mut self) {
        let sizes: Vec<_> = (0..self.rng.usize(2..=4)).map(|_| self.rng.usize(2..=4)).collect();
        let machines: Vec<_> = sizes.into_iter().map(|size| self.row(size, 1)).collect();
        let lock = self.rng.bool().then(|| self.place(1));
        let critical: Vec<_> = machines.iter().map(|row| pick(self.rng, &row[1..])).collect();
        let another = |rng: &mut Rng, index: usize| {
            &machines[(index + rng.usize(1..machines.len())) % machines.len()]
        };
        for (index, row) in machines.iter().enumerate() {
            let extra = self.rng.usize(..=2);
            for (mut consume, mut produce) in self.steps(row, extra) {
                if one_in(self.rng, 3) {
                    let partner = another(self.rng, index);
                    let from = pick(self.rng, partner);
                    let to = if self.rng.bool() { from } else { pick(self.rng, partner) };
                    consume.push((from, 1));
                    produce.push((to, 1));
                }
                // Whoever is in a critical state holds the lock.
                let holds = |side: &Arcs| side.iter().any(|arc| critical.contains(&arc.0));
                match (lock, holds(&consume), holds(&produce)) {
                    (Some(lock), false, true) => consume.push((lock, 1)),
                    (Some(lock), true, false) => produce.push((lock, 1)),
                    _ => {}
                }
                self.transition(&consume, &produce);
            }
        }
        // Places that are entered only when two machines are in given states at once.
        for _ in 0..self.rng.usize(1..=2) {
            let meeting = self.place(0);
            for _ in 0..self.rng.usize(1..=2) {
                let index = self.rng.usize(..machines.len());
                let rows = [&machines[index], another(self.rng, index)];
                let states = rows.map(|row| (pick(self.rng, &row[1..]), 1));
                self.transition(&states, &[(meeting, 1)]);
            }
        }
    }

    fn tickets(&mut self) {
        let (size, users) = (self.rng.usize(4..=7), pick(self.rng, &[1, 1, 2, 3]));
        let pages = self.row(size, users);
        if one_in(self.rng, 6) {
            self.net.open(pages[0]).unwrap();
        }
        let stocks: Vec<_> = (0..self.rng.usize(1..=2)).map(|_| self.rng.u64(..=3)).collect();
        let tickets: Vec<_> = stocks.into_iter().map(|stock| self.place(stock)).collect();
        let extra = self.rng.usize(1..=4);
        for (mut consume, mut produce) in self.steps(&pages, extra) {
            match self.rng.u8(..6) {
                0 | 1 => consume.push(self.arc(&tickets)),
                2 => produce.push(self.arc(&tickets)),
                _ => {}
            }
            self.transition(&consume, &produce);
        }
        // A loop that earns tickets, and a short cut that takes many of them or two users.
        if self.rng.bool() {
            let (page, earned) = ((pick(self.rng, &pages), 1), self.arc(&tickets));
            self.transition(&[page], &[page, earned]);
        }
        let fare = (pick(self.rng, &tickets), self.rng.u64(2..=6));
        let fare = if one_in(self.rng, 3) { (pick(self.rng, &pages[..3]), 1) } else { fare };
        let (from, to) = (pick(self.rng, &pages[..2]), pick(self.rng, &pages[2..]));
        self.transition(&[(from, 1), fare], &[(to, 1)]);
    }
}
