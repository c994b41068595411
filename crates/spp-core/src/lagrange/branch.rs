//! Branch and bound on one forest, with its proof.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ascent::{Ascent, Choice, Point};
use crate::Stop;
use crate::certificate::tables::TableStep;
use crate::forest::{Forest, Node, Part, SCALE, Split, Tables, simplify, whole_units};
use crate::watch::Watch;

/// The steps of an ascent between two looks at how far it has come.
const ROUND: u32 = 15;
/// An ascent ends when a round closes less than this part of the way to the limit, or when
/// narrowing would leave less than this part of the forest.
const LEAST_GAIN: f64 = 0.1;
const WORTH_NARROWING: f64 = 0.7;
/// If narrowing leaves more than this part in one piece, the search branches.
const HARDLY_NARROWED: f64 = 0.9;
/// The cases of a forest with so many nodes are worth a thread each.
const PARALLEL_NODES: usize = 300;
/// The stack of a thread holds so many nested cases.
const DEEPEST: u32 = 150;

/// Why a search did not come to its end.
pub(crate) enum Halt {
    Stopped(Stop),
    /// The relaxation is too weak for the forest, or the work is spent.
    GaveUp,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

/// A forest with the shares that its ascent starts from.
#[derive(Clone)]
pub(super) struct Task {
    pub forest: Forest,
    pub point: Point,
    /// No solution costs fewer units, by those shares.
    pub bound: u64,
}

/// What a search for the cheapest solution within a limit found.
#[derive(Default)]
pub(super) struct Outcome {
    /// No solution costs fewer units. It is above the limit unless there is a choice.
    pub bound: u64,
    pub choice: Option<Choice>,
    pub steps: Vec<TableStep>,
}

#[derive(Clone, Copy)]
pub(super) struct Brancher<'a> {
    pub watch: &'a Watch<'a>,
    pub keeps_proof: bool,
    pub depth: u32,
    /// In the units of [`Forest::work`].
    pub work_left: &'a AtomicU64,
}

impl Task {
    /// The part, with the shares that its uses had before, or else even ones.
    fn new(part: Part, Heritage { ascent, positions }: &Heritage) -> Task {
        let mut tables = Tables::new(&part.forest);
        let mut point = Point::unshared(&tables);
        let mut entries = vec![0..0; part.forest.nodes.len()];
        for &(now, then) in &part.moved_uses {
            entries[now as usize] = ascent.tables.entries(then as usize);
        }
        for split in &tables.splits {
            for at in split.shares.clone() {
                let entry = entries[tables.payers[at] as usize].clone().nth(split.level);
                if let Some(then) = entry.and_then(|entry| positions[entry]) {
                    point.shares[at] = ascent.point.shares[then as usize];
                    point.taken[at] = ascent.point.taken[then as usize];
                }
            }
        }
        point.make_whole(&tables);
        let bound = whole_units(tables.bound(&point.shares));
        Task { forest: part.forest, point, bound }
    }
}

/// An ascent, for the forests that follow from its own to start from.
struct Heritage<'a> {
    ascent: &'a Ascent<'a>,
    /// For each entry of its tables, the position of the share that pays for it.
    positions: Vec<Option<u32>>,
}

impl<'a> Heritage<'a> {
    fn new(ascent: &'a Ascent<'a>) -> Self {
        let tables = &ascent.tables;
        let mut positions = vec![None; tables.entry_count()];
        for split in &tables.splits {
            for at in split.shares.clone() {
                positions[tables.entries(tables.payers[at] as usize).start + split.level] =
                    Some(at as u32);
            }
        }
        Heritage { ascent, positions }
    }

    /// `None` if the nodes have no solution.
    fn tasks(&self, nodes: Vec<Node>) -> Option<Vec<Task>> {
        Some(simplify(nodes)?.into_iter().map(|part| Task::new(part, self)).collect())
    }
}

