//! Finds the parallel joins at which engines and the standard may part.
//!
//! They agree on a join that gets exactly one token on each flow. To tell such joins, each flow is
//! given its *strand*: the branches of the forks that its token stands for. A fork gives each of
//! its flows a strand of its own, and a join of all of them restores the strand before the fork.
//! Where different strands merge, tokens may double. This takes linear time, and may suspect a join
//! in vain.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bpmn::model::{Event, Gateway, Guard, Kind, Model, NodeId, ScopeId, TriggerKind};

#[derive(Default)]
pub struct Joins {
    /// Those that may get two tokens on one flow.
    pub crowded: Vec<NodeId>,
    /// Those that may get a token on one flow, and never one on another.
    pub uneven: Vec<NodeId>,
    /// The other ones that have a merge or a link in one of their branches.
    pub after_merge: Vec<NodeId>,
    /// Those that lie on a loop.
    pub looping: Vec<NodeId>,
    /// The scopes in which a parallel or inclusive join may get two tokens on one flow.
    pub crowded_scopes: FxHashSet<ScopeId>,
}

impl Joins {
    pub fn of(model: &Model) -> Joins {
        let is_join = |&it: &NodeId| is_parallel_join(model, it) || is_inclusive_join(model, it);
        let joins: Vec<_> = model.node_ids().filter(is_join).collect();
        if joins.is_empty() {
            return Joins::default();
        }
        let mut walk = Walk::new(model);
        model.scope_ids().for_each(|scope| walk.scope(scope));
        let is_crowded = model.reached(walk.doubling.iter().copied());
        let mut found = Joins::default();
        for join in joins {
            let mut flows = model[join].incoming.iter();
            if flows.any(|&flow| is_crowded.contains(&model[flow].source)) {
                found.crowded.extend(is_parallel_join(model, join).then_some(join));
                found.crowded_scopes.insert(model[join].scope);
            }
            if !is_parallel_join(model, join) || walk.in_node[join.0].is_none() {
                continue;
            }
            found.looping.extend(walk.on_loop.contains(&join).then_some(join));
            if !walk.is_even(join, false) {
                found.uneven.push(join);
            } else if !walk.is_even(join, true) {
                found.after_merge.push(join);
            }
        }
        found
    }
}

fn is_parallel_join(model: &Model, node: NodeId) -> bool {
    matches!(model[node].kind, Kind::Gateway(Gateway::Parallel)) && model[node].incoming.len() > 1
}

/// The index of a fork, and the number of one of its branches.
type Branch = (usize, usize);

struct Fork {
    /// The strand that it splits.
    within: usize,
    branches: usize,
    /// Whether every branch gets a token.
    is_sure: bool,
    /// Whether a join restores its strand.
    is_closed: bool,
}

struct Strand {
    /// Sorted. A strand that begins by itself is the only branch of a fork that is not sure.
    branches: Vec<Branch>,
    /// In how many ways a token can leave it for good.
    exits: usize,
    /// Whether flows merge in it, or a link lies in it.
    has_merge: bool,
}

struct Walk<'m, 'a> {
    model: &'m Model<'a>,
    forks: Vec<Fork>,
    strands: Vec<Strand>,
    by_branches: FxHashMap<Vec<Branch>, usize>,
    /// The strand on each flow, and that in which each node runs.
    on_flow: Vec<Option<usize>>,
    in_node: Vec<Option<usize>>,
    /// The nodes that may put a second token on a flow.
    doubling: Vec<NodeId>,
    on_loop: FxHashSet<NodeId>,
}

impl<'m, 'a> Walk<'m, 'a> {
    fn new(model: &'m Model<'a>) -> Self {
        let (forks, strands, by_branches, doubling, on_loop) = Default::default();
        let (on_flow, in_node) = (vec![None; model.flows.len()], vec![None; model.nodes.len()]);
        Walk { model, forks, strands, by_branches, on_flow, in_node, doubling, on_loop }
    }

