//! A lower bound on the cost of a forest's solutions, by Lagrangian relaxation.
//!
//! A *table* holds the least cost of bringing a node to each level. What a shared node costs from
//! one level to the next is *split* among its uses, each of which has a *share* of it as its price.
//! A solution pays for the node once, which is no less than all the uses pay together. So if each
//! tree chooses by itself, the total can only be lower than that of any solution.

use std::ops::Range;

use super::{Forest, Kind, Node, SCALE};

/// The shares of one split add up to at most this.
pub(crate) const WHOLE: u32 = 1 << 20;
/// More than any table holds, and small enough to add to itself.
const NEVER: i64 = 1 << 61;

/// The cost of a shared node from just below a level to it. A check has only one.
pub(crate) struct Split {
    pub node: usize,
    pub level: usize,
    /// The positions of its shares.
    pub shares: Range<usize>,
}

/// The part of a tree whose tables depend on the shares.
pub(crate) struct Tree {
    pub root: usize,
    /// Positions in [`Tables::priced`].
    pub priced: Range<usize>,
    /// The positions of its root's splits.
    pub splits: Range<usize>,
}

pub(crate) struct Tables<'a> {
    pub forest: &'a Forest,
    pub trees: Vec<Tree>,
    /// The sums and minima that have a use below them, in order.
    pub priced: Vec<u32>,
    /// By node, and then by level.
    pub splits: Vec<Split>,
    /// For each share, its use. Those of one split are in order.
    pub payers: Vec<u32>,
    /// Where the entries of each node start, one for each level up to its cap.
    starts: Vec<usize>,
    costs: Vec<i64>,
}

/// The least whole number of units that is not below a scaled cost.
pub(crate) fn whole_units(scaled: i64) -> u64 {
    u64::try_from(scaled).map_or(0, |cost| cost.div_ceil(SCALE.unsigned_abs()))
}

/// A share of a cost, rounded down.
pub(crate) fn price(cost: i64, share: u32) -> i64 {
    ((i128::from(cost) * i128::from(share)) >> WHOLE.ilog2()) as i64
}

impl<'a> Tables<'a> {
    pub fn new(forest: &'a Forest) -> Self {
        let nodes = &forest.nodes;
        let (mut starts, mut uses, mut is_priced) = (vec![0], Vec::new(), Vec::new());
        for (at, node) in nodes.iter().enumerate() {
            starts.push(starts[at] + node.cap as usize + 1);
            if let Kind::Use(shared) = node.kind {
                uses.push((shared as usize, at as u32));
            }
            is_priced
                .push(matches!(node.kind, Kind::Use(_)) || node.children().any(|it| is_priced[it]));
        }
        uses.sort_unstable();
        let (trees, priced, splits, payers) = Default::default();
        let costs = vec![0; starts[nodes.len()]];
        let mut tables = Tables { forest, trees, priced, splits, payers, starts, costs };
        let mut uses = uses.chunk_by(|a, b| a.0 == b.0).peekable();
        for tree in forest.trees() {
            let (root, priced, splits) = (tree.end - 1, tables.priced.len(), tables.splits.len());
            for at in tree {
                match nodes[at].kind {
                    Kind::Sum(..) | Kind::Min(..) if is_priced[at] => tables.priced.push(at as u32),
                    _ => tables.fill(at),
                }
            }
            if let Some(uses) = uses.next_if(|uses| uses[0].0 == root) {
                let Node { kind, floor, cap } = nodes[root];
                for level in floor + 1..=if let Kind::Check { .. } = kind { 1 } else { cap } {
                    let (first, payers) = (tables.payers.len(), uses.iter().map(|it| it.1));
                    tables.payers.extend(payers.filter(|&it| nodes[it as usize].cap >= level));
                    let shares = first..tables.payers.len();
                    tables.splits.push(Split { node: root, level: level as usize, shares });
                }
            }
            let (priced, splits) = (priced..tables.priced.len(), splits..tables.splits.len());
            tables.trees.push(Tree { root, priced, splits });
        }
        tables
    }

    /// Whether [`Tables::bound`] can take these shares.
    pub fn accepts(&self, shares: &[u32]) -> bool {
        let total =
            |split: &Split| shares[split.shares.clone()].iter().map(|&it| u64::from(it)).sum();
        shares.len() == self.payers.len()
            && self.splits.iter().all(|it| u64::from(WHOLE) >= total(it))
    }

    pub fn entry_count(&self) -> usize {
        self.costs.len()
    }