impl Brancher<'_> {
    pub fn log(&self, step: impl FnOnce() -> TableStep) -> Vec<TableStep> {
        Vec::from_iter(self.keeps_proof.then(step))
    }

    /// Climbs until the bound passes the limit or stalls. Each solution lowers the limit.
    pub fn climb(&self, ascent: &mut Ascent, limit: &mut u64) -> Result<Option<Choice>, Halt> {
        let mut best = None;
        let mut random = fastrand::Rng::with_seed(*limit);
        // Rounding and narrowing take about as long again as the steps.
        let work = 2 * u64::from(ROUND) * ascent.tables.forest.work();
        for round in 0.. {
            self.watch.poll()?;
            let threshold = if round == 0 { 0.5 } else { 0.2 + 0.5 * random.f32() };
            let choice = ascent.round(threshold);
            if choice.cost <= *limit {
                let cheaper = choice.cost.checked_sub(1);
                best = Some(choice);
                let Some(cheaper) = cheaper else { break };
                *limit = cheaper;
            }
            let (before, target) = (ascent.bound, (*limit as i64 + 1) * SCALE);
            let is_open = |ascent: &Ascent| whole_units(ascent.bound) <= *limit;
            if !is_open(ascent) || ascent.share_left(*limit) < WORTH_NARROWING {
                break;
            }
            let spent =
                self.work_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(work));
            spent.map_err(|_| Halt::GaveUp)?;
            for _ in 0..ROUND {
                if is_open(ascent) {
                    ascent.step(target);
                }
            }
            let left = target - SCALE - ascent.bound;
            if !is_open(ascent)
                || round > 0 && ((ascent.bound - before) as f64) < LEAST_GAIN * left as f64 + 1.0
            {
                break;
            }
        }
        Ok(best)
    }

    /// The cheapest solution that costs at most `limit`.
    pub fn solve(&self, task: &Task, mut limit: u64) -> Result<Outcome, Halt> {
        let depth = self.depth + 1;
        (depth <= DEEPEST).then_some(()).ok_or(Halt::GaveUp)?;
        let inner = Brancher { depth, ..*self };
        let mut ascent = Ascent::new(Tables::new(&task.forest), task.point.clone());
        let mut choice = self.climb(&mut ascent, &mut limit)?;
        let shares = &ascent.point.shares.clone();
        let (scaled, bound) = (ascent.bound, whole_units(ascent.bound));
        if bound > limit || choice.as_ref().is_some_and(|it| it.cost == 0) {
            return Ok(Outcome {
                bound,
                choice,
                steps: self.log(|| TableStep::Close(shares.clone())),
            });
        }
        ascent.settle();
        let from = Heritage::new(&ascent);
        let narrowed = from.tasks(ascent.tables.narrow(scaled, limit));
        let largest = narrowed.iter().flatten().skip(1).map(|it| it.forest.nodes.len()).max();
        if largest.unwrap_or(0) as f64 <= task.forest.nodes.len() as f64 * HARDLY_NARROWED {
            let (outcome, bounds) = inner.solve_all(narrowed, limit)?;
            let mut steps =
                self.log(|| TableStep::Narrow { shares: shares.clone(), limit, bounds });
            steps.extend(outcome.steps);
            let bound = outcome.bound.min(limit + 1);
            return Ok(Outcome { bound, choice: outcome.choice.or(choice), steps });
        }

        let (node, level, is_likely) = pick(&ascent).ok_or(Halt::GaveUp)?;
        let [below, above] = task.forest.branch(node, level).ok_or(Halt::GaveUp)?;
        let [first, second] = if is_likely { [above, below] } else { [below, above] };
        let side = |nodes, limit| inner.solve_all(from.tasks(nodes), limit);
        let (first, second) =
            if rayon::current_num_threads() > 1 && task.forest.nodes.len() > PARALLEL_NODES {
                rayon::join(|| side(first, limit), || side(second, limit))
            } else {
                let first = side(first, limit)?;
                let limit = first.0.choice.as_ref().map_or(limit, |it| it.cost.saturating_sub(1));
                (Ok(first), side(second, limit))
            };
        let [below, above] = if is_likely { [second?, first?] } else { [first?, second?] };
        let mut steps = self.log(|| TableStep::Branch { node, level, bounds: [below.1, above.1] });
        let bound = below.0.bound.min(above.0.bound);
        for outcome in [below.0, above.0] {
            steps.extend(outcome.steps);
            choice = choice.into_iter().chain(outcome.choice).min_by_key(|it| it.cost);
        }
        Ok(Outcome { bound, choice, steps })
    }

    /// The same for forests that share nothing, with the bound of each. Small ones go first, since
    /// what they add to their bounds comes off the limit of the others.
    fn solve_all(&self, tasks: Option<Vec<Task>>, limit: u64) -> Result<(Outcome, Vec<u64>), Halt> {
        let Some(tasks) = tasks else {
            return Ok((Outcome { bound: u64::MAX, ..Outcome::default() }, Vec::new()));
        };
        let mut bounds: Vec<u64> = tasks.iter().map(|task| task.bound).collect();
        let mut outcomes: Vec<Option<Outcome>> = tasks.iter().map(|_| None).collect();
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        order.sort_by_key(|&at| tasks[at].point.shares.len());
        let mut total: u64 = bounds.iter().sum();
        for at in order {
            let Some(room) = limit.checked_sub(total) else { break };
            let outcome = self.solve(&tasks[at], bounds[at] + room)?;
            total = (total - bounds[at]).saturating_add(outcome.bound);
            bounds[at] = outcome.bound;
            outcomes[at] = Some(outcome);
        }
        let mut whole = Outcome {
            bound: total,
            choice: (total <= limit).then(Choice::default),
            steps: Vec::new(),
        };
        for (task, outcome) in tasks.iter().zip(outcomes) {
            let Some(outcome) = outcome else {
                whole.steps.extend(self.log(|| TableStep::Close(task.point.shares.clone())));
                continue;
            };
            whole.steps.extend(outcome.steps);
            whole.choice = whole.choice.zip(outcome.choice).map(|(mut all, own)| {
                all.cost += own.cost;
                all.events.extend(own.events);
                all
            });
        }
        Ok((whole, bounds))
    }
}

/// The shared node and level to branch on, and whether the node is likely to reach it.
fn pick(ascent: &Ascent) -> Option<(usize, u32, bool)> {
    let score = |split: &Split| {
        let (taken, uses) = (ascent.point.mean_taken(split), split.shares.len() as f32);
        let doubt = taken.min(1.0 - taken).max(0.0) + 0.02;
        doubt * (ascent.tables.rise(split) + 1) as f32 * uses.sqrt()
    };
    let split = ascent.tables.splits.iter().max_by(|a, b| score(a).total_cmp(&score(b)))?;
    Some((split.node, split.level as u32, ascent.point.mean_taken(split) > 0.5))
}
