//! Raises the bound of one forest by moving its shares, and finds solutions on the way.
//!
//! It is the volume algorithm of Barahona and Anbil: a subgradient method that steps along a
//! running mean of the trees' choices. That mean also tells which shared nodes a good solution has.

use crate::EventId;
use crate::forest::{Kind, Node, SCALE, Split, Tables, Tree, WHOLE, Window, price, whole_units};

/// The weight of the latest choices in their running mean.
const NOVELTY: f32 = 0.15;
/// The part of the way to the target that a step from even shares aims to go.
const FIRST_STRIDE: f64 = 0.5;

/// Protected events, with their cost in units.
#[derive(Clone, Default)]
pub(crate) struct Choice {
    pub cost: u64,
    pub events: Vec<EventId>,
}

/// Where an ascent stands.
#[derive(Clone, Default)]
pub(super) struct Point {
    pub shares: Vec<u32>,
    /// For each share, how often its use has lately taken the level that it pays for.
    pub taken: Vec<f32>,
}

impl Point {
    /// No use has a share yet.
    pub fn unshared(tables: &Tables) -> Point {
        Point { shares: vec![0; tables.payers.len()], taken: vec![0.0; tables.payers.len()] }
    }

    /// Makes the shares of each split add up to the whole.
    pub fn make_whole(&mut self, tables: &Tables) {
        let wished: Vec<f64> = self.shares.iter().map(|&share| share.into()).collect();
        for Split { shares, .. } in &tables.splits {
            project(wished[shares.clone()].iter().copied(), &mut self.shares[shares.clone()]);
        }
    }

    /// How often a shared node is wanted at the level of a split.
    pub fn mean_taken(&self, split: &Split) -> f32 {
        let weighted = split.shares.clone().map(|at| self.taken[at] * self.shares[at] as f32);
        weighted.sum::<f32>() / WHOLE as f32
    }
}

pub(super) struct Ascent<'a> {
    pub tables: Tables<'a>,
    /// The best shares so far, and their bound.
    pub point: Point,
    pub bound: i64,
    /// The shares that the tables were last filled at.
    trial: Vec<u32>,
    direction: Vec<f64>,
    /// For each entry of the tables, how much the bound rises with it.
    weights: Vec<f32>,
    stride: f64,
    /// The steps in a row that did not raise the bound.
    failures: u32,
}

impl<'a> Ascent<'a> {
    pub fn new(mut tables: Tables<'a>, point: Point) -> Self {
        let is_fresh = point.taken.iter().all(|&taken| taken == 0.0);
        let mut ascent = Ascent {
            bound: tables.bound(&point.shares),
            trial: point.shares.clone(),
            direction: vec![0.0; point.shares.len()],
            weights: vec![0.0; tables.entry_count()],
            stride: if is_fresh { FIRST_STRIDE } else { FIRST_STRIDE / 3.0 },
            failures: 0,
            tables,
            point,
        };
        ascent.note_choices(if is_fresh { 1.0 } else { NOVELTY });
        ascent
    }

    /// Fills the tables at the best shares.
    pub fn settle(&mut self) {
        self.trial.clone_from(&self.point.shares);
        self.tables.bound(&self.trial);
    }

    /// One step towards a bound of `target`.
    pub fn step(&mut self, target: i64) {
        let length = self.stride * (target - self.bound) as f64 / self.aim().max(1e-6);
        let Ascent { tables, point, trial, direction, .. } = self;
        tables.by_splits(trial, |split, trial| {
            let length = length * f64::from(WHOLE) / tables.rise(split).max(SCALE / 8) as f64;
            let from = point.shares[split.shares.clone()].iter().map(|&share| f64::from(share));
            let wished = from.zip(&direction[split.shares.clone()]);
            project(wished.map(|(share, slope)| share + length * slope), trial);
        });
        let bound = self.tables.bound(&self.trial);
        self.note_choices(NOVELTY);
        if bound >= self.bound {
            self.point.shares.clone_from(&self.trial);
        }
        if bound > self.bound {
            (self.bound, self.failures) = (bound, 0);
            self.stride = (self.stride * 1.1).min(2.0);
        } else {
            self.failures += 1;
            if self.failures >= 3 {
                (self.stride, self.failures) = (self.stride * 0.66, 0);
            }
        }
    }