    pub fn entries(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// For each level, the least cost of bringing the node at least there, with all floors in its
    /// part of the tree met.
    pub fn table(&self, node: usize) -> &[i64] {
        &self.costs[self.entries(node)]
    }

    /// What a split shares out, in the present tables.
    pub fn rise(&self, split: &Split) -> i64 {
        let entry = self.starts[split.node] + split.level;
        self.costs[entry] - self.costs[entry - 1]
    }

    /// No solution has a lower scaled cost. It leaves the tables at these shares.
    pub fn bound(&mut self, shares: &[u32]) -> i64 {
        self.reprice(|at, rise| price(rise, shares[at]));
        self.trees.iter().map(|tree| self.table(tree.root)[0]).sum()
    }

    /// Fills the tables anew. `price` gets a share's position and what its split shares out.
    pub fn reprice(&mut self, price: impl Fn(usize, i64) -> i64) {
        for tree in 0..self.trees.len() {
            for at in self.trees[tree].priced.clone() {
                self.fill(self.priced[at] as usize);
            }
            for split in &self.splits[self.trees[tree].splits.clone()] {
                let rise = self.rise(split);
                for at in split.shares.clone() {
                    let entries = self.entries(self.payers[at] as usize);
                    let (lower, higher) = self.costs[entries].split_at_mut(split.level);
                    higher.fill(lower[split.level - 1] + price(at, rise));
                }
            }
        }
    }

    fn fill(&mut self, at: usize) {
        let Node { kind, floor, cap } = self.forest.nodes[at];
        let (floor, cap) = (floor as usize, cap as usize);
        let (earlier, rest) = self.costs.split_at_mut(self.starts[at]);
        let table =
            |node: u32| &earlier[self.starts[node as usize]..self.starts[node as usize + 1]];
        let own = &mut rest[..=cap];
        match kind {
            Kind::Free | Kind::Use(_) => {}
            Kind::Check { cost, .. } => own[1..].fill(cost),
            Kind::Min(a, b) => {
                own.iter_mut().zip(table(a)).zip(table(b)).for_each(|((own, a), b)| *own = a + b);
            }
            Kind::Sum(a, b) => {
                let (a, b) = (table(a), table(b));
                for level in floor..=cap {
                    let from_a = level.saturating_sub(b.len() - 1)..level.min(a.len() - 1) + 1;
                    own[level] = from_a.fold(NEVER, |least, i| least.min(a[i] + b[level - i]));
                }
            }
        }
        for level in 0..floor {
            own[level] = own[floor];
        }
    }

    /// For each entry, how far above the last bound any solution is in which the node has just that
    /// level.
    fn margins(&self) -> Vec<i64> {
        let mut margins = self.costs_outside();
        let mut by_uses = vec![0; margins.len()];
        for tree in self.forest.trees() {
            let least = self.table(tree.end - 1)[0];
            let entries = self.starts[tree.start]..self.starts[tree.end];
            for (margin, cost) in margins[entries.clone()].iter_mut().zip(&self.costs[entries]) {
                *margin = NEVER.min(*margin + cost - least);
            }
            // The margins of different trees add up. Of one tree's, only the highest counts.
            let uses = tree.filter_map(|at| match self.forest.nodes[at].kind {
                Kind::Use(shared) => Some((shared as usize, at)),
                _ => None,
            });
            let mut uses: Vec<_> = uses.collect();
            uses.sort_unstable();
            for same in uses.chunk_by(|a, b| a.0 == b.0) {
                for (level, entry) in self.entries(same[0].0).enumerate() {
                    let of = |it: &(usize, usize)| {
                        let own = self.entries(it.1);
                        margins[own.start + level.min(own.len() - 1)]
                    };
                    by_uses[entry] =
                        NEVER.min(by_uses[entry] + same.iter().map(of).max().unwrap_or(0));
                }
            }
        }
        margins.iter().zip(by_uses).map(|(own, by_uses)| NEVER.min(own + by_uses)).collect()
    }

    /// For each entry, the least cost of the rest of the tree if the node has just that level.
    fn costs_outside(&self) -> Vec<i64> {
        let mut outside = vec![0; self.costs.len()];
        for &Tree { root, .. } in &self.trees {
            // What a root costs above its floor, its uses pay.
            let least = self.table(root)[0];
            self.entries(root).for_each(|entry| outside[entry] = least - self.costs[entry]);
        }
        for (at, node) in self.forest.nodes.iter().enumerate().rev() {
            let (start, cap) = (self.starts[at], node.cap as usize);
            outside[start..start + node.floor as usize].fill(NEVER);
            let (Kind::Sum(a, b) | Kind::Min(a, b)) = node.kind else { continue };
            let is_sum = matches!(node.kind, Kind::Sum(..));
            for (child, other) in [(a as usize, b as usize), (b as usize, a as usize)] {
                for (i, entry) in self.entries(child).enumerate() {
                    let with = |(j, cost): (usize, &i64)| {
                        cost + outside[start + cap.min(if is_sum { i + j } else { i.min(j) })]
                    };
                    outside[entry] =
                        self.table(other).iter().enumerate().map(with).fold(NEVER, i64::min);
                }
            }
        }
        outside
    }

    /// The nodes, with the floors and caps that every solution of at most `limit` units obeys.
    /// `bound` is the last one.
    pub fn narrow(&self, bound: i64, limit: u64) -> Vec<Node> {
        let limit = i64::try_from(limit).unwrap_or(NEVER).saturating_mul(SCALE).min(NEVER / 2);
        let margins = self.margins();
        let narrowed = |(at, &node): (usize, &Node)| {
            let is_too_dear = matches!(node.kind, Kind::Check { cost, .. } if cost > limit);
            let margins = &margins[self.entries(at)];
            let fits = |&level: &u32| {
                bound + margins[level as usize] <= limit && (level == 0 || !is_too_dear)
            };
            let mut levels = (node.floor..node.cap + 1).filter(fits);
            match levels.next() {
                Some(floor) => Node { floor, cap: levels.next_back().unwrap_or(floor), ..node },
                None => Node { floor: node.cap + 1, ..node },
            }
        };
        self.forest.nodes.iter().enumerate().map(narrowed).collect()
    }
}
