//! Drops what cannot matter, and splits the rest into forests that share no check.
//! The solutions stay the same.

use super::{Forest, Kind, Node};

const NONE: u32 = u32::MAX;

/// A forest that was made from other nodes.
#[derive(Default)]
pub(crate) struct Part {
    pub forest: Forest,
    /// For each use in it that was one before: its position now, and then. They are sorted.
    pub moved_uses: Vec<(u32, u32)>,
}

/// What simplifying finds out about a node.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// The level that the floors below it ensure.
    ensured: u32,
    /// The highest level that matters to a parent.
    wanted: u32,
    /// The cap before it was lowered to that.
    highest: u32,
    /// The node that takes its place.
    stand_in: u32,
    /// The use that is passed on the way there.
    passed_use: Option<u32>,
    parents: u32,
    root: u32,
}

/// What a parent has of a child.
#[derive(Clone, Copy)]
enum Edge {
    /// Every level that matters to it is sure.
    Fixed(u32),
    Open {
        child: usize,
        wanted: u32,
    },
}

/// The parts, the first of which has all trees that share nothing. `None` if there is no solution.
pub(crate) fn simplify(mut nodes: Vec<Node>) -> Option<Vec<Part>> {
    lower_caps(&mut nodes);
    raise_floors(&mut nodes)?;
    let mut facts = vec![Facts::default(); nodes.len()];
    ensure(&mut nodes, &mut facts);
    let kept = keep_wanted(&mut nodes, &mut facts);
    let kept = pass_over(&nodes, &mut facts, kept);
    Some(split(&nodes, &mut facts, kept))
}

/// Applies a node's operation to some measure of its children.
fn combine(node: &Node, leaf: u32, of: impl Fn(usize) -> u32) -> u32 {
    node.cap.min(match node.kind {
        Kind::Free => node.cap,
        Kind::Check { .. } => leaf,
        Kind::Sum(a, b) => of(a as usize) + of(b as usize),
        Kind::Min(a, b) => of(a as usize).min(of(b as usize)),
        Kind::Use(a) => of(a as usize),
    })
}

fn lower_caps(nodes: &mut [Node]) {
    for at in 0..nodes.len() {
        nodes[at].cap = combine(&nodes[at], u32::MAX, |child| nodes[child].cap);
    }
}

fn raise_floors(nodes: &mut [Node]) -> Option<()> {
    for at in (0..nodes.len()).rev() {
        let Node { kind, floor, cap } = nodes[at];
        (floor <= cap).then_some(())?;
        let mut raise = |child: u32, other: Option<u32>| {
            let rest = floor.saturating_sub(other.map_or(0, |it| nodes[it as usize].cap));
            nodes[child as usize].floor = nodes[child as usize].floor.max(rest);
        };
        match kind {
            _ if floor == 0 => {}
            Kind::Free | Kind::Check { .. } => nodes[at].floor = cap,
            Kind::Sum(a, b) => [(a, b), (b, a)].into_iter().for_each(|it| raise(it.0, Some(it.1))),
            Kind::Min(a, b) => [a, b].into_iter().for_each(|child| raise(child, None)),
            Kind::Use(a) => raise(a, None),
        }
    }
    Some(())
}

fn ensure(nodes: &mut [Node], facts: &mut [Facts]) {
    for at in 0..nodes.len() {
        facts[at].ensured = combine(&nodes[at], 0, |child| nodes[child].floor);
        facts[at].highest = nodes[at].cap;
        nodes[at].floor = nodes[at].floor.max(facts[at].ensured);
    }
}

fn edges(nodes: &[Node], facts: &[Facts], at: usize) -> [Option<Edge>; 2] {
    let node = &nodes[at];
    let edge = |child: u32, other: u32| {
        let (child, wanted) = (child as usize, node.cap - other);
        let floor = nodes[child].floor;
        let wanted = wanted.min(facts[child].highest);
        Some(if wanted <= floor { Edge::Fixed(wanted) } else { Edge::Open { child, wanted } })
    };
    match node.kind {
        Kind::Free | Kind::Check { .. } => [None, None],
        Kind::Sum(a, b) => [edge(a, nodes[b as usize].floor), edge(b, nodes[a as usize].floor)],
        Kind::Min(a, b) => [edge(a, 0), edge(b, 0)],
        Kind::Use(a) => [edge(a, 0), None],
    }
}

