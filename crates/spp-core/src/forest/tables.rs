//! A lower bound on the cost of a forest's solutions, by Lagrangian relaxation.
//!
//! A *table* holds the least cost of bringing a node to each level. What a shared node costs from
//! one level to the next is *split* among its uses, each of which has a *share* of it as its price.
//! A solution pays for the node once, which is no less than all the uses pay together. So if each
//! tree chooses by itself, the total can only be lower than that of any solution.

use std::mem::take;
use std::ops::Range;

use super::bands::{Band, Window};
use super::{Forest, Kind, Node, SCALE};

/// The shares of one split add up to at most this.
pub(crate) const WHOLE: u32 = 1 << 20;
/// More than any table holds, and small enough to add to itself.
pub(super) const NEVER: i64 = 1 << 61;
/// A band ends once it has so many entries and shares. The tests have many bands.
const BAND: usize = if cfg!(test) { 40 } else { 8000 };

/// The cost of a shared node from just below a level to it. A check has only one.
pub(crate) struct Split {
    pub node: usize,
    pub level: usize,
    /// The positions of its shares.
    pub shares: Range<usize>,
}

/// What a use pays of one split.
struct Due {
    /// The use's entries from the split's level on.
    entries: Range<usize>,
    split: usize,
    share: usize,
}

/// A tree, with the part of it whose tables depend on the shares.
pub(crate) struct Tree {
    pub root: usize,
    pub(super) nodes: Range<usize>,
    /// The positions of its uses' dues.
    dues: Range<usize>,
    /// Positions in [`Tables::priced`].
    pub priced: Range<usize>,
    /// The positions of its root's splits. With none, no other tree depends on its tables.
    pub splits: Range<usize>,
}