    /// Points each split towards the uses that take it most, and returns the squared length.
    fn aim(&mut self) -> f64 {
        let Point { shares, taken } = &self.point;
        self.tables.by_splits(&mut self.direction, |split, direction| {
            let paying = split.shares.clone().filter(|&at| shares[at] > 0);
            let (sum, count) = paying.fold((0.0, 0.0), |sum, at| (sum.0 + taken[at], sum.1 + 1.0));
            let mean = sum / f32::max(count, 1.0);
            for (direction, at) in direction.iter_mut().zip(split.shares.clone()) {
                let slope = f64::from(taken[at] - mean);
                *direction = if shares[at] == 0 { slope.max(0.0) } else { slope };
            }
        });
        self.direction.iter().map(|slope| slope * slope).sum()
    }

    /// Mixes what the trees choose in the present tables into the running means. A shared node is
    /// taken as far as the uses that pay for it are.
    fn note_choices(&mut self, novelty: f32) {
        let Ascent { tables, point, trial, weights, .. } = self;
        Window::whole(weights).by_bands(&tables.bands, |it| &it.entries, &|band, mut weights| {
            weights[band.entries.clone()].fill(0.0);
            let trees = tables.trees[band.trees.clone()].iter().filter(|it| it.splits.is_empty());
            trees.for_each(|tree| pass_down(tables, tree, &mut weights));
        });
        let taken = |weights: &[f32], split: &Split, at: usize| -> f32 {
            weights[tables.entries(tables.payers[at] as usize)][split.level..].iter().sum()
        };
        let is_between = |tree: &&Tree| !tree.splits.is_empty() && !tree.priced.is_empty();
        for tree in tables.trees.iter().rev().filter(is_between) {
            let root = tables.entries(tree.root).start;
            for split in &tables.splits[tree.splits.clone()] {
                let paid = |at| taken(weights, split, at) * trial[at] as f32 / WHOLE as f32;
                let wanted: f32 = split.shares.clone().map(paid).sum();
                weights[root + split.level] += wanted;
                weights[root + split.level - 1] -= wanted;
            }
            pass_down(tables, tree, &mut Window::whole(weights));
        }
        tables.by_splits(&mut point.taken, |split, means| {
            for (mean, at) in means.iter_mut().zip(split.shares.clone()) {
                *mean += novelty * (taken(weights, split, at) - *mean);
            }
        });
    }

    /// A solution. The levels of shared nodes that are taken more often than `threshold` are nearly
    /// free, and each use pays in full for the others. Then the same with the levels of that
    /// solution, for as long as it gets cheaper.
    pub fn round(&mut self, threshold: f32) -> Choice {
        let splits = self.tables.splits.iter();
        let mut is_given: Vec<bool> =
            splits.map(|it| self.point.mean_taken(it) > threshold).collect();
        let mut best = Choice { cost: u64::MAX, events: Vec::new() };
        // Prices that are paid in full many times over must not overflow a table.
        let most = (1 << 60) / self.trial.len().max(1) as i64;
        loop {
            let mut is_cheap = Vec::with_capacity(self.trial.len());
            for (split, is_given) in self.tables.splits.iter().zip(is_given) {
                is_cheap.resize(split.shares.end, is_given);
            }
            self.tables.reprice(|at, rise| match is_cheap[at] {
                true => price(rise.min(most), self.point.shares[at] / 16) + i64::from(rise > 0),
                false => rise.min(most),
            });
            let (choice, levels) = follow(&self.tables);
            if choice.cost >= best.cost {
                self.settle();
                return best;
            }
            best = choice;
            is_given = self.tables.splits.iter().map(|it| levels[it.node] >= it.level).collect();
        }
    }

