//! What leads where, along flows and along calls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Model, Node, NodeId};
use super::kinds::{Event, Position, ScopeId, TriggerKind};

impl Model<'_> {
    /// The processes that run without being called: those in a pool, those that nothing calls, and
    /// those of the first file that only a circle of calls leads to.
    pub fn main_processes(&self) -> FxHashSet<ScopeId> {
        let processes = || self.scope_ids().filter(|&scope| self[scope].subprocess.is_none());
        let mut callees = vec![Vec::new(); self.scopes.len()];
        for callee in processes() {
            for &call in &self[callee].callers {
                callees[self.process(self[call].scope).0].push(callee);
            }
        }
        let called_from = |mut callers: Vec<ScopeId>| {
            let mut called = FxHashSet::default();
            while let Some(caller) = callers.pop() {
                callers.extend(callees[caller.0].iter().filter(|&&callee| called.insert(callee)));
            }
            called
        };
        let is_root = |&it: &ScopeId| self[it].pool.is_some() || self[it].callers.is_empty();
        let called = called_from(processes().filter(is_root).collect());
        let is_in_circle = |it: &ScopeId| {
            self[*it].file == 0 && !called.contains(it) && called_from(vec![*it]).contains(it)
        };
        processes().filter(|process| is_root(process) || is_in_circle(process)).collect()
    }

    /// Whether an event can come while an activity runs: on its own boundary, or by interrupting
    /// anything that it runs in.
    pub fn meets_events(&self, activity: NodeId) -> bool {
        let (mut pending, mut seen) = (vec![activity], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let scope = &self[self[node].scope];
            let on_boundary = self[node].boundary.iter().filter_map(|&it| self[it].event());
            let mut all = on_boundary
                .clone()
                .chain(scope.event_subprocesses.iter().flat_map(|&it| self.triggers(it)));
            if node == activity
                && on_boundary.into_iter().any(|it| !it.has(TriggerKind::Compensation))
                || all.any(|it| it.interrupts)
            {
                return true;
            }
            pending.extend(scope.callers.iter().filter(|&&caller| seen.insert(caller)));
        }
        false
    }

    /// The nodes that a token can come to next.
    fn successors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let targets = self[node].outgoing.iter().map(|&flow| self[flow].target);
        targets.chain(self[node].boundary.iter().copied())
    }

    /// Adds the nodes that `from` leads to, itself included, and tells whether it was new.
    fn flood(&self, from: NodeId, reached: &mut FxHashSet<NodeId>) -> bool {
        let is_new = reached.insert(from);
        let mut pending = Vec::from_iter(is_new.then_some(from));
        while let Some(node) = pending.pop() {
            pending.extend(self.successors(node).filter(|&next| reached.insert(next)));
        }
        is_new
    }

    /// These nodes, and all that they lead to.
    pub fn reached(&self, from: impl IntoIterator<Item = NodeId>) -> FxHashSet<NodeId> {
        let mut reached = FxHashSet::default();
        from.into_iter().for_each(|node| _ = self.flood(node, &mut reached));
        reached
    }

    /// Like [`Model::reached`], in an order in which only flows that close a loop lead back.
    pub fn in_order(&self, from: Vec<NodeId>) -> Vec<NodeId> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = from.into_iter().map(|node| (node, false)).collect();
        while let Some((node, is_finished)) = pending.pop() {
            if is_finished {
                order.push(node);
            } else if seen.insert(node) {
                pending.push((node, true));
                pending.extend(self.successors(node).map(|next| (next, false)));
            }
        }
        order.reverse();
        order
    }

    /// Those of the nodes from [`Model::in_order`] that lie on a loop, by Kosaraju's algorithm.
    pub fn on_loops(&self, order: &[NodeId]) -> Vec<NodeId> {
        let mut predecessors = FxHashMap::<NodeId, Vec<NodeId>>::default();
        for &node in order {
            self.successors(node).for_each(|next| predecessors.entry(next).or_default().push(node));
        }
        let (mut on_loops, mut is_placed) = (Vec::new(), FxHashSet::default());
        for &root in order {
            let mut pending = Vec::from_iter(is_placed.insert(root).then_some(root));
            while let Some(node) = pending.pop() {
                for &earlier in predecessors.get(&node).into_iter().flatten() {
                    let is_new = is_placed.insert(earlier);
                    on_loops.extend((is_new || earlier == root).then_some(earlier));
                    pending.extend(is_new.then_some(earlier));
                }
            }
        }
        on_loops
    }

    /// A node of each loop in a scope that no flow enters from outside the loop.
    pub fn loose_loops(&self, scope: ScopeId) -> Vec<NodeId> {
        let nodes = || self[scope].nodes.iter().copied();
        let is_boundary = |it: &Event| it.position == Position::Boundary;
        let is_first = |it: &Node| it.incoming.is_empty() && !it.event().is_some_and(is_boundary);
        let mut reached = self.reached(nodes().filter(|&node| is_first(&self[node])));
        let candidates = nodes().filter(|&node| !self[node].incoming.is_empty());
        let roots: Vec<_> = candidates.filter(|&node| self.flood(node, &mut reached)).collect();
        // A root may be reached from a later one, but not from an earlier one.
        reached.clear();
        roots.into_iter().rev().filter(|&node| self.flood(node, &mut reached)).collect()
    }
}