/// The nodes that a parent wants more of than is sure, or whose floor is not ensured, in order. It
/// lowers their caps to what matters.
fn keep_wanted(nodes: &mut [Node], facts: &mut [Facts]) -> Vec<usize> {
    let mut kept = Vec::new();
    for at in (0..nodes.len()).rev() {
        nodes[at].cap = facts[at].wanted.max(nodes[at].floor);
        if nodes[at].cap > facts[at].ensured {
            kept.push(at);
            for edge in edges(nodes, facts, at) {
                if let Some(Edge::Open { child, wanted }) = edge {
                    facts[child].wanted = facts[child].wanted.max(wanted);
                }
            }
        }
    }
    kept.reverse();
    kept
}

/// Leaves out the uses, and the nodes that only hand on the level of one child.
fn pass_over(nodes: &[Node], facts: &mut [Facts], mut kept: Vec<usize>) -> Vec<usize> {
    kept.retain(|&at| {
        let is_use = matches!(nodes[at].kind, Kind::Use(_));
        let is_min = matches!(nodes[at].kind, Kind::Min(..));
        let only_child = match edges(nodes, facts, at) {
            [Some(Edge::Open { child, .. }), None] => Some(child),
            [Some(Edge::Open { child, .. }), Some(Edge::Fixed(level))]
            | [Some(Edge::Fixed(level)), Some(Edge::Open { child, .. })] => {
                (is_min || level == 0).then_some(child)
            }
            _ => None,
        };
        let (stand_in, passed_use) = only_child
            .map_or((at as u32, None), |child| (facts[child].stand_in, facts[child].passed_use));
        facts[at].stand_in = stand_in;
        facts[at].passed_use = if is_use { Some(at as u32) } else { passed_use };
        only_child.is_none()
    });
    kept
}

fn split(nodes: &[Node], facts: &mut [Facts], mut kept: Vec<usize>) -> Vec<Part> {
    // Trees that are linked by uses lead to one leader. One that shares nothing has none.
    let mut leaders = vec![NONE; nodes.len()];
    let stand_ins = |facts: &[Facts], at| {
        edges(nodes, facts, at).map(|edge| match edge? {
            Edge::Open { child, .. } => Some(facts[child].stand_in as usize),
            Edge::Fixed(_) => None,
        })
    };
    for &at in &kept {
        stand_ins(facts, at).into_iter().flatten().for_each(|child| facts[child].parents += 1);
    }
    for &at in kept.iter().rev() {
        if facts[at].parents != 1 {
            facts[at].root = at as u32;
        }
        for child in stand_ins(facts, at).into_iter().flatten() {
            if facts[child].parents == 1 {
                facts[child].root = facts[at].root;
            } else {
                let [a, b] = [facts[at].root, child as u32].map(|it| leader(&mut leaders, it));
                leaders[a.min(b) as usize] = a.max(b);
            }
        }
    }
    kept.sort_by_key(|&at| facts[at].root);

    let (mut parts, mut part_of) = (vec![Part::default()], vec![0; nodes.len()]);
    let mut moved = vec![NONE; nodes.len()];
    for tree in kept.chunk_by(|&a, &b| facts[a].root == facts[b].root) {
        let (root, mut part) = (facts[tree[0]].root, 0);
        if leaders[root as usize] != NONE {
            let known = &mut part_of[leader(&mut leaders, root) as usize];
            if *known == 0 {
                *known = parts.len();
                parts.push(Part::default());
            }
            part = *known;
        }
        let Part { forest, moved_uses } = &mut parts[part];
        for &at in tree {
            let [a, b] = edges(nodes, facts, at).map(|edge| {
                forest.nodes.push(match edge {
                    None => return NONE,
                    Some(Edge::Fixed(level)) => Node::free(level),
                    Some(Edge::Open { child, wanted }) => {
                        let Facts { stand_in, passed_use, .. } = facts[child];
                        let shared = stand_in as usize;
                        if facts[shared].parents == 1 {
                            return moved[shared];
                        }
                        moved_uses.extend(passed_use.map(|it| (forest.nodes.len() as u32, it)));
                        Node { kind: Kind::Use(moved[shared]), cap: wanted, ..nodes[shared] }
                    }
                });
                forest.nodes.len() as u32 - 1
            });
            let kind = match nodes[at].kind {
                Kind::Sum(..) => Kind::Sum(a, b),
                Kind::Min(..) => Kind::Min(a, b),
                leaf => leaf,
            };
            moved[at] = forest.nodes.len() as u32;
            forest.nodes.push(Node { kind, ..nodes[at] });
        }
        forest.roots.push(moved[root as usize]);
    }
    parts
}

fn leader(leaders: &mut [u32], mut tree: u32) -> u32 {
    if leaders[tree as usize] == NONE {
        leaders[tree as usize] = tree;
    }
    while leaders[tree as usize] != tree {
        leaders[tree as usize] = leaders[leaders[tree as usize] as usize];
        tree = leaders[tree as usize];
    }
    tree
}
