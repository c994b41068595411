//! Seeded processes of nested blocks.

use std::collections::BTreeMap;

use clap::ValueEnum;
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Shape {
    /// Choices of three tasks, one after another; every check costs 1
    Row,
    /// Stages, each a choice of nested sequences, choices, parallel blocks and loops
    Plain,
    /// The same, with costs of 1 to 20 and clearances of 1 to 3
    Priced,
    /// The same again, and about three tasks have each name
    Shared,
    /// Processes of 30 to 60 tasks, a third of them from a common catalogue; a file for each
    Company,
    /// The same processes as the branches of one choice, with a requirement of 3
    Choice,
}

pub enum Block {
    /// The number of its event.
    Task(usize),
    Sequence(Vec<Block>),
    Choice(Vec<Block>),
    Parallel(Vec<Block>),
    /// The body, and the way back to its start.
    Loop(Box<[Block; 2]>),
}

/// Its body is followed by the secret action.
pub struct Process {
    pub body: Block,
    pub requirement: u64,
}

/// Processes that need one policy.
pub struct Instance {
    pub processes: Vec<Process>,
    /// The cost and the clearance of each event.
    pub events: BTreeMap<usize, (u64, u64)>,
}

struct Drawing<'a> {
    shape: Shape,
    size: usize,
    random: &'a mut Rng,
    events: BTreeMap<usize, (u64, u64)>,
}

/// `size` counts the processes of a company, and otherwise the tasks.
pub fn instance(shape: Shape, size: usize, random: &mut Rng) -> Instance {
    let mut it = Drawing { shape, size, random, events: BTreeMap::new() };
    let member = |it: &mut Drawing| {
        let tasks = it.random.usize(30..=60);
        Process { body: it.stages(tasks), requirement: it.random.u64(1..=3) }
    };
    let processes = match shape {
        Shape::Company => (0..size).map(|_| member(&mut it)).collect(),
        Shape::Choice => {
            let body = Block::Choice((0..size).map(|_| member(&mut it).body).collect());
            vec![Process { body, requirement: 3 }]
        }
        Shape::Row => {
            let choices = (0..size / 3).map(|_| Block::Choice((0..3).map(|_| it.task()).collect()));
            vec![Process {
                body: Block::Sequence(choices.collect()),
                requirement: it.random.u64(2..=8),
            }]
        }
        _ => vec![Process { body: it.stages(size), requirement: it.random.u64(2..=8) }],
    };
    Instance { processes, events: it.events }
}

impl Drawing<'_> {
    fn task(&mut self) -> Block {
        let event = match self.shape {
            Shape::Shared => self.random.usize(..=self.size / 3),
            // The first names of the catalogue are the most used.
            Shape::Company | Shape::Choice if self.random.u8(..3) == 0 => {
                (self.size as f64).powf(self.random.f64()) as usize
            }
            _ => self.size + 1 + self.events.len(),
        };
        let terms = match self.shape {
            Shape::Row | Shape::Plain => (1, 1),
            _ => (self.random.u64(1..=20), self.random.u64(1..=3)),
        };
        self.events.entry(event).or_insert(terms);
        Block::Task(event)
    }

    /// A stage has about ten tasks.
    fn stages(&mut self, tasks: usize) -> Block {
        let stage = |_| {
            let lengths: Vec<_> =
                (0..self.random.u8(2..=3)).map(|_| self.random.usize(1..=7)).collect();
            Block::Choice(lengths.into_iter().map(|tasks| self.sequence(tasks)).collect())
        };
        Block::Sequence((0..tasks / 10).map(stage).collect())
    }

    /// Deals the tasks out to so many parts, or to fewer if there are not enough.
    fn parts(
        &mut self,
        tasks: usize,
        parts: usize,
        draw: fn(&mut Self, usize) -> Block,
    ) -> Vec<Block> {
        let mut ends = self.random.choose_multiple(1..tasks, parts - 1);
        ends.extend([0, tasks]);
        ends.sort_unstable();
        ends.windows(2).map(|pair| draw(self, pair[1] - pair[0])).collect()
    }

    fn sequence(&mut self, tasks: usize) -> Block {
        let parts = self.random.usize(3..=7);
        Block::Sequence(self.parts(tasks, parts, Self::block))
    }

    fn block(&mut self, tasks: usize) -> Block {
        let branches = self.random.usize(2..=3);
        match self.random.u8(..10) {
            _ if tasks == 1 => self.task(),
            0..6 => Block::Choice(self.parts(tasks, branches, Self::sequence)),
            6..9 => Block::Parallel(self.parts(tasks, branches, Self::sequence)),
            _ => {
                let body = self.random.usize(1..tasks);
                Block::Loop(Box::new([self.sequence(body), self.sequence(tasks - body)]))
            }
        }
    }
}