    /// About how much of the forest narrowing would leave. The tables must be at the best shares.
    pub fn share_left(&self, limit: u64) -> f64 {
        let open =
            |nodes: &[Node]| nodes.iter().filter(|node| node.floor < node.cap).count() as f64;
        open(&self.tables.narrow(self.bound, limit)) / open(&self.tables.forest.nodes)
    }
}

/// Hands the weights of a tree's root down to its uses, along the cheapest ways.
fn pass_down(tables: &Tables, tree: &Tree, weights: &mut Window<f32>) {
    for &at in tables.priced[tree.priced.clone()].iter().rev() {
        let (entries, floor) =
            (tables.entries(at as usize), tables.forest.nodes[at as usize].floor);
        let mut rest = 1.0;
        for level in ((floor as usize).max(1)..entries.len()).rev() {
            let weight =
                if level == floor as usize { rest } else { weights[entries.start + level] };
            rest -= weight;
            if weight != 0.0 {
                for (child, level) in cheapest_way(tables, at as usize, level) {
                    weights[tables.entries(child).start + level] += weight;
                }
            }
        }
    }
}

/// The solution in which each tree chooses by its tables and serves all that its uses ask, and the
/// level that is asked of each node.
pub(super) fn follow(tables: &Tables) -> (Choice, Vec<usize>) {
    let (mut cost, mut events) = (0, Vec::new());
    let mut levels = vec![0; tables.forest.nodes.len()];
    for (at, node) in tables.forest.nodes.iter().enumerate().rev() {
        let level = levels[at].max(node.floor as usize);
        levels[at] = level;
        match node.kind {
            _ if level == 0 => {}
            Kind::Free => {}
            Kind::Check { event, cost: own } => {
                cost += own;
                events.push(event);
            }
            Kind::Use(shared) => levels[shared as usize] = levels[shared as usize].max(level),
            Kind::Sum(..) | Kind::Min(..) => {
                cheapest_way(tables, at, level).into_iter().for_each(|it| levels[it.0] = it.1);
            }
        }
    }
    (Choice { cost: whole_units(cost), events }, levels)
}

/// The children of a sum or a minimum, each with the level that it takes on the way to `level`.
fn cheapest_way(tables: &Tables, at: usize, level: usize) -> [(usize, usize); 2] {
    match tables.forest.nodes[at].kind {
        Kind::Min(a, b) => [(a as usize, level), (b as usize, level)],
        Kind::Sum(a, b) => {
            let (left, right) = (tables.table(a as usize), tables.table(b as usize));
            let from_a = level.saturating_sub(right.len() - 1)..level.min(left.len() - 1) + 1;
            let i = from_a.min_by_key(|&i| left[i] + right[level - i]).unwrap_or(0);
            [(a as usize, i), (b as usize, level - i)]
        }
        _ => [(at, level); 2],
    }
}

/// Writes the shares that are nearest to `wished` and add up to the whole, or to just below it.
fn project(wished: impl Iterator<Item = f64> + Clone, shares: &mut [u32]) {
    // Michelot's algorithm: shift all that stay positive, until the same ones do.
    let (mut shift, mut paying) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let above = wished.clone().filter(|&it| it > shift);
        let (sum, count) = above.fold((0.0, 0), |sum, it| (sum.0 + it, sum.1 + 1));
        if count >= paying || count == 0 {
            break;
        }
        (shift, paying) = ((sum - f64::from(WHOLE)) / count as f64, count);
    }
    // Whatever the floats did, the sum must not pass the whole.
    let mut left = WHOLE;
    for (share, wished) in shares.iter_mut().zip(wished) {
        *share = left.min((wished - shift) as u32);
        left -= *share;
    }
}
