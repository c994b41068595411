//! The work at one node: solve the relaxation, tighten it with cuts, and close or branch.

use super::components::Decomposition;
use super::cuts;
use super::exact::Combination;
use super::program::Program;
use super::queue::Node;
use super::request::Checks;
use super::worker::Worker;
use crate::Stop;
use crate::lp::Status;
use crate::watch::Account;

const PIVOTS_PER_SOLVE: usize = 20_000;
/// Among the first nodes, one in so many is rounded.
const NODES_BETWEEN_ROUNDINGS: u64 = 16;
const FIRST_NODES: u64 = 1000;
/// A value this close to 0 or 1 is not fractional.
const WHOLE: f64 = 1e-6;
/// Below the root, the caller is asked for cuts only if the pool has no more than this many.
const FEW_CUTS: usize = 8;
/// How often one node is decomposed, while the caller goes on finding rows for its components.
const MOST_DECOMPOSITIONS: u32 = 100;
/// A node up to this depth is presolved.
const PRESOLVED_DEPTH: u32 = 4;
const ROWS_KEPT_AWAKE: usize = 2000;

pub(super) struct BranchAndCut<'s, 'a> {
    pub worker: Worker<'s, 'a>,
    pub nodes: u64,
    /// The memory of the open nodes that this thread accounts for.
    pub node_bytes: usize,
    account: Account,
    /// A running mean of the root's points. They swing from one corner to another, and the
    /// constraints that their mean violates hold them better.
    mean: Vec<f64>,
    /// The work at the start, and that at which a point is next rounded thoroughly.
    start: u64,
    next_rounding: u64,
}

/// What to do with a node.
enum Next {
    Solve,
    Close,
    Branch(usize),
}

/// What has been tried at one node.
#[derive(Default)]
struct Rounds {
    objective: Option<f64>,
    count: u32,
    /// How many rounds of cuts in a row hardly raised the objective.
    stalls: u32,
    decompositions: u32,
    /// The size of the pool at the last presolve.
    presolved_rows: usize,
}

impl Rounds {
    /// Whether one more round of cuts is worth its time. Those of the root serve the whole tree.
    fn pay(&mut self, objective: f64, cutoff: f64, is_root: bool) -> bool {
        let rise = self.objective.replace(objective).map_or(f64::INFINITY, |last| objective - last);
        let wanted = if is_root { 0.001 * objective } else { 0.12 * (cutoff - objective) };
        self.stalls = if rise > wanted { 0 } else { self.stalls + 1 };
        self.count += 1;
        if is_root { self.stalls < 5 } else { self.stalls == 0 && self.count <= 10 }
    }
}

impl<'s, 'a> BranchAndCut<'s, 'a> {
    pub fn new(worker: Worker<'s, 'a>) -> Self {
        let program = &worker.program;
        let (account, mean) = (program.watch.account(), vec![0.5; program.costs.len()]);
        let (start, next_rounding) =
            (program.work(), program.work() + 10 * program.techniques.patience);
        BranchAndCut { worker, nodes: 0, node_bytes: 0, account, mean, start, next_rounding }
    }

    /// Closes a node, or adds its two children to `open`. A root that is not done when the work
    /// reaches `pause` is added itself, so that other things get their turn.
    pub async fn process(
        &mut self,
        mut node: Node,
        open: &mut Vec<Node>,
        pause: u64,
    ) -> Result<(), Stop> {
        self.nodes += 1;
        if let Some(start) = node.start.take() {
            self.worker.program.relaxation.resume(&start, self.worker.program.watch)?;
        }
        let mut rounds = Rounds::default();
        loop {
            self.worker.program.watch.poll()?;
            self.account.hold(self.worker.program.bytes() + self.node_bytes)?;
            self.worker.exchange().await;
            match self.round(&mut node, &mut rounds).await? {
                Next::Solve if !node.is_root() || self.worker.program.work() < pause => continue,
                Next::Solve => {
                    open.push(Node { start: self.worker.program.relaxation.snapshot(), ..node })
                }
                Next::Close => {}
                Next::Branch(variable) => open.extend(self.children(node, variable)),
            }
            return Ok(());
        }
    }