    fn scope(&mut self, scope: ScopeId) {
        let model = self.model;
        let order = model.in_order(self.start(scope));
        order.iter().for_each(|&node| self.node(node));
        self.on_loop.extend(model.on_loops(&order));
        let mut is_passed = FxHashSet::default();
        for &node in &order {
            for &flow in &model[node].incoming {
                let (strand, source) = (self.on_flow[flow.0], model[flow].source);
                let is_back = strand.is_some() && !is_passed.contains(&source);
                if is_back && (strand != self.in_node[node.0] || is_parallel_join(model, node)) {
                    self.doubling.push(node);
                    self.leave(strand);
                }
            }
            is_passed.insert(node);
        }
        // An inclusive join does not wait for a branch that has turned off, which a loop can then
        // start a second time.
        for &node in
            order.iter().filter(|&&it| is_inclusive_join(model, it) && self.on_loop.contains(&it))
        {
            let mut strands = model[node].incoming.iter().filter_map(|it| self.on_flow[it.0]);
            if strands.any(|it| Some(it) != self.in_node[node.0] && self.strands[it].exits > 1) {
                self.doubling.push(node);
            }
        }
    }

    /// Gives a strand to each node with which the scope can start, and returns those nodes.
    fn start(&mut self, scope: ScopeId) -> Vec<NodeId> {
        let (model, chosen) = (self.model, self.apart());
        let mut first: Vec<_> = model.starts(scope).map(|(node, _)| node).collect();
        first.iter().for_each(|node| self.in_node[node.0] = Some(chosen));
        let unconnected = model[scope].nodes.iter().filter(|&&it| model[it].is_unconnected());
        let unconnected: Vec<_> = unconnected.copied().collect();
        let (within, is_ad_hoc) = (self.apart(), model[scope].is_ad_hoc());
        let strands = self.fork(within, unconnected.len(), first.is_empty() && !is_ad_hoc);
        for (&node, strand) in unconnected.iter().zip(strands) {
            self.in_node[node.0] = Some(strand);
            self.doubling.extend(is_ad_hoc.then_some(node));
        }
        first.extend(unconnected);
        if !model[scope].has_start_event {
            let loops = model.loose_loops(scope);
            self.doubling.extend(&loops);
            first.extend(loops);
        }
        first
    }

    fn node(&mut self, key: NodeId) {
        let (model, node) = (self.model, &self.model[key]);
        let strand = self.in_node[key.0].unwrap_or_else(|| self.enter(key));
        self.in_node[key.0] = Some(strand);
        self.strands[strand].has_merge |= node.event().is_some_and(|it| it.has(TriggerKind::Link));
        for &event in &node.boundary {
            let interrupts = model[event]
                .event()
                .is_some_and(|it: &Event| it.interrupts && !it.denies_interrupting);
            self.in_node[event.0] = Some(if interrupts { strand } else { self.apart() });
            self.doubling.extend((!interrupts).then_some(event));
        }
        let count = |guard| node.outgoing.iter().filter(|&&it| model[it].guard == guard).count();
        let (flows, conditions) = (node.outgoing.len(), count(Guard::Condition));
        let (is_choice, is_sure) = match &node.kind {
            Kind::Gateway(Gateway::Exclusive) => (true, true),
            Kind::Gateway(Gateway::Parallel) => (false, conditions == 0),
            Kind::Gateway(_) => (flows == 1, false),
            _ if flows == 2 && conditions == 1 && count(Guard::Default) == 1 => (true, true),
            _ => (false, count(Guard::None) == flows || flows == count(Guard::Default)),
        };
        if matches!(node.kind, Kind::Gateway(Gateway::Complex))
            || node.activity().is_some_and(|it| it.completion_quantity > 1)
        {
            self.doubling.push(key);
        }
        let strands = match flows > 0 && (is_choice || is_sure && flows == 1) {
            true => vec![strand; flows],
            false => self.fork(strand, flows, is_sure),
        };
        node.outgoing.iter().zip(strands).for_each(|(flow, it)| self.on_flow[flow.0] = Some(it));
    }