pub(crate) struct Tables<'a> {
    pub forest: &'a Forest,
    pub trees: Vec<Tree>,
    pub bands: Vec<Band>,
    /// The sums and minima that have a use below them, in order.
    pub priced: Vec<u32>,
    /// By node, and then by level.
    pub splits: Vec<Split>,
    /// For each share, its use. Those of one split are in order.
    pub payers: Vec<u32>,
    /// By use, and then by level.
    dues: Vec<Due>,
    /// For each split, what it shares out.
    rises: Vec<i64>,
    /// Where the entries of each node start, one for each level up to its cap.
    pub(super) starts: Vec<usize>,
    pub(super) costs: Vec<i64>,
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
        let (trees, bands, priced, splits, payers, dues, rises, costs) = Default::default();
        let mut tables =
            Tables { forest, trees, bands, priced, splits, payers, dues, rises, starts, costs };
        let mut costs = vec![0; tables.starts[nodes.len()]];
        let mut uses = uses.chunk_by(|a, b| a.0 == b.0).peekable();
        // For each split, the first share that no due has yet.
        let mut unpaid = Vec::new();
        for tree in forest.trees() {
            let (root, priced, dues) = (tree.end - 1, tables.priced.len(), tables.dues.len());
            for at in tree.clone() {
                match nodes[at].kind {
                    Kind::Use(shared) => tables.add_dues(at, shared as usize, &mut unpaid),
                    _ if is_priced[at] => tables.priced.push(at as u32),
                    _ => tables.fill(at, &mut Window::whole(&mut costs)),
                }
            }
            let (splits, shares) = (tables.splits.len(), tables.payers.len());
            if let Some(uses) = uses.next_if(|uses| uses[0].0 == root) {
                let Node { kind, floor, cap } = nodes[root];
                for level in floor + 1..=if let Kind::Check { .. } = kind { 1 } else { cap } {
                    let (first, payers) = (tables.payers.len(), uses.iter().map(|it| it.1));
                    tables.payers.extend(payers.filter(|&it| nodes[it as usize].cap >= level));
                    let shares = first..tables.payers.len();
                    tables.splits.push(Split { node: root, level: level as usize, shares });
                    unpaid.push(first);
                }
            }
            let (priced, splits) = (priced..tables.priced.len(), splits..tables.splits.len());
            let dues = dues..tables.dues.len();
            tables.add_tree(Tree { root, nodes: tree, dues, priced, splits }, shares);
        }
        Tables { rises: vec![0; tables.splits.len()], costs, ..tables }
    }

    /// Uses come in order, and so each takes the next share of a split.
    fn add_dues(&mut self, payer: usize, shared: usize, unpaid: &mut [usize]) {
        let (own, first) =
            (self.entries(payer), self.splits.partition_point(|it| it.node < shared));
        let splits = self.splits[first..].iter().zip(first..);
        for (it, split) in splits.take_while(|it| it.0.node == shared && it.0.level < own.len()) {
            let entries = own.start + it.level..own.end;
            self.dues.push(Due { entries, split, share: unpaid[split] });
            unpaid[split] += 1;
        }
    }

    /// Adds the last tree so far, whose root's shares start at `first_share`, to the last band.
    fn add_tree(&mut self, tree: Tree, first_share: usize) {
        let mut band = Band {
            trees: self.trees.len()..self.trees.len() + 1,
            entries: self.starts[tree.nodes.start]..self.starts[tree.nodes.end],
            splits: tree.splits.clone(),
            shares: first_share..self.payers.len(),
        };
        if let Some(last) = self.bands.pop_if(|it| it.entries.len() + it.shares.len() < BAND) {
            (band.trees.start, band.entries.start) = (last.trees.start, last.entries.start);
            (band.splits.start, band.shares.start) = (last.splits.start, last.shares.start);
        }
        self.bands.push(band);
        self.trees.push(tree);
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

    /// Works on each split with its own of some items, of which there is one for each share.
    pub fn by_splits<T: Send>(&self, items: &mut [T], work: impl Fn(&Split, &mut [T]) + Sync) {
        Window::whole(items).by_bands(&self.bands, |band| &band.shares, &|band, mut items| {
            let splits = self.splits[band.splits.clone()].iter();
            splits.for_each(|split| work(split, &mut items[split.shares.clone()]));
        });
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
    ///
    /// The shared trees come first, in order. The others then need nothing of each other.
    pub fn reprice(&mut self, price: impl Fn(usize, i64) -> i64 + Sync) {
        let (mut costs, mut rises) = (take(&mut self.costs), take(&mut self.rises));
        let refill = |tree: &Tree, rises: &[i64], costs: &mut Window<i64>| {
            for Due { entries, split, share } in &self.dues[tree.dues.clone()] {
                let cost = costs[entries.start - 1] + price(*share, rises[*split]);
                costs[entries.clone()].fill(cost);
            }
            self.priced[tree.priced.clone()].iter().for_each(|&at| self.fill(at as usize, costs));
        };
        let mut all = Window::whole(&mut costs);
        for tree in self.trees.iter().filter(|tree| !tree.splits.is_empty()) {
            refill(tree, &rises, &mut all);
            for split in tree.splits.clone() {
                let entry = self.starts[tree.root] + self.splits[split].level;
                rises[split] = all[entry] - all[entry - 1];
            }
        }
        all.by_bands(&self.bands, |band| &band.entries, &|band, mut costs| {
            let trees = self.trees[band.trees.clone()].iter().filter(|it| it.splits.is_empty());
            trees.for_each(|tree| refill(tree, &rises, &mut costs));
        });
        (self.costs, self.rises) = (costs, rises);
    }

    fn fill(&self, at: usize, costs: &mut Window<i64>) {
        let Node { kind, floor, cap } = self.forest.nodes[at];
        let (floor, cap) = (floor as usize, cap as usize);
        let (earlier, mut rest) = costs.split(self.starts[at]);
        let table = |node: u32| &earlier[self.entries(node as usize)];
        let own = &mut rest[self.entries(at)];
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
}