    /// One solve of the relaxation, and what follows from it.
    async fn round(&mut self, node: &mut Node, rounds: &mut Rounds) -> Result<Next, Stop> {
        let Some(most) = self.worker.queue.most().filter(|&most| node.bound <= most) else {
            return Ok(Next::Close);
        };
        if let Some(next) = self.presolve(node, rounds).await? {
            return Ok(next);
        }
        let Some(status) = self.relax(node, most)? else { return Ok(Next::Close) };
        if node.is_root() {
            self.worker.queue.raise_root_bound(node.bound);
        }
        let point = self.worker.program.relaxation.lp.values().to_vec();
        let free = node.domain.free_variables().map(|variable| (variable, point[variable]));
        let fractional: Vec<_> = free.filter(|x| WHOLE < x.1 && x.1 < 1.0 - WHOLE).collect();
        if fractional.is_empty() || status != Status::Optimal {
            let rounded = |at: usize| node.domain.get(at).unwrap_or(point[at] > 0.5);
            let candidate: Vec<bool> = (0..point.len()).map(rounded).collect();
            return self.at_whole_point(node, &candidate, most, status).await;
        }
        let cutoff = self.worker.program.costs.cutoff(most);
        let wants_cuts = rounds.pay(node.objective, cutoff, node.is_root());
        let has_cuts = wants_cuts && self.separate(&point, node.is_root()).await;
        self.look_for_incumbent(node, &point, has_cuts).await?;
        if has_cuts || self.worker.queue.most() != Some(most) {
            return Ok(Next::Solve);
        }
        rounds.decompositions += 1;
        if rounds.decompositions <= MOST_DECOMPOSITIONS
            && self.worker.cut_by_components(&node.domain, &point, &fractional).await?
        {
            return Ok(Next::Solve);
        }
        let Program { pseudocosts, relaxation, costs, techniques, watch, .. } = self.worker.program;
        let may_probe = techniques.strong_branching && !node.is_heuristic;
        let strong = may_probe.then_some((&mut relaxation.lp, cutoff));
        pseudocosts.choose(&fractional, node.depth, costs, strong, watch).map(Next::Branch)
    }

    /// Deals with what would make the relaxation large though it is easy: rows that need all their
    /// variables, and a mass of independent components.
    async fn presolve(
        &mut self,
        node: &mut Node,
        rounds: &mut Rounds,
    ) -> Result<Option<Next>, Stop> {
        let rows = self.worker.program.pool.len();
        if node.is_heuristic
            || node.depth > PRESOLVED_DEPTH
            || !self.worker.is_large(rows.saturating_sub(rounds.presolved_rows))
        {
            return Ok(None);
        }
        self.worker.program.fix_needed_variables(&mut node.domain);
        let before = std::mem::replace(&mut rounds.presolved_rows, rows);
        let decomposition = self.worker.solve_if_scattered(node).await?;
        if decomposition == Decomposition::Rejected {
            rounds.presolved_rows = before;
        }
        Ok(next_after(decomposition))
    }

    /// Solves the relaxation and draws the exact conclusions. `None` if they close the node.
    fn relax(&mut self, node: &mut Node, most: u128) -> Result<Option<Status>, Stop> {
        let Program { relaxation, costs, log, pseudocosts, techniques, watch, .. } =
            self.worker.program;
        relaxation.restrict(&node.domain);
        let mut cutoff = costs.cutoff(most);
        loop {
            let status = relaxation.lp.solve(PIVOTS_PER_SOLVE, cutoff, watch)?;
            let before = std::mem::replace(&mut node.objective, relaxation.lp.objective());
            if let Some((variable, value)) = node.branch.take() {
                let side = node.domain.get(variable) == Some(true);
                pseudocosts.record(variable, value, side, node.objective.min(cutoff) - before);
            }
            let combination = match status {
                Status::Infeasible => relaxation.ray(),
                _ => relaxation.duals(costs),
            };
            if let Some(evaluation) = combination.evaluate(costs, &node.domain, most) {
                if evaluation.refutes() {
                    log.close(&combination);
                    return Ok(None);
                }
                node.bound = node.bound.max(evaluation.bound);
                let implied = evaluation.implied(&node.domain);
                if techniques.fixing && status == Status::Optimal && !implied.is_empty() {
                    log.fix(&combination, &implied);
                    implied.into_iter().for_each(|(at, value)| node.domain.fix(at, value));
                }
            }
            if status != Status::Cutoff {
                return Ok(Some(status));
            }
            cutoff = f64::INFINITY;
        }
    }