    /// The strand in which a node runs, by the flows that do not close a loop.
    fn enter(&mut self, node: NodeId) -> usize {
        let model = self.model;
        let flows = &model[node].incoming;
        let mut strands: Vec<_> = flows.iter().filter_map(|flow| self.on_flow[flow.0]).collect();
        let is_parallel = is_parallel_join(model, node);
        if !is_parallel {
            strands.sort_unstable();
            strands.dedup();
        }
        let strand = match strands[..] {
            [strand] if !is_parallel => strand,
            [_, ..] if is_parallel || is_inclusive_join(model, node) => self.join(&strands),
            _ => {
                strands.into_iter().for_each(|strand| self.leave(Some(strand)));
                self.doubling.push(node);
                self.apart()
            }
        };
        self.strands[strand].has_merge |= flows.len() > 1 && !is_parallel;
        strand
    }

    fn fork(&mut self, within: usize, branches: usize, is_sure: bool) -> Vec<usize> {
        let fork = self.forks.len();
        self.forks.push(Fork { within, branches, is_sure, is_closed: false });
        self.leave(Some(within));
        (0..branches).map(|branch| self.strand(vec![(fork, branch)])).collect()
    }

    fn join(&mut self, strands: &[usize]) -> usize {
        strands.iter().for_each(|&strand| self.leave(Some(strand)));
        let mut branches: Vec<_> =
            strands.iter().flat_map(|&it| self.strands[it].branches.iter().copied()).collect();
        loop {
            branches.sort_unstable();
            branches.dedup();
            let mut by_fork = branches.chunk_by(|a, b| a.0 == b.0);
            let is_whole = |it: &&[Branch]| {
                let fork = &self.forks[it[0].0];
                fork.branches == it.len() && fork.within != NO_STRAND
            };
            let Some(&[(fork, _), ..]) = by_fork.rfind(is_whole) else {
                return self.strand(branches);
            };
            branches.retain(|branch| branch.0 != fork);
            let Fork { within, is_closed, .. } = &mut self.forks[fork];
            if branches.is_empty() {
                self.strands[*within].exits -= usize::from(!std::mem::replace(is_closed, true));
                return *within;
            }
            branches.extend(&self.strands[*within].branches);
        }
    }

    /// A strand that comes from no other.
    fn apart(&mut self) -> usize {
        self.forks.push(Fork { within: NO_STRAND, branches: 1, is_sure: false, is_closed: false });
        self.strand(vec![(self.forks.len() - 1, 0)])
    }

    fn strand(&mut self, branches: Vec<Branch>) -> usize {
        *self.by_branches.entry(branches).or_insert_with_key(|branches| {
            self.strands.push(Strand { branches: branches.clone(), exits: 0, has_merge: false });
            self.strands.len() - 1
        })
    }

    fn leave(&mut self, strand: Option<usize>) {
        strand.into_iter().for_each(|strand| self.strands[strand].exits += 1);
    }

    /// Whether one fork is sure to send a token along each flow of the join.
    fn is_even(&self, join: NodeId, minds_merges: bool) -> bool {
        let is_tight = |it: &Strand| it.exits == 1 && !(minds_merges && it.has_merge);
        let source = |strand: usize| {
            let (mut strand, mut source) = (&self.strands[strand], None);
            while is_tight(strand) && self.forks[strand.branches[0].0].is_sure {
                let fork = &self.forks[*source.insert(strand.branches[0].0)];
                if fork.is_closed {
                    break;
                }
                strand = &self.strands[fork.within];
            }
            source
        };
        let mut sources = self.model[join].incoming.iter().map(|it| source(self.on_flow[it.0]?));
        let first = sources.next().flatten();
        first.is_some() && sources.all(|other| other == first)
    }
}

const NO_STRAND: usize = usize::MAX;

fn is_inclusive_join(model: &Model, node: NodeId) -> bool {
    matches!(model[node].kind, Kind::Gateway(Gateway::Inclusive)) && model[node].incoming.len() > 1
}
