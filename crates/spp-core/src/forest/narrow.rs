//! Drops the levels that no cheap solution has, by what the tables say that each would cost.

use super::bands::Window;
use super::tables::{NEVER, Tables, Tree};
use super::{Kind, Node, SCALE};

impl Tables<'_> {
    /// For each entry, how far above the last bound any solution is in which the node has just that
    /// level.
    fn margins(&self) -> Vec<i64> {
        let mut margins = vec![0; self.costs.len()];
        Window::whole(&mut margins).by_bands(&self.bands, |it| &it.entries, &|band, mut own| {
            self.trees[band.trees.clone()].iter().for_each(|it| self.margins_within(it, &mut own));
        });
        let mut by_uses = vec![0; margins.len()];
        for tree in self.forest.trees() {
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

    /// The same for the entries of one tree, by that tree alone.
    fn margins_within(&self, tree: &Tree, margins: &mut Window<i64>) {
        // First the least cost of the rest of the tree, if a node has just that level. What a root
        // costs above its floor, its uses pay.
        let (outside, least) = (margins, self.table(tree.root)[0]);
        self.entries(tree.root).for_each(|entry| outside[entry] = least - self.costs[entry]);
        for at in tree.nodes.clone().rev() {
            let node = self.forest.nodes[at];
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
        for entry in self.starts[tree.nodes.start]..self.starts[tree.nodes.end] {
            outside[entry] = NEVER.min(outside[entry] + self.costs[entry] - least);
        }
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