    /// Adds cuts from the pool and the caller, and says whether there were any.
    async fn separate(&mut self, point: &[f64], is_root: bool) -> bool {
        let worker = &mut self.worker;
        let before = worker.program.relaxation.len();
        worker.program.pool.trim(ROWS_KEPT_AWAKE + 4 * before);
        if is_root {
            self.mean.iter_mut().zip(point).for_each(|(mean, x)| *mean += (x - *mean) / 5.0);
            worker.separate(&self.mean).await;
        }
        if cuts::add_from_pool(worker.program, point) <= FEW_CUTS || is_root {
            let known = worker.program.pool.len();
            worker.separate(point).await;
            let added = known..worker.program.pool.len();
            cuts::add(worker.program, point, added);
        }
        worker.program.relaxation.len() > before
    }

    /// Rounds the point if that is due.
    async fn look_for_incumbent(
        &mut self,
        node: &Node,
        point: &[f64],
        has_cuts: bool,
    ) -> Result<(), Stop> {
        if !self.worker.program.techniques.heuristics {
            return Ok(());
        }
        let now = self.worker.program.work();
        let is_sampled =
            self.nodes < FIRST_NODES && self.nodes.is_multiple_of(NODES_BETWEEN_ROUNDINGS);
        if self.worker.program.checks == Checks::Cheap && now >= self.next_rounding {
            self.next_rounding = now + 3 * (now - self.start);
            self.worker.try_guess().await?;
            self.worker.round_thoroughly(point).await?;
        } else if !has_cuts && node.is_heuristic && node.depth == 0 {
            self.worker.round_thoroughly(point).await?;
        } else if !has_cuts && (node.is_root() || is_sampled) {
            self.worker.round_quickly(point).await?;
        }
        Ok(())
    }

    /// Deals with a node whose relaxation gave the whole values `candidate`, or nothing of use.
    async fn at_whole_point(
        &mut self,
        node: &mut Node,
        candidate: &[bool],
        most: u128,
        status: Status,
    ) -> Result<Next, Stop> {
        self.worker.offer(candidate).await;
        if self.worker.queue.most() != Some(most) {
            return Ok(Next::Solve);
        }
        let program = &mut *self.worker.program;
        let violated = program.pool.violated(candidate);
        let mut rows = violated.iter().map(|&at| program.pool.row(at));
        let hopeless = rows.find(|row| !row.can_be_met(&node.domain)).map(Combination::of_row);
        let reason = hopeless.unwrap_or_else(Combination::of_costs);
        if reason.evaluate(&program.costs, &node.domain, most).is_some_and(|it| it.refutes()) {
            program.log.close(&reason);
            return Ok(Next::Close);
        }
        let point: Vec<f64> = candidate.iter().map(|&value| f64::from(value)).collect();
        if status == Status::Optimal && cuts::add(program, &point, violated) > 0 {
            return Ok(Next::Solve);
        }
        // Floats cannot tell what is left apart. It is enumerated, the dearest variables first,
        // until the rest has a scale that they can. With nothing free, the candidate is all that
        // is left, and it has been offered.
        let rank = |&at: &usize| (program.costs.whole()[at], candidate[at]);
        let Some(dearest) = node.domain.free_variables().max_by_key(rank) else {
            return Ok(Next::Close);
        };
        Ok(next_after(self.worker.solve_if_finer(node).await?).unwrap_or(Next::Branch(dearest)))
    }

    /// The last one has the variable, and is searched first.
    fn children(&mut self, node: Node, variable: usize) -> [Node; 2] {
        let Program { relaxation, log, .. } = self.worker.program;
        log.branch(variable);
        let branch = Some((variable, relaxation.lp.values()[variable]));
        let child = Node { depth: node.depth + 1, branch, start: relaxation.snapshot(), ..node };
        let mut children = [child.clone(), child];
        children[0].domain.fix(variable, false);
        children[1].domain.fix(variable, true);
        children
    }
}

fn next_after(decomposition: Decomposition) -> Option<Next> {
    match decomposition {
        Decomposition::Closed => Some(Next::Close),
        Decomposition::Rejected => Some(Next::Solve),
        Decomposition::HeldBy(variable) => Some(Next::Branch(variable)),
        Decomposition::Useless => None,
    }
}
